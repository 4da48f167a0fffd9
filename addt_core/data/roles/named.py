"""The role of each column, and the roles that a user names."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from addt_core.arrays import Bools, Floats, Ints
from addt_core.data.notes import listed
from addt_core.data.options import NONE, ReadOptions
from addt_core.data.quantities import RELATIONS, Relation
from addt_core.data.roles import evidence
from addt_core.data.tables.columns import Column, chosen_column, find_column
from addt_core.data.tables.table import SheetTable
from addt_core.data.text import vocabulary
from addt_core.data.text.values import TOLERANCE
from addt_core.errors import DataError, OptionError, QuestionError


@dataclass
class Roles:
    """Filled in step by step, so that a question leaves what was settled before it.

    `censor_mark` and `held_out_mark` are the values that mark a row, where the user named one.
    """

    time: Column | None = None
    start: Column | None = None
    response: Column | None = None
    unit: Column | None = None
    censor: Column | None = None
    censor_mark: str | None = None
    held_out: Column | None = None
    held_out_mark: str | None = None
    group: Column | None = None
    stresses: list[tuple[Column, Relation | None]] = field(default_factory=list)

    def unused(self, table: SheetTable) -> list[Column]:
        single = (self.time, self.start, self.response, self.unit, self.censor, self.held_out)
        used = [*single, self.group, *(column for column, _ in self.stresses)]
        return [column for column in table.columns if not any(column is each for each in used)]

    def holds_means(self, table: SheetTable) -> bool:
        """Whether the response is headed as a mean alone, or has a spread beside it or in it."""
        if self.response and any(map(TOLERANCE.search, self.response.cells.text[:200])):
            return True
        if self.unit or not self.response or not self.response.heading.mentions(vocabulary.MEAN):
            return False
        spreads = (column.heading.mentions(vocabulary.SPREAD) for column in self.unused(table))
        return self.response.heading.summary or any(spreads)


def give_roles(roles: Roles, table: SheetTable, options: ReadOptions) -> None:
    taken: dict[str, str] = {}

    def claim(wanted: str | None, keyword: str) -> tuple[Column | None, str | None]:
        whole = find_column(table.columns, wanted) if wanted else None
        if not wanted or (
            wanted.lower() == NONE and not whole and keyword not in ("time", "response")
        ):
            return None, None
        name, colon, suffix = wanted.rpartition(":")
        split = colon and keyword in ("stress", "censor", "held_out")
        split = split and not any(column.name == wanted for column in table.columns)
        column = chosen_column(table.columns, name.strip() if split else wanted, keyword)
        if column.name in taken:
            raise OptionError(
                f"{column.name} is given both as the {taken[column.name]} and as the {keyword}. A "
                f"column has one role: choose another (--{keyword.replace('_', '-')})."
            )
        taken[column.name] = keyword
        return column, suffix.strip() if split else None

    roles.time, _ = claim(options.time, "time")
    if table.names is None or find_column(table.columns, options.response or ""):
        roles.response, _ = claim(options.response, "response")
    elif options.response:  # in a wide table, it may have chosen a family of columns
        fixed = fixed_column(table.columns, "response")
        if not fixed or vocabulary.fold(options.response) not in vocabulary.fold(fixed.name):
            claim(options.response, "response")
    roles.unit, _ = claim(options.unit, "unit")
    roles.group, _ = claim(options.group_column, "group_column")
    roles.censor, roles.censor_mark = claim(options.censor, "censor")
    roles.held_out, roles.held_out_mark = claim(options.held_out, "held_out")
    for wanted in options.stress or ():
        column, name = claim(wanted, "stress")
        relation = next((each for each in RELATIONS if each == (name or "").lower()), None)
        if name is not None and relation is None:
            raise OptionError(
                f"There is no relation {name!r}. Choose one of {', '.join(RELATIONS)} (--stress)."
            )
        if column:
            roles.stresses.append((column, relation))


def fixed_column(columns: Sequence[Column], role: str) -> Column | None:
    return next((column for column in columns if column.role == role), None)


def question_about(what: str, keyword: str, candidates: Sequence[Column]) -> DataError:
    if not candidates:
        return DataError(
            f"No column of numbers is left to be {what}. A test needs a column of times and one "
            f"of measured values. Add the one that is missing, or name it (--{keyword})."
        )
    names = [column.name for column in candidates]
    wide = " If each column or row is a unit, choose that layout (--layout)."
    return QuestionError(
        f"It is not clear which column is {what}. Choose one of {listed(names)} (--{keyword})."
        + (wide if len(names) > 2 and keyword != "stress" else ""),
        keyword,
        names,
    )


def aged_rows(roles: Roles) -> Bools:
    assert roles.time is not None
    return roles.time.cells.number != 0


def design_codes(roles: Roles, rows: Bools) -> tuple[Floats, Ints]:
    """The order in time and the condition of these rows."""
    assert roles.time is not None
    when = roles.time.codes if roles.time.is_dates else roles.time.cells.number
    codes = [column.codes[rows] for column, _ in roles.stresses]
    return when[rows].astype(float), evidence.crossed(np.zeros(rows.sum(), dtype=np.int64), *codes)
