"""What the mixed model takes from the data, and data that used to defeat its search."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import addt_core
from addt_core.analysis.bootstrap import bootstrap
from addt_core.checks import Notice
from tests.models.repeated.panels import TIMES, answer, codes, estimates, panel, saturating
from tests.studies import changed, speed, study_of

CASES = Path(__file__).parents[2] / "cases"
OVENS = (60, 70, 80)


def one_plateau(age, z):
    return 1 - 2 * np.expm1(-2e-3 * np.exp(0.3 * z[0]) * age)


def test_only_what_varies_is_random_and_no_boundary_is_left():
    fits = [
        addt_core.fit(panel(one_plateau, seed=s), "mixed", path="first-order") for s in range(20)
    ]
    assert sum(fit.chosen["random"] == ("rate",) for fit in fits) >= 16
    assert not any("correlation-on-boundary" in codes(fit) for fit in fits)
    assert not any("fewer-random-effects" in codes(fit) for fit in fits)


@pytest.mark.parametrize(
    ("truth", "path", "random"),
    [
        (saturating, "first-order", ("rate", "asymptote")),
        (
            lambda age, z: 1 - 2 * np.exp(0.2 * z[0]) * np.expm1(-2e-3 * age),
            "first-order",
            ("asymptote",),
        ),
        (
            lambda age, z: 1 + np.exp(0.2 * z[0]) * (age / 900) ** (0.6 + 0.1 * z[1]),
            "power",
            ("rate", "power"),
        ),
    ],
)
def test_other_random_effects_are_found(truth, path, random):
    assert addt_core.fit(panel(truth, each=20), "mixed", path=path).chosen["random"] == random


def test_a_correlation_on_its_boundary_is_dropped_unless_the_effects_are_named():
    study = panel(lambda age, z: 1 + 0.3 * z[1] + 1e-3 * (1 + 0.002 * z[0]) * age, each=6, seed=2)
    named = addt_core.fit(study, "mixed", path="linear", random="start, rate")
    fit = addt_core.fit(study, "mixed", path="linear")
    assert "correlation-on-boundary" in codes(named) - codes(fit)
    assert (fit.edf, estimates(fit)["corr_start_log_rate"]) == (named.edf - 1, 0)


@pytest.mark.parametrize("model", ["mixed", "two-stage"])
def test_with_no_random_effect_every_unit_has_one_life_and_the_answer_says_so(model):
    study = panel(lambda age, z: 1 + 1e-3 * age, ovens=OVENS)
    result = answer(study, model, path="linear", random="none", threshold=2, use=80, bootstrap=50)
    assert result["life"]["quantiles"]["0.1"]["estimate"] == pytest.approx(1000, rel=0.01)
    assert result["bootstrap"]["failed"] == 0
    assert "variance-on-boundary" in {warning["code"] for warning in result["warnings"]}


def test_a_moving_plateau_is_fitted_or_with_it_off_warned_of():
    rng = np.random.default_rng(0)
    unit, time = (grid.ravel() for grid in np.meshgrid(np.arange(24), 2 * TIMES))
    celsius, z = np.repeat(OVENS, 8)[unit].astype(float), rng.normal(size=(2, 24))[:, unit]
    plateau = (2 + (celsius - 80) / 40) * np.exp(0.04 * z[1])
    rise = -plateau * np.expm1(-2e-3 * np.exp(0.2 * z[0]) * speed(celsius, 80, 0.6) * time)
    study = study_of(time, 1 + rise + rng.normal(0, 0.02, len(time)), celsius, unit)
    result = answer(study, "mixed", path="first-order", threshold=1.8, use=50, bootstrap=200)
    assert result["options"]["shape_change"] == "on"
    life, true = result["life"]["mean_path"], -np.log1p(-0.8 / 1.25) / 2e-3 / speed(50, 80, 0.6)
    assert life["lower"] < true < life["upper"] < 3 * true
    fixed = addt_core.fit(study, "mixed", path="first-order", shape_change="off")
    assert "shape-follows-stress" in codes(fixed)


@pytest.mark.parametrize("model", ["mixed", "two-stage"])
def test_units_that_improve_are_named_and_left_out(model):
    study = addt_core.read(CASES / "fit-two-leds-brighten.csv")
    result = answer(study, model, path="linear", threshold=70, use=55, bootstrap=200)
    (said,) = (w["message"] for w in result["warnings"] if w["code"] == "units-improve")
    assert "units L01, L02." in said
    assert result["life"]["mean_path"]["lower"] < 122_000 < result["life"]["mean_path"]["upper"]
    assert result["bootstrap"]["failed"] == 0


@pytest.mark.parametrize("model", ["mixed", "two-stage"])
def test_leaving_them_out_keeps_the_held_out_readings_and_the_doubts_about_the_file(model):
    table = pd.read_csv(CASES / "fit-two-leds-brighten.csv")
    table["Held out"] = np.where(table["Unit"] == "L10", "yes", "no")
    study = addt_core.read(table, held_out="Held out")
    study = replace(study, notes=(Notice("means", "The readings seem to be means."),))
    result = answer(study, model, path="linear", threshold=70, use=55)
    assert result["data"]["held_out"] == 7
    assert {"units-improve", "held-out-met", "means"} <= {w["code"] for w in result["warnings"]}


@pytest.mark.parametrize("serial", [0.0, 0.95])
def test_slow_and_noisy_units_are_not_said_to_improve(serial):
    studies = [panel(ovens=(30, 60, 80), sigma=0.1, serial=serial, seed=s) for s in range(20)]
    fits = [addt_core.fit(study, "mixed", path="linear", random="rate") for study in studies]
    assert sum("units-improve" in codes(fit) for fit in fits) <= 2


@pytest.mark.parametrize("interval", ["calibrated", "percentile"])
def test_no_refit_of_wandering_paths_fails(interval):
    fit = addt_core.fit(addt_core.read(CASES / "fit-wandering-paths.csv"), "mixed")
    assert bootstrap(fit, 400, 1, interval=interval).failed == 0


@pytest.mark.parametrize("model", ["mixed", "two-stage"])
@pytest.mark.parametrize("sigma", [0.5, 100.0])
def test_an_offset_of_ten_million_changes_nothing(model, sigma):
    study = panel(lambda age, z: -sigma * np.exp(0.2 * z[0]) * age**0.5, ovens=OVENS, sigma=sigma)
    near, far = (
        addt_core.fit(changed(study, response=study.response + offset), model)
        for offset in (0, 1e7)
    )
    assert far.chosen == near.chosen
    assert far.estimate == pytest.approx(near.estimate, rel=1e-4, abs=1e-6)
    assert bootstrap(far, 100, 1, interval="calibrated").failed == 0
