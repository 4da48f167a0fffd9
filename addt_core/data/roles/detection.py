"""Finding the roles that the user did not name: time, stresses, response and groups."""

from dataclasses import replace

import numpy as np

from addt_core.data.notes import Notebook, listed
from addt_core.data.options import NONE, ReadOptions
from addt_core.data.quantities import RELATIONS
from addt_core.data.roles import evidence
from addt_core.data.roles.flags import censoring_column
from addt_core.data.roles.named import (
    Roles,
    aged_rows,
    design_codes,
    fixed_column,
    give_roles,
    question_about,
)
from addt_core.data.tables.columns import Column, is_count, is_key, is_name
from addt_core.data.tables.table import GROUP, SheetTable
from addt_core.data.text import vocabulary
from addt_core.data.text.headings import PLAINLY, POSSIBLY
from addt_core.data.text.labels import TIME
from addt_core.data.text.values import Sort
from addt_core.data.units import TEMPERATURE_UNITS
from addt_core.errors import QuestionError

_MOST_LEVELS = 20


def assign_design(roles: Roles, table: SheetTable, options: ReadOptions, notes: Notebook) -> None:
    """The roles that the user named, the censoring, the time and the stresses."""
    give_roles(roles, table, options)
    if not options.censor:
        roles.censor = censoring_column(roles.unused(table))
    roles.response = roles.response or fixed_column(roles.unused(table), "response")
    roles.time = roles.time or _time(roles, table, notes)
    if roles.time.is_dates:
        dated = [column for column in roles.unused(table) if column.is_dates]
        roles.start = next((c for c in dated if c.heading.mentions(vocabulary.START)), None)
    if not options.stress:
        roles.stresses = [(column, None) for column in _stress_columns(roles, table, notes)]


def assign_factors(roles: Roles, table: SheetTable, options: ReadOptions) -> None:
    """Once the response is known: whatever else sets its readings apart."""
    if not options.stress:
        _ask_about_settings(roles, table, options)
    if not options.group_column:
        roles.group = _group_column(roles, table)


def _time(roles: Roles, table: SheetTable, notes: Notebook) -> Column:
    free = roles.unused(table)
    if fixed := fixed_column(free, TIME):
        return fixed
    numeric = [column for column in free if column.is_numeric]
    plain = [column for column in numeric if column.heading.time == PLAINLY]
    plain = [column for column in plain if column.levels > 1] or plain
    dated = [column for column in free if column.is_dates and column.levels > 1]
    dated = [column for column in dated if not column.heading.mentions(vocabulary.START)] or dated
    possible = [c for c in numeric if c.heading.time and not c.heading.temperature]
    lettered = [c for c in numeric if c.heading.words == ("t",) and c.heading.unit is None]
    lettered = [column for column in lettered if column.name == "t"] or lettered
    candidates = plain or possible or lettered
    if len(candidates) > 1 and all(_proportional(candidates[0], other) for other in candidates):
        candidates = candidates[:1]
    if dated and not plain:
        candidates = [*candidates, *dated]
    if len(candidates) == 1:
        return candidates[0]
    if not candidates and (guess := _likely_time(numeric, roles)):
        notes.add("guessed-time", f"{guess.name} is taken as the time, from its values (--time).")
        return guess
    raise question_about("the time", "time", candidates or numeric)


def _proportional(a: Column, b: Column) -> bool:
    """The same times in another unit, to within rounding."""
    both = a.cells.numeric & b.cells.numeric
    x, y = a.cells.number[both], b.cells.number[both]
    if not both.any() or not x.max() > 0 < y.max():
        return False
    return bool(np.abs(x / x.max() - y / y.max()).max() < 0.02)


def _likely_time(numeric: list[Column], roles: Roles) -> Column | None:
    """With no heading to go by, the time is the only column of settings that starts at zero."""
    unknown = [c for c in numeric if not is_key(c) and not c.heading.mentions(vocabulary.RESPONSE)]
    if len(numeric) + (roles.response is not None) == 2 and len(unknown) == 1:
        return unknown[0] if len(numeric) == 1 or not any(map(is_key, numeric)) else None
    most = max((column.levels for column in numeric), default=0)
    found = [
        column
        for column in unknown
        if column.levels > 2
        and (roles.response is not None or 3 * column.levels <= 2 * most)
        and column.cells.number[column.cells.numeric].min() == 0
    ]
    if len(found) != 1:
        return None
    # Units may be numbered from zero too, but then another column has the uneven steps of time.
    steps = np.diff(np.unique(found[0].cells.number[found[0].cells.numeric]))
    return found[0] if (steps != 1).any() or len(numeric) == 2 else None


