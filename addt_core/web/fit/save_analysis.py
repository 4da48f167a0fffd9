"""The control that saves a live page's settings as a named analysis."""

from typing import Any
from urllib.parse import parse_qs

import dash
from dash import ClientsideFunction, Input, Output, State, dcc, html
from dash.development.base_component import Component

from addt_core.data.manifest import Analysis
from addt_core.errors import AddtError
from addt_core.web.context import workbench
from addt_core.web.url_state import clean_query, link_to, one
from addt_core.web.widgets import message, text_box

_NOT_SETTINGS = ("study", "visit", "cancelled")


def save_analysis(page: str, study_id: str) -> Component:
    if refusal := workbench().store.refusal(study_id):
        return html.P(refusal, className="caption")
    form = [
        text_box("analysis-name", "Name of the analysis"),
        html.Button("Save", id="analysis-save", className="button small"),
    ]
    return html.Details(
        [
            html.Summary("Save this analysis"),
            html.Div(form, className="inline-form"),
            html.Div(id="analysis-outcome", role="status"),
            dcc.Store("analysis-request"),
            dcc.Store("analysis-target", data={"page": page}),
        ],
        className="save-analysis",
    )


def analysis_link(study_id: str, analysis: Analysis) -> str:
    """A study file may name a page that this release lacks, so Fit stands in for it."""
    known = {page["path"] for page in dash.page_registry.values()}
    path = f"/{analysis.page}" if f"/{analysis.page}" in known else "/fit"
    settings = {k: v for k, v in analysis.settings.items() if k not in _NOT_SETTINGS}
    return link_to(path, {"study": study_id} | settings)


# Dash does not see a live page write its address, so the browser hands it over.
dash.clientside_callback(
    ClientsideFunction("studies", "analysisRequest"),
    Output("analysis-request", "data"),
    Input("analysis-save", "n_clicks"),
    Input("analysis-name", "n_submit"),
    prevent_initial_call=True,
)


@dash.callback(
    Output("analysis-outcome", "children"),
    Output("analysis-target", "data"),
    Input("analysis-request", "data"),
    State("analysis-target", "data"),
    prevent_initial_call=True,
)
def _save(request: Any, given_target: Any) -> tuple[Any, Any]:
    """An example's analyses go into one copy of it, which the target remembers."""
    target, asked = clean_query(given_target), request if isinstance(request, dict) else {}
    query = clean_query(parse_qs(str(asked.get("search", "")).removeprefix("?")))
    settings = {name: value for name, value in query.items() if name not in _NOT_SETTINGS}
    analysis = Analysis(str(asked.get("name", "")), one(target, "page") or "fit", settings)
    try:
        saved = workbench().save_analysis(one(target, "copy") or one(query, "study"), analysis)
    except AddtError as error:
        return message(str(error), "warning"), dash.no_update
    said: list[Any] = ["Saved. It is listed on the ", dcc.Link("Studies page", link_to("/")), "."]
    if saved.id != one(query, "study"):
        own = dcc.Link("your own copy", analysis_link(saved.id, analysis))
        said = ["Saved in ", own, " of this example."]
    return html.P(said, className="caption"), target | {"copy": saved.id}
