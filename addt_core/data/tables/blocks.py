"""Finding the tables in a grid: their headings, their readings and the labels above them."""

import re
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise

import numpy as np

from addt_core.arrays import Bools, Ints
from addt_core.data.files.delimited import SPACES
from addt_core.data.files.grid import Grid
from addt_core.data.notes import Notebook
from addt_core.data.tables.header_rows import Header, header_of, heads_numbers, heads_times
from addt_core.data.text import vocabulary
from addt_core.data.text.cells import Cells, Texts, coded, place_of
from addt_core.data.text.headings import heading_of
from addt_core.data.text.labels import TEMPERATURE, UNAGED, label_of
from addt_core.data.text.spellings import temperature_unit
from addt_core.data.text.values import Sort
from addt_core.errors import OptionError


@dataclass(frozen=True, eq=False)
class Block:
    """`titles` are the lines above the headings, nearest first.

    `overflow` has the addresses of numbers past the end of the headings in a comma-separated file.
    `beside` says that the block is one of several that stand side by side. `ignored` are the
    columns that the user has emptied, and `name` is how the user refers to the block.
    """

    header: Header
    body: Cells
    titles: tuple[str, ...]
    overflow: Ints
    beside: bool = False
    ignored: tuple[int, ...] = ()
    source: int = 0
    sheet: str = ""
    name: str = ""


@dataclass(frozen=True, eq=False)
class _Rows:
    """What each row holds in the columns that are mostly numbers."""

    measured: Bools  # by column
    filled: Ints
    values: Ints
    words: Ints

    @cached_property
    def readings(self) -> Bools:
        return (self.values >= min(2, self.measured.sum())) & (self.values > self.words)

    @cached_property
    def headings(self) -> Bools:
        wordy = (2 * self.words >= self.measured.sum()) & (self.words > self.values)
        return wordy & (self.filled >= 2)


def blocks_of(cells: Cells, grid: Grid, header_row: int | None, notes: Notebook) -> list[Block]:
    """The grid's tables from top to bottom, or none if it has no two columns of numbers."""
    if header_row and header_row >= grid.shape[0]:
        raise OptionError(
            f"There are no readings under row {header_row}: the table ends at row {grid.shape[0]}. "
            "Choose another row for the headings (--header-row)."
        )
    if header_row is None and grid.headed:
        header_row = 1
    cells = _without_blank_lines(cells)
    rows = _profile(cells, header_row or 0)
    if rows is None:
        return []
    if header_row:
        first = int(np.searchsorted(cells[:, 0].row, header_row))
    else:
        first = _first_row(cells, rows, grid.delimiter == SPACES, header_row is None)
    blocks: list[Block] = []
    above = np.arange(first)
    for index, segment in enumerate(_segments(cells, rows, first)):
        while len(segment) and rows.filled[segment[0]] and _is_label(cells, rows, segment[0]):
            above, segment = np.append(above, segment[0]), segment[1:]
        prose = cells.worded[segment, 0].all() and not rows.readings[segment].any()
        if not rows.values[segment].any() or (blocks and prose and len(segment) < 4):
            above = np.append(above, segment)
            continue
        declared = None if index or header_row is None else header_row > 0
        header, used_above, used = header_of(
            cells[above[-3:]], cells[segment[:200]], rows.measured, declared, grid, notes
        )
        above = above[: len(above) - used_above]
        while used < len(segment) and _is_label(cells, rows, segment[used]):
            above, used = np.append(above, segment[used]), used + 1
        titles = tuple(_line(cells, row) for row in above[::-1][:60])
        notes.about("title", cells.address[above, 0], "above the table, and not read as readings.")
        if not header.rows and blocks:
            header = blocks[-1].header
        body = _body(cells, rows, segment[used:], notes)
        if len(body):
            blocks.append(Block(header, body, titles, _overflow(header, body, grid)))
        above = above[:0]
    notes.about("footnote", cells.address[above, 0], "under the table, and not read as readings.")
    blocks = [part for block in blocks for part in _side_by_side(block)]
    return [
        replace(block, source=grid.source, sheet=grid.sheet, name=_name(block, grid, len(blocks)))
        for block in blocks
    ]


def _name(block: Block, grid: Grid, blocks: int) -> str:
    """ "Oven A", or "file 2 row 14": words that stay right when a read-out is appended."""
    _, row, column = place_of(int(block.body.address[0, 0]))
    parts = [f"file {grid.source + 1}"] * (grid.source > 0) + [grid.sheet] * bool(grid.sheet)
    parts += [f"row {row}"] * (blocks > 1) + [f"column {column}"] * block.beside
    return " ".join(parts) or "table"


