"""A path with random effects, laid over a test's readings in the form that the kernels take."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from addt_core.arrays import Bools, Floats, Ints
from addt_core.data.study import Study
from addt_core.kernels.nonlinear_mixed import Panel
from addt_core.kernels.paths import path_values
from addt_core.models.acceleration import Acceleration
from addt_core.models.paths import Curve


@dataclass(frozen=True, eq=False)
class Layout:
    """`random` has the places in theta of the parameters that vary between units, ascending.

    A *vector* is the mean theta and then the slopes. A *draw* adds a lower-triangular root of the
    random effects' covariance, row by row, and then sigma. All are in the curve's scaled units.
    """

    curve: Curve
    acceleration: Acceleration
    random: tuple[int, ...]

    @cached_property
    def parameters(self) -> int:
        return len(self.curve.names)

    @cached_property
    def length(self) -> int:
        """Of a vector."""
        return self.parameters + len(self.acceleration.free)

    @cached_property
    def order(self) -> Ints:
        """The estimated entries of a vector, the random ones first."""
        estimated = [*np.flatnonzero(self.curve.free), *range(self.parameters, self.length)]
        return np.array([*self.random, *(j for j in estimated if j not in self.random)])

    @property
    def edf(self) -> int:
        return len(self.order) + len(self.random) * (len(self.random) + 1) // 2 + 1

    @property
    def random_names(self) -> tuple[str, ...]:
        return tuple(self.curve.names[place] for place in self.random)

    @property
    def has_normal_rate(self) -> bool:
        """Whether the rate itself, rather than its log, is normal between units."""
        return 1 in self.random and not self.curve.path.parameters[0].logged

    @property
    def carrier(self) -> int:
        """The entry of theta through which a faster or slower clock shows."""
        return 0 if self.curve.time_scale == "log" else 1

    def draw(self, vector: Floats, root: Floats, sigma: float) -> Floats:
        return np.concatenate([vector, root.ravel(), [sigma]])

    def theta(self, draws: Floats) -> Floats:
        return draws[..., : self.parameters]

    def slopes(self, draws: Floats) -> Floats:
        return draws[..., self.parameters : self.length]

    def root(self, draws: Floats) -> Floats:
        size = len(self.random)
        return draws[..., self.length : -1].reshape(*draws.shape[:-1], size, size)

    def unit_thetas(self, vector: Floats, effects: Floats) -> Floats:
        """(units, P), from random effects of shape (units, random)."""
        thetas = np.repeat(vector[None, : self.parameters], len(effects), axis=0)
        thetas[:, self.order[: len(self.random)]] += effects
        return thetas


@dataclass(frozen=True, eq=False)
class Schedule:
    """When each unit is read, in scaled time, and under which stress. `unit` is by row."""

    time: Floats
    unit: Ints
    starts: Ints
    offset: Floats
    covariates: Floats

    @property
    def units(self) -> int:
        return len(self.offset)

    def panel(self, damage: Floats) -> Panel:
        return self.time, damage, self.starts, self.offset, self.covariates

    def taken(self, rows: Bools) -> "Schedule":
        """These rows alone. Every unit must keep one."""
        unit = self.unit[rows]
        return Schedule(self.time[rows], unit, _starts(unit), self.offset, self.covariates)

    def products(self, columns: Floats) -> Floats:
        """(units, n, n): each unit's sums of squares and products of columns of shape (n, rows)."""
        return np.add.reduceat(columns[:, None] * columns, self.starts[:-1], axis=2).T

    def log_factor(self, slopes: Floats) -> Floats:
        """(units,)"""
        return self.offset + self.covariates @ slopes

    def paths(self, layout: Layout, thetas: Floats, slopes: Floats) -> Floats:
        """The scaled damage of each row, from each unit's theta."""
        log_factor = self.log_factor(slopes)[self.unit, None]
        by_row = thetas.take(self.unit, axis=0)
        return path_values(layout.curve.form, by_row, log_factor, self.time[:, None, None]).ravel()


def schedule_for(layout: Layout, time: Floats, stress: Floats, unit: Ints) -> Schedule:
    """From the rows of a study or a design."""
    starts = _starts(unit)
    conditions = stress[starts[:-1]]
    return Schedule(
        layout.curve.scaled_time(time),
        unit,
        starts,
        np.array(layout.acceleration.offset(conditions)),
        np.array(layout.acceleration.covariates(conditions), order="C"),
    )


def readings_of(layout: Layout, study: Study) -> tuple[Schedule, Floats]:
    """The study's schedule and its scaled damage."""
    damage = layout.curve.scaled(layout.curve.scale.damage(study.response))
    return schedule_for(layout, study.time, study.stress, study.unit), damage


def _starts(unit: Ints) -> Ints:
    return np.concatenate([[0], np.cumsum(np.bincount(unit))])
