"""A slow fit leaves its page free, says where it is, and can be cancelled."""

import threading
import time
from unittest import mock

import pytest

from addt_core.analysis.runner import UnfinishedError
from addt_core.errors import FitError
from addt_core.progress import begin
from addt_core.service import engine as engines
from addt_core.service.engine import PageRunner
from addt_core.service.fitting_threads import FittingThreads
from addt_core.service.jobs import USER
from addt_core.service.memo import Memo


@pytest.fixture
def engine(monkeypatch):
    monkeypatch.setattr(engines, "_PATIENCE", 0.05)
    engine = mock.Mock(threads=FittingThreads(), fits=Memo(8), recent=Memo(8))
    yield engine
    engine.threads.close()


class SlowFit:
    """It takes steps until it is let go, and then gives its `outcome`."""

    def __init__(self, outcome="fitted"):
        self.outcome, self.starts = outcome, 0
        self.let_go, self.ended = threading.Event(), threading.Event()

    def __call__(self):
        self.starts += 1
        try:
            while not self.let_go.wait(0.005):
                begin("the slow path")
        finally:
            self.ended.set()
        if isinstance(self.outcome, Exception):
            raise self.outcome
        return self.outcome


def asked(engine, fit, **more):
    """What one reply gets: the fit or None, and the status."""
    runner = PageRunner(engine, "key", **more)
    try:
        return runner.once(fit), runner.status
    except UnfinishedError:
        return None, runner.status


def awaited(engine, fit, enough=lambda value, status: value):
    for _ in range(2000):
        if enough(*(reply := asked(engine, fit))):
            return reply
        time.sleep(0.01)
    raise AssertionError("It never came.")


def test_a_slow_fit_shows_its_steps_and_is_made_once(engine):
    value, status = awaited(engine, fit := SlowFit(), lambda _, status: status.fitting.steps)
    assert (value, status.busy, status.fitting.step) == (None, True, "the slow path")
    fit.let_go.set()
    value, status = awaited(engine, fit)
    assert (value, status.busy, fit.starts) == ("fitted", False, 1)


def test_cancel_stops_it_until_it_is_resumed(engine):
    awaited(engine, fit := SlowFit(), lambda _, status: status.fitting.steps)
    status = asked(engine, fit, cancelled=True)[1]
    assert (status.fit_cancelled, status.busy) == (True, False)
    assert fit.ended.wait(20)
    assert asked(engine, fit, cancelled=True)[1].fit_cancelled
    assert fit.starts == 1
    fit.let_go.set()
    assert awaited(engine, fit)[0] == "fitted"


def test_one_users_cancel_leaves_anothers_fit_running(engine):
    asked(engine, fit := SlowFit())
    token = USER.set("another")
    asked(engine, fit, cancelled=True)
    USER.reset(token)
    assert not fit.ended.wait(0.1)


@pytest.mark.parametrize("error", [FitError("No."), ZeroDivisionError()])
def test_a_late_failure_reaches_the_page_instead_of_starting_it_again(engine, error):
    asked(engine, fit := SlowFit(error))
    fit.let_go.set()
    with pytest.raises(type(error)):
        awaited(engine, fit)
    assert fit.starts == 1
