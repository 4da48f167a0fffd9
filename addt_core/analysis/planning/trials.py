"""Simulated tests of one or more plans, as work that can be split anywhere and run anywhere."""

import time
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from addt_core.analysis.intervals import fewest_replicates
from addt_core.analysis.planning.basis import Basis
from addt_core.analysis.planning.one_test import REACHED, TRUE_MEASURES, Tests
from addt_core.analysis.planning.plans import Plan
from addt_core.analysis.planning.truths import Truths
from addt_core.analysis.simulation import (
    Analysis,
    Outcomes,
    Simulation,
    is_life,
    joined_outcomes,
    outcomes_of,
    run_tests,
)
from addt_core.arrays import Floats, Ints
from addt_core.errors import AddtError

_FIRST_TESTS, _FIRST_SECONDS = 60, 0.4
_FEWEST_FIRST, _LONGEST_FIRST = 8, 5.0  # on a slow or busy machine
_FEWEST_WITH_INTERVALS = 6
_AT_ONCE = 100  # tests whose results are held loose, at a kilobyte each, before they are packed


@dataclass(frozen=True, eq=False)
class Trials:
    """`reached` counts, for each oven, the tests in which it reached the threshold. `notes` are
    those of `one_test`, with a row for every test. `beside` are the stage's other tests."""

    outcomes: Outcomes
    reached: Ints
    notes: Mapping[str, Floats] = field(default_factory=dict)
    beside: "Trials | None" = None


Piece = list[tuple[int, Trials]]  # by the plan's place in its stage


@dataclass(frozen=True, eq=False)
class Stage:
    """A task: the `tests` with these numbers, of each plan. None is the simulation's own design.

    Its items are the first plan's tests, then the second's, and so on. With a `threshold`, the
    ovens that reach it are counted. Each item also runs that test of the simulation `beside`.
    """

    title: str = field(compare=False)
    simulation: Simulation
    plans: tuple[Plan | None, ...]
    tests: range
    threshold: float | None = None
    beside: Simulation | None = None
    every_look: bool = False

    chunk = 10

    @property
    def total(self) -> int:
        return len(self.plans) * len(self.tests)

    def __call__(self, items: range) -> Piece:
        piece, each = [], len(self.tests)
        for place, plan in enumerate(self.plans):
            start, stop = (max(end - place * each, 0) for end in (items.start, items.stop))
            if tests := self.tests[start:stop]:
                piece.append((place, self._trials(plan, tests)))
        return piece

    def gathered(self, pieces: Iterable[Piece]) -> list[Trials]:
        """The results of all its items, in order, as the trials of each plan."""
        parts: list[list[Trials]] = [[] for _ in self.plans]
        for place, trials in (pair for piece in pieces for pair in piece):
            parts[place].append(trials)
        return [joined_trials(each) for each in parts]

    def _trials(self, plan: Plan | None, indices: range) -> Trials:
        if plan is None:
            return Trials(run_tests(self.simulation, indices), np.zeros(0, dtype=np.int64))

        def trials(simulation: Simulation) -> Trials:
            assert isinstance(simulation.truth, Truths)
            course = simulation.truth.course(plan, simulation.design)
            tests = Tests(simulation, plan, course, self.threshold, self.every_look)
            starts = range(0, len(indices), _AT_ONCE)
            return joined_trials([_run(tests, indices[at : at + _AT_ONCE]) for at in starts])

        return replace(trials(self.simulation), beside=trials(self.beside) if self.beside else None)


def joined_trials(parts: list[Trials]) -> Trials:
    first = parts[0]
    return Trials(
        joined_outcomes(part.outcomes for part in parts),
        np.sum([part.reached for part in parts], axis=0),
        {name: np.concatenate([part.notes[name] for part in parts]) for name in first.notes},
        first.beside and joined_trials([part.beside for part in parts if part.beside]),
    )


def stage_for(basis: Basis, plan: Plan, name: str, tests: range) -> Stage:
    title, threshold = f"Simulating plan {name}", basis.inference.threshold_value
    return Stage(title, basis.simulation, (plan,), tests, threshold, basis.beside, every_look=True)


def first_trials(basis: Basis, plan: Plan) -> Trials:
    """As many tests as fit in a moment, with the model's form known. They are analysed only at
    their end, and have intervals only for a requirement, from the fewest replicates."""
    simulation, question = basis.simulation, basis.inference.question
    replicates = min(simulation.request.bootstrap, fewest_replicates(question.level))
    if question.require is None:
        replicates = 0
    elif replicates:
        simulation = basis.uncertain
    quick = simulation.but(**basis.form, bootstrap=replicates)
    stage = Stage("", quick, (plan,), range(_FIRST_TESTS), basis.inference.threshold_value)
    pieces = [stage(range(2))]  # these may have to load the kernels, which says nothing of the rest
    start, fewest = time.perf_counter(), _FEWEST_WITH_INTERVALS if replicates else _FEWEST_FIRST
    for first in range(2, _FIRST_TESTS, 2):
        pieces.append(stage(range(first, first + 2)))
        allowed = _FIRST_SECONDS if first + 2 >= fewest else _LONGEST_FIRST
        if time.perf_counter() - start > allowed:
            break
    return stage.gathered(pieces)[0]


def _run(tests: Tests, indices: range) -> Trials:
    rows, answered = [], []

    def analyses() -> Iterator[Analysis | AddtError]:
        for index in indices:
            analysis, noted = tests.run(index)
            rows.append(noted)
            answered.append(isinstance(analysis, Analysis))
            yield analysis

    outcomes = outcomes_of(tests.simulation, analyses())
    notes = {name: np.array([row[name] for row in rows]) for name in rows[0]}
    if (own := notes.pop(TRUE_MEASURES, None)) is not None:
        outcomes = _about_one_truth(outcomes, own[answered])
    return Trials(outcomes, (notes.pop(REACHED) == 1).sum(axis=0), notes)


def _about_one_truth(outcomes: Outcomes, own: Floats) -> Outcomes:
    """Each test's errors from its `own` truth, as errors from the common one. A test whose truth
    has no life is like one that found none."""
    truth = np.array(list(outcomes.truth.values()))
    lives = np.array([is_life(key) for key in outcomes.truth])
    known = np.isfinite(own) & ((own > 0) | ~lives)
    own = np.where(known, own, np.nan)
    with np.errstate(over="ignore", invalid="ignore", divide="ignore"):
        factor, offset = np.where(lives, truth / own, 1.0), np.where(lives, 0.0, truth - own)
        return replace(
            outcomes,
            estimates=outcomes.estimates * factor + offset,
            bounds={
                method: bounds * factor[:, :, None] + offset[:, :, None]
                for method, bounds in outcomes.bounds.items()
            },
        )
