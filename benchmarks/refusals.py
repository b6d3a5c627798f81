"""How quickly input beyond each limit is refused, by a server capped at 3 GB and 120 s of CPU."""

import base64
import resource
import time
import zlib

from benchmarks.load import ask, opened
from benchmarks.timing import report
from tests.server import Server


def model(text):
    return {"path": "/model", "edits": {"source": text}}


def ring(count, extra=""):
    equations = "".join(f"y{k} = a*y{k}(-1) + 0.2*y{(k + 1) % count}(+1);" for k in range(count))
    return (
        f"var {' '.join(f'y{k}' for k in range(count))}; parameters a; a = 0.5; model; {equations}"
        f" end;\n{extra}"
    )


REQUESTS = {
    "3 MB of text": model("x" * 3_000_000),
    "a million statements": model("a;" * 990_000),
    "one endless equation": model("var y; model; y = " + "y+" * 900_000 + "y; end;"),
    "a macro loop": model("@#for a in 1:9999\n@#for b in 1:9999\nx\n@#endfor\n@#endfor"),
    "a doubling macro": model('@#define a = "xx"\n@#for k in 1:99\n@#define a = a + a\n@#endfor'),
    "deep brackets": model("var y; model; y = " + "(" * 500_000 + "; end;"),
    "open strings": model("var y (" + "$'\"" * 600_000),
    "a long lag": model("var y; model; y = y(-99999999); end;"),
    "5,000 variables": model(ring(5000)),
    "900 variables with leads": model(ring(900)),
    "a large model in a long pattern": model(
        ring(100, "// saddlepath: switch a = 0.5, 0.6\n// saddlepath: pattern " + "12" * 200)
    ),
    "a long pattern": {"query": {"regimes": "pattern", "pattern": "T" * 4000}},
    "a 2,000-column matrix": {
        "path": "/model",
        "query": {"input": "matrices"},
        "edits": {"g0": ("1 " * 2000 + "\n") * 1000},
    },
    "a compressed gigabyte": {
        "shared": base64.urlsafe_b64encode(zlib.compress(b" " * 10**9)).decode()
    },
    "20,000 settings": {"query": {f"p.a{k}": "1" for k in range(20_000)}},
}


def capped():
    resource.setrlimit(resource.RLIMIT_AS, (3 * 2**30, 3 * 2**30))
    resource.setrlimit(resource.RLIMIT_CPU, (120, 120))


if __name__ == "__main__":
    with Server(workers=1, preexec_fn=capped) as server:
        for name, request in REQUESTS.items():
            start = time.perf_counter()
            answer = opened(ask(server.port, request))
            seconds = time.perf_counter() - start
            message = (
                answer.get("refused")
                or answer["problem"]
                or [*answer["errors"].values(), *answer["dropped"]][0]
            )
            report(name, f"{seconds:.2f} s, {message.splitlines()[0][:70]!r}", "3 s", seconds < 3)
