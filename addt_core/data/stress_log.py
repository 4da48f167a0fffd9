"""Stress against time, from a file: a logger's record, or a table of durations or shares.

A service profile and a test's history are both read here.
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from addt_core.arrays import Bools, Floats, Ints
from addt_core.checks import Notice
from addt_core.data.files.grid import Source
from addt_core.data.log_times import LogTimes, log_times
from addt_core.data.notes import Notebook, listed
from addt_core.data.numerals import percent
from addt_core.data.options import ENDING, STARTING, ReadOptions
from addt_core.data.quantities import Quantity, Stress
from addt_core.data.shown_time import duration
from addt_core.data.tables.columns import Column, find_column
from addt_core.data.tables.long_table import LongTable, long_table
from addt_core.data.text import spellings, vocabulary
from addt_core.data.text.cells import Texts, coded
from addt_core.data.text.headings import PLAINLY, heading_of
from addt_core.data.text.values import tidied
from addt_core.data.text.vocabulary import Words, fold
from addt_core.data.units import TEMPERATURE_UNITS, TIME_UNITS, from_kelvin, hours_in, to_kelvin
from addt_core.data.validation import name_rows
from addt_core.errors import DataError

_MOST_MISSING = 0.05  # of the rows, for their neighbours to stand in
_GAP = 5  # times the usual step
_COLDEST = 150.0  # kelvin: a lower temperature is a logger's code for a fault, or in another unit
_SET_POINT = Words("set setpoint nominal target soll* consigne")
_MEASURED = Words("actual measured logged recorded real true ist*")


@dataclass(frozen=True, eq=False)
class StressLog:
    """One entry a span of time over which a row's stresses held. Spans with one `key` adjoin.

    Times are in `time_unit`, or seconds since 1970 when `dated`, or fractions of 1 for `shares`.
    `values` has each of the numeric `columns` in its own unit, and NaN where a cell has no number.
    `key` names each span's unit or oven. When `open_ended`, the file does not say how long each
    key's last row held (its first, for rows that end a span).
    """

    name: str
    start: Floats
    end: Floats
    time_unit: str | None
    columns: tuple[Quantity, ...]
    values: Floats
    source_row: Ints
    rows: str = STARTING
    dated: bool = False
    shares: bool = False
    open_ended: bool = False
    key: Texts | None = None
    key_name: str = ""
    notes: tuple[Notice, ...] = ()

    def times_in(self, unit: str | None, origin: float | None = None) -> tuple[Floats, Floats]:
        """Each span's start and end in a study's unit, counted from an `origin` in the log's.
        Left out, that is the first timestamp, or zero. A log with no unit is in the study's."""
        if self.shares:
            raise DataError(f"{self.name} holds shares. Give the time of each row.")
        origin = (self.start.min() if self.dated else 0.0) if origin is None else origin
        factor = time_factor(self.time_unit or unit, unit, self.name)
        return (self.start - origin) * factor, (self.end - origin) * factor

    def stresses_for(self, stresses: Sequence[Stress], notes: Notebook | None = None) -> Floats:
        """(spans, stresses), in a study's units. `notes` is told what was assumed or bridged."""
        notes = notes or Notebook()
        chosen = [self._column_for(stress, stresses) for stress in stresses]
        if unused := [c.column for index, c in enumerate(self.columns) if index not in chosen]:
            message = f"In {self.name}, these columns are not used: {listed(unused)}."
            notes.add("unused-columns", message)
        values = np.empty((len(self.start), len(stresses)))
        for place, (stress, index) in enumerate(zip(stresses, chosen, strict=True)):
            values[:, place] = self._in_unit(stress, index, self._bridged(index, notes), notes)
        return values

    def _column_for(self, stress: Stress, stresses: Sequence[Stress]) -> int:
        """By its heading, or else by what it measures, or else by its place if none is named."""
        wanted, headings = heading_of(stress.column), [heading_of(c.label) for c in self.columns]
        headings = [replace(h, unit=c.unit) for h, c in zip(headings, self.columns, strict=True)]
        if not any(column.label for column in self.columns) and len(headings) == len(stresses):
            return stresses.index(stress)
        ranks = [
            (
                fold(column.column) == fold(stress.column),
                heading.temperature * (stress.relation == "arrhenius" and not heading.humidity),
                heading.humidity * (stress.label == "humidity"),
                bool(wanted.words) and heading.words == wanted.words,
                bool(stress.unit) and stress.unit != "%" and heading.unit == stress.unit,
                stress.relation == "arrhenius" and column.column in ("T", "K", "C", "F"),
            )
            for column, heading in zip(self.columns, headings, strict=True)
        ]
        best = [index for index, rank in enumerate(ranks) if any(rank) and rank == max(ranks)]
        if len(best) == 1:
            return best[0]
        found = listed(self.columns[index].column for index in best)
        problem = f"has several columns of {stress.label}: {found}" if best else ""
        raise DataError(
            f"{self.name} {problem or f'has no column of {stress.label}, a stress of this test'}. "
            f"Head {'the one to use' if best else 'one'} {stress.column!r}, as in the study."
        )

    def _bridged(self, index: int, notes: Notebook) -> Floats:
        """A logger's few missing values are gaps, over which the neighbouring row holds."""
        values, name = self.values[:, index], self.columns[index].column
        missing = np.isnan(values)
        lacking = missing & (self.end > self.start)
        where = f"{self.name}, {name_rows(self.source_row[lacking]).lower()}"
        step = 1 if self.rows == STARTING else -1
        source = np.maximum.accumulate(np.where(missing[::step], -1, np.arange(len(values))))
        source = np.maximum(source, np.argmin(missing[::step]))
        logged = self.dated or self.open_ended
        strays = self.key is not None and (self.key[::step][source] != self.key[::step]).any()
        if lacking.any() and (strays or lacking.mean() > _MOST_MISSING * logged):
            raise DataError(f"{where}: {name} is missing, or not a number. Fill it in.")
        if lacking.any():
            neighbour = "before" if step > 0 else "after"
            message = f"{where}: {name} is missing, so the row {neighbour} stands in."
            rows = tuple(self.source_row[lacking].tolist())
            notes.notes.append(Notice("log-gaps", message, "warning", rows=rows))
        return values[::step][source][::step]

    def _in_unit(self, stress: Stress, index: int, values: Floats, notes: Notebook) -> Floats:
        column = self.columns[index]
        if stress.relation == "arrhenius":
            wanted = stress.unit or "°C"
            unit = column.unit if column.unit in TEMPERATURE_UNITS else None
            if unit is None:
                message = f"In {self.name}, {column.column} names no unit, and is taken to be in"
                message += f" {wanted}, as the study is. If it is not, put its unit in the heading."
                notes.add("temperature-unit", message, doubt=True)
            kelvin = to_kelvin(values, unit or wanted)
            if (cold := kelvin < _COLDEST).any():
                raise DataError(
                    f"{self.name}, {name_rows(self.source_row[cold]).lower()}: {column.column} "
                    f"cannot be {values[cold][0]:g} {unit or wanted}. Empty the cell if that marks "
                    "a fault, or put the right unit in the heading."
                )
            return values if unit in (None, wanted) else from_kelvin(kelvin, wanted).round(9)
        if stress.label == "humidity":
            in_percent = column.unit == "%" or np.nanmax(values) > 1
            return values * 100.0 ** ((stress.unit or "").startswith("%") - int(in_percent))
        if column.unit and stress.unit and column.unit != stress.unit:
            raise DataError(
                f"In {self.name}, {column.column} is in {column.unit}, but the study's "
                f"{stress.label} is in {stress.unit}. Convert that column."
            )
        return values


