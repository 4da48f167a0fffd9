"""First passages and updates, against simulated paths."""

import numpy as np
import pytest

from addt_core.models.process.kinds import KINDS

UNITS, STEPS = 4000, 300
pytestmark = pytest.mark.filterwarnings("error")


def process_of(kind, rate=1.0, scatter=0.35, spread=0.25):
    return KINDS[kind](*np.array([[rate], [scatter], [spread]]))


def paths_of(process, end):
    unit = np.repeat(np.arange(UNITS), STEPS)
    rises = process.rises(np.full(len(unit), end / STEPS), unit, np.random.default_rng(1))
    return rises.reshape(UNITS, STEPS).cumsum(axis=1)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize(("spread", "blur"), [(0, 0), (0.6, 0), (0.1, 0.5)])
def test_the_fraction_failed_is_that_of_simulated_paths(kind, spread, blur):
    process = process_of(kind, spread=spread)
    # A Wiener path also crosses between its read-outs (Broadie, Glasserman & Kou's correction).
    hidden = 0.5826 * 0.35 * np.sqrt(1.5 / STEPS) * (kind == "wiener")
    distance = np.random.default_rng(2).normal(1 - hidden, blur, (UNITS, 1))
    failed = (np.maximum.accumulate(paths_of(process, 1.5), axis=1) >= distance).mean(axis=0)
    at = np.array([60, 120, 200, 300])
    expected = process.failed(1.5 * at / STEPS, np.ones(1), np.array([blur]))
    assert failed[at - 1] == pytest.approx(expected, abs=0.025)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("scatter", [1e-4, 0.05, 3.0])
@pytest.mark.parametrize("spread", [0, 1e-3, 0.15])
def test_quantiles_invert_the_fraction_failed(kind, scatter, spread):
    process = process_of(kind, 2.0, scatter, spread)
    fractions, ends = np.array([1e-6, 0.01, 0.5, 0.999]), (np.array([3.0]), np.zeros(1))
    assert process.failed(process.clock_of(fractions, *ends), *ends) == pytest.approx(
        fractions, 1e-3
    )


def test_a_wiener_path_that_drifts_away_may_never_fail():
    process, ends = process_of("wiener", -0.1, 1.0, 0.0), (np.ones(1), np.zeros(1))
    assert process.failed(np.array([0, 1e40]), *ends) == pytest.approx([0, np.exp(-0.2)])
    early, never = process.clock_of(np.array([0.5, 0.9]), *ends)
    assert 0 < early < never == np.inf


def test_units_that_start_past_the_threshold_have_no_life():
    process = process_of("gamma")
    assert process.clock_of(np.array([0.01]), np.array([0.5]), np.ones(1)) == pytest.approx(
        0, abs=1e-50
    )


@pytest.mark.parametrize("kind", KINDS)
def test_a_units_own_readings_predict_its_next_rise(kind):
    process = process_of(kind)
    unit = np.repeat(np.arange(20_000), 2)
    half, end = process.rises(np.ones(len(unit)), unit, np.random.default_rng(1)).reshape(-1, 2).T
    chances = process.given(np.ones(1), half).exceeds(np.ones(1), end)
    for some in (half < np.median(half), half >= np.median(half)):
        assert np.quantile(chances[some], [0.1, 0.5, 0.9]) == pytest.approx(
            [0.1, 0.5, 0.9], abs=0.02
        )
