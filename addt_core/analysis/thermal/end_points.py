"""When each oven reached the end point, which is the failure threshold.

A time is NaN for an oven that did not reach it, and -inf for one that was past it at its first
reading.
"""

import numpy as np

from addt_core.analysis.inference import Inference
from addt_core.arrays import Floats, Ints
from addt_core.data.study import Study
from addt_core.models.crossings import kaplan_meier, observed_crossings
from addt_core.models.interface import Fit


def end_points(inference: Inference) -> Floats:
    """The model's own end-point times if it has them, and otherwise the observed ones."""
    fit = inference.fit
    if (own := fit.end_points(fit.estimate[None])) is not None:
        return own[0]
    assert inference.threshold_value is not None
    return seen_end_points(fit, inference.threshold_value)


def seen_end_points(fit: Fit, threshold: float) -> Floats:
    """Each oven's, with its excursions counted. Steps are no oven, and have none."""
    held = [history.held for history in fit.study.level_histories]
    return np.where(held, observed_end_points(fit.steady_study, threshold), np.nan)


def observed_end_points(study: Study, threshold: float) -> Floats:
    """When the batch means cross, joined by straight lines; or when half the units have.

    Means that turn back are pooled first, so that one low batch does not make an end point.
    """
    if study.kind == "repeated":
        return _median_crossings(study, threshold)
    count = np.bincount(study.batch)
    excess = np.bincount(study.batch, study.direction * (study.response - threshold)) / count
    # A batch that is mostly censored short of its recorded values may not have crossed.
    doubtful = 2 * np.bincount(study.batch, study.censor == -study.direction) >= count
    first_rows = np.cumsum(count) - count
    time, level = study.time[first_rows], study.level[first_rows]
    times = np.full(len(study.conditions), np.nan)
    for oven in range(len(times)):
        own = np.flatnonzero((level == oven) | (level < 0))
        steady = _monotone(excess[own], count[own])
        past = np.flatnonzero((steady >= 0) & ~doubtful[own])
        if len(past) and past[0] == 0:
            times[oven] = -np.inf
        elif len(past):
            pair = slice(past[0] - 1, past[0] + 1)
            ends, when = steady[pair], time[own][pair]
            times[oven] = np.interp(0, ends, when) if ends[0] < 0 else when[1]
    return times


def _monotone(values: Floats, weights: Ints) -> Floats:
    """The closest rising sequence, by pooling adjacent violators."""
    blocks: list[tuple[float, int, int]] = []
    for mean, weight in zip(values.tolist(), weights.tolist(), strict=True):
        size = 1
        while blocks and blocks[-1][0] > mean:
            earlier, more, longer = blocks.pop()
            mean = (mean * weight + earlier * more) / (weight + more)
            weight, size = weight + more, size + longer
        blocks.append((mean, weight, size))
    return np.repeat([block[0] for block in blocks], [block[2] for block in blocks])


def _median_crossings(study: Study, threshold: float) -> Floats:
    seen = observed_crossings(study, threshold)
    times = np.full(len(study.conditions), np.nan)
    for oven in range(len(times)):
        here = seen.level == oven
        steps, surviving = kaplan_meier(seen.time[here], seen.crossed[here])
        if 2 * seen.already[here].sum() >= here.sum():
            times[oven] = -np.inf
        elif len(halved := steps[surviving <= 0.5 + 1e-9]):
            times[oven] = halved[0]
    return times
