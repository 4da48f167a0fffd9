import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.integrate import solve_ivp

from addt_core.kernels import paths
from addt_core.kernels.paths import LOG, PLAIN, ROOT, path_terms, path_time, path_value
from addt_core.models.paths import PATHS

FORMS = [
    (paths.LINEAR, LOG, PLAIN, 1),
    (paths.POWER, PLAIN, PLAIN, 1),
    (paths.HILL, PLAIN, PLAIN, 1),
    *[
        (path, clock, PLAIN, 1)
        for path in (
            paths.LINEAR,
            paths.FIRST_ORDER,
            paths.SECOND_ORDER,
            paths.GOMPERTZ,
            paths.TWO_REACTION,
        )
        for clock in (PLAIN, ROOT)
    ],
    *[(paths.LOG_LOGISTIC, PLAIN, scale, -1) for scale in (PLAIN, ROOT, LOG)],
    *[(paths.PARIS, PLAIN, scale, sign) for scale in (PLAIN, ROOT, LOG) for sign in (1, -1)],
    (paths.PARIS, ROOT, LOG, 1),
]
MOVING = [
    (path + links * paths.MOVING, clock, PLAIN, direction)
    for path, clock, direction, links in [
        (paths.POWER, PLAIN, 1, 1),
        (paths.LOG_LOGISTIC, PLAIN, -1, 1),
        (paths.FIRST_ORDER, ROOT, 1, 1),
        (paths.SECOND_ORDER, PLAIN, 1, 2),
        (paths.HILL, PLAIN, 1, 3),
        (paths.GOMPERTZ, PLAIN, 1, 4),
    ]
]
seeds = st.integers(0, 2**32 - 1)


def test_every_path_of_the_library_is_tried():
    assert {path.id for path in PATHS.values()} <= {form[0] for form in FORMS}


def case(form, seed):
    rng = np.random.default_rng(seed)
    theta = rng.uniform(-1, 1, paths.MOST_PARAMETERS)
    theta[0] = form[3] * rng.uniform(0.5, 1.2)
    if form in MOVING:
        theta[3:] *= 0.3
    if form[0] == paths.PARIS:
        theta[1] = rng.uniform(0.05, 0.2)
        theta[2] *= rng.choice([1, 1e-4, 0])
    return theta, rng.uniform(-2, 0), rng.uniform(0.05, 1.2)


def value(form, theta, log_factor, time):
    return path_value(form, path_terms(form, theta, log_factor), time)


@pytest.mark.parametrize("form", FORMS + MOVING, ids=str)
@given(seed=seeds)
def test_derivatives_and_inverse_match_numerical_ones(form, seed):
    theta, log_factor, time = case(form, seed)
    terms, gradient = path_terms(form, theta, log_factor), np.empty(len(theta))
    level, by_factor = paths.path_gradient(form, terms, time, gradient)
    numerical = [
        value(form, theta + step[1:], log_factor + step[0], time)
        - value(form, theta - step[1:], log_factor - step[0], time)
        for step in 1e-5 * np.eye(len(theta) + 1)
    ]
    assert [by_factor, *gradient] == pytest.approx(np.array(numerical) / 2e-5, rel=1e-5, abs=1e-6)
    assert path_time(form, terms, level) == pytest.approx(time, rel=1e-6)


@pytest.mark.parametrize("form", [f for f in FORMS if f[0] != paths.TWO_REACTION], ids=str)
def test_stress_only_speeds_up_time(form):
    theta, log_factor, time = case(form, 1)
    aged = value(form, theta, 0.0, time * np.exp(log_factor))
    assert value(form, theta, log_factor, time) == pytest.approx(aged)


@pytest.mark.parametrize("form", [f for f in FORMS if f[1] != LOG], ids=str)
def test_a_path_begins_at_its_start_and_stays_finite(form):
    theta, log_factor, _ = case(form, 2)
    terms = path_terms(form, theta, log_factor)
    levels = [path_value(form, terms, time) for time in (0.0, 1e-300, 1.0, 1e3, 1e300)]
    assert levels[:2] == pytest.approx([theta[0]] * 2)
    assert np.isfinite(levels).all()
    assert (np.diff(levels) >= 0).all()
    assert path_time(form, terms, theta[0] - 0.1) == 0


@pytest.mark.parametrize(
    "path", [paths.FIRST_ORDER, paths.SECOND_ORDER, paths.HILL, paths.GOMPERTZ, paths.TWO_REACTION]
)
def test_a_level_past_the_plateau_is_never_reached(path):
    form = (path, PLAIN, PLAIN, 1)
    assert path_time(form, path_terms(form, np.zeros(6), 0.0), 2.5) == np.inf


@pytest.mark.parametrize("direction", [1, -1])
@pytest.mark.parametrize("exponent", [-0.7, 0.0, 1e-7, 1.5])
def test_paris_solves_its_differential_equation(direction, exponent):
    def speed(_, y):
        return direction * 0.4 * y ** (1 + exponent)

    exact = solve_ivp(speed, (0, 1), [0.9], rtol=1e-10, atol=1e-12).y[0, -1]
    theta = np.array([direction * 0.9, 0.4, exponent])
    found = value((paths.PARIS, PLAIN, PLAIN, direction), theta, 0.0, 1.0)
    assert direction * found == pytest.approx(exact, rel=1e-7)


def test_a_crack_that_shrinks_never_fails():
    form = (paths.PARIS, PLAIN, LOG, 1)
    assert path_time(form, path_terms(form, np.array([0.0, -0.1, 1.5]), 0.0), 0.5) == np.inf
