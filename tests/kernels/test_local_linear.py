import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import minimize_scalar

from addt_core.kernels.local_linear import (
    MARGIN,
    OUTSIDE,
    SLOPE,
    VALUE,
    align_levels,
    local_lines,
)

SEEDS = st.integers(0, 10**6)


def plain_line(levels, means, counts, bandwidth, x):
    """The slope and value of appendix A.1's weighted least squares."""
    reaches = [
        np.sort(np.abs(own - x))[:3][-1] + OUTSIDE * max(own[0] - x, x - own[-1], 0)
        for own in levels
    ]
    distance = np.concatenate(levels) - x
    kernel = np.maximum(1 - (distance / max(bandwidth, MARGIN * min(reaches))) ** 2, 0)
    return np.polyfit(distance, means, 1, w=np.sqrt(counts * kernel))


@given(SEEDS, st.sampled_from([0.001, 0.1, 0.5, 10.0]))
def test_smoother_equals_weighted_least_squares(seed, bandwidth):
    rng = np.random.default_rng(seed)
    levels = [np.sort(rng.uniform(0, top, rng.integers(3, 15))) for top in (0.2, 0.5, 1)]
    ages, starts = np.concatenate(levels), np.cumsum([0, *map(len, levels)])
    means, counts = rng.normal(size=len(ages)), rng.integers(1, 9, len(ages)).astype(float)
    at = np.append(ages, rng.uniform(0, 1, 5))
    lines = local_lines(ages, means, counts, starts, bandwidth, at)
    plain = np.array([plain_line(levels, means, counts, bandwidth, x) for x in at])
    assert pytest.approx(plain, rel=1e-6, abs=1e-8) == lines[[SLOPE, VALUE]].T


@settings(max_examples=5)
@given(SEEDS)
def test_factors_are_a_fixed_point_of_the_papers_search(seed):
    rng = np.random.default_rng(seed)
    times, truth = np.linspace(0, 1, 20), np.array([0.2, 0.5, 1.0])
    means = 1 - np.exp(-2 * truth[:, None] * times) + rng.normal(0, 0.003, (3, 20))
    logs, counts = np.log([0.4, 0.4, 1.0]), np.ones(60)
    check = align_levels(np.tile(times, 3), means.ravel(), counts, np.arange(4) * 20, 0.15, 2, logs)
    levels = list(np.exp(logs)[:, None] * times)

    def searched(own):
        def criterion(factor):
            smooth = [plain_line(levels, means.ravel(), counts, 0.15, factor * t)[1] for t in times]
            return ((own - smooth) ** 2).sum()

        return minimize_scalar(criterion, bounds=(0.1, 1.1), options={"xatol": 1e-4}).x

    found = np.array([searched(own) for own in means])
    assert found / found[2] == pytest.approx(np.exp(logs), rel=3e-3)
    assert check == pytest.approx(found[2], rel=3e-3)
    assert np.exp(logs) == pytest.approx(truth, rel=0.05)
