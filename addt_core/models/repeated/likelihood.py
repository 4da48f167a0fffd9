"""Approximate maximum likelihood for one path and one set of random effects (equation 8), and
the correlation between the errors of a unit's successive readings."""

import math
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import special

from addt_core.arrays import Floats
from addt_core.errors import FitError
from addt_core.kernels.linear_mixed import maximise, unit_grams
from addt_core.kernels.nonlinear_mixed import (
    CONVERGED,
    CORRELATED,
    HELD,
    INDEPENDENT,
    SINGULAR,
    WANDERING,
    fit_mixed,
)
from addt_core.models.findings import Notice
from addt_core.models.repeated.layout import Layout, Schedule

_RATE = 1  # its place in theta

# How little the fitted paths must move in a last round, as a unit's sum of squares over sigma^2.
_SETTLED, _SETTLED_IN_REPLICATES = 1e-12, 3e-4

# A fit whose parameters still mean nothing after the first of its rounds is given up. So is
# one of a large study that is behind another by then.
_FIRST_ROUNDS, _ROUNDS = 25, 200
_HOPELESS_ERROR, _LARGE = 3.0, 1000
_CLEAR_MISFIT = 3.0

_ANGLES = np.linspace(0, math.asin(0.995), 20)  # whose sines are the serial correlations tried
_HOPELESS = 25.0  # this far past its least deviance, the grid need go no further


@dataclass(frozen=True, eq=False)
class Centre:
    """The covariates at which a rate that is normal between units is held during a fit.

    Stress multiplies the spread of such a rate, as well as its mean. Lindstrom and Bates's method
    takes the spread as known while it fits the slopes, so it leaves out a term of the likelihood:
    the sum of the units' covariates, each weighted by how well its rate is measured. That biases
    the activation energy, unless covariates are measured from their weighted mean, where the term
    is zero. Arrays are those of `MixedSolution`, changed in place.
    """

    layout: Layout
    covariates: Floats

    @property
    def effect(self) -> int:
        """The rate's place among the random effects."""
        return self.layout.random.index(_RATE)

    def factor(self, slopes: Floats) -> Floats:
        """The rate here, over that at covariates of zero."""
        return np.exp(np.clip(self.layout.curve.exponent * slopes @ self.covariates, -100, 100))

    def enter(self, schedule: Schedule, vector: Floats, effects: Floats, root: Floats) -> Schedule:
        self._rescale(self.factor(self.layout.slopes(vector)), vector, effects, root)
        return replace(schedule, covariates=schedule.covariates - self.covariates)

    def leave(self, vector: Floats, effects: Floats, root: Floats, columns: Floats) -> None:
        """The slopes' columns then stand for a change that keeps the effects as they are here."""
        factor = self.factor(self.layout.slopes(vector))
        self._rescale(1 / factor, vector, effects, root)
        columns[self.effect] *= factor
        shift = self.layout.curve.exponent * vector[_RATE] * self.covariates
        columns[-1 - len(shift) : -1] += np.outer(shift, columns[self.effect])

    def _rescale(self, factor: Floats, vector: Floats, effects: Floats, root: Floats) -> None:
        vector[_RATE] *= factor
        effects[:, self.effect] *= factor
        root[self.effect] *= factor


def _weighted_centre(fit: "MixedSolution") -> Centre:
    """A unit's weight is the share of its rate's effect that its readings reveal. If its stress
    changed, its covariates are those at which that rate was measured."""
    layout, schedule, root, columns = fit.layout, fit.schedule, fit.root, fit.columns
    size, effect = len(root), layout.random.index(_RATE)
    own = schedule.products(columns[:size])
    hidden = np.linalg.inv(np.eye(size) + root @ root.T @ own)[:, effect, effect]
    weights = np.nan_to_num(1 - hidden).clip(1e-9, 1)
    drift = columns[effect, :, None] ** 2 * schedule.clock.drift(
        layout.slopes(fit.vector), schedule.time
    )
    drift = np.add.reduceat(drift, schedule.starts[:-1]) / own[:, effect, effect, None].clip(1e-300)
    return Centre(layout, weights @ (schedule.covariates + drift) / weights.sum())


