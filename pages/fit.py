"""Fit: pick a model, move the sliders, and read the life with its bands."""

from dataclasses import replace

import dash
from dash import html
from dash.development.base_component import Component

from addt_core.analysis.answer import answer
from addt_core.analysis.inference import infer
from addt_core.analysis.question import BOOTSTRAP, SEED, question_from
from addt_core.data.study import Study
from addt_core.errors import AddtError
from addt_core.models.interface import Fit
from addt_core.models.registry import model_named
from addt_core.web import live, question_controls
from addt_core.web.answer_card import answer_view, bands_view, compiling_view, guesses_view
from addt_core.web.context import workbench
from addt_core.web.controls import control_parts
from addt_core.web.exhibit_cards import exhibit_card
from addt_core.web.fit.check_card import check_card, with_check
from addt_core.web.fit.copy_as import copy_as
from addt_core.web.fit.view import MORE, fit_parts, unfitted_parts
from addt_core.web.live import ANSWER, Part, Reply, content
from addt_core.web.option_controls import censoring_controls, model_control, model_controls
from addt_core.web.remedies import error_remedies, scale_remedies
from addt_core.web.study_page import control_group, first_screen, further_group, study_page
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
    engine = workbench().engine
    try:
        study, query, patch = question_controls.whole_question(query)
        model = model_named(one(query, "model"))
    except AddtError as error:
        return Reply([content(ANSWER, message(str(error)))])
    fit = None
    if not engine.compiler.is_ready(model.name):
        reply = replace(_unfitted(study, compiling_view(model.title)), busy=True)
    else:
        try:
            fit = engine.fit(study, model, query)
            reply = _fitted(fit, query, resting)
        except AddtError as error:
            reply = _unfitted(study, [message(str(error)), *error_remedies([error])])
    further = question_controls.further_controls(study, query)
    further += question_controls.initial_controls(study, query)
    asked = question_controls.question_controls(study, query)
    if fit and not fit.has_distribution:
        asked = [control for control in asked if control.setting != "quantile"]
    controls = [
        *control_parts("question", asked),
        *control_parts("model", [model_control(study, model)]),
        *control_parts(
            "options", censoring_controls(study, query) + model_controls(model, fit, query)
        ),
        *control_parts("further", further),
        *control_parts("bootstrap", question_controls.bootstrap_controls(query)),
    ]
    return with_check(Reply([*reply.parts, *controls], patch, reply.busy), fit, query)


def _fitted(fit: Fit, query: Query, resting: bool) -> Reply:
    question = question_from(question_controls.analysis_settings(query))
    count, seed = (option.parse(query.get(option.name)) for option in (BOOTSTRAP, SEED))
    bands = workbench().engine.bands(fit, count, seed, one(query, "cancelled"), question.interval)
    # Where bands are slow to work out, the estimate follows the slider and they come after.
    deferred = fit.slow_to_evaluate and not resting and bands.replicates is not None
    found = answer(infer(fit, None if deferred else bands.replicates, question))
    status = guesses_view(query) + scale_remedies([fit]) + bands_view(bands, question.interval)
    status.append(copy_as(model_named(fit.model), query))
    parts: list[Part] = [content(ANSWER, answer_view(found)), content("status", status)]
    return Reply(parts + fit_parts(found, bands.key), busy=bands.is_running or deferred)


def _unfitted(study: Study, said: list[Component]) -> Reply:
    return Reply([content(ANSWER, said), content("status", []), *unfitted_parts(study)])


live.register("fit", respond)
