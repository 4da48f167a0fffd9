"""From a block in any layout to columns with one row for each reading."""

import re
from collections import Counter
from dataclasses import dataclass, replace

import numpy as np

from addt_core.arrays import Ints
from addt_core.data import limits, vocabulary
from addt_core.data.blocks import Block
from addt_core.data.cells import Cells, joined, made_cells, place_of
from addt_core.data.columns import Column, filled_down, find_column, is_key
from addt_core.data.headings import PLAINLY, heading_of
from addt_core.data.labels import HUMIDITY, TEMPERATURE, TIME, UNAGED, label_of, time_in_heading
from addt_core.data.notes import Notebook, listed
from addt_core.data.options import COLUMN_PER_UNIT, REPLICATES, ROW_PER_UNIT, TIDY, ReadOptions
from addt_core.data.units import TEMPERATURE_UNITS, TIME_UNITS
from addt_core.data.values import Sort
from addt_core.errors import OptionError, QuestionError

_NAMING = (vocabulary.UNIT, vocabulary.SPECIMEN, vocabulary.REPLICATE)


@dataclass(frozen=True, eq=False)
class Piece:
    """One block's readings. A wide layout names a column, `names`, that may identify units."""

    columns: list[Column]
    layout: str
    titles: tuple[str, ...]
    names: str | None = None


@dataclass(frozen=True)
class _Head:
    """What the headings say about one column of readings."""

    settings: dict[str, Cells]
    name: str


def piece_of(block: Block, options: ReadOptions, notes: Notebook) -> Piece:
    body, header = block.body, block.header
    columns = [
        Column(name or f"column {place_of(body.address[0, index])[2]}", body[:, index], bool(name))
        for index, name in enumerate(header.names)
    ]
    present = [index for index, column in enumerate(columns) if column.cells.filled.any()]
    chosen = options.response and not options.layout and options.response in header.names
    heads = [] if options.layout == TIDY or chosen else _heads(block)
    wide = _wide_columns(block, columns, heads, options) if heads else None
    titles = (*filter(None, header.caption), *block.titles)
    if wide is None:
        if options.layout not in (None, TIDY):
            raise OptionError(
                f"The table does not have the layout {options.layout}, which needs several "
                "columns of readings. Choose another (--layout)."
            )
        last = max(present, key=lambda index: (columns[index].is_numeric, index))
        kept = [columns[i] if i == last else filled_down(columns[i], notes) for i in present]
        return Piece(kept, TIDY, titles)
    layout, chosen_columns, heads = wide
    keys = [filled_down(columns[i], notes) for i in present if i not in chosen_columns]
    summaries = [key.name for key in keys if key.heading.summary and not key.heading.time]
    if summaries:
        notes.add("summary", f"Columns that summarise others are left out: {listed(summaries)}.")
    keys = [key for key in keys if key.name not in summaries]
    return _melted(block, keys, chosen_columns, [heads[i] for i in chosen_columns], layout, titles)


def _heads(block: Block) -> list[_Head]:
    """Each column's settings. One that is written once holds for the columns to its right."""
    header = block.header
    main = header.main or block.body[0]
    settings: list[dict[str, Cells]] = [{} for _ in header.names]
    for row in header.settings:
        corner = heading_of(row.text[row.filled][0]) if row.filled.any() else heading_of("")
        role = HUMIDITY if corner.humidity else TEMPERATURE
        current: dict[str, Cells] = {}
        for index in range(len(row)):
            cell = row[index : index + 1]
            if cell.numeric[0] and not cell.unit[0]:
                current = {role: replace(cell, unit=np.array([corner.unit or ""], dtype=object))}
            elif cell.filled[0]:
                current = _settings_in(cell.text[0], cell)
            settings[index] |= current
    heads: list[_Head] = []
    for index, name in enumerate(header.names):
        own = _settings_in(name, main[index : index + 1])
        if not name and heads and not header.settings:
            own = heads[-1].settings
        rest = name if not own or label_of(name).rest == name else label_of(name).rest
        heads.append(_Head(settings[index] | own, rest))
    return heads


def _settings_in(text: str, cell: Cells) -> dict[str, Cells]:
    if text == cell.text[0] and (cell.sort[0] == Sort.DATE or cell.unit[0] in TIME_UNITS):
        return {TIME: cell}
    if text == cell.text[0] and cell.unit[0] in TEMPERATURE_UNITS:
        return {TEMPERATURE: cell}
    return {role: made_cells([at], cell.address) for role, at in label_of(text).settings.items()}