@dataclass(frozen=True, eq=False)
class LinearModel:
    """The paths linearised about a solution, fitted with errors of this `serial` correlation.

    `step` moves the estimated entries of the vector. `root` is relative to sigma. `swept` and
    `scores` are those of `kernels.linear_mixed.profile`.
    """

    serial: float
    deviance: float
    sigma: float
    root: Floats
    step: Floats
    swept: Floats
    scores: Floats

    @property
    def covariance(self) -> Floats:
        """Of the estimated entries of the vector."""
        lower = np.tril(self.swept[:, :-1, :-1].sum(axis=0))
        return self.sigma**2 * np.linalg.inv(lower + np.tril(lower, -1).T)


@dataclass(frozen=True, eq=False)
class MixedSolution:
    """Where Lindstrom and Bates's algorithm ended. `root` is relative to sigma."""

    layout: Layout
    schedule: Schedule
    damage: Floats
    outcome: int
    deviance: float
    sigma: float
    vector: Floats
    effects: Floats
    root: Floats
    columns: Floats
    centre: Centre | None

    @property
    def converged(self) -> bool:
        return self.outcome == CONVERGED

    @property
    def draw(self) -> Floats:
        return self.layout.draw(self.vector, self.sigma * self.root, self.sigma)

    @property
    def loglik(self) -> float:
        """On the transformed response."""
        return -self.deviance / 2 - len(self.damage) * math.log(self.layout.curve.size)

    @property
    def aic(self) -> float:
        return 2 * (self.layout.edf - self.loglik)

    @property
    def thetas(self) -> Floats:
        return self.layout.unit_thetas(self.vector, self.effects)

    def standard_errors(self, model: LinearModel | None = None) -> Floats:
        """Of each entry of the vector: 0 if it is fixed, and inf if it is not identified."""
        errors = np.zeros(self.layout.length)
        errors[self.layout.order] = np.inf
        if self.outcome == SINGULAR:
            return errors
        model = model or self.linear(0.0)
        if model.deviance < math.inf:
            with suppress(np.linalg.LinAlgError):  # as when two reactions merge into one
                variance = np.diag(model.covariance)
                errors[self.layout.order] = np.sqrt(np.where(variance > 0, variance, np.inf))
        return errors

    @property
    def spread(self) -> Floats:
        """The standard deviation of each random effect."""
        return self.sigma * np.linalg.norm(self.root, axis=1)

    @property
    def information(self) -> Floats:
        """How well an average unit's readings measure each random effect: 1 / variance."""
        squares = (self.columns[: len(self.root)] ** 2).sum(axis=1)
        return squares / (self.schedule.units * self.sigma**2)

    @cached_property
    def anchored(self) -> bool:
        """Whether the readings at time zero define the start, and so have no error."""
        first = self.schedule.time == 0
        exact = np.abs(self.damage[first] - self.vector[0]) < 1e-12
        return bool(first.any() and exact.all() and not self.layout.curve.free[0])

    @property
    def noisy_rows(self) -> int:
        """How many readings have an error."""
        return int(np.count_nonzero(self.schedule.time)) if self.anchored else len(self.damage)

    @property
    def residuals(self) -> Floats:
        slopes = self.layout.slopes(self.vector)
        return self.damage - self.schedule.paths(self.layout, self.thetas, slopes)

    @property
    def lack_of_fit(self) -> float:
        """How far the units at one stress and time miss together. Chance makes it about 1."""
        schedule, misses = self.schedule, self.residuals
        cells = [schedule.time, schedule.offset[schedule.unit], schedule.covariates[schedule.unit]]
        cell = np.unique(np.column_stack(cells), axis=0, return_inverse=True)[1].ravel()
        together = np.bincount(cell, misses) ** 2 / np.bincount(cell)
        return float(together.mean() / max(np.mean(misses**2), 1e-300))

    def gain_with(self, covariates: Floats, serial: float) -> float:
        """The fall in deviance, to first order, if the one stress had these covariates as well."""
        own = self.schedule.covariates[:, 0]
        ratios = covariates / np.where(own == 0, 1.0, own)[:, None]
        extra = self.columns[-2] * ratios[self.schedule.unit].T
        wider = replace(self, columns=np.vstack([self.columns[:-1], extra, self.columns[-1:]]))
        return self.linear(serial).deviance - wider.linear(serial).deviance

    def linear(self, serial: float) -> LinearModel:
        """Errors that are anchored build up from zero, so near 1 they are a random walk."""
        units, size, rows = self.schedule.units, len(self.columns), len(self.damage)
        grams, swept = np.zeros((2, units, size, size))
        root, step, scores = self.root.copy(), np.zeros(size - 1), np.zeros(self.effects.shape)
        unit_grams(self.columns, self.schedule.starts, serial, grams)
        deviance, variance, _ = maximise(
            grams, self.noisy_rows, 1e-4, self.layout.independent, root, swept, step, scores
        )
        deviance += (rows - units) * math.log(1 - serial**2)
        return LinearModel(serial, deviance, math.sqrt(variance), root, step, swept, scores)


