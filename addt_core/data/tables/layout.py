"""From a block in any layout to columns with one row for each reading."""

import re
from collections import Counter
from dataclasses import dataclass, replace

import numpy as np

from addt_core.arrays import Ints
from addt_core.data import limits
from addt_core.data.notes import Notebook, listed
from addt_core.data.options import ROW_PER_UNIT, TIDY, ReadOptions
from addt_core.data.tables.blocks import Block
from addt_core.data.tables.columns import Column, filled_down, find_column, is_key
from addt_core.data.tables.series import by_property, stem_of, unnumbered, worked_out
from addt_core.data.tables.wide import WORKED_OUT, Head, heads_of, wide_columns
from addt_core.data.text import vocabulary
from addt_core.data.text.cells import Cells, joined, made_cells, place_of
from addt_core.data.text.headings import PLAINLY, heading_of
from addt_core.data.text.labels import HUMIDITY, TEMPERATURE, TIME, label_of
from addt_core.errors import DataError, OptionError


@dataclass(frozen=True, eq=False)
class Piece:
    """One property's readings in one block. `measured` is its heading, if a wide layout gives one.

    A wide layout names a column, `names`, that may identify units. A `lone` piece is a single
    column of another property, beside the specimens. `block` names its block for the user, who
    may have `stated` its stresses.
    """

    columns: list[Column]
    layout: str
    titles: tuple[str, ...]
    names: str | None = None
    measured: str = ""
    lone: bool = False
    source: int = 0
    sheet: str = ""
    block: str = ""
    stated: dict[str, str] | None = None

    @property
    def reading_addresses(self) -> Ints:
        cells = (column.cells for column in self.columns if column.role == "response")
        return next(cells, self.columns[-1].cells).address


def columns_of(block: Block) -> list[Column]:
    """The C of "Oven C" is no unit of temperature where Oven A and Oven B stand beside it."""
    body, names, columns = block.body, block.header.names, []
    for index, name in enumerate(names):
        lettered = re.fullmatch(r"(.+[ _-])[C-K]", name)
        in_series = lettered and {f"{lettered[1]}A", f"{lettered[1]}B"} <= set(names)
        heading = name or f"column {place_of(body.address[0, index])[2]}"
        columns.append(
            Column(heading, body[:, index], bool(name), label=name[:-2] * bool(in_series))
        )
    return columns


def pieces_of(block: Block, options: ReadOptions, notes: Notebook) -> list[Piece]:
    """A piece for each property that the block's layout shows."""
    pieces = _pieces(block, options, notes)
    return [replace(p, source=block.source, sheet=block.sheet, block=block.name) for p in pieces]


def _pieces(block: Block, options: ReadOptions, notes: Notebook) -> list[Piece]:
    header, columns = block.header, columns_of(block)
    present = [index for index, column in enumerate(columns) if column.cells.filled.any()]
    if len(block.overflow) and not options.layout:
        raise DataError(
            f"{notes.where(block.overflow)}: there are more cells than headings. A comma inside a "
            "number or a name may have split it: quote such cells, or separate the columns with "
            "semicolons. If they are further readings, name the layout (--layout)."
        )
    _refuse_errors(block, present, notes)
    absent = set(range(len(columns))) - {*present, *block.ignored}
    if empty := [columns[index].name for index in sorted(absent) if columns[index].named]:
        notes.add("empty-columns", f"These columns are empty: {listed(empty)}.")
    chosen = options.response and not options.layout and _stands_alone(columns, options.response)
    heads = [] if options.layout == TIDY or chosen else heads_of(block)
    marked = _with_worked_out(columns, heads) if heads else columns
    wide = wide_columns(block, marked, heads, options) if heads else None
    captions = tuple(filter(None, header.caption))
    titles = (*captions, *block.titles[bool(block.beside and captions) :])  # less its neighbours'
    if wide is None:
        if options.layout not in (None, TIDY):
            raise OptionError(
                f"The table does not have the layout {options.layout}, which needs several "
                "columns of readings. Choose another (--layout)."
            )
        last = max(present, key=lambda index: (columns[index].is_numeric, index))
        kept = [columns[i] if i == last else filled_down(columns[i], notes) for i in present]
        return [Piece(kept, TIDY, titles)]
    layout, spread, heads = wide
    keys = _without_summaries([marked[i] for i in present if i not in spread], notes)
    if layout == ROW_PER_UNIT:
        times = {header.names[i]: heads[i].settings[TIME].text[0] for i in spread}
        if guessed := [f"{name} is {time}" for name, time in times.items() if name != time]:
            notes.add("heading-times", f"Times are read from the headings: {listed(guessed)}.")
        block, keys = _without_worked_out_rows(block, keys, spread, notes)
    lone = [key for key in keys if layout != ROW_PER_UNIT and _is_measured(key)]
    pieces = [
        _melted(block, keys, own, [heads[i] for i in own], layout, titles, heading, notes)
        for heading, own in _families(block, heads, spread, layout).items()
    ]
    for column in lone:
        own = [key for key in keys if key not in lone] + [replace(column, role="response")]
        pieces.append(Piece(own, TIDY, titles, None, column.name, lone=True))
    if len(pieces) > 1:
        pieces = [replace(each, measured=each.measured or "response") for each in pieces]
    return pieces


