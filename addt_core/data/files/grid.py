"""A file's cells exactly as it holds them, before any is given a meaning."""

from array import array
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from itertools import count, islice

import numpy as np
from numpy.typing import NDArray

from addt_core.data import limits
from addt_core.data.edits import Correction
from addt_core.errors import DataError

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


@dataclass(frozen=True, eq=False)
class Grid:
    """One sheet, or a text file. `codes[row - 1, column - 1]` indexes the shared `values`.

    Code 0 is the empty cell. `delimiter` is what separated a text file's cells, and `lengths` how
    many each line had. `headed` says that the format makes row 1 the headings, as in a data frame.
    """

    source: int
    sheet: str
    values: Sequence[Value]
    codes: NDArray[np.int32]
    delimiter: str = ""
    lengths: NDArray[np.int32] = field(default_factory=lambda: np.zeros(0, np.int32))
    headed: bool = False
    hidden: bool = False

    @property
    def shape(self) -> tuple[int, int]:
        return self.codes.shape[0], self.codes.shape[1]

    def text(self, row: int, column: int) -> str:
        """The cell at a row and column that count from 1. Empty beyond the edge."""
        inside = 0 < row <= self.shape[0] and 0 < column <= self.shape[1]
        return written(self.values[self.codes[row - 1, column - 1]]) if inside else ""

    def rows(self, start: int = 0, stop: int | None = None) -> list[list[str]]:
        """A slice of the rows as text; the first is the file's row `start + 1`."""
        return [[written(self.values[code]) for code in row] for row in self.codes[start:stop]]

    def corrected(self, corrections: Iterable[Correction]) -> "Grid":
        """A copy with those of the corrections that fall on this grid."""
        own = [c for c in corrections if (c.cell.source, c.cell.sheet) == (self.source, self.sheet)]
        if not own:
            return self
        values, codes = list(self.values), self.codes.copy()
        for correction in own:
            row, column = correction.cell.row, correction.cell.column
            if not (0 < row <= self.shape[0] and 0 < column <= self.shape[1]):
                raise DataError(
                    f"A correction is for row {row}, column {column}, which is outside the file. "
                    "Undo that correction."
                )
            codes[row - 1, column - 1] = len(values)
            values.append(correction.text)
        return replace(self, values=values, codes=codes)


def grid_of(rows: Iterable[Sequence[Value]], name: str, source: int, sheet: str = "") -> Grid:
    """A grid from rows of any lengths, without the empty rows and columns at its far edges."""
    values: list[Value] = [""]
    code_of: defaultdict[Value, int] = defaultdict(count(1).__next__, {"": 0})
    flat, lengths, most = array("i"), array("i"), limits.CELLS.most
    for row in rows:
        flat.extend(map(code_of.__getitem__, row))
        lengths.append(len(row))
        if len(code_of) > _REMEMBERED:
            values += islice(code_of, 1, None)
            code_of.clear()
            code_of[""] = 0
        if len(flat) > most:
            limits.CELLS.check(len(flat), f"{name} holds")
    length = np.array(lengths, dtype=np.int32)
    codes = _rectangle(np.frombuffer(flat, dtype=np.int32), length, name)
    return Grid(source, sheet, [*values, *islice(code_of, 1, None)], codes, lengths=length)


def _rectangle(code: NDArray[np.int32], length: NDArray[np.int32], name: str) -> NDArray[np.int32]:
    if len(code) and (length == length[0]).all():
        codes = code.reshape(len(length), -1)
        if codes[-1].any() and codes[:, -1].any():
            return codes
    filled = code != 0
    in_row = np.repeat(np.arange(len(length), dtype=np.int32), length)[filled]
    in_column = np.flatnonzero(filled) - (np.cumsum(length) - length)[in_row]
    height, width = int(in_row.max(initial=-1)) + 1, int(in_column.max(initial=-1)) + 1
    limits.CELLS.check(height * width, f"{name} spans")
    codes = np.zeros((height, width), dtype=np.int32)
    codes[in_row, in_column] = code[filled]
    return codes