def solve(
    layout: Layout, schedule: Schedule, damage: Floats, guess: Floats, to_beat: float = math.inf
) -> MixedSolution:
    """From a guess at the vector alone. `to_beat` is the AIC of a fit that is already in hand."""
    size = len(layout.random)
    effects, root = np.zeros((schedule.units, size)), np.zeros((size, size))
    start = _Start(layout, schedule, damage, guess.copy(), effects, root, _SETTLED)
    if not (layout.has_normal_rate and layout.acceleration.free):
        return start.search(None, to_beat)
    first = start.search(Centre(layout, schedule.covariates.mean(axis=0)), to_beat)
    if not first.converged:
        return first
    return start.search(_weighted_centre(first), math.inf)


def refit(parent: MixedSolution, schedule: Schedule, damage: Floats, effects: Floats) -> Floats:
    """The draw from a resample, searched for from the parameters that generated it."""
    vector, root = parent.vector.copy(), parent.root.copy()
    start = _Start(parent.layout, schedule, damage, vector, effects, root, _SETTLED_IN_REPLICATES)
    found = start.iterate(parent.centre, _ROUNDS)
    if found.outcome == WANDERING:
        found = start.calm(parent.centre)
    if not found.converged:
        singular = found.outcome == SINGULAR
        raise FitError("a parameter was not identified" if singular else "the fit did not converge")
    return found.draw


