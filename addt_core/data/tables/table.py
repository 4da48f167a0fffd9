"""One table from all the sheets, blocks and appended files of a study."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from addt_core.data import limits
from addt_core.data.notes import Notebook
from addt_core.data.options import TIDY
from addt_core.data.tables.columns import Column, is_key
from addt_core.data.tables.conditions import conditions_of
from addt_core.data.tables.derived import with_derived
from addt_core.data.tables.layout import Piece
from addt_core.data.text import vocabulary
from addt_core.data.text.cells import Cells, joined, made_cells, place_of
from addt_core.data.text.headings import PLAINLY, heading_of
from addt_core.data.text.labels import HUMIDITY, TEMPERATURE, TIME, UNAGED, label_of
from addt_core.data.text.values import ERROR
from addt_core.errors import DataError

GROUP = "group"


@dataclass(frozen=True, eq=False)
class SheetTable:
    """Columns of equal length and distinct names. `titles` is the text above the headings.

    In a wide layout, the column called `names` may identify units or only count replicates.
    """

    columns: list[Column]
    layout: str
    titles: tuple[str, ...]
    names: str | None

    def __len__(self) -> int:
        return len(self.columns[0].cells)


def table_of(pieces: Sequence[Piece], notes: Notebook) -> SheetTable:
    """The pieces one under another, matched by heading."""
    sheets = [piece.sheet for piece in pieces]
    limits.READINGS.check(sum(len(piece.columns[0].cells) for piece in pieces), "The table holds")
    keyed = [_keyed(piece.columns) for piece in pieces]
    told_apart = _add_labels(keyed, pieces, notes)
    if len(pieces) > 1:
        grids = [place_of(_address(own)[0])[0] for own in keyed]
        for own, name in zip(
            keyed, _group_names(keyed, pieces, sheets, grids, told_apart), strict=False
        ):
            own[GROUP] = Column(GROUP, _constant(name, own), role=GROUP)
        keyed = _matching(keyed, notes)
    columns, seen = [], Counter[str]()
    for key in dict.fromkeys(key for own in keyed for key in own):
        first = next(own[key] for own in keyed if key in own)
        mixed = len({own[key].heading.unit for own in keyed if key in own}) > 1
        cells = joined([_cells_under(own, key, mixed) for own in keyed])
        seen[first.name] += 1
        name = first.name if seen[first.name] == 1 else f"{first.name} ({seen[first.name]})"
        columns.append(replace(first, name=name, cells=cells))
    wide = next((piece for piece in pieces if piece.layout != TIDY), pieces[0])
    return SheetTable(with_derived(columns, notes), wide.layout, pieces[0].titles, wide.names)


def role_of(column: Column) -> str | None:
    """Time, temperature or humidity, if the heading is plain about it."""
    heading = column.heading
    ranks = {TIME: heading.time, TEMPERATURE: heading.temperature, HUMIDITY: heading.humidity}
    return next((role for role, rank in ranks.items() if rank == PLAINLY), None)


def _keyed(columns: Sequence[Column]) -> dict[object, Column]:
    """Under keys that are the same in every piece, however a heading is spelt."""
    keyed: dict[object, Column] = {}
    for index, column in enumerate(columns):
        key: object = column.role or role_of(column) or _key(column.name)
        keyed[(key, index) if key in keyed else key] = column
    return keyed


def _address(own: dict[object, Column]) -> np.ndarray:
    return list(own.values())[-1].cells.address


def _constant(text: str, own: dict[object, Column]) -> Cells:
    address = _address(own)
    return replace(made_cells([text], address[:1])[np.zeros(len(address), int)], address=address)


def _cells_under(own: dict[object, Column], key: object, mixed_units: bool) -> Cells:
    if key not in own:
        cells = _constant("", own)
        return replace(cells, address=cells.address - place_of(cells.address)[2])
    cells, unit = own[key].cells, own[key].heading.unit
    if mixed_units and unit:
        return replace(cells, unit=np.where(cells.unit == "", unit, cells.unit))
    return cells


def _add_setting(own: dict[object, Column], name: str, text: str) -> None:
    role = name if name in (TEMPERATURE, HUMIDITY, TIME) else ""
    if role == TEMPERATURE and role in own and own[role].is_of_the_room:
        own[role, "room"] = own[role]
    own[role or _key(name)] = Column(name, _constant(text, own), role=role)


def _key(name: str) -> object:
    return heading_of(name).words, heading_of(name).unit


def ovens_in(piece: Piece) -> set[str]:
    """The temperatures of its readings, as they are written."""
    if column := _keyed(piece.columns).get(TEMPERATURE):
        return set(column.cells.text[column.cells.numeric])
    labels = (label_of(text).settings for text in (*piece.titles[:4], piece.sheet))
    return {next((each[TEMPERATURE] for each in labels if TEMPERATURE in each), "")}


def labelled_blocks(pieces: Sequence[Piece]) -> dict[str, str]:
    """The blocks that have no temperatures of their own, each with what its labels say."""
    found = conditions_of([(piece.titles, piece.sheet) for piece in pieces])
    return {
        piece.block: ", ".join(text for name, text in said.items() if name != TIME)
        for piece, said in zip(pieces, found, strict=True)
        if piece.stated is not None or TEMPERATURE not in _keyed(piece.columns)
    }


def _add_labels(
    keyed: list[dict[object, Column]], pieces: Sequence[Piece], notes: Notebook
) -> bool:
    """Each setting that labels give becomes a column. Returns whether there is any."""
    settings = conditions_of([(piece.titles, piece.sheet) for piece in pieces])
    settings = [s if p.stated is None else p.stated for s, p in zip(settings, pieces, strict=True)]
    told_apart = False
    for name in dict.fromkeys(name for own in settings for name in own):
        key = name if name in (TEMPERATURE, HUMIDITY, TIME) else _key(name)
        texts = [own.get(name) for own in settings]
        lacking = [
            index
            for index, own in enumerate(keyed)
            if key not in own or name in (pieces[index].stated or ()) or own[key].is_of_the_room
        ]
        if not lacking or not set(texts) - {None, UNAGED}:
            continue
        if name == TIME and any(column.is_dates for column in keyed[0].values()):
            continue
        for index in lacking:
            piece, own = pieces[index], keyed[index]
            if not texts[index] and index and _carries_on(piece, pieces[index - 1], notes):
                texts[index] = texts[index - 1] if own.keys() <= keyed[0].keys() else None
            if text := texts[index]:
                _add_setting(own, name, text)
                whence = "as stated" if piece.stated else "from the label or the name of the sheet"
                notes.about("label", _address(own), f"the {name} is {text}, {whence}.")
        told_apart = True
    for own, said in zip(keyed, settings, strict=True):
        if TIME not in own and said.get(TEMPERATURE) == UNAGED:
            own[TIME] = Column(TIME, _constant("0", own), role=TIME)
    return told_apart


def _carries_on(piece: Piece, previous: Piece, notes: Notebook) -> bool:
    """A remark between rows starts a new block, but not a new oven. An error may hide one."""
    if piece.stated is not None or (piece.source, piece.sheet) != (previous.source, previous.sheet):
        return False
    if error := ERROR.search(" ".join(piece.titles[:4])):
        raise DataError(
            f"{notes.where(piece.reading_addresses)}: the label above is the spreadsheet's error "
            f"{error[0]}, so their stress is not known. Correct that cell, or state the stress of "
            f"{piece.block!r} (--block-stress)."
        )
    return True


def _group_names(
    keyed: list[dict[object, Column]],
    pieces: Sequence[Piece],
    sheets: Sequence[str],
    grids: list[int],
    told_apart: bool,
) -> list[str]:
    """The labels of pieces that cover the same conditions, and so must be different things."""
    conditions = [
        {
            frozenset((key, own[key].cells.text[row]) for key in settings)
            for row in range(min(len(_address(own)), 2000))
            if TIME not in own or own[TIME].cells.number[row] != 0
        }
        for own, settings in zip(keyed, map(_settings, keyed), strict=True)
    ]
    shared = sum(map(len, conditions)) - len(set().union(*conditions))
    measured = {
        frozenset(key for key, each in own.items() if each.is_numeric and not is_key(each))
        for own in keyed
    }
    other_properties = len(measured) > 1 and not frozenset.intersection(*measured)
    if other_properties or 4 * shared <= sum(map(len, conditions)):
        return []
    titles = [next(iter(piece.titles), "") for piece in pieces]
    if len(set(grids)) < len(grids) and all(titles):
        names = [label_of(title).rest if told_apart else title for title in titles]
        if len(set(names)) > 1:
            return [re.sub(r"\s*[:=]\s*", " ", name) for name in names]
    return list(sheets) if all(sheets) and len(set(sheets)) > 1 else []


def _settings(own: dict[object, Column]) -> list[object]:
    """The keys of the time and the stresses, as far as they are known before the roles are."""
    further = [
        key
        for key, each in own.items()
        if each.heading.mentions(vocabulary.OTHER_STRESS) or "setting" in each.heading.words
        if each.levels == 1 and each.is_numeric and each.role != "response"
    ]
    return [*(role for role in (TEMPERATURE, HUMIDITY, TIME) if role in own), *further]


def _matching(keyed: list[dict[object, Column]], notes: Notebook) -> list[dict[object, Column]]:
    """Without the tables that are about something else. An appended one must match."""
    first, kept = keyed[0], keyed[:1]
    for own in keyed[1:]:
        if not any(column.named for key, column in own.items() if not column.role):
            plain = [key for key, column in first.items() if not column.role]
            bare = [column for column in own.values() if not column.role]
            if len(plain) == len(bare):  # pasted without its headings
                own = {key: column for key, column in own.items() if column.role} | {
                    key: replace(first[key], cells=column.cells)
                    for key, column in zip(plain, bare, strict=True)
                }
        shared = first.keys() & own.keys() - {GROUP}
        same_grid = place_of(_address(own)[0])[0] == place_of(_address(kept[-1])[0])[0]
        if len(shared) >= 2 or (TIME in shared and same_grid):
            kept.append(own)
        elif same_grid and not shared:
            notes.about("other-table", _address(own), "a table with other headings, left out.")
        else:
            raise DataError(
                f"{notes.where(_address(own))}: the headings are not those of the first table "
                f"({', '.join(column.name for column in first.values())}). Give both the same "
                "headings, or read them apart."
            )
    return kept
