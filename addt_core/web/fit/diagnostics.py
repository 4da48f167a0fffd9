"""The Fit page's diagnostics: the verdicts, and then the evidence for them."""

from collections.abc import Sequence

from dash import html
from dash.development.base_component import Component

from addt_core.analysis.diagnostics.check import OUTCOMES, summary
from addt_core.analysis.diagnostics.diagnosis import SECTION, diagnose
from addt_core.analysis.inference import Inference
from addt_core.checks import Notice
from addt_core.models.exhibits import Exhibit
from addt_core.web.exhibit_cards import exhibit_card
from addt_core.web.live import Updates

VERDICTS = "verdicts"


def diagnostics_frames(exhibits: Sequence[Exhibit]) -> list[Component]:
    waiting = html.P("Checking…", className="soft awaited")
    return [
        html.H2(SECTION, id="diagnostics", className="section-title"),
        html.Section(waiting, id=VERDICTS, className="card verdicts"),
        *(exhibit_card(exhibit.key, exhibit.title, exhibit.kind) for exhibit in exhibits),
    ]


def verdict_updates(inference: Inference) -> Updates:
    checks = diagnose(inference)
    listed = html.Ul([_verdict(key, check) for key, check in checks.items()], className="checks")
    return [(VERDICTS, {"children": [html.H3(summary(checks.values())), listed]})]


def _verdict(key: str, check: Notice) -> html.Li:
    outcome = check.outcome
    verdict = check.message.removeprefix(f"{OUTCOMES[outcome]}: ")
    parts = [
        html.Span(OUTCOMES[outcome], className=f"badge {outcome}"),
        html.Strong(check.brief),
        html.Span(verdict[0].upper() + verdict[1:]),
    ]
    return html.Li(parts, id=f"verdict-{key}")
