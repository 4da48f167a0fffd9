"""Each test fires on its fault, and at about its nominal rate on good data."""

import numpy as np
import pytest

import addt_core
from addt_core.analysis.diagnostics import acceleration, lack_of_fit, spread
from addt_core.analysis.evidence import Evidence
from tests.analysis.diagnostics.studies import destructive, line, plateau, repeated, s_shaped

TESTS = {
    "line": acceleration.line_finding,
    "shape": acceleration.shape_finding,
    "lack-of-fit": lack_of_fit.lack_of_fit_finding,
    "time": lack_of_fit.time_finding,
    "fitted": spread.fitted_finding,
    "stress": spread.stress_finding,
    "qq": spread.distribution_finding,
}


def straight_fit(study, **options):
    model = "mixed" if study.kind == "repeated" else "parametric"
    if model == "parametric":  # specimens' speeds would account for a scatter that grows
        options["random"] = "none"
    return Evidence(addt_core.fit(study, model, path="linear", **options))


def findings(make, count, **options):
    fits = [straight_fit(make(seed), **options) for seed in range(count)]
    return {name: [test(fit) for fit in fits] for name, test in TESTS.items()}


def flagged(found):
    return np.mean([finding.outcome == "flagged" for finding in found])


def below(found, level):
    return np.mean([finding.p_value < level for finding in found])


@pytest.mark.parametrize(("batch_sd", "batch"), [(0, "off"), (3, "on")])
def test_good_destructive_data_are_doubted_at_about_the_nominal_rate(batch_sd, batch):
    results = findings(lambda seed: destructive(seed, line, batch_sd=batch_sd), 120, batch=batch)
    for name, found in results.items():
        assert 0.04 < below(found, 0.2) < 0.31, name
        assert flagged(found) <= (0.1 if name == "line" else 0.04), name


def test_good_repeated_data_are_doubted_no_more_than_the_nominal_rate():
    results = findings(lambda seed: repeated(seed, line), 70)
    assert 0.1 < below(results["line"], 0.2) < 0.31
    for name, found in results.items():
        assert flagged(found) <= (0.1 if name == "line" else 0.04), name


@pytest.mark.parametrize("path", [plateau, s_shaped])
def test_a_curved_path_is_not_mistaken_for_a_bend_or_another_shape(path):
    fits = [Evidence(addt_core.fit(destructive(seed, path), "spline")) for seed in range(40)]
    assert flagged(map(acceleration.line_finding, fits)) <= 0.1
    doubts = [n.code for n in map(acceleration.shape_finding, fits) if n.outcome == "flagged"]
    assert doubts.count("hottest-shape") <= 0.05 * len(fits)
    assert doubts.count("shape-follows-stress") <= 0.1 * len(fits)  # a test at twice the level


def growing(rng, _time, _celsius, mean):
    return rng.normal(0, 2 + (100 - mean) / 2.5)


def one_noisy_oven(rng, _time, celsius, _mean):
    return rng.normal(0, np.where(celsius == 65, 12, 3))


def wild(rng, _time, _celsius, mean):
    return 3 * rng.standard_t(1.5, len(mean)).clip(-12, 12)


def drifting(rng, time, _celsius, mean):
    return rng.normal(0, 2, len(mean)) + 10 * ((time > 500) & (time < 1300))


FAULTS = {
    "line": {"path": line, "boost": 2.5},
    "shape": {"hottest": s_shaped},
    "lack-of-fit": {"path": plateau},
    "time": {"path": line, "errors": drifting},
    "fitted": {"path": line, "errors": growing},
    "stress": {"path": line, "errors": one_noisy_oven},
    "qq": {"path": line, "errors": wild},
}


@pytest.mark.parametrize("make", [destructive, repeated])
@pytest.mark.parametrize("name", FAULTS)
def test_each_test_fires_on_its_fault(name, make):
    fits = [straight_fit(make(seed, **FAULTS[name])) for seed in range(12)]
    assert flagged(map(TESTS[name], fits)) >= 0.75


@pytest.mark.parametrize("name", ["line", "lack-of-fit"])
def test_a_batch_effect_does_not_hide_a_large_fault(name):
    fits = [straight_fit(destructive(s, batch_sd=2, **FAULTS[name]), batch="on") for s in range(12)]
    assert flagged(map(TESTS[name], fits)) >= 0.75
