"""When the units of a repeated test were seen to cross the threshold."""

from dataclasses import dataclass

import numpy as np

from addt_core.arrays import Bools, Floats, Ints
from addt_core.data.study import Study

_ODD = 0.1  # of the units at a condition


@dataclass(frozen=True, eq=False)
class Crossings:
    """One entry a unit. A unit that has not `crossed` has the time of its last reading. One that
    was `already` past the threshold when new, or at its first read-out, has that reading's time."""

    time: Floats
    crossed: Bools
    already: Bools
    level: Ints


def observed_crossings(study: Study, threshold: float) -> Crossings:
    """First crossings, interpolated on a straight line between the measured readings.

    A path may take any shape before its first read-out, so a line from time zero would make a
    crossing up. One is drawn only for a condition's odd early unit, which crosses near its end.
    """
    first, last = study.unit_starts[:-1], study.unit_starts[1:] - 1
    excess, level = study.direction * (study.response - threshold), study.level[first]
    row = np.minimum.reduceat(np.where(excess >= 0, np.arange(len(study)), len(study)), first)
    crossed, already = row <= last, row == first
    row = np.minimum(row, last)
    time = study.time[row]
    between = crossed & ~already
    after = row[between]
    overshoot = excess[after] / (excess[after] - excess[after - 1])
    time[between] -= overshoot * (study.time[after] - study.time[after - 1])
    early = between & (study.time[row - 1] == 0)
    odd = (np.bincount(level, early) <= _ODD * np.bincount(level))[level]
    unseen = early & ~(odd & (time >= study.time[row] / 2))
    return Crossings(np.where(unseen, study.time[row], time), crossed, already | unseen, level)


def kaplan_meier(time: Floats, crossed: Bools) -> tuple[Floats, Floats]:
    """The distinct crossing times, and the fraction that survives each."""
    times, failures = np.unique(time[crossed], return_counts=True)
    at_risk = len(time) - np.searchsorted(np.sort(time), times)
    return times, np.cumprod(1 - failures / at_risk, dtype=np.float64)


def plotting_positions(time: Floats, crossed: Bools) -> tuple[Floats, Floats]:
    """Crossing times, and the fraction failed at the middle of each Kaplan-Meier step."""
    times, surviving = kaplan_meier(time, crossed)
    return times, 1 - (surviving + np.concatenate([[1.0], surviving[:-1]])[: len(times)]) / 2
