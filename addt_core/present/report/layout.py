"""What the PDF and the HTML lay out alike: a table's text, and a figure's image."""

import base64
import re
from dataclasses import dataclass

from addt_core.models.exhibits import Table
from addt_core.present.drawing import WIDE, image_of
from addt_core.present.report.blocks import Figure
from addt_core.present.tables import cell_text
from addt_core.present.thinning import thinned

_MOST_ROWS = 80
_HALF, _TALL = (234.0, 182.0), (234.0, 228.0)
_NUMBER = re.compile(r"[-+−<>×]? ?\d[\d,.e+-]*(%| \S+)?( \(.*\)| to .*)?")


@dataclass(frozen=True)
class PrintedTable:
    """`numeric` marks the columns to align on the right."""

    headings: list[str]
    rows: list[list[str]]
    numeric: list[bool]
    note: str


def printed_table(table: Table) -> PrintedTable:
    rows = [[cell_text(cell) for cell in row] for row in table.rows[:_MOST_ROWS]]
    columns = [[row[i] for row in rows if row[i].strip("–")] for i in range(len(table.columns))]
    numeric = [
        index > 0 and 2 * sum(bool(_NUMBER.fullmatch(text)) for text in texts) >= len(texts)
        for index, texts in enumerate(columns)
    ]
    note = table.caption
    if len(table.rows) > _MOST_ROWS:
        note += f" The first {_MOST_ROWS} of {len(table.rows):,} rows; the Excel workbook has all."
    return PrintedTable(list(table.columns.values()), rows, numeric, note.strip())


def svg_of(figure: Figure, paired: bool) -> str:
    size = (_TALL if figure.tall else _HALF) if paired else WIDE
    drawn = image_of(figure.plot, "svg", size).decode()
    return drawn[drawn.index("<svg") :]


def image_address(figure: Figure, paired: bool) -> str:
    return f"data:image/svg+xml;base64,{base64.b64encode(svg_of(figure, paired).encode()).decode()}"


def caption_of(figure: Figure) -> str:
    return thinned(figure.plot.chart).caption
