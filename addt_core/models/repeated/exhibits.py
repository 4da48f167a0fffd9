"""Charts and tables of a population of paths and of its units."""

import math
from functools import partial
from itertools import combinations

import numpy as np

from addt_core.arrays import Floats, Ints
from addt_core.data.design import read_outs
from addt_core.models.exhibits import (
    Axis,
    Cell,
    Chart,
    Exhibit,
    Layer,
    Line,
    Points,
    Rule,
    Score,
    Table,
    View,
)
from addt_core.models.findings import Estimate
from addt_core.models.paths.catalogue import word_for
from addt_core.models.probability import crossings_chart
from addt_core.models.repeated.layout import (
    effect_names,
    effects_curve,
    effects_in_file_units,
    log_reference,
)
from addt_core.models.repeated.population import PopulationFit

_CONTOURS = (0.5, 0.9, 0.99)


def exhibits_of(fit: PopulationFit) -> list[Exhibit]:
    names = effect_names(fit.layout)
    found = [
        Exhibit("probability", "Probability plot", partial(crossings_chart, fit), "chart", True),
        Exhibit("unit-paths", "Each unit's fitted path", partial(_unit_paths, fit), "chart", True),
    ]
    for place, (key, words) in enumerate(names):
        for index, stress in enumerate(fit.study.stresses):
            if np.ptp(fit.study.conditions[:, index]) > 0:
                name = f"{key}-against-stress{f'-{index + 1}' if index else ''}".replace("_", "-")
                title = f"{words.capitalize()} against {stress.label}"
                found.append(Exhibit(name, title, partial(_against_stress, fit, place, index)))
    for i, j in combinations(range(len(names)), 2):
        name = f"{names[j][0]}-against-{names[i][0]}".replace("_", "-")
        title = f"{names[j][1].capitalize()} against {names[i][1]}"
        found.append(Exhibit(name, title, partial(_against_each_other, fit, i, j)))
    if fit.selection.automatic:
        tried = partial(_paths_tried, fit)
        found.append(Exhibit("paths-tried", "Paths tried", tried, "table", follows_question=True))
    return [*found, Exhibit("serial", "Serial correlation", partial(_serial, fit), "table")]


def units_table(fit: PopulationFit, caption: str, view: View) -> Table:
    """Each unit's random effects, at the reference stress, and how well its path fits."""
    study, own = fit.study, unit_parameters(fit)[:, fit.layout.random]
    counts = np.diff(study.unit_starts)
    residual = fit.scale.damage(study.response) - fit.residuals()[0]
    scatter = np.sqrt(np.bincount(study.unit, residual**2) / counts)
    rows: list[list[Cell]] = []
    for unit, level in enumerate(unit_levels(fit)):
        fitted = bool(np.isfinite(own[unit]).all())
        numbers = [float(value) if fitted else None for value in (*own[unit], scatter[unit])]
        about: list[Cell] = [study.unit_names[unit], study.describe_level(level)]
        rows.append([*about, int(counts[unit]), *numbers, "fitted" if fitted else "left out"])
    columns = {"unit": "Unit", "condition": "Condition", "readings": "Readings"}
    for place, (key, _) in enumerate(effect_names(fit.layout)):
        columns[key] = _effect_axis(fit, place).title
    return Table(columns | {"rms": "RMS residual", "status": "Status"}, rows, caption)


def unit_levels(fit: PopulationFit) -> Ints:
    return fit.study.level[fit.study.unit_starts[:-1]]


def unit_parameters(fit: PopulationFit) -> Floats:
    """(units, P): each unit's theta in the file's units, at the reference stress."""
    reference = np.repeat(log_reference(fit.layout, fit.estimate[None]), fit.study.units)
    return effects_curve(fit.layout).in_file_units(fit.estimator.thetas, reference)


def _paths_tried(fit: PopulationFit, view: View) -> Table:
    rows: list[list[Cell]] = []
    for trial in fit.selection.ranked:
        solution, life = trial.solution, trial.life_cell(fit.trial, view)
        numbers: list[Cell] = [None] * 4
        if solution.converged and math.isfinite(solution.aic):
            aics = Score(solution.aic), Score(trial.serial_aic)
            numbers = [Score(solution.loglik), trial.layout.edf, *aics]
        varying = ", ".join(map(word_for, trial.layout.random_names))
        outcome = "chosen" if trial is fit.trial else trial.drawback or "fitted"
        shown = Estimate(life) if isinstance(life, float) else life
        rows.append(
            [trial.path.name + trial.path.qualifier, varying or "nothing", *numbers, shown, outcome]
        )
    rows += [[name, *[None] * 6, "does not apply"] for name in fit.selection.refused]
    columns = {
        "path": "Path",
        "random": "Varies between units",
        "loglik": "Log-likelihood",
        "edf": "Parameters",
        "aic": "AIC",
        "aic_serial": "AIC with serial correlation",
        "life": fit.study.time_title("Typical life in use"),
        "outcome": "Outcome",
    }
    which = "AIC with serial correlation" if fit.trial.serially else "AIC"
    caption = f"Mixed-effects fits. The lowest {which} wins, unless its outcome names a drawback."
    caption += " The lives are scaled so that the chosen one's is the answer's."
    return Table(columns, rows, caption)


