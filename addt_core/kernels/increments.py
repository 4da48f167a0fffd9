"""Maximum likelihood for the increments of a Wiener, gamma or inverse Gaussian process.

The clock is L = age^q. Over a stretch h of it, a typical unit rises by mu h with variance s^2 h.
The vector has mu (its log, unless Wiener), log s, the spread between units (Wiener: the SD of mu;
otherwise relative), the SD of a reading's error, a transform of q, and the slopes of the stresses.
The likelihood is even in the two SDs, so zero is an ordinary point.
"""

import math

import numpy as np

from addt_core.arrays import Bools, Floats, Ints
from addt_core.kernels.clock import Spans, retimed
from addt_core.kernels.compiler import allocating_kernel, kernel
from addt_core.kernels.linear_algebra import damped_step, take_step

WIENER, GAMMA, INVERSE_GAUSSIAN = range(3)
RATE, SCATTER, SPREAD, ERROR, POWER, SLOPES = range(6)
WIDEST_LOG_POWER = 2.5  # log q = this x tanh(entry / this)
LEAST_SCATTER = 1e-7  # added to s, so that readings with no scatter still have a maximum

# The distinct points in time (time, fixed log factor, covariates), and the distinct intervals
# between them (the point at which each begins, and ends).
Grid = tuple[Floats, Floats, Floats, Ints, Ints]
# Each increment's rise, interval and resolution; where each unit's start and the last ends; and
# whether each unit's first reading is exact. A rise under half its resolution is a tie.
Rises = tuple[Floats, Ints, Floats, Ints, Bools]

_LOG_2PI = math.log(2 * math.pi)
_NUDGE = 0.005  # derivatives are differences over this many standard errors


@allocating_kernel
def maximise(
    kind: int,
    grid: Grid,
    spans: Spans,
    rises: Rises,
    vector: Floats,
    free: Bools,
    information: Floats,
) -> tuple[float, bool]:
    """Improve `vector` in place, by Newton's method with Marquardt's damping.

    Returns the log-likelihood and whether it has stopped rising. The diagonal of `information`
    sets the first nudges, and its lower triangle is left holding minus the second derivatives.
    """
    size, rise, resolution = len(vector), rises[0], rises[2]
    slope, step, trial, nudge = np.zeros(size), np.empty(size), vector.copy(), np.empty(size)
    above, work = np.empty(size), np.empty((size, size))
    logs = np.empty(0 if kind == WIENER else len(rise))
    for n in range(len(logs)):
        logs[n] = math.log(rise[n] if 2 * rise[n] >= resolution[n] else resolution[n] / 4)
    memory = np.full(size, np.nan), np.empty(len(grid[0])), np.empty((2, len(grid[3])))
    data = grid, spans, rises, logs, memory
    loglik, damping = _loglik(kind, data, vector), 1e-6
    for _ in range(200 if math.isfinite(loglik) else 0):
        for i in range(size):
            if not free[i]:
                continue
            nudge[i] = _NUDGE / math.sqrt(max(abs(information[i, i]), 25.0))
            trial[i] = vector[i] - nudge[i]
            below = _loglik(kind, data, trial)
            trial[i] = vector[i] + nudge[i]
            above[i] = _loglik(kind, data, trial)
            slope[i] = (above[i] - below) / (2 * nudge[i])
            information[i, i] = (2 * loglik - above[i] - below) / nudge[i] ** 2
            for j in range(i):
                if free[j]:
                    trial[j] = vector[j] + nudge[j]
                    twist = above[i] + above[j] - loglik - _loglik(kind, data, trial)
                    information[i, j], trial[j] = twist / (nudge[i] * nudge[j]), vector[j]
            trial[i] = vector[i]
        tried, gain = -math.inf, math.inf
        while not tried >= loglik and gain > 1e-9:
            if damping > 1e12:
                return loglik, False
            gain = damped_step(information, slope, free, damping, step, work) * (1 + damping)
            if gain >= 0:
                take_step(vector, step, trial)
                tried = _loglik(kind, data, trial)
            else:
                gain = math.inf
            damping = max(damping / 30, 1e-9) if tried >= loglik else max(damping * 5, 1e-4)
        for i in range(size):
            vector[i] = trial[i] = trial[i] if tried >= loglik else vector[i]
        loglik = tried if tried >= loglik else loglik
        if gain < (1e-4 if damping < 1e-5 else 1e-6):
            for i in (SPREAD, ERROR):  # one that does no better than zero is on its boundary
                if free[i]:
                    trial[i] = 0.0
                    tried = _loglik(kind, data, trial)
                    if tried > loglik - 1e-5:
                        vector[i], loglik = 0.0, tried
                    vector[i] = trial[i] = abs(vector[i])
            return loglik, True
    return loglik, False


