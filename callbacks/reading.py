"""From a link's settings to a View, and back."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any

from callbacks import links
from callbacks.request import Request
from callbacks.texts import OWN, Texts, gather_texts, own_model
from callbacks.view import View, read_number, read_numbers, read_spans
from layouts import presets
from layouts.controls import spelled
from layouts.fields import FIELDS, PAGES, Choice, Number
from layouts.lessons import LESSONS, step_query
from solvers import ModelError
from solvers.errors import shorten, suggestion, unknown
from solvers.models.model import GALLERY, Model, gallery_model
from solvers.models.patterns import parse_pattern

PINNED = ("regimes", "regime", "pattern", "criterion", "q")
ALWAYS_WRITTEN = ("model", "regimes", "criterion", "x", "y", "seed")
_ABOUT_THE_MODEL = {
    "regimes",
    "regime",
    "pattern",
    "criterion",
    "x",
    "y",
    "xrange",
    "yrange",
    "shock",
    "variables_shown",
}
MOST_STARTS = 12


@dataclass(frozen=True)
class Reading:
    """`errors` holds the settings that failed their check, and `raw` what was typed for them."""

    view: View
    texts: Texts
    errors: dict[str, str]
    raw: dict[str, str]
    notices: list[str]


def _member(text: str, known: Any, kind: str) -> str:
    if text not in known:
        raise unknown(kind, text, known)
    return text


def _starts(text: str) -> str:
    numbers = read_numbers(text)
    if len(numbers) % 2:
        raise ModelError("Each starting point needs two numbers.")
    return ",".join(map(spelled, numbers[-2 * MOST_STARTS :]))


def _setting(key: str, text: str, model: Model | None) -> Any:
    field = FIELDS[key]
    if isinstance(field, Choice):
        return _member(text, field.options, "choice")
    if isinstance(field, Number):
        value, (low, high) = read_number(text), field.limits or (field.low, field.high)
        if not low <= value <= high or (field.step == 1 and not value.is_integer()):
            kind = "whole number" if field.step == 1 else "number"
            raise ModelError(f"{value:g} will not do. Give a {kind} from {low:g} to {high:g}.")
        return int(value) if field.step == 1 else value
    checks: dict[str, Callable[[], object]] = {
        "preset": lambda: _member(text, presets.PRESETS, "preset"),
        "example": lambda: _member(text, presets.EXAMPLES, "example"),
        "lesson": lambda: _member(text, LESSONS, "lesson"),
        "zoom": lambda: read_spans(text, 2),
        **dict.fromkeys(["xrange", "yrange"], lambda: not text.strip() or read_spans(text, 1)),
        **dict.fromkeys(["c1", "c2", "trace", "determinant"], lambda: read_number(text)),
    }
    if model:
        checks |= {
            "regime": lambda: _member(
                text, [str(k + 1) for k in range(len(model.regimes))], "regime"
            ),
            "pattern": lambda: parse_pattern(text, model.regimes),
            "variables_shown": lambda: [
                _member(name, model.variables, "variable")
                for name in text.replace(",", " ").split()
            ],
            "shock": lambda: _member(text, model.shocks, "shock"),
            **dict.fromkeys("xy", lambda: _member(text, model.parameters, "parameter")),
        }
    checks.get(key, str)()
    return _starts(text) if key == "start" else text.strip() if key.endswith("range") else text


def _check(
    query: Mapping[str, str], model: Model | None
) -> tuple[dict[str, Any], dict[str, float], dict[str, str]]:
    settings, parameters = {}, {}
    errors: dict[str, str] = {}
    known = model.parameters if model else None
    for key, text in query.items():
        try:
            if len(errors) > 50:
                break
            if key.startswith("p."):
                parameters[_member(key[2:], known or (), "parameter") if model else key[2:]] = (
                    read_number(text)
                )
            else:
                settings[key] = _setting(_member(key, FIELDS, "setting"), text, model)
        except ModelError as error:
            errors[key] = str(error)
    return settings, parameters, errors


def _fitted(view: View) -> View:
    """Fill in the settings that depend on the model, and replace those it cannot honour."""
    model, settings = view.model, dict(view.settings)
    description = model.compiled.description
    modes = (
        (["pattern"] if description.pattern else [])
        + (["markov"] if view.has_chain else [])
        + (["pattern"] if view.switches else [])
        + ["constant"]
    )
    if settings.get("regimes") not in modes:
        settings["regimes"] = modes[0]
    if settings["regimes"] == "pattern":
        settings.setdefault(
            "pattern", description.pattern or "".join(label.symbol for label in model.regimes)
        )
    if model.refusal(view["criterion"]):
        settings["criterion"] = "mean_square"
    if 0 < view["q"] < 0.01:
        settings["q"] = 0.01
    view = replace(view, settings=settings)
    idle = view.idle_parameters()
    usable = [name for name in model.parameters if name not in idle]
    likely = sorted(
        usable,
        key=lambda name: (
            name not in model.compiled.core.pins,
            name in model.follows,
            not any(
                word in name.lower() for word in ("phi_pi", "phipi", "phi_y", "phiy", "crpi", "cry")
            ),
        ),
    )
    for axis, other in ("xy", "yx"):
        if settings.get(axis) not in usable or (axis == "y" and settings["y"] == settings.get("x")):
            settings[axis] = next(
                (
                    name
                    for name in [*description.axes, *likely]
                    if name in usable and name != settings.get(other)
                ),
                "",
            )
            if axis in view.settings:
                settings.pop(f"{axis}range", None)
                settings.pop("zoom", None)
    return replace(view, settings=settings)


def _with_preset(path: str, query: dict[str, str]) -> dict[str, str]:
    """A link that names no model starts from its lesson or preset."""
    if path != "/learn":  # a lesson's text is true only of the settings that it made
        query = {key: text for key, text in query.items() if key not in ("lesson", "step")}
    if "model" in query:
        return query
    if "lesson" in query:
        return step_query(query.get("lesson", ""), query.get("step", "")) | query
    name = query.get("preset", presets.DEFAULT)
    return {
        "preset": name,
        **presets.PRESETS.get(name, presets.PRESETS[presets.DEFAULT]).query,
    } | query


def _source(name: str, texts: Mapping[str, str]) -> Model | ModelError:
    try:
        return own_model(texts.get("source", "")) if name == OWN else gallery_model(name)
    except ModelError as error:
        return ModelError(str(error), "source")


def _after_editing(query: dict[str, str], texts: Texts) -> dict[str, str]:
    """The file is the truth, except for sliders that were moved and whose line did not change."""
    name = query["model"]
    old = _source(name, texts.before) if name == OWN or name in GALLERY else None
    new = _source(OWN, texts.now)

    def outdated(key: str, text: str) -> bool:
        if not key.startswith("p.") or not isinstance(old, Model):
            return key.startswith("pin.") or key == "preset"
        default = old.parameters.get(key[2:])
        return (
            default is None
            or text == spelled(default)
            or (isinstance(new, Model) and new.parameters.get(key[2:]) != default)
        )

    kept = {key: text for key, text in query.items() if not outdated(key, text)}
    if isinstance(new, Model) and not (
        isinstance(old, Model)
        and old.regimes == new.regimes
        and old.compiled.description.pattern == new.compiled.description.pattern
    ):
        kept = {key: text for key, text in kept.items() if key not in ("regimes", "pattern")}
    return kept | {"model": OWN}


def read_view(request: Request) -> Reading:
    texts = gather_texts(request)
    notices, path = list(texts.notices), request.path
    if path not in PAGES:
        notices.append(f"the page {shorten(path)} ({suggestion(path, PAGES)})")
        path = "/"
    query = _with_preset(path, dict(request.query))
    if (version := query.pop("v", links.VERSION)) != links.VERSION:
        notices.append(
            f"the version {shorten(version)} (this is version {links.VERSION}, so some settings may"
            " be misread)"
        )
    if "source" in texts.edited:
        query = _after_editing(query, texts)
    name, expected = query["model"], query.pop("digest", "")
    lost = (
        name == OWN
        and request.opening
        and (
            "source" not in texts.now or not links.digest(texts.now["source"]).startswith(expected)
        )
    )
    if lost or (name != OWN and name not in GALLERY):
        notices.append(
            "the sender's own model (it was too large for a link, or the link was cut short: ask"
            " for the saved file)"
            if lost
            else f"the model {shorten(name)} ({suggestion(name, GALLERY)})"
        )
        name = query["model"] = "new_keynesian"
    source = _source(name, texts.now)
    model = source if isinstance(source, Model) else None
    settings, parameters, errors = _check(
        {key: text for key, text in query.items() if not key.startswith("pin.")}, model
    )
    if "source" in texts.edited:
        errors = {
            key: why
            for key, why in errors.items()
            if key not in _ABOUT_THE_MODEL and not key.startswith("p.")
        }
    view = View(path, settings, parameters, texts.now, source, None, request.draft, request.carry)
    pins = {
        key[4:]: text
        for key, text in query.items()
        if key.startswith("pin.") and (key[4:] in PINNED or key[4:6] == "p.")
    }
    if model:
        view = _fitted(view)
        if pins:
            pinned_settings, pinned_parameters, lost_pins = _check(pins, model)
            view = replace(
                view,
                pinned=_fitted(
                    replace(view, settings=pinned_settings, parameters=pinned_parameters, carry="")
                ),
            )
            errors |= {f"pin.{key}": why for key, why in lost_pins.items()}
    return Reading(
        view, texts, errors | texts.errors, {key: query.get(key, "") for key in errors}, notices
    )


def write_query(view: View) -> dict[str, str]:
    """The whole view as a link's settings."""
    query = {"v": links.VERSION}
    for key, field in FIELDS.items():
        value = view[key]
        if (value != field.default or key in ALWAYS_WRITTEN) and value != "":
            query[key] = spelled(value) if isinstance(field, Number) else value
    parameters = dict(view.parameters)
    if view["model"] == OWN:
        query["digest"] = links.digest(view.texts.get("source", ""))[:8]
    else:
        parameters = {
            name: value
            for name, value in view.values.items()
            if name in parameters or name not in view.model.follows
        }
    query |= {f"p.{name}": spelled(value) for name, value in parameters.items()}
    if view.pinned:
        query |= {
            f"pin.{key}": text
            for key, text in write_query(view.pinned).items()
            if key in PINNED or key.startswith("p.")
        }
    return query
