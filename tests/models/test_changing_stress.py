"""Every model follows a stress that changes during the test, or says why it does not."""

from dataclasses import replace
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import addt_core
from addt_core.analysis.censoring import obstacle
from addt_core.analysis.charts.exhibits import exhibits_of
from addt_core.analysis.fitting import fit_model
from addt_core.data.design import design_of
from addt_core.data.histories import Histories, History
from addt_core.data.validation import rebuild_study
from addt_core.errors import AddtError
from addt_core.models.exhibits import Rule
from addt_core.models.interface import follows_histories
from addt_core.models.registry import MODELS
from validation.step_stress import CASES
from validation.truths import Specimens, coldness, pulls, readouts

FOLLOWING = [name for name, model in MODELS.items() if follows_histories(model)]
QUESTION = {"threshold": 80, "use": 30}
STRAIGHT = {"bend": "off", "oven_error": 0}


def named(model):
    """The true path, for a model that takes one. That spares the tests a search."""
    options = {option.name: option for option in MODELS[model].options}
    if "path" not in options or "first-order" not in options["path"].choices:
        return {}
    fixed = {"shape_change": "off"} if "shape_change" in options else {}
    return {"path": "first-order"} | fixed | ({"random": "rate"} if "serial" in options else {})


@cache
def stepped(model, programmes="two"):
    case = CASES[model, programmes]
    return case.truth.simulate(case.design, np.random.default_rng(1))


@cache
def with_excursion(model, celsius):
    """Three ovens, the coolest of which ran at this temperature from 300 to 500 h."""
    truth, ovens = CASES[model, "one"].truth, (70, 80, 90)
    design = pulls(ovens, (250, 500, 1000, 1500), 4, 8)
    if stepped(model).kind == "repeated":
        design = readouts([(oven, 6, np.arange(0, 1501, 150)) for oven in ovens])
    each = [History.steady(np.array([float(oven)])) for oven in ovens]
    ends, stress = np.array([300.0, 500, 1500]), np.array([[70.0], [celsius], [70]])
    each[0] = replace(each[0], ends=ends, stress=stress)
    histories = Histories.of(each, np.searchsorted(ovens, design.stress[:, 0]))
    return truth.simulate(replace(design, histories=histories), np.random.default_rng(2))


def energy(fit):
    return next(p.values[0] for p in fit.parameters(fit.estimate[None]) if p.name == "ea")


def warnings(result):
    return {notice["code"]: notice["message"] for notice in result.to_dict()["warnings"]}


@pytest.mark.parametrize("model", FOLLOWING)
def test_steps_give_the_true_energy_and_life_and_every_exhibit(model):
    case, study = CASES[model, "two"], stepped(model)
    result = addt_core.analyse(study, model, bootstrap=79, **QUESTION, **STRAIGHT, **named(model))
    found, truth = result.to_dict(), case.truth.measures(result._answer.inference.question)
    for value, true in [
        (found["parameters"]["ea"], truth["ea"]),
        (found["life"]["mean_path"], truth["mean_path"]),
    ]:
        margin = 0.25 * (value["upper"] - value["lower"])
        assert value["lower"] - margin < true < value["upper"] + margin
        assert value["upper"] < 2.5 * value["lower"]
    assert found["data"]["stresses"][0]["levels"] == [50, 65, 80]
    assert not {"ea-or-curvature", "lack-of-fit", "one-temperature"} & set(warnings(result))
    assert found["diagnostics"]["arrhenius"]["outcome"] == "passed"
    assert found["diagnostics"]["hottest-shape"]["outcome"] == "untested"
    inference = result._answer.inference.in_file_unit
    made = {key: each.make(inference) for key, each in exhibits_of(result.fit).items()}
    steps = [layer.value for layer in made["paths"].layers if isinstance(layer, Rule)]
    assert steps == [500, 1000, 80]
    assert made["history"].layers[0].y.tolist() == [50, 65, 80, 80]


