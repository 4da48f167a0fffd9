"""A log of the stress in a test, matched to the readings by unit or by oven."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from addt_core.arrays import Floats, Ints
from addt_core.data.files.grid import Source
from addt_core.data.histories import tolerances
from addt_core.data.notes import Notebook, listed
from addt_core.data.options import EACH_UNIT, NONE, STARTING, ReadOptions
from addt_core.data.quantities import RELATIONS, Quantity, Relation, Stress
from addt_core.data.readings.applied_stress import Course, rows_by
from addt_core.data.roles.named import Roles
from addt_core.data.shown_time import duration
from addt_core.data.stress_log import StressLog, read_log
from addt_core.data.tables.columns import Column, find_column
from addt_core.data.tables.table import SheetTable
from addt_core.data.text import dates
from addt_core.data.text.cells import Texts, coded
from addt_core.data.text.headings import heading_of
from addt_core.data.text.vocabulary import fold
from addt_core.data.tidy import HELD_OUT, USED, TidyTable
from addt_core.data.units import TEMPERATURE_UNITS
from addt_core.data.validation import name_rows, stress_fault
from addt_core.errors import DataError, OptionError

_SLACK = 0.002  # of the test's time: a log may begin this late, or end this early
_MOST_CHANGES = 50  # in a log that is kept by hand, with a row for each change
_NUMBER = re.compile(r"([-+]?\d+(?:[.,]\d+)?) ?°?[CFK%]?")
_EVERY = ""  # the key of a log that has none


def log_of(source: Source, options: ReadOptions) -> StressLog:
    """The options that describe the readings' file alone are not passed on."""
    own = ReadOptions(unit=options.unit or options.group_column, date_order=options.date_order)
    return read_log(source, rows=options.log_rows or STARTING, options=own, keyed=True)


def without_logged(options: ReadOptions, table: SheetTable, log: StressLog) -> ReadOptions:
    """The options for the readings' table, which lacks the stresses that only the log has."""
    if not options.stress:
        return options
    own = [name for name in options.stress if _only_logged(name, table, log) is None]
    return replace(options, stress=tuple(own) or (NONE,))


def _only_logged(option: str, table: SheetTable, log: StressLog) -> Quantity | None:
    names = option, option.rpartition(":")[0].strip()
    if any(name and find_column(table.columns, name) for name in names):
        return None
    for spelt in (fold, lambda text: heading_of(text).words):
        for column in log.columns:
            if any(name and spelt(name) == spelt(column.column) for name in names):
                return column
    return None


def with_logged_stresses(
    tidy: TidyTable, table: SheetTable, log: StressLog, options: ReadOptions
) -> TidyTable:
    """With the stresses that only the log has, in the order asked for. Their set points are 0."""
    stresses, values, own = [], [], iter(zip(tidy.stresses, tidy.stress.T, strict=True))
    for option in options.stress or ():
        if column := _only_logged(option, table, log):
            stresses.append(_stress(column, option, log, options))
            values.append(np.zeros(len(tidy)))
        elif pair := next(own, None):
            stresses.append(pair[0])
            values.append(pair[1])
    if not options.stress and tidy.stresses:
        return tidy
    heat = [column for column in log.columns if heading_of(column.column).temperature]
    if not options.stress and heat:
        stresses, values = [_stress(heat[0], "", log, options)], [np.zeros(len(tidy))]
    if not stresses:
        raise OptionError(
            f"It is not clear which column of {log.name} is the stress. Choose among "
            f"{listed(column.column for column in log.columns) or 'none'} (--stress)."
        )
    return replace(tidy, stresses=tuple(stresses), stress=np.column_stack(values))


def _stress(column: Quantity, option: str, log: StressLog, options: ReadOptions) -> Stress:
    heading = heading_of(column.column)
    usual: Relation = (
        "logit" if heading.humidity else "arrhenius" if heading.temperature else "power"
    )
    named = option.rpartition(":")[2].strip().lower() if ":" in option else usual
    relation = next((each for each in RELATIONS if each == named), None)
    if relation is None:
        raise OptionError(
            f"There is no relation {named!r}. Choose one of {', '.join(RELATIONS)} (--stress)."
        )
    if relation == "arrhenius":
        unit = column.unit if column.unit in TEMPERATURE_UNITS else options.temperature_unit
        return Stress(column.column, "temperature", unit or "°C", relation)
    if heading.humidity:
        in_percent = np.nanmax(log.values[:, log.columns.index(column)]) > 1
        return Stress(column.column, "humidity", "%" if in_percent else column.unit, relation)
    return Stress(column.column, heading.label or column.column, column.unit, relation)


