"""Read the matrices that a visitor typed, and solve them."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from callbacks.view import View, read_number
from layouts.fields import FORMS, TEXTS
from layouts.presets import example_texts
from solvers import ModelError, blanchard_kahn, checks, gensys
from solvers.constant import canonical_form, companion
from solvers.constant.saddle import SaddlePath
from solvers.constant.sims import SimsSolution
from solvers.errors import unknown
from solvers.matrix_text import Table, parse_matrix
from solvers.verdict import Array

MOST_BOUNDS = 20


def typed_texts(view: View) -> dict[str, str]:
    return dict.fromkeys(TEXTS, "") | example_texts(view["example"]) | dict(view.texts)


def matrix_in(texts: Mapping[str, str], key: str) -> Table:
    try:
        return parse_matrix(texts[key])
    except ModelError as error:
        raise ModelError(str(error), key) from None


def _names(texts: Mapping[str, str], key: str, fallback: list[str]) -> list[str]:
    names = [
        name.strip()[:40] for name in texts[key].replace("\t", ",").split(",", 2000) if name.strip()
    ]
    if names and key != "predetermined" and len(names) != len(fallback):
        return [*names, *fallback[len(names) :]][: len(fallback)]
    return names or fallback


@dataclass(frozen=True)
class TypedSystem:
    """`sims` is always there.

    `saddle` is the same model by Blanchard and Kahn's route, if it has that form.

    `arguments` are those of the public function that solves it.
    """

    variables: list[str]
    shocks: list[str]
    continuous: bool
    sims: SimsSolution
    saddle: SaddlePath | None
    arguments: dict[str, Any]


def _needed(texts: Mapping[str, str], key: str) -> Table:
    table = matrix_in(texts, key)
    if not table.values.size:
        raise ModelError(f"{TEXTS[key].label} is empty. Type a matrix such as [1 0; 0 1].", key)
    return table


def _bounds(texts: Mapping[str, str], size: int) -> list[tuple[Array, float]]:
    rows = matrix_in(texts, "restrictions").values
    if rows.size and (rows.shape[1] != size + 1 or len(np.unique(rows[:, -1])) > MOST_BOUNDS):
        raise ModelError(
            f"Each row needs {size} entries of H and then its bound, with at most {MOST_BOUNDS}"
            " different bounds.",
            "restrictions",
        )
    return [(row[:-1], float(row[-1])) for row in rows]


def _sims(texts: Mapping[str, str]) -> TypedSystem:
    g0, psi, continuous = (
        _needed(texts, "g0"),
        matrix_in(texts, "psi"),
        texts["form"] == "continuous",
    )
    size = len(g0.values)
    checks.square(g0.values, "g0")
    loadings = checks.columns(
        psi.values.ravel() if len(psi.values) == 1 else psi.values, "psi", size
    )
    errors = matrix_in(texts, "pi").values
    variables = list(g0.names) or _names(texts, "variables", [f"y{k + 1}" for k in range(size)])
    try:
        bound = read_number(texts["bound"]) if texts["bound"].strip() else None
    except ModelError as error:
        raise ModelError(str(error), "bound") from None
    arguments: dict[str, Any] = {
        "g0": g0.values,
        "g1": _needed(texts, "g1").values,
        "c": matrix_in(texts, "c").values,
        "psi": loadings,
        "pi": errors.ravel() if len(errors) == 1 else errors,
        "continuous": continuous,
        "bound": bound,
        "bounds": _bounds(texts, size),
        "variables": variables,
    }
    header = list(psi.names) if len(psi.names) == loadings.shape[1] else []
    return TypedSystem(
        variables,
        header or _names(texts, "shocks", [f"z{k + 1}" for k in range(loadings.shape[1])]),
        continuous,
        gensys(**arguments),
        None,
        arguments,
    )


def _saddle(texts: Mapping[str, str]) -> TypedSystem:
    if texts["form"] == "order":
        a = companion(_needed(texts, "coefficients").values)
        b, variables, shocks = (
            np.eye(len(a))[:, :1],
            ["y", *(f"y(-{k})" for k in range(1, len(a)))],
            ["u"],
        )
    else:
        first, second = _needed(texts, "a"), matrix_in(texts, "b").values
        a = checks.square(first.values, "a")
        b = checks.columns(second.ravel() if len(second) == 1 else second, "b", len(a))
        variables = list(first.names) or _names(
            texts, "variables", [f"x{k + 1}" for k in range(len(a))]
        )
        shocks = _names(texts, "shocks", [f"u{k + 1}" for k in range(b.shape[1])])
    arguments: dict[str, Any] = {
        "a": a,
        "b": b,
        "predetermined": _names(texts, "predetermined", []),
        "variables": variables,
    }
    return TypedSystem(
        variables,
        shocks,
        False,
        canonical_form(**arguments),
        blanchard_kahn(**arguments),
        arguments,
    )


def typed_system(texts: Mapping[str, str]) -> TypedSystem:
    if texts["form"] not in FORMS:
        raise unknown("form", texts["form"], FORMS)
    try:
        return _sims(texts) if texts["form"] in ("sims", "continuous") else _saddle(texts)
    except ModelError as error:
        if error.culprit in TEXTS:  # the library calls Γ₀ "g0"
            raise ModelError(
                str(error).replace(f"{error.culprit} has", f"{TEXTS[error.culprit].label} has", 1),
                error.culprit,
            ) from None
        raise
