"""Finding the columns that set readings apart: the stresses, and the groups."""

from dataclasses import replace

import numpy as np

from addt_core.data.notes import Notebook, listed
from addt_core.data.options import NONE, ReadOptions
from addt_core.data.quantities import RELATIONS
from addt_core.data.roles import evidence
from addt_core.data.roles.named import Roles, aged_rows, design_codes, fixed_column, question_about
from addt_core.data.tables.columns import Column, is_count, is_name
from addt_core.data.tables.table import GROUP, SheetTable
from addt_core.data.text import vocabulary
from addt_core.data.text.headings import PLAINLY, POSSIBLY
from addt_core.data.units import TEMPERATURE_UNITS
from addt_core.errors import QuestionError

_MOST_LEVELS = 20


def _is_setting(column: Column, roles: Roles) -> bool:
    """Whether it takes a few values, each for many readings, as a setting does."""
    aged = column.cells.number[column.cells.numeric & aged_rows(roles)]
    levels = len(np.unique(aged))
    return 0 < levels <= min(_MOST_LEVELS, max(1, len(aged) // 2))


def trend_of(column: Column, roles: Roles) -> float:
    """How clearly it changes with age under the stresses known so far, in standard errors."""
    assert roles.time is not None
    rows = column.cells.numeric & roles.time.cells.valued
    return evidence.trend(column.cells.number[rows], *design_codes(roles, rows))


def sole_ageing(numeric: list[Column], roles: Roles) -> Column | None:
    """A column of whole numbers, such as an "index", that alone ages, and does so with scatter.

    It is measured, although it looks like a count or a name.
    """
    assert roles.time is not None
    suspects = [c for c in numeric if (is_name(c) or is_count(c)) and 2 * c.levels <= len(c.cells)]
    suspects = [column for column in suspects if trend_of(column, roles) > 3.5]
    if len(suspects) != 1:
        return None
    column = suspects[0]
    others = [each for each in numeric if each is not column and not is_name(each)]
    if any(trend_of(each, roles) > 2.5 or not _is_setting(each, roles) for each in others):
        return None
    visits = evidence.distinct(evidence.crossed(column.codes, roles.time.codes))
    return column if visits > 1.2 * max(column.levels, roles.time.levels) else None


def is_held(column: Column, roles: Roles) -> bool:
    """Whether its values are set and then held: each from the start of the test, or in steps.

    A measured property that is written in whole numbers has few values too, but reaches most of
    them late.
    """
    assert roles.time is not None
    rows = column.cells.numeric & roles.time.cells.valued & aged_rows(roles)
    if not _is_setting(column, roles) or not rows.any():
        return False
    time, condition = design_codes(roles, rows)
    when, level = evidence.coded_numbers(time), evidence.crossed(condition, column.codes[rows])
    cell = evidence.crossed(condition, when)
    cells, levels = evidence.distinct(cell), evidence.distinct(level)
    visits = evidence.distinct(evidence.crossed(cell, level))
    if visits == cells and 2 * levels <= cells:
        return True
    first, last = np.full(levels, np.inf), np.zeros(levels)
    np.minimum.at(first, level, time)
    np.maximum.at(last, level, time)
    return bool((first >= 0.5 * last).mean() < 1 / 4 and visits >= 2 * levels)


def _is_set(column: Column, roles: Roles) -> bool:
    """Whether aged rows have numbers in it. Temperatures in words count, so as to be refused."""
    aged = aged_rows(roles)
    in_words = column.heading.temperature == PLAINLY and column.levels > 2
    return bool(
        (column.cells.numeric & aged).any() or (in_words and column.cells.worded[aged].any())
    )


def stress_columns(roles: Roles, table: SheetTable, notes: Notebook) -> list[Column]:
    free = [column for column in roles.unused(table) if _is_set(column, roles)]
    free = [
        c for c in free if c.is_numeric or PLAINLY in (c.heading.temperature, c.heading.humidity)
    ]
    found: list[Column] = []
    for rank in (_temperature_rank, lambda c: c.heading.humidity):
        able = [c for c in free if rank(c) == PLAINLY or (rank(c) and _is_setting(c, roles))]
        ovens = [c for c in able if c.role or c.heading.mentions(vocabulary.AGEING)]
        tested = [c for c in able if c.heading.mentions(vocabulary.MEASURING) and c not in ovens]
        able = [c for c in able if not c.is_of_the_room and not (ovens and c in tested)] or able
        able = [c for c in able if rank(c) == max(map(rank, able)) and c not in found]
        able = [c for c in able if _is_setting(c, roles)] or able
        able = [c for c in able if _varies(c, roles)] or able
        if len(able) > 1:
            able.sort(key=lambda column: column.levels)
            if evidence.distinct(evidence.crossed(*(c.codes for c in able))) > able[-1].levels:
                raise question_about("the stress", "stress", able)
        found += able[:1]
    known = replace(roles, stresses=[(column, None) for column in found])
    numeric = [column for column in free if column not in found]
    exempt = sole_ageing(numeric, known)
    numeric = [column for column in numeric if not is_name(column) or column is exempt]
    for column in numeric:
        named = column.heading.mentions(vocabulary.OTHER_STRESS) and _is_setting(column, roles)
        if named and not column.heading.temperature and _is_applied(column, numeric, known):
            found.append(column)
    constant = [c for c in found if not _temperature_rank(c) and not _varies(c, roles)]
    for column in constant:
        notes.add("constant-stress", f"{column.name} never varies, so it is not used as a stress.")
    return [column for column in free if column in found and column not in constant]


def _is_applied(column: Column, numeric: list[Column], roles: Roles) -> bool:
    """Whether one such as "Power" is set, since another is measured. It may be measured itself."""
    if roles.response is not None:
        return True
    others = [each for each in numeric if each is not column]
    ages = trend_of(column, roles) > 3.5
    ageing = [each for each in others if trend_of(each, roles) > 3.5]
    another_ages = any(not ages or not is_held(each, roles) for each in ageing)
    if is_held(column, roles) and another_ages:
        return True
    if ages and (not another_ages or _scatters(column, roles)):
        return False
    return any(each.levels > column.levels for each in others)


def _scatters(column: Column, roles: Roles) -> bool:
    """Whether it differs among rows of one time and stress, and is not held."""
    assert roles.time is not None
    _, condition = design_codes(roles, np.ones(len(column.cells), dtype=bool))
    cell = evidence.crossed(condition, roles.time.codes)
    finer = evidence.distinct(evidence.crossed(cell, column.codes))
    return (
        finer > 1.3 * evidence.distinct(cell) and column.levels > 6 and not is_held(column, roles)
    )


def _temperature_rank(column: Column) -> int:
    heading = column.heading
    if heading.unit in TEMPERATURE_UNITS and heading.mentions(vocabulary.OVEN):
        return PLAINLY
    if column.may_be_temperature and not is_count(column):
        return max(heading.temperature, POSSIBLY)
    return (
        heading.temperature
        if heading.unit in (None, *TEMPERATURE_UNITS)
        else min(heading.temperature, 1)
    )


def _varies(column: Column, roles: Roles) -> bool:
    return len(np.unique(column.cells.number[column.cells.numeric & aged_rows(roles)])) > 1


def _matters(column: Column, roles: Roles) -> bool:
    """Whether readings at one time and stress differ by this column."""
    assert roles.time is not None
    assert roles.response is not None
    rows = roles.response.cells.numeric & roles.time.cells.valued & aged_rows(roles)
    if not rows.any():
        return False
    time, condition = design_codes(roles, rows)
    cell = evidence.crossed(condition, evidence.coded_numbers(time))
    return evidence.explains(column.codes[rows], cell, roles.response.cells.number[rows])


def _splits_units(column: Column, roles: Roles) -> bool:
    """Whether its values are each read once at a time, as the names of units are."""
    assert roles.time is not None
    _, condition = design_codes(roles, np.ones(len(column.cells), dtype=bool))
    combined = evidence.crossed(condition, roles.time.codes, column.codes)
    return evidence.distinct(combined) > 0.9 * len(combined)


def _mirrors(column: Column, names: Column) -> bool:
    """Whether it has a value of its own for each named unit, as a size or a final change does."""
    if not is_name(names) or 5 * column.levels < 4 * names.levels:
        return False
    return evidence.distinct(evidence.crossed(names.codes, column.codes)) == names.levels


def ask_about_settings(roles: Roles, table: SheetTable, options: ReadOptions) -> None:
    """A column of settings with an unknown heading may be a stress, which must not be ignored."""
    for column in roles.unused(table):
        if not column.is_numeric or is_name(column) or not _is_setting(column, roles):
            continue
        labelled = column.heading.words[-1:] == ("setting",)  # as a number in the headings is named
        if column.name == table.names or not _varies(column, roles) or column.is_of_the_room:
            continue
        if is_count(column) and not labelled:
            continue
        assert roles.time is not None
        if column.levels > 4 and trend_of(column, roles) > 3.5 and not is_held(column, roles):
            continue  # another property
        if column.levels > 4 and any(_mirrors(column, each) for each in table.columns):
            continue
        follows_time = evidence.distinct(evidence.crossed(roles.time.codes, column.codes))
        unexplained = not roles.stresses and follows_time > roles.time.levels
        if not (labelled or unexplained or _matters(column, roles)):
            continue
        if options.temperature_unit and not any(_temperature_rank(c) for c, _ in roles.stresses):
            roles.stresses.append((column, "arrhenius"))
            continue
        known = [each.name for each, _ in roles.stresses]
        others = f", beside {listed(known)}" if known else ""
        raise QuestionError(
            f"{column.name} looks like a setting of the test. If it is a stress{others}, choose it "
            f"with its relation, which is arrhenius for a temperature. If not, choose "
            f"{listed(known) or NONE} (--stress).",
            "stress",
            [*(f"{column.name}:{relation}" for relation in RELATIONS), *(known or [NONE])],
        )


def group_column(roles: Roles, table: SheetTable) -> Column | None:
    """A column of materials or lots, known by its heading or by its effect on the readings."""
    assert roles.time is not None
    free = [column for column in roles.unused(table) if column.name != table.names]
    if fixed := fixed_column(free, GROUP):
        return fixed
    # A lot that is read at one time only is a batch of the test, and cannot be analysed apart.
    lasting = [
        column
        for column in free
        if 3 * column.levels <= len(column.cells)
        and evidence.distinct(evidence.crossed(column.codes, roles.time.codes))
        > 1.5 * column.levels
    ]
    kinds = (vocabulary.GROUP,) if roles.stresses else (vocabulary.GROUP, vocabulary.OVEN)
    named = [c for c in lasting if any(map(c.heading.mentions, kinds)) and not c.heading.unit]
    named = [column for column in named if not column.heading.temperature]
    unnamed = [
        column
        for column in lasting
        if (not column.is_numeric or (is_count(column) and not roles.stresses))
        and not column.is_dates
        and not is_name(column)
        and 1 < column.levels <= _MOST_LEVELS
        and column.cells.filled.mean() > 0.9
        and not column.heading.mentions(vocabulary.REMARK)
        and not column.heading.mentions(vocabulary.STATUS)
        and not _splits_units(column, roles)
        and _matters(column, roles)
    ]
    return next((column for column in (*named, *unnamed) if column.levels > 1), None) or next(
        iter(named), None
    )
