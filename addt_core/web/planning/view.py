"""What the Plan page shows of its plans, as parts."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

from dash import html
from dash.development.base_component import Component

from addt_core.analysis.moves import Move
from addt_core.analysis.planning.basis import Basis, basis_notices, check_plan, plan_notices
from addt_core.analysis.planning.outlook import Outlook, outlook_of
from addt_core.analysis.planning.plans import Plan
from addt_core.analysis.planning.trials import stage_for
from addt_core.errors import AddtError
from addt_core.models.exhibits import Chart, Table
from addt_core.models.options import Option
from addt_core.present.figures import Figure, plotly_figure
from addt_core.present.moves import moves_chart
from addt_core.present.planning import chances, exhibits, under_way, words
from addt_core.present.planning.calendar import Calendar
from addt_core.present.planning.summary import method_sentence
from addt_core.service.jobs import Progress
from addt_core.service.keys import key_of
from addt_core.service.simulations import Refinement, first_estimate, refine
from addt_core.web.answer_card import measure_view
from addt_core.web.context import workbench
from addt_core.web.exhibit_cards import card_id, card_updates
from addt_core.web.live import ANSWER, Part, Reply, content
from addt_core.web.planning import settings
from addt_core.web.planning.grid import grid_parts
from addt_core.web.planning.source import PAGE_TESTS, calendar_in
from addt_core.web.planning.suggestion_card import suggestion_reply
from addt_core.web.unfinished import cancelled_line, failure_line, progress_line
from addt_core.web.url_state import Query, every, one
from addt_core.web.widgets import message, patch_button

EXAMPLE, COMPARISON, ESTIMATES, OVENS = "example", "side-by-side", "estimates", "ovens"
LOOKS, MOVES = "looks", "moves"
ANOTHER = "another-example"
TITLES = {EXAMPLE: "Example data", ESTIMATES: "Where the estimates fall"}

_EXAMPLE = Option("plan_example", "Example", "", "integer", default=0, minimum=0, maximum=10**6)


@dataclass(frozen=True)
class _Tried:
    """A plan so far. Its outlook is a `first` estimate until a block of tests is finished."""

    plan: Plan
    state: Refinement
    outlook: Outlook | None
    first: bool


def plans_reply(basis: Basis, query: Query, resting: bool) -> Reply:
    """While a control moves, only what is already known is shown, and nothing is simulated."""
    tests, shown = PAGE_TESTS.parse(query.get(PAGE_TESTS.name)), settings.shown_plan(query)
    plans, faults = _plans(basis, query)
    key = key_of(basis.simulation, plans, tests)[:12]
    cancelled = one(query, "cancelled") == key
    suggestion = suggestion_reply(basis, plans.get(shown), query, tests)
    run = resting and not cancelled
    try:
        calendar = calendar_in(query, basis.study)
    except AddtError as error:
        calendar, faults[settings.START] = Calendar(), str(error)
    moves = _moves(basis, run=False)[0]
    now = moves[-1] if moves and basis.under_way else None
    tried = {
        name: _tried(basis, plan, name, tests, resting and name == shown, run, suggestion.busy, now)
        for name, plan in sorted(plans.items(), key=lambda item: item[0] != shown)
    }
    outlooks = [found for name in plans if (found := tried[name].outlook)]
    status, busy = _status(basis, list(tried.values()), tests, key, cancelled)
    # Only the answer for a test under way waits on them. Any other plan's tests go first.
    moving = not moves and _moves(basis, run and (basis.under_way or not busy))[1]
    if busy and suggestion.busy:
        status.append(html.Span("The search for a better allocation goes first."))
    said: list[Component]
    if (own := tried.get(shown)) is None:
        said = [message(faults.pop(shown))]
    else:
        said = _answer(basis, own, shown, now, calendar)
    said += [message(fault, "warning") for fault in faults.values()]
    summary, outlook = (words.plan_sentence(own.plan, basis), own.outlook) if own else ("", None)
    look = key, basis.inference.shown, calendar, bool(moves)
    identity = (look, [(o.name, o.tests, tried[o.name].first) for o in outlooks])
    parts = [
        content(ANSWER, said),
        content("status", _guesses(query) + status),
        *grid_parts(basis.study, query, summary, outlook),
        *(
            _pull_parts(basis, outlooks, identity, calendar, now)
            if basis.under_way
            else _new_test_parts(basis, own.plan if own else None, outlooks, identity, query)
        ),
        _card(COMPARISON, identity, partial(_comparison, outlooks, basis)),
        _card(LOOKS, (identity, shown), partial(_looks, outlook, basis, calendar)),
        _card(MOVES, look, partial(moves_chart, moves, basis.inference)),
        content(f"{card_id(LOOKS)}-title", f"The pulls to come in plan {shown}"),
        _card(OVENS, (identity, shown), partial(_ovens, outlook, basis, calendar)),
        content(f"{card_id(OVENS)}-title", f"Ovens of plan {shown}"),
        *suggestion.parts,
    ]
    return Reply(parts, busy=busy or moving or suggestion.busy or not resting)


def blank_parts(said: list[Component]) -> list[Part]:
    """When there is no truth to plan against."""
    keys = EXAMPLE, COMPARISON, ESTIMATES, OVENS, LOOKS, MOVES
    cards = [_card(key, None, lambda: None) for key in keys]
    texts = [content(ANSWER, said), content("status", []), content(ANOTHER, None)]
    return [*texts, *cards, *suggestion_reply(None, None, {}, 0).parts]


def _plans(basis: Basis, query: Query) -> tuple[dict[str, Plan], dict[str, str]]:
    """Those that can be simulated, and what is wrong with the others."""
    plans, faults = {}, {}
    for name, cells in settings.cells_in(query).items():
        try:
            plan = settings.plan_in(cells, basis.study, name, basis.under_way)
            check_plan(basis, plan, name)
            plans[name] = plan
        except AddtError as error:
            faults[name] = str(error)
    return plans, faults


def _moves(basis: Basis, run: bool) -> tuple[tuple[Move, ...], bool]:
    """A study's answer after each read-out, if that is ready; and whether it is on its way."""
    if basis.is_stated:
        return (), False
    engine = workbench().engine
    if (found := engine.result(basis.moves)) is not None:
        return found, run
    return (), run and not engine.follow(basis.moves).failure


