"""First guesses for a study that has just been opened. Only the dashboard uses them, and it marks
them as guesses: the library and the command never guess a question."""

import numpy as np

from addt_core.data.study import Study
from addt_core.data.units import ZERO_CELSIUS, from_kelvin, to_kelvin
from addt_core.models.interface import Model
from addt_core.models.registry import MODELS
from addt_core.models.scales import Scale

_CUSTOMARY_PERCENTS = (50, 70, 80, 90, 95)
_CLEARLY_BETTER = 3.0  # in log-likelihood


def propose_model(study: Study) -> Model:
    """The first that suits the study; failing that, one that can say why it does not."""
    models = list(MODELS.values())
    return next((model for model in models if model.unsuitable(study) is None), models[0])


def propose_scale(study: Study) -> str:
    """Log when the scatter within batches is clearly more even on it."""
    freedom = len(study) - study.batch.max() - 1
    if study.kind == "repeated" or freedom < 5 or (study.response <= 0).any():
        return "linear"
    logliks = {}
    for scale in (Scale("linear", 1), Scale("log", 1)):
        values = scale.damage(study.response)
        means = np.bincount(study.batch, values) / np.bincount(study.batch)
        within = max(((values - means[study.batch]) ** 2).sum(), 1e-300)
        logliks[scale.name] = freedom * (
            scale.log_jacobian(study) / len(study) - np.log(within) / 2
        )
    return "log" if logliks["log"] > logliks["linear"] + _CLEARLY_BETTER else "linear"


def propose_threshold(study: Study) -> str:
    """A customary percentage, or else a round value, that most conditions reached."""
    means = np.bincount(study.batch, study.response) / np.bincount(study.batch)
    depth = np.full(len(study.conditions), -np.inf)
    aged = study.time > 0
    np.maximum.at(depth, study.level[aged], study.direction * means[study.batch[aged]])
    start, end = response_start(study), study.direction * float(np.median(depth))
    if study.observed_start is not None and study.direction < 0 and start > 0:
        # Short of the very end, so that most of the life distribution is within the data.
        reached = 100 * (start + 0.8 * (end - start)) / start
        if percents := [percent for percent in _CUSTOMARY_PERCENTS if percent >= reached]:
            return f"{percents[0]}%"
    change = 0.7 * (end - start) or study.direction * float(np.ptp(study.response) or 1)
    return f"{round(start + change, -int(np.floor(np.log10(abs(change) / 3)))):.12g}"


def propose_use(study: Study) -> list[str]:
    """Room temperature, unless the ovens are far hotter; other stresses at their mildest."""
    values = []
    for stress, tested in zip(study.stresses, study.conditions.T, strict=True):
        value = tested.min()
        if stress.relation == "arrhenius" and np.ptp(tested) > 0:
            unit = stress.unit or "°C"
            coolest = float(to_kelvin(value, unit)) - ZERO_CELSIUS
            if coolest > 30:
                celsius = 25 if coolest < 110 else round(coolest - 70, -1)
                value = np.round(from_kelvin(celsius + ZERO_CELSIUS, unit))
        values.append(f"{value:.12g}")
    return values


def response_start(study: Study) -> float:
    """The observed start or, without one, the least degraded batch mean."""
    if study.observed_start is not None:
        return study.observed_start
    means = np.bincount(study.batch, study.response) / np.bincount(study.batch)
    return float(study.direction * (study.direction * means).min())
