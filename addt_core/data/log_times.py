"""A log's column of times: timestamps, times since the start, durations or shares."""

import re
from dataclasses import dataclass

import numpy as np

from addt_core.arrays import Floats
from addt_core.data.notes import Notebook
from addt_core.data.options import ReadOptions
from addt_core.data.tables.columns import Column
from addt_core.data.tables.long_table import LongTable
from addt_core.data.text import vocabulary
from addt_core.data.text.dates import from_serial
from addt_core.data.text.timestamps import clock_seconds, seconds_by_order
from addt_core.data.text.vocabulary import Words, fold
from addt_core.data.units import TIME_UNITS, hours_in, time_factor
from addt_core.errors import DataError

_DURATION = Words("duration durations dwell hold spent length *dauer duree duracion durata duur")
_SHARE = Words("share shares fraction proportion portion duty anteil *anteil part")
_ELAPSED = Words("elapsed since timestamp cumulative start from until end")
_DAY = 86_400
# "Hours per year", "h/day", "Hours in 15 years", "Day of the year"
_TWO_UNITS = re.compile(
    r"(?=\b([^\W\d]+)[ (]*(/|\b(?:per|pro|par|a|each|every|in|over|of the|of)\b) ?"
    r"(\d+(?:\.\d+)?)? ?([^\W\d]+))"
)


@dataclass(frozen=True, eq=False)
class LogTimes:
    """Each row's time, or its length if `lengths`; NaN for a row that has none."""

    columns: tuple[Column, ...]
    values: Floats
    unit: str | None
    dated: bool = False
    lengths: bool = False
    shares: bool = False


def log_times(
    table: LongTable, name: str, options: ReadOptions, elapsed: bool, notes: Notebook
) -> LogTimes:
    """`elapsed` says that numbers are times since the start, unless their heading denies it."""
    columns = table.columns
    clocks = [c for c in columns if np.isfinite([*map(clock_seconds, c.cells.text)]).mean() > 0.5]
    if dates := next((column for column in columns if _holds_dates(column)), None):
        seconds = _timestamps(table, dates, name, options.date_order)
        if clocks and not np.nansum(seconds % _DAY):  # the time of day has a column of its own
            return LogTimes((dates, clocks[0]), seconds + _clock(table, clocks[0]), "s", True)
        return LogTimes((dates,), seconds, "s", dated=True)
    numeric = [column for column in columns if column.is_numeric]
    timed = [c for c in numeric if c.heading.time and not _holds_shares(c)] or clocks
    timed = timed or [c for c in numeric if c.heading.mentions(_DURATION) and not _holds_shares(c)]
    if not timed and (shares := next(filter(_holds_shares, numeric), None)):
        values = table.numbers(shares, lambda values, unit: values * (unit == "%" or np.nan))
        in_percent = shares.heading.unit == "%" or np.nansum(values) > 2
        return LogTimes((shares,), values / 100**in_percent, None, lengths=True, shares=True)
    if not timed:
        raise DataError(
            f"{name} has no column of times. Give it timestamps, or a column with a heading such "
            "as 'Elapsed (h)', 'Duration (h)' or 'Share (%)'."
        )
    column = max(timed, key=lambda c: (c.heading.mentions(_DURATION), c.heading.time))
    if column not in clocks and (units := _two_units(column.name)):
        return _within_period(table, column, name, *units)
    unit: str | None
    if column in clocks:
        values, unit = _clock(table, column) / 3600, "h"
    else:
        values, unit = _numbers(table, column, name)
    if unit is None:
        message = f"In {name}, {column.name} names no unit, and is taken to be in the study's."
        notes.add("log-steps", message, doubt=True)
    lengths = column.heading.mentions(_DURATION)
    if not (lengths or elapsed or column.heading.mentions(_ELAPSED)):
        lengths = _are_durations(values[~np.isnan(values)], f"In {name}, {column.name}", notes)
    return LogTimes((column,), values, unit, lengths=lengths)


def _two_units(heading: str) -> tuple[str, str, float, str] | None:
    """The unit of the numbers, the joining word, and the period as a count and a unit."""
    for first, joint, count, second in _TWO_UNITS.findall(fold(heading).replace("_", " ")):
        unit = vocabulary.TIME_SPELLINGS.get(first)
        period = "y" if second in ("a", "annum") else vocabulary.TIME_SPELLINGS.get(second)
        if unit and period and unit != period:
            return unit, joint, float(count or 1), period
    return None


