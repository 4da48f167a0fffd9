"""NPRALS: the local linear smoother, and the time-scaling factors of stress levels.

See Shiau and Lin, section 3 and appendix A.3. Level l has the cells `starts[l]:starts[l + 1]`: two
or more distinct times in ascending order, each with a mean and a count. A cell's age is its time
multiplied by its level's factor.
"""

import math

import numpy as np

from addt_core.arrays import Floats, Ints
from addt_core.kernels.compiler import allocating_kernel, kernel

# A widened window reaches this far past its third time, which would otherwise have no weight.
MARGIN = 1.25
# Outside a level's range, its times count as this much further off, so that a short dense level
# is not extrapolated on the strength of its last three times.
OUTSIDE = 3.0

VALUE, SLOPE, WIDTH, CONSTANT, TILT = range(5)


@kernel
def _smooth(
    ages: Floats,
    means: Floats,
    counts: Floats,
    starts: Ints,
    bandwidth: float,
    at: Floats,
    nearest: Ints,
    out: Floats,
) -> None:
    levels = len(starts) - 1
    for m in range(len(at)):
        x, needed = at[m], math.inf
        for level in range(levels):
            first, last = starts[level], starts[level + 1] - 1
            j = first if m == 0 or x < at[m - 1] else nearest[level]
            while j + 3 <= last and ages[j + 3] - x < x - ages[j]:
                j += 1
            nearest[level] = j
            left, right = x - ages[j], ages[j + 2 if j + 2 <= last else last] - x
            reach = left if left > right else right
            if x < ages[first]:
                reach += OUTSIDE * (ages[first] - x)
            elif x > ages[last]:
                reach += OUTSIDE * (x - ages[last])
            if reach < needed:
                needed = reach
        width = MARGIN * needed if MARGIN * needed > bandwidth else bandwidth
        per_width = 1 / width
        s0 = s1 = s2 = t0 = t1 = 0.0
        for level in range(levels):
            j = nearest[level]
            while j > starts[level] and ages[j - 1] > x - width:
                j -= 1
            while j < starts[level + 1] and ages[j] < x + width:
                u = (ages[j] - x) * per_width
                if u > -1:
                    weight = counts[j] * (1 - u * u)
                    s0 += weight
                    s1 += weight * u
                    s2 += weight * u * u
                    t0 += weight * means[j]
                    t1 += weight * u * means[j]
                j += 1
        inverse = 1 / (s0 * s2 - s1 * s1)
        out[VALUE, m] = (s2 * t0 - s1 * t1) * inverse
        out[SLOPE, m] = (s0 * t1 - s1 * t0) * inverse * per_width
        out[WIDTH, m], out[CONSTANT, m], out[TILT, m] = width, s2 * inverse, -s1 * inverse


@allocating_kernel
def local_lines(
    ages: Floats, means: Floats, counts: Floats, starts: Ints, bandwidth: float, at: Floats
) -> Floats:
    """(5, len(at)): each local line's VALUE and SLOPE, with the Epanechnikov kernel.

    A window is widened until it holds three times of one level. With u = (age - at) / WIDTH, a
    cell inside it enters the value with the weight count (1 - u^2) (CONSTANT + TILT u).
    """
    out = np.empty((5, len(at)))
    _smooth(ages, means, counts, starts, bandwidth, at, np.empty(len(starts), np.int64), out)
    return out


@allocating_kernel
def align_levels(
    times: Floats,
    means: Floats,
    counts: Floats,
    starts: Ints,
    bandwidth: float,
    anchor: int,
    log_factors: Floats,
) -> float:
    """Improve `log_factors` in place until each level lies best on the pooled smooth.

    Each turn smooths the pooled cells, takes a Gauss-Newton step on equation 3 for every level,
    and divides by the anchor's factor. Every second turn leaps ahead along the last two steps
    (Varadhan and Roland's squared extrapolation). Returns the anchor's own re-estimated factor,
    which is the paper's self-check, or NaN if the factors do not settle.
    """
    levels = len(log_factors)
    ages, lines = np.empty(len(times)), np.empty((5, len(times)))
    steps, nearest = np.empty((2, levels)), np.empty(len(starts), np.int64)
    for turn in range(500):
        now = turn % 2
        for level in range(levels):
            factor = math.exp(log_factors[level])
            for j in range(starts[level], starts[level + 1]):
                ages[j] = factor * times[j]
        _smooth(ages, means, counts, starts, bandwidth, ages, nearest, lines)
        for level in range(levels):
            pull = stiffness = 0.0
            for j in range(starts[level], starts[level + 1]):
                slope = lines[SLOPE, j] * ages[j]
                pull += counts[j] * slope * (means[j] - lines[VALUE, j])
                stiffness += counts[j] * slope * slope
            steps[now, level] = pull / stiffness
        check, moved, change = steps[now, anchor], 0.0, 0.0
        for level in range(levels):
            steps[now, level] -= check
            moved += steps[now, level] * steps[now, level]
        if not moved < math.inf:
            return math.nan
        if moved < (1e-14 if turn < 300 else 1e-6):
            return math.exp(check)
        leap = 1.0
        if now == 1:
            before = 0.0
            for level in range(levels):
                before += steps[0, level] * steps[0, level]
                change += (steps[1, level] - steps[0, level]) * (steps[1, level] - steps[0, level])
            leap = math.sqrt(before / change)
            if not leap * math.sqrt(before) < 0.25:
                leap = 0.25 / math.sqrt(before) if before < 0.0625 else 1.0
        for level in range(levels):
            step = steps[now, level]
            if turn >= 100:  # leaps can circle a kink for ever, where short steps settle
                step *= 70 / turn
            elif now == 1:
                step = (2 * leap - 1) * steps[0, level] + leap * leap * (step - steps[0, level])
            log_factors[level] += 0.5 if step > 0.5 else -0.5 if step < -0.5 else step
    return math.nan
