"""Approximate maximum likelihood for one path and one set of random effects (equation 8)."""

import math
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np

from addt_core.arrays import Floats
from addt_core.errors import FitError
from addt_core.kernels.linear_mixed import maximise, unit_grams
from addt_core.kernels.nonlinear_mixed import CONVERGED, SINGULAR, fit_mixed
from addt_core.models.repeated.centring import Centre, needs_centring, weighted_centre
from addt_core.models.repeated.layout import Layout, Schedule

# How little the fitted paths must move in a last round, as a unit's sum of squares over sigma^2.
_SETTLED, _SETTLED_IN_REPLICATES = 1e-12, 3e-4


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
class Solution:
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

    def linear(self, serial: float) -> LinearModel:
        """Errors that are anchored build up from zero, so near 1 they are a random walk."""
        units, size, rows = self.schedule.units, len(self.columns), len(self.damage)
        grams, swept = np.zeros((2, units, size, size))
        root, step, scores = self.root.copy(), np.zeros(size - 1), np.zeros(self.effects.shape)
        unit_grams(self.columns, self.schedule.starts, serial, grams)
        deviance, variance, _ = maximise(grams, self.noisy_rows, 1e-4, root, swept, step, scores)
        deviance += (rows - units) * math.log(1 - serial**2)
        return LinearModel(serial, deviance, math.sqrt(variance), root, step, swept, scores)


def solve(layout: Layout, schedule: Schedule, damage: Floats, guess: Floats) -> Solution:
    """From a guess at the vector alone."""
    size = len(layout.random)
    effects, root = np.zeros((schedule.units, size)), np.zeros((size, size))
    fit = partial(_iterate, layout, schedule, damage, guess.copy(), effects, root, _SETTLED)
    if not needs_centring(layout):
        return fit(None)
    first = fit(Centre(layout, schedule.covariates.mean(axis=0)))
    return fit(weighted_centre(layout, schedule, root, first.columns)) if first.converged else first


def refit(parent: Solution, schedule: Schedule, damage: Floats, effects: Floats) -> Floats:
    """The draw from a resample, searched for from the parameters that generated it."""
    vector, root = parent.vector.copy(), parent.root.copy()
    found = _iterate(
        parent.layout,
        schedule,
        damage,
        vector,
        effects,
        root,
        _SETTLED_IN_REPLICATES,
        parent.centre,
    )
    if not found.converged:
        singular = found.outcome == SINGULAR
        raise FitError("a parameter was not identified" if singular else "the fit did not converge")
    return found.draw


def _iterate(
    layout: Layout,
    schedule: Schedule,
    damage: Floats,
    vector: Floats,
    effects: Floats,
    root: Floats,
    tolerance: float,
    centre: Centre | None,
) -> Solution:
    """`vector`, `effects` and `root` are improved in place."""
    tolerance *= schedule.units
    columns = np.empty((len(layout.order) + 1, len(damage)))
    panel = (centre.enter(schedule, vector, effects, root) if centre else schedule).panel(damage)
    outcome, deviance, variance = fit_mixed(
        layout.curve.form, panel, layout.order, tolerance, vector, effects, root, columns
    )
    if centre:
        centre.leave(vector, effects, root, columns)
    sigma = math.sqrt(variance)
    return Solution(
        layout, schedule, damage, outcome, deviance, sigma, vector, effects, root, columns, centre
    )
