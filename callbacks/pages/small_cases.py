"""Jones's two smallest cases: one expectational equation, and three-period plans."""

import numpy as np

from callbacks import scripts
from callbacks.view import View
from layouts.controls import field_slider, group, number_text, table
from layouts.equations import remark
from layouts.figures.roots import root_plane
from layouts.figures.series import Series, panels, plan_bars
from layouts.screen import Content, Picture, Screen
from layouts.verdicts import statement, verdict_box
from solvers import Verdict
from solvers.constant import scalar_solutions, three_period_plans

PERIODS = 21


def controls(view: View) -> list[Content]:
    if view["input"] == "plans":
        story = (
            "A planner spends effort x₁ today and x₂ tomorrow against a problem of size 1. Effort"
            " is costly, and so is whatever remains."
        )
        return [group("Three-period plans", [remark(story), field_slider("gamma", view["gamma"])])]
    sliders = [field_slider(key, view[key]) for key in ("lambda", "rho", "bubble")]
    return [
        group(
            "One equation",
            [remark("Eₜ xₜ₊₁ = λ xₜ + zₜ, where z jumps to 1 at date 0 and then fades."), *sliders],
        )
    ]


def _scalar(view: View) -> Screen:
    root, found = view["lambda"], scalar_solutions(view["lambda"], view["rho"], PERIODS)
    base = found.backward if found.forward is None else found.forward
    series = [
        Series("Backward, from x₀ = 0", [found.backward], "@soft", "dot"),
        Series(
            "With a bubble",
            [base + view["bubble"] * found.bubble],
            "@positive" if found.verdict == Verdict.determinate else "@negative",
            "dash",
            2.5,
        ),
        *([] if found.forward is None else [Series("Forward", [found.forward], width=3)]),
    ]
    reason = (
        "With |λ| > 1 every bubble explodes, and so does the backward solution. Only the forward"
        " solution is left."
        if found.verdict == Verdict.determinate
        else (
            "With |λ| ≤ 1 bubbles do not explode, so any first value of x will do. It takes an"
            " initial condition to pick one."
        )
    )
    script = (
        f"found = scalar_solutions({root!r}, {view['rho']!r}, {PERIODS})",
        "print(found.verdict)",
        'paths = {"forward": found.forward, "backward": found.backward, "bubble": found.bubble}',
        "figure = go.Figure([go.Scatter(y=path, name=name) for name, path in paths.items()])",
    )
    note = (
        "The forward sum diverges, because z fades more slowly than λ discounts it."
        if found.forward is None
        else ""
    )
    return Screen(
        verdict_box(found.verdict, "roots", reason),
        Picture(
            "Solutions of E x′ = λx + z",
            panels(["x"], series, range=[-5, 5]),
            note,
            help=(
                "Forward adds up future z, backward adds up past z, and a bubble b₀λᵗ may be added"
                " to either."
            ),
        ),
        lambda: scripts.script("from solvers.constant import scalar_solutions", *script),
        lambda: [
            Picture("The root λ", root_plane({"λ": (None, np.array([root], complex))})),
            Picture("The forcing z", panels(["z"], [Series("z", [found.forcing])])),
        ],
    )


def _plans(view: View) -> Screen:
    found = three_period_plans(view["gamma"])
    plans = {
        "Promised at date 1": found.committed,
        "Chosen afresh at date 2": found.reoptimised,
        "Without promises": found.consistent,
    }
    promised, chosen = found.committed.efforts[1], found.reoptimised.efforts[1]
    if abs(promised - chosen) < 1e-9:
        verdict = statement(
            "Time-consistent",
            "plain",
            "Today's loss does not depend on tomorrow's effort, so tomorrow the planner still wants"
            " the plan.",
        )
    else:
        verdict = statement(
            "Time-inconsistent",
            "plain",
            f"The plan promises x₂ = {promised:.3f}, because the promise helps today. At date 2"
            f" that help is past, and the planner prefers {chosen:.3f}.",
        )
    rows = [
        [name, *(number_text(value, 3) for value in (*plan.efforts, plan.loss))]
        for name, plan in plans.items()
    ]
    script = (
        f"plans = vars(three_period_plans({view['gamma']!r}))",
        "print(plans)",
        (
            'figure = go.Figure([go.Bar(x=["x1", "x2"], y=plan.efforts, name=name) for name, plan'
            " in plans.items()])"
        ),
    )
    losses = [
        table(["", "x₁", "x₂", "Loss"], rows, "Plans"),
        remark("Each loss is seen from date 1, by people who foresee the x₂ in that row."),
    ]
    return Screen(
        verdict,
        Picture(
            "Effort under each plan",
            plan_bars({name: plan.efforts for name, plan in plans.items()}),
            help="The first two plans share x₁, and part at date 2.",
        ),
        lambda: scripts.script("from solvers.constant import three_period_plans", *script),
        lambda: [Picture("The plans", None, losses)],
    )


def screen(view: View) -> Screen:
    return _scalar(view) if view["input"] == "scalar" else _plans(view)
