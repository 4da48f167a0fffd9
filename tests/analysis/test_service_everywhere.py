"""A profile reaches every model's draws, the bend, Compare, the report and Plan."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import addt_core
from addt_core.analysis.duty import equivalent_conditions
from addt_core.analysis.extrapolation.what_if import supposing
from addt_core.analysis.inference import infer
from addt_core.analysis.pipeline import inference_for
from addt_core.analysis.request import Request
from addt_core.analysis.runner import Runner
from addt_core.data.examples import EXAMPLE_PROFILES, EXAMPLES
from addt_core.errors import OptionError

ROOF = next(iter(EXAMPLE_PROFILES))
BOND = {"response_scale": "log", "threshold": "70%", "bootstrap": 0}
SHARES = "90%@25; 10%@45"


def example(key):
    return addt_core.read(EXAMPLES[key].path)


def inferred(study, model, **asked):
    request = Request.from_keywords(model, asked).for_model(model).about(study)
    return inference_for(study, request, Runner())


def lives(inference, under=None):
    under = inference.service if under is None else np.array(under, dtype=float)
    return inference.draws.path_life(inference.threshold, under)


@pytest.fixture(scope="module")
def bond():
    return example("bond")


@pytest.mark.parametrize(
    ("model", "key"),
    [
        *((name, "bond") for name in ("spline", "parametric", "traditional")),
        *((name, "amplifier") for name in ("mixed", "two-stage", "semor", "life-test")),
        ("nprals", "led"),
        ("process", "drift"),
    ],
)
def test_in_every_draw_the_damage_of_the_parts_adds_up(model, key):
    study, settings = example(key), EXAMPLES[key].settings
    cool, warm = float(settings["use"]), study.conditions[1, 0]
    asked = {"threshold": settings["threshold"], "response_scale": settings.get("response_scale")}
    asked |= {"path": "first-order", "shape_change": "off"} if key == "amplifier" else {}
    asked |= (
        {"path": "linear", "time_scale": "sqrt", "shape_change": "off"} if key == "bond" else {}
    )
    inference = inferred(study, model, profile=f"95%@{cool}; 5%@{warm}", bootstrap=40, **asked)
    apart = lives(inference, [[cool], [warm]])
    known = np.isfinite(apart).all(axis=1)
    assert known.sum() > 20
    wanted = 1 / ((1 / apart[known]) @ [0.95, 0.05])
    np.testing.assert_allclose(lives(inference)[known, 0], wanted, rtol=1e-6)


def test_a_bend_and_a_supposed_energy_are_followed_hour_by_hour(bond):
    inference = inferred(bond, "spline", profile=ROOF, **BOND | {"bootstrap": 40})
    hours = inference.duty.spans.conditions
    assert not inference.service.is_exact
    for asked in (inference, supposing(inference, 0.3)):
        speeds = asked.draws.factor(hours)
        needed = lives(asked, hours[:1])[:, 0] * speeds[:, 0]
        passes, rest = np.divmod(needed, speeds.sum(axis=1))
        added = np.pad(np.cumsum(speeds, axis=1), ((0, 0), (1, 0)))
        within = [
            np.interp(age, own, np.arange(8761)) for age, own in zip(rest, added, strict=True)
        ]
        np.testing.assert_allclose(lives(asked)[:, 0], 8760 * passes + within, rtol=1e-3)
        levels = equivalent_conditions(asked.duty, asked.draws)
        own = np.diag(asked.draws.factor(levels))
        np.testing.assert_allclose(own, speeds.mean(axis=1), rtol=2e-3)


def test_a_shape_that_follows_stress_is_refused_unless_it_is_only_an_alternative():
    study, asked = example("plateau"), BOND | {"time_scale": "sqrt", "path": "first-order"}
    with pytest.raises(OptionError, match="changes the path's shape"):
        inferred(study, "parametric", profile=SHARES, shape_change="on", **asked)
    steady = inferred(study, "parametric", profile="100%@30", shape_change="on", **asked)
    assert lives(steady) == lives(steady, [[30]])

    nearly = inferred(
        study, "parametric", profile="50%@29.9; 50%@30.1", **asked | {"bootstrap": 60}
    )
    assert nearly.draws.unscaled_share > 0
    constant = infer(
        nearly.fit, nearly.replicates, replace(nearly.question, profile=None, use=(30,))
    )
    np.testing.assert_allclose(lives(nearly), lives(constant), rtol=0.01)


def test_another_material_in_other_units_has_the_same_service(bond):
    frame = pd.read_csv(EXAMPLES["bond"].path)
    heat, time, strength = (frame[name] for name in frame.columns)
    other = addt_core.read(
        pd.DataFrame({"temp_f": 1.8 * heat + 32, "days": time / 24, "N": strength})
    )
    found = addt_core.compare(bond, "spline", against=other, profile="300d@25; 9wk@45", **BOND)
    assert found.to_dict()["against"]["ratios"][0]["life"]["estimate"] == pytest.approx(1, rel=1e-4)


def test_the_report_states_the_service_and_how_to_repeat_it(bond, tmp_path):
    out = tmp_path / "bond.html"
    addt_core.report(bond, "spline", out=out, profile=ROOF, test_at=70, **BOND)
    text = out.read_text(encoding="utf-8")
    for said in ("Under the profile", "hours at 70 °C", "Where the ageing is done", "--profile"):
        assert said in text


def test_a_plan_aims_at_the_life_in_service():
    values = {"ea": 0.8, "life": 50_000, "scatter": 5, "threshold": "70%", "profile": SHARES}
    with pytest.raises(OptionError, match="--life-at"):
        addt_core.plan(**values)
    planned = addt_core.plan(**values, life_at=25, tests=20, bootstrap=0)
    faster = np.exp(0.8 * 11605 * (1 / 298.15 - 1 / 318.15))
    truth = planned.to_dict()["plans"][0]["precision"]["mean_path"]["truth"]
    assert truth == pytest.approx(50_000 / (0.9 + 0.1 * faster))
