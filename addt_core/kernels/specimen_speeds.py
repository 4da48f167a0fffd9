"""The log-likelihood of specimens that each age at a speed of their own.

A reading is D(t exp(sd z)) + tau u + s e, where z is standard normal and the specimen's own; the
rest is as in `batch_likelihood`, and the vector is that of `destructive`. z and then u are
integrated out by the trapezoid rule. Derivatives are moments of those at fixed z and u (Louis's
identity), less the path's own second derivatives, whose part has a mean of zero.
"""

import math

import numpy as np

from addt_core.arrays import Floats, Ints
from addt_core.kernels.batch_likelihood import NORMAL, reading_loglik
from addt_core.kernels.compiler import allocating_kernel, kernel
from addt_core.kernels.paths import MOST_PARAMETERS, Form, path_gradient, path_terms, path_value

# Each batch's time, fixed log factor and covariates, and where its rows start and the last ends.
Batches = tuple[Floats, Floats, Floats, Ints]

_REACH, _WIDEST, _FINEST = 6.0, 0.75, 0.003  # of the grid in z
_NEGLIGIBLE = 20.0  # below the largest term, in logs
_NUDGE = 1e-7


@allocating_kernel
def speeds_loglik(
    form: Form,
    family: int,
    batches: Batches,
    y: Floats,
    censor: Ints,
    unaged: float,
    vector: Floats,
    slope: Floats,
    curvature: Floats,
) -> float:
    """Fills `slope` with the derivatives, and the lower triangle of `curvature` with minus the
    second ones. If `unaged` is above zero, it stands in for s at time zero."""
    time, offset, covariates, starts = batches
    size, total = len(vector), 0.0
    score, square = np.zeros(size), np.zeros((size, size))
    mean, moment = np.zeros(size), np.zeros((size, size))
    for i in range(size):
        slope[i] = 0.0
        for j in range(i + 1):
            curvature[i, j] = 0.0
    for b in range(len(time)):
        readings, sides = y[starts[b] : starts[b + 1]], censor[starts[b] : starts[b + 1]]
        held = time[b] == 0 and unaged > 0
        s = unaged if held else math.exp(vector[size - 2])
        nodes = _nodes(form, vector, time[b], offset[b], covariates[b], _sharp(family) * s)
        centre, spacing = _batch_grid(family, nodes, readings, sides, s, vector[size - 1])
        work = np.zeros((5, len(nodes)))
        u, stride, top, weights = centre, spacing, -math.inf, 0.0
        for _ in range(400):
            shift = vector[size - 1] * u
            value = _given_batch(family, nodes, readings, sides, s, shift, u, score, square, work)
            value -= u * u / 2
            if not value > -math.inf:
                return -math.inf
            kept, weight = math.exp(min(top - value, 0.0)), math.exp(min(value - top, 0.0))
            top, weights = max(top, value), kept * weights + weight
            for i in range(size):
                mean[i] = kept * mean[i] + weight * score[i]
                for j in range(i + 1):
                    moment[i, j] = kept * moment[i, j] + weight * (
                        square[i, j] + score[i] * score[j]
                    )
            if value < top - _NEGLIGIBLE and stride > 0:
                u, stride = centre, -spacing
            elif value < top - _NEGLIGIBLE or spacing == 0:
                break
            u += stride
        total += top + math.log(weights * (spacing / math.sqrt(2 * math.pi) if spacing else 1.0))
        for i in range(size):
            if not (held and i == size - 2):
                slope[i] += mean[i] / weights
                for j in range(i + 1):
                    if not (held and j == size - 2):
                        curvature[i, j] -= (moment[i, j] - mean[i] * mean[j] / weights) / weights
    return total


@kernel
def _sharp(family: int) -> float:
    """The trapezoid rule's spacing, in units of the scale, that this family's density needs."""
    return 0.7 if family == NORMAL else 0.45


