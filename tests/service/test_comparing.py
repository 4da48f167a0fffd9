import threading
import time
from types import SimpleNamespace

import pytest

import addt_core
from addt_core.analysis.comparison.running import compare_models
from addt_core.analysis.request import Request
from addt_core.models.registry import MODELS
from addt_core.present.comparison.json_form import comparison_json
from addt_core.service.compiling import compile_kernels
from addt_core.service.engine import PageRunner
from addt_core.service.settings import Settings
from addt_core.service.workbench import Workbench
from tests.studies import oven_test

ASKED = {"threshold": "70%", "use": "30", "bootstrap": "100"}


@pytest.fixture(scope="module")
def follow(tmp_path_factory):
    compile_kernels()  # or the models would come ready one at a time
    folder = tmp_path_factory.mktemp("comparer")
    bench = Workbench(Settings(folder / "data", folder / "cache", workers=1))

    def follow(study, asked, against=None, cancelled=False):
        runner = PageRunner(bench.engine, cancelled=cancelled, patient=False)
        comparison = compare_models(study, Request.from_url(asked), runner, against=against)
        return SimpleNamespace(comparison=comparison, **vars(runner.status))

    yield follow
    bench.close()


def until(ask, done=lambda standing: not standing.busy):
    deadline = time.monotonic() + 240
    while not done(standing := ask()):
        assert time.monotonic() < deadline
        time.sleep(0.05)
    return standing


@pytest.mark.slow
def test_it_ends_with_the_librarys_comparison(follow):
    study, other = oven_test(), oven_test(seed=1)
    standing = until(lambda: follow(study, ASKED, against=other))
    expected = addt_core.compare(study, against=other, **ASKED).to_dict()
    assert comparison_json(standing.comparison) == expected


def test_a_slow_model_does_not_hold_up_the_others(follow, monkeypatch):
    gate, model = threading.Event(), type(MODELS["spline"])
    fit = model.fit
    monkeypatch.setattr(model, "fit", lambda *given: gate.wait(240) and fit(*given))
    study = oven_test(seed=2)
    try:
        early = until(lambda: follow(study, ASKED), lambda s: len(s.comparison.answered) > 1)
    finally:
        gate.set()
    assert early.busy
    assert [entry.model.name for entry in early.comparison.answered] == [
        "parametric",
        "traditional",
    ]
    assert len(until(lambda: follow(study, ASKED)).comparison.answered) == 3


def test_a_new_threshold_refits_only_the_model_that_it_defines(follow):
    study = oven_test(seed=3)
    before, after = (
        until(lambda asked=asked: follow(study, ASKED | asked)).comparison.entries
        for asked in ({}, {"threshold": "75%", "use": "40"})
    )
    kept = [a.fit is b.fit for a, b in zip(before, after, strict=True)]
    assert kept == [True, True, False]
    assert before[0].inference.replicates is after[0].inference.replicates


def test_cancelling_keeps_the_estimates(follow):
    study, asked = oven_test(seed=4), ASKED | {"bootstrap": "900000"}
    until(
        lambda: follow(study, asked),
        lambda s: s.comparison.variations and s.progress and s.progress.total > 3 * 900_000,
    )
    stopped = follow(study, asked, cancelled=True)
    assert (stopped.cancelled, stopped.busy) == (True, False)
    assert all(entry.answer.life.typical.estimate for entry in stopped.comparison.entries)
