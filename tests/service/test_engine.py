import pickle
import sqlite3
import subprocess
import sys
import time
from unittest import mock

import numpy as np
import pytest

from addt_core.analysis.bootstrap import bootstrap
from addt_core.analysis.pipeline import inference_for
from addt_core.analysis.request import Request
from addt_core.service.compiling import compile_kernels
from addt_core.service.engine import Engine, PageRunner, work_key
from addt_core.service.result_cache import ResultCache
from addt_core.service.settings import Settings
from tests.serving import ROOT
from tests.studies import oven_test

STUDY = oven_test()


@pytest.fixture(scope="module")
def settings(tmp_path_factory):
    compile_kernels()
    return Settings(tmp_path_factory.mktemp("data"), tmp_path_factory.mktemp("cache"))


@pytest.fixture(scope="module")
def engine(settings):
    engine = Engine(settings)
    yield engine
    engine.close()


def asked(**keywords):
    return Request.from_keywords("spline", keywords)


def finished(engine, request):
    while not (inference := inference_for(STUDY, request, PageRunner(engine))).replicates:
        time.sleep(0.02)
    return inference.replicates


def test_the_pool_gives_the_replicates_of_one_thread(engine):
    request = asked(bootstrap=300, interval="percentile")
    alone = bootstrap(PageRunner(engine).fit(STUDY, request), 300, 1)
    np.testing.assert_array_equal(finished(engine, request).values, alone.values)


def test_the_question_causes_no_refit_but_a_model_option_does(engine):
    runner, first = PageRunner(engine), asked(threshold="70%")
    moved = asked(threshold="60%", use="40", quantile="0.2", level="0.9")
    assert runner.fit(STUDY, moved) is runner.fit(STUDY, first)
    assert runner.fit(STUDY, asked(knots="2")) is not runner.fit(STUDY, first)
    assert work_key(first, STUDY) == work_key(moved, STUDY) != work_key(asked(knots="2"), STUDY)


def test_the_same_request_after_a_restart_comes_from_the_cache(engine, settings):
    before = finished(engine, request := asked(bootstrap=80, seed=7))
    restarted = Engine(settings)
    try:
        after = inference_for(oven_test(), request, PageRunner(restarted)).replicates
        np.testing.assert_array_equal(after.values, before.values)
    finally:
        restarted.close()


def test_a_cancelled_bootstrap_is_paused_and_not_followed_again(engine):
    inference_for(STUDY, request := asked(bootstrap=100_000, seed=3), PageRunner(engine))
    with mock.patch.object(engine, "jobs", wraps=engine.jobs) as jobs:
        inference_for(STUDY, request, runner := PageRunner(engine, cancelled=True))
    assert runner.status.cancelled
    jobs.pause.assert_called_once()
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


@pytest.mark.slow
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
