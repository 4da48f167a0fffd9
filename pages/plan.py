"""Plan: try test plans before an oven is switched on."""

from dataclasses import replace

import dash
from dash import dcc, html
from dash.development.base_component import Component

from addt_core.analysis.pipeline import inference_for
from addt_core.analysis.planning.candidates import starting_plan
from addt_core.analysis.planning.courses import next_pulls
from addt_core.analysis.planning.plans import plan_of
from addt_core.analysis.runner import UnfinishedError
from addt_core.data.study import Study
from addt_core.errors import AddtError
from addt_core.models.interface import Model
from addt_core.models.registry import model_named
from addt_core.present import moves
from addt_core.service.engine import PageRunner, work_key
from addt_core.web import live, question_controls
from addt_core.web.answer_card import answer_card
from addt_core.web.context import workbench
from addt_core.web.controls import control_parts
from addt_core.web.exhibit_cards import exhibit_card
from addt_core.web.fit.save_analysis import save_analysis
from addt_core.web.leaving_out_controls import leaving_out_controls
from addt_core.web.live import Reply
from addt_core.web.option_controls import model_control, model_controls, options_by_model
from addt_core.web.page_work import model_request_in, page_runner
from addt_core.web.planning import settings, source, view
from addt_core.web.planning.grid import grid_card, grid_parts
from addt_core.web.planning.suggestion_card import suggestion_card
from addt_core.web.properties import TOGETHER
from addt_core.web.question_controls import patched
from addt_core.web.study_page import control_group, study_page
from addt_core.web.unfinished import compiling_view, unfinished_view
from addt_core.web.url_state import Query, clean_query, link_to, one
from addt_core.web.widgets import message

dash.register_page(__name__, path="/plan", name="Plan", title="Plan · ADDT Workbench", order=6)


def layout(**given: object) -> Component:
    query = clean_query(given)
    simulation = control_group("simulation", "Simulation", folded=True)
    if "study" in query:
        other = html.Div(dcc.Link("Plan from planning values instead", link_to("/plan")))
        groups = [
            control_group("test", "Test"),
            control_group("question", "Question"),
            control_group("aim", "Requirement and index"),
            control_group("model", "Model taken as the truth", "options"),
            control_group(
                "readings", "Readings used", folded=not {"until", "without_oven"} & set(query)
            ),
        ]
        return study_page("plan", given, [*groups, simulation, other], _results())
    studies = dcc.Link("open a study", link_to("/"))
    afresh = dcc.Link("start afresh", link_to("/plan", {"visit": "new"}))
    words: list[Component | str] = [
        "State what you expect, ",
        studies,
        " to plan from, or ",
        afresh,
        ".",
    ]
    about = html.P(words, className="caption")
    sidebar = [
        html.Div([html.H1("Plan a test"), about, save_analysis("plan", "")]),
        control_group("values", "Planning values"),
        control_group("doubts", "How well they are known"),
        control_group("aim", "Requirement and index"),
        control_group("test", "Schedule"),
        simulation,
    ]
    columns = [html.Div(sidebar, className="sidebar"), html.Div(_results(), className="results")]
    return html.Div(
        [*columns, live.start("plan", query, options_by_model())], className="workspace"
    )


def _results() -> list[Component]:
    answer = answer_card("Simulating…", "planned")
    example = [exhibit_card(view.EXAMPLE, view.TITLES[view.EXAMPLE]), html.Span(id=view.ANOTHER)]
    columns = [
        html.Div([grid_card(), suggestion_card()], className="plan-column"),
        html.Div(example, className="plan-example"),
    ]
    first = html.Div(columns, className="exhibits")
    more = [
        exhibit_card(view.LOOKS, "The pulls to come", "table"),
        exhibit_card(view.COMPARISON, "Plans side by side", "table"),
        exhibit_card(view.OVENS, "Ovens", "table"),
        exhibit_card(view.ESTIMATES, view.TITLES[view.ESTIMATES]),
        exhibit_card(view.MOVES, moves.TITLE),
    ]
    return [
        html.Div([answer, first], className="first-screen"),
        html.Div(more, className="exhibits planned"),
    ]


def respond(query: Query, resting: bool) -> Reply:
    try:
        reply = _from_study(query, resting) if "study" in query else _from_values(query, resting)
    except AddtError as error:
        return _refused(error)
    controls = control_parts("simulation", source.simulation_controls(query))
    return replace(reply, parts=[*reply.parts, *controls])


def _from_study(query: Query, resting: bool) -> Reply:
    study, query, patch = question_controls.whole_question(query)
    patch |= settings.from_remaining(query, study)
    query = patched(query, patch)
    start = next_pulls if settings.is_under_way(query) else plan_of
    plans = settings.completion(query, start(_analysed(study, query)), automatic=False)
    query, patch = patched(query, plans), patch | plans
    model, fit = model_named(one(query, "model")), None
    try:
        request = model_request_in(query)
        runner = page_runner(query, work_key(request, study), resting)
        fit = runner.fit(study, request)
        truth, lot = fit, None
        if len(study.lot_names) > 1:
            found = inference_for(study, request.but(bootstrap=0), runner)
            truth, lot = found.fit, found.question.lot
        reply = view.plans_reply(source.basis_in(truth, query, lot), query, resting)
    except UnfinishedError:
        said = unfinished_view(runner.status, model.title)
        reply = Reply(view.blank_parts(said), busy=runner.status.busy)
    except AddtError as error:
        reply = _refused(error, *grid_parts(study, query))
    asked = question_controls.question_controls(study, query)
    asked = [each for each in asked if each.setting != TOGETHER]
    aim = source.aim_controls(study, query) + question_controls.initial_controls(study, query)
    controls = [
        *control_parts("test", source.test_controls(study, query)),
        *control_parts("question", asked + question_controls.unit_controls(study, query)),
        *control_parts("readings", leaving_out_controls(study, query)),
        *control_parts("aim", aim),
        *control_parts("model", [model_control(study, model)]),
        *control_parts("options", model_controls(model, fit, query)),
    ]
    return Reply([*reply.parts, *controls], patch, reply.busy)


def _analysed(study: Study, query: Query) -> Study:
    """Without what is left out. If that cannot be, the fit says why."""
    try:
        return PageRunner(workbench().engine).analysed(study, model_request_in(query))
    except AddtError:
        return study


def _from_values(query: Query, resting: bool) -> Reply:
    patch = source.values_completion(query)
    query = patched(query, patch)
    try:
        basis = source.basis_in(source.stated_truth(query), query)
        patch |= settings.completion(query, starting_plan(basis), automatic=True)
        query = patched(query, patch)
        reply = _compiling(model_named(basis.fit.model)) or view.plans_reply(basis, query, resting)
    except AddtError as error:
        reply = _refused(error)
    controls = control_parts("values", source.value_controls(query))
    controls += control_parts("doubts", source.doubt_controls(query))
    controls += control_parts("test", source.test_controls(None, query))
    controls += control_parts("aim", source.aim_controls(None, query))
    return Reply([*reply.parts, *controls], patch, reply.busy)


def _compiling(model: Model) -> Reply | None:
    if workbench().engine.compiler.is_ready(model.name):
        return None
    return Reply(view.blank_parts(compiling_view(model.title)), busy=True)


def _refused(error: AddtError, *parts: live.Part) -> Reply:
    return Reply([*view.blank_parts([message(str(error))]), *parts])


live.register("plan", respond)
