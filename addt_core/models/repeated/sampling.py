"""Simulated tests: steps 3a and 3b of Meeker, Escobar and Lu's algorithm 2."""

from dataclasses import dataclass, replace

import numpy as np

from addt_core.arrays import Bools, Floats
from addt_core.data.design import Design
from addt_core.kernels.nonlinear_mixed import autoregress
from addt_core.models.repeated.layout import Layout, Schedule, schedule_for

# Scaled damage past this is a path that has run away, as Paris's does: the unit broke unread.
_BROKEN = 1e3


@dataclass(frozen=True, eq=False)
class Sampler:
    """Draws tests of one design from the `truth`, a draw. The design's `stop_at` is in scaled
    damage, and `serial` is the correlation of successive errors. `anchored` errors are zero at
    time zero."""

    layout: Layout
    truth: Floats
    serial: float
    anchored: bool
    design: Design
    schedule: Schedule

    def planned(self, rng: np.random.Generator) -> tuple[Floats, Floats, Bools]:
        """The units' effects, every planned reading's scaled damage, and which rows are read."""
        layout, schedule, truth = self.layout, self.schedule, self.truth
        effects = rng.standard_normal((schedule.units, len(layout.random))) @ layout.root(truth).T
        noise = rng.standard_normal(len(schedule.time))
        if self.anchored:
            noise[schedule.time == 0] = 0
        if self.serial:
            autoregress(noise, schedule.starts, self.serial)
        damage = schedule.paths(layout, layout.unit_thetas(truth, effects), layout.slopes(truth))
        damage += truth[-1] * noise
        read = self.design.taken(damage, 1) & (damage < _BROKEN)
        read[schedule.starts[:-1]] = True
        return effects, damage, read

    def resample(self, rng: np.random.Generator) -> tuple[Schedule, Floats, Floats]:
        """The schedule and damage of the rows that are read, and the effects behind them."""
        effects, damage, read = self.planned(rng)
        if read.all():
            return self.schedule, damage, effects
        return self.schedule.taken(read), damage[read], effects


def sampler_for(
    layout: Layout, truth: Floats, serial: float, anchored: bool, design: Design
) -> Sampler:
    schedule = schedule_for(layout, design.time, design.stress, design.unit)
    if design.stop_at is not None:
        stop_at = layout.curve.scaled(layout.curve.scale.damage(design.stop_at))
        design = replace(design, stop_at=float(stop_at))
    return Sampler(layout, truth, serial, anchored, design, schedule)
