"""Where a rate that is normal between units, rather than lognormal, is held during a fit.

Stress multiplies the spread of such a rate, as well as its mean. Lindstrom and Bates's method takes
the spread as known while it fits the slopes, so it leaves out a term of the likelihood: the sum of
the units' covariates, each weighted by how well its rate is measured. That biases the activation
energy, unless covariates are measured from their weighted mean, where the term is zero.
"""

from dataclasses import dataclass, replace

import numpy as np

from addt_core.arrays import Floats
from addt_core.models.repeated.layout import Layout, Schedule

_RATE = 1  # its place in theta


def needs_centring(layout: Layout) -> bool:
    return layout.has_normal_rate and bool(layout.acceleration.free)


@dataclass(frozen=True, eq=False)
class Centre:
    """Covariates, at which the rate is taken. Arrays are those of `Solution`, changed in place."""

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


def weighted_centre(layout: Layout, schedule: Schedule, root: Floats, columns: Floats) -> Centre:
    """From a fit. A unit's weight is the share of its rate's effect that its readings reveal."""
    size, effect = len(root), layout.random.index(_RATE)
    own = schedule.products(columns[:size])
    hidden = np.linalg.inv(np.eye(size) + root @ root.T @ own)[:, effect, effect]
    weights = np.nan_to_num(1 - hidden).clip(1e-9, 1)
    return Centre(layout, weights @ schedule.covariates / weights.sum())
