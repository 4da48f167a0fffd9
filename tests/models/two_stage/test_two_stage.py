import numpy as np
import pytest

import addt_core
from addt_core.errors import OptionError
from tests.models.repeated.panels import answer, estimates, panel


def test_the_cracks_agree_with_r(published):
    """R 4.2: nls for each unit, pooled as in Lu and Meeker (1993)."""
    study = addt_core.read(published / "alloy_a_crack.csv")
    options = {"path": "paris", "response_scale": "log", "start": 0.9, "serial": "off"}
    found = estimates(addt_core.fit(study, "two-stage", **options))
    rate, exponent = found["sd_rate"], found["sd_exponent"]
    covariance = [rate**2, rate * exponent * found["corr_rate_exponent"], exponent**2]
    assert [found["mean_rate"], found["mean_exponent"]] == pytest.approx([3.7319, 1.5710], abs=1e-4)
    assert covariance == pytest.approx([0.5458, -0.0956, 0.0682], abs=1e-4)


def test_device_bs_coolest_units_are_left_out_by_name(published):
    """Meeker, Escobar and Lu (1998), section 5: the path cannot be fitted to those at 150 °C."""
    result = answer(addt_core.read(published / "device_b.csv"), "two-stage", path="first-order")
    rows = result["tables"]["unit-fits"]
    assert len(rows) == 34
    assert {row["condition"] for row in rows if row["status"] == "left out"} == {"150 °C"}
    (message,) = (w["message"] for w in result["warnings"] if w["code"] == "units-left-out")
    assert "101, 102" in message
    assert "every unit at 150 °C" in message


def test_lines_through_a_known_start_give_the_plain_regression():
    study = panel(ovens=(50, 65, 80))
    time, rise = study.time.reshape(24, -1), study.response.reshape(24, -1) - 1
    log_rate = np.log((time * rise).sum(axis=1) / (time * time).sum(axis=1))
    x = -11605 / (study.stress[study.unit_starts[:-1], 0] + 273.15)
    slope, intercept = np.polyfit(x - x.max(), log_rate, 1)
    found = estimates(addt_core.fit(study, "two-stage", path="linear", start=1))
    assert [found["ea"], found["mean_log_rate"]] == pytest.approx([slope, intercept], abs=1e-5)


def test_two_reactions_need_the_mixed_model():
    with pytest.raises(OptionError, match="Choose the mixed model"):
        addt_core.fit(panel(ovens=(60, 80)), "two-stage", path="two-reaction")
