"""The rows of headings over a table: one of names, and perhaps others of units or of settings."""

import re
from dataclasses import dataclass, replace

import numpy as np

from addt_core.arrays import Bools
from addt_core.data.files.delimited import SPACES
from addt_core.data.files.grid import Grid
from addt_core.data.notes import Notebook
from addt_core.data.text import spellings, vocabulary
from addt_core.data.text.cells import Cells, place_of
from addt_core.data.text.headings import PLAINLY, heading_of
from addt_core.data.text.labels import label_of
from addt_core.data.text.values import ERROR, Sort


@dataclass(frozen=True, eq=False)
class Header:
    """`rows` is empty when there are no headings. `names` joins the rows that name the columns.

    `main` is the row of names as it was written. `settings` are rows that give a time or a stress
    for the columns under them. `caption` is text that stands over several columns.
    """

    names: tuple[str, ...]
    rows: tuple[int, ...] = ()
    main: Cells | None = None
    settings: tuple[Cells, ...] = ()
    caption: tuple[str, ...] = ()

    def over(self, columns: slice) -> "Header":
        return replace(
            self,
            names=self.names[columns],
            main=None if self.main is None else self.main[columns],
            settings=tuple(row[columns] for row in self.settings),
            caption=self.caption[columns],
        )


def header_of(
    above: Cells,
    rows: Cells,
    measured: Bools,
    declared: bool | None,
    grid: Grid,
    notes: Notebook,
) -> tuple[Header, int, int]:
    """The headings at the top of `rows`, and how many rows of `above` and of `rows` they take.

    `declared` says whether the first row is known to hold headings, or known not to.
    """
    top = rows[0]
    wordy = top.worded[measured].sum() > top.valued[measured].sum() or heads_times(top)
    if not (declared if declared is not None else wordy or heads_numbers(rows, measured)):
        return Header(("",) * len(measured)), 0, 0
    stack, used_above, used = [top], 0, 1
    while used < min(4, len(rows) - 1) and _continues(rows[used:], stack, measured):
        stack.append(rows[used])
        used += 1
    caption: tuple[str, ...] = ()
    for index in reversed(range(len(above))):
        row = above[index]
        if stack[0].row[0] - row.row[0] > 1 + _is_units(stack[0]):
            break
        if not (_is_settings(row) or _is_upper_line(row, stack[0], measured)):
            if not caption and row.filled[1:].any() and grid.delimiter != SPACES:
                caption = tuple(row.text)
                over = above[index - 1] if index and not used_above else None
                if over and row.row[0] - over.row[0] == 1 and _is_settings(over):
                    stack.insert(0, over)  # ovens over properties over specimens
                    used_above = 2
            break
        stack.insert(0, row)
        used_above += 1
    naming = [row for row in stack if not _is_settings(row)] or stack[-1:]
    main = next((row for row in reversed(naming) if not _is_units(row)), naming[0])
    if main.valued.sum() >= 2 and len(naming) > 1:  # numbers under a heading such as "Hours"
        upper = naming[0]
        caption = tuple(np.where(main.valued, upper.text, ""))
        naming[0] = replace(upper, text=np.where(main.valued, "", upper.text))
    names = [_name([row.text[column] for row in naming]) for column in range(len(measured))]
    settings = tuple(row for row in stack if not any(row is each for each in naming))
    for row in settings:  # a heading that was merged down over both rows
        for column in np.flatnonzero(row.worded):
            if not names[column] and not label_of(row.text[column]).settings:
                names[column] = row.text[column]
    short = grid.delimiter and grid.lengths[main.row[0] - 1] < place_of(main.address[-1])[2]
    if short and _lacks_first_name(names, rows[used:], grid.delimiter):
        notes.about(
            "row-names",
            top.address[:1],
            "there is one heading fewer than there are columns, so the first column is taken to "
            "hold row names.",
        )
        names, main = ["", *names[:-1]], main[np.roll(np.arange(len(names)), 1)]
    numbers = tuple(int(row.row[0]) for row in stack)
    return Header(tuple(names), numbers, main, settings, caption), used_above, used


def heads_times(row: Cells) -> bool:
    """Whether one of the row's several cells is plainly the heading of a column of times."""
    texts = row.text[row.sort == Sort.TEXT][:20]
    return row.filled.sum() > 1 and any(heading_of(text).time == PLAINLY for text in texts)


def heads_numbers(rows: Cells, measured: Bools, named_above: bool = True) -> bool:
    """Whether the first row is numbers that head the columns, such as the times of read-outs."""
    top, rest = rows[0], rows[1:]
    valued = top.valued
    if not valued.any() or not len(rest) or not rest.valued.any():
        return False
    with_unit = valued & (top.unit != "")
    if with_unit.sum() >= min(2, measured.sum()) and not (rest.unit[:3, with_unit] != "").any():
        return True
    if valued.sum() < 2:
        return False
    dated = top.sort == Sort.DATE
    if dated.sum() >= 2 and not (rest.sort[0, dated] == Sort.DATE).any():
        return True
    corner = heading_of(top.text[0])
    if dated.any():
        return False
    if top.sort[0] == Sort.TEXT and not re.search(r"\d|[ _-][A-Z]\b", top.text[0]):
        named = corner.time or corner.temperature or corner.mentions(vocabulary.UNIT)
        named = named or corner.mentions(vocabulary.SPECIMEN)
        # "Unit one" over "Unit two" is a name, and "Room temp" a setting.
        alike = top.text[0][:4] == rest.text[0, 0][:4] and len(corner.words) > 1
        alike = alike or top.text[0] == rest.text[0, 0] or corner.mentions(vocabulary.BASELINE)
        if named and not alike:
            return True
    numbers = np.flatnonzero(top.numeric)
    starts_at_zero = top.number[0] == 0 and len(numbers) > 3
    if (
        (valued[0] and not starts_at_zero)
        or len(numbers) < 3
        or not (np.diff(top.number[numbers]) > 0).all()
    ):
        return False
    if not named_above and measured[0] and top.worded[0]:
        return not corner.mentions(vocabulary.BASELINE)
    # Otherwise the row must be unlike the rows under it, which are like each other.
    under = np.where(rest.numeric, rest.number, np.nan)[:5, numbers]
    low, high = np.fmin.reduce(under), np.fmax.reduce(under)
    away = np.maximum(low - top.number[numbers], top.number[numbers] - high) > high - low
    return bool(away.mean() > 0.7 and (high > low).mean() > 0.7)


