"""The linear mixed model inside Lindstrom and Bates's algorithm, on one Gram matrix a unit.

A unit's Gram matrix is that of the columns [X, w]: the fixed effects' columns, of which the first
q also carry the random effects (Z), and then the response. The random effects have covariance
sigma^2 L L', with L lower triangular and free to be singular. Fixed effects and sigma are profiled
out, so every step costs the number of units, not of readings. Only lower triangles are used.
"""

import math

import numpy as np

from addt_core.arrays import Floats, Ints
from addt_core.kernels.compiler import allocating_kernel, kernel

# A column that the others explain to within this share is not identified.
_DEPENDENT = 1e-13

# Readings without noise would send L to infinity. The response should have a range of about one.
LEAST_SIGMA = 2e-5


@kernel
def unit_grams(columns: Floats, starts: Ints, serial: float, grams: Floats) -> None:
    """Fill `grams` from `columns` of shape (columns, rows), whitened for AR(1) errors."""
    one = np.uint64(1)  # an unsigned index is not tested for counting from the end
    for unit in range(len(starts) - 1):
        first, end = np.uint64(starts[unit]), np.uint64(starts[unit + 1])
        for i in range(len(columns)):
            for j in range(i + 1):
                total = 0.0
                if serial:
                    for row in range(first, end - one):
                        left = columns[i, row + one] - serial * columns[i, row]
                        total += left * (columns[j, row + one] - serial * columns[j, row])
                    total /= 1 - serial * serial
                else:
                    for row in range(first + one, end):
                        total += columns[i, row] * columns[j, row]
                grams[unit, i, j] = columns[i, first] * columns[j, first] + total


@kernel
def _solve_bordered(matrix: Floats, solution: Floats) -> bool:
    """Solve the leading block against the last row, by Cholesky's method in place.

    The last diagonal entry is left holding what the solution does not explain.
    """
    last = len(matrix) - 1
    for i in range(last + 1):
        for j in range(i + 1):
            total = matrix[i, j]
            for k in range(j):
                total -= matrix[i, k] * matrix[j, k]
            if j < i:
                matrix[i, j] = total / matrix[j, j]
            elif i == last:
                matrix[i, i] = total
            elif total > _DEPENDENT * abs(matrix[i, i]):
                matrix[i, i] = math.sqrt(total)
            else:
                return False
    for i in range(last - 1, -1, -1):
        total = matrix[last, i]
        for k in range(i + 1, last):
            total -= matrix[k, i] * solution[k]
        solution[i] = total / matrix[i, i]
    return True


@allocating_kernel
def profile(
    grams: Floats, rows: int, root: Floats, swept: Floats, effects: Floats, scores: Floats
) -> tuple[float, float]:
    """-2 log-likelihood and sigma^2 at L = `root`; infinite when X is not of full rank.

    Fills `swept` with each unit's [X, w]' V^-1 [X, w], `effects` with the fixed effects, and
    `scores` with each unit's u = Z' V^-1 (w - X effects). Its random effects are L L' u.
    """
    size, q = grams.shape[1], len(root)
    pooled, along = np.zeros((size, size)), np.zeros(size)
    log_determinant = 0.0
    for unit in range(len(grams)):
        for i in range(size):
            for j in range(i + 1):
                swept[unit, i, j] = grams[unit, i, j]
        determinant = 1.0
        for k in range(q):  # V = I + Z L L' Z', inverted one column of L at a time
            for i in range(size):
                total = 0.0
                for j in range(k, q):
                    total += swept[unit, max(i, j), min(i, j)] * root[j, k]
                along[i] = total
            pivot = 1.0
            for j in range(k, q):
                pivot += along[j] * root[j, k]
            determinant *= pivot
            for i in range(size):
                share = along[i] / pivot
                for j in range(i + 1):
                    swept[unit, i, j] -= share * along[j]
        log_determinant += math.log(determinant)
        for i in range(size):
            for j in range(i + 1):
                pooled[i, j] += swept[unit, i, j]
    if not (_solve_bordered(pooled, effects) and math.isfinite(log_determinant)):
        return math.inf, math.nan
    for unit in range(len(grams)):
        for j in range(q):
            total = swept[unit, size - 1, j]
            for i in range(size - 1):
                total -= swept[unit, max(i, j), min(i, j)] * effects[i]
            scores[unit, j] = total
    squares = pooled[size - 1, size - 1]
    variance = max(squares / rows, LEAST_SIGMA * LEAST_SIGMA)
    return log_determinant + squares / variance + rows * math.log(2 * math.pi * variance), variance


