"""The server's address, and a probe for containers: `python -m callbacks.web.health`."""

import os
import re
import sys
from http.client import HTTPConnection

THIS_COMPUTER = "127.0.0.1"


def url_prefix() -> str:
    folder = os.environ.get("SADDLEPATH_PREFIX", "").strip("/")
    if not re.fullmatch(r"[\w./~-]*", folder, re.ASCII):
        sys.exit(
            f"SADDLEPATH_PREFIX is {folder!r}; use letters, digits and slashes, as in /macro/."
        )
    return f"/{folder}/" if folder else "/"


def chosen_host() -> str:
    """An empty setting must not mean every interface."""
    return os.environ.get("SADDLEPATH_HOST") or THIS_COMPUTER


def reachable(host: str) -> str:
    """Where this computer finds a server that listens on `host`."""
    return THIS_COMPUTER if host in ("0.0.0.0", "::") else host


def is_healthy() -> bool:
    connection = HTTPConnection(
        reachable(chosen_host()), int(os.environ.get("PORT", "8050")), timeout=4
    )
    try:
        connection.request("GET", f"{url_prefix()}healthz")
        return connection.getresponse().read() == b"OK"
    except OSError:
        return False


if __name__ == "__main__":
    sys.exit(not is_healthy())
