"""`/learn`: a lesson's step beside the live picture of another page."""

from dataclasses import replace

from callbacks import sidebar
from callbacks.pages import determinacy, lyapunov, model, phase, sunspots
from callbacks.view import View
from layouts import lesson_panel
from layouts.controls import field_slider, text_box
from layouts.lessons import LESSONS, Step, step_of
from layouts.screen import Content, Screen
from solvers.models.model import Model

QUESTION = "What should I try?"
_SHOWN = {
    "/": determinacy,
    "/lyapunov": lyapunov,
    "/sunspots": sunspots,
    "/phase": phase,
    "/model": model,
}


def current_step(view: View) -> tuple[str, int, Step]:
    return step_of(view["lesson"], view["step"])


def _control(view: View, key: str) -> Content:
    if key.startswith("p."):
        return (
            sidebar.parameter_slider(view, key[2:])
            if isinstance(view.source, Model) and key[2:] in view.values
            else None
        )
    return text_box(key, view[key]) if key == "pattern" else field_slider(key, view[key])


def controls(view: View) -> list[Content]:
    if not view["lesson"]:
        return lesson_panel.contents()
    name, number, step = current_step(view)
    sliders = [_control(view, key) for key in step.controls]
    return [*lesson_panel.panel(name, LESSONS[name], number, sliders), sidebar.dock(view)]


def screen(view: View) -> Screen:
    page = current_step(view)[2].page if view["lesson"] else "/"
    drawn = _SHOWN[page].screen(replace(view, path=page))
    if drawn.main is None:  # the Model page leads with its editor, which a lesson does not show
        first, *others = drawn.sides()
        return replace(drawn, main=first, sides=lambda: others)
    # The step has chosen the axes and the system, so only sliders and buttons stay.
    tools = [tool for tool in drawn.main.tools if "choice" not in getattr(tool, "className", "")]
    return replace(drawn, main=replace(drawn.main, tools=tools))
