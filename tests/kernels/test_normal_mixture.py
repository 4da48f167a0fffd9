import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import special

from addt_core.kernels.normal_mixture import mixture_below, mixture_quantiles

PROBABILITIES = np.array([1e-5, 0.001, 0.01, 0.1, 0.5, 0.9, 0.999])


def plain_below(mixture, x):
    return mixture[:, 0] @ special.ndtr((x - mixture[:, 1]) * mixture[:, 2])


def random_mixture(seed, size):
    rng = np.random.default_rng(seed)
    weights = rng.dirichlet(np.ones(size))
    return np.column_stack([weights, rng.normal(5, 2, size), np.exp(rng.normal(0, 1, size))])


def quantiles(mixture):
    found = np.empty(len(PROBABILITIES))
    mixture_quantiles(mixture, len(mixture), PROBABILITIES, special.ndtri(PROBABILITIES), found)
    return found


@given(st.integers(0, 10**6), st.integers(1, 30), st.floats(-3, 13))
def test_the_tabulated_normal_equals_scipy(seed, size, x):
    mixture = random_mixture(seed, size)
    below = mixture_below(mixture, size, x)[0]
    assert below == pytest.approx(plain_below(mixture, x), rel=1e-5, abs=1e-15)


@given(st.integers(0, 10**6), st.integers(1, 30))
def test_quantiles_invert_the_distribution_function(seed, size):
    mixture = random_mixture(seed, size)
    reached = [plain_below(mixture, x) for x in quantiles(mixture)]
    assert special.ndtri(reached) == pytest.approx(special.ndtri(PROBABILITIES), abs=1e-4)


def test_mass_at_either_infinity_gives_infinite_quantiles():
    found = quantiles(np.array([[0.005, -np.inf, 1], [0.7, 2, 1], [0.295, np.inf, 1]]))
    assert found[[0, 1, 5, 6]].tolist() == [-np.inf, -np.inf, np.inf, np.inf]
    assert found[4] == pytest.approx(2 + special.ndtri(0.495 / 0.7), abs=1e-5)
