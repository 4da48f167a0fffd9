"""Least squares with non-negative coefficients, from the normal equations."""

import math

from addt_core.arrays import Bools, Floats
from addt_core.kernels.compiler import kernel

# A column that the others explain to within this share adds nothing, and is left at zero.
_DEPENDENT = 1e-11


@kernel
def solve_nonnegative(
    gram: Floats, moment: Floats, size: int, x: Floats, passive: Bools, work: Floats
) -> None:
    """Minimise x'Gx - 2 x'm over x >= 0, for the first `size` coefficients (Lawson and Hanson).

    `passive` marks the coefficients that are above zero. On entry it is a guess, which saves
    time when the problem is like the last one. G may be singular. Only its lower triangle is
    read. `work` has at least `size + 1` rows and `size` columns; its first `size` rows are left
    holding the Cholesky factor of the passive part of G.
    """
    trial = size  # the row of `work` that holds the unconstrained solution on the passive set
    feasible = False
    while not feasible:
        _solve_passive(gram, moment, size, passive, work)
        feasible = True
        for i in range(size):
            if passive[i] and work[trial, i] <= 0:
                passive[i] = feasible = False
    for _ in range(4 * size + 4):
        for i in range(size):
            x[i] = work[trial, i]
        entering = _steepest(gram, moment, size, x, passive)
        if entering < 0:
            return
        passive[entering] = True
        while True:
            _solve_passive(gram, moment, size, passive, work)
            leaving, share = -1, 2.0
            for i in range(size):
                if passive[i] and work[trial, i] <= 0:
                    reach = x[i] / (x[i] - work[trial, i]) if x[i] > 0 else 0.0
                    if reach < share:
                        leaving, share = i, reach
            if leaving < 0:
                break
            for i in range(size):
                x[i] += share * (work[trial, i] - x[i])
            passive[leaving] = False
    for i in range(size):
        x[i] = work[trial, i]


@kernel
def _steepest(gram: Floats, moment: Floats, size: int, x: Floats, passive: Bools) -> int:
    """The coefficient at zero whose release gains most, or -1 at the optimum."""
    explained = 0.0
    for i in range(size):
        explained += x[i] * moment[i]
    best, most = -1, 1e-18 * explained
    for i in range(size):
        if not passive[i] and gram[i, i] > 0:
            slope = moment[i]
            for j in range(size):
                slope -= (gram[i, j] if j <= i else gram[j, i]) * x[j]
            if slope > 0 and slope * slope / gram[i, i] > most:
                best, most = i, slope * slope / gram[i, i]
    return best


@kernel
def _solve_passive(gram: Floats, moment: Floats, size: int, passive: Bools, work: Floats) -> None:
    """Cholesky's method on the passive rows. The others' rows and columns are zero."""
    for i in range(size):
        remainder, forward = gram[i, i], moment[i]
        for j in range(i):
            work[i, j] = 0.0
            if passive[i] and passive[j]:
                total = gram[i, j]
                for k in range(j):
                    total -= work[i, k] * work[j, k]
                work[i, j] = total / work[j, j]
                remainder -= work[i, j] * work[i, j]
                forward -= work[i, j] * work[size, j]
        if passive[i] and remainder > _DEPENDENT * gram[i, i]:
            work[i, i] = math.sqrt(remainder)
            work[size, i] = forward / work[i, i]
        else:
            passive[i] = False
            work[i, i] = work[size, i] = 0.0
    for i in range(size - 1, -1, -1):
        if passive[i]:
            total = work[size, i]
            for j in range(i + 1, size):
                total -= work[j, i] * work[size, j]
            work[size, i] = total / work[i, i]
