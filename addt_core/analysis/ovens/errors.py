"""What a departure of the cell means is judged against: batches, or units, but never readings."""

from dataclasses import dataclass

import numpy as np
from scipy.special import fdtrc

from addt_core.analysis.ovens.cells import CellMeans
from addt_core.arrays import Floats, Ints

# Batches and replicates are pooled only when they agree this well (Bancroft's "sometimes pool").
_POOLING_LEVEL = 0.25
# Reading errors give successive increments a correlation of -0.5. So many can tell that from none.
_INDEPENDENT, _FEWEST_INCREMENTS, _LEAST_FREEDOM = 0.2, 6, 40


def batch_error(cells: CellMeans, squares: float, freedom: int) -> tuple[float, int]:
    """The variance of a cell mean of unit weight, and its degrees of freedom, from what the
    means miss. Replicates join in when the batches show no variation of their own."""
    if cells.within and cells.freedom and np.array_equal(cells.weight, cells.count):
        ratio = squares / freedom / (cells.within / cells.freedom)
        if fdtrc(freedom, cells.freedom, ratio) > _POOLING_LEVEL:
            squares, freedom = squares + cells.within, freedom + cells.freedom
    return squares / freedom, freedom


def gain_p_value(gain: float, count: int, variance: float, freedom: int) -> float:
    """The F test of a fall in the sum of squares, bought with `count` more parameters."""
    return float(fdtrc(count, freedom, max(gain, 0.0) / count / max(variance, 1e-300)))


def estimator(free: Floats, tested: Floats) -> Floats:
    """(tested columns, cells): the least-squares weights of their coefficients, given `free`."""
    lengths = np.linalg.norm(free, axis=0)
    basis, sizes, _ = np.linalg.svd(free / np.where(lengths > 0, lengths, 1), full_matrices=False)
    basis = basis[:, sizes > 1e-8]
    return np.linalg.pinv(tested - basis @ (basis.T @ tested), rcond=1e-8)


@dataclass(frozen=True, eq=False)
class Units:
    """The rows of a repeated test that its cells use. Each `level` needs two units or more."""

    unit: Ints
    cell: Ints
    damage: Floats
    level: Ints

    def covariances(self, cells: CellMeans, fitted: Floats, weights: Floats) -> Floats:
        """Each level's share of the covariance of `weights` @ the weighted cell means, from how
        much its units differ. Nothing is assumed about the readings within a unit."""
        share = (self.damage - fitted[self.cell]) * (np.sqrt(cells.weight) / cells.count)[self.cell]
        pulls = np.column_stack([np.bincount(self.unit, share * row[self.cell]) for row in weights])
        shares = []
        for level, count in enumerate(np.bincount(self.level)):
            own = pulls[self.level == level]
            own = own - own.mean(axis=0)
            shares.append(own.T @ own * count / (count - 1))
        return np.array(shares)

    def wandering(
        self, cells: CellMeans, fitted: Floats, weights: Floats
    ) -> tuple[Floats, int] | None:
        """The least covariance that paths which wander can give `weights` @ the weighted cell
        means, and its degrees of freedom. None unless a unit's increments are all but independent.

        A few units may end close together by chance, but their many increments show how far they
        could have gone. If stress only speeds up time, an increment's variance follows its mean.
        """
        pairs, pair = np.unique(self.unit * len(fitted) + self.cell, return_inverse=True)
        unit, cell = np.divmod(pairs, len(fitted))
        rows = np.bincount(pair)
        ends = np.flatnonzero(np.diff(unit) == 0) + 1
        own, rise = unit[ends], np.abs(fitted[cell[ends]] - fitted[cell[ends - 1]]) + 1e-300
        steps = np.diff(np.bincount(pair, self.damage) / rows - cells.mean[cell])[ends - 1]
        steps -= rise * (np.bincount(own, steps)[own] / np.bincount(own, rise)[own])
        each = len(ends) / len(self.level)
        freedom = len(ends) - len(np.unique(cell[ends])) - len(self.level) + self.level.max() + 1
        if each < _FEWEST_INCREMENTS or freedom < _LEAST_FREEDOM or not steps.any():
            return None
        level = self.level[own]
        even = steps / np.sqrt(np.bincount(level, steps**2)[level] + 1e-300)
        correlation = (even[1:] * even[:-1])[np.diff(own) == 0].sum() / (even @ even) + 1 / each
        if abs(correlation) > _INDEPENDENT:
            return None
        # An increment moves every later reading of its unit.
        later = np.cumsum((weights * np.sqrt(cells.weight) / cells.count)[:, cell] * rows, axis=1)
        later = later[:, np.searchsorted(unit, own, side="right") - 1] - later[:, ends - 1]
        variance = steps @ steps / rise.sum() * len(ends) / freedom
        return variance * (later * rise) @ later.T, int(freedom)

    def p_value(self, estimate: Floats, covariances: Floats) -> float | None:
        """Hotelling's test, with the Welch-like degrees of freedom of Krishnamoorthy & Yu (2004).
        None when there are too few units for so many coefficients."""
        count, precision = len(estimate), np.linalg.pinv(covariances.sum(axis=0), hermitian=True)
        shares = covariances @ precision
        doubt = np.einsum("lij,lji->l", shares, shares) + np.einsum("lii->l", shares) ** 2
        if not doubt.any():
            return None
        freedom = (count + count**2) / (doubt / (np.bincount(self.level) - 1)).sum()
        if (spare := freedom - count + 1) < 1:
            return None
        ratio = max(estimate @ precision @ estimate, 0.0) * spare / (freedom * count)
        return float(fdtrc(count, spare, ratio))


def mean_p_value(totals: Floats) -> float:
    """Hotelling's test that these (units, quantities) have a mean of zero."""
    units, count = totals.shape
    covariance = np.atleast_2d(np.cov(totals.T)) / units
    mean = totals.mean(axis=0)
    distance = max(float(mean @ np.linalg.pinv(covariance, hermitian=True) @ mean), 0.0)
    return float(fdtrc(count, units - count, distance * (units - count) / (count * (units - 1))))
