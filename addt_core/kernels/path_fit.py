"""One path through a set of points, by weighted least squares."""

import math

import numpy as np

from addt_core.arrays import Bools, Floats
from addt_core.kernels.clock import Spans, steadied
from addt_core.kernels.compiler import allocating_kernel
from addt_core.kernels.linear_algebra import damped_step, take_step
from addt_core.kernels.paths import MOST_PARAMETERS, Form, path_gradient, path_terms

# Time, fixed log factor, damage and weight, each (points,); and covariates (points, slopes).
Points = tuple[Floats, Floats, Floats, Floats, Floats]


@allocating_kernel
def fit_path(
    form: Form, vector: Floats, free: Bools, points: Points, spans: Spans, gram: Floats
) -> float:
    """Improve `vector`, theta and then the slopes, in place (Levenberg and Marquardt).

    Returns the weighted sum of squares, or inf if the first vector gives none. The lower triangle
    of `gram` is left holding J'WJ there. The arrays of `points` must be contiguous and writable.
    """
    size = len(vector)
    slope, step, trial = np.empty(size), np.empty(size), np.empty(size)
    row, work = np.empty(size + MOST_PARAMETERS), np.empty((size, size))
    trial_slope, trial_gram = np.empty(size), np.empty((size, size))
    squares, damping = _normal_equations(form, vector, points, spans, slope, gram, row), 1e-2
    if not squares < math.inf:
        return math.inf
    for _ in range(150):
        gain = damped_step(gram, slope, free, damping, step, work)
        if damping > 1e10 or 0 <= gain * (1 + damping) <= 1e-11 * squares + 1e-28:
            break
        tried = math.inf
        if gain >= 0:
            take_step(vector, step, trial)
            tried = _normal_equations(form, trial, points, spans, trial_slope, trial_gram, row)
        if tried < squares:
            squares, damping = tried, max(damping / 5, 1e-12)
            for i in range(size):
                vector[i], slope[i] = trial[i], trial_slope[i]
                for j in range(i + 1):
                    gram[i, j] = trial_gram[i, j]
        else:
            damping *= 8
    return squares


@allocating_kernel
def _normal_equations(
    form: Form,
    vector: Floats,
    points: Points,
    spans: Spans,
    slope: Floats,
    gram: Floats,
    row: Floats,
) -> float:
    time, offset, damage, weight, covariates = points
    size, stresses = len(vector), covariates.shape[1]
    first = size - stresses
    time, offset, covariates = steadied(spans, vector[first:], time, offset, covariates)
    for i in range(size):
        slope[i] = 0.0
        for j in range(i + 1):
            gram[i, j] = 0.0
    squares, terms = 0.0, path_terms(form, vector, 0.0)
    for p in range(len(time)):
        log_factor = offset[p]
        for s in range(stresses):
            log_factor += vector[first + s] * covariates[p, s]
        if log_factor != terms[6]:
            terms = path_terms(form, vector, log_factor)
        value, by_factor = path_gradient(form, terms, time[p], row)
        for s in range(stresses):
            row[first + s] = by_factor * covariates[p, s]
        residual = damage[p] - value
        squares += weight[p] * residual * residual
        for i in range(size):
            slope[i] += weight[p] * residual * row[i]
            for j in range(i + 1):
                gram[i, j] += weight[p] * row[i] * row[j]
    return squares
