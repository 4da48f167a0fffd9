"""From a file's cells to a Study, keeping as much as was understood when a step stops.

`extract` goes from grids to cells with meanings (`cells`), to blocks (`blocks`), to one table
(`layout`, `table`), to roles (`detection`, `identity`), to numbers in one unit (`extraction`,
`measures`). `screen` decides what becomes of each reading (`screening`). Only the second depends
on what is excluded or held out, so those edits need not have a large file read again.
"""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

import numpy as np

from addt_core.arrays import Ints
from addt_core.checks import Notice
from addt_core.data.edits import Cell, Correction, Edits
from addt_core.data.files.delimited import CODE_PAGES, is_code_page
from addt_core.data.files.grid import Grid, Source
from addt_core.data.notes import Notebook, listed
from addt_core.data.options import ALL, EACH_UNIT, REPLICATES, TIDY, YES, ReadOptions, file_matter
from addt_core.data.origin import Origin
from addt_core.data.properties import (
    Properties,
    among_columns,
    among_pieces,
    among_rows,
    measured_rows,
)
from addt_core.data.quantities import Quantity
from addt_core.data.readings import applied_stress, extraction, history_log, screening
from addt_core.data.readings.copies import may_have_copies, without_copies
from addt_core.data.readings.last_check import SeriesNames, ask_unless_confirmed, doubts_about
from addt_core.data.readings.same_test import Subject, other_tests, subject_in
from addt_core.data.readings.step_stress import ask_about_steps
from addt_core.data.roles.detection import assign_design, assign_factors
from addt_core.data.roles.flags import possibly_held_out
from addt_core.data.roles.named import Roles
from addt_core.data.stress_log import StressLog
from addt_core.data.study import Study
from addt_core.data.tables import stated
from addt_core.data.tables.layout import pieces_of
from addt_core.data.tables.sheets import sheets_of
from addt_core.data.tables.table import SheetTable, labelled_blocks, table_of
from addt_core.data.tables.times_to_level import with_times_in_place
from addt_core.data.text import dates, spellings
from addt_core.data.text.cells import address_of
from addt_core.data.text.detection_limits import DETECTION, QUANTITATION, below_limit
from addt_core.data.text.values import Sort
from addt_core.data.text.vocabulary import fold
from addt_core.data.tidy import TidyTable
from addt_core.errors import AddtError, DataError, OptionError, QuestionError


@dataclass(frozen=True, eq=False, repr=False)
class ReadResult:
    """How some sources were read. Exactly one of `study` and `error` is set.

    After an error, the other fields hold as much as was understood. `grids` are the original
    cells, without corrections. `sheets`, `columns`, `groups` and `properties` are what could be
    chosen. `roles` is what was: the same plain JSON as `Study.roles`, with None for what is not
    settled.
    """

    options: ReadOptions
    edits: Edits
    grids: tuple[Grid, ...] = ()
    sheets: tuple[str, ...] = ()
    columns: tuple[str, ...] = ()
    groups: tuple[str, ...] = ()
    headings: tuple[str, ...] = ()  # of the file's own columns, which may be ignored
    blocks: Mapping[str, str] = field(default_factory=dict)  # that need a label, with what it says
    properties: tuple[str, ...] = ()
    property_name: str = ""
    logged: tuple[str, ...] = ()  # the columns of its history, which may be stresses too
    may_hold_out: str | None = None  # an unused column that looks as if it marks such readings
    roles: Mapping[str, Any] = field(default_factory=dict)
    table: TidyTable | None = None
    notes: tuple[Notice, ...] = ()
    study: Study | None = None
    error: AddtError | None = None
    unanswered: QuestionError | None = None  # about a study that was saved before it was asked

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


@dataclass(eq=False, repr=False)
class Extract:
    """Each step's outcome so far. It is filled in by `extract`, and never changed afterwards."""

    grids: tuple[Grid, ...]
    options: ReadOptions
    source_names: tuple[str, ...] = ()
    properties: Properties = field(default_factory=lambda: Properties(ReadOptions()))
    notes: Notebook = field(default_factory=Notebook)
    roles: Roles = field(default_factory=Roles)
    sheets: list[str] = field(default_factory=list)
    headings: tuple[str, ...] = ()
    blocks: dict[str, str] = field(default_factory=dict)
    subjects: dict[int, Subject] = field(default_factory=dict)  # by source
    header_rows: tuple[int, ...] | None = None
    table: SheetTable | None = None
    chosen_table: SheetTable | None = None  # its rows for the chosen property
    groups: tuple[str, ...] = ()
    group: str | None = None
    may_hold_out: str | None = None
    rows: Ints | None = None  # of the table, in that group
    tidy: TidyTable | None = None
    series: SeriesNames | None = None
    history: Source | None = None
    log: StressLog | None = None
    error: AddtError | None = None


