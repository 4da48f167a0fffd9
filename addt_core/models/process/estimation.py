"""Maximum likelihood for each form of the model, and the start that goes with it.

A *draw* is the kernel's vector (see `kernels.increments`), then the mean and the SD of the start.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from addt_core.arrays import Bools, Floats
from addt_core.kernels.increments import (
    ERROR,
    LEAST_SCATTER,
    POWER,
    RATE,
    SCATTER,
    SLOPES,
    SPREAD,
    WIDEST_LOG_POWER,
    maximise,
)
from addt_core.models.process.increments import Increments, Scaling, first_slopes
from addt_core.models.process.kinds import Process, Wiener
from addt_core.progress import begin

START, START_SD = -2, -1
_NO_SCATTER = -40.0


@dataclass(frozen=True)
class Form:
    """What is estimated. Unless it `wanders`, a Wiener process is a smooth path."""

    kind: type[Process]
    power: bool
    random: bool
    error: bool
    wanders: bool = True

    @property
    def nested(self) -> Iterator["Form"]:
        if self.power:
            yield replace(self, power=False)
        if self.random:
            yield replace(self, random=False)
        if self.error and self.wanders:
            yield replace(self, error=False)

    @property
    def chosen(self) -> dict[str, Any]:
        """The options that name it."""
        return {
            "process": self.kind.name,
            "path": "power" if self.power else "linear",
            "random": ("rate" if self.random else "none",),
            "reading_error": "on" if self.error else "off",
        }

    def free(self, slopes: int) -> Bools:
        return np.array([True, self.wanders, self.random, self.error, self.power] + [True] * slopes)

    def process(self, draws: Floats) -> Process:
        """With the draws' other axes, and a last one of length 1."""
        rate, scatter, spread = (draws[..., at, None] for at in (RATE, SCATTER, SPREAD))
        if self.kind.only_rises:
            return self.kind(np.exp(rate), np.exp(scatter) + LEAST_SCATTER, spread)
        return self.kind(rate, np.exp(scatter) + LEAST_SCATTER, spread / np.abs(rate))


def power_of(draws: Floats) -> Floats:
    """With a last axis of length 1."""
    return np.exp(WIDEST_LOG_POWER * np.tanh(draws[..., POWER, None] / WIDEST_LOG_POWER))


