import re

import numba
import numpy as np

from solvers.kernels import transfer
from solvers.kernels.lanes import WIDTH, load, store


def test_the_sweep_is_compiled_to_vector_instructions():
    value = transfer._value

    @numba.njit
    def sweep(table, rows):
        store(rows, 0, value(0, 0.0, True, table, rows))

    rows = np.zeros((8, WIDTH), np.float32)
    sweep((rows, rows, np.zeros(1, np.int32), np.ones((1, 4), np.float32)), rows)
    assembly = sweep.inspect_asm(sweep.signatures[0])
    assert re.search(r"(fmadd\d+|mul)ps\s|fml[as].*\.4s", assembly)


def test_vector_log_and_exp_match_numpy():
    log, exp = transfer._log, transfer._exp

    @numba.njit
    def both(rows):
        store(rows, 1, log(load(rows, 0)))
        store(rows, 2, exp(load(rows, 1)))

    rows = np.tile(np.geomspace(1e-9, 1e9, WIDTH, dtype=np.float32), (3, 1))
    both(rows)
    np.testing.assert_allclose(rows[1], np.log(rows[0]), rtol=1e-6)
    np.testing.assert_allclose(rows[2], rows[0], rtol=5e-6)
