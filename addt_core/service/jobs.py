"""Long work, shared out in short chunks among the worker processes.

Jobs take turns, so a long one does not hold up a short one. Identical requests share one job. A
job lives only while somebody asks after it.
"""

import logging
import threading
import time
from collections.abc import Callable
from concurrent.futures import Future
from concurrent.futures.process import BrokenProcessPool
from dataclasses import dataclass, field
from functools import partial
from typing import Any

from addt_core.service.cluster_pool import ClusterPool
from addt_core.service.workers import WorkerPool

_log = logging.getLogger(__name__)

_CHUNK_SECONDS = 0.2
_PAUSE_AFTER, _DROP_AFTER = 2.5, 120.0  # seconds with nobody asking
_MOST_DEATHS = 3


@dataclass(frozen=True)
class Work:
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
    work: Work
    waiting: list[range]
    asked: float
    results: dict[int, Any] = field(default_factory=dict)
    done: int = 0
    chunk: int = 1
    deaths: int = 0
    failure: str = ""


def _timed(run: Callable[[range], Any], items: range) -> tuple[Any, float]:
    start = time.perf_counter()
    return run(items), time.perf_counter() - start


class Jobs:
    def __init__(self, pool: WorkerPool | ClusterPool) -> None:
        self._pool = pool
        self._jobs: dict[str, _Job] = {}  # in the order of their turns
        self._running = 0
        self._closed = False
        self._changed = threading.Condition()
        threading.Thread(target=self._dispatch, daemon=True, name="jobs").start()

    def follow(self, key: str, work: Work) -> Progress:
        """Start this job unless it is under way, keep it alive, and say how far it is."""
        with self._changed:
            job = self._jobs.setdefault(key, _Job(work, [range(work.total)], 0.0))
            job.asked = time.monotonic()
            if job.failure:  # said once; asking again tries again
                del self._jobs[key]
            self._changed.notify()
            return Progress(job.done, work.total, job.failure)

    def pause(self, key: str) -> None:
        """Stop now, unless somebody else is still following the job."""
        with self._changed:
            if key in self._jobs:
                self._jobs[key].asked -= _PAUSE_AFTER

    def close(self) -> None:
        with self._changed:
            self._closed = True
            self._changed.notify()
        self._pool.close()

    def _dispatch(self) -> None:
        with self._changed:
            while not self._closed:
                key = self._next_turn() if self._running < self._pool.size else None
                if key is None:
                    self._changed.wait(_DROP_AFTER)
                    continue
                job = self._jobs[key] = self._jobs.pop(key)
                items = job.waiting.pop()
                items, rest = items[: job.chunk], items[job.chunk :]
                job.waiting += [rest] if rest else []
                try:
                    future = self._pool.submit(_timed, job.work.run, items)
                except (OSError, RuntimeError) as fault:
                    job.failure = f"No worker process could be started ({fault})."
                    continue
                self._running += 1
                future.add_done_callback(partial(self._collect, key, job, items))

    def _next_turn(self) -> str | None:
        now = time.monotonic()
        self._jobs = {k: job for k, job in self._jobs.items() if now - job.asked < _DROP_AFTER}
        for key, job in self._jobs.items():
            if job.waiting and not job.failure and now - job.asked < _PAUSE_AFTER:
                return key
        return None

    def _collect(self, key: str, job: _Job, items: range, future: Future[Any]) -> None:
        with self._changed:
            self._running -= 1
            self._changed.notify()
            try:
                job.results[items.start], seconds = future.result()
                job.done += len(items)
                fits = int(_CHUNK_SECONDS * len(items) / max(seconds, 1e-6))
                share = -(-job.work.total // self._pool.size)
                job.chunk = max(1, min(fits, 20 * len(items), share))
                if job.done == job.work.total:
                    job.work.finish([job.results[first] for first in sorted(job.results)])
                    if self._jobs.get(key) is job:
                        del self._jobs[key]
            except BrokenProcessPool:
                job.waiting.append(items)
                job.deaths += 1
                if job.deaths > _MOST_DEATHS * self._pool.size:
                    job.failure = "The worker processes keep stopping, perhaps for lack of memory."
            except Exception as fault:
                if not self._closed:
                    _log.exception("A background job failed.")
                job.failure = f"The background work failed ({type(fault).__name__})."
