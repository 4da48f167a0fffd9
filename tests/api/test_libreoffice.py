"""The workbooks, opened in a real spreadsheet program and saved again in its own format."""

import shutil
import subprocess
import zipfile

import pandas as pd
import pytest

import addt_core
from addt_core.data.examples import EXAMPLES
from tests.reports import AWKWARD, sheets_of

SOFFICE = shutil.which("soffice")
HEADING = "=1+1 (N)"
QUESTION = {"threshold": "70%", "use": 30, "bootstrap": 39}

pytestmark = [
    pytest.mark.slow,
    pytest.mark.skipif(
        SOFFICE is None, reason="no soffice on PATH (Debian: apt install libreoffice-calc)"
    ),
]


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """Has each workbook as it was written, .xlsx, and as LibreOffice read it, .ods."""
    folder = tmp_path_factory.mktemp("workbooks")
    frame = pd.read_csv(EXAMPLES["bond"].path).rename(columns={"Strength (N)": HEADING})
    study, books = addt_core.read(frame), [folder / "report.xlsx", folder / "schedule.xlsx"]
    words = {"title": "{=2+2}", "author": "007", "notes": AWKWARD}
    addt_core.report(study, "parametric", out=books[0], models="parametric", **words, **QUESTION)
    addt_core.plan(study, "parametric", tests=20, **QUESTION).save_schedule(books[1])
    profile = f"-env:UserInstallation={(folder / 'profile').as_uri()}"
    command = [SOFFICE, profile, "--headless", "--convert-to", "ods", "--outdir", folder, *books]
    subprocess.run(command, check=True, capture_output=True, timeout=600)
    return folder


@pytest.mark.parametrize("name", ["report", "schedule"])
def test_every_cell_arrives_and_none_becomes_a_formula(folder, name):
    ours, theirs = (sheets_of((folder / f"{name}.{end}").read_bytes()) for end in ("xlsx", "ods"))
    assert list(theirs) == list(ours)
    for sheet, rows in ours.items():
        for written, read in zip(rows, theirs[sheet], strict=True):
            close = [c if isinstance(c, str) else pytest.approx(c, rel=1e-14) for c in written]
            assert read == close, sheet
    with zipfile.ZipFile(folder / f"{name}.ods") as archive:
        assert b"table:formula" not in archive.read("content.xml")


def test_the_users_words_are_text_and_the_readings_numbers(folder):
    report, schedule = (
        sheets_of((folder / f"{n}.ods").read_bytes()) for n in ("report", "schedule")
    )
    assert {"{=2+2}", "007", AWKWARD} <= {cell for row in report["Summary"] for cell in row}
    head, *rows = report["Data"]
    readings = addt_core.read(EXAMPLES["bond"].path).response.tolist()
    assert [row[head.index(HEADING)] for row in rows] == readings
    head, *rows = schedule["Schedule"]
    assert sum(row[head.index("Specimens")] for row in rows) == len(readings)
    assert list(schedule.values())[1][0][-1] == HEADING
