"""Simulated tests of one or more plans, as work that can be split anywhere and run anywhere."""

import time
from collections.abc import Iterable
from dataclasses import dataclass, field, replace

import numpy as np

from addt_core.analysis.planning.basis import Basis
from addt_core.analysis.planning.plans import Plan, design_for
from addt_core.analysis.simulation import (
    Outcomes,
    Simulation,
    joined_outcomes,
    run_tests,
    simulated_study,
)
from addt_core.arrays import Ints
from addt_core.data.study import Study
from addt_core.errors import AddtError

_FIRST_TESTS, _FIRST_SECONDS = 60, 0.4
_FEWEST_FIRST, _LONGEST_FIRST = 8, 5.0  # on a slow or busy machine


@dataclass(frozen=True, eq=False)
class Trials:
    """`reached` counts, for each oven, the tests in which it reached the threshold."""

    outcomes: Outcomes
    reached: Ints


Piece = list[tuple[int, Trials]]  # by the plan's place in its stage


@dataclass(frozen=True, eq=False)
class Stage:
    """A task: the `tests` with these numbers, of each plan. None is the simulation's own design.

    Its items are the first plan's tests, then the second's, and so on. With a `threshold`, the
    ovens that reach it are counted.
    """

    title: str = field(compare=False)
    simulation: Simulation
    plans: tuple[Plan | None, ...]
    tests: range
    threshold: float | None = None

    chunk = 10

    @property
    def total(self) -> int:
        return len(self.plans) * len(self.tests)

    def __call__(self, items: range) -> Piece:
        each = len(self.tests)
        return [
            (
                n,
                self._trials(
                    plan, self.tests[max(items.start - n * each, 0) : items.stop - n * each]
                ),
            )
            for n, plan in enumerate(self.plans)
            if items.start < (n + 1) * each and items.stop > n * each
        ]

    def gathered(self, pieces: Iterable[Piece]) -> list[Trials]:
        """The results of all its items, in order, as the trials of each plan."""
        parts: list[list[Trials]] = [[] for _ in self.plans]
        for place, trials in (pair for piece in pieces for pair in piece):
            parts[place].append(trials)
        return [joined_trials(each) for each in parts]

    def _trials(self, plan: Plan | None, tests: range) -> Trials:
        simulation = self.simulation
        if plan is not None:
            simulation = replace(simulation, design=design_for(plan, simulation.design))
        reached = np.zeros(len(plan.ovens) if plan else 0, dtype=np.int64)
        if plan and self.threshold is not None:
            for index in tests:
                try:
                    reached += _reached(simulated_study(simulation, index), plan, self.threshold)
                except AddtError:  # run_tests counts it as refused
                    continue
        return Trials(run_tests(simulation, tests), reached)


def joined_trials(parts: list[Trials]) -> Trials:
    outcomes = joined_outcomes(part.outcomes for part in parts)
    return Trials(outcomes, np.sum([part.reached for part in parts], axis=0))


def stage_for(basis: Basis, plan: Plan, name: str, tests: range) -> Stage:
    title = f"Simulating plan {name}"
    return Stage(title, basis.simulation, (plan,), tests, basis.inference.threshold_value)


def with_form_known(basis: Basis) -> Simulation:
    """Far quicker, and too precise: no test has to choose its own path, knots or bandwidth."""
    return basis.simulation.but(**basis.form)


def first_trials(basis: Basis, plan: Plan) -> Trials:
    """As many tests as fit in a moment: estimates only, with the model's form known."""
    simulation = with_form_known(basis).but(bootstrap=0)
    stage = Stage("", simulation, (plan,), range(_FIRST_TESTS), basis.inference.threshold_value)
    pieces = [stage(range(2))]  # these may have to load the kernels, which says nothing of the rest
    start = time.perf_counter()
    for first in range(2, _FIRST_TESTS, 2):
        pieces.append(stage(range(first, first + 2)))
        allowed = _FIRST_SECONDS if first + 2 >= _FEWEST_FIRST else _LONGEST_FIRST
        if time.perf_counter() - start > allowed:
            break
    return stage.gathered(pieces)[0]


def _reached(study: Study, plan: Plan, threshold: float) -> list[bool]:
    """Whether some batch's mean is past the threshold; or, with repeated measures, some reading
    of at least half of the oven's units."""
    past = study.direction * (study.response - threshold)
    found = []
    levels = {history.key: level for level, history in enumerate(study.level_histories)}
    for oven in plan.ovens:
        rows = (study.level == levels.get(oven.history.key, -1)) & (study.time > 0)
        if study.kind == "destructive":
            batches = np.unique(study.batch[rows], return_inverse=True)[1]
            found.append(bool((np.bincount(batches, past[rows]) >= 0).any()))
        else:
            failed, units = np.unique(study.unit[rows & (past >= 0)]), np.unique(study.unit[rows])
            found.append(2 * len(failed) >= len(units) > 0)
    return found
