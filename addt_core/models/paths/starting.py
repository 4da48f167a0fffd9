"""Starting values from the data: one path through the batch means, searched for from many sides."""

import math

import numpy as np

from addt_core.arrays import Floats
from addt_core.data.study import Study
from addt_core.errors import FitError
from addt_core.kernels.path_fit import fit_path
from addt_core.models.acceleration import Acceleration
from addt_core.models.paths.curve import Curve
from addt_core.models.paths.entry import Sketch

# Logs of the acceleration across the tested range, shared among the stresses.
_SLOPES = (0.5, 3.0, 7.0)


def pooled_fit(curve: Curve, study: Study, acceleration: Acceleration) -> tuple[Floats, Floats]:
    """theta and the slopes of the least-squares path through all the readings."""
    best = pooled_fits(curve, study, acceleration)[0]
    return best[: len(curve.names)], best[len(curve.names) :]


def pooled_fits(curve: Curve, study: Study, acceleration: Acceleration) -> list[Floats]:
    """The distinct local optima, best first, each as theta and then the slopes.

    A censored reading counts as exact.
    """
    _, rows, counts = np.unique(study.batch, return_index=True, return_counts=True)
    damage = np.bincount(study.batch, curve.scaled(curve.scale.damage(study.response))) / counts
    time, offset = curve.scaled_time(study.time[rows]), acceleration.offset(study.stress[rows])
    covariates = np.ascontiguousarray(acceleration.covariates(study.stress[rows]))
    points = (time, offset, damage, counts.astype(float), covariates)
    stresses = covariates.shape[1]
    free = np.concatenate([curve.free, np.ones(stresses, dtype=bool)])
    gram, found = np.empty((len(free), len(free))), []
    for total in _SLOPES if stresses else _SLOPES[:1]:
        slopes = np.full(stresses, total / max(stresses, 1))
        seen = _sketch(curve, time * np.exp(offset + covariates @ slopes), damage)
        for guess in curve.path.guesses(seen):
            vector = np.concatenate([[seen.start], guess, slopes])
            found.append((fit_path(curve.form, vector, free, points, gram), vector))
    found.sort(key=lambda pair: pair[0])
    if not math.isfinite(found[0][0]):
        raise FitError(f"The {curve.title} cannot follow these data. Choose another (--path).")
    before = [-1.0, *(squares for squares, _ in found)]
    pairs = zip(before, found, strict=False)
    return [vector for last, (squares, vector) in pairs if 1.001 * last < squares < math.inf]


def _sketch(curve: Curve, age: Floats, damage: Floats) -> Sketch:
    start = float(damage[age == age.min()].mean())
    if curve.fixed_start is not None:
        start = float(curve.scaled(curve.scale.damage(curve.fixed_start)))
    oldest = np.argsort(age)[-max(1, len(age) // 10) :]
    rise = max(float(damage[oldest].mean()) - start, 0.2 * float(np.ptp(damage)), 1e-9)
    growth = log_start = 0.0
    if curve.path.proportional:
        ends = curve.scale.measured(curve.unscaled(np.array([start, start + rise])))
        first, last = np.maximum(ends / curve.response_unit, 0.01)
        growth, log_start = max(abs(math.log(last / first)), 1e-9), math.log(first)
    return Sketch(start, rise, float(age[oldest].mean()) ** curve.exponent, growth, log_start)