def _within_period(
    table: LongTable, column: Column, name: str, unit: str, joint: str, count: float, period: str
) -> LogTimes:
    """Hours per year are shares of the year. The hour of the year is the time since it began."""
    values = table.numbers(column, lambda values, its: values * (its == unit or np.nan))
    if joint.startswith("of") or not (factor := time_factor(period, unit)):
        return LogTimes((column,), values, unit, lengths=not joint.startswith("of"))
    whole, total = count * factor, np.nansum(values)
    if not abs(total - whole) < 0.02 * whole:  # a month may have 30 days
        raise DataError(
            f"In {name}, {column.name} adds up to {total:,.6g} {TIME_UNITS[unit].plural}, out of "
            f"{whole:,.6g}. Give all of the time, with a row for when the part is idle."
        )
    return LogTimes((column,), values / total, None, lengths=True, shares=True)


def _holds_dates(column: Column) -> bool:
    """Also as the seconds since 1970 that a computer counts."""
    if column.is_numeric and column.heading.mentions(vocabulary.DATE):
        return column.is_dates or bool(np.nanmin(column.cells.number) > 3e8)
    return column.is_dates


def _holds_shares(column: Column) -> bool:
    heading = column.heading
    of_time = heading.unit == "%" and (not heading.words or heading.mentions(vocabulary.TIME))
    return not heading.humidity and (of_time or heading.mentions(_SHARE))


def _clock(table: LongTable, column: Column) -> Floats:
    texts, code = table.texts(column)
    return np.array([clock_seconds(text) for text in texts])[code]


def _numbers(table: LongTable, column: Column, name: str) -> tuple[Floats, str | None]:
    unit = column.heading.unit
    if unit and unit not in TIME_UNITS:
        raise DataError(
            f"In {name}, {column.name} is in {unit}. Give it a unit of time, such as h."
        )

    def converted(values: Floats, own: str) -> Floats:
        hours = hours_in(own) if own in TIME_UNITS else None
        return values * (hours or np.nan) / (hours_in(unit) or np.nan)

    return table.numbers(column, converted), unit


def _timestamps(table: LongTable, column: Column, name: str, order: str | None) -> Floats:
    if column.is_numeric:
        numbers = table.numbers(column, lambda values, _: values * np.nan)
        if column.is_dates:
            return from_serial(numbers)
        return numbers / 1000 if np.nanmin(numbers) > 3e11 else numbers
    texts, code = table.texts(column)
    readings = seconds_by_order(texts)
    for each in readings:
        readings[each] = readings[each][code]
    faults = {
        each: (
            np.isnan(seconds).sum(),
            min((np.diff(seconds) < 0).sum(), (np.diff(seconds) > 0).sum()),
        )
        for each, seconds in readings.items()
    }
    suited = [each for each in readings if faults[each] == min(faults.values())]
    if len(suited) > 1 and "-" not in texts[code[0]]:  # a short year leads only with dashes
        suited = [each for each in suited if each != "ymd"]
    if order in suited:
        return readings[order]
    # A logger that runs through the day does not skip a month at midnight.
    spans = {each: np.nanmax(readings[each]) - np.nanmin(readings[each]) for each in suited}
    shortest = readings[min(spans, key=spans.__getitem__)]
    if len(set(spans.values())) > 1 and not np.nanmedian(np.abs(np.diff(shortest))) < _DAY:
        raise DataError(
            f"In {name}, the day and the month of {texts[code[-1]]!r} could be either way round. "
            "Write the dates as 2024-03-01, or choose their order (--date-order)."
        )
    return shortest


def _are_durations(values: Floats, subject: str, notes: Notebook) -> bool:
    """For a heading such as "Hours": times since the start begin at zero, or keep rising."""
    steps = np.diff(values)
    even = len(steps) > 1 and steps[0] > 0 and np.allclose(steps, steps[0])
    if not len(steps) or values[0] == 0 or even:
        elapsed, doubt = len(steps) > 0, False
    else:
        elapsed = len(steps) >= 5 and bool(np.mean(steps > 0) > 0.8)
        doubt = len(steps) < 20 and (elapsed or bool((steps > 0).all()))
    read, other = ("the time since the start", "Duration") if elapsed else ("", "Elapsed")
    message = f"{subject} is read as {read or 'how long each row lasts'}."
    notes.add("log-steps", f"{message} If it is not, head it '{other}', with its unit.", doubt)
    return not elapsed
