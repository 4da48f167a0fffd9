"""A parametric path fitted to a destructive test: its life distribution, and its bootstrap."""

import math
from collections.abc import Callable
from dataclasses import dataclass, fields, replace
from functools import cached_property

import numpy as np
from scipy.special import ndtri

from addt_core.arrays import Floats, Ints
from addt_core.data.design import Design, design_of
from addt_core.data.study import Study
from addt_core.errors import FitError
from addt_core.models.averaging import hedged_weights
from addt_core.models.exhibits import Exhibit, Table, View
from addt_core.models.findings import Notice, Parameter
from addt_core.models.interface import Alternatives, Fit, ScaledFit
from addt_core.models.options import Option
from addt_core.models.parametric.confidence import (
    SpeedsPivot,
    confidence_draw,
    speeds_pivot,
    squares_of,
)
from addt_core.models.parametric.likelihood import (
    BETWEEN,
    LOG_SCALE,
    SPEEDS,
    Likelihood,
    in_kernel_units,
    with_batch_share,
    with_speed_share,
)
from addt_core.models.parametric.scatter import FAMILIES, SpecimenScatter
from addt_core.models.parametric.selection import paths_tried
from addt_core.models.parametric.trial import Choice, DestructiveTrial, can_estimate_batch
from addt_core.models.paths import Curve
from addt_core.models.paths.choice import cannot_move
from addt_core.models.simulated import planned_batches, recorded
from addt_core.models.variance_draws import BatchSquares


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class PathFit(Fit):
    """A draw is the vector of `kernels.destructive`. Stress may change the shape of this path."""

    has_confidence_draws = True

    choice: Choice

    @property
    def likelihood(self) -> Likelihood:
        return self.choice.best.likelihood

    @property
    def curve(self) -> Curve:
        return self.likelihood.curve

    @property
    def slow_to_evaluate(self) -> bool:
        return self.choice.best.speeds

    @property
    def centre_name(self) -> str:
        if self.choice.best.speeds:
            return "typical"
        return "characteristic" if self.likelihood.distribution == "sev" else "mean"

    def theta(self, draws: Floats) -> Floats:
        return draws[:, : len(self.curve.names)]

    def slopes(self, draws: Floats) -> Floats:
        return draws[:, len(self.curve.names) : SPEEDS]

    def log_factor(self, draws: Floats, conditions: Floats) -> Floats:
        return np.clip(self.acceleration.log_factor(self.slopes(draws), conditions), -300, 300)

    def log_reference(self, draws: Floats) -> Floats:
        """The log factor of the stress for which rates are reported."""
        return self.log_factor(draws, self.acceleration.reference[None])[:, 0]

    def scatter(self, draws: Floats) -> SpecimenScatter:
        scale, between = np.exp(draws[:, LOG_SCALE]), np.abs(draws[:, BETWEEN])
        size = self.curve.size
        return SpecimenScatter(
            self.likelihood.distribution, self.scale.direction, size * scale, size * between
        )

    def parameters(self, draws: Floats) -> list[Parameter]:
        pairs = zip(_parameters_of(self, draws), self._parameter_errors, strict=True)
        return [
            replace(found, standard_error=float(error)) if 0 < error < math.inf else found
            for found, error in pairs
        ]

    def standard_errors(self, measure: Callable[[Floats], Floats]) -> Floats:
        """The delta method, for any function from draws to values of shape (B, ...).

        NaN when the fit is not identified.
        """
        best = self.choice.best
        covariance = None if best.fault else best.maximum.covariance()
        if covariance is None:
            return np.full(measure(self.estimate[None]).shape[1:], np.nan)
        free = best.maximum.free
        steps = np.zeros((free.sum(), len(free)))
        steps[:, free] = 1e-4 * np.linalg.cholesky(covariance[np.ix_(free, free)]).T
        with np.errstate(invalid="ignore", over="ignore"):
            change = measure(self.estimate + steps) - measure(self.estimate - steps)
            return np.linalg.norm(change, axis=0) / 2e-4

    def mean_path(self, draws: Floats, times: Floats, conditions: Floats) -> Floats:
        return _known(self._path(draws, times, conditions))

    def path_life(self, draws: Floats, threshold: Floats, conditions: Floats) -> Floats:
        log_factor = self.log_factor(draws, conditions)
        return self.curve.time_to(self.theta(draws), log_factor, threshold[:, None])[:, :, 0]

    def quantile_life(
        self, draws: Floats, threshold: Floats, conditions: Floats, probabilities: Floats
    ) -> Floats:
        return self._lives(draws, threshold, self.log_factor(draws, conditions), probabilities)

    def failed_by(
        self, draws: Floats, threshold: Floats, conditions: Floats, times: Floats
    ) -> Floats:
        return self._failed(draws, threshold, self.log_factor(draws, conditions), times)

    def reading_quantiles(self, times: Floats, conditions: Floats, probabilities: Floats) -> Floats:
        draws = self.estimate[None]
        if not self.estimate[SPEEDS]:
            path = self.mean_path(draws, times, conditions)[0]
            return path[:, :, None] + self.scatter(draws).exceeded_by(1 - probabilities)[0]
        # Fibonacci's lattice spreads the pairs of speed and scatter evenly.
        first, second = (np.outer([1, 377], np.arange(610)) % 610 + 0.5) / 610
        own = times[..., None] * np.exp(self.estimate[SPEEDS] * ndtri(first))
        paths = self.mean_path(draws, own.reshape(len(own), -1), conditions)
        readings = paths.reshape(len(conditions), -1, 610) + self.scatter(draws).exceeded_by(second)
        return np.moveaxis(np.quantile(readings, probabilities, axis=2, method="hazen"), 0, 2)

    def residuals(self) -> tuple[Floats, Floats]:
        mean, variance = (part[self.study.batch] for part in self.likelihood.moments(self.estimate))
        fitted = self.curve.unscaled(self.scale.direction * mean)
        sd = np.hypot(self.scatter(self.estimate[None]).sd[0], self.curve.size * np.sqrt(variance))
        return fitted, (self.scale.damage(self.study.response) - fitted) / sd

    def replicate(self, rng: np.random.Generator) -> Floats:
        trial, rows, paths = self._identified, self.study.batch, self._centres
        if self.estimate[SPEEDS]:
            paths = self.likelihood.paths(self.estimate, self._speeds(len(rows), rng), rows)[:, 0]
        sample = self._design.censored(paths + self._errors(rows, rng))
        start = with_batch_share(self.estimate) if trial.batch else self.estimate
        start = with_speed_share(start) if trial.speeds else start
        refit = self.likelihood.climb(
            start, self.likelihood.free(trial.batch, trial.speeds), sample
        )
        if not refit.converged:
            raise FitError("The search did not settle on one best fit.")
        if abs(refit.vector[BETWEEN]) < 1e-4 * math.exp(refit.vector[LOG_SCALE]):
            refit.vector[BETWEEN] = 0.0
        return refit.vector

    def confidence_draw(self, rng: np.random.Generator) -> Floats:
        trial = self._identified
        if trial.speeds:
            return self._speeds_pivot.draw(rng)
        return confidence_draw(trial, self._squares, self._centres, self._design, rng)

    @cached_property
    def alternatives(self) -> Alternatives:
        choice = self.choice
        trials = [choice.best, *choice.close_to(choice.best, [*choice.tried, *choice.variants])]
        aics, unknowns = np.array([(t.merit, t.edf - 1 - t.batch - t.speeds) for t in trials]).T
        pieces = len(self.study) if self._squares.among is None else self.study.batch[-1] + 1
        return Alternatives(
            [self, *map(self._of, trials[1:])], hedged_weights(aics, unknowns, pieces)
        )

    def simulate(self, design: Design, rng: np.random.Generator) -> Study:
        stress = np.where(design.time[:, None] > 0, design.stress, self.acceleration.highest)
        times = self.steady_times(design)[:, None]
        if self.estimate[SPEEDS]:
            times = times * self._speeds(len(times), rng)
        path = self._path(self.estimate[None], times, stress)[0, :, 0]
        errors = self._errors(planned_batches(design), rng)
        return recorded(self, design, path + self.scale.direction * self.curve.size * errors)

    def formula(self) -> str:
        draws = self.estimate[None]
        return self.curve.formula(self.theta(draws)[0], float(self.log_reference(draws)[0]))

    def exhibits(self) -> list[Exhibit]:
        if not self.choice.automatic:
            return []
        return [Exhibit("paths-tried", "Paths tried", self._paths_tried, "table", True)]

    def question_notices(self, view: View) -> list[Notice]:
        return self.choice.disagreement("paths-disagree", self.choice.best, view, within=2.0)

    def control(self, option: Option) -> Option | None:
        if option.name == "distribution":
            labels = {name: family.label_for(self.scale.name) for name, family in FAMILIES.items()}
            return replace(option, choices={k: v[0].upper() + v[1:] for k, v in labels.items()})
        if option.name == "random":
            return replace(option, choices={"rate": "Speed", "none": "Nothing"})
        hidden = {
            "shape_change": cannot_move(self.curve, self.study, self.options),
            "time_scale": self.options.get("path") and len(self.curve.path.time_scales) == 1,
            "batch": not can_estimate_batch(self.study),
            "ea": self.acceleration.temperature is None,
            "reference": not self.study.stresses,
        }
        return None if hidden.get(option.name) else option

    def _paths_tried(self, view: View) -> Table:
        return paths_tried(self.choice, self.study, view)

    def _path(self, draws: Floats, times: Floats, conditions: Floats) -> Floats:
        return self.curve.damage_at(self.theta(draws), self.log_factor(draws, conditions), times)

    def _lives(
        self, draws: Floats, threshold: Floats, log_factor: Floats, probabilities: Floats
    ) -> Floats:
        if self.choice.best.speeds:
            no_times = np.zeros((*log_factor.shape, 0))
            return self._with_speeds(draws, threshold, log_factor, probabilities, no_times)[0]
        levels = threshold[:, None] - self.scatter(draws).exceeded_by(probabilities)
        return self.curve.time_to(self.theta(draws), log_factor, levels)

    def _failed(
        self, draws: Floats, threshold: Floats, log_factor: Floats, times: Floats
    ) -> Floats:
        if self.choice.best.speeds:
            return self._with_speeds(draws, threshold, log_factor, np.zeros(0), times)[1]
        margin = threshold[:, None, None] - self.curve.damage_at(
            self.theta(draws), log_factor, times
        )
        return self.scatter(draws).exceeding(margin.reshape(len(draws), -1)).reshape(margin.shape)

    def _with_speeds(
        self,
        draws: Floats,
        threshold: Floats,
        log_factor: Floats,
        probabilities: Floats,
        times: Floats,
    ) -> tuple[Floats, Floats]:
        """Lives (B, S, Q) and fractions failed (B, S, T), as one stack of B x S distributions."""
        shape = log_factor.shape
        times = np.broadcast_to(times, (*shape, times.shape[-1])).reshape(log_factor.size, -1)
        draws, threshold = (
            np.repeat(each, shape[1], axis=0) for each in (draws, threshold[:, None])
        )
        theta, log_factor = self.theta(draws), log_factor.reshape(-1, 1)
        ends = threshold - self.curve.damage_at(theta, log_factor, np.array([1e200, 0.0]))[:, 0]
        lives, failed = self.scatter(draws).with_speeds(
            draws[:, SPEEDS],
            ends,
            lambda scatter: self.curve.time_to(theta, log_factor, threshold - scatter)[:, 0],
            probabilities,
            times,
        )
        return lives.reshape(*shape, -1), failed.reshape(*shape, -1)

    def _speeds(self, count: int, rng: np.random.Generator) -> Floats:
        return np.exp(self.estimate[SPEEDS] * rng.standard_normal((count, 1)))

    def _errors(self, batch: Ints, rng: np.random.Generator) -> Floats:
        """Random errors in the kernel's units, for rows in these batches."""
        family = FAMILIES[self.likelihood.distribution]
        errors = math.exp(self.estimate[LOG_SCALE]) * family.draw(rng, len(batch))
        if self.estimate[BETWEEN]:
            errors += abs(self.estimate[BETWEEN]) * rng.standard_normal(batch.max() + 1)[batch]
        return errors

    @cached_property
    def _parameter_errors(self) -> Floats:
        return self.standard_errors(
            lambda draws: np.column_stack([found.values for found in _parameters_of(self, draws)])
        )

    def _of(self, trial: DestructiveTrial) -> "PathFit":
        """The same study, fitted by another path."""
        parts = {field.name: getattr(self, field.name) for field in fields(self)}
        parts.update(estimate=trial.maximum.vector, choice=Choice([[trial]], {}, False))
        return fit_class(trial)(**parts)

    @property
    def _identified(self) -> DestructiveTrial:
        if self.choice.best.fault:  # a refit would stay where it began, and feign precision
            raise FitError("The data do not identify the path.")
        return self.choice.best

    @property
    def _correlated(self) -> bool:
        return self.options.get("batch") != "off" and can_estimate_batch(self.study)

    @cached_property
    def _squares(self) -> BatchSquares:
        return squares_of(self.choice.best, self._correlated)

    @cached_property
    def _speeds_pivot(self) -> SpeedsPivot:
        return speeds_pivot(self.choice.best, self._correlated)

    @cached_property
    def _centres(self) -> Floats:
        return self.likelihood.centres(self.estimate)

    @cached_property
    def _design(self) -> Design:
        """The study's design, with its limits of measurement in the kernel's units."""
        design = design_of(self.study)
        floor, ceiling = (in_kernel_units(self.curve, at) for at in (design.floor, design.ceiling))
        return replace(design, floor=floor, ceiling=ceiling)


