"""From a file to a Study.

The steps are: bytes to grids (`formats`), grids to cells with meanings (`cells`), cells to blocks
(`blocks`), blocks to one table (`layout`, `table`), columns to roles (`detection`, `identity`),
cells to numbers in one unit (`extraction`, `measures`), and readings to a Study (`screening`).
"""

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from addt_core.data import limits, study_file
from addt_core.data.edits import Cell, Edits
from addt_core.data.files.formats import grids_of
from addt_core.data.files.frames import frame_grid
from addt_core.data.files.grid import Grid, Source
from addt_core.data.manifest import Original, original_of
from addt_core.data.notes import Notebook, listed
from addt_core.data.options import REPLICATES, TIDY, ReadOptions
from addt_core.data.origin import Origin
from addt_core.data.readings import extraction, screening
from addt_core.data.roles.detection import assign_roles
from addt_core.data.roles.named import Roles
from addt_core.data.study import Note, Study
from addt_core.data.tables.layout import piece_of
from addt_core.data.tables.sheets import sheets_of
from addt_core.data.tables.table import Table, table_of
from addt_core.data.text.cells import address_of
from addt_core.data.tidy import TidyTable
from addt_core.errors import AddtError, DataError

if TYPE_CHECKING:
    import pandas as pd

ColumnName = str | int | None


@dataclass(frozen=True, eq=False, repr=False)
class ReadResult:
    """How some sources were read. Exactly one of `study` and `error` is set.

    After an error, the other fields hold as much as was understood. `grids` are the original
    cells, without corrections. `sheets`, `columns` and `groups` are what could be chosen. `roles`
    is what was: the same plain JSON as `Study.roles`, with None for what is not settled.
    """

    options: ReadOptions
    edits: Edits
    grids: tuple[Grid, ...] = ()
    sheets: tuple[str, ...] = ()
    columns: tuple[str, ...] = ()
    groups: tuple[str, ...] = ()
    roles: Mapping[str, Any] = field(default_factory=dict)
    table: TidyTable | None = None
    notes: tuple[Note, ...] = ()
    study: Study | None = None
    error: AddtError | None = None

    def original(self, cell: Cell) -> str:
        """What the file has in a cell, whatever it was corrected to."""
        own = (
            grid for grid in self.grids if (grid.source, grid.sheet) == (cell.source, cell.sheet)
        )
        return next((grid.text(cell.row, cell.column) for grid in own), "")

    def unwrap(self) -> Study:
        """The Study, or else the error raised."""
        if self.study is None:
            raise self.error or DataError("Nothing was read.")
        return self.study


def read(
    source: "str | os.PathLike[str] | pd.DataFrame",
    *,
    time: ColumnName = None,
    response: ColumnName = None,
    unit: ColumnName = None,
    censor: ColumnName = None,
    held_out: ColumnName = None,
    stress: ColumnName | Sequence[str] = None,
    sheet: str | int | Sequence[str] | None = None,
    header_row: int | str | None = None,
    layout: str | None = None,
    decimal: str | None = None,
    time_unit: str | None = None,
    temperature_unit: str | None = None,
    group: str | int | None = None,
    group_column: ColumnName = None,
    date_order: str | None = None,
    start_date: str | None = None,
    relative_to: str | float | None = None,
    **unknown: object,
) -> Study:
    """Read a degradation test from a file, a saved study (.addt) or a pandas DataFrame.

    Whatever is left as None is detected, and each guess is listed in the Study's `notes`. A column
    is given by its heading or its number; "none" says that the file has no such column. `stress`
    is "COLUMN" or "COLUMN:RELATION", or a list of them. docs/data-formats.md has the rest.

    Raises QuestionError, naming the keyword that settles it, when a file has two right readings;
    OptionError for a keyword or value that cannot be used; and DataError for any other bad file.
    """
    given = {name: value for name, value in locals().items() if name not in ("source", "unknown")}
    options = ReadOptions.from_dict(given | unknown)
    if isinstance(source, str | os.PathLike):
        file = source_at(source)
        if study_file.is_study_file(file):
            study, originals = _read_study_file(file, options)
        else:
            study, originals = read_sources([file], options).unwrap(), (original_of(file),)
        checksums = tuple((original.name, original.sha256) for original in originals)
        origin = Origin(os.fspath(source), options.to_dict(), checksums, study.origin.excluded)
        return replace(study, origin=origin)
    import pandas as pd

    if not isinstance(source, pd.DataFrame):
        raise DataError(
            f"A {type(source).__name__} cannot be read. Give the path of a file, or a DataFrame."
        )
    name = "The data frame"
    return read_grids([frame_grid(source, name)], [name], options, name="study").unwrap()