@allocating_kernel
def _curvature(swept: Floats, scores: Floats, rows: int, root: Floats, variance: float) -> Floats:
    """The deviance's Hessian in the entries of L, row by row, bordered by minus its gradient.

    With W = Z' V^-1 Z, the gradient in L L' is the sum of W - u u' / sigma^2. The Hessian leaves
    out the fixed effects' response to L, which is small and only shortens the step.
    """
    q = len(root)
    count = q * (q + 1) // 2
    system, pull = np.zeros((count + 1, count + 1)), np.zeros(count)
    wl, lwl, lu = np.zeros((q, q)), np.zeros((q, q)), np.zeros(q)
    for unit in range(len(swept)):
        for k in range(q):
            lu[k] = 0.0
            for j in range(q):
                lu[k] += root[j, k] * scores[unit, j]
                total = 0.0
                for i in range(k, q):
                    total += swept[unit, max(i, j), min(i, j)] * root[i, k]
                wl[j, k] = total
            for m in range(q):
                total = 0.0
                for j in range(m, q):
                    total += root[j, m] * wl[j, k]
                lwl[m, k] = total
        for j in range(q):
            u = scores[unit, j] / variance
            for k in range(j + 1):
                a = j * (j + 1) // 2 + k
                pull[a] += 2 * u * lu[k]
                system[count, a] += 2 * (u * lu[k] - wl[j, k])
                for i in range(j + 1):
                    w, other = swept[unit, j, i], scores[unit, i]
                    for m in range(i + 1):
                        total = lu[k] * (lu[m] * w + other * wl[j, m]) / variance
                        total += u * (lu[m] * wl[i, k] + other * lwl[k, m])
                        total -= wl[i, k] * wl[j, m] + lwl[k, m] * w
                        if k == m:
                            total += w - u * other
                        system[a, i * (i + 1) // 2 + m] += 2 * total
    for a in range(count):
        for b in range(a + 1):
            system[a, b] -= pull[a] * pull[b] / rows
    return system


@allocating_kernel
def maximise(
    grams: Floats,
    rows: int,
    tolerance: float,
    independent: bool,
    root: Floats,
    swept: Floats,
    effects: Floats,
    scores: Floats,
) -> tuple[float, float, float]:
    """Improve `root` by damped Newton steps, until one gains less than `tolerance` in deviance.

    It stays diagonal if the effects are `independent`. Leaves the other arrays as `profile` does.
    Gives the deviance, sigma^2 and the total gain.
    """
    q = len(root)
    count = q * (q + 1) // 2
    deviance, variance = profile(grams, rows, root, swept, effects, scores)
    opening, last_gain = deviance, 0.0
    trial, step, weight = np.zeros((q, q)), np.zeros(count), np.zeros(q)
    damped = np.zeros((count + 1, count + 1))
    for _ in range(200 if q and deviance < math.inf else 0):
        system = _curvature(swept, scores, rows, root, variance)
        for j in range(q):
            weight[j] = 0.0
            for unit in range(len(grams)):
                weight[j] += swept[unit, j, j]
        before, damping = deviance, 0.0
        while True:
            for a in range(count + 1):
                for b in range(a + 1):
                    damped[a, b] = system[a, b]
            for j in range(q):
                for a in range(j * (j + 1) // 2, (j + 1) * (j + 2) // 2):
                    damped[a, a] += damping * weight[j]
                    if independent and a < (j + 1) * (j + 2) // 2 - 1:
                        for b in range(count + 1):
                            damped[max(a, b), min(a, b)] = 1.0 if a == b else 0.0
            if _solve_bordered(damped, step):
                for j in range(q):
                    for k in range(j + 1):
                        trial[j, k] = root[j, k] + step[j * (j + 1) // 2 + k]
                deviance, variance = profile(grams, rows, trial, swept, effects, scores)
                if deviance <= before + 1e-7:
                    break
            if not damping < 1e9:
                deviance, variance = profile(grams, rows, root, swept, effects, scores)
                return deviance, variance, opening - deviance
            damping = max(3 * damping, 0.01)
        for j in range(q):
            for k in range(j + 1):
                root[j, k] = trial[j, k]
        gain = before - deviance
        # Small damped gains that grow are the way off a saddle, where a variance is near zero.
        if gain < tolerance and (damping == 0 or gain <= last_gain):
            break
        last_gain = gain
    return deviance, variance, opening - deviance
