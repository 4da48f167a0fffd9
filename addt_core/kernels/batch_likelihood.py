"""The log-likelihood of one batch of specimens: y = mu + tau u + s e.

u is standard normal and shared by the batch. Each specimen has its own e, which is standard normal,
logistic or smallest extreme value. A censoring code of 1 says that y is above the reading, and -1
that it is below. Derivatives are by (mu, log s, tau); the sign of tau has no effect.
"""

import math

from addt_core.arrays import Floats, Ints
from addt_core.kernels.compiler import kernel

NORMAL, LOGISTIC, SEV = range(3)

# The value, three first derivatives, and the lower triangle of the second derivatives by rows.
Derivatives = tuple[float, float, float, float, float, float, float, float, float, float]

_LOG_ROOT_2PI = 0.5 * math.log(2 * math.pi)


@kernel
def batch_loglik(
    family: int, y: Floats, censor: Ints, mu: float, log_s: float, tau: float
) -> Derivatives:
    n, exact, d, within = len(y), 0, 0.0, 0.0
    for j in range(n):
        exact += censor[j] == 0
        d += (y[j] - mu) / n
    if family != NORMAL or exact < n:
        return _integrated(family, y, censor, mu, log_s, tau, exact)
    # The batch mean has variance v / n, and is independent of the squares within the batch.
    s2 = math.exp(2 * log_s)
    for j in range(n):
        within += (y[j] - mu - d) * (y[j] - mu - d) / s2
    v, between = s2 + n * tau * tau, n * d * d
    by_v, by_vv = (between / v - 1) / (2 * v), (0.5 - between / v) / (v * v)
    by_mu_v, v_s, v_tau = -n * d / (v * v), 2 * s2, 2 * n * tau
    return (
        -n * _LOG_ROOT_2PI - (n - 1) * log_s - (within + math.log(v) + between / v) / 2,
        n * d / v,
        within - (n - 1) + by_v * v_s,
        by_v * v_tau,
        -n / v,
        by_mu_v * v_s,
        by_vv * v_s * v_s + 2 * by_v * v_s - 2 * within,
        by_mu_v * v_tau,
        by_vv * v_s * v_tau,
        by_vv * v_tau * v_tau + 2 * n * by_v,
    )


@kernel
def _integrated(
    family: int, y: Floats, censor: Ints, mu: float, log_s: float, tau: float, exact: int
) -> Derivatives:
    """Integrates u out by the trapezoid rule, on a grid that is centred at the integrand's peak,
    spaced by its width, and carried outwards until nothing is left.

    The integrand is log-concave, so it has one peak. Unlike a Gauss-Hermite rule, this one stays
    accurate for a batch that is wholly censored, whose integrand is a bell with a cliff.
    Derivatives are moments of the derivatives at fixed u (Louis's identity).
    """
    s = math.exp(log_s)
    ratio, peak, bend = tau / s, 0.0, 1.0
    for j in range(len(y)):  # begin as if normal, with the readings that pull on the batch
        if censor[j] * (y[j] - mu) >= 0:
            peak, bend = peak + ratio * (y[j] - mu) / s, bend + ratio * ratio
    peak, low, high, last = peak / bend, -math.inf, math.inf, math.inf
    for _ in range(100):
        top, a, b, aa, ab, bb = _sums(family, y, censor, mu + tau * peak, s)
        if tau == 0:
            value, by_mu, by_mu_mu = top - exact * log_s, -a / s, aa / (s * s)
            by_tau_tau = by_mu_mu + by_mu * by_mu
            return (
                value,
                by_mu,
                -b - exact,
                0.0,
                by_mu_mu,
                (ab + a) / s,
                bb + b,
                0.0,
                0.0,
                by_tau_tau,
            )
        slope, bend = -ratio * a - peak, 1 - ratio * ratio * aa
        if not slope * slope > 1e-4 * bend:
            break
        # The slope falls at least as fast as u rises, which brackets the peak.
        if slope > 0:
            low, high = peak, min(high, peak + slope)
        else:
            low, high = max(low, peak + slope), peak
        step = slope / bend
        if not (low <= peak + step <= high and abs(step) < last / 2):
            # Newton's method is cycling, or creeping down an exponential wall.
            step = min(max((low + high) / 2 - peak, -2 * last), 2 * last)
        peak, last = peak + step, abs(step)
    top -= peak * peak / 2
    spacing = min(0.85 / math.sqrt(bend), max(0.55 / abs(ratio), 0.005))
    total = g0 = g1 = g2 = h00 = h10 = h11 = h20 = h21 = h22 = 0.0
    u, stride = peak, spacing
    for _ in range(5000):
        value, a, b, aa, ab, bb = _sums(family, y, censor, mu + tau * u, s)
        weight = math.exp(value - u * u / 2 - top)
        by_mu, by_s = -a / s, -b - exact
        mu_mu, mu_s = aa / (s * s) + by_mu * by_mu, (ab + a) / s + by_mu * by_s
        total += weight
        g0, g1, g2 = g0 + weight * by_mu, g1 + weight * by_s, g2 + weight * by_mu * u
        h00, h20, h22 = h00 + weight * mu_mu, h20 + weight * mu_mu * u, h22 + weight * mu_mu * u * u
        h10, h21 = h10 + weight * mu_s, h21 + weight * mu_s * u
        h11 += weight * (bb + b + by_s * by_s)
        if not weight > 1e-10:
            if not stride > 0:
                break
            u, stride = peak, -spacing
        u += stride
    g0, g1, g2 = g0 / total, g1 / total, g2 / total
    return (
        top + math.log(total * spacing) - _LOG_ROOT_2PI - exact * log_s,
        g0,
        g1,
        g2,
        h00 / total - g0 * g0,
        h10 / total - g1 * g0,
        h11 / total - g1 * g1,
        h20 / total - g2 * g0,
        h21 / total - g2 * g1,
        h22 / total - g2 * g2,
    )


