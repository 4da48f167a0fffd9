"""The stress that each specimen really had: in steps, from a log, and with excursions."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from addt_core.arrays import Floats, Ints
from addt_core.data.edits import Excursion
from addt_core.data.histories import Histories, History, as_oven, tolerances
from addt_core.data.notes import Notebook
from addt_core.data.quantities import Stress
from addt_core.data.roles.evidence import conditions_of
from addt_core.data.tidy import TidyTable
from addt_core.data.validation import stress_fault
from addt_core.errors import DataError

_MOST_MERGED = 200  # histories that are searched for one that is the start of another


@dataclass(frozen=True, eq=False)
class Course:
    """The stresses that some rows went through, as in `History`, up to their last reading.

    `set_point` is the oven's, with NaN for what is not known. It is None for steps.
    """

    rows: Ints
    ends: Floats
    stress: Floats
    set_point: Floats | None

    def between(self, start: float, end: float) -> tuple[Floats, Floats]:
        """The ends and the stresses of its spans over this time."""
        first, last = np.searchsorted(self.ends[:-1], [start, end])
        return np.append(self.ends[first:last], end), self.stress[first : last + 1]


def aged_rows(tidy: TidyTable) -> Ints:
    """Those that say what the stress was, even if their reading is missing or excluded."""
    return np.flatnonzero((tidy.time > 0) & np.isfinite(tidy.stress).all(axis=1))


def rows_by(code: Ints, rows: Ints) -> list[Ints]:
    """These rows, split by their code."""
    order = np.argsort(code, kind="stable")
    return np.split(rows[order], np.flatnonzero(np.diff(code[order])) + 1) if len(rows) else []


def ovens(tidy: TidyTable) -> list[Course]:
    """Each condition, held steady."""
    aged = aged_rows(tidy)
    return [
        Course(
            rows, tidy.time[rows].max(keepdims=True), tidy.stress[rows[:1]], tidy.stress[rows[0]]
        )
        for rows in rows_by(conditions_of(tidy.stress[aged]), aged)
    ]


def steps(tidy: TidyTable, groups: Ints | None, notes: Notebook) -> list[Course]:
    """A row's stress holds since its unit's previous reading. Specimens that are read only once
    were in one chamber, or one for each of the `groups`, so it holds since the previous pull."""
    if not tidy.stresses:
        raise DataError(
            "A step-stress test needs a column with the stress of each step. Choose it (--stress), "
            "or give a log of the stress (--history)."
        )
    series = tidy.unit if tidy.is_repeated else 0 * tidy.unit if groups is None else groups
    aged, condition = aged_rows(tidy), conditions_of(tidy.stress)
    aged = aged[np.lexsort((condition[aged], tidy.time[aged]))]
    courses = []
    for rows in rows_by(series[aged], aged):
        changes = (np.diff(tidy.time[rows]) != 0) | (np.diff(condition[rows]) != 0)
        said = _one_at_a_time(tidy, rows[np.append(True, changes)], condition, notes)
        courses.append(Course(rows, tidy.time[said], tidy.stress[said], None))
    return courses


def _one_at_a_time(tidy: TidyTable, rows: Ints, condition: Ints, notes: Notebook) -> Ints:
    """A read-out listed under the step that ends and the one that begins is the first's."""
    if (np.diff(tidy.time[rows]) > 0).all():
        return rows
    pulls = np.split(rows, np.flatnonzero(np.diff(tidy.time[rows])) + 1)
    kept: list[int] = []
    for pull, following in pairwise([*pulls, rows[:0]]):
        ending = pull if len(pull) == 1 else pull[~np.isin(condition[pull], condition[following])]
        if len(pull) > 2 or len(ending) != 1:
            who = (
                f"unit {tidy.unit_names[tidy.unit[pull[0]]]} is"
                if tidy.is_repeated
                else "specimens are"
            )
            several = (
                "If several chambers ran side by side, name each in a column (--group-column, "
                "--group all), or give their log (--history). "
            )
            raise DataError(
                f"{notes.where(tidy.address[pull])}: {who} at more than one stress at the same "
                "time. Count the time from the start of the test, not of each step. "
                f"{several * (not tidy.is_repeated)}"
                "If each stress had its own specimens, answer no (--step-stress)."
            )
        kept.append(ending[0])
    return np.array(kept)


