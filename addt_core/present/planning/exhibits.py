"""Tables and charts of plans."""

import math
from collections.abc import Callable, Sequence
from functools import partial
from typing import Literal

import numpy as np

from addt_core.analysis.charts.paths import threshold_rule
from addt_core.analysis.planning.basis import Basis
from addt_core.analysis.planning.notation import rows_of
from addt_core.analysis.planning.outlook import Outlook
from addt_core.analysis.planning.plans import Plan
from addt_core.analysis.simulation import MEAN_PATH
from addt_core.analysis.simulation_summary import Simulated
from addt_core.data.numerals import percent
from addt_core.data.study import Study
from addt_core.models.applied import exposure_to
from addt_core.models.exhibits import Axis, Cell, Chart, Layer, Line, Rule, Table, Tone
from addt_core.models.layers import reading_layers, step_rules
from addt_core.present.planning import words
from addt_core.present.planning.chances import bend_text
from addt_core.present.planning.words import schedule_unit

_STEPS = np.linspace(0, 1, 41) ** 2


def comparison_table(outlooks: Sequence[Outlook], basis: Basis) -> Table:
    """A column for each plan."""
    level, first = percent(basis.inference.level), outlooks[0]
    rows: list[list[Cell]] = []

    def add(label: str, cell: Callable[[Outlook], str]) -> None:
        rows.append([label, *map(cell, outlooks)])

    def add_chance(label: str, chance: Callable[[Outlook], Simulated | None]) -> None:
        if any(map(chance, outlooks)):
            add(label, lambda o: words.chance_text(own) if (own := chance(o)) else "")

    def add_precision(key: str) -> None:
        def cell(outlook: Outlook) -> str:
            precision = outlook.precision[key]
            missing = len(outlook.life.errors) - len(precision.errors)
            text = words.within_text(key, precision.within, with_error=True)
            return text + (f"; none in {missing:,} more" if missing > 0 else "")

        add(words.measure_label(key), cell)

    add(
        "Specimens" if first.plan.kind == "destructive" else "Units",
        lambda o: f"{o.plan.specimens:,}",
    )
    if first.plan.kind == "repeated":
        add("Readings", lambda o: f"{o.plan.readings:,}")
    add("Duration", lambda o: schedule_unit(basis).stated(o.plan.duration))
    for key in words.shown_measures(first):
        add_precision(key)
    if any(outlook.overall for outlook in outlooks):
        add(
            "Typical life, over drawn truths",
            lambda o: words.within_text(MEAN_PATH, o.overall.within, True) if o.overall else "",
        )
    if any(outlook.life.interval for outlook in outlooks):
        add(f"Median {level} interval, upper / lower", _width)
    if any(outlook.bend_widths for outlook in outlooks):
        if basis.inference.question.bend == "off":
            add("… allowing for a bend", partial(_bend_width, 0))
        add("… on a straight line, with exact ovens", partial(_bend_width, 1))
    if any(outlook.life.interval for outlook in outlooks):
        add("The interval holds the truth", _held)
    if any(outlook.bend for outlook in outlooks):
        add("Smallest bend detected", lambda o: bend_text(o.bend, basis))
    add_chance(
        "Demonstrates the requirement",
        lambda o: o.assurance if basis.is_uncertain else o.demonstrated,
    )
    if basis.is_uncertain:
        add_chance("… if the estimate is right", lambda o: o.demonstrated)
    add_chance(words.what_if_label(basis), lambda o: o.what_if[1] or o.what_if[0])
    add_chance("The truth meets it", lambda o: o.meets)
    add("Tests simulated", lambda o: f"{o.tests:,}")
    add("… refused by the model", lambda o: f"{sum(o.refusals.values()):,}")
    add(
        "… life beyond the data, or unbounded",
        lambda o: f"{o.life.beyond_data + o.life.unbounded:,}",
    )
    caption = (
        f"{level} of the tests that give an estimate come this close to the truth. In brackets: "
        "Monte Carlo standard errors."
    )
    return Table({"what": ""} | {o.name: _title(o) for o in outlooks}, rows, caption)


