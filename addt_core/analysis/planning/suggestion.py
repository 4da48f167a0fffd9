"""Looking for a better allocation, and confirming it.

Candidates are screened by the width of a few tests' intervals, and the best few are compared by
their errors. Both steps take the model's form as known, which is far quicker. The winner of a
search looks better than it is, so the gain is measured afresh, on tests that had no part in
choosing it and are analysed in full.

The most precise plan on a straight line cannot see whether the line is straight. So each step adds
to the error a share of the smallest bend that the plan would detect.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Literal

import numpy as np

from addt_core.analysis.planning.basis import Basis
from addt_core.analysis.planning.bends import Bend
from addt_core.analysis.planning.candidates import candidates, has_cooler_oven
from addt_core.analysis.planning.outlook import Outlook, outlook_of, typical_bend
from addt_core.analysis.planning.plans import Plan
from addt_core.analysis.planning.trials import Stage, Trials, joined_trials
from addt_core.analysis.runner import Runner
from addt_core.analysis.simulation import MEAN_PATH, Outcomes
from addt_core.analysis.simulation_summary import Simulated

SUGGESTED = "Suggested"
COOLER = "Cooler"

_SCREENING_TESTS, _SCREENING_REPLICATES, _FINALISTS = 6, 39, 4
_FEWEST_EARLY = 100  # tests, below which a Monte Carlo error is itself too rough to stop on
_NO_ANSWER = math.log(100)  # scores a test that gave no life as out by a factor of 100
_UNKNOWN = Simulated(math.nan, math.nan)
# In Monte Carlo errors. Stopping early takes more, so that looking often claims few more false
# gains than looking once: the rule of Haybittle and Peto.
_CLEAR, _CLEAR_EARLY = 2.0, 3.0
# Intervals give a bend one chance in three, and one that goes unseen is about half of the smallest
# that would be seen. A plan that would see none counts as one that sees a factor of 30.
_UNSEEN, _BLIND = 1 / 6, math.log(30)
_BEND_ERROR = 0.25  # the relative error of one test's smallest bend, about
_COOLER_SHARE, _FEWEST_COOLER = 8, 8  # tests with intervals: one in so many, and at least
# From the width of an 80% interval, and from a mean error, to the error that 95% are within.
_OF_WIDTH, _OF_MEAN = 0.765, 2.46

Verdict = Literal["more-precise", "sees-bends", "answers-more-often", "no-gain", "no-candidates"]


@dataclass(frozen=True, eq=False)
class Suggestion:
    """`before` and `after` are the plan and the best candidate, on the fresh tests. `ratio` is the
    size of the error in log life after, over that before. `cooler` has the plan and the best
    candidate with one more oven, below its own, on tests with intervals."""

    verdict: Verdict
    tried: int = 0
    before: Outlook | None = None
    after: Outlook | None = None
    ratio: Simulated = _UNKNOWN
    cooler: tuple[Outlook, Outlook] | None = None

    @property
    def plan(self) -> Plan | None:
        """The candidate, if it was confirmed to be better."""
        return self.after.plan if self.after and self.verdict != "no-gain" else None


def suggest(basis: Basis, plan: Plan, name: str, tests: int, runner: Runner) -> Suggestion:
    """The plan's own outlook used the tests numbered below `tests`; each step has later ones."""
    others = candidates(basis, plan)
    if not others:
        return Suggestion("no-candidates")
    known = basis.uncertain.but(**basis.form)
    quick = known.but(
        level=0.8, interval="percentile", require=None, bootstrap=_SCREENING_REPLICATES
    )
    first = range(tests, tests + _SCREENING_TESTS)
    screened = runner.run(Stage("Step 1 of 3, screening allocations", quick, tuple(others), first))
    ranks = np.argsort(
        [_weighed(_width(t.outcomes), typical_bend(t)) for t in screened], kind="stable"
    )
    finalists = _finalists([others[rank] for rank in ranks])

    second = range(first.stop, first.stop + tests // 2)
    plain = known.but(bootstrap=0)
    compared = runner.run(Stage("Step 2 of 3, comparing the best few", plain, finalists, second))
    scores = [_weighed(_error(trials.outcomes), typical_bend(trials)) for trials in compared]
    ranked = [finalists[rank] for rank in np.argsort(scores, kind="stable")]

    plans = {name: plan, SUGGESTED: ranked[0]}
    for before, after in _fresh_looks(basis, plans, second.stop, tests, runner):
        found = judged(before, after, len(others), _CLEAR_EARLY)
        no_better = _weighed_ratio(before, after).value >= 1
        if found.plan or (no_better and after.no_life.value >= before.no_life.value):
            break
    else:
        found = judged(before, after, len(others))
    cooler = next((each for each in ranked if has_cooler_oven(each, plan)), None)
    if cooler is None or before.bend is None:
        return found
    start = second.stop + 2 * tests
    last = range(start, start + max(tests // _COOLER_SHARE, _FEWEST_COOLER))
    title, threshold = "Trying a cooler oven", basis.inference.threshold_value
    old, new = runner.run(Stage(title, basis.simulation, (plan, cooler), last, threshold))
    level = basis.inference.level
    pair = outlook_of(name, plan, old, level, False), outlook_of(COOLER, cooler, new, level, False)
    return replace(found, cooler=pair)


def _fresh_looks(
    basis: Basis, plans: dict[str, Plan], start: int, tests: int, runner: Runner
) -> Iterator[list[Outlook]]:
    """The plans' outlooks after a half, one and two times so many tests."""
    plain, blocks = basis.uncertain.but(bootstrap=0), list[list[Trials]]()
    early = (end for end in (tests // 2, tests) if end >= _FEWEST_EARLY)
    tried, threshold = tuple(plans.values()), basis.inference.threshold_value
    for done, end in pairwise((0, *early, 2 * tests)):
        title = f"Step 3 of 3, confirming on {'more ' * bool(done)}fresh tests"
        numbers = range(start + done, start + end)
        blocks.append(runner.run(Stage(title, plain, tried, numbers, threshold)))
        yield [
            outlook_of(name, plan, joined_trials(list(own)), basis.inference.level, required=False)
            for (name, plan), own in zip(plans.items(), zip(*blocks, strict=True), strict=True)
        ]


def judged(before: Outlook, after: Outlook, tried: int, clear: float = _CLEAR) -> Suggestion:
    """A gain in precision, in that with a bend weighed in, or in the share of tests that give a
    life, with no loss in the last two."""
    old, new = before.life.within, after.life.within
    ratio = _UNKNOWN
    if old.value > 0 and new.value > 0:
        value = new.value / old.value
        ratio = Simulated(value, value * math.hypot(old.error / old.value, new.error / new.value))
    lost = after.no_life.value - before.no_life.value
    doubt = math.hypot(before.no_life.error, after.no_life.error)
    verdict: Verdict = "no-gain"
    weighed = _weighed_ratio(before, after)
    if ratio.value + clear * ratio.error < 1 and weighed.value < 1 and lost <= _CLEAR * doubt:
        verdict = "more-precise"
    elif weighed.value + clear * weighed.error < 1 and lost <= _CLEAR * doubt:
        verdict = "sees-bends"
    elif -lost > clear * doubt and not ratio.value - _CLEAR * ratio.error > 1:
        verdict = "answers-more-often"
    return Suggestion(verdict, tried, before, after, ratio)


def _weighed(error: float, bend: Bend | None) -> float:
    return math.hypot(error, _UNSEEN * min(bend.overstated, _BLIND) if bend else 0.0)


def _weighed_ratio(before: Outlook, after: Outlook) -> Simulated:
    sizes, doubts = [], []
    for each in (before, after):
        error = each.life.within
        if not error.value > 0:
            return _UNKNOWN
        sizes.append(size := _weighed(error.value, each.bend))
        of_bend = (size**2 - error.value**2) * _BEND_ERROR / math.sqrt(each.tests)
        doubts.append(math.hypot(error.value * error.error, of_bend) / size**2)
    return Simulated(sizes[1] / sizes[0], sizes[1] / sizes[0] * math.hypot(*doubts))


def _finalists(ranked: list[Plan]) -> tuple[Plan, ...]:
    """The best for each set of ovens, since intervals can flatter an oven that is too mild."""
    best = {tuple(o.condition for o in plan.ovens): plan for plan in reversed(ranked)}
    finalists = dict.fromkeys(best.values())
    for plan in ranked:
        if len(finalists) < _FINALISTS:
            finalists[plan] = None
    return tuple(finalists)


def _width(outcomes: Outcomes) -> float:
    bounds = next(iter(outcomes.bounds.values()))[:, list(outcomes.truth).index(MEAN_PATH)]
    with np.errstate(divide="ignore", invalid="ignore"):
        widths = np.log(bounds[:, 1] / bounds[:, 0])
    return _OF_WIDTH * math.exp(np.log(np.maximum(_filled(widths, outcomes.tests), 1e-12)).mean())


def _error(outcomes: Outcomes) -> float:
    lives = outcomes.estimates[:, list(outcomes.truth).index(MEAN_PATH)]
    with np.errstate(divide="ignore", invalid="ignore"):
        errors = np.abs(np.log(lives / outcomes.truth[MEAN_PATH]))
    return _OF_MEAN * float(_filled(errors, outcomes.tests).mean())


def _filled(sizes: np.ndarray, tests: int) -> np.ndarray:
    return np.append(np.fmin(sizes, _NO_ANSWER), np.full(tests - len(sizes), _NO_ANSWER))
