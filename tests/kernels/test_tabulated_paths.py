import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from addt_core.kernels.tabulated_paths import first_crossings, lowest_failed_scores, table_values

SEEDS = st.integers(0, 10**6)


def table(seed):
    """A path that rises on the whole, but not everywhere."""
    rng = np.random.default_rng(seed)
    ages = np.cumsum(rng.uniform(0.1, 1, (1, 12)), axis=1)
    return ages, np.cumsum(rng.normal(0.5, 1, (1, 12)), axis=1), rng.uniform(0.2, 2, (1, 12))


@given(SEEDS)
def test_values_equal_interpolation_and_are_unknown_outside(seed):
    ages, means, _ = table(seed)
    at = np.append(np.linspace(0, 13, 50), ages)
    plain = np.interp(at, ages[0], means[0], left=np.nan, right=np.nan)
    np.testing.assert_allclose(table_values(ages, means, at[None])[0], plain, atol=1e-12)


@given(SEEDS)
def test_crossings_and_scores_equal_a_dense_search(seed):
    ages, means, spreads = table(seed)
    dense = np.union1d(np.linspace(ages[0, 0], ages[0, -1], 2000), ages)
    mean, spread = np.interp(dense, ages[0], means[0]), np.interp(dense, ages[0], spreads[0])
    limit, scores = np.array([3.0]), np.array([3.0, 1.0, 0.0, -2.0])
    found = first_crossings(ages, means, spreads, limit, scores)[0]
    for age, score in zip(found, scores, strict=True):
        past = mean + score * spread >= 3
        plain = -np.inf if past[0] else dense[past.argmax()] if past.any() else np.nan
        assert age == pytest.approx(plain, abs=0.01, nan_ok=True)
    lowest = lowest_failed_scores(ages, means, spreads, limit, dense[None])[0]
    np.testing.assert_allclose(lowest, np.minimum.accumulate((3 - mean) / spread), atol=1e-9)
