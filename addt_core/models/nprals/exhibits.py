"""NPRALS's own charts and tables."""

from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from addt_core.arrays import Floats
from addt_core.data.quantities import Stress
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
    View,
    Zone,
)
from addt_core.models.nprals.alignment import cross_validation
from addt_core.models.time_scaling.exhibits import age_axis, drawable
from addt_core.models.time_scaling.screening import name_levels

if TYPE_CHECKING:
    from addt_core.models.nprals.fit import NpralsFit

_MOST_LISTED = 4


def exhibits_of(fit: "NpralsFit") -> list[Exhibit]:
    found = [Exhibit("averages", "Level averages", partial(_averages, fit), follows_question=True)]
    if len(fit.sample.levels) > 1:
        found.append(
            Exhibit("collapsed", "Common curve", partial(_collapsed, fit), follows_question=True)
        )
        for place, index in enumerate(fit.acceleration.free or _assumed(fit)):
            label = fit.study.stresses[index].label
            key = f"factors-{place + 1}" if place else "factors"
            chart = partial(_factors, fit, index)
            found.append(Exhibit(key, f"Factors by {label}", chart, follows_question=True))
        table = partial(_factor_table, fit)
        found.append(Exhibit("level-factors", "Time-scaling factors", table, "table", True))
    return [
        *found,
        Exhibit("components", "Principal components", partial(_components, fit)),
        Exhibit("cross-validation", "Choice of bandwidth", partial(_bandwidths, fit)),
        Exhibit("variance-explained", "Variance explained", partial(_shares, fit), "table"),
    ]


def _assumed(fit: "NpralsFit") -> list[int]:
    return [] if fit.acceleration.temperature is None else [fit.acceleration.temperature]


def _anchor(fit: "NpralsFit") -> str:
    return name_levels(fit.screened.study, [fit.alignment.anchor])


def _curve(fit: "NpralsFit") -> tuple[Floats, Floats]:
    """The smooth, in the anchor's time and in measured units."""
    return fit.own.ages[0] * np.exp(fit.own.intercept[0]), fit.scale.measured(fit.own.means[0])


def _threshold(view: View) -> list[Layer]:
    return [] if view.threshold_value is None else [Rule("y", view.threshold_value, "Threshold")]


def _averages(fit: "NpralsFit", view: View) -> Chart:
    """The paper's Figure 5."""
    cells, study = fit.sample.cells, fit.study
    ages, curve = _curve(fit)
    layers: list[Layer] = []
    for level, tone in enumerate(fit.screened.tones):
        times, means = cells.times[cells.of(level)], cells.means[cells.of(level)]
        grid = np.union1d(times, np.linspace(times[0], times[-1], 100))
        fitted = np.interp(grid * np.exp(fit.alignment.log_factors[level]), ages, curve)
        layers += [
            Points(times, fit.scale.measured(means), int(tone)),
            Line(grid, fitted, int(tone)),
        ]
    caption = "Points are each level's averages. Lines are the one smooth, at that level's factor."
    x, y = Axis(study.time_quantity.title), Axis(study.response_quantity.title)
    return Chart(x, y, layers + _threshold(view), caption)


def _collapsed(fit: "NpralsFit", view: View) -> Chart:
    """The paper's Figure 3."""
    cells = fit.sample.cells
    ages, means = cells.ages(fit.alignment.log_factors), fit.scale.measured(cells.means)
    axis = age_axis(fit.study, f"at {_anchor(fit)}", ages)
    layers: list[Layer] = []
    for level, tone in enumerate(fit.screened.tones):
        shown = (cells.level == level) & np.isfinite(drawable(axis, ages))
        layers.append(Points(ages[shown], means[shown], int(tone)))
    grid, curve = _curve(fit)
    layers.append(Line(drawable(axis, grid), curve, "accent", "Common curve"))
    caption = (
        "Each level's time is multiplied by its factor. If NPRALS suits, all lie on one curve."
    )
    return Chart(axis, Axis(fit.study.response_quantity.title), layers + _threshold(view), caption)


def _on_line(fit: "NpralsFit", draws: Floats, conditions: Floats) -> Floats:
    """(B, S): the regression's factors, relative to the anchor."""
    return fit.factor(draws, conditions) * np.exp(fit.sample.parts(draws).intercept)[:, None]


def _factors(fit: "NpralsFit", index: int, view: View) -> Chart:
    """Against one stress, with the others moved to their highest levels along the regression."""
    stress, conditions = fit.study.stresses[index], fit.screened.study.conditions
    estimate, tested = fit.estimate[None], conditions[:, index]

    def at(values: Floats) -> Floats:
        moved = np.tile(fit.acceleration.highest, (len(values), 1))
        moved[:, index] = values
        return moved

    shift = fit.factor(estimate, at(tested))[0] / fit.factor(estimate, conditions)[0]
    own = np.exp(fit.alignment.log_factors) * shift
    ends = tested if view.use is None else np.append(tested, view.use[index])
    grid = np.linspace(ends.min(), ends.max(), 40)
    line = _on_line(fit, view.draws, at(grid))
    layers: list[Layer] = []
    for start, end in ((grid[0], tested.min()), (tested.max(), grid[-1])):
        if start < end:
            layers.append(Zone("x", float(start), float(end), "Extrapolation"))
    if len(line) > 1:
        layers.append(Band(grid, *view.bounds(line), "neutral"))
    layers.append(Line(grid, line[0], "neutral", "Regression"))
    for level, tone in enumerate(fit.screened.tones):
        layers.append(Points(tested[level : level + 1], own[level : level + 1], int(tone)))
    if view.use is not None:
        use = view.use[index : index + 1]
        layers.append(Points(use, _on_line(fit, estimate, at(use))[0], "use"))
    caption = f"Speed of ageing, relative to {_anchor(fit)}."
    if len(fit.study.stresses) > 1:
        caption += " The other stresses are adjusted to their highest levels."
    elif (explained := _explained(fit)) is not None:
        caption += f" R² = {explained:.4f}."
    return Chart(_stress_axis(stress), Axis("Time-scaling factor", "log"), layers, caption)