class ScaledPathFit(ScaledFit, PathFit):
    """The usual case: stress only speeds up time, so one inversion serves every condition."""

    slopes = PathFit.slopes

    def path_at(self, draws: Floats, age: Floats) -> Floats:
        at_highest = np.zeros((len(draws), 1))
        return _known(self.curve.damage_at(self.theta(draws), at_highest, age[:, None])[:, 0])

    def path_age(self, draws: Floats, threshold: Floats) -> Floats:
        at_highest = np.zeros((len(draws), 1))
        return self.curve.time_to(self.theta(draws), at_highest, threshold[:, None])[:, 0, 0]

    def quantile_age(self, draws: Floats, threshold: Floats, probabilities: Floats) -> Floats:
        return self._lives(draws, threshold, np.zeros((len(draws), 1)), probabilities)[:, 0]

    def failed_at(self, draws: Floats, threshold: Floats, age: Floats) -> Floats:
        return self._failed(draws, threshold, np.zeros((len(draws), 1)), age[:, None])[:, 0]


def fit_class(trial: DestructiveTrial) -> type[PathFit]:
    return ScaledPathFit if trial.path.scales_time else PathFit


def _parameters_of(fit: PathFit, draws: Floats) -> list[Parameter]:
    found = fit.acceleration.parameters(fit.slopes(draws))
    own = fit.curve.parameters(fit.study, fit.theta(draws), fit.log_reference(draws))
    if fit.study.stresses:
        at = f" at {fit.study.describe(fit.acceleration.reference)}"
        follow = ("rate", "rate_2", fit.curve.path.moving and fit.curve.path.movable)
        own = [replace(p, label=p.label + at) if p.name in follow else p for p in own]
    if fit.curve.path.two_reactions:
        first, ratio = found[0], own.pop().values
        second = f"{first.label}, second reaction"
        found = [
            replace(first, label=f"{first.label}, first reaction"),
            replace(first, name=f"{first.name}_2", label=second, values=first.values * ratio),
        ]
    if fit.choice.best.speeds:
        label = "SD of the log speed between specimens"
        own.append(Parameter("sd_log_rate", label, np.abs(draws[:, SPEEDS])))
    return found + own + _scatter_parameters(fit, fit.scatter(draws))


def _scatter_parameters(fit: PathFit, scatter: SpecimenScatter) -> list[Parameter]:
    unit = fit.study.response_quantity.unit if fit.scale.name == "linear" else None
    found = [Parameter("sigma", "Scatter of specimens, σ", scatter.sd, unit)]
    if fit.choice.best.batch:
        found += [
            Parameter("rho", "Share between batches, ρ", (scatter.between / scatter.sd) ** 2),
            Parameter("sigma_within", "Scatter within batches", scatter.within, unit),
            Parameter("sigma_between", "Scatter between batches", scatter.between, unit),
        ]
    if scatter.family != "normal":
        found.append(Parameter("scale", "Scale of the distribution, s", scatter.scale, unit))
    if scatter.family == "sev" and fit.scale.name.startswith("log"):
        shape = abs(fit.scale.damage(math.e)) / scatter.scale
        found.append(Parameter("weibull_shape", "Weibull shape of the response, β", shape))
    return found


def _known(damage: Floats) -> Floats:
    """On log time the path has no value at time zero."""
    damage[damage == -np.inf] = np.nan
    return damage
