"""What the user states of a file's tables: what to ignore, and each block's stresses."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from addt_core.data.notes import Notebook, listed
from addt_core.data.options import NONE, row_range
from addt_core.data.tables.blocks import Block
from addt_core.data.tables.columns import Column, chosen_column
from addt_core.data.tables.layout import Piece, columns_of
from addt_core.data.text.cells import place_of
from addt_core.data.text.labels import TEMPERATURE, UNAGED, label_of, other_settings
from addt_core.data.text.values import Sort, parse
from addt_core.data.text.vocabulary import fold
from addt_core.errors import OptionError


def headings_of(blocks: Sequence[Block]) -> tuple[str, ...]:
    """What may be ignored: each heading, and the number of each column that shares its heading."""
    names: list[str] = []
    for block in blocks:
        for column in columns_of(block):
            names.append(column.name)
            if column.named and block.header.names.count(column.name) > 1:
                names.append(f"column {_number(column)}")
    return tuple(dict.fromkeys(names))


def _number(column: Column) -> int:
    return int(place_of(column.cells.address[0])[2])


def without_columns(
    blocks: Sequence[Block], ignored: Sequence[str], notes: Notebook
) -> list[Block]:
    """The columns stay, but empty, since a heading over one may hold for its neighbours."""
    columns = [columns_of(block) for block in blocks]
    every = [column for own in columns for column in own]
    gone: list[Column] = []
    for wanted in ignored:
        found = [column for column in every if fold(column.name) == fold(wanted)]
        if not found and (number := re.fullmatch(r"(?:column ?)?(\d{1,7})", fold(wanted))):
            found = [column for column in every if _number(column) == int(number[1])]
        if not found:
            name = chosen_column(list({c.name: c for c in every}.values()), wanted, "ignore").name
            found = [column for column in every if column.name == name]
        gone += found
    notes.add("ignored", f"These columns are ignored: {listed((c.name for c in gone), 30)}.")
    kept = []
    for block, own in zip(blocks, columns, strict=True):
        out = np.array([column in gone for column in own])
        body = replace(
            block.body,
            text=np.where(out, "", block.body.text),
            sort=np.where(out, Sort.EMPTY, block.body.sort).astype(np.int8),
            number=np.where(out, np.nan, block.body.number),
        )
        if body.filled.any():
            kept.append(replace(block, body=body, ignored=tuple(np.flatnonzero(out).tolist())))
    if not kept:
        raise OptionError("Every column is ignored. Ignore fewer (--ignore).")
    return kept


def without_rows(pieces: Sequence[Piece], ignored: Sequence[str], notes: Notebook) -> list[Piece]:
    """Of the first file. A stress that is written once in such a row still holds below it."""
    rows = [piece.reading_addresses for piece in pieces]
    out = [np.zeros(len(each), dtype=bool) for each in rows]
    for wanted in ignored:
        sheet, first, last = row_range(wanted)
        hit = False
        for piece, address, own in zip(pieces, rows, out, strict=True):
            if not piece.source and fold(sheet) in ("", fold(piece.sheet)):
                inside = (place_of(address)[1] >= first) & (place_of(address)[1] <= last)
                own |= inside
                hit |= bool(inside.any())
        if not hit:
            raise OptionError(f"There are no readings in row {wanted} to ignore (--ignore-row).")
    gone = np.concatenate([address[own] for address, own in zip(rows, out, strict=True)])
    notes.about("ignored", gone, "ignored.")
    kept = [
        replace(piece, columns=[column.take(~own) for column in piece.columns])
        for piece, own in zip(pieces, out, strict=True)
        if not own.all()
    ]
    if not kept:
        raise OptionError("Every row is ignored. Ignore fewer (--ignore-row).")
    return kept


def with_stresses(pieces: Sequence[Piece], stated: Sequence[str]) -> list[Piece]:
    """Each entry is BLOCK=STRESSES. A sheet's name stands for all the blocks on it."""
    pieces, names = list(pieces), list(dict.fromkeys(piece.block for piece in pieces))
    for entry in stated:
        name, _, text = (part.strip() for part in entry.rpartition("="))
        own = [
            index
            for index, piece in enumerate(pieces)
            if fold(name) in (fold(piece.block), fold(piece.sheet or piece.block))
            or (not name and len(names) == 1)
        ]
        if not own:
            raise OptionError(
                f"There is no sheet or block {name!r}. Name one of {listed(names, 30)}, then = and "
                "its stresses (--block-stress)."
            )
        for index in own:
            pieces[index] = replace(pieces[index], stated=_stresses_in(text))
    return pieces


def _stresses_in(text: str) -> dict[str, str]:
    if text.lower() == NONE:
        return {}
    if (bare := parse(text)).sort == Sort.NUMBER and not bare.unit:
        return {TEMPERATURE: text}
    label = label_of(text)
    others, (rest,) = other_settings([label.rest], [True], None)
    settings = label.settings | {name: texts[0] for name, texts in others.items()}
    if not settings or (re.search(r"\d", rest) and settings.get(TEMPERATURE) != UNAGED):
        raise OptionError(
            f"{text!r} cannot be read as stresses. Write each with its unit, as in 85 °C, 60% RH, "
            f"5 V; or write {UNAGED} or {NONE} (--block-stress)."
        )
    return settings
