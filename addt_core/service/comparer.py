"""Comparisons for the dashboard: whatever is ready now, with the rest under way.

Fits are made in threads, and shared with the Fit page. Bootstraps and the refits of
cross-validation go to the worker processes.
"""

import time
from collections.abc import Hashable, Sequence
from concurrent.futures import Future, ThreadPoolExecutor, wait
from dataclasses import dataclass, field, replace
from functools import partial
from weakref import WeakSet

from addt_core.analysis.answer import Answer, answer
from addt_core.analysis.bootstrap import Replicates
from addt_core.analysis.checks.scale import check_scale
from addt_core.analysis.comparison import materials
from addt_core.analysis.comparison.comparison import Comparison
from addt_core.analysis.comparison.entries import Entry, attempt, entries_for
from addt_core.analysis.comparison.folds import Refit, folds_of, refit_folds
from addt_core.analysis.comparison.running import filled
from addt_core.analysis.comparison.variations import changes_for, known_fit, variations_of
from addt_core.analysis.fitting import own_options
from addt_core.analysis.inference import infer
from addt_core.analysis.question import BOOTSTRAP, SEED, Question, question_from
from addt_core.data.study import Study
from addt_core.errors import AddtError
from addt_core.models.interface import Fit, Model
from addt_core.models.options import Options
from addt_core.service.engine import Engine
from addt_core.service.jobs import Progress, Work
from addt_core.service.memo import Memo
from addt_core.service.result_cache import key_of

_PATIENCE = 0.15  # seconds that one request waits for fits before it answers without them


@dataclass(frozen=True)
class Standing:
    """A comparison as far as it has come. `key` names its work, for cancelling it.

    `progress` counts refits while any remain. `busy` says that asking again will bring more.
    """

    comparison: Comparison
    key: str
    progress: Progress | None
    busy: bool
    cancelled: bool
    compiling: bool


@dataclass
class _Request:
    count: int
    resting: bool
    stopped: bool
    deadline: float = field(default_factory=lambda: time.monotonic() + _PATIENCE)
    jobs: list[Progress] = field(default_factory=list)
    waiting: bool = False
    compiling: bool = False

    def has(self, futures: Sequence[Future[Fit | AddtError]]) -> bool:
        pending = wait(futures, max(self.deadline - time.monotonic(), 0)).not_done
        self.waiting |= bool(pending)
        return not pending