def ovens_table(outlook: Outlook, basis: Basis) -> Table:
    plan, study = outlook.plan, basis.study
    rows = []
    lives = basis.oven_lives(plan)
    for oven, life, reaches in zip(plan.ovens, lives, outlook.reaches, strict=True):
        rows.append(
            [
                oven.history.describe(study.stresses) or "All",
                schedule_unit(basis).stated(oven.times[-1]),
                schedule_unit(basis).estimated(life) if math.isfinite(life) else "unknown",
                words.chance_text(reaches),
            ]
        )
    columns = {"oven": "Oven", "end": "Last read-out", "life": "Typical life there"}
    rule = "the mean of one of its read-outs is"
    rule = rule if plan.kind == "destructive" else "at least half of its units are read"
    caption = f"An oven reaches the threshold when {rule} past it."
    return Table(columns | {"reaches": "Reaches the threshold"}, rows, caption)


def plan_table(plan: Plan, study: Study) -> Table:
    rows: list[list[Cell]] = [["Unaged", "0", str(plan.unaged)]] if plan.unaged else []
    for oven, row in zip(plan.ovens, rows_of(plan), strict=True):
        steps = " and ".join(study.own_unit.stated(until) for _, until in oven.steps)
        name = oven.history.describe(study.stresses) + (steps and f", changing at {steps}")
        rows.append([name or "All", row.times, row.counts])
    columns = {"oven": "Oven", "times": times_heading(study), "counts": counts_heading(study)}
    return Table(columns, rows)


def times_heading(study: Study) -> str:
    return "Read-out times" + (f" ({study.time_unit})" if study.time_unit else "")


def counts_heading(study: Study) -> str:
    return "Specimens each" if study.kind == "destructive" else "Units"


def example_chart(example: Study, basis: Basis) -> Chart:
    """One simulated test, over the true paths."""
    fit = basis.fit
    layers: list[Layer] = []
    if fit.has_mean_path:
        for level, end in enumerate(example.durations):
            history = example.level_histories[level]
            times = np.union1d(end * _STEPS, history.steps)
            path = basis.inference.draws.mean_path(times, exposure_to([history]))[0, 0]
            layers.append(Line(times, fit.scale.measured(path), level))
    layers += step_rules(example)
    layers += reading_layers(example, example.time, example.response)
    axes = Axis(example.time_title()), Axis(example.response_quantity.title)
    caption = "One simulated test" + ", with the true paths." * fit.has_mean_path
    chart = Chart(*axes, layers + threshold_rule(basis.inference), caption)
    return chart.in_unit(schedule_unit(basis))


def estimates_chart(outlooks: Sequence[Outlook], basis: Basis) -> Chart | None:
    """Each plan's estimates of the life, as a distribution function over all of its tests."""
    truth = basis.truths[MEAN_PATH]
    factor, unit = basis.inference.shown.factor, basis.inference.shown.name
    looks: list[tuple[Tone, Literal["solid", "dashed"]]] = [
        ("accent", "solid"),
        ("neutral", "solid"),
    ]
    looks += [("accent", "dashed"), ("neutral", "dashed")]
    layers: list[Layer] = []
    reach = 0.0
    for outlook, (tone, style) in zip(outlooks, looks, strict=False):
        if not math.isnan(size := outlook.life.within.value):
            errors = np.sort(np.clip(outlook.life.errors, -30, 30))
            shares = (np.arange(len(errors)) + 0.5) / outlook.tests
            layers.append(
                Line(truth * factor * np.exp(errors), shares, tone, _title(outlook), style)
            )
            reach = min(max(reach, 1.5 * size), 10)
    if not reach:
        return None
    limits = (truth * factor * math.exp(-reach), truth * factor * math.exp(reach))
    return Chart(
        Axis(f"Estimated life ({unit})", "log", limits),
        Axis("Tests at or below", "percent", (0, 1)),
        [*layers, Rule("x", truth * factor, "Truth")],
        "Steeper is more precise. A curve that stops short of 100% gave no life in the rest.",
    )


def _title(outlook: Outlook) -> str:
    return f"Plan {outlook.name}" if len(outlook.name) == 1 else outlook.name


def _width(outlook: Outlook) -> str:
    interval = outlook.life.interval
    if interval is None or not interval.intervals:
        return ""
    return words.width_text(interval.median_width) + (
        f"; {interval.open:,} open" if interval.open else ""
    )


def _bend_width(place: int, outlook: Outlook) -> str:
    return words.width_text(outlook.bend_widths[place]) if outlook.bend_widths else ""


def _held(outlook: Outlook) -> str:
    return words.chance_text(outlook.life.interval.covered) if outlook.life.interval else ""
