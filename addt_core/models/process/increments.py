"""A test as the process model sees it: each unit's first reading, and the increments after it."""

from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from addt_core.arrays import Bools, Floats, Ints
from addt_core.data.design import Design
from addt_core.data.study import Study
from addt_core.kernels.increments import Grid, Rises
from addt_core.models.acceleration import Acceleration
from addt_core.models.clock import Clock
from addt_core.models.scales import Scale

_ZERO = np.zeros(1)
_FINEST = 1e-10  # a smaller share of the degradation is lost in rounding, whatever the instrument


@dataclass(frozen=True, eq=False)
class ReadOuts:
    """When a test's rows are read, and which of them each increment lies between.

    Rows of one unit at one time are one *reading*, their mean; `reading` numbers them. Increment n
    goes from reading `before[n]` to `after[n]`, and those of unit i are `starts[i]:starts[i + 1]`.
    With a known start, reading -1 stands for it, and takes the place of any at time zero.

    Readings that share a history and a time share a *point*, of which the last is time zero.
    """

    reading: Ints
    point: Ints
    before: Ints
    after: Ints
    starts: Ints
    first: Ints
    interval: Ints
    grid: Grid
    clock: Clock

    @property
    def units(self) -> int:
        return len(self.first)

    @cached_property
    def unit(self) -> Ints:
        """Each increment's."""
        return np.repeat(np.arange(self.units), np.diff(self.starts))

    @cached_property
    def row(self) -> Ints:
        """The row at which each increment ends."""
        return np.searchsorted(self.reading, self.after)

    @cached_property
    def exact(self) -> Bools:
        """Which units begin at the known start."""
        return self.first < 0

    @cached_property
    def first_times(self) -> Floats:
        return self.grid[0][self.point[self.first]]

    def ages(self, slopes: Floats) -> Floats:
        """Each point's."""
        time, offset, covariates, _, _ = self.grid
        return self.clock.times(slopes, time) * np.exp(offset + covariates @ slopes)

    def stretches(self, clocks: Floats) -> Floats:
        """Each increment's, from the points' clocks along the last axis."""
        begins, ends = clocks[..., self.grid[3]], clocks[..., self.grid[4]]
        return np.maximum(ends - begins, 1e-15 * ends)[..., self.interval]

    def in_units_of(self, duration: float) -> "ReadOuts":
        return replace(self, grid=(self.grid[0] / duration, *self.grid[1:]))

    def taken(self, read: Bools) -> tuple["ReadOuts", Bools]:
        """When only these rows were read, each unit's first ones; and the increments kept."""
        kept = read[self.row]
        starts = np.append(0, np.cumsum(kept))[self.starts]
        before, after, interval = self.before[kept], self.after[kept], self.interval[kept]
        return replace(self, before=before, after=after, starts=starts, interval=interval), kept

    def readings(self, values: Floats) -> Floats:
        """From the rows' values, which are measured from the known start if there is one."""
        if self.reading[-1] + 1 < len(values):
            values = np.bincount(self.reading, values) / np.bincount(self.reading)
        return np.concatenate((values, _ZERO))

    def padded(self, values: Floats, units: Ints) -> Floats:
        """(..., units, most increments), from (..., increments): zero after a unit's last."""
        count = np.diff(self.starts)[units]
        place = np.arange(max(count.max(), 1))
        there = place < count[:, None]
        return values[..., np.where(there, self.starts[units, None] + place, 0)] * there


def schedule_of(rows: Study | Design, acceleration: Acceleration, known_start: bool) -> ReadOuts:
    time, unit = rows.time, rows.unit
    new_unit, new, treated = np.ones((3, len(time)), dtype=bool)
    new_unit[1:] = unit[1:] != unit[:-1]
    new[1:] = new_unit[1:] | (time[1:] != time[:-1])
    row = new.nonzero()[0]
    opens, number = new_unit[row], np.arange(len(row))
    first, before, counts = number[opens], number - 1, ~opens
    if known_start:
        counts = time[row] > 0
        first[:] = before[opens] = before[1:][~counts[:-1]] = -1
    treated[1:] = (rows.stress[1:] != rows.stress[:-1]).any(axis=1)
    if rows.histories:
        treated[1:] |= np.diff(rows.histories.index) != 0
    key = treated.cumsum()[row] + 1j * time[row]
    _, shown, point = np.unique(key, return_index=True, return_inverse=True)
    # Time zero ages nothing, so any row's stress and history will do for it.
    shown, point = np.append(row[shown], 0), np.append(point, len(shown))
    before, after = before[counts], number[counts]
    pairs, interval = np.unique(point[before] * len(shown) + point[after], return_inverse=True)
    stress = rows.stress[shown]
    return ReadOuts(
        reading=new.cumsum() - 1,
        point=point,
        before=before,
        after=after,
        starts=np.searchsorted(unit[row[after]], np.arange(len(first) + 1)),
        first=first,
        interval=interval,
        grid=(
            np.append(time[shown[:-1]], 0.0),
            acceleration.offset(stress),
            np.ascontiguousarray(acceleration.covariates(stress)),
            *np.divmod(pairs, len(shown)),
        ),
        clock=acceleration.clock(rows).take(shown),
    )


