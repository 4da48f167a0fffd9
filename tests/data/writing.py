"""Small studies with known contents, and ways to write them as files."""

import csv
import datetime
import io
import zipfile
from xml.sax.saxutils import escape

import numpy as np
import xlsxwriter

from addt_core.data.files.grid import Source
from addt_core.data.options import ReadOptions
from addt_core.data.reader import read_sources

OVENS = (60, 85, 105)
HOURS = (0, 24, 100, 500, 1500)


def specimens(seed=2, count=4):
    """A destructive test as (temperature, hours, strength); the baseline has no temperature."""
    random = np.random.default_rng(seed)
    cells = [(None, 0)] + [(oven, hours) for oven in OVENS for hours in HOURS[1:]]
    return [
        (oven, hours, round(95 - (oven or 0) * hours**0.5 / 80 + random.normal(0, 2), 2))
        for oven, hours in cells
        for _ in range(count)
    ]


def paths(seed=1, count=4):
    """A repeated test as (number within its oven, temperature, hours, output)."""
    random = np.random.default_rng(seed)
    rows = []
    for oven in OVENS:
        starts = np.roll(np.linspace(92, 108, count), random.integers(1, count))
        for number, start in enumerate(starts, start=1):
            for hours in HOURS:
                output = start - oven * hours**0.5 / 90 + random.normal(0, 0.3)
                rows.append((number, oven, hours, round(float(output), 2)))
    return rows


def text(rows, delimiter=",", encoding="utf-8", end="\n"):
    out = io.StringIO()
    csv.writer(out, delimiter=delimiter, lineterminator=end).writerows(rows)
    return out.getvalue().encode(encoding)


def xlsx(sheets, decorate=None):
    """`sheets` is rows, or a dict of them. `decorate(book, sheet)` runs on the first sheet."""
    out = io.BytesIO()
    with xlsxwriter.Workbook(out, {"in_memory": True, "default_date_format": "d/m/yy"}) as book:
        for name, rows in (sheets if isinstance(sheets, dict) else {"Sheet1": sheets}).items():
            sheet = book.add_worksheet(name)
            for number, row in enumerate(rows):
                sheet.write_row(number, 0, row)
        if decorate:
            decorate(book, book.worksheets()[0])
    return out.getvalue()


def ods(rows, after=""):
    """`after` is XML to follow the rows."""

    def cell(value):
        if isinstance(value, int | float):
            return f'<table:table-cell office:value-type="float" office:value="{value}"/>'
        if isinstance(value, datetime.date):
            return f'<table:table-cell office:value-type="date" office:date-value="{value}"/>'
        if not value:
            return "<table:table-cell/>"
        if value.endswith("%"):
            share = float(value[:-1]) / 100
            start = f'<table:table-cell office:value-type="percentage" office:value="{share}">'
        else:
            start = '<table:table-cell office:value-type="string">'
        return f"{start}<text:p>{escape(value)}</text:p></table:table-cell>"

    spaces = " ".join(
        f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
        for name in ("office", "table", "text")
    )
    body = "".join(f"<table:table-row>{''.join(map(cell, row))}</table:table-row>" for row in rows)
    out = io.BytesIO()
    with zipfile.ZipFile(out, "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest/>")
        archive.writestr(
            "content.xml",
            f"<office:document-content {spaces}><office:body><office:spreadsheet>"
            f'<table:table table:name="Sheet1">{body}{after}</table:table>'
            "</office:spreadsheet></office:body></office:document-content>",
        )
    return out.getvalue()


def attempt(*files, edits=None, **options):
    """The result of reading files given as bytes, text or rows."""
    data = [
        file if isinstance(file, bytes) else file.encode() if isinstance(file, str) else text(file)
        for file in files
    ]
    sources = [Source(f"test{index or ''}.dat", each) for index, each in enumerate(data)]
    return read_sources(sources, ReadOptions(**options), edits)


def study(*files, **options):
    return attempt(*files, **options).unwrap()


def noted(study, code):
    """The rows of all the notes with this code; None if there is no such note."""
    notes = [note for note in study.notes if note.code == code]
    return sorted(row for note in notes for row in note.rows) if notes else None


def contents(study):
    """All that a fit depends on, whatever the units are called."""
    rows = np.column_stack([study.stress, study.time, study.response, study.censor]).round(9)
    return sorted(rows[study.unit == unit].tolist() for unit in range(study.units))


def assert_holds(study, rows, time_unit="h"):
    """The study has exactly the readings of `specimens` or `paths`."""
    if len(rows[0]) == 3:
        top = max(oven for oven, hours, _ in rows if hours)
        expected = [[[oven if hours else top, hours, value, 0]] for oven, hours, value in rows]
    else:
        units = {}
        for number, oven, hours, value in rows:
            units.setdefault((number, oven), []).append([oven, hours, value, 0])
        expected = [sorted(readings) for readings in units.values()]
    assert contents(study) == sorted(expected)
    assert study.kind == ("destructive" if len(rows[0]) == 3 else "repeated")
    assert study.time_unit == time_unit
    assert [(each.unit, each.relation) for each in study.stresses] == [("°C", "arrhenius")]
