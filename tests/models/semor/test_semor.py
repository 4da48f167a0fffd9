import numpy as np
import pandas as pd
import pytest
from scipy.special import ndtri

import addt_core
from addt_core.data.design import design_of
from addt_core.errors import OptionError
from addt_core.models.semor import Semor
from addt_core.models.semor import fit as semor_fit
from addt_core.models.semor.estimation import Stressing, slopes_of
from addt_core.models.semor.fit import threshold_notices
from tests.models.repeated.panels import answer, panel
from tests.models.time_scaling.studies import (
    codes,
    draws_of,
    fitted,
    limit_of,
    parameter,
    quantile_lives,
    simulated,
)

TIMES, NO_STRESS = np.arange(9, 18) / 100, np.zeros((1, 0))


@pytest.fixture(scope="module")
def crack(published):
    frame = pd.read_csv(published / "alloy_a_crack.csv")
    return fitted(Semor(), frame, response_scale="log", knots=2)


def reliability(fit, draws, times):
    return 1 - fit.failed_by(draws, limit_of(fit, 1.6, len(draws)), NO_STRESS, times)[:, 0]


def test_crack_reliability_matches_an_independent_implementation(crack):
    check = [0.954, 0.831, 0.645, 0.488, 0.369, 0.273, 0.194, 0.131, 0.083]
    assert reliability(crack, crack.estimate[None], TIMES)[0] == pytest.approx(check, abs=0.01)
    assert not crack.notices


def test_crack_bands_match_bhuyan_sengupta_table_3(crack):
    replicates = reliability(crack, draws_of(crack, 1000), TIMES)[1:]
    lower = [0.836, 0.663, 0.475, 0.307, 0.190, 0.125, 0.069, 0.031, 0.012]
    upper = [0.995, 0.934, 0.809, 0.679, 0.561, 0.442, 0.349, 0.276, 0.214]
    bounds = np.quantile(replicates, [0.025, 0.975], axis=0)
    assert bounds == pytest.approx(np.array([lower, upper]), abs=0.04)


def test_crack_integrated_errors_match_bhuyan_sengupta_section_4(crack, published):
    lives = pd.read_csv(published / "alloy_a_crossing_times.csv")["megacycles"].to_numpy()
    times = np.linspace(lives.min(), lives.max(), 20001)
    gap = reliability(crack, crack.estimate[None], times)[0] - (lives > times[:, None]).mean(axis=1)
    assert 100 * np.trapezoid(np.abs(gap), times) == pytest.approx(0.22, abs=0.01)
    assert 1.0 <= 10_000 * np.trapezoid(gap**2, times) <= 1.2


def test_resamples_stop_at_failure_as_the_crack_test_did(crack, monkeypatch):
    seen, solve = [], semor_fit.solve
    monkeypatch.setattr(semor_fit, "solve", lambda p, *rest: seen.append(p) or solve(p, *rest))
    draws_of(crack, 20)
    for paths in seen:
        assert np.delete(paths.damage, paths.starts[1:] - 1).max() < np.log(1.65)
    assert min(np.diff(paths.starts).min() for paths in seen) < 11


def test_frailties_have_mean_one_and_silvermans_bandwidth(crack):
    frailties = crack.frailties
    spread = min(frailties.std(ddof=1), np.ptp(np.quantile(frailties, [0.25, 0.75])) / 1.34)
    assert frailties.mean() == pytest.approx(1)
    assert crack.chosen["bandwidth"] == pytest.approx(0.9 * spread * 21**-0.2)


def test_a_stated_bandwidth_widens_the_lives_and_holds_in_replicates():
    narrow, wide = (fitted(Semor(), simulated(), bandwidth=h) for h in (0.02, 0.6))
    assert quantile_lives(wide, 3, [0.01], 50) < 0.7 * quantile_lives(narrow, 3, [0.01], 50)
    assert set(wide.parts(draws_of(wide, 3)).bandwidth) == {0.6}
    assert "frailty-below-zero" in codes(wide)


def test_reading_quantiles_are_near_those_of_simulated_readings():
    fit = fitted(Semor(), simulated(noise=0.4))
    rng, shares = np.random.default_rng(0), np.array([0.1, 0.5, 0.9])
    frailties = rng.choice(fit.frailties, 20000) + rng.normal(0, fit.own.bandwidth[0], 20000)
    readings = fit.path_at(fit.estimate[None], 500 * frailties[None])[0]
    readings += parameter(fit, "sigma") * ndtri(rng.uniform(size=20000))
    found = fit.reading_quantiles(np.array([[500.0]]), np.array([[100.0]]), shares)[0, 0]
    assert found == pytest.approx(np.quantile(readings, shares), abs=0.1)


