"""A test plan: the ovens, and when and how many specimens are read."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from addt_core.arrays import Floats
from addt_core.data.design import Design
from addt_core.data.histories import MOST_STEPS, Histories, History
from addt_core.data.numerals import to_digits
from addt_core.data.study import Kind, Study

MOST_OVENS, MOST_TIMES, MOST_PLANS = 18, 40, 4
NAMES = "ABCD"

Condition = tuple[float, ...]
Steps = tuple[tuple[Condition, float], ...]


@dataclass(frozen=True)
class Oven:
    """`counts` has the specimens that are read at each of the `times`, which ascend. In a repeated
    test they are the same units each time. In a step-stress test, each of the `steps` holds until
    its time, and the `condition` after the last."""

    condition: Condition
    times: tuple[float, ...]
    counts: tuple[int, ...]
    steps: Steps = ()

    @property
    def stresses(self) -> tuple[Condition, ...]:
        """In turn."""
        return (*(condition for condition, _ in self.steps), self.condition)

    @property
    def programme(self) -> tuple[Condition, Steps, Condition]:
        """What tells ovens apart, and puts the harshest last."""
        return max(self.stresses), self.steps, self.condition

    @cached_property
    def history(self) -> History:
        ends = [*(until for _, until in self.steps), self.times[-1]]
        return History.of(np.array(ends), np.array(self.stresses, dtype=float))


@dataclass(frozen=True)
class Plan:
    """Its ovens are distinct and ascend. `unaged` specimens belong to destructive tests only."""

    kind: Kind
    ovens: tuple[Oven, ...]
    unaged: int = 0

    @property
    def conditions(self) -> Floats:
        """Each oven's, or that of its harshest step."""
        return np.array([max(oven.stresses) for oven in self.ovens], dtype=float)

    @property
    def tested(self) -> Floats:
        """Every step's condition."""
        return np.array([each for oven in self.ovens for each in oven.stresses], dtype=float)

    @property
    def ends(self) -> Floats:
        return np.array([oven.times[-1] for oven in self.ovens])

    @property
    def duration(self) -> float:
        return float(self.ends.max())

    @property
    def specimens(self) -> int:
        return self.unaged + sum(self.specimens_in(oven) for oven in self.ovens)

    @property
    def readings(self) -> int:
        return self.unaged + sum(sum(oven.counts) for oven in self.ovens)

    def readings_at(self, time: float) -> int:
        pulls = (pull for oven in self.ovens for pull in zip(oven.times, oven.counts, strict=True))
        return sum(count for at, count in pulls if at == time)

    def specimens_in(self, oven: Oven) -> int:
        return sum(oven.counts) if self.kind == "destructive" else oven.counts[0]


def plan_of(study: Study) -> Plan:
    """The plan that a study followed, as nearly as one schedule an oven can say it.

    An oven's units all take the schedule of the one that was read most often. Steps are kept,
    but any other history becomes its nominal condition.
    """
    ovens: dict[object, Oven] = {}
    for level, history in enumerate(study.level_histories):
        rows = study.level == level
        if study.kind == "repeated":
            readings = np.bincount(study.unit[rows])
            times = np.unique(_rounded(study.time[study.unit == readings.argmax()]))
            times = times[_kept(len(times))]
            counts = np.full(len(times), np.count_nonzero(readings))
        else:
            times, counts = np.unique(_rounded(study.time[rows]), return_counts=True)
            kept = _kept(len(times))  # the others' specimens wait for the next read-out
            times, counts = times[kept], np.diff(np.cumsum(counts)[kept], prepend=0)
        if times[-1] > 0:
            ends, stress = as_planned(history).until(times[-1])
            *earlier, last = (tuple(to_digits(value, 12) for value in each) for each in stress)
            steps = tuple(zip(earlier, ends.tolist(), strict=False))
            oven = Oven(last, tuple(times.tolist()), tuple(counts.tolist()), steps)
            ovens[oven.programme] = _joined(study.kind, oven, ovens.get(oven.programme))
    ordered = sorted(ovens.values(), key=lambda oven: oven.programme)
    return Plan(study.kind, tuple(ordered), int(np.count_nonzero(study.level < 0)))


def as_planned(history: History) -> History:
    """Its steps, or else its nominal condition."""
    stepped = not history.held and len(history.ends) <= MOST_STEPS
    return history if stepped else History.steady(history.nominal)


def _joined(kind: Kind, oven: Oven, other: Oven | None) -> Oven:
    """Specimens with logs of their own may have been in one oven."""
    if other is None:
        return oven
    if kind == "repeated":
        longer = max(oven, other, key=lambda each: len(each.times))
        return replace(longer, counts=(oven.counts[0] + other.counts[0],) * len(longer.times))
    times, place = np.unique(oven.times + other.times, return_inverse=True)
    counts = np.bincount(place, oven.counts + other.counts).astype(int)
    return replace(oven, times=tuple(times.tolist()), counts=tuple(counts.tolist()))


def design_for(plan: Plan, like: Design) -> Design:
    """The plan's readings, with the stopping rule of `like`, and any limit of measurement that
    holds for all of its readings."""
    times, levels, units = [np.zeros(plan.unaged)], [np.full(plan.unaged, -1)], []
    for level, oven in enumerate(plan.ovens):
        if plan.kind == "destructive":
            times.append(np.repeat(oven.times, oven.counts))
        else:
            times.append(np.tile(oven.times, oven.counts[0]))
            units += [len(oven.times)] * oven.counts[0]
        levels.append(np.full(len(times[-1]), level))
    time = np.concatenate(times)
    unit = np.repeat(np.arange(len(units)), units) if units else np.arange(len(time))
    floor, ceiling = np.full(len(time), like.floor.min()), np.full(len(time), like.ceiling.max())
    place, each = np.concatenate(levels), [oven.history for oven in plan.ovens]
    stress = np.array([history.nominal for history in each])[place]
    return Design(time, stress, unit, floor, ceiling, like.stop_at, Histories.of(each, place))


def _rounded(values: Floats) -> Floats:
    """Short enough to edit. The ends keep their digits, as a path may be known only that far."""
    ends = values.min(), values.max()
    return np.array([to_digits(value, 12 if value in ends else 6) for value in values])


def _kept(count: int) -> np.ndarray:
    return np.linspace(count - 1, 0, min(count, MOST_TIMES)).round().astype(int)[::-1]
