import numpy as np
import pytest

import addt_core
from addt_core.analysis.checks import scale as scale_check
from addt_core.analysis.checks.scale import measured_aic
from addt_core.analysis.evidence import Evidence
from addt_core.analysis.proposals import propose_model, propose_scale
from addt_core.analysis.scatter_scale import better_scale, scatter_scores
from addt_core.models.scales import Scale
from tests.studies import changed, oven_test, study_of


def with_scatter(scale, seed=0):
    """A path from 100 down to 10, whose scatter is even on this scale."""
    study = oven_test(lambda age: 10 + 90 * np.exp(-age / 500), sigma=0, each=8)
    noise = np.random.default_rng(seed).normal(size=len(study))
    response = (
        study.response * np.exp(0.08 * noise) if scale == "log" else study.response + 2 * noise
    )
    return changed(study, response=response)


def units_with_scatter(scale, seed):
    rng = np.random.default_rng(seed)
    unit, time = np.divmod(np.arange(12 * 15), 15)
    path = 10 + 6 * time * rng.lognormal(0, 0.1, 12)[unit]
    noise = rng.normal(size=len(time))
    return study_of(
        time, path * np.exp(0.04 * noise) if scale == "log" else path + noise, unit=unit
    )


def warning(study, model, **options):
    said = addt_core.analyse(study, model, bootstrap=0, **options).to_dict()["warnings"]
    return next((each["message"] for each in said if each["code"] == "better-scale"), None)


@pytest.mark.parametrize("model", ["spline", "parametric"])
@pytest.mark.parametrize(("truth", "wrong"), [("log", "linear"), ("linear", "log")])
def test_a_fit_on_the_wrong_scale_names_the_right_one(model, truth, wrong):
    study = with_scatter(truth)
    assert f"(--response-scale {truth})" in warning(study, model, response_scale=wrong)
    assert warning(study, model, response_scale=truth) is None


def test_a_model_with_no_likelihood_is_judged_by_the_scatter():
    study = units_with_scatter("log", 0)
    assert "scatter is clearly more even on the log" in warning(study, "semor")
    assert warning(study, "semor", response_scale="log10") is None


@pytest.mark.parametrize("make", [with_scatter, units_with_scatter])
@pytest.mark.parametrize(("truth", "wrong"), [("log", "linear"), ("linear", "log")])
def test_the_scatter_test_fires_on_its_fault_and_seldom_otherwise(make, truth, wrong):
    scores = [scatter_scores(make(truth, seed)) for seed in range(60)]
    assert sum(better_scale(each, truth) is not None for each in scores) <= 3
    assert sum(better_scale(each, wrong) is not None for each in scores) >= 57


def test_the_two_logs_have_one_aic_and_units_do_not_change_the_gap_between_scales():
    study = with_scatter("log")

    def aic(study, scale):
        return measured_aic(addt_core.fit(study, "spline", response_scale=scale, degree=2, knots=1))

    assert aic(study, "log10") == pytest.approx(aic(study, "log"), abs=1e-3)
    pascals = changed(study, response=study.response * 1e6)
    gaps = [aic(each, "linear") - aic(each, "log") for each in (study, pascals)]
    assert gaps[0] == pytest.approx(gaps[1], abs=1e-3)


def test_the_other_scales_are_fitted_only_when_asked_for_and_only_once(monkeypatch):
    calls, fit_model = [], scale_check.fit_model
    monkeypatch.setattr(scale_check, "fit_model", lambda *a: calls.append(a) or fit_model(*a))
    fit = addt_core.fit(with_scatter("log"), "spline")
    evidence = Evidence(fit)
    assert not calls
    for _ in range(3):
        list(scale_check.scale_notices(evidence))
    assert len(calls) == 2


@pytest.mark.parametrize(
    "name", ["seal_strength", "adhesive_bond_b", "polymer_y", "pmax", "metal_wear", "gaas_laser"]
)
def test_the_proposed_scale_draws_no_warning_and_is_linear_unless_that_would(published, name):
    study = addt_core.read(published / f"{name}.csv")
    model = propose_model(study)
    proposed = propose_scale(study, model)
    assert warning(study, model.name, response_scale=proposed) is None
    assert (proposed == "linear") == (warning(study, model.name) is None)


def test_a_reading_of_minus_zero_counts_as_zero():
    plus, minus = (study_of([0, 1, 2, 3], [zero, 1, 2, 4]) for zero in (0.0, -0.0))
    assert Scale("sqrt", 1).log_jacobian(minus) == Scale("sqrt", 1).log_jacobian(plus)
