"""`/learn`: a lesson's step beside the live picture of another page."""

from dataclasses import replace

from callbacks import pages
from callbacks.pages.page import Page, Screen
from callbacks.pages.phase import experiment
from callbacks.panels import sidebar
from callbacks.state.reading import HOME, LESSONS_PAGE
from callbacks.state.settings import SETTINGS
from callbacks.state.view import PARAMETER, View
from layouts import lesson_panel
from layouts.lessons import LESSONS, step_of
from layouts.screen import Content


def _control(view: View, key: str) -> Content:
    if key == View.amount.key:
        return experiment.amount_slider(view) if view.has_model else None
    if not key.startswith(PARAMETER):
        return SETTINGS[key].control(view)
    name = key.removeprefix(PARAMETER)
    return sidebar.parameter_slider(view, name) if view.has_model and name in view.values else None


def controls(view: View) -> list[Content]:
    if not view.lesson:
        return lesson_panel.contents()
    name, number, step = step_of(view.lesson, view.step)
    sliders = [_control(view, key) for key in step.controls]
    start = {View.lesson.key: view.lesson, View.step.key: str(view.step)}
    return [
        *lesson_panel.panel(View.lesson, name, LESSONS[name], number, sliders),
        sidebar.dock(view, start=start),
    ]


def screen(view: View) -> Screen:
    path = step_of(view.lesson, view.step)[2].page if view.lesson else HOME
    shown = pages.PAGES[path].screen(replace(view, path=path))
    main, *sides = shown.panels
    if main is None:  # the Model page leads with its editor, which a lesson does not show
        return replace(shown, panels=sides)
    # The step has chosen the axes and the system.
    return replace(shown, choosers=False)


PAGE = Page(LESSONS_PAGE, "Learn", "What should I try?", controls, screen, guided=True, advice=None)
