"""The formula of each degradation path, its derivatives and its inverse, in scaled units.

A `form` is four integers: the path, the time scale, the response scale and the direction. `theta`
holds the path's parameters, the start first. Stress enters as `log_factor`, the log of the factor
by which it speeds up time. For each unit or draw, take `path_terms` once, and then use it at any
number of times or levels.

With x = rate x (factor x time)^k, where k is 1, or 1/2 on square-root time, damage rises by:

    path            theta after the start             rise
    LINEAR          log rate                          x, or rate x log(factor x time)
    POWER           log rate, log p                   rate x (factor x time)^p
    FIRST_ORDER     log rate, log A                   A (1 - exp(-x))
    SECOND_ORDER    log rate, log A                   A x / (1 + x)
    HILL            log rate, log A, log p            A x^p / (1 + x^p)
    GOMPERTZ        log rate, log A, log b            A (exp(-b e^-x) - e^-b) / (1 - e^-b)
    TWO_REACTION    log rate, log A, the same again,  two first-order terms; the second has the
                    log ratio                         factor to the power `ratio`

The other two multiply the measured response y, whatever the scale on which it is fitted:

    LOG_LOGISTIC    log rate, log p                   y = y0 / (1 + x^p)
    PARIS           rate, p                           dy/dx = direction x y^(1 + p)

Adding (1 + n) x MOVING to a path's id lets its plateau A, or failing that its p, follow stress,
through a g that comes last in theta. It is multiplied by (1 + c g log_factor)^(1/c), with c = n/2:
by factor^g when n is 0. A plateau's rate is divided by factor^g, so that the factor remains about
that of the early change, which even the mildest stress shows.
"""

import math

import numpy as np

from addt_core.arrays import Floats
from addt_core.kernels.compiler import allocating_kernel, kernel

LINEAR, POWER, FIRST_ORDER, SECOND_ORDER, HILL, GOMPERTZ, TWO_REACTION = range(7)
LOG_LOGISTIC, PARIS = 7, 8
MOVING = 64

# The scales of time and of the response.
PLAIN, ROOT, LOG = range(3)

MOST_PARAMETERS = 6

Form = tuple[int, int, int, int]
Terms = tuple[float, float, float, float, float, float, float]

# Paris's law reaches infinity in a finite time. This near to it, its logarithm goes on along the
# tangent, so that a fit which strays there meets finite numbers that lead back.
_BRINK = 1e-9
_LARGEST_LOG = 150.0


@kernel
def path_terms(form: Form, theta: Floats, log_factor: float) -> Terms:
    """(start, rate at this stress, a, b, c, d, log_factor): what does not change with time."""
    path, clock, direction = form[0] % MOVING, form[1], form[3]
    start, a, b, c, d = theta[0], 0.0, 0.0, 0.0, 0.0
    k = 0.5 if clock == ROOT else 0.0 if clock == LOG else 1.0
    if path in (LOG_LOGISTIC, PARIS):
        b = _log_response(form, start)
    if path == PARIS:
        a = theta[2]
        c = direction * math.exp(min(a * b + k * log_factor, _LARGEST_LOG))
        return start, theta[1] * c, a, b, c, d, log_factor
    if form[0] >= MOVING:
        d = theta[_last_place(path)]
        a = math.exp(min(theta[2] + _log_move(form, d * log_factor)[0], _LARGEST_LOG))
    elif path != LINEAR:
        a = math.exp(theta[2])
    if path == POWER:
        k = a
    elif path in (HILL, GOMPERTZ):
        b = math.exp(theta[3])
    elif path == TWO_REACTION:
        b, d = math.exp(theta[4]), math.exp(theta[5])
        c = math.exp(min(theta[3] + k * d * log_factor, _LARGEST_LOG))
    if form[0] >= MOVING and _has_plateau(path):
        k -= d
    return start, math.exp(min(theta[1] + k * log_factor, _LARGEST_LOG)), a, b, c, d, log_factor


