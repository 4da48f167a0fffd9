"""From a table whose columns have their roles to the tidy table of readings."""

import re
from collections.abc import Sequence

import numpy as np

from addt_core.arrays import Bools, Floats, Ints
from addt_core.data.notes import Notebook, listed
from addt_core.data.options import ALL, NONE, ROW_PER_UNIT, ReadOptions
from addt_core.data.quantities import Quantity, Stress, TimeFromDates
from addt_core.data.readings import measures
from addt_core.data.readings.last_check import SeriesNames
from addt_core.data.roles import evidence, flags, identity
from addt_core.data.roles.named import Roles
from addt_core.data.study import EXACT, LEFT_CENSORED, RIGHT_CENSORED
from addt_core.data.tables.columns import Column, is_name
from addt_core.data.tables.table import SheetTable
from addt_core.data.text.cells import Cells, mistyped_hint, place_of
from addt_core.data.text.detection_limits import DETECTION, QUANTITATION, below_limit
from addt_core.data.text.values import Sort
from addt_core.data.text.vocabulary import fold
from addt_core.data.tidy import HELD_OUT, MISSING, USED, TidyTable
from addt_core.errors import DataError, OptionError, QuestionError

BLANK = "(blank)"


def groups_of(column: Column | None) -> dict[str, Bools]:
    """Each group's rows, under its name as first written."""
    if column is None:
        return {}
    if column.levels > 1000:
        raise OptionError(f"{column.name} has too many values to be groups (--group-column).")
    first = np.sort(np.unique(column.codes, return_index=True)[1])
    return {column.cells.text[row] or BLANK: column.codes == column.codes[row] for row in first}


def chosen_rows(
    table: SheetTable, roles: Roles, options: ReadOptions, notes: Notebook
) -> tuple[Ints, str | None]:
    """The rows of the group that was asked for, and its name."""
    groups, wanted, rows = groups_of(roles.group), options.group, np.arange(len(table))
    chosen = next((name for name in groups if wanted and fold(name) == fold(wanted)), None)
    if chosen and roles.group:
        notes.add("group", f"Only the readings whose {roles.group.name} is {chosen} are used.")
        return rows[groups[chosen]], chosen
    if wanted and wanted.lower() != ALL:
        remedy = f"Choose one of {listed(groups)}, or {ALL} (--group)"
        remedy = (
            remedy if groups else "Choose none (--group), or name their column (--group-column)"
        )
        raise OptionError(f"There is no group {wanted!r}. {remedy}.")
    if len(groups) < 2 or roles.group is None:
        return rows, None
    if not wanted:
        raise QuestionError(
            f"The readings fall into groups by {roles.group.name}: {listed(groups)}. Choose one, "
            f"or {ALL} to take them as lots (--group).",
            "group",
            [*groups, ALL],
        )
    notes.add("group", f"The groups {listed(groups)} under {roles.group.name} are taken as lots.")
    return rows, ALL


