"""`/lyapunov`: how fast paths grow."""

from dataclasses import replace

import numpy as np

from callbacks import judging, mapping, model_pictures, scripts, sidebar
from callbacks.view import View
from layouts.controls import draw_again, fold, number_text, select, table
from layouts.equations import remark
from layouts.fields import GLOSSARY
from layouts.figures import maps
from layouts.figures.series import convergence
from layouts.screen import Content, Figure, Picture, Screen
from layouts.verdicts import margin_text
from solvers import ModelError
from solvers.models.margins import Points, Question, margins_at
from solvers.models.sweep import sweep
from solvers.switching import deterministic_maps, running_exponents
from solvers.switching.chains import cycle
from solvers.switching.growth import DRAFT, SCREEN
from solvers.verdict import Array

QUESTION = "How fast do paths grow?"


def controls(view: View) -> list[Content]:
    return [
        *sidebar.model_controls(view, shocks=False),
        mapping.range_fold(view),
        sidebar.dock(view, can_pin=True),
    ]


def _sides(view: View) -> tuple[bool, ...]:
    """Whether each exponent on show is the largest.

    With lags only the deciding one has a meaning.
    """
    return (False,) if view.model.lagged else (False, True)


def _lines(view: View, frame: maps.Frame, question: Question, main: bool) -> Picture:
    count = int(
        np.clip(
            40_000 / mapping.cost_of(view, question), 9, 401 if main and not view.draft else 121
        )
    )
    owner = view.model.compiled.description.regime_of.get(view["x"], -1)
    regime = owner if owner in view.in_play else min(view.in_play)
    name = f"Regime {regime + 1} alone" if view.switches else "Exponents"

    def drawn(points: int) -> Figure:
        x = view["x"], np.linspace(*frame.window[:2], points)
        y = view["y"], np.array(frame.point[1:])

        def exponents(asked: Question) -> Array:
            grids = (
                sweep(view.model.compiled, view.parameters, replace(asked, largest=side), x, y)
                for side in _sides(view)
            )
            return np.array([grid.margin[0] for grid in grids])

        switching = None if question.constant else exponents(question)
        alone = exponents(Question((regime,)))
        return maps.exponent_lines(frame, x[1], switching, alone, name, main)

    figure = mapping.as_fine_as_allowed(count, 9, 1, drawn)
    return Picture(f"Exponents along {frame.labels[0].symbol}", figure, help=GLOSSARY["exponent"])


def _convergence(view: View, question: Question, exact: float) -> Picture:
    title = "Estimate from one long path"
    try:
        if view.model.lagged or len(view.model.core) > 12:
            raise ModelError(
                "This needs a purely forward-looking model with at most 12 such variables."
            )
        matrices = view.model.matrices(view.parameters)
    except ModelError as error:
        return Picture(title, None, str(error))
    if question.order is None:
        running = running_exponents(
            matrices, view.model.transition(view.parameters), 20_000, view["seed"]
        )
    else:
        length = len(question.order)  # whole cycles, or the estimate would wobble with the phase
        running = running_exponents(
            matrices[list(question.order)], cycle(length), 400 * length * -(-5 // length)
        )
        running = replace(running, path=np.array(question.order)[running.path])
    column = 0 if question.largest else -1
    if not np.isfinite([exact, running.exponents[-1, column]]).all():
        return Picture(title, None, "A root is zero or infinite here, so the exponent is infinite.")
    explanation = (
        "Multiply the matrices along a drawn path, and average the growth (the QR method). The"
        " strip shows its first 100 regimes."
    )
    return Picture(
        title,
        convergence(running, column, exact),
        tools=([draw_again(view["seed"])] if question.order is None else []),
        help=explanation,
    )


def _maps_fold(view: View) -> Content:
    if view["regimes"] != "markov":
        return None
    weights, targets = deterministic_maps(view.model.transition(view.parameters))
    rows = [
        [number_text(weight), *(str(target + 1) for target in row)]
        for weight, row in zip(weights, targets, strict=True)
    ]
    header = ["Chance", *(f"Regime {k + 1} goes to" for k in range(targets.shape[1]))]
    words = (
        "The same chain, as a fresh and independent draw each period of one of these rules"
        " (Neusser, Appendix C)."
    )
    return fold(
        "maps",
        "The chain as independent draws",
        [remark(words), table(header, rows, "Deterministic maps")],
    )


def screen(view: View) -> Screen:
    model = view.model
    if model.lagged and view["regimes"] == "markov":
        raise ModelError(
            "Lyapunov exponents do not decide this model under random switching."
            f" {model.refusal('lyapunov')} A pattern or a fixed regime works here."
        )
    if not model.core:
        raise ModelError("This model has no forward-looking variable, so no exponent decides it.")
    solution, frame = judging.solve(view, "lyapunov"), mapping.frame_of(view)
    largest = view["exponent"] == "largest" and not model.lagged
    question = replace(view.question(DRAFT if view.draft else SCREEN, "lyapunov"), largest=largest)
    name = "deciding exponent" if model.lagged else f"{view['exponent']} exponent"
    here = (
        float(margins_at(model.compiled, Points(view.parameters), question).margin[0])
        if largest
        else solution.margin
    )
    cost, draw = mapping.cost_of(view, question), view["draw"]
    lattice = mapping.heat_lattice(replace(view, draft=view.draft or draw == "line"), cost)

    def heat() -> tuple[Picture, maps.Traced]:
        traced = mapping.traced_map(view, frame, question, lattice, resume=draw != "line")
        if draw == "surface":
            figure = maps.exponent_surface(frame, traced.margin, name, here)
        else:
            figure = maps.exponent_map(
                frame,
                traced.margin,
                name,
                draw == "contours",
                maps.ghost(frame, *mapping.pinned_map(view, frame, question)),
            )
        return (
            Picture(
                f"The {name}",
                figure,
                help=GLOSSARY["exponent"],
                table=lambda: mapping.map_rows(view, frame, question),
            ),
            traced,
        )

    main, traced = (_lines(view, frame, question, True), None) if draw == "line" else heat()
    hint = {
        "surface": "Drag to turn the surface.",
        "line": "Shaded where the lower curve is above zero: determinate. Click to move the point.",
    }.get(draw, "Click to move the point; drag to zoom.")
    tools = [
        *([select("exponent", view["exponent"])] if not model.lagged else []),
        select("draw", draw),
        *mapping.axis_tools(view),
    ]
    caution = None
    if (
        view["regimes"] == "markov"
        and len(model.core) <= judging.MOST_COMPARED
        and judging.solve(view, "mean_square").verdict != solution.verdict
    ):
        caution = (
            "The criteria disagree: in mean square the verdict is different, because rare long"
            " spells count there."
        )
    return Screen(
        judging.verdict_box(
            view,
            solution,
            False,
            f"The largest exponent is {margin_text(here)}." if largest else None,
            caution,
        ),
        replace(main, tools=tools, note=mapping.zoom_out(view) or hint),
        lambda: scripts.map_script(
            view,
            frame,
            view.arguments("lyapunov") | ({"largest": True} if largest else {}),
            mapping.script_side(cost),
        ),
        lambda: [
            heat()[0] if draw == "line" else _lines(view, frame, question, False),
            _convergence(view, question, here),
        ],
        lambda: [model_pictures.equations_fold(view, solution), _maps_fold(view)],
        traced.progress if traced else 1.0,
        mapping.carry_of(traced) if traced else "",
    )
