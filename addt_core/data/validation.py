"""Checking a table of readings, and putting it in the canonical form of a Study."""

from collections.abc import Mapping, Sequence
from dataclasses import fields, replace

import numpy as np

from addt_core.arrays import Bools, Floats, Ints
from addt_core.checks import Notice
from addt_core.data.quantities import Quantity, Stress
from addt_core.data.roles.evidence import conditions_of
from addt_core.data.study import Kind, Readings, Study
from addt_core.data.units import to_kelvin
from addt_core.errors import DataError

LARGEST = 1e100  # sums of squares of such numbers are still finite


def build_study(
    readings: Readings,
    *,
    time: Quantity,
    response: Quantity,
    stresses: Sequence[Stress] = (),
    name: str = "study",
    held_out: Readings | None = None,
    roles: Mapping[str, object] | None = None,
    notes: Sequence[Notice] = (),
) -> Study:
    """A Study from readings in any order. It is repeated when some unit was read more than once.

    Stress may be NaN at time zero. Raises DataError, naming the file's rows.
    """
    study, _ = arrange_study(readings, time, response, stresses)
    return replace(study, name=name, held_out=held_out, roles=dict(roles or {}), notes=tuple(notes))


def arrange_study(
    readings: Readings, time: Quantity, response: Quantity, stresses: Sequence[Stress]
) -> tuple[Study, Ints]:
    """A bare Study, and for each of its rows the index of that row in `readings`."""
    readings = readings.take(np.arange(len(readings)))
    _check_times(readings, time, response)
    kind: Kind = "repeated" if len(readings.unit_names) < len(readings) else "destructive"
    _check_stresses(readings, stresses)
    readings = _with_settled_histories(replace(readings, stress=_settled_stress(readings, kind)))
    direction = _direction(readings, kind)
    order = _canonical_order(readings, kind, direction)
    readings = _with_units_in_order(readings.take(order))
    study = Study(
        **{column.name: getattr(readings, column.name) for column in fields(Readings)},
        name="study",
        kind=kind,
        direction=direction,
        time_quantity=time,
        response_quantity=response,
        stresses=tuple(stresses),
    )
    return study, order


def rebuild_study(study: Study, readings: Readings) -> Study:
    """Other readings of the same quantities: a subset of the study's, or simulated ones."""
    return build_study(
        readings,
        time=study.time_quantity,
        response=study.response_quantity,
        stresses=study.stresses,
        name=study.name,
        roles=study.roles,
    )


def part_of(study: Study, rows: Bools) -> Study | None:
    """These rows alone, with the held-out readings and all that is known of the file. None if they
    are too few to be the same kind of test."""
    try:
        part = rebuild_study(study, study.take(rows))
    except DataError:
        return None
    kept = "held_out", "notes", "origin", "properties", "property_name", "left_out"
    part = replace(part, **{name: getattr(study, name) for name in kept})
    return part if part.kind == study.kind else None


def name_rows(source_row: Ints, most: int = 6) -> str:
    """File rows in a message: "Row 4", "Rows 4, 9, 12 and 30 more"."""
    rows = np.unique(source_row)
    listed = ", ".join(str(row) for row in rows[:most])
    more = f" and {len(rows) - most} more" if len(rows) > most else ""
    return f"Row{'s' if len(rows) > 1 else ''} {listed}{more}"


def stress_fault(stress: Stress, values: Floats) -> tuple[Bools, str]:
    """Which values the stress's relation cannot take, and the rule that they break."""
    if stress.relation == "arrhenius":
        return to_kelvin(values, stress.unit or "°C") <= 0, "must be above absolute zero"
    if stress.relation == "power":
        return values <= 0, "must be above zero for the inverse power relation"
    if stress.relation == "logit":
        top = 100 if (stress.unit or "").startswith("%") else 1
        rule = f"must lie strictly between 0 and {top} for the logit relation"
        return (values <= 0) | (values >= top), rule
    return np.zeros(values.shape, dtype=bool), ""


def _refuse(readings: Readings, faulty: Bools, column: str, problem: str) -> None:
    if faulty.any():
        raise DataError(f"{name_rows(readings.source_row[faulty])}, {column}: {problem}")


def _check_times(readings: Readings, time: Quantity, response: Quantity) -> None:
    if len(readings) < 3:
        raise DataError(
            f"There are only {len(readings)} usable readings. A degradation test needs at least "
            "three, at two or more times."
        )
    fix = "Correct it or exclude the row."
    _refuse(readings, ~np.isfinite(readings.time), time.column, f"the time is missing. {fix}")
    _refuse(readings, readings.time < 0, time.column, f"the time is negative. {fix}")
    _refuse(readings, ~np.isfinite(readings.response), response.column, f"no number. {fix}")
    for values, quantity in ((readings.time, time), (readings.response, response)):
        huge = np.abs(values) > LARGEST
        _refuse(readings, huge, quantity.column, f"the number is too large to be real. {fix}")
    if np.ptp(readings.time) == 0:
        raise DataError(
            f"Every reading has the same {time.column}, so there is no ageing to follow. Add the "
            "other read-outs, or choose another time column (--time)."
        )


