"""Long work, shared out in short chunks among the worker processes.

Users get equal time, and each user's jobs take turns. Identical requests share one job. A job runs
only while somebody asks after it. Nothing slow happens under the lock, which every request takes.
The clock is `perf_counter`: on Windows `monotonic` ticks too seldom to put two requests in order.
"""

import logging
import math
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import Future
from concurrent.futures.process import BrokenProcessPool
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from functools import partial
from typing import Any

from addt_core.service.settings import Quotas
from addt_core.service.workers import ClusterPool, WorkerPool

_log = logging.getLogger(__name__)

_CHUNK_SECONDS = 0.2
_PAUSE_AFTER, _DROP_AFTER = 5.0, 120.0  # seconds with nobody asking
_MOST_DEATHS, _MOST_PAUSED = 3, 64
_PROBE_EVERY, _PROBE_PATIENCE = 1.0, 60.0  # seconds

USER: ContextVar[str] = ContextVar("user", default="")  # on whose behalf this thread asks
_TAB: ContextVar[str] = ContextVar("tab", default="")


def follower() -> tuple[str, str]:
    """The user and the tab on whose behalf this thread asks."""
    return USER.get(), _TAB.get()


@dataclass(frozen=True)
class Assignment:
    """`run` does a range of the `total` items in a worker, so it must pickle. `finish` gets the
    chunks' results in order, in the server."""

    run: Callable[[range], Any]
    total: int
    finish: Callable[[list[Any]], None]


@dataclass(frozen=True)
class Progress:
    done: int
    total: int
    failure: str = ""


@dataclass(eq=False)
class _Job:
    work: Assignment
    waiting: list[range]
    asked: float = 0.0
    followers: dict[tuple[str, str], float] = field(default_factory=dict)  # by user and tab
    results: dict[int, Any] = field(default_factory=dict)
    done: int = 0
    chunk: int = 1
    deaths: int = 0
    failure: str = ""

    @property
    def users(self) -> set[str]:
        since = time.perf_counter() - _PAUSE_AFTER
        return {user for (user, _), asked in self.followers.items() if asked > since}


def _timed(run: Callable[[range], Any], items: range) -> tuple[Any, float]:
    start = time.perf_counter()
    return run(items), time.perf_counter() - start


