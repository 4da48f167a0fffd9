"""Recognising a table whose readings spread across several columns."""

import re
from collections import Counter
from dataclasses import dataclass, replace

import numpy as np

from addt_core.data.notes import listed
from addt_core.data.options import (
    COLUMN_PER_UNIT,
    READINGS,
    REPLICATES,
    ROW_PER_UNIT,
    TIMES,
    ReadOptions,
)
from addt_core.data.roles import evidence
from addt_core.data.tables.blocks import Block
from addt_core.data.tables.columns import Column, find_column, is_key
from addt_core.data.tables.series import serial, stem_of
from addt_core.data.text import vocabulary
from addt_core.data.text.cells import Cells, made_cells
from addt_core.data.text.headings import PLAINLY, heading_of
from addt_core.data.text.labels import (
    HUMIDITY,
    TEMPERATURE,
    TIME,
    UNAGED,
    label_of,
    other_settings,
    time_in_heading,
)
from addt_core.data.text.values import Sort, parse
from addt_core.data.units import TEMPERATURE_UNITS, TIME_UNITS
from addt_core.errors import QuestionError

WORKED_OUT = "worked-out"


@dataclass(frozen=True)
class Head:
    """What the headings say about one column of readings. `over` is the text above it."""

    settings: dict[str, Cells]
    name: str
    over: str = ""

    @property
    def condition(self) -> tuple[str, ...]:
        return tuple(cell.text[0] for cell in self.settings.values())


def heads_of(block: Block) -> list[Head]:
    """Each column's settings. One that is written once holds for the columns to its right."""
    header = block.header
    main = header.main or block.body[0]
    settings: list[dict[str, Cells]] = [{} for _ in header.names]
    over = [""] * len(header.names)
    for texts in filter(len, (header.caption, *(row.text for row in header.settings))):
        rest = ""
        for index, text in enumerate(texts):
            if text:
                rest = "" if heading_of(text).temperature == PLAINLY else label_of(text).rest
                rest = (
                    ""
                    if not index or (parse(text).sort == Sort.NUMBER and not parse(text).unit)
                    else rest
                )
            over[index] = f"{over[index]} {rest}".strip()
    for row in header.settings:
        title = row.text[row.filled][0] if row.filled.any() else ""
        corner = heading_of(title)
        role = HUMIDITY if corner.humidity else TEMPERATURE
        if corner.mentions(vocabulary.OTHER_STRESS) and not label_of(title).settings:
            role = title
        current: dict[str, Cells] = {}
        for index in range(len(row)):
            cell = row[index : index + 1]
            if cell.numeric[0] and not cell.unit[0]:
                current = {role: replace(cell, unit=np.array([corner.unit or ""], dtype=object))}
            elif cell.filled[0]:
                current = _settings_in(cell.text[0], cell)
            settings[index] |= current
    heads: list[Head] = []
    for index, name in enumerate(header.names):
        own = _settings_in(name, main[index : index + 1])
        if not name and heads and not header.settings:
            own = heads[-1].settings
        rest = name if not own or label_of(name).rest == name else label_of(name).rest
        heads.append(Head(settings[index] | own, rest, over[index]))
    return heads


def _settings_in(text: str, cell: Cells) -> dict[str, Cells]:
    if text == cell.text[0] and (cell.sort[0] == Sort.DATE or cell.unit[0] in TIME_UNITS):
        return {TIME: cell}
    if text == cell.text[0] and cell.unit[0] in TEMPERATURE_UNITS:
        return {TEMPERATURE: cell}
    return {role: made_cells([at], cell.address) for role, at in label_of(text).settings.items()}


