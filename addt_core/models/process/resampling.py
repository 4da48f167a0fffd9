"""Simulated tests from a fitted process, and the replicates and confidence draws that they give."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from addt_core.arrays import Bools, Floats, Ints
from addt_core.data.design import Design
from addt_core.errors import FitError
from addt_core.kernels.increments import ERROR, SCATTER, SLOPES, SPREAD
from addt_core.models.process.estimation import START, START_SD, Form, Solution, power_of
from addt_core.models.process.increments import Increments, ReadOuts

_WIDEST_SPREAD = 1.0  # a drawn coefficient of variation goes no further past this than the estimate


@dataclass(frozen=True, eq=False)
class Paths:
    """Random readings of rows that are in order of unit and time. `clock` is each row's."""

    form: Form
    unit: Ints
    clock: Floats
    known_start: bool

    @classmethod
    def of(cls, form: Form, draw: Floats, design: Design, schedule: ReadOuts) -> "Paths":
        clocks = schedule.ages(draw[SLOPES:START]) ** power_of(draw)
        clock = clocks[schedule.point[schedule.reading]]
        return cls(form, design.unit, clock, bool(schedule.exact[0]))

    def draw(self, truth: Floats, rng: np.random.Generator) -> Floats:
        """Scaled damage. The slopes and the power of `truth` are taken to be the clock's."""
        first, moves, stretch = self._layout
        rises = np.zeros(len(moves))
        rises[moves] = self.form.process(truth).rises(stretch, self.unit[moves], rng)
        damage = rises.cumsum()
        start = rises[first] - damage[first] + truth[START]
        if truth[START_SD]:
            start += truth[START_SD] * rng.standard_normal(len(first))
        damage += start[self.unit]
        if self.form.error:
            errs = self.clock > 0 if self.known_start else True
            damage += errs * truth[ERROR] * rng.standard_normal(len(damage))
        return damage

    @cached_property
    def _layout(self) -> tuple[Ints, Bools, Floats]:
        """Each unit's first row, the rows at which the clock has moved, and by how much."""
        first = np.flatnonzero(np.diff(self.unit, prepend=-1))
        stretch = np.diff(self.clock, prepend=0.0)
        stretch[first] = self.clock[first]
        return first, stretch > 0, stretch[stretch > 0]


@dataclass(frozen=True, eq=False)
class Resampler:
    """Tests like the one that was solved. The `design`'s `stop_at` is in scaled damage, and the
    `schedule` has its rows: those that stopped units missed, too."""

    solution: Solution
    design: Design
    schedule: ReadOuts
    resolution: Floats

    def replicate(self, rng: np.random.Generator, truth: Floats | None = None) -> Floats:
        damage = self._paths.draw(self.solution.draw if truth is None else truth, rng)
        schedule, resolution = self.schedule, self.resolution
        if self.design.stop_at is not None:
            schedule, kept = schedule.taken(self.design.taken(damage, 1))
            resolution = resolution[kept]
        refit = self.solution.refitted(Increments(schedule, schedule.readings(damage), resolution))
        if not refit.converged:
            raise FitError("The likelihood had no maximum.")
        return refit.draw

    def confidence_draw(self, rng: np.random.Generator) -> Floats:
        """The estimate, less the error of a replicate that is made with drawn variances.

        Wandering and reading error are hard to tell apart, so a first replicate draws those.
        """
        form, estimate = self.solution.form, self.solution.draw
        truth = estimate.copy()
        if form.error:
            truth[[SCATTER, ERROR]] = self._scatter_and_error(self.replicate(rng))
        if form.random:
            truth[SPREAD] = self._spread(rng)
        refit = self.replicate(rng, truth)
        draw = 2 * estimate - refit
        drawn = [SPREAD, SCATTER, ERROR] if form.error else SPREAD
        draw[drawn] = truth[drawn]
        draw[START_SD] = _mirrored(estimate[START_SD], refit[START_SD], self._start_noise)
        return draw

    def _scatter_and_error(self, refit: Floats) -> tuple[float, float]:
        """Each hides the other: the wandering within a step, and the error over a whole path."""
        estimate, stretches = self.solution.draw, self.solution.stretches
        scatter, error = math.exp(estimate[SCATTER]), estimate[ERROR]
        hidden = 4 * error**2 * self.schedule.units / stretches.sum()
        return (
            math.log(_mirrored(scatter, math.exp(refit[SCATTER]), hidden) + 1e-300),
            _mirrored(error, refit[ERROR], scatter**2 * stretches.mean() / 2),
        )

    def _spread(self, rng: np.random.Generator) -> float:
        """What the units show is their spread plus the error with which each is measured. The sum
        is drawn from its confidence distribution, and the error is taken off again."""
        squares, freedom, error, widest = self._between_units
        return min(math.sqrt(max(squares / rng.chisquare(freedom) - error, 0.0)), widest)

    @cached_property
    def _between_units(self) -> tuple[float, float, float, float]:
        """Units count by their precision, as in Satterthwaite's approximation."""
        solution = self.solution
        spread, errors = solution.vector[SPREAD], solution.rate_errors / solution.spread_unit**2
        weights = 1 / (spread**2 + errors[np.isfinite(errors)])
        total = weights.sum() / (weights @ weights)
        count = total * weights.sum()
        fitted = max((1 + len(solution.vector) - SLOPES) * count / len(weights), 1.0)
        widest = spread + _WIDEST_SPREAD if solution.form.kind.only_rises else math.inf
        return count * total, max(count - fitted, 1.0), total - spread**2, widest

    @cached_property
    def _start_noise(self) -> float:
        """The variance of a first reading about its unit's start."""
        solution, schedule = self.solution, self.schedule
        clock = np.median(solution.clocks[solution.increments.schedule.point[schedule.first]])
        return float(solution.vector[ERROR] ** 2 + math.exp(2 * solution.vector[SCATTER]) * clock)

    @cached_property
    def _paths(self) -> Paths:
        return Paths.of(self.solution.form, self.solution.draw, self.design, self.schedule)


def _mirrored(estimate: float, refit: float, hidden: float) -> float:
    """An SD that is to the estimate as the estimate is to the refit, folded at zero."""
    below = refit**2 + hidden
    return math.sqrt(abs((estimate**2 + hidden) ** 2 / below - hidden)) if below else 0.0
