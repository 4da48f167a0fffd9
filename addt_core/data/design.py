"""The Design of a test: which readings are taken, and the rules that censor or stop them."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from addt_core.arrays import Bools, Floats, Ints
from addt_core.data.histories import Histories, History, Spent
from addt_core.data.study import EXACT, LEFT_CENSORED, RIGHT_CENSORED, Readings, Study

FIRST_ROW = 2  # of simulated readings, as of a file with a row of headings


@dataclass(frozen=True, eq=False)
class Design:
    """One entry a planned reading, with each unit's readings together and in order of time.

    A value above its `ceiling`, or below its `floor`, is recorded as censored there. With
    `stop_at`, a unit is taken off test after its first reading past that value. `histories`
    are as in `Readings`.
    """

    time: Floats
    stress: Floats
    unit: Ints
    floor: Floats
    ceiling: Floats
    stop_at: float | None = None
    histories: Histories | None = None

    @cached_property
    def spent(self) -> Spent | None:
        return self.histories.spent(self.time) if self.histories else None

    def take(self, rows: Bools) -> "Design":
        """These rows alone, with the units that remain numbered from 0."""
        unit = np.unique(self.unit[rows], return_inverse=True)[1]
        histories = self.histories and self.histories.take(rows)
        limits = self.floor[rows], self.ceiling[rows], self.stop_at
        return Design(self.time[rows], self.stress[rows], unit, *limits, histories)

    def censored(self, response: Floats) -> tuple[Floats, Ints]:
        """What the instrument records for these true values, and the censoring codes."""
        censor = np.where(response > self.ceiling, RIGHT_CENSORED, EXACT)
        censor[response < self.floor] = LEFT_CENSORED
        return np.clip(response, self.floor, self.ceiling), censor

    def taken(self, response: Floats, direction: int) -> Bools:
        """Which planned readings are taken before the stopping rule ends their unit."""
        if self.stop_at is None:
            return np.ones(len(response), dtype=bool)
        past = direction * response >= direction * self.stop_at
        earlier: Ints = np.cumsum(past) - past
        first_row = np.searchsorted(self.unit, self.unit)
        return earlier == earlier[first_row]

    def record(self, response: Floats, direction: int) -> Readings:
        """The readings that this test yields from these true values."""
        recorded, censor = self.censored(response)
        names = tuple(str(unit + 1) for unit in range(self.unit.max() + 1))
        rows = np.arange(len(response)) + FIRST_ROW
        planned = Readings(
            self.time,
            recorded,
            self.stress,
            self.unit,
            names,
            censor,
            rows,
            histories=self.histories,
        )
        return planned.take(self.taken(response, direction))


def read_outs(history: History, times: Floats) -> Design:
    """One unit with this history, read at these times."""
    unit, no_limit = np.zeros(len(times), dtype=np.int64), np.full(len(times), np.inf)
    histories = None if history.is_steady else Histories((history,), unit)
    return Design(times, history.nominal[None][unit], unit, -no_limit, no_limit, None, histories)


def design_of(study: Study) -> Design:
    """The design that a study appears to have followed.

    It has the study's rows, in order. Only when units were stopped at failure does it add rows:
    the read-outs that those units missed.
    """
    floor = -_limits(study, -study.response, study.censor == LEFT_CENSORED)
    ceiling = _limits(study, study.response, study.censor == RIGHT_CENSORED)
    stop_at = _stopping_value(study)
    if stop_at is None:
        return Design(study.time, study.stress, study.unit, floor, ceiling, None, study.histories)
    last = study.unit_starts[1:] - 1
    rows, times = [np.arange(len(study))], [study.time]
    for row in last[study.direction * study.response[last] >= study.direction * stop_at]:
        peers = last[study.level[last] == study.level[row]]
        schedule = study.time[study.unit == study.unit[peers[np.argmax(study.time[peers])]]]
        times.append(schedule[schedule > study.time[row]])
        rows.append(np.full(len(times[-1]), row))
    row, time = np.concatenate(rows), np.concatenate(times)
    order = np.lexsort((time, study.unit[row]))
    row = row[order]
    histories = study.histories and study.histories.take(row)
    return Design(
        time[order],
        study.stress[row],
        study.unit[row],
        floor[row],
        ceiling[row],
        stop_at,
        histories,
    )


def _limits(study: Study, value: Floats, censored: Bools) -> Floats:
    """Each row's upper limit of measurement.

    One limit that no exact reading passes is the instrument's, and holds for every row. Otherwise
    each censored row keeps its own, and the others have none.
    """
    if not censored.any():
        return np.full(len(study), np.inf)
    limit = value[censored].max()
    common = limit if value[censored].min() == limit == value.max() else np.inf
    return np.where(censored, value, common)


def _stopping_value(study: Study) -> float | None:
    """The value that ended units early, if every unit that ended early had just passed it."""
    if study.kind != "repeated":
        return None
    last = study.unit_starts[1:] - 1
    early = last[study.time[last] < study.durations[study.level[last]]]
    if len(early) < 2:
        return None
    depth = study.direction * study.response
    reached, continued = depth[early].min(), np.delete(depth, last).max()
    return float(study.direction * (reached + continued) / 2) if reached > continued else None
