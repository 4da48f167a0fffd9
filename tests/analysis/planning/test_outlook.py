"""What the planner reports, against what can be worked out by hand."""

import math
import tracemalloc

import numpy as np
import pytest
from scipy.special import ndtr

import addt_core
from addt_core.analysis.planning import trials
from addt_core.analysis.planning.notation import parse_plan
from addt_core.analysis.planning.outlook import outlook_of, within
from addt_core.analysis.planning.plans import Oven, Plan
from addt_core.analysis.planning.trials import Stage, Trials, first_trials, stage_for
from addt_core.analysis.simulation import MEAN_PATH, Outcomes
from addt_core.analysis.tasks import run_task
from addt_core.api.planning import basis_for
from tests.studies import speed

VALUES = {"ea": 0.8, "life": 50_000, "scatter": 5, "threshold": "70%", "use": 30, "bootstrap": 0}
PLAN = "0x10; 55@1500,3000,4500x5; 70@500,1000,1500x5; 85@200,400,600x5"


@pytest.fixture(scope="module")
def planned():
    return addt_core.plan(plan=PLAN, tests=300, **VALUES).to_dict()["plans"][0]


def test_the_truth_is_what_was_stated():
    stated = VALUES | {"life": 1000, "life_at": 70, "tests": 20, "plan": PLAN}
    precision = addt_core.plan(**stated).to_dict()["plans"][0]["precision"]
    assert precision["mean_path"]["truth"] == pytest.approx(1000 / speed(30, 70, 0.8))
    assert precision["ea"]["truth"] == pytest.approx(0.8)
    assert speed(precision["thermal_index"]["truth"], 70, 0.8) == pytest.approx(1000 / 100_000)


@pytest.mark.slow
def test_the_precision_is_that_of_least_squares(planned):
    """log y = start + log(0.7) t / life(T), with the log life at use and ea as parameters."""
    cells = [(30, 0)] * 10
    cells += [(o["condition"][0], t) for o in planned["ovens"] for t in o["times"]] * 5
    celsius, time = np.array(cells, dtype=float).T
    fall = math.log(0.7) * time * speed(celsius, 30, 0.8) / 50_000
    slopes = np.column_stack([np.ones(len(fall)), -fall, fall * np.log(speed(celsius, 30, 1))])
    errors = 0.05 * np.sqrt(np.diag(np.linalg.inv(slopes.T @ slopes)))
    for key, error in (("mean_path", errors[1]), ("ea", errors[2])):
        found = planned["precision"][key]["within"]
        assert found["value"] == pytest.approx(1.96 * error, abs=3 * found["error"])
        assert found["error"] < 0.1 * found["value"]


def test_the_chance_of_reaching_the_threshold_is_that_of_the_batch_means(planned):
    for oven in planned["ovens"]:
        depth = np.array(oven["times"]) * speed(oven["condition"][0], 30, 0.8) / 50_000
        short = ndtr(math.log(0.7) * (depth - 1) / (0.05 / math.sqrt(5)))
        assert oven["reaches_threshold"]["value"] == pytest.approx(1 - short.prod(), abs=0.06)
    assert 0.05 < planned["ovens"][0]["reaches_threshold"]["value"] < 0.3


@pytest.mark.parametrize(
    "more",
    [
        {"shape": "sqrt", "batch_scatter": 2},
        {"threshold": "130%"},
        {"initial": 0, "threshold": 5, "scatter": 0.3},
        {"kind": "repeated", "spread": 0.3, "scatter": 1},
    ],
)
def test_simulated_tests_recover_the_stated_lives(more):
    found = addt_core.plan(**VALUES | more, tests=40).to_dict()["plans"][0]
    assert found["refused"] == 0
    for key in ("mean_path", "quantile:0.1"):
        precision = found["precision"][key]
        assert abs(precision["bias"]) < 0.3 * precision["within"]["value"] < 0.3


def test_the_chance_of_demonstrating_falls_as_the_requirement_nears_the_truth():
    def chance(time):
        asked = {"require": f"0.1@{time}", "bootstrap": 59, "tests": 30, "plan": PLAN}
        asked |= {"bend": "off", "oven_error": 0}
        document = addt_core.plan(**VALUES | asked).to_dict()
        return document["plans"][0]["demonstrated"]["value"], document["warnings"]

    (easy, none), (close, _), (false, warnings) = map(chance, (20_000, 36_000, 55_000))
    assert 1 == easy > close > false == 0
    assert "requirement-not-met" in {w["code"] for w in warnings} - {w["code"] for w in none}


def test_tests_without_a_life_are_counted():
    lives = np.array([[90.0], [110], [95], [105], [np.nan], [np.inf], [0]])
    outcomes = Outcomes({MEAN_PATH: 100.0}, lives, {}, {}, {"No fit": 3})
    plan = Plan("destructive", (Oven((50,), (1,), (1,)),))
    outlook = outlook_of("A", plan, Trials(outcomes, np.array([5])), 0.95, False)
    assert (outlook.tests, outlook.life.beyond_data, outlook.life.unbounded) == (10, 1, 2)
    assert (outlook.no_life.value, outlook.reaches[0].value) == (0.6, 0.5)


def test_the_monte_carlo_error_of_the_precision_is_its_scatter():
    rng = np.random.default_rng(1)
    found = [within(rng.standard_normal(400), 0.95) for _ in range(60)]
    assert np.mean([each.value for each in found]) == pytest.approx(1.96, abs=0.05)
    scatter = np.std([each.value for each in found])
    assert np.mean([each.error for each in found]) == pytest.approx(scatter, rel=0.3)


def test_a_stage_may_be_split_anywhere():
    basis = basis_for(None, None, VALUES)
    plans = (
        parse_plan(PLAN, basis.study, "A"),
        parse_plan("0x3;60@4000x3;80@900x3", basis.study, "B"),
    )
    stage = Stage("", basis.simulation, plans, range(7, 12), 70.0)
    split = stage.gathered(map(stage, [range(3), range(3, 9), range(9, 10)]))
    for whole, parts in zip(run_task(stage), split, strict=True):
        assert np.array_equal(whole.outcomes.estimates, parts.outcomes.estimates, equal_nan=True)
        assert np.array_equal(whole.reached, parts.reached)
        assert parts.outcomes.tests == 5


def test_the_first_estimate_has_enough_tests_however_slow_they_are(monkeypatch):
    monkeypatch.setattr(trials, "_FIRST_SECONDS", 0.0)
    monkeypatch.setattr(trials, "_LONGEST_FIRST", math.inf)
    basis = basis_for(None, None, VALUES)
    plan = parse_plan(PLAN, basis.study, "A")
    first = first_trials(basis, plan).outcomes
    same = run_task(stage_for(basis, plan, "A", range(8)))[0].outcomes
    assert np.array_equal(first.estimates, same.estimates)


@pytest.mark.slow
def test_memory_does_not_grow_with_the_tests():
    basis = basis_for(None, None, VALUES)
    plan = parse_plan(PLAN.replace("x5", "x100"), basis.study, "A")

    def peak(tests):
        tracemalloc.start()
        run_task(stage_for(basis, plan, "A", range(tests)))
        most = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return most

    peak(1)
    one_test = 8 * 6 * plan.readings
    assert peak(40) - peak(10) < 5 * one_test