@dataclass(frozen=True, eq=False)
class Increments:
    """`readings` are in scaled damage. The `resolution` of an increment is the least that could
    have been recorded, other than none."""

    schedule: ReadOuts
    readings: Floats
    resolution: Floats
    rise: Floats = field(init=False)

    def __post_init__(self) -> None:
        rise = self.readings[self.schedule.after] - self.readings[self.schedule.before]
        object.__setattr__(self, "rise", rise)

    @property
    def tied(self) -> Bools:
        return 2 * np.abs(self.rise) < self.resolution

    @property
    def backward(self) -> Bools:
        return -2 * self.rise >= self.resolution

    @property
    def rises(self) -> Rises:
        """As the kernel takes them."""
        schedule = self.schedule
        return self.rise, schedule.interval, self.resolution, schedule.starts, schedule.exact


@dataclass(frozen=True)
class Scaling:
    """Scaled damage is (damage - `origin`) / `size`, and scaled age is age / `duration`. The
    origin is the start if that is known. `least_step` is the instrument's, as measured."""

    origin: float
    size: float
    duration: float
    known_start: bool
    least_step: float

    def scaled(self, damage: Floats) -> Floats:
        return (damage - self.origin) / self.size

    def damage(self, scaled: Floats) -> Floats:
        return self.origin + self.size * scaled


def increments_of(
    study: Study, scale: Scale, acceleration: Acceleration, start: float | None
) -> tuple[Increments, Scaling]:
    """`start` is in damage, if it is stated. Equal readings at time zero make it known too.

    The instrument's resolution is taken to be the smallest step that any unit made.
    """
    damage = scale.damage(study.response)
    if start is None and study.baseline.sum() > 1 and np.ptp(damage[study.baseline]) == 0:
        start = float(damage[study.baseline][0])
    schedule = schedule_of(study, acceleration, start is not None)
    origin = float(damage[study.unit_starts[:-1]].mean()) if start is None else start
    size = float(np.abs(damage - origin).max()) or 1.0
    steps = np.abs(study.response[1:] - study.response[:-1])
    steps = steps[(study.unit[1:] == study.unit[:-1]) & (steps > _FINEST * np.ptp(study.response))]
    least = float(steps.min()) if len(steps) else 1.0
    resolution = np.abs(scale.damage(study.response + least) - damage)[schedule.row] / size
    readings = schedule.readings((damage - origin) / size)
    slopes = first_slopes(Increments(schedule, readings, resolution))
    scaling = Scaling(origin, size, float(schedule.ages(slopes).max()), start is not None, least)
    return Increments(schedule.in_units_of(scaling.duration), readings, resolution), scaling


def first_slopes(increments: Increments) -> Floats:
    """From a line through the logs of the units' average rates."""
    schedule = increments.schedule
    time, offset, covariates, _, _ = schedule.grid
    if not covariates.shape[1]:
        return np.zeros(0)
    risen = np.bincount(schedule.unit, increments.rise, schedule.units)
    units = np.flatnonzero(risen > 0)
    lasted = np.bincount(schedule.unit, schedule.stretches(time))[units]
    last = schedule.point[schedule.after[schedule.starts[units + 1] - 1]]
    columns = covariates[last] - covariates[last[:1]]
    columns = np.column_stack([np.ones(len(units)), columns])
    line = np.linalg.lstsq(columns, np.log(risen[units] / lasted) - offset[last])[0]
    return line[1:].astype(float)
