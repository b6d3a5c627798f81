"""Compress static files once and let browsers keep them; compress answers lightly."""

import gzip
import hashlib

from dash import Dash
from flask import Response, g, request

from callbacks.state.caches import Cache
from callbacks.web.dash_adapter import LIBRARY_PATH, unversioned

YEAR = 365 * 24 * 3600


def compress(app: Dash) -> None:
    server, prefix = app.server, app.config.routes_pathname_prefix
    files: Cache[tuple[bytes, str, str]] = Cache(16, lambda entry: len(entry[0]) + 500)

    def static_file() -> tuple[str, bool] | None:
        """Its name, and whether the address changes whenever the file does."""
        if request.method != "GET" or not request.path.startswith(
            (prefix + LIBRARY_PATH, f"{prefix}assets/")
        ):
            return None
        return unversioned(request.path, request.args)

    def packed(entry: tuple[bytes, str, str], versioned: bool) -> Response:
        response = Response(
            entry[0],
            content_type=entry[1],
            headers={"Content-Encoding": "gzip", "Vary": "Accept-Encoding"},
        )
        response.headers["Cache-Control"] = (
            f"public, max-age={YEAR}, immutable" if versioned else "public, no-cache"
        )
        response.set_etag(entry[2])
        response.make_conditional(request)
        return response

    @server.before_request
    def from_memory() -> Response | None:
        file = static_file()
        entry = files.find(file[0]) if file and "gzip" in request.accept_encodings else None
        g.from_memory = bool(entry)
        return packed(entry, file[1]) if file and entry else None

    @server.after_request
    def shrink(response: Response) -> Response:
        if (
            g.get("from_memory")
            or response.status_code != 200
            or response.content_encoding
            or "gzip" not in request.accept_encodings
        ):
            return response
        response.direct_passthrough = False
        data = response.get_data()
        if file := static_file():
            response.close()
            return packed(
                files.keep(
                    file[0],
                    (
                        gzip.compress(data, 6, mtime=0),
                        response.content_type or "",
                        hashlib.sha256(data).hexdigest()[:16],
                    ),
                ),
                file[1],
            )
        if len(data) > 1000:
            response.set_data(gzip.compress(data, 1, mtime=0))
            response.headers.update({"Content-Encoding": "gzip", "Vary": "Accept-Encoding"})
        return response
