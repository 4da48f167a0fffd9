"""Normal scatter about a mean path, both tabulated at ascending ages and straight in between.

Row b of `ages`, `means` and `spreads` is one table. The unit with score z follows mean + z spread.
"""

import math

import numpy as np

from addt_core.arrays import Floats
from addt_core.kernels.compiler import allocating_kernel, kernel


@kernel
def _locate(ages: Floats, b: int, age: float) -> tuple[int, float]:
    """The interval that holds the age, and how far along it. NaN outside, by more than rounding."""
    low, high = 0, ages.shape[1] - 1
    if not ages[b, low] * (1 - 1e-9) <= age <= ages[b, high] * (1 + 1e-9):
        return 0, math.nan
    while high - low > 1:
        middle = (low + high) // 2
        if ages[b, middle] <= age:
            low = middle
        else:
            high = middle
    return low, (age - ages[b, low]) / (ages[b, high] - ages[b, low])


@allocating_kernel
def table_values(ages: Floats, values: Floats, at: Floats) -> Floats:
    """Row b of `at` in table b. NaN outside the table."""
    out = np.empty(at.shape)
    for b in range(at.shape[0]):
        for m in range(at.shape[1]):
            j, share = _locate(ages, b, at[b, m])
            out[b, m] = values[b, j] + share * (values[b, j + 1] - values[b, j])
    return out


@allocating_kernel
def first_crossings(
    ages: Floats, means: Floats, spreads: Floats, limits: Floats, scores: Floats
) -> Floats:
    """(B, Q): where units with these scores, in descending order, first reach the limit.

    -inf for one that starts there or above, and NaN for one that does not get there.
    """
    out = np.empty((len(ages), len(scores)))
    for b in range(len(ages)):
        j = 0
        for q in range(len(scores)):
            while j < ages.shape[1] and not means[b, j] + scores[q] * spreads[b, j] >= limits[b]:
                j += 1
            if j == 0:
                out[b, q] = -math.inf
            elif j == ages.shape[1]:
                out[b, q] = math.nan
            else:
                short = limits[b] - means[b, j - 1] - scores[q] * spreads[b, j - 1]
                over = means[b, j] + scores[q] * spreads[b, j] - limits[b]
                out[b, q] = ages[b, j - 1] + (ages[b, j] - ages[b, j - 1]) * short / (short + over)
    return out


@allocating_kernel
def lowest_failed_scores(
    ages: Floats, means: Floats, spreads: Floats, limits: Floats, at: Floats
) -> Floats:
    """The lowest score that has reached the limit by each age. NaN outside the table."""
    out, record = np.empty(at.shape), np.empty(ages.shape[1])
    for b in range(at.shape[0]):
        lowest = math.inf
        for j in range(ages.shape[1]):
            score = (limits[b] - means[b, j]) / spreads[b, j]
            record[j] = lowest = lowest if lowest < score else score
        for m in range(at.shape[1]):
            j, share = _locate(ages, b, at[b, m])
            mean = means[b, j] + share * (means[b, j + 1] - means[b, j])
            spread = spreads[b, j] + share * (spreads[b, j + 1] - spreads[b, j])
            score = (limits[b] - mean) / spread
            out[b, m] = record[j] if record[j] < score else score
    return out