def _check_stresses(readings: Readings, stresses: Sequence[Stress]) -> None:
    aged = readings.time > 0
    for stress, values in zip(stresses, readings.stress.T, strict=True):
        missing = aged & ~np.isfinite(values)
        _refuse(readings, missing, stress.column, "an aged reading has no value. Fill it in.")
        faulty, rule = stress_fault(stress, values)
        remedy = "Correct it, or choose another relation (--stress COLUMN:linear)."
        _refuse(readings, aged & faulty, stress.column, f"the value {rule}. {remedy}")


def _settled_stress(readings: Readings, kind: Kind) -> Floats:
    """At time zero a row takes its unit's stress, or failing that the highest condition."""
    aged = readings.time > 0
    stress = readings.stress[aged]
    if not stress.shape[1]:
        return readings.stress
    highest = stress[np.lexsort(stress.T[::-1])[-1]]
    of_unit = np.tile(highest, (len(readings.unit_names), 1))
    unaged = np.flatnonzero(~np.isin(readings.unit, readings.unit[aged]))
    if kind == "repeated" and len(unaged):  # such a unit keeps its oven, if that is one of them
        ovens = {tuple(row) for row in np.unique(stress, axis=0)}
        for row in unaged:
            if tuple(readings.stress[row]) in ovens:
                of_unit[readings.unit[row]] = readings.stress[row]
    of_unit[readings.unit[aged]] = stress
    settled = of_unit[readings.unit]
    moved = aged & (settled != readings.stress).any(axis=1)
    if moved.any():
        name = readings.unit_names[readings.unit[moved][0]]
        raise DataError(
            f"{name_rows(readings.source_row[moved])}: unit {name} is aged at more than one "
            "stress. If these are different units, give them different names; if the stress was "
            "measured, enter its set value."
        )
    return settled


def _with_settled_histories(readings: Readings) -> Readings:
    """A unit that was never aged joins the last of the aged ones at its condition."""
    if readings.histories is None:
        return readings
    aged = np.isin(readings.unit, readings.unit[readings.time > 0])
    condition, source = conditions_of(readings.stress), np.arange(len(readings))
    ranked = source[aged][np.argsort(readings.histories.index[aged], kind="stable")]
    last = np.zeros(condition.max() + 1, dtype=np.int64)
    last[condition[ranked]] = ranked
    return replace(
        readings, histories=readings.histories.take(np.where(aged, source, last[condition]))
    )


def _direction(readings: Readings, kind: Kind) -> int:
    """The sign of the trend with time, pooled within units, or ovens that share the baseline."""
    time, response, group = readings.time, readings.response, readings.unit
    if kind == "destructive":
        aged = time > 0
        group = conditions_of(readings.stress[aged])
        time, response = time[aged], response[aged]
        if not aged.all():
            ovens = np.arange(group.max() + 1)
            time = np.concatenate([time, np.zeros(len(ovens))])
            start = readings.response[~aged].mean()
            response = np.concatenate([response, np.full(len(ovens), start)])
            group = np.concatenate([group, ovens])
    # Time counts as a share of its group's span, so that a long cool oven cannot outvote the rest.
    longest = np.zeros(group.max() + 1)
    np.maximum.at(longest, group, time)
    age = np.sqrt(time / np.where(longest > 0, longest, 1)[group])
    age -= (np.bincount(group, age) / np.bincount(group))[group]
    return 1 if age @ (response - response.mean()) > 0 else -1


def _canonical_order(readings: Readings, kind: Kind, direction: int) -> Ints:
    stress_keys = (readings.histories.index,) if readings.histories else readings.stress.T[::-1]
    depth = direction * readings.response
    if kind == "destructive":
        return np.lexsort((readings.censor, depth, readings.time, *stress_keys, readings.time > 0))
    names = readings.unit_names
    natural = sorted(range(len(names)), key=lambda code: (len(names[code]), names[code]))
    keys = (readings.time, np.argsort(natural)[readings.unit], *stress_keys)
    order = np.lexsort(keys)
    # The responses are the slow key, and matter only where a unit was read twice at one time.
    tied = (np.diff(readings.unit[order]) == 0) & (np.diff(readings.time[order]) == 0)
    return np.lexsort((depth, *keys)) if tied.any() else order


def _with_units_in_order(ordered: Readings) -> Readings:
    appearance = ordered.unit[np.concatenate([[True], np.diff(ordered.unit) != 0])]
    return replace(
        ordered,
        unit=np.argsort(appearance)[ordered.unit],
        unit_names=tuple(ordered.unit_names[code] for code in appearance),
    )
