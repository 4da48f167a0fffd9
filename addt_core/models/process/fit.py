"""A fitted process: its life distribution, its parameters, and the tests that it would give."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.special import ndtri

from addt_core.arrays import Bools, Floats, Ints
from addt_core.data.design import Design, design_of
from addt_core.kernels.increments import ERROR, SLOPES
from addt_core.models.findings import Parameter
from addt_core.models.paths.curve import tex_number
from addt_core.models.process.estimation import START, START_SD, Form, Solution, power_of
from addt_core.models.process.increments import ReadOuts, Scaling, schedule_of
from addt_core.models.process.kinds import Gamma, InverseGaussian, Process
from addt_core.models.process.resampling import Paths, Resampler
from addt_core.models.simulated import SimulatingFit


@dataclass(frozen=True, eq=False)
class FittedCourse:
    """Some units' increments, as (draws, units, increments), and zero after a unit's last.

    Reading error is filtered out: `stretch` and `rise` say as much of a unit's rate as the
    readings do, but are independent given that rate. A miss of theirs is `shrunk` by this factor
    from the reading's. `carried` is the share of a reading's miss that is put down to its error.
    """

    stretch: Floats
    rise: Floats
    shrunk: Floats
    carried: Floats


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class ProcessFit(SimulatingFit):
    """Its draws are those of `estimation`."""

    has_confidence_draws = True
    has_smooth_paths = False

    solution: Solution
    scaling: Scaling

    @property
    def form(self) -> Form:
        return self.solution.form

    @property
    def explained_rows(self) -> Bools:
        rows = np.zeros(len(self.study), dtype=bool)
        rows[self.solution.increments.schedule.row] = True
        return rows

    def slopes(self, draws: Floats) -> Floats:
        return draws[:, SLOPES:START]

    def path_at(self, draws: Floats, age: Floats) -> Floats:
        risen = self.form.process(draws).rate * self.clock_at(draws, age)
        return self.scaling.damage(draws[:, [START]] + risen)

    def path_age(self, draws: Floats, threshold: Floats) -> Floats:
        distance, rate = self._distance(draws, threshold), self.form.process(draws).rate
        clock = np.where(distance <= 0, 0.0, np.where(rate > 0, distance / rate, np.inf))
        return self.age_at(draws, clock)[:, 0]

    def quantile_age(self, draws: Floats, threshold: Floats, probabilities: Floats) -> Floats:
        distance, blur = self._distance(draws, threshold), draws[:, [START_SD]]
        clock = self.form.process(draws).clock_of(probabilities, distance, blur)
        return self.age_at(draws, clock)

    def failed_at(self, draws: Floats, threshold: Floats, age: Floats) -> Floats:
        distance, blur = self._distance(draws, threshold), draws[:, [START_SD]]
        return self.form.process(draws).failed(self.clock_at(draws, age), distance, blur)

    def clock_at(self, draws: Floats, age: Floats) -> Floats:
        with np.errstate(over="ignore"):
            return (age / self.scaling.duration) ** power_of(draws)

    def age_at(self, draws: Floats, clock: Floats) -> Floats:
        with np.errstate(over="ignore"):
            return self.scaling.duration * clock ** (1 / power_of(draws))

    def reading_quantiles(self, times: Floats, conditions: Floats, probabilities: Floats) -> Floats:
        """The start's variation and a reading's error are added in quadrature."""
        draw = self.estimate
        age = times * self.factor(draw[None], conditions)[0, :, None]
        clock = self.clock_at(draw, age)[:, :, None]
        rises = self.form.process(draw).rise_of(np.append(0.5, probabilities), clock)
        blur = math.hypot(draw[START_SD], draw[ERROR]) * ndtri(probabilities)
        offset = np.sign(probabilities - 0.5) * np.hypot(rises[:, :, 1:] - rises[:, :, :1], blur)
        return self.scaling.damage(draw[START] + rises[:, :, :1] + offset)

    def residuals(self) -> tuple[Floats, Floats]:
        """Each reading is predicted from its unit's earlier ones. The residual is the normal score
        of its increment, and a unit's first reading has none."""
        fitted = self.scale.damage(self.study.response)
        scores, row = np.full(len(fitted), np.nan), self.solution.increments.schedule.row
        misses, scores[row] = self.innovations
        fitted[row] -= self.scaling.size * misses
        return fitted, scores

    @cached_property
    def innovations(self) -> tuple[Floats, Floats]:
        """Each increment's miss in scaled damage, and its normal score. A tie's is spread at
        random, with a fixed seed, over the scores that it may have."""
        increments, schedule = self.solution.increments, self.solution.increments.schedule
        course = self.course(self.estimate[None], np.arange(schedule.units))
        there = course.stretch > 0
        stretch, rise = course.stretch[there], course.rise[there]
        clock, risen = ((np.cumsum(v, axis=2) - v)[there] for v in (course.stretch, course.rise))
        own = self.form.process(self.estimate).given(clock, risen)
        misses = rise - own.rate * stretch
        if not own.only_rises:
            return misses / course.shrunk[there], misses / np.sqrt(own.variance(stretch))
        below = 1 - own.exceeds(stretch, np.maximum(rise, increments.resolution / 2))
        below *= np.where(increments.tied, np.random.default_rng(0).random(len(below)), 1.0)
        return misses, ndtri(below.clip(1e-15, 1 - 1e-15))

    def course(self, draws: Floats, units: Ints) -> FittedCourse:
        increments, schedule = self.solution.increments, self.solution.increments.schedule
        clocks = np.array([schedule.ages(own) for own in self.slopes(draws)]) ** power_of(draws)
        stretch = schedule.padded(schedule.stretches(clocks), units)
        rise = schedule.padded(increments.rise, units) + np.zeros(stretch.shape)
        shrunk, carried = np.ones(stretch.shape), np.zeros(stretch.shape)
        if not self.form.error:
            return FittedCourse(stretch, rise, shrunk, carried)
        there, error = stretch > 0, draws[:, [ERROR]] ** 2
        wander, left = self.form.process(draws).scatter ** 2, error * ~schedule.exact[units]
        for n in range(stretch.shape[2]):
            variance = (wander * stretch[:, :, n] + error + left).clip(1e-300)
            if n:
                stretch[:, :, n] += there[:, :, n] * carried[:, :, n - 1] * stretch[:, :, n - 1]
                rise[:, :, n] += there[:, :, n] * carried[:, :, n - 1] * rise[:, :, n - 1]
            shrunk[:, :, n], carried[:, :, n] = (
                wander * stretch[:, :, n] / variance,
                error / variance,
            )
            left = error * (1 - carried[:, :, n])
        return FittedCourse(stretch * shrunk, rise * shrunk, shrunk, carried)

    def present(self, draws: Floats, units: Ints) -> tuple[Process, Floats, Floats]:
        """Each (draws, units), at the last reading: the unit's own process, and the mean and SD of
        its true scaled damage."""
        increments, schedule = self.solution.increments, self.solution.increments.schedule
        course, last = self.course(draws, units), self.study.unit_starts[units + 1] - 1
        own = self.form.process(draws).given(course.stretch.sum(axis=2), course.rise.sum(axis=2))
        steps = np.diff(schedule.starts)[units]
        final = slice(None), np.arange(len(units)), np.maximum(steps - 1, 0)
        miss = course.rise[final] - own.rate * course.stretch[final]
        carried = course.carried[final] * (steps > 0)
        level = increments.readings[schedule.reading[last]]
        level = level - carried * miss / course.shrunk[final].clip(1e-300)
        return own, level, draws[:, [ERROR]] * np.sqrt(1 - carried)

    def replicate(self, rng: np.random.Generator) -> Floats:
        return self._resampler.replicate(rng)

    def confidence_draw(self, rng: np.random.Generator) -> Floats:
        return self._resampler.confidence_draw(rng)

    def draw_damage(self, design: Design, rng: np.random.Generator, known: Floats | None) -> Floats:
        """The `known` readings are the study's, in its order. Where the instrument was too coarse
        to show every rise, so is the simulated one."""
        scaling = self.scaling
        paths = Paths.of(self.form, self.estimate, design, self._schedule_of(design))
        scaled = paths.draw(self.estimate, rng)
        if known is not None:
            self._go_on(design, paths.clock, ~np.isnan(known), scaled, rng)
        damage = scaling.damage(scaled)
        if self.form.kind.only_rises and self.solution.increments.tied.any():
            start = self.scale.measured(scaling.origin)
            steps = np.round((self.scale.measured(damage) - start) / scaling.least_step)
            rounded = self.scale.damage(start + steps * scaling.least_step)
            damage = np.where(np.isfinite(rounded), rounded, damage)
        return damage

    def _go_on(
        self, design: Design, clock: Floats, taken: Bools, scaled: Floats, rng: np.random.Generator
    ) -> None:
        """Replaces what is `scaled` after each unit's `taken` rows. The design sets their ages."""
        increments = replace(
            self.solution.increments, schedule=self._schedule_of(design.take(taken))
        )
        timed = replace(self, solution=replace(self.solution, increments=increments))
        own, level, blur = timed.present(self.estimate[None], np.arange(self.study.units))
        rate, scatter, spread = np.broadcast_arrays(own.rate, own.scatter, own.spread)
        for place, unit in enumerate(np.unique(design.unit[taken])):
            if len(rows := np.flatnonzero((design.unit == unit) & ~taken)):
                process = type(own)(rate[:, place], scatter[:, place], spread[:, place])
                stretch = np.maximum(clock[rows] - clock[rows - 1], 1e-100)
                risen = process.rises(stretch, np.zeros(len(rows), dtype=np.int64), rng).cumsum()
                errors = self.form.error * self.estimate[ERROR] * rng.standard_normal(len(rows))
                scaled[rows] = rng.normal(level[0, place], abs(blur[0, place])) + risen + errors

    def _schedule_of(self, design: Design) -> ReadOuts:
        schedule = schedule_of(design, self.acceleration, self.scaling.known_start)
        return schedule.in_units_of(self.scaling.duration)

    @cached_property
    def _resampler(self) -> Resampler:
        design, increments = design_of(self.study), self.solution.increments
        if design.stop_at is None:
            return Resampler(self.solution, design, increments.schedule, increments.resolution)
        schedule = self._schedule_of(design)
        stop_at = float(self.scaling.scaled(self.scale.damage(design.stop_at)))
        return Resampler(
            self.solution,
            replace(design, stop_at=stop_at),
            schedule,
            np.full(len(schedule.after), np.median(increments.resolution)),
        )

    def in_file_units(self, draws: Floats) -> Process:
        """The process in damage, on the clock t^q, with t the time at the reference stress."""
        process = self.form.process(draws)
        clock = self.clock_at(draws, self.factor(draws, self.acceleration.reference[None]))
        rate, scatter = process.rate * clock, process.scatter * np.sqrt(clock)
        return type(process)(self.scaling.size * rate, self.scaling.size * scatter, process.spread)

    def parameters(self, draws: Floats) -> list[Parameter]:
        study, form, size = self.study, self.form, self.scaling.size
        process, reference = self.in_file_units(draws), study.describe(self.acceleration.reference)
        at = reference and f" at {reference}"
        unit = study.response_quantity.unit if self.scale.name == "linear" else None
        per_time = None
        if unit and study.time_unit and not form.power:
            per_time = f"{unit}/{study.time_unit}"
        errors = self._slope_errors if self.acceleration.free else None
        found = [
            *self.acceleration.parameters(self.slopes(draws), errors),
            Parameter("rate", f"Typical rate{at}, m", process.rate[:, 0], per_time),
            Parameter("power", "Power of time, q", power_of(draws)[:, 0], fixed=not form.power),
            Parameter("diffusion", f"Wandering{at}, s", process.scatter[:, 0]),
        ]
        if form.random:
            label = "Variation of rate between units, c"
            found.append(Parameter("rate_cv", label, process.spread[:, 0]))
        if form.error:
            found.append(Parameter("sigma", "Reading error, σ", size * draws[:, ERROR], unit))
        if isinstance(process, Gamma):
            found.append(Parameter("gamma_shape", f"Gamma shape{at}, a", process.a[:, 0]))
            found.append(Parameter("gamma_rate", "Gamma rate, b", process.b[:, 0]))
        if isinstance(process, InverseGaussian):
            found.append(Parameter("lambda", f"Inverse Gaussian shape{at}, λ", process.lam[:, 0]))
        start = self.scale.measured(self.scaling.damage(draws[:, START]))
        known = self.scaling.known_start
        found.append(Parameter("start", "Start", start, study.response_quantity.unit, fixed=known))
        if not known:
            label = "SD of the start between units"
            found.append(Parameter("start_sd", label, size * draws[:, START_SD], unit))
        return found

    @cached_property
    def _slope_errors(self) -> Floats | None:
        errors = self.solution.errors[SLOPES:]
        return errors if np.isfinite(errors).all() else None

    def formula(self) -> str:
        """Of X, the degradation of a typical unit since its start."""
        process, power = self.in_file_units(self.estimate[None]), power_of(self.estimate).item()
        clock = f"t^{{{power:.3g}}}" if self.form.power else "t"
        return (
            rf"\mathrm{{E}}\,X(t) = {tex_number(process.rate.item())}\,{clock}, \quad "
            rf"\mathrm{{Var}}\,X(t) = {tex_number(process.scatter.item() ** 2)}\,{clock}"
        )

    def _distance(self, draws: Floats, threshold: Floats) -> Floats:
        return self.scaling.scaled(threshold)[:, None] - draws[:, [START]]
