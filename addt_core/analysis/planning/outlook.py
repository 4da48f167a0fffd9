"""What a plan's simulated tests say that it will deliver."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtri

from addt_core.analysis.planning.bends import Bend
from addt_core.analysis.planning.one_test import (
    BEND,
    BEND_WIDTHS,
    MEETS,
    OVEN_LIVES,
    PASSED,
    WHAT_IF,
    WIDTHS,
)
from addt_core.analysis.planning.plans import Plan
from addt_core.analysis.planning.trials import Trials
from addt_core.analysis.simulation import MEAN_PATH, Outcomes, is_life
from addt_core.analysis.simulation_summary import Coverage, Simulated, share, summarise
from addt_core.arrays import Floats

_FEWEST, _FEWEST_IN_TAIL, _RESAMPLES = 4, 4, 200
LIKELY = 0.8  # the share of truths in the range of an oven's life


@dataclass(frozen=True, eq=False)
class Precision:
    """One measure, over the tests that gave a number for it: its `errors`, which for a life are in
    natural logs. A share `level` of them are `within` this distance of the truth.

    The other tests that were fitted found it `beyond_data`, or `unbounded`: never, or at the start.
    """

    truth: float
    errors: Floats
    within: Simulated
    beyond_data: int
    unbounded: int
    interval: Coverage | None


@dataclass(frozen=True)
class Look:
    """After a pull: the chance of demonstrating then, and `by_then` at any look; and the median
    width of the life's interval, in natural logs."""

    time: float
    assurance: Simulated | None
    by_then: Simulated | None
    width: float


@dataclass(frozen=True)
class FalsePass:
    """The chance that the truth misses the requirement and the test passes: if it stops at the
    `first` look that passes, and if only the `last` counts. So many of the truths `missed` it."""

    first: Simulated
    last: Simulated
    missed: int


@dataclass(frozen=True, eq=False)
class Outlook:
    """Shares are of all the `tests`, refused ones included. `reaches` is by oven.

    The requirement is `demonstrated` if the estimate is right, and with the `assurance` over truths
    that are drawn, of which a share `meets` it. `what_if` has those two chances under the supposed
    energy. Each is None if it was not simulated. `overall` is the life's precision over drawn
    truths, if `precision` is not that already.

    `bend_widths` are the median widths of the life's interval, allowing for a bend and not.
    `oven_lives` has, for each oven of a test under way, the median life and its LIKELY range.
    """

    name: str
    plan: Plan
    tests: int
    refusals: Mapping[str, int]
    warnings: Mapping[str, int]
    precision: dict[str, Precision]
    reaches: tuple[Simulated, ...]
    demonstrated: Simulated | None
    assurance: Simulated | None = None
    meets: Simulated | None = None
    what_if: tuple[Simulated | None, Simulated | None] = (None, None)
    overall: Precision | None = None
    bend: Bend | None = None
    bend_widths: tuple[float, float] | None = None
    looks: tuple[Look, ...] = ()
    false_pass: FalsePass | None = None
    oven_lives: Floats | None = None

    @property
    def life(self) -> Precision:
        return self.precision[MEAN_PATH]

    @property
    def no_life(self) -> Simulated:
        return counted(self.tests - len(self.life.errors), self.tests)


def outlook_of(
    name: str, plan: Plan, trials: Trials, level: float, required: bool, passed: bool = False
) -> Outlook:
    """A test under way may have `passed` already, on the readings so far."""
    outcomes, notes = trials.outcomes, trials.notes
    fixed, drawn = (trials.beside, trials) if MEETS in notes else (trials, trials.beside)
    judged = [
        each if required and each and each.outcomes.bounds else None for each in (fixed, drawn)
    ]
    demonstrated, assurance = (_demonstrated(each) if each else None for each in judged)
    if_fixed, if_drawn = (_what_if(each) if each else None for each in judged)
    meets = drawn.notes[MEETS][:, 0] if drawn else np.zeros(0)
    widths = tuple(map(_median, notes.get(BEND_WIDTHS, np.zeros((0, 2))).T))
    return Outlook(
        name=name,
        plan=plan,
        tests=outcomes.tests,
        refusals=dict(sorted(outcomes.refusals.items(), key=lambda item: (-item[1], item[0]))),
        warnings=dict(sorted(outcomes.warnings.items())),
        precision=_precisions(outcomes, level),
        reaches=tuple(counted(int(count), outcomes.tests) for count in trials.reached),
        demonstrated=demonstrated,
        assurance=assurance,
        meets=share(meets[~np.isnan(meets)] == 1) if np.isfinite(meets).any() else None,
        what_if=(if_fixed, if_drawn),
        overall=_precisions(drawn.outcomes, level)[MEAN_PATH]
        if fixed is trials and drawn
        else None,
        bend=typical_bend(trials),
        bend_widths=None if math.isnan(widths[0]) else (widths[0], widths[1]),
        looks=_looks(plan, trials, assurance, passed) if OVEN_LIVES in notes else (),
        false_pass=_false_pass(notes, passed) if required and PASSED in notes else None,
        oven_lives=_likely(notes[OVEN_LIVES]) if OVEN_LIVES in notes else None,
    )


