"""What the readings alone say about a threshold, with no model."""

import numpy as np
from scipy.special import stdtrit

from addt_core.arrays import Floats
from addt_core.checks import Notice
from addt_core.data.study import Study


def unseen_crossing(study: Study, threshold: float) -> Notice | None:
    """When every condition was past the threshold at its first read-out.

    No life is given if it was far past, and most of the degradation was over by then: the later
    readings then say nothing of the path's shape where it matters.
    """
    past = study.batch_means(study.direction * (study.response - threshold))
    aged = np.flatnonzero(study.time > 0)
    first_batch = np.full(len(study.conditions), study.batch.max())
    np.minimum.at(first_batch, study.level[aged], study.batch[aged])
    if (least := past[first_batch].min()) < 0:
        return None
    seen = (
        f"The threshold {study.describe_response(threshold)} was passed before the first read-out "
        "at every condition."
    )
    advice = "Read earlier, or age at a milder condition."
    if study.observed_start is not None:
        allowed = study.direction * (threshold - study.observed_start)
        if least > allowed and least + allowed > past.max() - least:
            message = f"{seen} Most of the degradation was over by then, so no life is given."
            return Notice("early-path-unobserved", f"{message} {advice}", "withhold")
    effect = "The early path was not observed, so any life rests on the model's shape for it."
    return Notice("early-path-unobserved", f"{seen} {effect} {advice}")


def time_survived(study: Study, threshold: float, use: Floats, level: float) -> float | None:
    """A lower bound on the typical life, for when no model gives one.

    It is the last read-out up to which the mean was clearly short of the threshold, by Student's
    t, at the mildest condition that is no milder than use. None if there is no such read-out.
    """
    mildest = np.array([history.stress.min(axis=0) for history in study.level_histories])
    harsh = np.flatnonzero((mildest >= use - 1e-9 * np.abs(use)).all(axis=1))
    if not len(harsh):
        return None
    rows = np.flatnonzero(study.level == min(harsh, key=lambda i: tuple(study.conditions[i])))
    times, batch, counts = np.unique(study.time[rows], return_inverse=True, return_counts=True)
    values = study.response[rows]
    means = np.bincount(batch, values) / counts
    misses, freedom = values - means[batch], len(rows) - len(means)
    if freedom < 2:  # with no replicates, any trend counts as scatter
        misses, freedom = values - values.mean(), len(rows) - 1
    if freedom < 2:
        return None
    side = study.direction
    margin = stdtrit(freedom, (1 + level) / 2) * np.sqrt(misses @ misses / freedom / counts)
    bounded = np.bincount(batch, study.censor[rows] == side) > 0
    short = np.logical_and.accumulate((side * (threshold - means) > margin) & ~bounded)
    return float(times[short].max(initial=0.0)) or None
