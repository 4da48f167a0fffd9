"""Readings that stand far from their fellows. No model is fitted, and nothing is removed."""

import numpy as np
from scipy.special import stdtrit

from addt_core.arrays import Bools, Floats, Ints
from addt_core.checks import Notice
from addt_core.data.numerals import short
from addt_core.data.study import EXACT, Study
from addt_core.data.validation import name_rows

_FALSE_ALARMS = 0.01  # the chance of any suspect among normal readings
_MOST_ROUNDS = 10
_SPIKE = 6.0  # in standard deviations of a reading


def suspects(study: Study) -> Bools:
    """Which rows deserve a second look. Scatter often grows with the response, so a positive
    reading must stand out on both the linear and the log scale."""
    exact = np.flatnonzero(study.censor == EXACT)
    response = study.response[exact] / (np.abs(study.response).max() or 1.0)
    scales = [response, np.log(response)] if (response > 0).all() else [response]
    found = np.zeros(len(study), dtype=bool)
    if len(exact) < 4:
        return found
    if study.kind == "destructive":
        marks = [_far_from_batch(values, study.batch[exact]) for values in scales]
    else:
        marks = [_spikes(values, study, exact) for values in scales]
    found[exact] = np.all(marks, axis=0)
    return found


def suspect_notice(study: Study) -> Notice | None:
    if not (found := suspects(study)).any():
        return None
    rows = study.source_row[found]
    if len(rows) > 1:
        what = "these readings stand far from their fellows, and are in the fit. Check them"
    else:
        value = study.response_quantity.with_unit(short(float(study.response[found][0]), 6))
        what = f"the reading {value} stands far from its fellows, and is in the fit. Check it"
    message = f"{name_rows(rows)}: {what}, and correct or exclude what is wrong on the Data page."
    return Notice("suspect-readings", message, rows=tuple(rows.tolist()))


def _far_from_batch(values: Floats, batch: Ints) -> Bools:
    """Externally studentised residuals from the batch means, against a Bonferroni bound.

    One wild reading drags its batch's mean, so each round takes only the worst of each batch.
    """
    kept = np.ones(len(values), dtype=bool)
    for _ in range(_MOST_ROUNDS):
        count = np.bincount(batch, kept)
        size = np.maximum(count, 1)[batch]
        residual = kept * (values - np.bincount(batch, values * kept)[batch] / size)
        freedom = kept.sum() - np.count_nonzero(count) - 1
        if freedom < 3:
            break
        own = (size >= 3) * residual**2 * size / np.maximum(size - 1, 1)
        others = np.maximum(residual @ residual - own, 0) / freedom
        bound = stdtrit(freedom, _FALSE_ALARMS / (2 * len(values)))
        worst = np.zeros(len(count))
        np.maximum.at(worst, batch, own)
        far = (own > bound**2 * others + 1e-20) & (own == worst[batch])
        if not far.any():
            break
        kept &= ~far
    return ~kept


def _spikes(values: Floats, study: Study, rows: Ints) -> Bools:
    """Readings far outside the range of the two beside them, which a steady trend never is.

    The first and last reading of a unit have one neighbour, so they count only when they go
    against the trend, or jump by far more than the rest of any unit at that condition spans.
    """
    unit, level = study.unit[rows], study.level[rows]
    damage = study.direction * values
    first = np.diff(unit, prepend=-1) != 0
    last, inner = np.roll(first, -1), ~first & ~np.roll(first, -1)
    before = np.where(first, np.nan, np.roll(damage, 1))
    after = np.where(last, np.nan, np.roll(damage, -1))
    bend = np.abs(damage - (before + after) / 2)
    noise, span = np.full((2, len(study.conditions)), np.nan)
    middle = np.flatnonzero(inner)
    for group in np.split(middle, np.flatnonzero(np.diff(level[middle])) + 1):
        if len(group) >= 8:
            # For normal noise the median bend is 0.826 SD. Rounded readings often bend by 0.
            spread = max(np.median(bend[group]) / 0.826, np.quantile(bend[group], 0.8) / 1.57)
            noise[level[group[0]]] = spread or np.nan
            span[level[group[0]]] = np.ptp(damage[group])
    above, below = damage - np.fmax(before, after), np.fmin(before, after) - damage
    above[last] -= 3 * span[level[last]]
    below[first] -= 3 * span[level[first]]
    excess = np.nan_to_num(np.fmax(above, below) / noise[level])
    batch = study.batch[rows]
    count = np.bincount(batch)[batch]
    # A jump at either end that most units share is the path's own.
    excess[~inner & (count > 1) & (2 * np.bincount(batch, excess > _SPIKE)[batch] > count)] = 0
    # The neighbour of a spike also lies outside its neighbours' range, but by less.
    rival = np.maximum(~first * np.roll(excess, 1), ~last * np.roll(excess, -1))
    beside_spike = np.where(first, np.roll(excess, -1), last * np.roll(excess, 1)) > _SPIKE
    rival = np.where(inner & (np.roll(first, 1) | np.roll(last, -1)), 0, rival)
    return (excess > _SPIKE) & (excess >= rival) & ~beside_spike
