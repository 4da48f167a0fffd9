"""How the command runs long work: on its workers, with its step or a progress bar."""

import sys
from collections.abc import Callable, Iterable, Iterator, Sized
from concurrent.futures import Executor, Future
from contextlib import contextmanager
from typing import Any

from addt_core.analysis.question import WORKERS
from addt_core.api.executors import LocalExecutor, executor_for
from addt_core.cli.flags import Flags
from addt_core.cli.waiting import saying_steps
from addt_core.progress import interrupt, resume

_BAR_AFTER = 1.0  # seconds


@contextmanager
def command_executor(flags: Flags) -> Iterator[Executor]:
    """For `--workers`, or for the cluster that ADDT_SCHEDULER names."""
    workers = WORKERS.parse(flags.get(WORKERS.name))
    with saying_steps("starting"), executor_for(workers) as executor:
        yield ShowingProgress(executor or LocalExecutor(1))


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
        interrupt("")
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
        resume()
