"""Containers, encodings and delimiters; and files that are not tables."""

import gzip
import io
import subprocess
import sys
import zipfile
from pathlib import Path

import pandas as pd
import pytest

from addt_core.data.reader import read
from addt_core.data.templates import HEADINGS, template
from addt_core.errors import DataError, QuestionError
from tests.data.writing import (
    assert_holds,
    attempt,
    contents,
    noted,
    ods,
    paths,
    specimens,
    study,
    text,
    xlsx,
)

FIXTURES = Path(__file__).parent / "fixtures"
SPECIMENS = [(oven or 23, hours, value) for oven, hours, value in specimens()]
ROWS = [["Temp (°C)", "Time (h)", "Strength (N)"], *SPECIMENS]
GERMAN = [(oven, hours, str(value).replace(".", ",")) for oven, hours, value in SPECIMENS]


@pytest.mark.parametrize("name", ["small.xls", "small.rds", "small.RData"])
def test_binary_formats(name):
    assert read(FIXTURES / name).checksum == read(FIXTURES / "small.csv").checksum


def test_an_r_file_with_two_frames_has_two_sheets():
    with pytest.raises(QuestionError) as question:
        read(FIXTURES / "two.rda")
    assert question.value.choices == ("small", "other", "all")
    assert read(FIXTURES / "two.rda", sheet="other").response.max() == 201


def test_r_frames_open_beside_anything():
    """A workspace with a model, a function and an environment. One column is a list."""
    study, twin = read(FIXTURES / "crowded.RData"), read(FIXTURES / "small.csv")
    assert (contents(study), study.time_unit) == (contents(twin), "d")


def test_an_error_in_an_xls_file_is_not_an_empty_cell():
    with pytest.raises(DataError, match=r"Row 6, Temp \(°C\): '#DIV/0!'"):
        read(FIXTURES / "error.xls")


@pytest.mark.parametrize(
    ("old", "new"),
    [
        (
            b"schemas.openxmlformats.org/spreadsheetml/2006/main",
            b"purl.oclc.org/ooxml/spreadsheetml/main",
        ),
        (b'<color theme="1"/>', b'<color rgb="black"/>'),
        (b'<fill><patternFill patternType="none"/></fill>', b"<fill/>"),
        (b'<dimension ref="A1:C53"/>', b'<dimension ref="A1"/>'),
    ],
)
def test_workbooks_as_other_programs_write_them(old, new):
    packed, found = io.BytesIO(), False
    with zipfile.ZipFile(io.BytesIO(xlsx(ROWS))) as book, zipfile.ZipFile(packed, "w") as out:
        for name in book.namelist():
            found |= old in book.read(name)
            out.writestr(name, book.read(name).replace(old, new))
    assert found
    assert_holds(study(packed.getvalue()), SPECIMENS)


@pytest.mark.parametrize("write", [xlsx, ods])
def test_workbooks(write):
    assert_holds(study(write(ROWS)), SPECIMENS)


@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("delimiter", [",", ";", "\t", "|"])
def test_delimiters_and_line_ends(delimiter, end):
    assert_holds(study(text(ROWS, delimiter, end=end)), SPECIMENS)


@pytest.mark.parametrize(
    ("head", "line"),
    [
        ("Temp (°C) Time (h) Strength (N)", "{} {} {}"),
        ("# temp_c hours strength", "{} {} {}"),
        ("Oven temp (C)   Time in hours   Peel strength", "{:>13}   {:>13}   {:>13}"),
        ("temp_c\t\thours\tstrength", "{}\t\t{}\t{}"),
        ("temp_c, hours, strength", " {} , {} , {} "),
        ('"temp_c,hours,strength"', '"{},{},{}"'),
        ("| temp_c | hours | strength |\n|---|---|---|", "| {} | {} | {} |"),
        ("sep=;\ntemp_c;hours;strength", "{};{};{};"),
    ],
)
def test_text_as_it_is_typed(head, line):
    assert_holds(study("\n".join([head, *(line.format(*row) for row in SPECIMENS)])), SPECIMENS)


def test_a_gap_in_aligned_text_stays_in_its_column():
    lines = [f"{oven or '':>6}{hours:>8}{value:>10}" for oven, hours, value in specimens()]
    assert_holds(study("\n".join(["temp_c   hours  strength", *lines])), SPECIMENS)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "cp1252", "utf-16", "utf-16-be"])
def test_german_files(encoding):
    read = study(text([["Temp (°C)", "Zeit [h]", "Wert"], *GERMAN], ";", encoding))
    assert_holds(read, SPECIMENS)
    assert read.roles["stress"] == ["Temp (°C)"]


@pytest.mark.parametrize(
    ("head", "encoding", "time_unit"),
    [
        ("Температура, °С;Время, ч;Прочность, МПа", "cp1251", "h"),
        ("温度(℃);老化时间(小时);拉伸强度(MPa)", "gb18030", "h"),
        ("試験温度[℃];経過時間[h];引張強さ[MPa]", "cp932", "h"),
        ("Température d'étuve (°C);Durée de vieillissement (jours);Résistance", "cp1252", "d"),
        ("Lagertemperatur in °C;Lagerdauer in Wochen;Zugfestigkeit in N/mm²", "cp1252", "wk"),
        ("Temperatura [°C];Czas starzenia [dni];Wytrzymałość [MPa]", "cp1250", "d"),
        ("Nhiệt độ (°C);Thời gian;Độ bền", "utf-8", None),
        (" TEMP_C ;\u00a0HOURS;STRENGTH_MPA\u200b", "utf-8", "h"),
    ],
)
def test_other_languages(head, encoding, time_unit):
    read = study(text([head.split(";"), *GERMAN], ";", encoding))
    assert_holds(read, SPECIMENS, time_unit)
    assert read.roles["response"] == head.split(";")[2].strip("\u200b")


