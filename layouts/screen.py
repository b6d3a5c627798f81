"""What a page hands to the shell."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any

from dash.development.base_component import Component

Figure = dict[str, Any]
Content = Any  # a Dash component, text, or a list of them
Rows = Iterable[Iterable[object]]


@dataclass(frozen=True)
class Picture:
    """With no figure, `note` says why. `table` replaces the figure's own traces in a CSV."""

    title: str
    figure: Figure | None
    note: Content = None
    tools: Sequence[Component] = ()
    help: str = ""
    table: Callable[[], Rows] | None = None


@dataclass(frozen=True)
class Screen:
    """The callables are the slower parts, which are left out of most frames of a drag.

    A map that is not finished has a `progress` below 1, and its `carry` comes back with the
    next request.
    """

    verdict: Content
    main: Picture | None
    script: Callable[[], str]
    sides: Callable[[], Sequence[Picture]] = tuple
    folds: Callable[[], Content] = tuple
    progress: float = 1.0
    carry: str = ""
