import gzip
import io
import zipfile

import pytest

from addt_core.data.reader import read
from addt_core.errors import DataError, OptionError
from tests.data.writing import assert_holds, attempt, noted, ods, specimens, study, text, xlsx

SPECIMENS = specimens()
ROWS = [["Temp (°C)", "Hours", "Strength"], *SPECIMENS]


def test_a_large_file_is_refused_unread(tmp_path):
    with (tmp_path / "large.csv").open("wb") as file:
        file.truncate(51 * 1024 * 1024)
    with pytest.raises(DataError, match=r"large\.csv takes more than .* 50 MB.*ADDT_MAX_FILE_MB"):
        read(tmp_path / "large.csv")


def test_the_size_of_bytes(monkeypatch):
    monkeypatch.setenv("ADDT_MAX_FILE_MB", "0.0001")
    with pytest.raises(DataError, match="ADDT_MAX_FILE_MB"):
        study(ROWS)


@pytest.mark.parametrize("write", [text, xlsx])
def test_the_number_of_readings(monkeypatch, write):
    monkeypatch.setenv("ADDT_MAX_READINGS", "52")
    assert len(study(write(ROWS))) == 52
    with pytest.raises(DataError, match=r"limit of 52 readings.*ADDT_MAX_READINGS"):
        study(write([*ROWS, ROWS[-1]]))


def test_too_many_lines_are_refused_before_they_are_split():
    with pytest.raises(DataError, match=r"test\.dat holds more than the limit of 1,000,000"):
        study(b"1,2\n" * 1_100_000)


def test_the_unpacked_size(monkeypatch):
    monkeypatch.setenv("ADDT_MAX_UNPACKED_MB", "1")
    book = io.BytesIO(xlsx(ROWS))
    with zipfile.ZipFile(book, "a", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/padding.xml", bytes(2_000_000))
    for data in (book.getvalue(), gzip.compress(bytes(2_000_000))):
        with pytest.raises(DataError, match="unpacks to more than the limit of 1 MB"):
            study(data)


def test_a_huge_range_that_is_empty_opens():
    def stretch(book, sheet):
        sheet.write_blank(1_048_575, 16_383, None, book.add_format({"bold": True}))
        sheet.write_string(1_000_000, 16_000, " ")

    assert_holds(study(xlsx(ROWS, stretch)), SPECIMENS)
    assert_holds(study(ods(ROWS, _repeated("<table:table-cell {}/>"))), SPECIMENS)


def test_a_stray_entry_costs_no_more_than_any_other():
    result = attempt(xlsx(ROWS, lambda _, sheet: sheet.write(1_048_575, 16_383, "x")))
    assert_holds(result.unwrap(), SPECIMENS)
    grid = result.grids[0]
    assert (grid.codes.shape, grid.text(1_048_576, 16_384)) == ((len(ROWS) + 1, 4), "x")
    assert noted(result.study, "footnote") == [1_048_576]


def test_a_huge_range_that_is_filled_is_refused():
    cell = '<table:table-cell office:value-type="float" office:value="1" {}/>'
    with pytest.raises(DataError, match="ADDT_MAX_CELLS"):
        study(ods(ROWS, _repeated(cell)))
    with pytest.raises(DataError, match="ADDT_MAX_CELLS"):
        study("1,2\n" * 5000 + "x," * 5000)


def _repeated(cell):
    cells = cell.format('table:number-columns-repeated="16000"')
    return f'<table:table-row table:number-rows-repeated="1000000">{cells}</table:table-row>'


def test_a_setting_that_is_not_a_number(monkeypatch):
    monkeypatch.setenv("ADDT_MAX_READINGS", "lots")
    with pytest.raises(OptionError, match="ADDT_MAX_READINGS must be a positive number"):
        study(ROWS)