def _without_blank_lines(cells: Cells) -> Cells:
    """Also without rules drawn in dashes, and without empty columns."""
    filled = cells.filled
    kept = np.asarray(filled.any(axis=1))
    for row in np.flatnonzero(kept & ~cells.valued.any(axis=1)).tolist():
        kept[row] = not re.fullmatch(r"[-=_+*|:~ ]*", _line(cells, row))
    columns = filled[kept].any(axis=0)
    return cells if kept.all() and columns.all() else cells[np.ix_(kept, columns)]


def _line(cells: Cells, row: int) -> str:
    return " ".join(filter(None, cells.text[row]))


def _profile(cells: Cells, skipped: int) -> _Rows | None:
    if not cells.sort.size:
        return None
    valued, worded = cells.valued, cells.worded
    likely = (valued.sum(axis=1) >= 2) & (cells[:, 0].row > skipped)
    least = 2
    if not likely.any():  # such as one read-out of named units, or times written as 12:30
        likely = valued.any(axis=1) & worded.any(axis=1) & (cells[:, 0].row > skipped)
        least = 1
    if not likely.any() or likely.sum() + least < 3:
        return None
    numbers, words = valued[likely].sum(axis=0), worded[likely].sum(axis=0)
    measured = (numbers > words) & (numbers >= min(2, numbers.max()))
    measured &= numbers > 0.02 * min(numbers.max(), 200)
    if measured.sum() < least:
        measured = numbers >= np.sort(numbers)[-least]
    return _Rows(
        measured,
        cells.filled.sum(axis=1),
        valued[:, measured].sum(axis=1),
        worded[:, measured].sum(axis=1),
    )


def _first_row(cells: Cells, rows: _Rows, spaced: bool, headed: bool) -> int:
    """The headings over the first long run of readings, or failing that the run's first row."""
    readings = rows.readings
    if not readings.any():
        readings = rows.values == rows.values.max()
    full = readings & (2 * rows.values >= np.median(rows.values[readings]))
    headings = rows.headings & headed
    if spaced:  # a sentence is split into as many cells as it has words
        headings &= rows.filled <= 3 * rows.filled[readings].max()
    run = np.cumsum(rows.headings | ((rows.values == 0) & (rows.filled > 2)))
    length = np.bincount(run, full)
    long = length >= min(max(3, min(length.max() / 10, 12)), length.max())
    start = int(np.argmax(full & long[run]))
    if headed and start and heads_times(cells[start - 1]) and not spaced:
        headings[start - 1] |= cells.worded[start - 1, rows.measured].any()
    candidates = np.flatnonzero(headings[:start])
    if headed and heads_numbers(cells[start : start + 200], rows.measured, named_above=False):
        candidates = candidates[candidates == start - 1]
        if not len(candidates) or not _names_a_role(cells.text[candidates[-1]]):
            return _first_copy(cells, start)
    if len(candidates):
        # A first row such as "RT, 0, broke" has more words than numbers, as headings do.
        timed = [row for row in candidates[-4:].tolist() if heads_times(cells[row])]
        worn = timed and rows.values[timed[-1] + 1 : start].all() and not spaced
        return _first_copy(cells, timed[-1] if worn else int(candidates[-1]))
    while start and rows.values[start - 1] and rows.filled[start - 1] >= rows.filled[start] - 1 > 1:
        start -= 1
    return start


def _names_a_role(texts: np.ndarray) -> bool:
    return any(heading.time and len(heading.words) <= 3 for heading in map(heading_of, texts))


def _first_copy(cells: Cells, row: int) -> int:
    """The same headings may stand over an earlier block that is too short to be noticed."""
    return int(np.argmax((cells.text[: row + 1] == cells.text[row]).all(axis=1)))


def _segments(cells: Cells, rows: _Rows, first: int) -> list[Ints]:
    """The rows from `first` on, cut wherever a label or new headings follow readings."""
    text, top = cells.text, cells[first]
    corner = int(np.argmax(top.filled))
    breaks = rows.headings & (rows.values == 0)
    for row in np.flatnonzero(breaks).tolist():
        breaks[row] = (text[row] == top.text)[top.filled].any() or any(
            heading_of(each).time for each in text[row]
        )
    if top.worded[corner] and heading_of(top.text[corner]).label:
        headed = rows.headings[first] or heads_numbers(cells[first : first + 200], rows.measured)
        breaks |= headed & (text[:, corner] == top.text[corner])
    if top.valued[1:].sum() >= 2 and heads_numbers(cells[first : first + 200], rows.measured):
        breaks |= (text[:, 1:] == top.text[1:]).all(axis=1)
    for row in np.flatnonzero(~rows.readings & ~breaks).tolist():
        breaks[row] = _is_label(cells, rows, row)
    breaks[: first + 1] = False
    starts = np.flatnonzero(breaks)
    read_before = np.cumsum((rows.values > 0) & ~breaks & (np.arange(len(breaks)) >= first))
    starts = starts[np.diff(read_before[starts], prepend=0) > 0]
    return [np.arange(a, b) for a, b in pairwise([first, *starts, len(breaks)])]


