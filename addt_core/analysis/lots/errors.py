"""What a difference between lots is judged against: batches, or units.

The lots share one estimate of the scatter, so a small lot is not judged by its own few readings.
"""

from dataclasses import dataclass

import numpy as np

from addt_core.analysis.ovens.common_curve import CommonCurve
from addt_core.analysis.ovens.errors import batch_error
from addt_core.arrays import Floats, Ints
from addt_core.data.study import Study

_EXACT = 1e-18  # of the squared range of the readings: below it there is only rounding


@dataclass(frozen=True, eq=False)
class Errors:
    """Each weighted cell mean errs on its own, with this `variance`."""

    variance: float
    freedom: int

    def covariance(self, curve: CommonCurve, weights: Floats) -> Floats:
        """That of `weights` @ the weighted cell means."""
        return self.variance * weights @ weights.T


@dataclass(frozen=True, eq=False)
class UnitErrors(Errors):
    """`variance` is a reading's, and `between` the covariance of the units' starts and log speeds.
    `unit` and `cell` are each row's."""

    between: Floats
    unit: Ints
    cell: Ints

    def covariance(self, curve: CommonCurve, weights: Floats) -> Floats:
        cells = curve.family.cells
        rows = (weights * np.sqrt(cells.weight) / cells.count)[:, self.cell]
        effects = _effects(curve, self.cell)
        pulls = np.array([[np.bincount(self.unit, row * z) for z in effects.T] for row in rows])
        between = np.einsum("aiu,ij,bju->ab", pulls, self.between, pulls, optimize=True)
        return self.variance * rows @ rows.T + between


def batch_errors(full: CommonCurve) -> Errors:
    cells, freedom = full.family.cells, len(full.residual) - full.family.size
    if freedom < 1:
        variance, freedom = cells.within / max(cells.freedom, 1), max(cells.freedom, 1)
    else:
        variance, freedom = batch_error(cells, full.squares, freedom)
    return Errors(max(variance, _EXACT), freedom)


def unit_errors(study: Study, damage: Floats, full: CommonCurve, starts_vary: bool) -> UnitErrors:
    """From each unit's own start and speed, about its lot's curve. Whatever makes those differ,
    such as a wandering path, is counted."""
    used = full.family.cells.cell >= 0
    cell, unit = full.family.cells.cell[used], np.unique(study.unit[used], return_inverse=True)[1]
    effects, residual = _effects(full, cell), damage[used] - full.fitted[cell]
    own = slice(0 if starts_vary else 1, 2)
    effects = effects[:, own]
    grams = np.array([[np.bincount(unit, a * b) for a in effects.T] for b in effects.T]).T
    moments = np.array([np.bincount(unit, z * residual) for z in effects.T]).T
    inverses = np.linalg.pinv(grams, hermitian=True)
    found = np.einsum("uij,uj->ui", inverses, moments)
    ranks = np.linalg.matrix_rank(grams, hermitian=True)
    read = len(unit) if starts_vary else np.count_nonzero(study.time[used])
    left = residual @ residual - (found * moments).sum()
    variance = max(left / max(read - ranks.sum(), 1), _EXACT)
    freedom = max(len(found) - 1 - full.family.columns.shape[1], 1)
    whole = ranks == effects.shape[1]
    between = np.zeros((2, 2))
    between[own, own] = _spread(found[whole], variance * inverses[whole], freedom / len(found))
    return UnitErrors(variance, freedom, between, unit, cell)


def _effects(curve: CommonCurve, cell: Ints) -> Floats:
    """How each row moves with its unit's start, and with its log speed."""
    return np.column_stack([np.ones(len(cell)), curve.slope[cell]])


def _spread(found: Floats, noise: Floats, free: float) -> Floats:
    """The covariance of what `found` estimates, beyond each row's `noise`, by Paule & Mandel's
    moments. `free` is the share of its degrees of freedom that the curve has left it."""
    spread = np.zeros(noise.shape[1:])
    for place, (values, own) in enumerate(zip(found.T, np.einsum("uii->iu", noise), strict=True)):

        def excess(variance: float, values: Floats = values, own: Floats = own) -> float:
            return float(np.sum(values**2 / (variance + own))) - free * len(values)

        if excess(0.0) > 0:
            from scipy.optimize import brentq  # slow to import

            most = 1.01 * float(np.mean(values**2)) / free
            spread[place, place] = brentq(excess, 0.0, most, xtol=1e-300, rtol=1e-6, maxiter=500)
    if len(spread) == 2 and (bound := np.sqrt(spread[0, 0] * spread[1, 1])):
        weights = 1 / np.prod(spread.diagonal() + np.einsum("uii->ui", noise), axis=1)
        mixed = np.average(found[:, 0] * found[:, 1] / free - noise[:, 0, 1], weights=weights)
        spread[0, 1] = spread[1, 0] = np.clip(mixed, -bound, bound)
    return spread
