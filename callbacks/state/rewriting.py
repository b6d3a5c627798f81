"""Changes to the model's text that a button asks for."""

from callbacks.state import links
from callbacks.state.request import Rewrite
from callbacks.state.text_fields import SOURCE
from solvers import ModelError
from solvers.models.modfile.editing import Splice, spliced


def rewritten(text: str, rewrite: Rewrite) -> str:
    if rewrite.restore:
        return links.unpack(rewrite.restore).get(SOURCE, text)
    if rewrite.digest != links.digest(text):
        raise ModelError("the text has changed since it was offered")
    return spliced(text, [Splice(each.start, each.end, each.new) for each in rewrite.splices])
