"""The dashboard's work: remembered, cached on disk, and done in the background.

Fits are made in the server's threads. Tasks, such as bootstraps, go to the worker processes.
"""

import contextlib
import time
from collections.abc import Callable
from concurrent.futures import wait
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, cast

from addt_core.analysis.bootstrap import Bootstrap
from addt_core.analysis.fitting import options_of
from addt_core.analysis.intervals import CALIBRATED
from addt_core.analysis.planning.trials import Stage
from addt_core.analysis.request import Request
from addt_core.analysis.runner import Runner, UnfinishedError, Value
from addt_core.analysis.tasks import Task
from addt_core.data.study import Study
from addt_core.models.interface import Fit
from addt_core.models.registry import MODELS, model_named
from addt_core.service.compiling import BackgroundCompiler
from addt_core.service.fitting_threads import Fitting, FittingThreads, Stopped
from addt_core.service.jobs import Assignment, Jobs, Progress, follower
from addt_core.service.keys import key_of
from addt_core.service.memo import Memo
from addt_core.service.result_cache import ResultCache
from addt_core.service.settings import Settings
from addt_core.service.workers import ClusterPool, WorkerPool

# Seconds that a page waits for a fit before it shows progress: one of several models, and of one.
_BRIEFLY, _PATIENCE = 0.15, 2.0


class Engine:
    """What all the pages share. Nothing here waits for a background job."""

    def __init__(self, settings: Settings) -> None:
        address = settings.scheduler
        pool = ClusterPool(address) if address else WorkerPool(settings.workers)
        self.jobs = Jobs(pool, settings.quotas)
        self.compiler = BackgroundCompiler()
        self.threads = FittingThreads()
        # These two are keyed by the study or fit itself, since a fit shows its study's labels.
        self.fits: Memo[Any] = Memo(256)
        self.recent: Memo[Any] = Memo(256)
        self._results: Memo[Any] = Memo(256, most_bytes=2**27)
        self._cache = ResultCache(settings.cache_folder, settings.cache_bytes)

    def close(self) -> None:
        self.threads.close()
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
    `busy` says that asking again will bring more. `fitting` is a fit that is still under way, and
    `fit_cancelled` says that one was stopped.
    """

    key: str
    progress: Progress | None
    title: str
    busy: bool
    cancelled: bool
    compiling: bool
    fitting: Fitting | None
    fit_cancelled: bool


class PageRunner(Runner):
    """The runner of one reply to a page. It raises UnfinishedError for what is not ready.

    While a slider moves (not `resting`) it starts no task, since the next move may replace it.
    It waits two seconds for a fit; unless `patient` hardly at all, so that one slow model holds up
    no other. A patient one with no `key` could not be cancelled, and waits as long as it takes.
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
        self._patient, self._began = patient, time.monotonic()
        self._fitting: Fitting | None = None
        self._tasks: list[Progress] = []
        self._title = ""
        self._waiting = self._compiling = self._fit_cancelled = False

    @property
    def status(self) -> Status:
        done, total = sum(t.done for t in self._tasks), sum(t.total for t in self._tasks)
        failure = next((task.failure for task in self._tasks if task.failure), "")
        progress = Progress(done, total, failure) if done < total else None
        cancelled = self._cancelled and progress is not None
        running = progress is not None and not failure and not cancelled
        busy = running or self._waiting or self._compiling or self._fitting is not None
        fits = self._compiling, self._fitting, self._fit_cancelled
        return Status(self._key, progress, self._title, busy, cancelled, *fits)

    def fit(self, study: Study, request: Request) -> Fit:
        if not self._engine.compiler.is_ready(request.model_name):
            self._compiling = True
            raise UnfinishedError
        return super().fit(study, request)

    def once(self, make: Callable[..., Value], *arguments: object) -> Value:
        deadline = self._began + (_PATIENCE if self._patient or self._cancelled else _BRIEFLY)
        return self._made(self._engine.fits, make, arguments, deadline)

    def kept(self, make: Callable[..., Value], *arguments: object) -> Value:
        return self._engine.fits.get((make, *arguments), partial(make, *arguments))

    def quickly(self, make: Callable[..., Value], *arguments: object) -> Value:
        return self._made(self._engine.recent, make, arguments, time.monotonic() + _PATIENCE)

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

    def _made(
        self,
        memo: Memo[Any],
        make: Callable[..., Value],
        arguments: tuple[object, ...],
        deadline: float,
    ) -> Value:
        """Work that has had its two seconds already is not waited for again."""
        key, threads = (make, *arguments), self._engine.threads
        made = partial(memo.get, key, partial(make, *arguments))
        while key in memo or (self._patient and not self._key):
            with contextlib.suppress(Stopped):  # it was another page's, which no longer wants it
                return cast(Value, made())
        if not (self._cancelled and threads.leave(key, follower())):
            in_turn = not self._patient and memo is self._engine.fits
            fitting = threads.follow(key, made, follower(), in_turn)
            left = min(deadline, fitting.started + _PATIENCE) - time.monotonic()
            if wait([fitting.outcome], max(left, 0)).done and not fitting.stopped:
                return cast(Value, fitting.outcome.result())
            if not self._cancelled:
                self._fitting = self._fitting or fitting
                raise UnfinishedError
            threads.leave(key, follower())
        self._fit_cancelled = True
        raise UnfinishedError


def work_key(request: Request, *studies: Study | None) -> str:
    """Names a request's long work. Only a change that needs other replicates changes it."""
    models = [model_named(request.model)] if request.model else MODELS.values()
    fitted = {option.name for model in models for option in options_of(model)}
    options = [pair for pair in request.settings if pair[0] in fitted]
    effort = request.bootstrap, request.seed, request.question.interval == CALIBRATED
    return key_of(studies, request.leaving_out, request.model, options, effort)
