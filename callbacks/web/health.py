"""The URL prefix, and a probe for containers: `python -m callbacks.web.health`."""

import os
import re
import sys
from http.client import HTTPConnection


def url_prefix() -> str:
    folder = os.environ.get("SADDLEPATH_PREFIX", "").strip("/")
    if not re.fullmatch(r"[\w./~-]*", folder, re.ASCII):
        sys.exit(
            f"SADDLEPATH_PREFIX is {folder!r}; use letters, digits and slashes, as in /macro/."
        )
    return f"/{folder}/" if folder else "/"


def is_healthy() -> bool:
    connection = HTTPConnection("127.0.0.1", int(os.environ.get("PORT", "8050")), timeout=4)
    try:
        connection.request("GET", f"{url_prefix()}healthz")
        return connection.getresponse().read() == b"OK"
    except OSError:
        return False


if __name__ == "__main__":
    sys.exit(not is_healthy())
