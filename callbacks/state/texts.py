"""A visitor's own texts: the model file and the matrices. The server never keeps them."""

import base64
import binascii
from dataclasses import dataclass

from callbacks.state import links
from callbacks.state.caches import Cache
from callbacks.state.numbers import read_number
from callbacks.state.request import Request, Rewrite, Upload
from callbacks.state.rewriting import restored, rewritten
from callbacks.state.settings import Settings
from callbacks.state.text_fields import SOURCE, TEXTS
from callbacks.state.view import PARAMETER
from solvers import ModelError, parse_model
from solvers.models.model import GALLERY, Model, gallery_model
from solvers.text import decode, tidy

_MODELS: Cache[Model] = Cache(
    64, lambda model: 50_000 + 3 * len(model.text) + 400 * len(model.compiled.description.graph)
)


def own_model(text: str) -> Model:
    """Parsed and differentiated once, however often a slider moves."""
    key = links.digest(text)
    return _MODELS.find(key) or _MODELS.keep(key, parse_model(text, "Your model"))


@dataclass(frozen=True)
class Texts:
    """`edited` names the texts that this request changed, and `before` is how they all stood.

    `arrived` are those that came with a link, and `legacy` those still to be put on the shelf.
    """

    now: dict[str, str]
    before: dict[str, str]
    arrived: dict[str, str]
    legacy: dict[str, str]
    edited: frozenset[str]
    notices: list[str]
    errors: dict[str, str]


def gather_texts(request: Request) -> Texts:
    notices, errors = [], {}

    def unpacked(packed: str, whose: str) -> dict[str, str]:
        try:
            return links.unpack(packed)
        except ModelError as error:
            notices.append(f"{whose} ({error})")
            return {}

    legacy = unpacked(request.legacy, "this browser's saved model")
    kept = unpacked(request.own, "this browser's saved model") or legacy
    arrived = unpacked(request.shared, "the model in the link")
    if arrived.keys() - {SOURCE}:  # a link's matrices do not mix with ours
        kept = {key: text for key, text in kept.items() if key == SOURCE}
    before, changes = kept | arrived, dict(request.edits)
    if request.upload:
        try:
            changes[request.upload.key] = _text_of(request.upload)
        except ModelError as error:
            errors[request.upload.key] = str(error)
    if request.rewrite:
        try:
            typed = changes.get(SOURCE) or before.get(SOURCE, "")
            changes[SOURCE] = restored(request.rewrite) or _rewritten(
                request, request.rewrite, typed
            )
        except ModelError as error:
            notices.append(f"the change ({error})")
    changes = {key: text for key, text in changes.items() if key in TEXTS}
    now = {key: text for key, text in (before | changes).items() if text is not None}
    edited = frozenset(changes)
    return Texts(links.checked_texts(now), before, arrived, legacy, edited, notices, errors)


def _rewritten(request: Request, rewrite: Rewrite, typed: str) -> str:
    name = request.query.get(Settings.model_name.key, "")
    model = gallery_model(name) if name in GALLERY else own_model(typed)
    keys = {name: PARAMETER + name for name in model.parameters}
    values = {
        name: read_number(request.query[key]) for name, key in keys.items() if key in request.query
    }
    text = rewritten(model, values, rewrite)
    own_model(text)  # says why, if the change leaves no model
    return text


def _text_of(upload: Upload) -> str:
    try:
        data = base64.b64decode(upload.data)
    except (binascii.Error, ValueError):
        raise ModelError("The file did not arrive whole. Try again.") from None
    return tidy(decode(data))
