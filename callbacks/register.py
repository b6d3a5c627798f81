"""Connect the browser's two channels, views and exports, to Dash."""

import logging
from collections.abc import Callable
from typing import Any

from dash import ClientsideFunction, Dash, Input, Output

from callbacks.export import export
from callbacks.render import render
from callbacks.request import Request, checked_request, sequence_number
from solvers import ModelError

Handler = Callable[[Request], dict[str, Any]]
CHANNELS: dict[str, tuple[str, Handler, str]] = {
    "response": ("request", render, "receive"),
    "export-response": ("export-request", export, "exported"),
}
UNEXPECTED = (
    "Saddlepath could not work this out. Your settings are kept; try other values, or Reset."
)


def answer(handler: Handler, raw: object) -> dict[str, Any]:
    try:
        return handler(checked_request(raw))
    except ModelError as error:
        return {"seq": sequence_number(raw), "refused": str(error)}
    except Exception:
        logging.getLogger("saddlepath").exception("A request failed")
        return {"seq": sequence_number(raw), "refused": UNEXPECTED}


def register(app: Dash) -> None:
    for output, (source, handler, receiver) in CHANNELS.items():
        app.callback(Output(output, "data"), Input(source, "data"), prevent_initial_call=True)(
            lambda raw, handler=handler: answer(handler, raw)
        )
        # The first call, with no data, tells the browser that the shell is on the page.
        app.clientside_callback(ClientsideFunction("saddlepath", receiver), Input(output, "data"))
