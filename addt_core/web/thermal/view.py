"""What the Thermal index page shows, as parts."""

from collections.abc import Mapping, Sequence
from functools import partial

from dash import html
from dash.development.base_component import Component

from addt_core.analysis.answer import answer_at_index
from addt_core.analysis.inference import Inference
from addt_core.analysis.request import Request
from addt_core.analysis.thermal.adequacy import DISCLAIMER, OUTCOMES, adequacy
from addt_core.analysis.thermal.exhibits import end_point_table, endurance_chart
from addt_core.analysis.thermal.index import Endurance, endurance
from addt_core.analysis.thermal.relative_index import control_notices, relative_index
from addt_core.errors import AddtError, without_flags
from addt_core.models.interface import Model
from addt_core.present import endurance as words
from addt_core.present.estimates import value_text
from addt_core.present.figures import inference_figure, plotly_figure
from addt_core.present.sentences import threshold_basis
from addt_core.service.indices import Rating
from addt_core.web.answer_card import bands_view, headline_view, warnings_view
from addt_core.web.exhibit_cards import card_id, card_updates
from addt_core.web.live import ANSWER, Part, content
from addt_core.web.remedies import error_remedies
from addt_core.web.unfinished import progress_line, unfinished_view
from addt_core.web.url_state import Query
from addt_core.web.widgets import attributes, message, patch_button

GRAPH, END_POINTS, ADEQUACY, RELATIVE = "endurance", "end-points", "adequacy", "relative-index"

_BADGES = {True: "passed", False: "flagged", None: "untested"}


def index_parts(ratings: Sequence[Rating], leading: Model, query: Query) -> list[Part]:
    """The leading model gives the headline. If it has no index, the next leads the rest."""
    found = {s.model.name: endurance(s.inference) for s in ratings if s.inference}
    first = next(rating for rating in ratings if rating.model is leading)
    above, below = _headline(first, found)
    tiles = [_tile(each, found.get(each.model.name), each is first) for each in ratings]
    said = [*above, html.Div(tiles, className="indices"), *below]
    ordered = sorted(ratings, key=lambda rating: rating is not first)
    inferences = [
        s.inference
        for s in ordered
        if s.inference and found[s.model.name].index.estimate is not None
    ]
    if not inferences:
        return [content(ANSWER, said), *blank_parts()]
    lead = found[inferences[0].fit.model]
    signature: list[object] = [(id(i.fit), i.question, len(i.draws)) for i in inferences]
    signature += [rating.status and rating.status.key for rating in ratings]
    draw = partial(inference_figure, inference=inferences[0])
    graph = partial(card_updates, GRAPH, partial(endurance_chart, inferences, lead), draw)
    times = partial(card_updates, END_POINTS, partial(end_point_table, inferences), draw)
    return [
        content(ANSWER, said),
        Part(card_id(GRAPH), signature, graph),
        Part(card_id(END_POINTS), signature, times, lazy=True),
        content(ADEQUACY, _adequacy(inferences[0], lead, query)),
    ]


def blank_parts() -> list[Part]:
    blanks = [
        Part(card_id(key), None, partial(card_updates, key, lambda: None, plotly_figure))
        for key in (GRAPH, END_POINTS)
    ]
    return [*blanks, content(ADEQUACY, html.P("There is no index to check.", className="soft"))]


def relative_view(
    candidate: Rating, control: Rating | None, known: float | None
) -> list[Component]:
    if control is None:
        return []
    if known is None:
        text = (
            "The relative index is the temperature at which this material lasts as long as the "
            "control does at that one."
        )
        return [headline_view("Give the control's known index."), html.P(text, className="soft")]
    if control.error:
        return [message(f"The control cannot be analysed. {control.error}")]
    if candidate.inference is None or control.inference is None:
        return [html.P("There is no life to compare yet.", className="soft")]
    try:
        relative = relative_index(candidate.inference, control.inference, known)
    except AddtError as error:
        return [message(str(error))]
    headline, basis = words.relative_sentences(relative, candidate.inference)
    doubts = [f"Control: {notice.message}" for notice in control_notices(control.inference, known)]
    said = html.P(f"{basis} {words.control_sentence(control.inference)}", className="soft")
    return [headline_view(headline), said, *warnings_view(doubts, lines=2)]


