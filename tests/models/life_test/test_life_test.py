import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import optimize, stats

import addt_core
from addt_core.errors import FitError, OptionError
from addt_core.models.life_test.regression import FAMILIES, likelihood_draw, regress
from tests.models.repeated.panels import TIMES, answer, codes, estimates, panel
from tests.studies import changed

OVENS = (60, 70, 80)


@pytest.mark.parametrize(
    ("distribution", "ea", "scale", "loglik"),
    [("lognormal", 0.7044, 0.3620, -174.360), ("weibull", 0.6657, 0.3113, -175.146)],
)
def test_device_b_agrees_with_survreg(published, distribution, ea, scale, loglik):
    """R 4.2, survival 3.5."""
    study = addt_core.read(published / "device_b.csv")
    fit = addt_core.fit(study, "life-test", threshold=-0.5, distribution=distribution)
    assert [estimates(fit)["ea"], estimates(fit)["scale"]] == pytest.approx([ea, scale], abs=1e-4)
    assert fit.loglik == pytest.approx(loglik, abs=1e-3)
    assert "7 censored" in fit.description


def test_device_bs_likelihood_ratio_agrees_with_survreg(published):
    """The paper prints p = 0.052, which this ratio does not give."""
    result = answer(addt_core.read(published / "device_b.csv"), "life-test", threshold=-0.5)
    (test,) = result["tables"]["likelihood-ratio"]
    assert test["statistic"] == pytest.approx(5.70, abs=0.01)
    assert (test["df"], round(test["p"], 3)) == (2, 0.058)


@settings(max_examples=12)
@given(st.integers(0, 10**6), st.sampled_from(list(FAMILIES)))
def test_the_regression_equals_scipys_with_both_kinds_of_censoring(seed, name):
    rng, plain = np.random.default_rng(seed), stats.norm if name == "lognormal" else stats.gumbel_l
    columns = np.column_stack([np.ones(40), rng.uniform(-1, 0, 40)])
    true = columns @ [5, -1] + 0.5 * plain.rvs(size=40, random_state=rng)
    seen = true.clip(4.8, 5.9)
    censor = np.sign(true - seen).astype(int)

    def deficit(point):
        life = plain(columns @ point[:2], abs(point[2]))
        return -np.choose(
            censor + 1, [life.logcdf(seen), life.logpdf(seen), life.logsf(seen)]
        ).sum()

    best = optimize.minimize(deficit, [5, -1, 0.5])
    fit = regress(FAMILIES[name], seen, censor, columns)
    assert [*fit.coefficients, fit.scale] == pytest.approx(best.x, abs=1e-4)
    assert fit.loglik == pytest.approx(-best.fun)


@pytest.mark.parametrize("failure_times", ["observed", "pseudo"])
def test_known_parameters_are_recovered(failure_times):
    study = panel(each=150, ovens=OVENS, sigma=0.005)
    options = {"threshold": 1.8, "failure_times": failure_times, "path": "linear"}
    found = estimates(addt_core.fit(study, "life-test", **options))
    assert [found["ea"], found["scale"]] == pytest.approx([0.6, 0.25], rel=0.08)
    assert np.exp(found["location"]) == pytest.approx(800, rel=0.05)


def test_standard_errors_agree_with_the_bootstrap():
    study = panel(each=40, ovens=OVENS)
    ea = answer(study, "life-test", threshold=1.8, bootstrap=400)["parameters"]["ea"]
    assert (ea["upper"] - ea["lower"]) / 3.92 == pytest.approx(ea["standard_error"], rel=0.15)


def test_units_past_the_threshold_at_their_first_reading_are_left_censored():
    fit = addt_core.fit(panel(each=300, times=TIMES[5:]), "life-test", threshold=2)
    assert "crossed-before-first-reading" in codes(fit)
    assert np.exp(estimates(fit)["location"]) == pytest.approx(1000, rel=0.04)
    resampled = fit.lives.recorded(np.resize([10.0, 1500.0, 9000.0], 300))
    assert resampled.censor[:3].tolist() == [-1, 0, 1]
    assert resampled.time[:3].tolist() == [1000, 1500, 2000]


