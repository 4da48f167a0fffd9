"""Any chart card of any live page as SVG, PNG or CSV.

The page is asked for its view again, and the card's chart is taken from that. So a download holds
what the page shows, needs no code in the page, and passes through the page's own checks.
"""

from functools import partial
from typing import Any

import dash
import flask

from addt_core.present.drawing import image_of
from addt_core.present.figures import DrawnFigure
from addt_core.present.fonts import fonts_for
from addt_core.present.plots import Plot, csv_of, numbers_of
from addt_core.web import live
from addt_core.web.attachments import answered, attachment, refusal
from addt_core.web.exhibit_cards import PLOT_FORMATS
from addt_core.web.url_state import checked_query

_SIZE = (480.0, 320.0)


def install(app: dash.Dash) -> None:
    route = f"{app.config.routes_pathname_prefix}_live/<page>/plot"
    app.server.add_url_rule(route, "plot", _serve, methods=["POST"])


def _serve(page: str) -> flask.Response:
    return answered(partial(_download, live.responder(page) or flask.abort(404)))


def _download(respond: live.Responder, asked: dict[str, Any]) -> flask.Response:
    card, kind = str(asked.get("card")), asked.get("format")
    if kind not in PLOT_FORMATS:
        return refusal(f"A plot comes as one of: {', '.join(PLOT_FORMATS)}.", 400)
    plot = _plot_in(respond(checked_query(asked.get("settings")), True), card)
    if plot is None:
        return refusal("There is no such plot for these settings.", 404)
    content = csv_of(numbers_of(plot)) if kind == "csv" else image_of(plot, kind, _SIZE)
    name = f"{plot.study.name[:50] if plot.study else ''} {card.removeprefix('exhibit-')}"
    warning = fonts_for(plot.words()).warning("PNG", "the SVG") if kind == "png" else ""
    return attachment(content, name, kind, warning)


def _plot_in(reply: live.Reply, card: str) -> Plot | None:
    """A card is usually a part of its own, and otherwise one of the parts draws it."""
    for part in [part for part in reply.parts if part.id == card] or reply.parts:
        for element, properties in part.render():
            figure = properties.get("figure")
            if element == f"{card}-plot" and isinstance(figure, DrawnFigure):
                return figure.plot
    return None
