"""Blank files to fill in, one for each kind of test."""

import io
from typing import Literal

from addt_core.data.study import Kind

HEADINGS: dict[Kind, tuple[str, ...]] = {
    "destructive": ("Temperature (°C)", "Time (h)", "Response", "Notes"),
    "repeated": ("Unit", "Temperature (°C)", "Time (h)", "Response", "Notes"),
}
_ONE_ROW: dict[Kind, str] = {
    "destructive": "Enter one row for each specimen. Unaged specimens have time 0, and their "
    "temperature may be left empty.",
    "repeated": "Enter one row for each reading, with the name of the unit that was read. A unit "
    "stays at one temperature.",
}
_GUIDE = (
    "Rename Response to what you measure, with its unit in brackets: Strength (N).",
    "Change the units in the headings if yours differ: Time (days), Temperature (°F).",
    "For another stress, add a column such as Humidity (%).",
    "With no stress at all, leave Temperature empty.",
    "Write a reading beyond the instrument's range as >200 or <5, and a lost one as n/a.",
    "For several materials, add a column called Material.",
)


def template(kind: Kind, file_format: Literal["xlsx", "csv"] = "xlsx") -> bytes:
    """A file with the headings for this kind of test. The workbook also has a sheet of advice."""
    if file_format == "csv":
        return (",".join(HEADINGS[kind]) + "\r\n").encode("utf-8-sig")
    import xlsxwriter

    packed = io.BytesIO()
    with xlsxwriter.Workbook(packed, {"in_memory": True}) as book:
        readings = book.add_worksheet("Readings")
        readings.write_row(0, 0, HEADINGS[kind], book.add_format({"bold": True, "bottom": 1}))
        readings.set_column(0, len(HEADINGS[kind]) - 1, 18)
        readings.freeze_panes(1, 0)
        guide = book.add_worksheet("How to fill it in")
        guide.write_column(0, 0, (_ONE_ROW[kind], *_GUIDE))
        guide.set_column(0, 0, 110)
    return packed.getvalue()
