import json
from dataclasses import replace

import numpy as np
import pytest

import addt_core
from addt_core.analysis.censoring import obstacle
from addt_core.data.examples import EXAMPLES
from addt_core.errors import OptionError
from addt_core.models.exhibits import Chart, Line, Points
from addt_core.models.registry import MODELS
from addt_core.present.comparison.exhibits import panels_of
from tests.studies import PLAIN_EXAMPLES, changed, oven_test

ASKED = {"threshold": "70%", "use": 30, "bootstrap": 0}


def compare(study, *models, **options):
    return addt_core.compare(study, *models, **ASKED | options).to_dict()


def variation(found, model, value):
    return next(v for v in found["variations"] if (v["model"], v["value"]) == (model, value))


def test_each_entry_is_what_a_fit_gives_with_the_options_that_the_model_has():
    study, options = oven_test(), ASKED | {"bootstrap": 60, "seed": 7}
    found = compare(study, **options, knots=2, path="first-order", workers=2)["models"]
    own = {"spline": {"knots": 2}, "parametric": {"path": "first-order"}, "traditional": {}}
    assert found == [addt_core.analyse(study, m, **options | own[m]).to_dict() for m in own]


@pytest.mark.parametrize("key", PLAIN_EXAMPLES)
@pytest.mark.slow
def test_every_example_gives_strict_json_words_and_figures(key):
    settings = {k: v for k, v in EXAMPLES[key].settings.items() if k != "model"}
    study = addt_core.read(EXAMPLES[key].path)
    result = addt_core.compare(study, **settings, bootstrap=20, at=1000, require="0.1@1000")
    found = json.loads(json.dumps(result.to_dict(), allow_nan=False))
    assert [m["model"] for m in found["models"]] == [
        name for name, model in MODELS.items() if obstacle(model, study) is None
    ]
    assert " ".join(repr(result).split()).startswith(f"{found['headline']} {result.conclusion}")
    for name, panel in panels_of(result._comparison).items():
        assert panel.make() is not None
        assert panel.kind == "table" or result.figure(name).data


def test_one_models_crash_leaves_the_others_standing(monkeypatch):
    monkeypatch.setattr(type(MODELS["spline"]), "fit", lambda *_: 1 / 0)
    found = compare(oven_test())
    assert set(found["models"][0]) == {"model", "error"}
    assert found["models"][1]["life"]["mean_path"]["estimate"] > 0
    assert "2 of the 3 models" in found["headline"]


def test_one_ovens_readings_all_identical():
    study = oven_test()
    flat = changed(study, response=np.where(study.level == 0, 100.0, study.response))
    found = compare(flat, bootstrap=20)
    assert sum("error" not in model for model in found["models"]) >= 2


def test_a_named_model_that_does_not_suit_says_why():
    spline, mixed = compare(oven_test(), ["mixed", "spline"])["models"]
    assert "every specimen was read only once" in mixed["error"]
    assert "error" not in spline


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"threshold": "130%"}, "wrong side of the start"),
        ({"treshold": "70%"}, "Did you mean 'threshold'"),
        ({"model": "splin"}, "Did you mean 'spline'"),
        ({"serial": "maybe"}, "cannot be 'maybe'"),
        ({"against": "other.csv"}, "addt_core.read"),
    ],
)
def test_a_bad_request_is_refused(options, message):
    with pytest.raises(OptionError, match=message):
        compare(oven_test(), **options)


def test_with_no_threshold_the_fits_are_compared_and_no_life_is_given():
    found = compare(oven_test(), threshold=None)
    assert found["models"][0]["life"] is None
    assert found["scores"][0]["readings"]["error"] > 0
    assert (found["conclusion"], found["depends_on"]) == ("", {})
    assert "Give a failure threshold" in found["headline"]


def test_with_precise_data_the_conclusion_depends_on_nothing():
    found = compare(oven_test(sigma=0.3), ["spline", "parametric"], use=50)
    assert "does not depend on the model" in found["conclusion"]
    assert found["explanation"] is None


