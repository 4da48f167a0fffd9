"""Life measures at the use condition, each with its interval."""

from dataclasses import dataclass

import numpy as np

from addt_core.analysis.inference import NOT_APPLICABLE, NOT_COMPUTED, Inference, is_withheld
from addt_core.analysis.question import Requirement
from addt_core.models.findings import Estimate


@dataclass(frozen=True)
class Life:
    """`typical` is when the mean path crosses; for a model with no path, the median life."""

    typical: Estimate
    quantiles: dict[float, Estimate]
    failed_by: dict[float, Estimate]


@dataclass(frozen=True)
class Verdict:
    """`bound` is the cautious one-sided bound on the fraction failed, or None with a `status`."""

    requirement: Requirement
    verdict: str
    estimate: float | None = None
    bound: float | None = None
    status: str | None = None


def life_at_use(inference: Inference) -> Life | None:
    """None until the threshold, and any use condition that is needed, are given."""
    fit, draws, threshold, question = (
        inference.fit,
        inference.draws,
        inference.threshold,
        inference.question,
    )
    if question.threshold is None or inference.use is None:
        return None
    if threshold is None:
        none = Estimate(None, status="withheld")
        return Life(none, dict.fromkeys(question.quantile, none), dict.fromkeys(question.at, none))
    use = inference.use[None]
    typical = inference.estimate(draws.path_life(threshold, use)[:, 0])
    if not fit.has_distribution:
        none = Estimate(None, status=NOT_APPLICABLE)
        return Life(
            typical, dict.fromkeys(question.quantile, none), dict.fromkeys(question.at, none)
        )
    lives = draws.quantile_life(threshold, use, np.array(question.quantile))[:, 0]
    failed = draws.failed_by(threshold, use, np.array(question.at))[:, 0].T if question.at else ()
    return Life(
        typical=typical,
        quantiles=dict(zip(question.quantile, map(inference.estimate, lives.T), strict=True)),
        failed_by=dict(zip(question.at, map(inference.estimate, failed), strict=True)),
    )


def judge_requirement(inference: Inference) -> Verdict | None:
    """Demonstrated when the one-sided upper bound meets the requirement, and contradicted when
    the one-sided lower bound fails it too."""
    fit, draws, threshold, asked = (
        inference.fit,
        inference.draws,
        inference.threshold,
        inference.question.require,
    )
    if asked is None:
        return None
    if not fit.has_distribution:
        return Verdict(asked, "not-demonstrated", status=NOT_APPLICABLE)
    if threshold is None or inference.use is None:
        status = "withheld" if is_withheld(fit) else NOT_COMPUTED
        return Verdict(asked, "not-demonstrated", status=status)
    use = inference.use[None]
    failed = draws.failed_by(threshold, use, np.array([asked.time]))[:, 0, 0]
    estimate = None if np.isnan(failed[0]) else float(failed[0])
    if len(draws) == 1:
        return Verdict(asked, "not-demonstrated", estimate, status=NOT_COMPUTED)
    # Beyond the data the fraction is unknown, but it may have passed the allowance already.
    life = draws.quantile_life(threshold, use, np.array([asked.fraction]))[:, 0, 0]
    at_least = np.where(np.isnan(failed), np.isfinite(life) & (life < asked.time), failed)
    one_sided = 2 * inference.level - 1
    lower = float(inference.bounds(at_least, one_sided)[0])
    upper = np.inf if estimate is None else float(inference.bounds(failed, one_sided)[1])
    verdict = "not-demonstrated"
    if upper <= asked.fraction:
        verdict = "demonstrated"
    elif lower > asked.fraction:
        verdict = "contradicted"
    if np.isinf(upper):
        return Verdict(asked, verdict, estimate, status="beyond-data")
    return Verdict(asked, verdict, estimate, upper)
