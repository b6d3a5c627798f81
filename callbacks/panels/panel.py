"""A panel is one picture of a view. It works the same in any card, presented or exported."""

from collections.abc import Callable
from dataclasses import dataclass

from callbacks.state.view import View
from layouts.screen import Picture

Draw = Callable[[View, bool], Picture]


@dataclass(frozen=True)
class Panel:
    """draw(view, large) is told whether it is the main picture, and so worth more work.

    `name` stands in links, so it never changes.
    """

    name: str
    draw: Draw


def panel(name: str) -> Callable[[Draw], Panel]:
    return lambda draw: Panel(name, draw)