def test_seal_strength_depends_on_the_model_and_says_why(published):
    """Xie, King, Hong & Yang (2018): 222 weeks by the parametric model, and far less by spline."""
    study = addt_core.read(published / "seal_strength.csv")
    found = compare(study, response_scale="log10", use=100)
    spline, parametric = (m["life"]["mean_path"]["estimate"] / 168 for m in found["models"][:2])
    assert parametric == pytest.approx(222, abs=1)
    assert found["depends_on"]["model"]["matters"]
    assert found["depends_on"]["initial"]["matters"]
    assert f"gives {parametric / spline:.2f} times the life" in found["explanation"]
    assert "activation energy 0.342 against" in found["explanation"]
    cautious = found["most_cautious"]["life"]
    assert (cautious["model"], cautious["value"]) == ("spline", "fitted")
    assert variation(found, "spline", "linear")["rejected"]
    assert "rule out, on the linear and square-root scales" in found["conclusion"]


def test_adhesive_bond_bs_early_life_depends_on_the_scale(published):
    study = addt_core.read(published / "adhesive_bond_b.csv")
    found = compare(study, "spline", response_scale="log", quantile=0.01)
    lives = [
        variation(found, "spline", v)["quantile_life"]["estimate"] for v in ("spline", "linear")
    ]
    assert max(lives) > 10 * min(lives)
    assert "depends on the response scale" in found["conclusion"]
    linear = addt_core.analyse(study, "spline", **ASKED, quantile=0.01).to_dict()
    assert lives[1] == linear["life"]["quantiles"]["0.01"]["estimate"]


def test_censored_rows_are_varied_even_for_a_model_that_refuses_them(published):
    study = addt_core.read(published / "adhesive_bond_b_censored.csv")
    asked = {"threshold": 40, "use": 25, "response_scale": "log", "bootstrap": 0}
    found = compare(study, **asked)
    assert "(--censored omit)" in found["models"][0]["error"]
    for model in ("spline", "parametric"):
        for treatment in ("omit", "exact"):
            alone = addt_core.analyse(study, model, **asked, censored=treatment).to_dict()
            assert variation(found, model, treatment)["life"] == alone["life"]["mean_path"]
    assert found["depends_on"]["censored"]["matters"]
    for model in compare(study, **asked, censored="omit")["models"][:2]:
        assert "censored-omitted" in [warning["code"] for warning in model["warnings"]]


def test_device_b_does_not_demonstrate_one_percent_by_130000_hours(published):
    study = addt_core.read(published / "device_b.csv")
    asked = {"threshold": -0.5, "use": 80, "path": "first-order", "bootstrap": 100}
    found = compare(study, **asked, require="0.01@130000")
    *smooth, process = found["models"]
    assert len(smooth) == 5
    assert process["requirement"]["verdict"] == "not-demonstrated"  # its paths cannot level off
    for model in smooth:
        assert model["requirement"]["verdict"] != "demonstrated"
        assert model["requirement"]["bound"] > 0.1
    assert "one-sided 95%" in found["requirement"]
    early = compare(study, "mixed", **asked, require="0.01@10000")
    assert early["models"][0]["requirement"]["verdict"] == "demonstrated"


def test_the_forest_plot_has_a_bar_for_each_interval():
    result = addt_core.compare(oven_test(), ["spline", "parametric"], **ASKED | {"bootstrap": 80})
    chart = panels_of(result._comparison)["ea"].make()
    assert isinstance(chart, Chart)
    for model in result.to_dict()["models"]:
        row, ea = chart.y.categories.index(MODELS[model["model"]].title), model["parameters"]["ea"]
        bar, point = (layer for layer in chart.layers if layer.y[0] == row)
        assert (type(bar), type(point)) == (Line, Points)
        assert [*bar.x, *point.x] == [ea["lower"], ea["upper"], ea["estimate"]]


def test_a_notebook_shows_tables_and_keeps_a_users_text_as_text():
    named = replace(oven_test(), name=r"<b>$a$ \(c\)")
    shown = addt_core.compare(named, "spline", against=oven_test(seed=1), **ASKED)._repr_html_()
    assert "<td>Monotone spline</td>" in shown
    assert "&lt;b&gt;" in shown
    assert "<b>" not in shown
    assert "$a$" not in shown
    assert r"\(" not in shown


def test_the_other_materials_initial_value_is_not_taken_for_several_properties():
    study = addt_core.read(EXAMPLES["gasket"].path, group="A")
    asked = {"threshold": {"Strength": "70%", "Elongation": "60%"}, "use": 60, "bootstrap": 0}
    with pytest.raises(OptionError, match="only one property"):
        addt_core.compare(study, against=study, against_initial=12, **asked)