def extract(
    grids: Sequence[Grid],
    source_names: Sequence[str],
    options: ReadOptions,
    corrections: Sequence[Correction] = (),
    history: Source | None = None,
) -> Extract:
    """`history` is the source that `options.history` names, which has no grids."""
    found = _extracted(grids, source_names, options, corrections, history)
    if found.tidy is not None and found.error is None:
        uncorrected = None
        if corrections and may_have_copies(found.tidy):
            uncorrected = _extracted(grids, source_names, options, (), history).tidy
        found.tidy = without_copies(found.tidy, uncorrected, found.notes)
    return found


def _extracted(
    grids: Sequence[Grid],
    source_names: Sequence[str],
    options: ReadOptions,
    corrections: Sequence[Correction],
    history: Source | None,
) -> Extract:
    found = Extract(
        tuple(grids), options, tuple(source_names), Properties(options), history=history
    )
    found.notes.places = _places(grids, source_names)
    try:
        with np.errstate(over="ignore", invalid="ignore"):  # absurd numbers are refused later
            _check_start_date(options)
            _note_encodings(grids, source_names, found.notes)
            corrected = [grid.corrected(corrections) for grid in grids]
            _note_corrections(grids, corrections, found.notes)
            found.table = _table(found, corrected, source_names)
            if history:
                found.log = history_log.log_of(history, options)
                found.properties.options = history_log.without_logged(
                    found.properties.options, found.table, found.log
                )
            _tidy_up(found, _with_roles(found, found.table))
    except AddtError as stopped:
        found.error = stopped
    return found


def screen(found: Extract, edits: Edits, name: str) -> ReadResult:
    """`edits` has the corrections that were extracted with."""
    tidy, study, error, notes = found.tidy, None, found.error, found.notes.copy()
    confirmed = found.options.confirm or ()
    if tidy is not None and found.rows is not None and error is None:
        try:
            with np.errstate(over="ignore", invalid="ignore"):
                tidy = screening.with_edits(tidy, edits, notes)
                tidy, error = screening.with_faults(tidy, found.roles, found.rows, notes)
                if not error and (start := found.options.relative_to):
                    tidy = screening.relative(tidy, start, notes)
                if not error:
                    ask_unless_confirmed(_other_tests(found, tidy), confirmed, notes)
                    applied = _as_applied(found, tidy, edits, notes)
                    if found.options.step_stress != YES:
                        ask_unless_confirmed(doubts_about(tidy, found.series), confirmed, notes)
                    study, placed = screening.study_of(applied, notes)
                    tidy = replace(tidy, study_row=placed.study_row)
        except AddtError as stopped:
            error = stopped
    roles, properties = _roles_json(found, tidy, study), found.properties
    if study is not None and tidy is not None:
        origin = Origin(options=found.options.to_dict(), excluded=tidy.excluded())
        study = replace(study, name=name, roles=roles, notes=tuple(notes.notes), origin=origin)
        study = replace(study, properties=properties.names, property_name=properties.chosen)
        if len(properties.names) > 1:
            again = partial(
                _of_property,
                found.grids,
                found.source_names,
                found.history,
                replace(
                    found.options,
                    response_name=properties.qualified(found.options.response_name),
                    response_unit=properties.qualified(found.options.response_unit),
                ),
                edits,
                name,
            )
            study = replace(study, reread=again)
    return ReadResult(
        found.options,
        edits,
        found.grids,
        sheets=tuple(dict.fromkeys(g.sheet for g in found.grids if g.sheet and g.codes.size)),
        columns=tuple(column.name for column in found.table.columns) if found.table else (),
        groups=found.groups,
        headings=found.headings,
        blocks=found.blocks,
        properties=properties.names,
        property_name=properties.chosen,
        logged=tuple(column.column for column in found.log.columns) if found.log else (),
        may_hold_out=found.may_hold_out,
        roles=roles,
        table=tidy,
        notes=tuple(notes.notes),
        study=study,
        error=error,
    )


def _other_tests(found: Extract, tidy: TidyTable) -> Iterator[tuple[str, str]]:
    for source, sign in other_tests(tidy, found.subjects, found.group == ALL):
        doubt = f"{found.source_names[source]} may be of another material or property: {sign}."
        yield file_matter(source), f"{doubt} If so, open it as a study of its own."


