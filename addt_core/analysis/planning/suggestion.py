"""Looking for a better allocation, and confirming it.

Candidates are screened by the width of a few tests' intervals, and the best few are compared by
their errors. Both steps take the model's form as known, which is far quicker. The winner of a
search looks better than it is, so the gain is measured afresh, on tests that had no part in
choosing it and are analysed in full.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise
from typing import Literal

import numpy as np

from addt_core.analysis.planning.basis import Basis
from addt_core.analysis.planning.candidates import candidates
from addt_core.analysis.planning.outlook import Outlook, outlook_of
from addt_core.analysis.planning.plans import Plan
from addt_core.analysis.planning.trials import Stage, Trials, joined_trials, with_form_known
from addt_core.analysis.runner import Runner
from addt_core.analysis.simulation import MEAN_PATH, Outcomes
from addt_core.analysis.simulation_summary import Simulated

SUGGESTED = "Suggested"

_SCREENING_TESTS, _SCREENING_REPLICATES, _FINALISTS = 6, 39, 4
_FEWEST_EARLY = 100  # tests, below which a Monte Carlo error is itself too rough to stop on
_NO_ANSWER = math.log(100)  # scores a test that gave no life as out by a factor of 100
_UNKNOWN = Simulated(math.nan, math.nan)
# In Monte Carlo errors. Stopping early takes more, so that looking often claims few more false
# gains than looking once: the rule of Haybittle and Peto.
_CLEAR, _CLEAR_EARLY = 2.0, 3.0

Verdict = Literal["more-precise", "answers-more-often", "no-gain", "no-candidates"]


@dataclass(frozen=True, eq=False)
class Suggestion:
    """`before` and `after` are the plan and the best candidate, on the fresh tests. `ratio` is the
    size of the error in log life after, over that before."""

    verdict: Verdict
    tried: int = 0
    before: Outlook | None = None
    after: Outlook | None = None
    ratio: Simulated = _UNKNOWN

    @property
    def plan(self) -> Plan | None:
        """The candidate, if it was confirmed to be better."""
        return self.after.plan if self.after and self.verdict != "no-gain" else None


def suggest(basis: Basis, plan: Plan, name: str, tests: int, runner: Runner) -> Suggestion:
    """The plan's own outlook used the tests numbered below `tests`; each step has later ones."""
    others = candidates(basis, plan)
    if not others:
        return Suggestion("no-candidates")
    quick = with_form_known(basis).but(
        level=0.8, interval="percentile", require=None, bootstrap=_SCREENING_REPLICATES
    )
    first = range(tests, tests + _SCREENING_TESTS)
    screened = runner.run(Stage("Step 1 of 3, screening allocations", quick, tuple(others), first))
    ranks = np.argsort([_width_score(trials.outcomes) for trials in screened], kind="stable")
    finalists = _finalists([others[rank] for rank in ranks])

    second = range(first.stop, first.stop + tests // 2)
    plain = with_form_known(basis).but(bootstrap=0)
    compared = runner.run(Stage("Step 2 of 3, comparing the best few", plain, finalists, second))
    best = finalists[int(np.argmin([_error_score(trials.outcomes) for trials in compared]))]

    for before, after in _fresh_looks(
        basis, {name: plan, SUGGESTED: best}, second.stop, tests, runner
    ):
        early = judged(before, after, len(others), _CLEAR_EARLY)
        hopeless = early.ratio.value >= 1 and after.no_life.value >= before.no_life.value
        if early.plan or hopeless:
            return early
    return judged(before, after, len(others))


def _fresh_looks(
    basis: Basis, plans: dict[str, Plan], start: int, tests: int, runner: Runner
) -> Iterator[list[Outlook]]:
    """The plans' outlooks after a half, one and two times so many tests."""
    plain, blocks = basis.simulation.but(bootstrap=0), list[list[Trials]]()
    for done, end in pairwise(
        (0, *(end for end in (tests // 2, tests) if end >= _FEWEST_EARLY), 2 * tests)
    ):
        title = f"Step 3 of 3, confirming on {'more ' * bool(done)}fresh tests"
        blocks.append(
            runner.run(
                Stage(
                    title,
                    plain,
                    tuple(plans.values()),
                    range(start + done, start + end),
                    basis.inference.threshold_value,
                )
            )
        )
        yield [
            outlook_of(name, plan, joined_trials(list(own)), basis.inference.level, required=False)
            for (name, plan), own in zip(plans.items(), zip(*blocks, strict=True), strict=True)
        ]


def judged(before: Outlook, after: Outlook, tried: int, clear: float = _CLEAR) -> Suggestion:
    """A gain in precision, or in the share of tests that give a life, with no loss in the other."""
    old, new = before.life.within, after.life.within
    ratio = _UNKNOWN
    if old.value > 0 and new.value > 0:
        value = new.value / old.value
        ratio = Simulated(value, value * math.hypot(old.error / old.value, new.error / new.value))
    lost = after.no_life.value - before.no_life.value
    doubt = math.hypot(before.no_life.error, after.no_life.error)
    verdict: Verdict = "no-gain"
    if ratio.value + clear * ratio.error < 1 and lost <= _CLEAR * doubt:
        verdict = "more-precise"
    elif -lost > clear * doubt and not ratio.value - _CLEAR * ratio.error > 1:
        verdict = "answers-more-often"
    return Suggestion(verdict, tried, before, after, ratio)


def _finalists(ranked: list[Plan]) -> tuple[Plan, ...]:
    """The best for each set of ovens, since intervals can flatter an oven that is too mild."""
    best = {tuple(o.condition for o in plan.ovens): plan for plan in reversed(ranked)}
    finalists = dict.fromkeys(best.values())
    for plan in ranked:
        if len(finalists) < _FINALISTS:
            finalists[plan] = None
    return tuple(finalists)


def _width_score(outcomes: Outcomes) -> float:
    bounds = next(iter(outcomes.bounds.values()))[:, list(outcomes.truth).index(MEAN_PATH)]
    with np.errstate(divide="ignore", invalid="ignore"):
        widths = np.log(bounds[:, 1] / bounds[:, 0])
    return float(np.log(np.maximum(_filled(widths, outcomes.tests), 1e-12)).mean())


def _error_score(outcomes: Outcomes) -> float:
    lives = outcomes.estimates[:, list(outcomes.truth).index(MEAN_PATH)]
    with np.errstate(divide="ignore", invalid="ignore"):
        errors = np.abs(np.log(lives / outcomes.truth[MEAN_PATH]))
    return float(_filled(errors, outcomes.tests).mean())


def _filled(sizes: np.ndarray, tests: int) -> np.ndarray:
    return np.append(np.fmin(sizes, _NO_ANSWER), np.full(tests - len(sizes), _NO_ANSWER))
