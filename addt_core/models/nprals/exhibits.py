"""NPRALS's own charts and tables."""

from dataclasses import dataclass
from functools import partial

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
from addt_core.models.interface import ScaledFit
from addt_core.models.nprals.alignment import Alignment, cross_validation
from addt_core.models.nprals.estimation import LevelTables
from addt_core.models.time_scaling.exhibits import age_axis, drawable
from addt_core.models.time_scaling.screening import Screened, name_levels
from addt_core.models.varying import Varying

_MOST_LISTED = 4


@dataclass(frozen=True, eq=False)
class Smooth:
    """How the levels were laid on one curve. `rough` has the log factors that this started from."""

    screened: Screened
    sample: LevelTables
    alignment: Alignment
    rough: Floats


def exhibits_of(fit: ScaledFit, smooth: Smooth) -> list[Exhibit]:
    found = [
        Exhibit(
            "averages", "Level averages", partial(_averages, fit, smooth), follows_question=True
        )
    ]
    if len(smooth.sample.levels) > 1:
        found.append(
            Exhibit(
                "collapsed", "Common curve", partial(_collapsed, fit, smooth), follows_question=True
            )
        )
        for place, index in enumerate(fit.acceleration.free or _assumed(fit)):
            label = fit.study.stresses[index].label
            key = f"factors-{place + 1}" if place else "factors"
            chart = partial(_factors, fit, smooth, index)
            found.append(Exhibit(key, f"Factors by {label}", chart, follows_question=True))
        table = partial(_factor_table, fit, smooth)
        found.append(Exhibit("level-factors", "Time-scaling factors", table, "table", True))
    return [
        *found,
        Exhibit("components", "Principal components", partial(_components, fit, smooth)),
        Exhibit("cross-validation", "Choice of bandwidth", partial(_bandwidths, fit, smooth)),
        Exhibit("variance-explained", "Variance explained", partial(_shares, smooth), "table"),
    ]


def _assumed(fit: ScaledFit) -> list[int]:
    return [] if fit.acceleration.temperature is None else [fit.acceleration.temperature]


def _anchor(smooth: Smooth) -> str:
    return name_levels(smooth.screened.study, [smooth.alignment.anchor])


def _curve(fit: ScaledFit, smooth: Smooth) -> tuple[Floats, Floats]:
    """The smooth, in the anchor's time and in measured units."""
    own = smooth.sample.parts(fit.estimate[None])
    return own.ages[0] * np.exp(own.intercept[0]), fit.scale.measured(own.means[0])


def _threshold(view: View) -> list[Layer]:
    return [] if view.threshold_value is None else [Rule("y", view.threshold_value, "Threshold")]


def _averages(fit: ScaledFit, smooth: Smooth, view: View) -> Chart:
    """The paper's Figure 5."""
    cells, study = smooth.sample.cells, fit.study
    ages, curve = _curve(fit, smooth)
    layers: list[Layer] = []
    for level, tone in enumerate(smooth.screened.tones):
        times, means = cells.times[cells.of(level)], cells.means[cells.of(level)]
        grid = np.union1d(times, np.linspace(times[0], times[-1], 100))
        fitted = np.interp(grid * np.exp(smooth.alignment.log_factors[level]), ages, curve)
        layers += [
            Points(times, fit.scale.measured(means), int(tone)),
            Line(grid, fitted, int(tone)),
        ]
    caption = "Points are each level's averages. Lines are the one smooth, at that level's factor."
    x, y = Axis(study.time_title()), Axis(study.response_quantity.title)
    return Chart(x, y, layers + _threshold(view), caption)


def _collapsed(fit: ScaledFit, smooth: Smooth, view: View) -> Chart:
    """The paper's Figure 3."""
    cells = smooth.sample.cells
    ages, means = cells.ages(smooth.alignment.log_factors), fit.scale.measured(cells.means)
    axis = age_axis(fit.study, f"at {_anchor(smooth)}", ages)
    layers: list[Layer] = []
    for level, tone in enumerate(smooth.screened.tones):
        shown = (cells.level == level) & np.isfinite(drawable(axis, ages))
        layers.append(Points(ages[shown], means[shown], int(tone)))
    grid, curve = _curve(fit, smooth)
    layers.append(Line(drawable(axis, grid), curve, "accent", "Common curve"))
    caption = (
        "Each level's time is multiplied by its factor. If NPRALS suits, all lie on one curve."
    )
    return Chart(axis, Axis(fit.study.response_quantity.title), layers + _threshold(view), caption)


def _on_line(fit: ScaledFit, smooth: Smooth, draws: Floats, conditions: Floats) -> Floats:
    """(B, S): the regression's factors, relative to the anchor."""
    return fit.factor(draws, conditions) * np.exp(smooth.sample.parts(draws).intercept)[:, None]


