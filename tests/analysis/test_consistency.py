"""An answer never contradicts itself, whatever the model and however awkward the data."""

from dataclasses import replace
from functools import cache
from itertools import product
from pathlib import Path

import numpy as np
import pytest

import addt_core
from addt_core.analysis.answer import answer
from addt_core.analysis.checks.answer import check_assumptions
from addt_core.analysis.diagnostics.influence import influence_table, oven_influence
from addt_core.analysis.life import life_at_use
from addt_core.analysis.pipeline import inference_for
from addt_core.analysis.question import Requirement
from addt_core.analysis.request import Request
from addt_core.analysis.runner import Runner
from addt_core.analysis.verdict import judge_requirement
from addt_core.checks import Notice
from addt_core.errors import AddtError, without_flags
from addt_core.models.registry import MODELS
from addt_core.present.sentences import verdict_sentence
from tests.analysis.diagnostics.studies import destructive, line, plateau, repeated, s_shaped
from tests.studies import changed, speed

CASES = Path(__file__).parent / "cases"
ASKED = {"threshold": 70, "use": 30, "bootstrap": 39}
FEW = {"each": 4}


def without_time_zero(study):
    return changed(study, np.flatnonzero(study.time > 0))


def with_moving_plateau(study):
    depth = speed(study.stress[:, 0], 80, 0.15)
    return changed(study, response=100 - (100 - study.response) * depth)


def noisy(rng, _time, _celsius, mean):
    return rng.normal(0, 12, len(mean))


STUDIES = {
    "sound": (destructive(2), repeated(2, **FEW)),
    "noisy": (destructive(2, errors=noisy), repeated(2, errors=noisy, **FEW)),
    "barely-reached": (
        destructive(2, lambda age: 100 - age / 64),
        repeated(2, lambda age: 100 - age / 64, **FEW),
    ),
    "no-time-zero": (without_time_zero(destructive(2)), without_time_zero(repeated(2, **FEW))),
}


@cache
def inferred(model, name, interval="calibrated"):
    """None where the model does not suit the data, or refuses them."""
    study = next((s for s in STUDIES[name] if MODELS[model].unsuitable(s) is None), None)
    path = {"path": "first-order"} if name == "sound" else {"path": "linear"}
    request = Request.from_keywords(None, ASKED | path | {"interval": interval}).for_model(model)
    try:
        return study and inference_for(study, request, Runner())
    except AddtError:
        return None


def every_inference(model):
    found = [inferred(model, name) for name in STUDIES]
    found += [inferred(model, "barely-reached", i) for i in ("percentile", "bias-corrected")]
    assert found[0] is not None
    return [inference for inference in found if inference]


def asking(inference, **changes):
    return replace(inference, question=replace(inference.question, **changes))


@pytest.mark.parametrize("model", MODELS)
def test_the_verdict_agrees_with_the_one_sided_bounds(model):
    for inference, fraction in product(every_inference(model), (0.01, 0.5)):
        if not inference.fit.has_distribution or inference.threshold is None:
            continue
        lives = inference.draws.quantile_life(
            inference.threshold, inference.use[None], np.array([fraction])
        )
        life = inference.estimate(lives[:, 0, 0], 0.9)
        for time in np.outer([life.lower or 1.0, life.upper or 1e7], [1e-3, 0.999, 1.001]).flat:
            found = judge_requirement(asking(inference, require=Requirement(fraction, time)), [])
            if life.lower is not None:
                assert (found.verdict == "demonstrated") == (life.lower >= time)
            if life.upper is not None:
                assert (found.verdict == "contradicted") == (life.upper < time)
            met = found.bound is not None and found.bound <= fraction
            assert met == (found.verdict == "demonstrated")


@pytest.mark.parametrize("model", MODELS)
def test_every_estimate_lies_inside_its_interval(model):
    for inference in every_inference(model):
        said = answer(asking(inference, at=(5000.0,)))
        values = [value for _, value in said.parameters] + [said.thermal_index]
        if life := said.life:
            values += [life.typical, *life.quantiles.values(), *life.failed_by.values()]
        for value in values:
            known = [x for x in (value.lower, value.estimate, value.upper) if x is not None]
            assert known == sorted(known)


@pytest.mark.parametrize("model", MODELS)
def test_leaving_nothing_out_gives_the_headline(model):
    inference = inferred(model, "sound")
    if table := influence_table(inference, oven_influence(inference)):
        assert table.rows[0] == ["Nothing", answer(inference).life.typical.estimate, 1.0]


@pytest.mark.parametrize(("make", "model"), [(destructive, "parametric"), (repeated, "two-stage")])
def test_the_chosen_path_has_the_headlines_life_among_the_paths_tried(make, model):
    """Though the estimate follows a bend, or the paths were tried by the mixed model."""
    request = Request.from_keywords(model, ASKED | {"bootstrap": 0})
    inference = inference_for(make(1, boost=2.5), request, Runner())
    (exhibit,) = (each for each in inference.fit.exhibits() if each.title == "Paths tried")
    table = exhibit.describe(inference)
    (row,) = (row for row in table.rows if row[-1].lower() == "chosen")
    life = row[list(table.columns).index("life")]
    assert getattr(life, "estimate", life) == life_at_use(inference).typical.estimate


def test_the_life_without_the_hottest_oven_is_the_same_in_the_headline_and_the_table():
    found = addt_core.analyse(destructive(1, boost=2.5), "spline", **ASKED).to_dict()
    in_table = found["tables"]["influence-ovens"][-1]["life"]
    assert in_table == found["life"]["without_hottest"]["estimate"]


