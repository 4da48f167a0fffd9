"""Corrections, exclusions, held-out readings, appended read-outs and relative readings."""

import json

import numpy as np
import pytest

from addt_core.data.edits import Cell, Correction, Edits, Exclusion
from addt_core.errors import DataError, OptionError
from tests.data.writing import assert_holds, attempt, noted, paths, specimens, study, text, xlsx

SPECIMENS, PATHS = specimens(), paths()
HEAD = ["Unit", "Temp (°C)", "Hours", "Output"]
ROWS = [HEAD, *PATHS]
MISTYPED = [*ROWS[:3], [*PATHS[2][:3], "l2.5"], *ROWS[4:]]


def at(row, column=4):
    return Cell(0, "", row, column)


def test_the_table_maps_to_the_study_and_to_the_cells():
    result = attempt([HEAD, *PATHS[::-1]])
    table, order = result.table, result.table.in_study_order()
    assert (table.response[order] == result.study.response).all()
    assert (table.study_row[order] == np.arange(len(PATHS))).all()
    for index in range(len(table)):
        assert float(result.original(table.cell(index))) == table.response[index]
        assert table.index(table.cell(index)) == index
    assert table.index(at(1)) is table.index(at(2, 3)) is table.index(Cell(1, "", 2, 4)) is None


def test_a_fault_leaves_the_cells_and_the_table_to_look_at():
    result = attempt(MISTYPED)
    assert result.study is None
    assert result.grids[0].text(4, 4) == "l2.5"
    assert result.table.source_row[result.table.having("faulty")].tolist() == [4]


def test_a_correction_keeps_the_original():
    edits = Edits((Correction(at(4), "0"), Correction(at(4), str(PATHS[2][3]))))
    result = attempt(MISTYPED, edits=edits)
    assert_holds(result.unwrap(), PATHS)
    assert result.original(at(4)) == "l2.5"
    assert noted(result.study, "corrected") == [4]
    assert f"from 'l2.5' to '{PATHS[2][3]}'" in result.notes[0].message


def test_a_correction_outside_the_file_is_refused():
    with pytest.raises(DataError, match="outside the file"):
        study(ROWS, edits=Edits((Correction(at(999), "1"),)))


def test_an_excluded_reading_keeps_its_reason():
    result = attempt(MISTYPED, edits=Edits(exclusions=(Exclusion(at(4), "smudged <b>"),)))
    assert_holds(result.unwrap(), PATHS[:2] + PATHS[3:])
    assert (result.table.status[2], result.table.reason[2]) == ("excluded", "smudged <b>")
    assert result.study.notes[-1].message == "Row 4: excluded. Reason: smudged <b>"


def test_a_whole_unit_is_excluded_by_any_of_its_cells():
    read = study(ROWS, edits=Edits(exclusions=(Exclusion(at(4), "dropped", whole_unit=True),)))
    assert_holds(read, PATHS[5:])
    assert noted(read, "excluded") == [2, 3, 4, 5, 6]


def test_one_cell_of_a_wide_sheet_is_excluded():
    book = xlsx([["Unit", "0 h", "5 h", "9 h"], ["a", 9, 8, 7], ["b", 6, 5, 4]])
    edits = Edits(exclusions=(Exclusion(Cell(0, "Sheet1", 3, 3), "slip"),))
    assert study(book, edits=edits).response.tolist() == [9, 8, 7, 6, 4]


def test_an_exclusion_that_matches_nothing_is_noted():
    read = study(ROWS, edits=Edits(exclusions=(Exclusion(at(4, 2), "why"),)))
    assert (len(read), noted(read, "unused-exclusion")) == (len(PATHS), [])


def test_excluding_a_baseline_reading_does_not_bring_back_its_copies():
    aged = [row for row in SPECIMENS if row[1]]
    copies = [(oven, 0, value) for oven in (60, 85) for _, _, value in SPECIMENS[:4]]
    edits = Edits(exclusions=(Exclusion(at(2, 3), "void"),))
    assert_holds(study([HEAD[1:], *copies, *aged], edits=edits), SPECIMENS[1:])


