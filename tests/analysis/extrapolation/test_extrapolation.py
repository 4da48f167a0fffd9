"""Bent lines, ovens that are off, a prior on the activation energy, and the what-if."""

import math
from dataclasses import replace
from functools import cache
from pathlib import Path

import numpy as np
import pytest

import addt_core
from addt_core.analysis.ovens.speeds import Speeds
from addt_core.errors import OptionError
from tests.studies import changed, oven_test, speed

BENT = addt_core.read(Path(__file__).with_name("fit-bent-line.csv"))
TRUE_LIFE = 8.8 * 8766
AS_BEFORE = {"bend": "off", "oven_error": 0}


@cache
def bent(model="spline", **options):
    asked = {"threshold": 160, "use": 65, "require": "0.01@175000", "bootstrap": 199}
    return addt_core.analyse(BENT, model, **asked | options).to_dict()


def straight(study=None, **options):
    asked = {"threshold": 70, "use": 30, "path": "first-order", "bootstrap": 399}
    asked |= {"shape_change": "off", "random": "none"}
    return addt_core.analyse(study or oven_test(), "parametric", **asked | options).to_dict()


def retimed(study, slower):
    """Each oven takes this many times as long to give the same readings."""
    return changed(study, time=study.time * np.array(slower)[study.level])


def warning(found, code):
    return next((w["message"] for w in found["warnings"] if w["code"] == code), None)


def width(life):
    return math.log(life["upper"] / life["lower"])


def colder(celsius, than):
    return -math.log(speed(celsius, than, 1.0))


@pytest.mark.parametrize("model", ["spline", "parametric"])
def test_a_bent_line_gets_an_interval_that_holds_the_truth(model):
    found = bent(model)
    life, line = found["life"]["mean_path"], found["life"]["straight_line"]
    assert life["lower"] < TRUE_LIFE < life["upper"]
    assert life["estimate"] < 2 * TRUE_LIFE < line["lower"]
    assert found["requirement"]["verdict"] != "demonstrated"
    assert "follows the bend" in warning(found, "not-arrhenius")
    assert found["thermal_index"]["estimate"] < bent(model, **AS_BEFORE)["thermal_index"]["lower"]


def test_the_straight_line_is_the_answer_without_the_allowance():
    found, before = bent(), bent(**AS_BEFORE)
    assert found["life"]["straight_line"] == before["life"]["mean_path"]
    assert (found["parameters"], found["aic"]) == (before["parameters"], before["aic"])
    assert before["life"]["mean_path"]["estimate"] == pytest.approx(28.8 * 8766, rel=0.005)


def test_the_estimate_follows_the_bend_with_no_bootstrap():
    assert bent(bootstrap=0)["life"]["mean_path"]["estimate"] == pytest.approx(
        bent()["life"]["mean_path"]["estimate"]
    )


def test_the_life_at_the_index_is_the_life_that_defines_it():
    found = bent(bootstrap=0)["thermal_index"]["estimate"]
    assert bent(bootstrap=0, use=found)["life"]["mean_path"]["estimate"] == pytest.approx(1e5, 0.02)


@pytest.mark.parametrize("options", [AS_BEFORE, {"bend": "off"}, {"interval": "percentile"}])
def test_a_rejected_line_that_is_not_allowed_for_blocks_the_verdict(options):
    found = bent(**options)
    assert found["life"]["mean_path"]["estimate"] == found["life"]["straight_line"]["estimate"]
    assert found["requirement"]["verdict"] == "not-demonstrated"
    assert "not-arrhenius" in found["requirement"]["reasons"]


def test_a_bend_that_is_allowed_for_does_not_block_a_modest_requirement():
    assert bent(require="0.01@10000")["requirement"]["verdict"] == "demonstrated"


def test_the_traditional_method_keeps_its_line_and_warns():
    found = bent("traditional")
    assert found["life"]["mean_path"] == found["life"]["straight_line"]
    assert "may be far out" in warning(found, "not-arrhenius")


