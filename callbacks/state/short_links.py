"""A view that began as a preset can be linked to by the preset's name and what has changed."""

from collections.abc import Mapping
from functools import cache

from callbacks.state.reading import MODEL, read_view, write_query
from callbacks.state.request import Request
from callbacks.state.view import View
from layouts.presets import PRESETS


@cache
def _whole(path: str, preset: str) -> dict[str, str]:
    request = Request(path=path, query={View.preset.key: preset})
    return write_query(read_view(request, [path]).view)


def short_query(path: str, query: Mapping[str, str]) -> dict[str, str] | None:
    """None if there is no shorter one. A link can change a preset's settings, but not drop one."""
    preset = query.get(View.preset.key, "")
    if preset not in PRESETS:
        return None
    whole = _whole(path, preset)
    if whole.keys() - query.keys() or whole[MODEL] != query[MODEL]:
        return None
    changed = {key: text for key, text in query.items() if whole.get(key) != text}
    return {View.preset.key: preset} | changed
