"""Variances drawn from their confidence distributions: a sum of squares over a chi-squared variate.

These are the generalised pivots of Weerahandi (1993). A resample made with such a variance carries
the doubt about it, and in a linear model gives Student's t exactly.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.special import chdtri

from addt_core.arrays import Floats, Ints


def variance_ratio(freedom: float, rng: np.random.Generator) -> float:
    """The true variance over an unbiased estimate with so many degrees of freedom."""
    return float(freedom / rng.chisquare(freedom))


@dataclass(frozen=True)
class MeanSquare:
    value: float
    freedom: float

    def draw(self, rng: np.random.Generator) -> float:
        return self.value * variance_ratio(self.freedom, rng)


class BatchDraw(NamedTuple):
    """SDs `within` and `between` batches. `resampled` is the SD within, for making a resample."""

    within: float
    between: float
    resampled: float


@dataclass(frozen=True)
class BatchSquares:
    """The analysis of variance of a destructive test. Without a batch effect `among` is None.

    Among batches, the mean square estimates the variance within + `size` x the variance between.
    """

    within: MeanSquare
    among: MeanSquare | None = None
    size: float = 1.0

    def draw(self, rng: np.random.Generator) -> BatchDraw:
        """The path is as uncertain as the batch means say, even where their variance comes out
        below what the specimens imply. Raising it to that would make every interval too wide."""
        within = self.within.draw(rng)
        among = within if self.among is None else self.among.draw(rng)
        between = (among - within) / self.size
        if between < 0:
            return BatchDraw(math.sqrt(within + between), 0.0, math.sqrt(among))
        return BatchDraw(math.sqrt(within), math.sqrt(between), math.sqrt(within))


def batch_squares(misses: Floats, batch: Ints, unknowns: int, correlated: bool) -> BatchSquares:
    """From each reading's distance to a path that has so many unknowns."""
    count = np.bincount(batch)
    means = np.bincount(batch, misses) / count
    inside, rows, batches = misses - means[batch], len(misses), len(count)
    excess = _excess_kurtosis(inside, count[batch])

    def mean_square(squares: float, freedom: int) -> MeanSquare:
        """Heavy tails make a variance less certain than its degrees of freedom say."""
        return MeanSquare(squares / freedom, freedom / (1 + excess * freedom / (2 * rows)))

    if not (correlated and rows > batches > unknowns and inside.any()):
        return BatchSquares(mean_square(float(misses @ misses), max(rows - unknowns, 1)))
    within, freedom = mean_square(float(inside @ inside), rows - batches), batches - unknowns
    # Means that lie closer to the path than chance allows one time in 20 were fitted, not steady.
    squares = max(count @ means**2, within.value * chdtri(freedom, 0.95))
    return BatchSquares(within, MeanSquare(float(squares) / freedom, freedom), batch_size(count))


def batch_size(count: Ints) -> float:
    """The effective number of specimens a batch, when they differ."""
    return float((count.sum() - count @ count / count.sum()) / (len(count) - 1))


def _excess_kurtosis(inside: Floats, peers: Ints) -> float:
    """Of the errors, from their distances to the mean of so many. Never below the normal's."""
    inside, peers = inside[peers > 1], peers[peers > 1]
    squares = inside**2 * peers / (peers - 1)
    if not squares.any():
        return 0.0
    kept = np.mean((peers**2 - 3 * peers + 3) / (peers * (peers - 1)))
    return max(float((np.mean(squares**2) / np.mean(squares) ** 2 - 3) / kept), 0.0)
