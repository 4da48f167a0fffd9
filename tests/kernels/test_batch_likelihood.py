import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats
from scipy.special import logsumexp

from addt_core.kernels.batch_likelihood import LOGISTIC, NORMAL, SEV, batch_loglik

TWINS = {NORMAL: stats.norm, LOGISTIC: stats.logistic, SEV: stats.gumbel_l}
families = pytest.mark.parametrize("family", TWINS)
batches = given(
    seed=st.integers(0, 2**32 - 1),
    ratio=st.sampled_from([0.0, 0.3, 1.0, 4.0, 15.0]),
    censored=st.sampled_from([0.0, 0.5, 1.0]),
)


def batch(family, seed, ratio, censored):
    rng = np.random.default_rng(seed)
    count, point = rng.integers(1, 9), np.array([rng.normal(), np.log(0.2), 0.2 * ratio])
    y = point[0] + point[2] * rng.normal() + 0.2 * TWINS[family].rvs(size=count, random_state=rng)
    sides = rng.choice([[1], [-1]]) if seed % 3 else [1, -1]
    return y, (rng.random(count) < censored) * rng.choice(sides, count), point


def by_brute_force(family, y, censor, mu, log_s, tau):
    u, step = np.linspace(-9, 9, 3001, retstep=True)
    reading = TWINS[family]
    arguments = (y[:, None], mu + tau * u, np.exp(log_s))
    with np.errstate(all="ignore"):
        terms = [reading.logcdf(*arguments), reading.logpdf(*arguments), reading.logsf(*arguments)]
    return logsumexp(np.choose(censor[:, None] + 1, terms).sum(0) + stats.norm.logpdf(u), b=step)


@families
@batches
def test_the_likelihood_matches_a_fine_grid(family, seed, ratio, censored):
    y, censor, point = batch(family, seed, ratio, censored)
    expected = by_brute_force(family, y, censor, *point)
    assert batch_loglik(family, y, censor, *point)[0] == pytest.approx(expected, abs=1e-5)


@families
@batches
def test_the_derivatives_match_numerical_ones(family, seed, ratio, censored):
    y, censor, point = batch(family, seed, ratio, censored)

    def at(where):
        return np.array(batch_loglik(family, y, censor, *where))

    change = np.array([at(point + step) - at(point - step) for step in 1e-4 * np.eye(3)]) / 2e-4
    assert at(point)[1:4] == pytest.approx(change[:, 0], rel=1e-3, abs=2e-3)
    assert at(point)[4:] == pytest.approx(change[:, 1:4][np.tril_indices(3)], rel=1e-2, abs=0.05)


@families
@pytest.mark.parametrize("side", [-1, 0, 1])
@pytest.mark.parametrize("tau", [0.0, 2.0])
def test_a_reading_far_in_a_tail_stays_finite(family, side, tau):
    for far in (-60.0, 60.0):
        found = batch_loglik(family, np.array([far, 0.0]), np.array([side, 0]), 0.0, 0.0, tau)
        assert np.isfinite(found).all()
