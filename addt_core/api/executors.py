"""Where long work runs: the caller's executor, a Dask cluster, or this machine."""

import multiprocessing
import os
import time
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Executor, Future, ThreadPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from contextlib import contextmanager, nullcontext
from functools import partial
from typing import Any

from addt_core.analysis.question import WORKERS
from addt_core.analysis.runner import Runner
from addt_core.api.cluster import cluster_executor
from addt_core.api.processes import process_pool
from addt_core.errors import AddtError, OptionError

_WORTH_PROCESSES = 2.5  # seconds of work; starting them takes about one


def scheduler_address() -> str | None:
    return os.environ.get("ADDT_SCHEDULER", "").strip() or None


@contextmanager
def runner_for(workers: object, given: Executor | None, wanted: bool = True) -> Iterator[Runner]:
    """No executor is started unless there is long work, and so it is `wanted`."""
    count = WORKERS.parse(workers)
    with executor_for(count, given) if wanted else nullcontext() as executor:
        yield Runner(executor)


@contextmanager
def executor_for(workers: int, given: Executor | None = None) -> Iterator[Executor | None]:
    """The `given` executor, which is left running; else the cluster that ADDT_SCHEDULER names;
    else this machine's cores; or None, for one worker."""
    if given is not None:
        if not all(callable(getattr(given, name, None)) for name in ("map", "shutdown")) or (
            hasattr(given, "get_executor") or isinstance(given, type)
        ):
            raise OptionError(
                "The executor must be a concurrent.futures executor, such as "
                "ProcessPoolExecutor(4). For a Dask client, pass client.get_executor()."
            )
        yield given
    elif address := scheduler_address():
        with cluster_executor(address) as executor:
            yield executor
    elif workers == 1:
        yield None
    else:
        with LocalExecutor(workers) as local:
            yield local


class LocalExecutor(Executor):
    """This machine's cores: threads for short work, and processes once starting them pays.

    Threads run together only inside kernels, and much of a fit holds Python's lock.
    """

    def __init__(self, workers: int) -> None:
        self._workers = workers
        self._threads = ThreadPoolExecutor(workers)
        self._processes: Executor | None = None

    def submit(self, fn: Callable[..., Any], /, *args: Any, **kwargs: Any) -> Future[Any]:
        return (self._processes or self._threads).submit(fn, *args, **kwargs)

    def map(self, fn: Callable[..., Any], *iterables: Iterable[Any], **_: Any) -> Iterator[Any]:
        calls = list(zip(*iterables, strict=False))
        if self._workers == 1:
            yield from (fn(*arguments) for arguments in calls)
            return
        # The first calls also load the kernels, so the quickest tells how long the rest will take.
        first = 0 if self._processes else 2 * self._workers
        seconds = []
        for result, took in self._threads.map(partial(_timed, fn), calls[:first]):
            seconds.append(took)
            yield result
        if not (rest := calls[first:]):
            return
        is_long = min(seconds, default=-1) * len(rest) >= _WORTH_PROCESSES
        if is_long and not multiprocessing.current_process().daemon:  # which may have no children
            self._processes = process_pool(self._workers)
        try:
            yield from (self._processes or self._threads).map(fn, *zip(*rest, strict=True))
        except BrokenProcessPool:
            raise AddtError(
                "A worker process stopped, perhaps for lack of memory. Use fewer (--workers)."
            ) from None

    def shutdown(self, wait: bool = True, *, cancel_futures: bool = True) -> None:
        self._threads.shutdown(wait, cancel_futures=cancel_futures)
        if self._processes:
            self._processes.shutdown(wait)


def _timed(function: Callable[..., Any], arguments: tuple[Any, ...]) -> tuple[Any, float]:
    start = time.thread_time()
    return function(*arguments), time.thread_time() - start