def wide_columns(
    block: Block, columns: list[Column], heads: list[Head], options: ReadOptions
) -> tuple[str, list[int], list[Head]] | None:
    """Which way time runs and which columns hold readings, unless the table is tidy."""
    roles = (options.unit, options.censor, options.held_out, options.group_column)
    names = [name for name in (*roles, *(options.stress or ())) if name]
    taken = [find_column(columns, n) or find_column(columns, n.rpartition(":")[0]) for n in names]
    numeric = [i for i, each in enumerate(columns) if each.holds_readings and each not in taken]
    numeric = [index for index in numeric if columns[index].role != WORKED_OUT]
    given = options.time and find_column(columns, options.time)
    clocks = [
        index
        for index, column in enumerate(columns)
        if column is given or (column.is_clock and TIME not in heads[index].settings)
        if options.cells_hold != TIMES
    ]
    _ask_about_times(columns, numeric, clocks, options)
    if options.layout != COLUMN_PER_UNIT:
        timed = _times_across(block, columns, heads, numeric, bool(clocks), options)
        if timed:
            return ROW_PER_UNIT, list(timed), [timed.get(i, head) for i, head in enumerate(heads)]
    if options.layout == ROW_PER_UNIT:
        return None
    if not clocks and numeric:
        clocks = [numeric[0]]
        side = columns[numeric[0]]
        in_series = stem_of(side.name) is not None and not side.heading.unit
        if not options.layout and side.named and (is_key(side) or in_series):
            return None
    rest = [
        index
        for index in numeric
        if index not in clocks
        and not columns[index].heading.summary
        and (heads[index].settings or not is_key(columns[index]))
    ]
    heads = _with_other_stresses(block, heads, rest)
    family = rest if options.layout else _family(block, columns, heads, rest)
    if len(family) < (1 if block.beside or options.layout else 2) or not block.header.rows:
        return (COLUMN_PER_UNIT, family, heads) if family and options.layout else None
    if clocks and not columns[clocks[0]].named:
        columns[clocks[0]] = replace(columns[clocks[0]], name=TIME, named=True)
    return COLUMN_PER_UNIT, family, _with_bare_temperatures(block, heads, family, clocks, options)


def _ask_about_times(
    columns: list[Column], numeric: list[int], clocks: list[int], options: ReadOptions
) -> None:
    """One column of values, and then a column of times for each oven or unit."""
    timed = [columns[index].name for index in clocks]
    alone = len(numeric) == len(clocks) + 1 and numeric[0] not in clocks
    if (
        alone
        and len(timed) > 1
        and serial(timed).all()
        and not (options.cells_hold or options.time)
    ):
        raise QuestionError(
            f"{listed(timed)} may be the times taken to reach each value of "
            f"{columns[numeric[0]].name}. Do they hold {TIMES} or {READINGS} (--cells-hold)?",
            "cells_hold",
            (TIMES, READINGS),
        )


def _with_other_stresses(block: Block, heads: list[Head], rest: list[int]) -> list[Head]:
    """Stresses other than heat and humidity, in the headings or over them."""
    heads, address = list(heads), block.body.address[0]
    ovens = [index for index in rest if TEMPERATURE in heads[index].settings]
    own = ovens if len(ovens) > 1 else rest
    aged = [UNAGED not in heads[index].condition for index in own]
    for part in ("name", "over"):
        texts = [getattr(heads[index], part) for index in own]
        found, rests = other_settings(texts, aged, len(ovens) > 1)
        for place, index in enumerate(own if found else ()):
            cell = address[index : index + 1]
            added = {name: made_cells([values[place]], cell) for name, values in found.items()}
            settings = heads[index].settings | added
            heads[index] = replace(heads[index], settings=settings, **{part: rests[place]})
    return heads


def _times_across(
    block: Block,
    columns: list[Column],
    heads: list[Head],
    numeric: list[int],
    has_clock: bool,
    options: ReadOptions,
) -> dict[int, Head]:
    """The columns whose headings are times, each with that time among its settings."""
    main = block.header.main
    if main is None:
        return {}
    timed = {index: heads[index] for index in numeric if TIME in heads[index].settings}
    bare = {}
    for index in set(numeric) - set(timed):
        cell = main[index : index + 1]
        if text := time_in_heading(cell.text[0]):
            bare[index] = made_cells([text], cell.address)
        elif cell.numeric[0] and (not cell.unit[0] or _is_level(cell, columns, options)):
            bare[index] = cell
    at = np.array([bare[index].number[0] for index in sorted(bare)])
    if not has_clock and any(cell.unit[0] for cell in bare.values()):
        at = np.unique(at)  # 1W and 1M are different times
    if len(timed) >= 2 or (timed and not has_clock):
        bare = {i: cell for i, cell in bare.items() if cell.number[0] == 0 or cell.unit[0]}
    elif not (options.layout == ROW_PER_UNIT or _are_times(at, columns, has_clock, options)):
        return {}
    timed |= {i: Head(heads[i].settings | {TIME: cell}, "") for i, cell in bare.items()}
    for index in set(numeric) - set(timed) if timed else ():
        if columns[index].heading.mentions(vocabulary.BASELINE) and not is_key(columns[index]):
            timed[index] = Head({TIME: made_cells(["0"], main.address[index : index + 1])}, "")
    return dict(sorted(timed.items()))