def time_factor(unit: str | None, wanted: str | None, subject: str) -> float:
    """What turns a time in one unit into one in a study's."""
    if unit == wanted:
        return 1.0
    counts = {"cycles": 1.0, "kilocycles": 1e3, "megacycles": 1e6}
    if (ours := hours_in(unit)) and (theirs := hours_in(wanted)):
        return ours / theirs
    if unit in counts and wanted in counts:
        return counts[unit] / counts[wanted]
    counted = f"is counted in {TIME_UNITS[wanted].plural}" if wanted else "names no unit of time"
    remedy = "Use that unit" if wanted else "State the study's unit (--time-unit)"
    raise DataError(
        f"{subject} is in {'time' if hours_in(unit) else 'cycles'}, but the study {counted}. "
        f"{remedy}, or give shares of the service."
    )


def read_log(
    source: Source,
    *,
    rows: str = STARTING,
    options: ReadOptions | None = None,
    keyed: bool = False,
) -> StressLog:
    """`keyed` is for a test's history: a column may name units or ovens, and a column such as
    "Hours" holds times since the start. Raises DataError, with the rows at fault."""
    notes, options = Notebook(), options or ReadOptions()
    table = long_table(source, options, notes)
    if table is None:
        raise DataError(
            f"{source.name} has no table of stress against time. Under its headings it needs a "
            "column of timestamps or durations, and a column of numbers for each stress."
        )
    times = log_times(table, source.name, options, keyed or rows == ENDING, notes)
    others = [column for column in table.columns if column not in times.columns]
    key_column = _key_column(others, options) if keyed else None
    stated = [c for c in others if c is not key_column and c.holds_readings]
    stated.sort(key=lambda column: (-column.heading.temperature, -column.heading.humidity))
    values = np.empty((len(table.rows), len(stated)))
    for place, column in enumerate(stated):
        values[:, place] = table.numbers(column, partial(_converted, column, source.name))
    kept = np.flatnonzero(_timed(table, times, values, source.name, notes))
    key, group = None, np.zeros(len(kept), np.int64)
    if key_column is not None:
        texts, code = table.texts(key_column)
        key = np.array([tidied(text) for text in texts], dtype=object)[code[kept]]
        if (key == "").any():
            where = name_rows(table.rows[kept[key == ""]]).lower()
            raise DataError(f"{source.name}, {where}: {key_column.name} is empty. Fill it in.")
        group = coded(key)[1]
    order = np.argsort(group, kind="stable")
    if not times.lengths and _newest_first(times.values[kept[order]], group[order]):
        order = np.lexsort((-kept, group))
    kept, group, source_row = kept[order], group[order], table.rows
    del table  # whose texts take most of the memory
    log = StressLog(
        name=source.name,
        start=times.values[kept],
        end=times.values[kept],
        time_unit=times.unit,
        columns=tuple(map(_quantity, stated)),
        values=values[kept],
        source_row=source_row[kept],
        rows=rows,
        dated=times.dated,
        shares=times.shares,
        key=None if key is None else key[order],
        key_name=key_column.name if key_column else "",
    )
    log = _end_to_end(log, group) if times.lengths else _between_rows(log, group, notes)
    return replace(log, notes=tuple(notes.notes))


