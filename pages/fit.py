"""Fit: pick a model, move the sliders, and read the life with its bands."""

from dataclasses import replace

import dash
from dash import html
from dash.development.base_component import Component

from addt_core.analysis.answer import Answer
from addt_core.analysis.pipeline import answer_for, product_answer_for
from addt_core.analysis.request import Request
from addt_core.analysis.runner import UnfinishedError
from addt_core.data.study import Study
from addt_core.errors import AddtError
from addt_core.models.interface import Fit
from addt_core.models.registry import STANDARDS, model_named
from addt_core.service.engine import PageRunner, Status, work_key
from addt_core.web import live, question_controls
from addt_core.web.answer_card import (
    answer_view,
    bands_view,
    guesses_view,
    other_guesses,
    product_view,
)
from addt_core.web.controls import control_parts
from addt_core.web.exhibit_cards import exhibit_card
from addt_core.web.extrapolation_controls import (
    allowance_controls,
    what_if_controls,
    with_prior_control,
)
from addt_core.web.fit.check_card import check_card, with_check
from addt_core.web.fit.copy_as import copy_as
from addt_core.web.fit.view import MORE, fit_parts, unfitted_parts
from addt_core.web.live import ANSWER, Part, Reply, content
from addt_core.web.opened import study_in
from addt_core.web.option_controls import censoring_controls, model_control, model_controls
from addt_core.web.page_work import each_property, model_request_in, page_runner
from addt_core.web.properties import whole_study
from addt_core.web.remedies import error_remedies, scale_remedies
from addt_core.web.study_page import control_group, first_screen, further_group, study_page
from addt_core.web.unfinished import fitting_line, unfinished_view
from addt_core.web.url_state import Query, one
from addt_core.web.widgets import message

dash.register_page(__name__, path="/fit", name="Fit", title="Fit · ADDT Workbench", order=3)


def layout(**given: object) -> Component:
    groups = [
        control_group("question", "Question"),
        further_group(given),
        control_group("model", "Model", "options"),
        control_group("bootstrap", "Bootstrap", folded=True),
    ]
    plots = [
        exhibit_card("paths", "Degradation paths"),
        exhibit_card("quantiles", "Quantile curves"),
    ]
    first = first_screen(plots)
    return study_page(
        "fit", given, groups, [first, check_card(), html.Div(id=MORE, className="exhibits")]
    )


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
        if each := each_property(study, query, model_request_in):
            reply, fit = _together(study.property_name, each, runner, query)
        else:
            fit = runner.fit(study, request)
            reply = _fitted(answer_for(study, request, runner), request, runner.status, query)
    except UnfinishedError:
        status = runner.status
        reply = replace(_unfitted(study, unfinished_view(status, model.title)), busy=status.busy)
    except AddtError as error:
        reply = _unfitted(study, [message(str(error)), *error_remedies([error])])
    further = question_controls.further_controls(study, query)
    further += question_controls.initial_controls(study, query)
    further += what_if_controls(fit, query) + allowance_controls(study, query)
    asked = question_controls.question_controls(study, query)
    if fit and not fit.has_distribution:
        asked = [control for control in asked if control.setting != "quantile"]
    bootstrap = question_controls.bootstrap_controls(query)
    if model.name in STANDARDS:  # its steps are fixed, so little else applies
        further = [each for each in further if each.setting in (*query, "initial")]
        bootstrap = bootstrap if fit and fit.study.kind == "repeated" else []
    controls = [
        *control_parts("question", asked),
        *control_parts("model", [model_control(study, model, standards=True)]),
        *control_parts(
            "options",
            censoring_controls(study, query)
            + with_prior_control(model_controls(model, fit, query), query),
        ),
        *control_parts("further", further),
        *control_parts("bootstrap", bootstrap),
    ]
    return with_check(Reply([*reply.parts, *controls], patch, reply.busy), fit, request, query)


def _fitted(found: Answer, request: Request, status: Status, query: Query) -> Reply:
    parts = [content(ANSWER, answer_view(found)), _status(found, {"": request}, status, query)]
    return Reply(parts + fit_parts(found, status.key), busy=status.busy)


def _together(
    shown: str, requests: dict[str, Request], runner: PageRunner, query: Query
) -> tuple[Reply, Fit | None]:
    """The answer for all the properties, above the plots of the one that is shown."""
    whole = whole_study(query)
    product = product_answer_for(whole, requests, runner)
    status, own = runner.status, product.answered.get(shown)
    said = content(ANSWER, product_view(product, shown))
    parts = [said, _status(own or product, requests, status, query)]
    if own is None:
        return Reply(parts + unfitted_parts(study_in(query)), busy=status.busy), None
    fit = runner.fit(whole.of_property(shown), requests[shown])
    return Reply(parts + fit_parts(own, status.key, product), busy=status.busy), fit


def _status(found: Answer, requests: dict[str, Request], status: Status, query: Query) -> Part:
    line = guesses_view(query) + other_guesses(query)
    if not found.procedure:
        line += scale_remedies([found.inference.evidence])
    if not found.procedure or found.beside or status.progress:
        line += fitting_line(status) or bands_view(status, next(iter(requests.values())))
    # The copy gives what the page shows, which has no intervals once their bootstrap has stopped.
    if status.progress is not None and not status.busy:
        requests = {name: request.but(bootstrap=0) for name, request in requests.items()}
    return content("status", [*line, copy_as(query, requests)])


def _unfitted(study: Study, said: list[Component]) -> Reply:
    return Reply([content(ANSWER, said), content("status", []), *unfitted_parts(study)])


live.register("fit", respond)
