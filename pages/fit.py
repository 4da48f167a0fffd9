"""Fit: pick a model, move the sliders, and read the life with its bands."""

from dataclasses import replace

import dash
from dash import html
from dash.development.base_component import Component

from addt_core.analysis.question import INDEX_HOURS, TEST_AT
from addt_core.analysis.runner import UnfinishedError
from addt_core.data.study import Study
from addt_core.errors import AddtError
from addt_core.models.interface import Fit, Model
from addt_core.models.registry import STANDARDS, model_named
from addt_core.service.engine import Status, work_key
from addt_core.web import live, question_controls
from addt_core.web.answer_card import bands_view, guesses_view, headline_view, other_guesses
from addt_core.web.controls import Control, control_parts
from addt_core.web.extrapolation_controls import with_prior_control
from addt_core.web.fit import stage
from addt_core.web.fit.answers import PageAnswer, page_answer
from addt_core.web.fit.check_card import check_card, with_check
from addt_core.web.fit.copy_as import copy_as
from addt_core.web.fit.findings import findings_view
from addt_core.web.fit.other_models import other_models, work_view
from addt_core.web.fit.pin import pin_button, pin_in, pin_view
from addt_core.web.fit.view import MORE, fit_parts, unfitted_parts
from addt_core.web.live import ANSWER, Part, Reply, content
from addt_core.web.option_controls import censoring_controls, model_control, model_controls
from addt_core.web.page_work import model_request_in, page_runner
from addt_core.web.properties import together, whole_study
from addt_core.web.remedies import error_remedies
from addt_core.web.study_page import control_group, folded_group, study_page
from addt_core.web.unfinished import fitting_line, unfinished_view
from addt_core.web.url_state import Query, one
from addt_core.web.what_if_group import what_if_group, what_if_parts
from addt_core.web.widgets import message

dash.register_page(__name__, path="/fit", name="Fit", title="Fit · ADDT Workbench", order=3)

_MORE = ("at", "index_hours", "initial", "show_in")


def layout(**given: object) -> Component:
    groups = [
        control_group("question", "Question"),
        what_if_group(given),
        folded_group("further", "Units and more", given, _MORE),
        control_group("model", "Model", "options"),
        control_group("bootstrap", "Bootstrap", folded=True),
    ]
    results = [stage.first_screen(), html.Div(id=MORE, className="exhibits"), check_card()]
    return study_page("fit", given, groups, results)


def respond(query: Query, resting: bool) -> Reply:
    try:
        study, query, patch = question_controls.whole_question(query, standards=True)
        model = model_named(one(query, "model"))
    except AddtError as error:
        return Reply([content(ANSWER, message(str(error)))])
    fit = request = None
    try:
        request = model_request_in(query)
        runner = page_runner(query, work_key(request, study), resting)
        fit = None if together(study, query) else runner.fit(study, request)
        found = page_answer(study, query, runner)
        if found.product and found.own:
            fit = runner.fit(whole_study(query).of_property(found.shown), request)
        reply = _answered(study, found, runner.status, query, resting)
    except UnfinishedError:
        said = unfinished_view(runner.status, model.title)
        reply = _unanswered(study, said, query, resting, runner.status.busy)
    except AddtError as error:
        reply = _unanswered(study, [message(str(error)), *error_remedies([error])], query, resting)
    parts = [*reply.parts, *_control_parts(study, model, fit, query)]
    return with_check(Reply(parts, patch, reply.busy), fit, request, query)


def _answered(
    study: Study, found: PageAnswer, status: Status, query: Query, resting: bool
) -> Reply:
    others, pin = None, pin_in(query, resting, found.whole.inference.shown)
    if one(query, stage.STEP) == stage.COMPARISON.name and not found.whole.procedure:
        others = other_models(study, query, resting)
    line = _status_line(found, status, query) + (work_view(others.status) if others else [])
    # The copy gives what the page shows, which has no intervals once their bootstrap has stopped.
    requests = found.requests
    if status.progress is not None and not status.busy:
        requests = {name: request.but(bootstrap=0) for name, request in requests.items()}
    parts = [
        content(ANSWER, [headline_view(found.headline)]),
        content("status", [*line, pin_button(query), copy_as(query, requests)]),
        content(stage.FINDINGS, findings_view(found, query, pin)),
        *(fit_parts(found, status.key, query, pin, others) if found.own else unfitted_parts(study)),
    ]
    return Reply(
        parts, busy=any(each and each.busy for each in (status, pin, others and others.status))
    )


def _status_line(found: PageAnswer, status: Status, query: Query) -> list[Component]:
    answer, line = found.own or found.whole, guesses_view(query) + other_guesses(query)
    if not answer.procedure or answer.beside or status.progress:
        line += fitting_line(status) or bands_view(status, next(iter(found.requests.values())))
    return line


def _unanswered(
    study: Study, said: list[Component], query: Query, resting: bool, busy: bool = False
) -> Reply:
    pin = pin_in(query, resting)
    findings = content(stage.FINDINGS, [pin_view(pin, query)] if pin else [])
    parts = [content(ANSWER, said), content("status", []), findings, *unfitted_parts(study)]
    return Reply(parts, busy=busy or (pin is not None and pin.busy))


def _control_parts(study: Study, model: Model, fit: Fit | None, query: Query) -> list[Part]:
    asked = question_controls.question_controls(study, query)
    if fit and not fit.has_distribution:
        asked = [control for control in asked if control.setting != "quantile"]
    required = question_controls.requirement_controls(study, query)
    further = question_controls.further_controls(study, query)
    required += [c for c in further if c.setting == TEST_AT.name]
    further = [c for c in further if c not in required]
    further = [_on_request(c, query) if c.setting == INDEX_HOURS.name else c for c in further]
    further += question_controls.initial_controls(study, query)
    bootstrap = question_controls.bootstrap_controls(query)
    if model.name in STANDARDS:  # its steps are fixed, so little else applies
        required, further = (
            [each for each in group if each.setting in (*query, "initial")]
            for group in (required, further)
        )
        bootstrap = bootstrap if fit and fit.study.kind == "repeated" else []
    place = next(n for n, each in enumerate(asked) if each.setting in ("quantile", "level"))
    options = with_prior_control(model_controls(model, fit, query), query)
    return [
        *control_parts("question", [*asked[:place], *required, *asked[place:]]),
        *what_if_parts(study, query, fit),
        *control_parts("further", question_controls.unit_controls(study, query) + further),
        *control_parts("model", [model_control(study, model, standards=True)]),
        *control_parts("options", censoring_controls(study, query) + options),
        *control_parts("bootstrap", bootstrap),
    ]


def _on_request(index: Control, query: Query) -> Control:
    """Here the thermal index is given only once its life is typed."""
    value = index.value if index.setting in query else None
    return replace(
        index, label="Thermal index for", value=value, unit="h", placeholder="e.g. 20,000"
    )


live.register("fit", respond)
