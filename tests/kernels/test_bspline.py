import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from scipy.interpolate import BSpline

from addt_core.kernels.bspline import spline_crossings, spline_values

splines = given(st.integers(0, 10**6), st.integers(1, 4), st.integers(0, 6))


def rising_spline(seed, degree, interior):
    rng = np.random.default_rng(seed)
    inner = np.sort(rng.uniform(0.3, 4.9, interior))
    knots = np.concatenate([np.full(degree + 1, 0.2), inner, np.full(degree + 1, 5.0)])
    steps = rng.exponential(size=interior + degree + 1) * (rng.random(interior + degree + 1) < 0.7)
    steps[-1] += 0.1
    return knots, np.cumsum(steps)


@splines
def test_values_equal_scipys(seed, degree, interior):
    knots, coefficients = rising_spline(seed, degree, interior)
    x = np.concatenate([np.linspace(0, 5.5, 56), knots])
    found = spline_values(knots[None], coefficients[None], degree, x[None])[0]
    expected = BSpline(knots, coefficients, degree, extrapolate=False)(x)
    np.testing.assert_allclose(found, expected, atol=1e-9)


@splines
def test_crossings_invert_the_spline_and_mark_what_it_never_reaches(seed, degree, interior):
    knots, coefficients = rising_spline(seed, degree, interior)
    levels = np.linspace(coefficients[0], coefficients[-1], 30)[1:]
    asked = np.concatenate([[coefficients[0] - 1, coefficients[-1] + 1e-6], levels])
    found = spline_crossings(knots[None], coefficients[None], degree, asked[None])[0]
    assert found[0] == -np.inf
    assert np.isnan(found[1])
    np.testing.assert_allclose(BSpline(knots, coefficients, degree)(found[2:]), levels, atol=1e-7)
