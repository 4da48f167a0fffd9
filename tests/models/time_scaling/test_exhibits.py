import numpy as np
import pytest

import addt_core
from addt_core.models.options import BANDWIDTH, KNOTS
from tests.models.time_scaling.studies import factor, simulated, study_of

FIGURES = {
    "semor": ["collapsed", "frailty", "reliability"],
    "nprals": ["averages", "collapsed", "factors", "components", "cross-validation"],
}


def analysed(model, **options):
    study = study_of(simulated(units=30))
    return addt_core.analyse(study, model, threshold=3, use=50, bootstrap=100, **options)


@pytest.mark.parametrize("model", FIGURES)
def test_each_figure_names_every_level(model):
    result = analysed(model)
    for key in FIGURES[model]:
        names = " ".join(trace.name or "" for trace in result.figure(key).data)
        assert key == "cross-validation" or all(f"{t} °C" in names for t in (70, 85, 100))


@pytest.mark.parametrize(
    ("model", "option"), [("semor", KNOTS), ("semor", BANDWIDTH), ("nprals", BANDWIDTH)]
)
def test_a_slider_holds_the_automatic_value_and_both_its_ends_fit(model, option):
    fit = analysed(model).fit
    low, high = fit.control(option).slider
    assert low <= fit.chosen[option.name] <= high
    again = addt_core.fit(fit.study, model, **{option.name: fit.chosen[option.name]})
    assert again.estimate == pytest.approx(fit.estimate)
    for end in (low, high):
        assert np.isfinite(addt_core.fit(fit.study, model, **{option.name: end}).estimate).all()


def test_the_crack_table_matches_bhuyan_sengupta_table_3(published):
    study = addt_core.read(published / "alloy_a_crack.csv")
    options = {"response_scale": "log", "knots": 2, "threshold": 1.6, "interval": "percentile"}
    result = addt_core.analyse(study, "semor", **options)
    rows = {row["time"]: row for row in result.to_dict()["tables"]["reliability-table"]}
    for time, error in {0.10: 0.0662, 0.11: 0.0854, 0.12: 0.0919, 0.14: 0.0808}.items():
        assert rows[time]["standard_error"] == pytest.approx(error, abs=0.01)
    assert rows[0.10]["bias"] == pytest.approx(-0.0238, abs=0.01)
    assert rows[0.12]["kaplan_meier"] == pytest.approx(9 / 21)
    assert rows[0.12]["kaplan_meier_error"] == pytest.approx(0.108, abs=0.001)
    assert rows[0.14]["kaplan_meier"] is None


def test_the_factor_table_has_each_level_and_the_use_condition():
    rows = analysed("nprals").to_dict()["tables"]["level-factors"]
    found = [row["regression"]["estimate"] for row in rows]
    assert found == pytest.approx(factor(np.array([70, 85, 100, 50])), rel=0.15)
