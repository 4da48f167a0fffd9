"""This machine's cores: threads for short work, and processes once starting them pays.

Threads run together only inside kernels, and much of a fit holds Python's lock. The processes are
loky's, which do not import the caller's script, so it needs no `__main__` guard.
"""

import multiprocessing
import signal
import time
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Executor, Future, ThreadPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from functools import partial
from typing import Any

from addt_core.errors import AddtError

_WORTH_PROCESSES = 4.0  # seconds of work; starting them takes about one
_IDLE = 30  # seconds, after which a process ends even if its parent was killed
ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")


class LocalExecutor(Executor):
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
            self._processes = _process_pool(self._workers)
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


def _process_pool(size: int) -> Executor:
    from loky import ProcessPoolExecutor

    return ProcessPoolExecutor(size, timeout=_IDLE, initializer=_ignore_ctrl_c, env=ONE_THREAD)


def _ignore_ctrl_c() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
