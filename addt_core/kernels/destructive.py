"""Maximum likelihood for a parametric path through batches of specimens.

The vector is theta, the slopes of the stresses, the SD of the specimens' log speeds, and then
log s and tau of `batch_likelihood`. Readings are scaled damage times the direction, so that they
rise and fall as measured.
"""

import math

import numpy as np

from addt_core.arrays import Bools, Floats, Ints
from addt_core.kernels.batch_likelihood import batch_loglik
from addt_core.kernels.clock import Spans, steadied
from addt_core.kernels.compiler import allocating_kernel, kernel
from addt_core.kernels.linear_algebra import damped_step, take_step
from addt_core.kernels.paths import MOST_PARAMETERS, Form, path_gradient, path_terms
from addt_core.kernels.specimen_speeds import Batches, speeds_loglik

# Below this share of the speeds' SD, s is as good as zero, and the integral too sharp to afford.
LEAST_ERROR = 0.005

# Second derivatives of the path are differences of its first derivatives over this step.
_NUDGE = 1e-7


@allocating_kernel
def maximise(
    form: Form,
    family: int,
    batches: Batches,
    spans: Spans,
    y: Floats,
    censor: Ints,
    unaged: float,
    vector: Floats,
    free: Bools,
    information: Floats,
) -> tuple[float, bool]:
    """Improve `vector` in place, by Newton's method with Marquardt's damping.

    Returns the log-likelihood and whether it has stopped rising. The lower triangle of
    `information` is left holding minus its second derivatives. `unaged` is for `speeds_loglik`.
    """
    size = len(vector)
    slope, trial_slope, step, trial = np.empty(size), np.empty(size), np.empty(size), np.empty(size)
    curvature, work = np.empty((size, size)), np.empty((size, size))
    rows = np.empty((3, size + MOST_PARAMETERS))
    loglik, damping, gain = -math.inf, 1e-3, math.inf
    for i in range(size):
        trial[i] = vector[i]
    slopes = trial[size - 3 - batches[2].shape[1] : size - 3]
    enough = 1e-10 if vector[size - 3] == 0 else 1e-4  # the integral over speeds is coarser
    for _ in range(400):
        time, offset, covariates = steadied(spans, slopes, batches[0], batches[1], batches[2])
        steady = time, offset, covariates, batches[3]
        if trial[size - 3] == 0:
            tried = _loglik(form, family, steady, y, censor, trial, trial_slope, curvature, rows)
        else:
            tried = speeds_loglik(
                form, family, steady, y, censor, unaged, trial, trial_slope, curvature
            )
        if loglik - 1e-11 < tried < math.inf:
            loglik, damping = tried, max(damping / 10, 1e-12)
            for i in range(size):
                vector[i], slope[i] = trial[i], trial_slope[i]
                for j in range(i + 1):
                    information[i, j] = curvature[i, j]
        else:
            damping *= 6
        if gain < enough or loglik == -math.inf:
            break
        if free[size - 2] and math.exp(vector[size - 2]) < LEAST_ERROR * abs(vector[size - 3]):
            return loglik, False
        gain = -1.0
        while gain < 0:
            if damping > 1e12:
                return loglik, False
            gain = damped_step(information, slope, free, damping, step, work) * (1 + damping)
            if not gain >= 0:
                gain, damping = -1.0, damping * 4
        if gain < max(1e-6, 30 * enough) and damping > 1e3:  # rounding, or the quadrature's error
            break
        take_step(vector, step, trial)
    return loglik, gain < max(1e-5, 30 * enough)


@kernel
def _loglik(
    form: Form,
    family: int,
    batches: Batches,
    y: Floats,
    censor: Ints,
    vector: Floats,
    slope: Floats,
    curvature: Floats,
    rows: Floats,
) -> float:
    time, offset, covariates, starts = batches
    size, direction = len(vector), form[3]
    log_s, tau, means = size - 2, size - 1, size - 3
    row, nudged, point = rows[0], rows[1], rows[2]
    for i in range(size):
        slope[i], point[i] = 0.0, vector[i]
        for j in range(i + 1):
            curvature[i, j] = 0.0
    total = 0.0
    for b in range(len(time)):
        mu = direction * _mean(form, point, means, time[b], offset[b], covariates[b], row)
        first, last = starts[b], starts[b + 1]
        value, g0, g1, g2, h00, h10, h11, h20, h21, h22 = batch_loglik(
            family, y[first:last], censor[first:last], mu, vector[log_s], vector[tau]
        )
        total += value
        slope[log_s] += g1
        slope[tau] += g2
        curvature[log_s, log_s] -= h11
        curvature[tau, log_s] -= h21
        curvature[tau, tau] -= h22
        for i in range(means):
            slope[i] += direction * g0 * row[i]
            curvature[log_s, i] -= direction * h10 * row[i]
            curvature[tau, i] -= direction * h20 * row[i]
            nudge = _NUDGE * (1 + abs(point[i]))
            point[i] += nudge
            _mean(form, point, means, time[b], offset[b], covariates[b], nudged)
            point[i] = vector[i]
            for j in range(i + 1):
                bend = direction * (nudged[j] - row[j]) / nudge
                curvature[i, j] -= h00 * row[i] * row[j] + g0 * bend
    return total


@kernel
def _mean(
    form: Form, point: Floats, means: int, time: float, offset: float, x: Floats, row: Floats
) -> float:
    """A batch's damage, with its derivatives by the first `means` entries of `point` in `row`."""
    first = means - len(x)
    for s in range(len(x)):
        offset += point[first + s] * x[s]
    value, by_factor = path_gradient(form, path_terms(form, point, offset), time, row)
    for s in range(len(x)):
        row[first + s] = by_factor * x[s]
    return value
