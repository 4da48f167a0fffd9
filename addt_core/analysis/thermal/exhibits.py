"""The thermal endurance graph, and the table of end-point times.

`inferences` are one study's, one a model and each with a thermal index. The first leads.
"""

from collections.abc import Sequence
from typing import Literal

import numpy as np

from addt_core.analysis.charts.life import positive
from addt_core.analysis.inference import Inference
from addt_core.analysis.thermal.end_points import end_points, seen_end_points
from addt_core.analysis.thermal.index import Endurance, hours_at, oven_celsius
from addt_core.data.numerals import percent, short
from addt_core.data.shown_time import TimeTitle
from addt_core.data.units import hours_in
from addt_core.models.exhibits import (
    Axis,
    Band,
    Cell,
    Chart,
    Layer,
    Line,
    Points,
    Rule,
    Table,
    Zone,
)
from addt_core.models.findings import Estimate
from addt_core.models.registry import MODELS

_STYLES: tuple[Literal["dashed", "dotted", "solid", "faint"], ...] = (
    "dashed",
    "dotted",
    "solid",
    "faint",
)


def endurance_chart(inferences: Sequence[Inference], leading: Endurance) -> Chart:
    """Hours against temperature, on the axes that make the Arrhenius relation straight."""
    first = inferences[0]
    celsius, hours = oven_celsius(first), first.question.index_hours
    index = celsius.min() if leading.index.estimate is None else leading.index.estimate
    low, high = min(index, celsius.min()), max(index, celsius.max())
    bound = index if leading.lower_bound is None else leading.lower_bound
    margin = 0.05 * (high - low) + 1
    grid = np.linspace(max(min(low, bound), low - 8 * margin, -200) - margin, high + margin, 17)
    lives = hours_at(first, grid)
    layers: list[Layer] = [Zone("x", -np.inf, float(celsius.min()), "Extrapolation")]
    if len(lives) > 1:
        lower = first.bounds(lives, 2 * first.level - 1)[0]
        lower = np.where(lower > 0, lower, -np.inf)
        layers.append(Band(grid, lower, positive(lives[0]), "accent"))
    for place, other in enumerate(inferences[1:]):
        life, style = positive(hours_at(other, grid)[0]), _STYLES[place % len(_STYLES)]
        layers.append(Line(grid, life, "neutral", MODELS[other.fit.model].title, style))
    layers.append(Line(grid, positive(lives[0]), "accent", MODELS[first.fit.model].title))
    times = positive(end_points(first) * _hours(first))
    reached = np.flatnonzero(np.isfinite(times))
    layers += [Points(celsius[[oven]], times[[oven]], int(oven)) for oven in reached]
    caption = "Points: end-point times."
    held = [history.held for history in first.fit.study.level_histories]
    caption = caption if any(held) else "The stress changed, so no oven has an end-point time."
    for oven in np.flatnonzero(np.isnan(end_points(first)) & held):
        longest = first.fit.steady_study.durations[oven] * _hours(first)
        layers.append(Points(celsius[[oven]], np.array([longest]), int(oven), symbol="up"))
        caption = "Points: end-point times. Arrows: ovens that had not reached it by then."
    if len(lives) > 1:
        caption += f" Band: down to the {percent(first.level)} lower bound."
    shown, label = first.shown.by_the_hour, f"{short(hours, 6)} h"
    label += f" ({shown.stated(hours / _hours(first))})" * (shown.unit != "h")
    layers.append(Rule("y", hours, label))
    if leading.index.estimate is not None:
        label = f"{index:.1f} °C" + ", provisional" * leading.provisional
        layers.append(Rule("x", float(index), label, "accent"))
    if len(first.fit.study.stresses) > 1:
        caption += " Lines have the other stresses at their use values; points, at their own."
    across = Axis("Temperature (°C), Arrhenius scale", "arrhenius", unit="°C")
    up = Axis(TimeTitle.of("Time to the end point", "h"), "log")
    return Chart(across, up, layers, caption).in_unit(shown)


def end_point_table(inferences: Sequence[Inference]) -> Table:
    first = inferences[0]
    study, shown = first.fit.study, first.shown.by_the_hour
    assert first.threshold_value is not None
    columns = {"condition": "Oven", "observed": "Observed"}
    times = [seen_end_points(first.fit, first.threshold_value)]
    for inference in inferences:
        fit, draws = inference.fit, inference.draws.estimate
        assert inference.threshold is not None
        alike = np.array_equal(fit.study.conditions, study.conditions)
        own = fit.end_points(draws.values) if alike else None
        times.append(
            (draws.path_life(inference.threshold[:1], study.conditions) if own is None else own)[0]
        )
        columns[fit.model] = MODELS[fit.model].title
    rows = [
        [study.describe(condition), *(_cell(each[oven] * shown.factor) for each in times)]
        for oven, condition in enumerate(study.conditions)
        if study.level_histories[oven].held
    ]
    observed = "the batch means cross, pooled where they turn back"
    if study.kind == "repeated":
        observed = "half the units had crossed"
    return Table(
        columns, rows, f"{shown.name.capitalize()} to the end point. Observed is when {observed}."
    )


def _cell(time: float) -> Cell:
    if np.isfinite(time):
        return float(time)
    return Estimate(None, status="before-data" if time < 0 else "not-reached")


def _hours(inference: Inference) -> float:
    return hours_in(inference.fit.study.time_unit) or np.nan