def _refuse_errors(block: Block, present: list[int], notes: Notebook) -> None:
    """A heading that is a spreadsheet's error may have been a time or a stress."""
    header = block.header
    timed = [header.main] if header.main and _has_settings(header.main) else []
    for row in (*header.settings, *timed):
        if len(erred := [index for index in present if row.errors[index]]):
            cell = row[erred[0] : erred[0] + 1]
            raise DataError(
                f"{notes.where(cell.address)}, column {place_of(cell.address[0])[2]}: the heading "
                f"is the spreadsheet's error {cell.text[0]}, so the stress or time of the readings "
                "under it is not known. Correct that cell, or ignore the column (--ignore)."
            )


def _has_settings(row: Cells) -> bool:
    return bool(
        row.errors.any() and (row.valued.any() or any(label_of(t).settings for t in row.text))
    )


def _with_worked_out(columns: list[Column], heads: list[Head]) -> list[Column]:
    """With those marked that are worked out from the specimens on their left."""
    own = [i for i, each in enumerate(columns) if each.is_numeric and not each.is_clock]
    own = [i for i in own if heads[i].settings or not is_key(columns[i])]
    if len(own) < 3:
        return columns
    values = np.array([columns[index].cells.number[:500] for index in own])
    groups = [(heads[index].condition, unnumbered(heads[index].name)) for index in own]
    found = worked_out(values, [heads[index].name for index in own], groups)
    derived = {index for index, each in zip(own, found, strict=True) if each}
    return [replace(c, role=WORKED_OUT) if i in derived else c for i, c in enumerate(columns)]


def _without_summaries(keys: list[Column], notes: Notebook) -> list[Column]:
    summaries = [key for key in keys if key.heading.summary and not key.heading.time]
    if summaries:
        names = listed(key.name for key in summaries)
        notes.add("summary", f"Columns that summarise others are left out: {names}.")
    derived = [key for key in keys if key.role == WORKED_OUT and key not in summaries]
    if derived:
        names = listed(key.name for key in derived)
        notes.add("worked-out", f"Columns worked out from the specimens are left out: {names}.")
    return [filled_down(key, notes) for key in keys if key not in (*summaries, *derived)]


def _without_worked_out_rows(
    block: Block, keys: list[Column], spread: list[int], notes: Notebook
) -> tuple[Block, list[Column]]:
    named = [key for key in keys if _names_rows(key)] or [k for k in keys if not is_key(k)]
    if not named:
        return block, keys
    settings = [key.cells.text for key in keys if is_key(key) and not _names_rows(key)]
    groups = list(zip(*settings, strict=True)) or [()] * len(block.body)
    texts = named[0].cells.text
    found = worked_out(block.body.number[:, spread], list(texts), groups)
    message = f"worked out from the specimens above, and left out: {listed(texts[found])}."
    notes.about("worked-out", block.body.address[found, 0], message)
    return replace(block, body=block.body[~found]), [key.take(~found) for key in keys]


def _is_measured(key: Column) -> bool:
    """Whether a column beside the specimens is one reading a row of something else."""
    heading = key.heading
    known = heading.unit or heading.mentions(vocabulary.MEASURED)
    other = key.is_clock or is_key(key) or heading.temperature or heading.humidity
    first = place_of(key.cells.address[0])[2] <= 2
    return bool(known and key.is_numeric and not (other or first)) and 2 * key.levels > len(
        key.cells
    )


def _families(
    block: Block, heads: list[Head], spread: list[int], layout: str
) -> dict[str, list[int]]:
    """The columns of each property under its heading, which is "" if there is only one."""
    values = block.body.number[:500, spread].T
    if layout == ROW_PER_UNIT:  # where the columns of one property differ by their age
        values = np.full_like(values, np.nan)
    names = [heads[index].name for index in spread]
    over = [heads[index].over for index in spread]
    families: dict[str, list[int]] = {}
    for index, heading in zip(spread, by_property(values, names, over), strict=True):
        families.setdefault(heading, []).append(index)
    return families


def _stands_alone(columns: list[Column], wanted: str) -> bool:
    """Whether a column has this heading, and does not share it with the next."""
    found = find_column(columns, wanted)
    after = columns[columns.index(found) + 1 :] if found else []
    return found is not None and not (after and not after[0].named and after[0].holds_readings)


