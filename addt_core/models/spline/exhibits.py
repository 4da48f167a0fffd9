"""The spline's own charts and tables."""

from functools import partial

import numpy as np

from addt_core.data.numerals import percent
from addt_core.kernels.monotone_spline import SLOPE_LIMITS
from addt_core.models.exhibits import (
    Axis,
    Band,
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
from addt_core.models.interface import ScaledFit
from addt_core.models.layers import reading_layers
from addt_core.models.spline.selection import SplineSearch


def of_spline(fit: ScaledFit, selection: SplineSearch) -> list[Exhibit]:
    found = [
        Exhibit(
            "baseline",
            "All data on one curve",
            partial(_baseline, fit, selection),
            follows_question=True,
        )
    ]
    if fit.acceleration.free:
        found.append(Exhibit("profile", "Profile likelihood", partial(_profile, fit, selection)))
    if len(selection.finalists) > 1:
        found.append(Exhibit("candidates", "Splines tried", partial(_tried, selection), "table"))
    return found


def _baseline(fit: ScaledFit, selection: SplineSearch, view: View) -> Chart:
    study, estimate, measured = fit.study, fit.estimate[None], fit.scale.measured
    age = fit.ages(study)
    knots = selection.best.interior_ages * selection.best.batches.longest
    grid = np.union1d(age.min() + np.ptp(age) * np.linspace(0, 1, 50) ** 2, knots)
    path = view.draws.mean_path(grid, fit.acceleration.highest[None])[:, 0]
    ends = np.array(view.bounds(path))
    ends = measured(np.where(np.isfinite(ends), ends, np.nan))
    layers: list[Layer] = [
        Band(grid, ends.min(axis=0), ends.max(axis=0), "accent"),
        *reading_layers(study, age, study.response),
        Line(grid, measured(path[0]), "accent"),
        Points(knots, measured(fit.path_at(estimate, knots[None])[0]), "accent", "Knots", "knot"),
    ]
    if view.threshold_value is not None:
        layers.append(Rule("y", view.threshold_value, "Threshold"))
    place = study.describe(fit.acceleration.highest)
    title = f"Equivalent time at {place}" if place else "Time"
    return Chart(
        Axis(study.time_title(title)),
        Axis(study.response_quantity.title),
        layers,
        f"Each reading's time is multiplied by its acceleration factor. If stress only speeds up "
        f"time, all lie about one curve. The band is {percent(view.level)}.",
    )


def _profile(fit: ScaledFit, selection: SplineSearch, _view: View) -> Chart:
    best = selection.best
    slopes = np.unique(np.clip(best.slope + np.linspace(-2, 2, 81), *SLOPE_LIMITS))
    logliks = np.array([best.batches.solve(best.shape, slope).loglik for slope in slopes])
    parameter = fit.acceleration.parameters(np.append(slopes, best.slope)[:, None])[-1]
    title = f"{parameter.label} ({parameter.unit})" if parameter.unit else parameter.label
    layers: list[Layer] = [
        Line(parameter.values[:-1], logliks, "accent"),
        Rule("x", float(parameter.values[-1]), "Estimate"),
    ]
    caption = (
        "The best fit at each value. A flat top, or a second peak, means that it is uncertain."
    )
    limits = (best.loglik - 12, max(best.loglik, float(logliks.max())) + 1)
    return Chart(Axis(title), Axis("Log-likelihood", limits=limits), layers, caption)


def _tried(selection: SplineSearch, _view: View) -> Table:
    columns = {
        "degree": "Degree",
        "knots": "Knots",
        "edf": "Parameters",
        "aic_gap": "AIC above best",
    }
    rows = [
        (s.shape.degree, len(s.shape.interior), s.edf, Score(s.aic - selection.best.aic))
        for s in selection.finalists
    ]
    return Table(columns, rows, "The best spline of each degree. A gap under 2 is a near tie.")