@allocating_kernel
def _nodes(
    form: Form, vector: Floats, time: float, offset: float, x: Floats, resolution: float
) -> Floats:
    """A row for each z: the path's derivatives by the vector as far as sd, then the path, and then
    the log of the weight. Successive paths are about `resolution` apart, at most."""
    size, direction = len(vector), form[3]
    first, sd = size - 3 - len(x), vector[size - 3]
    for s in range(len(x)):
        offset += vector[first + s] * x[s]
    terms, steepest = path_terms(form, vector, offset), 1e-300
    for place in range(-2, 2):
        later = path_value(form, terms, time * math.exp(sd * (place + 1)))
        steepest = max(steepest, abs(later - path_value(form, terms, time * math.exp(sd * place))))
    spacing = max(min(resolution / steepest, _WIDEST), _FINEST)
    half = int(_REACH / spacing) if time > 0 else 0
    nodes, row = np.zeros((2 * half + 1, size)), np.zeros(size + MOST_PARAMETERS)
    log_width = math.log(spacing / math.sqrt(2 * math.pi)) if half else 0.0
    for k in range(len(nodes)):
        z = (k - half) * spacing
        own = time * math.exp(sd * z)
        value, by_factor = path_gradient(form, terms, own, row)
        for s in range(len(x)):
            row[first + s] = by_factor * x[s]
        row[size - 3] = z * (path_value(form, terms, own * (1 + _NUDGE)) - value) / _NUDGE
        for i in range(size - 2):
            nodes[k, i] = direction * row[i]
        nodes[k, size - 2], nodes[k, size - 1] = direction * value, log_width - z * z / 2
    return nodes


@kernel
def _batch_grid(
    family: int, nodes: Floats, y: Floats, censor: Ints, s: float, tau: float
) -> tuple[float, float]:
    """The centre and spacing of the grid in u, from a normal with the speeds' spread there."""
    if tau == 0:
        return 0.0, 0.0
    size, middle = nodes.shape[1], len(nodes) // 2
    typical, near = nodes[middle, size - 2], len(nodes) // 12  # nodes in one SD of z
    spread = min(
        abs(nodes[middle + near, size - 2] - typical), abs(nodes[middle - near, size - 2] - typical)
    )
    variance, pull = s * s + spread * spread / 4, 0.0  # less than it is, for a skewed batch
    for j in range(len(y)):
        if censor[j] * (y[j] - typical) >= 0:
            pull += tau * (y[j] - typical) / variance
    bend = 1 + len(y) * tau * tau / variance
    return pull / bend, 1.3 * _sharp(family) / math.sqrt(bend)


@allocating_kernel
def _given_batch(
    family: int,
    nodes: Floats,
    y: Floats,
    censor: Ints,
    s: float,
    shift: float,
    u: float,
    score: Floats,
    square: Floats,
    work: Floats,
) -> float:
    """A batch's log-likelihood when its effect is `shift`, with its first derivatives in `score`
    and its second in `square`."""
    size, count, total = len(score), len(nodes), 0.0
    log_s, tau, own = size - 2, size - 1, np.zeros(size)
    logs, firsts, seconds, mu_mu, mu_s = work[0], work[1], work[2], work[3], work[4]
    for i in range(size):
        score[i] = 0.0
        for j in range(i + 1):
            square[i, j] = 0.0
    for k in range(count):
        mu_mu[k] = mu_s[k] = 0.0
    for reading in range(len(y)):
        top, weights, exact = -math.inf, 0.0, censor[reading] == 0
        for k in range(count):
            r = (y[reading] - shift - nodes[k, size - 2]) / s
            logs[k], firsts[k], seconds[k] = reading_loglik(family, r, censor[reading])
            logs[k] += nodes[k, size - 1]
            top = max(top, logs[k])
        for k in range(count):
            logs[k] = math.exp(logs[k] - top) if logs[k] > top - _NEGLIGIBLE else 0.0
            weights += logs[k]
        total += top + math.log(weights / s if exact else weights)
        for i in range(size):
            own[i] = 0.0
        for k in range(count):
            if logs[k] > 0:
                weight, r = logs[k] / weights, (y[reading] - shift - nodes[k, size - 2]) / s
                by_mu, by_s = -firsts[k] / s, -r * firsts[k] - exact
                mu_mu[k] += weight * (seconds[k] / (s * s) + by_mu * by_mu)
                mu_s[k] += weight * ((r * seconds[k] + firsts[k]) / s + by_mu * by_s)
                square[log_s, log_s] += weight * (r * (r * seconds[k] + firsts[k]) + by_s * by_s)
                for i in range(log_s):
                    own[i] += weight * by_mu * nodes[k, i]
                own[log_s] += weight * by_s
                own[tau] += weight * by_mu * u
        for i in range(size):
            score[i] += own[i]
            for j in range(i + 1):
                square[i, j] -= own[i] * own[j]
    for k in range(count):
        if mu_mu[k] != 0 or mu_s[k] != 0:
            square[tau, tau] += mu_mu[k] * u * u
            square[tau, log_s] += mu_s[k] * u
            for i in range(log_s):
                square[tau, i] += mu_mu[k] * u * nodes[k, i]
                square[log_s, i] += mu_s[k] * nodes[k, i]
                for j in range(i + 1):
                    square[i, j] += mu_mu[k] * nodes[k, i] * nodes[k, j]
    return total
