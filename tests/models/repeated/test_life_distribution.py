"""The compiled life distribution against plain Monte Carlo and closed forms."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import special

import addt_core
from addt_core.models.acceleration import acceleration_for
from addt_core.models.paths import curve_for
from addt_core.models.repeated.distribution import is_slow, lives_and_fractions
from addt_core.models.repeated.layout import Layout
from addt_core.models.scales import scale_for
from tests.models.repeated.panels import TIMES, answer, estimates, panel, saturating

STUDY = panel(saturating, ovens=(60, 80), times=TIMES[1:])
PROBABILITIES = np.array([0.002, 0.01, 0.1, 0.5, 0.9])
NORMALS = np.random.default_rng(0).standard_normal((100_000, 4))

CASES = [
    ("linear", "linear", (0, 1), [0, 0]),
    ("linear", "sqrt", (0,), [0, 0]),
    ("linear", "log", (0, 1), [0, 0]),
    ("power", "linear", (1, 2), [0, 0, -0.3]),
    ("first-order", "linear", (1, 2), [0, 0.5, -0.3]),
    ("first-order", "sqrt", (0, 2), [0, 0.5, -0.3]),
    ("second-order", "linear", (0, 1, 2), [0, 0.5, 0]),
    ("gompertz", "linear", (0, 1, 2, 3), [0, 0.5, 0, 1]),
    ("paris", "linear", (1, 2), [1.5, 0.5, 1]),
    ("two-reaction", "linear", (1, 3), [0, 1, -1, -1, 0, 0.3]),
]


@pytest.mark.parametrize(("path", "clock", "random", "theta"), CASES)
@settings(max_examples=5)
@given(seed=st.integers(0, 10**6), singular=st.booleans())
def test_it_agrees_with_counting_simulated_lives(path, clock, random, theta, seed, singular):
    curve = curve_for(STUDY, scale_for(STUDY, "linear"), path, clock)
    layout, size = Layout(curve, acceleration_for(STUDY), random), len(random)
    root = np.tril(np.random.default_rng(seed).normal(0, 0.2, (size, size)))
    root[-1, -1] *= not (singular and size > 1)
    draw = layout.draw(np.array([*theta, 1.0]), root, 0.01)
    threshold, factor = curve.unscaled(np.array([theta[0] + 0.5])), np.array([-0.7])
    thetas = layout.unit_thetas(draw, NORMALS[:, :size] @ root.T)
    simulated = curve.time_to(
        thetas, np.full((len(thetas), 1), -0.7), np.tile(threshold, (len(thetas), 1))
    )
    times = np.quantile(simulated, PROBABILITIES, method="lower").clip(0, 1e30)
    lives, failed = lives_and_fractions(
        layout, draw[None], threshold, factor, PROBABILITIES, times[None]
    )

    def counted(at):
        return (simulated.reshape(-1, 1) <= at).mean(axis=0)

    def agree(fractions, at):
        """To within the simulation's noise, and 0.1% in time."""
        noise = 0.02 * np.sqrt(fractions * (1 - fractions)) + 2e-4
        return (counted(0.999 * at) - noise <= fractions) & (
            fractions <= counted(1.001 * at) + noise
        )

    assert agree(failed[0], times).all()
    assert agree(PROBABILITIES, lives[0])[(lives[0] > 0) & np.isfinite(lives[0])].all()
    assert (PROBABILITIES[lives[0] == 0] < counted(np.zeros(1)) + 0.005).all()
    assert (PROBABILITIES[np.isinf(lives[0])] > np.isfinite(simulated).mean() - 0.005).all()
    assert is_slow(layout) == (size > 2 or random == (0, 2) or path == "two-reaction")


@pytest.mark.parametrize("apart", [0.0, 0.05])
def test_paris_units_with_a_negative_rate_never_fail(apart):
    curve = curve_for(STUDY, scale_for(STUDY, "linear"), "paris", "linear")
    layout = Layout(curve, acceleration_for(STUDY), (1, 2))
    draw = layout.draw(np.array([1.5, 1.5, 1, 1]), np.array([[1.17, 0], [0.2, apart]]), 0.01)
    threshold, ever = curve.unscaled(np.array([2.0])), np.array([[1e30]])
    _, failed = lives_and_fractions(layout, draw[None], threshold, np.zeros(1), PROBABILITIES, ever)
    assert failed.item() == pytest.approx(special.ndtr(1.5 / 1.17), abs=1e-3)


def test_a_lognormal_rate_gives_the_lognormal_life_of_example_5():
    study = panel()
    found = estimates(addt_core.fit(study, "mixed", path="linear"))
    lives = answer(study, "mixed", path="linear", threshold=4, quantile=[1e-4, 0.3])["life"]
    median = (4 - found["start"]) / found["rate"]
    expected = median * np.exp(found["sd_log_rate"] * special.ndtri([1e-4, 0.3]))
    assert [life["estimate"] for life in lives["quantiles"].values()] == pytest.approx(expected)


def test_units_that_level_off_short_of_the_threshold_never_fail():
    study = panel(saturating, each=30)
    options = {"path": "first-order", "random": ["rate", "asymptote"]}
    found = estimates(addt_core.fit(study, "mixed", **options))
    result = answer(study, "mixed", threshold=2.9, quantile=0.9, at=1e9, **options)
    margin = found["mean_log_asymptote"] - np.log(2.9 - found["start"])
    ever = special.ndtr(margin / found["sd_log_asymptote"])
    assert result["life"]["failed_by"]["1000000000"]["estimate"] == pytest.approx(ever, abs=1e-3)
    assert result["life"]["quantiles"]["0.9"]["status"] == "never"
    assert "some-never-fail" in {warning["code"] for warning in result["warnings"]}


def test_reading_quantiles_hold_their_share_of_readings():
    study = panel(saturating, each=1500, times=[0, 300, 800, 2000], sigma=0.1)
    fit = addt_core.fit(study, "mixed", path="first-order")
    found = fit.reading_quantiles(np.array([[800.0]]), np.zeros((1, 0)), np.array([0.05, 0.5]))
    assert found[0, 0] == pytest.approx(
        np.quantile(study.response[study.time == 800], [0.05, 0.5]), abs=0.03
    )
