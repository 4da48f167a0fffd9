"""Bootstrap intervals, as in section 3.4 of Xie, King, Hong & Yang (2018).

A bound is an order statistic of the replicates, so it needs only their ranking. A replicate that
stops short of an answer (NaN) is kept, and ranks last.
"""

import numpy as np
from scipy.special import ndtr, ndtri, stdtrit

from addt_core.arrays import Floats
from addt_core.models.interface import Fit

CALIBRATED = "calibrated"
METHODS = {CALIBRATED: "Calibrated", "percentile": "Percentile", "bias-corrected": "Bias-corrected"}


def fewest_replicates(level: float) -> int:
    """B replicates leave B + 1 equally likely gaps, and each tail needs one: 39 at 95%."""
    return int(np.ceil(2 / (1 - level) - 1 - 1e-6))


def order_bounds(values: Floats, level: float, method: str) -> tuple[Floats, Floats]:
    """The two-sided interval of values of shape (draws, ...), whose row 0 is the estimate."""
    count = len(values) - 1
    ranked = np.array(values[1:].reshape(count, -1).T, order="C")
    ranked.sort(axis=1)
    tails = np.tile([(1 - level) / 2, (1 + level) / 2], (len(ranked), 1))
    if method == "bias-corrected":
        estimate = values[0].reshape(-1, 1)
        below = ((ranked < estimate).sum(axis=1) + (ranked <= estimate).sum(axis=1)) / 2
        bias = ndtri(np.clip(below, 0.5, count - 0.5) / count)
        tails = ndtr(2 * bias[:, None] + ndtri(tails))
    rank = np.clip(np.floor(count * tails + 0.5 + 1e-9).astype(np.int64), 1, count)
    lower, upper = np.take_along_axis(ranked, rank - 1, axis=1).T
    return lower.reshape(values.shape[1:]), upper.reshape(values.shape[1:])


def calibrated_bounds(values: Floats, level: float, fit: Fit) -> tuple[Floats, Floats]:
    """The same for confidence draws, or for the replicates of a model that has none."""
    if not fit.has_confidence_draws:
        return order_bounds(values, _expanded(level, fit), "bias-corrected")
    # B draws leave B + 1 equally likely gaps, and each tail takes the same number of them.
    rank = max(int(len(values) * (1 - level) / 2 + 1e-9), 1)
    ranked = np.array(values[1:].reshape(len(values) - 1, -1).T, order="C")
    ranked.sort(axis=1)
    return ranked[:, rank - 1].reshape(values.shape[1:]), ranked[:, -rank].reshape(values.shape[1:])


def _expanded(level: float, fit: Fit) -> float:
    """The level whose normal interval is as wide as Student's t interval (Hesterberg, 2015).

    The independent pieces are units or batches; a start, a rate and the stresses are fitted.
    """
    study = fit.study
    pieces = study.units if study.kind == "repeated" else int(study.batch.max()) + 1
    freedom = max(pieces - 2 - len(fit.acceleration.free), 1)
    return float(2 * ndtr(np.sqrt(pieces / freedom) * stdtrit(freedom, (1 + level) / 2)) - 1)
