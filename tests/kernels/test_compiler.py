"""Where compiled kernels are kept."""

import tempfile
from pathlib import Path

import numba
import pytest

from addt_core.kernels import compiler

find_folder = compiler.kernel_folder.__wrapped__


@pytest.fixture
def shipped(tmp_path, monkeypatch):
    """A folder with a compiled kernel in it, as an image has."""
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "image"))
    monkeypatch.setenv("ADDT_CACHE", str(tmp_path / "volume"))
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    folder = find_folder()
    (folder / "fit.nbi").write_text("compiled")
    return folder


@pytest.fixture
def lock(monkeypatch):
    """Makes folders read-only, which permissions would not do for root."""
    locked, probe = [], tempfile.TemporaryFile

    def refusing(dir):
        if any(Path(dir).is_relative_to(folder) for folder in locked):
            raise OSError("Read-only file system")
        return probe(dir=dir)

    monkeypatch.setattr(tempfile, "TemporaryFile", refusing)
    return locked.append


def test_a_writable_folder_is_used_in_place(shipped, tmp_path):
    assert find_folder() == shipped
    assert shipped.parent == tmp_path / "image"
    assert not (tmp_path / "volume").exists()


def test_read_only_kernels_are_copied_to_the_cache_once(shipped, lock, tmp_path):
    lock(tmp_path / "image")
    copy = find_folder()
    assert list((tmp_path / "volume" / "kernels").iterdir()) == [copy]
    assert (copy / "fit.nbi").read_text() == "compiled"
    (copy / "fit.nbi").write_text("compiled for one more signature")
    assert (find_folder() / "fit.nbi").read_text() == "compiled for one more signature"


def test_they_are_still_used_when_the_cache_is_read_only_too(shipped, lock, tmp_path):
    lock(tmp_path / "image")
    lock(tmp_path / "volume")
    assert find_folder().parent.name.startswith("addt-kernels-")
    assert (find_folder() / "fit.nbi").read_text() == "compiled"


def test_another_processor_compiles_its_own_into_the_cache(shipped, lock, tmp_path, monkeypatch):
    lock(tmp_path / "image")
    monkeypatch.setattr(numba.config, "CPU_NAME", "another")
    assert find_folder().parent == tmp_path / "volume" / "kernels"
    assert list(find_folder().iterdir()) == []
