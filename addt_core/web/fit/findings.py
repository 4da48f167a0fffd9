"""What stands beside the Fit page's chart: the verdict, the warnings, and the other figures."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import zip_longest

from dash import html
from dash.development.base_component import Component

from addt_core.analysis.answer import Answer
from addt_core.analysis.censoring import LABELS
from addt_core.analysis.question import INDEX_HOURS
from addt_core.checks import Notice
from addt_core.data.numerals import in_words
from addt_core.errors import without_flags
from addt_core.present import properties, sentences
from addt_core.present.service import service_sentence
from addt_core.web.answer_card import folded_warnings, measure_view
from addt_core.web.fit.answers import PageAnswer
from addt_core.web.fit.pin import Pin, pin_view
from addt_core.web.remedies import remedy_for
from addt_core.web.url_state import Query
from addt_core.web.widgets import icon, message, patch_button


@dataclass(frozen=True, eq=False)
class _Doubt:
    """A warning of one `answer`. `about` names those that share it, of several properties."""

    notice: Notice
    answer: Answer
    about: list[str]


def findings_view(found: PageAnswer, query: Query, pin: Pin | None) -> list[Component]:
    """The most pressing first. Explanations are folded until they are asked for."""
    whole, product = found.whole, found.product
    supposed, measures = _measures(found, query)
    view = [*_verdict(found), supposed] + ([pin_view(pin, query)] if pin else [])
    if served := properties.service_text(product) if product else service_sentence(whole):
        view.append(html.P(without_flags(served), className="service-sentence"))
    view += _warnings(found, query)
    view.append(measures)
    context = properties.context(product) if product else sentences.context(whole)
    first, rest = (context, []) if whole.procedure or product else (context[:1], context[1:])
    if product and found.own:
        rest = sentences.context(found.own)
    look = "soft context" + " procedure" * bool(whole.procedure)
    view += [html.P(without_flags(text), className=look) for text in first]
    if rest:
        title = "What this rests on" + f", for {found.shown}" * bool(product)
        texts = [html.P(without_flags(text)) for text in rest]
        view.append(html.Details([html.Summary(title), *texts], className="soft context"))
    return view


def _verdict(found: PageAnswer) -> list[Component]:
    """What blocks a verdict is among the warnings too, so here it is folded."""
    if (verdict := found.whole.verdict) is None:
        return []
    look = "leaning" if found.whole.verdict_leans else verdict.verdict
    claim, grounds = found.verdict
    why: Component = html.P(grounds, className="grounds")
    if verdict.reasons:
        why = html.Details([html.Summary("Why"), html.P(grounds)], className="grounds")
    return [html.Div([html.Strong(f"{claim} "), why], className=f"verdict {look}")]


def _warnings(found: PageAnswer, query: Query) -> list[Component]:
    """What withholds the life, then what was left out, then what blocks a verdict. With several
    properties, the limiting one's come first among equals."""
    doubts: dict[str, _Doubt] = {}
    answers = {"": found.whole}
    if product := found.product:
        answers = {product.limiting: product.answered[product.limiting], **product.answered}
        doubts = {n.message: _Doubt(n, product, []) for n in product.product_notices}
    for name, answer in answers.items():
        for notice in answer.notices:
            if notice.doubt:
                doubt = doubts.setdefault(notice.message, _Doubt(notice, answer, []))
                doubt.about.extend([name] * (len(answers) > 1))
    ranked = sorted(doubts.values(), key=lambda doubt: _rank(doubt.notice))
    return folded_warnings([_warning(doubt, found.shown, query) for doubt in ranked])


def _rank(notice: Notice) -> tuple[bool, ...]:
    return notice.severity != "withhold", notice.code not in LABELS, not notice.blocks


def _warning(doubt: _Doubt, shown: str, query: Query) -> Component:
    """In a few words, which open onto the study's own numbers. A remedy changes the shown
    property's settings, so another's warning leads to that property first."""
    notice, about = doubt.notice, doubt.about
    if about and shown not in about:
        remedy: Component | None = patch_button(f"Show {about[0]}", {"property": about[0]})
    else:
        remedy = remedy_for(notice, doubt.answer, query)
    whose = f"{in_words(about)}: " if about else ""
    if notice.severity == "withhold":
        return message(whose + notice.message, notice.severity, remedy)
    whole = without_flags(notice.message)
    brief, rest = notice.check.meaning.partition(". ")[0].rstrip("."), whole
    if notice.code in LABELS:  # which readings were left out is no detail
        brief, _, rest = whole.partition(". ")
    summary = html.Summary(f"{whose}{brief.rstrip('.')}.")
    said = html.Details([summary, html.P(rest or without_flags(notice.check.remedy))])
    return html.Div([icon("warning"), html.Div([said, remedy])], className="message warning")


def _measures(found: PageAnswer, query: Query) -> tuple[html.Dl, html.Dl]:
    """The what-if's, which must be in view as its slider moves, and the others. The thermal index
    is there if it is asked for, or the method is one for thermal indices. Another property's name
    shows that one's controls and plots."""
    fit, product = found.whole.inference.fit, found.product
    indexed = INDEX_HOURS.name in query or fit.end_points(fit.estimate[None]) is not None
    measures = properties.measures(product) if product else sentences.measures(found.whole)
    names: Sequence[str] = list(product.each) if product else []
    supposed, others = list[html.Div](), list[html.Div]()
    for measure, name in zip_longest(measures, names):
        if indexed or measure.key != "index":
            listed = supposed if measure.key == "what-if" else others
            link = patch_button(measure.label, {"property": name}, title=f"Show {name}")
            listed.append(measure_view(measure, None if name in (None, found.shown) else link))
    return html.Dl(supposed, className="measures"), html.Dl(others, className="measures")
