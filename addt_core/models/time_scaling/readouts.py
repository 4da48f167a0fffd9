"""A stress level's readings as a table of units by read-out times."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from addt_core.arrays import Bools, Floats, Ints
from addt_core.data.study import Study

# More distinct times than this are grouped, which bounds the cost of a covariance matrix.
_MOST_READOUTS = 80


@dataclass(frozen=True, eq=False)
class Readouts:
    """`values` is (units, read-outs), with an estimate filled in wherever `observed` is false.

    The level has the study's `rows`, and `cell` is each one's place in the flattened table.
    `noise` and `noise_terms` are each unit's sum and number of squared measurement errors.
    """

    rows: slice
    cell: Ints
    times: Floats
    values: Floats
    observed: Bools
    noise: Floats
    noise_terms: Floats

    @property
    def units(self) -> int:
        return len(self.values)

    @property
    def means(self) -> Floats:
        return self.values.mean(axis=0)

    def tabulate(self, column: Floats) -> Floats:
        """A value for each of the study's rows, averaged in each cell. Zero where there is none."""
        return _cell_means(self.cell, column[self.rows], self.values.shape)


def readouts_by_level(study: Study, damage: Floats) -> list[Readouts]:
    edges = np.searchsorted(study.level, np.arange(len(study.conditions) + 1))
    return [_readouts(slice(start, end), study, damage) for start, end in pairwise(edges)]


def pooled_noise(levels: list[Readouts]) -> float:
    """The SD of measurement error. Zero when no unit with a peer has three readings."""
    terms = sum(level.noise_terms.sum() for level in levels)
    return float(np.sqrt(sum(level.noise.sum() for level in levels) / max(terms, 1)))


def extended(x: Floats, known: Floats, values: Floats) -> Floats:
    """Linear interpolation that goes on straight past both ends."""
    if len(known) < 2:
        return np.full(np.shape(x), values[0])
    before = np.minimum(x - known[0], 0) * (values[1] - values[0]) / (known[1] - known[0])
    after = np.maximum(x - known[-1], 0) * (values[-1] - values[-2]) / (known[-1] - known[-2])
    return np.interp(x, known, values) + before + after


def _readouts(rows: slice, study: Study, damage: Floats) -> Readouts:
    time, y, unit = study.time[rows], damage[rows], study.unit[rows] - study.unit[rows.start]
    slot = _slots(time, unit)
    count = np.bincount(slot)
    first = np.full(len(count), np.inf)
    np.minimum.at(first, slot, time)
    times = first + np.bincount(slot, time - first[slot]) / count
    shape, cell = (unit[-1] + 1, len(times)), unit * len(times) + slot
    observed = np.bincount(cell, minlength=shape[0] * shape[1]).reshape(shape) > 0
    # A reading off its read-out's time is moved there along the level's average curve.
    average = np.bincount(slot, y) / count
    moved = y + average[slot] - extended(time, times, average)
    values = _completed(times, _cell_means(cell, moved, shape), observed)
    noise, terms = _noise(time, moved - values.mean(axis=0)[slot], unit)
    return Readouts(rows, cell, times, values, observed, noise, terms)


def _cell_means(cell: Ints, values: Floats, shape: tuple[int, ...]) -> Floats:
    size = shape[0] * shape[1]
    counts = np.maximum(np.bincount(cell, minlength=size), 1)
    return (np.bincount(cell, values, minlength=size) / counts).reshape(shape)


def _slots(time: Floats, unit: Ints) -> Ints:
    """Each row's read-out: its own time on a shared schedule, and otherwise a group of times."""
    distinct, slot = np.unique(time, return_inverse=True)
    most = min(int(np.bincount(unit).max()), _MOST_READOUTS)
    if len(distinct) <= min(1.25 * most, _MOST_READOUTS):
        return slot
    aged = time > 0
    groups = max(most - (not aged.all()), 2)
    # Lloyd's clustering, on the root of time so that close early read-outs stay apart.
    root = np.sqrt(time[aged] / time.max())
    centres = np.unique(np.quantile(root, (np.arange(groups) + 0.5) / groups))
    for _ in range(10):
        group = np.searchsorted((centres[1:] + centres[:-1]) / 2 + 1e-12, root)
        count = np.bincount(group)
        centres = np.bincount(group, root)[count > 0] / count[count > 0]
    slot[aged] = group + 1
    return np.unique(slot, return_inverse=True)[1]


def _completed(times: Floats, values: Floats, observed: Bools) -> Floats:
    """Fill each unit's gaps, so that the average does not jump when units come and go.

    Between its readings a unit keeps its distance from the average. Before and after them it is
    predicted, one read-out at a time, by regression on the units that were still on test.
    """
    if observed.all():
        return values
    average = values.sum(axis=0) / observed.sum(axis=0)
    known = np.maximum.accumulate(observed, axis=1)
    known &= np.maximum.accumulate(observed[:, ::-1], axis=1)[:, ::-1]
    between = known & ~observed
    for _ in range(4 if between.any() else 0):
        for unit in np.flatnonzero(between.any(axis=1)):
            seen, gaps = observed[unit], between[unit]
            distance = np.interp(times[gaps], times[seen], (values[unit] - average)[seen])
            values[unit, gaps] = average[gaps] + distance
        average = values.sum(axis=0) / known.sum(axis=0)
    last = len(times) - 1
    for source, target in [(k, k + 1) for k in range(last)] + [
        (k, k - 1) for k in range(last, 0, -1)
    ]:
        both, wanted = known[:, source] & known[:, target], known[:, source] & ~known[:, target]
        if not wanted.any():
            continue
        centre, level, slope = average[source], average[target], 1.0
        if both.any():
            x, y = values[both, source], values[both, target]
            centre, level = x.mean(), y.mean()
            if len(x) > 3 and np.ptp(x) > 1e-9 * np.ptp(average):
                slope = np.clip((x - centre) @ y / ((x - centre) @ (x - centre)), 0, 2)
        values[wanted, target] = level + slope * (values[wanted, source] - centre)
        known[wanted, target] = True
    return values


def _noise(time: Floats, deviation: Floats, unit: Ints) -> tuple[Floats, Floats]:
    """From each deviation's distance to the line through its neighbours (Gasser et al., 1986)."""
    units = unit[-1] + 1
    middle = np.flatnonzero((unit[2:] == unit[:-2]) & (time[2:] > time[:-2]) & (units > 1)) + 1
    share = (time[middle] - time[middle - 1]) / (time[middle + 1] - time[middle - 1])
    gap = deviation[middle] - (1 - share) * deviation[middle - 1] - share * deviation[middle + 1]
    squares = gap**2 / (1 + share**2 + (1 - share) ** 2) * units / max(units - 1, 1)
    terms = np.bincount(unit[middle], minlength=units).astype(float)
    return np.bincount(unit[middle], squares, minlength=units).astype(float), terms
