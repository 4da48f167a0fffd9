"""The answer at the top of a page, and the state of its bootstrap."""

from collections.abc import Sequence
from typing import Any

from dash import html
from dash.development.base_component import Component

from addt_core.analysis.intervals import fewest_replicates
from addt_core.analysis.request import Request
from addt_core.data.numerals import in_words
from addt_core.errors import without_flags
from addt_core.present.sentences import Measure
from addt_core.service.engine import Status
from addt_core.web.live import ANSWER
from addt_core.web.properties import unconfirmed_properties
from addt_core.web.unfinished import work_line
from addt_core.web.url_state import Query, every
from addt_core.web.widgets import attributes, message, patch_button

GUESSES = {
    "threshold": "threshold",
    "use": "use condition",
    "profile": "profile",
    "response_scale": "response scale",
}


def headline_view(text: str) -> html.P:
    text = without_flags(text)
    lead, bracket, interval = text.rpartition(" (")
    if not bracket:
        return html.P(text, className="headline")
    return html.P([f"{lead} ", html.Span(f"({interval}", className="whole")], className="headline")


def warnings_view(texts: Sequence[str], lines: int = 3) -> list[Component]:
    return folded_warnings([message(text, "warning") for text in texts], lines)


def folded_warnings(shown: list[Component], lines: int = 3) -> list[Component]:
    """Of more warnings than `lines`, the later ones fold, so that the plots stay on the screen."""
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
    if not request.bootstrap:
        return [html.Span("No bootstrap: estimates only.")]
    if line := work_line(status, "Bootstrap", "Bootstrap cancelled: estimates only."):
        return line
    if request.bootstrap < fewest_replicates(request.question.level):
        return [html.Span("Too few replicates: estimates only.")]
    made = f"{request.bootstrap:,} bootstrap replicates, seed {request.seed}"
    said = f"{request.question.interval.capitalize()} intervals from {made}."
    return [html.Span(said, className="made-from")]


def answer_card(waiting: str, look: str = "", **properties: Any) -> html.Section:
    """With the elements ANSWER and "status", for the page's parts to fill."""
    headline = html.P(waiting, className="headline soft")
    said = html.Div(headline, id=ANSWER, **attributes(aria_live="polite"), **properties)
    status = html.Div(id="status", className="status")
    return html.Section([said, status], className=f"card answer {look}".strip())


def measure_view(measure: Measure, label: Component | None = None) -> html.Div:
    """For a list of the class "measures". A `label` takes the place of its own."""
    value = html.Dd([html.Strong(measure.value), measure.interval and f"({measure.interval})"])
    return html.Div([html.Dt(label or measure.label), value], className=f"measure-{measure.key}")