def with_excursions(
    courses: list[Course], excursions: Sequence[Excursion], tidy: TidyTable, notes: Notebook
) -> list[Course]:
    """Where two overlap, the later holds."""
    columns = [stress.column for stress in tidy.stresses]
    for excursion in excursions:
        index = columns.index(excursion.column) if excursion.column in columns else None
        struck = [
            index is not None and _strikes(excursion, each, tidy.stresses) for each in courses
        ]
        if index is None or not any(struck):
            message = (
                f"The excursion of {excursion.column} to {excursion.value:g} is not counted: no "
                "specimen of this study was in that oven then. Correct it, or take it back."
            )
            notes.add("unused-excursion", message)
            continue
        faulty, rule = stress_fault(tidy.stresses[index], np.array([excursion.value]))
        if faulty.any():
            raise DataError(
                f"An excursion cannot be to {excursion.value:g}: {tidy.stresses[index].label} "
                f"{rule}. Take it back."
            )
        notes.add("excursion", f"{excursion.describe(tidy.stresses, tidy.time_quantity)}.")
        courses = [
            _with_excursion(course, excursion, index) if hit else course
            for course, hit in zip(courses, struck, strict=True)
        ]
    return courses


def _strikes(excursion: Excursion, course: Course, stresses: Sequence[Stress]) -> bool:
    if excursion.start >= course.ends[-1]:
        return False
    if excursion.oven is None:
        return True
    names = course.set_point, _history(course, stresses).nominal
    return any(name is not None and tuple(name) == excursion.oven for name in names)


def _with_excursion(course: Course, excursion: Excursion, index: int) -> Course:
    ends = np.union1d(course.ends, np.minimum([excursion.start, excursion.end], course.ends[-1]))
    stress = course.stress[np.searchsorted(course.ends, ends)]
    stress[(ends > excursion.start) & (ends <= excursion.end), index] = excursion.value
    return replace(course, ends=ends, stress=stress)


def with_histories(tidy: TidyTable, courses: Sequence[Course]) -> TidyTable:
    """Each row with its history, and with that history's nominal stress."""
    courses = _merged(courses)
    histories = [_history(course, tidy.stresses) for course in courses]
    if _only_departures_vary(histories, tidy.stresses):
        histories = [History.of(course.ends, course.stress) for course in courses]
    of_unit = np.full(len(tidy.unit_names), -1)
    for place, course in enumerate(courses):
        of_unit[tidy.unit[course.rows]] = place
    index = of_unit[tidy.unit]
    nominal = np.array([history.nominal for history in histories])[index]
    stress = np.where(index[:, None] >= 0, nominal, tidy.stress)
    return replace(tidy, stress=stress, histories=Histories.of(histories, index))


def _history(course: Course, stresses: Sequence[Stress]) -> History:
    history = History.of(course.ends, course.stress)
    return history if course.set_point is None else as_oven(history, stresses, course.set_point)


def _only_departures_vary(histories: Sequence[History], stresses: Sequence[Stress]) -> bool:
    """Whether ovens at one condition spent a tenth of their time above it. That is a step."""
    nominal = np.array([history.nominal for history in histories])
    if np.ptp(nominal, axis=0).any() or not all(history.held for history in histories):
        return False
    above = nominal[0] + tolerances(stresses, nominal[0])
    return any(
        np.diff(own.ends, prepend=0.0) @ (own.stress > above).any(axis=1) >= 0.1 * own.ends[-1]
        for own in histories
        if not own.is_steady
    )


def _merged(courses: Sequence[Course]) -> list[Course]:
    """Rows that went through the same stresses are one course, though some stopped earlier."""
    found: list[tuple[Course, History, list[Ints]]] = []
    known: dict[tuple[bytes, ...], list[Ints]] = {}
    for course in sorted(courses, key=lambda course: -course.ends[-1]):
        set_point = b"" if course.set_point is None else course.set_point.tobytes()
        key = course.ends.tobytes(), course.stress.tobytes(), set_point
        if key not in known:
            history, end = History.of(course.ends, course.stress), course.ends[-1]
            longer = (
                rows
                for other, its, rows in found[:_MOST_MERGED]
                if repr(other.set_point) == repr(course.set_point)
                if all(map(np.array_equal, its.until(end), history.until(end)))
            )
            known[key] = next(longer, [])
            if not known[key]:
                found.append((course, history, known[key]))
        known[key].append(course.rows)
    return [replace(course, rows=np.concatenate(rows)) for course, _, rows in found]
