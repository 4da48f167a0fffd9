"""The process model on simulated tests: sound ones, awkward ones, and ones that break it."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import addt_core
from addt_core.analysis.proposals import propose_from_readings
from addt_core.analysis.request import Request
from addt_core.data.examples import EXAMPLES
from addt_core.errors import FitError, OptionError
from addt_core.models.process.variation import sources_of
from tests.studies import changed, speed, study_of
from validation.processes import Wanderers
from validation.truths import Units, readouts

pytestmark = pytest.mark.filterwarnings("error")

WANDERING = Path(__file__).parents[2] / "cases" / "fit-wandering-paths.csv"
HOURS = np.arange(0, 3001, 200)
OVENS = readouts([(oven, 8, HOURS) for oven in (70, 85, 100)])
MANY = readouts([(oven, 40, HOURS) for oven in (70, 85, 100)])
GAMMA = Wanderers(kind="gamma", rate=6, scatter=1.5, spread=0.2, ea=0.7, reference=100)
WIENER = replace(GAMMA, kind="wiener", spread=0.15, sigma=0.3)
ASKED = {"threshold": 15, "use": 70, "bootstrap": 0}


def drawn(truth, design=OVENS, seed=0):
    return truth.simulate(design, np.random.default_rng(seed))


def answer(study, model="process", **options):
    return addt_core.analyse(study, model, **ASKED | options).to_dict()


def said(found):
    return {warning["code"]: warning["message"] for warning in found["warnings"]}


def early_life(found):
    return found["life"]["quantiles"]["0.1"]["estimate"]


def true_early_life(truth):
    return truth.measures(Request.from_keywords("process", ASKED).question)["quantile:0.1"]


@pytest.mark.parametrize(
    "truth", [GAMMA, WIENER, replace(GAMMA, kind="inverse-gaussian", power=0.7, decimals=6)]
)
def test_a_large_test_finds_the_form_and_the_life(truth):
    found = answer(drawn(truth, MANY))
    chosen = [found["options"][name] for name in ("process", "random", "reading_error")]
    assert chosen == [truth.kind, ["rate"], "on" if truth.sigma else "off"]
    assert found["parameters"]["power"]["estimate"] == pytest.approx(truth.power, abs=0.04)
    assert found["parameters"]["ea"]["estimate"] == pytest.approx(0.7, abs=0.08)
    assert early_life(found) == pytest.approx(true_early_life(truth), 0.15)


def test_sound_tests_are_seldom_flagged():
    fits = [addt_core.fit(drawn(t, seed=s), "process") for t in (GAMMA, WIENER) for s in range(15)]
    assert sum(check.outcome == "flagged" for fit in fits for check in fit.checks) <= 1


def test_a_backward_step_is_kept_and_named():
    study = drawn(GAMMA)
    response = study.response.copy()
    response[5] = response[4] - 0.05
    study, row = changed(study, response=response), f"row {study.source_row[5]}"
    found = answer(study)
    assert found["options"]["process"] == "wiener"
    assert row in said(found)["backward-steps"]
    with pytest.raises(
        OptionError, match=f"1 of the 360 increments .{row}. steps.*--process wiener"
    ):
        answer(study, process="gamma")


def test_steps_that_rounding_hides_do_not_bias_the_fit():
    fine, coarse = (
        answer(drawn(replace(GAMMA, decimals=d), MANY), process="gamma") for d in (9, 2)
    )
    assert "half of 0.01" in said(coarse)["tied-steps"]
    for name in ("ea", "diffusion"):
        ours, exact = (found["parameters"][name]["estimate"] for found in (coarse, fine))
        assert ours == pytest.approx(exact, 0.02)


def test_uneven_missing_and_repeated_read_outs():
    study = drawn(GAMMA, MANY)
    kept = np.flatnonzero(np.random.default_rng(1).random(len(study)) < 0.6)
    thinned = answer(changed(study, kept))
    assert early_life(thinned) == pytest.approx(early_life(answer(study)), 0.05)
    twice = answer(changed(study, np.append(kept, kept[7:9])))
    assert "readings-averaged" in said(twice)
    assert twice["loglik"] == pytest.approx(thinned["loglik"])


def test_with_no_readings_at_time_zero_the_start_is_found_or_stated():
    study = drawn(GAMMA, MANY)
    late = changed(study, np.flatnonzero(study.time > 0))
    assert answer(late)["parameters"]["start"]["estimate"] == pytest.approx(0, abs=0.15)
    assert answer(late, start=0)["loglik"] == pytest.approx(answer(study)["loglik"], abs=1e-3)
    assert "start-stated" in said(answer(study, start=-0.5))
    shifted = changed(late, response=late.response + 4 * late.level)
    assert "starts-disagree" in said(answer(shifted, threshold=30))


def test_starts_that_differ_spread_the_lives():
    study = drawn(replace(GAMMA, spread=0), MANY)
    starts = np.random.default_rng(1).normal(0, 4, study.units)
    moved = changed(study, response=study.response + 1e7 + starts[study.unit])
    found = answer(moved, threshold=1e7 + 15, use=100)
    assert found["parameters"]["start_sd"]["estimate"] == pytest.approx(starts.std(ddof=1))
    left = 15 - np.random.default_rng(2).normal(starts.mean(), starts.std(), 20_000)
    failed = np.random.default_rng(3).gamma(16 * early_life(found) / 1000, 6 / 16, len(left)) > left
    assert failed.mean() == pytest.approx(0.1, abs=0.02)


def test_units_stopped_at_failure_are_resampled_so():
    study = drawn(GAMMA, replace(OVENS, stop_at=12.0))
    found = answer(study, threshold=12, bootstrap=60)
    assert len(study) < len(OVENS.time)
    assert found["bootstrap"]["failed"] == 0
    assert found["parameters"]["ea"]["lower"] < 0.7 < found["parameters"]["ea"]["upper"]


@pytest.mark.parametrize("truth", [GAMMA, WIENER])
def test_remaining_lives_hold_the_crossings_that_followed(truth):
    hours = np.arange(0, 9001, 100)
    whole = drawn(replace(truth, ea=None), readouts([(None, 100, hours)]))
    early = changed(whole, np.flatnonzero(whole.time <= 1000))
    rows = answer(early, use=None, level=0.8)["tables"]["remaining-life"]
    crossed = hours[(whole.response.reshape(100, -1) >= 15).argmax(axis=1)] - 1050
    inside = [
        r["remaining"]["lower"] <= t <= r["remaining"]["upper"]
        for r, t in zip(rows, crossed, strict=True)
    ]
    assert np.mean(inside) == pytest.approx(0.8, abs=0.1)


def test_stress_that_speeds_up_the_drift_alone_is_noticed():
    slow = drawn(replace(WIENER, rate=1e-9, scatter=0.6, spread=0, sigma=0, ea=1e-9))
    drift = 6 * slow.time / 1000 * speed(slow.stress[:, 0], 100, 0.7)
    found = answer(changed(slow, response=slow.response + drift), require="0.1@100", bootstrap=40)
    assert {"increments-uneven", "rates-disagree"} & set(found["requirement"]["reasons"])


def test_smooth_paths_that_level_off_get_no_confident_life(published):
    found = answer(addt_core.read(published / "device_b.csv"), threshold=-0.5, use=80)
    assert {"rates-disagree", "increments-off-path"} <= set(said(found))
    assert found["life"]["mean_path"]["status"] == "withheld"


def test_reading_error_that_is_turned_off_is_noticed():
    found = answer(drawn(replace(WIENER, sigma=1.0)), reading_error="off")
    assert "--reading-error on" in said(found)["increments-correlated"]


def test_a_wild_reading_is_named():
    study = drawn(WIENER)
    wild = changed(study, response=study.response + 12 * (np.arange(len(study)) == 200))
    assert f"row {study.source_row[200]} " in said(answer(wild))["increments-distribution"]


def test_paths_with_no_scatter_at_all():
    unit = np.repeat(np.arange(4), 5)
    time = np.tile(np.arange(5.0), 4)
    found = answer(study_of(time, 2 * time, unit=unit), use=None, bootstrap=40)
    assert early_life(found) == pytest.approx(7.5, 1e-3)


def test_what_cannot_be_fitted_is_refused():
    study = drawn(GAMMA)
    with pytest.raises(OptionError, match="Only the Wiener process"):
        answer(study, process="gamma", reading_error="on")
    with pytest.raises(OptionError, match="Keep one"):
        answer(study, random=["rate", "none"])
    ends = changed(study, np.flatnonzero(study.time % 3000 == 0))
    assert answer(ends)["options"]["random"] == ["none"]
    with pytest.raises(FitError, match="too few"):
        answer(ends, random="rate")


def test_other_models_point_to_it_where_paths_wander():
    study = addt_core.read(WANDERING)
    assert propose_from_readings(study).name == "process"
    assert "--model process" in said(answer(study, "mixed", use=45))["wandering-paths"]
    found = answer(study, use=45, bootstrap=100)
    assert not {"wandering-paths", "not-arrhenius", "failed-refits"} & set(said(found))
    assert early_life(found) == pytest.approx(42_400, 0.15)


def test_smooth_paths_are_not_said_to_wander():
    def lines(age, first, second):
        return 0.5 * second + 0.006 * age * np.exp(0.2 * first)

    truth = Units(path=lines, sigma=0.3, ea=0.7, reference=100, direction=1)
    for seed in range(10):
        sources = sources_of(drawn(truth, seed=seed), "linear")
        assert (sources.wander, sources.units.supported, sources.reading.supported) == (0, 1, 1)
    for key in ("amplifier", "led", "crack"):
        assert propose_from_readings(addt_core.read(EXAMPLES[key].path)).name == "mixed"


def test_compare_says_what_varies_and_passes_over_a_path_that_it_lacks():
    study = addt_core.read(EXAMPLES["drift"].path)
    found = addt_core.compare(
        study, ["life-test", "process"], path="paris", **ASKED | {"threshold": 5}
    )
    as_json = found.to_dict()
    supported = [
        as_json["variation"][kind]["supported"] for kind in ("units", "wandering", "reading")
    ]
    assert supported == [True, True, False]
    assert "paths that wander" in str(found)
    assert "'paris'" in said(as_json["models"][1])["value-passed-over"]
    assert as_json["scores"][1]["aic"] is None
