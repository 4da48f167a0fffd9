"""Workbooks (xlsx, xls and ods) as grids, at a cost that follows their filled cells.

An error such as #REF! arrives as that text, and never as an empty cell.
"""

import io
import warnings
import zipfile
from collections.abc import Iterator
from dataclasses import replace
from datetime import timedelta
from xml.etree import ElementTree

from addt_core.data import limits
from addt_core.data.files.frames import cell_value
from addt_core.data.files.grid import Grid, Percent, Source, Value, sparse_grid
from addt_core.data.text.values import hours_of
from addt_core.errors import AddtError, DataError

Entry = tuple[int, int, Value]  # a row and a column, counted from 1
Timed = tuple[int, int, Value | timedelta]
SheetEntries = tuple[str, bool, Iterator[Entry]]  # its name, and whether it is hidden

# Excel's "strict" files differ in the names of their namespaces.
_STRICT, _USUAL = b"http://purl.oclc.org/ooxml/", b"http://schemas.openxmlformats.org/"
_RENAMED = {
    _STRICT + b"spreadsheetml/main": _USUAL + b"spreadsheetml/2006/main",
    _STRICT + b"officeDocument/relationships": _USUAL + b"officeDocument/2006/relationships",
}
_ODF = "{urn:oasis:names:tc:opendocument:xmlns:%s:1.0}"
_OFFICE, _TABLE, _TEXT, _STYLE = (_ODF % name for name in ("office", "table", "text", "style"))


def workbook_grids(source: Source, index: int) -> list[Grid]:
    grids: list[Grid] = []
    try:
        with warnings.catch_warnings(action="ignore"):  # about charts, validation and the like
            for name, hidden, entries in _sheets(source):
                grids.append(replace(sparse_grid(entries, source.name, index, name), hidden=hidden))
                limits.CELLS.check(sum(each.codes.size for each in grids), f"{source.name} spans")
    except AddtError:
        raise
    except Exception as fault:  # the parsers signal a damaged file with errors of every kind
        raise DataError(
            f"{source.name} cannot be opened as a workbook: it is damaged, protected by a "
            "password, or another kind of document. Open it in a spreadsheet and save it again "
            "as xlsx or CSV."
        ) from fault
    return grids


def _sheets(source: Source) -> Iterator[SheetEntries]:
    if not source.data.startswith(b"PK"):
        return _xls_sheets(source.data)
    with zipfile.ZipFile(io.BytesIO(source.data)) as archive:
        members = archive.infolist()
        size = sum(member.file_size for member in members)
        limits.UNPACKED_SIZE.check(size, f"{source.name} unpacks to")
        parts = {
            member.filename: archive.open(member).read(member.file_size)
            for member in members
            if member.filename.lower().endswith((".xml", ".rels"))
        }
    if "content.xml" in parts:
        return _ods_sheets(parts["content.xml"], source.name)
    if not any(name.lower().endswith("workbook.xml") for name in parts):
        raise DataError(
            f"{source.name} is an archive or a document, and not an xlsx or ods workbook. Unpack "
            "it, or save the readings as xlsx or CSV."
        )
    return _xlsx_sheets(parts)


def _percent(fraction: float) -> Percent:
    return Percent(float(f"{100 * fraction:.15g}"))


def _with_spans(entries: Iterator[Timed]) -> Iterator[Entry]:
    """A column of times holds durations if one passes a day, and otherwise times of day."""
    spans: list[tuple[int, int, timedelta]] = []
    for row, column, value in entries:
        if isinstance(value, timedelta):
            spans.append((row, column, value))
        else:
            yield row, column, value
    long = {column for _, column, span in spans if span.days}
    for row, column, span in spans:
        yield row, column, cell_value(span) if column in long else str(span)


def _xlsx_sheets(parts: dict[str, bytes]) -> Iterator[SheetEntries]:
    import openpyxl
    from openpyxl.styles.numbers import STRIP_RE
    from openpyxl.utils.escape import unescape

    def entries(sheet: "openpyxl.worksheet.worksheet.Worksheet") -> Iterator[Entry]:
        for row in sheet.iter_rows():
            for cell in row:
                if isinstance(value := cell.value, str):
                    yield cell.row, cell.column, unescape(value)
                elif type(value) in (int, float) and "%" in cell.number_format:
                    shown = (
                        STRIP_RE.sub("", cell.number_format).replace("\\%", "").replace("_%", "")
                    )
                    yield cell.row, cell.column, _percent(value) if "%" in shown else float(value)
                elif value is not None:
                    yield cell.row, cell.column, cell_value(value)

    book = openpyxl.load_workbook(
        _cells_only(parts), read_only=True, data_only=True, keep_links=False
    )
    for sheet in book.worksheets:
        sheet.reset_dimensions()  # or every row is padded to the size that the file claims
        yield sheet.title, sheet.sheet_state != "visible", entries(sheet)


