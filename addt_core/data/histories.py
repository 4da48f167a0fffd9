"""Stress that changes during a test: the history that each reading's specimen went through."""

import hashlib
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from addt_core.arrays import Bools, Floats, Ints
from addt_core.data.quantities import Stress

MOST_STEPS = 12  # a history with more is a log, whose changes are not shown one by one
_STEPS_NAMED = 5
# Stresses within this share of their range are added together between two read-outs. At 1 eV and
# a range of 100 K that changes an age by less than 1 part in 10,000.
_CELL = 1 / 256


@dataclass(frozen=True, eq=False)
class History:
    """Stress against time: `stress[i]` holds up to `ends[i]`, and the last for good.

    `nominal` is the one condition that stands for it. A history is `held` there if it is an oven's,
    which strays at times. Otherwise the changes are the test, and `nominal` is their mean.
    """

    ends: Floats
    stress: Floats
    nominal: Floats
    held: bool = False

    @classmethod
    def steady(cls, condition: Floats) -> "History":
        return cls(np.array([np.inf]), condition[None], condition, held=True)

    @classmethod
    def of(cls, ends: Floats, stress: Floats) -> "History":
        """From spans that follow one another from time zero, and may be empty or repeat."""
        lasting = np.diff(ends, prepend=0.0) > 0
        ends, stress = ends[lasting], stress[lasting]
        last = np.append((stress[1:] != stress[:-1]).any(axis=1), True)
        if last.sum() == 1:
            return cls.steady(stress[0])
        mean = np.average(stress, axis=0, weights=np.diff(ends, prepend=0.0))
        return cls(ends[last], stress[last], np.where(np.ptp(stress, 0), rounded(mean), stress[0]))

    @property
    def is_steady(self) -> bool:
        return len(self.ends) == 1

    @property
    def steps(self) -> Floats:
        """The times at which the stress changes, if they are few."""
        return self.ends[:-1] if len(self.ends) <= MOST_STEPS else self.ends[:0]

    @cached_property
    def key(self) -> tuple[tuple[float, ...], bytes, bytes, bool]:
        """Equal for equal histories, and in the order of their nominal conditions."""
        ends, stress = (np.asarray(part, ">f8").tobytes() for part in (self.ends[:-1], self.stress))
        return tuple(self.nominal.tolist()), stress, ends, self.held

    def at(self, times: Floats) -> Floats:
        """The stress that holds up to each of these times."""
        return self.stress[np.searchsorted(self.ends[:-1], times)]

    def onward(self, time: float) -> Floats:
        """The stress at which the test would go on from this time: its step's, or the nominal."""
        stepped = not self.held and len(self.ends) <= MOST_STEPS
        return self.at(np.array(time)) if stepped else self.nominal

    def until(self, end: float) -> tuple[Floats, Floats]:
        """The ends and the stresses of its spans, cut or continued to this time."""
        count = int(np.searchsorted(self.ends[:-1], end))
        return np.append(self.ends[:count], end), self.stress[: count + 1]

    def describe(self, stresses: Sequence[Stress]) -> str:
        """ "120 °C" for an oven, "80 → 100 → 120 °C" for steps, else "25.3 °C on average"."""
        stepped = not self.held and len(self.ends) <= _STEPS_NAMED
        words = []
        for stress, nominal, values in zip(stresses, self.nominal, self.stress.T, strict=True):
            if stepped and np.ptp(values) > 0:
                path = " → ".join(f"{value:.6g}" for value in values)
                words.append(stress.describe(values[-1]).replace(f"{values[-1]:.6g}", path, 1))
            else:
                words.append(stress.describe(nominal))
        return ", ".join(words) + ("" if self.held or stepped else " on average")


@dataclass(frozen=True, eq=False)
class Spent:
    """The time that readings spent at each stress, as entries that are added up in order.

    The sum starts again at an entry that is `first` in its history. A reading's time is complete
    with the entry `last`, which is -1 at time zero.
    """

    stress: Floats
    nominal: Floats
    duration: Floats
    first: Bools
    last: Ints


