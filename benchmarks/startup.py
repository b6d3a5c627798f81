"""Seconds until the server is ready, with an empty cache of kernels and with a full one."""

import os
import subprocess
import tempfile

from benchmarks.timing import best_of, report
from tests.server import Server

if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as cache:
        for name in ("First start", "Second start"):
            servers = []
            options = {"env": os.environ | {"NUMBA_CACHE_DIR": cache}, "stderr": subprocess.DEVNULL}
            seconds = best_of(
                1, lambda into=servers, options=options: into.append(Server(**options))
            )
            report(name, f"{seconds:.1f} s")
            servers[0].stop()
