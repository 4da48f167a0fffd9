"""What a plan's simulated tests say that it will deliver."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtri

from addt_core.analysis.planning.plans import Plan
from addt_core.analysis.planning.trials import Trials
from addt_core.analysis.simulation import MEAN_PATH, Outcomes, is_life
from addt_core.analysis.simulation_summary import Coverage, Simulated, share, summarise
from addt_core.arrays import Floats

_FEWEST, _FEWEST_IN_TAIL, _RESAMPLES = 4, 4, 200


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


@dataclass(frozen=True, eq=False)
class Outlook:
    """Shares are of all the `tests`, refused ones included. `reaches` is by oven. `demonstrated`
    is None without a requirement, or without intervals."""

    name: str
    plan: Plan
    tests: int
    refusals: Mapping[str, int]
    warnings: Mapping[str, int]
    precision: dict[str, Precision]
    reaches: tuple[Simulated, ...]
    demonstrated: Simulated | None

    @property
    def life(self) -> Precision:
        return self.precision[MEAN_PATH]

    @property
    def no_life(self) -> Simulated:
        return counted(self.tests - len(self.life.errors), self.tests)


def outlook_of(name: str, plan: Plan, trials: Trials, level: float, required: bool) -> Outlook:
    outcomes = trials.outcomes
    summary = summarise(outcomes)
    precision = {
        key: _precision(outcomes, key, level, next(iter(accuracy.coverage.values()), None))
        for key, accuracy in summary.measures.items()
        if accuracy.truth > 0 or not is_life(key)
    }
    return Outlook(
        name=name,
        plan=plan,
        tests=outcomes.tests,
        refusals=dict(sorted(outcomes.refusals.items(), key=lambda item: (-item[1], item[0]))),
        warnings=dict(sorted(outcomes.warnings.items())),
        precision=precision,
        reaches=tuple(counted(int(count), outcomes.tests) for count in trials.reached),
        demonstrated=next(iter(summary.demonstrated.values()), None) if required else None,
    )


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


def _precision(outcomes: Outcomes, key: str, level: float, interval: Coverage | None) -> Precision:
    truth, estimates = outcomes.truth[key], outcomes.estimates[:, list(outcomes.truth).index(key)]
    with np.errstate(divide="ignore"):
        errors = np.log(np.maximum(estimates, 0) / truth) if is_life(key) else estimates - truth
    finite = errors[np.isfinite(errors)]
    beyond, unbounded = int(np.isnan(errors).sum()), int(np.isinf(errors).sum())
    return Precision(truth, finite, within(finite, level), beyond, unbounded, interval)
