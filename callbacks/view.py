"""One validated, immutable state for the whole dashboard."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from layouts.fields import FIELDS
from solvers import ModelError
from solvers.matrix_text import parse_number
from solvers.models.margins import Question
from solvers.models.model import Model
from solvers.switching.growth import Effort
from solvers.text import tidy

LARGEST = 1e12


def read_number(text: str) -> float:
    """A decimal comma is fine here, because there is only one number."""
    value = parse_number(tidy(text).strip().replace(",", "."))
    if abs(value) > LARGEST:
        raise ModelError(f"{value:g} is too large; the limit is {LARGEST:g}.")
    return value


def read_numbers(text: str) -> list[float]:
    return [read_number(part) for part in text.replace(",", " ").replace(";", " ").split()]


def read_spans(text: str, count: int) -> list[float]:
    """`count` pairs of ends, each rising."""
    ends = read_numbers(text)
    if len(ends) != 2 * count or not all(
        high - low > 1e-5 * max(abs(low), abs(high), 1e-4)
        for low, high in zip(ends[::2], ends[1::2], strict=True)
    ):
        raise ModelError(
            "Give a smaller and then a larger number, such as 0, 4."
            if count == 1
            else "It needs two rising pairs of numbers."
        )
    return ends


@dataclass(frozen=True)
class View:
    """`settings` and `parameters` hold only what passed its check.

    `source` is the model, or the error that its text gave. `draft` and `carry` say how this frame
    is to be computed, not what it shows.
    """

    path: str
    settings: Mapping[str, Any]
    parameters: Mapping[str, float]
    texts: Mapping[str, str]
    source: Model | ModelError
    pinned: "View | None" = None
    draft: bool = False
    carry: str = field(default="", repr=False)

    def __getitem__(self, key: str) -> Any:
        return self.settings.get(key, FIELDS[key].default)

    @property
    def model(self) -> Model:
        if isinstance(self.source, ModelError):
            raise self.source
        return self.source

    @cached_property
    def values(self) -> dict[str, float]:
        """Every parameter, with the computed ones brought up to date."""
        values = self.model.compiled.values(self.parameters)
        return {name: values[name] for name in self.model.parameters}

    @property
    def switches(self) -> bool:
        return len(self.model.regimes) > 1

    @property
    def has_chain(self) -> bool:
        return bool(self.model.compiled.description.transition)

    def arguments(self, criterion: str | None = None) -> dict[str, Any]:
        """What `solve` and `sweep` need to know about regimes."""
        if not self.switches:
            return {}
        if self["regimes"] != "markov":
            return {"pattern": self["pattern"] if self["regimes"] == "pattern" else self["regime"]}
        criterion = criterion or self["criterion"]
        return {"criterion": criterion} | ({"q": self["q"]} if criterion == "moment" else {})

    def question(self, effort: Effort, criterion: str | None = None) -> Question:
        return self.model.question(**self.arguments(criterion), effort=effort)

    @cached_property
    def order(self) -> tuple[int, ...] | None:
        """The pattern of regimes, or None under the chain."""
        return self.model.question(**self.arguments()).order

    @property
    def in_play(self) -> set[int]:
        """The regimes that occur."""
        return set(self.order or range(len(self.model.regimes)))

    def idle_parameters(self) -> set[str]:
        """Those that belong to a regime that never occurs, or to a chain that is not in use."""
        compiled, in_play = self.model.compiled, self.in_play
        idle = {
            name
            for name, regime in compiled.description.regime_of.items()
            if regime >= 0 and regime not in in_play
        }
        return idle | (
            compiled.chain.pins.keys() - compiled.coefficients.pins.keys()
            if self["regimes"] != "markov"
            else set()
        )

    def span(self, name: str) -> tuple[float, float]:
        """A slider's ends, wide enough for the map's axis too."""
        low, high = self.model.range_of(name)
        for axis in "xy":
            if self[axis] == name and self[f"{axis}range"]:
                ends = read_numbers(self[f"{axis}range"])
                low, high = min(low, ends[0]), max(high, ends[1])
        return (low, high) if math.isfinite(high - low) and high - low > 1e-200 else (-1.0, 1.0)

    def window(
        self, default: tuple[float, float, float, float]
    ) -> tuple[float, float, float, float]:
        x0, x1, y0, y1 = read_numbers(self["zoom"]) or default
        return x0, x1, y0, y1