def _melted(
    block: Block,
    keys: list[Column],
    chosen: list[int],
    heads: list[Head],
    layout: str,
    titles: tuple[str, ...],
    measured: str,
    notes: Notebook,
) -> Piece:
    values = block.body[:, chosen]
    limits.READINGS.check(int(values.numeric.sum()), "The table holds")
    row, across = np.nonzero(values.filled)
    response = values[row, across]
    columns = [replace(key, cells=key.cells[row]) for key in keys]
    said = dict.fromkeys(role for head in heads for role in head.settings)
    others = [name for name in said if name not in (TEMPERATURE, HUMIDITY, TIME)]
    if others:
        notes.add(
            "heading-stress", f"A further stress is read from the headings: {listed(others)}."
        )
    for role in (TEMPERATURE, HUMIDITY, *others, TIME):
        if any(head.settings[role].valued[0] for head in heads if role in head.settings):
            blank = made_cells([""], values.address[0, :1])
            cells = joined([head.settings.get(role, blank) for head in heads])
            name = _time_heading(block, keys) if role == TIME else role
            columns.append(Column(name, cells[across], role="" if role in others else role))
    if layout == ROW_PER_UNIT:
        names = next((i for i, key in enumerate(keys) if _names_rows(key)), None)
        if names is None:
            kinds = list(zip(*(key.cells.text for key in keys if is_key(key)), strict=True))
            texts = _counted(kinds or [()] * len(values))
            names = len(columns)
            columns.append(Column("specimen", made_cells(texts, values.address[:, 0])[row]))
        elif not any(map(keys[names].heading.mentions, (*vocabulary.NAMING, vocabulary.PROPERTY))):
            columns[names] = replace(columns[names], name="specimen", named=True)
    else:
        names = len(columns)
        columns.append(_column_names(heads, values.address[0], across))
    heading = measured or _response_heading(block, heads)
    columns.append(Column(heading, response, role="response"))
    corner = (keys[0].name,) if keys and layout == ROW_PER_UNIT and not is_key(keys[0]) else ()
    return Piece(
        columns,
        layout,
        (*corner, *titles),
        columns[names].name,
        measured or heading * (not heading.startswith("response")),
    )


def _names_rows(key: Column) -> bool:
    if any(key.heading.mentions(words) for words in vocabulary.NAMING):
        return True
    distinct = len(set(key.cells.text)) == len(key.cells)
    if key.heading.mentions(vocabulary.GROUP) or not is_key(key):
        return distinct and place_of(key.cells.address[0])[2] <= 2
    return bool(key.heading.time) and distinct


def _counted(kinds: list[tuple[str, ...]]) -> list[str]:
    """1, 2, 3 and so on, within each kind."""
    seen: Counter[tuple[str, ...]] = Counter()
    counts = []
    for kind in kinds:
        seen[kind] += 1
        counts.append(str(seen[kind]))
    return counts


def _column_names(heads: list[Head], address: Ints, across: Ints) -> Column:
    kinds = [head.condition for head in heads]
    texts = [head.name for head in heads]
    headings = [heading_of(re.sub(r"\d+", " ", text)) for text in texts]
    name = "specimen"
    if all(heading.mentions(vocabulary.REPLICATE) for heading in headings):
        name = "replicate"
    elif all(each.mentions(vocabulary.UNIT) or each.words == ("u",) for each in headings):
        name = "unit"
    if len(set(zip(kinds, texts, strict=True))) < len(heads) or not all(texts):
        texts = _counted(kinds)
    elif len(set(texts)) == 1 < len(texts):
        texts = ["1"] * len(texts)
    return Column(name, made_cells(texts, address)[across])


def _time_heading(block: Block, keys: list[Column]) -> str:
    """A heading that stands over the times or in the corner, such as "Hours"."""
    texts = [*block.header.caption, *re.split(r"[/\\]", keys[0].name if keys else "")]
    found = (text.strip() for text in texts if heading_of(text).time == PLAINLY)
    return next(found, TIME)


def _response_heading(block: Block, heads: list[Head]) -> str:
    """The name that the columns share, or that stands over them."""
    for text in block.header.caption[1:]:
        heading = heading_of(text)
        known = heading.time or heading.temperature or any(map(heading.mentions, vocabulary.NAMING))
        if heading.label and not known and not label_of(text).settings:
            return text
    shared = {re.sub(r"[ _.#-]*\d+", "", head.name).strip() for head in heads if head.name}
    text = shared.pop() if len(shared) == 1 else ""
    if stem_of(text + " 1") or heading_of(text).time:
        return text
    unit = heading_of(text).unit if "(" in text or "[" in text else None
    return f"response ({unit})" if unit else "response"
