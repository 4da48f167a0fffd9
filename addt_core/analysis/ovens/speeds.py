"""All that the readings say about how speed depends on stress: each oven's log speed, as far as it
can be told from the path's shape, with the errors of those."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.special import fdtrc, fdtri

from addt_core.analysis.ovens.cells import CellMeans
from addt_core.analysis.ovens.errors import Units, batch_error
from addt_core.arrays import Floats
from addt_core.data.study import Study

_NO_SAY = 0.01  # standard errors for each unit of log speed: a contrast this vague is passed over


@dataclass(frozen=True, eq=False)
class Speeds:
    """`contrasts` @ the true log speeds is `observed`, but for independent errors of SD 1, which
    was estimated on `freedom`. An oven that hardly degraded takes little part in any contrast.

    `weights` are each oven's share in setting the path's clock. `p_value` tests the relation.
    """

    contrasts: Floats
    observed: Floats
    freedom: int
    weights: Floats
    p_value: float = 1.0

    def misses(self, columns: Floats) -> tuple[Floats, Floats]:
        """The contrasts in which any line on these (ovens, stresses) columns is 0, as observed."""
        turn, sizes, _ = np.linalg.svd(self.contrasts @ columns)
        left = turn[:, np.count_nonzero(sizes > _NO_SAY) :].T
        return left @ self.contrasts, left @ self.observed

    def slopes(self, columns: Floats) -> tuple[Floats, Floats]:
        """(stresses, ovens): how a change in the log speeds moves the best line's slopes. And those
        slopes as observed, NaN where the readings say nothing of one."""
        by_weight = np.sqrt(self.weights)[:, None] * (np.eye(len(self.weights)) - self.weights)
        rows = np.vstack([self.contrasts, _NO_SAY * by_weight])
        solver = np.linalg.pinv(rows @ columns)
        observed = solver[:, : len(self.observed)] @ self.observed
        return solver @ rows, np.where(
            np.linalg.norm(solver, axis=1) < 0.1 / _NO_SAY, observed, np.nan
        )

    def curving(self, columns: Floats, index: int, at: Floats) -> float:
        """How much faster, in logs, the best parabola in one of the columns is than the best line,
        at this row of them."""
        contrasts, observed = self.misses(columns)
        curve = columns[:, index] ** 2
        if (size := float((shown := contrasts @ curve) @ shown)) < _NO_SAY**2:
            return 0.0
        on_line = (
            self.weights @ curve + (at - self.weights @ columns) @ self.slopes(columns)[0] @ curve
        )
        return float(shown @ observed / size * (at[index] ** 2 - on_line))

    def tested(self, columns: Floats, p_value: float | None = None) -> "Speeds":
        """With the test of a line. One that was made by refitting is the truer, since speeds far
        from the line are less sure than their slopes say; the errors are widened to agree."""
        if not (count := len(missed := self.misses(columns)[1])):
            return self
        ratio = float(missed @ missed) / count
        if p_value is None:
            return replace(self, p_value=float(fdtrc(count, self.freedom, ratio)))
        shown = max(float(fdtri(count, self.freedom, 1 - p_value)), 1.0)
        trust = np.sqrt(shown / ratio) if ratio > shown else 1.0
        return replace(
            self, contrasts=trust * self.contrasts, observed=trust * self.observed, p_value=p_value
        )


def unknown_speeds(study: Study) -> Speeds:
    """For a test whose ovens cannot be compared. Each step of a step-stress test stands for one."""
    levels, aged = len(study.tested), study.level[study.level >= 0]
    count = np.bincount(aged, minlength=levels) if study.has_ovens else np.ones(levels)
    return Speeds(np.zeros((0, levels)), np.zeros(0), 1, count / count.sum())


def speeds_about(
    cells: CellMeans,
    fitted: Floats,
    slope: Floats,
    free: Floats,
    present: Floats,
    units: Units | None,
    shares: Floats | None = None,
) -> Speeds:
    """One Gauss-Newton step from a path through the cells, whose ovens have the log speeds
    `present`. `slope` is the path's against log age, and `free` has the weighted directions in
    which it may move while the speeds do not. In a step-stress test, `shares` says how much of
    each cell's ageing was done at each step, and the steps stand for the ovens."""
    root, levels = np.sqrt(cells.weight), len(present)
    lengths = np.linalg.norm(free, axis=0)
    basis, sizes, _ = np.linalg.svd(free / np.where(lengths > 0, lengths, 1), full_matrices=False)
    basis = basis[:, sizes > 1e-6]
    moves = (np.eye(levels)[cells.level] if shares is None else shares) * (slope * root)[:, None]
    weights = (
        np.bincount(units.level) if units and shares is None else (moves**2).sum(axis=0) + 1e-300
    )
    apart = moves - basis @ (basis.T @ moves)
    turn, sizes, contrasts = np.linalg.svd(apart - apart.mean(axis=1)[:, None], full_matrices=False)
    firm = sizes > 1e-5 * np.linalg.norm(moves)
    turn, contrasts = turn[:, firm], sizes[firm, None] * contrasts[firm]
    residual = root * (cells.mean - fitted)
    residual -= basis @ (basis.T @ residual)
    step = turn.T @ residual
    spare = len(residual) - basis.shape[1] - len(step)
    if spare < 1 or not len(step):
        return Speeds(np.zeros((0, levels)), np.zeros(0), 1, weights / weights.sum())
    floor = 1e-12 * float(cells.weight @ (cells.mean - cells.mean.mean()) ** 2)
    squares = max(float(residual @ residual - step @ step), floor)
    variance, freedom = batch_error(cells, squares, spare)
    variances, axes = np.full(len(step), variance), np.eye(len(step))
    if units:
        between, axes = np.linalg.eigh(units.covariances(cells, fitted, turn.T).sum(axis=0))
        variances, freedom = (
            np.maximum(between, variance),
            len(units.level) - len(np.unique(units.level)),
        )
    whiten = (axes / np.sqrt(variances)).T
    observed = whiten @ (contrasts @ present + step)
    return Speeds(whiten @ contrasts, observed, freedom, weights / weights.sum())
