"""SEMOR when stress changes during the test: the slopes set each reading's time as well as each
unit's rate, so they are sought around the fit of the common path."""

from dataclasses import dataclass, replace

import numpy as np

from addt_core.arrays import Floats
from addt_core.kernels.bspline import spline_values
from addt_core.models.clock import Clock, slope_step
from addt_core.models.semor.estimation import (
    DEGREE,
    CommonPath,
    Stressing,
    UnitPaths,
    path_beyond,
    search,
    solve,
    straight_rates,
)

# Logs of the acceleration across the tested range, from the best of which the search starts.
_STARTS = (0.5, 2.0, 4.0, 7.0)
_NUDGE = 1e-5
# The last step, in standard errors: of a fit, and of a replicate.
_SETTLED, _SETTLED_IN_REPLICATES = 0.01, 0.2
_SHORT_STEP = 0.25  # in the slopes: so near the truth, the first step is as good as the last
_MOST_STEPS = 15


@dataclass(frozen=True, eq=False)
class Retiming:
    """`paths` has the times that were recorded."""

    paths: UnitPaths
    clock: Clock
    stressing: Stressing

    def at(self, slopes: Floats) -> UnitPaths:
        return replace(self.paths, time=self.clock.times(slopes, self.paths.time))

    def search(self, interior: int) -> tuple[CommonPath, Floats]:
        """The common path and the slopes, from no starting values."""
        count = self.stressing.covariates.shape[1]
        if not count:
            return search(self.at(np.zeros(0)), interior, accelerated=True), np.zeros(0)
        starts = [np.full(count, total / count) for total in _STARTS]
        tried = [(self._roughly(slopes, interior), slopes) for slopes in starts]
        slopes = self._settled(*min(tried, key=lambda pair: self._deviance(*pair)), _SETTLED)[1]
        return self._settled(search(self.at(slopes), interior, accelerated=True), slopes, _SETTLED)

    def refit(self, truth: CommonPath, slopes: Floats) -> tuple[CommonPath, Floats]:
        """From the path, rates and slopes that a resample was made with."""
        step, _, rates = self._step(truth, slopes) if len(slopes) else (slopes, 0, truth.rates)
        solution = solve(self.at(slopes + step), rates, truth.interior, truth.power)
        if (np.abs(step) < _SHORT_STEP).all():
            return solution, slopes + step
        return self._settled(solution, slopes + step, _SETTLED_IN_REPLICATES)

    def _roughly(self, slopes: Floats, interior: int) -> CommonPath:
        paths = self.at(slopes)
        return solve(paths, straight_rates(paths), interior, 0.5)

    def _deviance(self, solution: CommonPath, slopes: Floats) -> float:
        """Of the readings about their units' paths, and of the units' log frailties."""
        spread = np.log(self.stressing.frailties(solution.rates, slopes)).var()
        rows, units = len(solution.time), len(solution.rates)
        return float(
            (rows - units) * np.log(solution.loss + 1e-20) + units * np.log(spread + 1e-20)
        )

    def _settled(
        self, solution: CommonPath, slopes: Floats, tolerance: float
    ) -> tuple[CommonPath, Floats]:
        """The knots move with the ages, so steps may go to and fro. Each turn halves them."""
        share, last = 1.0, np.zeros(len(slopes))
        for _ in range(_MOST_STEPS if len(slopes) else 0):
            step, size, rates = self._step(solution, slopes)
            share /= 2 if step @ last < 0 else 1
            if share * size < tolerance:
                break
            slopes, last = slopes + share * step, step
            rates = solution.rates * (rates / solution.rates) ** share
            solution = solve(self.at(slopes), rates, solution.interior, solution.power)
        return solution, slopes

    def _step(self, solution: CommonPath, slopes: Floats) -> tuple[Floats, float, Floats]:
        """A Gauss-Newton step in the slopes, which the spline and the rates follow. Gives it, its
        size in standard errors, and the rates after it."""
        knots, size, starts = solution.knots, len(solution.coefficients), self.paths.starts
        ages = np.repeat(solution.rates, np.diff(starts)) * solution.time
        fitted, later = path_beyond(
            knots, solution.coefficients, np.concatenate([ages, ages * (1 + _NUDGE)])
        ).reshape(2, -1)
        rise = (later - fitted) / _NUDGE
        inside = np.tile(ages.clip(knots[0], knots[-1]), (size, 1))
        basis = spline_values(np.tile(knots, (size, 1)), np.eye(size), DEGREE, inside)
        drift = self.clock.drift(slopes, self.paths.time)
        columns = np.vstack([basis, rise * drift.T, self.paths.damage - fitted])
        shared = np.add.reduceat(columns * rise, starts[:-1], axis=1)
        information = np.add.reduceat(rise**2, starts[:-1])
        by_rate = shared / (information + 1e-9 * information.mean() + 1e-300)
        gram = columns @ columns.T - by_rate @ shared.T
        by_spline = np.linalg.solve(gram[:size, :size] + 1e-6 * np.eye(size), gram[:size, size:])
        gram = gram[size:, size:] - gram[size:, :size] @ by_spline
        moves = (by_rate[size:] - by_spline.T @ by_rate[:size]).T
        moves -= np.average(moves, axis=0, weights=information + 1e-300)
        variance = gram[-1, -1] / max(len(ages) - len(moves) - size, 1)
        rates = solution.rates * np.exp(moves[:, -1].clip(-1, 1))
        step, errors = slope_step(
            gram[:-1] / max(variance, 1e-18 * rise @ rise + 1e-300),
            self.stressing.covariates + moves[:, :-1],
            self.stressing.frailties(rates, slopes),
            self.clock.histories[starts[1:] - 1],
        )
        return step, errors, rates * np.exp(-(moves[:, :-1] @ step).clip(-3, 3))
