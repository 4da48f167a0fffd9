"""Each change on the Data page, and what it does to the Study."""

import hashlib
from unittest import mock

import pytest

import addt_core
from addt_core.data import study_file
from addt_core.data.edits import Cell, Edits
from addt_core.data.examples import EXAMPLES
from addt_core.data.files.grid import Source
from addt_core.data.manifest import Analysis
from addt_core.data.reader import source_at
from addt_core.errors import DataError, OptionError
from addt_core.service import changes
from addt_core.web.data.controls import DETECT, answer_choices, answers_for, fields_of
from tests.service.benches import BOND, bench_in, changed

HEADINGS = BOND.data.splitlines(keepends=True)[0]


@pytest.fixture
def bench(tmp_path):
    return bench_in(tmp_path)


def read_out(hours):
    return Source(f"{hours}.csv", HEADINGS + b"50,%d,41.5\n60,%d,30.5\n" % (hours, hours))


def append(bench, saved, source):
    return bench.revise(saved, changes.appended(saved.manifest, source))


def set_control(bench, saved, name, value):
    answers = answers_for(bench.reading(saved), name, value)
    return bench.revise(saved, changes.answered(saved.manifest, *answers))


def test_editing_an_example_edits_a_copy(bench):
    copy = changed(bench, bench.saved("example-bond"), changes.excluded, [5], "Void", False)
    assert (len(bench.study(copy.id)), len(bench.study("example-bond"))) == (82, 83)
    assert bench.store.studies() == [copy]


def test_a_refused_analysis_makes_no_copy_of_an_example(bench):
    with pytest.raises(OptionError):
        bench.save_analysis("example-bond", Analysis("", "fit", {}))
    assert bench.store.studies() == []


@pytest.mark.parametrize("key", EXAMPLES)
def test_an_examples_study_file_opens_to_the_same_study(bench, tmp_path, key):
    study_id, path = f"example-{key}", tmp_path / "a.addt"
    path.write_bytes(bench.study_file(study_id))
    study, original = bench.study(study_id), bench.saved(study_id).manifest.originals[0]
    assert (addt_core.read(path).checksum, addt_core.read(path).notes) == (
        study.checksum,
        study.notes,
    )
    shipped = study_file.contents_of(source_at(EXAMPLES[key].path))[1][0]
    assert original.sha256 == hashlib.sha256(shipped.data).hexdigest()


def test_a_downloaded_study_is_the_same_on_another_workbench(bench, tmp_path):
    saved = changed(bench, append(bench, bench.add(BOND), read_out(4000)), changes.held_out, [84])
    saved = bench.save_analysis(saved.id, Analysis("A", "fit", {"use": ["30"]}))
    other = bench_in(tmp_path / "other")
    assert other.add(Source("a.addt", bench.study_file(saved.id))).manifest == saved.manifest


def test_an_exclusion_needs_a_reason_which_reaches_the_notes(bench):
    saved = bench.add(BOND)
    with pytest.raises(OptionError, match="reason"):
        changed(bench, saved, changes.excluded, [5], " ", False)
    changed(bench, saved, changes.excluded, [5], "Broke in the grip", False)
    assert "Row 7: excluded. Reason: Broke in the grip" in [
        n.message for n in bench.study(saved.id).notes
    ]


def test_a_unit_is_excluded_and_restored_through_any_of_its_readings(bench):
    saved = changed(bench, bench.saved("example-crack"), changes.excluded, [2, 3], "Notch", True)
    assert (bench.study(saved.id).units, saved.last_change) == (20, "Excluded 1 unit")
    saved = changed(bench, saved, changes.restored, [0])
    assert (bench.study(saved.id).units, saved.manifest.edits) == (21, Edits())


def test_held_out_readings_are_not_fitted_until_restored(bench):
    saved = changed(bench, bench.add(BOND), changes.held_out, [10, 11])
    assert (len(bench.study(saved.id)), len(bench.study(saved.id).held_out)) == (81, 2)
    assert bench.study(changed(bench, saved, changes.restored, [10, 11]).id).held_out is None


def test_typing_the_original_again_removes_a_correction(bench):
    saved, cell = bench.add(BOND), Cell(0, "", 3, 3)
    for text, corrections in (("58.6", 1), ("60", 1), ("85.6", 0)):
        saved = bench.revise(
            saved, changes.corrected(saved.manifest, bench.reading(saved), cell, text)
        )
        assert len(saved.manifest.edits.corrections) == corrections
        assert bench.reading(saved).table.response[1] == float(text)
    assert bench.sources(saved) == [BOND]