@pytest.mark.parametrize(("count", "level", "enough"), [(1, 0.95, 0), (38, 0.95, 0), (19, 0.9, 1)])
def test_too_few_replicates_give_no_interval_and_no_verdict(count, level, enough):
    asked = ASKED | {"bootstrap": count, "level": level, "require": "0.1@10"}
    found = addt_core.analyse(STUDIES["sound"][0], "spline", **asked).to_dict()
    assert (found["life"]["mean_path"]["lower"] is not None) == enough
    assert (found["requirement"]["verdict"] == "demonstrated") == enough
    assert found["requirement"]["reasons"] == ([] if enough else ["few-replicates"])


@pytest.mark.parametrize(
    ("study", "model", "options", "reason"),
    [
        (destructive(1, boost=2.5), "spline", {"interval": "percentile"}, "not-arrhenius"),
        (repeated(1, hottest=s_shaped), "semor", {}, "hottest-shape"),
        (repeated(1, plateau), "mixed", {"path": "linear"}, "lack-of-fit"),
        (destructive(1, plateau), "parametric", {"path": "linear"}, "path-misfits"),
        (destructive(1, line), "spline", {"threshold": 99.9}, "early-path-unobserved"),
    ],
)
def test_a_failed_assumption_blocks_the_verdict_and_says_what_would_settle_it(
    study, model, options, reason
):
    request = Request.from_keywords(model, ASKED | options | {"require": "0.9@0.001"})
    inference = inference_for(study, request, Runner())
    said = answer(inference)
    assert judge_requirement(inference, []).verdict == "demonstrated"
    assert said.verdict == judge_requirement(inference)
    assert said.verdict.verdict == "not-demonstrated"
    (notice,) = (each for each in said.verdict.reasons if each.code == reason)
    assert notice in said.notices
    assert without_flags(notice.check.remedy)[1:] in verdict_sentence(said.verdict, inference)


def test_a_fault_that_the_interval_allows_for_blocks_nothing():
    inference = asking(inferred("spline", "sound"), require=Requirement(0.1, 10))
    fault = Notice("not-arrhenius", "Bent.")
    assert judge_requirement(inference, [fault]).verdict == "not-demonstrated"
    harmless = [replace(fault, allowed_for=True), Notice("better-scale", "Try another.")]
    assert judge_requirement(inference, harmless).verdict == "demonstrated"


@pytest.mark.parametrize(("make", "model"), [(destructive, "spline"), (repeated, "semor")])
def test_a_plateau_that_follows_stress_is_warned_of(make, model):
    def warned(study):
        inference = inference_for(study, Request.from_keywords(model, {"bootstrap": 0}), Runner())
        return any("shape" in n.code and n.blocks for n in check_assumptions(inference))

    studies = [make(seed, lambda age: 40 + 60 * np.exp(-age / 250)) for seed in range(8)]
    assert sum(map(warned, map(with_moving_plateau, studies))) >= 7
    assert sum(map(warned, studies)) <= 1


def test_compare_says_when_its_models_share_a_doubted_assumption():
    def conclusion(study):
        asked = ASKED | {"bootstrap": 0}
        return addt_core.compare(study, **asked).to_dict()["conclusion"]

    assert "share an assumption that the data doubt" in conclusion(destructive(1, boost=2.5))
    assert "share an assumption" not in conclusion(destructive(2))


def case(name, model, **asked):
    study = addt_core.read(CASES / f"{name}.csv")
    found = addt_core.analyse(study, model, **{"bootstrap": 39} | asked).to_dict()
    life = found["life"].get("median", found["life"]["mean_path"])
    return found, life, {warning["code"]: warning["message"] for warning in found["warnings"]}


def test_crossings_before_the_first_read_out_only_bound_the_life():
    asked = {"threshold": "150%", "use": 40, "require": "0.5@2500"}
    found, life, _ = case("crossed-before-first-read-out", "life-test", **asked)
    assert 0 < life["lower"] < 2330
    assert life["estimate"] is life["upper"] is None
    assert found["requirement"]["verdict"] == "not-demonstrated"


@pytest.mark.parametrize("model", ["two-stage", "semor", "nprals"])
def test_a_test_that_was_over_by_its_first_read_out_gives_no_life(model):
    found, life, said = case("too-hot", model, threshold="70%", use=40, bootstrap=0)
    assert life["status"] == found["thermal_index"]["status"] == "withheld"
    assert "Read earlier" in said["early-path-unobserved"]
    assert "suspect-readings" not in said


@pytest.mark.parametrize("model", ["spline", "parametric"])
def test_with_no_time_zero_an_early_crossing_is_before_the_first_read_out(model):
    found, life, _ = case("no-time-zero", model, threshold="80%", initial=100, use=60)
    assert life == {"estimate": None, "lower": None, "upper": None, "status": "before-data"}
    assert "before the first read-out" in found["headline"]


@pytest.mark.parametrize(
    ("threshold", "use", "least"),
    [(95, 25, 12), ("105%", 25, 12), (95, 5, 12), (95, 60, None), (100.15, 25, None)],
)
def test_a_stable_product_lasts_at_least_as_long_as_it_was_seen_to(threshold, use, least):
    _, life, _ = case("wholly-stable", "spline", threshold=threshold, use=use, bootstrap=0)
    assert (life["estimate"], life["lower"]) == (None, least)


def test_a_slipped_decimal_is_named_as_the_cause():
    _, _, said = case("slipped-decimal", "spline", threshold="70%", use=40, bootstrap=0)
    assert said["no-degradation"].startswith("Row 22 is the likely reason")
    assert said["suspect-readings"].startswith("Row 22")
