"""The card that looks for a better allocation. The setting `plan_suggest` names the plan that it
is for, so a change to the plan stops the work."""

from dataclasses import replace

from dash import html
from dash.development.base_component import Component

from addt_core.analysis.planning.basis import Basis
from addt_core.analysis.planning.plans import Plan
from addt_core.analysis.planning.suggestion import Suggestion, suggest
from addt_core.analysis.runner import UnfinishedError
from addt_core.present.planning.chances import cooler_sentence
from addt_core.present.planning.exhibits import plan_table
from addt_core.present.planning.words import suggestion_sentence
from addt_core.service.engine import PageRunner
from addt_core.service.keys import key_of
from addt_core.web.context import workbench
from addt_core.web.live import Reply, content
from addt_core.web.planning import settings
from addt_core.web.url_state import Query, one
from addt_core.web.widgets import attributes, message, patch_button, table

_ASKED = "plan_suggest"
_RESULT, _ACTION, _PROGRESS = "suggestion-result", "suggestion-action", "suggestion-progress"
_ABOUT = (
    "Tries the same specimens, duration and highest stress in other ways, with at least three "
    "ovens, and shows what a cooler one buys. Any gain is confirmed on fresh tests."
)
_ABOUT_REST = "Tries pulling what is left at other times. Any gain is confirmed on fresh tests."


def suggestion_card() -> Component:
    head = html.Div([html.H2("A better allocation"), html.Span(id=_ACTION)], className="card-head")
    result = html.Div(id=_RESULT, **attributes(aria_live="polite"))
    progress = html.Div(id=_PROGRESS, className="status")
    return html.Section([head, progress, result], id="suggestion", className="card check")


def suggestion_reply(basis: Basis | None, plan: Plan | None, query: Query, tests: int) -> Reply:
    about: list[Component] = [
        html.P(_ABOUT_REST if settings.is_under_way(query) else _ABOUT, className="soft")
    ]
    if basis is None or plan is None:
        return _reply(about)
    name, key = settings.shown_plan(query), key_of(basis.simulation, plan, tests)[:12]
    if one(query, _ASKED) != key:
        return _reply(about, patch_button(f"Improve plan {name}", {_ASKED: key}, "button"))
    runner = PageRunner(workbench().engine)
    try:
        return _found(suggest(basis, plan, name, tests, runner), basis, query)
    except UnfinishedError:
        stage = runner.status
        assert stage.progress is not None
        done, total = stage.progress.done, stage.progress.total
        if stage.progress.failure:
            again = patch_button("Try again", {_ASKED: key}, "button")
            return _reply([message(stage.progress.failure, "warning")], again)
        bar = html.Progress(value=str(done), max=total, **attributes(aria_label=stage.title))
        progress = [bar, html.Span(f"{stage.title}: {done:,} of {total:,}")]
        return replace(_reply(about, patch_button("Cancel", {_ASKED: None}), progress), busy=True)


def _found(suggestion: Suggestion, basis: Basis, query: Query) -> Reply:
    plan, action = suggestion.plan, None
    said = suggestion_sentence(suggestion, basis.under_way)
    view: list[Component] = [html.P(said, className="verdict" + " demonstrated" * bool(plan))]
    if plan is not None:
        view.append(table(plan_table(plan, basis.study)))
        action = _adopt(plan, query, "Add as plan", "button")
    if cooler := suggestion.cooler:
        other = cooler[1].plan != plan and _adopt(cooler[1].plan, query, "Try it as plan")
        view.append(html.P([cooler_sentence(*cooler, basis), " ", other or None], className="soft"))
    return _reply(view, action)


def _adopt(plan: Plan, query: Query, label: str, look: str = "link-button") -> Component:
    if (name := settings.free_name(query)) is None:
        return html.Span("Delete a plan to add this one.", className="caption")
    adopt = settings.written(query, name, settings.cells_of(plan))
    adopt |= {settings.SHOWN: name, settings.FOLLOWS: None}
    return patch_button(f"{label} {name}", adopt, look)


def _reply(
    result: list[Component], action: Component | None = None, progress: object = None
) -> Reply:
    return Reply([content(_RESULT, result), content(_ACTION, action), content(_PROGRESS, progress)])