def _stress_axis(stress: Stress) -> Axis:
    if stress.relation == "arrhenius":
        return Axis(stress.title, "arrhenius", unit=stress.unit)
    return Axis(stress.title, "log" if stress.relation == "power" else "linear")


def _explained(fit: "NpralsFit") -> float | None:
    """R² of the regression, when it has levels to spare."""
    logs, free = fit.alignment.log_factors, len(fit.acceleration.free)
    if not free or len(logs) <= free + 1 or np.ptp(logs) == 0:
        return None
    line = np.log(_on_line(fit, fit.estimate[None], fit.screened.study.conditions)[0])
    return float(1 - np.var(logs - line) / np.var(logs))


def _factor_table(fit: "NpralsFit", view: View) -> Table:
    study, parts = fit.screened.study, fit.sample.parts(view.draws)
    own, line = np.exp(parts.log_factors), _on_line(fit, view.draws, study.conditions)
    rows: list[list[Cell]] = [
        [
            study.describe(condition),
            fit.sample.levels[level].units,
            view.estimate(own[:, level]),
            view.estimate(line[:, level]),
        ]
        for level, condition in enumerate(study.conditions)
    ]
    if view.use is not None:
        at_use = view.estimate(_on_line(fit, view.draws, view.use[None])[:, 0])
        rows.append([f"Use: {study.describe(view.use)}", None, None, at_use])
    columns = {
        "condition": "Condition",
        "units": "Units",
        "factor": "Own factor",
        "regression": "By the regression",
    }
    caption = (
        f"Relative to {_anchor(fit)}. Self-check: that level's own factor is re-estimated as "
        f"{fit.alignment.check:.4f}, and should be near 1."
    )
    return Table(columns, rows, caption)


def _components(fit: "NpralsFit", view: View) -> Chart:
    """The paper's Figure 6, with each component scaled by its SD."""
    study = fit.screened.study
    layers: list[Layer] = []
    for level, components in enumerate(fit.sample.components):
        if fit.sample.levels[level].units < 2:
            continue
        where = study.describe(study.conditions[level])
        for order in range(2 if len(fit.sample.levels) <= _MOST_LISTED else 1):
            label = f"{where}{', ' * bool(where)}no. {order + 1}: {components.shares[order]:.0%}"
            y = np.sqrt(components.variances[order]) * components.shapes[order]
            tone = int(fit.screened.tones[level])
            layers.append(Line(components.times, y, tone, label, "dashed" if order else "solid"))
    title = study.response_quantity.title
    if fit.scale.name != "linear":
        title = f"{fit.scale.name} of {study.response_quantity.label}"
    caption = (
        "The main ways in which a unit departs from its level's mean path, each with the share "
        "of the variance that it explains. Upward is more degraded."
    )
    return Chart(Axis(study.time_quantity.title), Axis(f"One SD: {title}"), layers, caption)


def _shares(fit: "NpralsFit", view: View) -> Table:
    study = fit.screened.study
    rows: list[list[Cell]] = [
        [
            name_levels(study, [level]),
            order + 1,
            float(components.variances[order]),
            float(components.shares[order]),
            "yes" if order < components.kept else "no",
        ]
        for level, components in enumerate(fit.sample.components)
        if fit.sample.levels[level].units > 1
        for order in range(min(max(components.kept, 2), _MOST_LISTED))
    ]
    columns = {
        "condition": "Condition",
        "component": "Component",
        "variance": "Eigenvalue",
        "share": "Share of variance",
        "used": "Used for life",
    }
    return Table(columns, rows, "The leading principal components of each level's covariance.")


def _bandwidths(fit: "NpralsFit", view: View) -> Chart:
    bandwidths, errors, _ = cross_validation(fit.sample.cells, fit.rough)
    settled = np.isfinite(errors)
    layers: list[Layer] = [
        Line(bandwidths, errors, "accent"),
        Points(bandwidths[settled], errors[settled], "accent"),
        Rule("x", fit.alignment.bandwidth),
    ]
    unit = f" ({fit.study.time_unit})" if fit.study.time_unit else ""
    caption = (
        "Each unit is predicted from all the others. Differences between units set the floor, so "
        "the curve is often flat until the smooth starts to cut corners. The dashed line is the "
        "bandwidth in use."
    )
    return Chart(Axis(f"Bandwidth{unit}", "log"), Axis("Prediction error, RMS"), layers, caption)
