"""Published figures. "Paper" is Xie, King, Hong & Yang (2018); "R" is the ADDT package 2.0."""

import numpy as np
import pytest

import addt_core
from tests.studies import oven_test

WEEK = 168


def analyse(published, name, **options):
    study = addt_core.read(published / f"{name}.csv")
    options = {"bootstrap": 0, "interval": "percentile", "threshold": "70%"} | options
    answer = addt_core.analyse(study, "spline", **options).to_dict()
    return answer, {key: value["estimate"] for key, value in answer["parameters"].items()}


def life(answer):
    return answer["life"]["mean_path"]["estimate"]


def test_bond_b_quadratic_with_one_knot_agrees_with_r(published):
    answer, found = analyse(
        published, "adhesive_bond_b", response_scale="log", degree=2, knots=1, batch="off"
    )
    assert found["ea"] == pytest.approx(1.309, abs=0.001)
    assert found["sigma"] == pytest.approx(0.1537, abs=0.0001)
    assert answer["loglik"] == pytest.approx(38.722, abs=0.001)
    assert answer["aic"] == pytest.approx(-67.444, abs=0.001)
    assert answer["edf"] == 5


def test_bond_b_automatic_agrees_with_the_paper(published):
    answer, found = analyse(
        published, "adhesive_bond_b", response_scale="log", use=30, bootstrap=1000
    )
    chosen = answer["options"]
    assert (chosen["degree"], chosen["knots"], chosen["batch"], found["rho"]) == (2, 1, "off", 0)
    assert 265 <= life(answer) / WEEK <= 310
    ea, sigma = answer["parameters"]["ea"], answer["parameters"]["sigma"]
    assert (ea["lower"], ea["upper"]) == pytest.approx((1.107, 1.617), abs=0.08)
    assert (sigma["lower"], sigma["upper"]) == pytest.approx((0.1265, 0.1787), abs=0.005)


def test_seal_quadratic_with_one_knot_agrees_with_r(published):
    answer, found = analyse(
        published, "seal_strength", response_scale="log10", degree=2, knots=1, batch="on"
    )
    assert 0.32 <= found["ea"] <= 0.34
    assert found["sigma"] == pytest.approx(0.195, abs=0.001)
    assert 0.834 <= found["rho"] <= 0.835
    assert 194.82 <= answer["loglik"] <= 194.84


def test_seal_automatic_agrees_with_the_paper(published):
    answer, found = analyse(published, "seal_strength", response_scale="log10", use=100)
    assert 0.31 <= found["ea"] <= 0.345
    assert 0.158 <= found["sigma"] <= 0.165
    assert 0.75 <= found["rho"] <= 0.77
    assert answer["aic"] <= -385
    assert 110 <= life(answer) / WEEK <= 200
    assert "initial-value-matters" in [warning["code"] for warning in answer["warnings"]]


@pytest.mark.parametrize("batch", ["off", "auto"])
def test_formulation_k_agrees_with_the_paper(published, batch):
    answer, found = analyse(
        published, "adhesive_formulation_k", response_scale="log", batch=batch, use=30
    )
    assert 1.77 <= found["ea"] <= 1.85
    assert found["sigma"] == pytest.approx(0.0484, abs=0.0001)
    assert answer["aic"] <= -311.6
    assert 79 <= life(answer) <= 88


def test_formulation_k_to_90_percent_warns_that_the_early_path_is_unobserved(published):
    answer, _ = analyse(
        published, "adhesive_formulation_k", response_scale="log", threshold="90%", use=30
    )
    assert "early-path-unobserved" in [warning["code"] for warning in answer["warnings"]]


def test_bond_b_thermal_index_agrees_with_r(published):
    answer, _ = analyse(published, "adhesive_bond_b", batch="off", initial="fitted")
    assert 25.5 <= answer["thermal_index"]["estimate"] <= 27.2
    assert answer["aic"] <= 586.5


def test_the_simulation_of_section_4_2_is_as_accurate_as_the_papers():
    def rate(celsius):
        return 3.5 * np.exp(0.3 * -11605 / (celsius + 273.15))

    truth = 0.5 / rate(30) / WEEK
    assert truth == pytest.approx(82.64, abs=0.02)
    errors = []
    for seed in range(600):
        study = oven_test(
            lambda age: 1 - rate(80) * age,
            ea=0.3,
            times=(192, 600, 1800, 3120, 4320),
            baseline=10,
            sigma=0.02,
            seed=seed,
        )
        fit = addt_core.fit(study, "spline", batch="off")
        threshold, use = fit.scale.damage([0.5]), np.array([[30.0]])
        errors.append(fit.path_life(fit.estimate[None], threshold, use)[0, 0] / WEEK - truth)
    assert abs(np.mean(errors)) < 0.7
    assert np.sqrt(np.mean(np.square(errors))) <= 4.5
