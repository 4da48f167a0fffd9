"""How kernels are compiled, and where they are kept."""

import contextvars
import tempfile

import numba
import numpy as np
import pytest

from addt_core import progress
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
    locked, probe = [], compiler.check_writable

    def refusing(path):
        if any(path.is_relative_to(folder) for folder in locked):
            raise OSError("Read-only file system")
        return probe(path)

    monkeypatch.setattr(compiler, "check_writable", refusing)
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


@compiler.kernel
def _half(x):
    return x / 2


@compiler.kernel
def _quarter(x):
    return _half(_half(x))


@compiler.allocating_kernel
def _fresh(x):
    return np.empty(1)


@compiler.kernel
def _leaking(x):
    return _fresh(x)[0]


@compiler.kernel
def _calls_leaking(x):
    return _leaking(x)


@pytest.fixture
def start_afresh(tmp_path, monkeypatch):
    """Calls a kernel as a new process would, and gives its value and the steps that it told of."""
    monkeypatch.setattr(compiler, "kernel_folder", lambda: tmp_path)
    monkeypatch.setattr(compiler, "_dispatcher", compiler._dispatcher.__wrapped__)

    def call(kernel):
        steps = []
        progress.WATCHER.set(steps.append)
        progress.begin("fitting")
        return kernel(10.0), steps

    return lambda kernel: contextvars.Context().run(call, kernel)


@pytest.mark.parametrize(
    "damage",
    [lambda code: b"", lambda code: code[:-200], lambda code: code[:900].ljust(len(code), b"\0")],
    ids=["empty", "truncated", "zeroed"],
)
def test_a_damaged_file_is_compiled_again_and_the_wait_is_explained(start_afresh, tmp_path, damage):
    compiled = 2.5, ["fitting", compiler.COMPILING, "fitting"]
    assert start_afresh(_quarter) == compiled
    (file,) = tmp_path.iterdir()
    file.write_bytes(damage(file.read_bytes()))
    assert start_afresh(_quarter) == compiled
    assert start_afresh(_quarter) == (2.5, ["fitting"])


def test_a_kernel_that_would_leak_an_array_is_refused(start_afresh):
    with pytest.raises(TypeError, match="_fresh and its caller must be allocating kernels"):
        start_afresh(_calls_leaking)
