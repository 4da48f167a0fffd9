from dataclasses import replace

import numpy as np
import pytest

import addt_core
from addt_core.analysis import proposals
from addt_core.analysis.bootstrap import bootstrap
from addt_core.analysis.charts.exhibits import exhibits_of
from addt_core.analysis.checks.data import shows_trend
from addt_core.analysis.inference import infer
from addt_core.analysis.question import question_from
from addt_core.errors import FitError, OptionError
from addt_core.models.exhibits import Line
from addt_core.models.spline.fitted import SplineFit
from tests.models.repeated.panels import panel
from tests.studies import oven_test

STUDY = oven_test()


def analyse(study=STUDY, **options):
    options = {"threshold": "70%", "use": 30, "bootstrap": 200, "interval": "percentile"} | options
    return addt_core.analyse(study, "spline", **options).to_dict()


def codes(answer):
    return [warning["code"] for warning in answer["warnings"]]


def test_the_life_at_the_thermal_index_is_the_index_hours():
    index = analyse(index_hours=20_000)["thermal_index"]
    for end, bound in (("estimate", "estimate"), ("lower", "lower"), ("upper", "upper")):
        life = analyse(use=index[end])["life"]["mean_path"]
        assert life[bound] == pytest.approx(20_000, rel=1e-6)


def test_without_a_time_unit_there_is_no_index_and_no_talk_of_years():
    answer = analyse(oven_test(time_unit=None))
    assert answer["thermal_index"]["status"] == "needs-time-unit"
    assert "year" not in answer["headline"]
    assert answer["life"]["mean_path"] == analyse()["life"]["mean_path"]


def test_a_requirement_is_judged_by_one_sided_bounds():
    life = analyse(level=0.9)["life"]["quantiles"]["0.1"]  # each end is a one-sided 95% bound
    times = (0.98 * life["lower"], 1.02 * life["lower"], 0.98 * life["upper"], 1.02 * life["upper"])
    verdicts = [analyse(require=f"0.1@{time}")["requirement"]["verdict"] for time in times]
    assert verdicts == ["demonstrated", "not-demonstrated", "not-demonstrated", "contradicted"]


def test_a_requirement_is_never_demonstrated_without_a_bound():
    assert analyse(require="0.1@10", bootstrap=0)["requirement"]["verdict"] == "not-demonstrated"
    beyond = analyse(require="0.1@1e8", threshold="5%")["requirement"]
    assert (beyond["verdict"], beyond["bound"]) == ("not-demonstrated", None)


def test_an_observed_start_is_held_fixed_and_a_fitted_one_is_refitted():
    fit = addt_core.fit(STUDY, "spline")
    replicates = bootstrap(fit, 39, 1, interval="calibrated")
    for initial, distinct in (("observed", 1), ("fitted", 40), (100, 1)):
        inference = infer(fit, replicates, question_from({"threshold": "70%", "initial": initial}))
        assert len(set(inference.threshold)) == distinct


def test_use_at_an_oven_draws_no_second_curve():
    fit = addt_core.fit(STUDY, "spline")
    for use, curves in ((50, 3), (49, 4)):
        inference = infer(fit, None, question_from({"threshold": "70%", "use": use}))
        chart = exhibits_of(fit)["quantiles"].make(inference)
        assert sum(isinstance(layer, Line) for layer in chart.layers) == curves


def test_failed_refits_are_counted_with_their_reason(monkeypatch):
    refit = SplineFit.replicate

    def sometimes(fit, rng):
        if rng.random() < 0.1:
            raise FitError("it did not converge")
        return refit(fit, rng)

    monkeypatch.setattr(SplineFit, "replicate", sometimes)
    answer = analyse()
    assert answer["bootstrap"]["failures"] == {"it did not converge": answer["bootstrap"]["failed"]}
    assert answer["bootstrap"]["replicates"] == 200
    assert "failed-refits" in codes(answer)


@pytest.mark.parametrize(("ea", "code"), [(0.8, "held-out-met"), (0.3, "held-out-missed")])
def test_held_out_readings_are_checked_against_the_prediction(ea, code):
    ageing = oven_test(ovens=(30, 80), times=(5000, 9000), ea=ea, sigma=0.5, baseline=0, each=2)
    assert code in codes(analyse(replace(STUDY, held_out=ageing.take(ageing.level == 0))))


@pytest.mark.parametrize(("threshold", "warned"), [("80%", True), ("60%", False)])
def test_held_out_readings_that_have_failed_early_are_a_warning(published, threshold, warned):
    """Both of the vaccine's are below 80% after 407 days, and inside a wide prediction band."""
    study = addt_core.read(published / "vaccine_antigenicity.csv", held_out="validation")
    asked = {"threshold": threshold, "use": 5, "bootstrap": 200}
    said = codes(addt_core.analyse(study, "spline", **asked).to_dict())
    assert ("held-out-failed" in said, "held-out-met" in said) == (warned, True)


def test_the_trend_test_seldom_finds_ageing_in_noise():
    studies = (oven_test(lambda age: 100 + 0 * age, seed=seed) for seed in range(300))
    assert np.mean([shows_trend(study, study.response, 0.01) for study in studies]) < 0.04


@pytest.mark.parametrize("threshold", ["70%", "130%"])
@pytest.mark.parametrize("model", ["traditional", "life-test"])
def test_a_refusal_of_flat_readings_does_not_blame_the_threshold(model, threshold):
    """Noise decides whether they seem to rise or fall, so one threshold is on the wrong side."""
    make = oven_test if model == "traditional" else panel
    flat = make(lambda age, *_: 100 + 0 * age)
    with pytest.raises(FitError, match="shows no clear change with age"):
        addt_core.fit(flat, model, threshold=threshold)
    with pytest.raises(OptionError, match="wrong side"):
        addt_core.fit(make(lambda age, *_: 100 - age / 50), model, threshold="130%")


def test_an_unknown_keyword_is_refused_and_a_harmless_one_is_not():
    with pytest.raises(OptionError, match="Did you mean 'knots'"):
        analyse(knot=2)
    assert analyse(serial="off") == analyse()


def test_proposals_are_within_the_data():
    assert (proposals.propose_threshold(STUDY), proposals.propose_use(STUDY)) == ("80%", ["25"])
    rising = oven_test(lambda age: age / 100, sigma=0.1)
    assert 0 < float(proposals.propose_threshold(rising)) < rising.response.max()
