"""Put components and figures in the form that travels to the browser."""

import base64
import hashlib
import json
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
from dash.development.base_component import Component

from layouts.screen import Content

Tree = Any  # JSON


def encoded(value: Any) -> Any:
    """A figure with its arrays as float32 in base64, which Plotly reads directly."""
    if isinstance(value, np.ndarray):
        with np.errstate(over="ignore"):
            data = np.ascontiguousarray(value, "<f4")
        if not data.size:
            return []
        return {
            "dtype": "f4",
            "bdata": base64.b64encode(data.tobytes()).decode(),
            "shape": ",".join(map(str, data.shape)),
        }
    if isinstance(value, dict):
        return {key: encoded(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [encoded(item) for item in value]
    return value.item() if isinstance(value, np.generic) else value


def _flat(content: Content) -> Iterator[Any]:
    if isinstance(content, list | tuple):
        for item in content:
            yield from _flat(item)
    elif content is not None and content != "":
        yield content


def walk(content: Content) -> Iterator[Component]:
    for item in _flat(content):
        if isinstance(item, Component):
            yield item
            yield from walk(getattr(item, "children", None))


def keys_in(content: Content) -> dict[str, Component]:
    """The control for each setting."""
    return {getattr(item, "data-key"): item for item in walk(content) if hasattr(item, "data-key")}


class Panels:
    """Slots are sent only when their structure changes. Values travel apart from it, so that a
    moving slider is never rebuilt under the pointer.
    """

    def __init__(self, have: Mapping[str, str]) -> None:
        self.have = have
        self.prints: dict[str, str] = {}
        self.changed: dict[str, Tree] = {}
        self.values: dict[str, Any] = {}

    def add(self, name: str, content: Content) -> Tree:
        before = list(self.changed)
        tree, shape = self._convert(content)
        self.prints[name] = hashlib.sha256(json.dumps(shape).encode()).hexdigest()[:12]
        if self.prints[name] != self.have.get(name):
            self.changed = {key: self.changed[key] for key in before} | {name: tree}
        return tree

    def _convert(self, content: Content) -> tuple[Tree, Tree]:
        """The JSON of some children, and the same without values or inner slots."""
        trees, shapes = [], []
        for item in _flat(content):
            if not isinstance(item, Component):
                trees.append(item)
                shapes.append(item)
                continue
            # Quicker than to_plotly_json(). Sorted, as Dash's order differs between processes.
            props = {
                key: value
                for key, value in sorted(vars(item).items())
                if value is not None and not key.startswith(("_", "available_"))
            }
            children, shape = props.pop("children", None), dict(props)
            if "data-slot" in props:
                props["children"] = self.add(props["id"], children)
            elif children is not None:
                inner, shape["children"] = self._convert(children)
                props["children"] = (
                    inner[0] if len(inner) == 1 and isinstance(inner[0], str) else inner
                )
            if item._type in ("Input", "Textarea", "Select") and (
                key := {"value", "data-value"} & props.keys()
            ):
                self.values[props["id"]] = shape.pop(key.pop())
            trees.append({"type": item._type, "namespace": item._namespace, "props": props})
            shapes.append([item._type, shape])
        return trees, shapes
