import pickle
import sqlite3
import subprocess
import sys
import time
from unittest import mock

import numpy as np
import pytest

from addt_core.analysis.bootstrap import bootstrap
from addt_core.models.registry import MODELS
from addt_core.service.compiling import compile_kernels
from addt_core.service.engine import Engine
from addt_core.service.result_cache import ResultCache
from addt_core.service.settings import Settings
from tests.serving import ROOT
from tests.studies import oven_test

SPLINE, STUDY = MODELS["spline"], oven_test()


@pytest.fixture(scope="module")
def settings(tmp_path_factory):
    compile_kernels()
    return Settings(tmp_path_factory.mktemp("data"), tmp_path_factory.mktemp("cache"))


@pytest.fixture(scope="module")
def engine(settings):
    engine = Engine(settings)
    yield engine
    engine.close()


def finished(engine, fit, count, seed=1):
    while (bands := engine.bands(fit, count, seed)).is_running:
        time.sleep(0.02)
    return bands.replicates


def test_the_pool_gives_the_replicates_of_one_thread(engine):
    fit = engine.fit(STUDY, SPLINE, {})
    np.testing.assert_array_equal(finished(engine, fit, 300).values, bootstrap(fit, 300, 1).values)


def test_the_question_causes_no_refit_but_a_model_option_does(engine):
    fit = engine.fit(STUDY, SPLINE, {"threshold": "70%"})
    moved = {"threshold": "60%", "use": "40", "quantile": "0.2", "level": "0.9"}
    assert engine.fit(STUDY, SPLINE, moved) is fit
    other = engine.fit(STUDY, SPLINE, {"knots": "2"})
    assert engine.bands(other, 0, 1).key != engine.bands(fit, 0, 1).key


def test_the_same_request_after_a_restart_comes_from_the_cache(engine, settings):
    before = finished(engine, engine.fit(STUDY, SPLINE, {}), 80, seed=7)
    restarted = Engine(settings)
    try:
        bands = restarted.bands(restarted.fit(oven_test(), SPLINE, {}), 80, 7)
        np.testing.assert_array_equal(bands.replicates.values, before.values)
    finally:
        restarted.close()


def test_a_cancelled_bootstrap_is_paused_and_not_followed_again(engine):
    fit = engine.fit(STUDY, SPLINE, {})
    key = engine.bands(fit, 100_000, 3).key
    with mock.patch.object(engine, "jobs", wraps=engine.jobs) as jobs:
        assert engine.bands(fit, 100_000, 3, cancelled=key).cancelled
    jobs.pause.assert_called_once_with(key)
    jobs.follow.assert_not_called()


class Trap:
    def __init__(self, path):
        self.path = path

    def __reduce__(self):
        return self.path.touch, ()


def test_the_cache_never_unpickles(tmp_path):
    cache = ResultCache(tmp_path / "cache")
    cache.put("key", b"content")
    assert cache.get("key") == b"content"
    with sqlite3.connect(tmp_path / "cache" / "cache.db") as database:
        database.execute(
            "UPDATE Cache SET mode = 4, value = ?", [pickle.dumps(Trap(tmp_path / "ran"))]
        )
    assert cache.get("key") is None
    assert not (tmp_path / "ran").exists()


def test_a_second_process_compiles_nothing(settings):
    script = """
from numba.core import event
from addt_core.models.registry import MODELS
from addt_core.service.compiling import exercise
with event.install_recorder("numba:compile") as recorder:
    for model in MODELS.values():
        exercise(model)
print(sorted({record.data["dispatcher"].py_func.__name__ for _, record in recorder.buffer}))
"""
    run = subprocess.run([sys.executable, "-c", script], cwd=ROOT, capture_output=True, text=True)
    assert (run.stdout.strip(), run.stderr) == ("[]", "")