def test_r_row_names():
    lines = [f'"{n + 1}" {v} {h} {o}' for n, (o, h, v) in enumerate(SPECIMENS)]
    read = study("\n".join(['"strength" "hours" "celsius"', *lines]))
    assert_holds(read, SPECIMENS)
    assert noted(read, "row-names") == [1]


def test_data_frames():
    frame = pd.DataFrame(paths(), columns=["unit", "temp_c", "hours", "output"])
    assert_holds(read(frame), paths())
    assert_holds(read(frame.set_index(["unit", "hours"])), paths())
    assert_holds(read(frame.convert_dtypes().astype({"unit": "category"})), paths())
    wide = frame.pivot(index=["unit", "temp_c"], columns="hours", values="output")
    assert_holds(read(wide, time_unit="h"), paths())
    assert_holds(read(frame.assign(hours=pd.to_timedelta(frame.hours, unit="h"))), paths())


def test_percent_cells_are_read_as_they_show():
    rows = [["Hours", "Retained"], [0, "100%"], [10, "85.5%"], [20, "7%"]]

    def as_percent(book, sheet):
        sheet.write_column(1, 1, [1, 0.855, 0.07], book.add_format({"num_format": "0.0%"}))

    for file in (text(rows), ods(rows), xlsx(rows, as_percent)):
        read = study(file)
        assert (read.response.tolist(), read.response_quantity.unit) == ([100, 85.5, 7], "%")


def _zipped(name):
    out = io.BytesIO()
    with zipfile.ZipFile(out, "w") as archive:
        archive.writestr(name, "<a/>")
    return out.getvalue()


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"", "is empty"),
        (b" \r\n,,\r\n", "is empty|no table"),
        (xlsx([]), "is empty"),
        (b"temp,hours,strength\n", "no table of readings"),
        (b"Dear Ann,\nthe oven is fixed.\n", "no table of readings"),
        (b"%PDF-1.7\n1 0 obj", "a PDF document.*xlsx or CSV"),
        (b"\x89PNG\r\n\x1a\n\0\0", "a picture.*xlsx or CSV"),
        (b"\xff\xd8\xff\xe0\0\x10JFIF", "a picture"),
        (bytes(range(256)), "neither text nor a workbook"),
        (b"<html><table>", "web page"),
        (_zipped("word/document.xml"), "not an xlsx or ods workbook"),
        (xlsx(ROWS)[:900], "damaged"),
        (gzip.compress(b"a,b\n1,2\n"), "Unpack it"),
        (b'a,b\n1,"2\n3,4\n5,6\n7,8\n', "Line 2 opens a quotation mark"),
        (b"hours,value\n0,12,5\n10,11\n20,9,5\n", "Rows 2, 4: there are more cells than headings"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_is_not_a_table_is_named(data, cause):
    with pytest.raises(DataError, match=cause):
        study(data)


def test_what_is_not_a_file(tmp_path):
    with pytest.raises(DataError, match="cannot be opened"):
        read(tmp_path / "lost.csv")
    with pytest.raises(DataError, match="cannot be opened"):
        read(tmp_path)
    with pytest.raises(DataError, match="path of a file, or a DataFrame"):
        read([1, 2, 3])


@pytest.mark.parametrize("file_format", ["csv", "xlsx"])
@pytest.mark.parametrize(("kind", "rows"), [("destructive", specimens()), ("repeated", paths())])
def test_a_filled_template_is_read_back(kind, rows, file_format):
    blank = template(kind, file_format)
    result = attempt(blank)
    assert result.grids[0].rows() == [list(HEADINGS[kind])]
    assert "no table of readings" in str(result.error)
    sheets = {grid.sheet: grid.rows() for grid in result.grids}
    sheets[result.grids[0].sheet] += rows
    assert_holds(study(blank + text(rows) if file_format == "csv" else xlsx(sheets)), rows)


def test_a_template_without_temperatures_has_no_stress():
    rows = [(unit, "", hours, value) for unit, oven, hours, value in paths() if oven == 60]
    read = study(template("repeated", "csv") + text(rows))
    assert (read.stresses, len(contents(read))) == ((), 4)


def test_a_text_file_needs_no_heavy_import():
    code = (
        "import sys; from addt_core.data.reader import read; read(sys.argv[1]);"
        "print(*{'pandas', 'rdata', 'openpyxl', 'xlrd', 'xlsxwriter'} & set(sys.modules))"
    )
    command = [sys.executable, "-c", code, FIXTURES / "small.csv"]
    ran = subprocess.run(command, capture_output=True, cwd=Path(__file__).parents[2], check=True)
    assert ran.stdout.strip() == b""
