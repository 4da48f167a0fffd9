"""Cells with their meaning worked out, as arrays that can be sliced into rows and columns."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, fields
from typing import Any

import numpy as np
from numpy.typing import NDArray

from addt_core.arrays import Bools, Floats, Ints
from addt_core.data.files.grid import Grid, Value, written
from addt_core.data.text.values import ERROR, Sort, parse, tidied

Texts = NDArray[np.object_]

# How a number's marks were read. A DOUBTFUL one, such as 1,234, could go either way.
PLAIN, GROUPED, ODD_MARK, DOUBTFUL = range(4)

_ROW_SHIFT, _GRID_SHIFT = 22, 48
_PLAIN_DECIMAL = re.compile(r"-?[0-9]{1,15}\.(?:[0-9]{1,2}|[0-9]{4,})")
_PARSED = np.dtype([("sort", np.int8), ("by_point", float), ("by_comma", float), ("unit", object)])


def address_of(grid: Any, row: Any, column: Any) -> Any:
    """One integer for a cell's grid, row and column, which sorts in reading order."""
    return (grid << _GRID_SHIFT) + (row << _ROW_SHIFT) + column


def place_of(address: Any) -> tuple[Any, Any, Any]:
    """The grid, row and column of an address, or of an array of them."""
    row = (address & (1 << _GRID_SHIFT) - 1) >> _ROW_SHIFT
    return address >> _GRID_SHIFT, row, address & (1 << _ROW_SHIFT) - 1


@dataclass(frozen=True, eq=False)
class Cells:
    """Arrays of one shape. `unit` is a symbol written after the number, as in "85 °C"."""

    text: Texts
    sort: NDArray[np.int8]
    number: Floats
    unit: Texts
    marks: NDArray[np.int8]
    address: Ints

    def __getitem__(self, index: Any) -> "Cells":
        return Cells(*(getattr(self, each.name)[index] for each in fields(self)))

    def __len__(self) -> int:
        return len(self.sort)

    @property
    def filled(self) -> Bools:
        return self.sort != Sort.EMPTY

    @property
    def numeric(self) -> Bools:
        return self.sort >= Sort.NUMBER

    @property
    def valued(self) -> Bools:
        """Numbers and dates."""
        return self.sort >= Sort.DATE

    @property
    def worded(self) -> Bools:
        return (self.sort == Sort.TEXT) | (self.sort == Sort.MISTYPED)

    @property
    def errors(self) -> Bools:
        """A spreadsheet's, such as #REF!."""
        found = np.asarray(self.sort == Sort.MISSING)
        found[found] = [bool(ERROR.fullmatch(text)) for text in self.text[found]]
        return found

    @property
    def row(self) -> Ints:
        return place_of(self.address)[1]


def mistyped_hint(cells: Cells) -> str:
    """For a refusal: a sentence on the last cell that was meant as a number, if there is one."""
    found = cells.text[cells.sort == Sort.MISTYPED]
    if not len(found):
        return ""
    return f" A cell such as {found[-1]!r} is not a number: write one reading alone in each."


def joined(parts: Sequence[Cells]) -> Cells:
    if len(parts) == 1:
        return parts[0]
    names = (each.name for each in fields(Cells))
    return Cells(*(np.concatenate([getattr(part, name) for part in parts]) for name in names))


def made_cells(texts: Sequence[str], address: Ints) -> Cells:
    """Cells for text that the reader took from a label. Its decimal mark is a point."""
    parsed = [parse(text) for text in texts]
    return Cells(
        np.array(texts, dtype=object),
        np.array([each.sort for each in parsed], dtype=np.int8),
        np.array([each.by_point for each in parsed]),
        np.array([each.unit for each in parsed], dtype=object),
        np.zeros(len(texts), dtype=np.int8),
        address,
    )


