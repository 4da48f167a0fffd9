"""Confidence draws: each level's mean path is moved as Student's t would move it."""

import contextlib
from dataclasses import dataclass

import numpy as np

from addt_core.arrays import Floats
from addt_core.errors import FitError
from addt_core.models.nprals.alignment import Alignment, align, bandwidth_range
from addt_core.models.nprals.estimation import LevelTables, regression
from addt_core.models.variance_draws import MeanSquare

_NUDGE = 0.05


@dataclass(frozen=True, eq=False)
class MeanUncertainty:
    """`freedom` has that of each level's scatter, and if there are several levels, last
    that of their means taken together."""

    sample: LevelTables
    alignment: Alignment
    freedom: Floats
    noise: MeanSquare

    def draw(self, rng: np.random.Generator) -> Floats:
        """A mean moves along its units' own departures from it, which keeps their correlation."""
        sample, fitted = self.sample, self.alignment
        stretch = np.sqrt(self.freedom / rng.chisquare(self.freedom))
        uses = []
        for units in (level.units for level in sample.levels):
            scores = rng.standard_normal(units)
            uses.append(
                1 + stretch[-1] * (scores - scores.mean()) * (units / max(units - 1, 1)) ** 0.5
            )
        means = sample.means(uses)
        alignment = align(sample.cells, means, fitted.log_factors, fitted.anchor, fitted.bandwidth)
        return sample.stretched(alignment, means, stretch, np.sqrt(self.noise.draw(rng)))


def uncertainty_of(
    sample: LevelTables, alignment: Alignment, sigma: float, undersmooth: bool
) -> MeanUncertainty:
    """The bandwidth that predicts best leaves a bias as large as the standard error, and an
    interval cannot see bias. To `undersmooth` halves the bandwidth, which quarters it."""
    cells = sample.cells
    if undersmooth:
        narrow = max(alignment.bandwidth / 2, bandwidth_range(cells, alignment.log_factors)[0])
        with contextlib.suppress(FitError):  # then the levels settle only at the wider one
            alignment = align(cells, cells.means, alignment.log_factors, alignment.anchor, narrow)
    own = np.array([max(level.units - 1.0, 1.0) for level in sample.levels])
    # Neighbouring terms of σ share readings, and so count 18/35 each (Gasser et al., 1986).
    terms = sum(level.noise_terms.sum() * (1 - 1 / level.units) for level in sample.levels)
    noise = MeanSquare(sigma**2, max(float(terms) * 18 / 35, 1.0))
    freedom = np.append(own, _welch(sample, alignment, own)) if len(own) > 1 else own
    return MeanUncertainty(sample, alignment, freedom, noise)


def _welch(sample: LevelTables, alignment: Alignment, freedom: Floats) -> float:
    """Welch's degrees of freedom, from each level's share in the variance of the slopes."""
    cells = sample.cells
    ages = cells.ages(alignment.log_factors)
    later, earlier = (
        cells.smooth(ages, cells.means, alignment.bandwidth, np.clip(at, ages.min(), ages.max()))
        for at in (ages * (1 + _NUDGE), ages * (1 - _NUDGE))
    )
    line = regression(sample.covariates)
    shares = (line[1:] ** 2).sum(axis=0) if len(line) > 1 else np.ones(len(freedom))
    for level, table in enumerate(cells.tables):
        rise = (later - earlier)[cells.of(level)]
        speeds = table @ rise / max(float(rise @ rise), 1e-100)
        shares[level] *= speeds.var() / freedom[level]
    if not shares.any():
        return float(freedom.min())
    shares /= shares.sum()
    return float(1 / (shares**2 / freedom).sum())
