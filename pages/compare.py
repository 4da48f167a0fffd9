"""Compare: every suitable model's answer side by side, and what the answer depends on."""

import dash
from dash import html
from dash.development.base_component import Component

from addt_core.analysis.comparison.materials import AGAINST_OPTIONS, their_request, time_factor
from addt_core.data.study import Study
from addt_core.errors import AddtError
from addt_core.web import live, question_controls
from addt_core.web.answer_card import guesses_view
from addt_core.web.compare import controls as compare_controls
from addt_core.web.compare import view as compare_view
from addt_core.web.controls import control_parts
from addt_core.web.exhibit_cards import exhibit_card
from addt_core.web.live import ANSWER, Reply, content
from addt_core.web.page_work import comparison_so_far, request_in
from addt_core.web.remedies import scale_remedies
from addt_core.web.second_study import AGAINST
from addt_core.web.study_page import control_group, first_screen, further_group, study_page
from addt_core.web.url_state import Query
from addt_core.web.what_if_group import what_if_group, what_if_parts
from addt_core.web.widgets import message

dash.register_page(
    __name__, path="/compare", name="Compare", title="Compare · ADDT Workbench", order=4
)


def layout(**given: object) -> Component:
    groups = [
        control_group("question", "Question"),
        further_group(given),
        what_if_group(given),
        control_group("models", "Models"),
        control_group(AGAINST.setting, "Compare with another material", "against-material"),
        control_group("bootstrap", "Bootstrap", folded=True),
    ]
    plots = [exhibit_card(key, title) for key, title in compare_view.MAIN_PANELS.items()]
    first = first_screen(plots)
    findings = html.Section(id=compare_view.FINDINGS, className="card")
    more = html.Div(id=compare_view.MORE, className="exhibits")
    return study_page("compare", given, groups, [first, findings, more])


def respond(query: Query, resting: bool) -> Reply:
    try:
        study, query, patch = question_controls.whole_question(query, standards=True)
        models = compare_controls.models_controls(study, query)
    except AddtError as error:
        return _refused(error)
    try:
        reply = _compared(study, query, resting)
    except AddtError as error:
        reply = _refused(error)
    controls = [
        *control_parts("question", question_controls.question_controls(study, query)),
        *control_parts("models", models),
        AGAINST.part(query),
        *control_parts("against-material", AGAINST.own_controls(query)),
        *control_parts("further", question_controls.further_group_controls(study, query)),
        *what_if_parts(study, query),
        *control_parts("bootstrap", question_controls.bootstrap_controls(query)),
    ]
    return Reply([*reply.parts, *controls], patch, reply.busy)


def _compared(study: Study, query: Query, resting: bool) -> Reply:
    request, against, said = request_in(query, AGAINST_OPTIONS), None, []
    try:
        if other := AGAINST.study(query):
            time_factor(study, other)
            their_request(study, other, request)
        against = other
    except AddtError as error:  # which need not keep back this study's own comparison
        said.append(message(f"The other material is left out. {error}", "warning"))
    names = compare_controls.chosen_models(study, query)
    comparison, status = comparison_so_far(study, request, query, resting, names, against)
    line = [
        *said,
        *guesses_view(query),
        *compare_view.warnings_badge(comparison),
        *scale_remedies(entry.inference.evidence for entry in comparison.answered),
        *compare_view.work_view(comparison, status),
    ]
    parts = [*compare_view.comparison_parts(comparison, status), content("status", line)]
    return Reply(parts, busy=status.busy)


def _refused(error: AddtError) -> Reply:
    said = [content(ANSWER, message(str(error))), content("status", [])]
    return Reply([*said, *compare_view.blank_parts()])


live.register("compare", respond)