def coded(texts: Texts) -> tuple[list[str], Ints]:
    """The distinct texts in order of appearance, and each one's index among them."""
    code_of = {text: code for code, text in enumerate(dict.fromkeys(texts))}
    if len(code_of) == 1:  # as the units written in a column's cells nearly always are
        return list(code_of), np.zeros(len(texts), np.int64)
    return list(code_of), np.fromiter(map(code_of.__getitem__, texts), np.int64, len(texts))


def cells_of(grid: Grid, index: int, decimal: str | None) -> Cells:
    """Every cell of the grid. A value that many cells share is parsed once."""
    text, parsed = _parsed(grid.values)
    codes = grid.codes
    sort = parsed["sort"][codes]
    number, marks = _numbers(grid, parsed["by_point"], parsed["by_comma"], decimal)
    sort[(sort >= Sort.NUMBER) & np.isnan(number)] = Sort.MISTYPED
    address = address_of(index, grid.row_numbers[:, None], grid.column_numbers)
    return Cells(text[codes], sort, number, parsed["unit"][codes], marks, address)


def _parsed(values: Sequence[Value]) -> tuple[Texts, NDArray[np.void]]:
    """Each value's text and meaning. Plain decimals are most of a large file, and go in bulk."""
    text = np.array(list(map(written, values)), dtype=object)
    parsed = np.zeros(len(text), _PARSED)
    parsed["sort"], parsed["unit"], parsed["by_comma"] = Sort.NUMBER, "", np.nan
    plain = np.fromiter(map(bool, map(_PLAIN_DECIMAL.fullmatch, text)), bool, len(text))
    plain &= np.fromiter(map(str.__instancecheck__, values), bool, len(text))
    parsed["by_point"][plain] = text[plain].astype(float)
    rest = np.flatnonzero(~plain)
    parsed[rest] = np.fromiter(
        (parse(values[index]) for index in rest.tolist()), _PARSED, len(rest)
    )
    text[rest] = list(map(tidied, text[rest]))
    return text, parsed


def _numbers(
    grid: Grid, by_point: Floats, by_comma: Floats, decimal: str | None
) -> tuple[Floats, NDArray[np.int8]]:
    """A cell that could go either way follows its column, or failing that the whole grid."""
    codes, marks = grid.codes, np.zeros(grid.codes.shape, dtype=np.int8)
    if decimal:
        return (by_point if decimal == "." else by_comma)[codes], marks
    only_point = (np.isnan(by_comma) & ~np.isnan(by_point))[codes]
    only_comma = (np.isnan(by_point) & ~np.isnan(by_comma))[codes]
    either = (np.abs(by_point - by_comma) > 0)[codes]
    points, commas = only_point.sum(axis=0), only_comma.sum(axis=0)
    lean = np.sign(points - commas)
    overall = int(points.any()) - int(commas.any())
    # Read as thousands, 1.234 is the larger; so the smaller reading shows which mark a cell has.
    has_point = (np.abs(by_point) < np.abs(by_comma))[codes]
    if not commas.any() and grid.delimiter != ";":
        all_points = has_point.any(axis=0) & ~(either & ~has_point).any(axis=0)
        if grid.delimiter == "\t":  # pasted cells such as 500 and 1.000 may be thousands
            all_points &= ~((by_point == by_comma) & (np.abs(by_point) >= 100))[codes].any(axis=0)
        lean = np.where(all_points, 1, lean)
        overall = overall or int(all_points.any())
    lean = np.where(lean == 0, overall, lean)
    number, with_comma = by_point[codes], only_comma | (either & (lean < 0))
    number[with_comma] = by_comma[codes[with_comma]]
    marks[either & (has_point == (lean < 0))] = GROUPED
    marks[np.where(lean < 0, only_point, only_comma)] = ODD_MARK
    marks[either & ((lean == 0) | ((points > 0) & (commas > 0) & (marks == GROUPED)))] = DOUBTFUL
    commas_as_decimals = either & ~has_point & (lean < 0)
    if (number[commas_as_decimals] % 1 == 0).all():  # nobody writes only 10,000 to three decimals
        marks[commas_as_decimals] = DOUBTFUL
    return number, marks
