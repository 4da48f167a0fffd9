"""What the Compare page shows of a comparison, as parts."""

from functools import partial

from dash import html
from dash.development.base_component import Component

from addt_core.analysis.censoring import LABELS
from addt_core.analysis.comparison.comparison import Comparison
from addt_core.errors import without_flags
from addt_core.models.exhibits import Chart
from addt_core.present.comparison import remarks, sentences
from addt_core.present.comparison.conclusion import conclusion, shared_doubt
from addt_core.present.comparison.exhibits import ComparisonPanel, panels_of
from addt_core.present.comparison.explanation import explanation
from addt_core.present.figures import plotly_figure
from addt_core.service.engine import Status
from addt_core.web.answer_card import headline_view
from addt_core.web.exhibit_cards import card_id, card_updates, exhibit_card
from addt_core.web.live import ANSWER, Part, Updates, content
from addt_core.web.remedies import error_remedies
from addt_core.web.unfinished import fitting_line, work_line
from addt_core.web.widgets import Severity, attributes, message, patch_button

MORE, FINDINGS, REMARKS = "more-panels", "depends-on", "model-warnings"
BESIDE = "beside"  # the card for the ratio of lives or, with no other material, the paths in use
MAIN_PANELS = {"life": "Life by each model", BESIDE: "Paths in use"}

_NEED_REFITS = ("mildest", "latest", "back-tests")
_NEED_VARIATIONS = ("choices", "variations")


def comparison_parts(comparison: Comparison, status: Status) -> list[Part]:
    against = comparison.against
    panels = panels_of(comparison)
    if (beside := "ratio" if against else "use-paths") in panels:
        panels[BESIDE] = panels.pop(beside)
    others = {key: panel for key, panel in panels.items() if key not in MAIN_PANELS}
    entries = [*comparison.entries, *(against.entries if against else ())]
    signature = (
        status.key,
        status.cancelled,
        comparison.request,
        [study.title for study in (comparison.study, *([against.study] if against else []))],
        [len(entry.inference.draws) if entry.answer else str(entry.error) for entry in entries],
    )
    done = len(comparison.variations), len(comparison.refits)

    def frames() -> Updates:
        cards = [exhibit_card(key, panel.title, panel.kind) for key, panel in others.items()]
        cards.insert(1, html.Section(id=REMARKS, className="card exhibit"))
        return [(MORE, {"children": cards})]

    parts = [
        content(ANSWER, _answer_view(comparison)),
        content(FINDINGS, _findings_view(comparison)),
        Part(MORE, [(key, panel.title) for key, panel in others.items()], frames),
        content(REMARKS, _remarks_view(comparison), MORE),
    ]
    for key, panel in panels.items():
        render = partial(_panel_updates, key, panel, comparison, status)
        if key in MAIN_PANELS:
            parts.append(Part(card_id(key), signature, render))
        else:
            parts.append(Part(card_id(key), (signature, done), render, True, MORE))
    return parts


def blank_parts() -> list[Part]:
    """With no comparison to show."""
    blank = partial(card_updates, make=lambda: None, draw=plotly_figure)
    cards = [Part(card_id(key), None, partial(blank, key)) for key in MAIN_PANELS]
    return [*cards, content(FINDINGS, []), content(MORE, [])]


def work_view(comparison: Comparison, status: Status) -> list[Component]:
    """Progress with Cancel while refits run, and then how the intervals were made."""
    if status.fit_cancelled:
        return fitting_line(status)
    if unfitted := _unfitted(comparison):
        doing = "Compiling for this machine, which happens once:" if status.compiling else "Fitting"
        working = html.Progress(**attributes(aria_label="Fitting"))
        cancel = [] if status.compiling else [patch_button("Cancel", {"cancelled": status.key})]
        return [working, *cancel, html.Span(f"{doing} {', '.join(unfitted)}…")]
    if line := work_line(status, "Refits", "Refits cancelled: some are missing."):
        return line
    if status.fitting or not comparison.answered:
        return fitting_line(status)
    return [html.Span(sentences.intervals(comparison) or "No bootstrap: estimates only.")]


