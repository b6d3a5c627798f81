"""SciPy's ordered real QZ, without stopping other threads while a large one runs."""

import ctypes
from collections.abc import Callable

import numpy as np
from numba.extending import get_cython_function_address
from scipy import linalg

from solvers.verdict import Array

# SciPy's wrapper holds the GIL: for seconds at 1,000 rows, which would stall a server's visitors.
LARGEST_WRAPPED = 100


def _lapack(name: str, *arguments: Array | bytes | int) -> None:
    """Call the routine by ctypes, which releases the GIL. Its last argument, INFO, is added."""
    info = np.zeros(1, np.intc)
    arrays = [np.array(a, np.intc) if isinstance(a, int) else np.asarray(a) for a in arguments]
    address = get_cython_function_address("scipy.linalg.cython_lapack", name)
    routine = ctypes.CFUNCTYPE(None, *[ctypes.c_void_p] * (len(arrays) + 1))(address)
    routine(*(array.ctypes.data for array in [*arrays, info]))
    if info[0]:
        raise ValueError(f"LAPACK's {name} failed with code {info[0]}.")


def ordered_qz(
    a: Array, b: Array, keep: Callable[[Array, Array], Array]
) -> tuple[Array, Array, Array, Array]:
    """S, T, Q and Z with a = Q S Zᵀ and b = Q T Zᵀ. Roots α/β where keep(α, β) come first."""
    n = len(a)
    if n <= LARGEST_WRAPPED:
        s, t, _, _, q, z = linalg.ordqz(a, b, sort=keep, check_finite=False)
        return s, t, q, z
    s, t = (np.array(matrix, float, order="F") for matrix in (a, b))
    q, z = (np.empty((n, n), order="F") for _ in range(2))
    real, imaginary, beta = np.empty((3, n))
    work, flags = np.empty(128 * n), np.zeros(n, np.intc)
    pencil, results = (s, n, t, n), (real, imaginary, beta, q, n, z, n)
    # Plain numbers stand for arguments that these modes ignore, or outputs that are not needed.
    _lapack("dgges", b"V", b"V", b"N", 0, n, *pencil, 0, *results, work, len(work), flags)
    chosen = keep(real + 1j * imaginary, beta).astype(np.intc)
    unused = np.zeros((3, 2))
    _lapack("dtgsen", 0, 1, 1, chosen, n, *pencil, *results, 0, *unused, work, len(work), flags, n)
    return s, t, q, z