class Jobs:
    def __init__(self, pool: WorkerPool | ClusterPool, quotas: Quotas | None = None) -> None:
        self._pool, self.quotas = pool, quotas or Quotas()
        self._jobs: dict[str, _Job] = {}  # in the order of their turns
        self._spent: dict[str, float] = {}  # the workers' seconds, by user
        self._running = 0
        self._probed: float | None = None  # when the unanswered probe was sent
        self._fault = ""
        self._closed = False
        self._changed = threading.Condition()
        self._dispatcher = threading.Thread(target=self._dispatch, daemon=True, name="jobs")
        self._dispatcher.start()

    @property
    def fault(self) -> str:
        """Why the pool does no work, or "" while it does."""
        if (sent := self._probed) is not None and time.perf_counter() - sent > _PROBE_PATIENCE:
            return "The worker processes do not answer."
        return self._fault

    def __contains__(self, key: str) -> bool:
        return key in self._jobs

    def follow(self, key: str, work: Assignment) -> Progress:
        """Start this job unless it is under way, keep it alive, and say how far it is."""
        with self._changed:
            if refusal := self._refusal(key):
                return Progress(0, work.total, refusal)
            job = self._jobs.setdefault(key, _Job(work, [range(work.total)]))
            job.asked = job.followers[follower()] = time.perf_counter()
            if job.failure:  # said once; asking again tries again
                del self._jobs[key]
            self._changed.notify()
            return Progress(job.done, work.total, job.failure)

    def pause(self, key: str) -> None:
        """Stop now, unless somebody else is still following the job."""
        with self._changed:
            if key in self._jobs:
                self._jobs[key].followers.pop(follower(), None)

    @contextmanager
    def only_for(self, tab: str) -> Iterator[None]:
        """What is followed in here is all that this browser tab wants: it leaves its other jobs."""
        began, own, token = time.perf_counter(), (USER.get(), tab), _TAB.set(tab)
        try:
            yield
        finally:
            _TAB.reset(token)
            with self._changed:
                for job in self._jobs.values():
                    if tab and job.followers.pop(own, -math.inf) >= began:
                        job.followers[own] = time.perf_counter()  # the tab can ask again only now

    def close(self) -> None:
        with self._changed:
            self._closed = True
            self._changed.notify()
        self._dispatcher.join(5)  # or it might start a pool in place of the closed one
        self._pool.close()

    def _refusal(self, key: str) -> str:
        user, most = USER.get(), self.quotas
        if key in self._jobs and user in self._jobs[key].users:
            return ""
        others = [users for k, job in self._jobs.items() if k != key and (users := job.users)]
        if sum(user in users for users in others) >= most.jobs:
            return (
                f"You have reached this server's limit of {most.jobs:,} background jobs at a time "
                "(ADDT_MAX_JOBS). Let some finish, or close other tabs, and try again."
            )
        if len(others) >= most.queue:
            return (
                f"The server is at its limit of {most.queue:,} background jobs (ADDT_MAX_QUEUE). "
                "Try again in a minute."
            )
        return ""

    def _dispatch(self) -> None:
        due = time.perf_counter() + _PROBE_EVERY
        while True:
            with self._changed:
                if self._closed:
                    return
                self._tidy()
                turn = self._next_turn() if self._running < self._pool.size else None
                if turn is None and (wait := due - time.perf_counter()) > 0:
                    self._changed.wait(wait)
                    continue
            if turn is not None:
                _, job, items, _ = turn
                future = self._submit(_timed, job.work.run, items)
                future.add_done_callback(partial(self._collect, *turn))
                continue
            due = time.perf_counter() + _PROBE_EVERY
            # The pool is rebuilt when it is given work, so an idle one is given a little.
            if not self._running and self._probed is None:
                self._probed = time.perf_counter()
                self._submit(int).add_done_callback(self._answered)

    def _submit(self, function: Callable[..., Any], *arguments: Any) -> Future[Any]:
        try:
            return self._pool.submit(function, *arguments)
        except (OSError, RuntimeError) as fault:
            failed: Future[Any] = Future()
            failed.set_exception(_NoWorkerError(f"No worker process could be started ({fault})."))
            return failed

    def _answered(self, probe: Future[Any]) -> None:
        failed = probe.cancelled() or probe.exception()
        self._fault, self._probed = "The worker processes cannot be started." * bool(failed), None

    def _tidy(self) -> None:
        """A paused job is kept for a while, so that it can go on from where it was."""
        now = time.perf_counter()
        for job in self._jobs.values():
            job.followers = {f: at for f, at in job.followers.items() if now - at < _PAUSE_AFTER}
        paused = [(job.asked, key) for key, job in self._jobs.items() if not job.followers]
        for place, (asked, key) in enumerate(sorted(paused, reverse=True)):
            if place >= _MOST_PAUSED or now - asked > _DROP_AFTER:
                del self._jobs[key]
        users = {user for job in self._jobs.values() for user, _ in job.followers}
        least = min((self._spent[user] for user in users if user in self._spent), default=0.0)
        self._spent = {user: self._spent.get(user, least) for user in users}

    def _next_turn(self) -> tuple[str, _Job, range, str] | None:
        """The next chunk of the user who has had the least time. It is charged in advance."""
        ready = [
            (user, key)
            for key, job in self._jobs.items()
            for user, _ in job.followers
            if job.waiting and not job.failure
        ]
        if not ready:
            return None
        user, key = min(ready, key=lambda each: self._spent[each[0]])
        # Time that a user had no use for is not saved up.
        self._spent = {u: max(spent, self._spent[user]) for u, spent in self._spent.items()}
        self._spent[user] += _CHUNK_SECONDS
        job = self._jobs[key] = self._jobs.pop(key)
        items = job.waiting.pop()
        items, rest = items[: job.chunk], items[job.chunk :]
        job.waiting += [rest] if rest else []
        self._running += 1
        return key, job, items, user

    def _collect(self, key: str, job: _Job, items: range, user: str, future: Future[Any]) -> None:
        try:
            if self._record(job, items, user, future):
                job.work.finish([job.results[first] for first in sorted(job.results)])
                with self._changed:
                    if self._jobs.get(key) is job:
                        del self._jobs[key]
        except _NoWorkerError as fault:
            job.failure = self._fault = str(fault)
        except Exception as fault:
            if not self._closed:
                _log.exception("A background job failed.")
            job.failure = f"The background work failed ({type(fault).__name__})."

    def _record(self, job: _Job, items: range, user: str, future: Future[Any]) -> bool:
        """Whether that was the job's last chunk."""
        with self._changed:
            self._running -= 1
            self._changed.notify()
            try:
                job.results[items.start], seconds = future.result()
            except BrokenProcessPool:
                self._fault = "A worker process has stopped."
                job.waiting.append(items)
                job.deaths += 1
                if job.deaths > _MOST_DEATHS * self._pool.size:
                    job.failure = "The worker processes keep stopping, perhaps for lack of memory."
                return False
            self._fault = ""
            if user in self._spent:
                self._spent[user] += seconds - _CHUNK_SECONDS
            job.done += len(items)
            fits = int(_CHUNK_SECONDS * len(items) / max(seconds, 1e-6))
            share = -(-job.work.total // self._pool.size)
            job.chunk = max(1, min(fits, 20 * len(items), share))
            return job.done == job.work.total


class _NoWorkerError(Exception):
    pass
