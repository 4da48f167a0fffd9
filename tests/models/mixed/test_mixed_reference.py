"""Published values: Meeker, Escobar and Lu (1998), and R 4.2 with nlme 3.1."""

import math

import numpy as np
import pytest

import addt_core
from addt_core.data.validation import rebuild_study
from tests.models.repeated.panels import answer, codes, estimates


@pytest.fixture(scope="module")
def device_b(published):
    return addt_core.read(published / "device_b.csv")


@pytest.mark.parametrize("start", [0, None])
def test_device_b_gives_example_4_of_the_paper(device_b, start):
    fit = addt_core.fit(
        device_b, "mixed", path="first-order", start=start, reference=195, serial="off"
    )
    found = estimates(fit)
    rate, plateau = found["sd_log_rate"], found["sd_log_asymptote"]
    covariance = rate * plateau * found["corr_log_rate_log_asymptote"]
    assert found["mean_log_rate"] == pytest.approx(-7.572, abs=0.001)
    assert found["mean_log_asymptote"] == pytest.approx(0.351, abs=0.001)
    assert found["ea"] == pytest.approx(0.667, abs=0.001)
    assert [rate**2, covariance, plateau**2] == pytest.approx([0.150, -0.0292, 0.0181], rel=0.04)
    assert found["sigma"] == pytest.approx(0.0233, abs=0.0001)
    assert fit.loglik == pytest.approx(1201.89, abs=0.01)
    assert "exact-start" in codes(fit)


def test_device_b_gives_example_7_of_the_paper(device_b):
    question = {"threshold": -0.5, "use": 80, "at": 130_000, "level": 0.9, "bootstrap": 4000}
    found = answer(
        device_b, "mixed", path="first-order", serial="off", interval="bias-corrected", **question
    )
    failed = found["life"]["failed_by"]["130000"]
    assert failed["estimate"] == pytest.approx(0.14, abs=0.01)
    assert 0.002 <= failed["lower"] <= 0.010
    assert 0.58 <= failed["upper"] <= 0.70
    assert found["bootstrap"]["failed"] == 0


def test_the_cracks_agree_with_nlme(published):
    study = addt_core.read(published / "alloy_a_crack.csv")
    fit = addt_core.fit(study, "mixed", response_scale="log", start=0.9, serial="off")
    found = estimates(fit)
    assert fit.chosen["path"] == "paris"
    assert [found["mean_rate"], found["mean_exponent"]] == pytest.approx([3.730, 1.583], abs=0.005)
    assert found["sigma"] == pytest.approx(0.00584, abs=0.00001)


def test_the_lasers_agree_with_nlme(published):
    study = addt_core.read(published / "gaas_laser.csv")
    options = {"path": "linear", "start": 0, "serial": "off", "quantile": [0.1, 0.5]}
    lives = answer(study, "mixed", threshold=10, **options)["life"]["quantiles"]
    assert lives["0.5"]["estimate"] == pytest.approx(4993, rel=0.005)
    assert lives["0.1"]["estimate"] == pytest.approx(3844, rel=0.005)


def test_the_nist_coating_agrees_with_nlme(published):
    """R's coefficients act on the log rate, and so are ours times the power."""
    stresses = ["temp_c", "rh_pct:linear", "light_density_pct:power"]
    study = addt_core.read(published / "nist_coating_lab_1250.csv", stress=stresses)
    aged = rebuild_study(study, study.take(study.time > 0))
    found = estimates(
        addt_core.fit(aged, "mixed", path="power", random="rate", start=0, serial="off")
    )
    assert found["power"] == pytest.approx(0.9206, abs=0.0001)
    assert found["ea"] * found["power"] == pytest.approx(0.2644, abs=0.0001)
    assert found["coef_light_density_pct"] * found["power"] == pytest.approx(0.486, abs=0.001)
    assert found["sigma"] == pytest.approx(0.0238, abs=0.0001)


def test_drifting_lasers_are_not_mistaken_for_curved_ones(published):
    fit = addt_core.fit(addt_core.read(published / "gaas_laser.csv"), "mixed")
    assert (fit.chosen["path"], fit.chosen["serial"]) == ("linear", "on")


def test_a_random_effect_may_not_stand_in_for_the_leds_acceleration(published):
    """The smoother of Shiau and Lin, which assumes no path, gives 0.26 to 0.29 eV."""
    study = addt_core.read(published / "led_luminosity.csv")
    assert estimates(addt_core.fit(study, "mixed"))["ea"] == pytest.approx(0.275, abs=0.04)
    assert "shape-follows-stress" in codes(addt_core.fit(study, "mixed", path="second-order"))


def test_two_reactions_are_refused_for_device_b(device_b):
    with pytest.raises(addt_core.AddtError, match="cannot tell two reactions apart"):
        addt_core.fit(device_b, "mixed", path="two-reaction")


def test_resampled_cracks_are_stopped_as_the_test_was(published):
    study = addt_core.read(published / "alloy_a_crack.csv")
    fit = addt_core.fit(study, "mixed", path="paris", response_scale="log")
    schedule, damage, _ = fit.sampler.resample(np.random.default_rng(1))
    log_length = fit.layout.curve.unscaled(damage)
    last = schedule.starts[1:] - 1
    early = last[schedule.time[last] < schedule.time.max()]
    assert len(early) >= 2
    assert log_length[early].min() > math.log(1.58) > np.delete(log_length, last).max() - 0.02
