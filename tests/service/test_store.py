"""Saved studies: nothing is lost, and nothing is overwritten unseen."""

import errno
import os
import shutil
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from types import SimpleNamespace

import pytest

from addt_core.data.files.grid import Source
from addt_core.data.manifest import Analysis
from addt_core.data.study_file import contents_of
from addt_core.errors import DataError, OptionError
from addt_core.service import changes
from addt_core.service.records import Saved, StorageError, Unreadable
from addt_core.service.settings import Quotas
from addt_core.service.store import ConflictError, Store
from tests.service.benches import BOND, bench_in, changed
from tests.serving import ROOT


@pytest.fixture
def bench(tmp_path):
    return bench_in(tmp_path)


def test_a_study_outlives_the_server(bench, tmp_path):
    saved = changed(bench, bench.add(BOND), changes.excluded, [5], "Void", False)
    again = bench_in(tmp_path)
    assert again.store.studies() == [saved]
    assert again.sources(saved) == [BOND]
    assert again.study(saved.id).checksum == bench.study(saved.id).checksum


def test_the_study_is_one_object_until_it_changes(bench):
    saved = bench.add(BOND)
    first = bench.study(saved.id)
    bench.save_analysis(saved.id, Analysis("A", "fit", {}))
    assert bench.study(saved.id) is first
    assert bench.study("example-bond") is bench.study("example-bond")
    changed(bench, saved, changes.excluded, [5], "Void", False)
    assert len(bench.study(saved.id)) == len(first) - 1
    bench.store.rename(saved.id, "bond", "Lot 7")
    assert bench.study(saved.id).name == "Lot 7"


@pytest.mark.parametrize(
    "data", [b"", b"\x89PNG\r\n", b"Dear Anna,\nsee you soon.\n", b"Time,Strength\n", b"PK\x03\x04"]
)
def test_a_file_with_no_table_is_refused_and_not_saved(bench, data):
    with pytest.raises(DataError):
        bench.add(Source("a.csv", data))
    assert bench.store.studies() == []


def test_too_many_readings_are_refused_and_not_saved(bench, monkeypatch):
    monkeypatch.setenv("ADDT_MAX_READINGS", "50")
    with pytest.raises(DataError, match="limit of 50 readings"):
        bench.add(BOND)
    assert bench.store.studies() == []


def test_a_file_with_a_fault_is_saved_to_be_corrected(bench):
    saved = bench.add(Source("a.csv", BOND.data.replace(b"85.6", b"8S.6")))
    with pytest.raises(DataError, match=r"Row 3, .*'8S\.6' is not a number"):
        bench.study(saved.id)


def test_a_change_to_an_older_revision_is_refused(bench):
    base = bench.add(BOND)
    first = changed(bench, base, changes.excluded, [5], "First tab", False)
    with pytest.raises(ConflictError):
        changed(bench, base, changes.excluded, [6], "Second tab", False)
    with pytest.raises(ConflictError):
        bench.store.undo(base.id, base.revision)
    assert bench.saved(base.id) == first


def test_of_simultaneous_changes_through_separate_stores_one_is_made(bench):
    base = bench.add(BOND)

    def attempt(number):
        try:
            return Store(bench.store.folder).revise(base, base.manifest, "", str(number))
        except ConflictError:
            return None

    with ThreadPoolExecutor(8) as threads:
        made = [saved for saved in threads.map(attempt, range(8)) if saved]
    assert made == [bench.saved(base.id)]


def test_names_and_analyses_survive_a_change_made_in_another_tab(bench):
    base = bench.add(BOND)
    bench.store.rename(base.id, "bond", "Lot 7")
    bench.save_analysis(base.id, Analysis("A", "fit", {"use": "30"}))
    saved = changed(bench, base, changes.excluded, [5], "Void", False)
    saved = bench.store.undo(saved.id, saved.revision)
    assert (saved.manifest.name, len(saved.manifest.analyses)) == ("Lot 7", 1)
    with pytest.raises(ConflictError, match="Lot 7"):
        bench.store.rename(base.id, "bond", "Lot 8")
    with pytest.raises(ConflictError, match="already an analysis"):
        bench.save_analysis(base.id, Analysis("A", "fit", {"use": "40"}))
    with pytest.raises(OptionError, match="needs a name"):
        bench.store.rename(base.id, "Lot 7", " \n")


def test_undo_walks_back_to_the_upload(bench):
    saved = start = bench.add(BOND)
    for reading in (1, 2, 3):
        saved = changed(bench, saved, changes.excluded, [reading], "Void", False)
    for left in (2, 1, 0):
        saved = bench.store.undo(saved.id, saved.revision)
        assert len(saved.manifest.edits.exclusions) == left
    assert saved.manifest == start.manifest
    with pytest.raises(OptionError, match="no earlier change"):
        bench.store.undo(saved.id, saved.revision)


def test_redo_walks_forward_again_until_another_change_is_made(bench):
    saved = bench.add(BOND)
    for reading in (1, 2):
        saved = changed(bench, saved, changes.excluded, [reading], "Void", False)
    undo, redo = bench.store.undo, bench.store.redo
    for step, left in ((undo, 1), (undo, 0), (redo, 1), (redo, 2), (undo, 1), (redo, 2), (undo, 1)):
        saved = step(saved.id, saved.revision)
        assert len(saved.manifest.edits.exclusions) == left
    saved = changed(bench, saved, changes.excluded, [3], "Void", False)
    with pytest.raises(OptionError, match="nothing to redo"):
        redo(saved.id, saved.revision)


