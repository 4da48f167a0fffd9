"""How the command runs long work: in processes once that pays, and with a progress bar."""

import sys
import time
from collections.abc import Callable, Iterable, Iterator, Sized
from concurrent.futures import Executor, Future, ThreadPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from contextlib import contextmanager
from typing import Any

from addt_core.analysis.question import WORKERS
from addt_core.api.executors import executor_for, scheduler_address
from addt_core.cli.flags import Flags
from addt_core.errors import AddtError
from addt_core.service.workers import process_pool

_WORTH_PROCESSES = 4.0  # seconds of work; starting them takes about one
_BAR_AFTER = 1.0  # seconds


@contextmanager
def command_executor(flags: Flags) -> Iterator[Executor]:
    """For `--workers`, or for the cluster that ADDT_SCHEDULER names."""
    workers = WORKERS.parse(flags.get(WORKERS.name))
    with executor_for(1) if scheduler_address() else LocalExecutor(workers) as executor:
        assert executor is not None
        try:
            yield ShowingProgress(executor)
        except BrokenProcessPool:
            raise AddtError(
                "A worker process stopped, perhaps for lack of memory. Use fewer (--workers)."
            ) from None


class LocalExecutor(Executor):
    """Threads for short work. Long work goes to processes, as much of a fit holds Python's lock."""

    def __init__(self, workers: int) -> None:
        self._workers = workers
        self._threads = ThreadPoolExecutor(workers)
        self._processes: Executor | None = None

    def submit(self, fn: Callable[..., Any], /, *args: Any, **kwargs: Any) -> Future[Any]:
        return (self._processes or self._threads).submit(fn, *args, **kwargs)

    def map(self, fn: Callable[..., Any], *iterables: Iterable[Any], **_: Any) -> Iterator[Any]:
        calls = list(zip(*iterables, strict=False))
        # The first call loads the kernels, so the second tells how long the rest will take.
        here = len(calls) if self._workers == 1 else 0 if self._processes else 2
        seconds = 0.0
        for arguments in calls[:here]:
            start = time.perf_counter()
            result = fn(*arguments)
            seconds = time.perf_counter() - start
            yield result
        if rest := calls[here:]:
            if seconds * len(rest) > _WORTH_PROCESSES:
                self._processes = process_pool(self._workers)
            yield from (self._processes or self._threads).map(fn, *zip(*rest, strict=True))

    def shutdown(self, wait: bool = True, *, cancel_futures: bool = True) -> None:
        for executor in filter(None, (self._threads, self._processes)):
            executor.shutdown(wait, cancel_futures=cancel_futures)


class ShowingProgress(Executor):
    """On a terminal, a `map` that lasts shows a bar on stderr, named by its function's `title`."""

    def __init__(self, executor: Executor) -> None:
        self._executor = executor

    def submit(self, fn: Callable[..., Any], /, *args: Any, **kwargs: Any) -> Future[Any]:
        return self._executor.submit(fn, *args, **kwargs)

    def map(self, fn: Callable[..., Any], *iterables: Iterable[Any], **_: Any) -> Iterator[Any]:
        columns = [list(iterable) for iterable in iterables]
        results = self._executor.map(fn, *columns)
        if not sys.stderr.isatty():
            yield from results
            return
        from tqdm import tqdm

        sizes = [len(chunk) if isinstance(chunk, Sized) else 1 for chunk in columns[0]]
        with tqdm(
            desc=getattr(fn, "title", "Bootstrap"),
            total=sum(sizes),
            delay=_BAR_AFTER,
            leave=False,
            bar_format="{l_bar}{bar}| {n:,} of {total:,}, {remaining} left",
        ) as bar:
            for size, result in zip(sizes, results, strict=True):
                bar.update(size)
                yield result
