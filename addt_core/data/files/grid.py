"""A file's cells exactly as it holds them, before any is given a meaning."""

from array import array
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from itertools import chain, count, islice
from typing import Any

import numpy as np
from numpy.typing import NDArray

from addt_core.arrays import Ints
from addt_core.data import limits
from addt_core.data.edits import Correction
from addt_core.errors import DataError

MOST_ROWS, MOST_COLUMNS = 1 << 26, 1 << 22  # which a cell's address can hold
_AT_ONCE = 200  # rows
_REMEMBERED = 20_000  # a larger table of values outgrows the cache, and time outgrows the rows


@dataclass(frozen=True)
class Source:
    """An uploaded file, or pasted text, as its original bytes."""

    name: str
    data: bytes


@dataclass(frozen=True)
class Percent:
    """A number that a workbook shows as a percentage: 85 for the stored 0.85."""

    number: float


Value = str | float | Percent


def written(value: Value) -> str:
    """A cell as text."""
    if isinstance(value, str):
        return value
    return f"{value.number:.15g}%" if isinstance(value, Percent) else f"{value:.15g}"


def _nothing() -> NDArray[np.int32]:
    return np.zeros(0, np.int32)


@dataclass(frozen=True, eq=False)
class Grid:
    """One sheet, or a text file. `codes` index the shared `values`; code 0 is the empty cell.

    Only rows and columns with an entry are kept, under their `row_numbers` and `column_numbers`.
    `delimiter` is what separated a text file's cells, `lengths` how many each line had, and
    `encoding` its code page. `headed` says that row 1 is the headings, as in a data frame.
    """

    source: int
    sheet: str
    values: Sequence[Value]
    codes: NDArray[np.int32]
    row_numbers: Ints
    column_numbers: Ints
    delimiter: str = ""
    lengths: NDArray[np.int32] = field(default_factory=_nothing)
    encoding: str = ""
    headed: bool = False
    hidden: bool = False

    @property
    def shape(self) -> tuple[int, int]:
        """The last row and column that have an entry."""
        if not self.codes.size:
            return 0, 0
        return int(self.row_numbers[-1]), int(self.column_numbers[-1])

    def text(self, row: int, column: int) -> str:
        """The cell at a row and column that count from 1. Empty beyond the edge."""
        if not (0 < row <= self.shape[0] and 0 < column <= self.shape[1]):
            return ""
        at = self.row_numbers.searchsorted(row), self.column_numbers.searchsorted(column)
        kept = self.row_numbers[at[0]] == row and self.column_numbers[at[1]] == column
        return written(self.values[self.codes[at]]) if kept else ""

    def rows(self, start: int = 0, stop: int | None = None) -> list[list[str]]:
        """A slice of the rows as text; the first is the file's row `start + 1`."""
        rows, columns = (range(1, size + 1) for size in self.shape)
        return [[self.text(row, column) for column in columns] for row in rows[start:stop]]

    def corrected(self, corrections: Iterable[Correction]) -> "Grid":
        """A copy with those of the corrections that fall on this grid."""
        own = [c for c in corrections if (c.cell.source, c.cell.sheet) == (self.source, self.sheet)]
        if not own:
            return self
        for cell in (correction.cell for correction in own):
            if not (0 < cell.row <= self.shape[0] and 0 < cell.column <= self.shape[1]):
                raise DataError(
                    f"A correction is for row {cell.row}, column {cell.column}, which is outside "
                    "the file. Undo that correction."
                )
        rows = np.union1d(self.row_numbers, [each.cell.row for each in own])
        columns = np.union1d(self.column_numbers, [each.cell.column for each in own])
        limits.CELLS.check(len(rows) * len(columns), "With its corrections the file spans")
        values, codes = list(self.values), np.zeros((len(rows), len(columns)), np.int32)
        kept = np.ix_(
            rows.searchsorted(self.row_numbers), columns.searchsorted(self.column_numbers)
        )
        codes[kept] = self.codes
        for each in own:
            at = rows.searchsorted(each.cell.row), columns.searchsorted(each.cell.column)
            codes[at] = len(values)
            values.append(each.text)
        return replace(self, values=values, codes=codes, row_numbers=rows, column_numbers=columns)


def grid_of(rows: Iterable[Sequence[Value]], name: str, source: int, sheet: str = "") -> Grid:
    """A grid from rows of any lengths."""
    values: list[Value] = [""]
    code_of: defaultdict[Value, int] = defaultdict(count(1).__next__, {"": 0})
    flat, lengths, most = array("i"), array("i"), limits.CELLS.most
    remaining = iter(rows)
    while batch := list(islice(remaining, _AT_ONCE)):
        flat.fromlist(list(map(code_of.__getitem__, chain.from_iterable(batch))))
        lengths.fromlist(list(map(len, batch)))
        if len(code_of) > _REMEMBERED:
            values += islice(code_of, 1, None)
            code_of.clear()
            code_of[""] = 0
        if len(flat) > most:
            limits.CELLS.check(len(flat), f"{name} holds")
    length, code = np.array(lengths, dtype=np.int32), np.frombuffer(flat, dtype=np.int32)
    values += islice(code_of, 1, None)
    if len(code) and (length == length[0]).all():
        codes = code.reshape(len(length), -1)
        if codes.any(axis=0).all() and codes.any(axis=1).all():
            down, across = (np.arange(1, size + 1) for size in codes.shape)
            return Grid(source, sheet, values, codes, down, across, lengths=length)
    in_row = np.repeat(np.arange(len(length), dtype=np.int32), length)[code != 0]
    in_column = np.flatnonzero(code) - (np.cumsum(length) - length)[in_row]
    packed = _packed(code[code != 0], in_row + 1, in_column + 1, name)
    return Grid(source, sheet, values, *packed, lengths=length)


def sparse_grid(
    entries: Iterable[tuple[int, int, Value]], name: str, source: int, sheet: str
) -> Grid:
    """A grid from each filled cell's row, column and value. A lone space is no entry."""
    code_of: defaultdict[Value, int] = defaultdict(count(1).__next__, {"": 0})
    flat, most = array("q"), 3 * limits.CELLS.most
    for row, column, value in entries:
        if not isinstance(value, str) or value.strip():
            flat.extend((code_of[value], row, column))
            if len(flat) > most:
                limits.CELLS.check(len(flat), f"{name} holds")
    code, rows, columns = np.frombuffer(flat, dtype=np.int64).reshape(-1, 3).T
    return Grid(source, sheet, list(code_of), *_packed(code, rows, columns, name))


def _packed(code: Any, row: Any, column: Any, name: str) -> tuple[NDArray[np.int32], Ints, Ints]:
    rows, down = np.unique(row, return_inverse=True)
    columns, across = np.unique(column, return_inverse=True)
    limits.CELLS.check(len(rows) * len(columns), f"{name} spans")
    if len(code) and not (
        0 < rows[0] <= rows[-1] < MOST_ROWS and 0 < columns[0] <= columns[-1] < MOST_COLUMNS
    ):
        raise DataError(
            f"{name} has an entry as far as row {rows[-1]:,} or column {columns[-1]:,}. Remove "
            "what lies outside the table."
        )
    codes = np.zeros((len(rows), len(columns)), dtype=np.int32)
    codes[down, across] = code
    return codes, rows.astype(np.int64), columns.astype(np.int64)