def _is_level(cell: Cells, columns: list[Column], options: ReadOptions) -> bool:
    """A heading such as "10%" over rows of ovens or units, in a table that has no times."""
    timeless = options.cells_hold == TIMES or not any(column.is_clock for column in columns)
    return timeless and is_key(columns[0]) and cell.unit[0] not in TEMPERATURE_UNITS


def _are_times(at: np.ndarray, columns: list[Column], clock: bool, options: ReadOptions) -> bool:
    """Whether bare numbers along the top are times, or name what is in the columns."""
    if len(at) < (2 if clock else 1) or len(set(at)) < len(at):
        return False
    side = columns[0]
    counted = side.cells.number[side.cells.numeric]
    side_counts = len(counted) > 1 and counted[0] > 0 and bool((np.diff(counted) == 1).all())
    top_counts = len(at) > 1 and at[0] > 0 and bool((np.diff(at) == 1).all())
    if not clock and (is_key(side) or not side.is_numeric):
        return True
    if clock and not side.heading.time:
        return False
    if side_counts != top_counts:
        return side_counts and (not clock or at[0] == 0)
    if clock:
        return False
    if 0 in at or 0 in counted or len(set(counted)) < len(counted):
        return 0 in at and 0 not in counted
    if options.layout == REPLICATES:
        return False
    raise QuestionError(
        "Both the first row and the first column could be the times. Choose row-per-unit if the "
        "times run along the top, or column-per-unit if they run down the side (--layout).",
        "layout",
        (ROW_PER_UNIT, COLUMN_PER_UNIT),
    )


def _family(block: Block, columns: list[Column], heads: list[Head], rest: list[int]) -> list[int]:
    """The columns that share a property with others, each for another unit, replicate or oven."""
    copies = Counter(columns[index].name for index in rest)
    # A, B, C name specimens, where t and y name quantities.
    letters = [name for name in block.header.names if len(name) == 1]
    if {"a", "b"} - {name.lower() for name in letters}:
        letters = [name for name in letters if name in "0123456789IVX"]
    families: dict[str, list[int]] = {}
    stem = None
    for index in rest:
        name, head = block.header.names[index], heads[index]
        if name or head.settings:
            stem = None if len(name) == 1 and name not in letters else stem_of(head.name)
            spreads = index + 1 in rest and not block.header.names[index + 1]
            if stem is None and (head.settings or copies[name] > 1 or spreads):
                unaged = label_of(name).settings.get(TEMPERATURE) == UNAGED
                stem = "" if unaged else heading_of(head.name).label
        elif not index or index - 1 not in rest:
            stem = "" if index else None
        if stem is not None:
            families.setdefault(stem, []).append(index)
    families = {
        stem: own
        for stem, own in families.items()
        if block.beside or (len(own) > 1 and _alike([heads[index] for index in own]))
    }
    members = {index for own in families.values() for index in own}
    if any(columns[i].heading.mentions(vocabulary.RESPONSE) for i in set(rest) - members):
        return []
    return sorted(members)


def _alike(heads: list[Head]) -> bool:
    """Whether the names run in a series: S1 and S2 do, CO2 and H2O or M100 and M300 do not."""
    names = [head.name for head in heads if head.name and not head.settings]
    words = {word for name in names for word in heading_of(re.sub(r"\d+", " ", name)).words}
    if len(set(names)) < 2 or any(each.among(tuple(words)) for each in vocabulary.NAMING):
        return True
    shapes = {re.sub(r"\d+|\b[A-Za-z]\b|\b[IVX]+\b", "#", name) for name in names}
    if len(names) > 3:
        return len(shapes) <= len(names) / 2 or all(name[-1].isdigit() for name in names)
    numbers = [int(found[-1]) for name in names if (found := re.findall(r"\d{1,9}", name))]
    bare = all(name.isdecimal() for name in names)
    return len(shapes) == 1 and bool(bare or (np.diff(numbers) == 1).all())