def _end_to_end(log: StressLog, group: Ints) -> StressLog:
    """From a log whose `end` holds each row's duration or share."""
    lengths = log.end
    if (negative := lengths < 0).any():
        where = name_rows(log.source_row[negative]).lower()
        raise DataError(f"{log.name}, {where}: a duration or share cannot be negative. Correct it.")
    if not 0 < lengths.sum() < np.inf:
        raise DataError(f"{log.name} lasts no time, or for ever. Give each row's duration.")
    if log.shares:
        if abs(lengths.sum() - 1) > 0.00501:
            raise DataError(
                f"{log.name}, rows {log.source_row[0]} to {log.source_row[-1]}: the shares add up "
                f"to {100 * lengths.sum():.6g}%. Correct them, so that they add up to 100%."
            )
        lengths = lengths / lengths.sum()
    end = np.cumsum(lengths)
    before = np.append(0.0, end[:-1])
    origin = before[np.searchsorted(group, group)]
    return replace(log, start=before - origin, end=end - origin)


def _quantity(column: Column) -> Quantity:
    """Its label is the heading again, or empty where the file has none."""
    unit = column.heading.unit or spellings.temperature_unit(column.name)
    return Quantity(column.name, column.name * column.named, unit)


def _converted(column: Column, name: str, values: Floats, unit: str) -> Floats:
    usual = column.heading.unit
    if unit in TEMPERATURE_UNITS and usual in TEMPERATURE_UNITS:
        return from_kelvin(to_kelvin(values, unit), usual).round(9)
    raise DataError(
        f"In {name}, {column.name} has values such as {values[0]:g} {unit} among others. Write "
        "them all in one unit, and put it in the heading."
    )


