"""What the Data page shows of the selected readings."""

from collections.abc import Sequence
from typing import Any

from addt_core.data.steps import ReadResult
from addt_core.data.text.cells import place_of
from addt_core.data.tidy import EXCLUDED, HELD_OUT, USED, TidyTable
from addt_core.service.changes import counted
from addt_core.web.data.grids import number, review_of
from addt_core.web.live import Updates
from addt_core.web.widgets import action_button


def selection_view(result: ReadResult, tidy: TidyTable, readings: Sequence[int]) -> Updates:
    """The bar of things to do with the selected readings."""
    statuses, repeated = set(tidy.status[list(readings)]), tidy.is_repeated
    text = f"{counted(len(readings), 'reading')} selected"
    if len(readings) == 1:
        index = readings[0]
        parts = [f"unit {tidy.unit_names[tidy.unit[index]]}"] if repeated else []
        pairs = zip(tidy.stresses, tidy.stress[index], strict=True)
        parts += [stress.describe(value) for stress, value in pairs if number(value)]
        for quantity, values in (
            (tidy.time_quantity, tidy.time),
            (tidy.response_quantity, tidy.response),
        ):
            parts += [quantity.with_unit(number(values[index]))] if number(values[index]) else []
        text = f"Row {tidy.source_row[index]}: {', '.join(parts)}"
    offered = [
        ("Exclude", "exclude", statuses != {EXCLUDED}),
        ("Exclude whole unit", "exclude-units", repeated and statuses != {EXCLUDED}),
        ("Hold out", "hold-out", USED in statuses),
        ("Restore", "restore", statuses & {EXCLUDED, HELD_OUT}),
    ]
    buttons = [
        action_button(
            label,
            {"do": verb, "text_from": "reason"},
            "button small" + " quiet" * (verb != "exclude"),
        )
        for label, verb, applies in offered
        if applies
    ]
    return [("selection-text", {"children": text}), ("selection-actions", {"children": buttons})]


def place_in_grids(result: ReadResult, tidy: TidyTable, index: int, shown: str) -> dict[str, Any]:
    """Where a reading is in the file, and in the tidy grid if its filter shows it."""
    sheet, row, column = place_of(int(tidy.address[index]))
    rows = review_of(result).rows.get(shown)
    position = None if rows is None or index not in rows else int(rows.searchsorted(index))
    return {"sheet": sheet, "row": row, "column": column, "position": position}
