"""What the models share in simulating a test from a fit."""

import numpy as np

from addt_core.arrays import Floats, Ints
from addt_core.data.design import Design
from addt_core.data.study import Study
from addt_core.data.validation import rebuild_study
from addt_core.errors import FitError
from addt_core.models.interface import Fit, ScaledFit

# A simulated path goes on straight past the fitted one, but only to this multiple of its age.
_FURTHEST = 2.0


def planned_batches(design: Design) -> Ints:
    """Each planned reading's batch. Those at time zero are one, whatever stress they carry."""
    oven = design.histories.index[:, None] if design.histories else design.stress
    cell = np.column_stack([design.time, np.where(design.time[:, None] > 0, oven, 0)])
    return np.unique(cell, axis=0, return_inverse=True)[1].ravel()


def batch_errors(design: Design, between: float, within: float, rng: np.random.Generator) -> Floats:
    """Normal errors of the planned readings, with these SDs."""
    batch = planned_batches(design)
    return rng.normal(0, between, batch.max() + 1)[batch] + rng.normal(0, within, len(batch))


def recorded(fit: Fit, design: Design, damage: Floats) -> Study:
    """The study that the design records from these true readings."""
    return rebuild_study(fit.study, design.record(fit.scale.measured(damage), fit.study.direction))


def planned_ages(fit: ScaledFit, design: Design, oldest: float) -> Floats:
    """The typical unit's age at each planned reading. `oldest` is where the fitted path ends."""
    ages, tested = fit.ages(design), fit.ages(fit.study)
    excess = ages.max() / max(oldest, tested.max())
    if excess > _FURTHEST and design.stop_at is None:
        raise FitError(
            f"This test would age its units {excess:.3g} times as far as the fitted path goes, "
            "and a path with no assumed shape says nothing there. Shorten the test, lower its "
            "stress, or simulate from the mixed model."
        )
    return ages
