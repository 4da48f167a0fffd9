"""The pull schedule: what comes out of which oven, and when."""

import io
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field

import numpy as np

from addt_core.analysis.planning.plans import Plan
from addt_core.data.study import Study
from addt_core.data.units import hours_in
from addt_core.errors import OptionError
from addt_core.models.exhibits import Table
from addt_core.present.planning.bench_sheet import Sheet, bench_rows
from addt_core.present.planning.calendar import Calendar
from addt_core.present.plots import csv_of

FILE_TYPES = ("csv", "xlsx")


def schedule_rows(plans: Mapping[str, Plan], study: Study) -> Sheet:
    """A row for each read-out and each step of each oven, by plan and in order of time."""
    hours = hours_in(study.time_unit) if study.time_unit != "d" else None
    stresses = [stress.title for stress in study.stresses]
    head = ["Plan", study.time_quantity.title, *["Day"] * bool(hours), *stresses]
    rows: Sheet = [[*head, "Specimens", "First specimen", "Last specimen", "Action"]]
    for name, plan in plans.items():
        own: list[tuple[float, list[str | float | None]]] = []
        for time, condition, numbers, last in _read_outs(plan):
            action = "Pull and test" if plan.kind == "destructive" else "Read and put back"
            if time == 0:
                action = "Test unaged" if plan.kind == "destructive" else "Read, then load"
            elif last:
                action = f"{action.replace(' and put back', '')}; the oven is then empty"
            place = condition or [None] * len(stresses)
            own.append((time, [*place, len(numbers), numbers[0], numbers[-1], action]))
        for oven in plan.ovens:
            for (before, time), after in zip(oven.steps, oven.stresses[1:], strict=True):
                action = (
                    f"Step the oven from {study.describe(np.array(before))}, after any read-out"
                )
                own.append((time, [*after, None, None, None, action]))
        for time, cells in sorted(own, key=lambda each: each[0]):
            rows.append([name, time, *([round(time * hours / 24, 2)] if hours else []), *cells])
    return rows


def reading_rows(plan: Plan, study: Study) -> Sheet:
    """A row for each planned reading, with the response left blank."""
    stresses = [stress.title for stress in study.stresses]
    rows: Sheet = [
        ["Specimen", *stresses, study.time_quantity.title, study.response_quantity.title]
    ]
    for time, condition, numbers, _ in sorted(_read_outs(plan), key=lambda each: each[0]):
        place = condition or [None] * len(stresses)
        rows += [[number, *place, time, None] for number in numbers]
    return rows


@dataclass(frozen=True, eq=False)
class Schedule:
    """With dates, or for a test `under_way`, it is a sheet for the bench."""

    plans: Mapping[str, Plan]
    study: Study
    calendar: Calendar = field(default_factory=Calendar)
    under_way: bool = False

    @property
    def rows(self) -> Sheet:
        if self.calendar or self.under_way:
            return bench_rows(self.plans, self.study, self.calendar, self.under_way)
        return schedule_rows(self.plans, self.study)

    def file(self, kind: str) -> bytes:
        """A workbook of read-outs also has, for each plan, a sheet to record the readings in."""
        if kind not in FILE_TYPES:
            raise OptionError("The schedule (--schedule) is a .csv or an .xlsx file. Name it so.")
        head, *rows = self.rows
        if kind == "csv":
            return csv_of(Table({str(n): str(text) for n, text in enumerate(head)}, rows))
        sheets = {"Schedule": [head, *rows]}
        for name, plan in () if self.calendar or self.under_way else self.plans.items():
            sheets[f"Readings {name}"] = reading_rows(plan, self.study)
        return _workbook(sheets)


def _read_outs(plan: Plan) -> Iterator[tuple[float, tuple[float, ...], range, bool]]:
    """The time, the condition, the specimens' numbers, and whether it is the oven's last."""
    if plan.unaged:
        yield 0.0, (), range(1, plan.unaged + 1), False
    first = plan.unaged + 1
    for oven in plan.ovens:
        for time, count in zip(oven.times, oven.counts, strict=True):
            last = time == oven.times[-1]
            condition = oven.stresses[sum(until < time for _, until in oven.steps)]
            yield time, condition, range(first, first + count), last
            first += count * (plan.kind == "destructive" or last)


def _workbook(sheets: Mapping[str, Sheet]) -> bytes:
    import xlsxwriter

    buffer = io.BytesIO()
    options = {"in_memory": True, "strings_to_formulas": False, "strings_to_urls": False}
    with xlsxwriter.Workbook(buffer, options) as book:
        bold = book.add_format({"bold": True, "bottom": 1})
        for title, rows in sheets.items():
            sheet = book.add_worksheet(title)
            for column, heading in enumerate(rows[0]):
                sheet.write_string(0, column, heading, bold)
            for number, row in enumerate(rows[1:], 1):
                sheet.write_row(number, 0, row)
            sheet.freeze_panes(1, 0)
            sheet.autofit()
    return buffer.getvalue()
