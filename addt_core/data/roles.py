"""Which column is the time, the response, a stress, a group or a mark of censoring."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from addt_core.arrays import Bools, Floats, Ints
from addt_core.data import evidence, vocabulary
from addt_core.data.columns import Column, chosen_column, find_column, is_key
from addt_core.data.flags import censoring_column
from addt_core.data.headings import PLAINLY
from addt_core.data.labels import TIME
from addt_core.data.notes import Notebook, listed
from addt_core.data.options import NONE, ReadOptions
from addt_core.data.quantities import RELATIONS, Relation
from addt_core.data.table import GROUP, Table
from addt_core.data.units import TEMPERATURE_UNITS
from addt_core.errors import DataError, OptionError, QuestionError

_NAMING = (vocabulary.UNIT, vocabulary.SPECIMEN, vocabulary.REPLICATE)
_MOST_LEVELS = 20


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

    def unused(self, table: Table) -> list[Column]:
        single = (self.time, self.start, self.response, self.unit, self.censor, self.held_out)
        used = [*single, self.group, *(column for column, _ in self.stresses)]
        return [column for column in table.columns if not any(column is each for each in used)]


def assign_roles(roles: Roles, table: Table, options: ReadOptions, notes: Notebook) -> None:
    """Every role but the unit, which depends on the group that is chosen."""
    _given(roles, table, options)
    if not options.censor:
        roles.censor = censoring_column(roles.unused(table))
    roles.response = roles.response or _fixed(roles.unused(table), "response")
    roles.time = roles.time or _time(roles, table, notes)
    if roles.time.is_dates:
        dated = [column for column in roles.unused(table) if column.is_dates]
        roles.start = next((c for c in dated if c.heading.mentions(vocabulary.START)), None)
    if not options.stress:
        roles.stresses = [(column, None) for column in _stresses(roles, table, notes)]
    roles.response = roles.response or _response(roles, table, notes)
    if not options.stress:
        _ask_about_settings(roles, table, options)
    if not options.group_column:
        roles.group = _group(roles, table)


def _given(roles: Roles, table: Table, options: ReadOptions) -> None:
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
        fixed = _fixed(table.columns, "response")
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


def _fixed(columns: Sequence[Column], role: str) -> Column | None:
    return next((column for column in columns if column.role == role), None)


def _ask(what: str, keyword: str, candidates: Sequence[Column]) -> DataError:
    if not candidates:
        return DataError(
            f"No column is left to be {what}. A test needs a column of times and a column of "
            "measured numbers; check the row of headings (--header-row) and the layout (--layout)."
        )
    names = [column.name for column in candidates]
    return QuestionError(
        f"It is not clear which column is {what}. Choose one of {listed(names)} (--{keyword}).",
        keyword,
        names,
    )


def _time(roles: Roles, table: Table, notes: Notebook) -> Column:
    free = roles.unused(table)
    if fixed := _fixed(free, TIME):
        return fixed
    numeric = [column for column in free if column.is_numeric]
    plain = [column for column in numeric if column.heading.time == PLAINLY]
    plain = [column for column in plain if column.levels > 1] or plain
    dated = [column for column in free if column.is_dates and column.levels > 1]
    dated = [column for column in dated if not column.heading.mentions(vocabulary.START)] or dated
    possible = [c for c in numeric if c.heading.time and not c.heading.temperature]
    lettered = [c for c in numeric if c.heading.words == ("t",) and c.heading.unit is None]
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
    raise _ask("the time", "time", candidates or numeric)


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


def _is_setting(column: Column, roles: Roles) -> bool:
    """Whether it takes a few values, each for many readings, as a setting does."""
    aged = column.cells.number[column.cells.numeric & _aged(roles)]
    levels = len(np.unique(aged))
    return 0 < levels <= min(_MOST_LEVELS, max(1, len(aged) // 2))


def _aged(roles: Roles) -> Bools:
    assert roles.time is not None
    return roles.time.cells.number != 0


def _stresses(roles: Roles, table: Table, notes: Notebook) -> list[Column]:
    free = [c for c in roles.unused(table) if (c.cells.numeric & _aged(roles)).any()]
    free = [
        c for c in free if c.is_numeric or PLAINLY in (c.heading.temperature, c.heading.humidity)
    ]
    found: list[Column] = []
    for rank in (lambda c: _temperature_rank(c), lambda c: c.heading.humidity):
        able = [c for c in free if rank(c) == PLAINLY or (rank(c) and _is_setting(c, roles))]
        able = [c for c in able if rank(c) == max(map(rank, able)) and c not in found]
        able = [c for c in able if _is_setting(c, roles)] or able
        able = [c for c in able if _varies(c, roles)] or able
        if len(able) > 1:
            able.sort(key=lambda column: column.levels)
            if evidence.distinct(evidence.crossed(*(c.codes for c in able))) > able[-1].levels:
                raise _ask("the stress", "stress", able)
        found += able[:1]
    numeric = [column for column in free if column not in found and not is_name(column)]
    for column in numeric:
        named = column.heading.mentions(vocabulary.OTHER_STRESS) and _is_setting(column, roles)
        others = roles.response is not None or any(c.levels > column.levels for c in numeric)
        if named and others and not column.heading.temperature:
            found.append(column)
    constant = [c for c in found if not _temperature_rank(c) and not _varies(c, roles)]
    for column in constant:
        notes.add("constant-stress", f"{column.name} never varies, so it is not used as a stress.")
    return [column for column in free if column in found and column not in constant]


def _temperature_rank(column: Column) -> int:
    heading = column.heading
    if heading.unit in TEMPERATURE_UNITS and heading.mentions(vocabulary.OVEN):
        return PLAINLY
    if column.name == "T" and heading.unit is None:
        return 1
    return (
        heading.temperature
        if heading.unit in (None, *TEMPERATURE_UNITS)
        else min(heading.temperature, 1)
    )


def _varies(column: Column, roles: Roles) -> bool:
    return bool(np.ptp(column.cells.number[column.cells.numeric & _aged(roles)]) > 0)


def is_name(column: Column) -> bool:
    """Whether the heading says that it names or counts things, and its values agree."""
    heading, numbers = column.heading, column.cells.number[column.cells.numeric]
    named = any(map(heading.mentions, (*_NAMING, vocabulary.GROUP, vocabulary.STATUS)))
    whole = bool((numbers == np.round(numbers)).all())
    only = all(any(word in words for words in _NAMING) for word in heading.words)
    measured = heading.unit is not None or heading.mentions(vocabulary.RESPONSE)
    return named and not measured and (whole or only)


def _is_count(column: Column) -> bool:
    """Whether it runs through a few whole numbers, or numbers the rows."""
    numbers = np.unique(column.cells.number[column.cells.numeric])
    in_steps = (numbers == np.round(numbers)).all() and (np.diff(numbers) == 1).all()
    return bool(in_steps and (numbers[0] in (0, 1) or 4 * len(numbers) <= len(column.cells)))


def _design(roles: Roles, rows: Bools) -> tuple[Floats, Ints]:
    """The order in time and the condition of these rows."""
    assert roles.time is not None
    when = roles.time.codes if roles.time.is_dates else roles.time.cells.number
    codes = [column.codes[rows] for column, _ in roles.stresses]
    return when[rows].astype(float), evidence.crossed(np.zeros(rows.sum(), dtype=np.int64), *codes)


def _response(roles: Roles, table: Table, notes: Notebook) -> Column:
    assert roles.time is not None
    numeric = [column for column in roles.unused(table) if column.is_numeric]
    if not numeric:  # so many readings are words that the column does not look like numbers
        numeric = [column for column in roles.unused(table) if column.cells.numeric.any()]
    candidates = [column for column in numeric if not is_name(column)]
    for unlikely in (
        lambda c: c.levels < 2,
        lambda c: (
            _is_count(c) and not c.heading.unit and not c.heading.mentions(vocabulary.RESPONSE)
        ),
        lambda c: PLAINLY in (c.heading.time, c.heading.temperature, c.heading.humidity),
        lambda c: c.heading.summary and c.heading.words[0] not in ("mean", "average", "max", "min"),
    ):
        candidates = [column for column in candidates if not unlikely(column)] or candidates
    if len(candidates) == 1:
        return candidates[0]
    trends = []
    for column in candidates:
        rows = column.cells.numeric & roles.time.cells.valued
        trends.append(evidence.trend(column.cells.number[rows], *_design(roles, rows)))
    most = max((column.levels for column in candidates), default=0)
    ageing = [
        column
        for column, trend in zip(candidates, trends, strict=True)
        if (trend > 2.5 or column.heading.mentions(vocabulary.RESPONSE) or max(trends) < 3.5)
        and (column.named or 3 * column.levels > most)
    ]
    if len(ageing) != 1:
        raise _ask("the measured property", "response", candidates or numeric)
    notes.add(
        "guessed-response",
        f"{ageing[0].name} is taken as the measured property, of the numbers in "
        f"{listed(column.name for column in candidates)} (--response).",
    )
    return ageing[0]


def _matters(column: Column, roles: Roles) -> bool:
    """Whether readings at one time and stress differ by this column."""
    assert roles.time is not None
    assert roles.response is not None
    rows = roles.response.cells.numeric & roles.time.cells.valued & _aged(roles)
    if not rows.any():
        return False
    time, condition = _design(roles, rows)
    cell = evidence.crossed(condition, np.unique(time, return_inverse=True)[1])
    return evidence.explains(column.codes[rows], cell, roles.response.cells.number[rows])


def _splits_units(column: Column, roles: Roles) -> bool:
    """Whether its values are each read once at a time, as the names of units are."""
    assert roles.time is not None
    _, condition = _design(roles, np.ones(len(column.cells), dtype=bool))
    combined = evidence.crossed(condition, roles.time.codes, column.codes)
    return evidence.distinct(combined) > 0.9 * len(combined)


def _ask_about_settings(roles: Roles, table: Table, options: ReadOptions) -> None:
    """A column of settings with an unknown heading may be a stress, which must not be ignored."""
    for column in roles.unused(table):
        if not column.is_numeric or is_name(column) or not _is_setting(column, roles):
            continue
        if column.name == table.names or not _varies(column, roles) or _is_count(column):
            continue
        assert roles.time is not None
        follows_time = evidence.distinct(evidence.crossed(roles.time.codes, column.codes))
        unexplained = not roles.stresses and follows_time > roles.time.levels
        if not (unexplained or _matters(column, roles)):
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


def _group(roles: Roles, table: Table) -> Column | None:
    """A column of materials or lots, known by its heading or by its effect on the readings."""
    assert roles.time is not None
    free = [column for column in roles.unused(table) if column.name != table.names]
    if fixed := _fixed(free, GROUP):
        return fixed
    # A lot that is read at one time only is a batch of the test, and cannot be analysed apart.
    lasting = [
        column
        for column in free
        if 3 * column.levels <= len(column.cells)
        and evidence.distinct(evidence.crossed(column.codes, roles.time.codes))
        > 1.5 * column.levels
    ]
    named = [column for column in lasting if column.heading.mentions(vocabulary.GROUP)]
    unnamed = [
        column
        for column in lasting
        if not column.is_numeric
        and not column.is_dates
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
