from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import linalg, optimize

from addt_core.kernels.linear_mixed import maximise, profile, unit_grams

UNITS, FIXED = 7, 3


def problem(seed, q, spread=1.0):
    rng = np.random.default_rng(seed)
    counts = rng.integers(3, 8, UNITS)
    unit = np.repeat(np.arange(UNITS), counts)
    x = rng.normal(size=(len(unit), FIXED))
    effects = spread * rng.normal(size=(UNITS, q))[unit]
    y = x.sum(axis=1) + (x[:, :q] * effects).sum(axis=1) + rng.normal(size=len(unit))
    return x, y, np.concatenate([[0], np.cumsum(counts)])


def dense_deviance(x, y, starts, root, serial=0.0):
    """Less the constant log-determinant of the errors' correlation."""
    blocks, constant = [], 0.0
    for first, end in pairwise(starts):
        z = x[first:end, : len(root)] @ root
        errors = linalg.toeplitz(serial ** np.arange(end - first))
        blocks.append(errors + z @ z.T)
        constant += np.linalg.slogdet(errors)[1]
    v = linalg.block_diag(*blocks)
    weighted = np.linalg.solve(v, x).T
    effects = np.linalg.solve(weighted @ x, weighted @ y)
    variance = (y - x @ effects) @ np.linalg.solve(v, y - x @ effects) / len(y)
    deviance = np.linalg.slogdet(v)[1] + len(y) * (1 + np.log(2 * np.pi * variance))
    return deviance - constant, effects


def arrays(x, y, starts, q, serial=0.0):
    grams = np.zeros((UNITS, FIXED + 1, FIXED + 1))
    unit_grams(np.vstack([x.T, y]).copy(order="C"), starts, serial, grams)
    return grams, np.zeros_like(grams), np.zeros(FIXED), np.zeros((UNITS, q))


@given(st.integers(0, 10**6), st.integers(1, 3), st.floats(0, 0.95))
def test_the_profile_equals_the_dense_likelihood(seed, q, serial):
    x, y, starts = problem(seed, q)
    root = np.tril(np.random.default_rng(seed + 1).normal(size=(q, q)))
    grams, swept, effects, scores = arrays(x, y, starts, q, serial)
    deviance = profile(grams, len(y), root, swept, effects, scores)[0]
    expected, expected_effects = dense_deviance(x, y, starts, root, serial)
    assert deviance == pytest.approx(expected)
    assert effects == pytest.approx(expected_effects)


@settings(max_examples=15)
@given(st.integers(0, 10**6), st.integers(1, 3), st.sampled_from([0.0, 0.3, 5.0]), st.booleans())
def test_scipy_cannot_improve_on_the_maximum_even_on_the_boundary(seed, q, spread, independent):
    x, y, starts = problem(seed, q, spread)
    grams, swept, effects, scores = arrays(x, y, starts, q)
    root = np.eye(q)
    deviance = maximise(grams, len(y), 1e-10, independent, root, swept, effects, scores)[0]
    lower = np.diag_indices(q) if independent else np.tril_indices(q)

    def objective(entries):
        trial = np.zeros((q, q))
        trial[lower] = entries
        return dense_deviance(x, y, starts, trial)[0]

    assert deviance == pytest.approx(optimize.minimize(objective, root[lower] + 0.02).fun, abs=1e-5)


def test_dependent_columns_give_an_infinite_deviance():
    x, y, starts = problem(1, 1)
    x[:, 2] = 2 * x[:, 1]
    grams, swept, effects, scores = arrays(x, y, starts, 1)
    assert profile(grams, len(y), np.eye(1), swept, effects, scores)[0] == np.inf
