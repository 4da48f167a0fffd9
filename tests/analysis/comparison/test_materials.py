from dataclasses import replace

import numpy as np
import pytest

import addt_core
from addt_core.analysis.comparison.materials import life_ratio
from addt_core.data.examples import EXAMPLES
from addt_core.data.quantities import Quantity, Stress
from addt_core.errors import OptionError
from addt_core.models.findings import Estimate
from tests.studies import changed, oven_test

ASKED = {"threshold": "70%", "use": 50, "bootstrap": 200, "path": "first-order"}
ASKED |= {"shape_change": "off"}  # the coolest oven stops far short of the threshold


def against(ours, theirs, **options):
    found = addt_core.compare(ours, "parametric", against=theirs, **ASKED | options).to_dict()
    return found, found["against"]["ratios"][0]["life"]


def test_a_material_that_lasts_twice_as_long():
    slow = replace(oven_test(lambda age: 100 * np.exp(-age / 3000), seed=1), name="Slow")
    found, ratio = against(slow, replace(oven_test(), name="Quick"))
    assert 1 < ratio["lower"] < ratio["estimate"] < ratio["upper"]
    assert "that Slow lasts longer" in found["against"]["conclusion"]


@pytest.mark.slow
def test_the_ratios_interval_covers_the_true_ratio():
    def life(scale, seed):
        study = oven_test(lambda age: 100 * np.exp(-age / scale), seed=seed)
        found = addt_core.analyse(study, "parametric", **ASKED, seed=seed).to_dict()
        return Estimate(**found["life"]["mean_path"])

    ratios = [life_ratio(life(3000, 2 * i + 1), life(1500, 2 * i), 1) for i in range(25)]
    assert sum(ratio.lower < 2 < ratio.upper for ratio in ratios) >= 21


def test_a_study_against_itself_has_independent_bootstraps_and_shows_no_difference():
    found, ratio = against(oven_test(), oven_test())
    ours, theirs = found["models"][0], found["against"]["models"][0]
    assert ours["bootstrap"]["seed"] != theirs["bootstrap"]["seed"]
    assert ours["life"]["mean_path"]["lower"] != theirs["life"]["mean_path"]["lower"]
    assert ratio["lower"] < 0.97 < ratio["estimate"] == 1 < 1.03 < ratio["upper"]
    assert "No model shows a difference" in found["against"]["conclusion"]


def test_the_other_study_may_be_in_days_and_fahrenheit():
    study = oven_test()
    other = changed(
        study,
        time=study.time / 24,
        stress=study.stress * 1.8 + 32,
        time_quantity=Quantity("time", "time", "d"),
        stresses=[Stress("temp", "temperature", "°F")],
    )
    assert against(study, other, bootstrap=0)[1]["estimate"] == pytest.approx(1, rel=1e-4)


def test_cycles_compare_with_thousands_of_cycles():
    study = oven_test(time_unit="cycles")
    thousands = Quantity("time", "time", "kilocycles")
    other = changed(study, time=study.time / 1000, time_quantity=thousands)
    assert against(study, other, bootstrap=0)[1]["estimate"] == pytest.approx(1, rel=1e-4)


@pytest.mark.parametrize(
    ("other", "options", "message"),
    [
        (lambda: addt_core.read(EXAMPLES["humid"].path), {}, "different stresses|times are in"),
        (lambda: oven_test(time_unit=None), {}, "in h and in no stated unit"),
        (lambda: oven_test(lambda age: 100 + age / 20), {}, "rises in one study"),
        (
            lambda: replace(oven_test(), response_quantity=Quantity("s", "strength", "lb")),
            {"threshold": 70},
            "in N and in lb",
        ),
    ],
)
def test_studies_that_cannot_share_a_question_are_refused(other, options, message):
    with pytest.raises(OptionError, match=message):
        against(oven_test(), other(), **options)


def test_the_interval_of_a_ratio_of_lognormal_estimates_is_the_exact_one():
    ours = Estimate(200, 200 * np.exp(-0.3), 200 * np.exp(0.3))
    ratio = life_ratio(ours, Estimate(100, 100 * np.exp(-0.4), 100 * np.exp(0.4)), 1)
    assert (ratio.lower, ratio.upper) == pytest.approx(2 * np.exp([-0.5, 0.5]))


def test_an_open_bound_of_a_life_opens_the_ratios():
    closed, open_above = Estimate(100, 50, 200), Estimate(100, 50, None, "beyond-data")
    assert life_ratio(open_above, closed, 1).upper is None
    assert life_ratio(closed, open_above, 1).lower == 0
    assert life_ratio(closed, Estimate(None, status="never"), 1).estimate is None
