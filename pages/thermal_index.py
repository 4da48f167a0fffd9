"""Thermal index: each model's index and lower bound, the relative index, and test adequacy."""

import dash
from dash import ALL, Input, Output, State, dcc, html
from dash.development.base_component import Component

from addt_core.analysis.thermal.relative_index import (
    CONTROL_INDEX,
    OBSTACLES,
    control_request,
)
from addt_core.data.study import Study
from addt_core.data.units import TIME_UNITS, hours_in
from addt_core.errors import AddtError
from addt_core.models.interface import Model
from addt_core.models.registry import model_named
from addt_core.service import changes
from addt_core.service.indices import Rater, Rating
from addt_core.web import live, question_controls
from addt_core.web.answer_card import guesses_view
from addt_core.web.context import workbench
from addt_core.web.controls import control_parts
from addt_core.web.exhibit_cards import exhibit_card
from addt_core.web.live import ANSWER, Reply, content
from addt_core.web.opened import study_in
from addt_core.web.option_controls import censoring_controls, model_control, model_controls
from addt_core.web.second_study import CONTROL
from addt_core.web.study_page import control_group, first_screen, study_page
from addt_core.web.thermal import controls as thermal_controls
from addt_core.web.thermal import view as thermal_view
from addt_core.web.thermal.view import ADEQUACY, END_POINTS, GRAPH, RELATIVE
from addt_core.web.url_state import Query, clean_query, every, link_to, one, query_in
from addt_core.web.what_if_group import what_if_group, what_if_parts
from addt_core.web.widgets import attributes, empty_state, message

PATH = "/thermal-index"

dash.register_page(
    __name__, path=PATH, name="Thermal index", title="Thermal index · ADDT Workbench", order=5
)


def layout(**given: object) -> Component:
    if obstacle := _obstacle(clean_query(given)):
        return obstacle
    groups = [
        control_group("question", "Question"),
        control_group(CONTROL.setting, "Relative index: the control", "control-material"),
        what_if_group(given),
        control_group("limits", "Adequacy limits", folded=True),
        control_group("model", "Leading model", "options", folded=True),
        control_group("bootstrap", "Bootstrap", folded=True),
    ]
    main = [exhibit_card(GRAPH, "Thermal endurance graph"), _card(ADEQUACY, "Test adequacy")]
    relative = html.Section(id=RELATIVE, className="card", **attributes(aria_live="polite"))
    results = [relative, first_screen(main), exhibit_card(END_POINTS, "End-point times", "table")]
    return study_page("thermal-index", given, groups, results)


def respond(query: Query, resting: bool) -> Reply:
    try:
        study, query, patch = question_controls.whole_question(query)
        model = model_named(one(query, "model"))
    except AddtError as error:
        return _refused(error)
    control = thermal_controls.control_completion(query)
    query, patch, fit = question_controls.patched(query, control), patch | control, None
    try:
        reply, leading = _indexed(study, model, query, resting)
        fit = leading.inference.fit if leading.inference else None
    except AddtError as error:
        reply = _refused(error)
    options = censoring_controls(study, query) + model_controls(model, fit, query)
    controls = [
        *control_parts("question", thermal_controls.index_controls(study, query)),
        CONTROL.part(query),
        *control_parts("control-material", thermal_controls.control_material_controls(query)),
        *control_parts("limits", thermal_controls.limit_controls(query)),
        *control_parts("model", [model_control(study, model)]),
        *control_parts("options", options + question_controls.initial_controls(study, query)),
        *what_if_parts(study, query),
        *control_parts("bootstrap", question_controls.bootstrap_controls(query)),
    ]
    return Reply([*reply.parts, *controls], patch, reply.busy)


@dash.callback(
    Output("time-unit-given", "href"),
    Output("time-unit-refusal", "children"),
    Input({"time_unit": ALL}, "n_clicks"),
    State("time-unit-given", "search"),
    prevent_initial_call=True,
)
def declare_time_unit(clicks: list[int | None], search: str) -> tuple[object, object]:
    """Saves the unit with the study, as the Data page would, and opens the page again."""
    if not any(clicks):
        return dash.no_update, dash.no_update
    query, unit = query_in(str(search)), dash.ctx.triggered_id["time_unit"]
    try:
        base = workbench().saved(one(query, "study"))
        change = changes.answered(base.manifest, {"time_unit": unit}, "Stated the unit of time")
        saved = workbench().revise(base, change)
    except AddtError as error:
        return dash.no_update, message(str(error))
    return link_to(PATH, query | {"study": saved.id, "visit": str(saved.revision)}), None


def _indexed(study: Study, model: Model, query: Query, resting: bool) -> tuple[Reply, Rating]:
    request = thermal_controls.index_request(query)
    rater = Rater(workbench().engine, every(query, "cancelled"), resting)
    ratings = rater.candidates(study, request)
    leading = next(rating for rating in ratings if rating.model is model)
    parts = thermal_view.index_parts(ratings, model, query)
    try:
        control, known = None, CONTROL_INDEX.parse(query.get(CONTROL_INDEX.name))
        if other := CONTROL.study(query):
            control = rater.control(other, control_request(study, other, request))
            ratings = [*ratings, control]
        relative = thermal_view.relative_view(leading, control, known)
    except AddtError as error:
        relative = [message(str(error))]
    status = guesses_view(query, unseen=["use"] * (len(study.stresses) == 1))
    status += thermal_view.work_view(ratings, request)
    parts += [content(RELATIVE, relative), content("status", status)]
    return Reply(parts, busy=any(rating.is_busy for rating in ratings)), leading


def _refused(error: AddtError) -> Reply:
    said = [content(ANSWER, message(str(error))), content("status", []), content(RELATIVE, [])]
    return Reply([*said, *thermal_view.blank_parts()])


def _card(element: str, title: str) -> html.Section:
    return html.Section([html.H2(title), html.Div(id=element)], className="card exhibit")


def _obstacle(query: Query) -> Component | None:
    """What the page shows instead, for a study that has no index as it stands."""
    try:
        study = study_in(query)
    except AddtError:
        return None  # `study_page` says why
    heated = any(stress.relation == "arrhenius" for stress in study.stresses)
    if heated and study.time_unit is None:
        if refusal := workbench().store.refusal(one(query, "study")):
            return empty_state("No thermal index", f"The file names no unit of time. {refusal}")
        buttons = [
            html.Button(unit.plural.capitalize(), id={"time_unit": key}, className="button")
            for key, unit in TIME_UNITS.items()
            if unit.hours
        ]
        asking = [html.Div(buttons, className="unit-choices"), html.Div(id="time-unit-refusal")]
        return empty_state(
            f"What is the unit of “{study.time_quantity.column}”?",
            f"A thermal index is defined in hours, and the file names no unit. Its times run to "
            f"{study.time.max():,.6g}. Your answer is saved with the study.",
            html.Div([*asking, dcc.Location(id="time-unit-given", refresh=True)]),
        )
    if not heated or hours_in(study.time_unit) is None:
        back = dcc.Link("Go to Fit", link_to("/fit", query), className="button")
        return empty_state("No thermal index", f"This study {OBSTACLES['not-applicable']}.", back)
    return None


live.register("thermal-index", respond)