def typical_bend(trials: Trials) -> Bend | None:
    """That of the median test."""
    bends = trials.notes.get(BEND, np.zeros((0, 3)))
    bends = bends[~np.isnan(bends[:, 0])]
    return Bend(*bends[np.argsort(bends[:, 0])[len(bends) // 2]].tolist()) if len(bends) else None


def counted(count: int, total: int) -> Simulated:
    return share(np.arange(total) < count)


def within(errors: Floats, level: float) -> Simulated:
    """The size that a share `level` of the errors stay within, and its error by resampling.

    With too few tests to see that far into the tail, it is the normal multiple of their RMS.
    """
    if len(errors) < _FEWEST:
        return Simulated(math.nan, math.nan)

    def size(samples: Floats) -> Floats:
        if len(errors) * (1 - level) < _FEWEST_IN_TAIL:
            return ndtri((1 + level) / 2) * np.sqrt(np.mean(samples**2, axis=-1))
        return np.quantile(np.abs(samples), level, axis=-1)

    rng = np.random.default_rng(0)
    resampled = [size(rng.choice(errors, (20, len(errors)))) for _ in range(_RESAMPLES // 20)]
    return Simulated(float(size(errors)), float(np.std(resampled)))


def _demonstrated(trials: Trials) -> Simulated:
    return share(next(iter(trials.outcomes.demonstrated.values())), trials.outcomes.tests)


def _what_if(trials: Trials) -> Simulated | None:
    passed = trials.notes.get(WHAT_IF, np.zeros(0))
    return share(passed[:, 0] == 1) if np.isfinite(passed).any() else None


def _median(values: Floats) -> float:
    known = values[~np.isnan(values)]
    return float(np.median(known)) if len(known) else math.nan


def _looks(
    plan: Plan, trials: Trials, assurance: Simulated | None, already: bool
) -> tuple[Look, ...]:
    times = sorted({time for oven in plan.ovens for time in oven.times if time})
    notes, required = trials.notes, assurance is not None
    if PASSED not in notes:  # the tests were analysed only at their end
        interval = next(
            iter(summarise(trials.outcomes).measures[MEAN_PATH].coverage.values()), None
        )
        last = Look(times[-1], assurance, None, interval.median_width if interval else math.nan)
        return (*(Look(time, None, None, math.nan) for time in times[:-1]), last)
    passed = notes[PASSED] == 1
    ever = already | np.logical_or.accumulate(passed, axis=1)
    return tuple(
        Look(time, share(now) if required else None, share(by) if required else None, _median(own))
        for time, now, by, own in zip(times, passed.T, ever.T, notes[WIDTHS].T, strict=True)
    )


def _false_pass(notes: Mapping[str, Floats], already: bool) -> FalsePass:
    passed, missed = notes[PASSED] == 1, notes[MEETS][:, 0] == 0
    first, last = already | passed.any(axis=1), passed[:, -1]
    return FalsePass(share(missed & first), share(missed & last), int(missed.sum()))


def _likely(lives: Floats) -> Floats:
    """(ovens, 3). A life that is beyond the data ranks last, as in any interval."""
    shares = np.array([0.5, (1 - LIKELY) / 2, (1 + LIKELY) / 2])
    return np.sort(lives, axis=0)[(shares * (len(lives) - 1)).round().astype(int)].T


def _precisions(outcomes: Outcomes, level: float) -> dict[str, Precision]:
    return {
        key: _precision(outcomes, key, level, next(iter(accuracy.coverage.values()), None))
        for key, accuracy in summarise(outcomes).measures.items()
        if accuracy.truth > 0 or not is_life(key)
    }


def _precision(outcomes: Outcomes, key: str, level: float, interval: Coverage | None) -> Precision:
    truth, estimates = outcomes.truth[key], outcomes.estimates[:, list(outcomes.truth).index(key)]
    with np.errstate(divide="ignore"):
        errors = np.log(np.maximum(estimates, 0) / truth) if is_life(key) else estimates - truth
    finite = errors[np.isfinite(errors)]
    beyond, unbounded = int(np.isnan(errors).sum()), int(np.isinf(errors).sum())
    return Precision(truth, finite, within(finite, level), beyond, unbounded, interval)
