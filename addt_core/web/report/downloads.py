"""The Report page's files, made from the fits and replicates that the server already has."""

from typing import Any

import dash
import flask

from addt_core.analysis.proposals import propose_model
from addt_core.analysis.request import Request
from addt_core.analysis.runner import UnfinishedError
from addt_core.data.study_file import SUFFIX
from addt_core.errors import OptionError
from addt_core.present.report.composing import WRITERS, document_of, file_of, font_warning
from addt_core.present.report.contents import (
    LONGEST,
    REPORT_OPTIONS,
    SECOND_OPTIONS,
    Contents,
    Cover,
    SecondMaterial,
    check_complete,
    check_others,
    contents_for,
)
from addt_core.present.report.product import ProductContents, product_contents
from addt_core.service.engine import Status, work_key
from addt_core.web.answer_card import GUESSES
from addt_core.web.attachments import answered, attachment, download, refusal
from addt_core.web.compare.controls import chosen_models
from addt_core.web.context import workbench
from addt_core.web.fit.copy_as import origin_of
from addt_core.web.opened import study_in
from addt_core.web.page_work import each_property, page_runner, request_in
from addt_core.web.properties import unconfirmed_properties, whole_study
from addt_core.web.question_controls import patched
from addt_core.web.second_study import AGAINST, CONTROL, SecondStudy
from addt_core.web.thermal.controls import empty_boxes
from addt_core.web.url_state import Query, checked_query, every, one

STUDY_FILE = SUFFIX.removeprefix(".")
BRIEF = "brief"

_SECOND = (AGAINST, CONTROL)


def install(app: dash.Dash) -> None:
    route = f"{app.config.routes_pathname_prefix}_live/report/file"
    app.server.add_url_rule(route, "report", lambda: answered(_download), methods=["POST"])


def follow_report(
    query: Query, resting: bool = True
) -> tuple[Contents | ProductContents | None, Status]:
    """Starts whatever work is missing. The contents are None until the answer has been fitted, and
    whole once `is_finished`."""
    study = study_in(query)
    models: Query = {"models": chosen_models(study, query)}
    others = {each.setting: other for each in _SECOND if (other := _material(each, query))}
    unasked = [o.name for o in SECOND_OPTIONS if o.name.partition("_")[0] not in others]
    unused = dict.fromkeys(unasked) | (empty_boxes(query) if CONTROL.setting in others else {})

    def request_of(own: Query) -> Request:
        own = patched({"model": propose_model(study).name} | own | models, unused)
        check_others(asked := request_in(own, REPORT_OPTIONS), others)
        check_complete(study, asked.question)
        return asked

    request, origin, proposed = request_of(query), origin_of(query), "model" not in query
    studies = [study, *(other.study for other in others.values())]
    runner = page_runner(query, work_key(request.but(model=None), *studies), resting, False)
    try:
        if each := each_property(study, query, request_of):
            return product_contents(
                whole_study(query), each, runner, origin, proposed, others
            ), runner.status
    except UnfinishedError:
        return None, runner.status
    contents = contents_for(study, request, runner, origin, proposed, others)
    return None if contents.is_waiting else contents, runner.status


def _material(second: SecondStudy, query: Query) -> SecondMaterial | None:
    study = second.study(query)
    return SecondMaterial(study, origin_of(second.query(query))) if study else None


def is_brief(query: Query) -> bool:
    return one(query, BRIEF) == "yes"


def is_finished(status: Status) -> bool:
    """A fit that was cancelled would leave its model out of the comparison."""
    return not (status.busy or status.fit_cancelled) and status.progress is None


def unconfirmed(query: Query) -> list[str]:
    """The settings that are still the page's guesses."""
    return [name for name in GUESSES if name in every(query, "guessed")]


def _download(asked: dict[str, Any]) -> flask.Response:
    query, kind = checked_query(asked.get("settings")), str(asked.get("format"))
    study = study_in(query)
    if kind == STUDY_FILE:
        return download(workbench().study_file(one(query, "study")), study.name + SUFFIX)
    if kind not in WRITERS:
        return refusal(f"A report comes as one of: {', '.join(WRITERS)}.", 400)
    if names := [GUESSES[name] for name in unconfirmed(query)]:
        raise OptionError(f"A report cannot rest on a guess. Confirm the {' and '.join(names)}.")
    if others := unconfirmed_properties(query):
        raise OptionError(f"A report cannot rest on a guess. Confirm those for {others[0]}.")
    cover = Cover(**{name: asked.get(name) or "" for name in LONGEST})
    contents, status = follow_report(query)
    if contents is None or not is_finished(status):
        return refusal("The intervals and the comparison are not finished. Try again soon.", 409)
    document = document_of(contents, cover, is_brief(query))
    name = cover.title.strip() or f"{study.title} {'brief' if is_brief(query) else 'report'}"
    warning = font_warning(document) if kind == "pdf" else ""
    return attachment(file_of(document, kind), name[:120], kind, warning)
