"""The last check, which goes by the numbers whatever the headings say. When it fails, it asks.

Only what is gross is asked about. One odd unit or reading is for the fit's checks to find.
"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from addt_core.arrays import Bools, Floats, Ints
from addt_core.data.notes import Notebook, listed
from addt_core.data.options import INDEPENDENT, ONE_PROPERTY, STRESSES
from addt_core.data.roles import evidence
from addt_core.data.tables.conditions import ROOM
from addt_core.data.tables.series import follows_from
from addt_core.data.tidy import USED, TidyTable
from addt_core.data.units import from_kelvin, to_kelvin
from addt_core.errors import QuestionError

_COLDEST, _HOTTEST = -100, 1500  # °C
_MOST_CONDITIONS, _MOST_NEIGHBOURS = 50, 12


@dataclass(frozen=True, eq=False)
class SeriesNames:
    """For each reading of the tidy table, the unit, column or row that it is of."""

    code: Ints
    names: Sequence[str]


@dataclass(frozen=True, eq=False)
class _Used:
    series: Ints
    names: Sequence[str]
    condition: Ints
    time: Floats
    response: Floats


def ask_unless_confirmed(
    doubts: Iterable[tuple[str, str]], confirmed: Sequence[str], notes: Notebook
) -> None:
    """Each doubt is about a matter. `confirmed` are those that the user has said are right."""
    for matter, doubt in doubts:
        if matter not in confirmed:
            raise QuestionError(
                f"{doubt} If all is as it should be, confirm that (--confirm {matter}).",
                "confirm",
                [matter],
            )
        notes.add("confirmed", f"{doubt.partition('. ')[0]}. That is confirmed as right.")


def doubts_about(tidy: TidyTable, series: SeriesNames | None) -> Iterator[tuple[str, str]]:
    rows = np.flatnonzero(tidy.having(USED))
    if len(rows) < 3:
        return
    yield from ((STRESSES, doubt) for doubt in _implausible(tidy, rows[tidy.time[rows] > 0]))
    condition, time, response = (
        evidence.conditions_of(tidy.stress[rows]),
        tidy.time[rows],
        tidy.response[rows],
    )
    first = np.unique(condition, return_index=True)[1][: _MOST_CONDITIONS + 1]
    if len(first) > _MOST_CONDITIONS:
        return
    places = [
        ", ".join(s.describe(value) for s, value in zip(tidy.stresses, stress, strict=True))
        for stress in tidy.stress[rows[first]]
    ]
    ovens = _Used(condition, places, condition, time, response)
    used = None
    if series is not None:
        kept, code = np.unique(series.code[rows], return_inverse=True)
        used = _Used(code, [series.names[each] for each in kept], condition, time, response)
    remedy = (
        "They may be different properties, or in different units, and are not one curve. Ignore "
        "or exclude what is no reading (--ignore, --ignore-row), or choose the column that tells "
        "them apart (--group-column)."
    )
    if doubt := (used and (_start_apart(used) or _move_apart(used))) or _start_apart(ovens):
        yield ONE_PROPERTY, f"{doubt}. {remedy}"
    if used and (name := _worked_out(used)):
        doubt = f"{name!r} follows from the series beside it, as their mean or a ratio would."
        yield INDEPENDENT, f"{doubt} If it is no specimen, ignore it (--ignore, --ignore-row)."


def _implausible(tidy: TidyTable, aged: Ints) -> Iterator[str]:
    remedy = (
        "Correct it or its unit, or choose another (--temperature-unit, --stress, --block-stress)."
    )
    for stress, values in zip(
        tidy.stresses, tidy.stress[aged].T if len(aged) else (), strict=False
    ):
        low, high = (stress.with_unit(f"{value:g}") for value in (values.min(), values.max()))
        if stress.relation == "arrhenius":
            celsius = from_kelvin(to_kelvin(values, stress.unit or "°C"), "°C")
            if celsius.max() > _HOTTEST or celsius.min() < _COLDEST:
                odd = high if celsius.max() > _HOTTEST else low
                yield f"{odd}, from {stress.column}, is an unlikely oven. {remedy}"
            elif celsius.min() >= ROOM[0] and celsius.max() <= ROOM[1] and 0 < np.ptp(celsius) < 5:
                yield (
                    f"{stress.column} only runs from {low} to {high}, like the temperature of the "
                    f"room where specimens are tested. {remedy}"
                )
        elif (
            stress.label == "humidity"
            and stress.unit == "%"
            and not 0 <= values.min() <= values.max() <= 100
        ):
            yield f"{stress.column} runs from {low} to {high}, which no humidity does. Correct it."


def _two_kinds(values: Floats, clearly: float) -> Bools | None:
    """Those above a gap that is so many times wider than the range on either side of it."""
    ordered = np.sort(values)
    if len(values) < 2 or not np.ptp(values) > 0:
        return None
    at = int(np.argmax(np.diff(ordered)))
    spread = max(ordered[at] - ordered[0], ordered[-1] - ordered[at + 1])
    return values > ordered[at] if ordered[at + 1] - ordered[at] > clearly * spread else None


def _start_apart(used: _Used) -> str:
    """Series that start at different sizes, and stay so at their next read-out."""
    visit = evidence.crossed(used.series, evidence.coded_numbers(used.time))
    first = np.unique(visit, return_index=True)[1]
    mean = np.bincount(visit, used.response) / np.bincount(visit)
    owner, time, condition = used.series[first], used.time[first], used.condition[first]
    starts = np.flatnonzero(np.diff(owner, prepend=-1))
    ends = np.append(starts[1:], len(owner)) - 1
    starts, ends = starts[ends > starts], ends[ends > starts]
    # Only a start at time zero is the same in every oven.
    group = evidence.conditions_of(np.column_stack([time, condition * (time > 0)])[starts])
    groups, later = np.flatnonzero(np.bincount(group) > 1)[:_MOST_CONDITIONS], []
    for each in groups:
        own, last = starts[group == each], ends[group == each]
        start, following, change = mean[own], mean[own + 1], np.abs(mean[last] - mean[own])
        high = _two_kinds(start, 4)
        if high is None and start.min() > 0:
            high = _two_kinds(np.log(start), 4)
        if high is None:
            continue
        gap, size = start[high].min() - start[~high].max(), np.abs(start).max()
        nearest = max(abs(start[high].min()), abs(start[~high].max()))
        distinct = len(own) > 3 and _two_kinds(start, 10) is not None and gap > 0.25 * size
        moves = max(np.median(change[high]), np.median(change[~high]))
        stay = (np.abs(following - start) < 0.5 * gap)[
            high if 2 * high.sum() <= len(own) else ~high
        ]
        quiet = gap > 4 * np.median(np.abs(following - start))
        scatter = np.sqrt(np.mean(evidence.within(used.response, visit)[np.isin(visit, own)] ** 2))
        quiet = quiet and gap > max(5 * scatter, 0.15 * np.ptp(mean))
        if (distinct or gap > 0.5 * nearest) and gap > 0.4 * moves and stay.mean() > 0.5 and quiet:
            found = _contrast(used, owner[own], high, start, "start")
            if time[own[0]] == 0:
                return found
            later.append(found)
    return later[0] if 2 * len(later) > len(groups) else ""


def _move_apart(used: _Used) -> str:
    """Series that fall into two kinds, by the direction or size of their change, in every oven."""
    aged = used.time > 0
    courses = evidence.courses(used.series, used.condition, used.time, used.response)
    change, count = courses.change, np.bincount(used.series)
    clear = (np.abs(courses.trend) > 0.75 * np.sqrt(count - 1)) & (count > 3)
    conditions = np.unique(used.condition[aged])
    if clear.mean() < 0.6 or len(conditions) > _MOST_CONDITIONS:
        return ""
    found, hits = "", 0
    for condition in conditions:
        own = np.unique(used.series[aged & (used.condition == condition)])
        size = np.abs(change[own])
        high = _two_kinds(change[own], 2)
        if high is not None and np.array_equal(high, change[own] > 0):
            apart = size.min() > 0.1 * size.max()
        else:
            high = _two_kinds(np.log(size), 3) if size.min() > 0 and len(own) > 3 else None
            apart = high is not None and size[high].min() > 15 * size[~high].max()
        if high is not None and apart and 0.2 <= high.mean() <= 0.8 and clear[own].all():
            found, hits = _contrast(used, own, high, change[own], "change"), hits + 1
    return found if 2 * hits > len(conditions) else ""


def _contrast(used: _Used, series: Ints, high: Bools, values: Floats, what: str) -> str:
    few = high if 2 * high.sum() <= len(high) else ~high
    names = [listed((used.names[each] for each in series[side]), 4) for side in (few, ~few)]
    odd, usual = (f"{np.median(values[side]):.3g}" for side in (few, ~few))
    how = "at" if what == "start" else "by"
    first = f"The readings of {names[0]} {what} {how} about {odd}"
    return f"{first}, and those of {names[1]} {how} {usual}"


def _worked_out(used: _Used) -> str:
    """The name of the one series, among those read together, that mostly follows from the rest."""
    cell = evidence.crossed(used.condition, evidence.coded_numbers(used.time))
    together = np.full(len(used.names), len(cell))
    np.minimum.at(together, used.series[used.time > 0], cell[used.time > 0])
    sizes = np.bincount(together)
    keys, names = np.flatnonzero((sizes > 2) & (sizes <= _MOST_NEIGHBOURS))[:_MOST_CONDITIONS], []
    for key in keys:
        own = np.flatnonzero(together == key)
        rows = np.flatnonzero(np.isin(used.series, own))
        column = evidence.coded_numbers(cell[rows])
        values = np.full((len(own), column.max() + 1), np.nan)
        values[own.searchsorted(used.series[rows]), column] = used.response[rows]
        made = [
            n for n in range(len(own)) if follows_from(values[n], np.delete(values, n, 0), 1e-5)
        ]
        names += [used.names[own[made[0]]]] if len(made) == 1 else []
    return names[0] if 2 * len(names) > len(keys) else ""
