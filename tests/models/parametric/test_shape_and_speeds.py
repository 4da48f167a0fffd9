"""A plateau or shape that follows stress, and specimens that differ in speed."""

import pickle
from pathlib import Path

import numpy as np
import pytest
from scipy.special import ndtr

import addt_core
from addt_core.analysis.bootstrap import bootstrap
from addt_core.analysis.diagnostics.lack_of_fit import lack_of_fit_finding
from addt_core.analysis.evidence import Evidence
from addt_core.data.design import design_of
from addt_core.errors import OptionError
from tests.models.parametric.studies import (
    factor,
    fitted,
    layout,
    life,
    notices,
    simulated,
    study_of,
    values,
)

CASES = Path(__file__).parents[2] / "cases"
OVENS = (70, 80, 90)


def levelling(age):
    return 40 + 60 * np.exp(-age / 300)


def moving(plateau_at_70=42.0, noise=0.5, seed=1):
    time, oven = layout(OVENS)
    plateau = np.interp(oven, [70, 90], [plateau_at_70, 60])
    errors = np.random.default_rng(seed).normal(0, noise, len(time))
    return study_of(time, oven, 100 + plateau * np.expm1(-time * factor(oven) / 300) + errors)


def at_own_speeds(sd=0.3, each=20, between=0.0, seed=1, path=levelling):
    time, oven = layout(OVENS, each=each)
    rng = np.random.default_rng(seed)
    age = time * factor(oven) * np.exp(rng.normal(0, sd, len(time)))
    shared = np.repeat(rng.normal(0, between, len(time) // each), each) * (time > 0)
    return study_of(time, oven, path(age) + shared + rng.normal(size=len(time)))


def test_the_case_of_a_moving_plateau_is_found_and_covered():
    study = addt_core.read(CASES / "fit-moving-plateau.csv")
    result = addt_core.analyse(study, "parametric", threshold=29, use=85, bootstrap=400).to_dict()
    assert (result["options"]["path"], result["options"]["shape_change"]) == ("first-order", "on")
    assert "moving-shape" in {warning["code"] for warning in result["warnings"]}
    assert result["life"]["mean_path"]["lower"] < 2.52 * 8766 < result["life"]["mean_path"]["upper"]
    assert addt_core.fit(study, "parametric", shape_change="off").chosen["path"] == "two-reaction"


@pytest.mark.parametrize("plateau", [42.0, 72.0])
def test_the_plateau_is_recovered_in_each_oven_whichever_way_it_moves(plateau):
    fit = fitted(moving(plateau, noise=0.1), reference=70)
    assert values(fit)["asymptote"] == pytest.approx(plateau, rel=0.01)
    assert values(fit)["rate"] == pytest.approx(factor(70) / 300, rel=0.03)
    true = -300 * np.log1p(-25 / (plateau + (plateau - 60) / 2)) / factor(60)
    assert life(fit, 75, 60) == pytest.approx(true, rel=0.06)
    assert life(pickle.loads(pickle.dumps(fit)), 75, 60) == life(fit, 75, 60)


def test_a_power_that_follows_stress_is_found():
    time, oven = layout(OVENS)
    power = 0.5 * factor(oven) ** -0.25
    noise = np.random.default_rng(1).normal(0, 0.3, len(time))
    fit = fitted(study_of(time, oven, 100 - 50 * (time * factor(oven) / 2000) ** power + noise))
    assert fit.chosen["path"] == "power"
    assert values(fit)["shape_change"] == pytest.approx(-0.25, abs=0.03)


def test_neither_is_often_found_where_there_is_none():
    fits = [
        fitted(simulated(levelling, seed=s, ovens=OVENS), path="first-order") for s in range(30)
    ]
    assert sum(fit.chosen["shape_change"] == "on" for fit in fits) <= 2
    assert sum(fit.chosen["random"] == ("rate",) for fit in fits) <= 2


def test_an_oven_that_ran_hot_is_not_taken_for_a_moving_plateau():
    time, oven = layout((60, 70, 80, 90))
    for seed in range(5):
        noise = np.random.default_rng(seed).normal(0, 0.5, len(time))
        study = study_of(time, oven, levelling(time * factor(oven + 4 * (oven == 60))) + noise)
        assert fitted(study, path="first-order", batch="off").chosen["shape_change"] == "off"


def test_intervals_allow_for_a_change_of_shape_that_was_not_chosen():
    study = simulated(levelling, ovens=OVENS)
    for switch, allowed in (("auto", True), ("off", False)):
        fit = fitted(study, shape_change=switch)
        assert fit.chosen["shape_change"] == "off"
        assert any(other.curve.path.moving for other in fit.alternatives.fits) == allowed


@pytest.mark.parametrize(
    ("ovens", "options", "words"),
    [
        ((90,), {"shape_change": "on"}, "several levels"),
        (OVENS, {"shape_change": "on", "path": "linear"}, "no plateau or shape"),
        (OVENS, {"random": "asymptote"}, "rate or none"),
        (OVENS, {"random": ["rate", "none"]}, "both none and"),
    ],
)
def test_what_cannot_be_done_is_explained(ovens, options, words):
    with pytest.raises(OptionError, match=words):
        fitted(simulated(levelling, ovens=ovens), **options)


def test_speeds_are_found_and_recovered():
    fit = fitted(at_own_speeds())
    assert (fit.chosen["path"], fit.chosen["random"]) == ("first-order", ("rate",))
    expected = {"sd_log_rate": 0.3, "ea": 0.7, "rate": 1 / 300}
    assert {name: values(fit)[name] for name in expected} == pytest.approx(expected, rel=0.1)
    assert values(fit)["sigma"] == pytest.approx(
        fit.study.response[fit.study.baseline].std(), rel=0.15
    )
    assert fit.residuals()[1].std() == pytest.approx(1, abs=0.07)


@pytest.mark.parametrize("shape_change", ["off", "on"])
@pytest.mark.parametrize("threshold", [97, 70, 41])
def test_the_life_distribution_with_speeds_matches_a_fine_grid(threshold, shape_change):
    fit = fitted(
        at_own_speeds(each=5), path="first-order", random="rate", shape_change=shape_change
    )
    draws, use, found = fit.estimate[None], np.array([[60.0]]), values(fit)
    damage, scores = fit.scale.damage([threshold]), np.linspace(-7, 7, 1401)

    def failed(time):
        paths = fit.mean_path(draws, time * np.exp(found["sd_log_rate"] * scores)[None], use)[0, 0]
        return np.average(ndtr((paths - damage) / found["sigma"]), weights=np.exp(-(scores**2) / 2))

    fractions = np.array([0.01, 0.1, 0.5])
    lives = fit.quantile_life(draws, damage, use, fractions)[0, 0]
    assert [failed(time) for time in lives] == pytest.approx(fractions, rel=0.03)
    assert fit.failed_by(draws, damage, use, lives)[0, 0] == pytest.approx(fractions, rel=0.003)


def test_both_kinds_of_replicate_and_simulated_tests_have_the_speeds():
    fit = addt_core.fit(at_own_speeds(each=5), "parametric", path="first-order", shape_change="off")
    sd, error = next(
        (p.values[0], p.standard_error)
        for p in fit.parameters(fit.estimate[None])
        if p.name == "sd_log_rate"
    )
    again = fit.simulate(design_of(fit.study), np.random.default_rng(1))
    assert values(fitted(again, path="first-order"))["sd_log_rate"] == pytest.approx(
        sd, abs=3 * error
    )
    for draw in (fit.replicate, fit.confidence_draw):
        draws = np.array([draw(np.random.default_rng(seed)) for seed in range(50)])
        (found,) = (p.values for p in fit.parameters(draws) if p.name == "sd_log_rate")
        assert found.mean() == pytest.approx(sd, abs=error)
        assert found.std() == pytest.approx(error, rel=0.35)


def test_speeds_beside_a_larger_batch_effect_are_warned_of_and_can_be_asked_for():
    study = at_own_speeds(sd=0.15, each=6, between=5, seed=3)
    options = {"path": "first-order", "shape_change": "off"}
    assert notices(fitted(study, **options))["specimen-speeds"].severity == "warning"
    both = values(fitted(study, random="rate", **options))
    assert [both["sd_log_rate"], both["sigma_between"]] == pytest.approx([0.15, 5], rel=0.35)


def test_speeds_beside_a_lesser_batch_effect_are_taken_unless_the_study_is_large():
    options = {"path": "first-order", "shape_change": "off"}
    small, large = (fitted(at_own_speeds(each=n, between=3), **options) for n in (10, 30))
    assert len(small.study) < 400 < len(large.study)
    assert (small.chosen["random"], small.chosen["batch"]) == (("rate",), "on")
    assert large.chosen["random"] == ("none",)
    assert notices(large)["specimen-speeds"].severity == "warning"
    alike = [fitted(at_own_speeds(0, 30, 3, seed), **options) for seed in range(20)]
    assert sum("specimen-speeds" in notices(fit) for fit in alike) <= 1


def test_two_reactions_that_only_follow_the_scatter_of_speeds_give_way():
    study = at_own_speeds(each=4)
    assert fitted(study, random="none").chosen["path"] == "two-reaction"
    chosen = fitted(study).chosen
    assert (chosen["path"], chosen["random"]) == ("first-order", ("rate",))


def test_the_uneven_scatter_of_speeds_is_not_taken_for_lack_of_fit():
    named = {"path": "first-order", "random": "rate", "shape_change": "off", "batch": "off"}
    fits = [addt_core.fit(at_own_speeds(each=4, seed=s), "parametric", **named) for s in range(20)]
    assert sum(lack_of_fit_finding(Evidence(fit)).outcome == "flagged" for fit in fits) <= 1


def test_readings_of_exactly_100_at_time_zero_are_not_taken_for_speeds():
    study = simulated(lambda age: 100 - age / 40, ovens=OVENS)
    exact = study_of(study.time, study.stress, np.where(study.time == 0, 100, study.response))
    assert fitted(exact, path="linear").chosen["random"] == ("none",)


def test_speeds_that_are_asked_for_but_absent_still_give_intervals():
    study = simulated(levelling, seed=2, ovens=OVENS)
    fit = addt_core.fit(study, "parametric", path="first-order", random="rate")
    assert values(fit)["sd_log_rate"] < 0.04
    for interval in ("calibrated", "percentile"):
        assert bootstrap(fit, 30, 1, interval=interval).failed == 0


@pytest.mark.parametrize("order", [0.25, 0.5, 0.75])
def test_a_decay_of_an_order_under_one_may_run_to_its_end(order):
    def decay(age):
        return 100 * np.maximum(1 - age / 1500, 0) ** (1 / (1 - order))

    fit = fitted(simulated(decay, noise=0.3))
    assert fit.chosen["path"] == "paris"
    assert 1 + values(fit)["exponent"] == pytest.approx(order, abs=0.03)


def test_the_case_of_half_order():
    fit = addt_core.fit(addt_core.read(CASES / "fit-half-order.csv"), "parametric")
    assert "order 0.5" in fit.description
    assert life(fit, 90, 25) == pytest.approx(244, rel=0.05)


def test_a_batch_effect_that_the_scatter_of_speeds_hides_is_found():
    options = {"path": "first-order", "shape_change": "off"}
    studies = [at_own_speeds(0.4, 8, 2, seed) for seed in range(6)]
    hidden = [s for s in studies if fitted(s, random="none", **options).chosen["batch"] == "off"]
    found = [fitted(study, **options).chosen["batch"] == "on" for study in hidden]
    assert sum(found) > len(hidden) / 2
