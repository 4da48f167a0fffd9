"""The kernel against the paper's equations, written out with dense matrices and quadprog."""

import numpy as np
import pytest
import quadprog
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.interpolate import BSpline
from scipy.optimize import minimize_scalar

from addt_core.kernels import monotone_spline as kernel
from addt_core.models.clock import STEADY


def problem(seed, batch_sd):
    rng = np.random.default_rng(seed)
    time = np.r_[0, np.tile(np.linspace(0.1, 1, 6), 3)]
    covariate = np.r_[0, np.repeat([-1, -0.45, 0], 6)]
    batch = np.repeat(np.arange(len(time)), rng.integers(1, 5, len(time)))
    age = time * np.exp(1.5 * covariate)
    y = (np.tanh(3 * age) + rng.normal(0, batch_sd, len(time)))[batch]
    y += rng.normal(0, 0.1, len(y))
    count = np.bincount(batch)
    means = np.bincount(batch, y) / count
    cells = np.array([time, covariate, 0 * time, means, count])
    return cells, float(((y - means[batch]) ** 2).sum()), y, batch


def plain_fit(age, y, batch, degree, quantiles, rho):
    """Equations 6 to 9: the coefficients, σ, the log-likelihood, and the REML criterion in ρ."""
    ends = np.ones(degree + 1)
    knots = np.r_[age.min() * ends, np.quantile(age, quantiles), age.max() * ends]
    basis = BSpline.design_matrix(age, knots, degree).toarray()

    def correlation(rho):
        return (1 - rho) * np.eye(len(y)) + rho * (batch[:, None] == batch)

    weight = np.linalg.inv(correlation(rho))
    rising = np.diff(np.eye(basis.shape[1]), axis=0)
    gamma = quadprog.solve_qp(
        basis.T @ weight @ basis, basis.T @ weight @ y, rising.T, np.zeros(len(rising))
    )[0]
    tied = np.cumsum(np.r_[0, np.diff(gamma) > 1e-8])
    reduced, residual = basis @ np.eye(tied[-1] + 1)[tied], y - basis @ gamma
    freedom = len(y) - reduced.shape[1]
    variance = residual @ weight @ residual / freedom
    log_det = np.linalg.slogdet(correlation(rho))[1]
    loglik = -0.5 * (len(y) * np.log(2 * np.pi * variance) + log_det + freedom)

    def restricted(rho):
        weight = np.linalg.inv(correlation(rho))
        sizes = (correlation(rho), reduced.T @ weight @ reduced)
        form = freedom * np.log(residual @ weight @ residual)
        return form + sum(np.linalg.slogdet(matrix)[1] for matrix in sizes)

    return gamma, np.sqrt(variance), loglik, restricted


@given(
    st.integers(0, 10**6), st.integers(1, 4), st.integers(0, 3), st.booleans(), st.floats(0.5, 3)
)
def test_a_fit_at_one_slope_equals_the_plain_twin(seed, degree, knots, correlated, slope):
    cells, within, y, batch = problem(seed, 0.1 * correlated)
    quantiles = np.arange(1, knots + 1) / (knots + 1)
    found = kernel.fit_spline(
        cells, STEADY.spans, within, degree, quantiles, True, correlated, slope, np.nan
    )
    age = (cells[kernel.TIME] * np.exp(slope * cells[kernel.COVARIATE]))[batch]
    rho = found[kernel.RHO]
    gamma, sigma, loglik, restricted = plain_fit(age, y, batch, degree, quantiles, rho)
    np.testing.assert_allclose(found[-len(gamma) :], gamma, atol=1e-6)
    assert (found[kernel.SIGMA], found[kernel.LOGLIK]) == pytest.approx((sigma, loglik))
    if correlated:
        best = minimize_scalar(restricted, bounds=(0, 0.999), options={"xatol": 1e-7}).x
        assert rho == pytest.approx(best, abs=0.02)  # wider than rounding where a tie breaks


@settings(max_examples=20)
@given(st.integers(0, 10**6), st.integers(1, 3))
def test_the_search_finds_the_top_of_the_profile(seed, degree):
    cells, within, _, _ = problem(seed, 0)
    shape = (cells, STEADY.spans, within, degree, np.array([0.5]), True, False)
    profile = [kernel.fit_spline(*shape, u, np.nan)[kernel.LOGLIK] for u in np.linspace(-2, 8, 500)]
    # The profile steps by a few hundredths where the number of distinct coefficients changes.
    for near in (np.nan, -3.0, 1.5, 12.0):
        assert kernel.fit_spline(*shape, np.nan, near)[kernel.LOGLIK] > max(profile) - 0.1


def test_knots_outside_the_data_are_made_up_without_changing_the_curve():
    cells, within, _, _ = problem(1, 0)

    def curve(interior):
        found = kernel.fit_spline(
            cells, STEADY.spans, within, 3, np.array(interior), False, False, 1.5, np.nan
        )
        size = len(interior) + 4
        return BSpline(found[kernel.KNOTS : -size], found[-size:], 3)(np.linspace(0, 1, 50))

    np.testing.assert_allclose(curve([0.3, 0.3, 2.0]), curve([0.3]), atol=1e-10)
