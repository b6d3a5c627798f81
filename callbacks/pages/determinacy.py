"""`/`: regions of verdicts over two parameters."""

from typing import Any

from callbacks import judging, mapping, model_pictures, scripts, sidebar
from callbacks.view import View
from layouts.controls import button, field_slider, select
from layouts.fields import CRITERION_NAMES, FIELDS
from layouts.figures.maps import ghost, region_map
from layouts.screen import Content, Picture, Screen
from layouts.verdicts import statement
from solvers import ModelError
from solvers.errors import NoSteadyState, listing
from solvers.models.margins import cell_cost
from solvers.switching.growth import DRAFT, SCREEN

QUESTION = "Where is the model determinate?"


def controls(view: View) -> list[Content]:
    return [
        *sidebar.model_controls(view),
        mapping.range_fold(view),
        sidebar.dock(view, can_pin=True),
    ]


def _criterion_tools(view: View) -> tuple[list[Content], list[Content]]:
    """Tools above the map, and those below it."""
    if view["regimes"] != "markov":
        return [], []
    refused = {name: reason for name in CRITERION_NAMES if (reason := view.model.refusal(name))}
    below: list[Content] = [field_slider("q", view["q"])] if view["criterion"] == "moment" else []
    if view.model.lagged:
        below.append(
            "The other criteria do not apply."
            f" {refused['lyapunov'].replace('It needs', 'They need')}"
        )
    elif judging.compared(view):
        shown = view["overlay"] == "on"
        below.append(
            button(
                FIELDS["overlay"].label,
                FIELDS["overlay"].help,
                shown,
                "overlay",
                set={"overlay": "off" if shown else "on"},
            )
        )
    return [select("criterion", view["criterion"], refused=refused)], below


def _at_the_point(view: View) -> dict[str, Any]:
    """The verdict and what goes with it. Without a steady state here, the map is still of use."""
    try:
        solution = judging.solve(view)
    except NoSteadyState as error:
        return {"verdict": statement("No steady state here", "undecided", str(error))}
    return {
        "verdict": judging.verdict_box(view, solution, True),
        "sides": lambda: [
            model_pictures.roots_picture(view, solution),
            model_pictures.paths_picture(view, solution),
        ],
        "folds": lambda: model_pictures.equations_fold(view, solution),
    }


def screen(view: View) -> Screen:
    common, (above, below) = _at_the_point(view), _criterion_tools(view)
    question = view.question(DRAFT if view.draft else SCREEN)
    try:
        frame, cost = mapping.frame_of(view), mapping.cost_of(view, question)
        lattice = mapping.region_lattice(view, cost, False)
        traced = mapping.traced_map(view, frame, question, lattice, resume=True)
    except ModelError as error:
        return Screen(
            main=Picture("Regions", None, str(error), above),
            script=lambda: scripts.model_script(view, "figure = go.Figure()"),
            **common,
        )
    others, slow = {}, []
    for name in judging.compared(view) if view["overlay"] == "on" else ():
        other = view.question(question.effort, name)
        if name == view["criterion"]:
            continue
        if (other_cost := cell_cost(view.model.compiled, other)) <= mapping.QUICK:
            others[name] = mapping.traced_map(
                view, frame, other, mapping.region_lattice(view, other_cost, True)
            )
        else:
            slow.append(CRITERION_NAMES[name])
    if slow:
        below.append(
            f"Too slow to overlay for this model: {listing(slow)}. Choose one as the criterion to"
            " map it."
        )
    figure = region_map(
        frame,
        traced,
        view["criterion"] if view.order is None else "",
        others,
        ghost(frame, *mapping.pinned_map(view, frame, question)),
        len(view.model.core) > 2,
    )
    note = [
        *below,
        *(
            mapping.zoom_out(view)
            or (
                ["Click to move the point; drag to zoom."]
                if not slow and not view.model.lagged
                else []
            )
        ),
    ]
    return Screen(
        main=Picture(
            "Regions of determinacy",
            figure,
            note,
            [*above, *mapping.axis_tools(view)],
            table=lambda: mapping.map_rows(view, frame, question),
        ),
        script=lambda: scripts.map_script(view, frame, view.arguments(), mapping.script_side(cost)),
        progress=traced.progress,
        carry=mapping.carry_of(traced),
        **common,
    )