class Comparer:
    def __init__(self, engine: Engine) -> None:
        self._engine = engine
        self._threads = ThreadPoolExecutor(2, "comparer")
        self._fits: Memo[Future[Fit | AddtError]] = Memo(128)
        self._answers: Memo[Answer | AddtError] = Memo(32)
        self._refits: Memo[list[Refit]] = Memo(32)
        self._followed: WeakSet[Fit] = WeakSet()

    def close(self) -> None:
        self._threads.shutdown(wait=False, cancel_futures=True)

    def follow(
        self,
        study: Study,
        settings: Options,
        names: Sequence[str] = (),
        against: Study | None = None,
        *,
        cancelled: str = "",
        resting: bool = True,
    ) -> Standing:
        """Starts what is missing, unless `cancelled` is the key. While a slider moves (not
        `resting`), no long work is started for a fit that the next move may replace."""
        question, blanks = question_from(settings), entries_for(study, names)
        count, seed = (option.parse(settings.get(option.name)) for option in (BOOTSTRAP, SEED))
        options = [(b.model.name, attempt(own_options, b.model, settings)) for b in blanks]
        key = key_of(study.checksum, against and against.checksum, options, count, seed)
        request = _Request(count, resting, cancelled == key)
        entries = self._entries(request, blanks, study, settings, question, seed)
        comparison = Comparison(study, question, seed, entries)
        if not request.waiting:
            comparison = self._with_variations(request, comparison, settings)
            comparison = self._with_refits(request, comparison)
        if against is not None:
            factor = materials.time_factor(study, against)
            asked = materials.their_question(study, against, question)
            given, their_seed = materials.their_settings(settings), materials.other_seed(seed)
            theirs = self._entries(request, blanks, against, given, asked, their_seed)
            comparison = replace(comparison, against=materials.Against(against, theirs, factor))
        done, total = sum(job.done for job in request.jobs), sum(job.total for job in request.jobs)
        failure = next((job.failure for job in request.jobs if job.failure), "")
        progress = Progress(done, total, failure) if done < total else None
        stopped = request.stopped and progress is not None
        running = progress is not None and not failure and not stopped
        deferred = not resting and not request.stopped
        busy = request.waiting or running or deferred
        return Standing(comparison, key, progress, busy, stopped, request.compiling)

    def _entries(
        self,
        request: _Request,
        blanks: Sequence[Entry],
        study: Study,
        settings: Options,
        question: Question,
        seed: int,
    ) -> tuple[Entry, ...]:
        ready = [blank for blank in blanks if self._engine.compiler.is_ready(blank.model.name)]
        futures = {blank: self._fitting(study, blank.model, settings, True) for blank in ready}
        request.compiling |= len(ready) < len(blanks)
        request.waiting |= request.compiling
        entries = []
        for blank in blanks:
            if blank not in futures or not request.has([futures[blank]]):
                entries.append(blank)
            elif isinstance(fit := futures[blank].result(), AddtError):
                entries.append(filled(blank, fit))
            elif isinstance(refused := attempt(infer, fit, None, question), AddtError):
                entries.append(filled(blank, refused))
            else:
                asked = fit, self._replicates(request, fit, question, seed), question
                found = self._answers.get(asked, partial(attempt, _answer, *asked))
                entries.append(filled(blank, found))
        return tuple(entries)

    def _fitting(
        self, study: Study, model: Model, settings: Options, checked: bool = False
    ) -> Future[Fit | AddtError]:
        def fit() -> Fit:
            made = self._engine.fit(study, model, settings)
            if checked:
                check_scale(made)  # which the answer would otherwise wait for
            return made

        key: Hashable = (study, model.name, repr(attempt(own_options, model, settings)), checked)
        return self._fits.get(key, partial(self._threads.submit, attempt, fit))

    def _may_follow(self, request: _Request, fit: Fit) -> bool:
        if request.resting or request.stopped:
            self._followed.add(fit)
        return fit in self._followed

    def _replicates(
        self, request: _Request, fit: Fit, question: Question, seed: int
    ) -> Replicates | None:
        if not self._may_follow(request, fit):
            request.jobs.append(Progress(0, request.count))
            return None
        bands = self._engine.bands(fit, request.count, seed, interval=question.interval)
        if request.stopped and bands.progress:
            self._engine.jobs.pause(bands.key)
        request.jobs.append(bands.progress or Progress(request.count, request.count))
        moving = not request.resting and not request.stopped
        return None if fit.slow_to_evaluate and moving else bands.replicates

    def _with_variations(
        self, request: _Request, comparison: Comparison, settings: Options
    ) -> Comparison:
        study, question = comparison.study, comparison.question

        def fitter(study: Study, model: Model, changed: Options) -> Fit:
            if isinstance(fit := self._fitting(study, model, changed).result(), AddtError):
                raise fit
            return fit

        futures = [
            self._fitting(study, entry.model, {**settings, choice: value})
            for entry in comparison.entries
            for choice, value, _ in changes_for(study, entry, settings)
            if known_fit(entry, choice, value) is None
        ]
        if not request.has(futures):
            return comparison
        each = (variations_of(study, e, settings, question, fitter) for e in comparison.entries)
        return replace(comparison, variations=tuple(v for varied in each for v in varied))

    def _with_refits(self, request: _Request, comparison: Comparison) -> Comparison:
        """All or none, since the models are scored on the rows that they all predict."""
        found = {e.model.name: self._refitted(request, e.fit) for e in comparison.answered}
        done = {name: refits for name, refits in found.items() if refits}
        return replace(comparison, refits=done) if len(done) == len(found) else comparison

    def _refitted(self, request: _Request, fit: Fit) -> list[Refit] | None:
        key = key_of("refits", fit.study.checksum, fit.model, fit.options)
        if key in self._refits and (refits := self._refits.get(key, list)):
            request.jobs.append(Progress(len(refits), len(refits)))
            return refits
        total = len(folds_of(fit.study))
        if request.stopped or not self._may_follow(request, fit):
            self._engine.jobs.pause(key)
            request.jobs.append(Progress(0, total))
            return None
        work = Work(partial(refit_folds, fit), total, partial(self._keep, key))
        progress = self._engine.jobs.follow(key, work)
        request.jobs.append(replace(progress, done=min(progress.done, total - 1)))
        return None

    def _keep(self, key: str, chunks: list[list[Refit]]) -> None:
        self._refits.forget(key)
        self._refits.get(key, lambda: [refit for chunk in chunks for refit in chunk])


def _answer(fit: Fit, replicates: Replicates | None, question: Question) -> Answer:
    return answer(infer(fit, replicates, question))
