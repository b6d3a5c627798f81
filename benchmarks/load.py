"""A class at work, against servers on loopback. Every run is bounded in time and requests."""

import gzip
import json
import time
from concurrent.futures import ThreadPoolExecutor
from http.client import HTTPConnection

import numpy as np
import psutil

from benchmarks.timing import report
from layouts.presets import PRESETS
from tests.server import Server

PAUSE = 2  # seconds between one visitor's maps


def ask(port, request):
    """The compressed answer."""
    connection = HTTPConnection("127.0.0.1", port, timeout=120)
    headers = {"Content-Type": "application/json", "Accept-Encoding": "gzip"}
    connection.request("POST", "/api/view", json.dumps({"request": request}), headers)
    reply = connection.getresponse()
    body = reply.read()
    connection.close()
    assert reply.status == 200
    return body


def opened(body):
    text = gzip.decompress(body) if body.startswith(b"\x1f\x8b") else body
    return json.loads(text)


def new_map(path, preset, number, **more):
    """No two numbers share a map, so nothing comes from a cache."""
    query = {**PRESETS[preset].query, "p.sigma": str(1 + number * 1e-5)}
    return {"path": path, "query": query, **more}


def classroom(port, path, preset, visitors, seconds, first=0):
    """Each request's delay from when it was due, with the request and its answer."""
    have, start = opened(ask(port, new_map(path, preset, -1)))["have"], time.perf_counter()
    offsets = np.random.default_rng(0).uniform(0, PAUSE, visitors)

    def visit(visitor):
        for turn in range(seconds // PAUSE):
            due = start + offsets[visitor] + PAUSE * turn
            time.sleep(max(0, due - time.perf_counter()))
            if time.perf_counter() > start + seconds + 10:
                return
            request = new_map(path, preset, first + turn * visitors + visitor, have=have)
            body = ask(port, request)
            yield time.perf_counter() - due, request, body

    with ThreadPoolExecutor(visitors) as pool:
        return [
            item for items in pool.map(lambda k: list(visit(k)), range(visitors)) for item in items
        ]


def p95(results):
    assert all(opened(body)["cards"]["main"]["figure"] for _, _, body in results)
    return float(np.percentile([delay for delay, _, _ in results], 95))


def capacity(path, preset):
    with Server() as server:
        results = classroom(server.port, path, preset, 30, 60)
        size = np.mean([len(body) for _, _, body in results]) / 1000
        report(
            f"30 visitors on {path} ({preset}) for 60 s",
            f"p95 {p95(results):.2f} s, {size:.0f} kB a map",
            "0.5 s",
            p95(results) <= 0.5,
        )
        step = 5 if p95(results) <= 0.5 else -5
        most = 30
        while 0 < most < 150:
            holds = p95(classroom(server.port, path, preset, most + step, 20, 2000 * most)) <= 0.5
            most += step if holds or step < 0 else 0
            if holds == (step < 0):
                break
        report(f"Most visitors on {path}, in steps of 5 and runs of 20 s", str(most))
    with Server(workers=1) as alone:
        same = sum(ask(alone.port, request) == body for _, request, body in results)
    report(
        "Answers equal to those given alone",
        f"{same} of {len(results)}",
        "all",
        same == len(results),
    )


def largest_job():
    equations = "".join(
        f"y{k} = 0.5*y{k}(-1) + 0.2*y{(k + 1) % 550}(+1) + 0.1*y{7 * k % 550};" for k in range(550)
    )
    text = f"var {' '.join(f'y{k}' for k in range(550))}; model; {equations} end;"
    with Server() as server, ThreadPoolExecutor(1) as pool:
        start = time.perf_counter()
        job = pool.submit(
            lambda: (
                opened(ask(server.port, {"path": "/model", "edits": {"source": text}})),
                time.perf_counter(),
            )
        )
        results = classroom(server.port, "/", "fwz_1", 15, 20)
        answer, end = job.result()
    assert "verdict" in answer["panels"], answer["errors"]
    worst = max(delay for delay, _, _ in results)
    report(
        f"15 visitors beside the largest model ({end - start:.0f} s)",
        f"p95 {p95(results):.2f} s, worst {worst:.2f} s",
        "worst 2 s",
        worst <= 2,
    )


def memory():
    generator = np.random.default_rng(0)
    views = [(path, preset) for preset in PRESETS for path in PRESETS[preset].pages]

    def varied(number):
        request = new_map(*views[generator.integers(len(views))], number, draft=number % 10 > 0)
        text = (
            f"var p; parameters a b; a = {number / 1e4}; b = 0.1; model; p = a*p(+1) + b*p(-1);"
            " end;"
        )
        return request if number % 7 else {"path": "/model", "edits": {"source": text}}

    with Server() as server, ThreadPoolExecutor(3) as pool:
        workers, sizes = psutil.Process(server.process.pid), []
        for block in range(10):
            for body in pool.map(
                lambda request: ask(server.port, request),
                map(varied, range(1000 * block, 1000 * block + 1000)),
            ):
                assert "refused" not in opened(body)
            sizes.append(max(worker.memory_info().rss for worker in workers.children()) / 1e6)
    figure = (
        f"{sizes[0]:.0f}, {sizes[4]:.0f} and {sizes[9]:.0f} MB after 1,000, 5,000 and 10,000"
        " requests"
    )
    report(
        "Memory of a worker", figure, "flat and under 400 MB", sizes[9] < min(400, 1.05 * sizes[4])
    )


if __name__ == "__main__":
    capacity("/", "fwz_1")
    capacity("/lyapunov", "neusser_3")
    capacity("/lyapunov", "fwz_1")
    largest_job()
    memory()