def test_a_deleted_study_can_be_restored_until_it_is_erased(bench):
    store, saved = bench.store, bench.add(BOND)
    bench.study(saved.id)
    store.delete(saved.id)
    with pytest.raises(DataError, match="was deleted"):
        bench.study(saved.id)
    store.restore(saved.id)
    assert store.studies() == [saved]
    store.delete(saved.id)
    store.erase(saved.id)
    assert {path.name for path in store.folder.rglob("*") if path.is_file()} <= {".lock"}


def test_only_studies_deleted_long_ago_are_swept(bench):
    store, (old, recent, kept) = bench.store, (bench.add(BOND) for _ in range(3))
    for saved in (recent, kept):
        os.utime(store.folder / saved.id, (0, 0))
    store.delete(old.id)
    os.utime(store.folder / "deleted" / old.id, (0, 0))
    store.delete(recent.id)
    bench.add(BOND)
    assert store.studies(deleted=True) == [recent]
    assert kept in store.studies()


@pytest.mark.parametrize("study_id", ["", "..", "../studies", "deleted", "0" * 16, "example-x"])
def test_an_unknown_id_is_refused(bench, study_id):
    bench.store.delete(bench.add(BOND).id)
    with pytest.raises(DataError, match="no such"):
        bench.study_file(study_id)


def test_a_damaged_study_says_so_and_the_others_open(bench, tmp_path):
    broken, altered, sound = (
        bench.add(Source("a.csv", BOND.data + b"\n" * count)) for count in range(3)
    )
    (bench.store.folder / broken.id / "study.json").write_bytes(b'{"form')
    original = next((bench.store.folder / altered.id / "originals").iterdir())
    backup = original.read_bytes()
    original.write_bytes(backup.replace(b"85.6", b"58.6"))
    bench = bench_in(tmp_path)
    assert [type(entry) for entry in bench.store.studies()] == [Unreadable, Saved, Saved]
    with pytest.raises(DataError, match=r"damaged: its copy of a\.csv no longer matches"):
        bench.study(altered.id)
    assert len(bench.study(sound.id)) == 83
    original.write_bytes(backup)
    assert len(bench.study(altered.id)) == 83
    bench.store.delete(broken.id)


def test_a_full_disk_loses_nothing(bench, monkeypatch):
    saved = bench.add(BOND)

    def full(_descriptor):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(StorageError, match=r"not saved.*No space left"):
        changed(bench, saved, changes.excluded, [5], "Void", False)
    with pytest.raises(StorageError):
        bench.add(BOND)
    assert bench.store.studies() == [saved]
    assert not list(bench.store.folder.rglob(".unfinished*"))


def test_no_workspace_may_take_the_last_of_the_disk(tmp_path, monkeypatch):
    disk = SimpleNamespace(free=2**30)
    monkeypatch.setattr(shutil, "disk_usage", lambda _folder: disk)
    server = bench_in(tmp_path, mode="shared", quotas=Quotas(free=2**20))
    old, new = server.seen_by("a" * 32), server.seen_by("b" * 32)
    saved = old.add(BOND)
    disk.free = 2**20 + len(BOND.data) - 1
    with pytest.raises(StorageError, match=r"keeps 1 MB of its disk free.*ADDT_MIN_FREE_MB"):
        new.add(BOND)
    assert len(old.study(saved.id)) == 83
    old.store.delete(saved.id)
    old.store.erase(saved.id)


# Saves again and again, in a child that is killed one step later each time.
DYING = """
import os, pathlib, shutil, signal, sys
from dataclasses import replace
from addt_core.data.files.grid import Source
from addt_core.data.manifest import original_of
from addt_core.service.store import Store

def save(folder, study_id, left):
    def watch(frame, event, call):
        nonlocal left
        if event in ("c_call", "c_return") and call.__name__ in {
            "open", "write", "flush", "fsync", "replace", "mkdir"
        } and not isinstance(getattr(call, "__self__", None), str):
            if (left := left - 1) < 0:
                os.kill(os.getpid(), signal.SIGKILL)

    store, later = Store(folder), Source("later.csv", b"1,2" * 50_000)
    base = store.load(study_id)
    sources = store.sources(base)
    new = replace(base.manifest, originals=(*base.manifest.originals, original_of(later)))
    sys.setprofile(watch)
    store.revise(base, new, "", "Appended", [later])
    store.create(new, [*sources, later], "")

start = pathlib.Path(sys.argv[1])
for step in range(1000):
    folder = shutil.copytree(start, start.with_name(f"killed-{step}"))
    if not (child := os.fork()):
        save(folder, sys.argv[2], step)
        os._exit(0)
    if (status := os.waitpid(child, 0)[1]) != signal.SIGKILL:
        sys.exit(status != 0)
"""


@pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork")
def test_a_process_killed_at_any_step_of_a_save_leaves_whole_studies(tmp_path):
    old = Store(tmp_path / "start").create(*contents_of(BOND), "")
    command = [sys.executable, "-c", DYING, tmp_path / "start", old.id]
    subprocess.run(command, cwd=ROOT, check=True)
    outcomes = set()
    for folder in tmp_path.glob("killed-*"):
        store = Store(folder)
        for saved in store.studies():
            assert store.sources(saved)[0] == BOND  # and every file matches its checksum
        now = store.load(old.id)
        outcomes.add((len(now.manifest.originals), len(store.studies())))
        if now != old:
            assert store.undo(now.id, now.revision).manifest == old.manifest
        store.create(replace(old.manifest, name="The lock is free"), [BOND], "")
        assert not list(folder.glob(".unfinished*"))
    assert outcomes == {(1, 1), (2, 1), (2, 2)}
