"""The course of a simulated test: every reading of a plan, after any that are taken already."""

from dataclasses import dataclass, replace

import numpy as np

from addt_core.analysis.planning.plans import (
    MOST_OVENS,
    MOST_TIMES,
    Oven,
    Plan,
    as_planned,
    design_for,
    plan_of,
)
from addt_core.arrays import Floats, Ints
from addt_core.data.design import FIRST_ROW, Design
from addt_core.data.histories import Histories, History
from addt_core.data.numerals import to_digits
from addt_core.data.study import Readings, Study
from addt_core.errors import OptionError

NEW = -1  # as a row of the study: one that it does not have


@dataclass(frozen=True, eq=False)
class Course:
    """For each row of the `design`: its `oven` among the plan's, if any, and its `row` in the
    test `so_far`. `histories` are those of the plan's ovens, and then of the test's other ones."""

    design: Design
    histories: tuple[History, ...]
    oven: Ints
    row: Ints
    so_far: Study | None = None

    @property
    def looks(self) -> Floats:
        """The times of the pulls to come."""
        return np.unique(self.design.time[(self.row == NEW) & (self.design.time > 0)])

    def known(self, values: Floats) -> Floats:
        """The study's values in the design's rows, and NaN in those to come."""
        return np.where(self.row == NEW, np.nan, values[self.row])

    def recorded(self, responses: Floats, direction: int) -> Readings:
        """What the test yields from these true values, with those so far as they were read."""
        if (study := self.so_far) is None:
            readings = self.design.record(responses, direction)
            return readings.take(np.isfinite(readings.response))
        responses = np.where(self.row == NEW, responses, study.response[self.row])
        readings = self.design.record(responses, direction)
        place = readings.source_row - FIRST_ROW
        row = self.row[place]
        readings = replace(
            readings, censor=np.where(row == NEW, readings.censor, study.censor[row])
        )
        if study.lot is not None:
            readings = replace(readings, lot=self.lots[place], lot_names=study.lot_names)
        return readings.take(np.isfinite(readings.response))

    @property
    def lots(self) -> Ints:
        """Each row's, for a study of several. New specimens are of each lot in turn."""
        study = self.so_far
        assert study is not None
        assert study.lot is not None
        lot = np.arange(self.design.unit.max() + 1) % len(study.lot_names)
        lot[study.unit] = study.lot
        return lot[self.design.unit]

    def until(self, readings: Readings, time: float) -> Readings:
        """Those of the `recorded` readings that are in hand after the pull at this time."""
        old = self.row[readings.source_row - FIRST_ROW] != NEW
        return readings.take(old | (readings.time <= time))


def course_of(plan: Plan, like: Design, so_far: Study | None = None) -> Course:
    """`like` gives the limits of measurement and the stopping rule."""
    if so_far is not None:
        return _continued(plan, like, so_far)
    design, sizes = design_for(plan, like), [sum(oven.counts) for oven in plan.ovens]
    oven = np.repeat(np.arange(-1, len(sizes)), [plan.unaged, *sizes])
    return Course(design, tuple(o.history for o in plan.ovens), oven, np.full(len(oven), NEW))


def levels_of(oven: Oven, study: Study) -> list[int]:
    """The levels that this oven goes on with: those that it has matched so far, or else the one
    that has stepped to its stress. None for an oven that has not been read yet."""

    def matches(history: History, now: float) -> bool:
        theirs, own = as_planned(history).until(now), oven.history.until(now)
        return len(own[0]) == len(theirs[0]) and all(map(np.allclose, own, theirs))

    levels = list(enumerate(zip(study.level_histories, study.durations, strict=True)))
    if found := [level for level, pair in levels if matches(*pair)]:
        return found
    found = [n for n, (history, now) in levels if np.allclose(history.onward(now), oven.condition)]
    return found if len(found) == 1 and not oven.steps else []