def test_a_bend_that_is_slight_between_the_ovens_is_judged_in_use():
    ovens = {"ovens": (60, 70, 80), "times": (300, 800, 1500, 2500), "sigma": 0.1}
    study = retimed(oven_test(**ovens), [1, 1.04, 1])
    far, near = (straight(study, use=use, bootstrap=0, **AS_BEFORE) for use in (20, 65))
    assert far["diagnostics"]["arrhenius"]["outcome"] == "flagged"
    assert "too small to matter" in near["diagnostics"]["arrhenius"]["verdict"]


@pytest.mark.parametrize("slower", [[1.5, 1, 1], [1, 0.8, 1], [1, 1, 1.4]])
def test_a_bend_the_other_way_never_lengthens_the_life(slower):
    life = straight(retimed(oven_test(sigma=0.7), slower))["life"]
    assert life["mean_path"]["estimate"] == life["straight_line"]["estimate"]
    assert life["mean_path"]["lower"] <= life["straight_line"]["lower"]


def test_speeds_that_nothing_explains_block_the_verdict():
    study = retimed(oven_test(ovens=(50, 60, 70, 80), sigma=0.5), [1, 0.3, 3, 1])
    found = addt_core.analyse(study, "spline", threshold=70, use=30, require="0.1@10", bootstrap=39)
    assert "not-arrhenius" in found.to_dict()["requirement"]["reasons"]


def test_two_ovens_carry_the_whole_allowance():
    two, four = (straight(oven_test(ovens=o, sigma=1)) for o in ((50, 80), (50, 60, 70, 80)))
    lower = [each["life"]["mean_path"]["lower"] for each in (two, four)]
    assert lower[0] < 0.6 * two["life"]["straight_line"]["lower"] < lower[1]
    assert two["life"]["mean_path"]["estimate"] == two["life"]["straight_line"]["estimate"]
    assert "Two ovens cannot rule out" in two["allowance"]["sentence"]


def test_stated_oven_errors_add_the_variance_that_two_ovens_pass_on():
    found = straight(
        oven_test(ovens=(50, 80), sigma=0.01), bend="off", oven_error=1, bootstrap=1999
    )
    reach = colder(30, 50) / colder(50, 80)
    per_kelvin = 0.8 * 11605 / (np.array([50, 80]) + 273.15) ** 2
    sd = np.linalg.norm(per_kelvin * [1 + reach, reach])
    assert width(found["life"]["mean_path"]) == pytest.approx(2 * 1.96 * sd, rel=0.06)


def test_the_allowance_does_not_depend_on_the_unit_of_temperature():
    stress = replace(BENT.stresses[0], unit="°F")
    study = changed(BENT, stresses=[stress], stress=BENT.stress * 1.8 + 32)
    found = addt_core.analyse(study, "spline", threshold=160, use=149, bootstrap=199).to_dict()
    assert found["life"]["mean_path"] == pytest.approx(bent()["life"]["mean_path"], rel=1e-3)


def test_a_bend_for_certain_needs_three_ovens_and_calibrated_intervals():
    assert straight(bend="on")["allowance"]["follows_bend"]
    with pytest.raises(OptionError, match="three temperatures"):
        straight(oven_test(ovens=(50, 80)), bend="on")
    with pytest.raises(OptionError, match="calibrated"):
        straight(bend="on", interval="percentile")


def test_a_setting_with_no_effect_gets_a_note():
    assert "only calibrated" in warning(
        straight(oven_error=1, interval="percentile"), "extrapolation-unused"
    )
    assert "cooler" in warning(straight(ea_below=0.4, use=60), "extrapolation-unused")


def test_an_oven_that_says_nothing_has_no_say_in_the_slope():
    contrasts = np.array([[0.0, -10.0, 10.0]])
    speeds = Speeds(contrasts, np.array([5.0]), 10, np.array([0.0, 0.5, 0.5]))
    columns = np.array([[-1.0], [-0.5], [0.0]])
    mover, observed = speeds.slopes(columns)
    assert mover[0] == pytest.approx([0, -2, 2], abs=1e-4)
    assert observed == pytest.approx([1], abs=1e-4)
    assert not len(speeds.misses(columns)[1])