@pytest.mark.parametrize("model", FOLLOWING)
def test_one_programme_warns_that_the_energy_is_hard_to_tell_from_curvature(model):
    study = stepped(model, "one")
    assert "ea-or-curvature" in {n.code for n in fit_model(study, model, named(model)).notices}
    assumed = fit_model(study, model, named(model) | {"ea": 0.8})
    assert "ea-or-curvature" not in {notice.code for notice in assumed.notices}
    life = assumed.path_life(assumed.estimate[None], assumed.scale.damage([80]), np.array([[80.0]]))
    assert life.item() == pytest.approx(CASES[model, "one"].truth.failure_ages(80, ())[0], rel=0.15)


@pytest.mark.parametrize("model", FOLLOWING)
def test_a_history_that_is_all_but_constant_gives_the_constant_answer(model):
    study = with_excursion(model, 70.0001)
    fits = [
        fit_model(each, model, named(model)) for each in (study, replace(study, histories=None))
    ]
    assert energy(fits[0]) == pytest.approx(energy(fits[1]), abs=0.002)


@pytest.mark.parametrize("model", FOLLOWING)
def test_an_excursion_is_counted_and_the_answer_says_what_it_did(model):
    study = with_excursion(model, 90)
    result = addt_core.analyse(study, model, bootstrap=0, **QUESTION, **named(model))
    ignored = fit_model(replace(study, histories=None), model, named(model))
    assert abs(energy(result.fit) - 0.8) < 0.06 < 0.8 - energy(ignored)
    assert "longer" in warnings(result)["history-moves-life"]
    assert result.to_dict()["diagnostics"]["arrhenius"]["outcome"] == "passed"


@pytest.mark.parametrize("model", FOLLOWING)
def test_a_simulated_test_keeps_each_history(model):
    study = stepped(model)
    fit = fit_model(study, model, named(model))
    again = fit.simulate(design_of(study), np.random.default_rng(3))
    assert again.histories.digest == study.histories.digest
    assert energy(fit_model(again, model, named(model))) == pytest.approx(energy(fit), abs=0.08)


@pytest.mark.parametrize("model", sorted(set(MODELS) - set(FOLLOWING)))
def test_the_other_models_say_why_not(model):
    for study, able in ((stepped("spline"), "spline"), (stepped("semor"), "semor")):
        assert able in obstacle(MODELS[model], study)
        with pytest.raises(AddtError, match="the stress changed during the test"):
            fit_model(study, model, {})


def test_an_excursion_of_a_lone_oven_counts_only_with_an_assumed_energy():
    study = with_excursion("spline", 80)
    lone = rebuild_study(study, study.take(study.level <= 0))
    assert "history-not-counted" in {n.code for n in fit_model(lone, "spline", {}).notices}
    assert "history-not-counted" not in {
        n.code for n in fit_model(lone, "spline", {"ea": 0.8}).notices
    }


class Bent(Specimens):
    """Below 62 °C the activation energy is 0.35 eV."""

    def speed(self, celsius):
        cold = super().speed(62) * np.exp(0.35 * (coldness(62) - coldness(celsius)))
        return np.maximum(super().speed(celsius), cold)


def test_a_bend_between_the_steps_is_found_and_allowed_for():
    case = CASES["parametric", "two"]
    truth = Bent(**vars(case.truth) | {"sigma": 0.3})
    study = truth.simulate(case.design, np.random.default_rng(1))
    result = addt_core.analyse(
        study, "parametric", bootstrap=199, **QUESTION, **named("parametric")
    )
    life, true = result.to_dict()["life"], truth.measures(result._answer.inference.question)
    assert "not-arrhenius" in warnings(result)
    assert life["mean_path"]["lower"] < true["mean_path"] < life["straight_line"]["lower"]