def _unfitted(comparison: Comparison) -> list[str]:
    entries = [*comparison.entries, *(comparison.against.entries if comparison.against else ())]
    return list(dict.fromkeys(e.model.title for e in entries if not e.answer and not e.error))


def _answer_view(comparison: Comparison) -> list[Component]:
    fitting = bool(_unfitted(comparison))
    if fitting and not comparison.answered:
        return [html.P("Fitting…", className="headline soft")]
    view: list[Component] = [headline_view(sentences.headline(comparison))]
    if not fitting:  # the answers to what else was asked
        said = {
            "materials": sentences.materials(comparison),
            "fractions": sentences.fractions_failed(comparison),
            f"verdict {_common_verdict(comparison)}": sentences.requirement(comparison),
        }
        view += [html.P(text, className=look) for look, text in said.items() if text]
    if doubt := shared_doubt(comparison):
        view.append(message(doubt[0].upper() + doubt[1:], "warning"))
    labels = [n for _, n in remarks.notices(comparison) if n.code in LABELS]
    view += [message(text, "warning") for text in dict.fromkeys(n.message for n in labels)]
    severity: Severity = "warning" if comparison.answered else "error"
    view += [message(f"{who}: {why}", severity) for who, why in remarks.failures(comparison)]
    return view + error_remedies(entry.error for entry in comparison.entries)


def _findings_view(comparison: Comparison) -> list[Component]:
    if not comparison.answered:
        return []
    said = {"soft": "Trying the other choices…"}
    if comparison.variations:
        said = {"conclusion": conclusion(comparison)}
    if not _unfitted(comparison):
        said |= {
            "soft explanation": explanation(comparison),
            "soft variation": sentences.variation(comparison),
            "soft passed-over": without_flags(sentences.passed_over(comparison)),
        }
    found = [html.P(text, className=look) for look, text in said.items() if text]
    return [html.H2("What the life depends on"), *found] if found else []


def _common_verdict(comparison: Comparison) -> str:
    answers = [e.answer for e in comparison.answered if e.fit.has_distribution]
    if any(answer and answer.verdict_leans for answer in answers):
        return "leaning"
    verdicts = {answer.verdict.verdict for answer in answers if answer and answer.verdict}
    return verdicts.pop() if len(verdicts) == 1 else "not-demonstrated"


def warnings_badge(comparison: Comparison) -> list[Component]:
    if not (count := len(remarks.notices(comparison))):
        return []
    label = f"{count} warning{'s' * (count > 1)} below"
    return [html.Span(label, className="badge guess")]


def _remarks_view(comparison: Comparison) -> list[Component]:
    said = [message(f"{who}: {n.message}", "warning") for who, n in remarks.notices(comparison)]
    return [html.H2("Warnings"), *(said or [message("No model gives a warning.", "note")])]


def _panel_updates(
    key: str, panel: ComparisonPanel, comparison: Comparison, status: Status
) -> Updates:
    card, made = card_id(key), panel.make()
    updates = card_updates(key, lambda: made, plotly_figure)
    updates.append((f"{card}-title", {"children": panel.title}))
    if isinstance(made, Chart) and len(made.y.categories) > 7:
        updates.append((card, {"style": {"minHeight": f"{7 + 1.9 * len(made.y.categories)}rem"}}))
    awaited = (key in _NEED_REFITS and not comparison.refits) or not comparison.answered
    awaited |= key in _NEED_VARIATIONS and not comparison.variations
    if made is None and awaited and (status.busy or status.cancelled):
        text = "Cancelled." if status.cancelled else "Being worked out…"
        updates.append((f"{card}-caption", {"children": text}))
    return updates
