from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from addt_core.models.acceleration import acceleration_for
from addt_core.models.nprals import Nprals
from addt_core.models.nprals.alignment import cross_validation, left_out_error
from addt_core.models.nprals.estimation import regression
from addt_core.models.nprals.fit import reach_notices
from tests.models.time_scaling.studies import (
    INDUCTION_LIFE,
    codes,
    fitted,
    limit_of,
    parameter,
    path_life,
    quantile_lives,
    simulated,
    study_of,
)


def test_regression_of_factors_matches_shiau_lin_section_4():
    logs = np.log([0.116726, 0.353575, 0.999995])
    # The paper adds 273.16 to its temperatures.
    study = study_of(simulated(units=1, ovens=[(25.01, 1), (65.01, 1), (105.01, 1)]))
    acceleration = acceleration_for(study)
    line = regression(acceleration.covariates(study.conditions)) @ logs

    def log_factor(celsius):
        return line[0] + acceleration.log_factor(line[None, 1:], np.array(celsius)[:, None])[0]

    slope = -11605 * acceleration.parameters(line[None, 1:])[0].values[0]
    assert slope == pytest.approx(-3017.03, abs=0.01)
    assert line[0] - slope / 378.16 == pytest.approx(7.9438, abs=1e-4)
    assert np.exp(log_factor([20.01])[0]) == pytest.approx(0.0956, abs=1e-4)
    explained = 1 - np.var(logs - log_factor([25.01, 65.01, 105.01])) / np.var(logs)
    assert explained == pytest.approx(0.9975, abs=1e-4)


@pytest.mark.parametrize("bandwidth", [700, 1200, 2000])
def test_led_matches_an_independent_implementation(published, bandwidth):
    fit = fitted(Nprals(), pd.read_csv(published / "led_luminosity.csv"), bandwidth=bandwidth)
    cool, warm, hot = np.exp(fit.alignment.log_factors)
    assert 0.09 <= cool <= 0.12
    assert 0.30 <= warm <= 0.35
    assert hot == 1
    assert 0.26 <= parameter(fit, "ea") <= 0.29
    assert 54_000 <= path_life(fit, 0.5, 20) <= 64_000


@pytest.mark.parametrize("bandwidth", [130, 200, 300])
def test_device_b_matches_an_independent_implementation(published, bandwidth):
    fit = fitted(Nprals(), pd.read_csv(published / "device_b.csv"), bandwidth=bandwidth)
    assert 0.66 <= parameter(fit, "ea") <= 0.68
    assert 185_000 <= path_life(fit, -0.5, 80) <= 205_000


def test_left_out_error_equals_leaving_out_each_unit():
    fit = fitted(Nprals(), simulated(units=4), bandwidth=150)
    cells, misses = fit.sample.cells, []
    ages = cells.ages(fit.alignment.log_factors)
    for level, table in enumerate(cells.tables):
        for unit, readings in enumerate(table):
            means = cells.means.copy()
            means[cells.of(level)] = np.delete(table, unit, axis=0).mean(axis=0)
            misses.append(readings - cells.smooth(ages, means, 150.0, ages[cells.of(level)]))
    plain = np.sqrt(np.mean(np.square(misses)))
    assert left_out_error(cells, fit.alignment) == pytest.approx(plain)


def test_the_chosen_bandwidth_has_the_least_error():
    fit = fitted(Nprals(), simulated())
    bandwidths, errors, _ = cross_validation(fit.sample.cells, fit.rough)
    assert fit.chosen == {"bandwidth": bandwidths[errors.argmin()]}
    assert 0 < errors.argmin() < len(errors) - 1


def test_the_self_check_fails_when_the_smooth_cuts_corners():
    frame = simulated(path=lambda age: np.log1p(age / 20), ovens=[(40, 1000), (100, 1000)])
    assert parameter(fitted(Nprals(), frame), "self_check") == pytest.approx(1, abs=0.05)
    assert "self-check" in codes(fitted(Nprals(), frame, bandwidth=400))


def test_components_recover_a_known_covariance():
    frame = simulated(units=300, ovens=[(100, 1000)], times=21, path=lambda a: a / 100, spread=0)
    scores = np.random.default_rng(3).normal(size=(2, 301))[:, frame["unit"]]
    phase = frame["hours"] / 1000
    frame["wear"] += 0.8 * scores[0] + 0.4 * scores[1] * np.cos(np.pi * phase)
    components = fitted(Nprals(), frame, bandwidth=100).sample.components[0]
    wave = np.cos(np.pi * components.times / 1000)
    truth = 0.64 + 0.16 * np.outer(wave, wave)
    assert components.loadings.T @ components.loadings == pytest.approx(truth, abs=0.12)
    assert components.shares[:2] == pytest.approx([0.88, 0.115], abs=0.03)


def test_life_distribution_equals_that_of_paths_simulated_from_the_components(published):
    frame = pd.read_csv(published / "led_luminosity.csv")
    fit = fitted(Nprals(), frame[frame["temp_c"] == 105], bandwidth=1000)
    components = fit.sample.components[0]
    mix = np.random.default_rng(0).normal(size=(20000, components.kept))
    paths = fit.own.means[0] + mix @ components.loadings
    crossed = (np.maximum.accumulate(paths, axis=1) >= -0.5).mean(axis=0)
    question = limit_of(fit, 0.5), np.array([[105.0]]), components.times
    assert fit.failed_by(fit.estimate[None], *question)[0, 0] == pytest.approx(crossed, abs=0.02)


def test_a_path_that_turns_back_fails_at_its_first_crossing():
    frame = simulated(path=lambda a: a / 200 + 2 * np.sin(a / 100), spread=0, times=41)
    fit = fitted(Nprals(), frame)
    assert path_life(fit, 2, 100) == pytest.approx(89, rel=0.05)
    assert "path-turns-back" in codes(fit)


def test_a_quantile_later_than_the_test_is_beyond_the_data():
    fit = fitted(Nprals(), simulated(ovens=[(100, 1.1 * INDUCTION_LIFE)]))
    assert np.isnan(quantile_lives(fit, 3, [0.1, 0.99], 100)).tolist() == [False, True]
    assert reach_notices(fit, limit_of(fit, 3), 0.99)
    assert not reach_notices(fit, limit_of(fit, 3), 0.1)


def test_two_populations_of_units_are_noticed():
    frame = simulated(spread=0.03)
    frame.loc[frame["unit"] % 3 == 0, "wear"] *= 1.6
    assert "scatter-not-normal" in codes(fitted(Nprals(), frame))


def test_filled_readings_are_reported():
    frame = simulated()
    assert codes(fitted(Nprals(), frame.drop(index=20)))["readings-filled"].severity == "note"
    stopped = frame[frame.groupby("unit")["wear"].shift(fill_value=0) < 3]
    assert codes(fitted(Nprals(), stopped))["readings-filled"].severity == "warning"


def test_one_unit_a_level_is_unsuitable():
    study = study_of(simulated(units=1))
    assert "semor" in Nprals().unsuitable(study)
    assert Nprals().unsuitable(replace(study, stress=study.stress * 0)) is None
