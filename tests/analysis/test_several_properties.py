"""Several properties of one product, on the example of a gasket."""

import json
from functools import cache

import numpy as np
import pandas as pd
import pytest

import addt_core
from addt_core.analysis import runner as running
from addt_core.analysis.by_name import by_property, joined, requests_for
from addt_core.analysis.limiting import weakest
from addt_core.analysis.pipeline import product_answer_for
from addt_core.analysis.question import Requirement
from addt_core.analysis.verdict import Verdict
from addt_core.cli import main
from addt_core.data.examples import EXAMPLES
from addt_core.errors import OptionError
from addt_core.present.properties import service_text
from addt_core.present.service import equivalent_tests_text

LIMITS = {"Strength": "70%", "Elongation": "60%", "Hardness": 75}
USUAL = {"response_scale": "log", "path": "linear", "use": 60, "bootstrap": 100, "bend": "off"}
USUAL |= {"random": "none", "shape_change": "off", "batch": "off"}


@cache
def frame():
    return pd.read_csv(EXAMPLES["gasket"].path).query("Lot == 'A'").drop(columns="Lot")


@cache
def gasket():
    return addt_core.read(frame())


def result(study=None, model="parametric", threshold=LIMITS, **changes):
    return addt_core.analyse(study or gasket(), model, threshold=threshold, **USUAL | changes)


def test_each_property_is_as_if_alone_and_the_lowest_bound_limits():
    found = result().to_dict()
    for name, limit in LIMITS.items():
        assert (
            found["properties"][name]
            == result(gasket().of_property(name), threshold=limit).to_dict()
        )
    assert found["limiting"] == "Elongation"
    assert found["life"] == found["properties"]["Elongation"]["life"]
    assert found["headline"].startswith("At 60 °C elongation fails first, after ")
    indices = {name: own["thermal_index"]["estimate"] for name, own in found["properties"].items()}
    assert found["lowest_thermal_index"]["estimate"] == min(indices.values())
    assert json.loads(json.dumps(found, allow_nan=False)) == found


def test_the_limiting_property_changes_where_the_lines_cross():
    (crossing,) = result().to_dict()["crossings"]
    assert (crossing["below"], crossing["above"]) == ("Elongation", "Strength")
    there = result(use=crossing["celsius"]).to_dict()
    lives = [there["properties"][n]["life"]["mean_path"]["estimate"] for n in LIMITS]
    assert lives[0] == pytest.approx(lives[1], rel=1e-3)
    assert 0.2 < max(there["may_fail_sooner"].values()) < 0.8
    assert result(use=130).to_dict()["limiting"] == "Strength"
    assert {trace.name for trace in result().figure("properties").data} >= set(LIMITS)


def test_a_requirement_must_hold_for_each():
    found = result(require="0.05@9000").to_dict()
    bounds = [own["requirement"]["bound"] for own in found["properties"].values()]
    assert found["requirement"]["verdict"] == "demonstrated"
    assert found["requirement"]["bound"] == max(bounds)
    assert found["requirement"]["any_property"] == pytest.approx(sum(bounds))
    assert "each property apart" in found["requirement"]["sentence"]
    found = result(require="0.05@28000").to_dict()
    assert found["properties"]["Strength"]["requirement"]["verdict"] == "demonstrated"
    assert found["requirement"]["verdict"] == "contradicted"
    assert found["requirement"]["break_even_ea"] is None


def test_it_works_under_a_profile():
    found = result(use=None, profile="90%@50; 10%@130", require="0.05@300").to_dict()
    assert found["limiting"] == "Strength"
    assert found["requirement"]["verdict"] == "demonstrated"


def test_under_a_profile_no_one_temperature_is_called_the_use():
    found = result(use=None, profile="90%@50; 10%@130", bootstrap=0)
    assert "At a constant temperature, the lines cross" in str(found)
    assert "Use " not in found.figure("properties").to_json()


def test_the_covering_verdict_has_the_lowest_life_and_the_highest_fraction():
    def met(life, bound):
        return Verdict(Requirement(0.1, 4000), "demonstrated", bound / 2, bound, life_bound=life)

    name, verdict = weakest({"scattered": met(14_000, 1e-20), "short": met(12_000, 1e-30)})
    assert (name, verdict.life_bound, verdict.bound) == ("short", 12_000, 1e-20)


