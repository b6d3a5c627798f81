"""How kernels are compiled and where the machine code is kept."""

import hashlib
import os
import re
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numba

_IMPORT = re.compile(r"(?m)^(?:from|import) (solvers[\w.]*)(?: import (\([^)]*|.*))?")


def _sources() -> bytes:
    """The kernels' files, and every module of ours that they import, however indirectly."""
    here = Path(__file__).parent
    found = {path: path.read_bytes() for path in here.glob("*.py")}
    waiting = list(found)
    while waiting:
        for module, names in _IMPORT.findall(found[waiting.pop()].decode()):
            for dotted in (module, *(f"{module}.{name}" for name in re.findall(r"\w+", names))):
                path = here.parent.parent.joinpath(*dotted.split(".")).with_suffix(".py")
                if path not in found and path.is_file():
                    found[path] = path.read_bytes()
                    waiting.append(path)
    return b"".join(found[path] for path in sorted(found))


def _cache_folder() -> str | None:
    """A private, writable folder named after the source of all kernels, or None.

    Numba only notices edits to a kernel's own file, though it compiles in functions and constants
    from others. It raises if it cannot write its cache.
    """
    version = hashlib.sha256(_sources()).hexdigest()[:16]
    user = os.getuid() if hasattr(os, "getuid") else None
    chosen = os.environ.get("NUMBA_CACHE_DIR")
    personal = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    for root in (
        chosen,
        f"{personal}/saddlepath",
        f"{tempfile.tempdir or '/tmp'}/saddlepath-{user}",
    ):
        if not root or not os.path.isabs(root):
            continue
        folder = Path(root, version)
        try:
            Path(root).mkdir(0o700, parents=True, exist_ok=True)
            # The cache holds pickles, so a folder that someone else made is not to be trusted.
            if root == chosen or user in (None, Path(root).lstat().st_uid):
                folder.mkdir(exist_ok=True)
                tempfile.TemporaryFile(dir=folder).close()
                return str(folder)
        except OSError:
            continue
    return None


CACHE_FOLDER = _cache_folder()


def inlined(function: Callable[..., Any]) -> Any:
    """A step of an inner loop, compiled into its callers and spared numba's reference counts."""
    options: dict[str, Any] = {"error_model": "numpy", "forceinline": True, "_nrt": False}
    return numba.njit(**options)(function)


def kernel(function: Callable[..., Any]) -> Any:
    """Compile serially and without the GIL: numba's own threads are unsafe under gunicorn."""
    config: Any = numba.config
    theirs, config.CACHE_DIR = config.CACHE_DIR, CACHE_FOLDER or ""
    try:
        return numba.njit(nogil=True, error_model="numpy", cache=bool(CACHE_FOLDER))(function)
    finally:
        config.CACHE_DIR = theirs
