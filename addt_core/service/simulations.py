"""Simulated tests for the dashboard, in growing blocks, so that there is soon something to show."""

from dataclasses import dataclass, replace
from functools import partial
from itertools import pairwise

from addt_core.analysis.planning.basis import Basis
from addt_core.analysis.planning.plans import Plan
from addt_core.analysis.planning.trials import Stage, Trials, first_trials, joined_trials
from addt_core.analysis.planning.truths import Truths
from addt_core.service.engine import Engine
from addt_core.service.jobs import Progress
from addt_core.service.keys import key_of

_BLOCK_ENDS = (80, 200, 400, 700, 1000, 1500)
_EARLY_ENDS = (12, 32)  # of tests that are analysed after every pull


@dataclass(frozen=True)
class Refinement:
    """The `trials` that are finished so far. `progress` is None unless more are running."""

    trials: Trials | None
    complete: bool
    progress: Progress | None = None


def first_estimate(engine: Engine, basis: Basis, plan: Plan, compute: bool) -> Trials | None:
    """One made in this thread; or, unless `compute`, one already made."""
    key = first_trials, key_of(basis.simulation, plan)
    if not compute:
        return engine.fits.find(key)
    return engine.fits.get(key, partial(first_trials, basis, plan))


def refine(engine: Engine, stage: Stage, run: bool) -> Refinement:
    """One plan's tests. Unless `run`, the work is not kept alive, and soon stops."""
    total, done = len(stage.tests), list[Trials]()
    truth = stage.simulation.truth
    ends = _EARLY_ENDS * (isinstance(truth, Truths) and truth.under_way) + _BLOCK_ENDS
    for start, stop in pairwise([0, *(end for end in ends if end < total), total]):
        block = replace(stage, tests=stage.tests[start:stop])
        if (found := engine.result(block)) is None:
            progress = None
            if run:
                running = engine.follow(block, stage)
                progress = replace(running, done=start + running.done, total=total)
            return Refinement(joined_trials(done) if done else None, False, progress)
        done += found
    return Refinement(joined_trials(done), True)
