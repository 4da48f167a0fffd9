"""A study's readings and design as tables."""

import numpy as np

from addt_core.data.numerals import short
from addt_core.data.study import EXACT, LEFT_CENSORED, RIGHT_CENSORED, Readings, Study
from addt_core.models.exhibits import Cell, Table

_CENSORING = {EXACT: "exact", RIGHT_CENSORED: "right", LEFT_CENSORED: "left"}


def readings_table(study: Study) -> Table:
    """Every reading: those that are fitted, then any that are held out, left out or excluded."""
    rows = _rows(study, study, "used")
    rows += _rows(study, study.held_out, "held out") if study.held_out is not None else []
    rows += _rows(study, study.left_out.readings, "left out") if study.left_out else []
    for each in study.origin.excluded:
        stress = _stress_cells(study, each.time, list(each.stress))
        values = (each.row, each.unit, *stress, each.time, each.response)
        rows.append((*values, None, "excluded", each.reason))
    columns = {"row": "Row of the file", "unit": "Unit"}
    columns |= {f"stress_{index + 1}": s.title for index, s in enumerate(study.stresses)}
    columns |= {"time": study.time_quantity.title, "response": study.response_quantity.title}
    columns |= {"censoring": "Censoring", "status": "Status", "reason": "Reason"}
    needless = {
        "unit": study.kind == "destructive",
        "censoring": not study.censor.any(),
        "status": len(rows) == len(study),
        "reason": not study.origin.excluded,
    }
    return _without(Table(columns, rows), {key for key, spare in needless.items() if spare})


def exclusions_table(study: Study) -> Table | None:
    if not study.origin.excluded:
        return None
    columns = {"row": "Row", "unit": "Unit", "condition": "Condition"}
    columns |= {"time": study.time_quantity.title, "response": study.response_quantity.title}
    rows = [
        (
            str(each.row),
            each.unit,
            study.describe(np.array(each.stress)) if np.isfinite(each.stress).all() else "",
            *(short(v, 9) if np.isfinite(v) else "" for v in (each.time, each.response)),
            each.reason.strip() or "None was given.",
        )
        for each in study.origin.excluded
    ]
    spare = {"unit"} if study.kind == "destructive" else set()
    spare |= set() if study.stresses else {"condition"}
    caption = "These readings are in the file, and in no fit."
    return _without(Table(columns | {"reason": "Reason"}, rows, caption), spare)


def conditions_table(study: Study) -> Table:
    """A row for each tested condition."""
    time, response = study.time_quantity.unit, study.response_quantity.unit
    columns = {
        "condition": "Condition",
        "units": "Units",
        "readings": "Readings",
        "censored": "Censored",
        "read_outs": "Read-outs",
        "last": "Last read-out" + f" ({time})" * bool(time),
        "mean": "Mean then" + f" ({response})" * bool(response),
    }
    rows: list[tuple[Cell, ...]] = []
    for level in np.unique(study.level):
        here = study.level == level
        last = study.time[here].max()
        name = "Unaged" if level < 0 else study.describe_level(level) or "All"
        counts = len(set(study.unit[here])), int(here.sum()), int((study.censor[here] != 0).sum())
        mean = float(study.response[here & (study.time == last)].mean())
        rows.append((name, *counts, len(set(study.time[here])), short(float(last), 6), mean))
    spare = {"units"} if study.kind == "destructive" else set()
    caption = "Censored readings count at their limits in a mean." * bool(study.censor.any())
    return _without(Table(columns, rows, caption), spare | (set() if caption else {"censored"}))


def _rows(study: Study, readings: Readings, status: str) -> list[tuple[Cell, ...]]:
    stress = readings.histories.at(readings.time) if readings.histories else readings.stress
    columns = (readings.source_row, readings.unit, stress, readings.time)
    listed = (column.tolist() for column in (*columns, readings.response, readings.censor))
    return [
        (
            *(row, readings.unit_names[unit], *_stress_cells(study, time, stress)),
            *(time, response, _CENSORING[censor], status, None),
        )
        for row, unit, stress, time, response, censor in zip(*listed, strict=True)
    ]


def _stress_cells(study: Study, time: float, stress: list[float]) -> list[Cell]:
    """An unaged specimen was in no oven."""
    unaged = study.kind == "destructive" and time == 0
    return [None if unaged else value for value in stress]


def _without(table: Table, keys: set[str]) -> Table:
    kept = [index for index, key in enumerate(table.columns) if key not in keys]
    columns = {key: heading for key, heading in table.columns.items() if key not in keys}
    return Table(columns, [[row[index] for index in kept] for row in table.rows], table.caption)
