"""What the models share in simulating a test from a fit."""

import numpy as np

from addt_core.arrays import Floats, Ints
from addt_core.data.design import Design
from addt_core.data.study import Study
from addt_core.data.validation import rebuild_study
from addt_core.models.interface import Fit


def planned_batches(design: Design) -> Ints:
    """Each planned reading's batch. Those at time zero are one, whatever stress they carry."""
    cell = np.column_stack([design.time, np.where(design.time[:, None] > 0, design.stress, 0)])
    return np.unique(cell, axis=0, return_inverse=True)[1].ravel()


def batch_errors(design: Design, between: float, within: float, rng: np.random.Generator) -> Floats:
    """Normal errors of the planned readings, with these SDs."""
    batch = planned_batches(design)
    return rng.normal(0, between, batch.max() + 1)[batch] + rng.normal(0, within, len(batch))


def recorded(fit: Fit, design: Design, damage: Floats) -> Study:
    """The study that the design records from these true readings."""
    return rebuild_study(fit.study, design.record(fit.scale.measured(damage), fit.study.direction))
