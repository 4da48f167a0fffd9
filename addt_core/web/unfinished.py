"""What a page says while a fit is under way, or after it was cancelled."""

import time

from dash import html
from dash.development.base_component import Component

from addt_core.service.engine import Status
from addt_core.web.answer_card import compiling_view
from addt_core.web.widgets import attributes, patch_button


def unfinished_view(status: Status, title: str) -> list[Component]:
    """In place of the answer of the model with this title."""
    if status.compiling:
        return compiling_view(title)
    said = f"Fitting the {title} model…"
    if status.fit_cancelled:
        said = f"The {title} model has not been fitted."
    return [
        html.P(said, className="headline"),
        html.P("Naming the choices that are left automatic makes it quicker.", className="soft"),
        html.Div(fitting_line(status), className="status"),
    ]


def fitting_line(status: Status) -> list[Component]:
    """Progress with Cancel, or Resume. Empty when no fit is awaited."""
    if status.fit_cancelled:
        return [html.Span("Fitting was cancelled."), patch_button("Resume", {"cancelled": None})]
    if (fitting := status.fitting) is None:
        return []
    step = f", step {fitting.steps:,}: {fitting.step}" if fitting.steps else ""
    return [
        html.Progress(**attributes(aria_label="Fitting")),
        patch_button("Cancel", {"cancelled": status.key}),
        html.Span(f"{time.monotonic() - fitting.started:,.0f} s{step}"),
    ]
