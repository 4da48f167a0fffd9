"""Truths that are drawn, and the bend that a plan would see."""

import math
from dataclasses import replace

import numpy as np
import pytest

import addt_core
from addt_core.analysis.inference import infer
from addt_core.analysis.pipeline import inference_for
from addt_core.analysis.planning.bends import POWER
from addt_core.analysis.planning.candidates import starting_plan
from addt_core.analysis.planning.notation import parse_plan
from addt_core.analysis.planning.outlook import typical_bend
from addt_core.analysis.planning.trials import stage_for
from addt_core.analysis.runner import Runner
from addt_core.analysis.simulation import MEAN_PATH, measure_draws
from addt_core.analysis.tasks import run_task
from addt_core.api.planning import basis_for
from addt_core.data.examples import EXAMPLES
from addt_core.data.validation import rebuild_study
from tests.studies import oven_test, speed

VALUES = {"ea": 0.8, "life": 50_000, "scatter": 5, "threshold": "70%", "use": 30, "bootstrap": 0}
STUDY = {"threshold": "70%", "use": 30, "path": "first-order", "random": "none"}


def materials(basis, count):
    return [basis.uncertain.truth.draw(np.random.default_rng(n)) for n in range(count)]


def test_a_range_holds_95_percent_of_the_truths():
    ranges = {"ea": "0.6..1.0", "life": (25_000, 100_000), "scatter": "2.5 to 10"}
    basis = basis_for(None, None, VALUES | ranges)
    assert (basis.truths["ea"], basis.truths[MEAN_PATH]) == pytest.approx((0.8, 50_000))
    rng = np.random.default_rng(1)
    fits = [basis.fit.drawn(rng) for _ in range(4000)]
    drawn = [(fit.estimate[0] / fit.acceleration.span[0], fit.life, fit.scatter) for fit in fits]
    ends = np.quantile(drawn, [0.025, 0.975], axis=0)
    assert ends == pytest.approx(np.array([[0.6, 25_000, 0.025], [1.0, 100_000, 0.1]]), rel=0.05)


def test_a_spread_is_no_prior_and_leaves_the_stated_truth_alone():
    sure, unsure = (
        addt_core.plan(**VALUES, tests=20, **more).to_dict()["plans"][0]
        for more in ({}, {"ea_sd": 0.1, "life_sd": 0.3, "scatter_sd": 0.2})
    )
    assert (unsure["precision"], sure["overall_precision"]) == (sure["precision"], None)
    overall = unsure["overall_precision"]
    assert abs(overall["bias"]) < 0.3 * overall["within"]["value"] < 0.3


def test_a_better_plan_is_ruled_out_only_if_every_likely_truth_fails():
    def planned(time):
        asked = VALUES | {"life_sd": 0.5, "require": f"0.1@{time}", "tests": 20}
        found = addt_core.plan(**asked).to_dict()
        return found["plans"][0], [warning["message"] for warning in found["warnings"]]

    (close, none), (_, hopeless) = planned(45_000), planned(500_000)
    assert 0.15 < close["truth_meets"]["value"] < 0.7
    assert "although at the estimate it does not" in close["advice"]
    assert not any("will not help" in message for message in none)
    assert any("a better plan will not help" in message for message in hopeless)


def test_a_studys_truths_are_the_draws_of_its_interval():
    study = oven_test()
    basis = basis_for(study, "parametric", STUDY | {"level": 0.8})
    lives = [each.measures[MEAN_PATH] for each in materials(basis, 200)]
    inference = inference_for(study, basis.request.but(bootstrap=400), Runner())
    lower, upper = inference.bounds(measure_draws(inference)[MEAN_PATH])
    assert np.mean(np.less(lives, lower)) == pytest.approx(0.1, abs=0.06)
    assert np.mean(np.greater(lives, upper)) == pytest.approx(0.1, abs=0.06)


def test_the_truth_bends_where_the_estimate_does():
    study = oven_test()
    basis = basis_for(study, "parametric", STUDY | {"bend": "on"})
    straight = infer(basis.fit, None, basis.inference.question.as_fitted)
    assert basis.truths[MEAN_PATH] < 0.99 * measure_draws(straight)[MEAN_PATH][0]
    life = basis.truths[MEAN_PATH]
    example = basis.example(parse_plan(f"0x3; 30@{life:.0f}x4000", study, "A"))
    failure = basis.inference.threshold_value
    assert example.response[example.time > 0].mean() == pytest.approx(failure, rel=0.002)


def test_the_worst_lot_is_the_truth_when_it_is_asked_for():
    study = addt_core.read(EXAMPLES["gasket"].path, group="all")
    asked = {"threshold": "70%", "use": 60, "path": "linear", "response_scale": "log"}
    asked |= {"lots": "worst", "bootstrap": 0}
    basis = basis_for(study, "parametric", asked)
    life = addt_core.analyse(study, "parametric", **asked).to_dict()["life"]["mean_path"]
    assert basis.truths[MEAN_PATH] == pytest.approx(life["estimate"])
    trials = run_task(stage_for(basis, starting_plan(basis), "A", range(2)))[0]
    assert np.abs(np.log(trials.beside.outcomes.estimates[:, 2] / life["estimate"])).max() < 2
    with pytest.raises(addt_core.AddtError, match="Plan for one lot"):
        basis_for(study, "parametric", asked, under_way=True)


@pytest.mark.slow
def test_the_smallest_bend_is_detected_as_often_as_is_said():
    basis = basis_for(None, None, VALUES | {"scatter": 2})
    plan = starting_plan(basis)
    bend = typical_bend(run_task(stage_for(basis, plan, "A", range(9)))[0])
    assert bend.below == plan.ovens[1].condition[0]
    design, found = basis.course(plan).design, []
    faster = np.maximum(1 / speed(design.stress[:, 0], bend.below, bend.drop), 1)
    for index in range(50):
        aged = replace(design, time=design.time * faster)
        study = basis.fit.simulate(aged, np.random.default_rng(index))
        study = rebuild_study(study, replace(study, time=design.time[study.source_row - 2]))
        own = inference_for(study, basis.simulation.request, Runner())
        found.append((own.allowance.rejects_line, measure_draws(own.as_fitted)[MEAN_PATH][0]))
    rejected, lives = np.array(found).T
    true = 50_000 * speed(30, bend.below, bend.drop)
    assert rejected.mean() == pytest.approx(POWER, abs=0.15)
    assert math.log(np.median(lives) / true) == pytest.approx(bend.overstated, rel=0.15)


def test_two_ovens_see_no_bend():
    found = addt_core.plan(**VALUES, plan="0x5; 55@2000,4000x5; 85@200,400x5", tests=20)
    assert found.to_dict()["plans"][0]["bend"]["life_factor"] is None
    assert "could not detect a bend" in " ".join(repr(found).split())


def test_a_what_if_that_ages_faster_in_the_cold_passes_less_often():
    values = {"ea": 0.8, "life": 50_000, "scatter": 2, "threshold": "70%", "use": 30}
    asked = {"require": "0.1@10000", "ea_below": 0.1, "tests": 20, "bootstrap": 39}
    (plan,) = addt_core.plan(**values, **asked).to_dict()["plans"]
    assert plan["what_if"]["demonstrated"]["value"] < plan["demonstrated"]["value"]