def tidy_table(
    table: SheetTable,
    roles: Roles,
    rows: Ints,
    sheets: Sequence[tuple[int, str]],
    options: ReadOptions,
    notes: Notebook,
) -> TidyTable:
    """One reading for each of `rows`. Settles `roles.unit`."""
    assert roles.time is not None
    assert roles.response is not None
    cells = roles.response.cells[rows]
    response, response_quantity = measures.response_of(roles.response, rows, table.titles, notes)
    if roles.time.is_dates:
        time = measures.seconds_in(roles.time, rows, options)
        time_quantity = Quantity(roles.time.name, "time")
    else:
        time, time_quantity = measures.times_of(roles.time, rows, table.titles, options, notes)
    time = _with_controls_at_zero(time, roles, rows, notes)
    usable = np.isfinite(time) & np.isfinite(response)
    source = np.array([source for source, _ in sheets])[place_of(cells.address)[0]]
    typed = usable | (cells.sort == Sort.MISTYPED)  # which has a message of its own
    if (barren := ~np.isin(source, source[typed]) | ~usable.any()).any():
        raise DataError(
            f"{notes.where(cells.address[barren])}: no row has a number under both "
            f"{roles.time.name} and {roles.response.name}. Correct the cells or their headings, or "
            f"choose other columns (--time, --response).{mistyped_hint(cells[barren])}"
        )
    _ask_about_limits(roles.response.name, cells, time, response, options, notes)
    age = time - time[usable].min() if roles.time.is_dates else time
    stress, stresses = _stresses(table, roles, rows, usable & (age > 0), options, notes)
    if not options.unit:
        sample = _sample(roles, rows, usable, age, stress, response)
        roles.unit = identity.unit_column(roles.unused(table), table, sample, options, notes)
    if roles.unit:
        holder = identity.holder_of(roles.unit, roles.unused(table), rows, age, stress, notes)
        within = holder or roles.group
        unit, names = identity.units_of(
            roles.unit, rows, age, stress, stresses, within, options.step_stress, notes
        )
    else:
        unit, names = np.arange(len(rows)), _reading_names(cells.address)
    if roles.time.is_dates:
        start = measures.seconds_in(roles.start, rows, options) if roles.start else None
        series = unit
        if not roles.unit:
            series = evidence.conditions_of(stress) * (options.start_date is not None)
        time, time_unit, since = measures.elapsed(time, start, series, options, notes)
        time_quantity = TimeFromDates(time_quantity.column, time_quantity.label, time_unit, since)
    status = np.full(len(rows), USED, dtype=object)
    if roles.held_out:
        held = flags.held_out(roles.held_out.take(rows), roles.held_out_mark, usable, notes)
        status[held] = HELD_OUT
    status[np.isnan(response)] = MISSING
    lot, lot_names = _lots(roles.group, rows)
    return TidyTable(
        time=time,
        response=response,
        stress=stress,
        unit=unit,
        unit_names=tuple(names),
        censor=_censoring(roles, rows, usable, notes),
        source_row=cells.row,
        lot=lot,
        lot_names=lot_names,
        time_quantity=time_quantity,
        response_quantity=response_quantity,
        stresses=stresses,
        status=status,
        reason=np.full(len(rows), "", dtype=object),
        study_row=np.full(len(rows), -1),
        address=cells.address,
        sheets=tuple(sheets),
    )


def _ask_about_limits(
    name: str, cells: Cells, time: Floats, response: Floats, options: ReadOptions, notes: Notebook
) -> None:
    """ND may mean "not determined", unless the readings of about that age are near zero."""
    gaps, known = np.flatnonzero(cells.sort == Sort.MISSING), np.isfinite(response + time)
    for keyword in (QUANTITATION, DETECTION):
        found = gaps[below_limit(cells.text[gaps], keyword)]
        if not len(found) or getattr(options, keyword):
            continue
        if all(re.fullmatch(r"\W*n\W*d\W*", fold(text)) for text in cells.text[found]):
            away = np.abs(time[known] - np.median(time[found]))
            size = np.abs(response[known])
            if not size[away <= np.quantile(away, 0.2)].min(initial=np.inf) <= 0.3 * size.max():
                continue
        raise QuestionError(
            f"{notes.where(cells.address[found])}, {name}: {cells.text[found][0]!r} seems to be a "
            f"result below the {keyword.replace('_', ' ')}. Leaving it out would bias the life. "
            f"Give that limit, or {NONE} if these were not measured "
            f"(--{keyword.replace('_', '-')}).",
            keyword,
            [NONE],
        )


def series_of(table: SheetTable, roles: Roles, rows: Ints, tidy: TidyTable) -> SeriesNames | None:
    """What runs through the read-outs: a unit, a wide table's column or row, or a name."""
    if roles.unit:
        return SeriesNames(tidy.unit, tidy.unit_names)
    named = [c for c in roles.unused(table) if c.name == table.names or is_name(c)]
    named += [c for c in roles.unused(table) if not c.is_numeric and c.cells.filled.all()]
    column = next((c for c in named if 1 < c.levels <= len(table) / 4), None)
    if column is None:
        return None
    _, first, code = np.unique(column.codes[rows], return_index=True, return_inverse=True)
    if column.name != table.names:
        return SeriesNames(code, column.cells.text[rows[first]].tolist())
    grid, row, across = place_of(tidy.address)
    kind, line = ("row", row) if table.layout == ROW_PER_UNIT else ("column", across)
    code = evidence.crossed(code, grid, evidence.coded_numbers(line))
    first = np.unique(code, return_index=True)[1]
    names = column.cells.text[rows[first]].tolist()
    if len(set(names)) < len(names) or names[0].isdecimal():
        names = [f"{kind} {number}" for number in line[first]]
    return SeriesNames(code, names)


