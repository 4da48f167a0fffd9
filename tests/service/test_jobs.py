"""Whose chunk is next, with a pool whose chunks end when the test says so."""

import queue
import threading
from concurrent.futures import Future
from contextvars import Context

import pytest

from addt_core.service import jobs as module
from addt_core.service.jobs import USER, Assignment, Jobs
from addt_core.service.settings import Quotas
from tests.visitors import until


class HeldChunk(Future):
    """Reaches the test only once it has its callback, so that ending it counts it at once."""

    def __init__(self, name, chunks):
        super().__init__()
        self.name, self.chunks = name, chunks

    def add_done_callback(self, callback):
        super().add_done_callback(callback)
        self.chunks.put((self.name, self))


class HeldPool:
    size, can_start = 1, True

    def __init__(self):
        self.chunks = queue.Queue()

    def submit(self, function, *arguments):
        if not self.can_start:
            raise OSError("no memory")
        if arguments:
            return HeldChunk(arguments[0], self.chunks)
        probe = Future()
        probe.set_result(function())
        return probe

    def turns(self, count, **seconds):
        """Ends that many chunks, and names their jobs."""
        names = []
        for _ in range(count):
            name, future = self.chunks.get(timeout=30)
            future.set_result((None, seconds.get(name, 0.2)))
            names.append(name)
        return names

    def close(self):
        pass


@pytest.fixture
def pool():
    return HeldPool()


@pytest.fixture
def jobs(pool, monkeypatch):
    monkeypatch.setattr(module, "_PAUSE_AFTER", 100.0)
    monkeypatch.setattr(module, "_PROBE_EVERY", 0.02)
    made = Jobs(pool, Quotas(jobs=5, queue=7))
    yield made
    made.close()


def by(user, action, *arguments):
    return Context().run(lambda: (USER.set(user), action(*arguments))[1])


def follow(jobs, user, key, total=10_000, finish=list):
    return by(user, jobs.follow, key, Assignment(key, total, finish))


def test_users_share_equally_however_many_jobs_they_have(jobs, pool):
    for key in "abcde":
        follow(jobs, "ada", key)
    pool.turns(50)  # which the latecomer cannot claim back
    follow(jobs, "bo", "z")
    turns = pool.turns(40)
    assert 19 <= turns.count("z") <= 21
    assert set(turns) == set("abcdez")


def test_what_is_shared_is_time_and_not_turns(jobs, pool):
    follow(jobs, "ada", "slow")
    follow(jobs, "bo", "quick")
    assert 3 <= pool.turns(44, slow=2.0).count("slow") <= 5


def test_a_shared_job_stops_only_when_the_last_user_cancels(jobs, pool):
    for user, key in (("ada", "same"), ("bo", "same"), ("cy", "other")):
        follow(jobs, user, key)
    for user in ("ada", "ada", "cy"):
        by(user, jobs.pause, "same")
    done = pool.turns(10).count("same")
    assert done >= 4
    assert follow(jobs, "bo", "same").done == done
    by("bo", jobs.pause, "same")
    assert set(pool.turns(10)[1:]) == {"other"}


def test_a_superseded_job_stops_at_once_but_another_tab_s_goes_on(jobs, pool):
    def show(tab, key):
        with jobs.only_for(tab):
            jobs.follow(key, Assignment(key, 10_000, list))

    for tab, key in (("left", "old"), ("right", "kept"), ("left", "new")):
        by("ada", show, tab, key)
    assert set(pool.turns(10)[1:]) == {"kept", "new"}


def test_an_abandoned_job_stops(jobs, pool, monkeypatch):
    follow(jobs, "ada", "left")
    now = module.time.perf_counter
    monkeypatch.setattr(module, "time", type("Later", (), {"perf_counter": lambda: now() + 101}))
    follow(jobs, "bo", "kept")
    assert set(pool.turns(10)[1:]) == {"kept"}


def test_too_many_jobs_are_refused_and_those_running_are_not(jobs):
    assert not any(follow(jobs, "ada", key).failure for key in "abcde")
    assert "limit of 5 background jobs" in follow(jobs, "ada", "f").failure
    assert not any(follow(jobs, "bo", key).failure for key in "xya")
    assert "limit of 7 background jobs" in follow(jobs, "bo", "z").failure
    assert not follow(jobs, "ada", "a").failure
    by("ada", jobs.pause, "b")
    assert not follow(jobs, "ada", "f").failure


def test_no_request_waits_while_a_result_is_stored(jobs, pool):
    answered = []

    def store(_chunks):
        asking = threading.Thread(target=lambda: answered.append(follow(jobs, "bo", "other")))
        asking.start()
        asking.join(10)
        answered.append("stored")

    follow(jobs, "ada", "short", 1, store)
    pool.turns(1)
    until(lambda: len(answered) == 2)
    assert answered[1] == "stored"


def test_a_pool_that_cannot_start_is_a_fault_until_it_can(jobs, pool):
    pool.can_start = False
    until(lambda: jobs.fault)
    assert "No worker process" in until(lambda: follow(jobs, "ada", "a").failure)
    pool.can_start = True
    until(lambda: not jobs.fault)


def test_a_pool_that_does_not_answer_is_a_fault(jobs, pool, monkeypatch):
    monkeypatch.setattr(module, "_PROBE_PATIENCE", 0.1)
    pool.submit = lambda *_: Future()
    assert "do not answer" in until(lambda: jobs.fault)
