import pickle

import numpy as np
import pytest
from scipy import stats

import addt_core
from addt_core.analysis.bootstrap import bootstrap, draws_of, joined, resample
from addt_core.analysis.inference import infer
from addt_core.analysis.intervals import calibrated_bounds
from addt_core.analysis.question import question_from
from addt_core.data.examples import EXAMPLES
from addt_core.models.registry import MODELS
from addt_core.models.variance_draws import batch_squares
from addt_core.service.result_cache import _pack_replicates, _unpack_replicates
from tests.models.repeated.panels import panel, straight
from tests.studies import oven_test, study_of


def example_fit(name):
    example = EXAMPLES[MODELS[name].example]
    own = {option.name for option in MODELS[name].options}
    options = {key: value for key, value in example.settings.items() if key in own}
    return addt_core.fit(addt_core.read(example.path), name, **options), example.settings


@pytest.mark.parametrize("name", MODELS)
def test_every_model_has_draws_that_depend_on_seed_and_number_alone(name):
    fit, settings = example_fit(name)
    whole, copy = bootstrap(fit, 60, 3, interval="calibrated"), pickle.loads(pickle.dumps(fit))
    parts = [resample(copy, 3, indices, "calibrated") for indices in (range(7), range(7, 60))]
    np.testing.assert_array_equal(joined(parts).values, whole.values)
    question = question_from(settings)
    inference = infer(fit, _unpack_replicates(_pack_replicates(whole)), question)
    alone = infer(fit, None, question)
    lives = inference.draws.path_life(inference.threshold, inference.use[None])[:, 0]
    assert lives[0] == pytest.approx(alone.draws.path_life(alone.threshold, alone.use[None])[0, 0])
    lower, upper = inference.bounds(lives)
    assert lower < lives[0] < upper


def test_a_straight_line_gets_students_t_and_chi_squared():
    rng = np.random.default_rng(0)
    time = np.repeat([0.0, 10, 20, 30], 2)
    response = 100 - time + rng.normal(0, 0.5, 8)
    options = {"path": "linear", "batch": "off", "bootstrap": 3999}
    found = addt_core.analyse(study_of(time, response), "parametric", **options).to_dict()
    line = stats.linregress(time, response)
    rate, sigma = (found["parameters"][name] for name in ("rate", "sigma"))
    width = 2 * stats.t.ppf(0.975, 6) * line.stderr
    assert rate["upper"] - rate["lower"] == pytest.approx(width, rel=0.07)
    squares = ((response - line.intercept - line.slope * time) ** 2).sum()
    exact = np.sqrt(squares / stats.chi2.ppf([0.975, 0.025], 6))
    assert [sigma["lower"], sigma["upper"]] == pytest.approx(exact, rel=0.07)
    assert found["bootstrap"]["interval"] == "calibrated"


def test_each_draw_is_evaluated_by_the_path_that_made_it():
    fit = addt_core.fit(oven_test(times=(200, 500, 900)), "parametric")
    replicates = bootstrap(fit, 60, 1, interval="calibrated")
    assert len(set(replicates.values[:, -1])) > 2
    threshold, use = np.linspace(-80, -70, 61), np.array([[30.0]])
    lives = draws_of(fit, replicates).path_life(threshold, use)
    assert lives[0] == fit.path_life(fit.estimate[None], threshold[:1], use)[0]
    for draw, own, life in zip(replicates.values, threshold[1:], lives[1:], strict=True):
        maker = fit.alternatives.fits[int(draw[-1])]
        assert maker.path_life(draw[None, : len(maker.estimate)], own[None], use)[0] == life


def test_both_tails_take_the_same_number_of_draws():
    fit = addt_core.fit(oven_test(), "spline")
    assert calibrated_bounds(np.r_[50, np.arange(199.0, 0, -1)], 0.95, fit) == (5, 195)


