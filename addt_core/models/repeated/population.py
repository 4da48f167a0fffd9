"""A fitted population of paths, whichever estimator found it."""

from dataclasses import dataclass, replace
from functools import cached_property
from itertools import compress
from typing import Protocol, Self

import numpy as np

from addt_core.arrays import Floats
from addt_core.data.design import Design
from addt_core.data.study import Study
from addt_core.data.validation import rebuild_study
from addt_core.models.averaging import akaike_weights, pick
from addt_core.models.exhibits import Exhibit, View
from addt_core.models.findings import Notice, Parameter, narrow_intervals
from addt_core.models.interface import Alternatives, Fit, ScaledFit
from addt_core.models.options import Option, Options
from addt_core.models.paths.catalogue import SHAPE_SLOPE, listed, word_for
from addt_core.models.paths.choice import FAR_AIC, cannot_move, shape_notices
from addt_core.models.repeated.distribution import (
    has_many_effects,
    is_slow,
    lives_and_fractions,
    normal_points,
)
from addt_core.models.repeated.identification import boundary_notices
from addt_core.models.repeated.layout import Layout, Schedule, formula_of, parameters_of
from addt_core.models.repeated.likelihood import Serial, serial_notices
from addt_core.models.repeated.resampling import (
    CovariancePivot,
    Sampler,
    covariance_pivot,
    sampler_for,
)
from addt_core.models.repeated.selection import MixedChoice, Trial

_FEW_UNITS = 12
# A slider keeps up while no more than this share of the draws are slow to evaluate.
_SLOW_SHARE = 0.25


