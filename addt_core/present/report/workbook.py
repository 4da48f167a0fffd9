"""A document as an Excel workbook: its words, its whole tables, and each figure's numbers."""

import io
import math
import re
from collections.abc import Iterator
from typing import Any

import numpy as np

from addt_core.models.exhibits import Table
from addt_core.present.plots import numbers_of
from addt_core.present.printable import printable
from addt_core.present.report import blocks
from addt_core.present.report.blocks import Block, Document, Figure, Tabulation, name_of
from addt_core.present.tables import flattened

_MOST_ROWS = 1_048_000  # of a sheet, which Excel limits
_MOST_CHARACTERS = 32_000  # of a cell
_SUMMARY_WIDTHS = (30, 110)


def workbook_of(document: Document) -> bytes:
    import xlsxwriter

    buffer = io.BytesIO()
    # Text goes through write_string alone, so it never becomes a formula, a link or a number.
    with xlsxwriter.Workbook(buffer, {"in_memory": True}) as book:
        book.set_properties(
            {"title": printable(document.title), "author": printable(document.author)}
        )
        looks = {
            "title": book.add_format({"bold": True, "font_size": 14}),
            "heading": book.add_format({"bold": True, "bottom": 1, "bg_color": "#edf1ff"}),
            "name": book.add_format({"valign": "top", "text_wrap": True, "font_color": "#566073"}),
            "text": book.add_format({"valign": "top", "text_wrap": True}),
            "link": book.get_default_url_format(),
        }
        summary = book.add_worksheet("Summary")
        named = [(name, name, table) for name, table in document.sheets]
        for block in document.blocks():
            if isinstance(block, Figure | Tabulation):
                table = numbers_of(block.plot) if isinstance(block, Figure) else block.table
                named.append((name_of(block), f"{name_of(block)}. {block.title}", table))
        for name, title, table in named:
            _write_table(book, _sheet_name(title, name), title, table, looks)
        _write_summary(summary, document, looks)
    return buffer.getvalue()


def _sheet_name(title: str, name: str) -> str:
    """Excel allows 31 characters, and not every one."""
    return re.sub(r"[^\w .%-]", " ", title)[:31].strip() if title != name else name


def _write_table(book: Any, name: str, title: str, table: Table, looks: dict[str, Any]) -> None:
    """The headings are the first row, so that other programs read the sheet as it is."""
    table = flattened(table)
    for number, first in enumerate(range(0, max(len(table.rows), 1), _MOST_ROWS), 1):
        sheet = book.add_worksheet(f"{name[:25]} ({number})" if first else name)
        sheet.freeze_panes(1, 0)
        for column, heading in enumerate(table.columns.values()):
            _write(sheet, 0, column, heading, looks["heading"])
            texts = [row[column] for row in table.rows[:200]]
            longest = max(len(text) for text in (heading, *texts) if isinstance(text, str))
            sheet.set_column(column, column, min(max(longest + 2, 13), 70))
        for place, row in enumerate(table.rows[first : first + _MOST_ROWS], 1):
            for column, cell in enumerate(row):
                _write(sheet, place, column, cell)


def _write(sheet: Any, row: int, column: int, cell: object, look: Any = None) -> None:
    if isinstance(cell, int | float | np.number) and math.isfinite(cell):
        sheet.write_number(row, column, cell, look)
    elif cell is not None and cell == cell and cell != "":
        text = printable(str(cell))[:_MOST_CHARACTERS]
        if text.startswith("<r>") and text.endswith("</r>"):  # xlsxwriter would take it for XML
            sheet.write_rich_string(row, column, text[0], text[1], text[2:], *filter(None, [look]))
        else:
            sheet.write_string(row, column, text, look)


def _write_summary(sheet: Any, document: Document, looks: dict[str, Any]) -> None:
    sheet.hide_gridlines(2)
    for column, width in enumerate(_SUMMARY_WIDTHS):
        sheet.set_column(column, column, width)
    _write(sheet, 0, 0, document.title, looks["title"])
    lines = [("Author", document.author)] * bool(document.author) + [("", document.byline)]
    lines += [line for block in (*document.opening, *document.grounds) for line in _lines(block)]
    for section in document.sections:
        lines += [("", ""), (section.title, "")]
        lines += [line for block in section.blocks for line in _lines(block)]
    sheets = {
        name_of(block): _sheet_name(f"{name_of(block)}. {block.title}", "")
        for block in document.blocks()
        if isinstance(block, Figure | Tabulation)
    }
    for row, (name, text) in enumerate(lines, 1):
        if name in sheets:
            sheet.write_url(row, 0, f"internal:'{sheets[name]}'!A1", looks["link"], name)
        else:
            _write(sheet, row, 0, name, looks["name" if text else "heading"])
        _write(sheet, row, 1, text, looks["text"])


def _lines(block: Block) -> Iterator[tuple[str, str]]:
    """A name and a text. A name alone is a heading."""
    match block:
        case blocks.Heading(text):
            yield text, ""
        case blocks.Callout(label, text):
            yield label.rstrip(".:"), text
        case blocks.Facts(pairs):
            yield from pairs
        case blocks.Measures(measures):
            yield from ((m.label, f"{m.value} {m.interval}".strip()) for m in measures)
        case blocks.Formula(tex):
            yield "Formula, in TeX", tex
        case Tabulation(title, table):
            yield name_of(block), f"{title}. {table.caption}".strip()
        case Figure(title, plot):
            yield name_of(block), f"{title}. {plot.chart.caption}".strip()
        case _:
            yield from (("", text) for text in blocks.words_of(block))