def _as_applied(found: Extract, tidy: TidyTable, edits: Edits, notes: Notebook) -> TidyTable:
    """With each reading's history, if the stress changed during the test."""
    options, roles, rows = found.options, found.roles, found.rows
    assert rows is not None

    def planned() -> list[applied_stress.Course]:
        ask_about_steps(tidy, options.step_stress, notes)
        if options.step_stress != YES:
            return applied_stress.ovens(tidy) if found.log or edits.excursions else []
        return applied_stress.steps(tidy, roles.group.codes[rows] if roles.group else None, notes)

    if found.log and found.chosen_table:
        table = found.chosen_table
        tidy = history_log.with_logged_stresses(tidy, table, found.log, options)
        courses = history_log.logged_courses(
            found.log, table, roles, rows, tidy, planned, options, notes
        )
    else:
        courses = planned()
    if not courses:
        return tidy
    courses = applied_stress.with_excursions(courses, edits.excursions, tidy, notes)
    return applied_stress.with_histories(tidy, courses)


def _of_property(
    grids: Sequence[Grid],
    source_names: Sequence[str],
    history: Source | None,
    options: ReadOptions,
    edits: Edits,
    name: str,
    wanted: str,
) -> Study:
    options = replace(options, response=None, property=wanted)
    found = extract(grids, source_names, options, edits.corrections, history)
    return screen(found, edits, name).unwrap()


def _table(found: Extract, grids: Sequence[Grid], names: Sequence[str]) -> SheetTable:
    options, notes, blocks = found.options, found.notes, []
    for source, name in enumerate(names):
        if source != options.history_among(names):
            for sheet in sheets_of(grids, source, name, options, notes):
                found.sheets += [sheet.name] if sheet.name else []
                blocks += sheet.blocks
    found.header_rows, found.headings = blocks[0].header.rows, stated.headings_of(blocks)
    if options.ignore:
        blocks = stated.without_columns(blocks, options.ignore, notes)
    pieces = [piece for block in blocks for piece in pieces_of(block, options, notes)]
    if options.ignore_row:
        pieces = stated.without_rows(pieces, options.ignore_row, notes)
    pieces = stated.with_stresses(pieces, options.block_stress or ())
    pieces = among_pieces(pieces, found.properties, notes)
    found.blocks = labelled_blocks(pieces)
    found.subjects = {p.source: subject_in(p.titles, p.measured) for p in reversed(pieces)}
    return with_times_in_place(table_of(pieces, notes), options, notes)


def _with_roles(found: Extract, table: SheetTable) -> SheetTable:
    """The rows of one property. Every role is settled but the unit, which depends on the group."""
    properties, notes = found.properties, found.notes
    assign_design(found.roles, table, properties.options, notes)
    if not properties.names and (own := among_rows(table, found.roles, properties, notes)):
        found.roles, table = Roles(), own
        assign_design(found.roles, table, properties.options, notes)
    among_columns(table, found.roles, properties, notes)
    assign_factors(found.roles, table, properties.options)
    return table


def _tidy_up(found: Extract, table: SheetTable) -> None:
    roles, options, notes = found.roles, found.properties.options, found.notes
    assert roles.response is not None
    found.chosen_table = table
    found.groups = tuple(extraction.groups_of(roles.group))
    found.rows, found.group = extraction.chosen_rows(table, roles, options, notes)
    if len(found.properties.names) > 1:
        own = measured_rows(roles.response, [grid.source for grid in found.grids])
        found.rows = found.rows[own[found.rows]]
    places = [(grid.source, grid.sheet) for grid in found.grids]
    found.tidy = extraction.tidy_table(table, roles, found.rows, places, options, notes)
    found.tidy = replace(
        found.tidy,
        elsewhere=np.sort(found.properties.elsewhere),
        response_quantity=_as_stated(found.tidy.response_quantity, found.properties),
    )
    found.series = extraction.series_of(table, roles, found.rows, found.tidy)
    for name in _without_effect(found, found.tidy):
        flag = name.replace("_", "-")
        notes.add(
            "no-effect",
            f"The {flag.replace('-', ' ')} has no effect on this file (--{flag}).",
        )
    if unused := [c.name for c in roles.unused(table) if c.name != table.names]:
        notes.add("unused-columns", f"These columns are not used: {listed(unused, 30)}.")
    if not options.held_out and (column := possibly_held_out(roles.unused(table))):
        found.may_hold_out = column.name
        message = f"{column.name!r} may mark readings to check the fit against. All are fitted"
        notes.add("may-hold-out", f"{message}, unless it is chosen to hold them out (--held-out).")
    if table.names and not roles.unit and not options.layout:
        notes.add("layout", "Each cell is taken as a separate specimen (--layout).")
    if roles.holds_means(table):
        message = (
            "The readings seem to be means of several specimens, which scatter less than specimens "
            "do. If so, the typical life stands, but the life of the weakest is overstated. For "
            "quantiles or a requirement, give each specimen's own reading."
        )
        notes.add("means", message)


