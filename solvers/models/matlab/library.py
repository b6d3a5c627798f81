"""The project's own functions, scripts and files of numbers."""

import io
import posixpath
import re
import struct
import warnings
import zlib
from dataclasses import dataclass

import numpy as np
import scipy.io

from solvers.errors import ModelError, shorten
from solvers.models import limits
from solvers.models.matlab.syntax import Syntax, parse
from solvers.models.matlab.values import (
    Cell,
    MatlabError,
    Unknown,
    Value,
    cell_of,
    letters,
)
from solvers.models.project import Project
from solvers.text import decode, tidy

MAT_HEADER, TAG, COMPRESSED = 128, 8, 15  # bytes, bytes, and the type of a packed element
DEEPEST = 6  # structs within structs


@dataclass(frozen=True)
class Code:
    """A function's definition or a script's block, and the file that it stands in."""

    syntax: Syntax
    home: str


def _check_unpacked_size(data: bytes) -> None:
    order, at, total = "<" if data[MAT_HEADER - 2 : MAT_HEADER] == b"IM" else ">", MAT_HEADER, 0
    while at + TAG <= len(data):
        kind, length = struct.unpack_from(f"{order}II", data, at)
        element, at = data[at + TAG : at + TAG + length], at + TAG + length
        if kind == COMPRESSED:
            total += len(zlib.decompressobj().decompress(element, limits.DATA + 1))
        if total > limits.DATA:
            raise MatlabError(f"it unpacks to over {limits.DATA:,} bytes, which is the limit")


def _converted(item: object, depth: int = 0) -> Value:
    if not isinstance(item, np.ndarray) or item.size > limits.MATLAB_ARRAY or depth > DEEPEST:
        return Unknown("It is too large, or of a kind that is not supported.")
    if item.dtype.kind == "U" and item.size <= 1:
        return letters("".join(item.flat))
    if item.dtype.kind == "U":
        return cell_of([letters(str(row).rstrip()) for row in item.flat], item.size, names=True)
    if item.dtype.names and item.size == 1:
        return {name: _converted(item.flat[0][name], depth + 1) for name in item.dtype.names}
    if item.ndim == 2 and item.dtype == object:
        items = cell_of([_converted(each, depth + 1) for each in item.flat]).items
        return Cell(items.reshape(item.shape))
    return item.astype(float) if item.ndim == 2 and item.dtype.kind in "biuf" else _converted(None)


def _mat_file(data: bytes) -> dict[str, Value]:
    if data.startswith(b"MATLAB 7.3"):
        raise MatlabError("it is in the format v7.3; save it with -v7")
    if not data.startswith(b"MATLAB 5"):
        raise MatlabError("it is not in MATLAB's format; save it with -v7")
    try:
        _check_unpacked_size(data)
        with warnings.catch_warnings(action="ignore"):
            found = scipy.io.loadmat(io.BytesIO(data))
    except MatlabError:
        raise
    except Exception:  # SciPy has many ways to say that a file is damaged
        raise MatlabError("it is damaged") from None
    return {name: _converted(item) for name, item in found.items() if not name.startswith("__")}


def _table(data: bytes) -> Value:
    rows = [re.sub(r"[%#].*", "", line) for line in tidy(decode(data)).split("\n")]
    cells = [re.split(r"[\s,;]+", row.strip(" \t,;")) for row in rows if row.strip()]
    try:
        return _converted(np.array(cells, float))
    except ValueError:
        raise MatlabError("it is not a table of numbers") from None


class Library:
    """`folders` are searched in turn; `addpath` adds to them."""

    def __init__(self, project: Project) -> None:
        self.project, self.folders = project, [""]
        self._files: dict[str, dict[str, Code] | None] = {}

    def find(self, name: str) -> tuple[str, bytes] | None:
        for folder in self.folders:
            path = posixpath.join(folder, name)
            if (data := self.project.read(path)) is not None:
                return path, data
        return None

    def _definitions(self, name: str) -> dict[str, Code] | None:
        """The file's own function or script is under the empty name."""
        if name not in self._files:
            found = self.find(f"{name}.m")
            self._files[name] = found and self._read(name, *found)
        return self._files[name]

    def _read(self, name: str, path: str, data: bytes) -> dict[str, Code]:
        try:
            text = tidy(decode(data))
        except ModelError:
            raise MatlabError(f"{path} is not a text file.") from None
        block = parse(text, lambda row: f"line {row + 1} of {path}")
        functions = [node for node in block.walk() if node.kind == "function"]
        is_a_function = block.parts and block.parts[0].kind == "function"
        main = {"": Code(block.parts[0] if is_a_function else block, name)}
        return {node.text: Code(node, name) for node in functions} | main

    def add_folder(self, folder: str) -> None:
        self.folders.append(folder)
        self._files = {name: found for name, found in self._files.items() if found}

    def code(self, name: str, home: str = "") -> Code | None:
        """A function further down in the file `home` comes before a file of this name."""
        nearby = self._definitions(home) if home else None
        if nearby and name in nearby:
            return nearby[name]
        found = self._definitions(name) if re.fullmatch(r"\w+", name) else None
        return found[""] if found else None

    def load(self, name: str) -> tuple[str, Value]:
        """The file's stem, and a struct of its variables or else its table."""
        stem, ending = posixpath.splitext(posixpath.basename(name.replace("\\", "/")))
        found = (None if ending else self.find(f"{name}.mat")) or self.find(name)
        if found is None:
            wanted = name if ending else f"{name}.mat"
            raise MatlabError(f"the file {shorten(wanted, 100)} is missing from the project.")
        path, data = found
        try:
            is_a_mat = path.lower().endswith(".mat") or data.startswith(b"MATLAB")
            return stem, _mat_file(data) if is_a_mat else _table(data)
        except (MatlabError, ModelError) as error:
            raise MatlabError(f"{path} cannot be read: {str(error).rstrip('.')}.") from None
