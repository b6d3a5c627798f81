"""The two callbacks, for views and for exports."""

import logging
from collections.abc import Callable
from functools import partial
from typing import Any

from dash import ClientsideFunction, Dash, Input, Output

from callbacks.export import export
from callbacks.judging import TOO_MUCH
from callbacks.render import render
from callbacks.request import Request, checked_request
from solvers import ModelError
from solvers.work import TooMuchWork

Handler = Callable[[Request], dict[str, Any]]
# The store that each callback writes, the store that it reads, and what it does.
CHANNELS: dict[str, tuple[str, Handler]] = {
    "response": ("request", render),
    "export-response": ("export-request", export),
}
UNEXPECTED = (
    "Saddlepath could not work this out. Your settings are kept; try other values, or Reset."
)


def answer(handler: Handler, raw: object) -> dict[str, Any]:
    try:
        return handler(checked_request(raw))
    except ModelError as error:
        return {"refused": str(error)}
    except TooMuchWork:
        return {"refused": TOO_MUCH}
    except Exception:
        logging.getLogger("saddlepath").exception("A request failed")
        return {"refused": UNEXPECTED}


def register(app: Dash) -> None:
    for output, (source, handler) in CHANNELS.items():
        app.callback(Output(output, "data"), Input(source, "data"), prevent_initial_call=True)(
            partial(answer, handler)
        )
    app.clientside_callback(ClientsideFunction("saddlepath", "start"), Input("app", "id"))