def _unit_paths(fit: PopulationFit, view: View) -> Chart:
    """Figure 5 of Meeker, Escobar and Lu."""
    study, curve, levels = fit.study, fit.layout.curve, unit_levels(fit)
    first, last = study.unit_starts[:-1], study.unit_starts[1:] - 1
    begin = study.time[first] if curve.time_scale == "log" else np.zeros(study.units)
    times = begin[:, None] + np.outer(study.time[last] - begin, np.linspace(0, 1, 30) ** 1.5)
    log_factor = fit.log_factor(fit.estimate[None], study.stress[first]).T
    steady = np.empty(times.shape)
    for level, history in enumerate(study.level_histories):
        own = read_outs(history, times[levels == level].ravel())
        steady[levels == level] = fit.steady_times(own).reshape(-1, times.shape[1])
    paths = fit.scale.measured(curve.damage_at(fit.estimator.thetas, log_factor, steady[:, None]))
    gap = np.full((study.units, 1), np.nan)
    x, y = np.hstack([times, gap]), np.hstack([paths[:, 0], gap])
    layers: list[Layer] = []
    for level in range(len(study.conditions)):
        rows = study.level == level
        names = [f"Unit {study.unit_names[unit]}" for unit in study.unit[rows]]
        layers.append(Points(study.time[rows], study.response[rows], level, "", "open", names))
        layers.append(Line(x[levels == level].ravel(), y[levels == level].ravel(), level))
    if view.threshold_value is not None:
        layers.append(Rule("y", view.threshold_value, "Threshold"))
    axes = Axis(study.time_title()), Axis(study.response_quantity.title)
    return Chart(*axes, layers, "Points are the readings, and each line is one unit's fitted path.")


def _unit_points(fit: PopulationFit, x: Floats, y: Floats) -> list[Layer]:
    levels, layers = unit_levels(fit), list[Layer]()
    for level in range(len(fit.study.conditions)):
        units = np.flatnonzero((levels == level) & np.isfinite(y))
        names = [f"Unit {fit.study.unit_names[unit]}" for unit in units]
        layers.append(Points(x[units], y[units], level, text=names))
    return layers


def _effect_axis(fit: PopulationFit, place: int) -> Axis:
    words, reference = effect_names(fit.layout)[place][1], fit.acceleration.reference
    at = f" at {fit.study.describe(reference)}" if len(reference) and "rate" in words else ""
    return Axis(words.capitalize() + at)


def _against_stress(fit: PopulationFit, place: int, index: int, view: View) -> Chart:
    stress, levels = fit.study.stresses[index], fit.study.conditions[unit_levels(fit), index]
    mean = effects_in_file_units(fit.layout, fit.estimate[None])[0][0, place]
    layers = _unit_points(fit, levels, unit_parameters(fit)[:, fit.layout.random[place]])
    caption = (
        "Each point is a unit, with the fitted effect of stress taken out. If the model holds, "
        "every level scatters evenly about the line, which is the mean."
    )
    layers.append(Rule("y", float(mean)))
    return Chart(Axis(stress.title), _effect_axis(fit, place), layers, caption)


def _against_each_other(fit: PopulationFit, i: int, j: int, view: View) -> Chart:
    """Figure 6 of Meeker, Escobar and Lu."""
    means, covariances = effects_in_file_units(fit.layout, fit.estimate[None])
    mean, covariance = means[0, [i, j]], covariances[0][np.ix_([i, j], [i, j])]
    spread = np.sqrt(np.diag(covariance))
    lag = math.acos(np.clip(covariance[0, 1] / max(spread.prod(), 1e-300), -1, 1))
    angle = np.append(np.linspace(0, 2 * math.pi, 73), np.nan)
    radii = np.sqrt(-2 * np.log1p(-np.array(_CONTOURS)))
    x = mean[0] + spread[0] * np.outer(radii, np.cos(angle)).ravel()
    y = mean[1] + spread[1] * np.outer(radii, np.cos(angle - lag)).ravel()
    own = unit_parameters(fit)[:, fit.layout.random]
    layers = [
        Line(x, y, "neutral", "Fitted contours", "dotted"),
        *_unit_points(fit, own[:, i], own[:, j]),
        Points(mean[:1], mean[1:], "accent", "Mean"),
    ]
    caption = "Each point is a unit. The contours hold 50%, 90% and 99% of the fitted population."
    return Chart(_effect_axis(fit, i), _effect_axis(fit, j), layers, caption)


def _serial(fit: PopulationFit, view: View) -> Table:
    serial = fit.serial
    columns = {
        "lag_1": "Lag-1 correlation of residuals",
        "correlation": "Correlation of errors, φ",
        "statistic": "Likelihood ratio",
        "p": "p",
        "used": "In the intervals",
    }
    used = "yes" if serial.used else "no"
    caption = "A test of whether the errors of a unit's successive readings are independent."
    return Table(
        columns, [[serial.lag_1, serial.best.serial, serial.ratio, serial.p_value, used]], caption
    )
