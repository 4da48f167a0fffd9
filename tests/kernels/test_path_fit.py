import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import least_squares

from addt_core.kernels.path_fit import fit_path
from addt_core.kernels.paths import FIRST_ORDER, PLAIN
from addt_core.models.clock import STEADY


@given(seed=st.integers(0, 2**32 - 1))
def test_a_weighted_fit_with_a_fixed_start_matches_scipy(seed):
    rng = np.random.default_rng(seed)
    time, stress, weight = rng.random(40), -rng.random((40, 1)), rng.uniform(1, 5, 40)

    def path(point):
        return 0.1 - np.exp(point[1]) * np.expm1(-np.exp(point[0] + point[2] * stress[:, 0]) * time)

    damage = path([1.5, 0, 2]) + 0.02 * rng.normal(size=40)
    plain = least_squares(lambda point: np.sqrt(weight) * (path(point) - damage), [1.5, 0, 2])
    vector, free, gram = np.array([0.1, 0, 1, 0.5]), np.arange(4) > 0, np.zeros((4, 4))
    points = (time, np.zeros(40), damage, weight, stress)
    squares = fit_path((FIRST_ORDER, PLAIN, PLAIN, 1), vector, free, points, STEADY.spans, gram)
    assert squares == pytest.approx(2 * plain.cost)
    assert vector == pytest.approx([0.1, *plain.x], abs=1e-4)
    assert np.tril(gram)[1:, 1:] == pytest.approx(np.tril(plain.jac.T @ plain.jac), rel=1e-3)
