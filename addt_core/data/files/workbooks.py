"""Workbooks (xlsx, xls and ods) as grids.

The parser holds every cell between a sheet's first and last, and drops number formats. So a
sheet's XML is looked over first: for its extent, and for the cells that show as percentages.
"""

import io
import re
import zipfile
from dataclasses import replace

from addt_core.data import limits
from addt_core.data.files.frames import cell_value
from addt_core.data.files.grid import Grid, Percent, Source, Value, grid_of
from addt_core.errors import AddtError, DataError

_PERCENT = "\ue000"  # a private-use sign that carries "shown as a percentage" through the parser
_XLSX_PLACE = re.compile(rb'<(?:\w+:)?c\s[^>]*?\br="([A-Z]+)(\d+)"[^>]*(?<!/)>(?!</)')
_XLSX_CELL = re.compile(rb"<c (?P<tag>[^>]*)(?<!/)>(?P<inside>.*?)</c>", re.DOTALL)
_ODS_PART = re.compile(rb"<table:(table|table-row|table-cell|covered-table-cell)(?=[\s/>])([^>]*)>")


def workbook_grids(source: Source, index: int) -> list[Grid]:
    try:
        return _grids(source, index)
    except (AddtError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as fault:  # a panic in the compiled parser is not an Exception
        raise DataError(
            f"{source.name} cannot be opened as a workbook: it is damaged, protected by a "
            "password, or another kind of document. Open it in a spreadsheet and save it again "
            "as xlsx or CSV."
        ) from fault


def _grids(source: Source, index: int) -> list[Grid]:
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    data = _repacked(source) if source.data.startswith(b"PK") else source.data
    book = CalamineWorkbook.from_filelike(io.BytesIO(data))
    grids: list[Grid] = []
    for sheet in book.sheets_metadata:
        if sheet.typ == SheetTypeEnum.WorkSheet:
            rows = book.get_sheet_by_name(sheet.name).to_python(skip_empty_area=False)
            grid = grid_of((list(map(cell_value, row)) for row in rows), source.name, index)
            values = list(map(_with_percent, grid.values))
            hidden = sheet.visible != SheetVisibleEnum.Visible
            grids.append(replace(grid, sheet=sheet.name, values=values, hidden=hidden))
            limits.CELLS.check(sum(each.codes.size for each in grids), f"{source.name} spans")
    return grids


def _with_percent(value: Value) -> Value:
    if isinstance(value, str) and value.startswith(_PERCENT):
        return Percent(float(f"{100 * float(value[1:]):.15g}"))
    return value


def _repacked(source: Source) -> bytes:
    """The parts that hold cells, each within the limits and with its percentages marked."""
    with zipfile.ZipFile(io.BytesIO(source.data)) as archive:
        members = archive.infolist()
        size = sum(member.file_size for member in members)
        limits.UNPACKED_SIZE.check(size, f"{source.name} unpacks to")
        parts = {
            member.filename: archive.open(member).read(member.file_size)
            for member in members
            if member.filename.lower().endswith((".xml", ".rels", "mimetype"))
        }
    if "content.xml" in parts:
        _check_ods(parts["content.xml"], source.name)
        parts["content.xml"] = _ods_with_percent(parts["content.xml"])
    elif not any(name.lower().endswith("workbook.xml") for name in parts):
        raise DataError(
            f"{source.name} is an archive or a document, and not an xlsx or ods workbook. Unpack "
            "it, or save the readings as xlsx or CSV."
        )
    percent = _percent_styles(parts.get("xl/styles.xml", b""))
    strings = parts.get("xl/sharedStrings.xml", b"")
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        for name, xml in parts.items():
            if b"sheetData" in xml:
                xml = _xlsx_with_percent(_xlsx_in_bounds(xml, strings, source.name), percent)
            archive.writestr(name, xml)
    return packed.getvalue()


def _xlsx_extent(xml: bytes) -> tuple[int, int, int]:
    """The last row and column that have a value, and the number of values."""
    letters, height, count = set(), 0, 0
    for place in _XLSX_PLACE.finditer(xml):
        letters.add(place[1])
        height, count = max(height, int(place[2])), count + 1
    width = 0
    for letter in max(letters, key=lambda column: (len(column), column), default=b""):
        width = 26 * width + letter - ord("A") + 1
    return height, width, count


def _xlsx_in_bounds(xml: bytes, strings: bytes, name: str) -> bytes:
    """A stray space far from the table is dropped. A sheet that is still too large is refused."""
    height, width, count = _xlsx_extent(xml)
    if height * width > 100_000 + 10 * count:
        entries = re.findall(rb"<si>.*?</si>|<si/>", strings, re.DOTALL)
        blank = {str(n).encode() for n, entry in enumerate(entries) if not _text_of(entry)}

        def unless_blank(cell: re.Match[bytes]) -> bytes:
            text = _text_of(re.sub(rb"<f[ >].*</f>", b"", cell["inside"]))
            return b"" if not text or (b't="s"' in cell["tag"] and text in blank) else cell[0]

        xml = _XLSX_CELL.sub(unless_blank, xml)
        height, width, _ = _xlsx_extent(xml)
    limits.CELLS.check(height * width, _spans(name, height, width))
    return xml


def _spans(name: str, height: int, width: int) -> str:
    return f"A sheet of {name} has entries as far as row {height:,} and column {width:,}:"


def _text_of(xml: bytes) -> bytes:
    return re.sub(rb"<[^>]*>", b"", xml).strip()


def _percent_styles(styles: bytes) -> list[bytes]:
    """The numbers of the cell styles that show 0.85 as 85%."""
    formats = {b"9", b"10"}
    for tag in re.findall(rb"<numFmt [^>]*>", styles):
        if b"%" in re.sub(rb"&quot;.*?&quot;|\\.|_.", b"", tag):
            formats.update(re.findall(rb'numFmtId="(\d+)"', tag))
    tags = re.findall(
        rb"<xf[ /][^>]*>", styles.partition(b"<cellXfs")[2].partition(b"</cellXfs")[0]
    )
    return [
        str(number).encode()
        for number, tag in enumerate(tags)
        if formats & set(re.findall(rb'numFmtId="(\d+)"', tag))
    ]


def _xlsx_with_percent(xml: bytes, styles: list[bytes]) -> bytes:
    if not styles:
        return xml
    cell = (
        rb'<c (r="\w+")(?: t="n")? s="(?:%b)"(?: t="n")?>'
        rb"(?:<f[^>]*/>|<f[^>]*>[^<]*</f>)?<v>([-+.\deE]+)</v>" % b"|".join(styles)
    )
    return re.sub(cell, rb'<c \1 t="str"><v>' + _PERCENT.encode() + rb"\2</v>", xml)


def _check_ods(xml: bytes, name: str) -> None:
    """An ods file can repeat a row or a cell any number of times, in a few bytes."""
    row = column = height = width = spanned = 0
    for part in _ODS_PART.finditer(xml):
        repeated = re.search(rb'-repeated="(\d+)"', part[2])
        times = int(repeated[1]) if repeated else 1
        if part[1] == b"table":
            spanned += height * width
            row = height = width = 0
        elif part[1] == b"table-row":
            row, column = row + times, 0
        else:
            column += times
            if b"value-type" in part[2] or b"formula" in part[2]:
                height, width = row, max(width, column)
    limits.CELLS.check(spanned + height * width, _spans(name, height, width))


def _ods_with_percent(xml: bytes) -> bytes:
    marked = b'office:value-type="string" office:string-value="' + _PERCENT.encode()
    return xml.replace(b'office:value-type="percentage" office:value="', marked)
