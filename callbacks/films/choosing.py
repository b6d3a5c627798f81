"""The values at which frames are made: the nearest first, then where the picture changes most."""

from collections.abc import Callable, Iterator, Sequence
from itertools import pairwise

from callbacks.films.frames import Frame, change
from callbacks.state.request import Reel

FIRST_PARTS = 3  # the slider is covered in about so many, whatever a frame costs
CROWDED = 0.4  # of a part; a first frame that near to the slider's own value is left out
STILL = 0.01  # the change that is assumed between two frames that look the same
UNEXPLAINED = 0.3  # the same where verdicts differ and no threshold is known between them
NOT_WORTH_IT = 0.002  # width times change
DIGITS = 12


def _on_a_step(reel: Reel, value: float) -> float:
    steps = round((value - reel.low) / reel.step)
    return float(f"{reel.low + steps * reel.step:.{DIGITS}g}")


def first_values(reel: Reel) -> list[float]:
    """They stop a step short of the ends, where a coefficient often vanishes."""
    low, high = reel.low + reel.step, reel.high - reel.step
    part = (high - low) / FIRST_PARTS
    inner = [low + k * part for k in range(1, FIRST_PARTS)]
    values = [low, high, *(each for each in inner if abs(each - reel.value) > CROWDED * part)]
    nearest = sorted(values, key=lambda value: abs(value - reel.value))
    return list(dict.fromkeys([reel.value, *(_on_a_step(reel, value) for value in nearest)]))


def _candidates(
    reel: Reel, frames: Sequence[Frame], cuts: Sequence[float], changed: Callable[..., float]
) -> Iterator[tuple[float, float]]:
    """A value between each two frames, with how much a frame there would be worth."""
    for left, right in pairwise(sorted(frames, key=lambda frame: frame.value)):
        between = [cut for cut in cuts if left.value < cut < right.value]
        width, size = (right.value - left.value) / (reel.high - reel.low), changed(left, right)
        ends = left.value, right.value
        if len(between) > 1:  # a stretch with no frame has no words for its verdict
            ends, size = (between[0], between[1]), 1.0
        elif left.verdict != right.verdict and not between:
            size += UNEXPLAINED
        middle = _on_a_step(reel, sum(ends) / 2)
        if left.value < middle < right.value:
            yield width * (STILL + size), middle


class Chooser:
    """`frames` and `cuts`, the thresholds, grow as the film is made."""

    def __init__(self, reel: Reel) -> None:
        self.reel = reel
        self.frames: list[Frame] = []
        self.cuts: list[float] = []
        self._changes: dict[tuple[float, float], float] = {}

    def _changed(self, left: Frame, right: Frame) -> float:
        pair = left.value, right.value
        if pair not in self._changes:
            self._changes[pair] = change(left, right)
        return self._changes[pair]

    def best_between(self) -> float | None:
        """None if no frame is worth making."""
        candidates = _candidates(self.reel, self.frames, self.cuts, self._changed)
        worth, value = max(candidates, default=(0.0, 0.0))
        return value if worth > NOT_WORTH_IT else None
