"""Maximum likelihood for log lives that are linear in the stresses, some of them censored."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import special

from addt_core.arrays import Floats, Ints
from addt_core.data.study import EXACT, LEFT_CENSORED, RIGHT_CENSORED
from addt_core.errors import FitError
from addt_core.models.life_test.lives import Lives

# A term of the log-likelihood, with its first and second derivatives in the standardised log life.
Term = tuple[Floats, Floats, Floats]


@dataclass(frozen=True)
class LifeFamily:
    """The standard distribution of log life. `terms` has one entry for each censoring code."""

    cdf: Callable[[Floats], Floats]
    quantile: Callable[[Floats], Floats]
    terms: dict[int, Callable[[Floats], Term]]


def _normal_density(z: Floats) -> Term:
    return -(z * z + math.log(2 * math.pi)) / 2, -z, -np.ones_like(z)


def _normal_below(z: Floats) -> Term:
    value = special.log_ndtr(z)
    ratio = np.exp(_normal_density(z)[0] - value)
    return value, ratio, -ratio * (z + ratio)


def _normal_above(z: Floats) -> Term:
    value, first, second = _normal_below(-z)
    return value, -first, second


def _hazard(z: Floats) -> Floats:
    return np.exp(np.clip(z, -300, 300))


def _extreme_density(z: Floats) -> Term:
    hazard = _hazard(z)
    return z - hazard, 1 - hazard, -hazard


def _extreme_above(z: Floats) -> Term:
    hazard = _hazard(z)
    return -hazard, -hazard, -hazard


def _extreme_below(z: Floats) -> Term:
    hazard = _hazard(z)
    failed = -np.expm1(-hazard)
    ratio = hazard * np.exp(-hazard) / failed
    return np.log(failed), ratio, ratio * (1 - hazard - ratio)


def _extreme_cdf(z: Floats) -> Floats:
    return np.where(z == -np.inf, 0.0, -np.expm1(-_hazard(z)))


def _extreme_quantile(probability: Floats) -> Floats:
    return np.log(-np.log1p(-probability))


FAMILIES = {
    "lognormal": LifeFamily(
        special.ndtr,
        special.ndtri,
        {EXACT: _normal_density, RIGHT_CENSORED: _normal_above, LEFT_CENSORED: _normal_below},
    ),
    "weibull": LifeFamily(
        _extreme_cdf,
        _extreme_quantile,
        {EXACT: _extreme_density, RIGHT_CENSORED: _extreme_above, LEFT_CENSORED: _extreme_below},
    ),
}


@dataclass(frozen=True, eq=False)
class Regression:
    """`loglik` is that of the log lives. `errors` are those of the coefficients, then the scale.

    `covariance` is that of (coefficients / scale, 1 / scale), with the coefficients counted from
    their estimates.
    """

    coefficients: Floats
    scale: float
    loglik: float
    errors: Floats
    covariance: Floats


def regress(
    family: LifeFamily, log_life: Floats, censor: Ints, columns: Floats, scale: float | None = None
) -> Regression:
    """Fit log life = columns @ coefficients + scale x error, with `scale` estimated if None.

    Newton's method runs on (coefficients / scale, 1 / scale), where the likelihood is concave.
    """
    centre = np.linalg.lstsq(columns, log_life)[0]
    deviation = log_life - columns @ centre
    design = np.column_stack([-columns, deviation])
    groups = [(family.terms[code], design[censor == code]) for code in np.unique(censor)]
    exact = np.count_nonzero(censor == EXACT)

    def expand(point: Floats) -> tuple[float, Floats, Floats]:
        value, gradient = exact * math.log(point[-1]), np.zeros(len(point))
        information = np.zeros((len(point), len(point)))
        gradient[-1], information[-1, -1] = exact / point[-1], exact / point[-1] ** 2
        for term, rows in groups:
            level, first, second = term(rows @ point)
            value += level.sum()
            gradient += first @ rows
            information -= (rows.T * second) @ rows
        return value, gradient, information

    point = np.zeros(design.shape[1])
    point[-1] = 1 / (scale or max(float(np.abs(deviation).max()) / 2, 1e-6))
    free = len(point) - (scale is not None)
    value, gradient, information = expand(point)
    for _ in range(100):
        try:
            covariance = np.linalg.inv(information[:free, :free])
        except np.linalg.LinAlgError:
            break
        step = np.zeros(len(point))
        step[:free] = covariance @ gradient[:free]
        if step @ gradient < 1e-13:
            chain = np.eye(len(point)) / point[-1]
            chain[:, -1] = -np.append(point[:-1], 1) / point[-1] ** 2
            variance = ((chain[:, :free] @ covariance) * chain[:, :free]).sum(axis=1)
            fitted = centre + point[:-1] / point[-1]
            shift = np.eye(len(point))[:, :free]
            shift[:-1, -1] -= (scale is None) * point[:-1] / point[-1]
            errors = np.sqrt(np.abs(variance))
            return Regression(fitted, 1 / point[-1], value, errors, shift @ covariance @ shift.T)
        while point[-1] + step[-1] <= 0 or (trial := expand(point + step))[0] < value - 1e-10:
            step /= 2
        point, (value, gradient, information) = point + step, trial
        if point[-1] > 1e8:
            break
    raise FitError("the lives show no scatter about the fitted relation")


def likelihood_draw(
    family: LifeFamily,
    fitted: Regression,
    misses: Floats,
    censor: Ints,
    columns: Floats,
    rng: np.random.Generator,
) -> Floats:
    """The coefficients and the scale, drawn in proportion to their likelihood over the scale.

    `misses` are the log lives less the `fitted` ones. Without censoring this is the distribution
    of the usual pivots (Lawless, 2003, appendix E). With it, it follows the likelihood's long
    tail where few units failed, which resampling cannot: those resamples have no fit. One of many
    candidates from a wider distribution is picked by its importance weight.
    """
    size, exact = columns.shape[1], np.count_nonzero(censor == EXACT)
    count, covariance = int(np.clip(10_000 // len(misses), 24, 100)), fitted.covariance
    freedom = max(min(0.5 / (covariance[-1, -1] * fitted.scale**2), exact), size + 1)
    shape, rate = 0.35 * (freedom - size), 0.35 * freedom
    squares = rng.gamma(shape, 1 / rate, count).clip(1e-12)
    precision = np.sqrt(squares) / fitted.scale
    tied = covariance[:-1, -1] / covariance[-1, -1]
    root = np.linalg.cholesky(covariance[:-1, :-1] - np.outer(tied, covariance[-1, :-1]))
    steps = rng.standard_normal((count, size)) / np.sqrt(rng.chisquare(4, (count, 1)) / 4)
    moves = np.outer(precision - 1 / fitted.scale, tied) + steps @ root.T
    scores = np.outer(precision, misses) - moves @ columns.T
    weights = (exact - size - 2 * shape) * np.log(precision) + rate * squares
    weights += (4 + size) / 2 * np.log1p((steps**2).sum(axis=1) / 4)
    for code in np.unique(censor):
        weights += family.terms[code](scores[:, censor == code].clip(-1e3, 1e3))[0].sum(axis=1)
    best = np.argmax(weights + rng.gumbel(size=count))
    return np.append(fitted.coefficients + moves[best] / precision[best], 1 / precision[best])


@dataclass(frozen=True, eq=False)
class SeparateFits:
    """`location` and `scale` have one entry a level, NaN where its failures cannot tell.

    `ratio` is twice the gain in log-likelihood over the joint fit, on `df` degrees of freedom.
    """

    location: Floats
    scale: Floats
    ratio: float
    df: int

    @property
    def p_value(self) -> float | None:
        return float(special.chdtrc(self.df, self.ratio)) if self.df > 0 else None


def separate_fits(family: LifeFamily, lives: Lives, levels: int, joint: Regression) -> SeparateFits:
    """A level with fewer than two distinct failure times keeps the joint scale, and counts one
    parameter. If its units are all censored on one side, its likelihood rises to one."""
    location, scale = np.full(levels, np.nan), np.full(levels, np.nan)
    loglik, parameters = 0.0, 0
    for level in np.unique(lives.level):
        here = lives.level == level
        log_life, censor = np.log(lives.time[here]), lives.censor[here]
        exact = log_life[censor == EXACT]
        own_scale = len(exact) > 1 and np.ptp(exact) > 1e-6
        parameters += 2 if own_scale else 1
        if not len(exact) and np.ptp(censor) == 0:
            continue
        ones = np.ones((len(censor), 1))
        fit = regress(family, log_life, censor, ones, None if own_scale else joint.scale)
        location[level], scale[level] = fit.coefficients[0], fit.scale if own_scale else np.nan
        loglik += fit.loglik
    ratio = max(2 * (loglik - joint.loglik), 0.0)
    return SeparateFits(location, scale, ratio, parameters - len(joint.coefficients) - 1)
