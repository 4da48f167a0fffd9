"""Report: confirm the question, add your own words, and download the files."""

from collections.abc import Mapping, Sequence

import dash
from dash import html
from dash.development.base_component import Component

from addt_core.analysis.moves import MOVES
from addt_core.errors import AddtError
from addt_core.models.interface import Fit
from addt_core.models.registry import STANDARDS, model_named
from addt_core.web import live, question_controls
from addt_core.web.compare.controls import included_control
from addt_core.web.controls import control_parts
from addt_core.web.live import ANSWER, Reply, content
from addt_core.web.opened import study_in
from addt_core.web.option_controls import (
    censoring_controls,
    model_control,
    model_controls,
    option_control,
)
from addt_core.web.properties import unconfirmed_properties
from addt_core.web.remedies import error_remedies
from addt_core.web.report import view as report_view
from addt_core.web.report.downloads import follow_report, is_finished, unconfirmed
from addt_core.web.second_study import AGAINST, CONTROL, SecondStudy
from addt_core.web.study_page import control_group, further_group, study_page
from addt_core.web.thermal.controls import (
    control_completion,
    control_material_controls,
    limit_controls,
)
from addt_core.web.url_state import Query, clean_query, one
from addt_core.web.what_if_group import what_if_group, what_if_parts
from addt_core.web.widgets import attributes, message

dash.register_page(
    __name__, path="/report", name="Report", title="Report · ADDT Workbench", order=7
)

_WAITING = [
    html.P("Preparing the report…", className="headline soft"),
    html.P(
        "It needs every suitable model, with its intervals. On a first start they are also "
        "compiled, which takes a few minutes. The title and notes can be typed meanwhile.",
        className="soft",
    ),
]


def layout(**given: object) -> Component:
    groups = [
        control_group("question", "Question"),
        further_group(given),
        what_if_group(given),
        control_group("model", "Model", "options"),
        control_group("models", "Models compared", folded="models" not in given),
        _second_group(AGAINST, "Another material", given),
        _second_group(CONTROL, "Relative index", given),
        control_group("moves", "Earlier read-outs", folded=MOVES.name not in given),
        control_group("limits", "Adequacy limits", folded=True),
        control_group("bootstrap", "Bootstrap", folded=True),
    ]
    said = html.Div(_WAITING, id=ANSWER, **attributes(aria_live="polite"))
    preview = html.Section([html.H2("The first two pages"), said], className="card preview")
    form = report_view.cover_form(one(clean_query(given), "study"))
    downloads = [
        html.H2("Download"),
        html.Div(id="length"),
        html.Div(id="confirmation"),
        html.Div(id="status", className="status"),
        html.Div(report_view.download_buttons(False), id="downloads"),
    ]
    cards = [
        html.Section(downloads, className="card"),
        html.Section([html.H2("In your words"), *form], className="card"),
    ]
    desk = html.Div([preview, html.Div(cards, className="desk")], className="report")
    return study_page("report", given, groups, [desk])


def respond(query: Query, resting: bool) -> Reply:
    try:
        study, query, patch = question_controls.whole_question(query, standards=True)
        model = model_named(one(query, "model"))
    except AddtError as error:
        return _shown([message(str(error))])
    completion = control_completion(query)
    query, patch = question_controls.patched(query, completion), patch | completion
    try:
        reply, fit = _reported(query, resting)
    except AddtError as error:
        reply, fit = _shown([message(str(error)), *error_remedies([error])]), None
    options = censoring_controls(study, query) + model_controls(model, fit, query)
    parts = [
        content("confirmation", report_view.confirmation(study, query)),
        *control_parts("question", question_controls.question_controls(study, query)),
        *control_parts("model", [model_control(study, model, standards=True)]),
        *control_parts("options", options),
        *control_parts("further", question_controls.further_group_controls(study, query)),
        *control_parts("models", [included_control(study, query)]),
        *control_parts("moves", [option_control(MOVES, query)] * (model.name not in STANDARDS)),
        AGAINST.part(query),
        *control_parts("against-material", AGAINST.own_controls(query)),
        CONTROL.part(query),
        *control_parts("control-material", control_material_controls(query)),
        *control_parts("length", [report_view.length_control(query)]),
        *control_parts("limits", limit_controls(query)),
        *what_if_parts(study, query, fit),
        *control_parts("bootstrap", question_controls.bootstrap_controls(query)),
    ]
    return Reply([*reply.parts, *parts], patch, reply.busy)


def _reported(query: Query, resting: bool) -> tuple[Reply, Fit | None]:
    contents, status = follow_report(query, resting)
    if contents is None:
        return _shown(_WAITING, report_view.work_view(status), busy=status.busy), None
    own = contents.answered.get("") or contents.answered.get(study_in(query).property_name)
    fit = own.inference.fit if own else None
    if is_finished(status):
        ready = not unconfirmed(query) and not unconfirmed_properties(query)
        return _shown(report_view.first_pages(contents), ready=ready), fit
    said = report_view.answer_so_far(contents)
    return _shown(said, report_view.work_view(status), busy=status.busy), fit


def _shown(
    said: Sequence[Component],
    status: Sequence[Component] = (),
    ready: bool = False,
    busy: bool = False,
) -> Reply:
    buttons = content("downloads", report_view.download_buttons(ready))
    return Reply([content(ANSWER, said), content("status", status), buttons], busy=busy)


def _second_group(second: SecondStudy, title: str, given: Mapping[str, object]) -> Component:
    folded = not second.is_chosen(clean_query(given))
    return control_group(second.setting, title, f"{second.setting}-material", folded=folded)


live.register("report", respond)