def _cells_only(parts: dict[str, bytes]) -> io.BytesIO:
    """The workbook without fonts, colours and properties, which instruments often write wrongly."""
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        for name, xml in parts.items():
            for strict, usual in _RENAMED.items():
                xml = xml.replace(strict, usual)
            if name.endswith("/styles.xml"):
                styles = ElementTree.fromstring(xml)
                styles[:] = [each for each in styles if each.tag.endswith(("numFmts", "cellXfs"))]
                for style in styles.iterfind("{*}cellXfs/{*}xf"):
                    style[:], style.attrib = [], {"numFmtId": style.get("numFmtId", "0")}
                xml = ElementTree.tostring(styles)
            if not name.startswith("docProps/"):
                archive.writestr(name, xml)
    return packed


def _xls_sheets(data: bytes) -> Iterator[SheetEntries]:
    import xlrd

    def entries(sheet: xlrd.sheet.Sheet) -> Iterator[Timed]:
        for row, cells in enumerate(sheet.get_rows(), start=1):
            for column, cell in enumerate(cells, start=1):
                value = cell.value
                if cell.ctype == xlrd.XL_CELL_ERROR:
                    value = xlrd.error_text_from_code.get(value, "#ERROR!")
                elif cell.ctype == xlrd.XL_CELL_BOOLEAN:
                    value = bool(value)
                elif cell.ctype == xlrd.XL_CELL_DATE and value < 10_000:  # no test is from 1927
                    value = timedelta(seconds=round(86_400 * value))
                elif cell.ctype == xlrd.XL_CELL_DATE:
                    value = xlrd.xldate_as_datetime(value, book.datemode)
                yield row, column, value if isinstance(value, timedelta) else cell_value(value)

    book = xlrd.open_workbook(
        file_contents=data, logfile=io.StringIO(), ragged_rows=True, ignore_workbook_corruption=True
    )
    for sheet in book.sheets():
        yield sheet.name, bool(sheet.visibility), _with_spans(entries(sheet))


def _ods_sheets(content: bytes, name: str) -> Iterator[SheetEntries]:
    document = ElementTree.fromstring(content)
    hidden = {
        style.get(f"{_STYLE}name")
        for style in document.iter(f"{_STYLE}style")
        if any(each.get(f"{_TABLE}display") == "false" for each in style)
    }
    for table in document.iterfind(f"{_OFFICE}body/{_OFFICE}spreadsheet/{_TABLE}table"):
        is_hidden = table.get(f"{_TABLE}style-name", "") in hidden
        yield table.get(f"{_TABLE}name", ""), is_hidden, _with_spans(_ods_entries(table, name))


def _ods_entries(table: ElementTree.Element, name: str) -> Iterator[Timed]:
    """An ods file can repeat a row or a cell any number of times, in a few bytes."""
    row, count = 1, 0
    for line in table.iter(f"{_TABLE}table-row"):
        down, column = int(line.get(f"{_TABLE}number-rows-repeated", 1)), 1
        for cell in line:
            across = int(cell.get(f"{_TABLE}number-columns-repeated", 1))
            if (value := _ods_value(cell)) != "":
                limits.CELLS.check(count := count + down * across, f"{name} holds")
                for r in range(row, row + down):
                    yield from ((r, c, value) for c in range(column, column + across))
            column += across
        row += down


def _ods_value(cell: ElementTree.Element) -> Value | timedelta:
    for space in cell.iter():
        if space.tag in (f"{_TEXT}s", f"{_TEXT}tab", f"{_TEXT}line-break"):
            space.text = " "
    shown = "\n".join("".join(line.itertext()) for line in cell.iterfind(f"{_TEXT}p"))
    if cell.get(f"{_TABLE}formula") and shown.startswith(("#", "Err:")):
        return shown
    match kind := cell.get(f"{_OFFICE}value-type"):
        case "float" | "currency" | "percentage":
            number = float(cell.attrib[f"{_OFFICE}value"])
            return _percent(number) if kind == "percentage" else number
        case "date":
            return cell.attrib[f"{_OFFICE}date-value"].replace("T", " ")
        case "time" if (hours := hours_of(cell.attrib[f"{_OFFICE}time-value"])) is not None:
            return timedelta(hours=hours)
        case "boolean":
            return cell.attrib[f"{_OFFICE}boolean-value"].upper()
    return cell.get(f"{_OFFICE}string-value") or shown
