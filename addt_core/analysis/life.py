"""Life measures at the use condition, each with its interval."""

import contextlib
from dataclasses import dataclass, replace

import numpy as np

from addt_core.analysis.inference import NOT_APPLICABLE, Inference
from addt_core.analysis.observed import time_survived
from addt_core.arrays import Floats
from addt_core.data.study import Study
from addt_core.errors import OptionError
from addt_core.models.findings import Estimate
from addt_core.models.threshold import resolve_threshold

_DISORDERED = ("not-accelerated", "level-contradicts")


@dataclass(frozen=True)
class Life:
    """`typical` is when the mean path crosses; for a model with no path, the median life."""

    typical: Estimate
    quantiles: dict[float, Estimate]
    failed_by: dict[float, Estimate]


def life_at_use(inference: Inference) -> Life | None:
    """None until the threshold, and any use condition that is needed, are given."""
    fit, draws, question = inference.fit, inference.draws, inference.question
    if question.threshold is None or inference.use is None:
        return None
    typical, threshold, use = typical_life(inference), inference.threshold, inference.service
    if threshold is None or not fit.has_distribution:
        none = Estimate(None, status="withheld" if threshold is None else NOT_APPLICABLE)
        return Life(
            typical, dict.fromkeys(question.quantile, none), dict.fromkeys(question.at, none)
        )
    lives = _as_seen(
        fit.study, draws.quantile_life(threshold, use, np.array(question.quantile))[:, 0]
    )
    failed = draws.failed_by(threshold, use, np.array(question.at))[:, 0].T if question.at else ()
    return Life(
        typical=typical,
        quantiles=dict(zip(question.quantile, map(inference.estimate, lives.T), strict=True)),
        failed_by=dict(zip(question.at, map(inference.estimate, failed), strict=True)),
    )


def typical_life(inference: Inference) -> Estimate:
    """For a question with a threshold and a use."""
    if inference.threshold is None:
        return Estimate(None, _survived(inference), status="withheld")
    return inference.estimate(_as_seen(inference.fit.study, inference.lives))


def _as_seen(study: Study, lives: Floats) -> Floats:
    """Only a test with readings at time zero can say that a unit had failed when new."""
    return np.where(lives == 0, -np.inf, lives) if study.observed_start is None else lives


def _survived(inference: Inference) -> float | None:
    """The life that the readings show with no model. They must not refute the order of stresses."""
    study, question, use = inference.fit.study, inference.question, inference.use
    assert question.threshold is not None
    assert use is not None
    use = inference.duty.spans.conditions.max(axis=0) if inference.duty else use
    tested = np.isclose(study.tested, use).all(axis=1).any()
    if not tested and any(n.code in _DISORDERED for n in inference.notices):
        return None
    for either in (study, replace(study, direction=-study.direction)):
        with contextlib.suppress(OptionError):  # with no trend, the direction is a guess
            start = np.full(1, np.nan)
            failure = resolve_threshold(either, question.threshold, question.initial, start)
            return time_survived(either, failure.value, use, inference.level)
    return None
