"""Choosing the sheets that make up a study."""

from collections.abc import Sequence
from dataclasses import dataclass

from addt_core.checks import Notice
from addt_core.data.files.grid import Grid
from addt_core.data.notes import Notebook, listed
from addt_core.data.options import ALL, ReadOptions
from addt_core.data.tables.blocks import Block, blocks_of
from addt_core.data.tables.conditions import conditions_of
from addt_core.data.text import vocabulary
from addt_core.data.text.cells import cells_of, mistyped_hint
from addt_core.data.text.detection_limits import with_limits
from addt_core.data.text.headings import PLAINLY, heading_of
from addt_core.data.text.labels import TIME, label_of, quantity_in
from addt_core.data.text.vocabulary import fold
from addt_core.errors import DataError, OptionError, QuestionError


@dataclass(frozen=True, eq=False)
class Sheet:
    name: str
    blocks: list[Block]
    notes: list[Notice]
    hidden: bool
    hint: str  # on why it has no table


def sheets_of(
    grids: Sequence[Grid], source: int, name: str, options: ReadOptions, notes: Notebook
) -> list[Sheet]:
    """The sheets to read from one source, each with at least one table."""
    own = {index: grid for index, grid in enumerate(grids) if grid.source == source}
    wanted = _wanted(own, options.sheet, strict=source == 0)
    found = [_sheet(own[index], index, options, notes) for index in wanted or own]
    sheets = [sheet for sheet in found if sheet.blocks]
    if not sheets:
        raise DataError(
            f"{name} has no table of readings{' on that sheet' if wanted else ''}. Under its "
            "headings it needs at least a column of times and a column of measured numbers."
            + next((sheet.hint for sheet in found if sheet.hint), "")
        )
    if not wanted:
        sheets = [sheet for sheet in sheets if not sheet.hidden] or sheets
        sheets = [sheet for sheet in sheets if _has_times(sheet)] or sheets
        together = options.sheet or options.block_stress or options.property
        if (
            len(sheets) > 1
            and not together
            and not _one_an_oven(sheets)
            and not _one_a_property(sheets)
        ):
            names = [sheet.name for sheet in sheets]
            raise QuestionError(
                f"{name} has readings on several sheets: {listed(names)}. Choose one, or {ALL} to "
                "take them together (--sheet).",
                "sheet",
                [*names, ALL],
            )
    used = [sheet.name for sheet in sheets]
    if len(used) > 1:
        notes.add("sheets", f"The sheets {listed(used)} are read as one test.")
    if unused := [
        grid.sheet for grid in own.values() if grid.codes.size and grid.sheet not in used
    ]:
        notes.add("sheets", f"Only {listed(used)} is read from {name}, and not {listed(unused)}.")
    notes.notes += [note for sheet in sheets for note in sheet.notes]
    return sheets


def _wanted(grids: dict[int, Grid], names: tuple[str, ...] | None, strict: bool) -> list[int]:
    """The sheets asked for, by name or number. An appended file need not have them."""
    wanted = []
    for name in names or ():
        found = [index for index, grid in grids.items() if grid.sheet == name]
        found = found or [index for index, grid in grids.items() if fold(grid.sheet) == fold(name)]
        found = found or [index for n, index in enumerate(grids, start=1) if str(n) == name]
        if not found and strict and name.lower() != ALL:
            sheets = [grid.sheet for grid in grids.values() if grid.sheet]
            remedy = f"Choose one of {listed(sheets)}" if sheets else "This file has no sheets"
            raise OptionError(f"There is no sheet {name!r}. {remedy} (--sheet).")
        wanted += found[:1]
    return sorted(set(wanted))


def _sheet(grid: Grid, index: int, options: ReadOptions, notes: Notebook) -> Sheet:
    own = Notebook()
    own.places = notes.places
    blocks, hint = [], ""
    if grid.codes.size:
        header_row = options.header_row if grid.source == 0 else None
        cells = with_limits(cells_of(grid, index, options.decimal), options, own)
        blocks = blocks_of(cells, grid, header_row, own)
        hint = "" if blocks else mistyped_hint(cells)
    return Sheet(grid.sheet, blocks, own.notes, grid.hidden, hint)


def _has_times(sheet: Sheet) -> bool:
    """Whether it might be a test, and is not a list of settings or results."""
    header, body = sheet.blocks[0].header, sheet.blocks[0].body
    timed = any(heading_of(name).time or TIME in label_of(name).settings for name in header.names)
    across = header.main is not None and header.main.valued.sum() >= 2
    return timed or across or len(body) >= 12 or bool(label_of(sheet.name).settings)


def _one_an_oven(sheets: list[Sheet]) -> bool:
    """Whether every sheet has its own condition, by its name, its title or its column."""
    labelled = conditions_of([(sheet.blocks[0].titles, sheet.name) for sheet in sheets])
    by_title = [
        tuple(own.values()) if set(own) - {TIME} and not sheet.name.isdecimal() else ()
        for own, sheet in zip(labelled, sheets, strict=True)
    ]
    by_name = [tuple(label_of(sheet.name).settings.values()) for sheet in sheets]
    for conditions in (by_name, by_title, list(map(_by_column, sheets))):
        if all(conditions) and len(set(conditions)) == len(sheets):
            return True
    return False


def _one_a_property(sheets: list[Sheet]) -> bool:
    """Whether every sheet plainly measures something else, by its title or its last heading."""
    found = []
    for sheet in sheets:
        block = sheet.blocks[0]
        headings = [heading_of(quantity_in(block.titles) or block.header.names[-1])]
        found += [each for each in headings if each.unit and not each.mentions(vocabulary.SUMMARY)]
    return len({each.unit for each in found}) == len({each.words for each in found}) == len(sheets)


def _by_column(sheet: Sheet) -> tuple[str, ...]:
    block = sheet.blocks[0]
    for index, name in enumerate(block.header.names):
        cells = block.body[:, index]
        if heading_of(name).temperature == PLAINLY and len(set(cells.text[cells.numeric])) == 1:
            return (cells.text[cells.numeric][0],)
    return ()
