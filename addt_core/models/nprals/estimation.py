"""One draw of NPRALS: the factors' regression, and the mean path and scatter over age."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.special import gammaln

from addt_core.arrays import Floats
from addt_core.kernels.local_linear import VALUE, local_lines
from addt_core.models.nprals.alignment import Alignment, Cells
from addt_core.models.nprals.components import Components
from addt_core.models.time_scaling.readouts import Readouts


class Parts(NamedTuple):
    """The pieces of each draw.

    The levels' own `log_factors` are relative to the anchor, and their regression line has the
    `intercept` at the highest condition. `means` and `spreads` are tabulated at the `ages` of the
    read-outs, and are straight in between: a local line can overshoot in a gap between levels.
    """

    sigma: Floats
    check: Floats
    intercept: Floats
    slopes: Floats
    log_factors: Floats
    ages: Floats
    means: Floats
    spreads: Floats


def regression(covariates: Floats) -> Floats:
    """The matrix that turns log factors into the intercept and slopes of equation 5."""
    return np.linalg.pinv(np.column_stack([np.ones(len(covariates)), covariates]))


@dataclass(frozen=True, eq=False)
class Sample:
    """All that a draw is computed from. Units are numbered through the levels in turn."""

    levels: list[Readouts]
    cells: Cells
    components: list[Components]
    covariates: Floats
    offset: Floats

    def parts(self, draws: Floats) -> Parts:
        a = 3 + self.covariates.shape[1]
        b, size = a + len(self.levels), len(self.cells.times)
        tables = (draws[:, b + k * size : b + (k + 1) * size] for k in range(3))
        return Parts(draws[:, 0], draws[:, 1], draws[:, 2], draws[:, 3:a], draws[:, a:b], *tables)

    def means(self, uses: list[Floats]) -> Floats:
        """The cells' means, when each level's units are used so many times each."""
        pairs = zip(uses, self.cells.tables, strict=True)
        return np.concatenate([use @ table / len(use) for use, table in pairs])

    def draw(self, alignment: Alignment, uses: list[Floats], resampled: bool) -> Floats:
        """Laid out as `Parts`."""
        pairs = list(zip(uses, self.levels, strict=True))
        terms = sum(use @ level.noise_terms for use, level in pairs)
        sigma = float(np.sqrt(sum(use @ level.noise for use, level in pairs) / max(terms, 1)))
        spreads = [
            unbias * self._level_spread(level, uses[level], resampled)
            for level, unbias in self._replicated.items()
        ]
        return self._laid_out(alignment, self.means(uses), spreads, sigma)

    def stretched(
        self, alignment: Alignment, means: Floats, stretch: Floats, sigma: float
    ) -> Floats:
        """A draw with these cell means, and with each level's SD between units stretched."""
        spreads = [stretch[level] * spread for level, spread in self._own_spreads.items()]
        return self._laid_out(alignment, means, spreads, sigma)

    def _laid_out(
        self, alignment: Alignment, means: Floats, by_level: list[Floats], sigma: float
    ) -> Floats:
        cells, bandwidth = self.cells, alignment.bandwidth
        line = self._regression @ (alignment.log_factors - self.offset)
        ages = cells.ages(alignment.log_factors)
        # Ties are parted by a hair, so that every interval of the table has a width.
        grid = np.sort(ages) * (1 + 1e-14 * np.arange(len(ages)))
        means = cells.smooth(ages, means, bandwidth, grid)
        spreads = self._spreads(ages, by_level, bandwidth, grid)
        tables = grid * np.exp(-line[0]), means, spreads
        return np.concatenate([[sigma, alignment.check], line, alignment.log_factors, *tables])

    def _level_spread(self, level: int, use: Floats, resampled: bool) -> Floats:
        units, deviations = len(use), self.components[level].deviations
        variance = use @ (deviations - use @ deviations / units) ** 2 / (units - 1)
        return np.sqrt(variance * (units / (units - 1) if resampled else 1))

    @cached_property
    def _own_spreads(self) -> dict[int, Floats]:
        return {
            level: self._level_spread(level, np.ones(self.levels[level].units), resampled=False)
            for level in self._replicated
        }

    def _spreads(self, ages: Floats, found: list[Floats], bandwidth: float, grid: Floats) -> Floats:
        """The SD between units: each level's, from its components, pooled by the same smoother."""
        spreads = np.concatenate(found)
        own = np.isin(self.cells.level, list(self._replicated)) if len(spreads) < len(ages) else ...
        ages, counts = ages[own], self.cells.counts[own]
        starts = np.cumsum([0, *map(len, found)])
        inside = np.minimum(np.maximum(grid, ages.min()), ages.max())
        smooth = local_lines(ages, spreads, counts, starts, bandwidth, inside)[VALUE]
        return np.maximum(smooth, self._least_spread)

    @cached_property
    def _replicated(self) -> dict[int, float]:
        """The levels with several units, and what makes the SD of so many normal units unbiased."""
        return {
            level: float(np.sqrt((n - 1) / 2) * np.exp(gammaln((n - 1) / 2) - gammaln(n / 2)))
            for level, n in enumerate(own.units for own in self.levels)
            if n > 1
        }

    @cached_property
    def _least_spread(self) -> float:
        return 1e-9 * float(np.ptp(self.cells.means))

    @cached_property
    def _regression(self) -> Floats:
        return regression(self.covariates)
