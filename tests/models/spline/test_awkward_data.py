import numpy as np
import pytest

import addt_core
from addt_core.errors import FitError, OptionError, UnsuitableModelError
from tests.studies import oven_test, speed, study_of


def analyse(study, **options):
    options = {"threshold": "70%", "use": 30, "bootstrap": 0} | options
    return addt_core.analyse(study, "spline", **options).to_dict()


def codes(answer):
    return {warning["code"]: warning["message"] for warning in answer["warnings"]}


def test_a_known_path_ea_and_life_are_recovered():
    answer = analyse(oven_test(sigma=0.2), threshold=70)
    assert answer["parameters"]["ea"]["estimate"] == pytest.approx(0.8, abs=0.01)
    truth = -1500 * np.log(0.7) / speed(30, 80, 0.8)
    assert answer["life"]["mean_path"]["estimate"] == pytest.approx(truth, rel=0.04)
    assert set(codes(answer)) == {"provisional-index"}  # the coolest oven stops short


def test_a_threshold_deeper_than_the_path_is_beyond_the_data():
    answer = analyse(oven_test(), threshold="10%", at=1e9, bootstrap=100)
    nothing = {"estimate": None, "lower": None, "upper": None, "status": "beyond-data"}
    assert answer["life"]["mean_path"] == answer["thermal_index"] == nothing
    assert answer["life"]["failed_by"] == {"1000000000": nothing}
    assert "deepest usable threshold" in codes(answer)["beyond-data"]


def test_replicates_that_stop_short_leave_the_upper_bound_open():
    study = oven_test()
    fit = addt_core.fit(study, "spline")
    life = analyse(study, threshold=-fit.deepest() + 0.3, bootstrap=200)["life"]["mean_path"]
    assert life["lower"] < life["estimate"]
    assert (life["upper"], life["status"]) == (None, "beyond-data")


def test_one_temperature_gives_the_life_there_and_nowhere_else():
    study = oven_test(ovens=(80,))
    answer = analyse(study, use=None)
    assert answer["life"]["mean_path"]["estimate"] == pytest.approx(535, rel=0.1)
    assert "one-temperature" in codes(answer)
    assert "ea" not in answer["parameters"]
    with pytest.raises(OptionError, match=r"one temperature, 80 °C.*--ea"):
        analyse(study)


def test_an_assumed_ea_extrapolates_one_oven_and_shows_its_neighbours():
    study = oven_test(ovens=(80,))
    there, here = analyse(study, use=80), analyse(study, ea=0.8)
    ratio = there["life"]["mean_path"]["estimate"] / here["life"]["mean_path"]["estimate"]
    assert ratio == pytest.approx(speed(30, 80, 0.8))
    assert here["parameters"]["ea"]["status"] == "fixed"
    assert "at 0.7 eV and" in codes(here)["assumed-ea"]


def test_two_temperatures_warn_that_the_line_is_unchecked():
    assert "two-temperatures" in codes(analyse(oven_test(ovens=(65, 80))))


@pytest.mark.parametrize(
    ("study", "code"),
    [
        (oven_test(ea=-0.3), "not-accelerated"),
        (oven_test(lambda age: 100 + 0 * age), "no-degradation"),
        (oven_test(lambda age: 100 + 0 * age, sigma=0), "no-degradation"),
    ],
)
def test_data_that_show_no_accelerated_ageing_give_no_life(study, code):
    answer = analyse(study, bootstrap=20)
    assert code in codes(answer)
    assert answer["life"]["mean_path"]["status"] == "withheld"
    assert answer["thermal_index"]["estimate"] is None


def test_a_cool_oven_that_never_degrades_sets_no_upper_limit_on_ea():
    answer = analyse(oven_test(ovens=(30, 80), ea=3.0), use=20)
    assert {"ea-not-identified", "ea-unbounded"} & set(codes(answer))


@pytest.mark.parametrize("each", [1, 5])
def test_post_cure_gives_a_monotone_curve_and_names_the_early_rise(each):
    noise = np.random.default_rng(0).normal(0, 1, 5 * each) * (each > 1)
    time = np.repeat([0, 100, 200, 400, 800], each)
    study = study_of(time, np.repeat([100, 108, 104, 80, 45], each) + noise, np.full(len(time), 80))
    assert "early rise" in codes(analyse(study, use=80))["early-rise"]
    assert (np.diff(addt_core.fit(study, "spline").residuals()[0]) >= -1e-9).all()


def test_with_no_time_zero_rows_a_percentage_asks_for_the_initial_value():
    study = oven_test(baseline=0)
    with pytest.raises(OptionError, match="--initial NUMBER"):
        analyse(study)
    assert analyse(study, initial=100)["life"] == analyse(study, threshold=70)["life"]


def test_an_oven_of_identical_readings_does_not_crash():
    study = oven_test()
    flat = study.with_responses(np.where(study.level == 0, 97.0, study.response))
    assert analyse(flat, bootstrap=50)["bootstrap"]["failed"] == 0


def test_times_over_four_decades_find_the_optimum():
    study = oven_test(lambda age: 100 - 6 * np.log1p(age), times=(1, 10, 100, 10_000), sigma=0.3)
    assert analyse(study)["parameters"]["ea"]["estimate"] == pytest.approx(0.8, abs=0.15)


def test_a_batch_effect_is_found_only_where_there_is_one():
    assert analyse(oven_test(batch_sd=4))["parameters"]["rho"]["estimate"] > 0.4
    assert analyse(oven_test())["parameters"]["rho"]["estimate"] == 0


@pytest.mark.parametrize(
    ("study", "options", "error", "words"),
    [
        (oven_test(), {"threshold": "120%"}, OptionError, "wrong side"),
        (oven_test(), {"threshold": 0, "response_scale": "log"}, OptionError, "above zero"),
        (
            oven_test(lambda a: 50 - a / 20),
            {"response_scale": "log"},
            OptionError,
            r"Rows \d+.*linear",
        ),
        (oven_test(), {"knots": 20}, FitError, "fewer knots"),
        (oven_test(each=1, baseline=1), {"batch": "on"}, FitError, "--batch off"),
        (
            oven_test(unit=np.arange(68) % 2, ovens=(80,), each=15),
            {},
            UnsuitableModelError,
            "semor.*nprals",
        ),
        (oven_test(censor=np.arange(68) == 3), {}, UnsuitableModelError, "censored"),
    ],
)
def test_what_cannot_be_answered_says_why(study, options, error, words):
    with pytest.raises(error, match=words):
        analyse(study, **options)