@kernel
def _sums(
    family: int, y: Floats, censor: Ints, centre: float, s: float
) -> tuple[float, float, float, float, float, float]:
    """Over the specimens, with r = (y - centre) / s and h the log of the density or the tail at r:
    the sums of h, h', r h', h'', r h'' and r^2 h''."""
    value = a = b = aa = ab = bb = 0.0
    for j in range(len(y)):
        r = (y[j] - centre) / s
        h, h1, h2 = reading_loglik(family, r, censor[j])
        value, a, b = value + h, a + h1, b + h1 * r
        aa, ab, bb = aa + h2, ab + h2 * r, bb + h2 * r * r
    return value, a, b, aa, ab, bb


@kernel
def reading_loglik(family: int, r: float, side: int) -> tuple[float, float, float]:
    """The log of the standard density at r, or of the tail on that `side`, and two derivatives."""
    if family == NORMAL and side == 0:
        h, h1, h2 = -r * r / 2 - _LOG_ROOT_2PI, -r, -1.0
    elif family == NORMAL:
        z = side * r
        if z < 30:
            h = math.log(math.erfc(z / math.sqrt(2.0)) / 2)
            hazard = math.exp(-z * z / 2 - _LOG_ROOT_2PI - h)
        else:
            hazard = z + 1 / (z + 2 / (z + 3 / z))
            h = -z * z / 2 - _LOG_ROOT_2PI - math.log(hazard)
        h1, h2 = -side * hazard, -min(max(hazard * (hazard - z), 0.0), 1.0)
    elif family == LOGISTIC:
        # The density is the product of the two tails.
        e, above, below = math.exp(-abs(r)), 1.0 * (side >= 0), 1.0 * (side <= 0)
        share = (1.0 if r > 0 else e) / (1 + e)
        h = -(above + below) * math.log1p(e) - (above * r if r > 0 else -below * r)
        h1, h2 = below - (above + below) * share, -(above + below) * e / ((1 + e) * (1 + e))
    else:
        e = math.exp(min(r, 200.0))
        if side >= 0:
            h, h1, h2 = (1 - side) * r - e, 1 - side - e, -e
        elif r < -30:
            h, h1, h2 = r, 1.0, 0.0
        else:
            tail = -math.expm1(-e)
            h, h1 = math.log(tail), math.exp(r - e) / tail
            h2 = h1 * (1 - e - h1)
    return h, h1, h2