def _is_label(cells: Cells, rows: _Rows, row: int) -> bool:
    """A line that names what follows: "85C", "Temperature: 85", "Material B"."""
    if rows.filled[row] > 6 or rows.values[row] > 1 or rows.readings[row]:
        return False
    own = np.flatnonzero(cells.sort[row])
    opening, worded = cells.text[row, own[0]], cells.sort[row, own[0]] < Sort.DATE
    if len(own) == 1:
        return bool(worded or cells.unit[row, own[0]])
    if not worded:  # "85 C", split at its space
        return len(own) == 2 and bool(temperature_unit(cells.text[row, own[1]]))
    if rows.words[row] and _is_split_label(cells.text[row, own], cells.unit[row, own]):
        return True
    if len(own) >= max(3, rows.measured.sum()) or (rows.words[row] > 1 and not rows.values[row]):
        return len(own) == 2 and opening.endswith(":")
    heading = heading_of(opening)
    named = any(map(heading.mentions, (vocabulary.OVEN, vocabulary.GROUP)))
    named = named or bool(heading.temperature or heading.humidity)
    return (named and not re.search(r"\d", opening)) or opening.endswith(":")


def _is_split_label(texts: Texts, units: Texts) -> bool:
    """Text that is split at spaces has "Aged at 85 C" in four cells."""
    if any(units) or any(" " in text or heading_of(text).time for text in texts):
        return False
    label = label_of(" ".join(texts))
    return label.settings.get(TEMPERATURE, UNAGED) != UNAGED and len(label.rest.split()) <= 1


def _body(cells: Cells, rows: _Rows, body: Ints, notes: Notebook) -> Cells:
    """The rows of readings, without summaries, remarks and footnotes."""
    summary = _summaries(cells, rows, body)
    notes.about("summary", cells.address[body[summary], 0], "a summary of other rows, left out.")
    body = body[~summary]
    remark = rows.values[body] == 0
    last = np.flatnonzero(rows.readings[body]).max(initial=-1)
    suspects = cells.worded[body, 0] & (rows.measured[0] | ~rows.readings[body])
    file_row = cells[:, 0].row
    for index in np.flatnonzero(suspects):
        row, opening = body[index], cells.text[body[index], 0]
        apart = index > last >= 0 and (
            rows.measured[0]
            or file_row[row] - file_row[body[last]] > index - last
            or opening.endswith((":", "="))
        )
        if cells.sort[row, 0] == Sort.TEXT and (apart or opening.startswith(("#", "//"))):
            remark[index] |= not label_of(opening).settings
    notes.about("remark", cells.address[body[remark], 0], "no readings here, so left out.")
    body = body[~remark]
    whole = len(body) and body[-1] - body[0] + 1 == len(body)
    return cells[body[0] : body[-1] + 1] if whole else cells[body]


def _overflow(header: Header, body: Cells, grid: Grid) -> Ints:
    past = np.zeros(len(header.names), dtype=bool)
    if grid.delimiter == "," and header.rows and not header.names[-1]:
        past = place_of(body.address[0])[2] > grid.lengths[np.array(header.rows) - 1].max()
    return body.address[:, past][body.numeric[:, past]]


def _summaries(cells: Cells, rows: _Rows, body: Ints) -> Bools:
    summary = np.zeros(len(body), dtype=bool)
    for column in range(min(4, np.flatnonzero(rows.measured)[-1])):
        worded = np.flatnonzero(cells.worded[body, column])
        texts, code = coded(cells.text[body[worded], column])
        said = [text for text in texts if _is_summary(text)]
        if max(map(len, said), default=0) <= 2:  # "SD" or "MW" with no "Mean" is a name
            continue
        found = np.isin(np.array(texts, dtype=object), said)[code]
        if 2 * found.sum() <= len(body) or len(body) < 8:
            summary[worded[found]] = True
    return summary


def _is_summary(text: str) -> bool:
    if re.fullmatch(r"\S*\d", text):  # "SD1" is a name
        return False
    return heading_of(re.sub(r"(?<!\S)\d+(?!\S)", "", label_of(text).rest)).summary


def _side_by_side(block: Block) -> list[Block]:
    """Tables that stand next to each other each have their own column of times."""
    names = [vocabulary.fold(name) for name in block.header.names]
    times = [name for name in names if names.count(name) > 1 and heading_of(name).time > 1]
    if not times or label_of(times[0]).settings:
        return [block]
    at = [column for column, name in enumerate(names) if name == times[0]]
    lead = 0
    while lead < at[0] and names[at[0] - lead - 1] == names[at[1] - lead - 1]:
        lead += 1
    parts = []
    for start, stop in pairwise([*(column - lead for column in at), len(names)]):
        body = block.body[:, start:stop]
        header = block.header.over(slice(start, stop))
        parts.append(replace(block, header=header, body=body[body.valued.any(axis=1)], beside=True))
    return [part for part in parts if len(part.body)]