def _lots(group: Column | None, rows: Ints) -> tuple[Ints | None, tuple[str, ...]]:
    """Each row's group, if they are of several. The numbers do not depend on the rows' order."""
    groups = {name: own[rows] for name, own in groups_of(group).items() if own[rows].any()}
    names = tuple(sorted(groups, key=lambda name: (len(name), name)))
    if len(names) < 2:
        return None, ()
    return np.argmax([groups[name] for name in names], axis=0), names


def _with_controls_at_zero(time: Floats, roles: Roles, rows: Ints, notes: Notebook) -> Floats:
    """A row whose stress is a word such as "control", and that has no time, is unaged."""
    assert roles.time is not None
    blank = np.flatnonzero(roles.time.cells.sort[rows] <= Sort.MISSING)
    for column, _ in () if roles.time.is_dates else roles.stresses:
        unaged = blank[measures.unaged_words(column.cells[rows[blank]])]
        time[unaged] = 0
        message = f"a control with no {roles.time.name}, which is taken to be zero."
        notes.about("baseline-word", column.cells.address[rows[unaged]], message)
    return time


def _stresses(
    table: SheetTable, roles: Roles, rows: Ints, aged: Bools, options: ReadOptions, notes: Notebook
) -> tuple[Floats, tuple[Stress, ...]]:
    stress, stresses = np.empty((len(rows), len(roles.stresses))), []
    # A declared unit of temperature says that a lone stress is one, whatever its heading.
    hot = options.temperature_unit and len(roles.stresses) == 1
    for index, (column, relation) in enumerate(roles.stresses):
        if hot and not (relation or column.heading.unit or column.heading.humidity):
            relation = "arrhenius"
        stress[:, index], each = measures.stress_of(
            column, relation, rows, aged, table.titles, options, notes
        )
        stresses.append(each)
    return stress, tuple(stresses)


def _sample(
    roles: Roles, rows: Ints, usable: Bools, age: Floats, stress: Floats, response: Floats
) -> identity.Sample:
    condition = evidence.conditions_of(stress[usable])
    if roles.group:
        condition = evidence.crossed(condition, roles.group.codes[rows[usable]])
    return identity.Sample(rows[usable], age[usable], condition, response[usable])


def _reading_names(address: Ints) -> list[str]:
    """In a destructive test each reading is its own unit, and is named for its place."""
    grid, row, column = place_of(address)
    if np.ptp(column) == 0:
        names = [f"row {number}" for number in row.tolist()]
    else:
        names = [f"row {r}, column {c}" for r, c in zip(row.tolist(), column.tolist(), strict=True)]
    for index in np.flatnonzero(grid != grid[0]):
        names[index] += f", sheet {grid[index] + 1}"
    return names


def _censoring(roles: Roles, rows: Ints, usable: Bools, notes: Notebook) -> Ints:
    assert roles.response is not None
    sort = roles.response.cells.sort[rows]
    censor = np.full(len(rows), EXACT)
    if roles.censor:
        censor = flags.censoring(roles.censor.take(rows), roles.censor_mark, usable, notes)
    censor[sort == Sort.ABOVE] = RIGHT_CENSORED
    censor[sort == Sort.BELOW] = LEFT_CENSORED
    address = roles.response.cells.address[rows]
    for code, side in ((RIGHT_CENSORED, "above"), (LEFT_CENSORED, "below")):
        message = f"censored: the true value is {side} the one recorded."
        notes.about("censored", address[usable & (censor == code)], message)
    return censor
