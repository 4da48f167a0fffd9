"""Lots: the tests between them, and the answer for the pool, the worst or a new one."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import addt_core
from addt_core.analysis.lots.differences import compare_lots
from addt_core.data.validation import rebuild_study
from addt_core.errors import OptionError
from addt_core.models.registry import MODELS
from validation.lots import THRESHOLD, USE, Lots

SPECIMENS = Lots("parametric", 3, (0, 0, 0))
UNITS = replace(SPECIMENS, model="mixed", repeated=True)
# Each lot's log start, log speed and activation energy, against the usual.
ALIKE = np.zeros((3, 3))
FASTER_B = np.array([[0, 0, 0], [0, 0.6, 0], [0, -0.1, 0]])
LOWER_C = np.array([[0, 0, 0], [0.03, 0, 0], [-0.12, 0, 0]])
COLDER_A = np.array([[0, 0, -0.15], [0, 0, 0], [0, 0, 0]])


def study_of(lots, case=SPECIMENS, seed=1):
    return case.study(lots, np.random.default_rng(seed))


def answer(study, case=SPECIMENS, **changes):
    return addt_core.analyse(study, **case.request(**changes).keywords()).to_dict()


def codes(found):
    return {warning["code"] for warning in found["warnings"]}


def width(life):
    return np.log(life["upper"] / life["lower"])


@pytest.mark.parametrize("case", [SPECIMENS, UNITS], ids=["destructive", "repeated"])
def test_lots_that_are_alike_pool_about_three_times_in_four(case):
    agree = [compare_lots(study_of(ALIKE, case, seed), "log").agree for seed in range(40)]
    assert 0.6 <= np.mean(agree) <= 0.92


@pytest.mark.parametrize(
    ("lots", "term", "worst"),
    [(FASTER_B, "speed", "B"), (LOWER_C, "start", "C"), (COLDER_A, "slopes", "A")],
)
def test_each_kind_of_difference_is_found_and_the_worst_lot_answers(lots, term, worst):
    found = answer(study_of(lots))
    assert found["lots"]["tests"][term] < 0.01
    assert (found["lots"]["pooled"], found["lots"]["limiting"]) == (False, worst)
    assert found["life"]["mean_path"] == found["lots"]["each"][worst]
    assert f"lot {worst}" in found["headline"]
    for life, truth in zip(found["lots"]["each"].values(), SPECIMENS.life(lots), strict=True):
        assert abs(np.log(life["estimate"] / truth)) < 0.75 * width(life)


def test_lots_that_agree_give_the_answer_without_lots():
    study = study_of(ALIKE)
    found, plain = answer(study), answer(replace(study, lot=None, lot_names=()))
    assert (found["lots"]["pooled"], found["lots"]["limiting"]) == (True, None)
    assert found["life"] == plain["life"]
    assert "lots" not in plain
    assert not answer(study, lots="worst")["lots"]["pooled"]


def test_lots_that_are_pooled_against_the_tests_demonstrate_nothing():
    study = study_of(FASTER_B)
    found = answer(study, lots="pooled", require="0.1@100")
    assert found["life"] == answer(replace(study, lot=None, lot_names=()))["life"]
    assert found["requirement"]["verdict"] == "not-demonstrated"
    assert "lots-differ" in found["requirement"]["reasons"]


@pytest.mark.parametrize("name", MODELS)
def test_every_model_answers_for_the_worst_lot(name):
    case = next(c for c in (SPECIMENS, UNITS) if not MODELS[name].unsuitable(study_of(ALIKE, c)))
    asked = {"use": 70, "threshold": 85, "bootstrap": 40}
    found = answer(study_of(FASTER_B, case), replace(case, model=name), **asked)
    lives = [life["estimate"] for life in found["lots"]["each"].values()]
    assert found["lots"]["limiting"] == "B"
    assert np.log(lives[0] / lives[1]) == pytest.approx(0.6, abs=0.25)


def test_a_small_lot_borrows_from_the_others_and_is_still_the_least_known():
    study = study_of(FASTER_B)
    kept = (study.lot != 1) | (np.arange(len(study)) % 4 == 0)
    each = answer(rebuild_study(study, study.take(kept)))["lots"]["each"]
    alone = answer(rebuild_study(study, study.take(kept & (study.lot == 1))))["life"]["mean_path"]
    assert width(each["A"]) < width(each["B"]) < width(alone)


def test_a_percentage_is_of_each_lots_own_start():
    each = answer(study_of(LOWER_C), threshold="70%")["lots"]["each"]
    assert each["C"]["estimate"] == pytest.approx(each["A"]["estimate"], rel=0.15)


def test_a_lot_that_does_not_degrade_is_not_the_one_that_limits():
    found = answer(study_of(np.array([[0, -30, 0], [0, 0, 0], [0, 0.3, 0]])))
    each = found["lots"]["each"]
    assert found["lots"]["limiting"] == "C"
    assert each["A"]["lower"] > 3 * each["C"]["upper"]
    assert width(each["C"]) < 1


def test_lots_that_only_start_apart_are_given_no_life():
    found = answer(study_of(LOWER_C + np.array([0, -30, 0])))
    assert found["life"]["mean_path"]["status"] == "withheld"


def test_a_new_lot_is_less_certain_than_any_that_was_tested():
    found = answer(study_of(FASTER_B), lots="random")
    new, each = found["life"]["mean_path"], found["lots"]["each"].values()
    assert new["lower"] < min(life["lower"] for life in each)
    assert new["upper"] > max(life["upper"] for life in each)
    assert "a new lot" in found["headline"]
    with pytest.raises(OptionError, match="needs 3 lots or more, and this study has 2"):
        answer(study_of(FASTER_B[:2]), lots="random")


def test_lots_that_cannot_be_told_from_their_ovens_are_pooled_with_a_warning():
    study = study_of(FASTER_B)
    apart = rebuild_study(study, study.take(study.baseline | (study.lot == study.level)))
    found = answer(apart)
    assert found["lots"]["pooled"]
    assert "lots-not-compared" in codes(found)
    with pytest.raises(OptionError, match="cannot be told from its oven"):
        answer(apart, lots="worst")


def test_an_excursion_does_not_let_a_bad_lot_hide_in_the_pool():
    study = study_of(FASTER_B)
    oven, end = study.conditions.max(), study.time.max()
    readings = {"Temp (°C)": study.stress[:, 0], "Time (h)": study.time, "Peel": study.response}
    log = {"Set point (°C)": oven, "Time (h)": [0, 5, 6, end], "Temperature (°C)": oven}
    log["Temperature (°C)"] = oven + np.array([0, 1, 0, 0])
    frame = pd.DataFrame({"Lot": np.array(study.lot_names)[study.lot], **readings})
    logged = addt_core.read(frame, group="all", history=pd.DataFrame(log))
    asked = {"require": "0.5@1", "bootstrap": 39}
    assert "lots-not-compared" in answer(logged, **asked)["requirement"]["reasons"]
    pooled = answer(logged, lots="pooled", **asked)
    assert "lots-not-compared" in codes(pooled) - set(pooled["requirement"]["reasons"])


def test_the_requirement_must_hold_for_every_lot():
    """Lot C starts so low that some of it fails early, though lot B's typical life is shorter."""
    lots = np.array([[0.1, 0, 0], [0.1, 0.9, 0], [-0.29, -1.6, 0]])
    found = answer(study_of(lots), require="0.001@100")
    assert found["lots"]["limiting"] == "B"
    assert found["requirement"]["verdict"] != "demonstrated"
    assert "another-lot-worse" in codes(found)


def test_the_order_of_the_rows_and_the_units_change_nothing():
    study = study_of(FASTER_B)
    rows = study.take(np.random.default_rng(0).permutation(len(study)))
    other = rebuild_study(study, replace(rows, time=rows.time * 3600, response=rows.response * 1e6))
    ours = answer(study)["life"]["mean_path"]
    theirs = answer(other, threshold=THRESHOLD * 1e6, use=USE)["life"]["mean_path"]
    assert {key: value / 3600 for key, value in theirs.items()} == pytest.approx(ours, rel=1e-3)


@pytest.mark.parametrize(
    ("name", "worst"),
    [("common_line", None), ("common_slope", "b5"), ("separate_lines", "b8")],
)
def test_the_published_stability_lots_part_as_in_the_shelf_life_procedure(published, name, worst):
    study = addt_core.read(published / f"stability/potency_{name}.csv", group="all")
    found = addt_core.analyse(study, "parametric", path="linear", threshold=95, bootstrap=200)
    assert found.to_dict()["lots"]["limiting"] == worst
    for key in found.exhibits:
        if key.startswith("lot") or key == "paths":
            assert len(found.to_frame(key))
