"""The lessons, which are written in lessons.toml."""

import tomllib
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import parse_qsl


@dataclass(frozen=True)
class Step:
    """`moved` is the change to `query` that `answer` describes."""

    page: str
    query: Mapping[str, str]
    controls: tuple[str, ...]
    text: str
    question: str
    moved: Mapping[str, str]
    answer: str


@dataclass(frozen=True)
class Lesson:
    title: str
    steps: tuple[Step, ...]


def _step(link: str, moved: str, controls: list[str], **prose: str) -> Step:
    return Step(
        query=dict(parse_qsl(link)), moved=dict(parse_qsl(moved)), controls=tuple(controls), **prose
    )


_WRITTEN = tomllib.loads(Path(__file__).with_suffix(".toml").read_text(encoding="utf-8"))
LESSONS = {
    name: Lesson(lesson["title"], tuple(_step(**step) for step in lesson["steps"]))
    for name, lesson in _WRITTEN.items()
}


def step_of(name: str, number: int) -> tuple[str, int, Step]:
    """The nearest step that exists."""
    name = name if name in LESSONS else next(iter(LESSONS))
    number = min(max(number, 1), len(LESSONS[name].steps))
    return name, number, LESSONS[name].steps[number - 1]


def step_query(name: str, number: str) -> dict[str, str]:
    name, _, step = step_of(name, int(number) if number in list("123456789") else 1)
    return {"lesson": name, **step.query}
