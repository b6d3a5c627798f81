"""Refuse what is not a well-formed request, and set the security headers."""

from dash import Dash
from dash.exceptions import DependencyException
from flask import Response, abort, request
from werkzeug.exceptions import HTTPException

from callbacks.register import CHANNELS
from callbacks.request import MOST_BODY
from layouts.fields import PAGES

HEADERS = {
    "X-Content-Type-Options": "nosniff",
    "X-Frame-Options": "SAMEORIGIN",
    "Referrer-Policy": "no-referrer",
    "Cross-Origin-Opener-Policy": "same-origin",
    "Permissions-Policy": "camera=(), geolocation=(), microphone=()",
}


def _is_ours(body: object) -> bool:
    """Dash trusts the envelope around a callback's data, and fails with a 500 on a bad one."""
    if not isinstance(body, dict) or not isinstance(body.get("output"), str):
        return False
    output, inputs = body["output"].removesuffix(".data"), body.get("inputs")
    if (
        output not in CHANNELS
        or not isinstance(inputs, list)
        or len(inputs) != 1
        or not isinstance(inputs[0], dict)
    ):
        return False
    source = CHANNELS[output][0]
    expected = {
        "output": f"{output}.data",
        "outputs": {"id": output, "property": "data"},
        "inputs": [{"id": source, "property": "data", "value": inputs[0].get("value")}],
        "changedPropIds": [f"{source}.data"],
    }
    if any(body.get(key) != value for key, value in expected.items()):
        return False
    body.clear()  # Flask hands Dash this same object, now with nothing else in it
    body.update(expected)
    return True


def guard(app: Dash) -> None:
    server, prefix = app.server, app.config.routes_pathname_prefix
    server.config["MAX_CONTENT_LENGTH"] = MOST_BODY
    # Plotly and Dash write their own styles, so those cannot be restricted.
    policy = (
        f"default-src 'self'; script-src 'self' {' '.join(app.csp_hashes())}; style-src 'self'"
        " 'unsafe-inline'; img-src 'self' data: blob:; object-src 'none'; base-uri 'self';"
        " form-action 'self'; frame-ancestors 'self'"
    )

    @server.before_request
    def check_envelope() -> None:
        if request.method != "POST":
            return
        if request.path != f"{prefix}_dash-update-component" or request.args.keys() - {"endId"}:
            abort(405, "Nothing can be posted here.")
        if request.content_encoding:
            abort(415, "Compressed requests are not accepted.")
        try:
            body = request.get_json()
        except RecursionError:
            body = None
        if not _is_ours(body):
            abort(400, "This is not a request that Saddlepath's pages make.")

    @server.after_request
    def add_headers(response: Response) -> Response:
        response.headers.update(HEADERS | {"Content-Security-Policy": policy})
        if (
            response.mimetype == "text/html"
            and response.status_code == 200
            and "/" + request.path.removeprefix(prefix).rstrip("/") not in PAGES
        ):
            response.status_code = 404  # the page still loads, and says what it dropped
        return response

    @server.errorhandler(HTTPException)
    def refuse(error: HTTPException) -> Response | HTTPException:
        if (error.code or 400) < 400:
            return error
        words = (
            f"A request may have at most {MOST_BODY // 2**20} MB."
            if error.code == 413
            else error.description
        )
        return Response(f"{words}\n", error.code, mimetype="text/plain")

    @server.errorhandler(DependencyException)
    def no_such_script(_: DependencyException) -> Response:
        return Response("There is no such script.\n", 404, mimetype="text/plain")
