"""A destructive study reduced to its batch means, and one spline fitted to them."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from addt_core.arrays import Floats
from addt_core.data.study import Study
from addt_core.kernels import monotone_spline as kernel
from addt_core.models.acceleration import Acceleration
from addt_core.models.clock import Clock
from addt_core.models.scales import Scale


@dataclass(frozen=True, eq=False)
class Shape:
    """A basis. `interior` has the knots' quantiles of age if they are `moving`, else their ages."""

    degree: int
    interior: Floats
    moving: bool = True
    correlated: bool = False

    @property
    def size(self) -> int:
        return len(self.interior) + self.degree + 1


@dataclass(frozen=True, eq=False)
class Batches:
    """Batch means, in units that do not depend on the file's: time over the longest time, and
    damage less its `centre`, over its `spread`."""

    cells: Floats
    within: float
    centre: float
    spread: float
    longest: float
    has_slope: bool
    clock: Clock

    @cached_property
    def count(self) -> Floats:
        return self.cells[kernel.COUNT]

    @cached_property
    def rows(self) -> int:
        return int(self.count.sum())

    def solve(self, shape: Shape, slope: float = np.nan, near: float = np.nan) -> "SplineSolution":
        """The fit at the given slope, or else at the best one, which may be known to be `near`."""
        return SplineSolution(self, shape, self._found(self.cells, self.within, shape, slope, near))

    def refit(self, shape: Shape, means: Floats, within: float, near: float) -> Floats:
        """The kernel's result for other readings of these batches, made at the slope `near`."""
        cells = self.cells.copy()
        cells[kernel.MEAN] = means
        return self._found(cells, within, shape, np.nan, near)

    def _found(
        self, cells: Floats, within: float, shape: Shape, slope: float, near: float
    ) -> Floats:
        basis = shape.degree, shape.interior, shape.moving, shape.correlated
        slope = slope if self.has_slope else 0.0
        return kernel.fit_spline(cells, self.clock.spans, within, *basis, slope, near)


@dataclass(frozen=True, eq=False)
class SplineSolution:
    """`found` is the kernel's result."""

    batches: Batches
    shape: Shape
    found: Floats

    @property
    def slope(self) -> float:
        return float(self.found[kernel.SLOPE])

    @property
    def loglik(self) -> float:
        return float(self.found[kernel.LOGLIK] - self.batches.rows * np.log(self.batches.spread))

    @property
    def edf(self) -> int:
        """Distinct coefficients, σ, and the slope and ρ if they are estimated (equation 10)."""
        return int(self.found[kernel.DISTINCT]) + 1 + self.batches.has_slope + self.shape.correlated

    @property
    def unknowns(self) -> int:
        """Every coefficient, and the slope. The data chose which coefficients tie, so a tie does
        not give back a degree of freedom, as `edf` supposes."""
        return self.shape.size + self.batches.has_slope

    @cached_property
    def aic(self) -> float:
        return 2 * (self.edf - self.loglik)

    @property
    def interior_ages(self) -> Floats:
        first = kernel.KNOTS + self.shape.degree + 1
        return self.found[first : first + len(self.shape.interior)]

    def without_each_knot(self) -> Iterator["SplineSolution"]:
        """Refits with one knot deleted and the others held at their ages."""
        ages = self.interior_ages if self.shape.moving else self.shape.interior
        for gone in range(len(ages)):
            kept = np.concatenate([ages[:gone], ages[gone + 1 :]])
            shape = replace(self.shape, interior=kept, moving=False)
            yield self.batches.solve(shape, near=self.slope)


def batches_of(study: Study, scale: Scale, acceleration: Acceleration) -> Batches:
    damage = scale.damage(study.response)
    centre, spread = float(damage.mean()), float(damage.std()) or 1.0
    standard = (damage - centre) / spread
    count = np.bincount(study.batch)
    means = np.bincount(study.batch, standard) / count
    first = np.cumsum(count) - count  # canonical order keeps a batch's rows together
    conditions, longest = study.stress[first], float(study.time.max())
    covariate = acceleration.covariates(conditions).sum(axis=1)
    cells = [study.time[first] / longest, covariate, acceleration.offset(conditions), means, count]
    within = float(((standard - means[study.batch]) ** 2).sum())
    clock = acceleration.clock(study).take(first)
    return Batches(np.array(cells), within, centre, spread, longest, bool(acceleration.free), clock)