@dataclass(frozen=True, eq=False)
class Solution:
    """`loglik` is of the increments in scaled damage."""

    form: Form
    increments: Increments
    vector: Floats
    free: Bools
    loglik: float
    converged: bool
    information: Floats

    @property
    def aic(self) -> float:
        return 2 * (int(self.free.sum()) - self.loglik) if self.converged else math.inf

    @property
    def lenient_aic(self) -> float:
        """With no penalty. By AIC's weights, a form without a power or a spread that the data
        only hint at has too much say, and the intervals of a small test cover 91%."""
        return self.aic - 2 * int(self.free.sum())

    def loglik_in(self, scaling: Scaling) -> float:
        """Of the increments in damage."""
        return self.loglik - len(self.increments.rise) * math.log(scaling.size)

    @cached_property
    def clocks(self) -> Floats:
        """Each point's."""
        return self.increments.schedule.ages(self.vector[SLOPES:]) ** power_of(self.vector)

    @cached_property
    def stretches(self) -> Floats:
        return self.increments.schedule.stretches(self.clocks)

    @cached_property
    def rate_errors(self) -> Floats:
        """The variance with which each unit's own readings give its rate; infinite with none."""
        schedule, vector = self.increments.schedule, self.vector
        clock = np.bincount(schedule.unit, self.stretches, schedule.units)
        by_error = vector[ERROR] ** 2 * 12 / np.maximum(np.diff(schedule.starts), 6)
        wander = float(self.form.process(vector).scatter[0]) ** 2
        with np.errstate(divide="ignore", invalid="ignore"):
            return np.where(clock > 0, (wander + by_error / clock) / clock, np.inf)

    @property
    def spread_unit(self) -> float:
        """The SD of rates for which the vector's spread is 1."""
        return math.exp(self.vector[RATE]) if self.form.kind.only_rises else 1.0

    @cached_property
    def draw(self) -> Floats:
        return np.concatenate((self.vector, self._start()))

    @property
    def errors(self) -> Floats:
        """The standard errors of the vector. Those that are not free, or not known, are NaN."""
        inside = self.free & ~(
            np.isin(np.arange(len(self.free)), (SPREAD, ERROR)) & (self.vector == 0)
        )
        lower = np.tril(self.information[np.ix_(inside, inside)])
        variances = np.linalg.pinv(lower + np.tril(lower, -1).T, hermitian=True).diagonal()
        errors = np.full(len(self.vector), np.nan)
        errors[inside] = np.sqrt(np.where(variances > 0, variances, np.nan))
        return errors

    def seed(self, form: Form) -> Floats:
        """A start for the search in this form or a wider one: off every boundary."""
        vector, stretch = self.vector.copy(), float(self.stretches.mean())
        if form.random:
            least = math.sqrt(self.rate_errors.min()) / self.spread_unit / 2
            vector[SPREAD] = max(vector[SPREAD], min(least, 0.5))
        if form.error and form.wanders:
            wander = math.exp(vector[SCATTER]) * math.sqrt(stretch)
            vector[ERROR] = max(vector[ERROR], wander / 4)
            vector[SCATTER] = math.log(max(wander, vector[ERROR] / 8) / math.sqrt(stretch))
        return vector

    def refitted(self, increments: Increments) -> "Solution":
        return _solve(self.form, increments, self._own_seed, self.free, self.information)

    @cached_property
    def _own_seed(self) -> Floats:
        return self.seed(self.form)

    @property
    def starts_are_seen(self) -> bool:
        """Whether the start is known, or most units were read at time zero."""
        schedule = self.increments.schedule
        return bool(2 * np.count_nonzero(schedule.first_times) < schedule.units)

    def followed_back(self) -> tuple[Floats, float]:
        """Each unit's start, from its first reading and its own likely rate; and the variance that
        the wandering and the doubt about that rate add."""
        increments, schedule = self.increments, self.increments.schedule
        process, clock = self.form.process(self.vector), self.clocks[schedule.point[schedule.first]]
        between = (process.spread * process.rate) ** 2
        own = between / (between + self.rate_errors)
        lasted = np.bincount(schedule.unit, self.stretches, schedule.units).clip(1e-300)
        excess = increments.rise - process.rate * self.stretches
        rate = process.rate + own * np.bincount(schedule.unit, excess, schedule.units) / lasted
        noise = np.mean(process.scatter**2 * clock + between * (1 - own) * clock**2)
        return increments.readings[schedule.first] - rate * clock, float(noise)

    def _start(self) -> tuple[float, float]:
        """The mean and the SD. What the errors of the first readings explain is taken off."""
        schedule = self.increments.schedule
        if schedule.exact[0]:
            return 0.0, 0.0
        if self.starts_are_seen:
            first, noise = self.increments.readings[schedule.first[schedule.first_times == 0]], 0.0
        else:
            first, noise = self.followed_back()
        mean = first.sum() / len(first)
        variance = (first - mean) @ (first - mean) / (len(first) - 1)
        return float(mean), math.sqrt(max(variance - noise - self.vector[ERROR] ** 2, 0.0))


@dataclass(eq=False)
class Solutions:
    """Each form is solved once, starting from the best of those nested in it."""

    increments: Increments
    found: dict[Form, Solution] = field(default_factory=dict)

    def __getitem__(self, form: Form) -> Solution:
        if form not in self.found:
            begin(f"fitting the {form.kind.title} process")
            self.found[form] = self._solved(form)
        return self.found[form]

    def _solved(self, form: Form) -> Solution:
        free = form.free(self.increments.schedule.grid[2].shape[1])
        nested = max((self[each] for each in form.nested), key=lambda s: s.loglik, default=None)
        vector = self._by_moments(form) if nested is None else nested.seed(form)
        solution = _solve(form, self.increments, vector, free, np.zeros((len(free), len(free))))
        if nested is not None and nested.converged and nested.loglik > solution.loglik + 1e-3:
            return _solve(form, self.increments, nested.vector, free, nested.information)
        return solution

    def _by_moments(self, form: Form) -> Floats:
        schedule, rise = self.increments.schedule, self.increments.rise
        slopes = first_slopes(self.increments)
        stretch = schedule.stretches(schedule.ages(slopes))
        rate = rise.sum() / stretch.sum()
        misses = (rise - rate * stretch) ** 2 + LEAST_SCATTER**2
        vector = np.append([rate, math.log(np.mean(misses / stretch)) / 2, 0, 0, 0], slopes)
        if form.kind is not Wiener:
            vector[RATE] = math.log(max(rate, 1e-9))
        if not form.wanders:
            vector[SCATTER], vector[ERROR] = _NO_SCATTER, math.sqrt(misses.mean())
        return vector


def _solve(
    form: Form, increments: Increments, start: Floats, free: Bools, information: Floats
) -> Solution:
    schedule, vector, information = increments.schedule, start.copy(), information.copy()
    loglik, converged = maximise(
        form.kind.code,
        schedule.grid,
        schedule.clock.spans,
        increments.rises,
        vector,
        free,
        information,
    )
    return Solution(form, increments, vector, free, loglik, converged, information)
