import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import optimize

from addt_core.kernels.nonlinear_mixed import (
    CONVERGED,
    CORRELATED,
    autoregress,
    fit_mixed,
    unit_paths,
)
from addt_core.kernels.paths import FIRST_ORDER, PLAIN
from addt_core.models.clock import STEADY

UNITS, TIME = 10, np.linspace(0.1, 1, 8)
COVARIATE = np.repeat([-1.0, 0.0], UNITS // 2)


def paths(fixed, effects):
    """`fixed` is the log rate, the log plateau and the slope."""
    rate = np.exp(fixed[0] + effects[:, 0] + fixed[2] * COVARIATE)
    return -np.exp(fixed[1] + effects[:, 1:]) * np.expm1(-np.outer(rate, TIME))


@settings(max_examples=8)
@given(st.integers(0, 10**6))
def test_neither_of_lindstrom_and_batess_steps_moves_the_solution(seed):
    rng = np.random.default_rng(seed)
    y = paths([1, 0, 0.7], rng.normal(0, 0.25, (UNITS, 2))) + rng.normal(0, 0.005, (UNITS, 8))
    starts = np.arange(UNITS + 1) * len(TIME)
    panel = (
        np.tile(TIME, UNITS),
        y.ravel(),
        starts,
        np.zeros(UNITS),
        COVARIATE[:, None].copy(),
        STEADY.spans,
    )
    vector, effects, root = np.array([0, 0.5, 0.3, 0]), np.zeros((UNITS, 2)), np.zeros((2, 2))
    form, order, columns = (FIRST_ORDER, PLAIN, PLAIN, 1), np.arange(1, 4), np.empty((4, y.size))
    outcome, deviance, _ = fit_mixed(
        form, panel, order, CORRELATED, 200, 1e-11, vector, effects, root, columns
    )
    assert outcome == CONVERGED
    fixed = vector[1:]

    def penalised(point):
        spherical = point[3:].reshape(UNITS, 2)
        return np.append(y - paths(point[:3], spherical @ root.T), spherical)

    least = optimize.least_squares(penalised, np.append(fixed, 0 * effects), xtol=1e-12, ftol=1e-14)
    assert least.x[:3] == pytest.approx(fixed, abs=1e-5)

    nudges = 1e-6 * np.eye(3)
    x = np.stack([paths(fixed + h, effects) - paths(fixed - h, effects) for h in nudges], 2) / 2e-6
    working = y - paths(fixed, effects) + np.einsum("utj,uj->ut", x[:, :, :2], effects)

    def linear_deviance(entries):
        z = x[:, :, :2] @ np.array([[entries[0], 0], entries[1:]])
        lower = np.linalg.cholesky(np.eye(len(TIME)) + z @ z.transpose(0, 2, 1))
        white = np.linalg.solve(lower, np.dstack([x, working])).reshape(y.size, 4)
        squares = np.linalg.lstsq(white[:, :3], white[:, 3])[1][0]
        return 2 * np.linalg.slogdet(lower)[1].sum() + y.size * (
            1 + np.log(2 * np.pi * squares / y.size)
        )

    best = optimize.minimize(linear_deviance, 1.2 * root[np.tril_indices(2)], method="Nelder-Mead")
    assert deviance == pytest.approx(best.fun, abs=1e-3)


def test_the_autoregression_is_stationary_and_restarts_with_each_unit():
    noise = np.random.default_rng(0).standard_normal(60_000)
    autoregress(noise, np.arange(0, 60_001, 3), 0.8)
    series = np.column_stack([noise.reshape(-1, 3)[:-1], noise[3::3]])
    expected = [[1, 0.8, 0.64, 0], [0.8, 1, 0.8, 0], [0.64, 0.8, 1, 0], [0, 0, 0, 1]]
    np.testing.assert_allclose(np.cov(series.T), expected, atol=0.03)


def test_each_unit_follows_its_own_path():
    effects = np.random.default_rng(0).normal(0, 0.25, (UNITS, 2))
    thetas = np.column_stack([np.zeros(UNITS), effects + np.array([1, 0])])
    form, starts = (FIRST_ORDER, PLAIN, PLAIN, 1), np.arange(UNITS + 1) * len(TIME)
    damage = unit_paths(form, thetas, 0.7 * COVARIATE, starts, np.tile(TIME, UNITS))
    np.testing.assert_allclose(damage, paths([1, 0, 0.7], effects).ravel())
