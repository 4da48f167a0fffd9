"""From readings to the common path, the units' frailties and the effect of stress."""

from dataclasses import dataclass, field

import numpy as np

from addt_core.arrays import Floats, Ints
from addt_core.data.study import Study
from addt_core.errors import FitError
from addt_core.kernels.bspline import spline_values
from addt_core.kernels.self_modelling import fit_common_path
from addt_core.models.acceleration import Acceleration

DEGREE = 2
_ROUNDS, _NUDGE = 12, 1e-4

# Knots are evenly spaced in age to one of these powers. The first is the paper's.
SPACINGS = (1.0, 0.5, 0.25, 0.125)


@dataclass(frozen=True, eq=False)
class UnitPaths:
    """Unit i has the rows `starts[i]:starts[i + 1]`."""

    time: Floats
    damage: Floats
    starts: Ints


@dataclass(frozen=True, eq=False)
class Stressing:
    """Each fitted unit's covariates and offset; see `Acceleration`."""

    covariates: Floats
    offset: Floats

    @classmethod
    def of(cls, study: Study, acceleration: Acceleration) -> "Stressing":
        stress = study.stress[study.unit_starts[:-1]]
        return cls(acceleration.covariates(stress), acceleration.offset(stress))

    def factors(self, slopes: Floats) -> Floats:
        return np.exp(self.covariates @ slopes + self.offset)

    def frailties(self, rates: Floats, slopes: Floats) -> Floats:
        """What is left of the rates, with a mean of 1."""
        rates = rates / self.factors(slopes)
        return rates / rates.mean()


@dataclass(frozen=True, eq=False)
class CommonPath:
    """damage = spline(rate x time), with the rates on an arbitrary scale.

    `loss` is the criterion, as a share of the squared range of damage. If units have `starts` of
    their own, those are part of what is `fitted`.
    """

    time: Floats
    rates: Floats
    knots: Floats
    coefficients: Floats
    fitted: Floats
    power: float
    loss: float
    starts: Floats = field(default_factory=lambda: np.zeros(0))

    @property
    def interior(self) -> int:
        return len(self.coefficients) - DEGREE - 1


def solve(paths: UnitPaths, rates: Floats, interior: int, power: float) -> CommonPath:
    """The least-squares fit nearest to these rates."""
    low, span, longest = paths.damage.min(), np.ptp(paths.damage), paths.time.max()
    size = interior + DEGREE + 1
    knots, coefficients = np.empty(size + DEGREE + 1), np.empty(size)
    rates, fitted = rates / rates.max(), np.empty(len(paths.time))
    time, y = paths.time / longest, (paths.damage - low) / span
    loss = fit_common_path(
        time, y, paths.starts, rates, power, _ROUNDS, knots, coefficients, fitted
    )
    if not np.isfinite(loss):
        raise FitError("The units could not be laid on one path. Try fewer knots (--knots).")
    return CommonPath(
        paths.time,
        rates,
        knots * longest,
        low + span * coefficients,
        low + span * fitted,
        power,
        loss,
    )


def search(paths: UnitPaths, interior: int, accelerated: bool) -> CommonPath:
    """The fit from no starting values.

    Stress spreads ages over decades, and then even knots can leave most readings in the first
    span. Knots are graded towards the start when that fits clearly better. At one condition,
    which is the paper's case, it must also cut the criterion by a third.
    """
    best = solve(paths, straight_rates(paths), interior, 1.0)
    best = _escape(paths, best)
    needed = min(np.exp(-10 / len(paths.time)), 1.0 if accelerated else 2 / 3)
    for power in SPACINGS[1:] if interior else ():
        graded = solve(paths, best.rates, interior, power)
        if not graded.loss < needed * best.loss - 1e-14:
            break
        best = _escape(paths, graded)
    return best


def path_beyond(knots: Floats, coefficients: Floats, ages: Floats) -> Floats:
    """The spline, going on straight past its ends. For fitting and simulating, never for a life."""
    inside = np.minimum(np.maximum(ages, knots[0]), knots[-1])
    first = DEGREE * (coefficients[1] - coefficients[0]) / (knots[DEGREE + 1] - knots[0])
    last = DEGREE * (coefficients[-1] - coefficients[-2]) / (knots[-1] - knots[-DEGREE - 2])
    values = spline_values(knots[None], coefficients[None], DEGREE, inside[None])[0]
    return values + (ages - inside) * np.where(ages < inside, first, last)


def gains(solution: CommonPath, ages: Floats) -> Floats:
    """The path's slope against log age."""
    later, now = (
        path_beyond(solution.knots, solution.coefficients, ages * step) for step in (1 + _NUDGE, 1)
    )
    return (later - now) / _NUDGE


def slopes_of(rates: Floats, stressing: Stressing) -> Floats:
    """At constant stress, where rate = pace x frailty x acceleration factor.

    This is a gamma regression. Unlike least squares on log rates, it is not thrown by a unit whose
    rate is nearly zero.
    """
    rates, covariates = rates * np.exp(-stressing.offset), stressing.covariates
    slopes = np.zeros(0)
    if covariates.shape[1]:
        centred = covariates - covariates.mean(axis=0)
        slopes = np.linalg.solve(centred.T @ centred, centred.T @ np.log(rates))
        for _ in range(100):
            share = rates * np.exp(-centred @ slopes)
            share /= share.sum()
            gradient = share @ centred
            curvature = (centred.T * share) @ centred - np.outer(gradient, gradient)
            step = np.linalg.solve(curvature + 1e-12 * np.eye(len(slopes)), gradient)
            largest = np.abs(step).max()
            slopes = slopes + step / max(largest, 1.0)
            if largest < 1e-6:
                break
    return slopes


def silverman(ordered: Floats) -> float:
    """Silverman's rule of thumb for frailties in ascending order."""
    count = len(ordered)
    lower, upper = np.interp([0.25 * (count - 1), 0.75 * (count - 1)], np.arange(count), ordered)
    deviation = ordered.std(ddof=1)
    spread = min(deviation, (upper - lower) / 1.34) if upper - lower > 1e-6 else deviation
    return float(max(0.9 * spread * count**-0.2, 1e-6))


def straight_rates(paths: UnitPaths) -> Floats:
    """The rates if the path were straight."""
    first = paths.starts[:-1]
    rise = np.add.reduceat(paths.damage - np.quantile(paths.damage[first], 0.1), first)
    depth = np.maximum(rise / np.diff(paths.starts), 0.02 * np.ptp(paths.damage))
    return depth * np.diff(paths.starts) / np.add.reduceat(paths.time, first)


def _escape(paths: UnitPaths, best: CommonPath) -> CommonPath:
    """Scan each unit's rate along the whole path: a step cannot move one that lies on a flat."""
    first, counts = paths.starts[:-1], np.diff(paths.starts)
    ends = paths.time[paths.starts[1:] - 1]
    share = paths.time / np.repeat(ends, counts)
    for _ in range(3):
        rates = best.rates.copy()
        least = 0.95 * np.add.reduceat((paths.damage - best.fitted) ** 2, first)
        for age in best.knots[-1] * np.linspace(0.04, 1, 25) ** 2:
            misses = paths.damage - path_beyond(best.knots, best.coefficients, age * share)
            squares = np.add.reduceat(misses**2, first)
            rates = np.where(squares < least, age / ends, rates)
            least = np.minimum(squares, least)
        if np.array_equal(rates, best.rates):
            break
        other = solve(paths, rates, best.interior, best.power)
        if other.loss >= best.loss:
            break
        best = other
    return best
