"""Units that start from values of their own: damage = start + spline(rate x time)."""

from dataclasses import dataclass, replace

import numpy as np

from addt_core.arrays import Floats, Ints
from addt_core.models.semor.estimation import CommonPath, UnitPaths, gains, path_beyond, solve
from addt_core.models.variance_draws import MeanSquare

_ROUNDS, _SETTLED = 20, 1e-3


def with_starts(paths: UnitPaths, solution: CommonPath) -> CommonPath:
    """From a fit with none. Each round moves every unit's start and speed together, by a
    Gauss-Newton step, and then fits the common path again. The starts have a mean of zero."""
    unit = np.repeat(np.arange(len(solution.rates)), np.diff(paths.starts))
    count = np.bincount(unit)
    best = replace(solution, starts=np.zeros(len(count)))
    for _ in range(_ROUNDS):
        misses, gain = paths.damage - best.fitted, gains(best, best.rates[unit] * paths.time)
        level = np.bincount(unit, gain) / count
        tilt = gain - level[unit]
        step = np.bincount(unit, tilt * misses) / (np.bincount(unit, tilt**2) + 1e-300)
        rates = best.rates * np.exp(step.clip(-0.3, 0.3))
        path = path_beyond(best.knots, best.coefficients, rates[unit] * paths.time)
        starts = np.bincount(unit, paths.damage - path) / count
        starts -= starts.mean()
        moved = solve(
            replace(paths, damage=paths.damage - starts[unit]), rates, best.interior, best.power
        )
        moved = replace(moved, fitted=moved.fitted + starts[unit], starts=starts)
        before, after = misses @ misses, np.sum((paths.damage - moved.fitted) ** 2)
        best = moved if after < before else best
        if after > before * (1 - _SETTLED):
            break
    return best


@dataclass(frozen=True)
class StartSpread:
    """The units' true starts are `slope` x log frailty, centred, and a normal part of their own.

    `seen` is that part's variance as it is measured, which includes the `error` of measuring it.
    """

    slope: float
    slope_error: float
    seen: MeanSquare
    error: float

    @property
    def sd(self) -> float:
        """Of the part that is their own."""
        return float(np.sqrt(max(self.seen.value - self.error, 0.0)))

    def drawn(self, rng: np.random.Generator) -> "StartSpread":
        """As it may truly be."""
        slope = self.slope + self.slope_error * rng.standard_normal()
        return replace(self, slope=slope, seen=MeanSquare(self.seen.draw(rng), self.seen.freedom))

    def starts(self, frailties: Floats, rng: np.random.Generator, exact: bool = False) -> Floats:
        """For units of these frailties. If `exact`, chance leaves their spread as it is."""
        logs, own = np.log(frailties), rng.standard_normal(len(frailties))
        logs -= logs.mean()
        if exact:
            own -= own.mean() + logs * (own @ logs) / (logs @ logs + 1e-300)
            own /= own.std() or 1.0
        return self.slope * logs + self.sd * own


def start_spread(unit: Ints, solution: CommonPath, frailties: Floats, sigma: float) -> StartSpread:
    """A start that is read too high makes the speed too low, and that is taken off their tie."""
    gain, count = gains(solution, solution.rates[unit] * solution.time), np.bincount(unit)
    level = np.bincount(unit, gain) / count
    logs = np.log(frailties) - np.log(frailties).mean()
    units, starts = len(count), solution.starts
    variance = max(logs @ logs / (units - 1), 1e-12)
    errors = np.minimum(
        sigma**2 / (np.bincount(unit, (gain - level[unit]) ** 2) + 1e-300), variance
    )
    true = max(variance - errors.mean(), variance / 4)
    slope = float((starts @ logs / (units - 1) + (level * errors).mean()) / true)
    freedom = max(units - 2, 1)
    seen = MeanSquare(float(np.sum((starts - slope * logs) ** 2) / freedom), freedom)
    error = float(np.mean(sigma**2 / count + (level + slope) ** 2 * errors))
    return StartSpread(slope, float(np.sqrt(seen.value * variance / freedom) / true), seen, error)
