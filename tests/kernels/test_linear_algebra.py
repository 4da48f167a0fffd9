import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from addt_core.kernels.linear_algebra import cholesky, damped_step


@given(size=st.integers(1, 7), seed=st.integers(0, 2**32 - 1))
def test_an_undamped_step_solves_the_free_rows(size, seed):
    rng = np.random.default_rng(seed)
    root, slope = rng.normal(size=(size + 2, size)), rng.normal(size=size)
    matrix, free = root.T @ root, rng.random(size) < 0.8
    step, expected = np.empty(size), np.zeros(size)
    gain = damped_step(np.tril(matrix), slope, free, 0.0, step, np.empty((size, size)))
    expected[free] = np.linalg.solve(matrix[np.ix_(free, free)], slope[free])
    assert step == pytest.approx(expected)
    assert gain == pytest.approx(slope @ expected)


def test_cholesky_refuses_an_indefinite_matrix():
    assert not cholesky(np.array([[1.0, 2.0], [2.0, 1.0]]), 2, np.empty((2, 2)))
