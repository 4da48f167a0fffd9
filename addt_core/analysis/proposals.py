"""First guesses for a study that has just been opened. Only the dashboard uses them, and it marks
them as guesses: the library and the command never guess a question."""

import contextlib
from collections.abc import Collection

import numpy as np

from addt_core.analysis.censoring import obstacle
from addt_core.analysis.checks.scale import compare_scales
from addt_core.analysis.evidence import Evidence
from addt_core.analysis.fitting import fit_model
from addt_core.analysis.scatter_scale import better_scale, scatter_scores
from addt_core.data.study import Study
from addt_core.data.units import ZERO_CELSIUS, from_kelvin, to_kelvin
from addt_core.errors import AddtError
from addt_core.models.interface import Model
from addt_core.models.process import PROCESS_MODEL
from addt_core.models.process.variation import sources_of
from addt_core.models.registry import MODELS, STANDARDS
from addt_core.models.standard import Standard

# A page waits for its guesses, so no larger study is fitted for one.
_MOST_READINGS, _MOST_INCREMENTS = 3000, 30_000
_CUSTOMARY_PERCENTS = (50, 70, 80, 90, 95)


def propose_model(study: Study) -> Model:
    """The first that suits the study; failing that, the first that would without censored rows."""
    return min(MODELS.values(), key=lambda m: (bool(obstacle(m, study)), bool(m.unsuitable(study))))


def propose_from_readings(study: Study, unready: Collection[Model] = ()) -> Model:
    """The process model, if the paths clearly wander from a known start and it passes all its
    checks. Unlike `propose_model`, this fits, unless that model is among the `unready`."""
    quick = PROCESS_MODEL not in unready and len(study) <= _MOST_INCREMENTS
    sources = sources_of(study, "linear") if quick and study.baseline.any() else None
    if sources and sources.wander and sources.sound:
        return PROCESS_MODEL
    return propose_model(study)


def propose_standard(study: Study) -> Standard | None:
    """The procedure that the study seems to have been run for, if any."""
    alike = (each for each in STANDARDS.values() if each.resembles(study))
    return next((each for each in alike if not obstacle(each, study)), None)


def propose_scale(study: Study, model: Model | None) -> str:
    """Linear, unless the model's fit on it would warn of a better scale. With no model to fit, or
    a large study, the scatter decides."""
    scores = scatter_scores(study)
    if model is not None and len(study) <= _MOST_READINGS:
        with contextlib.suppress(AddtError):
            scores = compare_scales(Evidence(fit_model(study, model.name, {}))).scores
    return better_scale(scores, "linear") or "linear"


def propose_threshold(study: Study) -> str:
    """A customary percentage, or else a round value, that most conditions reached."""
    means = study.batch_means(study.response)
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
    for stress, tested in zip(study.stresses, study.tested.T, strict=True):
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
    means = study.batch_means(study.response)
    return float(study.direction * (study.direction * means).min())
