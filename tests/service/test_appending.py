"""Appending a read-out: what is added, repeated and changed, and what is asked first."""

from pathlib import Path

import pytest

from addt_core.data.edits import Cell
from addt_core.data.files.grid import Source
from addt_core.data.reader import read
from addt_core.errors import QuestionError
from addt_core.service import changes
from tests.data.writing import contents, paths, specimens, text
from tests.service.benches import bench_in, changed

CASES = Path(__file__).parents[1] / "data/fixtures/cases"
HEAD = ["Temp (°C)", "Hours", "Strength"]


def case(name):
    return Source(f"{name}.csv", (CASES / f"append-{name}.csv").read_bytes())


def rows_as(name, rows):
    return Source(name, text(rows))


@pytest.fixture
def bench(tmp_path):
    return bench_in(tmp_path)


def corrected(bench, saved, row, column, value, source=0):
    cell = Cell(source, "", row, column)
    return bench.revise(saved, changes.corrected(saved.manifest, bench.reading(saved), cell, value))


def appended(bench, saved, source, confirmed=False):
    """The counts that were previewed, and the study once it is appended."""
    change = changes.appended(saved.manifest, source, confirmed)
    preview = bench.preview(saved, change)
    assert bench.saved(saved.id).revision == saved.revision
    counts = len(preview.added), len(preview.repeated), len(preview.changed)
    return counts, bench.study(bench.revise(saved, change).id)


@pytest.fixture
def march(bench):
    return corrected(bench, bench.add(case("march")), 20, 3, "53.5")


def test_a_cumulative_file_adds_only_what_is_new_and_the_correction_stands(bench, march):
    counts, study = appended(bench, march, case("april-cumulative"))
    assert counts == (18, 29, 1)
    assert contents(study) == contents(read(CASES / "clean/march-and-april.csv"))


def test_a_correction_made_after_appending_stands_too(bench):
    saved = bench.add(case("march"))
    saved = bench.revise(saved, changes.appended(saved.manifest, case("april-cumulative")))
    twin = contents(read(CASES / "clean/march-and-april.csv"))
    for source in (0, 1):
        fixed = corrected(bench, bench.saved(saved.id), 20, 3, "53.5", source)
        assert contents(bench.study(saved.id)) == twin
        bench.store.undo(saved.id, fixed.revision)


@pytest.mark.parametrize(
    ("name", "sign"),
    [("other-material", "material is 'silicone'"), ("other-property", "property is 'mass loss")],
)
def test_another_material_or_property_is_asked_about(bench, march, name, sign):
    untitled = Source("later.csv", b"\n".join(case(name).data.splitlines()[2:]))
    for source, cause in ((case(name), sign), (untitled, "readings of about")):
        change = changes.appended(march.manifest, source)
        assert cause in bench.preview(march, change).doubt
        with pytest.raises(QuestionError, match="may be of another material or property"):
            bench.revise(march, change)
    assert len(bench.study(march.id)) == 30
    assert len(appended(bench, march, case(name), confirmed=True)[1]) > 30


def test_a_confirmation_is_for_one_file(bench, march):
    saved = bench.revise(march, changes.appended(march.manifest, case("april-cumulative")))
    saved = bench.revise(saved, changes.appended(saved.manifest, case("other-material"), True))
    assert bench.preview(saved, changes.appended(saved.manifest, case("other-property"))).doubt
    saved = bench.revise(saved, changes.without_read_out(saved.manifest, 1))
    assert (saved.manifest.options.confirm, len(bench.study(saved.id))) == (("file-2",), 60)


@pytest.mark.parametrize(("column", "typo"), [(1, 600), (2, 240), (3, "9l.5")])
def test_a_correction_to_any_cell_stands(bench, column, typo):
    rows = [list(row) for row in specimens()]
    right, rows[5][column - 1] = rows[5][column - 1], typo
    early = [row for row in rows if row[1] < 1500]
    saved = corrected(bench, bench.add(rows_as("a.csv", [HEAD, *early])), 7, column, str(right))
    counts, study = appended(bench, saved, rows_as("b.csv", [HEAD, *rows]))
    assert counts == (12, 39, 1)
    assert sorted(study.response) == sorted(value for *_, value in specimens())


@pytest.mark.parametrize("rows", [specimens(), [(f"U{o}-{n}", o, h, v) for n, o, h, v in paths()]])
def test_a_revised_value_replaces_the_earlier_and_an_exclusion_stands(bench, rows):
    head = ["Unit", *HEAD][-len(rows[0]) :]
    saved = bench.add(rows_as("a.csv", [head, *(row for row in rows if row[-2] < 1500)]))
    saved = changed(bench, saved, changes.excluded, [1], "Dropped", False)
    later = [(*row[:-1], row[-1] + 0.5 * (n in (1, 2))) for n, row in enumerate(rows)]
    counts, study = appended(bench, saved, rows_as("b.csv", [head, *later]))
    assert (counts[0], counts[2]) == (12, 2)
    assert sorted(study.response) == sorted(row[-1] for n, row in enumerate(later) if n != 1)


@pytest.mark.parametrize("copy", [0, 1, 2])
def test_correcting_one_copy_of_a_baseline_does_not_double_it(bench, copy):
    aged = [row for row in specimens() if row[1]]
    baseline = [[oven, 0, value] for oven in (60, 85, 105) for value in (95.1, 94.2, 963, 95.8)]
    saved = bench.add(rows_as("a.csv", [HEAD, *baseline, *aged]))
    study = bench.study(corrected(bench, saved, 4 + 4 * copy, 3, "96.3").id)
    assert sorted(study.response[study.baseline]) == [94.2, 95.1, 95.8, 96.3]


def test_further_specimens_of_a_read_out_replace_none(bench):
    rows = specimens()
    more = [(60, 24, value) for value in (91.11, 92.22, rows[4][2])]
    saved = bench.add(rows_as("a.csv", [HEAD, *rows]))
    assert appended(bench, saved, rows_as("b.csv", [HEAD, *rows[:4], *more]))[0] == (3, 4, 0)
