"""One path at its maximum, and when a batch effect belongs in it."""

from dataclasses import dataclass, replace

import numpy as np

from addt_core.arrays import Floats
from addt_core.data.study import EXACT, Study
from addt_core.models.acceleration import Acceleration
from addt_core.models.parametric.likelihood import (
    SPEEDS,
    Likelihood,
    Maximum,
)
from addt_core.models.paths import Curve
from addt_core.models.paths.choice import (
    Candidate,
    PathChoice,
    bends,
)

# The gain in log-likelihood that has p = 0.05 against a batch variance of zero, which is on the
# boundary: half the tail of chi-squared on 1 degree of freedom.
BATCH_GAIN = 2.705543 / 2


@dataclass(frozen=True, eq=False, kw_only=True)
class DestructiveTrial(Candidate):
    """One path at its maximum. `batch` and `speeds` may hold even with a variance of zero."""

    likelihood: Likelihood
    maximum: Maximum
    batch: bool
    speeds: bool = False
    neglects_speeds: bool = False

    @property
    def curve(self) -> Curve:
        return self.likelihood.curve

    @property
    def acceleration(self) -> Acceleration:
        return self.likelihood.acceleration

    @property
    def vector(self) -> Floats:
        return self.maximum.vector[:SPEEDS]

    @property
    def edf(self) -> int:
        return int(self.likelihood.free(self.batch, self.speeds).sum())

    @property
    def aic(self) -> float:
        return 2 * (self.edf - self.maximum.loglik)

    def gain_off_the_line(self) -> float:
        time, offset, covariates, starts = self.likelihood.batches
        extra = bends(covariates)
        batches = time, offset, np.hstack([covariates, extra]), starts
        start = np.insert(self.maximum.vector, SPEEDS, np.zeros(extra.shape[1]))
        bent = replace(self.likelihood, batches=batches)
        return 2 * (bent.climb(start, bent.free(self.batch)).loglik - self.maximum.loglik)


Choice = PathChoice[DestructiveTrial]


def can_estimate_batch(study: Study) -> bool:
    """Whether some batch has two different exact readings."""
    exact = study.censor == EXACT
    return bool(((np.diff(study.batch[exact]) == 0) & (np.diff(study.response[exact]) != 0)).any())