def logged_courses(
    log: StressLog,
    table: SheetTable,
    roles: Roles,
    rows: Ints,
    tidy: TidyTable,
    planned: Callable[[], Sequence[Course]],
    options: ReadOptions,
    notes: Notebook,
) -> list[Course]:
    """`rows` are those of the table that `tidy` has, and `planned` gives what their own stress
    columns say. Raises DataError, with the rows at fault, unless the log covers the test."""
    column = _key_column(log, table, roles, rows)
    record = HistoryLog.of(log, column is not None, tidy, options, notes)
    in_table = [stress.column in {c.name for c, _ in roles.stresses} for stress in tidy.stresses]
    notes.add("history", f"The stress is as {log.name} records it.")
    if column is None:
        texts = np.full(len(rows), _EVERY, dtype=object)
    elif all(in_table) and column.name in (names := [stress.column for stress in tidy.stresses]):
        return record.by_oven(planned(), names.index(column.name))
    else:
        texts = column.cells.text[rows]
    return record.by_name(column, texts, np.where(in_table, tidy.stress, np.nan))


def _key_column(log: StressLog, table: SheetTable, roles: Roles, rows: Ints) -> Column | None:
    """The readings' column that has the log's units or ovens."""
    if log.key is None:
        return None
    keys = set(map(_key, coded(log.key)[0]))
    likely = [*(column for column, _ in roles.stresses), roles.unit, roles.group]

    def fitness(column: Column) -> tuple[bool, float, bool]:
        texts = set(column.cells.text[rows].tolist()) - {""}
        shared = len(keys & set(map(_key, texts))) / len(keys)
        return shared > 0 and fold(column.name) == fold(log.key_name), shared, column in likely

    columns = [c for c in table.columns if c is not roles.time and c is not roles.response]
    best = max(columns, key=fitness, default=None)
    if best is not None and fitness(best)[1] > 0:
        return best
    if len(keys) == 1 and not roles.stresses:
        return None
    raise DataError(
        f"{log.name}, {name_rows(log.source_row[:1]).lower()}: {log.key_name} has "
        f"{listed(coded(log.key)[0], 4)}, and the readings have no such unit or oven. Write each "
        "as the readings do."
    )


def _key(text: str) -> str:
    """ "120", "120.0" and "120 °C" are one oven."""
    number = _NUMBER.fullmatch(text.strip())
    return repr(float(number[1].replace(",", "."))) if number else text.strip().casefold()


