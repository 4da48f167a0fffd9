"""Each model gives a sensible answer on each published data set, or a true reason why not."""

import json
from functools import cache

import pytest

import addt_core
from addt_core.errors import UnsuitableModelError
from addt_core.models.registry import MODELS

DESTRUCTIVE = {"spline", "parametric", "traditional"}
REPEATED = set(MODELS) - DESTRUCTIVE

# file: threshold, use, the models that suit it, and a word of the others' reason
QUESTIONS = {
    "adhesive_bond_b": ("70%", 30, DESTRUCTIVE, ""),
    "adhesive_bond_b_censored": (40, 25, {"parametric"}, "censored"),
    "adhesive_bond_c": (2.4, [25, 30], {"parametric"}, "stress"),
    "adhesive_formulation_k": ("70%", 30, DESTRUCTIVE, ""),
    "pmax": ("50%", 23, {"parametric"}, "censored"),
    "polymer_y": ("80%", 25, DESTRUCTIVE, ""),
    "seal_strength": ("70%", 100, DESTRUCTIVE, ""),
    "vaccine_antigenicity": ("70%", 5, DESTRUCTIVE, ""),
    "alloy_a_crack": (1.6, None, REPEATED, ""),
    "carbon_film_resistor": (5, 50, REPEATED, ""),
    "device_b": (-0.5, 80, REPEATED, ""),
    "gaas_laser": (10, None, REPEATED, ""),
    "led_luminosity": (0.5, 20, REPEATED, ""),
    "metal_wear": (50, 5, REPEATED, ""),
    "nist_coating_lab_1250": (-0.4, [25, 0, 10], REPEATED, ""),
}
# Only the hottest resistors reached 5%, and no specimen wore by 50 µm.
REFUSED = {
    ("carbon_film_resistor", "life-test"): "too few stress levels",
    ("metal_wear", "life-test"): "too few units failed",
}
# The lasers' mean path ends near 8%.
BEYOND = {("gaas_laser", "nprals"), ("metal_wear", "semor"), ("metal_wear", "nprals")}
# Their paths level off, which no process does.
WITHHELD = {("device_b", "process"), ("nist_coating_lab_1250", "process")}
# With nothing read at time zero, the increments alone give too straight a path.
WARNED = {("carbon_film_resistor", "process"): "starts-disagree"}


@cache
def outcome(file, model):
    threshold, use, _, _ = QUESTIONS[file.stem]
    try:
        result = addt_core.analyse(
            addt_core.read(file), model, threshold=threshold, use=use, bootstrap=20, level=0.9
        )
    except addt_core.AddtError as error:
        return error
    return json.loads(json.dumps(result.to_dict(), allow_nan=False))


def typical_life(answer):
    return answer["life"].get("median", answer["life"]["mean_path"])


def test_a_data_set_with_no_question_here_is_read_or_refused_in_words(published):
    for file in published.rglob("*.csv"):
        if file.stem not in QUESTIONS:
            try:
                assert len(addt_core.read(file)) > 0
            except addt_core.AddtError as error:
                assert str(error).endswith((".", "?")), file.name  # noqa: PT017


def test_failure_times_are_not_taken_for_a_degradation_test(published):
    with pytest.raises(addt_core.AddtError):
        addt_core.read(published / "alloy_a_crossing_times.csv")


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("name", QUESTIONS)
def test_an_answer_or_a_true_reason(published, name, model):
    _, _, suited, word = QUESTIONS[name]
    found = outcome(published / f"{name}.csv", model)
    if model not in suited:
        same_kind = (model in DESTRUCTIVE) == (suited <= DESTRUCTIVE)
        assert isinstance(found, UnsuitableModelError)
        assert not same_kind or word in str(found)
    elif (name, model) in REFUSED:
        assert REFUSED[name, model] in str(found)
    elif (name, model) in BEYOND:
        assert typical_life(found)["status"] == "beyond-data"
        assert "beyond-data" in [warning["code"] for warning in found["warnings"]]
    elif (name, model) in WITHHELD:
        assert typical_life(found)["status"] == "withheld"
    elif (name, model) in WARNED:
        assert WARNED[name, model] in [warning["code"] for warning in found["warnings"]]
    else:
        assert typical_life(found)["estimate"] > 0
        assert 0 < found["parameters"].get("ea", {"estimate": 1})["estimate"] < 2.5


@pytest.mark.parametrize("name", QUESTIONS)
def test_the_models_that_follow_the_paths_agree_within_a_factor_of_three(published, name):
    models = QUESTIONS[name][2] - {"traditional", "life-test"}
    found = [
        outcome(published / f"{name}.csv", m)
        for m in models
        if (name, m) not in {*BEYOND, *WITHHELD, *WARNED}
    ]
    lives = [typical_life(answer)["estimate"] for answer in found]
    assert max(lives) < 3 * min(lives)