def work_view(ratings: Sequence[Rating], request: Request) -> list[Component]:
    """All the bootstraps as one: their joint progress, or how they were made."""
    statuses = [rating.status for rating in ratings if rating.status and rating.inference]
    if running := [each.progress for each in statuses if each.busy and each.progress]:
        total = running[0].total * len(statuses)
        done = total - sum(progress.total - progress.done for progress in running)
        return progress_line("Bootstrap", done, total, [each.key for each in statuses])
    if any(rating.is_busy for rating in ratings):
        return [html.Span("Working out the bounds…")]
    unfinished = [each for each in statuses if each.progress]
    return bands_view((unfinished or statuses)[0], request) if statuses else []


def _headline(
    rating: Rating, found: Mapping[str, Endurance]
) -> tuple[list[Component], list[Component]]:
    """What goes above the models' tiles, and the warnings that go below them."""
    if rating.error:
        return [message(str(rating.error)), html.Div(error_remedies([rating.error]))], []
    if rating.inference is None:
        assert rating.status is not None
        return unfinished_view(rating.status, rating.model.title), []
    inference, own = rating.inference, found[rating.model.name]
    said = answer_at_index(inference, own)
    context = [
        f"By the {rating.model.title} model.",
        words.reach_sentence(said),
        threshold_basis(inference),
        words.spread_sentence(found.values()),
    ]
    above: list[Component] = [
        headline_view(words.index_sentence(inference, own)),
        html.P(" ".join(filter(None, context)), className="soft"),
    ]
    refusals = [message(n.message, n.severity) for n in said.notices if n.severity == "withhold"]
    return above, [*refusals, *warnings_view(words.index_warnings(said, own), lines=2)]


def _tile(rating: Rating, found: Endurance | None, leads: bool) -> html.Button:
    """Pressing a model's tile makes it the leading one."""
    lines: list[Component] = [html.Span(rating.model.title, className="index-model")]
    if found is None:
        reason = without_flags(str(rating.error)) if rating.error else "Not fitted yet"
        lines.append(
            html.Span(reason.split(". ")[0], className="caption reason-given", title=reason)
        )
    else:
        value: list[Component | str] = [html.Strong(value_text(found.index, words.celsius))]
        value += [html.Span("provisional", className="badge flagged")] * found.provisional
        if not leads and rating.inference and (doubts := _doubts(rating.inference)):
            count = f"{len(doubts)} warning{'s' * (len(doubts) > 1)}"
            value.append(html.Span(count, className="badge untested", title="\n".join(doubts)))
        lines.append(html.Span(value, className="index-value"))
        if found.index.estimate is not None:
            bound = "…" if rating.is_busy else words.lower_bound_text(found)
            lines.append(html.Span(f"Lower bound {bound}", className="index-bound"))
            lines.append(
                html.Span(f"Halving interval {words.halving_text(found)}", className="caption")
            )
    return patch_button(
        lines,
        {"model": rating.model.name},
        "index-tile",
        id=f"index-{rating.model.name}",
        **attributes(aria_pressed=str(leads).lower()),
    )


def _doubts(inference: Inference) -> list[str]:
    return [without_flags(n.message) for n in inference.fit.notices if n.severity != "note"]


def _adequacy(inference: Inference, found: Endurance, query: Query) -> list[Component]:
    assert found.index.estimate is not None
    try:
        criteria = adequacy(inference, found.index.estimate, query)
    except AddtError as error:
        return [message(str(error))]
    rows = [
        html.Li(
            [
                html.Span(OUTCOMES[c.met], className=f"badge {_BADGES[c.met]}"),
                html.Span(c.required),
                html.Strong(c.found),
            ],
            id=f"criterion-{c.key}",
        )
        for c in criteria
    ]
    caption = f"{words.adequacy_sentence(criteria)} {DISCLAIMER}"
    return [html.Ul(rows, className="checks criteria"), html.P(caption, className="caption")]