def _continues(rows: Cells, stack: list[Cells], measured: Bools) -> bool:
    """Whether the first of the rows still belongs to the headings."""
    row = rows[0]
    if _is_units(row):
        return True
    if _is_settings(row):
        return bool(row.worded[0] and measured[0]) or not (rows.unit[1] != "").any()
    incomplete = _is_settings(stack[-1]) or not stack[-1].filled[measured].all()
    repeats = len(set(stack[-1].text[measured])) < measured.sum()
    if not (incomplete or repeats):
        return False
    if row.worded[measured].sum() > row.valued[measured].sum():
        return True
    # Numbers under a heading that spreads over them, with nothing under the other headings.
    spread = int(np.argmax(~stack[-1].filled[1:]))
    numbered = not row.filled[: max(spread, 1)].any() and rows.filled[1, 0] and row.valued.sum() > 1
    counted = not row.filled[0] and row.number[row.numeric][:2].tolist() == [1, 2]
    return heads_numbers(rows, measured) or bool(counted or (numbered and spread))


def _is_units(row: Cells) -> bool:
    texts = [text for text, sort in zip(row.text, row.sort, strict=True) if sort > Sort.MISSING]
    known = [bool(spellings.any_unit(text.strip("()[]"))) for text in texts]
    bracketed = [text[0] in "([" and text[-1] in ")]" for text in texts]
    if row.valued.any() or not any(known):
        return False
    # "Hours, A, B, C" are names, although each might be a unit.
    letters = sum(len(text) == 1 and text.isupper() and text not in "CFKN" for text in texts)
    words = sum(len(text) > 4 and text[0].isupper() for text in texts)
    odd = sum(not (a or b) for a, b in zip(known, bracketed, strict=True))
    return letters < 2 and (not odd or (2 * odd <= len(texts) and not words and odd < 3))


def _is_settings(row: Cells) -> bool:
    """A row such as "Temperature, 85, 85, 105" or ", 85 °C, , 105 °C"."""
    texts = row.text[row.filled]
    corner = heading_of(texts[0])
    other = corner.mentions(vocabulary.OTHER_STRESS) and not corner.mentions(vocabulary.RESPONSE)
    other = other and len(set(texts[1:])) > 1 and not re.search(r"\d", texts[0])
    other = other and (len(set(texts)) < len(texts) or not row.filled.all())
    stress = (other or PLAINLY in (corner.temperature, corner.humidity)) and row.worded[row.filled][
        0
    ]
    if stress and not label_of(texts[0]).settings and row.numeric.sum() >= 2:
        if heads_times(row):
            return False
        return bool(
            row.numeric.sum() >= len(texts) - 2 and (other or row.number[row.numeric].min() != 0)
        )
    labels = [label_of(text) for text in texts[:200] if not ERROR.fullmatch(text)]
    erred = len(labels) < len(texts[:200]) and any(label.settings for label in labels)
    settings = sum(bool(label.settings) for label in labels)
    plain = all(len(label.rest.split()) <= 2 for label in labels)
    bare = row.numeric & (row.unit == "")
    return plain and not bare.any() and settings + erred >= max(2, len(labels) - 2)


def _is_upper_line(row: Cells, under: Cells, measured: Bools) -> bool:
    """Whether the row holds the names of which `under` has the units or the second halves."""
    if row.valued.any() or row.filled.sum() < 2 or any(text.endswith(":") for text in row.text):
        return False
    roles = [heading_of(text) for text in row.text[row.filled]]
    timed = any(heading.time for heading in roles)
    if _is_units(under):
        covers = row.filled[under.filled].all()
        return bool(covers and (timed or not any(len(text) > 4 for text in under.text)))
    named = any(heading_of(text).time for text in under.text)
    return timed and not named and bool(row.filled[measured].all() or not under.filled[0])


def _name(parts: list[str]) -> str:
    name = ""
    for part in dict.fromkeys(filter(None, parts)):
        if name and part in ("-", "[-]", "(-)"):
            continue
        name += f" ({part})" if name and spellings.any_unit(part) else f" {part}"
    return re.sub(r"^# ?(?=[^\W\d])", "", name.strip())


def _lacks_first_name(names: list[str], body: Cells, delimiter: str) -> bool:
    """R writes no heading over its row names, which moves every heading one column left."""
    if names[-1] or not all(names[:-1]) or not len(body) or not body.filled[:, -1].all():
        return False
    first = body.number[:, 0]
    distinct = len(set(body.text[:, 0])) == len(body)
    counts = bool((first == np.round(first)).all() and (np.diff(first) > 0).all() and first[0] > 0)
    heading = heading_of(names[0])
    expected = heading.mentions(vocabulary.SPECIMEN) or heading.time
    if delimiter == SPACES:
        return distinct
    if body.worded[:, 0].all():
        return distinct and not expected and bool(body.valued[:, -1].all())
    return distinct and counts and (not expected or bool((np.diff(first) == 1).all()))
