"""A lesson's step, as it stands beside the picture."""

import zlib
from collections.abc import Sequence

from dash import dcc, html

from layouts.controls import Field, aria, button, fold, group, select
from layouts.lessons import LESSONS, Lesson
from layouts.screen import Content


def _prose(text: str) -> dcc.Markdown:
    """Only our own lessons go through Markdown; nothing that a visitor wrote does.

    An element that is reused for another text keeps its old formulas, so each text has its own.
    """
    name = f"prose-{zlib.crc32(text.encode()):x}"
    return dcc.Markdown(text, id=name, mathjax=True, className="prose")


def _go(name: str, number: int) -> dict[str, object]:
    return {"query": {"lesson": name, "step": str(number)}}


def contents() -> list[Content]:
    entries = [
        button(f"{k + 1}. {lesson.title}", name=f"lesson-{name}", go=_go(name, 1))
        for k, (name, lesson) in enumerate(LESSONS.items())
    ]
    opening = (
        "Each step sets the controls, asks what you expect, and lets you find out. Your browser's"
        " Back button returns to your own settings."
    )
    return [group("Lessons", [html.P(opening, className="prose"), *entries], "contents")]


def panel(
    field: Field, name: str, lesson: Lesson, number: int, controls: Sequence[Content]
) -> list[Content]:
    step, names = lesson.steps[number - 1], list(LESSONS)
    titles = {key: f"{k + 1}. {item.title}" for k, (key, item) in enumerate(LESSONS.items())}
    steps = [
        button(
            [html.Span("Step ", className="unseen"), str(k)],
            "",
            k == number,
            f"step-{k}",
            go=_go(name, k),
        )
        for k in range(1, len(lesson.steps) + 1)
    ]
    if number < len(lesson.steps):
        steps.append(button("Next step →", name="next", go=_go(name, number + 1)))
    elif name != names[-1]:
        steps.append(button("Next lesson →", name="next", go=_go(names[names.index(name) + 1], 1)))
    answer = [
        _prose(step.answer),
        button("Show me", "Move the controls there.", name="show-me", set=dict(step.moved)),
    ]
    return [
        group(
            None,
            [
                select(field, name, titles, do="open"),
                html.Div(steps, className="actions", role="group", **aria(label="Steps")),
            ],
        ),
        group(
            None,
            [
                _prose(step.text),
                html.Div([html.H2("Predict first"), _prose(step.question)], className="predict"),
                *controls,
            ],
            "lesson",
        ),
        fold(f"answer-{name}-{number}", "What happens", answer),
    ]
