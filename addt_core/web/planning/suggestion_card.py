"""The card that looks for a better allocation. The setting `plan_suggest` names the plan that it
is for, so a change to the plan stops the work."""

from dataclasses import replace

from dash import html
from dash.development.base_component import Component

from addt_core.analysis.planning.basis import Basis
from addt_core.analysis.planning.plans import Plan
from addt_core.analysis.planning.suggestion import Suggestion, suggest
from addt_core.analysis.runner import UnfinishedError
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
    "ovens. Any gain is confirmed on fresh tests."
)


def suggestion_card() -> Component:
    head = html.Div([html.H2("A better allocation"), html.Span(id=_ACTION)], className="card-head")
    result = html.Div(id=_RESULT, **attributes(aria_live="polite"))
    progress = html.Div(id=_PROGRESS, className="status")
    return html.Section([head, progress, result], id="suggestion", className="card check")


def suggestion_reply(basis: Basis | None, plan: Plan | None, query: Query, tests: int) -> Reply:
    about: list[Component] = [html.P(_ABOUT, className="soft")]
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
    plan = suggestion.plan
    said = html.P(
        suggestion_sentence(suggestion), className="verdict" + " demonstrated" * bool(plan)
    )
    if plan is None:
        return _reply([said])
    view: list[Component] = [said, table(plan_table(plan, basis.study))]
    if (name := settings.free_name(query)) is None:
        return _reply([*view, html.P("Delete a plan to add this one.", className="caption")])
    adopt = settings.written(name, settings.cells_of(plan))
    adopt |= {settings.SHOWN: name, settings.AUTOMATIC: None}
    return _reply(view, patch_button(f"Add as plan {name}", adopt, "button"))


def _reply(
    result: list[Component], action: Component | None = None, progress: object = None
) -> Reply:
    return Reply([content(_RESULT, result), content(_ACTION, action), content(_PROGRESS, progress)])
