"""The dashboard's work: remembered, cached on disk, and done in the background.

Fits are made in the server. Tasks, such as bootstraps, go to the worker processes.
"""

import time
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor, wait
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from addt_core.analysis.bootstrap import Bootstrap
from addt_core.analysis.comparison.entries import attempt
from addt_core.analysis.fitting import options_of
from addt_core.analysis.intervals import CALIBRATED
from addt_core.analysis.planning.trials import Stage
from addt_core.analysis.request import Request
from addt_core.analysis.runner import Runner, UnfinishedError, Value
from addt_core.analysis.tasks import Task
from addt_core.data.study import Study
from addt_core.errors import AddtError
from addt_core.models.interface import Fit
from addt_core.models.registry import MODELS
from addt_core.service.compiling import BackgroundCompiler
from addt_core.service.jobs import Assignment, Jobs, Progress
from addt_core.service.keys import key_of
from addt_core.service.memo import Memo
from addt_core.service.result_cache import ResultCache
from addt_core.service.settings import Settings
from addt_core.service.workers import ClusterPool, WorkerPool

_PATIENCE = 0.15  # seconds that a page of several models waits for fits before it shows the rest


class Engine:
    """What all the pages share. Nothing here waits for a background job."""

    def __init__(self, settings: Settings) -> None:
        address = settings.scheduler
        pool = ClusterPool(address) if address else WorkerPool(settings.workers)
        self.jobs = Jobs(pool, settings.quotas)
        self.compiler = BackgroundCompiler()
        self.threads = ThreadPoolExecutor(2, "fits")
        # These two are keyed by the study or fit itself, since a fit shows its study's labels.
        self.fits: Memo[Any] = Memo(256)
        self.recent: Memo[Any] = Memo(64)
        self._results: Memo[Any] = Memo(256, most_bytes=2**27)
        self._cache = ResultCache(settings.cache_folder, settings.cache_bytes)

    def close(self) -> None:
        self.threads.shutdown(wait=False, cancel_futures=True)
        self.compiler.close()
        self.jobs.close()

    def result(self, task: Task[Value]) -> Value | None:
        """What the task gave, if it has been done."""
        key = key_of(task)
        if (known := self._results.find(key)) is not None:
            return known
        stored = self._cache.load(key, task)
        return None if stored is None else self._results.get(key, lambda: stored)

    def follow(self, task: Task[Any], whole: Task[Any] | None = None) -> Progress:
        """Start the task or keep it alive, unless the `whole` that it is part of is too large."""
        if refusal := self.refusal(whole or task):
            return Progress(0, task.total, refusal)
        key = key_of(task)

        def keep(pieces: list[Any]) -> None:
            self._cache.save(key, task, self._results.get(key, partial(task.gathered, pieces)))

        return self.jobs.follow(key, Assignment(task, task.total, keep))

    def refusal(self, task: Task[Any]) -> str:
        if isinstance(task, Stage):
            return self.jobs.quotas.refusal(task.simulation.request.bootstrap, len(task.tests))
        return self.jobs.quotas.refusal(task.total) if isinstance(task, Bootstrap) else ""


@dataclass(frozen=True)
class Status:
    """How far a page's work has come. `key` names that work, for cancelling it.

    `progress` counts the items of all its tasks while any remain, and `title` is the last one's.
    `busy` says that asking again will bring more.
    """

    key: str
    progress: Progress | None
    title: str
    busy: bool
    cancelled: bool
    compiling: bool


class PageRunner(Runner):
    """The runner of one reply to a page. It raises UnfinishedError for what is not ready.

    While a slider moves (not `resting`) it starts no task, since the next move may replace it.
    Unless `patient`, it fits in other threads, so that one slow model holds up no other.
    """

    def __init__(
        self,
        engine: Engine,
        key: str = "",
        *,
        cancelled: bool = False,
        resting: bool = True,
        patient: bool = True,
    ) -> None:
        self._engine, self._key, self._cancelled, self._resting = engine, key, cancelled, resting
        self._deadline = None if patient else time.monotonic() + _PATIENCE
        self._tasks: list[Progress] = []
        self._title = ""
        self._waiting = self._compiling = False

    @property
    def status(self) -> Status:
        done, total = sum(t.done for t in self._tasks), sum(t.total for t in self._tasks)
        failure = next((task.failure for task in self._tasks if task.failure), "")
        progress = Progress(done, total, failure) if done < total else None
        cancelled = self._cancelled and progress is not None
        running = progress is not None and not failure and not cancelled
        busy = running or self._waiting or self._compiling
        return Status(self._key, progress, self._title, busy, cancelled, self._compiling)

    def fit(self, study: Study, request: Request) -> Fit:
        if not self._engine.compiler.is_ready(request.model_name):
            self._compiling = True
            raise UnfinishedError
        return super().fit(study, request)

    def once(self, make: Callable[..., Value], *arguments: object) -> Value:
        key, fits = (make, *arguments), self._engine.fits
        made = partial(fits.get, key, partial(make, *arguments))
        if self._deadline is None or key in fits:
            return made()
        start = partial(self._engine.threads.submit, attempt, made)
        future: Future[Any] = self._engine.recent.get((Future, key), start)
        if wait([future], max(self._deadline - time.monotonic(), 0)).not_done:
            self._waiting = True
            raise UnfinishedError
        if isinstance(outcome := future.result(), AddtError):
            raise outcome.with_traceback(None)
        return outcome

    def kept(self, make: Callable[..., Value], *arguments: object) -> Value:
        return self._engine.fits.get((make, *arguments), partial(make, *arguments))

    def quickly(self, make: Callable[..., Value], *arguments: object) -> Value:
        return self._engine.recent.get((make, *arguments), partial(make, *arguments))

    def run(self, task: Task[Value]) -> Value:
        engine, total = self._engine, task.total
        if not engine.refusal(task) and (result := engine.result(task)) is not None:
            self._tasks.append(Progress(total, total))
            if self._resting or not (isinstance(task, Bootstrap) and task.fit.slow_to_evaluate):
                return result
            self._waiting = True  # the estimate follows the slider, and the bands come after
            raise UnfinishedError
        progress = Progress(0, total)
        if self._cancelled:
            engine.jobs.pause(key_of(task))
        elif self._resting or key_of(task) in engine.jobs:
            progress = engine.follow(task)
        self._title = task.title
        self._tasks.append(replace(progress, done=min(progress.done, total - 1)))
        raise UnfinishedError


def work_key(request: Request, *studies: Study | None) -> str:
    """Names a request's long work. Only a change that needs other replicates changes it."""
    models = [MODELS[request.model]] if request.model else MODELS.values()
    fitted = {option.name for model in models for option in options_of(model)}
    options = [pair for pair in request.settings if pair[0] in fitted]
    effort = request.bootstrap, request.seed, request.question.interval == CALIBRATED
    return key_of(studies, request.model, options, effort)
