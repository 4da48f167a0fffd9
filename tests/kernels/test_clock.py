import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from addt_core.data.design import Design
from addt_core.data.histories import Histories, History
from addt_core.data.quantities import Stress
from addt_core.models.acceleration import Acceleration
from addt_core.models.applied import exposure_to

STRESSES = Stress("T", "temperature", "°C"), Stress("V", "voltage", "V", "power")
HIGHEST = np.array([120.0, 10.0])
ACCELERATION = Acceleration(STRESSES, HIGHEST, HIGHEST, np.array([4.0, 1.6]), (0, 1), None, ())


def problem(seed, spans):
    rng = np.random.default_rng(seed)
    each = [
        History.of(np.cumsum(rng.uniform(1, 9, spans)), rng.uniform((60, 2), HIGHEST, (spans, 2)))
        for _ in range(3)
    ]
    histories = Histories.of(each, rng.integers(3, size=30))
    time = np.append(0, rng.uniform(0, spans, 29))
    design = Design(time, histories.nominal, np.arange(30), time, time, None, histories)
    return design, rng.uniform(0, 4, 2)


def plain_age(history, slopes, time):
    hours = np.diff(np.minimum(np.append(history.ends[:-1], np.inf), time), prepend=0)
    return hours @ ACCELERATION.factor(slopes[None], history.stress)[0]


def plain_ages(design, slopes):
    each, index = design.histories.each, design.histories.index
    return np.array(
        [plain_age(each[k], slopes, t) for k, t in zip(index, design.time, strict=True)]
    )


@given(st.integers(0, 10**6), st.sampled_from([2, 5, 400]))
def test_equivalent_times_and_their_drift_equal_the_plain_sums(seed, spans):
    design, slopes = problem(seed, spans)
    clock, nominal = ACCELERATION.clock(design), ACCELERATION.factor(slopes[None], design.stress)[0]
    ages = clock.times(slopes, design.time) * nominal
    np.testing.assert_allclose(ages, plain_ages(design, slopes), rtol=1e-4)
    by_slope = clock.drift(slopes, design.time) + ACCELERATION.covariates(design.stress)
    for place, step in enumerate(1e-6 * np.eye(2)):
        rise = np.log(plain_ages(design, slopes + step)[1:] / plain_ages(design, slopes)[1:])
        np.testing.assert_allclose(by_slope[1:, place], rise / 1e-6, atol=1e-4)


@given(st.integers(0, 10**6))
def test_the_exposure_of_steps_gives_the_same_ages_and_their_times(seed):
    design, slopes = problem(seed, 4)
    each, times = design.histories.each, np.array([0, 0.5, 7, 15, 300, np.inf])
    exposure = exposure_to(each)
    ages = ACCELERATION.age(slopes[None], exposure, times)
    for history, own in zip(each, ages[0], strict=True):
        assert own == pytest.approx([plain_age(history, slopes, time) for time in times])
    np.testing.assert_allclose(
        ACCELERATION.time(slopes[None], exposure, ages)[0], [times] * len(each)
    )
