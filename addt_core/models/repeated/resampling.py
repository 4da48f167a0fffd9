"""Simulated tests (steps 3a and 3b of Meeker, Escobar and Lu's algorithm 2), and the covariances
of the units from which calibrated intervals simulate them."""

from dataclasses import dataclass, replace

import numpy as np

from addt_core.arrays import Bools, Floats
from addt_core.data.design import Design
from addt_core.kernels.nonlinear_mixed import autoregress
from addt_core.models.repeated.layout import Layout, Schedule, schedule_for
from addt_core.models.repeated.likelihood import MixedSolution
from addt_core.models.simulated import scores_given

# Scaled damage past this is a path that has run away, as Paris's does: the unit broke unread.
_BROKEN = 1e3


@dataclass(frozen=True, eq=False)
class Sampler:
    """Draws tests of one design from the `truth`, a draw. The design's `stop_at` is in scaled
    damage, and `serial` is the correlation of successive errors. `anchored` errors are zero at
    time zero."""

    layout: Layout
    truth: Floats
    serial: float
    anchored: bool
    design: Design
    schedule: Schedule

    def planned(
        self, rng: np.random.Generator, known: Floats | None = None
    ) -> tuple[Floats, Floats, Bools]:
        """The units' effects, every planned reading's scaled damage, and which rows are read.
        Units go on from any scaled damage that is `known`, which is NaN for the other rows."""
        schedule, truth, count = self.schedule, self.truth, len(self.layout.random)
        root = self.layout.root(truth).T
        if known is None:
            scores = rng.standard_normal((schedule.units, count))
        else:
            scores = scores_given(lambda z: self._news(z @ root, known), schedule.unit, count, rng)
        effects, noise = scores @ root, rng.standard_normal(len(schedule.time))
        if known is not None:
            noise = np.where(np.isnan(known), noise, self._news(effects, known))
        if self.anchored:
            noise[schedule.time == 0] = 0
        if self.serial:
            autoregress(noise, schedule.starts, self.serial)
        damage = self._paths(effects) + truth[-1] * noise
        read = damage < _BROKEN
        if self.design.stop_at is not None:
            read &= self.design.taken(damage, 1)
        read[schedule.starts[:-1]] = True
        return effects, damage, read

    def resample(self, rng: np.random.Generator) -> tuple[Schedule, Floats, Floats]:
        """The schedule and damage of the rows that are read, and the effects behind them."""
        effects, damage, read = self.planned(rng)
        if read.all():
            return self.schedule, damage, effects
        return self.schedule.taken(read), damage[read], effects

    def _paths(self, effects: Floats) -> Floats:
        layout, truth = self.layout, self.truth
        return self.schedule.paths(layout, layout.unit_thetas(truth, effects), layout.slopes(truth))

    def _news(self, effects: Floats, damage: Floats) -> Floats:
        """The standard normals from which `autoregress` makes these readings' errors."""
        path = np.fmin(self._paths(effects), _BROKEN)
        errors, first = (damage - path) / max(self.truth[-1], 1e-100), self.schedule.starts[:-1]
        news = (errors - self.serial * np.roll(np.nan_to_num(errors), 1)) / np.sqrt(
            1 - self.serial**2
        )
        news[first] = errors[first]
        return news


def sampler_for(
    layout: Layout, truth: Floats, serial: float, anchored: bool, design: Design
) -> Sampler:
    schedule = schedule_for(layout, design)
    if design.stop_at is not None:
        stop_at = layout.curve.scaled(layout.curve.scale.damage(design.stop_at))
        design = replace(design, stop_at=float(stop_at))
    return Sampler(layout, truth, serial, anchored, design, schedule)


@dataclass(frozen=True, eq=False)
class CovariancePivot:
    """The confidence distribution of the random effects' covariance.

    What the units show is that covariance plus the error with which each unit is measured. The sum
    is drawn from an inverse Wishart distribution, and the error is taken off again.

    `error` is a root of a typical unit's error covariance. In units of it, `squares` is a root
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


def covariance_pivot(
    solution: MixedSolution, root: Floats, sigma: float, serial: float, by_likelihood: bool
) -> CovariancePivot:
    """`root` is the estimate's. Maximum likelihood divides by the units, and not their freedom."""
    size, units = len(root), solution.schedule.units
    own = solution.schedule.products(solution.columns[:size] / solution.sigma)
    # The typical error leaves the units with the mean of their weights, 1 / (covariance + error).
    kept = np.linalg.inv(np.eye(size) + own @ root @ root.T)
    information = np.linalg.solve(kept.mean(axis=0), (kept @ own).mean(axis=0))
    values, axes = np.linalg.eigh(information)
    values = np.maximum(values, 1e-14 * values[-1:])
    whitened = (axes * np.sqrt(values)).T @ root
    freedom = max(units - 1 - len(solution.layout.acceleration.free), 1)
    total = (units if by_likelihood else freedom) * (whitened @ whitened.T + np.eye(size))
    variances, turn = np.linalg.eigh(total)
    squares = turn * np.sqrt(np.maximum(variances, 0))
    return CovariancePivot(axes / np.sqrt(values), squares, freedom, sigma, serial)
