"""Whether readings come from units that are followed over time, and which unit each is from."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from addt_core.arrays import Floats, Ints
from addt_core.data.notes import Notebook, listed
from addt_core.data.options import COLUMN_PER_UNIT, NO, NONE, REPLICATES, YES, ReadOptions
from addt_core.data.quantities import Stress
from addt_core.data.roles import evidence
from addt_core.data.tables.columns import Column, is_name
from addt_core.data.tables.table import SheetTable
from addt_core.data.text import spellings, vocabulary
from addt_core.data.text.cells import coded, place_of
from addt_core.errors import QuestionError


@dataclass(frozen=True, eq=False)
class Sample:
    """The readings that a guess may rest on. `rows` index the table."""

    rows: Ints
    time: Floats
    condition: Ints
    response: Floats


def unit_column(
    free: Sequence[Column], table: SheetTable, sample: Sample, options: ReadOptions, notes: Notebook
) -> Column | None:
    """The column that names units read more than once, if there is one."""
    if table.names and options.layout:
        names = next((column for column in free if column.name == table.names), None)
        return None if options.layout == REPLICATES else names
    ranked = [(_rank(column, table), index) for index, column in enumerate(free)]
    doubtful = []
    for rank, index in sorted(ranked, key=lambda pair: -pair[0]):
        column = free[index]
        verdict = _is_unit(column, rank, table, sample) if rank and len(sample.rows) else False
        if verdict:
            if rank < 3:
                named = "The layout is read as" if column.name == table.names else column.name
                how = (
                    f" {table.layout}:" if column.name == table.names else " is taken as the unit:"
                )
                flag = "layout" if column.name == table.names else "unit"
                message = f"{named}{how} each name is one unit, read again and again (--{flag})."
                notes.add("guessed-unit", message)
            return column
        if verdict is None:
            doubtful.append(column.name)
    if table.names in doubtful:
        line = "row" if table.layout.startswith("row") else "column"
        raise QuestionError(
            f"Each {line} may be one unit that was read again and again, or each cell a separate "
            f"specimen. Choose {table.layout} or {REPLICATES} (--layout).",
            "layout",
            [table.layout, REPLICATES],
        )
    if doubtful:
        raise QuestionError(
            f"{listed(doubtful)} may name units that were read again and again, or only number "
            f"separate specimens. Choose it as the unit, or choose {NONE} (--unit).",
            "unit",
            [*doubtful, NONE],
        )
    return None


def _rank(column: Column, table: SheetTable) -> int:
    """3 for a heading such as "Device", 2 for "Sample", 1 for an unknown one, 0 for "Replicate"."""
    heading = column.heading
    numbers = column.cells.number[column.cells.numeric]
    if column.is_dates or heading.mentions(vocabulary.REPLICATE) or heading.time:
        return 0
    if heading.unit is None and heading.mentions(vocabulary.UNIT):
        of_measure = all(spellings.any_unit(text) for text in set(column.cells.text[:200]))
        return 0 if of_measure and column.levels <= 2 else 3
    if heading.unit is None and heading.mentions(vocabulary.SPECIMEN):
        return 2
    other = heading.unit or heading.mentions(vocabulary.REMARK) or (numbers % 1).any()
    return 0 if other or column.cells.filled.mean() < 0.9 else 1


def _is_unit(column: Column, rank: int, table: SheetTable, sample: Sample) -> bool | None:
    """None when the readings do not settle it."""
    name = coded(column.cells.text[sample.rows])[1]
    aged = sample.time > 0
    if not aged.any():
        return False
    when = evidence.coded_numbers(sample.time)
    unit = evidence.crossed(sample.condition, name)
    visits = evidence.distinct(evidence.crossed(name, when))
    if visits < 1.3 * evidence.distinct(name):
        return False
    sheet = place_of(column.cells.address[sample.rows])[0]  # an appended file may repeat rows
    crowded = evidence.distinct(evidence.crossed(unit, when, sheet)) < 0.8 * len(name)
    if rank == 3:
        return None if crowded and evidence.distinct(name) > 1 else not crowded
    levels = evidence.distinct(sample.condition[aged])
    reused = evidence.distinct(unit[aged]) > 1.2 * evidence.distinct(name[aged])
    if crowded or evidence.distinct(name) == 1:
        return False
    if evidence.distinct(unit[aged]) == levels:  # one name an oven says no more than the oven
        return rank == 2 and not reused and column.name != table.names
    if rank == 2 and levels > 1 and not reused:
        return True
    kept = evidence.persistence(name, sample.condition, sample.time, sample.response)
    if kept.ranked and kept.gapped:
        return False
    if "id" in column.heading.words and not kept.refuted:
        return True
    if column.name == table.names and _ovens_share_columns(table):
        return kept.shown and not kept.ranked
    if kept.ranked and kept.pairs:
        return None if rank == 2 or column.cells.worded.all() else False
    if kept.shown:
        return True
    if rank == 1:
        return None if kept.correlation > 0.3 and kept.correlation**2 * kept.pairs > 7 else False
    return False if kept.refuted and (reused or column.name == table.names) else None


def _ovens_share_columns(table: SheetTable) -> bool:
    """A column that runs through several ovens is seldom a unit."""
    down = (column for column in table.columns if column.heading.temperature and not column.role)
    return table.layout == COLUMN_PER_UNIT and any(column.levels > 1 for column in down)


def holder_of(
    column: Column,
    free: Sequence[Column],
    rows: Ints,
    time: Floats,
    stress: Floats,
    notes: Notebook,
) -> Column | None:
    """A column such as "Board", within which the units are numbered again from 1."""
    others = [
        each for each in free if is_name(each) and not each.heading.mentions(vocabulary.REPLICATE)
    ]
    if not others:
        return None
    visit = evidence.crossed(
        column.codes[rows], evidence.conditions_of(np.column_stack([stress, time]))
    )
    if evidence.distinct(visit) > 0.8 * len(rows):
        return None
    for other in others:
        apart = evidence.distinct(evidence.crossed(visit, other.codes[rows])) == len(rows)
        if apart and 2 * other.levels <= len(rows):
            notes.add("reused-names", f"A unit is known by its {other.name} and its {column.name}.")
            return other
    return None


def units_of(
    column: Column,
    rows: Ints,
    time: Floats,
    stress: Floats,
    stresses: Sequence[Stress],
    group: Column | None,
    step_stress: str | None,
    notes: Notebook,
) -> tuple[Ints, list[str]]:
    """Each reading's unit, and the units' names.

    A name that is in two ovens over the same times is two units. One that moves on from one to the
    next stays one unit, unless `step_stress` says no.
    """
    cells = column.cells[rows]
    names, unit = coded(cells.text)
    when = evidence.coded_numbers(time)
    condition = evidence.conditions_of(stress)
    loose, merged = coded(np.array([vocabulary.fold(name) for name in names], dtype=object))
    if len(loose) < len(names):
        apart, together = (evidence.crossed(each, condition, when) for each in (unit, merged[unit]))
        if evidence.distinct(apart) == evidence.distinct(together):
            notes.add(
                "unit-spelling", "Names of units that differ only in case or accents are one."
            )
            names = [names[index] for index in np.unique(merged, return_index=True)[1]]
            unit = merged[unit]
    if group is not None and _extra(unit, group.codes[rows]):
        finer = evidence.crossed(unit, group.codes[rows])
        first = np.unique(finer, return_index=True)[1]
        names = [f"{names[unit[row]]} ({group.cells.text[rows[row]]})" for row in first]
        unit = finer
    aged = (time > 0) & np.isfinite(stress).all(axis=1)
    if step_stress == YES or not _extra(unit[aged], condition[aged]):
        return unit, names
    at_once = _extra(evidence.crossed(unit, when)[aged], condition[aged])
    if not (at_once or step_stress == NO or _overlap(unit[aged], condition[aged], time[aged])):
        return unit, names
    home = _home_row(unit, condition, aged)
    finer = evidence.crossed(unit, condition[home])
    if (np.bincount(finer) == 1).any() and not at_once:  # a mistyped stress, which is refused later
        return unit, names
    notes.add(
        "reused-names",
        f"The same names under {column.name} recur at different stresses. They are taken as "
        f"different units: {finer.max() + 1} in all.",
    )
    first = np.unique(finer, return_index=True)[1]
    settings = (", ".join(map(Stress.describe, stresses, stress[home[row]])) for row in first)
    return finer, [
        f"{names[unit[row]]} ({text})" for row, text in zip(first, settings, strict=True)
    ]


def _overlap(unit: Ints, condition: Ints, time: Floats) -> bool:
    """Whether a name goes back and forth between stresses, as no step-stress test does."""
    order = np.lexsort((time, unit))
    moves = (np.diff(unit[order]) == 0) & (np.diff(condition[order]) != 0)
    return bool(moves.sum() > _extra(unit, condition))


def _extra(code: Ints, factor: Ints) -> int:
    """How many more kinds there are once the factor tells them apart."""
    return evidence.distinct(evidence.crossed(code, factor)) - evidence.distinct(code)


def _home_row(unit: Ints, condition: Ints, aged: np.ndarray) -> Ints:
    """The row that says which oven each row is from. A time-zero row may say only "RT"."""
    home = np.arange(len(unit))
    placed = np.isin(evidence.crossed(unit, condition), evidence.crossed(unit, condition)[aged])
    order = np.argsort(unit, kind="stable")
    following = np.where(placed[order], np.arange(len(order)), len(order) - 1)
    following = order[np.minimum.accumulate(following[::-1])[::-1]]
    found = placed[following] & (unit[following] == unit[order])
    home[order[found]] = following[found]
    return home