def test_a_plan_may_have_steps():
    text = "0x6; 50 until 400 then 80@200..800/200x4; 80 until 400 then 50@200..800/200x4"
    study = replace(with_excursion("spline", 70.0001), histories=None)
    result = addt_core.plan(study, "spline", plan=text, tests=20, bootstrap=0, **QUESTION)
    (plan,) = result.to_dict()["plans"]
    assert plan["plan"] == text.replace("200..800/200", "200,400,600,800")
    assert plan["ovens"][0]["steps"] == [{"condition": [50], "until": 400}]
    example = result.example()
    assert {example.describe_level(k) for k in (0, 1)} == {"50 → 80 °C", "80 → 50 °C"}
    schedule = result.schedule()
    assert schedule["Action"].str.startswith("Step the oven").sum() == 2
    with pytest.raises(AddtError, match="times that rise"):
        addt_core.plan(
            study, "spline", plan="50 until 400 then 60 until 300 then 70@500x4", **QUESTION
        )
    with pytest.raises(AddtError, match="Plan A cannot be simulated"):
        addt_core.plan(study, "traditional", plan=text, **QUESTION | {"threshold": 90})


@pytest.mark.parametrize(
    "options", [{"path": "two-reaction"}, {"path": "power", "shape_change": "on"}]
)
def test_a_path_with_no_one_age_is_refused(options):
    with pytest.raises(AddtError, match="has no one age"):
        fit_model(stepped("parametric"), "parametric", options)


def test_one_mean_a_time_in_steps_gives_a_life_near_the_truth():
    """The truth is 20,700 h and 0.6 eV. Taken as three ovens, these gave 1,540 h and 0.04 eV."""
    path = Path(__file__).parents[1] / "data/fixtures/cases/step-stress-means.csv"
    with pytest.raises(AddtError, match="--step-stress"):
        addt_core.read(path)
    study = addt_core.read(path, step_stress="yes")
    found = addt_core.analyse(study, "parametric", threshold=80, use=50, bootstrap=199).to_dict()
    life = found["life"]["mean_path"]
    assert life["lower"] < 20_700 < life["upper"]
    assert life["estimate"] == pytest.approx(20_700, rel=0.25)
    assert found["parameters"]["ea"]["estimate"] == pytest.approx(0.6, abs=0.05)
    assert "ea-or-curvature" in {notice["code"] for notice in found["warnings"]}


@pytest.mark.parametrize(
    ("stress", "expected", "loglik"),
    [
        (["temp_c"], {"rate": 0.01395, "ea": 0.4899, "power": 0.6593, "sigma": 0.03473}, 1797.69),
        (
            ["temp_c", "uv_dose:power"],
            {
                "rate": 0.01432,
                "ea": 0.1114,
                "power": 0.6977,
                "coef_uv_dose": 0.8354,
                "sigma": 0.02253,
            },
            2198.47,
        ),
    ],
)
@pytest.mark.parametrize("model", ["mixed", "parametric"])
def test_nist_coating_under_its_weather(published, model, stress, expected, loglik):
    readings = pd.read_csv(published / "outdoor" / "nist_coating_outdoor.csv")
    log = {"history": published / "outdoor" / "nist_coating_outdoor_weather.csv", "stress": stress}
    log |= {"log_rows": "ending", "unit": "unit" if model == "mixed" else "none"}
    with pytest.raises(AddtError, match="ends at 196 days, before the readings do"):
        addt_core.read(readings, **log)
    study = addt_core.read(readings[readings.days != 197], **log)
    options = {"path": "power", "start": 0, "random": "none", "reference": [25] * len(stress)}
    fit = fit_model(
        study, model, options | ({"serial": "off"} if model == "mixed" else {"batch": "off"})
    )
    found = {p.name: p.values[0] for p in fit.parameters(fit.estimate[None])}
    assert len(study) == 926
    assert {name: found[name] for name in expected} == pytest.approx(expected, rel=1e-3)
    assert fit.loglik == pytest.approx(loglik, abs=0.01)
