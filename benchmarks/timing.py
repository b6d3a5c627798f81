"""What every benchmark shares."""

import time
from collections.abc import Callable


def best_of(repeats: int, work: Callable[[], object]) -> float:
    """The shortest of several runs, in seconds."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return min(times)


def report(name: str, figure: str, target: str = "", met: bool = True) -> None:
    outcome = "met" if met else "MISSED"
    verdict = f"  [{outcome}: {target}]" if target else ""
    print(f"{name}: {figure}{verdict}", flush=True)


def speed_up(name: str, ours: float, baseline: float, target: float) -> None:
    figure = f"{ours * 1e3:.4g} ms against {baseline * 1e3:.5g} ms, {baseline / ours:.0f}× faster"
    report(name, figure, f"at least {target:g}×", baseline / ours >= target)
