import numpy as np
import pytest

import addt_core
from addt_core.analysis.checks.outliers import suspects
from addt_core.data.examples import EXAMPLES


def with_slip(study, row, factor):
    response = study.response.copy()
    response[row] *= factor
    return study.with_responses(response)


@pytest.mark.parametrize("example", EXAMPLES.values(), ids=EXAMPLES)
def test_clean_data_have_no_suspects(example):
    assert not suspects(addt_core.read(example.path, **example.reading)).any()


@pytest.mark.parametrize(
    ("key", "row", "factor"),
    [("bond", 30, 10), ("bond", 30, 0.1), ("led", 40, 0.1), ("led", 0, 10), ("led", -1, 10)],
)
def test_a_slipped_decimal_point_is_the_only_suspect(key, row, factor):
    study = addt_core.read(EXAMPLES[key].path)
    assert np.flatnonzero(suspects(with_slip(study, row, factor))).tolist() == [row % len(study)]


def test_a_spike_beside_a_units_first_reading_does_not_implicate_it():
    study = addt_core.read(EXAMPLES["led"].path)
    assert np.flatnonzero(suspects(with_slip(study, 1, 10))).tolist() == [1]


def test_a_gross_outlier_does_not_hide_a_lesser_one():
    study = addt_core.read(EXAMPLES["bond"].path)
    twice = with_slip(with_slip(study, 20, 100), 50, 10)
    assert np.flatnonzero(suspects(twice)).tolist() == [20, 50]


def test_false_alarms_are_rare_in_normal_scatter():
    study, rng = addt_core.read(EXAMPLES["bond"].path), np.random.default_rng(1)
    draws = rng.normal(size=(500, len(study)))
    assert sum(suspects(study.with_responses(draw)).any() for draw in draws) <= 12  # 5 expected


@pytest.mark.parametrize("key", ["bond", "led"])
def test_identical_readings_are_not_suspects(key):
    study = addt_core.read(EXAMPLES[key].path)
    assert not suspects(study.with_responses(np.full(len(study), 0.1))).any()
