import numpy as np
import pytest

import addt_core
from addt_core.errors import FitError, OptionError, UnsuitableModelError
from tests.studies import changed, oven_test, speed, study_of


def analyse(study, **options):
    usual = {"threshold": "70%", "use": 30, "bootstrap": 0, "interval": "percentile"}
    return addt_core.analyse(study, "traditional", **(usual | options)).to_dict()


def end_points(answer):
    return [row["time"]["estimate"] for row in answer["tables"]["end-points"]]


def warnings(answer):
    return {warning["code"]: warning["message"] for warning in answer["warnings"]}


@pytest.mark.parametrize(
    ("name", "threshold", "hours", "index"),
    [
        ("adhesive_bond_b", "70%", [2063.09, 797.19, 206.17], 21.57),
        ("adhesive_bond_b", "50%", [None, 2240.72, 435.92], 38.90),
        ("seal_strength", "70%", [2862.34, 2282.33, 509.21, 622.09], 52.47),
        ("polymer_y", "80%", [3662.58, 929.87, 438.49], 11.51),
    ],
)
def test_end_points_and_index_match_r_addt(published, name, threshold, hours, index):
    answer = analyse(addt_core.read(published / f"{name}.csv"), threshold=threshold)
    assert end_points(answer) == pytest.approx(hours, abs=0.01)
    assert answer["thermal_index"]["estimate"] == pytest.approx(index, abs=0.03)
    assert answer["thermal_index"]["provisional"] == (None in hours)


def test_each_end_point_is_the_first_root_that_numpy_finds():
    study = oven_test(lambda age: 100 * np.exp(-age / 400), times=(100, 300, 700, 1200, 2000))
    expected = []
    for oven in range(3):
        times = np.unique(study.time)
        rows = [(study.time == t) & np.isin(study.level, [oven, -1]) for t in times]
        percents = [100 * study.response[r].mean() / study.observed_start for r in rows]
        roots = (np.polynomial.Polynomial.fit(times, percents, 3) - 70).roots()
        expected.append(min(r.real for r in roots if not r.imag and r.real > 0))
    assert end_points(analyse(study)) == pytest.approx(expected, rel=1e-6)


def test_an_oven_that_stops_short_is_named_and_the_other_models_use_it():
    study = oven_test(lambda age: 100 * np.exp(-age / 750), sigma=1)
    assert study.response[study.level == 0].min() == pytest.approx(80, abs=3)
    answer = analyse(study, threshold="50%")
    assert "50 °C did not reach" in warnings(answer)["ovens-left-out"]
    assert answer["tables"]["end-points"][0]["time"]["status"] == "beyond-data"
    spline = addt_core.analyse(study, "spline", threshold="50%", use=30, bootstrap=0).to_dict()
    assert "ovens-left-out" not in warnings(spline)
    assert spline["thermal_index"]["provisional"]


def test_one_end_point_is_refused_unless_the_activation_energy_is_assumed():
    with pytest.raises(FitError, match="50 °C and 65 °C did not reach"):
        analyse(oven_test(), threshold="40%")
    life = analyse(oven_test(), threshold="40%", ea=0.8)["life"]["mean_path"]["estimate"]
    assert life == pytest.approx(-1500 * np.log(0.4) / speed(30, 80, 0.8), rel=0.05)


def test_it_has_no_life_distribution():
    answer = analyse(oven_test(), at=1000, require="0.01@1000", bootstrap=50)
    absent = {"estimate": None, "lower": None, "upper": None, "status": "not-applicable"}
    assert answer["life"]["quantiles"]["0.1"] == answer["life"]["failed_by"]["1000"] == absent
    assert answer["requirement"]["verdict"] == "not-demonstrated"
    assert answer["requirement"]["status"] == "not-applicable"


def test_with_no_time_zero_rows_a_percentage_needs_a_stated_start():
    whole = oven_test(sigma=0.5, ovens=(65, 72, 80))
    study = changed(whole, np.flatnonzero(whole.time > 0))
    with pytest.raises(OptionError, match="--initial NUMBER"):
        analyse(study)
    expected = pytest.approx(end_points(analyse(whole)), rel=0.02)
    assert end_points(analyse(study, initial=100, bootstrap=5)) == expected
    assert end_points(analyse(study, threshold=70, bootstrap=5)) == expected


def test_one_temperature_gives_the_life_there_alone():
    study = oven_test(ovens=(80,))
    answer = analyse(study, use=None, bootstrap=20)
    assert answer["life"]["mean_path"]["estimate"] == pytest.approx(535, rel=0.1)
    assert "one-temperature" in warnings(answer)
    with pytest.raises(OptionError, match="--ea"):
        analyse(study)


def test_hotter_ovens_that_are_slower_give_no_life():
    answer = analyse(oven_test(ea=-0.3))
    assert answer["life"]["mean_path"]["status"] == answer["thermal_index"]["status"] == "withheld"


def test_what_it_cannot_use_is_refused():
    study = oven_test()
    with pytest.raises(OptionError, match="--threshold"):
        addt_core.fit(study, "traditional")
    with pytest.raises(UnsuitableModelError, match="censored"):
        analyse(changed(study, censor=(study.response > 101).astype(int)))


def test_polynomials_through_every_point_are_said_to_hide_the_scatter():
    assert "batch-variation-unknown" in warnings(analyse(oven_test(times=(300, 900, 2000))))
    bare = study_of([0, 100, 200, 50, 100], [100, 80, 60, 70, 40], [50, 50, 50, 70, 70])
    assert "no-scatter" in warnings(analyse(bare, threshold=65, bootstrap=5))


@pytest.mark.parametrize("batch_sd", [0, 2.5])
@pytest.mark.slow
def test_the_interval_covers_with_and_without_a_batch_effect(batch_sd):
    design = {"ovens": (60, 70, 80), "times": (150, 400, 700, 1100, 1600, 2400)}
    truth = -900 * np.log(0.7) / speed(40, 80, 0.7)
    covered = []
    for seed in range(60):
        study = oven_test(
            lambda age: 100 * np.exp(-age / 900), ea=0.7, batch_sd=batch_sd, seed=seed, **design
        )
        life = analyse(study, use=40, bootstrap=100, level=0.9)["life"]["mean_path"]
        covered.append(life["lower"] < truth < (life["upper"] or np.inf))
    assert 0.8 <= np.mean(covered) < 1
