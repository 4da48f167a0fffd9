"""Both models recover a path with an induction period, which is in no library."""

import numpy as np
import pandas as pd
import pytest
from scipy.special import ndtri

from addt_core.data.design import design_of
from addt_core.models.nprals import Nprals
from addt_core.models.options import parse_options
from addt_core.models.semor import Semor
from tests.models.time_scaling.studies import (
    EA,
    INDUCTION_LIFE,
    SPREAD,
    factor,
    fitted,
    induction,
    parameter,
    path_life,
    quantile_lives,
    simulated,
)

pytestmark = pytest.mark.parametrize("model", [Semor(), Nprals()], ids=lambda model: model.name)

LIFE = INDUCTION_LIFE / factor(50)
TENTH = LIFE / np.exp(ndtri(0.9) * SPREAD - SPREAD**2 / 2)


def stopped_at_failure(frame):
    return frame[frame.groupby("unit")["wear"].shift(fill_value=0) < 4]


def with_gaps(frame):
    return frame.sample(frac=0.8, random_state=1)


@pytest.mark.parametrize(
    ("own_times", "edit"),
    [(False, pd.DataFrame), (True, pd.DataFrame), (False, stopped_at_failure), (False, with_gaps)],
)
def test_path_energy_and_life_are_recovered(model, own_times, edit):
    ages, found, paths = np.array([[100.0, 250, 400, 550]]), [], []
    for seed in range(12):
        fit = fitted(model, edit(simulated(seed, units=30, own_times=own_times)))
        lives = path_life(fit, 3, 50), quantile_lives(fit, 3, [0.1], 50)[0]
        found.append([parameter(fit, "ea"), *lives])
        paths.append(fit.mean_path(fit.estimate[None], ages, np.array([[100.0]]))[0, 0])
    assert np.mean(found, axis=0) == pytest.approx([EA, LIFE, TENTH], rel=0.06)
    assert np.mean(paths, axis=0) == pytest.approx(induction(ages[0]), abs=0.15)


def test_good_tests_draw_no_warning(model):
    assert not [notice for seed in range(10) for notice in fitted(model, simulated(seed)).notices]


def test_two_stresses_are_separated(model):
    dry, damp = simulated(1, units=25), simulated(2, units=25)
    damp = damp.assign(unit=damp["unit"] + 100, hours=damp["hours"] / np.exp(0.02 * 40))
    dry.insert(2, "rh_pct", 30)
    damp.insert(2, "rh_pct", 70)
    fit = fitted(model, pd.concat([dry, damp]))
    assert parameter(fit, "ea") == pytest.approx(EA, abs=0.04)
    assert parameter(fit, "coef_rh_pct") == pytest.approx(0.02, abs=0.002)
    assert path_life(fit, 3, 50, 30) == pytest.approx(LIFE, rel=0.15)


def test_one_oven_gives_its_own_life_and_others_with_an_assumed_energy(model):
    frame = simulated(units=60, ovens=[(100, 1000)])
    assert path_life(fitted(model, frame), 3, 100) == pytest.approx(INDUCTION_LIFE, rel=0.06)
    assert path_life(fitted(model, frame, ea=EA), 3, 50) == pytest.approx(LIFE, rel=0.06)


def test_units_direction_and_row_order_do_not_matter(model):
    frame = simulated(own_times=True)
    other = frame.assign(hours=frame["hours"] * 3600, wear=5e6 - 1e6 * frame["wear"])
    first, second = fitted(model, frame), fitted(model, other.sample(frac=1, random_state=0))
    lives = quantile_lives(first, 3, [0.1, 0.5], 50)
    assert quantile_lives(second, 2e6, [0.1, 0.5], 50) == pytest.approx(3600 * lives, rel=1e-6)


def test_simulated_tests_have_the_fitted_life(model):
    truth = fitted(model, simulated(units=30))
    design, options = design_of(truth.study), parse_options(model.options, {})
    studies = [truth.simulate(design, np.random.default_rng(seed)) for seed in range(20)]
    lives = [quantile_lives(model.fit(study, options), 3, [0.1, 0.5], 70) for study in studies]
    assert np.mean(lives, axis=0) == pytest.approx(
        quantile_lives(truth, 3, [0.1, 0.5], 70), rel=0.05
    )
