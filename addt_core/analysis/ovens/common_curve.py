"""One flexible curve through the cell means of every oven, each at its own speed.

It belongs to no model, so a check built on it is not misled by a wrong path. The curve is a
polynomial in s = 1 - (1 + z / 3)^-3, where log z = power x (log age - middle). That follows
straight, power-law, saturating and S-shaped paths alike. Log age is log time plus the oven's log
factor.
"""

from dataclasses import dataclass, replace
from itertools import product

import numpy as np

from addt_core.analysis.ovens.cells import CellMeans
from addt_core.arrays import Floats

# The middle, the log of the power, and each coefficient of the log factors.
_LOWEST, _HIGHEST, _WIDEST = (-20.0, np.log(0.12)), (12.0, np.log(3.5)), 25.0
_STARTS = np.array(list(product((-7, -4.5, -2.5, -1, 0.5, 4), (0.5, 1, 2), np.arange(0, 10, 0.75))))
_TAIL = 3.0  # between a log-logistic approach to the plateau (1) and an exponential one (infinity)
_MOST_STEPS = 25
_SETTLED = 0.03  # a step that gains less than this share of the residual variance is the last


@dataclass(frozen=True, eq=False)
class Family:
    """The levels' log factors are `columns` @ coefficients + `offset`. Each column of any
    `shifts` is added to the cells' means, with a coefficient of its own. A `rigid` one keeps the
    middle and the power that it is started from."""

    cells: CellMeans
    columns: Floats
    offset: Floats
    degree: int
    shifts: Floats | None = None
    rigid: bool = False

    @property
    def size(self) -> int:
        shifts = 0 if self.shifts is None else self.shifts.shape[1]
        return 3 + self.degree + self.columns.shape[1] + shifts - 2 * self.rigid


@dataclass(frozen=True, eq=False)
class CommonCurve:
    """`vector` is the middle, the log power and the coefficients. `residual` and the columns of
    `basis` are weighted. `slope` is that of `fitted` against `log_age`. `terms` are the
    polynomial's, weighted too, and `shifts` the coefficients of the family's."""

    family: Family
    vector: Floats
    log_age: Floats
    fitted: Floats
    slope: Floats
    start: float
    basis: Floats
    residual: Floats
    squares: float
    terms: Floats
    shifts: Floats

    @property
    def log_factors(self) -> Floats:
        return self.family.columns @ self.vector[2:] + self.family.offset

    def directions(self) -> Floats:
        """The weighted change in the fitted means with each entry of `vector`."""
        cells = self.family.cells
        moves = np.empty((len(self.slope), len(self.vector)))
        moves[:, 0], moves[:, 1] = -1, self.log_age - self.vector[0]
        moves[:, :2] *= not self.family.rigid
        moves[:, 2:] = self.family.columns[cells.level]
        return moves * (self.slope * np.sqrt(cells.weight))[:, None]

    def tangents(self) -> Floats:
        """Every direction in which the curve is free, with the factors' coefficients last."""
        return np.hstack([self.basis, self.directions()])


def best_curve(family: Family) -> CommonCurve:
    """From the best of a grid of straight-in-s curves. The columns run from -1 to 0."""
    cells = family.cells
    middle, power, slope = _STARTS.T[:, :, None]
    log_age = (
        _log_time(cells) + (family.offset + slope * family.columns.sum(axis=1))[:, cells.level]
    )
    share = _share(power * (log_age - middle))[0] * (cells.time > 0)
    weight = cells.weight / cells.weight.sum()
    share -= (share @ weight)[:, None]
    gain = (share @ (weight * cells.mean)) ** 2 / np.maximum(share**2 @ weight, 1e-300)
    middle, power, slope = _STARTS[gain.argmax()]
    start = np.array([middle, np.log(power), *[slope] * family.columns.shape[1]])
    if family.degree > 1:  # a polynomial could bend to hide a poor start
        start = refined(replace(family, degree=1), start, 4).vector
    return refined(family, start)


def power_curve(family: Family, power: float, coefficients: Floats) -> CommonCurve:
    """A fixed power of age, which is what s is when far from its middle."""
    vector = np.array([_HIGHEST[0], np.log(power), *coefficients])
    return refined(replace(family, degree=1, rigid=True), vector)


def refined(family: Family, vector: Floats, steps: int = _MOST_STEPS) -> CommonCurve:
    """Levenberg-Marquardt, with the polynomial solved exactly at each step."""
    extra = len(vector) - 2
    low, high = np.array([*_LOWEST] + [-_WIDEST] * extra), np.array([*_HIGHEST] + [_WIDEST] * extra)
    curve, damping = _curve_at(family, vector), 1e-3
    freedom = max(len(curve.residual) - family.size, 1)
    for _ in range(steps):
        moves = curve.directions()
        moves -= curve.basis @ (curve.basis.T @ moves)
        gram, pull = moves.T @ moves, moves.T @ curve.residual
        if not (size := gram.trace() / len(gram)) > 1e-200:
            break
        while damping < 1e3:
            step = np.linalg.solve(gram + damping * size * np.eye(len(gram)), pull)
            step /= max(np.abs(step).max() / 2, 1.0)
            trial = _curve_at(family, np.clip(curve.vector + step, low, high))
            if trial.squares < curve.squares:
                break
            damping *= 10
        else:
            break
        settled = trial.squares > curve.squares * (1 - _SETTLED / freedom)
        curve, damping = trial, max(damping / 10, 1e-9)
        if settled:
            break
    return curve


def _share(log_extent: Floats) -> Floats:
    """s, and its slope against log z."""
    extent = np.exp(np.clip(log_extent, -300, 60)) / _TAIL
    share = -np.expm1(-_TAIL * np.log1p(extent))
    return np.array([share, _TAIL * extent / (1 + extent) * (1 - share)])


def _log_time(cells: CellMeans) -> Floats:
    """0 at time zero, where s is set to 0 whatever the age."""
    return np.log(np.where(cells.time > 0, cells.time / cells.time.max(), 1.0))


def _curve_at(family: Family, vector: Floats) -> CommonCurve:
    cells, power = family.cells, np.exp(vector[1])
    log_age = _log_time(cells) + (family.columns @ vector[2:] + family.offset)[cells.level]
    share, rate = _share(power * (log_age - vector[0])) * (cells.time > 0)
    top = max(share.max(), 1e-200)
    powers, root = np.arange(family.degree + 1), np.sqrt(cells.weight)
    terms = (2 * share[:, None] / top - 1) ** powers
    columns = terms if family.shifts is None else np.hstack([terms, family.shifts])
    weighted = columns * root[:, None]
    basis, sizes, turn = np.linalg.svd(weighted, full_matrices=False)
    firm = sizes > 1e-7 * sizes[0]
    basis = basis[:, firm]
    coefficients = (root * cells.mean) @ basis / sizes[firm] @ turn[firm]
    fitted = columns @ coefficients
    coefficients, shifts = coefficients[: len(powers)], coefficients[len(powers) :]
    slope = terms[:, :-1] @ (coefficients * powers)[1:] * 2 / top * power * rate
    residual = root * (cells.mean - fitted)
    start = float(coefficients @ (-1.0) ** powers)
    squares = float(residual @ residual)
    own = weighted[:, : len(powers)], shifts
    return CommonCurve(
        family, vector, log_age, fitted, slope, start, basis, residual, squares, *own
    )
