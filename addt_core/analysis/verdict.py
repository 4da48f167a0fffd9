"""The verdict on a requirement: at most this fraction failed by this time."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np

from addt_core.analysis.checks.answer import check_assumptions
from addt_core.analysis.inference import NOT_APPLICABLE, NOT_COMPUTED, Inference
from addt_core.analysis.question import Requirement
from addt_core.arrays import Floats
from addt_core.checks import Notice

DEMONSTRATED, NOT_DEMONSTRATED, CONTRADICTED = "demonstrated", "not-demonstrated", "contradicted"


@dataclass(frozen=True)
class Verdict:
    """`bound` is the cautious one-sided bound on the fraction failed, or None with a `status`.
    `life_bound` is that on the life of the required fraction. `reasons` block any other verdict
    than not demonstrated. `life_ceiling` is the upper bound on that life, where it contradicts."""

    requirement: Requirement
    verdict: str = NOT_DEMONSTRATED
    estimate: float | None = None
    bound: float | None = None
    status: str | None = None
    life_bound: float | None = None
    reasons: tuple[Notice, ...] = ()
    life_ceiling: float | None = None


def judge_requirement(
    inference: Inference, notices: Iterable[Notice] | None = None
) -> Verdict | None:
    """It refits nothing. `notices` are those of `check_assumptions`, if they are at hand."""
    if (asked := inference.question.require) is None:
        return None
    if not inference.fit.has_distribution:
        return Verdict(asked, status=NOT_APPLICABLE)
    notices = check_assumptions(inference) if notices is None else notices
    reasons = tuple({notice.code: notice for notice in notices if notice.blocks}.values())
    verdict = _by_the_bounds(inference, asked)
    return replace(verdict, verdict=NOT_DEMONSTRATED, reasons=reasons) if reasons else verdict


def life_bound(inference: Inference, asked: Requirement) -> float | None:
    """The verdict's `life_bound` alone, for an inference that has a threshold and a use."""
    return inference.estimate(_required_life(inference, asked), 2 * inference.level - 1).lower


def _required_life(inference: Inference, asked: Requirement) -> Floats:
    assert inference.threshold is not None
    fraction = np.array([asked.fraction])
    return inference.draws.quantile_life(inference.threshold, inference.service, fraction)[:, 0, 0]


def _by_the_bounds(inference: Inference, asked: Requirement) -> Verdict:
    """Demonstrated when the one-sided lower bound on the fraction's life reaches the time, and
    contradicted when the upper one falls short of it too."""
    draws, threshold, one_sided = inference.draws, inference.threshold, 2 * inference.level - 1
    if threshold is None or inference.use is None:
        return Verdict(asked, status="withheld" if inference.withheld else NOT_COMPUTED)
    use = inference.service
    failed = draws.failed_by(threshold, use, np.array([asked.time]))[:, 0, 0]
    estimate = None if np.isnan(failed[0]) else float(failed[0])
    if len(draws) == 1:
        return Verdict(asked, estimate=estimate, status=NOT_COMPUTED)
    life = _required_life(inference, asked)
    # A life before the data is short of the time only if the data say so.
    known = np.where(np.isneginf(life) & ~(failed > asked.fraction), np.nan, life)
    longest = float(inference.bounds(known, one_sided)[1])
    shortest = inference.estimate(life, one_sided).lower
    if shortest is None:  # the life is beyond the data or endless, but the fraction may be known
        bound = float(inference.bounds(failed, one_sided)[1])
        bound = np.inf if estimate is None else bound
    else:
        bound = _fraction_bound(inference, asked, failed, life, shortest)
    met = bound <= asked.fraction if shortest is None else shortest >= asked.time
    verdict = DEMONSTRATED if met else CONTRADICTED if longest < asked.time else NOT_DEMONSTRATED
    ceiling = longest if verdict == CONTRADICTED and longest >= 0 else None
    found = Verdict(asked, verdict, estimate, life_bound=shortest, life_ceiling=ceiling)
    return replace(found, status="beyond-data") if np.isinf(bound) else replace(found, bound=bound)


def _fraction_bound(
    inference: Inference, asked: Requirement, failed: Floats, life: Floats, shortest: float
) -> float:
    """The bound on the fraction failed that agrees with the life's, `shortest`.

    A draw whose fraction is beyond its data ranks as its life does. Where the two bounds fall on
    different draws and disagree, the fraction is taken at the rank of the life's.
    """
    failed = np.where(np.isnan(failed), np.where(life < asked.time, np.inf, 0.0), failed)
    met = shortest >= asked.time
    shorter = min(int(np.count_nonzero(life[1:] < shortest)), len(life) - 2)
    ranked = np.sort(failed[1:])[-1 - shorter]
    bounds = float(inference.bounds(failed, 2 * inference.level - 1)[1]), float(ranked)
    agreeing = (bound for bound in bounds if (bound <= asked.fraction) == met)
    return next(agreeing, asked.fraction if met else np.inf)
