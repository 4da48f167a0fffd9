"""The answer at the top of a page, and the state of its bootstrap."""

from collections.abc import Sequence

from dash import html
from dash.development.base_component import Component

from addt_core.analysis.intervals import fewest_replicates
from addt_core.analysis.request import Request
from addt_core.data.numerals import in_words
from addt_core.errors import without_flags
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
    again, progress = {"cancelled": None}, status.progress
    if not request.bootstrap:
        return [html.Span("No bootstrap: estimates only.")]
    if progress is None and request.bootstrap < fewest_replicates(request.question.level):
        return [html.Span("Too few replicates: estimates only.")]
    if progress is None:
        made = f"{request.bootstrap:,} bootstrap replicates, seed {request.seed}"
        said = f"{request.question.interval.capitalize()} intervals from {made}."
        return [html.Span(said, className="made-from")]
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
