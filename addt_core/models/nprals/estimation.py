"""One draw of NPRALS: the factors' regression, the mean path, and how units scatter about it."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.special import gammaln

from addt_core.arrays import Floats
from addt_core.kernels.local_linear import VALUE, local_lines
from addt_core.models.nprals.alignment import Alignment, LevelMeans, smoother_weights
from addt_core.models.time_scaling.readouts import Readouts


class NpralsParts(NamedTuple):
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


@dataclass(frozen=True, eq=False)
class Components:
    """One level's covariance matrix V, of the paper's section 3, at its read-out `times`.

    `variances` has V's eigenvalues, largest first, and `shapes` has its smoothed eigenvectors in
    rows. The first `kept` stand out from measurement error. `deviations` has each unit's distance
    from the mean path, rebuilt from those alone.
    """

    times: Floats
    variances: Floats
    shapes: Floats
    kept: int
    deviations: Floats

    @property
    def shares(self) -> Floats:
        return self.variances / max(self.variances.sum(), 1e-300)

    @property
    def loadings(self) -> Floats:
        """(kept, times): a unit's deviation is a standard normal mix of these rows."""
        return np.sqrt(self.variances[: self.kept, None]) * self.shapes[: self.kept]


def components_of(cells: LevelMeans, alignment: Alignment, noise: float) -> list[Components]:
    """Each level is smoothed over the same share of its duration as the anchor."""
    ages = cells.ages(alignment.log_factors)
    fitted = cells.smooth(ages, cells.means, alignment.bandwidth, ages)
    share = alignment.bandwidth / cells.times[cells.of(alignment.anchor)][-1]
    found = []
    for level, table in enumerate(cells.tables):
        own = cells.of(level)
        found.append(_components(cells.times[own], table - fitted[own], share, noise))
    return found


def _components(times: Floats, misses: Floats, share: float, noise: float) -> Components:
    units, count = misses.shape
    freedom = max(units - 1, 1)
    variances, vectors = np.linalg.eigh(misses.T @ misses / freedom)
    rank = min(units, count)
    variances, vectors = np.maximum(variances[::-1][:rank], 0), vectors.T[::-1][:rank]
    vectors = vectors * np.where(vectors @ np.arange(1, count + 1) < 0, -1, 1)[:, None]
    even = np.ones(count)
    lines = local_lines(times, even, even, np.array([0, count]), share * times[-1], times)
    shapes = vectors @ smoother_weights(lines, times, even).T
    # Pure noise gives eigenvalues up to about this (Marchenko and Pastur).
    kept = max(int((variances > noise**2 * (1 + np.sqrt(count / freedom)) ** 2).sum()), 1)
    signal = np.sqrt(np.maximum(1 - noise**2 / np.maximum(variances[:kept], 1e-200), 0))
    deviations = (misses @ vectors[:kept].T * signal) @ shapes[:kept]
    return Components(times, variances, shapes, kept, deviations - deviations.mean(axis=0))


def regression(covariates: Floats) -> Floats:
    """The matrix that turns log factors into the intercept and slopes of equation 5."""
    return np.linalg.pinv(np.column_stack([np.ones(len(covariates)), covariates]))


@dataclass(frozen=True, eq=False)
class LevelTables:
    """All that a draw is computed from. Units are numbered through the levels in turn."""

    levels: list[Readouts]
    cells: LevelMeans
    components: list[Components]
    covariates: Floats
    offset: Floats

    def parts(self, draws: Floats) -> NpralsParts:
        a = 3 + self.covariates.shape[1]
        b, size = a + len(self.levels), len(self.cells.times)
        tables = (draws[:, b + k * size : b + (k + 1) * size] for k in range(3))
        return NpralsParts(
            draws[:, 0], draws[:, 1], draws[:, 2], draws[:, 3:a], draws[:, a:b], *tables
        )

    def means(self, uses: list[Floats]) -> Floats:
        """The cells' means, when each level's units are used so many times each."""
        pairs = zip(uses, self.cells.tables, strict=True)
        return np.concatenate([use @ table / len(use) for use, table in pairs])

    def draw(self, alignment: Alignment, uses: list[Floats], resampled: bool) -> Floats:
        """Laid out as `NpralsParts`."""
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
