"""The frame that every page fills. Graphs stay mounted, so that they never flash empty."""

from typing import Any

from dash import dcc, html

from layouts.controls import aria, button, data, slot
from layouts.fields import FIELDS, PAGES, TEXTS
from layouts.screen import Picture

CARDS = ("main", "side-1", "side-2")
GRAPH_CONFIG: Any = {
    "displayModeBar": False,
    "showSendToCloud": False,
    "doubleClick": False,
    "showTips": False,
    "showAxisDragHandles": False,
}
INDEX = """<!DOCTYPE html>
<html lang="en">
<head>{%metas%}<title>{%title%}</title>{%favicon%}{%css%}</head>
<body>{%app_entry%}<div hidden>{%config%}{%scripts%}{%renderer%}</div>
<noscript>Saddlepath needs JavaScript.</noscript></body>
</html>"""
_EXPORTS = {
    "svg": ("SVG", "A vector figure on white, for a paper."),
    "png": ("PNG", "The same at 300 dots an inch."),
    "csv": ("CSV", "The figure's numbers."),
    "py": ("Python", "A short script that reproduces this view."),
}


def _card(name: str) -> html.Section:
    exports = [
        button(label, explanation, do="export", format=kind)
        for kind, (label, explanation) in _EXPORTS.items()
    ]
    menu = html.Details(
        [
            html.Summary("Export", **data(help="Save this figure, its numbers or a script.")),
            html.Div(exports),
        ],
        className="menu",
    )
    graph = dcc.Graph(
        id=f"graph-{name}",
        config=GRAPH_CONFIG,
        responsive=True,
        className="graph",
        style={"height": "100%"},
    )
    return html.Section(
        [
            html.Div([slot(f"{name}-head", None, className="head"), menu], className="bar"),
            html.Div(
                [graph, html.Progress(max=1, hidden=True, **aria(label="Refining the map"))],
                className="plot",
                role="img",
            ),
            slot(f"{name}-note", None, className="note"),
        ],
        id=f"card-{name}",
        className="card",
        **data(card=name, state="absent"),
    )


def card_head(picture: Picture) -> list[object]:
    # A figure's choosers say what it shows, so its title is then for screen readers alone.
    hidden = any("choice" in getattr(tool, "className", "") for tool in picture.tools)
    title = html.H2(
        picture.title,
        className="unseen" if hidden else "",
        tabIndex=0 if picture.help and not hidden else None,
        **data(help=picture.help),
    )
    return [title, *picture.tools]


def _share_dialog() -> html.Dialog:
    return html.Dialog(
        [
            html.H2("Share this view", id="share-title"),
            html.Img(id="share-code", alt="A QR code of the link", hidden=True),
            html.P(id="share-status", role="status"),
            html.P(id="share-link", tabIndex=0),
            html.Div(
                [
                    button("Copy link", do="copy", name="share-copy"),
                    button("Save as a file", do="save"),
                    button("Open a saved file", do="open"),
                    button("Close", do="close"),
                ],
                className="actions",
            ),
        ],
        id="share",
        **aria(labelledby="share-title"),
    )


def shell(prefix: str) -> html.Div:
    links = [
        html.A(title, href=prefix + path[1:], **data(page=path)) for path, title in PAGES.items()
    ]
    actions = [
        button("Share", "Copy a link to exactly this view, or show it as a QR code.", do="share"),
        button("Present", FIELDS["present"].help, False, "present", do="present"),
        button(
            [html.Span("◐", **aria(hidden=True)), html.Span("Theme", className="unseen")],
            "Switch between light and dark.",
            do="theme",
        ),
    ]
    brand = html.A(
        [html.Img(src=prefix + "assets/icon.svg", alt=""), "Saddlepath"],
        href=prefix,
        className="brand",
        **data(page="/"),
    )
    return html.Div(
        [
            html.Header(
                [
                    brand,
                    html.Nav(links, **aria(label="Pages")),
                    html.Div(actions, className="actions"),
                ]
            ),
            html.Div(
                [
                    html.P(id="offline", role="alert"),
                    html.P(id="working", role="status"),
                    html.Div(
                        [html.P(id="notice", role="status"), button("Dismiss", do="dismiss")],
                        className="dropped",
                    ),
                ],
                id="notices",
            ),
            html.Main(
                [
                    slot("sidebar", None),
                    html.Div(
                        [
                            html.H1(id="question"),
                            slot("editor", None),
                            html.P(id="problem", className="message", role="alert"),
                            html.Div(button("Try again", do="again"), id="again", hidden=True),
                            _card("main"),
                            slot("folds", None),
                        ],
                        id="centre",
                    ),
                    html.Div(
                        [slot("verdict", None), _card("side-1"), _card("side-2")], id="beside"
                    ),
                ]
            ),
            _share_dialog(),
            html.Div(id="tip", role="tooltip", hidden=True),
            html.Div(id="announcer", className="unseen", role="status", **aria(live="polite")),
            *(
                dcc.Store(id=name)
                for name in ("request", "response", "export-request", "export-response")
            ),
        ],
        id="app",
        **data(prefix=prefix, texts=list(TEXTS)),
    )
