"""Finding the roles that the user did not name, starting with the time and the response."""

import numpy as np

from addt_core.data.notes import Notebook
from addt_core.data.options import ReadOptions
from addt_core.data.roles.factors import (
    ask_about_settings,
    group_column,
    is_held,
    sole_ageing,
    stress_columns,
    trend_of,
)
from addt_core.data.roles.flags import censoring_column
from addt_core.data.roles.named import Roles, fixed_column, give_roles, question_about
from addt_core.data.tables.columns import Column, is_count, is_key, is_name
from addt_core.data.tables.table import SheetTable
from addt_core.data.text import vocabulary
from addt_core.data.text.headings import PLAINLY
from addt_core.data.text.labels import TIME
from addt_core.data.text.values import Sort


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
        roles.stresses = [(column, None) for column in stress_columns(roles, table, notes)]


def assign_factors(roles: Roles, table: SheetTable, options: ReadOptions) -> None:
    """Once the response is known: whatever else sets its readings apart."""
    if not options.stress:
        ask_about_settings(roles, table, options)
    if not options.group_column:
        roles.group = group_column(roles, table)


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
    exempt = sole_ageing(numeric, roles)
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
    trends = {column: trend_of(column, roles) for column in candidates}
    known = [column for column in candidates if column.heading.mentions(vocabulary.RESPONSE)]
    measured = [c for c in candidates if c in known or not is_held(c, roles)]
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