def _factors(fit: ScaledFit, smooth: Smooth, index: int, view: View) -> Chart:
    """Against one stress, with the others moved to their highest levels along the regression."""
    stress, conditions = fit.study.stresses[index], smooth.screened.study.conditions
    estimate, tested = fit.estimate[None], conditions[:, index]

    def at(values: Floats) -> Floats:
        moved = np.tile(fit.acceleration.highest, (len(values), 1))
        moved[:, index] = values
        return moved

    shift = fit.factor(estimate, at(tested))[0] / fit.factor(estimate, conditions)[0]
    own = np.exp(smooth.alignment.log_factors) * shift
    ends = tested if view.use is None else np.append(tested, view.use[index])
    grid = np.linspace(ends.min(), ends.max(), 40)
    line = _on_line(fit, smooth, view.draws.values, at(grid))
    layers: list[Layer] = []
    for start, end in ((grid[0], tested.min()), (tested.max(), grid[-1])):
        if start < end:
            layers.append(Zone("x", float(start), float(end), "Extrapolation"))
    if len(line) > 1:
        layers.append(Band(grid, *view.bounds(line), "neutral"))
    layers.append(Line(grid, line[0], "neutral", "Regression"))
    for level, tone in enumerate(smooth.screened.tones):
        layers.append(Points(tested[level : level + 1], own[level : level + 1], int(tone)))
    if view.use is not None:
        use = view.use[index : index + 1]
        layers.append(Points(use, _on_line(fit, smooth, estimate, at(use))[0], "use"))
    caption = f"Speed of ageing, relative to {_anchor(smooth)}."
    if len(fit.study.stresses) > 1:
        caption += " The other stresses are adjusted to their highest levels."
    elif (explained := _explained(fit, smooth)) is not None:
        caption += f" R² = {explained:.4f}."
    return Chart(_stress_axis(stress), Axis("Time-scaling factor", "log"), layers, caption)


def _stress_axis(stress: Stress) -> Axis:
    if stress.relation == "arrhenius":
        return Axis(stress.title, "arrhenius", unit=stress.unit)
    return Axis(stress.title, "log" if stress.relation == "power" else "linear")


def _explained(fit: ScaledFit, smooth: Smooth) -> float | None:
    """R² of the regression, when it has levels to spare."""
    logs, free = smooth.alignment.log_factors, len(fit.acceleration.free)
    if not free or len(logs) <= free + 1 or np.ptp(logs) == 0:
        return None
    line = np.log(_on_line(fit, smooth, fit.estimate[None], smooth.screened.study.conditions)[0])
    return float(1 - np.var(logs - line) / np.var(logs))


def _factor_table(fit: ScaledFit, smooth: Smooth, view: View) -> Table:
    study, parts = smooth.screened.study, smooth.sample.parts(view.draws.values)
    own, line = (
        np.exp(parts.log_factors),
        _on_line(fit, smooth, view.draws.values, study.conditions),
    )
    rows: list[list[Cell]] = [
        [
            study.describe(condition),
            smooth.sample.levels[level].units,
            view.estimate(own[:, level]),
            view.estimate(line[:, level]),
        ]
        for level, condition in enumerate(study.conditions)
    ]
    if view.use is not None:
        speeds = _on_line(fit, smooth, view.draws.values, view.service.conditions)
        mean = speeds @ view.service.shares if isinstance(view.service, Varying) else speeds[:, 0]
        rows.append([f"Use: {view.use_name}", None, None, view.estimate(mean)])
    columns = {
        "condition": "Condition",
        "units": "Units",
        "factor": "Own factor",
        "regression": "By the regression",
    }
    caption = (
        f"Relative to {_anchor(smooth)}. Self-check: that level's own factor is re-estimated as "
        f"{smooth.alignment.check:.4f}, and should be near 1."
    )
    return Table(columns, rows, caption)


def _components(fit: ScaledFit, smooth: Smooth, view: View) -> Chart:
    """The paper's Figure 6, with each component scaled by its SD."""
    study = smooth.screened.study
    layers: list[Layer] = []
    for level, components in enumerate(smooth.sample.components):
        if smooth.sample.levels[level].units < 2:
            continue
        where = study.describe(study.conditions[level])
        for order in range(2 if len(smooth.sample.levels) <= _MOST_LISTED else 1):
            label = f"{where}{', ' * bool(where)}no. {order + 1}: {components.shares[order]:.0%}"
            y = np.sqrt(components.variances[order]) * components.shapes[order]
            tone = int(smooth.screened.tones[level])
            layers.append(Line(components.times, y, tone, label, "dashed" if order else "solid"))
    title = study.response_quantity.title
    if fit.scale.name != "linear":
        title = f"{fit.scale.name} of {study.response_quantity.label}"
    caption = (
        "The main ways in which a unit departs from its level's mean path, each with the share "
        "of the variance that it explains. Upward is more degraded."
    )
    return Chart(Axis(study.time_title()), Axis(f"One SD: {title}"), layers, caption)


def _shares(smooth: Smooth, view: View) -> Table:
    study = smooth.screened.study
    rows: list[list[Cell]] = [
        [
            name_levels(study, [level]),
            order + 1,
            float(components.variances[order]),
            float(components.shares[order]),
            "yes" if order < components.kept else "no",
        ]
        for level, components in enumerate(smooth.sample.components)
        if smooth.sample.levels[level].units > 1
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


def _bandwidths(fit: ScaledFit, smooth: Smooth, view: View) -> Chart:
    bandwidths, errors, _ = cross_validation(smooth.sample.cells, smooth.rough)
    settled = np.isfinite(errors)
    layers: list[Layer] = [
        Line(bandwidths, errors, "accent"),
        Points(bandwidths[settled], errors[settled], "accent"),
        Rule("x", smooth.alignment.bandwidth),
    ]
    caption = (
        "Each unit is predicted from all the others. Differences between units set the floor, so "
        "the curve is often flat until the smooth starts to cut corners. The dashed line is the "
        "bandwidth in use."
    )
    return Chart(
        Axis(fit.study.time_title("Bandwidth"), "log"),
        Axis("Prediction error, RMS"),
        layers,
        caption,
    )
