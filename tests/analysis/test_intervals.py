import numpy as np
import pytest

from addt_core.analysis.intervals import order_bounds


def bounds(estimate, replicates, method, level=0.9):
    return tuple(map(float, order_bounds(np.r_[estimate, replicates], level, method)))


def test_the_percentile_interval_is_two_order_statistics():
    shuffled = np.random.default_rng(0).permutation(1000) + 1.0
    assert bounds(500, shuffled, "percentile", 0.95) == (25, 975)


def test_bias_correction_moves_the_ranks_by_twice_the_median_bias():
    ranks = np.arange(1.0, 1001)
    assert bounds(500.5, ranks, "bias-corrected") == (50, 950)
    # 60% lie below, z = 0.2533: Φ(0.5067 - 1.6449) = 0.1275 and Φ(0.5067 + 1.6449) = 0.9843.
    assert bounds(600.5, ranks, "bias-corrected") == (128, 984)


@pytest.mark.parametrize("short", [np.nan, np.inf])
def test_replicates_with_no_answer_rank_last(short):
    ranks = np.arange(1.0, 101)
    assert bounds(50, np.where(ranks <= 3, short, ranks), "percentile") == (8, 98)
    lower, upper = bounds(50, np.where(ranks <= 10, short, ranks), "percentile")
    assert lower == 15
    assert not np.isfinite(upper)
