"""Cards that show a fit's charts and tables on a live page."""

from collections.abc import Callable
from typing import Any

from dash import html

from addt_core.errors import AddtError, without_flags
from addt_core.models.exhibits import Chart, Table
from addt_core.present.figures import Figure
from addt_core.present.thinning import thinned
from addt_core.web.live import Updates
from addt_core.web.widgets import graph, table

_NOTHING = "Nothing to show for these settings."


def card_id(key: str) -> str:
    return f"exhibit-{key}"


def exhibit_card(key: str, title: str, kind: str = "chart") -> html.Section:
    """Empty, until `card_updates` fills it."""
    card = card_id(key)
    body = html.Div(id=f"{card}-table")
    if kind == "chart":
        body = html.Div(graph(f"{card}-plot"), className="frame")
    parts = [
        html.H2(title, id=f"{card}-title"),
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
    if isinstance(made, Chart):
        made = thinned(made)
        updates.append((f"{card}-plot", {"figure": draw(made)}))
    elif made:
        updates.append((f"{card}-table", {"children": table(made)}))
    look: dict[str, Any] = {"className": "card exhibit" + ("" if made else " blank")}
    return [
        *updates,
        (card, look),
        (f"{card}-caption", {"children": made.caption if made else caption}),
    ]
