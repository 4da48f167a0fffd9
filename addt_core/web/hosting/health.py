"""/healthz: 200 while the server can do its work, and otherwise 503 with the reason."""

from functools import partial

import dash
import flask

from addt_core.durable import check_writable
from addt_core.service.settings import DEMO, Settings
from addt_core.service.workbench import Workbench

ENDPOINT = "health"


def install(app: dash.Dash, workbench: Workbench) -> None:
    """At the root too, so that a container's check need not know the URL prefix."""
    view = partial(_serve, workbench)
    for prefix in {"/", app.config.routes_pathname_prefix}:
        app.server.add_url_rule(f"{prefix}healthz", ENDPOINT, view)


def _serve(workbench: Workbench) -> flask.Response:
    faults = {"workers": workbench.engine.jobs.fault, "data": _folder_fault(workbench.settings)}
    body = {part: fault or "ok" for part, fault in faults.items()}
    return flask.make_response(body, 503 if any(faults.values()) else 200)


def _folder_fault(settings: Settings) -> str:
    if settings.mode == DEMO:
        return ""
    try:
        check_writable(settings.data_folder)
    except OSError as fault:
        return f"The data folder cannot be written to: {fault.strerror}."
    return ""
