"""What is not known of one lot, beyond what the study that stands for it shows."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from addt_core.arrays import Floats
from addt_core.data.study import Study
from addt_core.models.acceleration import Acceleration
from addt_core.models.draws import Draws, Relation
from addt_core.models.findings import Parameter
from addt_core.models.interface import Fit
from addt_core.models.scales import Scale
from addt_core.models.threshold import THRESHOLD, Threshold

_STREAM = 16  # keeps these random numbers apart from the replicates'
_STOPPED = 1e-30


@dataclass(frozen=True, eq=False)
class LotUncertainty:
    """The lot's offsets, (start, log speed, *slopes), err by Student's t with `freedom`, and the
    scale matrix `root` @ `root`.T. The speed is that at the covariates' `pivot`.

    A speed that is barely known to be above zero errs evenly in its depth, not in its log: `power`
    goes from 0 to the power of time. The curve gains `gains` in a unit of log age at `depths`.
    """

    root: Floats
    freedom: int
    power: float
    acceleration: Acceleration
    pivot: Floats
    depths: Floats
    gains: Floats

    def errors(self, count: int, seed: int) -> Floats:
        """(count, offsets). The estimate's are zero, and row i depends only on the seed and i."""
        normal, scatter = (np.random.default_rng([seed, 0, _STREAM, part]) for part in (1, 2))
        errors = np.zeros((count, len(self.root)))
        errors[1:] = normal.standard_normal((count - 1, self.root.shape[1])) @ self.root.T
        errors[1:] *= np.sqrt(self.freedom / scatter.chisquare(self.freedom, count - 1))[:, None]
        if self.power > 1e-6:
            errors[:, 1] = np.log(np.maximum(1 + self.power * errors[:, 1], _STOPPED)) / self.power
        return errors


@dataclass(frozen=True, eq=False, repr=False)
class Lot:
    """A model that is fitted to `study` answers for this lot of `tested`. One with no `name` is
    not yet made."""

    name: str | None
    tested: Study
    study: Study
    uncertainty: LotUncertainty

    def applied(
        self, fit: Fit, draws: Draws, failure: Threshold | None, seed: int
    ) -> tuple[Draws, Floats | None]:
        """The draws, and each one's threshold in damage, with this lot's own errors."""
        doubt, threshold = self.uncertainty, None
        errors = doubt.errors(len(draws), seed)
        speeds = errors[:, 1]
        if failure is not None:
            threshold = fit.scale.damage(failure.values)
            nearer = _nearer(failure, fit.scale, errors[:, 0])
            if THRESHOLD.name in fit.options:  # it was fitted to one threshold, and takes no other
                speeds = speeds + nearer / np.interp(threshold[0], doubt.depths, doubt.gains)
            else:
                threshold = threshold - nearer
        own = LotSpeeds(draws.relation, doubt, speeds, errors[:, 2:])
        return replace(draws, relation=own), threshold


def lot_title(name: str | None) -> str:
    return "a new lot" if name is None else f"lot {name}"


@dataclass(frozen=True, eq=False)
class LotSpeeds:
    """The `Relation` of one lot: the shared one, times each draw's error in the lot's speed."""

    shared: Relation
    lot: LotUncertainty
    speeds: Floats
    slopes: Floats

    @property
    def estimate(self) -> Self:
        return type(self)(self.shared.estimate, self.lot, self.speeds[:1], self.slopes[:1])

    def equivalent(self, conditions: Floats) -> tuple[Floats, Floats]:
        alike, faster = self.shared.equivalent(conditions)
        covariates = self.lot.acceleration.covariates(conditions) - self.lot.pivot
        own = self.speeds[:, None] + self.slopes @ covariates.T
        return alike, faster * np.exp(np.clip(own, -70, 70))

    def parameters(self, fitted: list[Parameter]) -> list[Parameter]:
        own = self.lot.acceleration.parameters(self.slopes)
        errors = {each.name: each.values for each in own if not each.fixed}
        return [
            replace(each, values=each.values + errors[each.name]) if each.name in errors else each
            for each in self.shared.parameters(fitted)
        ]


def _nearer(failure: Threshold, scale: Scale, starts: Floats) -> Floats:
    """How much nearer each draw's threshold is, in damage, for these errors in the lot's start.
    A percentage of the lot's own start moves with it."""
    if failure.basis not in ("observed", "fitted") or failure.initial is None:
        return starts
    moved = scale.measured(scale.damage(failure.initial) + starts) / failure.initial
    follows = scale.damage(failure.value * moved) - scale.damage(failure.value)
    return np.where(starts == 0, 0.0, starts - np.nan_to_num(follows, posinf=0.0, neginf=0.0))