def test_edits_follow_their_read_out_when_an_earlier_one_is_removed(bench):
    saved = append(bench, append(bench, bench.add(BOND), read_out(4000)), read_out(5000))
    saved = changed(bench, saved, changes.excluded, [83, 86], "Void", False)
    saved = bench.revise(saved, changes.without_read_out(saved.manifest, 1))
    study = bench.study(saved.id)
    assert study.response[study.time > 3000].tolist() == [41.5]
    assert study.time.max() == 5000
    assert len(bench.study(bench.store.undo(saved.id, saved.revision).id)) == 85


@pytest.mark.parametrize("data", [b"", b"\x89PNG", b"just words\n", BOND.data])
def test_a_bad_read_out_leaves_the_study_alone(bench, data):
    saved = bench.add(BOND)
    with pytest.raises(DataError, match=r"later\.csv"):
        append(bench, saved, Source("later.csv", data))
    assert bench.saved(saved.id) == saved


def test_a_column_leaves_its_old_role(bench):
    saved = set_control(bench, bench.add(BOND), "response", "Strength (N)")
    saved = set_control(bench, saved, "time", "Strength (N)")
    assert saved.manifest.options.to_dict() == {"time": "Strength (N)"}
    assert len(bench.study(set_control(bench, saved, "time", DETECT).id)) == 83


def test_changing_one_relation_keeps_the_other_stress(bench):
    saved = bench.saved("example-humid")
    humidity = bench.reading(saved).roles["stress"][1]
    saved = set_control(bench, saved, f"relation:{humidity}", "linear")
    assert [s.relation for s in bench.study(saved.id).stresses] == ["arrhenius", "linear"]


def test_answering_that_a_column_is_a_stress_keeps_the_temperature(bench):
    rows = [
        f"{oven},{setting},{time},{100 - time * oven * setting / 2000 + specimen / 10}"
        for oven in (50, 70)
        for setting in (2, 4, 8)
        for time in (10, 20, 40, 80)
        for specimen in range(3)
    ]
    text = "\n".join(["Temperature (°C),Zeta,Time (h),Strength", *rows])
    saved = bench.add(Source("a.csv", text.encode()))
    choices = answer_choices(bench.reading(saved), "stress")
    for label, stresses in (("Zeta is a stress: power", 2), ("It is not a stress", 1)):
        saved = bench.revise(
            saved, changes.answered(saved.manifest, {"stress": choices[label]}, "")
        )
        assert len(bench.study(saved.id).stresses) == stresses


def test_every_choice_of_every_control_gives_a_study_or_a_message(bench):
    start, outcomes = bench.add(BOND), set()
    for field in (f for group in fields_of(bench.reading(start)).values() for f in group):
        for choice in field.choices or ("2",):
            value = [choice] if isinstance(field.value, list) else choice
            saved = set_control(bench, bench.add(BOND), field.name, value)
            result = bench.reading(saved)
            shown = {f.name: f.value for group in fields_of(result).values() for f in group}
            assert shown[field.name] == value
            outcomes.add(result.study is None)
    assert outcomes == {True, False}


def test_the_vaccines_validation_rows_are_held_out_and_judged(bench, published):
    saved = bench.add(Source("v.csv", (published / "vaccine_antigenicity.csv").read_bytes()))
    everything = len(bench.study(saved.id))
    study = bench.study(set_control(bench, saved, "held_out", "validation").id)
    assert 0 < len(study.held_out) == everything - len(study)
    answer = addt_core.analyse(study, "parametric", threshold="70%", use=5, bootstrap=0).to_dict()
    assert "held-out-m" in str(answer)  # met or missed


def test_an_exclusion_does_not_have_the_file_read_again_and_leaves_no_trace(tmp_path):
    bench = bench_in(tmp_path)
    saved = bench.add(BOND)
    with mock.patch("addt_core.service.workbench.extract", side_effect=AssertionError):
        less = changed(bench, saved, changes.excluded, [5], "Void", False)
        assert len(bench.study(saved.id)) == 82
        held = changed(bench, changed(bench, less, changes.restored, [5]), changes.held_out, [6, 7])
        assert len(bench.study(saved.id)) == 81
    assert [note.code for note in bench.reading(held).notes] == ["held-out"]


@pytest.mark.parametrize(("answer", "fitted"), [("Hold them out", 80), ("Fit them all", 83)])
def test_a_validation_column_is_offered_and_never_taken(tmp_path, answer, fitted):
    head, *rows = BOND.data.decode().splitlines()
    lines = [f"{head},Validation", *(f"{row},{int(n >= 80)}" for n, row in enumerate(rows))]
    bench = bench_in(tmp_path)
    saved = bench.add(Source("a.csv", "\n".join(lines).encode()))
    assert len(bench.study(saved.id)) == 83
    chosen = {"held_out": answer_choices(bench.reading(saved), "held_out")[answer]}
    result = bench.reading(bench.revise(saved, changes.answered(saved.manifest, chosen, answer)))
    assert (len(result.study), result.may_hold_out) == (fitted, None)
