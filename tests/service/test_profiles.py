"""Service profiles are kept with their study, and travel in its file."""

import pytest

import addt_core
from addt_core.data.examples import EXAMPLES
from addt_core.data.files.grid import Source
from addt_core.data.manifest import Analysis
from addt_core.errors import AddtError
from addt_core.service import changes
from tests.service.benches import bench_in

SHARES = Source("Engine bay", b"90%@25; 10%@45")
LOGGER = Source("Van", b"hours,temp_c\n0,20\n8,45\n16,30\n")
ASKED = {"response_scale": "log", "threshold": "70%", "bootstrap": 0}


@pytest.fixture
def bench(tmp_path):
    return bench_in(tmp_path)


@pytest.fixture
def study_id(bench):
    own, _ = bench.add_profile("example-bond", SHARES)
    return bench.add_profile(own, LOGGER)[0]


def names(bench, study_id):
    return [each.name for each in bench.saved(study_id).manifest.profiles]


def test_the_study_file_carries_them_to_the_library_and_to_another_server(
    bench, study_id, tmp_path
):
    (path := tmp_path / "bond.addt").write_bytes(bench.study_file(study_id))
    stored = addt_core.analyse(addt_core.read(path), "spline", profile="Engine bay", **ASKED)
    plain = addt_core.read(EXAMPLES["bond"].path)
    typed = addt_core.analyse(plain, "spline", profile="90%@25; 10%@45", **ASKED)
    assert stored.life.equals(typed.life)
    for other in (bench.add(Source(path.name, path.read_bytes())), bench.duplicate(study_id)):
        assert bench.profile(other.id, "Van").source == LOGGER


def test_undoing_a_change_to_the_readings_leaves_them(bench, study_id):
    base = bench.saved(study_id)
    changed = bench.revise(base, changes.answered(base.manifest, {"time_unit": "d"}, "Days"))
    bench.store.remove_profile(study_id, "Van")
    bench.store.undo(study_id, changed.revision)
    assert names(bench, study_id) == ["Engine bay"]


@pytest.mark.parametrize(
    ("source", "said"),
    [
        (Source("Van", SHARES.data), "already a profile called “Van”"),
        (Source("a@b", SHARES.data), "cannot hold @"),
        (Source(" ", SHARES.data), "needs a name"),
        (Source("Dry", b"hours,rh_pct\n0,20\n8,45\n"), "no column of temperature"),
    ],
)
def test_one_that_cannot_be_used_is_not_kept(bench, study_id, source, said):
    with pytest.raises(AddtError, match=said):
        bench.add_profile(study_id, source)
    assert names(bench, study_id) == ["Engine bay", "Van"]


def test_one_that_a_saved_analysis_uses_stays(bench, study_id):
    bench.save_analysis(study_id, Analysis("Summer", "fit", {"profile": "Van"}))
    with pytest.raises(AddtError, match="“Summer” uses this profile"):
        bench.store.remove_profile(study_id, "Van")


def test_a_name_from_a_page_is_never_a_path(bench, study_id):
    with pytest.raises(AddtError, match="no profile called"):
        bench.profile(study_id, str(EXAMPLES["bond"].path))
