"""A fitted SEMOR model: its life distribution, bootstrap and simulation."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.special import ndtri

from addt_core.arrays import Floats
from addt_core.checks import Notice
from addt_core.data.design import Design, design_of
from addt_core.kernels.bspline import spline_crossings, spline_values
from addt_core.kernels.frailty import exceeded_by, share_above
from addt_core.models.clock import Clock
from addt_core.models.exhibits import Exhibit, View
from addt_core.models.findings import Parameter
from addt_core.models.options import Option
from addt_core.models.semor.confidence import FrailtySpread, density_of, spread_of
from addt_core.models.semor.estimation import (
    DEGREE,
    CommonPath,
    Stressing,
    UnitPaths,
    path_beyond,
    silverman,
    slopes_of,
    solve,
)
from addt_core.models.semor.exhibits import Frailties, exhibits_of
from addt_core.models.semor.retiming import Retiming
from addt_core.models.semor.starts import StartSpread, start_spread, with_starts
from addt_core.models.simulated import SimulatingFit, check_reach, scores_given
from addt_core.models.time_scaling.misfit import observed_share_notices
from addt_core.models.time_scaling.screening import Screened

REMEDY = "The life quantiles may be wrong. Compare with the mixed and nprals models."


class SemorParts(NamedTuple):
    """The pieces of each draw. Knots are ages, and frailties are in ascending order.

    `starts` are in the same order, and empty unless units have their own.
    """

    sigma: Floats
    bandwidth: Floats
    slopes: Floats
    knots: Floats
    coefficients: Floats
    frailties: Floats
    starts: Floats
    frailty_sd: Floats


def summarise(
    paths: UnitPaths,
    solution: CommonPath,
    slopes: Floats,
    stressing: Stressing,
    bandwidth: float | None,
) -> tuple[Floats, Floats]:
    """One draw, laid out as `SemorParts`, and the frailties in the order of the units."""
    unstressed = solution.rates / stressing.factors(slopes)
    pace = unstressed.mean()
    frailties = unstressed / pace
    ordered = np.sort(frailties)
    misses = paths.damage - solution.fitted
    starts = solution.starts[np.argsort(frailties)] if len(solution.starts) else solution.starts
    unknowns = len(frailties) - 1 + len(solution.coefficients) + max(len(starts) - 1, 0)
    freedom = max(len(misses) - unknowns, 1)
    scalars = [np.sqrt(misses @ misses / freedom), bandwidth or silverman(ordered)]
    tables = slopes, solution.knots / pace, solution.coefficients, ordered, starts
    return np.concatenate([scalars, *tables, [ordered.std(ddof=1)]]), frailties


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class SemorFit(SimulatingFit):
    """`frailties` are in the order of the fitted units. `bandwidth` is None when automatic."""

    has_confidence_draws = True

    screened: Screened
    solution: CommonPath
    stressing: Stressing
    frailties: Floats
    bandwidth: float | None
    most_knots: int

    def parts(self, draws: Floats) -> SemorParts:
        sizes = len(self.acceleration.free), len(self.solution.knots)
        a, b, c = np.cumsum([2 + sizes[0], sizes[1], len(self.solution.coefficients)])
        d = c + len(self.frailties)
        tables = draws[:, 2:a], draws[:, a:b], draws[:, b:c], draws[:, c:d], draws[:, d:-1]
        return SemorParts(draws[:, 0], draws[:, 1], *tables, draws[:, -1])

    @cached_property
    def own(self) -> SemorParts:
        """The estimate, as a single draw."""
        return self.parts(self.estimate[None])

    def parameters(self, draws: Floats) -> list[Parameter]:
        parts = self.parts(draws)
        unit = self.study.response_quantity.unit if self.scale.name == "linear" else None
        stated = self.bandwidth is not None
        found = [
            *self.acceleration.parameters(parts.slopes),
            Parameter("sigma", "Scatter about a unit's path, σ", parts.sigma, unit),
            Parameter("frailty_sd", "Spread of the units' speeds, SD of θ", parts.frailty_sd),
            Parameter("bandwidth", "Frailty bandwidth, h", parts.bandwidth, fixed=stated),
        ]
        if self._starts:
            spread = parts.starts.std(axis=1, ddof=1)
            found.append(Parameter("start_sd", "Spread of the units' starts, SD", spread, unit))
        return found

    def slopes(self, draws: Floats) -> Floats:
        return self.parts(draws).slopes

    def path_at(self, draws: Floats, age: Floats) -> Floats:
        parts = self.parts(draws)
        return spline_values(parts.knots, parts.coefficients, DEGREE, age)

    def path_age(self, draws: Floats, threshold: Floats) -> Floats:
        parts = self.parts(draws)
        age = spline_crossings(parts.knots, parts.coefficients, DEGREE, threshold[:, None])[:, 0]
        return np.where(np.isneginf(age) & (parts.knots[:, 0] == 0), 0.0, age)

    def quantile_age(self, draws: Floats, threshold: Floats, probabilities: Floats) -> Floats:
        parts = self.parts(draws)
        frailty = exceeded_by(self._paces(draws, threshold), parts.bandwidth, probabilities)
        return self.path_age(draws, threshold)[:, None] / frailty

    def failed_at(self, draws: Floats, threshold: Floats, age: Floats) -> Floats:
        """One minus equation 8: a unit has failed when frailty x age passes the path's crossing."""
        parts = self.parts(draws)
        crossing = self.path_age(draws, threshold)[:, None]
        with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
            needed = np.where(crossing == 0, 0.0, crossing / age)
        needed[np.isneginf(needed)] = np.nan
        return share_above(self._paces(draws, threshold), parts.bandwidth, needed)

    def _paces(self, draws: Floats, threshold: Floats) -> Floats:
        """The frailties that would give the units their lives from the common start, in order.

        A unit whose own crossing is beyond the fitted path is taken to fail where that ends.
        """
        parts = self.parts(draws)
        if not self._starts:
            return parts.frailties
        depths = np.column_stack([threshold, threshold[:, None] - parts.starts])
        ages = spline_crossings(parts.knots, parts.coefficients, DEGREE, depths)
        ages = np.fmin(ages, parts.knots[:, -1:]).clip(1e-300)
        return np.sort(parts.frailties * (ages[:, :1] / ages[:, 1:]).clip(1e-3, 1e3), axis=1)

    def reading_quantiles(self, times: Floats, conditions: Floats, probabilities: Floats) -> Floats:
        """The path at each quantile of frailty, with measurement error added in quadrature."""
        estimate, own = self.estimate[None], self.own
        frailty = exceeded_by(own.frailties, own.bandwidth, np.append(1 - probabilities, 0.5))[0]
        ages = (self.factor(estimate, conditions)[0][:, None] * times)[:, :, None] * frailty
        paths = self.path_at(estimate, ages.reshape(1, -1)).reshape(ages.shape)
        median, scores = paths[:, :, -1:], ndtri(probabilities)
        level = np.hypot(own.sigma, own.starts.std(ddof=1) if self._starts else 0.0)
        return median + np.sign(scores) * np.hypot(paths[:, :, :-1] - median, scores * level)

    def residuals(self) -> tuple[Floats, Floats]:
        """About each unit's own path. A unit that was left out is set against the typical path."""
        own, study = self.own, self.study
        ages = np.clip(self.ages(study), own.knots[0, 0], own.knots[0, -1])
        fitted = self.path_at(self.estimate[None], ages[None])[0]
        fitted[self.screened.rows] = self.solution.fitted
        return fitted, (self.scale.damage(study.response) - fitted) / max(own.sigma[0], 1e-300)

    def replicate(self, rng: np.random.Generator) -> Floats:
        """Steps II and III of the paper's section 2.3."""
        frailties = self._draw_frailties(len(self.frailties), rng)
        return self._refit(frailties, self._starts, rng)

    def confidence_draw(self, rng: np.random.Generator) -> Floats:
        """A replicate whose frailties have a drawn spread."""
        spread = self._spread.draw(rng)
        frailties = self._spread.frailties(spread, rng)
        starts = self._starts and self._starts.drawn(rng)
        draw = self._refit(frailties, starts, rng)
        parts = self.parts(draw[None])
        parts.frailties[0], parts.bandwidth[0], sd = density_of(frailties, spread, self.bandwidth)
        parts.sigma[0] = self.own.sigma[0] ** 2 / max(parts.sigma[0], 1e-300)
        parts.frailty_sd[0] = sd
        if starts:
            parts.starts[0] = starts.starts(parts.frailties[0], rng, exact=True)
        return draw

    def _refit(
        self, frailties: Floats, spread: StartSpread | None, rng: np.random.Generator
    ) -> Floats:
        design, own = self._design, self.own
        rates = frailties * self._unit_factors
        damage = path_beyond(own.knots[0], own.coefficients[0], rates[design.unit] * self._times)
        damage += self._errors[rng.integers(len(self._errors), size=len(damage))]
        if spread:
            damage += spread.starts(frailties, rng)[design.unit]
        taken = design.taken(self.scale.measured(damage), self.study.direction)
        starts = np.searchsorted(design.unit[taken], np.arange(len(rates) + 1))
        paths = UnitPaths(design.time[taken], damage[taken], starts)
        if self._clock.is_steady:
            solution = solve(paths, rates, self.solution.interior, self.solution.power)
            solution = with_starts(paths, solution) if spread else solution
            slopes = slopes_of(solution.rates, self.stressing)
        else:
            truth = replace(self.solution, time=self._times[taken], rates=rates, knots=own.knots[0])
            retiming = Retiming(paths, self._clock.take(taken), self.stressing)
            solution, slopes = retiming.refit(truth, own.slopes[0])
        return summarise(paths, solution, slopes, self.stressing, self.bandwidth)[0]

    def check_design(self, design: Design) -> None:
        check_reach(self, design, self.own.knots[0, -1])

    def draw_damage(self, design: Design, rng: np.random.Generator, known: Floats | None) -> Floats:
        """A unit's own readings outweigh the frailties' shape, so that is taken as lognormal."""
        if known is None:
            return self._new_units(design, rng)
        own, ages, starts = self.own, self.ages(design), self._starts
        logs = np.log(np.maximum(own.frailties[0], 1e-3))
        spread, sigma = np.hypot(logs.std(), own.bandwidth[0]), max(own.sigma[0], 1e-100)

        def paths(scores: Floats) -> Floats:
            faster = spread * scores[design.unit, 0]
            path = path_beyond(
                own.knots[0], own.coefficients[0], ages * np.exp(logs.mean() + faster)
            )
            if starts:
                path += starts.slope * faster + starts.sd * scores[design.unit, 1]
            return path

        scores = scores_given(
            lambda scores: (known - paths(scores)) / sigma, design.unit, 1 + bool(starts), rng
        )
        return paths(scores) + rng.normal(0, sigma, len(ages))

    def _new_units(self, design: Design, rng: np.random.Generator) -> Floats:
        own, ages = self.own, self.ages(design)
        frailties = self._draw_frailties(design.unit.max() + 1, rng)
        damage = path_beyond(own.knots[0], own.coefficients[0], ages * frailties[design.unit])
        if self._starts:
            damage += self._starts.starts(frailties, rng)[design.unit]
        return damage + rng.normal(0, own.sigma[0], len(ages))

    def deepest(self) -> float:
        return float(self.solution.coefficients[-1])

    def exhibits(self) -> list[Exhibit]:
        frailties = Frailties(
            self.screened, self.frailties, float(self.own.bandwidth[0]), self.solution.starts
        )
        return exhibits_of(self, frailties, self.own.knots[0])

    def question_notices(self, view: View) -> list[Notice]:
        return [] if view.threshold is None else threshold_notices(self, view.threshold)

    def control(self, option: Option) -> Option | None:
        if option.name == "random":
            return replace(option, choices={"rate": "Speed", "start": "Start"})
        if option.name == "knots":
            return replace(
                option, slider=(0, min(self.most_knots, max(12, self.solution.interior)))
            )
        if option.name == "bandwidth":
            automatic, used = silverman(self.own.frailties[0]), float(self.own.bandwidth[0])
            slider = (
                min(float(f"{automatic / 5:.1g}"), used),
                max(float(f"{4 * automatic:.1g}"), used),
            )
            return replace(option, slider=slider)
        if option.name == "ea" and self.acceleration.temperature is None:
            return None
        return option

    def _draw_frailties(self, count: int, rng: np.random.Generator) -> Floats:
        """From the kernel density above zero."""
        known, width = self.own.frailties[0], self.own.bandwidth[0]
        drawn = np.zeros(count)
        while (again := np.flatnonzero(drawn <= 0)).size:
            centres = known[rng.integers(len(known), size=len(again))]
            drawn[again] = centres + width * rng.standard_normal(len(again))
        return drawn

    @cached_property
    def _spread(self) -> FrailtySpread:
        slopes, sigma = len(self.acceleration.free), float(self.own.sigma[0])
        return spread_of(self.screened.study, self.solution, self.frailties, slopes, sigma)

    @cached_property
    def _starts(self) -> StartSpread | None:
        if not len(self.solution.starts):
            return None
        study, sigma = self.screened.study, float(self.own.sigma[0])
        return start_spread(study.unit, self.solution, self.frailties, sigma)

    @cached_property
    def _design(self) -> Design:
        return design_of(self.screened.study)

    @cached_property
    def _unit_factors(self) -> Floats:
        return self.stressing.factors(self.own.slopes[0])

    @cached_property
    def _clock(self) -> Clock:
        return self.acceleration.clock(self._design)

    @cached_property
    def _times(self) -> Floats:
        return self.steady_times(self._design)

    @cached_property
    def _errors(self) -> Floats:
        """The residuals, centred, and enlarged for what the fit has absorbed."""
        misses = self.screened.damage - self.solution.fitted
        return (misses - misses.mean()) * self.own.sigma[0] / max(misses.std(), 1e-300)


