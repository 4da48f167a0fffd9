"""Truths whose paths build up in random steps, written with scipy's distributions alone."""

from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
from scipy import stats
from scipy.optimize import brentq

from addt_core.analysis.question import Question
from addt_core.arrays import Floats
from addt_core.data.design import Design
from addt_core.data.study import Study
from validation.truths import Ageing

_STRATA = (np.arange(4000) + 0.5) / 4000


@dataclass(frozen=True, kw_only=True)
class Wanderers(Ageing):
    """Paths from zero, on the clock L = (age / 1,000 h)^`power`. In a unit of L a typical one rises
    by `rate`, with the SD `scatter`. `spread` is the coefficient of variation between units.

    Readings have an error of SD `sigma`, except at time zero, and are rounded to `decimals`.
    """

    kind: Literal["wiener", "gamma", "inverse-gaussian"]
    rate: float
    scatter: float
    spread: float = 0.0
    power: float = 1.0
    sigma: float = 0.0
    direction: int = 1
    decimals: int = 3

    def simulate(self, design: Design, rng: np.random.Generator) -> Study:
        clock = (self.ages(design) / 1000) ** self.power
        aged = np.flatnonzero(design.time > 0)
        own = self._own(rng.random(design.unit.max() + 1))[design.unit[aged]]
        rises = np.zeros(len(clock))
        rises[aged] = self._rise(own, clock[aged] - clock[aged - 1]).rvs(random_state=rng)
        values = np.cumsum(rises)
        values -= values[np.searchsorted(design.unit, design.unit)]
        values[aged] += rng.normal(0, self.sigma, len(aged))
        return self.study(design, values.round(self.decimals))

    def measures(self, question: Question) -> dict[str, float]:
        """A reading's error is no measure here: most forms have none."""
        return {key: value for key, value in super().measures(question).items() if key != "sigma"}

    def failure_ages(self, threshold: float, fractions: tuple[float, ...]) -> list[float]:
        typical = threshold / self.rate
        clocks = [
            brentq(lambda at, p: self.failed(at, threshold) - p, typical / 50, 50 * typical, (p,))
            for p in fractions
        ]
        return [1000 * clock ** (1 / self.power) for clock in (typical, *clocks)]

    def failed(self, clock: float, threshold: float) -> float:
        """Averaged over 4,000 evenly spread units. A Wiener path's first passage is inverse
        Gaussian, and the truths' rates are all far above zero."""
        own = self._own(_STRATA)
        if self.kind != "wiener":
            return float(self._rise(own, clock).sf(threshold).mean())
        shape = (threshold / self.scatter) ** 2
        return float(np.mean(stats.invgauss.cdf(clock, threshold / own / shape, scale=shape)))

    def _own(self, rank: Floats) -> Floats:
        """The mean rates of the units at these ranks."""
        if not self.spread:
            return np.full(len(rank), self.rate)
        if self.kind == "gamma":
            return np.asarray(self.rate / stats.gamma.ppf(rank, self.spread**-2) / self.spread**2)
        relative = stats.truncnorm.ppf(rank, -1 / self.spread, np.inf, 1, self.spread)
        return np.asarray(self.rate * relative ** (1 if self.kind == "wiener" else -1))

    def _rise(self, own: Floats, stretch: Floats | float) -> Any:
        if self.kind == "wiener":
            return stats.norm(own * stretch, self.scatter * np.sqrt(stretch))
        if self.kind == "gamma":
            shape = (self.rate / self.scatter) ** 2
            return stats.gamma(shape * stretch, scale=own / shape)
        spread = self.rate**3 / self.scatter**2 * stretch**2
        return stats.invgauss(own * stretch / spread, scale=spread)
