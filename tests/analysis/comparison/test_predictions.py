"""Cross-validation and the back-tests."""

from pathlib import Path

import numpy as np
import pytest

import addt_core
from addt_core.analysis.comparison.folds import folds_of
from addt_core.data.examples import EXAMPLES
from tests.studies import changed, oven_test

ASKED = {"threshold": "70%", "use": 30, "bootstrap": 0}


def back_tests(study, model, **options):
    found = addt_core.compare(study, model, **ASKED | options).to_dict()["back_tests"]
    return {test["without"]: test for test in found}


@pytest.mark.parametrize("key", ["bond", "seal", "humid", "amplifier", "crack"])
def test_each_batch_or_unit_is_left_out_whole_and_once(key):
    study = addt_core.read(EXAMPLES[key].path)
    held = np.array([f.held for f in folds_of(study) if f.purpose == "cross-validation"])
    repeated = study.kind == "repeated"
    assert (held.sum(axis=0) == (repeated | ~study.baseline)).all()
    group = study.unit if repeated else study.batch
    assert all(not np.intersect1d(group[rows], group[~rows]).size for rows in held)


def test_the_cross_validated_error_is_that_of_refitting_by_hand():
    study, misses = oven_test(), []
    for batch in range(1, study.batch.max() + 1):
        rows = study.batch == batch
        fit = addt_core.fit(changed(study, order=~rows), "parametric", path="first-order")
        at = study.time[None, rows], study.stress[rows][:1]
        misses += [
            study.response[rows] - fit.scale.measured(fit.mean_path(fit.estimate[None], *at))
        ]
    score = addt_core.compare(study, "parametric", path="first-order", **ASKED).to_dict()["scores"]
    assert score[0]["readings"]["error"] == pytest.approx(np.sqrt(np.mean(np.square(misses))))


def test_a_wrong_path_predicts_worse():
    def error(path):
        found = addt_core.compare(oven_test(), "parametric", path=path, **ASKED).to_dict()
        return found["scores"][0]["readings"]["error"]

    assert error("linear") > 1.5 * error("first-order")


def test_the_back_test_catches_a_coolest_oven_that_ages_faster_than_the_others_imply():
    good = oven_test()
    bent = changed(good, response=good.response - (good.level == 0) * good.time / 150)
    sound, caught = (
        back_tests(s, "parametric", path="first-order")["mildest"] for s in (good, bent)
    )
    assert abs(sound["optimism"]) < 2 < 5 < caught["optimism"]
    assert sound["inside"] >= 17
    assert caught["inside"] <= 10
    warmer = changed(bent, order=bent.level != 0)
    alone = addt_core.analyse(warmer, "parametric", path="first-order", **ASKED).to_dict()
    assert caught["life"]["estimate"] == pytest.approx(alone["life"]["mean_path"]["estimate"])


def test_a_spline_does_not_predict_read_outs_that_are_beyond_its_data():
    spline, formula = (back_tests(oven_test(), m)["latest"] for m in ("spline", "parametric"))
    assert (spline["held"], spline["predicted"], formula["predicted"]) == (15, 10, 15)


@pytest.mark.parametrize(
    ("ovens", "options", "reason"),
    [
        ((80,), {"use": 80}, "only one condition"),
        ((65, 80), {}, "One level of the stress is left"),
        ((65, 80), {"ea": 0.8}, None),
    ],
)
def test_too_few_ovens_for_a_back_test_is_said(ovens, options, reason):
    test = back_tests(oven_test(ovens=ovens), "parametric", **options)["mildest"]
    assert test["predicted"] == (0 if reason else 20)
    assert reason in test["reason"] if reason else test["reason"] is None


def test_a_life_test_is_scored_on_crossings_and_says_why_not_on_readings():
    study = addt_core.read(EXAMPLES["crack"].path)
    found = addt_core.compare(study, ["life-test", "semor"], threshold=1.6, bootstrap=0).to_dict()
    life_test, semor = found["scores"]
    assert life_test["aic"] is None  # its likelihood is of lives
    assert life_test["readings"]["reason"] == "It predicts lives, not readings."
    assert life_test["crossings"]["count"] == semor["crossings"]["count"] == 12
    assert 0.05 < life_test["crossings"]["error"] < 0.25


def test_models_are_scored_on_the_same_readings_when_one_leaves_units_out():
    study = addt_core.read(Path(__file__).parents[2] / "cases" / "fit-two-leds-brighten.csv")
    asked = {"threshold": 97, "use": 55, "path": "linear", "random": "rate"}
    both = addt_core.compare(study, ["mixed", "semor"], **ASKED | asked).to_dict()["scores"]
    for kind in ("readings", "crossings"):
        mixed, semor = (score[kind] for score in both)
        assert mixed["count"] == semor["count"] > 0
    improving = np.isin(study.unit, [study.unit_names.index(name) for name in ("L01", "L02")])
    assert both[0]["readings"]["count"] <= np.count_nonzero(study.time[~improving])
