"""Answer one request for a view."""

from dataclasses import replace
from types import ModuleType
from typing import Any

import numpy as np

from callbacks import links
from callbacks.judging import MOST_WORK, TOO_MUCH
from callbacks.pages import determinacy, learn, lyapunov, model, phase, sunspots
from callbacks.pages.matrices import TYPED
from callbacks.reading import Reading, read_view, write_query
from callbacks.request import Request
from callbacks.texts import OWN
from callbacks.view import View
from callbacks.wire import Panels, encoded, keys_in
from layouts import sidebar
from layouts.controls import element_id
from layouts.fields import PAGES
from layouts.screen import Content
from layouts.shell import CARDS, card_head
from solvers import ModelError, work
from solvers.errors import NoSteadyState, shorten

PAGE_MODULES: dict[str, ModuleType] = {
    "/": determinacy,
    "/lyapunov": lyapunov,
    "/sunspots": sunspots,
    "/phase": phase,
    "/model": model,
    "/learn": learn,
}


def _presenting(view: View, controls: list[Content]) -> list[Content]:
    if view["present"] == "off" or view.path == "/learn":
        return controls
    sliders = {
        key: control
        for key, control in keys_in(controls).items()
        if hasattr(control, "data-symbol")
    }
    if not sliders:
        return controls
    axes = [f"p.{view[axis]}" for axis in "xy" if f"p.{view[axis]}" in sliders]
    chosen = view["sliders"].split(",") if view["sliders"] else axes or list(sliders)[:2]
    return [
        *sidebar.presentation(
            sliders,
            chosen,
            {key: getattr(control, "data-symbol") for key, control in sliders.items()},
        ),
        controls[-1],
    ]


def _painted(view: View, request: Request, panels: Panels) -> dict[str, Any]:
    """The figures, with the verdict, headings and folds added to `panels`."""
    # Extreme parameters overflow on the way to an honest "not finite".
    with np.errstate(all="ignore"):
        screen = PAGE_MODULES[view.path].screen(view)
        pictures = {CARDS[0]: screen.main}
        if request.sides:
            pictures |= dict(zip(CARDS[1:], [*screen.sides(), None, None], strict=False))
        if request.sides and not request.draft:
            panels.add("folds", screen.folds())
    panels.add("verdict", screen.verdict)
    cards = {}
    for name, picture in pictures.items():
        panels.add(f"{name}-head", picture and card_head(picture))
        panels.add(f"{name}-note", picture and picture.note)
        cards[name] = picture and {"title": picture.title, "figure": encoded(picture.figure)}
    return {"cards": cards, "progress": screen.progress, "carry": screen.carry}


def _attempt(
    view: View, request: Request, panels: Panels, errors: dict[str, str]
) -> tuple[View, dict[str, Any] | ModelError]:
    """The figures, or the reason there are none. A link gives up its bad parameters to `errors`."""
    while True:
        try:
            return view, _painted(view, request, panels)
        except work.TooMuchWork:
            return view, ModelError(TOO_MUCH)
        except np.linalg.LinAlgError:
            return view, ModelError(
                "The numbers here are too extreme to compute with. Try values nearer to one."
            )
        except ModelError as error:
            if not request.opening or error.culprit not in view.parameters or len(errors) > 10:
                return view, error
            errors[f"p.{error.culprit}"] = str(error)
            view = replace(
                view,
                parameters={
                    name: value for name, value in view.parameters.items() if name != error.culprit
                },
            )


def _messages(
    reading: Reading,
    errors: dict[str, str],
    failure: ModelError | None,
    opening: bool,
    panels: Panels,
) -> dict[str, Any]:
    """A bad entry is marked where it was typed.

    One from a link, or with no box here, is dropped.
    """

    def has_box(key: str) -> bool:
        return any(element_id(kind, key) in panels.values for kind in ("box", "text", "select"))

    marked = {key: why for key, why in errors.items() if has_box(key) and not opening}
    dropped = reading.notices + [
        f"{shorten(key)} ({why})" for key, why in errors.items() if key not in marked
    ]
    if failure:
        culprit = "source" if isinstance(failure, NoSteadyState) else failure.culprit or ""
        for key in filter(has_box, (f"p.{culprit}", culprit)):
            return {"errors": marked | {key: str(failure)}, "dropped": dropped[:12], "problem": ""}
    return {"errors": marked, "dropped": dropped[:12], "problem": str(failure or "")}


def _texts(view: View, reading: Reading, request: Request) -> dict[str, Any]:
    """`own` is what the browser should keep, or None if it has that; `shared` goes in the link."""
    used = (["source"] if view["model"] == OWN else []) + (
        TYPED if view["input"] == "matrices" else []
    )
    shared = links.pack({key: view.texts[key] for key in used if key in view.texts})
    fits = len(shared) <= links.MOST_IN_A_LINK
    changed = reading.texts.edited or request.shared or reading.texts.notices
    return {
        "own": links.pack(view.texts) if changed else None,
        "shared": shared if fits else "",
        "fits": fits,
    }


def render(request: Request) -> dict[str, Any]:
    reading, panels = read_view(request), Panels(request.have)
    errors = dict(reading.errors)
    with work.counting(MOST_WORK):
        view, outcome = _attempt(phase.settle(reading.view), request, panels, errors)
    page = PAGE_MODULES[view.path]
    failure = outcome if isinstance(outcome, ModelError) else None
    if request.sides or not request.draft or failure or errors:
        panels.add("sidebar", _presenting(view, page.controls(view)))
        panels.add("editor", page.editor(view) if hasattr(page, "editor") else None)
    messages = _messages(reading, errors, failure, request.opening, panels)
    stale = isinstance(outcome, ModelError) or messages["errors"]
    return {
        "path": view.path,
        "title": f"{PAGES[view.path]} · Saddlepath",
        "question": page.QUESTION,
        "query": (
            write_query(view)
            | {key: text for key, text in reading.raw.items() if key in messages["errors"]}
        ),
        "panels": panels.changed,
        "have": panels.prints,
        "values": {} if request.draft else panels.values,
        **_texts(view, reading, request),
        **messages,
        **(
            outcome
            if isinstance(outcome, dict) and not stale
            else {"cards": {}, "progress": 1, "carry": ""}
        ),
    }
