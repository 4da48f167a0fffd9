"""Studies that the first release saved, each with an exclusion. The fixtures must never change."""

import shutil
from pathlib import Path

import pytest

from addt_core.data import study_file
from addt_core.data.manifest import VERSION, fingerprint_of
from addt_core.data.reader import read, source_at
from addt_core.errors import QuestionError
from addt_core.service import changes
from tests.service.benches import bench_in, changed

FOLDER = Path(__file__).parent / "fixtures" / "first-release"


def differences(study):
    return " ".join(note.message for note in study.notes if note.code == "read-differently")


def saved_fingerprint(name):
    return study_file.unpack(source_at(FOLDER / f"{name}.addt"))[0].fingerprint


@pytest.mark.parametrize(
    ("name", "label"),
    [
        ("korean", "인장강도"),
        ("big5", "強度"),
        ("dos", "größe"),
        ("mac", "strength"),
        ("western", "härte"),
        ("polish", "twardość"),
        ("chosen-test", "hardness"),
    ],
)
def test_what_was_read_rightly_gives_the_same_readings(name, label):
    study = read(FOLDER / f"{name}.addt")
    assert fingerprint_of(study) == saved_fingerprint(name)
    assert (differences(study), study.response_quantity.label) == ("", label)
    assert [each.reason for each in study.origin.excluded] == ["Slipped"]


@pytest.mark.parametrize(
    ("name", "said"),
    [
        ("chinese-gbk", "Time (d), at 210 °F"),
        ("two-properties-side-by-side", "several properties: 'TS', 'EB'"),
        ("percent-format-spilled", "have a percent format that the others lack"),
        ("oven-temperature-far-above", "at 100 °C, 120 °C and 140 °C"),
        ("temperature-as-bare-suffix", "now raises a question. The headings 'conc_50'"),
    ],
)
def test_what_was_misread_keeps_its_edits_and_says_what_differs(name, said):
    study = read(FOLDER / f"{name}.addt")
    assert said in differences(study)
    assert [each.reason for each in study.origin.excluded] == ["Slipped"]


def test_steps_that_were_saved_as_ovens_are_asked_about():
    with pytest.raises(QuestionError, match="step-stress"):
        read(FOLDER / "step-stress-means.addt")
    assert len(read(FOLDER / "step-stress-means.addt", step_stress="yes").origin.excluded) == 1


@pytest.fixture
def bench(tmp_path):
    shutil.copytree(FOLDER / "studies", tmp_path / "studies")
    return bench_in(tmp_path)


def named(bench, name):
    return bench.saved(next(s.id for s in bench.store.studies() if s.manifest.name == name))


@pytest.mark.parametrize("name", ["polish", "korean"])
def test_a_data_folder_opens_and_can_be_changed_and_taken_back(bench, name):
    saved = named(bench, name)
    before = bench.study(saved.id)
    assert (fingerprint_of(before), differences(before)) == (saved_fingerprint(name), "")
    later = changed(bench, bench.at_revision(saved.id, saved.revision), changes.held_out, [20])
    after = bench.study(saved.id)
    assert (len(after), after.stresses, later.manifest.version) == (
        len(before) - 1,
        before.stresses,
        VERSION,
    )
    bench.store.undo(saved.id, later.revision)
    assert bench.study(saved.id).checksum == before.checksum


def test_a_new_question_waits_for_its_answer(bench):
    saved = named(bench, "temperature-as-bare-suffix")
    result = bench.reading(saved)
    assert (result.study.stresses, result.unanswered.keyword) == ((), "temperature_unit")
    bench.revise(saved, changes.answered(saved.manifest, {"temperature_unit": "C"}, "Answered"))
    study = bench.study(saved.id)
    assert (study.conditions.ravel().tolist(), differences(study)) == ([50, 60, 70, 80], "")
    assert "'TS', 'EB'" in differences(bench.study(named(bench, "two-properties-side-by-side").id))
