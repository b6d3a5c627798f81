"""Which of a model's controls matter to this view."""

from collections.abc import Mapping
from dataclasses import replace
from functools import cache

from callbacks.texts import OWN
from callbacks.view import View
from layouts import sidebar
from layouts.controls import fold, group, slider
from layouts.fields import FIELDS
from layouts.screen import Content
from solvers import ModelError
from solvers.errors import listing
from solvers.models.model import GALLERY, Model, gallery_model
from solvers.switching import summarise_chain

MOST_SLIDERS = 300


@cache
def _gallery_titles() -> dict[str, str]:
    titles = {name: gallery_model(name).title for name in GALLERY}
    return dict(sorted(titles.items(), key=lambda item: (item[0] != "new_keynesian", item[1])))


def model_chooser(view: View) -> Content:
    return sidebar.model_chooser(
        view["model"], _gallery_titles() | ({OWN: "Your model"} if "source" in view.texts else {})
    )


def parameter_slider(view: View, name: str) -> Content:
    model, remark = view.model, ""
    label = model.labels[name]
    if name in model.compiled.chain.pins and not label.help:
        label = replace(
            label,
            help="A transition probability: the chance of next period's regime, given today's.",
        )
    if name in model.follows and name not in view.parameters:
        remark = f"It follows {listing(model.follows[name], 5)} until you move it."
    return slider(f"p.{name}", label, view.values[name], view.span(name), remark=remark)


def _regime_controls(view: View, choose: bool) -> list[Content]:
    model, mode = view.model, view["regimes"]
    parts = sidebar.regime_chooser(mode, view.has_chain) if choose else []
    if mode == "pattern":
        parts += sidebar.pattern_editor(view["pattern"], view.order or (), model.regimes)
    elif mode == "constant":
        parts.append(sidebar.frozen_chooser(int(view["regime"]) - 1, model.regimes))
    else:
        parts += [
            parameter_slider(view, name)
            for name in model.parameters
            if name in model.compiled.chain.pins
        ]
        try:
            parts.append(sidebar.chain_facts(summarise_chain(model.transition(view.parameters))))
        except ModelError:
            parts.append(sidebar.chain_facts(None))
    return [group(None if choose else "Regimes change at random", parts)]


def model_controls(
    view: View, shocks: bool = True, choose_regimes: bool = True, presets: bool = True
) -> list[Content]:
    """With `shocks` false, the parameters that only shape the shocks are left out."""
    top = [model_chooser(view), sidebar.preset_rows(view.path, view["preset"]) if presets else None]
    if not isinstance(view.source, Model):
        return [group(None, top)]
    model, compiled = view.model, view.model.compiled
    owner = compiled.description.regime_of
    elsewhere = view.idle_parameters() | (
        compiled.chain.pins.keys() if view["regimes"] == "markov" else set()
    )
    names = [name for name in model.parameters if name not in elsewhere]
    parts = [group(None, top), *(_regime_controls(view, choose_regimes) if view.switches else ())]
    for regime in sorted(view.in_play):
        if own := [parameter_slider(view, name) for name in names if owner.get(name) == regime]:
            parts.append(
                sidebar.regime_group(model.regimes, regime, own, view["regimes"] == "pattern")
            )
    shared = [name for name in names if owner.get(name, -1) < 0]
    minor = (
        [name for name in shared if name not in compiled.core.pins]
        if len(shared) < sidebar.SEARCH_FROM and compiled.core.pins
        else []
    )
    major = [name for name in shared if name not in minor]
    if major:
        sliders = [parameter_slider(view, name) for name in major[:MOST_SLIDERS]]
        parts.append(
            sidebar.parameter_list(
                "In every regime" if view.switches else "Parameters",
                sliders,
                len(major) - len(sliders),
            )
        )
    if minor and shocks:
        title = (
            "Shock persistence"
            if all(name in compiled.exogenous.pins for name in minor)
            else "More parameters"
        )
        parts.append(fold("minor", title, [parameter_slider(view, name) for name in minor]))
    return parts


def dock(view: View, can_pin: bool = False) -> Content:
    kept = {
        key: view[key]
        for key in ("input", "example", "system", "present")
        if view[key] != FIELDS[key].default
    }
    start: Mapping[str, str] = (
        {"preset": view["preset"]} if view["preset"] else {"model": view["model"]}
    )
    if view.path == "/learn":
        start, kept = {"lesson": view["lesson"], "step": str(view["step"])}, {}
    return sidebar.actions(can_pin, view.pinned is not None, {"query": {**start, **kept}})
