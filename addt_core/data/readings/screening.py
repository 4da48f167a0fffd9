"""Deciding what becomes of each reading: exclusions, gaps and faults. Then the Study."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from addt_core.arrays import Floats, Ints
from addt_core.data.edits import Edits
from addt_core.data.notes import Notebook
from addt_core.data.options import TIME_ZERO
from addt_core.data.quantities import Quantity
from addt_core.data.roles.named import Roles
from addt_core.data.study import EXACT, Readings, Study
from addt_core.data.tables.columns import Column
from addt_core.data.text.cells import coded, place_of
from addt_core.data.text.values import Sort
from addt_core.data.tidy import EXCLUDED, FAULTY, HELD_OUT, MISSING, USED, TidyTable
from addt_core.data.validation import arrange_study, stress_fault
from addt_core.errors import DataError, OptionError


def with_edits(tidy: TidyTable, edits: Edits, notes: Notebook) -> TidyTable:
    """An exclusion belongs to the property whose reading its cell holds."""
    status, reason = tidy.status.copy(), tidy.reason.copy()
    for cell in edits.held_out:
        if (index := tidy.index(cell)) is not None and status[index] == USED:
            status[index] = HELD_OUT
    stale = 0
    for exclusion in edits.exclusions:
        index = tidy.index(exclusion.cell)
        if index is None:
            stale += not tidy.of_another_property(exclusion.cell)
            continue
        rows = np.array([index])
        what = "excluded"
        if exclusion.whole_unit:
            rows = np.flatnonzero(tidy.unit == tidy.unit[index])
            what = f"unit {tidy.unit_names[tidy.unit[index]]} is excluded"
        status[rows], reason[rows] = EXCLUDED, exclusion.reason
        why = exclusion.reason.strip() or "none given"
        notes.about("excluded", tidy.address[rows], f"{what}. Reason: {why}")
    if stale:
        notes.add("unused-exclusion", f"Exclusions of cells that are not readings here: {stale}.")
    message = "held out: compared with the fit, and not fitted."
    notes.about("held-out", tidy.address[status == HELD_OUT], message)
    return replace(tidy, status=status, reason=reason)


def with_faults(
    tidy: TidyTable, roles: Roles, rows: Ints, notes: Notebook
) -> tuple[TidyTable, DataError | None]:
    """Marks the readings with a cell that cannot be used, and describes the first such cells."""
    assert roles.time is not None
    assert roles.response is not None
    response = roles.response.cells.sort[rows]
    wanted = tidy.having(USED) | tidy.having(HELD_OUT)
    mistyped = tidy.having(MISSING) & ((response == Sort.MISTYPED) | (response == Sort.DATE))
    _note_missing(roles.response, rows[tidy.having(MISSING) & ~mistyped], notes)
    kind = "date" if roles.time.is_dates else "number"
    checks = [
        (roles.response, mistyped, "is not a number"),
        (roles.time, wanted & np.isnan(tidy.time), f"is not a {kind}"),
        (roles.time, wanted & (tidy.time < 0), "is before the start of the test"),
    ]
    for (column, _), stress, values in zip(
        roles.stresses, tidy.stresses, tidy.stress.T, strict=True
    ):
        aged, (outside, rule) = wanted & (tidy.time > 0), stress_fault(stress, values)
        checks.append((column, aged & np.isnan(values), "is not a number, and the reading is aged"))
        checks.append((column, aged & outside, f"cannot be used: the value {rule} (--stress)"))
    for named in filter(None, (roles.unit, roles.group)):
        checks.append((named, wanted & named.cells[rows].errors, "is a spreadsheet's error"))
    if roles.unit:
        checks.append((roles.unit, wanted & ~roles.unit.cells.filled[rows], "names no unit"))
    error = None
    for column, faulty, problem in reversed(checks):
        if faulty.any():
            cells = column.cells[rows[faulty]]
            shown = repr(cells.text[0]) if cells.text[0] else "the empty cell"
            name, whole = column.name, "row"
            if column.role == "response":  # one of many in its row
                cells = cells[place_of(cells.address)[2] == place_of(cells.address[0])[2]]
                name, whole = f"column {place_of(cells.address[0])[2]}", "reading"
            error = DataError(
                f"{notes.where(cells.address)}, {name}: {shown} {problem}. Correct it or "
                f"exclude the {whole}."
            )
            tidy = tidy.marked(faulty, FAULTY)
    return tidy, error


def _note_missing(column: Column, rows: Ints, notes: Notebook) -> None:
    cells = column.cells[rows]
    texts, code = coded(cells.text)
    for index, text in enumerate(texts[:50]):
        what = f"is {text!r}" if text else "is empty"
        notes.about("missing", cells.address[code == index], f"{column.name} {what}, so left out.")
    notes.about("missing", cells.address[code >= 50], f"{column.name} has no number, so left out.")


def relative(tidy: TidyTable, start: str, notes: Notebook) -> TidyTable:
    """Readings as a percentage of the time-zero reading, or of a stated start."""
    base: Floats | float
    if start != TIME_ZERO:
        base, of = float(start), tidy.response_quantity.with_unit(start)
        if np.median(tidy.response[tidy.having(USED)]) > 0 > base:
            raise OptionError(
                f"The readings are positive, so they cannot be a percentage of {start}. Give "
                "their value at the start (--relative-to)."
            )
    else:
        wanted, repeated = tidy.having(USED) | tidy.having(HELD_OUT), tidy.is_repeated
        series = tidy.unit if repeated else np.zeros(len(tidy), dtype=np.int64)
        zero = (wanted if repeated else tidy.having(USED)) & (tidy.time == 0)
        zero &= tidy.censor == EXACT
        count = np.bincount(series[zero], minlength=series.max() + 1)
        total = np.bincount(series[zero], tidy.response[zero], minlength=len(count))
        base = np.where(total != 0, total / np.maximum(count, 1), np.nan)[series]
        if (lacking := wanted & np.isnan(base)).any():
            raise OptionError(
                f"{notes.where(tidy.address[lacking])}: there is no time-zero reading to compare "
                "with, or it is zero. A later reading has already aged, and cannot stand in. "
                "State the start as a number (--relative-to), or exclude these readings."
            )
        of = "each unit's time-zero reading" if repeated else "the mean at time zero"
    notes.add("relative", f"Readings are expressed as a percentage of {of}.")
    quantity = tidy.response_quantity
    return replace(
        tidy,
        response=100 * (tidy.response / base),
        censor=np.where(np.less(base, 0), -tidy.censor, tidy.censor),
        response_quantity=Quantity(quantity.column, f"relative {quantity.label}", "%"),
    )


def study_of(tidy: TidyTable, notes: Notebook) -> tuple[Study, TidyTable]:
    """The Study of the readings in use, and the table with each reading's row in it."""
    used = np.flatnonzero(tidy.having(USED))
    study, order = arrange_study(
        tidy.take(used), tidy.time_quantity, tidy.response_quantity, tidy.stresses
    )
    study_row = np.full(len(tidy), -1)
    study_row[used[order]] = np.arange(len(used))
    again = (np.diff(study.unit) == 0) & (np.diff(study.time) == 0)
    message = "a second reading of one unit at one time. Both are kept."
    notes.about("read-twice", tidy.address[used[order]][1:][again], message)
    held = np.flatnonzero(tidy.having(HELD_OUT))
    if len(held):
        stress = tidy.stress[held]
        stress = np.where(np.isnan(stress), study.conditions[-1], stress)  # unaged, so any will do
        keys: Sequence[np.ndarray] = (tidy.response[held], tidy.time[held], *stress.T[::-1])
        order = np.lexsort(keys)
        study_row[held[order]] = np.arange(len(held))
        readings: Readings = replace(tidy.take(held[order]), stress=stress[order])
        study = replace(study, held_out=readings)
    return study, replace(tidy, study_row=study_row)
