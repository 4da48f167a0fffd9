"""The covariance of the random effects, drawn from its confidence distribution.

What the units show is that covariance plus the error with which each unit is measured. The sum is
drawn from an inverse Wishart distribution, and the error is taken off again.
"""

from dataclasses import dataclass

import numpy as np

from addt_core.arrays import Floats
from addt_core.models.repeated.likelihood import Solution


@dataclass(frozen=True, eq=False)
class Spread:
    """`error` is a root of a typical unit's error covariance. In units of it, `squares` is a root
    of the units' sums of squares and products, which have this `freedom`. The errors of
    readings have the SD `sigma` and the `serial` correlation."""

    error: Floats
    squares: Floats
    freedom: int
    sigma: float
    serial: float

    def draw(self, rng: np.random.Generator) -> Floats:
        """A lower-triangular root."""
        size = len(self.error)
        # Bartlett's decomposition.
        wishart = np.zeros((size, size))
        for row in range(size):
            wishart[row, :row] = rng.standard_normal(row)
            wishart[row, row] = np.sqrt(rng.chisquare(max(self.freedom - row, 1)))
        total = np.linalg.solve(wishart, self.squares.T)
        values, axes = np.linalg.eigh(total.T @ total)
        root = self.error @ axes * np.sqrt(np.maximum(values - 1, 0))
        lower = np.linalg.qr(root.T).R.T
        return lower * np.where(np.diag(lower) < 0, -1.0, 1.0)


def spread_of(
    solution: Solution, root: Floats, sigma: float, serial: float, by_likelihood: bool
) -> Spread:
    """`root` is the estimate's. Maximum likelihood divides by the units, and not their freedom."""
    size, units = len(root), solution.schedule.units
    own = solution.schedule.products(solution.columns[:size] / solution.sigma)
    # The typical error leaves the units with the mean of their weights, 1 / (covariance + error).
    kept = np.linalg.inv(np.eye(size) + own @ root @ root.T)
    information = np.linalg.solve(kept.mean(axis=0), (kept @ own).mean(axis=0))
    values, axes = np.linalg.eigh(information)
    values = np.maximum(values, 1e-14 * values[-1])
    whitened = (axes * np.sqrt(values)).T @ root
    freedom = max(units - 1 - len(solution.layout.acceleration.free), 1)
    total = (units if by_likelihood else freedom) * (whitened @ whitened.T + np.eye(size))
    variances, turn = np.linalg.eigh(total)
    squares = turn * np.sqrt(np.maximum(variances, 0))
    return Spread(axes / np.sqrt(values), squares, freedom, sigma, serial)
