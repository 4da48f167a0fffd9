"""Truths that are written out here, so that nothing in them comes from the product's models."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cache
from itertools import product

import numpy as np
from scipy.optimize import brentq
from scipy.special import ndtri
from scipy.stats import qmc

from addt_core.analysis.question import Question
from addt_core.analysis.simulation import MEAN_PATH, THERMAL_INDEX, quantile_key
from addt_core.arrays import Floats, Ints
from addt_core.data.design import Design
from addt_core.data.histories import Histories, History
from addt_core.data.quantities import Quantity, Stress
from addt_core.data.study import Study
from addt_core.data.validation import build_study

_SCALES: dict[str, tuple[Callable[..., Floats], Callable[..., Floats]]] = {
    "linear": (np.asarray, np.asarray),
    "log": (np.log, np.exp),
    "log10": (np.log10, lambda value: 10.0**value),
}


def coldness(celsius: float | Floats) -> float | Floats:
    """11605 / kelvin."""
    return 11605 / (celsius + 273.15)


@dataclass(frozen=True, kw_only=True)
class Ageing:
    """Age is hours at `reference` °C. Paths and `sigma` are on the response `scale`."""

    sigma: float
    ea: float | None = None
    reference: float = 0.0
    scale: str = "linear"
    direction: int = -1

    def speed(self, celsius: float | Floats) -> float | Floats:
        return np.exp((self.ea or 0) * (coldness(self.reference) - coldness(celsius)))

    def ages(self, design: Design) -> Floats:
        if design.histories:
            ages = np.zeros(len(design.time))
            for index, history in enumerate(design.histories.each):
                own, starts = design.histories.index == index, np.append(0, history.ends[:-1])
                lengths = np.append(np.diff(starts), np.inf)
                hours = np.clip(design.time[own, None] - starts, 0, lengths)
                ages[own] = hours @ self.speed(history.stress[:, 0])
            return ages
        return design.time * (self.speed(design.stress[:, 0]) if self.ea else 1)

    def study(self, design: Design, values: Floats) -> Study:
        return build_study(
            design.record(_SCALES[self.scale][1](values), self.direction),
            time=Quantity("time", "time", "h"),
            response=Quantity("response", "response"),
            stresses=[Stress("temperature", "temperature", "°C")] if self.ea else [],
        )

    def measures(self, question: Question) -> dict[str, float]:
        """The question's threshold is a value, and not a percentage."""
        threshold = float(_SCALES[self.scale][0](float(question.threshold or "nan")))
        typical, *others = self.failure_ages(threshold, question.quantile)
        speed = float(self.speed(question.use[0])) if question.use else 1.0
        found = {"sigma": self.sigma, MEAN_PATH: typical / speed}
        found |= {
            quantile_key(p): a / speed for p, a in zip(question.quantile, others, strict=True)
        }
        if not self.ea:
            return found
        cold = coldness(self.reference) + np.log(question.index_hours / typical) / self.ea
        return {"ea": self.ea, **found, THERMAL_INDEX: float(11605 / cold - 273.15)}

    def failure_ages(self, threshold: float, fractions: tuple[float, ...]) -> list[float]:
        """When the typical path reaches the limit, and then when each fraction has."""
        raise NotImplementedError


@dataclass(frozen=True, kw_only=True)
class Specimens(Ageing):
    """A destructive test with normal errors, of which the share `rho` is between batches."""

    path: Callable[[Floats], Floats]
    rho: float = 0.0

    def simulate(self, design: Design, rng: np.random.Generator) -> Study:
        oven = design.histories.index if design.histories else design.stress[:, 0]
        cell = np.column_stack([design.time, oven * (design.time > 0)])
        batch = np.unique(cell, axis=0, return_inverse=True)[1].ravel()
        errors = np.sqrt(self.rho) * rng.standard_normal(batch.max() + 1)[batch]
        errors += np.sqrt(1 - self.rho) * rng.standard_normal(len(batch))
        return self.study(design, self.path(self.ages(design)) + self.sigma * errors)

    def failure_ages(self, threshold: float, fractions: tuple[float, ...]) -> list[float]:
        levels = threshold + self.direction * self.sigma * ndtri([0.5, *fractions])
        return [_crossing(self.path, level, self.direction) for level in levels]


