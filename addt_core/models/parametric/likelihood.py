"""The likelihood of one path on one destructive study, and the search for its maximum."""

import math
from dataclasses import dataclass

import numpy as np

from addt_core.arrays import Bools, Floats, Ints
from addt_core.data.study import EXACT, Study
from addt_core.kernels.destructive import Batches, maximise
from addt_core.models.acceleration import Acceleration
from addt_core.models.parametric.scatter import FAMILIES
from addt_core.models.paths import Curve

# Where the scatter sits in the vector, after theta and the slopes. The batch SD may be negative.
LOG_SCALE, BETWEEN = -2, -1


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
    """`readings` are in the kernel's units: scaled damage, times the direction."""

    curve: Curve
    acceleration: Acceleration
    distribution: str
    batches: Batches
    readings: Floats
    censor: Ints

    def free(self, batch: bool) -> Bools:
        stresses = self.batches[2].shape[1]
        return np.concatenate([self.curve.free, [True] * stresses + [True, batch]])

    def centres(self, vector: Floats) -> Floats:
        """The path at each row, in the units of `readings`."""
        time, offset, covariates, starts = self.batches
        size = len(self.curve.names)
        log_factor = offset + covariates @ vector[size : size + covariates.shape[1]]
        times = self.curve.duration * time[:, None]
        damage = self.curve.damage_at(vector[None, :size], log_factor[None], times)[0, :, 0]
        return np.repeat(self.curve.scale.direction * self.curve.scaled(damage), np.diff(starts))

    def climb(
        self, start: Floats, free: Bools, sample: tuple[Floats, Ints] | None = None
    ) -> Maximum:
        """The nearest maximum, for the study's readings or for another sample of its design."""
        readings, censor = sample or (self.readings, self.censor)
        vector, information = start.copy(), np.zeros((len(start), len(start)))
        family = FAMILIES[self.distribution].id
        loglik, converged = maximise(
            self.curve.form, family, self.batches, readings, censor, vector, free, information
        )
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
    readings = in_kernel_units(curve, study.response)
    return Likelihood(
        curve, acceleration, distribution, batches, readings, study.censor.astype(np.int64)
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