def _read_study_file(file: Source, given: ReadOptions) -> tuple[Study, tuple[Original, ...]]:
    """The options that are given override the stored ones."""
    manifest, sources = study_file.unpack(file)
    options = ReadOptions.from_dict(manifest.options.to_dict() | given.to_dict())
    study = read_sources(sources, options, manifest.edits, name=manifest.name).unwrap()
    return manifest.checked(study) if options == manifest.options else study, manifest.originals


def source_at(path: "str | os.PathLike[str]") -> Source:
    """The file at a path. One past the size limit is refused without being loaded."""
    path = Path(path)
    try:
        limits.FILE_SIZE.check(path.stat().st_size, f"{path.name} takes")
        with path.open("rb") as file:
            return Source(path.name, file.read(limits.FILE_SIZE.most + 1))
    except (OSError, ValueError) as fault:
        cause = getattr(fault, "strerror", None) or "not a valid path"
        raise DataError(
            f"{path} cannot be opened ({cause.lower()}). Give the path of a file of readings."
        ) from None


def read_sources(
    sources: Sequence[Source],
    options: ReadOptions | None = None,
    edits: Edits | None = None,
    *,
    name: str | None = None,
) -> ReadResult:
    """Read a file and any read-outs appended to it. Bad input is returned, and never raised."""
    options, edits = options or ReadOptions(), edits or Edits()
    grids: list[Grid] = []
    try:
        if not sources:
            raise DataError("There is no file to read. Open one, or paste its cells.")
        for index, source in enumerate(sources):
            grids += grids_of(source, index)
    except AddtError as error:
        return ReadResult(options, edits, tuple(grids), roles=_Reading().roles_json(), error=error)
    names = [source.name for source in sources]
    return read_grids(grids, names, options, edits, name=name or Path(names[0]).stem)


def read_grids(
    grids: Sequence[Grid],
    source_names: Sequence[str],
    options: ReadOptions,
    edits: Edits | None = None,
    *,
    name: str,
) -> ReadResult:
    """The same from an earlier result's `grids`, which saves unpacking the files again."""
    edits, reading = edits or Edits(), _Reading()
    study, error = None, None
    try:
        with np.errstate(over="ignore", invalid="ignore"):  # absurd numbers are refused later
            study = reading.run(grids, source_names, options, edits)
    except AddtError as stopped:
        error = stopped
    roles, notes = reading.roles_json(), tuple(reading.notes.notes)
    if study is not None and reading.tidy is not None:
        origin = Origin(options=options.to_dict(), excluded=reading.tidy.excluded())
        study = replace(study, origin=origin)
    return ReadResult(
        options,
        edits,
        tuple(grids),
        sheets=tuple(dict.fromkeys(g.sheet for g in grids if g.sheet and g.codes.size)),
        columns=tuple(column.name for column in reading.table.columns) if reading.table else (),
        groups=reading.groups,
        roles=roles,
        table=reading.tidy,
        notes=notes,
        study=None if study is None else replace(study, name=name, roles=roles, notes=notes),
        error=error,
    )


