"""The layout of a live page about one study."""

import contextlib
from collections.abc import Collection, Mapping, Sequence

from dash import dcc, html
from dash.development.base_component import Component

from addt_core.data.study import Study
from addt_core.errors import AddtError
from addt_core.present.sentences import study_sentence
from addt_core.web import live
from addt_core.web.answer_card import answer_card
from addt_core.web.context import workbench
from addt_core.web.fit.save_analysis import save_analysis, saved_analyses
from addt_core.web.opened import recalled, study_in
from addt_core.web.option_controls import options_by_model
from addt_core.web.url_state import Query, clean_query, link_to, one
from addt_core.web.widgets import attributes, empty_state


def study_page(
    page: str,
    given: Mapping[str, object],
    groups: Sequence[Component],
    results: Sequence[Component],
) -> Component:
    """Groups of controls beside the results; or why there is no study to show."""
    query = clean_query(given)
    if "study" not in query:
        return empty_state("No study is open", "Drop in a file of readings, or open an example.")
    try:
        study = study_in(query)
    except AddtError as error:
        return unopened(query, error)
    about = html.P(study_sentence(study), className="caption")
    study_id = one(query, "study")
    saving = [save_analysis(page, study_id), *saved_analyses(study_id)]
    heading = html.Div(
        [html.H1(study.title), about, *_property_switch(page, study_id, study), *saving]
    )
    return html.Div(
        [
            html.Div([heading, *groups], className="sidebar"),
            html.Div(list(results), className="results"),
            live.start(page, query, options_by_model(), workbench().remembers(study_id)),
        ],
        className="workspace",
    )


def _property_switch(page: str, study_id: str, study: Study) -> list[Component]:
    """A link for each of the file's properties. A threshold means nothing for another."""
    if len(study.properties) < 2:
        return []
    kept = {"study": study_id} | ({"group": study.group} if study.group else {})
    links = [
        html.Span(name, className="pill", **attributes(aria_current="true"))
        if name == study.property_name
        else dcc.Link(name, link_to(f"/{page}", kept | {"property": name}), className="pill")
        for name in study.properties
    ]
    return [html.Nav(links, className="properties", **attributes(aria_label="Property"))]


def first_screen(exhibits: Sequence[Component]) -> Component:
    """The answer and its status line, above the main exhibits."""
    shown = html.Div(list(exhibits), className="exhibits")
    return html.Div([answer_card("Fitting…"), shown], className="first-screen")


def unopened(query: Query, error: AddtError) -> Component:
    """Why there is no study, with the way to its Data page when that can put it right."""
    try:
        workbench().reading(workbench().saved(one(query, "study")))
    except AddtError:
        return empty_state("This study cannot be opened", str(error))
    onward = dcc.Link("Go to its Data page", link_to("/data", query), className="button")
    return empty_state("This study needs your attention", str(error), onward)


def control_group(element: str, title: str, *more: str, folded: bool = False) -> Component:
    """A titled section of the sidebar, whose elements `controls.control_parts` fills."""
    holders = [html.Div(id=name) for name in (element, *more)]
    if folded:
        return html.Details([html.Summary(title), *holders])
    return html.Section([html.H2(title), *holders])


def further_group(given: Mapping[str, object]) -> Component:
    settings = ("require", "at", "initial")
    return folded_group("further", "Requirement and more", given, settings)


def folded_group(
    element: str, title: str, given: Mapping[str, object], settings: Collection[str]
) -> Component:
    """Open from the start if the link has one of these settings."""
    query = clean_query(given)
    with contextlib.suppress(AddtError):  # `study_page` says why
        query |= recalled(study_in(query), query)
    asked = any(name in query for name in settings)
    return html.Details([html.Summary(title), html.Div(id=element)], open=asked)
