"""Answer one request for a view."""

from dataclasses import replace
from types import ModuleType
from typing import Any

import numpy as np

from callbacks import links
from callbacks.pages import determinacy, learn, lyapunov, model, phase, sunspots
from callbacks.pages.matrices import TYPED
from callbacks.reading import Reading, read_view, write_query
from callbacks.request import Request
from callbacks.texts import OWN
from callbacks.view import View
from callbacks.wire import Panels, encoded, keys_in
from layouts import sidebar
from layouts.fields import FIELDS, PAGES
from layouts.screen import Content, Screen
from layouts.shell import CARDS, card_head
from solvers import ModelError
from solvers.errors import shorten

PAGE_MODULES: dict[str, ModuleType] = {
    "/": determinacy,
    "/lyapunov": lyapunov,
    "/sunspots": sunspots,
    "/phase": phase,
    "/model": model,
    "/learn": learn,
}
MOST_IN_VALUES = 20_000  # a longer text is sent only when the browser cannot have it already


def screen_of(view: View) -> Screen:
    # Extreme parameters overflow on the way to an honest "not finite".
    with np.errstate(all="ignore"):
        return PAGE_MODULES[view.path].screen(view)


def _presenting(view: View, controls: list[Content]) -> list[Content]:
    sliders = {
        key: control for key, control in keys_in(controls).items() if "slider" in control.className
    }
    if view["present"] == "off" or view.path == "/learn" or not sliders:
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


def _drawn(reading: Reading, opening: bool) -> tuple[View, Screen | ModelError, dict[str, str]]:
    """The view, its screen or the reason there is none, and the settings at fault.

    A link gives up one bad parameter after another until it can be drawn.
    """
    view, errors = phase.settle(reading.view), dict(reading.errors)
    for _ in range(20):
        try:
            return view, screen_of(view), errors
        except ModelError as error:
            name = error.culprit or ""
            if opening and name in view.parameters:
                errors[f"p.{name}"] = str(error)
                view = replace(
                    view,
                    parameters={
                        key: value for key, value in view.parameters.items() if key != name
                    },
                )
            else:
                return view, error, errors
    return view, ModelError("Too many of the link's parameters are at fault. Press Reset."), errors


def _shared(view: View) -> tuple[str, bool]:
    """The texts that this view uses, packed, and whether they fit in a link."""
    keys = ["source"] * (view["model"] == OWN) + TYPED * (view["input"] == "matrices")
    packed = links.pack({key: view.texts[key] for key in keys if key in view.texts})
    return packed, len(packed) <= links.MOST_IN_A_LINK


def _pictures(screen: Screen, request: Request, panels: Panels) -> dict[str, Any]:
    pictures = {CARDS[0]: screen.main}
    panels.add("verdict", screen.verdict)
    with np.errstate(all="ignore"):
        if request.sides:
            pictures |= dict(zip(CARDS[1:], [*screen.sides(), None, None], strict=False))
        if request.sides and not request.draft:
            panels.add("folds", screen.folds())
    cards: dict[str, Any] = {}
    for name, picture in pictures.items():
        panels.add(f"{name}-head", picture and card_head(picture, name == CARDS[0]))
        panels.add(f"{name}-note", picture and picture.note)
        cards[name] = picture and {"title": picture.title, "figure": encoded(picture.figure)}
    return cards


def render(request: Request) -> dict[str, Any]:
    reading = read_view(request)
    view, screen, errors = _drawn(reading, request.opening)
    page, panels = PAGE_MODULES[view.path], Panels(request.have)
    controls = _presenting(view, page.controls(view))
    editor = page.editor(view) if hasattr(page, "editor") else None
    panels.add("sidebar", controls)
    panels.add("editor", editor)
    cards = _pictures(screen, request, panels) if isinstance(screen, Screen) else {}
    # A bad entry stays where it was typed. One with no box on this page is dropped, with a word.
    boxes = {key.split("-", 1)[1] for key in panels.values} | {
        key for key in errors if not request.sides and key in FIELDS
    }
    kept = {
        key: why
        for key, why in errors.items()
        if key.replace(".", "-") in boxes and not request.opening
    }
    dropped = reading.notices + [
        f"{shorten(key)} ({why})" for key, why in errors.items() if key not in kept
    ]
    problem = ""
    if isinstance(screen, ModelError):
        key = f"p.{screen.culprit}" if screen.culprit in view.parameters else screen.culprit or ""
        key = "source" if key == "steady state" else key
        if key.replace(".", "-") in boxes:
            kept[key] = str(screen)
        else:
            problem = str(screen)
    shared, fits = _shared(view)
    own = (
        links.pack(view.texts)
        if reading.texts.edited or request.shared or reading.texts.notices
        else request.own
    )
    untouched = (
        not request.opening
        and not request.upload
        and "editor" not in panels.changed
        and request.have.get("texts") == links.digest(own + view["model"])[:12]
    )
    return {
        "seq": request.seq,
        "path": view.path,
        "title": f"{PAGES[view.path]} · Saddlepath",
        "question": page.QUESTION,
        "query": write_query(view) | {key: reading.raw[key] for key in kept if key in reading.raw},
        "own": own if own != request.own else None,
        "shared": shared if fits else "",
        "fits": fits,
        "panels": panels.changed,
        "have": panels.prints | {"texts": links.digest(own + view["model"])[:12]},
        "values": {
            name: value
            for name, value in panels.values.items()
            if not (untouched and len(str(value)) > MOST_IN_VALUES)
        },
        "cards": {} if kept else cards,
        "errors": kept,
        "problem": problem,
        "dropped": dropped[:12],
        "progress": screen.progress if isinstance(screen, Screen) else 1,
        "carry": screen.carry if isinstance(screen, Screen) and not kept else "",
    }