class Estimator(Protocol):
    """What an estimator found. `thetas` has each unit's path, NaN for one that it left out."""

    @property
    def name(self) -> str: ...
    @property
    def draw(self) -> Floats: ...
    @property
    def thetas(self) -> Floats: ...
    @property
    def has_likelihood(self) -> bool: ...

    def notices(self, study: Study) -> list[Notice]: ...

    def exhibits(self, fit: "PopulationFit") -> list[Exhibit]: ...

    def refit(self, schedule: Schedule, damage: Floats, effects: Floats) -> Floats:
        """The draw from a resample, which had these random effects."""


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class PopulationFit(Fit):
    """Its draws are those of `Layout`. Stress may change the shape of its path.

    `others` are the fits of other paths, or other random effects, that come close to it in AIC.
    """

    has_confidence_draws = True

    estimator: Estimator
    selection: MixedChoice
    trial: Trial
    serial: Serial
    sampler: Sampler
    others: tuple["PopulationFit", ...] = ()

    @property
    def layout(self) -> Layout:
        return self.trial.layout

    @property
    def slow_to_evaluate(self) -> bool:
        slow = [has_many_effects(fit.layout) for fit in (self, *self.others)]
        return is_slow(self.layout) or bool(self.alternatives.weights @ slow > _SLOW_SHARE)

    def log_factor(self, draws: Floats, conditions: Floats) -> Floats:
        log_factor = self.acceleration.log_factor(self.layout.slopes(draws), conditions)
        return np.clip(log_factor, -300, 300)

    def parameters(self, draws: Floats) -> list[Parameter]:
        errors = self.layout.slopes(self.trial.errors) if self.estimator.has_likelihood else None
        return parameters_of(self.layout, self.study, draws, errors)

    def start(self, draws: Floats) -> Floats:
        curve = self.layout.curve
        return np.where(curve.time_scale == "log", np.nan, curve.unscaled(draws[:, 0]))

    def mean_path(self, draws: Floats, times: Floats, conditions: Floats) -> Floats:
        log_factor = self.log_factor(draws, conditions)
        return _finite(self.layout.curve.damage_at(self.layout.theta(draws), log_factor, times))

    def path_life(self, draws: Floats, threshold: Floats, conditions: Floats) -> Floats:
        theta, log_factor = self.layout.theta(draws), self.log_factor(draws, conditions)
        return self.layout.curve.time_to(theta, log_factor, threshold[:, None])[:, :, 0]

    def quantile_life(
        self, draws: Floats, threshold: Floats, conditions: Floats, probabilities: Floats
    ) -> Floats:
        lives = [
            self._lives(draws, threshold, log_factor, probabilities)
            for log_factor in self.log_factor(draws, conditions).T
        ]
        return np.stack(lives, axis=1)

    def failed_by(
        self, draws: Floats, threshold: Floats, conditions: Floats, times: Floats
    ) -> Floats:
        log_factors = self.log_factor(draws, conditions)
        times = np.broadcast_to(times, (*log_factors.shape, times.shape[-1]))
        fractions = [
            self._failed(draws, threshold, log_factor, own)
            for log_factor, own in zip(log_factors.T, times.swapaxes(0, 1), strict=True)
        ]
        return np.stack(fractions, axis=1)

    def _lives(
        self, draws: Floats, threshold: Floats, log_factor: Floats, fractions: Floats
    ) -> Floats:
        none = np.zeros((len(draws), 0))
        return lives_and_fractions(self.layout, draws, threshold, log_factor, fractions, none)[0]

    def _failed(self, draws: Floats, threshold: Floats, log_factor: Floats, by: Floats) -> Floats:
        return lives_and_fractions(self.layout, draws, threshold, log_factor, np.zeros(0), by)[1]

    def reading_quantiles(self, times: Floats, conditions: Floats, probabilities: Floats) -> Floats:
        layout, curve = self.layout, self.layout.curve
        points = normal_points(1024, len(layout.random) + 1)
        thetas = layout.unit_thetas(self.estimate, points[:, :-1] @ layout.root(self.estimate).T)
        log_factor = np.repeat(self.log_factor(self.estimate[None], conditions), len(points), 0)
        errors = self.estimate[-1] * curve.size * points[:, -1, None, None]
        readings = _finite(curve.damage_at(thetas, log_factor, times)) + errors
        ranked = np.sort(np.moveaxis(readings, 0, 2))
        place = np.clip(probabilities * len(points) - 0.5, 0, len(points) - 1.001)
        below, share = place.astype(int), place % 1
        return ranked[:, :, below] * (1 - share) + ranked[:, :, below + 1] * share

    def residuals(self) -> tuple[Floats, Floats]:
        """About each unit's own path. A unit that was left out keeps the mixed model's."""
        solution, layout = self.trial.solution, self.layout
        own = solution.schedule.paths(layout, self.estimator.thetas, layout.slopes(self.estimate))
        mixed = solution.schedule.paths(layout, solution.thetas, layout.slopes(solution.vector))
        fitted = np.where(np.isnan(self.estimator.thetas[self.study.unit, 0]), mixed, own)
        return layout.curve.unscaled(fitted), (solution.damage - fitted) / self.estimate[-1]

    def replicate(self, rng: np.random.Generator) -> Floats:
        return self.estimator.refit(*self.sampler.resample(rng))

    def confidence_draw(self, rng: np.random.Generator) -> Floats:
        """The estimate, less the error of a replicate made with a drawn covariance of the units.

        The replicate itself would have the estimator's bias twice over. This has none.
        """
        layout, (spreads, weights) = self.layout, self._spreads
        spread = spreads[pick(weights, rng)]
        root = spread.draw(rng)
        truth = layout.draw(self.estimate[: layout.length], root, spread.sigma)
        sampler = replace(self.sampler, truth=truth, serial=spread.serial)
        refit = self.estimator.refit(*sampler.resample(rng))
        vector = (2 * self.estimate - refit)[: layout.length]
        # σ is the scatter about each unit's fitted path, whatever drift that path has taken up.
        sigma = self.estimate[-1] ** 2 / refit[-1]
        return layout.draw(vector, root, sigma)

    @cached_property
    def alternatives(self) -> Alternatives:
        fits = (self, *self.others)
        return Alternatives(fits, akaike_weights(np.array([fit.trial.merit for fit in fits])))

    @cached_property
    def _spreads(self) -> tuple[list[CovariancePivot], Floats]:
        """One for each plausible serial correlation, and their probabilities."""
        solution = self.trial.solution
        if not self.serial.used:
            root, by_likelihood = self.layout.root(self.estimate), self.estimator.has_likelihood
            return [
                covariance_pivot(solution, root, self.estimate[-1], 0.0, by_likelihood)
            ], np.ones(1)
        correlations, weights = self.serial.plausible
        known = [solution.linear(correlation) for correlation in correlations[weights > 0]]
        spreads = [
            covariance_pivot(solution, m.sigma * m.root, m.sigma, m.serial, True) for m in known
        ]
        return spreads, weights[weights > 0]

    def simulate(self, design: Design, rng: np.random.Generator) -> Study:
        _, damage, read = self._sampler_of(design).planned(rng)
        measured = self.scale.measured(self.layout.curve.unscaled(damage))
        readings = replace(design, stop_at=None).record(measured, self.study.direction)
        return rebuild_study(self.study, readings.take(read))

    def at(self, draw: Floats) -> Self:
        """With serial correlation the errors are larger than σ says, and stay so."""
        sigma = draw[-1] * self.sampler.truth[-1] / max(self.estimate[-1], 1e-300)
        sampler = replace(self.sampler, truth=np.append(draw[:-1], sigma))
        return replace(self, estimate=draw, sampler=sampler)

    def responses(
        self, design: Design, rng: np.random.Generator, known: Floats | None = None
    ) -> Floats:
        sampler, curve = self._sampler_of(replace(design, stop_at=None)), self.layout.curve
        _, damage, read = sampler.planned(rng, None if known is None else curve.scaled(known))
        return self.scale.measured(curve.unscaled(np.where(read, damage, np.nan)))

    def _sampler_of(self, design: Design) -> Sampler:
        truth, own = np.append(self.estimate[:-1], self.sampler.truth[-1]), self.sampler
        return sampler_for(self.layout, truth, own.serial, own.anchored, design)

    def formula(self) -> str:
        return formula_of(self.layout, self.estimate)

    def exhibits(self) -> list[Exhibit]:
        return self.estimator.exhibits(self)

    def question_notices(self, view: View) -> list[Notice]:
        notices = []
        if self.study.units <= _FEW_UNITS and len(view.draws) > 1:
            cause = f"With only {self.study.units} units, how they vary is itself uncertain"
            notices.append(narrow_intervals("few-units-for-intervals", cause))
        return notices + self.selection.disagreement("path-matters", self.trial, view, FAR_AIC)

    def control(self, option: Option) -> Option | None:
        curve = self.layout.curve
        if option.name == "random":
            names = [name for name in compress(curve.names, curve.free) if name != SHAPE_SLOPE]
            labels = {name: word_for(name).capitalize() for name in names}
            return replace(option, choices=labels | {"none": "Nothing"})
        if option.name == "shape_change" and cannot_move(curve, self.study, self.options):
            return None
        if option.name == "reference" and not self.study.stresses:
            return None
        return None if option.name == "ea" and self.acceleration.temperature is None else option


