"""A named column of cells, and what its heading and its contents suggest."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from addt_core.arrays import Ints
from addt_core.data.notes import Notebook, listed
from addt_core.data.tables.conditions import ROOM
from addt_core.data.text import vocabulary
from addt_core.data.text.cells import Cells, coded, place_of
from addt_core.data.text.dates import from_serial
from addt_core.data.text.headings import PLAINLY, ColumnHeading, heading_of
from addt_core.data.text.values import Sort
from addt_core.data.text.vocabulary import fold
from addt_core.data.units import TEMPERATURE_UNITS, TIME_UNITS
from addt_core.errors import OptionError


@dataclass(frozen=True, eq=False)
class Column:
    """`named` is False where the file has no heading. `role` is set where the layout fixes it.

    `label` stands in for the heading where another column names the property.
    """

    name: str
    cells: Cells
    named: bool = True
    role: str = ""
    label: str = ""

    @cached_property
    def heading(self) -> ColumnHeading:
        """With the unit that its cells carry, if the heading has none."""
        heading = heading_of(self.label or (self.name if self.named else ""))
        if heading.unit is None:
            units = self.cells.unit[:2000][self.cells.numeric[:2000]]
            if 2 * np.count_nonzero(units) > len(units):
                return replace(heading, unit=next(filter(None, units)))
        return heading

    @cached_property
    def is_numeric(self) -> bool:
        """Whether it is mostly numbers, apart from words such as "RT" and "broke"."""
        numbers = self.cells.numeric.sum()
        return bool(numbers and numbers >= 0.4 * (self.cells.sort > Sort.MISSING).sum())

    @cached_property
    def is_dates(self) -> bool:
        if self.is_numeric and self.heading.mentions(vocabulary.DATE) and not self.heading.unit:
            return not np.isnan(from_serial(self.cells.number[self.cells.numeric])).any()
        dates = (self.cells.sort == Sort.DATE).sum()
        return bool(dates and 2 * dates >= (self.cells.sort > Sort.MISSING).sum())

    @property
    def holds_readings(self) -> bool:
        return self.is_numeric or self.cells.sort.max() == Sort.MISSING

    @property
    def may_be_temperature(self) -> bool:
        """Whether its heading is only "T", "K" or "Oven", which need not mean a temperature."""
        oven = len(self.heading.words) == 1 and self.heading.mentions(vocabulary.OVEN)
        oven = oven and bool((self.cells.number >= 30).any())
        return self.heading.unit is None and (oven or self.name in ("T", "K", "C", "F"))

    @property
    def is_of_the_room(self) -> bool:
        """Whether it is the temperature at which specimens were tested, and not aged."""
        if not self.heading.temperature or not self.heading.mentions(vocabulary.MEASURING):
            return False
        numbers = self.cells.number[self.cells.numeric]
        mild = len(numbers) and ROOM[0] <= numbers.min() and numbers.max() <= ROOM[1]
        return bool(mild and np.ptp(numbers) < 5)

    @property
    def is_clock(self) -> bool:
        return self.is_dates or (self.is_numeric and self.heading.time > 0)

    @cached_property
    def codes(self) -> Ints:
        """Equal for equal cells: numbers by their value, and words whatever their case."""
        if self.cells.numeric.all() and not self.heading.mentions(vocabulary.SPECIMEN):
            return np.unique(self.cells.number, return_inverse=True)[1]
        texts, code = coded(self.cells.text)
        return coded(np.array([fold(text) for text in texts], dtype=object))[1][code]

    @property
    def levels(self) -> int:
        return int(self.codes.max(initial=-1)) + 1

    def take(self, rows: np.ndarray) -> "Column":
        return replace(self, cells=self.cells[rows])


def is_key(column: Column) -> bool:
    """Whether the heading says that it describes readings, and does not hold them."""
    heading = column.heading
    if PLAINLY in (heading.time, heading.temperature, heading.humidity):
        return not re.search(r"\d", column.name) or heading.unit in (
            *TIME_UNITS,
            *TEMPERATURE_UNITS,
        )
    if re.search(r"\d|[ _][A-Z]$", column.name):
        return False
    flags = (vocabulary.CENSORING, vocabulary.STATUS)
    named = (*vocabulary.NAMING, vocabulary.GROUP, vocabulary.OVEN, *flags)
    if heading.mentions(vocabulary.OTHER_STRESS):
        return 2 * column.levels <= len(column.cells)
    return any(map(heading.mentions, named)) and not heading.mentions(vocabulary.RESPONSE)


def is_name(column: Column) -> bool:
    """Whether the heading says that it names or counts things, and its values agree."""
    heading, numbers = column.heading, column.cells.number[column.cells.numeric]
    kinds = (*vocabulary.NAMING, vocabulary.GROUP, vocabulary.STATUS)
    named = any(map(heading.mentions, kinds))
    whole = bool((numbers == np.round(numbers)).all())
    only = all(any(word in words for words in vocabulary.NAMING) for word in heading.words)
    measured = heading.unit is not None or heading.mentions(vocabulary.RESPONSE)
    ends_so = named and any(heading.words[-1] in words for words in kinds)
    return named and not measured and (only or (whole and (ends_so or is_count(column))))


def is_count(column: Column) -> bool:
    """Whether it runs through a few whole numbers, or numbers the rows."""
    numbers = np.unique(column.cells.number[column.cells.numeric])
    in_steps = (
        len(numbers) and (numbers == np.round(numbers)).all() and (np.diff(numbers) == 1).all()
    )
    return bool(in_steps and (numbers[0] in (0, 1) or 4 * len(numbers) <= len(column.cells)))


def filled_down(column: Column, notes: Notebook) -> Column:
    """A setting that is merged over its rows, or written once, holds until the next."""
    cells = column.cells
    filled = cells.filled
    if 4 * (~filled).sum() < len(filled):
        return column
    flag = column.heading.mentions(vocabulary.CENSORING) or column.heading.mentions(
        vocabulary.STATUS
    )
    first = place_of(cells.address[0])[2] == 1 and filled[0]
    if flag or not (is_key(column) or first):
        return column
    above = np.maximum.accumulate(np.where(filled, np.arange(len(filled)), 0))
    gaps = ~filled & filled[above]
    runs = filled[1:] & filled[:-1] & (cells.text[1:] == cells.text[:-1])
    if not gaps.any() or (runs & (cells.numeric[1:] | ~column.is_numeric)).any():
        return column
    notes.about(
        "filled-down",
        cells.address[gaps & ~cells.errors[above]],
        f"{column.name} is taken from the row above.",
    )
    # A spreadsheet's error is a fault of every row under it, which is put right in its own cell.
    address = np.where(cells.errors[above], cells.address[above], cells.address)
    return replace(column, cells=replace(cells[above], address=address))


def find_column(columns: Sequence[Column], wanted: str) -> Column | None:
    """By its heading, written exactly or loosely, or else by its number in the file."""
    loose, heading = fold(wanted), heading_of(wanted)
    number = re.fullmatch(r"(?:column ?)?([0-9]{1,7})", loose)
    tests = (
        lambda column: column.name == wanted,
        lambda column: fold(column.name) == loose,
        lambda column: heading.words and heading_of(column.name) == heading,
        lambda column: not heading.unit and heading.words and column.heading.words == heading.words,
        lambda column: number and place_of(column.cells.address[0])[2] == int(number[1]),
    )
    for test in tests:
        found = [column for column in columns if test(column)]
        if len(found) == 1:
            return found[0]
    return None


def chosen_column(columns: Sequence[Column], wanted: str, keyword: str) -> Column:
    if found := find_column(columns, wanted):
        return found
    raise OptionError(
        f"There is no column {wanted!r}. Choose one of {listed((c.name for c in columns), 30)} "
        f"(--{keyword.replace('_', '-')})."
    )