def _as_stated(quantity: Quantity, properties: Properties) -> Quantity:
    name = properties.stated(properties.options.response_name)
    unit = properties.stated(properties.options.response_unit)
    unit = unit and (spellings.any_unit(unit) or unit)
    return Quantity(quantity.column, name or quantity.label, unit or quantity.unit)


def _without_effect(found: Extract, tidy: TidyTable) -> list[str]:
    """The options that were given, and that this file gives nothing to act on."""
    roles, options, logged = found.roles, found.options, found.log is not None
    assert roles.time is not None
    assert roles.response is not None
    texts = roles.response.cells.text[~(roles.response.cells.sort == Sort.NUMBER)]
    acts = {
        "date_order": roles.time.is_dates or logged,
        "start_date": roles.time.is_dates or logged,
        "temperature_unit": logged or any(each.relation == "arrhenius" for each in tidy.stresses),
        "group": len(found.groups) > 1 or options.group != ALL,
        "sheet": any(grid.sheet for grid in found.grids),
        "decimal": not options.decimal
        or any(
            isinstance(value, str) and re.search(r"\d[.,]\d", value)
            for grid in found.grids
            for value in grid.values
        ),
        "encoding": any(grid.encoding for grid in found.grids),
        "step_stress": logged or bool(tidy.stresses),
        "property": not options.response or _is_chosen(found.properties, options.property),
        **{limit: below_limit(texts, limit).any() for limit in (DETECTION, QUANTITATION)},
    }
    return [name for name, acting in acts.items() if getattr(options, name) and not acting]


def _is_chosen(properties: Properties, name: str | None) -> bool:
    return fold(name or "") == fold(properties.chosen)


def _check_start_date(options: ReadOptions) -> None:
    given = options.start_date
    if given and given != EACH_UNIT and not dates.is_date(given):
        raise OptionError(
            f"{given!r} is not a date. Write it as 2024-03-01, or as {EACH_UNIT} (--start-date)."
        )


def _note_encodings(grids: Sequence[Grid], names: Sequence[str], notes: Notebook) -> None:
    for grid in grids:
        if is_code_page(grid.encoding):
            script = f" ({CODE_PAGES[grid.encoding]})" if grid.encoding in CODE_PAGES else ""
            message = f"{names[grid.source]} is read in the code page {grid.encoding}{script}."
            notes.add("encoding", f"{message} If its text is garbled, choose another (--encoding).")


def _roles_json(found: Extract, tidy: TidyTable | None, study: Study | None) -> dict[str, Any]:
    roles = found.roles
    single = ("time", "response", "unit", "censor", "held_out")
    stresses = study.stresses if study else tidy.stresses if tidy else ()
    layout = found.table.layout if found.table else None
    return {
        **{role: getattr(getattr(roles, role), "name", None) for role in single},
        "stress": [stress.column for stress in stresses] or [c.name for c, _ in roles.stresses],
        "relations": [stress.relation for stress in stresses],
        "stress_units": [stress.unit for stress in stresses],
        "time_unit": tidy.time_quantity.unit if tidy else None,
        "temperature_unit": next((s.unit for s in stresses if s.relation == "arrhenius"), None),
        "response_unit": tidy.response_quantity.unit if tidy else None,
        "layout": REPLICATES if tidy and layout != TIDY and not roles.unit else layout,
        "sheet": list(found.sheets),
        "header_row": None if found.header_rows is None else (*found.header_rows, 0)[0],
        "group_column": roles.group.name if roles.group else None,
        "group": found.group,
    } | ({"property_column": found.properties.column} if found.properties.column else {})


def _places(grids: Sequence[Grid], names: Sequence[str]) -> list[str]:
    """Enough words to tell each grid from the others."""
    places = []
    for grid in grids:
        siblings = sum(other.source == grid.source and other.codes.size > 0 for other in grids)
        parts = [f"sheet {grid.sheet}"] if siblings > 1 else []
        places.append(" in ".join(parts + ([names[grid.source]] if len(names) > 1 else [])))
    return places


def _note_corrections(
    grids: Sequence[Grid], corrections: Sequence[Correction], notes: Notebook
) -> None:
    for cell, text in {each.cell: each.text for each in corrections}.items():
        for index, grid in enumerate(grids):
            if (grid.source, grid.sheet) == (cell.source, cell.sheet):
                was = grid.text(cell.row, cell.column)
                message = f"column {cell.column} is corrected from {was!r} to {text!r}."
                notes.about("corrected", np.array([address_of(index, cell.row, 1)]), message)
