"""The lumen procedure. The figures are those of PNNL's TM-21-21 calculator, and of an independent
implementation, for the readings that come with that calculator."""

import numpy as np
import pandas as pd
import pytest

import addt_core
from addt_core.analysis.proposals import propose_standard
from addt_core.data.examples import EXAMPLES
from addt_core.errors import OptionError, UnsuitableModelError
from addt_core.models.tm21.decay import Maintenance


@pytest.fixture
def means(published):
    return pd.read_csv(published / "stability/led_lumen_320ma.csv")


def answer(frame, **options):
    options = {"threshold": "70%", "bootstrap": 0} | options
    return addt_core.analyse(addt_core.read(frame), "tm-21", **options).to_dict()


def procedure(frame, **options):
    return answer(frame, **options)["procedure"]


def leds(count=20, alpha=2e-5, longest=6000):
    """Each has a start of its own, and the same decay."""
    led, step = np.indices((count, longest // 1000 + 1)).reshape(2, -1)
    flux = (100 + 3 * led) * np.exp(-alpha * 1000 * step)
    return pd.DataFrame({"Unit": led + 1, "Time (h)": 1000 * step, "Flux (lm)": flux})


@pytest.mark.parametrize(
    ("use", "alpha", "b", "hours"),
    [
        (85, 1.3405e-5, 1.00318, 26_846),
        (105, 1.7452e-5, 0.97191, 18_805),
        (120, 6.9653e-5, 1.18535, 7_562),
        (95, 1.5350e-5, 0.98755, 22_420),
    ],
)
def test_published_projections(means, use, alpha, b, hours):
    found = procedure(means, use=use, samples=11, threshold=0.7)
    assert found["alpha"] == pytest.approx(alpha, abs=1e-9)
    assert found["B"] == pytest.approx(b, abs=1e-5)
    assert found["calculated"] == found["reported"] == pytest.approx(hours, abs=2)
    assert (found["capped"], found["limit"]) == (False, 55_000)


def test_published_interpolation(means):
    found = procedure(means, use=95, samples=11, at=35_000)
    assert (found["ea"], found["flux_at"]["35000"]) == pytest.approx((0.1540, 0.5771), abs=1e-4)
    found = procedure(means, use=110, samples=11)
    assert (found["calculated"], found["from"]) == (pytest.approx(14_235, abs=2), [[105], [120]])


def test_the_readings_own_crossing_is_given_beside_the_fit(means):
    assert procedure(means, use=120, samples=11)["observed"] == pytest.approx(8_012, abs=2)


def test_below_the_coolest_test_that_one_stands_in_and_above_the_hottest_none(means):
    result = addt_core.analyse(addt_core.read(means), "tm-21", use=70, samples=11)
    assert result.to_dict()["procedure"]["calculated"] == pytest.approx(26_846, abs=2)
    assert "gives the life at that test: 85 °C" in str(result)
    with pytest.raises(OptionError, match="above the hottest test"):
        answer(means, use=125, samples=11)


@pytest.mark.parametrize(("samples", "limit"), [(11, 33_000), (20, 36_000), (9, None)])
def test_a_short_test_reports_no_more_than_its_limit(means, samples, limit):
    short = means.query("hours <= 6000")
    assert procedure(short, use=85, samples=11)["calculated"] == pytest.approx(30_338, abs=2)
    found = procedure(short, use=85, samples=samples, threshold="50%")
    assert found["calculated"] == pytest.approx(59_524, abs=2)
    assert (found["reported"], found["capped"]) == (limit, limit is not None)
    assert found["statement"] == (limit and f"L50(6k) > {limit:,} h")


def test_leds_that_brighten_are_given_the_least_decay():
    hours = np.arange(0, 6001, 1000)
    rising = Maintenance(hours[1:], 1 + hours[1:] / 1e6, 20)
    assert rising.fitted()[0] == pytest.approx(-9.965e-7, abs=1e-10)
    found = answer(pd.DataFrame({"Hours": hours, "Flux": 1 + hours / 1e6}), samples=20)
    assert found["procedure"]["alpha"] == 2e-6
    assert found["procedure"]["B"] == pytest.approx(1.01814, abs=1e-5)
    assert found["procedure"]["statement"] == "L70(6k) > 36,000 h"
    assert [warning["code"] for warning in found["warnings"]] == ["decay-floor"]


@pytest.mark.parametrize(
    ("last", "first"), [(6000, 1000), (10_000, 5000), (10_040, 5000), (13_000, 6000)]
)
def test_the_read_outs_that_are_fitted(last, first):
    hours = np.array([500, *range(1000, last - 500, 1000), last], dtype=float)
    assert hours[Maintenance(hours, np.ones(len(hours)), 20).used][0] == first


def test_each_led_is_divided_by_its_own_start_and_only_survivors_count():
    frame = leds()
    whole = procedure(frame)
    assert (whole["calculated"], whole["limit"]) == pytest.approx((np.log(1 / 0.7) / 2e-5, 36_000))
    frame.loc[(frame["Unit"] == 1) & (frame["Time (h)"] > 0), "Flux (lm)"] *= 0.5
    found = answer(frame[(frame["Unit"] > 1) | (frame["Time (h)"] < 4000)])
    assert found["procedure"]["calculated"] == pytest.approx(whole["calculated"])
    assert found["procedure"]["limit"] == 33_000
    assert "leds-lost" in [warning["code"] for warning in found["warnings"]]


def test_the_units_of_time_and_temperature_change_nothing(means):
    other = {"Days": means["hours"] / 24, "Temperature (°F)": means["temp_c"] * 1.8 + 32}
    found = procedure(pd.DataFrame(other | {"Flux": means["relative_flux"]}), use=203, samples=11)
    assert (24 * found["calculated"], 24 * found["limit"]) == pytest.approx((22_420, 55_000), abs=2)


def test_drive_currents_are_never_pooled(means):
    faster = means.assign(relative_flux=means["relative_flux"] ** 2)
    both = pd.concat([means.assign(current_ma=320), faster.assign(current_ma=700)])
    study = addt_core.read(both, stress=["temp_c", "current_ma:power"])
    found = addt_core.analyse(study, "tm-21", use=[95, 320], samples=11).to_dict()
    assert found["procedure"]["calculated"] == pytest.approx(22_420, abs=2)
    with pytest.raises(OptionError, match="never pools drive currents"):
        addt_core.analyse(study, "tm-21", use=[95, 500], samples=11)


def test_a_model_answers_beside_it_when_there_are_single_leds():
    found = procedure(EXAMPLES["lumen"].path, use=95, bootstrap=60)
    beside = found["beside"]["life"]["mean_path"]
    assert beside["lower"] < beside["estimate"] < beside["upper"]
    assert beside["estimate"] == pytest.approx(found["calculated"], rel=0.25)


def test_what_it_cannot_do_is_refused_with_the_reason(means):
    with pytest.raises(OptionError, match="--samples"):
        answer(means, use=85)
    with pytest.raises(OptionError, match="single LEDs"):
        answer(leds(), samples=20)
    with pytest.raises(UnsuitableModelError, match="lasted 5,000 h"):
        answer(leds(longest=5000))
    with pytest.raises(OptionError, match="below the initial"):
        answer(leds(), threshold="120%")
    with pytest.raises(OptionError, match="one constant condition"):
        answer(means, samples=11, profile="50%@85; 50%@105")


def test_the_models_life_names_its_own_temperature():
    study = addt_core.read(EXAMPLES["lumen"].path)
    assert "mixed model, at 25 °C" in str(addt_core.analyse(study, "tm-21", use=25, bootstrap=0))


def test_it_is_not_proposed_for_too_few_leds_to_report_on():
    assert propose_standard(addt_core.read(leds(10))).name == "tm-21"
    assert propose_standard(addt_core.read(leds(9))) is None
