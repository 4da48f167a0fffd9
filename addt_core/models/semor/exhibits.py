"""SEMOR's own charts and tables."""

from dataclasses import dataclass
from functools import partial

import numpy as np
from scipy.special import ndtr

from addt_core.arrays import Floats
from addt_core.data.study import Study
from addt_core.models.applied import exposure_to
from addt_core.models.crossings import Crossings, kaplan_meier, observed_crossings
from addt_core.models.draws import Draws
from addt_core.models.exhibits import (
    Axis,
    Band,
    Cell,
    Chart,
    Exhibit,
    Layer,
    Line,
    Points,
    Rule,
    Table,
    Tone,
    View,
)
from addt_core.models.exposure import Exposure, Steady
from addt_core.models.interface import ScaledFit
from addt_core.models.semor.estimation import DEGREE
from addt_core.models.time_scaling.exhibits import age_axis, drawable, unit_levels
from addt_core.models.time_scaling.screening import Screened


@dataclass(frozen=True, eq=False)
class Frailties:
    """`values`, and any `starts` of their own, are those of the units of `screened`, in order."""

    screened: Screened
    values: Floats
    bandwidth: float
    starts: Floats


def exhibits_of(fit: ScaledFit, frailties: Frailties, knots: Floats) -> list[Exhibit]:
    collapsed = partial(_collapsed, fit, frailties, knots)
    return [
        Exhibit("reliability", "Reliability", partial(_reliability, fit), follows_question=True),
        Exhibit("collapsed", "Common curve", collapsed, follows_question=True),
        Exhibit("frailty", "Frailty density", partial(_density, frailties)),
        Exhibit(
            "reliability-table",
            "Reliability, with bootstrap bias and error",
            partial(_reliability_table, fit),
            "table",
            follows_question=True,
        ),
        Exhibit("frailties", "Each unit's frailty", partial(_frailty_table, frailties), "table"),
    ]


def _collapsed(fit: ScaledFit, frailties: Frailties, knots: Floats, view: View) -> Chart:
    """The paper's Figure 7."""
    study, estimate = frailties.screened.study, fit.estimate[None]
    ages = fit.ages(study) * frailties.values[study.unit]
    where = study.describe(fit.acceleration.highest)
    axis = age_axis(study, f"of the typical unit{' at ' * bool(where)}{where}", ages)
    shown, readings = np.isfinite(drawable(axis, ages)), study.response
    if len(frailties.starts):
        readings = fit.scale.measured(frailties.screened.damage - frailties.starts[study.unit])
    layers: list[Layer] = []
    for level, tone in enumerate(frailties.screened.tones):
        rows = np.flatnonzero(shown & (study.level == level))
        names = [f"Unit {study.unit_names[unit]}" for unit in study.unit[rows]]
        layers.append(Points(ages[rows], readings[rows], int(tone), "", "open", names))
    spaced = np.geomspace if axis.scale == "log" else np.linspace
    grid, interior = spaced(ages[shown].min(), knots[-1], 200), knots[DEGREE + 1 : -DEGREE - 1]
    curve, joints = (
        fit.scale.measured(fit.path_at(estimate, x[None])[0]) for x in (grid, interior)
    )
    layers.append(Line(grid, curve, "accent", "Common curve"))
    if len(interior):
        layers.append(Points(interior, joints, "accent", "Knots", "knot"))
    if view.threshold_value is not None:
        layers.append(Rule("y", view.threshold_value, "Threshold"))
    caption = "Each unit's time is multiplied by its speed. If SEMOR suits, all lie on one curve."
    caption += " Each unit's own start is taken off." * bool(len(frailties.starts))
    return Chart(axis, Axis(study.response_quantity.title), layers, caption)


def _density(frailties: Frailties, view: View) -> Chart:
    values, width = frailties.values, frailties.bandwidth
    grid = np.linspace(max(values.min() - 4 * width, 0), values.max() + 4 * width, 400)
    heights = np.exp(-0.5 * ((grid[:, None] - values) / width) ** 2).sum(axis=1)
    density = heights / (width * np.sqrt(2 * np.pi) * ndtr(values / width).sum())
    layers: list[Layer] = [Line(grid, density, "accent", "Kernel density")]
    levels = unit_levels(frailties.screened)
    for tone in frailties.screened.tones:
        units = np.flatnonzero(levels == tone)
        names = [f"Unit {frailties.screened.study.unit_names[unit]}" for unit in units]
        layers.append(Points(values[units], np.zeros(len(units)), int(tone), "", "tick", names))
    caption = f"A unit of frailty 2 ages twice as fast as the typical one. Bandwidth {width:.3g}."
    return Chart(Axis("Frailty, θ"), Axis("Density"), layers, caption)


