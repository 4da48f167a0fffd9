"""Tables whose cells are the times taken to reach each level, and not readings."""

import re
from dataclasses import replace

import numpy as np

from addt_core.data.notes import Notebook
from addt_core.data.options import READINGS, TIDY, TIMES, ReadOptions
from addt_core.data.roles import evidence
from addt_core.data.tables.columns import Column, is_key
from addt_core.data.tables.table import SheetTable
from addt_core.data.text import spellings, vocabulary
from addt_core.data.text.headings import heading_of
from addt_core.data.text.labels import TEMPERATURE, TIME
from addt_core.data.units import TIME_UNITS
from addt_core.errors import OptionError, QuestionError

_DOSES = ("km", "Gy", "kGy", "Ah", "mAh", "Wh")  # which may stand in for time


def with_times_in_place(table: SheetTable, options: ReadOptions, notes: Notebook) -> SheetTable:
    """The table with its levels as the response, if its cells hold times."""
    if options.cells_hold == READINGS:
        return table
    cells = next((column for column in table.columns if column.role == "response"), None)
    level = _levels(table, options.cells_hold == TIMES) if table.layout != TIDY else None
    if cells is None or level is None:
        if options.cells_hold:
            raise OptionError(
                "The table has no levels down its side or along its top, with times in its cells. "
                "Choose the columns of time and of the response instead (--cells-hold)."
            )
        return table
    titles = (cells.name, *table.titles[:4])
    said = next((text for text in titles if _says_time_to(text)), "")
    if not options.cells_hold:
        measured = _is_measured(level) and not options.time
        if not _runs_one_way(table, level, cells) or not (
            said or measured or _hotter_is_sooner(table, level, cells)
        ):
            return table
        if not (said and measured):
            raise QuestionError(
                f"The cells may be the times taken to reach each value of {level.name}, and not "
                f"readings. Say whether they hold {TIMES} or {READINGS} (--cells-hold).",
                "cells_hold",
                (TIMES, READINGS),
            )
    message = f"The cells are read as the times taken to reach each {level.name} (--cells-hold)."
    notes.add("times-to-level", message)
    unit = next(filter(None, map(_time_unit, (said, *titles))), None)
    swapped = {
        cells: replace(cells, name=f"time ({unit})" if unit else TIME, role=TIME),
        level: replace(level, name="level" if level.name == TIME else level.name, role="response"),
    }
    columns = [swapped.get(column, column) for column in table.columns]
    names = next(column for column in table.columns if column.name == table.names)
    if names.levels > 1:  # only one specimen can be followed from level to level
        columns[table.columns.index(names)] = replace(names, name="unit", named=True)
        return replace(table, columns=columns, names="unit")
    return replace(table, columns=columns)


def _levels(table: SheetTable, stated: bool) -> Column | None:
    """The column that would be taken for the time, if nothing says that it is one."""
    for column in (each for each in table.columns if each.role != "response"):
        if column.is_dates or (column.heading.time and column.name != TIME):
            return None
        if column.name == TIME:
            return None if column.heading.unit in TIME_UNITS and not stated else column
    plain = (c for c in table.columns if c.is_numeric and not c.role and c.name != table.names)
    return next((column for column in plain if not is_key(column)), None)


def _is_measured(level: Column) -> bool:
    heading, numbers = level.heading, level.cells.number[level.cells.numeric]
    named = heading.mentions(vocabulary.MEASURED) or heading.mentions(vocabulary.WORKED_OUT)
    falls = (
        len(numbers) > 2
        and numbers[0] == numbers.max()
        and (np.diff(numbers) < 0).sum() > (np.diff(numbers) > 0).sum()
    )
    return bool(named or falls or (heading.unit and heading.unit not in _DOSES))


def _says_time_to(text: str) -> bool:
    words = tuple(re.findall(r"[^\W\d_]+", vocabulary.fold(text)))
    timed = vocabulary.TIME.among(words) or bool(_time_unit(text))
    return timed and vocabulary.UNTIL.among(words)


def _time_unit(text: str) -> str | None:
    if (unit := heading_of(text).unit) in TIME_UNITS:
        return unit
    return next(filter(None, map(spellings.time_unit, re.findall(r"[^\W\d_]{3,}", text))), None)


def _series(table: SheetTable) -> np.ndarray:
    own = [
        c
        for c in table.columns
        if c.name == table.names or is_key(c) or c.role not in ("", "response")
    ]
    return evidence.crossed(
        np.zeros(len(table), np.int64), *(c.codes for c in own if c.name != TIME)
    )


def _runs_one_way(table: SheetTable, level: Column, cells: Column) -> bool:
    """Whether every series moves strictly with the level, as times do, and is never negative."""
    rows = np.flatnonzero(level.cells.numeric & cells.cells.numeric)
    series = _series(table)[rows]
    order = np.lexsort((level.cells.number[rows], series))
    steps = np.diff(cells.cells.number[rows[order]])[np.diff(series[order]) == 0]
    if len(steps) < 3 or cells.cells.number[rows].min() < 0:
        return False
    return bool(max((steps > 0).mean(), (steps < 0).mean()) > 0.95)


def _hotter_is_sooner(table: SheetTable, level: Column, cells: Column) -> bool:
    """Readings that rise do so faster in a hotter oven. Times to a level are shorter there."""
    oven = next((c for c in table.columns if c.role == TEMPERATURE or c.heading.temperature), None)
    if oven is None:
        return False
    rows = level.cells.numeric & cells.cells.numeric & oven.cells.numeric
    heat, code = np.unique(oven.cells.number[rows], return_inverse=True)
    if len(heat) < 2:
        return False
    change = evidence.courses(code, code, level.cells.number[rows], cells.cells.number[rows]).change
    return bool((change > 0).all() and (change[1:] < 0.8 * change[:-1]).all())
