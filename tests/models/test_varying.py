"""A cycle's blocks and its grid of conditions agree with adding up every row."""

import numpy as np
import pytest

from addt_core.data.quantities import Stress
from addt_core.models.acceleration import transformed
from addt_core.models.varying import varying

STRESSES = (Stress("T", "temperature", "°C"), Stress("RH", "humidity", "%", "logit"))
COOLEST = np.array([40.0, 50.0])
# In each draw: the activation energy, its change below a corner, the corner, and humidity's slope.
LAWS = np.array(
    [
        [0.7, 0, 40, 0.5],
        [2.0, 0, 40, 1.5],
        [1.3, -1.0, 40, 0.8],
        [1.3, -0.9, 23.3, 0],
        [-0.2, 0, 40, 0],
    ]
)


def speeds_at(conditions):
    ea, change, corner, slope = LAWS.T[:, :, None]
    x = transformed(STRESSES[0], conditions[:, 0]) - transformed(STRESSES[0], corner)
    damp = transformed(STRESSES[1], conditions[:, 1]) if conditions.shape[1] > 1 else 0
    return np.exp(ea * x + change * np.minimum(x, 0) + slope * damp)


def climate(rows, stresses):
    rng, turn = np.random.default_rng(rows), np.arange(rows) / rows
    heat = 20 - 25 * np.cos(2 * np.pi * turn) + rng.normal(0, 6, rows)
    damp = np.clip(70 - heat + rng.normal(0, 12, rows), 2, 99)
    return rng.uniform(0.2, 3, rows), np.column_stack([heat, damp])[:, :stresses]


@pytest.mark.parametrize(
    ("rows", "stresses", "exact"),
    [(2, 1, True), (700, 2, True), (9001, 1, False), (20_001, 2, False)],
)
def test_ages_and_lives_are_those_of_the_rows_one_by_one(rows, stresses, exact):
    lengths, conditions = climate(rows, stresses)
    cycle = varying(lengths, conditions, STRESSES[:stresses], COOLEST[:stresses], ordered=True)
    assert cycle.is_exact == exact
    edges = np.append(0, np.cumsum(np.tile(lengths, 4)))
    added = np.cumsum(np.tile(speeds_at(conditions) * lengths, 4), axis=1)
    times = lengths.sum() * np.array([0.004, 0.03, 0.21, 0.5, 0.93, 1, 1.4, 3.77])
    ages = np.array([np.interp(times, edges, np.append(0, own)) for own in added])[:, None]
    speeds, tolerance = speeds_at(cycle.conditions), 1e-7 if exact else 1e-3
    np.testing.assert_allclose(cycle.age(speeds, times), ages, rtol=tolerance)
    own_times = cycle.time(speeds, ages)
    # A cold spell adds next to no age, so a tiny error in age moves a time within one a long way.
    rows_then = np.searchsorted(edges, times) - 1
    pace = np.tile(speeds_at(conditions), 4)[:, rows_then] * times / ages[:, 0]
    error = np.abs(own_times[:, 0] / times - 1)
    assert error[pace > 0.05].max() < tolerance
    reached = [
        np.interp(t, edges, np.append(0, own)) for t, own in zip(own_times, added, strict=True)
    ]
    np.testing.assert_allclose(reached, ages, rtol=tolerance)
    np.testing.assert_allclose(cycle.for_drawing.time(speeds, ages), own_times, rtol=0.03)
    np.testing.assert_allclose(cycle.age(speeds, own_times), ages, rtol=1e-6)


def test_a_mixture_ages_at_its_mean_speed():
    lengths, conditions = climate(5000, 1)
    mixture = varying(lengths, conditions, STRESSES[:1], COOLEST[:1], ordered=False)
    mean = np.average(speeds_at(conditions), axis=1, weights=lengths)
    life = mixture.time(speeds_at(mixture.conditions), np.ones((len(LAWS), 1, 1)))
    np.testing.assert_allclose(life[:, 0, 0] * mean, 1, rtol=1e-4)


def test_lives_that_are_no_numbers_pass_through_a_cycle():
    lengths, conditions = climate(5, 1)
    cycle = varying(lengths, conditions, STRESSES[:1], COOLEST[:1], ordered=True)
    special = np.array([0, np.inf, -np.inf, np.nan])
    speeds = speeds_at(cycle.conditions)
    np.testing.assert_array_equal(cycle.time(speeds, special)[3, 0], special)
    np.testing.assert_array_equal(cycle.age(speeds, special)[3, 0], special)