def _tried(
    basis: Basis,
    plan: Plan,
    name: str,
    tests: int,
    hurry: bool,
    run: bool,
    searching: bool,
    now: Move | None,
) -> _Tried:
    """During a search for a better plan, only the first block of tests is run."""
    engine, stage = workbench().engine, stage_for(basis, plan, name, range(tests))
    state = refine(engine, stage, run=False)
    trials = state.trials or first_estimate(engine, basis, plan, compute=hurry)
    # After the first estimate, which would have to share the cores.
    if run and not state.complete and not (searching and state.trials):
        state = replace(state, progress=refine(engine, stage, run=True).progress)
    required = basis.inference.question.require is not None
    level, passed = basis.inference.level, chances.has_passed(now)
    outlook = outlook_of(name, plan, trials, level, required, passed) if trials else None
    return _Tried(plan, state, outlook, state.trials is None)


def _answer(
    basis: Basis, tried: _Tried, name: str, now: Move | None, calendar: Calendar
) -> list[Component]:
    outlook = tried.outlook
    notices = chances.requirement_notices(outlook, basis) + basis_notices(basis)
    notices += plan_notices(basis, tried.plan, name)
    advice: list[str] = []
    if outlook is None:
        headline = html.P(f"Simulating plan {name}…", className="headline soft")
        context, measures = words.truth_sentence(basis), []
    else:
        badge = html.Span("first estimate", className="badge guess") if tried.first else None
        said = words.headline(outlook, basis, rough=tried.first)
        if basis.under_way:
            said = chances.headline(outlook, basis, now, calendar)
        headline = html.P([said, " ", badge], className="headline")
        context = (words.first_sentence if tried.first else words.range_sentence)(outlook, basis)
        measures = words.measures(outlook, basis)
        notices = chances.stopping_notices(outlook) + notices
        notices += words.outlook_notices(outlook, basis)
        advice = [chances.advice(outlook, basis, now)]
        advice += [chances.pulling_sentence(outlook, basis, calendar)]
    return [
        headline,
        html.P(context, className="soft"),
        html.Dl(list(map(measure_view, measures)), className="measures"),
        *([html.P(" ".join(advice), className="advice")] if any(advice) else []),
        *(message(notice.message, notice.severity) for notice in notices),
    ]