@dataclass
class _Reading:
    """The steps in order, keeping each one's outcome in case the next one stops."""

    notes: Notebook = field(default_factory=Notebook)
    roles: Roles = field(default_factory=Roles)
    sheets: list[str] = field(default_factory=list)
    header_rows: tuple[int, ...] | None = None
    table: Table | None = None
    groups: tuple[str, ...] = ()
    group: str | None = None
    tidy: TidyTable | None = None

    def run(
        self, grids: Sequence[Grid], names: Sequence[str], options: ReadOptions, edits: Edits
    ) -> Study:
        notes, roles = self.notes, self.roles
        notes.places = _places(grids, names)
        corrected = [grid.corrected(edits.corrections) for grid in grids]
        _note_corrections(grids, edits, notes)
        self.table = table = self._table(corrected, names, options)
        assign_roles(roles, table, options, notes)
        self.groups = tuple(extraction.groups_of(roles.group))
        rows, self.group = extraction.chosen_rows(table, roles, options, notes)
        places = [(grid.source, grid.sheet) for grid in grids]
        self.tidy = extraction.tidy_table(table, roles, rows, places, options, notes)
        if unused := [c.name for c in roles.unused(table) if c.name != table.names]:
            notes.add("unused-columns", f"These columns are not used: {listed(unused, 30)}.")
        if table.names and not roles.unit and not options.layout:
            notes.add("layout", "Each cell is taken as a separate specimen (--layout).")
        repeated = len(self.tidy.unit_names) < len(self.tidy)
        self.tidy = screening.without_copies(self.tidy, repeated, notes)
        self.tidy = screening.with_edits(self.tidy, edits, notes)
        self.tidy, fault = screening.with_faults(self.tidy, roles, rows, notes)
        if fault:
            raise fault
        if options.relative_to:
            self.tidy = screening.relative(self.tidy, options.relative_to, repeated, notes)
        study, self.tidy = screening.study_of(self.tidy, notes)
        return study

    def _table(self, grids: Sequence[Grid], names: Sequence[str], options: ReadOptions) -> Table:
        blocks = []
        for source, name in enumerate(names):
            for sheet in sheets_of(grids, source, name, options, self.notes):
                self.sheets += [sheet.name] if sheet.name else []
                blocks += [(block, sheet.name) for block in sheet.blocks]
        self.header_rows = blocks[0][0].header.rows
        pieces = [piece_of(block, options, self.notes) for block, _ in blocks]
        return table_of(pieces, [sheet for _, sheet in blocks], self.notes)

    def roles_json(self) -> dict[str, Any]:
        roles, tidy = self.roles, self.tidy
        single = ("time", "response", "unit", "censor", "held_out")
        stresses = tidy.stresses if tidy else ()
        layout = self.table.layout if self.table else None
        return {
            **{role: getattr(getattr(roles, role), "name", None) for role in single},
            "stress": [column.name for column, _ in roles.stresses],
            "relations": [stress.relation for stress in stresses],
            "stress_units": [stress.unit for stress in stresses],
            "time_unit": tidy.time_quantity.unit if tidy else None,
            "temperature_unit": next((s.unit for s in stresses if s.relation == "arrhenius"), None),
            "response_unit": tidy.response_quantity.unit if tidy else None,
            "layout": REPLICATES if tidy and layout != TIDY and not roles.unit else layout,
            "sheet": list(self.sheets),
            "header_row": None if self.header_rows is None else (*self.header_rows, 0)[0],
            "group_column": roles.group.name if roles.group else None,
            "group": self.group,
        }


def _places(grids: Sequence[Grid], names: Sequence[str]) -> list[str]:
    """Enough words to tell each grid from the others."""
    places = []
    for grid in grids:
        siblings = sum(other.source == grid.source and other.codes.size > 0 for other in grids)
        parts = [f"sheet {grid.sheet}"] if siblings > 1 else []
        places.append(" in ".join(parts + ([names[grid.source]] if len(names) > 1 else [])))
    return places


def _note_corrections(grids: Sequence[Grid], edits: Edits, notes: Notebook) -> None:
    for cell, text in {each.cell: each.text for each in edits.corrections}.items():
        for index, grid in enumerate(grids):
            if (grid.source, grid.sheet) == (cell.source, cell.sheet):
                was = grid.text(cell.row, cell.column)
                message = f"column {cell.column} is corrected from {was!r} to {text!r}."
                notes.about("corrected", np.array([address_of(index, cell.row, 1)]), message)