def test_one_idle_unit_barely_moves_the_effect_of_stress():
    covariates = np.repeat([[-1.0], [0.0]], 20, axis=0)
    rates = np.exp(3 * covariates[:, 0])
    rates[0] = 1e-9
    assert slopes_of(rates, Stressing(covariates, np.zeros(40))) == pytest.approx(
        [3 - np.log(0.95)]
    )


def test_more_knots_than_the_readings_allow_are_refused():
    with pytest.raises(OptionError, match="at most 4"):
        fitted(Semor(), simulated(units=3, ovens=[(100, 1000)], times=7), knots=10)


def plateau(age):
    return 5 * (1 - np.exp(-age / 200))


def test_units_that_differ_in_plateau_are_noticed():
    frame = simulated(path=plateau, spread=0)
    frame["wear"] *= np.random.default_rng(1).lognormal(0, 0.15, 37)[frame["unit"]]
    assert "units-differ-in-depth" in codes(fitted(Semor(), frame))
    assert not fitted(Semor(), simulated(path=plateau)).notices


def test_units_that_start_apart_are_noticed():
    frame = simulated()
    frame["wear"] += np.random.default_rng(1).normal(0, 0.4, 37)[frame["unit"]]
    assert "units-differ-at-start" in codes(fitted(Semor(), frame))


def test_a_unit_read_only_on_the_flat_has_an_undetermined_speed():
    frame = simulated()
    notice = codes(fitted(Semor(), frame[(frame["unit"] != 5) | (frame["hours"] < 400)]))
    assert "unit 5 " in notice["speed-undetermined"].message


@pytest.mark.parametrize(
    ("name", "threshold", "expected"),
    [
        ("device_b", -0.5, []),
        ("device_b", -1.3, ["threshold-on-plateau"]),
        ("gaas_laser", 10, []),
        ("gaas_laser", 11.5, ["threshold-reached-by-few"]),
    ],
)
def test_a_threshold_that_the_data_hardly_support_is_noticed(published, name, threshold, expected):
    fit = fitted(Semor(), pd.read_csv(published / f"{name}.csv"))
    assert [notice.code for notice in threshold_notices(fit, limit_of(fit, threshold))] == expected


def own_starts(age, z):
    """The start is tied to the speed, so that it widens the spread of lives."""
    return 1 + 0.1 * (0.6 * z[0] + 0.8 * z[1]) + np.expm1(np.exp(0.15 * z[0]) * age / 2000)


def test_a_start_for_each_unit_recovers_the_scatter_and_the_lives():
    study = panel(own_starts, each=150, ovens=(70, 80))
    plain, found = (
        answer(study, "semor", threshold=1.8, use=80, quantile=[0.1, 0.9], random=random)
        for random in (None, "start")
    )
    assert "units-differ-at-start" in {warning["code"] for warning in plain["warnings"]}
    assert "units-differ-at-start" not in {warning["code"] for warning in found["warnings"]}
    values = [found["parameters"][name]["estimate"] for name in ("sigma", "start_sd", "frailty_sd")]
    assert values == pytest.approx([0.02, 0.1, 0.15], rel=0.1)
    z = np.random.default_rng(0).normal(size=(2, 100_000))
    lives = 2000 * np.log(2.8 - own_starts(0, z)) / np.exp(0.15 * z[0])
    fitted = [life["estimate"] for life in found["life"]["quantiles"].values()]
    assert fitted == pytest.approx(np.quantile(lives, [0.1, 0.9]), rel=0.05)


@pytest.mark.parametrize("interval", ["calibrated", "percentile"])
def test_with_own_starts_the_intervals_hold_the_truth_and_a_simulated_test_has_them(interval):
    study = panel(own_starts, each=25)
    result = addt_core.analyse(study, "semor", random="start", bootstrap=60, interval=interval)
    for name, truth in (("sigma", 0.02), ("start_sd", 0.1)):
        value = result.to_dict()["parameters"][name]
        assert truth / 2 < value["lower"] < truth < value["upper"] < 2 * truth
    again = result.fit.simulate(design_of(study), np.random.default_rng(1))
    assert again.response[again.time == 0].std() == pytest.approx(0.1, rel=0.35)


def test_own_starts_need_readings_at_time_zero_and_nothing_else_can_vary():
    with pytest.raises(OptionError, match="time zero"):
        addt_core.fit(panel(own_starts, times=np.linspace(200, 2000, 10)), "semor", random="start")
    fit = addt_core.fit(panel(own_starts), "semor", random="asymptote")
    assert "random-passed-over" in {notice.code for notice in fit.notices}
