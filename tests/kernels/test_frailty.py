import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.special import ndtr

from addt_core.kernels.frailty import exceeded_by, share_above

SEEDS, WIDTHS = st.integers(0, 10**6), st.sampled_from([1e-4, 0.01, 0.2, 3.0])


def plain_share(frailties, width, x):
    return ndtr((frailties - x[:, None]) / width).sum(axis=1) / ndtr(frailties / width).sum()


def drawn(seed):
    return np.sort(np.random.default_rng(seed).lognormal(0, 1, (2, 3 + seed % 30)))


@given(SEEDS, WIDTHS)
def test_share_equals_the_sum_of_normal_tails(seed, width):
    frailties = drawn(seed)
    x = np.abs(frailties + width * np.random.default_rng(seed).normal(0, 3, frailties.shape))
    found = share_above(frailties, np.full(2, width), x)
    for b in range(2):
        assert found[b] == pytest.approx(plain_share(frailties[b], width, x[b]), abs=1e-9)


@given(SEEDS, WIDTHS)
def test_quantiles_invert_the_share_even_across_gaps(seed, width):
    frailties, shares = drawn(seed), np.array([1e-6, 0.001, 0.1, 0.25, 0.5, 0.9, 0.9999])
    found = exceeded_by(frailties, np.full(2, width), shares)
    for b in range(2):
        assert plain_share(frailties[b], width, found[b]) == pytest.approx(shares, rel=1e-5)


def test_ends_and_unknowns():
    found = share_above(np.array([[0.5, 1.5]]), np.array([0.4]), np.array([[0, np.inf, np.nan]]))
    np.testing.assert_array_equal(found, [[1, 0, np.nan]])