def test_a_unit_that_was_failed_when_new_is_named():
    study = panel()
    dead = changed(study, response=np.where(study.unit == 3, study.response + 2, study.response))
    (notice,) = (
        notice
        for notice in addt_core.fit(dead, "life-test", threshold=2).notices
        if notice.code == "failed-when-new"
    )
    assert "unit 3" in notice.message


def test_too_few_failures_are_refused_and_pseudo_times_are_labelled():
    study = panel(each=30)
    with pytest.raises(FitError, match=r"0 of 30 units.*mixed model"):
        addt_core.fit(study, "life-test", threshold=11)
    fit = addt_core.fit(study, "life-test", threshold=11, failure_times="pseudo", path="linear")
    assert "pseudo" in fit.description
    assert "pseudo-failure-times" in codes(fit)
    assert np.exp(estimates(fit)["location"]) == pytest.approx(10_000, rel=0.12)


def test_failures_at_one_level_cannot_give_an_activation_energy():
    study = panel(ovens=(30, 80))
    with pytest.raises(FitError, match="too few stress levels"):
        addt_core.fit(study, "life-test", threshold=2)
    assert "level-without-failures" in codes(addt_core.fit(study, "life-test", threshold=2, ea=0.6))


def test_levels_with_different_scatter_are_detected():
    def uneven(age, z):
        spread = np.repeat([0.05, 0.5], 20)[:, None]
        return 1 + 2e-3 * np.exp(spread * z[0]) * age

    fit = addt_core.fit(panel(uneven, each=20, ovens=(70, 80)), "life-test", threshold=2)
    assert "levels-differ" in codes(fit)


def test_units_withdrawn_short_of_the_threshold_are_a_warning(published):
    study = addt_core.read(published / "alloy_a_crack.csv")
    assert "stopped-before-threshold" in codes(addt_core.fit(study, "life-test", threshold=1.68))
    assert "stopped-before-threshold" not in codes(addt_core.fit(study, "life-test", threshold=1.6))


def test_it_needs_a_threshold():
    with pytest.raises(OptionError, match="--threshold"):
        addt_core.fit(panel(), "life-test")


@pytest.mark.parametrize(("sigma", "warned"), [(0.02, False), (0.25, True)])
def test_crossings_that_noise_decides_are_warned_of(sigma, warned):
    fit = addt_core.fit(panel(each=30, sigma=sigma), "life-test", threshold=2)
    assert ("noisy-crossings" in codes(fit)) == warned


@pytest.mark.parametrize("units", [5, 30])
def test_without_censoring_the_confidence_draws_give_students_interval(units):
    rng = np.random.default_rng(units)
    family, logs, ones = FAMILIES["lognormal"], rng.normal(5, 0.5, units), np.ones((units, 1))
    exact = np.zeros(units, dtype=int)
    fitted = regress(family, logs, exact, ones)
    misses = logs - logs.mean()
    location, scale = np.transpose(
        [likelihood_draw(family, fitted, misses, exact, ones, rng) for _ in range(1000)]
    )
    pivot = (location - logs.mean()) / stats.sem(logs)
    assert stats.kstest(pivot, stats.t(units - 1).cdf).pvalue > 0.01
    assert stats.kstest(misses @ misses / scale**2, stats.chi2(units - 1).cdf).pvalue > 0.01


def quickening(age, z):
    return np.exp(age * np.exp(0.25 * z[0]) / 300)


def test_a_crossing_before_the_first_read_out_is_censored_and_not_drawn_from_time_zero():
    study = panel(quickening, each=200, ovens=OVENS, times=np.arange(0, 1001, 250.0), sigma=0.01)
    fit = addt_core.fit(study, "life-test", threshold=2.5)
    assert fit.lives.time[fit.lives.level == 2].min() == 250
    assert "crossed-before-first-reading" in codes(fit)
    assert estimates(fit)["ea"] == pytest.approx(0.6, rel=0.08)
    assert np.exp(estimates(fit)["location"]) == pytest.approx(300 * np.log(2.5), rel=0.08)


def test_a_test_in_which_no_crossing_was_seen_is_refused_with_advice():
    study = panel(quickening, ovens=OVENS, times=np.arange(0, 1501, 500.0), sigma=0.01)
    with pytest.raises(FitError, match="Read the units earlier"):
        addt_core.fit(study, "life-test", threshold=1.1)
