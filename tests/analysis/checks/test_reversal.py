from collections import Counter

import numpy as np

import addt_core
from tests.studies import oven_test


def said(study):
    return {notice.code for notice in addt_core.fit(study, "spline", degree=2, knots=1).notices}


def test_a_batch_effect_is_seldom_taken_for_an_early_rise():
    found = Counter()
    for seed in range(200):
        found.update(said(oven_test(sigma=1, batch_sd=4, ea=1.2, seed=seed)))
    assert found["early-rise"] <= 4
    assert found["better-than-new"] > 20


def test_post_cure_in_several_ovens_is_not_taken_for_a_batch_effect():
    def cured(age):
        return np.interp(age, [0, 100, 200, 400, 800], [100, 108, 104, 80, 45])

    for seed in range(10):
        assert "early-rise" in said(
            oven_test(cured, times=(100, 200, 400, 800), sigma=1, seed=seed)
        )