def _with_bare_temperatures(
    block: Block, heads: list[Head], family: list[int], clocks: list[int], options: ReadOptions
) -> list[Head]:
    """Headings such as 50, 60, 70 or conc_50, conc_60 may be ovens, or the names of units."""
    main, named = block.header.main, [heading_of(name) for name in block.header.names]
    if main is None or heads[family[0]].settings or options.block_stress:
        return heads
    if any(each.temperature and not each.time for i, each in enumerate(named) if i not in family):
        return heads
    labelled = any(TEMPERATURE in label_of(text).settings for text in (*block.titles, block.sheet))
    said = [*map(heading_of, block.header.caption), named[0]]
    unit = next((each.unit for each in said if each.unit in TEMPERATURE_UNITS), "")
    bare = bool(main.numeric[family].all())
    at, names = main.number[family], [""] * len(family)
    if not bare:
        if labelled:
            return heads
        if (
            not clocks
            or (found := _numbers_in_names(block, heads, family, clocks[0], options)) is None
        ):
            return heads
        at, names = found
    if not (bare and any(each.temperature for each in said)):
        if not _like_ovens(at) or options.layout == COLUMN_PER_UNIT:
            return heads
        if not options.temperature_unit:
            shown = main.text[family] if bare else [heads[i].name or heads[i].over for i in family]
            raise QuestionError(
                f"The headings {listed(shown)} may {'be' if bare else 'hold'} temperatures. If so, "
                "give their unit (--temperature-unit). If they name units, choose column-per-unit "
                "(--layout).",
                "temperature_unit",
                TEMPERATURE_UNITS,
            )
    heads = list(heads)
    for index, value, name in zip(family, at, names, strict=True):
        cell = main[index : index + 1]
        cell = cell if bare else made_cells([f"{value:g}"], cell.address)
        heads[index] = Head({TEMPERATURE: replace(cell, unit=np.array([unit], dtype=object))}, name)
    return heads


def _like_ovens(at: np.ndarray) -> bool:
    return len(set(at)) > 1 and np.diff(np.unique(at)).min() >= 5 and at.max() <= 700


def _numbers_in_names(
    block: Block, heads: list[Head], family: list[int], clock: int, options: ReadOptions
) -> tuple[np.ndarray, list[str]] | None:
    """A number in each heading by which the readings change faster, and the headings less it."""
    texts = [f"{heads[index].over} {heads[index].name}".strip() for index in family]
    found = [list(re.finditer(r"\d{1,9}", text)) for text in texts]
    column, row = np.nonzero((block.body.numeric[:, family] & block.body.numeric[:, [clock]]).T)
    if len(set(column)) < len(family):
        return None
    time, values = block.body.number[row, clock], block.body.number[:, family][row, column]
    change = np.abs(evidence.courses(column, column, time, values).change)
    last = np.zeros(len(family))
    np.maximum.at(last, column, time)
    rate = change / np.where(last > 0, last, 1)
    for marks in zip(*found, strict=False):
        at = np.array([float(mark[0]) for mark in marks])
        if not _like_ovens(at):
            continue
        level = evidence.coded_numbers(at)
        rates = np.bincount(level, rate) / np.bincount(level)
        ordered = (np.diff(rates) > 0).all() and (len(rates) > 3 or (at % 5 == 0).mean() > 0.6)
        faster = rates[-1] > 1.5 * rates[0] and (
            ordered or ((at % 5 == 0).all() and len(rates) > 2 and rates[-1] == rates.max())
        )
        named = any(
            heading_of(re.sub(r"\d+", " ", texts[0])).mentions(w) for w in vocabulary.NAMING
        )
        if named and len(found[0]) == 1:  # "Unit 10, Unit 20" are seldom ovens
            faster = faster and (np.diff(rates) > 0).all() and len(rates) > 2 and at.min() >= 25
        if (faster and at.max() >= 35) or (
            options.temperature_unit and not named and (at % 5 == 0).all()
        ):
            rests = [t[: m.start()] + t[m.end() :] for t, m in zip(texts, marks, strict=True)]
            return at, [rest.strip(" _.-") for rest in rests]
    return None