def _key_column(columns: Sequence[Column], options: ReadOptions) -> Column | None:
    """The column of units, or else of the ovens' names or set points."""
    if options.unit and (found := find_column(columns, options.unit)):
        return found
    for column in columns:
        named = column.heading.mentions(vocabulary.UNIT) or column.heading.mentions(
            vocabulary.SPECIMEN
        )
        if named and not column.heading.temperature and not column.heading.unit:
            return column
    hot = [column for column in columns if column.heading.temperature]
    for words in (_SET_POINT, vocabulary.OVEN):
        for column in columns:
            alone = hot == [column] and column.heading.temperature == PLAINLY
            if column.heading.mentions(words) and not alone:
                return column
    unmeasured = [column for column in hot if not column.heading.mentions(_MEASURED)]
    return unmeasured[0] if len(unmeasured) == 1 < len(hot) else None


def _timed(table: LongTable, times: LogTimes, values: Floats, name: str, notes: Notebook) -> Bools:
    """The rows that have a time. Any other is a remark, or a summary under the table."""
    timed = ~np.isnan(times.values)
    if timed.all():
        return timed
    texts, code = table.texts(times.columns[0])
    for row in np.flatnonzero(~timed).tolist():
        text = texts[code[row]].strip()
        meant = bool(re.match(r"[-+]?\d", text))
        if meant or not (np.isnan(values[row]).all() or heading_of(text).summary):
            problem = f"{text[:40]!r} is not a time" if text else "the time is missing"
            raise DataError(
                f"{name}, row {table.rows[row]}, {times.columns[0].name}: {problem}. Correct it."
            )
    where = name_rows(table.rows[~timed]).lower()
    notes.add("remark", f"{name}, {where}: no time here, so left out.")
    return timed


def _newest_first(times: Floats, group: Ints) -> bool:
    steps = np.diff(times)[np.diff(group) == 0]
    return len(steps) > 2 and bool((steps < 0).all())


def _between_rows(log: StressLog, group: Ints, notes: Notebook) -> StressLog:
    """From a log whose `start` holds each row's time."""
    times, within = log.start, np.diff(group) == 0
    steps = np.diff(times)

    def where(faulty: Bools) -> str:
        return f"{log.name}, {name_rows(log.source_row[1:][faulty]).lower()}"

    if (back := within & (steps < 0)).any():
        hint = "If the clocks were put back, export it in UTC or standard time"
        hint = hint if log.dated else "If these are durations, head their column 'Duration'"
        raise DataError(f"{where(back)}: the time goes back. Put the rows in order. {hint}.")
    same, onward = within & (steps == 0), steps[within & (steps > 0)]
    if same.sum() > len(onward) + 1:
        raise DataError(
            f"{where(same)}: the time is that of the row before. Give each row its own time, and "
            "one record to a file."
        )
    if same.any():
        message = (
            f"{where(same)}: the time is that of the row before, so one of them is passed over."
        )
        notes.add("log-gaps", message)
    usual = float(np.median(onward)) if len(onward) else 0.0
    even = len(onward) > 0 and np.mean(np.abs(onward - usual) <= 0.11 * usual) > 0.5
    if even and (gaps := within & (steps > _GAP * usual)).any():
        share = steps[gaps].sum() / onward.sum()
        message = (
            f"{where(gaps)}: the record resumes after a gap, of up to "
            f"{duration(steps[gaps].max(), log.time_unit)}. One row's stress is taken to hold "
            f"through each gap, which is {percent(share, 2)} of the time in all."
        )
        notes.add("log-gaps", message, doubt=share > _MOST_MISSING)
    last = usual if even else 0.0
    open_ended = log.rows == STARTING or log.dated
    if open_ended and len(onward) and not even and not np.isnan(log.values[-1]).all():
        edge = "last row only ends" if log.rows == STARTING else "first row only starts"
        notes.add("log-steps", f"{log.name} has uneven steps, so its {edge} the record.")
    if log.rows == STARTING:
        blank = np.isnan(log.values).all(axis=1)  # a last row with a time alone ends the record
        end = np.where(np.append(within, False), np.roll(times, -1), times + last * ~blank)
        return replace(log, end=end, open_ended=True)
    first = times - last if log.dated else np.minimum(times, 0.0)
    start = np.where(np.append(False, within), np.roll(times, 1), first)
    return replace(log, start=start, open_ended=open_ended)
