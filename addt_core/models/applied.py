"""The exposure of a test: its levels' histories, side by side."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from addt_core.arrays import Floats, Ints
from addt_core.data.histories import MOST_STEPS, Histories, History
from addt_core.data.study import Study
from addt_core.models.acceleration import Acceleration
from addt_core.models.exposure import Exposure, Steady

_MARKS = 48  # in a log
_USUAL_SLOPE = 3.0  # the log of the acceleration across the tested range
_APART = 0.1  # of that range


@dataclass(frozen=True, eq=False)
class Applied(Exposure):
    """Exact at each history's `marks`, which start at zero, and even in between.

    A history's conditions are those of its `entries`, in order. Each lasts its `duration`, and
    those up to `completes` fill the time to each later mark. Its last holds for good.
    """

    duration: Floats
    entries: Sequence[slice]
    marks: Sequence[Floats]
    completes: Sequence[Ints]

    def age(self, speeds: Floats, times: Floats) -> Floats:
        times = np.broadcast_to(times, (len(speeds), len(self.marks), np.shape(times)[-1]))
        ages, draws = np.empty(times.shape), np.arange(len(speeds))[:, None]
        for place, (marks, reached, rates) in enumerate(self._lines(speeds)):
            span = np.searchsorted(marks[1:], times[:, place])
            ages[:, place] = reached[draws, span] + rates[draws, span] * (
                times[:, place] - marks[span]
            )
        return ages

    def time(self, speeds: Floats, age: Floats) -> Floats:
        age = np.broadcast_to(age, (len(speeds), len(self.marks), np.shape(age)[-1]))
        times, draws = np.empty(age.shape), np.arange(len(speeds))[:, None]
        for place, (marks, reached, rates) in enumerate(self._lines(speeds)):
            span = (reached[:, None, 1:] < age[:, place, :, None]).sum(axis=2)
            with np.errstate(over="ignore"):
                times[:, place] = (
                    marks[span] + (age[:, place] - reached[draws, span]) / rates[draws, span]
                )
        return times

    def _lines(self, speeds: Floats) -> Iterator[tuple[Floats, Floats, Floats]]:
        """Each history's marks, and for each draw the ages at them and the speeds after them."""
        for entries, marks, completes in zip(self.entries, self.marks, self.completes, strict=True):
            added = speeds[:, entries] * self.duration[entries]
            added = np.add.reduceat(added, np.append(0, completes + 1), axis=1)
            reached = np.cumsum(np.insert(added[:, :-1], 0, 0.0, axis=1), axis=1)
            yield marks, reached, added / np.append(np.diff(marks), 1.0)


def exposure_to(histories: Sequence[History]) -> Exposure:
    """After the test, the last of some steps holds on, and a log goes on at its nominal stress."""
    if all(history.is_steady for history in histories):
        return Steady(np.array([history.nominal for history in histories]))
    conditions, durations, entries, all_marks, completes, first = [], [], [], [], [], 0
    for history in histories:
        marks, last = history.ends[np.isfinite(history.ends)], history.onward(np.inf)
        if len(marks) > MOST_STEPS:
            marks = np.linspace(0, marks[-1], _MARKS + 1)[1:]
        spent = Histories((history,), np.zeros(len(marks), dtype=np.int64)).spent(marks)
        conditions += [spent.stress, last[None]]
        durations += [spent.duration, np.ones(1)]
        entries.append(slice(first, first := first + len(spent.duration) + 1))
        all_marks.append(np.append(0.0, marks))
        completes.append(spent.last)
    return Applied(np.vstack(conditions), np.concatenate(durations), entries, all_marks, completes)


def inseparable_slopes(study: Study, acceleration: Acceleration) -> list[int]:
    """The free stresses whose effect only the path's turns can tell from its curvature.

    That is so unless levels came to the same age by different stresses. It is a matter of the
    design, so ages are taken at a usual acceleration.
    """
    if study.has_ovens or not acceleration.free:
        return []
    slopes = np.full(len(acceleration.free), _USUAL_SLOPE / len(acceleration.free))
    first = np.unique(study.batch, return_index=True)[1]
    rows = first[study.time[first] > 0]
    clock, time, stress = acceleration.clock(study).take(rows), study.time[rows], study.stress[rows]
    ages = clock.times(slopes, time) * acceleration.factor(slopes[None], stress)[0]
    grid, levels = np.quantile(ages, np.linspace(0, 1, 25)), study.level[rows]
    found = []
    for place, aged_by in enumerate(
        (acceleration.covariates(stress) + clock.drift(slopes, time)).T
    ):
        table = [
            np.interp(grid, ages[levels == level], aged_by[levels == level], right=np.nan)
            for level in np.unique(levels)
        ]
        apart = np.nan_to_num(np.fmax.reduce(table) - np.fmin.reduce(table))
        found += [place] * bool(np.sqrt(np.mean(apart**2)) < _APART)
    return found