def test_compare_names_the_lot_and_gives_the_what_if():
    lots = addt_core.read(EXAMPLES["gasket"].path, group="all", property="Strength")
    asked = {"threshold": "70%", "use": 60, "require": "0.05@9000", "ea_below": 0, "bootstrap": 0}
    said = " ".join(str(addt_core.compare(lots, lots="worst", **asked)).split())
    assert ", for lot " in said
    assert "If 0 eV below " in said


@pytest.mark.parametrize("fault", ["flat", "unsuitable"])
def test_a_property_without_a_life_leaves_the_others_and_is_no_pass(fault):
    flat = 60 + np.random.default_rng(0).normal(0, 1, len(frame()))
    study = (
        addt_core.read(frame().assign(**{"Hardness (Shore A)": flat})) if fault == "flat" else None
    )
    model = ["parametric", "Hardness=mixed"] if fault == "unsuitable" else "parametric"
    found = result(study, model, require="0.05@100").to_dict()
    assert found["limiting"] == "Elongation"
    assert found["properties"]["Elongation"]["requirement"]["verdict"] == "demonstrated"
    assert found["requirement"]["verdict"] == "not-demonstrated"
    assert found["requirement"]["any_property"] is None
    assert "property-not-assessed" in found["requirement"]["reasons"]
    assert "of those with a life" in found["headline"]


def test_the_command_takes_the_model_and_its_options_by_name(capsys):
    flags = (
        "--group A --model parametric --model hardness=spline --knots 1 --path strength=linear "
        "--threshold strength=70% --threshold HARDNESS=75 --response-scale sqrt "
        "--response-scale log --use 60 --bootstrap 0 --json"
    )
    assert main(["fit", str(EXAMPLES["gasket"].path), *flags.split()]) == 0
    strength, hardness = json.loads(capsys.readouterr().out)["properties"].values()
    assert (strength["model"], strength["options"]["path"]) == ("parametric", "linear")
    assert (hardness["model"], hardness["options"]["knots"]) == ("spline", 1)
    assert hardness["options"]["response_scale"] == "log"


def test_joined_keywords_come_apart_again():
    each = {
        "Strength": {"model": "spline", "threshold": "70%", "use": 60, "reference": ["90", "50"]},
        "Hardness": {"model": "parametric", "threshold": "70%", "use": 60},
    }
    again = by_property(gasket(), joined(each))
    assert {n: {k: v for k, v in own.items() if v} for n, own in again.items()} == each


def test_moving_one_threshold_refits_no_other_property(monkeypatch):
    runner, fitted, fit_model = running.Runner(), [], running.fit_model
    for limit in ("70%", "75%"):
        asked = {"model": "traditional", "threshold": LIMITS | {"Strength": limit}, "use": 60}
        product_answer_for(gasket(), requests_for(gasket(), asked | {"bootstrap": 0}), runner)
        monkeypatch.setattr(running, "fit_model", lambda *a: fitted.append(a[0]) or fit_model(*a))
    assert [study.property_name for study in fitted] == ["Strength"]


@pytest.mark.parametrize(
    ("changes", "said"),
    [
        ({"threshold": {"Strenght": "70%"}}, "Strength"),
        ({"threshold": ["70%", "Hardness=75"]}, "names no property"),
        ({"threshold": {"Hardness": 75}, "ea": {"Strength": 1}}, "but no threshold"),
        ({"knots": 2}, "does not apply to the parametric model"),
        ({"use": {"Strength": 60}}, "Use condition"),
    ],
)
def test_what_would_be_dropped_is_refused(changes, said):
    with pytest.raises(OptionError, match=said):
        result(**changes)


def test_a_model_that_is_given_two_limits_says_which_it_took():
    found = result(threshold=[11, 10]).to_dict()
    assert found["question"]["threshold"] == 10
    assert "one-limit-used" in [warning["code"] for warning in found["warnings"]]


def test_each_property_has_its_own_equivalent_test_and_all_are_said():
    found = result(use=120, require="0.01@1000", test_at=130, bootstrap=0)._answer
    tests = {name: equivalent_tests_text(own) for name, own in found.answered.items()}
    assert len(set(tests.values())) == 3
    said = service_text(found)
    assert said.startswith("For strength, this service of ")
    assert f"equals {tests['Strength']}" in said
    assert f"for elongation, {tests['Elongation']}; for hardness, {tests['Hardness']}" in said