def _reliability(fit: ScaledFit, view: View) -> Chart | None:
    """The paper's Figure 8, for each level and for the use condition."""
    if view.threshold is None or view.threshold_value is None or not _reaches(fit, view.threshold):
        return None
    study, crossings = fit.study, observed_crossings(fit.study, view.threshold_value)
    curves: list[tuple[Tone, Exposure]] = [
        (level, exposure_to([own])) for level, own in enumerate(study.level_histories)
    ]
    in_use: Tone | None = None
    if view.use is not None:
        in_use = next(iter(_tested(study, view.service)), "use")
        curves += [("use", view.service)] * (in_use == "use")
    layers: list[Layer] = []
    for tone, condition in curves:
        early, late = _lives(view, view.threshold, condition, [0.002, 0.98])
        times = np.geomspace(0.9 * early, late, 50)
        banded = len(curves) <= 5 or in_use in (None, tone)
        draws = view.draws if banded else view.draws.estimate
        surviving = _surviving(draws, view.threshold[: len(draws)], condition, times)
        if len(draws) > 1:
            lower, upper = view.bounds(surviving)
            layers.append(Band(times, np.minimum(lower, 1), np.minimum(upper, 1), tone))
        layers.append(Line(times, surviving[0], tone, "Fitted" * (len(curves) == 1)))
        if isinstance(tone, int):
            layers += _observed_steps(
                crossings, tone, times[0], "Kaplan-Meier" * (len(curves) == 1)
            )
    caption = (
        f"Fitted reliability with its pointwise {view.level:.0%} band. The steps are the "
        "Kaplan-Meier curve of the crossings that were observed."
    )
    x = Axis(study.time_title(), "log" if len(curves) > 1 else "linear")
    return Chart(x, Axis("Reliability, R(t)", "percent", (0.0, 1.0)), layers, caption)


def _observed_steps(crossings: Crossings, level: int, start: float, label: str) -> list[Layer]:
    own = crossings.level == level
    times, surviving = kaplan_meier(crossings.time[own], crossings.crossed[own])
    if not len(times):
        return []
    x = np.concatenate([[min(start, times[0])], times, [crossings.time[own].max()]])
    y = np.concatenate([[1.0], surviving, surviving[-1:]])
    return [Line(x[x > 0], y[x > 0], level, label, "steps")]


def _reliability_table(fit: ScaledFit, view: View) -> Table | None:
    """The paper's Table 3, at the use condition."""
    study = fit.study
    if view.threshold is None or view.threshold_value is None or view.use is None:
        return None
    condition = view.service
    if not _reaches(fit, view.threshold):
        return None
    times = np.union1d(
        _round_times(*_lives(view, view.threshold, condition, [0.03, 0.93])), view.times
    )
    surviving = _surviving(view.draws, view.threshold, condition, times)
    tested = _tested(study, condition)
    crossings = observed_crossings(study, view.threshold_value)
    # Confidence draws are not estimates from resamples, so they show no bias.
    plain = not view.draws.calibrated
    rows: list[list[Cell]] = []
    for time, values in zip(times, surviving.T, strict=True):
        replicates = values[1:][np.isfinite(values[1:])]
        errors: list[Cell] = [None, None]
        if len(replicates) > 1:
            errors = [float(replicates.mean() - values[0]), float(replicates.std(ddof=1))]
        observed = _greenwood(crossings, tested[0], time) if len(tested) else []
        rows.append([float(time), view.estimate(values), *errors[not plain :], *observed])
    columns = {
        "time": study.time_title(),
        "reliability": "Reliability, R(t)",
        **({"bias": "Bootstrap bias"} if plain else {}),
        "standard_error": "Bootstrap standard error",
    }
    if len(tested):
        columns |= {"kaplan_meier": "Kaplan-Meier", "kaplan_meier_error": "Its standard error"}
    return Table(columns, rows, f"The fraction surviving {view.in_use}".strip() + ".")


def _frailty_table(frailties: Frailties, view: View) -> Table:
    study = frailties.screened.study
    levels = study.level[study.unit_starts[:-1]]
    columns = {"unit": "Unit", "frailty": "Frailty, θ"}
    rows: list[list[Cell]] = [
        [name, float(frailty), *([study.describe_level(level)] if study.stresses else [])]
        for name, frailty, level in zip(study.unit_names, frailties.values, levels, strict=True)
    ]
    if study.stresses:
        columns["condition"] = "Condition"
    return Table(columns, rows, "Each unit's speed, relative to the mean at its condition.")


def _reaches(fit: ScaledFit, threshold: Floats) -> bool:
    return bool(fit.path_age(fit.estimate[None], threshold[:1])[0] > 0)


def _tested(study: Study, service: Exposure) -> list[int]:
    """The level that is this very service, if there is one."""
    if study.histories or not isinstance(service, Steady):
        return []
    return np.flatnonzero((study.conditions == service.conditions).all(axis=1)).tolist()


def _lives(view: View, threshold: Floats, under: Exposure, shares: list[float]) -> Floats:
    return view.draws.estimate.quantile_life(threshold[:1], under, np.array(shares))[0, 0]


def _surviving(draws: Draws, threshold: Floats, under: Exposure, times: Floats) -> Floats:
    return 1 - draws.failed_by(threshold, under, times)[:, 0]


def _round_times(early: float, late: float) -> Floats:
    """About ten round times in this range."""
    rough = max(late - early, 1e-3 * late) / 12
    steps = 10 ** np.floor(np.log10(rough)) * np.array([1, 2, 5, 10])
    step = steps[steps >= rough][0]
    times = step * np.arange(np.ceil(early / step), np.ceil(late / step) + 1)
    return np.array([float(f"{time:.12g}") for time in times])


def _greenwood(crossings: Crossings, level: int, time: float) -> list[Cell]:
    """The Kaplan-Meier estimate and its standard error. None after the last unit was seen."""
    own = crossings.level == level
    seen, crossed = crossings.time[own], crossings.crossed[own]
    times, failures = np.unique(seen[crossed & (seen <= time)], return_counts=True)
    at_risk = len(seen) - np.searchsorted(np.sort(seen), times)
    surviving = float(np.prod(1 - failures / at_risk))
    if surviving == 0:
        return [0.0, None]
    if time > seen.max() * (1 + 1e-9):
        return [None, None]
    return [
        surviving,
        surviving * float(np.sqrt((failures / at_risk / (at_risk - failures)).sum())),
    ]