def check_remaining(plan: Plan, study: Study, name: str) -> None:
    """Raises OptionError unless these pulls can follow the readings so far."""
    taken: list[int] = []
    for oven in plan.ovens:
        levels = levels_of(oven, study)
        place = oven.history.describe(study.stresses)
        where = f"Plan {name}{place and f', at {place}'}"
        if set(levels) & set(taken):
            raise OptionError(f"{where}: this goes on with the same oven as another. Keep one.")
        taken += levels
        if not levels:
            if plan.kind == "repeated" and len(oven.times) < 2:
                raise OptionError(f"{where}: the study has no units there. {_known(study)}")
            continue
        if oven.times[0] <= (now := study.durations[levels].max()):
            raise OptionError(
                f"{where}: the study has readings up to {now:,.12g}, so one at "
                f"{oven.times[0]:,.12g} is not still to come. Give only later pulls, with times "
                "counted from the start of the test (--remaining)."
            )
        units = len(np.unique(study.unit[np.isin(study.level, levels)]))
        if plan.kind == "repeated" and oven.counts[0] > units:
            raise OptionError(
                f"{where}: the study has {units} units there, so {oven.counts[0]} cannot go on. "
                f"Give {units} or fewer."
            )
    if (looks := len({time for oven in plan.ovens for time in oven.times})) > MOST_TIMES:
        raise OptionError(
            f"Plan {name} has pulls at {looks} different times, and the test is analysed after "
            f"each. Give at most {MOST_TIMES}."
        )


def next_pulls(study: Study) -> Plan:
    """To start from: two more pulls from the mildest oven, by half as long again."""
    oven = plan_of(study).ovens[0]
    times = tuple(to_digits(oven.times[-1] * factor, 3) for factor in (1.25, 1.5))
    return Plan(study.kind, (replace(oven, times=times, counts=oven.counts[-1:] * 2),))


def _known(study: Study) -> str:
    names = dict.fromkeys(map(study.describe_level, range(len(study.conditions))))
    return f"Its ovens are at {'; '.join(list(names)[:MOST_OVENS])}."


def _continued(plan: Plan, like: Design, study: Study) -> Course:
    """The study's units keep their numbers, and any new ones follow them."""
    histories, oven_of, shown = list(study.level_histories), dict[int, int](), []
    fresh = study.units + plan.unaged
    times, units = [study.time, np.zeros(plan.unaged)], [study.unit, np.arange(study.units, fresh)]
    levels = [study.level, np.full(plan.unaged, -1)]
    for number, oven in enumerate(plan.ovens):
        own = levels_of(oven, study)
        for level in own:
            histories[level] = _going_on(histories[level], study.durations[level], oven)
        if own and plan.kind == "repeated":
            rows = _read_last(study, own, oven.counts[0])
            unit, place = study.unit[rows], study.level[rows]
        else:
            if not own:
                own = [len(histories)]
                histories.append(oven.history)
            unit = np.arange(fresh, fresh := fresh + plan.specimens_in(oven))
            place = np.full(len(unit), own[0])
        if plan.kind == "repeated":
            times.append(np.tile(oven.times, len(unit)))
            unit, place = np.repeat([unit, place], len(oven.times), axis=1)
        else:
            times.append(np.repeat(oven.times, oven.counts))
        units.append(unit)
        levels.append(place)
        oven_of |= dict.fromkeys(own, number)
        shown.append(histories[own[0]])
    time, unit = np.concatenate(times, dtype=float), np.concatenate(units, dtype=np.int64)
    order = np.lexsort((time, unit))
    row, within = np.where(order < len(study), order, NEW), np.concatenate(levels)[order]
    floor = np.where(row == NEW, like.floor.min(), -np.inf)
    ceiling = np.where(row == NEW, like.ceiling.max(), np.inf)
    stress = np.array([history.nominal for history in histories])[within]
    limits = floor, ceiling, like.stop_at
    design = Design(time[order], stress, unit[order], *limits, Histories.of(histories, within))
    idle = [history for place, history in enumerate(histories) if place not in oven_of]
    ovens = np.array([*(oven_of.get(place, -1) for place in range(len(histories))), -1])[within]
    return Course(design, (*shown, *idle[:MOST_OVENS]), ovens, row, study)


def _read_last(study: Study, levels: list[int], count: int) -> Ints:
    """The last rows of the units that go on at these levels: so many of those read latest."""
    last = study.unit_starts[1:] - 1
    rows = last[np.isin(study.level[last], levels)]
    return np.sort(rows[np.argsort(-study.time[rows], kind="stable")[:count]])


def _going_on(history: History, now: float, oven: Oven) -> History:
    """What was applied until now, and then what is planned."""
    if history.is_steady and not oven.steps:
        return history
    past, planned = history.until(now), oven.history.until(oven.times[-1])
    later = planned[0] > now
    ends, stress = (
        np.concatenate([old, new[later]]) for old, new in zip(past, planned, strict=True)
    )
    if history.held and not oven.steps:
        return replace(history, ends=ends, stress=stress)
    return History.of(ends, stress)
