"""A visitor's own texts: the model file and the matrices. The server never keeps them."""

import base64
import binascii
from dataclasses import dataclass

from callbacks import links
from callbacks.caches import Cache
from callbacks.request import Request
from layouts.fields import TEXTS
from solvers import ModelError, parse_model
from solvers.models.model import Model
from solvers.text import decode, tidy

OWN = "own"
_MODELS: Cache[Model] = Cache(
    64, lambda model: 50_000 + 3 * len(model.text) + 400 * len(model.compiled.description.graph)
)


def own_model(text: str) -> Model:
    """Parsed and differentiated once, however often a slider moves."""
    key = links.digest(text)
    return _MODELS.find(key) or _MODELS.keep(key, parse_model(text, "Your model"))


@dataclass(frozen=True)
class Texts:
    """`edited` names the texts that this request changed, and `before` is how they all stood."""

    now: dict[str, str]
    before: dict[str, str]
    edited: frozenset[str]
    notices: list[str]
    errors: dict[str, str]


def gather_texts(request: Request) -> Texts:
    before: dict[str, str] = {}
    notices, errors = [], {}
    for packed, whose in (
        (request.own, "this browser's saved model"),
        (request.shared, "the model in the link"),
    ):
        try:
            found = links.unpack(packed)
        except ModelError as error:
            notices.append(f"{whose} ({error})")
            continue
        if found.keys() - {"source"}:  # a link's matrices replace ours, and do not mix with them
            before = {key: text for key, text in before.items() if key == "source"}
        before |= found
    changes = dict(request.edits)
    if upload := request.upload:
        try:
            changes[upload.key] = tidy(decode(base64.b64decode(upload.data)))
        except (binascii.Error, ValueError) as error:
            errors[upload.key] = (
                str(error)
                if isinstance(error, ModelError)
                else "The file did not arrive whole. Try again."
            )
    changes = {key: text for key, text in changes.items() if key in TEXTS}
    now = links.checked_texts(
        {key: text for key, text in (before | changes).items() if text is not None}
    )
    return Texts(now, before, frozenset(changes), notices, errors)
