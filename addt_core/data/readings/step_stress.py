"""Noticing that the same specimens went through several stresses in turn.

It is never inferred, since names get reused. It is asked, because such readings give a very wrong
life when each step is taken for an oven of its own.
"""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from addt_core.arrays import Floats, Ints
from addt_core.data.notes import Notebook
from addt_core.data.options import NO, YES
from addt_core.data.roles import evidence
from addt_core.data.tidy import USED, TidyTable
from addt_core.errors import QuestionError

_MOST_UNITS = 50  # that are looked at


def ask_about_steps(tidy: TidyTable, answer: str | None, notes: Notebook) -> None:
    """Stops at what may be a step-stress test, until that is answered."""
    if answer is None and tidy.stresses and (sign := _sign_of_steps(tidy, notes)):
        raise QuestionError(
            f"{sign} Is this a step-stress test, in which the same specimens went through the "
            "stresses in turn? Answer yes, or no if each stress had its own (--step-stress).",
            "step_stress",
            (YES, NO),
        )


def _sign_of_steps(tidy: TidyTable, notes: Notebook) -> str:
    rows = np.flatnonzero(tidy.having(USED) & np.isfinite(tidy.stress).all(axis=1))
    time, unit, condition = (
        tidy.time[rows],
        tidy.unit[rows],
        evidence.conditions_of(tidy.stress[rows]),
    )
    aged = time > 0
    if evidence.distinct(condition[aged]) < 2:
        return ""
    last = np.zeros(len(tidy.unit_names), dtype=np.int64)
    last[unit[aged]] = condition[aged]
    if (moved := aged & (condition != last[unit])).any():
        return (
            f"{notes.where(tidy.address[rows[moved]])}: unit {tidy.unit_names[unit[moved][0]]} is "
            "aged at more than one stress. Correct that if it is a slip or a measured value."
        )
    if evidence.distinct(condition) > _MOST_UNITS:
        return ""
    means = _Means.of(condition, time, tidy.response[rows])
    if _follow_in_time(means) or _join_up(means):
        return "The readings at each stress carry on from where those at the one before end."
    return ""


@dataclass(frozen=True)
class _Means:
    """The mean at each condition and time, in order of both, and the noise in one."""

    condition: Ints
    time: Floats
    mean: Floats
    noise: float

    @classmethod
    def of(cls, condition: Ints, time: Floats, response: Floats) -> "_Means":
        cell = evidence.crossed(condition, evidence.coded_numbers(time))
        first = np.unique(cell, return_index=True)[1]
        mean = np.bincount(cell, response) / np.bincount(cell)
        inner = condition[first][2:] == condition[first][:-2]
        bends = np.abs(np.diff(mean, 2))[inner]
        noise = float(np.median(bends)) / 1.65 if len(bends) else 0.0
        return cls(condition[first], time[first], mean, noise)


def _follow_in_time(means: _Means) -> bool:
    """Whether one stress holds at a time, for a few read-outs, along one unbroken path."""
    order = np.flatnonzero(means.time > 0)
    order = order[np.argsort(means.time[order], kind="stable")]
    time, condition, mean = means.time[order], means.condition[order], means.mean[order]
    joins = np.flatnonzero(np.diff(condition))
    shared = np.flatnonzero(np.diff(time) == 0)  # a read-out may be listed under both its steps
    if len(shared) > len(joins) or len(shared) >= evidence.distinct(condition):
        return False
    change = mean[-1] - mean[0]
    if 2 * (len(joins) + 1) > len(time) or abs(change) <= 4 * means.noise:
        return False
    back = -np.sign(change) * np.diff(mean)[joins]
    runs_once = len(joins) + 1 == evidence.distinct(condition)
    allowed = min(3 * means.noise, 0.1 * abs(change)) if runs_once else means.noise
    return bool((back <= allowed).all() and (runs_once or 3 * (len(joins) + 1) <= len(time)))


def _join_up(means: _Means) -> bool:
    """Whether the clock starts again at each stress, but the readings do not."""
    paths = []
    for condition in np.unique(means.condition[means.time > 0]):
        time, mean = (each[means.condition == condition] for each in (means.time, means.mean))
        if len(time) < 3:
            return False
        start = mean[0] if time[0] == 0 else np.polyfit(time / time[-1], mean, 1)[1]
        paths.append((start, mean[-1], mean[0]))
    if len(paths) < 3 and not all(start == first for start, _, first in paths):
        return False
    direction = np.sign(sum(end - start for start, end, _ in paths))
    paths.sort(key=lambda path: direction * path[0])
    for (start, end, _), (following, _, first) in pairwise(paths):
        change = direction * (end - start)
        allowed = max(0.03 * change, 3 * means.noise)
        if following != first:  # an extrapolated start, which a bent path may put anywhere
            allowed = min(3 * means.noise, 0.12 * change) * (direction * (first - end) > 0)
        if change <= 6 * means.noise or abs(following - end) >= min(allowed, 0.4 * change):
            return False
    return True
