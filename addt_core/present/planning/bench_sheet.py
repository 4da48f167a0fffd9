"""The schedule as a sheet for the bench: a row for each reading, under the study's own headings.

Once its readings are written in, it can be appended to the study, or opened as a new one.
"""

import contextlib
from collections.abc import Mapping

import numpy as np

from addt_core.analysis.planning.courses import NEW, Course, course_of
from addt_core.analysis.planning.plans import Plan
from addt_core.arrays import Floats
from addt_core.data.design import design_of
from addt_core.data.options import ALL
from addt_core.data.quantities import Quantity, TimeFromDates
from addt_core.data.study import Study
from addt_core.errors import AddtError
from addt_core.present.planning.calendar import Calendar

Value = str | float | None
Sheet = list[list[Value]]  # its first row has the headings


def bench_rows(
    plans: Mapping[str, Plan], study: Study, calendar: Calendar, under_way: bool
) -> Sheet:
    """By plan, and in order of time. Rows that stay blank are passed over when it is read."""
    rows: Sheet = []
    for name, plan in plans.items():
        course = course_of(plan, design_of(study), study if under_way else None)
        columns = _columns(course, study, calendar)
        named = f"Plan {name}: " * (len(plans) > 1)
        columns["Note"] = [named + action for action in _actions(course, study, calendar)]
        coming = np.flatnonzero(course.row == NEW)
        # In a long table, each property has rows of its own.
        long = study.roles.get("property_column")
        tested = [[each.property_name] for each in _read(study)] if long else [[]]
        rows[:1] = [[*columns, *([str(long)] if long else [])]]
        for row in coming[np.argsort(course.design.time[coming], kind="stable")]:
            rows += [[*(values[row] for values in columns.values()), *own] for own in tested]
    return rows


def _columns(course: Course, study: Study, calendar: Calendar) -> dict[str, list[Value]]:
    """For every row of the course."""
    design, roles, own = course.design, study.roles, course.so_far is not None
    times, columns = _plain(design.time), dict[str, list[Value]]()

    def heading(quantity: Quantity) -> str:
        return quantity.column if roles else quantity.title

    dated = own and isinstance(study.time_quantity, TimeFromDates)
    moments: list[Value] = list(map(calendar.moment, design.time))
    if calendar and not dated:
        columns["Due on"] = moments
    if own and (group := roles.get("group_column")) and study.group:
        lots = [study.group] * len(times)
        if study.group == ALL and study.lot is not None:
            lots = [study.lot_names[lot] for lot in course.lots]
        columns[str(group)] = list(lots)
    if roles.get("unit") or study.kind == "repeated" or not roles:
        columns[str(roles.get("unit") or "Specimen")] = _names(course, study)
    unaged = (design.time == 0) & (study.kind == "destructive")
    for stress, values in zip(study.stresses, _set_points(course).T, strict=True):
        columns[heading(stress)] = _plain(np.where(unaged, np.nan, values))
    if dated:
        columns[study.time_quantity.column] = moments
    elif isinstance(study.time_quantity, TimeFromDates):
        columns[study.time_quantity.title] = times
    else:
        columns[heading(study.time_quantity)] = times
    return columns | {heading(each.response_quantity): [None] * len(times) for each in _read(study)}


def _plain(values: Floats) -> list[Value]:
    """50, and not 50.0; and nothing for NaN."""
    return [None if np.isnan(v) else int(v) if v.is_integer() else v for v in values.tolist()]


def _read(study: Study) -> list[Study]:
    """Its own property, and the others of its file that are read from the same units."""
    found = [study]
    for name in study.properties if len(study.properties) > 1 else ():
        with contextlib.suppress(AddtError):
            other = study.of_property(name)
            alike = study.kind == "destructive" or other.unit_names == study.unit_names
            found += [other] * (alike and name != study.property_name)
    return found


def _set_points(course: Course) -> Floats:
    """Each row's stress: that of its step, or its oven's nominal one."""
    design = course.design
    stress = design.stress.copy()
    for place, history in enumerate(design.histories.each if design.histories else ()):
        assert design.histories is not None
        for row in np.flatnonzero((design.histories.index == place) & (course.row == NEW)):
            stress[row] = history.onward(design.time[row])
    return stress


def _names(course: Course, study: Study) -> list[Value]:
    """A unit goes on under the name that its file has for it, and new ones follow the numbers."""
    names = []
    if course.so_far is not None:
        for name, row in zip(study.unit_names, study.unit_starts, strict=False):
            oven = study.describe(study.stress[row])
            lot = "" if study.lot is None else study.lot_names[study.lot[row]]
            names.append(name.removesuffix(f" ({oven})").removesuffix(f" ({lot})"))
    last = max([len(names), *(int(name) for name in names if name.isdecimal() and len(name) < 16)])
    return [
        names[unit] if unit < len(names) else last + 1 + unit - len(names)
        for unit in course.design.unit.tolist()
    ]


def _actions(course: Course, study: Study, calendar: Calendar) -> list[str]:
    design, repeated = course.design, study.kind == "repeated"
    last = np.append(np.diff(design.unit) != 0, True)
    actions = []
    for row, time in enumerate(design.time.tolist()):
        action = ("Read" if last[row] else "Read and put back") if repeated else "Pull and test"
        if time == 0:
            action = "Read, then load" if repeated else "Test unaged"
        elif not calendar and isinstance(study.time_quantity, TimeFromDates):
            action += f" after {study.own_unit.stated(time)}"
        if design.histories and time and course.row[row] == NEW:
            history = design.histories.each[design.histories.index[row]]
            if len(later := history.steps[history.steps >= time]) and not history.held:
                following = study.describe(history.at(np.nextafter(later[0], np.inf)))
                action += f"; step to {following} at {study.own_unit.stated(later[0])}"
        actions.append(action)
    return actions