def _wide_columns(
    block: Block, columns: list[Column], heads: list[_Head], options: ReadOptions
) -> tuple[str, list[int], list[_Head]] | None:
    """Which way time runs and which columns hold readings, unless the table is tidy."""
    numeric = [index for index, column in enumerate(columns) if column.holds_readings]
    given = options.time and find_column(columns, options.time)
    clocks = [
        index
        for index, column in enumerate(columns)
        if column is given or (column.is_clock and TIME not in heads[index].settings)
    ]
    if options.layout != COLUMN_PER_UNIT:
        timed = _times_across(block, columns, heads, numeric, bool(clocks), options)
        if timed:
            return ROW_PER_UNIT, list(timed), [timed.get(i, head) for i, head in enumerate(heads)]
    if options.layout == ROW_PER_UNIT:
        return None
    if not clocks and numeric:
        clocks = [numeric[0]]
        if not options.layout and columns[numeric[0]].named and is_key(columns[numeric[0]]):
            clocks = []
    rest = [
        index
        for index in numeric
        if index not in clocks
        and not columns[index].heading.summary
        and (heads[index].settings or not is_key(columns[index]))
    ]
    family = rest if options.layout else _family(block, columns, heads, rest, options)
    if len(family) < (1 if block.beside or options.layout else 2) or not block.header.rows:
        return (COLUMN_PER_UNIT, family, heads) if family and options.layout else None
    if clocks and not columns[clocks[0]].named:
        columns[clocks[0]] = replace(columns[clocks[0]], name=TIME, named=True)
    return COLUMN_PER_UNIT, family, _with_bare_temperatures(block, heads, family, options)


def _times_across(
    block: Block,
    columns: list[Column],
    heads: list[_Head],
    numeric: list[int],
    has_clock: bool,
    options: ReadOptions,
) -> dict[int, _Head]:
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
        elif cell.numeric[0] and not cell.unit[0]:
            bare[index] = cell
    at = np.array([bare[index].number[0] for index in sorted(bare)])
    if len(timed) >= 2 or (timed and not has_clock):
        bare = {index: cell for index, cell in bare.items() if cell.number[0] == 0}
    elif not (options.layout == ROW_PER_UNIT or _are_times(at, columns, has_clock, options)):
        return {}
    timed |= {i: _Head(heads[i].settings | {TIME: cell}, "") for i, cell in bare.items()}
    for index in set(numeric) - set(timed) if timed else ():
        if columns[index].heading.mentions(vocabulary.BASELINE) and not is_key(columns[index]):
            timed[index] = _Head({TIME: made_cells(["0"], main.address[index : index + 1])}, "")
    return dict(sorted(timed.items()))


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


def _stem(name: str) -> str | None:
    """What is left of a numbered heading: "strength" of "Strength 2". None if not numbered."""
    plain = re.sub(r"[(\[][^)\]]*[)\]]", "", name).strip()
    if plain and not re.search(r"\d|(?:^|[ _.-])[A-Za-z]$|(?:^| )[IVX]+$", plain):
        return None
    words = heading_of(re.sub(r"\d+", " ", plain)).words
    return " ".join(w for w in words if len(w) > 3 and not any(w in each for each in _NAMING))


def _family(
    block: Block, columns: list[Column], heads: list[_Head], rest: list[int], options: ReadOptions
) -> list[int]:
    """The columns that hold one property, each for another unit, replicate or oven."""
    copies = Counter(columns[index].name for index in rest)
    families: dict[str, list[int]] = {}
    stem = None
    for index in rest:
        name, head = block.header.names[index], heads[index]
        if name or head.settings:
            stem = _stem(head.name)
            spreads = index + 1 in rest and not block.header.names[index + 1]
            if stem is None and (head.settings or copies[name] > 1 or spreads):
                unaged = label_of(name).settings.get(TEMPERATURE) == UNAGED
                stem = "" if unaged else heading_of(head.name).label
        elif not index or index - 1 not in rest:
            stem = "" if index else None
        if stem is not None:
            families.setdefault(stem, []).append(index)
    families = {stem: own for stem, own in families.items() if len(own) > 1 or block.beside}
    members = {index for own in families.values() for index in own}
    if any(columns[i].heading.mentions(vocabulary.RESPONSE) for i in set(rest) - members):
        return []
    if len(families) < 2:
        return sorted(members)
    if (wanted := vocabulary.fold(options.response or "")) in families:
        return families[wanted]
    choices = [stem for stem in families if stem]
    raise QuestionError(
        f"The columns hold several properties or sets: {listed(choices)}. Choose one (--response), "
        "or name the layout to take them all as one (--layout).",
        "response",
        choices,
    )


