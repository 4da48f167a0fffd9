"""The processes' likelihoods against their plain twins: scipy's densities, integrated."""

import numpy as np
import pytest
from scipy import integrate, optimize, stats

from addt_core.kernels.increments import GAMMA, INVERSE_GAUSSIAN, WIENER, maximise
from addt_core.models.clock import STEADY

TIME = np.array([0.0, 0.1, 0.35, 0.5, 0.8, 1.0])
UNITS, STEPS, RESOLUTION = 4, len(TIME) - 1, 0.02
COLD = np.array([0.0, 0.0, -1.0, -1.0])


def problem(seed, ties=False):
    """Two ovens, with a point for each time in each."""
    rng = np.random.default_rng(seed)
    rise = RESOLUTION + rng.gamma(2, 0.1, (UNITS, STEPS)) * rng.lognormal(COLD, 0.4)[:, None]
    if ties:
        rise[2, 1] = rise[2, 4] = rise[3, 0] = 0
    begins = np.concatenate([np.arange(STEPS), len(TIME) + np.arange(STEPS)])
    covariates = np.repeat([0.0, -1.0], len(TIME))[:, None]
    grid = np.tile(TIME, 2), np.zeros(2 * len(TIME)), covariates, begins, begins + 1
    interval = (np.arange(STEPS) - STEPS * COLD[:, None]).astype(np.int64).ravel()
    exact = np.array([True, False, True, False])
    starts = STEPS * np.arange(UNITS + 1)
    return grid, (rise.ravel(), interval, np.full(rise.size, RESOLUTION), starts, exact)


def plain(kind, rises, vector):
    rate, log_s, spread, error, power, slope = vector
    s2, q = np.exp(2 * log_s), np.exp(2.5 * np.tanh(power / 2.5))
    total = 0.0
    for y, cold, exact in zip(rises[0].reshape(UNITS, STEPS), COLD, rises[4], strict=True):
        h = np.diff((TIME * np.exp(slope * cold)) ** q)
        if kind == WIENER:
            errors = 2 * np.eye(STEPS) - np.eye(STEPS, k=1) - np.eye(STEPS, k=-1)
            errors[0, 0] -= exact
            covariance = s2 * np.diag(h) + error**2 * errors + spread**2 * np.outer(h, h)
            total += stats.multivariate_normal.logpdf(y, rate * h, covariance)
            continue
        mu, own = np.exp(rate), np.linspace(1e-4, 6, 1501)[:, None] if spread else np.ones((1, 1))
        if kind == GAMMA:
            law = stats.gamma(mu**2 / s2 * h, scale=s2 / mu / own)
            between = stats.gamma.pdf(own, spread**-2, scale=spread**2) if spread else own
        else:
            shape = mu**3 / s2 * h**2
            law = stats.invgauss(mu / own * h / shape, scale=shape)
            between = stats.norm.pdf(own, 1, spread) if spread else own
        each = np.where(y > 0, law.pdf(np.maximum(y, 1e-9)), law.cdf(RESOLUTION / 2) / RESOLUTION)
        joint = each.prod(axis=1) * between[:, 0]
        total += np.log(integrate.simpson(joint, x=own[:, 0]) if spread else joint[0])
    return total


def solved(kind, grid, rises, vector, free):
    vector = np.array(vector, dtype=float)
    found = maximise(kind, grid, STEADY.spans, rises, vector, np.array(free, bool), np.eye(6))
    return *found, vector


@pytest.mark.parametrize("kind", [WIENER, GAMMA, INVERSE_GAUSSIAN])
@pytest.mark.parametrize("spread", [0, 0.05, 0.2])
@pytest.mark.parametrize("ties", [False, True])
def test_the_likelihood_is_the_integral_of_the_densities(kind, spread, ties):
    for seed in range(2):
        grid, rises = problem(seed, ties)
        vector = [0.2, -1.0, spread, 0.05 * seed, 0.3 * seed - 0.1, 0.9]
        loglik = solved(kind, grid, rises, vector, [0] * 6)[0]
        # With units that differ, a tie is taken at its unit's likely rate.
        assert loglik == pytest.approx(plain(kind, rises, vector), abs=2e-3 if ties else 1e-5)


def test_the_maximum_is_that_of_a_general_optimiser():
    grid, rises = problem(5)
    start = [1.0, -1.0, 0.3, 0.03, 0.0, 0.5]
    loglik, converged, vector = solved(WIENER, grid, rises, start, [1] * 6)
    best = optimize.minimize(lambda at: -plain(WIENER, rises, at), vector + 0.01)
    assert converged
    assert loglik == pytest.approx(-best.fun, abs=1e-3)
