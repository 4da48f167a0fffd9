"""The likelihood of one path on one destructive study, and the search for its maximum."""

import math
from dataclasses import dataclass

import numpy as np

from addt_core.arrays import Bools, Floats, Ints
from addt_core.data.study import EXACT, Study
from addt_core.kernels.destructive import LEAST_ERROR, maximise
from addt_core.kernels.specimen_speeds import Batches
from addt_core.models.acceleration import Acceleration
from addt_core.models.clock import Clock
from addt_core.models.parametric.scatter import FAMILIES
from addt_core.models.paths import Curve

# Where the scatter sits in the vector, after theta and the slopes: the SD of the specimens' log
# speeds, the log of their scale, and the batch SD. Either SD may be negative.
SPEEDS, LOG_SCALE, BETWEEN = -3, -2, -1

_NODES, _WEIGHTS = np.polynomial.hermite_e.hermegauss(11)
# Scaled damage past this is a path that has run away, as Paris's does.
_BROKEN = 10.0


@dataclass(frozen=True, eq=False)
class Maximum:
    """`loglik` is on the response scale. `information` has its lower triangle alone."""

    vector: Floats
    free: Bools
    loglik: float
    converged: bool
    information: Floats

    def covariance(self) -> Floats | None:
        """The inverse of the observed information, with zeros for what is fixed.

        None when the likelihood is flat in some direction.
        """
        block = np.ix_(self.free, self.free)
        lower = np.tril(self.information)[block]
        if not (np.isfinite(lower).all() and (np.diag(lower) > 1e-30).all()):
            return None
        spread = np.sqrt(np.outer(np.diag(lower), np.diag(lower)))
        values, axes = np.linalg.eigh(lower / spread)
        if values[0] < 1e-9:
            return None
        covariance = np.zeros(self.information.shape)
        covariance[block] = (axes / values) @ axes.T / spread
        return covariance


@dataclass(frozen=True, eq=False)
class Likelihood:
    """`readings` are in the kernel's units: scaled damage, times the direction.

    Readings that all agree at time zero would send the scale to zero once speeds explain the rest
    of the scatter. `unaged` then holds the scale there.
    """

    curve: Curve
    acceleration: Acceleration
    distribution: str
    batches: Batches
    clock: Clock
    readings: Floats
    censor: Ints
    unaged: float = 0.0

    def free(self, batch: bool, speeds: bool = False) -> Bools:
        stresses = self.batches[2].shape[1]
        return np.concatenate([self.curve.free, [True] * stresses + [speeds, True, batch]])

    @property
    def batch(self) -> Ints:
        """Of each row."""
        sizes = np.diff(self.batches[3])
        return np.repeat(np.arange(len(sizes)), sizes)

    def paths(self, vector: Floats, speeds: Floats, batch: Ints | slice = slice(None)) -> Floats:
        """The path in these batches, in the units of `readings`, at speeds of shape (.., n)."""
        time, offset, covariates, _ = self.batches
        size = len(self.curve.names)
        slopes = vector[size : size + covariates.shape[1]]
        log_factor = (offset + covariates @ slopes)[batch]
        times = self.curve.duration * self.clock.times(slopes, time)[batch, None] * speeds
        damage = self.curve.damage_at(vector[None, :size], log_factor[None], times)[0]
        return self.curve.scale.direction * self.curve.scaled(damage)

    def centres(self, vector: Floats) -> Floats:
        """The typical path at each row."""
        return self.paths(vector, np.ones(1))[self.batch, 0]

    def moments(self, vector: Floats) -> tuple[Floats, Floats]:
        """In each batch, the mean and the variance of the specimens' own paths."""
        if not vector[SPEEDS]:
            typical = self.paths(vector, np.ones(1))[:, 0]
            return typical, np.zeros(len(typical))
        paths = self.paths(vector, np.exp(vector[SPEEDS] * _NODES))
        typical = paths[:, len(_NODES) // 2, None]
        paths, weights = paths.clip(typical - _BROKEN, typical + _BROKEN), _WEIGHTS / _WEIGHTS.sum()
        mean = paths @ weights
        return mean, (paths - mean[:, None]) ** 2 @ weights

    def climb(
        self, start: Floats, free: Bools, sample: tuple[Floats, Ints] | None = None
    ) -> Maximum:
        """The nearest maximum, for the study's readings or for another sample of its design."""
        readings, censor = sample or (self.readings, self.censor)
        vector, information = start.copy(), np.zeros((len(start), len(start)))
        family = FAMILIES[self.distribution].id
        data = self.curve.form, family, self.batches, self.clock.spans, readings, censor
        loglik, converged = maximise(*data, self.unaged, vector, free, information)
        least = LEAST_ERROR * abs(vector[SPEEDS])
        if (
            free[LOG_SCALE] and math.exp(vector[LOG_SCALE]) < least
        ):  # speeds explain all the scatter
            vector[LOG_SCALE], free = math.log(least), free.copy()
            free[LOG_SCALE] = False
            loglik, converged = maximise(*data, self.unaged, vector, free, information)
        loglik -= np.count_nonzero(censor == EXACT) * math.log(self.curve.size)
        return Maximum(vector, free, float(loglik), converged, information)


def likelihood_for(
    study: Study, curve: Curve, acceleration: Acceleration, distribution: str
) -> Likelihood:
    rows = np.flatnonzero(np.diff(study.batch, prepend=-1))
    batches = (
        curve.scaled_time(study.time[rows]),
        acceleration.offset(study.stress[rows]),
        np.ascontiguousarray(acceleration.covariates(study.stress[rows])),
        np.append(rows, len(study)),
    )
    readings, clock = in_kernel_units(curve, study.response), acceleration.clock(study).take(rows)
    return Likelihood(
        curve, acceleration, distribution, batches, clock, readings, study.censor.astype(np.int64)
    )


def in_kernel_units(curve: Curve, measured: Floats) -> Floats:
    """Infinite limits of measurement stay as they are."""
    scaled = curve.scale.direction * curve.scaled(curve.scale.damage(measured))
    return np.where(np.isinf(measured), measured, scaled)


def with_batch_share(vector: Floats) -> Floats:
    """A start from which a batch SD can grow: at zero the likelihood is level in it."""
    start = vector.copy()
    start[BETWEEN] = max(abs(vector[BETWEEN]), 0.4 * math.exp(vector[LOG_SCALE]))
    return start


def with_speed_share(vector: Floats) -> Floats:
    """The same for the SD of the speeds, from where it adds about as much as the batch SD does."""
    start = vector.copy()
    start[SPEEDS] = max(abs(vector[SPEEDS]), min(math.exp(vector[LOG_SCALE]) * 2, 0.3))
    return start