@kernel
def _log_move(form: Form, x: float) -> tuple[float, float]:
    """The log of the multiplier where g x log_factor is x, and its derivative."""
    c = (form[0] // MOVING - 1) / 2
    if c == 0:
        return x, 1.0
    if 1 + c * x < _BRINK:
        return math.log(_BRINK) / c, 0.0
    return math.log1p(c * x) / c, 1 / (1 + c * x)


@kernel
def _has_plateau(path: int) -> bool:
    return path in (FIRST_ORDER, SECOND_ORDER, HILL, GOMPERTZ)


@kernel
def _last_place(path: int) -> int:
    """Where in theta a moving path has its g."""
    return 4 if path in (HILL, GOMPERTZ) else 3


@kernel
def _log_response(form: Form, damage: float) -> float:
    """The log of the response that has this damage; -inf at zero and beyond."""
    _, _, scale, direction = form
    if scale == LOG:
        return direction * damage
    if direction * damage <= 0:
        return -math.inf
    return math.log(direction * damage) * (2.0 if scale == ROOT else 1.0)


@kernel
def _point(form: Form, terms: Terms, time: float) -> tuple[float, ...]:
    """The damage, and its derivatives by log_factor and by each of theta, with the shape held."""
    path, clock, scale, direction = form[0] % MOVING, form[1], form[2], form[3]
    start, rate, a, b, c, d, log_factor = terms
    if clock == LOG:
        rise = rate * (log_factor + math.log(time)) if time > 0 else -math.inf
        return start + rise, rate, 1.0, rise, 0.0, 0.0, 0.0, 0.0
    if time == 0:
        return start, 0.0, 1.0, 0.0, 0.0, 0.0, 0.0, 0.0
    k, tau = (0.5, math.sqrt(time)) if clock == ROOT else (1.0, time)
    x = max(min(rate * tau, 1e100), -1e100)
    if path == LINEAR:
        return start + x, k * x, 1.0, x, 0.0, 0.0, 0.0, 0.0
    if path == POWER:
        log_time = math.log(time)
        rise = rate * math.exp(min(a * log_time, _LARGEST_LOG))
        return start + rise, a * rise, 1.0, rise, a * rise * (log_factor + log_time), 0.0, 0.0, 0.0
    if path in (FIRST_ORDER, TWO_REACTION):
        rise = -a * math.expm1(-x)
        by_rate = (a - rise) * x
        if path == FIRST_ORDER:
            return start + rise, k * by_rate, 1.0, by_rate, rise, 0.0, 0.0, 0.0
        x = min(c * tau, 1e100)
        other = -b * math.expm1(-x)
        by_other = (b - other) * x
        by_factor, by_ratio = k * (by_rate + d * by_other), k * d * log_factor * by_other
        return start + rise + other, by_factor, 1.0, by_rate, rise, by_other, other, by_ratio
    if path == SECOND_ORDER:
        rise = a * x / (1 + x)
        return start + rise, k * rise / (1 + x), 1.0, rise / (1 + x), rise, 0.0, 0.0, 0.0
    if path == HILL:
        z = max(min(b * math.log(x), _LARGEST_LOG), -_LARGEST_LOG)
        rest = 1 / (1 + math.exp(z))
        rise = a * math.exp(z) * rest
        return start + rise, b * rise * rest, 1.0, b * rise * rest, rise, z * rise * rest, 0.0, 0.0
    if path == GOMPERTZ:
        left, whole = b * math.exp(-x), -math.expm1(-b)
        height = a * math.exp(-left) / whole
        rise = -height * math.expm1(b * math.expm1(-x))
        by_delay = b * math.exp(-b) * (a - rise) / whole - height * left
        by_rate = height * left * x
        return start + rise, k * by_rate, 1.0, by_rate, rise, by_delay, 0.0, 0.0

    # `growth` is log(y / y0), and b is log(y0).
    if path == LOG_LOGISTIC:
        z = max(min(a * math.log(x), _LARGEST_LOG), -_LARGEST_LOG)
        share = 1 / (1 + math.exp(-z))
        growth = -math.log1p(math.exp(z))
        by_factor, by_start, by_rate, by_shape = -a * share, 0.0, -a * share, -z * share
    else:
        gap = max(1 - a * x, _BRINK)
        if abs(a * x) < 1e-4:
            growth = x * (1 + a * x * (1 / 2 + a * x / 3))
            by_shape = x * x * (1 / 2 + a * x * (2 / 3 + a * x * 3 / 4))
        else:
            growth = (max(a * x - 1 + _BRINK, 0.0) / _BRINK - math.log(gap)) / a
            by_shape = (x / gap - growth) / a
        by_factor, by_start, by_rate = k * x / gap, a * x / gap, c * tau / gap
        by_shape += b * x / gap
    if scale == LOG:
        value, chain, by_start = start + direction * growth, 1.0 * direction, 1 + by_start
    else:
        power = 0.5 if scale == ROOT else 1.0
        ratio = math.exp(min(power * growth, _LARGEST_LOG))
        value, chain, by_start = start * ratio, power * start * ratio, ratio * (1 + by_start)
    return value, chain * by_factor, by_start, chain * by_rate, chain * by_shape, 0.0, 0.0, 0.0


@kernel
def path_value(form: Form, terms: Terms, time: float) -> float:
    """The damage at this time."""
    return _point(form, terms, time)[0]


@kernel
def path_gradient(form: Form, terms: Terms, time: float, gradient: Floats) -> tuple[float, float]:
    """The damage, and its derivative by log_factor.

    The derivatives by theta go in `gradient`, which must hold MOST_PARAMETERS numbers.
    """
    point = _point(form, terms, time)
    for j in range(MOST_PARAMETERS):
        gradient[j] = point[2 + j]
    if form[0] < MOVING:
        return point[0], point[1]
    path = form[0] % MOVING
    by_shape = gradient[2] * _log_move(form, terms[5] * terms[6])[1]
    by_shape -= gradient[1] if _has_plateau(path) else 0.0
    gradient[_last_place(path)] = by_shape * terms[6]
    return point[0], point[1] + by_shape * terms[5]


@kernel
def path_time(form: Form, terms: Terms, level: float) -> float:
    """When the damage first reaches `level`: 0 if it starts there or above, and inf for never."""
    path, clock = form[0] % MOVING, form[1]
    start, rate, a, b, c, _, log_factor = terms
    rise = level - start
    if clock == LOG:
        return math.exp(rise / rate - log_factor)
    if math.isnan(rise):
        return math.nan
    if rise <= 0:
        return 0.0
    if path == LINEAR:
        x = rise
    elif path == POWER:
        return math.exp(math.log(rise / rate) / a)
    elif path == LOG_LOGISTIC:
        x = math.exp(math.log(math.expm1(b - _log_response(form, level))) / a)
    elif path == PARIS:
        growth = _log_response(form, level) - b
        x = -math.expm1(-a * growth) / a if a != 0 else growth
        if not x / rate > 0:
            return math.inf
    elif rise >= (a + b if path == TWO_REACTION else a):
        return math.inf
    elif path == FIRST_ORDER:
        x = -math.log1p(-rise / a)
    elif path == SECOND_ORDER:
        x = rise / (a - rise)
    elif path == HILL:
        x = math.exp(math.log(rise / (a - rise)) / b)
    elif path == GOMPERTZ:
        x = max(-math.log(-math.log1p((1 - rise / a) * math.expm1(-b)) / b), 0.0)
    else:
        x = rate * _two_reaction_time(rate, a, c, b, rise)
    return (x / rate) * (x / rate) if clock == ROOT else x / rate


@kernel
def _two_reaction_time(rate: float, a: float, other: float, b: float, rise: float) -> float:
    """Newton's method on the log of what is left, which is convex, so no step overshoots."""
    left = a + b - rise
    # The first step from zero, or the time that either reaction alone needs to leave so little.
    tau = math.log1p(rise / left) * (a + b) / (rate * a + other * b)
    if left < a:
        tau = max(tau, math.log(a / left) / rate)
    if left < b:
        tau = max(tau, math.log(b / left) / other)
    for _ in range(200):
        first, second = a * math.expm1(-rate * tau), b * math.expm1(-other * tau)
        excess = math.log1p((rise + first + second) / left)
        step = excess * (a + first + b + second) / (rate * (a + first) + other * (b + second))
        tau += step
        if not step > 1e-6 * tau:
            break
    return tau


@allocating_kernel
def path_values(form: Form, theta: Floats, log_factor: Floats, time: Floats) -> Floats:
    """(B, S, T): the damage, from theta (B, P), log_factor (B, S) and time (B, S, T)."""
    out = np.empty(time.shape)
    for b in range(time.shape[0]):
        for s in range(time.shape[1]):
            terms = path_terms(form, theta[b], log_factor[b, s])
            for t in range(time.shape[2]):
                out[b, s, t] = path_value(form, terms, time[b, s, t])
    return out


@allocating_kernel
def path_times(form: Form, theta: Floats, log_factor: Floats, level: Floats) -> Floats:
    """(B, S, Q): the crossing times, from theta (B, P), log_factor (B, S) and level (B, Q)."""
    out = np.empty((level.shape[0], log_factor.shape[1], level.shape[1]))
    for b in range(level.shape[0]):
        for s in range(log_factor.shape[1]):
            terms = path_terms(form, theta[b], log_factor[b, s])
            for q in range(level.shape[1]):
                out[b, s, q] = path_time(form, terms, level[b, q])
    return out
