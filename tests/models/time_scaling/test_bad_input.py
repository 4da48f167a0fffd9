import re
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from addt_core.data.design import design_of
from addt_core.errors import FitError
from addt_core.models.nprals import Nprals
from addt_core.models.semor import Semor
from addt_core.models.time_scaling.misfit import observed_share_notices
from tests.models.time_scaling.studies import (
    EA,
    codes,
    draws_of,
    fitted,
    limit_of,
    parameter,
    path_life,
    quantile_lives,
    simulated,
    study_of,
)

pytestmark = pytest.mark.parametrize("model", [Semor(), Nprals()], ids=lambda model: model.name)

ONE_OVEN = [(100, 1000)]


def straight(age):
    return age / 100


def test_destructive_data_are_unsuitable(model):
    frame = simulated()
    assert "spline or parametric" in model.unsuitable(study_of(frame.assign(unit=frame.index)))


def test_censored_readings_are_unsuitable(model):
    study = study_of(simulated())
    censored = study.with_responses(study.response, (study.source_row == 14).astype(int))
    assert model.unsuitable(study) is None
    assert model.unsuitable(censored).startswith("Row 14:")


def test_too_few_units_or_times_are_refused_and_few_draw_a_warning(model):
    assert "at least 3 units" in model.unsuitable(study_of(simulated(units=2, ovens=ONE_OVEN)))
    assert "3 or more times" in model.unsuitable(study_of(simulated(times=2)))
    fit = fitted(model, simulated(units=4, times=4, ovens=ONE_OVEN))
    assert {"few-units", "few-times"} <= set(codes(fit))
    assert "few-units" in codes(fitted(model, simulated(units=4)))


@pytest.mark.parametrize("hours", [0, 2000])
def test_a_unit_with_one_reading_is_named_and_changes_nothing(model, hours):
    frame = simulated()
    fit = fitted(model, frame[(frame["unit"] != 7) | (frame["hours"] == hours)])
    assert "unit 7," in codes(fit)["unit-single-reading"].message
    assert path_life(fit, 3, 50) == path_life(fitted(model, frame[frame["unit"] != 7]), 3, 50)
    assert np.isfinite(fit.residuals()).all()


def test_a_unit_that_does_not_degrade_is_named_and_kept(model):
    frame = simulated(units=20)
    frame.loc[frame["unit"] == 7, "wear"] = 0.0
    fit = fitted(model, frame)
    assert "unit 7." in codes(fit)["unit-not-degrading"].message
    assert fit.screened.rows.all()
    assert parameter(fit, "ea") == pytest.approx(EA, abs=0.07)
    assert np.isfinite(draws_of(fit, 10)).all()


def test_a_unit_that_goes_the_wrong_way_is_named_and_many_withhold_the_life(model):
    frame = simulated()
    frame.loc[frame["unit"] == 7, "wear"] *= -1
    notice = codes(fitted(model, frame))["unit-wrong-way"]
    assert ("falls in unit 7." in notice.message, notice.severity) == (True, "warning")
    frame.loc[frame["unit"] % 3 == 0, "wear"] *= -0.3
    assert codes(fitted(model, frame))["unit-wrong-way"].severity == "withhold"


@pytest.mark.parametrize("noise", [0, 0.05])
def test_no_degradation_is_refused(model, noise):
    with pytest.raises(FitError, match="No degradation"):
        fitted(model, simulated(path=np.ones_like, noise=noise))


def test_an_oven_still_in_its_induction_period_is_named(model):
    fit = fitted(model, simulated(ovens=[(50, 1000), (85, 2000), (100, 1000)]))
    assert "50 °C" in codes(fit)["level-not-degrading"].message
    assert "level-contradicts" not in codes(fit)
    with pytest.raises(FitError, match="cannot show the effect of stress"):
        fitted(model, simulated(ovens=[(50, 1000), (100, 1000)]))


def test_a_hot_oven_that_does_not_degrade_withholds_the_life(model):
    frame = simulated()
    frame.loc[frame["temp_c"] == 100, "wear"] = 0.0
    assert codes(fitted(model, frame))["level-contradicts"].severity == "withhold"


def test_levels_that_do_not_overlap(model):
    frame = simulated(path=straight, ovens=[(50, 1000), (100, 1000)], times=6, noise=0.01)
    assert codes(fitted(model, frame))["levels-no-overlap"].severity == "warning"
    unbridged = fitted(model, frame[frame["hours"] > 0])
    assert codes(unbridged)["levels-no-overlap"].severity == "withhold"


def test_a_threshold_deeper_than_the_data_has_no_life(model):
    fit = fitted(model, simulated())
    deep = fit.deepest() + 0.01
    assert np.isfinite(path_life(fit, fit.deepest(), 50))
    assert np.isnan([path_life(fit, deep, 50), *quantile_lives(fit, deep, [1e-6, 0.5], 50)]).all()
    question = limit_of(fit, deep), np.array([[50.0]]), np.array([1e4])
    assert np.isnan(fit.failed_by(fit.estimate[None], *question)).all()


def test_a_threshold_passed_before_the_first_reading_is_before_the_data(model):
    frame = simulated(path=straight)
    assert path_life(fitted(model, frame[frame["hours"] > 0]), 0.05, 50) == -np.inf


def test_an_oven_off_the_line_is_named_and_its_crossings_disagree(model):
    frame = simulated()
    frame.loc[frame["temp_c"] == 85, "hours"] /= 2
    fit = fitted(model, frame)
    assert re.search(r"85 °C age 1\.[4-7] times faster", codes(fit)["factors-off-line"].message)
    assert observed_share_notices(fit, fit.screened, limit_of(fit, 3))
    good = fitted(model, simulated())
    assert not observed_share_notices(good, good.screened, limit_of(good, 3))


def test_a_wrong_assumed_energy_is_noticed(model):
    assert "assumed" in codes(fitted(model, simulated(), ea=1.0))["factors-off-line"].message


def test_an_oven_with_another_shape_is_noticed(model):
    hot = simulated(path=lambda age: np.sqrt(age / 20), ovens=ONE_OVEN)
    cool = simulated(ovens=[(70, 4000), (85, 2000)])
    assert "lack-of-fit" in codes(fitted(model, pd.concat([cool, hot.assign(unit=hot.unit + 50)])))


def test_a_simulation_far_past_the_fitted_path_is_refused(model):
    fit = fitted(model, simulated())
    design = design_of(fit.study)
    with pytest.raises(FitError, match="as far as the fitted path goes"):
        fit.simulate(replace(design, time=10 * design.time), np.random.default_rng(0))
