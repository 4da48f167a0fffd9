"""The answer at the top of a page, and the state of its bootstrap."""

from collections.abc import Sequence
from itertools import zip_longest

from dash import html
from dash.development.base_component import Component

from addt_core.analysis.answer import Answer
from addt_core.analysis.intervals import fewest_replicates
from addt_core.analysis.properties import ProductAnswer
from addt_core.analysis.request import Request
from addt_core.data.numerals import in_words
from addt_core.errors import without_flags
from addt_core.present import properties, sentences
from addt_core.present.service import service_sentence
from addt_core.service.engine import Status
from addt_core.web.properties import unconfirmed_properties
from addt_core.web.url_state import Query, every
from addt_core.web.widgets import attributes, message, patch_button

GUESSES = {
    "threshold": "threshold",
    "use": "use condition",
    "profile": "profile",
    "response_scale": "response scale",
}


def answer_view(answer: Answer) -> list[Component]:
    inference = answer.inference
    view: list[Component] = [
        headline_view(sentences.headline(answer)),
        html.P(" ".join(sentences.context(answer)), className="soft"),
    ]
    if inference.threshold is not None or answer.procedure:
        view.append(_measures(sentences.measures(answer)))
    if said := service_sentence(answer):
        view.append(html.P(without_flags(said), className="service-sentence"))
    if answer.verdict:
        text = sentences.requirement_text(answer)
        look = "leaning" if answer.verdict_leans else answer.verdict.verdict
        view.append(html.P(text, className=f"verdict {look}"))
    notices = [notice for notice in answer.notices if notice.severity != "note"]
    view += [message(n.message, n.severity) for n in notices if n.severity != "warning"]
    return view + warnings_view([n.message for n in notices if n.severity == "warning"])


def product_view(product: ProductAnswer, shown: str) -> list[Component]:
    """Each property's name shows that one's controls and plots."""
    names = (name if name != shown else None for name in product.each)
    measures = [
        _measure(each, name) for each, name in zip_longest(properties.measures(product), names)
    ]
    view: list[Component] = [headline_view(properties.headline(product))]
    if context := properties.context(product):
        view.append(html.P(" ".join(context), className="soft"))
    view.append(html.Dl(measures, className="measures"))
    if product.verdict:
        text = without_flags(properties.verdict_sentence(product))
        view.append(html.P(text, className=f"verdict {product.verdict.verdict}"))
    said = [f"{who}: {text}" if who else text for who, text in properties.warnings(product)]
    return view + warnings_view(said, lines=2)


def headline_view(text: str) -> html.P:
    text = without_flags(text)
    lead, bracket, interval = text.rpartition(" (")
    if not bracket:
        return html.P(text, className="headline")
    return html.P([f"{lead} ", html.Span(f"({interval}", className="whole")], className="headline")


def warnings_view(texts: Sequence[str], lines: int = 3) -> list[Component]:
    """Of more warnings than `lines`, the later ones fold, so that the plots stay on the screen."""
    shown: list[Component] = [message(text, "warning") for text in texts]
    if len(shown) <= lines:
        return shown
    folded = shown[lines - 1 :]
    summary = html.Summary(f"{len(folded)} more warnings")
    return [*shown[: lines - 1], html.Details([summary, *folded], className="more-warnings")]


def guesses_view(query: Query, unseen: Sequence[str] = ()) -> list[Component]:
    """Guesses that are `unseen` on this page are neither named nor confirmed."""
    left = [name for name in every(query, "guessed") if name in unseen]
    names = [w for name, w in GUESSES.items() if name in set(every(query, "guessed")) - {*left}]
    if not names:
        return []
    text = f"The {in_words(names)} {'are guesses' if len(names) > 1 else 'is a guess'}."
    return [
        html.Span(text, className="badge guess"),
        patch_button("Confirm", {"guessed": left or None}),
    ]


def other_guesses(query: Query) -> list[Component]:
    """Each leads to a property that is not shown, and whose settings are still guesses."""
    return [
        patch_button(f"Check the guesses for {name}", {"property": name}, "badge guess")
        for name in unconfirmed_properties(query)
    ]


def bands_view(status: Status, request: Request) -> list[Component]:
    """Progress with Cancel while the bootstrap runs, and then how the bands were made."""
    again, progress = {"cancelled": None}, status.progress
    if not request.bootstrap:
        return [html.Span("No bootstrap: estimates only.")]
    if progress is None and request.bootstrap < fewest_replicates(request.question.level):
        return [html.Span("Too few replicates: estimates only.")]
    if progress is None:
        made = f"{request.bootstrap:,} bootstrap replicates, seed {request.seed}"
        return [html.Span(f"{request.question.interval.capitalize()} intervals from {made}.")]
    if status.cancelled:
        return [html.Span("Bootstrap cancelled: estimates only."), patch_button("Resume", again)]
    if progress.failure:
        return [message(progress.failure, "warning"), patch_button("Try again", again)]
    return progress_view("Bootstrap", progress.done, progress.total, status.key)


def progress_view(work: str, done: int, total: int, key: str) -> list[Component]:
    """Cancel sets the setting `cancelled` to the job's key."""
    return [
        html.Progress(value=str(done), max=total, **attributes(aria_label=work)),
        patch_button("Cancel", {"cancelled": key}),
        html.Span(f"{work}: {done:,} of {total:,}"),
    ]


def compiling_view(title: str) -> list[Component]:
    text = "This happens once, on a first start, and takes up to a minute. The page will follow."
    return [
        html.P(f"Compiling the {title} model for this machine…", className="headline"),
        html.P(text, className="soft"),
    ]


def _measures(measures: Sequence[sentences.Measure]) -> html.Dl:
    return html.Dl([_measure(each) for each in measures], className="measures")


def _measure(measure: sentences.Measure, shows: str | None = None) -> html.Div:
    interval = f"({measure.interval})" if measure.interval else ""
    value = html.Dd([html.Strong(measure.value), interval])
    link = shows and patch_button(measure.label, {"property": shows}, title=f"Show {shows}")
    return html.Div([html.Dt(link or measure.label), value], className=f"measure-{measure.key}")
