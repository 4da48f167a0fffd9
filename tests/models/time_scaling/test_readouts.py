import numpy as np
import pytest

from addt_core.models.time_scaling.readouts import pooled_noise, readouts_by_level
from tests.models.time_scaling.studies import simulated, study_of


def only_level(frame):
    study = study_of(frame)
    return readouts_by_level(study, study.response)[0]


def straight(**rules):
    return simulated(units=40, ovens=[(100, 1000)], path=lambda age: age / 100, **rules)


def test_a_complete_schedule_is_tabulated_as_read():
    frame = straight()
    level = only_level(frame)
    assert level.values == pytest.approx(frame["wear"].to_numpy().reshape(40, 13))
    assert pooled_noise([level]) == pytest.approx(0.05, rel=0.15)


def test_stopping_the_fast_units_does_not_flatten_the_average():
    frame = straight()
    level = only_level(frame[frame.groupby("unit")["wear"].shift(fill_value=0) < 8])
    assert level.observed[:, -1].mean() < 0.5
    assert level.means == pytest.approx(only_level(frame).means, abs=0.15)


def test_own_times_are_grouped_into_as_many_read_outs_as_a_unit_has():
    level = only_level(straight(own_times=True, spread=0, noise=0))
    assert (len(level.times), level.times[0]) == (13, 0)
    assert level.values == pytest.approx(np.tile(level.times / 100, (40, 1)))
