"""Tables and charts of a test under way: the pulls to come, and when its ovens will get there."""

import math
from collections.abc import Callable, Sequence

import numpy as np

from addt_core.analysis.moves import Move
from addt_core.analysis.planning.basis import Basis
from addt_core.analysis.planning.outlook import LIKELY, Look, Outlook
from addt_core.data.numerals import figure, percent
from addt_core.models.exhibits import Axis, Cell, Chart, Layer, Line, Points, Rule, Series, Table
from addt_core.present.estimates import bracketed
from addt_core.present.planning import words
from addt_core.present.planning.calendar import Calendar
from addt_core.present.planning.chances import when_text, width_of


def looks_table(outlook: Outlook, basis: Basis, calendar: Calendar) -> Table | None:
    if not outlook.looks:
        return None
    plan, judged = outlook.plan, outlook.looks[-1].assurance is not None
    columns = {"time": "Pull", "readings": "Readings"}
    columns |= {"assurance": "Demonstrates then", "by_then": "… or earlier"} if judged else {}
    rows: list[list[Cell]] = []
    for look in outlook.looks:
        chances = [words.chance_text(x) if x else "" for x in (look.assurance, look.by_then)]
        width = "" if math.isnan(look.width) else words.width_text(look.width)
        when = when_text(look.time, basis, calendar)
        rows.append([when, f"{plan.readings_at(look.time):,}", *chances * judged, width])
    caption = (
        "Each simulated test draws its own truth, keeps the readings so far, and is analysed "
        "after every pull. The interval is the median one for the typical life."
    )
    return Table(columns | {"width": "Interval, upper / lower"}, rows, caption)


def crossings_table(outlook: Outlook, basis: Basis, calendar: Calendar) -> Table | None:
    if outlook.oven_lives is None:
        return None
    shown, ovens = words.schedule_unit(basis), outlook.plan.ovens
    rows: list[list[Cell]] = []
    for place, history in enumerate(basis.course(outlook.plan).histories):
        life, *ends = outlook.oven_lives[place]
        likely = "never" if life == math.inf else "beyond the data"
        if math.isfinite(life):
            likely = bracketed(shown.estimated(life), calendar.day(life))
        low, high = (figure(x * shown.factor) if math.isfinite(x) else "unknown" for x in ends)
        planned = ["none left", ""]
        if place < len(ovens):
            planned = [shown.stated(ovens[place].times[-1])]
            planned.append(words.chance_text(outlook.reaches[place]))
        name = history.describe(basis.study.stresses) or "All"
        rows.append([name, likely, "" if low == high else f"{low} to {high}", *planned])
    columns = {
        "oven": "Oven",
        "life": "Likely at the threshold",
        "range": f"{percent(LIKELY)} range",
    }
    caption = "When each oven's typical path reaches the threshold, counted from the test's start."
    return Table(columns | {"end": "Last pull", "reaches": "Seen by then"}, rows, caption)


def chance_chart(outlooks: Sequence[Outlook], basis: Basis, calendar: Calendar) -> Chart | None:
    def chance(look: Look) -> float:
        return look.assurance.value if look.assurance else math.nan

    caption = "The chance that the analysis after each pull demonstrates the requirement."
    axis = Axis("Chance of demonstrating", "percent", (-0.04, 1.04))
    return _against_pulls(outlooks, basis, calendar, chance, axis, caption, [])


def width_chart(
    outlooks: Sequence[Outlook], basis: Basis, calendar: Calendar, now: Move | None
) -> Chart | None:
    def ratio(width: float) -> float:
        return math.exp(width) if width < 30 else math.nan

    so_far = ratio(width_of(now))
    caption = "The median interval for the typical life after each pull. An open one is not drawn."
    more: list[Layer] = []
    if now and not math.isnan(so_far):
        more.append(Points(np.array([now.time]), np.array([so_far]), "neutral", "So far"))
    axis = Axis("Interval, upper / lower")
    return _against_pulls(outlooks, basis, calendar, lambda x: ratio(x.width), axis, caption, more)


def _against_pulls(
    outlooks: Sequence[Outlook],
    basis: Basis,
    calendar: Calendar,
    value: Callable[[Look], float],
    axis: Axis,
    caption: str,
    more: list[Layer],
) -> Chart | None:
    layers: list[Layer] = []
    for place, outlook in enumerate(outlooks):
        times = np.array([look.time for look in outlook.looks])
        if np.isfinite(values := np.array(list(map(value, outlook.looks)))).any():
            tone = Series(place, f"Plan {outlook.name}" * (len(outlooks) > 1))
            said = [when_text(time, basis, calendar) for time in times]
            layers += [Line(times, values, tone), Points(times, values, tone, text=said)]
    if not layers:
        return None
    now, end = float(basis.study.time.max()), max(outlook.plan.duration for outlook in outlooks)
    start = min(now, *(outlook.looks[0].time for outlook in outlooks if outlook.looks))
    margin = 0.16 * (max(now, end) - start)  # room for the dates
    layers.append(Rule("x", now, calendar.day(now) or "So far"))
    if end > now and (day := calendar.day(end)):
        layers.append(Rule("x", end, day))
    limits = start - margin, max(now, end) + margin
    chart = Chart(Axis(basis.study.time_title(), limits=limits), axis, layers + more, caption)
    return chart.in_unit(words.schedule_unit(basis))
