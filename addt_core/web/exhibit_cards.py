"""Cards that show a fit's charts and tables on a live page."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np
from dash import html

from addt_core.errors import AddtError, without_flags
from addt_core.models.exhibits import Chart, Line, Points, Table
from addt_core.present.figures import DrawnFigure, Figure
from addt_core.present.plots import Plot
from addt_core.present.thinning import thinned
from addt_core.web.live import Updates
from addt_core.web.plotting import plot_holder
from addt_core.web.widgets import attributes, icon, table

PLOT_FORMATS = ("svg", "png", "csv")

_NOTHING = "Nothing to show for these settings."


def card_id(key: str) -> str:
    return f"exhibit-{key}"


def exhibit_card(key: str, title: str, kind: str = "chart") -> html.Section:
    """Empty, until `card_updates` fills it."""
    card = card_id(key)
    body = html.Div(id=f"{card}-table")
    if kind == "chart":
        body = html.Div(plot_holder(f"{card}-plot"), className="frame")
    parts = [
        html.H2(title, id=f"{card}-title"),
        *([_download_buttons(card)] if kind == "chart" else []),
        body,
        html.P(id=f"{card}-caption", className="caption"),
    ]
    return html.Section(parts, id=card, className="card exhibit")


def card_updates(
    key: str, make: Callable[[], Chart | Table | None], draw: Callable[[Chart], Figure]
) -> Updates:
    card = card_id(key)
    made: Chart | Table | None = None
    caption = _NOTHING
    try:
        made = make()
    except AddtError as error:
        caption = without_flags(str(error))
    updates: Updates = []
    if isinstance(made, Chart) and _is_empty(made):
        made = None
    if isinstance(made, Chart):
        whole, made = made, thinned(made)
        figure = draw(made)
        plot = figure.plot if isinstance(figure, DrawnFigure) else Plot(whole)
        updates.append(
            (f"{card}-plot", {"figure": DrawnFigure(figure, replace(plot, chart=whole))})
        )
    elif made:
        updates.append((f"{card}-table", {"children": table(made)}))
    look: dict[str, Any] = {"className": "card exhibit" + ("" if made else " blank")}
    return [
        *updates,
        (card, look),
        (f"{card}-caption", {"children": made.caption if made else caption}),
    ]


def _is_empty(chart: Chart) -> bool:
    """As when every life is beyond the data. Its axes would be made up."""
    drawn = (layer for layer in chart.layers if isinstance(layer, Points | Line))
    return not any((np.isfinite(layer.x) & np.isfinite(layer.y)).any() for layer in drawn)


def _download_buttons(card: str) -> html.Div:
    """`assets/downloads.js` and `plot_downloads` do the rest, and `assets/stage.js` enlarges."""
    buttons = [
        html.Button(
            kind.upper(),
            className="link-button",
            title=f"Download {'the numbers' if kind == 'csv' else 'the plot'} as {kind.upper()}",
            **attributes(data_plot=card, data_format=kind),
        )
        for kind in PLOT_FORMATS
    ]
    named = attributes(aria_label="Fill the screen")
    whole = html.Button(
        icon("enlarge"), className="link-button enlarge", title="Fill the screen", **named
    )
    return html.Div([*buttons, whole], className="plot-downloads")
