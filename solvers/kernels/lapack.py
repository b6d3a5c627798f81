"""SciPy's LAPACK routines, for kernels."""

from typing import Any

import llvmlite.binding
from numba import types
from numba.extending import get_cython_function_address


def routine(name: str, arguments: int) -> Any:
    """It takes addresses, and is bound by name so that its callers can be cached."""
    address = get_cython_function_address("scipy.linalg.cython_lapack", name)
    llvmlite.binding.add_symbol(f"saddlepath_{name}", address)
    return types.ExternalFunction(f"saddlepath_{name}", types.void(*[types.uintp] * arguments))
