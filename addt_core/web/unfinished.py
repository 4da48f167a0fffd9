"""What a page says while its work is under way, or after it was cancelled.

Cancel puts the work's key in the setting `cancelled`.
"""

import time

from dash import html
from dash.development.base_component import Component

from addt_core.service.engine import Status
from addt_core.web.widgets import attributes, message, patch_button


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
        return cancelled_line("Fitting was cancelled.")
    if (fitting := status.fitting) is None:
        return []
    step = f", step {fitting.steps:,}: {fitting.step}" if fitting.steps else ""
    return [
        html.Progress(**attributes(aria_label="Fitting")),
        patch_button("Cancel", {"cancelled": status.key}),
        html.Span(f"{time.monotonic() - fitting.started:,.0f} s{step}"),
    ]


def work_line(status: Status, work: str, cancelled: str) -> list[Component]:
    """About the background tasks. Empty when none remains."""
    if (progress := status.progress) is None:
        return []
    if status.cancelled:
        return cancelled_line(cancelled)
    if progress.failure:
        return failure_line(progress.failure)
    return progress_line(work, progress.done, progress.total, status.key)


def progress_line(work: str, done: int, total: int, key: str | list[str]) -> list[Component]:
    return [
        html.Progress(value=str(done), max=total, **attributes(aria_label=work)),
        patch_button("Cancel", {"cancelled": key}),
        html.Span(f"{work}: {done:,} of {total:,}"),
    ]


def cancelled_line(said: str) -> list[Component]:
    return [html.Span(said), patch_button("Resume", {"cancelled": None})]


def failure_line(failure: str) -> list[Component]:
    return [message(failure, "warning"), patch_button("Try again", {"cancelled": None})]


def compiling_view(title: str) -> list[Component]:
    text = "This happens once, on a first start, and takes up to a minute. The page will follow."
    return [
        html.P(f"Compiling the {title} model for this machine…", className="headline"),
        html.P(text, className="soft"),
    ]