@dataclass(frozen=True, eq=False)
class HistoryLog:
    """A log in the study's units. `spans` has the places of each key's."""

    log: StressLog
    tidy: TidyTable
    start: Floats
    end: Floats
    stress: Floats
    spans: dict[str, Ints]
    notes: Notebook

    @classmethod
    def of(
        cls, log: StressLog, keyed: bool, tidy: TidyTable, options: ReadOptions, notes: Notebook
    ) -> "HistoryLog":
        start, end = log.times_in(tidy.time_quantity.unit, _origin(log, options))
        notes.notes += log.notes
        stress = log.stresses_for(tidy.stresses, notes)
        for each, values in zip(tidy.stresses, stress.T, strict=True):
            faulty, rule = stress_fault(each, values)
            if (faulty := faulty & (end > np.maximum(start, 0))).any():
                raise DataError(
                    f"{log.name}, {name_rows(log.source_row[faulty]).lower()}: the {each.label} "
                    f"{rule}. Correct it, or choose another relation (--stress COLUMN:linear)."
                )
        spans = {_EVERY: np.arange(len(start))}
        if keyed and log.key is not None:
            code = _keys(log.key)
            spans = {_key(log.key[own[0]]): own for own in rows_by(code, spans[_EVERY])}
        return cls(log, tidy, start, end, stress, spans, notes)

    def by_oven(self, planned: Sequence[Course], index: int) -> list[Course]:
        """Keyed by the set point of this stress. An oven that is not in the log kept to that."""
        courses, unlogged = [], set()
        for course in planned:
            parts, needed = [], self._needed(course.rows)
            last = np.append((np.diff(course.stress, axis=0) != 0).any(axis=1), True)
            starts = np.append(0.0, course.ends[last][:-1])
            for start, end, stress in zip(
                starts, course.ends[last], course.stress[last], strict=True
            ):
                oven = self.tidy.stresses[index].describe(stress[index])
                if (key := repr(float(stress[index]))) in self.spans and start < needed:
                    logged = self._course(key, course.rows, f" at {oven}", start, min(end, needed))
                    parts.append(logged.between(start, end))
                else:
                    parts.append((np.array([end]), stress[None]))
                    unlogged |= {oven} if start < needed else set()
            ends, stress = map(np.concatenate, zip(*parts, strict=True))
            courses.append(replace(course, ends=ends, stress=stress))
        self._note_unlogged(sorted(unlogged))
        return courses

    def by_name(self, column: Column | None, texts: Texts, set_points: Floats) -> list[Course]:
        """Keyed by the text that each row has in this column, or else one log for all."""
        tidy, courses, unlogged = self.tidy, [], []
        aged = np.flatnonzero(tidy.time > 0)
        for rows in rows_by(_keys(texts[aged]), aged):
            name, needed = texts[rows[0]], self._needed(rows)
            known = set_points[rows][np.isfinite(tidy.stress[rows]).all(axis=1)]
            one = len(known) > 0 and np.array_equal(known.min(0), known.max(0), equal_nan=True)
            set_point = known[0] if one else np.full(len(tidy.stresses), np.nan)
            if not one:
                self._check_one_at_a_time(rows, column)
            end = tidy.time[rows].max(keepdims=True)
            if _key(name) in self.spans:
                whose = f" of {column.name} {name!r}" if column else ""
                logged = self._course(_key(name), rows, whose, 0.0, needed)
                courses.append(Course(rows, *logged.between(0.0, end[0]), set_point))
            elif np.isfinite(set_point).all():
                courses.append(Course(rows, end, set_point[None], set_point))
                unlogged.append(name)
            elif needed:
                raise DataError(
                    f"{self.notes.where(tidy.address[rows])}: {self.log.name} has no rows for "
                    f"{name!r}, so its stress is not known. Add them, or exclude these readings."
                )
        self._note_unlogged(unlogged)
        return courses

    def _needed(self, rows: Ints) -> float:
        """The time of the last of these readings that is not left out."""
        wanted = np.isin(self.tidy.status[rows], (USED, HELD_OUT))
        return float(self.tidy.time[rows][wanted].max(initial=0))

    def _check_one_at_a_time(self, rows: Ints, column: Column | None) -> None:
        """A stress column that changes with time is that of steps, and the log takes its place."""
        tidy = self.tidy
        settings = np.unique(np.nan_to_num(np.c_[tidy.time[rows], tidy.stress[rows]]), axis=0)
        if _side_by_side(settings):
            lacks = f"the same {column.name} is in several" if column else "it does not name them"
            raise DataError(
                f"The readings are from several ovens, and {self.log.name} does not tell them "
                f"apart: {lacks}. Give it a column headed 'Set point', with each row's oven."
            )

    def _course(self, key: str, rows: Ints, whose: str, start: float, end: float) -> Course:
        """Raises DataError unless the log covers this time."""
        log, spans, unit = self.log, self.spans[key], self.tidy.time_quantity.unit
        first, last, slack = spans[0], spans[-1], _SLACK * end
        if self.start[first] > start + slack and end > start:
            hint = ", or say that each holds up to its time (--log-rows ending)"
            hint = ", or check the start (--start-date)" if log.dated else hint
            raise DataError(
                f"{log.name}, row {log.source_row[first]}: the log{whose} begins at "
                f"{duration(self.start[first], unit)}, after the ageing does. Add earlier rows"
                f"{hint}."
            )
        if self.end[last] < end - slack:
            if not self._holds_on(spans):
                late = rows[self.tidy.time[rows] > self.end[last] + slack]
                raise DataError(
                    f"{log.name}, row {log.source_row[last]}: the log{whose} ends at "
                    f"{duration(self.end[last], unit)}, before the readings do, at "
                    f"{duration(end, unit)}. Add the later rows, or exclude those readings "
                    f"({self.notes.where(self.tidy.address[late]).lower()})."
                )
            message = (
                f"{log.name}, row {log.source_row[last]}: the last change in the log{whose} is "
                "taken to hold until the last reading."
            )
            self.notes.add("history-held-on", message)
        return Course(rows, self.end[spans], self.stress[spans], None)

    def _holds_on(self, spans: Ints) -> bool:
        """Whether the log lists changes of stress, so that its last row is no sign of an end."""
        steps, stress = np.diff(self.start[spans]), self.stress[spans]
        if not (self.log.open_ended and self.log.rows == STARTING) or len(spans) > _MOST_CHANGES:
            return False
        if len(spans) == 1:
            return True
        regular = len(steps) > 4 and np.ptp(steps) < 0.2 * np.median(steps)
        changed = np.abs(stress[-1] - stress[-2]) > tolerances(self.tidy.stresses, stress[-1])
        return bool(changed.any() and not regular)

    def _note_unlogged(self, names: Sequence[str]) -> None:
        if names:
            message = f"{self.log.name} has no rows for {listed(names)}. There the stress is taken"
            self.notes.add("history-incomplete", f"{message} to have kept to its set point.")


def _side_by_side(settings: Floats) -> bool:
    """Whether two stresses share more than the one read-out at which a step passes to the next."""
    pairs = np.flatnonzero(np.diff(settings[:, 0]) == 0)
    return len(np.unique(np.c_[settings[pairs, 1:], settings[pairs + 1, 1:]], axis=0)) < len(pairs)


def _keys(texts: Texts) -> Ints:
    distinct, code = coded(texts)
    return coded(np.array([_key(text) for text in distinct], dtype=object))[1][code]


def _origin(log: StressLog, options: ReadOptions) -> float | None:
    if not log.dated:
        return None
    if options.start_date in (None, EACH_UNIT) or not dates.is_date(options.start_date):
        raise OptionError(
            f"{log.name} has timestamps, so it needs the one date and time at which ageing began, "
            "such as 2024-03-01 08:00 (--start-date). If units began on different dates, give "
            "each unit's log with times counted from its own start."
        )
    start = options.start_date
    return dates.seconds_of([start], options.date_order, "The start")[start]
