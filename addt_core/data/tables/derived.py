"""Columns whose meaning is spread over two, or packed into one."""

import re
from dataclasses import replace

import numpy as np

from addt_core.data.notes import Notebook
from addt_core.data.tables.columns import Column
from addt_core.data.text import spellings
from addt_core.data.text.cells import Texts, coded, made_cells
from addt_core.data.text.labels import HUMIDITY, TEMPERATURE, UNAGED, label_of, other_settings
from addt_core.data.text.values import Sort

_CLOCK = re.compile(r"(\d{1,7}):([0-5]\d)(?::([0-5]\d(?:\.\d+)?))?( ?[AaPp][Mm])?")


def with_derived(columns: list[Column], notes: Notebook) -> list[Column]:
    return _with_conditions(_with_clocks(_with_units(columns), notes), notes)


def _rewritten(column: Column, texts: Texts) -> Column:
    distinct, code = coded(texts)
    cells = made_cells(distinct, np.zeros(len(distinct), dtype=np.int64))[code]
    return replace(column, cells=replace(cells, address=column.cells.address))


def _with_units(columns: list[Column]) -> list[Column]:
    """A column such as "Time unit", full of "days", gives the unit of the numbers on its left."""
    kept = columns[:1]
    for column in columns[1:]:
        numbers, cells = kept[-1], column.cells
        if numbers.is_numeric and not numbers.heading.unit and not cells.numeric.any():
            texts, code = coded(cells.text)
            units = [spellings.any_unit(text) if text else "" for text in texts[:6]]
            named = re.search("unit|einheit|uom", column.name, re.I) or len(texts[0]) > 1
            letters = sum(len(text) == 1 and text.isupper() for text in texts) > 1
            if len(texts) < 6 and None not in units and named and not letters:
                unit = np.array(units, dtype=object)[code]
                kept[-1] = replace(numbers, cells=replace(numbers.cells, unit=unit))
                continue
        kept.append(column)
    return kept


def _with_clocks(columns: list[Column], notes: Notebook) -> list[Column]:
    """Times such as 14:30 are the time of day beside dates, and otherwise hours and minutes."""
    columns = list(columns)
    for index, column in enumerate(columns):
        if not column.heading.time or 2 * (column.cells.sort == Sort.MISTYPED).sum() < len(
            column.cells
        ):
            continue
        texts, code = coded(column.cells.text)
        clocks = [_CLOCK.fullmatch(text) for text in texts]
        if not any(clocks) or re.search(r"(?<!h:)mm?:ss", column.name.lower().replace("h:mm", "")):
            continue
        dated = [at for at, other in enumerate(columns) if other.is_dates]
        if dated and all(int(clock[1]) < 24 for clock in clocks if clock):
            dates = columns[dated[-1]]
            if dates.cells.numeric.any() or ":" in dates.cells.text[0]:
                continue
            both = np.where(
                column.cells.filled, dates.cells.text + " " + column.cells.text, dates.cells.text
            )
            columns[dated[-1]] = _rewritten(dates, both)
            return columns[:index] + columns[index + 1 :]
        hours = [
            f"{int(clock[1]) + int(clock[2]) / 60 + float(clock[3] or 0) / 3600!r} h"
            if clock and not clock[4]
            else text
            for clock, text in zip(clocks, texts, strict=True)
        ]
        name = re.sub(r"\s*[(\[].*", "", column.name) or column.name
        columns[index] = replace(_rewritten(column, np.array(hours, dtype=object)[code]), name=name)
        notes.add("clock", f"{column.name} is read as hours and minutes.")
    return columns


def _with_conditions(columns: list[Column], notes: Notebook) -> list[Column]:
    """With no column of temperatures, one of labels such as "40°C/75%RH" or "85C-1" gives them."""
    if any(c.heading.temperature and c.is_numeric and not c.is_of_the_room for c in columns):
        return columns
    for index, column in enumerate(columns):
        if column.is_numeric or column.is_dates or column.levels > 5000:
            continue
        texts, code = coded(column.cells.text)
        labels = [label_of(text) for text in texts]
        said = np.array([each.settings.get(TEMPERATURE, "") for each in labels], dtype=object)
        aged = (said != "") & (said != UNAGED)
        if not aged.any() or (said != "")[code].mean() < 0.7:
            continue
        added = [replace(_rewritten(column, said[code]), name=TEMPERATURE, role=TEMPERATURE)]
        damp = np.array([each.settings.get(HUMIDITY, "") for each in labels], dtype=object)
        if (damp[aged] != "").all():
            added.append(replace(_rewritten(column, damp[code]), name=HUMIDITY, role=HUMIDITY))
        elif damp.any():
            notes.add("label", f"Only some of {column.name} give a humidity, so it is not used.")
        further, rests = other_settings([each.rest for each in labels], list(aged), True)
        for name, values in further.items():
            added.append(
                replace(_rewritten(column, np.array(values, dtype=object)[code]), name=name)
            )
        if any(
            other.name == each.name for other in columns if other is not column for each in added
        ):
            continue
        what = " and ".join(each.name for each in added)
        notes.add("label", f"The {what} of each reading is taken from {column.name}.")
        names_too = any(rest for rest, hot in zip(rests, aged, strict=True) if hot)
        return [*columns[: index + names_too], *added, *columns[index + 1 :]]
    return columns
