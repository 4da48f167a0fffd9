import numpy as np
import pytest

import addt_core
from addt_core.analysis.inference import infer
from addt_core.analysis.question import question_from
from addt_core.errors import FitError, OptionError, UnsuitableModelError
from addt_core.models.repeated.selection import RANDOM
from tests.models.repeated.panels import (
    TIMES,
    answer,
    codes,
    estimates,
    panel,
    saturating,
    straight,
)
from tests.studies import changed

BOTH = pytest.mark.parametrize("model", ["mixed", "two-stage"])
ALL = pytest.mark.parametrize("model", ["mixed", "two-stage", "life-test"])


def said(study, model, **options):
    """The refusal, or else the warnings."""
    try:
        return " ".join(w["message"] for w in answer(study, model, **options)["warnings"])
    except FitError as error:
        return str(error)


@BOTH
@pytest.mark.parametrize("path", ["first-order", "second-order", "gompertz"])
@pytest.mark.parametrize("seed", range(4))
def test_a_plateau_on_straight_paths_is_not_identified(model, path, seed):
    words = said(panel(seed=seed), model, path=path)
    assert "plateau is not identified" in words
    assert "linear path" in words


@pytest.mark.parametrize("seed", range(6))
def test_an_unidentified_plateau_does_not_win(seed):
    assert addt_core.fit(panel(seed=seed), "mixed").chosen["path"] in ("linear", "power", "paris")


@BOTH
def test_six_nearly_parallel_units_put_a_correlation_on_its_boundary(model):
    study = panel(lambda age, z: 1 + 0.3 * z[1] + 1e-3 * (1 + 0.002 * z[0]) * age, each=6, seed=2)
    named = addt_core.fit(study, model, path="linear", random=["start", "rate"])
    assert "correlation-on-boundary" in codes(named)


@BOTH
def test_identical_units_put_the_variance_on_its_boundary(model):
    study = panel(each=6)
    same = changed(study, response=np.tile(study.response[: len(TIMES)], 6))
    assert "variance-on-boundary" in codes(addt_core.fit(same, model, path="linear"))


@BOTH
def test_readings_without_noise_are_fitted(model):
    found = estimates(addt_core.fit(panel(each=100, sigma=0), model, path="linear"))
    assert [found["rate"], found["sd_log_rate"]] == pytest.approx([1e-3, 0.25], rel=0.15)


@ALL
def test_censored_readings_are_refused_by_row(model):
    study = panel()
    censored = study.with_responses(study.response, (np.arange(len(study)) == 10).astype(int))
    with pytest.raises(UnsuitableModelError, match=r"Row 12: .* cannot use censored"):
        addt_core.fit(censored, model, threshold=2)


@ALL
def test_two_units_are_too_few(model):
    with pytest.raises(UnsuitableModelError, match="at least 3 units"):
        addt_core.fit(panel(each=2), model, threshold=2)


def test_one_aged_reading_a_unit_cannot_separate_rate_from_noise():
    study = panel(times=[0, 1000])
    exact = changed(study, response=np.where(study.time == 0, 1.0, study.response))
    with pytest.raises(FitError, match="too few readings"):
        addt_core.fit(exact, "mixed")


@BOTH
def test_widely_spaced_times_reach_the_optimum(model):
    study = panel(lambda age, z: 1 + 0.1 * np.exp(0.2 * z[0]) * age**0.3, times=[1, 10, 100, 1e4])
    fit = addt_core.fit(study, model, path="power")
    assert estimates(fit)["power"] == pytest.approx(0.3, abs=0.03)


@BOTH
def test_a_percentage_without_time_zero_uses_the_fitted_start(model):
    study = panel(each=40, times=TIMES[1:])
    life = answer(study, model, path="linear", threshold="200%")["life"]["mean_path"]
    assert life["estimate"] == pytest.approx(1000, rel=0.1)


@ALL
def test_an_oven_of_identical_readings_does_not_crash(model):
    study = panel(ovens=(40, 60, 80))
    stuck = changed(study, response=np.where(study.level == 0, 1.0, study.response))
    assert answer(stuck, model, threshold=1.4, use=25)["life"]["quantiles"]["0.1"]["estimate"] > 0


def test_no_degradation_gives_no_life():
    for seed in range(4):
        study = panel(lambda age, z: 1 + 0 * age, seed=seed)
        assert "no clear" in said(study, "mixed", threshold=1 + study.direction)


@ALL
def test_slower_hot_ovens_give_no_life(model):
    result = answer(panel(ovens=(60, 70, 80), ea=-0.4), model, threshold=2, use=25)
    assert result["life"]["quantiles"]["0.1"]["estimate"] is None


def test_a_path_of_the_wrong_shape_that_does_not_converge_says_so(published):
    study = addt_core.read(published / "led_luminosity.csv")
    with pytest.raises(FitError, match=r"did not converge.*another path"):
        addt_core.fit(study, "mixed", path="linear", random="rate")


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"random": "asymptot", "path": "first-order"}, "Did you mean 'asymptote'"),
        ({"random": "start", "start": 1}, "cannot both be fixed"),
        ({"time_scale": "log"}, "log time cannot use readings at time zero"),
    ],
)
def test_options_at_odds_with_the_path_are_explained(options, words):
    with pytest.raises(OptionError, match=words):
        addt_core.fit(panel(saturating), "mixed", **options)


def test_identical_first_readings_fix_the_start_unless_told_otherwise():
    study = panel(straight)
    exact = changed(study, response=np.where(study.time == 0, 1.0, study.response))
    fixed = addt_core.fit(exact, "mixed", path="linear")
    assert fixed.chosen["start"] == 1
    assert list(fixed.control(RANDOM).choices) == ["rate", "none"]
    assert addt_core.fit(exact, "mixed", path="linear", start="fitted").chosen["start"] == "fitted"


@BOTH
def test_use_at_an_ovens_temperature_draws_no_second_curve(model):
    fit = addt_core.fit(panel(ovens=(60, 80)), model, path="linear")
    chart = fit.exhibits()[0].make(infer(fit, None, question_from({"threshold": 2, "use": 60})))
    assert {layer.tone for layer in chart.layers} == {0, 1}