@allocating_kernel
def _loglik(
    kind: int,
    data: tuple[Grid, Spans, Rises, Floats, tuple[Floats, Floats, Floats]],
    vector: Floats,
) -> float:
    """`memory` keeps the clock for as long as the entries that it depends on stay the same."""
    grid, spans, rises, logs, (remembered, clock, by_interval) = data
    time, offset, covariates, begins, ends = grid
    h, moved = by_interval[0], False
    for i in range(POWER, len(vector)):
        moved |= vector[i] != remembered[i]
        remembered[i] = vector[i]
    if moved:
        q = math.exp(WIDEST_LOG_POWER * math.tanh(vector[POWER] / WIDEST_LOG_POWER))
        steady = retimed(spans, vector[SLOPES:], time)[0]
        for p in range(len(time)):
            log_factor = offset[p]
            for s in range(len(vector) - SLOPES):
                log_factor += vector[SLOPES + s] * covariates[p, s]
            clock[p] = math.exp(q * (log_factor + math.log(steady[p]))) if time[p] > 0 else 0.0
        for k in range(len(h)):
            h[k] = max(clock[ends[k]] - clock[begins[k]], 1e-15 * clock[ends[k]])
    s2, spread = (math.exp(vector[SCATTER]) + LEAST_SCATTER) ** 2, vector[SPREAD] ** 2
    if kind == WIENER:
        total = _wiener(rises, h, vector[RATE], s2, spread, vector[ERROR] ** 2)
    elif kind == GAMMA:
        mu = math.exp(vector[RATE])
        total = _gamma(rises, logs, h, by_interval[1], mu * mu / s2, mu / s2, 1 / (spread + 1e-18))
    else:
        z = math.exp(-vector[RATE])
        total = _inverse_gaussian(
            rises, logs, h, by_interval[1], z, 1 / (z**3 * s2), spread * z * z
        )
    return total if math.isfinite(total) else -math.inf


@kernel
def _wiener(rises: Rises, h: Floats, m: float, s2: float, v: float, e2: float) -> float:
    """A unit's covariance is s2 diag(h) + e2 tridiag(-1, 2, -1) + v h h'. The first two terms are
    factored as the rises go by, and the third is a change of rank one."""
    rise, interval, _, starts, exact = rises
    total, product = len(rise) * _LOG_2PI, 1.0
    for unit in range(len(exact)):
        left = 0.0 if exact[unit] else e2  # the variance of the last reading's error, so far
        miss = stretch = carried = squares = pull = weight = 0.0
        for n in range(starts[unit], starts[unit + 1]):
            own = h[interval[n]]
            miss, stretch = rise[n] - m * own + carried * miss, own + carried * stretch
            variance = s2 * own + e2 + left
            precision = 1 / variance
            squares += miss * miss * precision
            pull += miss * stretch * precision
            weight += stretch * stretch * precision
            carried = e2 * precision
            left = e2 * (1 - carried)
            product *= variance
            if not 1e-150 < product < 1e150:
                total, product = total + math.log(product), 1.0
        total += squares - v * pull * pull / (1 + v * weight)
        product *= 1 + v * weight
    return -(total + math.log(product)) / 2


