"""Saving a live page's settings: by name, and as those that its study reopens with."""

from typing import Any

import dash
import flask
from dash import ClientsideFunction, Input, Output, State, dcc, html
from dash.development.base_component import Component

from addt_core.data.manifest import Analysis
from addt_core.errors import AddtError
from addt_core.web.context import workbench
from addt_core.web.opened import READING, reading_of, remember, study_in
from addt_core.web.page_work import request_in
from addt_core.web.question_controls import whole_question
from addt_core.web.url_state import (
    PASSING,
    Query,
    checked_query,
    clean_query,
    link_to,
    one,
    query_in,
)
from addt_core.web.widgets import attributes, message, text_box

_NOT_SETTINGS = ("study", *PASSING)


def install(app: dash.Dash) -> None:
    route = f"{app.config.routes_pathname_prefix}_live/<page>/remember"
    app.server.add_url_rule(route, "remember", _remember, methods=["POST"])


def save_analysis(page: str, study_id: str) -> Component:
    """With no study, it saves plans that are made from planning values."""
    if refusal := workbench().store.refusal(study_id):
        return html.P(refusal, className="caption")
    what, name = ("this analysis", "the analysis") if study_id else ("these plans", "the plans")
    form = [
        text_box("analysis-name", f"Name of {name}"),
        html.Button("Save", id="analysis-save", className="button small"),
    ]
    return html.Details(
        [
            html.Summary(f"Save {what}"),
            html.Div(form, className="inline-form"),
            html.Div(id="analysis-outcome", role="status"),
            dcc.Store("analysis-request"),
            dcc.Store("analysis-target", data={"page": page}),
        ],
        className="save-analysis",
    )


def saved_analyses(study_id: str) -> list[Component]:
    """For a visitor with a share link, who has no row for the study on the Studies page."""
    analyses = workbench().saved(study_id).manifest.analyses
    if not analyses or not workbench().store.refusal(study_id):
        return []
    links = [dcc.Link(each.name, analysis_link(study_id, each)) for each in analyses]
    chips = [html.Span(link, className="chip") for link in links]
    named = attributes(aria_label="Saved analyses")
    return [html.Nav([html.Span("Saved:", className="caption"), *chips], className="tags", **named)]


def analysis_link(study_id: str, analysis: Analysis) -> str:
    """A study file may name a page that this release lacks, so Fit stands in for it."""
    known = {page["path"] for page in dash.page_registry.values()}
    path = f"/{analysis.page}" if f"/{analysis.page}" in known else "/fit"
    settings = {k: v for k, v in analysis.settings.items() if k not in _NOT_SETTINGS}
    return link_to(path, ({"study": study_id} if study_id else {}) | settings)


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
    said: list[Any] = ["Saved. It is listed on the ", dcc.Link("Studies page", link_to("/")), "."]
    try:
        query = checked_query(query_in(str(asked.get("search", ""))))
        name, page = str(asked.get("name", "")), one(target, "page") or "fit"
        analysis = Analysis(name, page, _settings(query))
        if "study" not in query:
            workbench().store.add_plans(analysis)
            return html.P(said, className="caption"), dash.no_update
        saved = workbench().save_analysis(one(target, "copy") or one(query, "study"), analysis)
    except AddtError as error:
        return message(str(error), "warning"), dash.no_update
    if saved.id != one(query, "study"):
        own = dcc.Link("your own copy", analysis_link(saved.id, analysis))
        said = ["Saved in ", own, " of this example."]
    return html.P(said, className="caption"), target | {"copy": saved.id}


def _settings(query: Query) -> Query:
    """With the group and the property, which the Data page may change later."""
    settings = {k: v for k, v in query.items() if k not in (*_NOT_SETTINGS, *READING)}
    return settings | (reading_of(study_in(query)) if "study" in query else {})


def _remember(page: str) -> dict[str, str]:
    """Settings that are refused leave the last good ones in place."""
    try:
        _, query, _ = whole_question(checked_query(flask.request.get_json()), standards=True)
        request_in(query)
        remember(query)
    except AddtError as error:
        return {"refusal": str(error)}
    return {}
