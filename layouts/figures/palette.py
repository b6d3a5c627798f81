"""Figures outside the dashboard, in the light colours of its style sheet."""

import re
from functools import cache
from pathlib import Path
from typing import Any

STYLE_SHEET = Path(__file__).parents[2] / "assets" / "10-theme.css"
_COLOUR = re.compile(r"--([\w-]+): var\(--light, (#\w+|rgba\([^)]*\))\)")


@cache
def _colours() -> dict[str, str]:
    found = _COLOUR.findall(STYLE_SHEET.read_text(encoding="utf-8"))
    return {f"@{name}": colour for name, colour in found}


def coloured(part: Any) -> Any:
    """A figure, or part of one, with colours in place of its "@name" tokens."""
    if isinstance(part, dict):
        return {key: coloured(item) for key, item in part.items()}
    if isinstance(part, list | tuple):
        return [coloured(item) for item in part]
    return _colours().get(part, part) if isinstance(part, str) else part
