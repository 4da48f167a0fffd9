import numpy as np
import pytest
import quadprog
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import minimize_scalar

from addt_core.kernels.self_modelling import LEAST_RISE, fit_common_path


def i_splines(x, knots):
    """A constant, and the I-splines as Bhuyan and Sengupta print them in section 2.1."""
    k, columns = knots[1:-1], [np.ones_like(x)]
    for a, b, c in zip(k, k[1:], k[2:], strict=False):
        rising = (np.clip(x, a, b) - a) ** 2 / ((b - a) * (c - a)) if b > a else 0 * x
        ending = 1 - (c - np.clip(x, b, c)) ** 2 / ((c - a) * (c - b)) if c > b else 1 + 0 * x
        columns.append(np.where(x < b, rising, ending))
    return np.column_stack(columns)


def plain_path(ages, y, weights, knots):
    basis = i_splines(ages, knots)
    size = basis.shape[1]
    gram, moment = basis.T * weights @ basis, basis.T @ (weights * y)
    return quadprog.solve_qp(gram, moment, np.eye(size)[:, 1:], np.full(size - 1, LEAST_RISE))[0]


def problem(seed, noise):
    rng = np.random.default_rng(seed)
    counts = rng.integers(10, 20, 8)
    unit, starts = np.repeat(np.arange(8), counts), np.append(0, np.cumsum(counts))
    time = np.concatenate([np.linspace(0, rng.uniform(0.8, 1), count) for count in counts])
    rates = rng.uniform(0.6, 1, 8)
    y = (rates[unit] * time) ** rng.uniform(0.7, 2) + rng.normal(0, noise, len(time))
    return time, y, starts, rates, unit, 1 / (8 * counts[unit])


def run(time, y, starts, rates, interior, power, rounds):
    knots, coefficients, fitted = np.empty(interior + 6), np.empty(interior + 3), np.empty(len(y))
    loss = fit_common_path(time, y, starts, rates, power, rounds, knots, coefficients, fitted)
    return loss, knots, fitted


@given(st.integers(0, 10**6), st.integers(0, 4), st.sampled_from([1.0, 0.5]))
def test_spline_step_equals_quadprog_on_the_papers_basis(seed, interior, power):
    time, y, starts, rates, unit, weights = problem(seed, noise=0.5)  # so that constraints bind
    loss, knots, fitted = run(time, y, starts, rates, interior, power, rounds=0)
    ages = rates[unit] * time
    assert knots[2:-2] ** power == pytest.approx(np.linspace(0, ages.max() ** power, interior + 2))
    plain = i_splines(ages, knots) @ plain_path(ages, y, weights, knots)
    assert fitted == pytest.approx(plain, abs=1e-8)
    assert loss == pytest.approx(weights @ (y - plain) ** 2)


@settings(max_examples=15)
@given(st.integers(0, 10**6), st.integers(0, 3))
def test_neither_of_the_papers_alternating_steps_improves_the_fit(seed, interior):
    time, y, starts, _, unit, weights = problem(seed, noise=0.02)
    rates = np.ones(8)
    loss, knots, _ = run(time, y, starts, rates, interior, 1.0, rounds=12)
    rises = plain_path(rates[unit] * time, y, weights, knots)
    least = 0.0
    for own in (unit == i for i in range(8)):

        def criterion(rate, own=own):
            return weights[own] @ (y[own] - i_splines(rate * time[own], knots) @ rises) ** 2

        least += minimize_scalar(criterion, bounds=(0, knots[-1] / time[own][-1])).fun
    assert loss == pytest.approx(least, rel=5e-3)