@pytest.mark.parametrize(
    ("first", "second", "count", "note"),
    [
        ([97, 99, 100, 102, 103], [97, 99, 100, 102, 103], 5, "duplicate-baseline"),
        (["n/a", 99, 100, 102, 103], [97, 99, 100, 102, 103], 5, "duplicate-baseline"),
        (["n/a", 99, 100, 102, 103], [99, 100, 102, 103], 4, "duplicate-baseline"),
        ([96, 99, 100, 102, 103], [97, 99, 100, 102, 103], 10, "alike-baseline"),
        ([99, 100, 102], [97, 99, 100, 102, 103], 8, None),
        (["n/a", 100], [99, 100], 3, None),
    ],
)
def test_a_copy_of_the_baseline_may_have_gaps(first, second, count, note):
    unaged = [(60, 0, value) for value in first] + [(85, 0, value) for value in second]
    read = study([HEAD[1:], *unaged, *(row for row in SPECIMENS if row[1])])
    assert read.baseline.sum() == count
    assert [n.code for n in read.notes if n.code.endswith("-baseline")] == [note] * bool(note)


def test_held_out_cells():
    result = attempt(ROWS, edits=Edits(held_out=(at(11), at(6))))
    held = result.table.in_study_order("held-out")
    assert sorted(result.study.held_out.source_row) == [6, 11]
    assert (result.table.response[held] == result.study.held_out.response).all()
    assert len(result.study) == len(PATHS) - 2


def test_edits_survive_json():
    edits = Edits((Correction(at(2), "1"),), (Exclusion(at(3), "why", True),), (at(4),))
    assert Edits.from_dict(json.loads(json.dumps(edits.to_dict()))) == edits
    with pytest.raises(DataError, match="damaged"):
        Edits.from_dict({"exclusions": [{"reason": "no cell"}]})


EARLY, LATE = [row for row in PATHS if row[2] < 1500], [row for row in PATHS if row[2] == 1500]


@pytest.mark.parametrize(
    "appended",
    [
        text([HEAD, *LATE]),
        text(LATE, "\t"),
        xlsx([["output", "time_h", "temp_c", "UNIT"], *(row[::-1] for row in LATE)]),
        text([HEAD, *([n, o, h, str(v).replace(".", ",")] for n, o, h, v in LATE)], ";"),
        text([["Unit", "Temp (°C)", "Days", "Output"], *([n, o, 62.5, v] for n, o, _, v in LATE)]),
        text(ROWS),
    ],
    ids=["same", "pasted bare", "other order", "decimal commas", "in days", "the whole file again"],
)
def test_a_later_read_out_is_appended(appended):
    assert_holds(study([HEAD, *EARLY], appended), PATHS)


def test_a_read_out_appended_to_a_wide_table():
    first = [["Unit", "0 h", "5 h"], ["a", 9, 8], ["b", 6, 5]]
    read = study(first, [["Unit", "9 h"], ["a", 7], ["b", 4]])
    assert (read.response.tolist(), read.units) == ([9, 8, 7, 6, 5, 4], 2)


def test_a_single_row_is_appended():
    assert_holds(study(ROWS[:-1], ROWS[-1:]), PATHS)


def test_a_destructive_file_sent_twice_counts_once_but_a_chance_match_counts():
    rows = [HEAD[1:], *SPECIMENS]
    assert_holds(study(rows, rows), SPECIMENS)
    assert_holds(study(rows, [rows[0], rows[-1]]), [*SPECIMENS, SPECIMENS[-1]])


def test_messages_name_the_appended_file():
    with pytest.raises(DataError, match=r"Row 2 of test1\.dat, Output: 'l2'"):
        study(ROWS, [HEAD, [1, 60, 2000, "l2"]])
    with pytest.raises(DataError, match=r"test1\.dat: the headings are not those of the first"):
        study(ROWS, [["x", "y"], [1, 2], [3, 4]])
    with pytest.raises(DataError, match=r"test1\.dat"):
        study(ROWS, [[*HEAD[:3], "Leakage"], *LATE], response="Output")


def test_relative_to_each_units_own_start():
    read = study(ROWS, relative_to="time-zero")
    raw = study(ROWS).response.reshape(-1, 5)
    assert read.response == pytest.approx((100 * raw / raw[:, :1]).ravel())
    assert read.response_quantity.title == "Relative output (%)"


def test_relative_to_the_baseline_or_a_stated_start():
    rows = [HEAD[1:], *SPECIMENS]
    assert study(rows, relative_to="time-zero").observed_start == pytest.approx(100)
    assert study(rows, relative_to=50).response == pytest.approx(2 * study(rows).response)


def test_never_relative_to_a_later_reading():
    with pytest.raises(OptionError, match=r"Rows 2, 3, 4, 5: there is no time-zero reading"):
        study([HEAD, *PATHS[1:]], relative_to="time-zero")
