"""Life under a service profile: the published figures, and what must hold for every model."""

import numpy as np
import pandas as pd
import pytest

import addt_core
from addt_core.analysis.pipeline import answer_for
from addt_core.analysis.request import Request
from addt_core.analysis.runner import Runner
from addt_core.api.result import Result
from addt_core.errors import AddtError

EQUATION_14 = {"response_scale": "log", "path": "linear", "time_scale": "sqrt", "batch": "off"}
SHARES = "90%@25; 10%@45"


@pytest.fixture(scope="module")
def bond(published):
    """`analyse`, with one runner so that the fit and its checks are made once."""
    study, runner = addt_core.read(published / "adhesive_bond_b.csv"), Runner()

    def ask(**asked):
        usual = {"threshold": "70%", "initial": "fitted", "bend": "off", "bootstrap": 0}
        request = Request.from_keywords("parametric", EQUATION_14 | usual | asked).about(study)
        return Result(answer_for(study, request, runner), request.seed)

    return ask


@pytest.fixture(scope="module")
def boulder(published):
    return published / "outdoor/boulder_typical_year.csv"


def life(result):
    """In weeks."""
    return result.life["estimate"].iloc[0] / 168


def service(result, key):
    return result.to_dict()["service"][key]


def near(value):
    return pytest.approx(value, rel=0.002)


def finely_mixed(path):
    weather = pd.read_csv(path)
    return pd.DataFrame({"share": 1 / len(weather), "temp_c": weather.temp_c})


def test_the_mean_kinetic_temperature_of_a_climate(bond, boulder):
    result = bond(profile=boulder)
    details = {row["quantity"]: row["value"] for row in result.to_dict()["tables"]["service"]}
    assert details["Mean temperature (°C)"] == pytest.approx(10.2997, abs=1e-4)
    assert service(result, "mean_kinetic_temperature") == pytest.approx(16.1628, abs=1e-4)
    for ea, wanted in ((0.5, 13.785), (1.0, 16.966)):
        found = service(bond(profile=boulder, ea=ea), "equivalent_temperature")
        assert found["estimate"] == pytest.approx(wanted, abs=1e-3)


def test_hours_in_an_oven_that_equal_a_year(bond, boulder):
    hours = service(bond(profile=str(boulder), ea=0.7, test_at=85), "equivalent_test")["85"]
    assert hours["estimate"] == pytest.approx(35.96, abs=0.005)


def test_heat_and_humidity_are_taken_together_row_by_row(boulder):
    rows = [
        (t, heat, damp, 100 - t * (damp / 85) ** 2.7 * np.exp(0.7 * (x(heat) - x(85))) / 20 + error)
        for x in [lambda celsius: -11605 / (celsius + 273.15)]
        for t in (0, 200, 500, 1000)
        for heat, damp in ((65, 85), (85, 85), (85, 50), (65, 60))
        for error in (-0.1, 0.1)
    ]
    data = pd.DataFrame(rows, columns=["hours", "temp_c", "rh_pct", "strength"])
    study = addt_core.read(data, stress=["temp_c", "rh_pct:power"])
    asked = {"path": "linear", "time_scale": "linear", "threshold": 70, "bootstrap": 0}
    result = addt_core.analyse(study, "parametric", profile=boulder, test_at="85/85", **asked)
    hours = service(result, "equivalent_test")["85/85"]
    assert hours["estimate"] == pytest.approx(6.983, abs=5e-4)


@pytest.mark.parametrize(("celsius", "weeks"), [(25, 559.5), (27, 402.2), (45, 24.84)])
def test_a_constant_profile_is_the_use_condition(bond, celsius, weeks):
    assert life(bond(use=celsius)) == near(weeks)
    assert life(bond(profile=f"100%@{celsius}")) == life(bond(use=celsius))
    assert life(bond(profile=f"3d@{celsius}; 1h@{celsius}")) == life(bond(use=celsius))