def test_a_model_without_confidence_draws_gets_a_wider_interval():
    options = {"threshold": "70%", "use": 30, "bootstrap": 400, "level": 0.8}
    plain, calibrated = (
        addt_core.analyse(oven_test(), "traditional", interval=name, **options).to_dict()["life"]
        for name in ("bias-corrected", "calibrated")
    )
    assert calibrated["mean_path"]["lower"] < plain["mean_path"]["lower"]
    assert calibrated["mean_path"]["upper"] > plain["mean_path"]["upper"]


def test_batch_means_on_the_path_do_not_collapse_the_interval():
    squares = batch_squares(np.tile([-1.0, 1.0], 10), np.repeat(np.arange(10), 2), 3, True)
    assert squares.among.value == pytest.approx(2 * stats.chi2.ppf(0.05, 7) / 7)


def test_replicates_of_one_kind_are_not_passed_off_as_the_other():
    fit = addt_core.fit(oven_test(), "spline")
    with pytest.raises(ValueError, match="another interval"):
        infer(fit, bootstrap(fit, 2, 1), question_from({"interval": "calibrated"}))


def test_sigma_lies_in_its_interval_when_readings_drift(published):
    study = addt_core.read(published / "gaas_laser.csv")
    result = addt_core.analyse(study, "mixed", path="linear", bootstrap=100)
    sigma = result.to_dict()["parameters"]["sigma"]
    assert result.fit.chosen["serial"] == "on"
    assert 0.7 * sigma["estimate"] < sigma["lower"] < sigma["estimate"] < sigma["upper"]


@pytest.mark.parametrize("batch_sd", [0, 4])
def test_a_spline_is_warned_of_when_it_has_a_batch_effect(batch_sd):
    found = addt_core.analyse(oven_test(batch_sd=batch_sd), "spline", bootstrap=39).to_dict()
    codes = {warning["code"] for warning in found["warnings"]}
    assert ("batch-effect-coverage" in codes) == bool(batch_sd)


def test_a_splines_tied_coefficients_still_cost_degrees_of_freedom():
    study = oven_test(lambda age: 100 - np.maximum(age - 1000, 0) / 20, batch_sd=3)
    fit = addt_core.fit(study, "spline", degree=1, knots=5, batch="on")
    assert fit.edf - 2 < 7 + 1, "some of the 7 coefficients tie"
    assert fit.alternatives.fits[1]._squares.among.freedom == 13 - 7 - 1


def test_sigma_allows_for_a_varying_start_that_was_not_chosen():
    def staggered(age, z):
        return straight(age, z) + 0.02 * z[1]

    studies = (panel(staggered, times=np.linspace(0, 2000, 5), seed=seed) for seed in range(30))
    fits = [addt_core.fit(study, "mixed", path="linear") for study in studies]
    missed = [fit for fit in fits if fit.chosen["random"] == ("rate",)]
    assert len(missed) >= 5
    assert all(fit.alternatives.fits[1].chosen["random"] == ("start", "rate") for fit in missed)
    fit = max(missed, key=lambda fit: fit.alternatives.weights[1])
    averaged, stated = (
        addt_core.analyse(fit.study, "mixed", path="linear", bootstrap=200, **random).to_dict()
        for random in ({}, {"random": "rate"})
    )
    sigma, alone = averaged["parameters"]["sigma"], stated["parameters"]["sigma"]
    assert sigma["estimate"] == alone["estimate"]
    assert sigma["lower"] < 0.9 * alone["lower"]


def test_mixed_draws_undo_the_bias_that_replicates_repeat(published):
    study = addt_core.read(published / "carbon_film_resistor.csv")
    fit = addt_core.fit(study, "mixed", path="power", random="rate")
    estimate = draws_of(fit).parameters()[0].values[0]
    plain, calibrated = (
        draws_of(fit, bootstrap(fit, 100, 1, interval=name)).parameters()[0].values[1:] - estimate
        for name in ("percentile", "calibrated")
    )
    assert plain.mean() < -0.4 * plain.std()
    assert calibrated.mean() > 0.4 * calibrated.std()