def test_a_prior_alone_serves_one_oven():
    study = oven_test(ovens=(80,), sigma=0.01)
    found = straight(study, ea=0.8, ea_sd=0.1, bootstrap=1999, **AS_BEFORE)
    assert found["parameters"]["ea"] == pytest.approx(
        {"estimate": 0.8, "lower": 0.604, "upper": 0.996}, abs=0.015
    )
    expected = 2 * 1.96 * 0.1 * colder(30, 80)
    assert width(found["life"]["mean_path"]) == pytest.approx(expected, rel=0.06)
    assert warning(found, "assumed-ea") is None


def test_the_data_update_a_prior_by_their_precision():
    study = oven_test(ovens=(65, 80), sigma=4)
    free = straight(study, **AS_BEFORE)
    own = free["parameters"]["ea"]
    error = (own["upper"] - own["lower"]) / 4
    both = straight(study, ea=own["estimate"] + 2 * error, ea_sd=error, **AS_BEFORE)["parameters"][
        "ea"
    ]
    assert both["estimate"] == pytest.approx(own["estimate"] + error, abs=0.25 * error)
    assert both["upper"] - both["lower"] == pytest.approx(4 * error / 2**0.5, rel=0.2)
    vague = straight(study, ea=0.3, ea_sd=5, **AS_BEFORE)["life"]["mean_path"]
    assert vague == pytest.approx(free["life"]["mean_path"], rel=0.12)


def test_a_prior_that_the_data_contradict_blocks_the_verdict():
    found = straight(ea=1.3, ea_sd=0.03, require="0.1@100")
    assert "ea-prior-conflicts" in found["requirement"]["reasons"]
    with pytest.raises(OptionError, match=r"Give that too \(--ea\)"):
        straight(ea_sd=0.1)


def test_a_what_if_goes_on_from_the_coolest_oven_and_leaves_the_answer_alone():
    plain, found = straight(require="0.1@10000"), straight(require="0.1@10000", ea_below=0.3)
    assert (found["life"], found["requirement"]) == (plain["life"], plain["requirement"])
    factor = math.exp(0.3 * colder(30, 50))
    there = straight(use=50)["life"]["mean_path"]
    assert found["what_if"]["life"]["mean_path"] == pytest.approx(
        {key: factor * life for key, life in there.items()}
    )
    assert plain["what_if"] is None


def test_the_verdict_turns_at_the_break_even():
    asked = {"require": "0.1@12000"}
    result = addt_core.analyse(oven_test(), "parametric", threshold=70, use=30, **asked)
    assert "as long as the activation energy below 50 °C is at least 0." in repr(result)
    ea = straight(**asked)["requirement"]["break_even_ea"]
    above, below = (
        straight(ea_below=e, **asked)["what_if"]["requirement"] for e in (ea, ea - 0.01)
    )
    assert (above["verdict"], below["verdict"]) == ("demonstrated", "not-demonstrated")


@pytest.mark.parametrize(
    ("options", "ea"),
    [
        ({"require": "0.1@100"}, 0),
        ({"require": "0.1@1e7"}, None),
        ({"require": "0.1@100", "use": 55}, None),
    ],
)
def test_the_break_even_at_its_ends(options, ea):
    assert straight(**options)["requirement"]["break_even_ea"] == ea


def test_one_chart_tells_the_story():
    asked = {"threshold": 160, "use": 65, "require": "0.01@40000", "ea_below": 0.4}
    figure = addt_core.analyse(BENT, "spline", bootstrap=99, **asked).figure("life-stress")
    names = {trace.name for trace in figure.data}
    assert {"Typical path", "Straight line", "If 0.4 eV", "Requirement", "100 °C"} <= names


def test_a_bound_of_zero_has_no_place_in_the_legend():
    def legend(threshold):
        asked = {"threshold": threshold, "use": 65, "require": "0.01@1000", "bootstrap": 99}
        figure = addt_core.analyse(BENT, "spline", **asked).figure("life-stress")
        return [trace.name for trace in figure.data]

    assert "1% life, at least" in legend("70%")
    assert "1% life, at least" not in legend("99.5%")