def test_finely_mixed_shares(bond):
    result = bond(profile=SHARES, require="0.01@43680", test_at=[70, 25])
    assert life(result) == near(177.5)
    assert service(result, "equivalent_temperature")["estimate"] == pytest.approx(32.07, abs=0.005)
    assert service(result, "equivalent_test")["70"]["estimate"] == near(207.7)
    assert service(result, "consumed")["estimate"] == near(260 / 177.5)
    assert "uses 150% of the life, and equals 208 hours at 70 °C" in str(result).replace("\n", " ")
    ageing = next(t for t in result.figure("ageing").data if t.name == "Ageing done")
    assert max(ageing.y) == near(0.714)
    assert life(bond(profile=SHARES, initial="observed")) == near(193.9)
    assert life(bond(use=27, initial="observed")) == near(439.2)
    assert service(bond(profile=SHARES), "consumed")["status"] == "not-computed"


def test_order_matters_when_a_life_spans_few_cycles(bond):
    first = bond(profile="5.2wk@45; 46.8wk@25", at=[8736, 17472])
    last = bond(
        profile=pd.DataFrame({"weeks": [46.8, 5.2], "Temp (°F)": [77, 113]}), at=[8736, 17472]
    )
    assert (life(first), life(last)) == (near(159.0), near(203.7))
    assert service(first, "consumed")["estimate"] == near(52 / 177.5)
    for time, failed in first.to_dict()["life"]["failed_by"].items():
        assert last.to_dict()["life"]["failed_by"][time] == pytest.approx(failed)


def test_a_climate_repeats_from_its_first_day(bond, boulder):
    result = bond(profile=boulder)
    assert life(result) == near(1728.3)
    assert service(result, "equivalent_temperature")["estimate"] == pytest.approx(18.39, abs=0.005)
    assert life(bond(profile=finely_mixed(boulder))) == near(1721.3)
    assert life(bond(use=10.2997)) == near(7305)
    assert life(bond(profile=boulder, profile_offset=20)) == near(79.94)
    assert life(bond(profile=finely_mixed(boulder), profile_offset=20)) == near(74.99)


def test_a_row_may_hold_up_to_its_time(bond):
    log = pd.DataFrame({"weeks": [5.2, 52], "temp_c": [45, 25]})
    assert life(bond(profile=log, log_rows="ending")) == near(159.0)


def test_ageing_above_the_test_is_a_warning_only_when_it_is_much(bond):
    def severities(profile):
        return {w["code"]: w["severity"] for w in bond(profile=profile).to_dict()["warnings"]}

    assert severities("99%@25; 1%@80")["service-above-test"] == "warning"
    assert severities("1000h@60; 1min@75")["service-above-test"] == "note"
    assert "service-above-test" not in severities(SHARES)
    assert "cycling-not-modelled" in severities(SHARES)


@pytest.mark.parametrize(
    ("asked", "said"),
    [
        ({"profile": "90%@25; 20%@45"}, "rows 1 to 2 .* add up to 110%"),
        ({"profile": "60@7000; 120@800"}, "Row 1 .* needs a unit of time"),
        ({"profile": "90%@25; 10%@"}, "Row 2 .* the stress is missing"),
        ({"profile": "90%@25; 10h@45"}, "Row 2 .* cannot be mixed"),
        ({"profile": "-5h@25"}, "Row 1 .* zero or more"),
        ({"profile": "0h@25"}, "lasts no time"),
        ({"profile": "5h@25; 5h@25/80"}, "Row 2 .* one value for each stress"),
        ({"profile": "5h@25; 5h@-300"}, "row 2: the temperature cannot be -300"),
        ({"profile": "5cycles@25"}, "is in cycles, but the study is counted in hours"),
        ({"profile": "1h@25;" * 1001}, "at most 1,000 rows"),
        ({"profile": "absent.csv"}, "no profile called 'absent.csv'"),
        ({"profile": [1, 2]}, "A list is no profile"),
        ({"profile": SHARES, "use": 25}, "only one of them"),
        ({"use": 25, "profile_offset": 5}, "Give a profile"),
        ({"profile": SHARES, "test_at": "hot"}, "cannot be 'hot'"),
        ({"profile": SHARES, "test_at": "85/85"}, "one value for each stress"),
    ],
)
def test_a_malformed_profile_is_refused_with_its_row(bond, asked, said):
    with pytest.raises(AddtError, match=said):
        bond(**asked)