class ScaledPopulationFit(ScaledFit, PopulationFit):
    """Stress only speeds up time, so one life distribution serves every condition."""

    def slopes(self, draws: Floats) -> Floats:
        return self.layout.slopes(draws)

    def path_at(self, draws: Floats, age: Floats) -> Floats:
        theta, unstressed = self.layout.theta(draws), np.zeros((len(draws), 1))
        return _finite(self.layout.curve.damage_at(theta, unstressed, age[:, None])[:, 0])

    def path_age(self, draws: Floats, threshold: Floats) -> Floats:
        theta, unstressed = self.layout.theta(draws), np.zeros((len(draws), 1))
        return self.layout.curve.time_to(theta, unstressed, threshold[:, None])[:, 0, 0]

    def quantile_age(self, draws: Floats, threshold: Floats, probabilities: Floats) -> Floats:
        return self._lives(draws, threshold, np.zeros(len(draws)), probabilities)

    def failed_at(self, draws: Floats, threshold: Floats, age: Floats) -> Floats:
        return self._failed(draws, threshold, np.zeros(len(draws)), age)


def population_fit(
    study: Study, options: Options, selection: MixedChoice, trial: Trial, estimator: Estimator
) -> PopulationFit:
    layout, solution, serial = trial.layout, trial.solution, trial.serial
    assert serial is not None, "only a converged trial is usable"
    curve, estimate = layout.curve, estimator.draw
    notices = [
        *selection.notices,
        *selection.note(trial),
        *trial.notices(stated=bool(options["random"]) or estimator.has_likelihood),
        *shape_notices(trial, study, options.get("shape_change", "off")),
        *estimator.notices(study),
        *boundary_notices(layout, layout.root(estimate), solution.information),
        *serial_notices(serial),
    ]
    varying = f"the {listed(layout.random_names)}" if layout.random else "nothing"
    varying = f"{'and' if curve.path.moving else 'with'} {varying} varying"
    varying += " independently" * layout.independent
    shape = (
        {"shape_change": "on" if curve.path.moving else "off"} if "shape_change" in options else {}
    )
    title = curve.title[0].upper() + curve.title[1:]
    return (ScaledPopulationFit if curve.path.scales_time else PopulationFit)(
        study=study,
        scale=curve.scale,
        acceleration=layout.acceleration,
        estimate=estimate,
        description=f"{title}, {varying} between units, by {estimator.name}.",
        loglik=solution.loglik if estimator.has_likelihood else None,
        edf=layout.edf if estimator.has_likelihood else None,
        notices=tuple(notices),
        chosen={
            "path": curve.path.name,
            "random": layout.random_names or ("none",),
            "start": "fitted" if curve.fixed_start is None else curve.fixed_start,
            "serial": "on" if serial.used else "off",
            **shape,
        },
        estimator=estimator,
        selection=selection,
        trial=trial,
        serial=serial,
        sampler=trial.sampler(study, estimate),
    )


def _finite(damage: Floats) -> Floats:
    """A path on log time has no value at time zero."""
    return np.where(np.isfinite(damage), damage, np.nan)
