"""Bootstrap intervals, as in section 3.4 of Xie, King, Hong & Yang (2018).

A bound is an order statistic of the replicates, so it needs only their ranking. A replicate that
stops short of an answer (NaN) is kept, and ranks last.
"""

import numpy as np
from scipy.special import ndtr, ndtri

from addt_core.arrays import Floats

METHODS = {"percentile": "Percentile", "bias-corrected": "Bias-corrected"}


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
