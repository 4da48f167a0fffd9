import numpy as np
import quadprog
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import nnls

from addt_core.kernels.nonnegative import solve_nonnegative


def solve(design, response, rng):
    size = design.shape[1]
    x, guess = np.empty(size), rng.random(size) < 0.5
    gram = np.tril(design.T @ design)
    solve_nonnegative(gram, design.T @ response, size, x, guess, np.empty((size + 1, size)))
    return x


@given(st.integers(0, 10**6), st.integers(1, 10))
def test_equals_quadprog_from_any_first_guess(seed, size):
    rng = np.random.default_rng(seed)
    design, response = rng.normal(size=(size + 5, size)).cumsum(axis=1), rng.normal(size=size + 5)
    expected = quadprog.solve_qp(
        design.T @ design, design.T @ response, np.eye(size), np.zeros(size)
    )[0]
    np.testing.assert_allclose(solve(design, response, rng), expected, atol=1e-8)


@given(st.integers(0, 10**6), st.integers(3, 10))
def test_reaches_the_optimum_with_repeated_and_empty_columns(seed, size):
    rng = np.random.default_rng(seed)
    design, response = rng.random((6, size)), rng.random(6)
    design[:, 1], design[:, 2] = design[:, 0], 0
    x = solve(design, response, rng)
    assert (x >= 0).all()
    assert np.linalg.norm(design @ x - response) <= nnls(design, response)[1] + 1e-7
