"""A history of stress, as the time at a reading's nominal stress that ages it as much.

That time is the sum of each duration times its acceleration factor, so it moves with the slopes.
Its log has the derivative `drift`: the covariates' departure from their nominal values, averaged
over the ageing done.
"""

import math

import numpy as np

from addt_core.arrays import Floats, Ints
from addt_core.kernels.compiler import allocating_kernel

# A table with a row for each entry of `data.histories.Spent`, and each point's last entry. Offset
# and covariates are departures from the nominal stress. Both are empty at constant stress.
Spans = tuple[Floats, Ints]
FIRST, DURATION, OFFSET, COVARIATES = range(4)


@allocating_kernel
def retimed(spans: Spans, slopes: Floats, time: Floats) -> tuple[Floats, Floats]:
    """The equivalent times, and the drift (points, slopes). With no spans, that has no rows."""
    table, last = spans
    stresses = len(slopes)
    if len(last) == 0:
        return time, table
    sums = np.zeros((len(table), stresses + 2))
    for e in range(len(table)):
        log_factor = table[e, OFFSET]
        for s in range(stresses):
            log_factor += slopes[s] * table[e, COVARIATES + s]
        age = table[e, DURATION] * math.exp(max(min(log_factor, 200.0), -200.0))
        sums[e, stresses], sums[e, stresses + 1] = age, table[e, DURATION]
        for s in range(stresses):
            sums[e, s] = age * table[e, COVARIATES + s]
        for s in range(0 if table[e, FIRST] else stresses + 2):
            sums[e, s] += sums[e - 1, s]
    equivalent, drift = np.zeros(len(last)), np.zeros((len(last), stresses))
    for p in range(len(last)):
        end = last[p]
        if end >= 0:
            equivalent[p] = time[p] * sums[end, stresses] / sums[end, stresses + 1]
            for s in range(stresses):
                drift[p, s] = sums[end, s] / sums[end, stresses]
    return equivalent, drift


@allocating_kernel
def steadied(
    spans: Spans, slopes: Floats, time: Floats, offset: Floats, covariates: Floats
) -> tuple[Floats, Floats, Floats]:
    """Points at constant stress with the same ages and the same derivatives, at these slopes."""
    if len(spans[1]) == 0:
        return time, offset, covariates
    equivalent, drift = retimed(spans, slopes, time)
    shifted = np.empty(len(time))
    for p in range(len(time)):
        shifted[p] = offset[p]
        for s in range(len(slopes)):
            shifted[p] -= slopes[s] * drift[p, s]
            drift[p, s] += covariates[p, s]
    return equivalent, shifted, drift