@dataclass(frozen=True, eq=False)
class _Start:
    """`vector`, `effects` and `root` are improved in place."""

    layout: Layout
    schedule: Schedule
    damage: Floats
    vector: Floats
    effects: Floats
    root: Floats
    tolerance: float

    def search(self, centre: Centre | None, to_beat: float) -> MixedSolution:
        found = self.iterate(centre, _FIRST_ROUNDS)
        if found.outcome != WANDERING:
            return found
        logged = [False, *(parameter.logged for parameter in self.layout.curve.path.parameters)]
        errors = self.layout.theta(found.standard_errors())[logged]
        if (errors > _HOPELESS_ERROR).any() or (len(self.damage) > _LARGE and found.aic > to_beat):
            return found
        found = self.iterate(centre, _ROUNDS)
        # Rounds that circle because the path has the wrong shape are not to be calmed.
        circling = found.outcome == WANDERING and found.lack_of_fit < _CLEAR_MISFIT
        return self.calm(centre) if circling else found

    def calm(self, centre: Centre | None) -> MixedSolution:
        """The rounds can circle their fixed point for ever: the covariance moves the units'
        effects, and they move it back. Here the effects settle for each covariance, which takes
        ever smaller steps."""
        for step in range(12):
            found = self.iterate(centre, _ROUNDS // 4, held=True)
            if found.outcome == SINGULAR:
                return found
            now, wanted = (root @ root.T for root in (self.root, found.linear(0.0).root))
            if np.allclose(np.diag(now), np.diag(wanted), rtol=0.1, atol=1e-6):
                break
            mean = now + (wanted - now) / (2 + step / 2)
            self.root[:] = np.linalg.cholesky(mean + 1e-12 * np.diag(np.diag(mean) + 1))
        return self.iterate(centre, _ROUNDS, held=True)

    def iterate(self, centre: Centre | None, rounds: int, held: bool = False) -> MixedSolution:
        layout, schedule, damage = self.layout, self.schedule, self.damage
        state, tolerance = (self.vector, self.effects, self.root), self.tolerance * schedule.units
        pattern = HELD if held else INDEPENDENT if layout.independent else CORRELATED
        columns = np.empty((len(layout.order) + 1, len(damage)))
        panel = (centre.enter(schedule, *state) if centre else schedule).panel(damage)
        outcome, deviance, variance = fit_mixed(
            layout.curve.form, panel, layout.order, pattern, rounds, tolerance, *state, columns
        )
        if centre:
            centre.leave(*state, columns)
        sigma = math.sqrt(variance)
        return MixedSolution(
            layout, schedule, damage, outcome, deviance, sigma, *state, columns, centre
        )


@dataclass(frozen=True, eq=False)
class Serial:
    """Errors along a unit as a first-order autoregression. `best` has the likeliest correlation,
    and `profile` is the deviance along a grid from zero.

    The residuals' own correlation understates it, since each unit's fitted path takes up much of a
    slow drift. So it is estimated and tested by likelihood, in the linearised model.
    """

    used: bool
    lag_1: float
    best: LinearModel
    profile: Floats

    @property
    def ratio(self) -> float:
        return max(float(self.profile[0]) - self.best.deviance, 0.0)

    @property
    def p_value(self) -> float:
        return _p_value(self.ratio)

    @property
    def plausible(self) -> tuple[Floats, Floats]:
        """The correlations that a prediction should allow for, and their probabilities."""
        if not self.used:
            return np.zeros(1), np.ones(1)
        weights = np.exp((self.profile.min() - self.profile) / 2)
        return np.sin(_ANGLES), weights / weights.sum()


def serial_of(solution: MixedSolution, switch: str) -> Serial:
    """`switch` is the value of the SERIAL option. `auto` keeps a correlation with p < 0.05."""
    best = solution.linear(0.0)
    profile = np.full(len(_ANGLES), math.inf)
    profile[0] = best.deviance
    for place in range(1, len(_ANGLES)):
        model = solution.linear(math.sin(_ANGLES[place]))
        profile[place] = model.deviance
        if model.deviance < best.deviance:
            best = model
        elif model.deviance > best.deviance + _HOPELESS:
            break
    middle = int(np.clip(profile.argmin(), 1, len(profile) - 2))
    before, at, after = profile[middle - 1 : middle + 2]
    if math.isfinite(before + after) and before + after > 2 * at:
        angle = _ANGLES[middle] + _ANGLES[1] * (before - after) / (2 * (before + after - 2 * at))
        vertex = solution.linear(math.sin(np.clip(angle, 0, _ANGLES[-1])))
        best = vertex if vertex.deviance < best.deviance else best
    found = _p_value(profile[0] - best.deviance) < 0.05
    used = switch == "on" or (switch == "auto" and found)
    return Serial(used, _lag_1(solution), best, profile)


def serial_notices(serial: Serial) -> list[Notice]:
    measured = (
        f"correlation {serial.best.serial:.2f} between successive errors, {serial.lag_1:.2f} "
        "between residuals"
    )
    if serial.used:
        message = (
            f"Each unit's readings drift about its fitted path ({measured}), and the intervals "
            "allow for that. The life is that of the smooth paths. A path of the wrong shape also "
            "causes such drift, so look at the residuals."
        )
        if serial.p_value >= 0.05:
            message = (
                f"The intervals allow for serial correlation, though it is slight ({measured})."
            )
        return [Notice("serial-correlation", message, "note")]
    if serial.p_value < 0.05:
        message = (
            f"Each unit's readings drift about its fitted path ({measured}), and this is ignored, "
            "so intervals may be too narrow, above all for remaining life. Allow for serial "
            "correlation (--serial on)."
        )
        return [Notice("serial-correlation-ignored", message)]
    return []


def _p_value(ratio: float) -> float:
    """One-sided: only a positive correlation is looked for."""
    return float(special.ndtr(-math.sqrt(ratio))) if ratio > 0 else 1.0


def _lag_1(solution: MixedSolution) -> float:
    schedule, residual = solution.schedule, solution.residuals
    products = (residual[1:] * residual[:-1])[np.diff(schedule.unit) == 0]
    return float(products.sum() / max(residual @ residual, 1e-300))
