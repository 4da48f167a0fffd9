"""One plain table that may have a million rows, such as a logger writes.

Its first rows are read as any table is, for the headings and the decimal mark. The rest follow
them, and only the columns that are asked for are parsed.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import cast

import numpy as np

from addt_core.arrays import Floats, Ints
from addt_core.data.files.formats import grids_of
from addt_core.data.files.grid import Grid, Source, Value, written
from addt_core.data.notes import Notebook, listed
from addt_core.data.options import ReadOptions
from addt_core.data.readings.measures import numbers_in
from addt_core.data.tables.blocks import blocks_of
from addt_core.data.tables.columns import Column
from addt_core.data.text.cells import cells_of, coded, place_of
from addt_core.data.text.headings import heading_of
from addt_core.data.text.values import Sort, parse
from addt_core.errors import DataError

_FIRST_ROWS = 400

Converter = Callable[[Floats, str], Floats]


@dataclass(frozen=True, eq=False)
class LongTable:
    """`columns` hold the first rows alone. `rows` are all the filled ones, counted from 1."""

    columns: list[Column]
    rows: Ints
    grid: Grid

    def texts(self, column: Column) -> tuple[list[str], Ints]:
        """The texts that the column's cells share, and each row's index among them."""
        values, code = self._values(column)
        return cast(list[str], values if self.grid.delimiter else list(map(written, values))), code

    def numbers(self, column: Column, convert: Converter) -> Floats:
        """NaN where a cell has no number. `convert` is given the numbers that are written with a
        unit, other than the column's, and that unit."""
        first = column.cells[column.cells.sort == Sort.NUMBER]
        settled = numbers_in(column, first, _notebook())
        comma = not np.allclose([parse(text).by_point for text in first.text], settled, atol=0)
        values, code = self._values(column)
        numbers = np.fromiter(map(_with_comma if comma else _plain, values), float, len(values))
        rest = np.flatnonzero(~np.isfinite(numbers))
        parsed = [parse(values[index]) for index in rest.tolist()]
        for index, (sort, by_point, by_comma, _) in zip(rest.tolist(), parsed, strict=True):
            usual, other = (by_comma, by_point) if comma else (by_point, by_comma)
            numbers[index] = (usual if usual == usual else other) if sort == Sort.NUMBER else np.nan
        units, unit_of = coded(np.array([each.unit for each in parsed], dtype=object))
        for index, unit in enumerate(units):
            if unit and unit != column.heading.unit:
                own = rest[unit_of == index]
                numbers[own] = convert(numbers[own], unit)
        return numbers[code]

    def _values(self, column: Column) -> tuple[list[Value], Ints]:
        across = self.grid.column_numbers.searchsorted(place_of(column.cells.address[0])[2])
        codes = self.grid.codes[-len(self.rows) :, across]
        used = np.zeros(len(self.grid.values), dtype=bool)
        used[codes] = True
        values = list(map(self.grid.values.__getitem__, np.flatnonzero(used).tolist()))
        return values, (np.cumsum(used) - 1)[codes]


def long_table(source: Source, options: ReadOptions, notes: Notebook) -> LongTable | None:
    """The first table of the first sheet that has one, or of the sheet that `options` names."""
    grids = [grid for grid in grids_of(source, 0) if grid.codes.size and not grid.hidden]
    for grid in sorted(grids, key=lambda grid: grid.sheet not in (options.sheet or ())):
        used, codes = np.unique(np.append(0, grid.codes[:_FIRST_ROWS]), return_inverse=True)
        top = replace(
            grid,
            values=[grid.values[code] for code in used],
            codes=codes[1:].reshape(-1, grid.codes.shape[1]).astype(np.int32),
            row_numbers=grid.row_numbers[:_FIRST_ROWS],
        )
        if not (blocks := blocks_of(cells_of(top, 0, options.decimal), top, None, _notebook())):
            continue
        header, body = blocks[0].header, blocks[0].body
        if len(blocks[0].overflow):
            raise DataError(
                f"{_notebook().where(blocks[0].overflow)}: there are more cells than headings. "
                "Separate the columns with semicolons if the numbers have decimal commas."
            )
        if len(grids) > 1:
            others = listed(other.sheet for other in grids if other is not grid)
            notes.add("sheets", f"Only {grid.sheet!r} is read from {source.name}, not {others}.")
        columns = [
            Column(name or f"column {place_of(body.address[0, i])[2]}", body[:, i], bool(name))
            for i, name in enumerate(header.names)
            if body[:, i].filled.any() or heading_of(name).temperature
        ]
        rows = grid.row_numbers
        return LongTable(columns, rows[rows >= body.row[0, 0]], grid)
    return None


def _notebook() -> Notebook:
    notes = Notebook()
    notes.places = [""]
    return notes


def _plain(value: Value) -> float:
    try:
        return float(value)  # type: ignore[arg-type]
    except (TypeError, ValueError):
        return np.nan


def _with_comma(value: Value) -> float:
    if isinstance(value, str):
        return np.nan if "." in value else _plain(value.replace(",", "."))
    return _plain(value)