def _with_bare_temperatures(
    block: Block, heads: list[_Head], family: list[int], options: ReadOptions
) -> list[_Head]:
    """Headings such as 50, 60, 70 may be the ovens' temperatures, or the units' names."""
    main = block.header.main
    if main is None or not main.numeric[family].all() or heads[family[0]].settings:
        return heads
    at = main.number[family]
    said = [heading_of(text) for text in (*block.header.caption, *block.header.names[:1])]
    unit = next((each.unit for each in said if each.unit in TEMPERATURE_UNITS), "")
    if not any(each.temperature for each in said):
        roomy = len(set(at)) > 1 and np.diff(np.unique(at)).min() >= 5
        if not roomy or at.max() > 700 or options.layout == COLUMN_PER_UNIT:
            return heads
        if not options.temperature_unit:
            raise QuestionError(
                f"The headings {listed(main.text[family])} may be temperatures. If so, give their "
                "unit (--temperature-unit). If they name units, choose column-per-unit (--layout).",
                "temperature_unit",
                TEMPERATURE_UNITS,
            )
    heads = list(heads)
    for index in family:
        cell = replace(main[index : index + 1], unit=np.array([unit], dtype=object))
        heads[index] = _Head({TEMPERATURE: cell}, "")
    return heads


def _melted(
    block: Block,
    keys: list[Column],
    chosen: list[int],
    heads: list[_Head],
    layout: str,
    titles: tuple[str, ...],
) -> Piece:
    values = block.body[:, chosen]
    limits.READINGS.check(int(values.numeric.sum()), "The table holds")
    row, across = np.nonzero(values.filled)
    response = values[row, across]
    columns = [replace(key, cells=key.cells[row]) for key in keys]
    for role in (TEMPERATURE, HUMIDITY, TIME):
        if any(role in head.settings for head in heads):
            blank = made_cells([""], values.address[0, :1])
            cells = joined([head.settings.get(role, blank) for head in heads])
            name = _time_heading(block, keys) if role == TIME else role
            columns.append(Column(name, cells[across], role=role))
    if layout == ROW_PER_UNIT:
        names = next((i for i, key in enumerate(keys) if _names_rows(key)), None)
        if names is None:
            kinds = list(zip(*(key.cells.text for key in keys if is_key(key)), strict=True))
            texts = _counted(kinds or [()] * len(values))
            names = len(columns)
            columns.append(Column("specimen", made_cells(texts, values.address[:, 0])[row]))
        elif not any(keys[names].heading.mentions(words) for words in _NAMING):
            columns[names] = replace(columns[names], name="specimen", named=True)
    else:
        names = len(columns)
        columns.append(_column_names(heads, values.address[0], across))
    columns.append(Column(_response_heading(block, heads), response, role="response"))
    corner = (keys[0].name,) if keys and layout == ROW_PER_UNIT and not is_key(keys[0]) else ()
    return Piece(columns, layout, (*corner, *titles), columns[names].name)


def _names_rows(key: Column) -> bool:
    if any(key.heading.mentions(words) for words in _NAMING):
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


def _column_names(heads: list[_Head], address: Ints, across: Ints) -> Column:
    kinds = [tuple(cell.text[0] for cell in head.settings.values()) for head in heads]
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


def _response_heading(block: Block, heads: list[_Head]) -> str:
    """The name that the columns share, or that stands over them."""
    for text in block.header.caption[1:]:
        heading = heading_of(text)
        known = heading.time or heading.temperature or any(map(heading.mentions, _NAMING))
        if heading.label and not known and not label_of(text).settings:
            return text
    shared = {re.sub(r"[ _.#-]*\d+", "", head.name).strip() for head in heads if head.name}
    text = shared.pop() if len(shared) == 1 else ""
    if _stem(text + " 1"):
        return text
    unit = heading_of(text).unit if "(" in text or "[" in text else None
    return f"response ({unit})" if unit else "response"