@kernel
def _gamma(
    rises: Rises, logs: Floats, h: Floats, log_gamma: Floats, a: float, b: float, r: float
) -> float:
    """The rate is gamma between units, with mean b and shape r.

    A tie enters as a rise of a quarter of its resolution. That density is then exchanged for the
    chance of a tie, both at the unit's likely rate, which is exact when units are alike.
    """
    rise, interval, resolution, starts, _ = rises
    for k in range(len(h)):
        log_gamma[k] = math.lgamma(a * h[k])
    total, log_b = 0.0, math.log(b)
    for unit in range(len(starts) - 1):
        shape = risen = 0.0
        ties = False
        for n in range(starts[unit], starts[unit + 1]):
            own, tie = a * h[interval[n]], 2 * rise[n] < resolution[n]
            total += (own - 1) * logs[n] - log_gamma[interval[n]]
            shape, risen = shape + own, risen + (resolution[n] / 4 if tie else rise[n])
            ties |= tie
        total += shape * log_b + _log_rising(r, shape) - (shape + r) * math.log1p(b * risen / r)
        likely = b * (r + shape) / (r + b * risen)
        for n in range(starts[unit], starts[unit + 1] if ties else 0):
            if 2 * rise[n] < resolution[n]:
                total += _gamma_tie(a * h[interval[n]], likely * resolution[n] / 2)
    return total


@kernel
def _log_rising(r: float, shape: float) -> float:
    """log Γ(r + shape) - log Γ(r) - shape log r, by Stirling's series where those would cancel."""
    if r < 200:
        return math.lgamma(r + shape) - math.lgamma(r) - shape * math.log(r)
    return (r + shape - 0.5) * math.log1p(shape / r) - shape - shape / (12 * r * (r + shape))


@kernel
def _gamma_tie(shape: float, x: float) -> float:
    """log P(Y < x) - log(2x density(x / 2)), for a standard gamma variate Y."""
    if x > shape + 9 * math.sqrt(shape) + 40:
        return math.lgamma(shape) - shape * math.log(x / 2) + x / 2 - math.log(4.0)
    term = series = 1.0
    k = 1
    while term > 1e-15 * series and k < 100_000:
        term *= x / (shape + k)
        series, k = series + term, k + 1
    return (shape - 2) * math.log(2.0) - x / 2 + math.log(series / shape)


@kernel
def _inverse_gaussian(
    rises: Rises, logs: Floats, h: Floats, log_h: Floats, z: float, lam: float, v: float
) -> float:
    """One over the rate is normal between units, with mean z and variance v. Ties are as above."""
    rise, interval, resolution, starts, _ = rises
    for k in range(len(h)):
        log_h[k] = math.log(h[k])
    constant = (math.log(lam) - _LOG_2PI) / 2
    total = len(rise) * constant
    for unit in range(len(starts) - 1):
        clock = risen = 0.0
        ties = False
        for n in range(starts[unit], starts[unit + 1]):
            own, tie = h[interval[n]], 2 * rise[n] < resolution[n]
            y = resolution[n] / 4 if tie else rise[n]
            total += log_h[interval[n]] - 1.5 * logs[n] - lam * (y * z - own) ** 2 / (2 * y)
            clock, risen = clock + own, risen + y
            ties |= tie
        known = 1 + v * lam * risen
        total += (v * (lam * (risen * z - clock)) ** 2 / known - math.log(known)) / 2
        likely = (z + v * lam * clock) / known
        for n in range(starts[unit], starts[unit + 1] if ties else 0):
            if 2 * rise[n] < resolution[n]:
                own, y = h[interval[n]], resolution[n] / 4
                k_root = math.sqrt(lam / (2 * y))
                direct = _log_phi(k_root * (2 * y * likely - own))
                mirrored = 2 * lam * own * likely + _log_phi(-k_root * (2 * y * likely + own))
                total += max(direct, mirrored) + math.log1p(math.exp(-abs(direct - mirrored)))
                total -= math.log(resolution[n]) + constant + log_h[interval[n]] - 1.5 * logs[n]
                total += lam * (y * likely - own) ** 2 / (2 * y)
    return total


@kernel
def _log_phi(x: float) -> float:
    if x > -35:
        return math.log(math.erfc(-x / math.sqrt(2.0)) / 2)
    return math.log1p((3 / x**2 - 1) / x**2) - (x * x + _LOG_2PI) / 2 - math.log(-x)