def threshold_notices(fit: SemorFit, threshold: Floats) -> list[Notice]:
    """SEMOR has every unit reach the threshold in the end. Say when the data hardly show that."""
    study, start = fit.screened.study, fit.solution.coefficients[0]
    if not start < threshold[0] <= fit.deepest():
        return []
    notices = observed_share_notices(fit, fit.screened, threshold)
    reached = len(np.unique(study.unit[fit.screened.damage >= threshold[0]]))
    # The share of age that a further 2% of damage costs: at the threshold, and halfway to it.
    depths = start + (threshold[0] - start) * np.array([0.49, 0.5, 0.98, 1.0])
    ages = fit.path_age(np.tile(fit.estimate, (4, 1)), depths)
    halfway, there = np.log(ages[1::2] / ages[::2]) / np.log(1 / 0.98)
    if reached < study.units and there > max(2.5, 1.7 * halfway):
        message = (
            f"The path is levelling off at the threshold, which {reached} of {study.units} units "
            "reached. SEMOR assumes that all get there in time. If units level off at different "
            f"depths, some never do. {REMEDY}"
        )
        notices.append(Notice("threshold-on-plateau", message))
    elif reached < min(3, study.units):
        message = (
            f"Only {reached} of {study.units} units reached the threshold, so the path at that "
            "depth, and every life, rests on the fastest few."
        )
        notices.append(Notice("threshold-reached-by-few", message))
    return notices