@dataclass(frozen=True, kw_only=True)
class Units(Ageing):
    """Repeated measures. `path` takes ages, and two standard normal scores of each one's unit.

    The typical path is at these `typical` scores; with None, it is the mean of all paths.
    """

    path: Callable[[Floats, Floats, Floats], Floats]
    typical: tuple[float, float] | None = (0.0, 0.0)

    def simulate(self, design: Design, rng: np.random.Generator) -> Study:
        first, second = rng.standard_normal((2, design.unit.max() + 1))[:, design.unit]
        values = self.path(self.ages(design), first, second)
        return self.study(design, values + rng.normal(0, self.sigma, len(values)))

    def failure_ages(self, threshold: float, fractions: tuple[float, ...]) -> list[float]:
        return _unit_ages(self, threshold, fractions)


def pulls(ovens: Sequence[float], hours: Sequence[float], each: int, baseline: int) -> Design:
    """A destructive design, with every oven pulled at every time."""
    aged = np.repeat(list(product(ovens, hours)), each, axis=0)
    celsius, time = np.vstack([np.tile([ovens[0], 0], (baseline, 1)), aged]).astype(float).T
    return _design(time, celsius[:, None], np.arange(len(time)))


def readouts(
    levels: Sequence[tuple[float | None, int, Floats | Ints]], stop_at: float | None = None
) -> Design:
    """A repeated design, from each level's temperature, number of units and read-out times."""
    units = [(oven, times) for oven, count, times in levels for _ in range(count)]
    time = np.concatenate([times for _, times in units]).astype(float)
    unit = np.repeat(np.arange(len(units)), [len(times) for _, times in units])
    stress = np.array([[] if oven is None else [oven] for oven, _ in units], dtype=float)
    return _design(time, stress[unit], unit, stop_at)


def in_steps(design: Design, programmes: Sequence[Sequence[tuple[float, float]]]) -> Design:
    """The design's ovens, in ascending order, each run as a programme of (until, °C)."""
    steps = [np.array(programme, dtype=float) for programme in programmes]
    each = [History.of(own[:, 0], own[:, 1:]) for own in steps]
    histories = Histories.of(each, np.unique(design.stress[:, 0], return_inverse=True)[1])
    assert histories is not None
    return replace(design, stress=histories.nominal, histories=histories)


def _design(time: Floats, stress: Floats, unit: Ints, stop_at: float | None = None) -> Design:
    no_limit = np.full(len(time), np.inf)
    return Design(time, stress, unit, -no_limit, no_limit, stop_at)


@cache
def _unit_ages(truth: Units, threshold: float, fractions: tuple[float, ...]) -> list[float]:
    """Over 65,536 quasi-random units, which fixes a life to about four digits."""
    scores = ndtri(qmc.Sobol(2, seed=0).random(2**16)).T
    typical = scores if truth.typical is None else np.array(truth.typical)[:, None]
    sign = truth.direction

    def mean(age: Floats) -> float:
        return truth.path(age, *typical).mean()

    def worst(fraction: float) -> Callable[[Floats], float]:
        return lambda age: sign * np.quantile(sign * truth.path(age, *scores), 1 - fraction)

    return [_crossing(path, threshold, sign) for path in (mean, *map(worst, fractions))]


def _crossing(path: Callable[[Floats], Floats | float], level: float, direction: int) -> float:
    def past(log_age: float) -> float:
        return float(direction * (path(np.exp(np.array(log_age))) - level))

    first = next(log_age for log_age in range(-6, 30) if past(log_age) > 0)
    return float(np.exp(brentq(past, first - 1, first, xtol=1e-9)))