@dataclass(frozen=True, eq=False)
class Histories:
    """Row i went through `each[index[i]]`. They are distinct, and in the order of their keys."""

    each: tuple[History, ...]
    index: Ints

    @classmethod
    def of(cls, histories: Sequence[History], index: Ints) -> "Histories | None":
        """None if no row's stress changes."""
        distinct = sorted({history.key: history for history in histories}.items())
        place = {key: at for at, (key, _) in enumerate(distinct)}
        places = np.array([place[history.key] for history in histories])
        return cls(tuple(history for _, history in distinct), places).take(index)

    def take(self, rows: Ints | Bools) -> "Histories | None":
        used, index = np.unique(self.index[rows], return_inverse=True)
        each = tuple(self.each[at] for at in used)
        return None if all(history.is_steady for history in each) else Histories(each, index)

    @property
    def nominal(self) -> Floats:
        """Each row's nominal condition."""
        return np.array([history.nominal for history in self.each])[self.index]

    def at(self, times: Floats) -> Floats:
        """Each row's stress, as it was up to its time."""
        stress = self.nominal
        for place, history in enumerate(self.each):
            stress[self.index == place] = history.at(times[self.index == place])
        return stress

    @property
    def digest(self) -> bytes:
        """A checksum that is the same on any machine."""
        digest = hashlib.sha256(self.index.astype("<i8").tobytes())
        for _, stress, ends, held in (history.key for history in self.each):
            digest.update(stress + ends + bytes([held]))
        return digest.digest()

    def spent(self, times: Floats) -> Spent:
        """By each row, up to its time. Like stresses between two times are one entry, at their
        mean, so that a log of any length costs no more than its read-outs and its range."""
        width = _CELL * np.ptp(np.concatenate([history.stress for history in self.each]), axis=0)
        none = np.zeros((0, len(width)))
        last, count = np.full(len(times), -1), 0
        parts = [(none, none, np.zeros(0), np.zeros(0, dtype=bool))]
        for at, history in enumerate(self.each):
            rows = np.flatnonzero((self.index == at) & (times > 0))
            if len(rows):
                marks, mark = np.unique(times[rows], return_inverse=True)
                interval, duration, stress = _between(history, marks, width)
                last[rows] = count + np.searchsorted(interval, mark, side="right") - 1
                nominal = np.tile(history.nominal, (len(stress), 1))
                parts.append((stress, nominal, duration, np.arange(len(duration)) == 0))
                count += len(duration)
        stress, nominal, duration, first = map(np.concatenate, zip(*parts, strict=True))
        return Spent(stress, nominal, duration, first, last)


def _between(history: History, marks: Floats, width: Floats) -> tuple[Ints, Floats, Floats]:
    """Entries in order of the interval between `marks` that holds them: that, duration, stress."""
    ends = np.union1d(history.until(marks[-1])[0], marks)
    interval, duration, stress = (
        np.searchsorted(marks, ends),
        np.diff(ends, prepend=0),
        history.at(ends),
    )
    if len(history.ends) <= MOST_STEPS:
        return interval, duration, stress
    entry = interval
    for cell in np.round((stress - stress.min(axis=0)) / np.where(width > 0, width, 1)).T:
        entry = np.unique(entry * (cell.max() + 1) + cell, return_inverse=True)[1]
    total = np.bincount(entry, duration).astype(float)
    mean = [np.bincount(entry, duration * values) / total for values in stress.T]
    return interval[np.unique(entry, return_index=True)[1]], total, np.column_stack(mean)


def tolerances(stresses: Sequence[Stress], condition: Floats) -> Floats:
    """How far an oven may stray and still be at this condition: 3 K, or 5% of another stress."""
    degrees = np.array([5.4 if stress.unit == "°F" else 3.0 for stress in stresses])
    is_heat = np.array([stress.relation == "arrhenius" for stress in stresses])
    return np.where(is_heat, degrees, 0.05 * np.abs(condition))


def as_oven(history: History, stresses: Sequence[Stress], set_point: Floats) -> History:
    """Held, if it keeps to one condition for 70% of its time. That is its `set_point` wherever
    that is known and near enough."""
    if history.is_steady:
        return history
    duration = np.diff(history.ends, prepend=0.0)
    median = np.quantile(history.stress, 0.5, axis=0, weights=duration, method="inverted_cdf")
    allowed = tolerances(stresses, median)
    if np.average((np.abs(history.stress - median) <= allowed).all(axis=1), weights=duration) < 0.7:
        return history
    nominal = np.where(np.abs(set_point - median) <= allowed, set_point, rounded(median))
    return replace(history, nominal=nominal, held=True)


def tested_conditions(
    histories: Sequence[History], ends: Floats, stresses: Sequence[Stress]
) -> Floats:
    """The conditions that were put to the test by these times: the ovens' own, and the steps.

    An oven's excursion tests nothing. Of a log that never settles, the lowest, middle and highest
    fifths of its time stand for each stress.
    """
    found = [history.nominal[None] for history in histories if history.held]
    moving = [
        (own, *own.until(end)) for own, end in zip(histories, ends, strict=True) if not own.held
    ]
    found += [stress for own, _, stress in moving if len(own.ends) <= MOST_STEPS]
    if logs := [each for each in moving if len(each[0].ends) > MOST_STEPS]:
        duration = np.concatenate([np.diff(until, prepend=0.0) for _, until, _ in logs])
        stress = np.concatenate([values for _, _, values in logs])
        fifths = np.array([_fifths(values, duration, stress) for values in stress.T])
        centre = rounded(np.average(stress, axis=0, weights=duration))
        varies = np.ptp(fifths, axis=(0, 1)) > 2 * tolerances(stresses, centre)
        fifths = fifths[varies] if varies.any() else fifths
        found.append(np.where(varies, rounded(np.concatenate(fifths)), centre))
    return np.unique(np.concatenate(found), axis=0)


def _fifths(values: Floats, duration: Floats, stress: Floats) -> Floats:
    """The mean condition in the first, third and last fifth of the time, ranked by these values."""
    order = np.argsort(values, kind="stable")
    edges = np.append(0, np.cumsum(duration[order])) / duration.sum()
    weights = [np.diff(np.clip(edges, start, start + 0.2)) for start in (0.0, 0.4, 0.8)]
    return np.array([np.average(stress[order], axis=0, weights=own) for own in weights])


def rounded(values: Floats) -> Floats:
    """To three significant figures."""
    return np.array([float(f"{value:.3g}") for value in values.flat]).reshape(values.shape)