def measured_columns(roles: Roles, table: SheetTable) -> tuple[list[Column], int]:
    """The columns that could be the response, and how many of them, at the front, seem to be."""
    numeric = [column for column in roles.unused(table) if column.is_numeric]
    exempt = _sole_ageing(numeric, roles)
    candidates = [column for column in numeric if not is_name(column) or column is exempt]
    if not candidates:  # so many readings are words that the column does not look like numbers
        free = [column for column in roles.unused(table) if not is_name(column)]
        candidates = [column for column in free if column.cells.numeric.any()]
        candidates = candidates or [c for c in free if (c.cells.sort == Sort.MISTYPED).all()]
    for unlikely in (
        lambda c: c.levels < 2,
        lambda c: _only_counts(c) and c is not exempt,
        lambda c: PLAINLY in (c.heading.time, c.heading.temperature, c.heading.humidity),
        lambda c: c.heading.summary and c.heading.words[0] not in ("mean", "average", "max", "min"),
    ):
        if len(candidates) > 1:
            candidates = [column for column in candidates if not unlikely(column)] or candidates
    if len(candidates) < 2:
        return candidates, len(candidates)
    trends = {column: _trend_of(column, roles) for column in candidates}
    known = [column for column in candidates if column.heading.mentions(vocabulary.RESPONSE)]
    known = [column for column in known if not column.heading.temperature]  # "Measurement temp"
    measured = [c for c in candidates if c in known or not _is_held(c, roles)]
    if any(trends[column] > 2.5 for column in measured):
        candidates = measured
    most, clear = max(c.levels for c in candidates), max(trends[c] for c in candidates) >= 3.5
    likely = [
        column
        for column in candidates
        if (trends[column] > 2.5 or column in known or not clear)
        and (column.named or 3 * column.levels > most)
    ]
    likely.sort(key=lambda column: trends[column] <= 2.5 and column not in known)
    return [*likely, *(c for c in candidates if c.named and c not in likely)], len(likely)


def _only_counts(column: Column) -> bool:
    heading = column.heading
    return is_count(column) and not heading.unit and not heading.mentions(vocabulary.RESPONSE)


def _is_setting(column: Column, roles: Roles) -> bool:
    """Whether it takes a few values, each for many readings, as a setting does."""
    aged = column.cells.number[column.cells.numeric & aged_rows(roles)]
    levels = len(np.unique(aged))
    return 0 < levels <= min(_MOST_LEVELS, max(1, len(aged) // 2))


def _trend_of(column: Column, roles: Roles) -> float:
    """How clearly it changes with age under the stresses known so far, in standard errors."""
    assert roles.time is not None
    rows = column.cells.numeric & roles.time.cells.valued
    return evidence.trend(column.cells.number[rows], *design_codes(roles, rows))


def _sole_ageing(numeric: list[Column], roles: Roles) -> Column | None:
    """A column of whole numbers, such as an "index", that alone ages, and does so with scatter.

    It is measured, although it looks like a count or a name.
    """
    assert roles.time is not None
    suspects = [c for c in numeric if (is_name(c) or is_count(c)) and 2 * c.levels <= len(c.cells)]
    suspects = [column for column in suspects if _trend_of(column, roles) > 3.5]
    if len(suspects) != 1:
        return None
    column = suspects[0]
    others = [each for each in numeric if each is not column and not is_name(each)]
    if any(_trend_of(each, roles) > 2.5 or not _is_setting(each, roles) for each in others):
        return None
    visits = evidence.distinct(evidence.crossed(column.codes, roles.time.codes))
    return column if visits > 1.2 * max(column.levels, roles.time.levels) else None


def _is_held(column: Column, roles: Roles) -> bool:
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


def _stress_columns(roles: Roles, table: SheetTable, notes: Notebook) -> list[Column]:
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
    exempt = _sole_ageing(numeric, known)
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
    ages = _trend_of(column, roles) > 3.5
    ageing = [each for each in others if _trend_of(each, roles) > 3.5]
    another_ages = any(not ages or not _is_held(each, roles) for each in ageing)
    if _is_held(column, roles) and another_ages:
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
        finer > 1.3 * evidence.distinct(cell) and column.levels > 6 and not _is_held(column, roles)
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


def _ask_about_settings(roles: Roles, table: SheetTable, options: ReadOptions) -> None:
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
        if column.levels > 4 and _trend_of(column, roles) > 3.5 and not _is_held(column, roles):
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


def _group_column(roles: Roles, table: SheetTable) -> Column | None:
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
