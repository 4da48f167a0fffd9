"""Paris's law with a random exponent, on cracks whose lengths are far from one."""

import numpy as np
import pandas as pd
import pytest

import addt_core
from tests.models.repeated.panels import estimates

FRACTIONS = [0.01, 0.5, 0.99]


def growth(count, seed):
    """Each unit's relative rate of growth at the start, and its exponent."""
    rng = np.random.default_rng(seed)
    return rng.normal(5e-6, 7e-7, count), rng.normal(3, 0.4, count)


def cracks(start):
    rate, exponent = (values[:, None] for values in growth(60, 1))
    cycles = np.arange(0, 35_001, 5000)
    ratio = (1 - rate * exponent * cycles) ** (-1 / exponent)
    length = start * (ratio + np.random.default_rng(2).normal(0, 0.002, ratio.shape))
    unit = np.repeat(np.arange(60), len(cycles))
    columns = {"unit": unit, "cycles": np.tile(cycles, 60), "crack_length": length.ravel()}
    return addt_core.read(pd.DataFrame(columns))


def lives(start, model):
    asked = {"threshold": 1.3 * start, "quantile": FRACTIONS, "bootstrap": 0}
    result = addt_core.analyse(cracks(start), model, path="paris", **asked).to_dict()
    return [life["estimate"] for life in result["life"]["quantiles"].values()]


@pytest.mark.parametrize("model", ["mixed", "two-stage"])
def test_the_tails_of_life_are_found_in_any_unit(model):
    rate, exponent = growth(200_000, 3)
    truth = np.quantile((1 - 1.3**-exponent) / (rate * exponent), FRACTIONS)
    assert lives(18.0, model) == pytest.approx(truth, rel=0.1)
    assert lives(18.0 / 25.4, model) == pytest.approx(lives(18.0, model), rel=1e-3)


def test_the_spread_is_reported_where_the_rate_is_normal():
    found = estimates(addt_core.fit(cracks(18.0), "mixed", path="paris"))
    assert found["mean_rate"] == pytest.approx(5e-6, rel=0.05)
    assert found["sd_rate"] == pytest.approx(7e-7, rel=0.25)