def _status(
    basis: Basis, tried: list[_Tried], tests: int, key: str, cancelled: bool
) -> tuple[list[Component], bool]:
    """And whether work is under way."""
    if all(each.state.complete for each in tried):
        return [html.Span(method_sentence(basis, tests))] if tried else [], False
    if cancelled:
        return cancelled_line("Simulation cancelled."), False
    progress = [
        each.state.progress
        or Progress(each.state.trials.outcomes.tests if each.state.trials else 0, tests)
        for each in tried
    ]
    if failure := next((each.failure for each in progress if each.failure), ""):
        return failure_line(failure), False
    done = sum(each.done for each in progress)
    return progress_line("Simulated tests", done, tests * len(tried), key), True


def _guesses(query: Query) -> list[Component]:
    if not every(query, "guessed"):
        return []
    badge = html.Span("Check the values marked as guesses.", className="badge guess")
    return [badge, patch_button("Confirm", {"guessed": None})]


def _pull_parts(
    basis: Basis, outlooks: list[Outlook], identity: object, calendar: Calendar, now: Move | None
) -> list[Part]:
    """In the places of a new test's two charts."""
    chance = partial(under_way.chance_chart, outlooks, basis, calendar)
    charts: list[tuple[str, Callable[[], Chart | None]]] = [
        ("Chance of demonstrating", chance),
        ("Width of the interval", partial(under_way.width_chart, outlooks, basis, calendar, now)),
    ]
    if basis.inference.question.require is None:
        charts = [
            charts[1],
            (TITLES[ESTIMATES], partial(exhibits.estimates_chart, outlooks, basis)),
        ]
    parts = [content(ANOTHER, None)]
    for key, (title, make) in zip((EXAMPLE, ESTIMATES), charts, strict=True):
        parts += [_card(key, identity, make), content(f"{card_id(key)}-title", title)]
    return parts


def _new_test_parts(
    basis: Basis, plan: Plan | None, outlooks: list[Outlook], identity: object, query: Query
) -> list[Part]:
    return [
        *_example_parts(basis, plan, query),
        _card(ESTIMATES, identity, partial(exhibits.estimates_chart, outlooks, basis)),
        *(content(f"{card_id(key)}-title", title) for key, title in TITLES.items()),
    ]


def _example_parts(basis: Basis, plan: Plan | None, query: Query) -> list[Part]:
    if plan is None:
        return [_card(EXAMPLE, None, lambda: None), content(ANOTHER, None)]
    index = _EXAMPLE.parse(query.get(_EXAMPLE.name))
    example = partial(basis.example, plan, index)

    def draw(chart: Chart) -> Figure:
        return plotly_figure(chart, example())

    render = partial(card_updates, EXAMPLE, lambda: exhibits.example_chart(example(), basis), draw)
    return [
        Part(
            card_id(EXAMPLE), (key_of(basis.simulation, plan, index), basis.inference.shown), render
        ),
        content(ANOTHER, patch_button("Another", {_EXAMPLE.name: str(index + 1)})),
    ]


def _card(key: str, signature: object, make: Callable[[], Chart | Table | None]) -> Part:
    return Part(card_id(key), signature, partial(card_updates, key, make, plotly_figure))


def _comparison(outlooks: list[Outlook], basis: Basis) -> Table | None:
    return exhibits.comparison_table(outlooks, basis) if outlooks else None


def _ovens(outlook: Outlook | None, basis: Basis, calendar: Calendar) -> Table | None:
    if outlook is None:
        return None
    crossings = under_way.crossings_table(outlook, basis, calendar)
    table = crossings or exhibits.ovens_table(outlook, basis)
    return replace(table, caption=f"{table.caption} {chances.bend_sentence(outlook, basis)}")


def _looks(outlook: Outlook | None, basis: Basis, calendar: Calendar) -> Table | None:
    return under_way.looks_table(outlook, basis, calendar) if outlook else None
