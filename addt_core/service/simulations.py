"""Simulated tests for the dashboard: remembered, cached, and run in the background."""

import json
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import pairwise
from typing import Any

import numpy as np

from addt_core.analysis.planning.basis import Basis
from addt_core.analysis.planning.plans import Plan
from addt_core.analysis.planning.trials import Piece, Stage, Trials, first_trials, joined_trials
from addt_core.analysis.planning.values import StatedFit
from addt_core.analysis.simulation import FittedTruth, Outcomes, Simulation
from addt_core.service.jobs import Jobs, Progress, Work
from addt_core.service.memo import Memo
from addt_core.service.result_cache import ResultCache, key_of

_BLOCK_ENDS = (80, 200, 400, 700, 1000, 1500)


class UnfinishedError(Exception):
    """Raised through a computation whose next stage is still running."""

    def __init__(self, title: str, progress: Progress) -> None:
        super().__init__(title)
        self.title, self.progress = title, progress


@dataclass(frozen=True)
class Refinement:
    """The `trials` that are finished so far. `progress` is None unless more are running."""

    trials: Trials | None
    complete: bool
    progress: Progress | None = None


def simulation_key(simulation: Simulation, *more: object) -> str:
    assert isinstance(simulation.truth, FittedTruth)
    fit = simulation.truth.fit
    truth = fit.study.checksum, fit.options, isinstance(fit, StatedFit) and fit.stated
    analysis = simulation.model, simulation.options, simulation.question, simulation.methods
    return key_of("trials", truth, analysis, simulation.replicates, simulation.seed, *more)


class Simulations:
    """Nothing here waits for a background job."""

    def __init__(self, jobs: Jobs, cache: ResultCache) -> None:
        self._jobs, self._cache = jobs, cache
        self._finished: Memo[list[Trials]] = Memo(128)
        self._first: Memo[Trials] = Memo(64)

    def first(self, basis: Basis, plan: Plan, compute: bool) -> Trials | None:
        """A first estimate, made in this thread; or, unless `compute`, one already made."""
        key = simulation_key(basis.simulation, plan)
        if not compute and key not in self._first:
            return None
        return self._first.get(key, partial(first_trials, basis, plan))

    def refine(self, stage: Stage, run: bool) -> Refinement:
        """One plan's tests, in growing blocks, so that there is soon something to show. Unless
        `run`, the work is not kept alive, and soon stops."""
        total, done = len(stage.tests), list[Trials]()
        for start, stop in pairwise([0, *(end for end in _BLOCK_ENDS if end < total), total]):
            block = replace(stage, tests=stage.tests[start:stop])
            if (found := self._load(block)) is None:
                progress = None
                if run:
                    running = self._refused(stage) or self._follow(block)
                    progress = replace(running, done=start + running.done, total=total)
                return Refinement(joined_trials(done) if done else None, False, progress)
            done += found
        return Refinement(joined_trials(done), True)

    def run(self, stage: Stage) -> list[Trials]:
        """A `Runner` that raises UnfinishedError until the stage is done."""
        if (found := self._load(stage)) is None:
            raise UnfinishedError(stage.title, self._refused(stage) or self._follow(stage))
        return found

    def _refused(self, stage: Stage) -> Progress | None:
        refusal = self._jobs.quotas.refusal(stage.simulation.replicates, len(stage.tests))
        return Progress(0, stage.total, refusal) if refusal else None

    def _follow(self, stage: Stage) -> Progress:
        return self._jobs.follow(_key(stage), Work(stage, stage.total, partial(self._keep, stage)))

    def _load(self, stage: Stage) -> list[Trials] | None:
        key = _key(stage)

        def stored() -> list[Trials]:
            if (content := self._cache.get(key)) is None:
                raise KeyError(key)
            return _unpack(content)

        try:
            known = key in self._finished or self._cache.get(key)
            return self._finished.get(key, stored) if known else None
        except KeyError:  # evicted a moment ago
            return None

    def _keep(self, stage: Stage, pieces: list[Piece]) -> None:
        key = _key(stage)
        self._cache.put(key, _pack(self._finished.get(key, partial(stage.gathered, pieces))))


def _key(stage: Stage) -> str:
    return simulation_key(stage.simulation, stage.plans, stage.tests, stage.threshold)


def _pack(trials: Sequence[Trials]) -> bytes:
    def plain(array: np.ndarray) -> dict[str, Any]:
        return {"dtype": array.dtype.name, "shape": array.shape, "array": array.ravel().tolist()}

    return json.dumps([(vars(t.outcomes), t.reached) for t in trials], default=plain).encode()


def _unpack(content: bytes) -> list[Trials]:
    def restored(found: dict[str, Any]) -> Any:
        if found.keys() != {"dtype", "shape", "array"}:
            return found
        return np.array(found["array"], found["dtype"]).reshape(found["shape"])

    pairs = json.loads(content, object_hook=restored)
    return [Trials(Outcomes(**outcomes), reached) for outcomes, reached in pairs]
