"""How the batch means would differ in a repeat of the test."""

from dataclasses import dataclass

import numpy as np

from addt_core.arrays import Floats, Ints
from addt_core.data.study import Study
from addt_core.models.traditional.steps import Polynomials


@dataclass(frozen=True, eq=False)
class BatchScatter:
    """Variances in damage. `missed` is the polynomials' residual sum of squares, on `freedom`
    degrees of freedom; `explained` is the part of it that scatter within batches accounts for,
    and `per_variance` the part that one unit of variance between batches adds.

    Each row is resampled from `pool[first:first + size]`: its own batch's deviations, or those of
    every batch when it was pulled alone.
    """

    within: float
    missed: float
    freedom: int
    explained: float
    per_variance: float
    batch: Ints
    count: Ints
    pool: Floats
    first: Ints
    size: Ints

    @property
    def between(self) -> float:
        return self._between(self.missed)

    def errors(self, rng: np.random.Generator) -> Floats:
        """An error for each batch mean.

        The variance between batches rests on a few degrees of freedom, so it is drawn afresh
        too, which widens the interval as Student's t does.
        """
        drawn = self.pool[self.first + rng.integers(self.size)]
        errors = np.bincount(self.batch, drawn) / self.count
        if self.freedom:
            between = self._between(self.missed * self.freedom / rng.chisquare(self.freedom))
            errors += rng.normal(0, np.sqrt(between), len(errors))
        return errors

    def _between(self, missed: float) -> float:
        return max(missed - self.explained, 0.0) / self.per_variance if self.freedom else 0.0


def scatter_of(study: Study, damage: Floats, points: Floats, curves: Polynomials) -> BatchScatter:
    """Whatever the polynomials miss beyond replicate error counts as variation between batches."""
    batch, count = study.batch, np.bincount(study.batch)
    size = count[batch]
    shared = size > 1
    pool = (damage - points[batch])[shared] * np.sqrt(size[shared] / (size[shared] - 1))
    pool = pool if len(pool) else np.zeros(1)
    within = float(np.mean(pool**2))
    misses = curves.misses()
    leverage = (misses[:, : len(count)] ** 2).sum(axis=0)
    pooled = np.where(count > 1, count, 0)
    return BatchScatter(
        within=within,
        missed=float(((misses @ points) ** 2).sum()),
        freedom=round(float((misses**2).sum())),
        explained=within * float((leverage / count).sum()),
        per_variance=float(leverage.sum()),
        batch=batch,
        count=count,
        pool=pool,
        first=np.where(shared, (np.cumsum(pooled) - pooled)[batch], 0),
        size=np.where(shared, size, len(pool)),
    )
