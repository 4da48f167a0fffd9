"""The Fit page's "Check this analysis". The setting `check` names the analysis that is being
checked, so a change to the analysis stops the work."""

from dataclasses import replace

from dash import html
from dash.development.base_component import Component

from addt_core.analysis.coverage_check import REPLICATES, TESTS, check_of
from addt_core.analysis.inference import is_withheld
from addt_core.analysis.planning.trials import Stage
from addt_core.analysis.request import Request
from addt_core.analysis.simulation import simulation_from
from addt_core.errors import AddtError
from addt_core.models.interface import Fit
from addt_core.models.standard import StandardFit
from addt_core.present.check_words import coverage_table, verdict
from addt_core.service.keys import key_of
from addt_core.service.simulations import Refinement, refine
from addt_core.web.context import workbench
from addt_core.web.live import Reply, content
from addt_core.web.url_state import Query, one
from addt_core.web.widgets import attributes, message, patch_button, table

_RESULT, _ACTION, _PROGRESS = "check-result", "check-action", "check-progress"
_MOST_READINGS = 20_000
_ABOUT = (
    f"Simulates {TESTS} tests of this study's design from this fit, analyses each as this one is, "
    "and counts how often the intervals hold the truth."
)


def check_card() -> Component:
    status = html.Div([html.Span(id=_PROGRESS, className="status"), html.Span(id=_ACTION)])
    return html.Section(
        [
            html.Div([html.H2("Check this analysis"), status], className="card-head"),
            html.Div(id=_RESULT, **attributes(aria_live="polite")),
        ],
        id="check",
        className="card check",
    )


def with_check(reply: Reply, fit: Fit | None, request: Request | None, query: Query) -> Reply:
    try:
        check = _check(fit, request, query)
    except AddtError:  # the answer card says why
        check = _check(None, None, query)
    return replace(reply, parts=[*reply.parts, *check.parts], busy=reply.busy or check.busy)


def _check(fit: Fit | None, request: Request | None, query: Query) -> Reply:
    if fit is None or request is None or is_withheld(fit):
        return _reply([html.P("There is no answer to check yet.", className="soft")])
    if isinstance(fit, StandardFit):
        return _reply([html.P("A procedure has no interval to check.", className="soft")])
    if len(fit.study) > _MOST_READINGS:
        text = f"The check takes studies of up to {_MOST_READINGS:,} readings."
        return _reply([html.P(text, className="soft")])
    simulation = simulation_from(fit, request.but(require=None, bootstrap=REPLICATES))
    key = key_of(simulation)[:12]
    stage = Stage("Checking", simulation, (None,), range(TESTS))
    state = refine(workbench().engine, stage, run=one(query, "check") == key)
    result = _result(state, request.question.level, request.question.interval, request.seed)
    start = {"check": key}
    if state.complete:
        return _reply(result)
    if state.progress is None:
        label = "Resume the check" if state.trials else "Run the check"
        return _reply(result, patch_button(label, start, "button"))
    if state.progress.failure:
        failure = message(state.progress.failure, "warning")
        return _reply([failure], patch_button("Try again", start, "button"))
    done = state.progress.done
    bar = html.Progress(value=str(done), max=TESTS, **attributes(aria_label="Checking"))
    progress = [html.Span(f"{done:,} of {TESTS:,} tests"), bar]
    return replace(_reply(result, patch_button("Cancel", {"check": None}), progress), busy=True)


def _result(state: Refinement, level: float, interval: str, seed: int) -> list[Component]:
    if state.trials is None:
        return [html.P(_ABOUT, className="soft")]
    check = check_of(state.trials.outcomes, level)
    said, good = verdict(check)
    lead = html.P(said, className="verdict" + " demonstrated" * good)
    if not state.complete:
        lead = html.P(f"After {check.tests:,} of {TESTS:,} tests:", className="soft")
    coverage = coverage_table(check)
    made = (
        f"{interval.capitalize()} intervals from {REPLICATES} replicates, in {check.tests:,} tests "
        f"simulated from this fit, seed {seed}. It cannot tell whether the model is the right one."
    )
    return [lead, table(coverage), html.P(f"{made} {coverage.caption}", className="caption")]


def _reply(
    result: list[Component], action: Component | None = None, progress: object = None
) -> Reply:
    parts = content(_RESULT, result), content(_ACTION, action), content(_PROGRESS, progress)
    return Reply(parts)
