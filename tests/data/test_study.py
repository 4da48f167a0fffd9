"""The guarantees of a Study, and the Design that it appears to have followed."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from addt_core.data.design import design_of
from addt_core.data.quantities import Quantity, Stress
from addt_core.data.study import Readings
from addt_core.data.units import from_kelvin, hours_in, to_kelvin
from addt_core.data.validation import build_study, name_rows
from addt_core.errors import DataError

TIME, RESPONSE = Quantity("t", "time", "h"), Quantity("y", "strength", "N")
HOT = Stress("T", "temperature", "°C")
DESTRUCTIVE = [
    ("a", 80, 10, 7), ("b", np.nan, 0, 10), ("c", 60, 20, 8), ("d", 23, 0, 11), ("e", 60, 10, 9),
    ("f", 80, 10, 6),
]  # fmt: skip
REPEATED = [
    (name, oven, time, rate * time)
    for name, oven, rate in (("10", 60, 1), ("2", 80, 3), ("9", 60, 2))
    for time in (0, 1, 2)
]


def built(rows, stress=HOT, censor=None):
    """From rows of unit, stress, time and response."""
    names, unit = np.unique([row[0] for row in rows], return_inverse=True)
    oven, time, response = np.array([row[1:] for row in rows], dtype=float).T
    codes = np.zeros(len(rows), dtype=int) if censor is None else np.array(censor)
    source_row = np.arange(len(rows)) + 2
    readings = Readings(time, response, oven[:, None], unit, tuple(names), codes, source_row)
    return build_study(readings, time=TIME, response=RESPONSE, stresses=[stress])


def test_a_destructive_study():
    study = built(DESTRUCTIVE)
    assert (study.kind, study.direction, study.observed_start) == ("destructive", -1, 10.5)
    assert study.response.tolist() == [11, 10, 9, 8, 7, 6]
    assert study.stress[:, 0].tolist() == [80, 80, 60, 60, 80, 80]
    assert study.conditions.tolist() == [[60], [80]]
    assert study.level.tolist() == [-1, -1, 0, 0, 1, 1]
    assert study.batch.tolist() == [0, 0, 1, 2, 3, 3]
    assert study.source_row.tolist() == [5, 3, 6, 4, 2, 7]


def test_a_repeated_study():
    study = built(REPEATED)
    assert (study.kind, study.direction, study.unit_names) == ("repeated", 1, ("9", "10", "2"))
    assert study.unit_starts.tolist() == [0, 3, 6, 9]
    assert study.level.tolist() == [0] * 6 + [1] * 3


@given(st.permutations(DESTRUCTIVE), st.permutations(REPEATED))
def test_the_order_of_rows_does_not_matter(destructive, repeated):
    assert built(destructive).checksum == built(DESTRUCTIVE).checksum
    assert built(repeated).checksum == built(REPEATED).checksum


def test_the_checksum_follows_the_readings():
    study = built(REPEATED)
    assert study.with_responses(study.response + 1).checksum != study.checksum


@pytest.mark.parametrize(
    ("row", "stress", "message"),
    [
        (("g", 60, -1, 5), HOT, "Row 8, t: the time is negative"),
        (("g", 60, 1, np.nan), HOT, "Row 8, y: no number"),
        (("g", np.nan, 1, 5), HOT, "Row 8, T: an aged reading has no value"),
        (("g", -300, 1, 5), HOT, "above absolute zero"),
        (("g", 0, 1, 5), Stress("V", "voltage", "V", "power"), "above zero"),
        (("g", 100, 1, 5), Stress("RH", "humidity", "%", "logit"), "between 0 and 100"),
        (("a", 60, 20, 5), HOT, "unit a is aged at more than one stress"),
        (("g", 60, 1, 1e200), HOT, "Row 8, y: the number is too large"),
    ],
)
def test_rows_that_cannot_be_used(row, stress, message):
    with pytest.raises(DataError, match=message):
        built([*DESTRUCTIVE, row], stress)


def test_too_little_to_analyse():
    with pytest.raises(DataError, match="only 2 usable readings"):
        built(DESTRUCTIVE[:2])
    with pytest.raises(DataError, match="no ageing to follow"):
        built([(name, 60, 5, 1) for name in "abc"])


def test_rows_in_a_message():
    assert name_rows(np.array([4, 4])) == "Row 4"
    assert name_rows(np.arange(9), most=2) == "Rows 0, 1 and 7 more"


def test_quantities_in_words():
    assert (RESPONSE.title, RESPONSE.with_unit("40")) == ("Strength (N)", "40 N")
    assert HOT.describe(50) == "50 °C"
    assert Stress("RH", "humidity", "%", "logit").describe(30) == "30% humidity"
    assert Stress("L", "load", "g", "power").describe(10) == "load 10 g"


def test_units():
    assert to_kelvin(212, "°F") == pytest.approx(373.15)
    assert from_kelvin(373.15, "°C") == pytest.approx(100)
    assert [hours_in(unit) for unit in ("wk", "y", "cycles", None)] == [168, 8766, None, None]


def test_one_limit_that_nothing_passes_censors_every_row():
    design = design_of(built(DESTRUCTIVE, censor=[0, 0, 0, 1, 0, 0]))
    recorded, censor = design.censored(np.array([1.0, 12, 3, 4, 5, 13]))
    assert (recorded.tolist(), censor.tolist()) == ([1, 11, 3, 4, 5, 11], [0, 1, 0, 0, 0, 1])


def test_any_other_limit_belongs_to_its_row():
    design = design_of(built(DESTRUCTIVE, censor=[0, 0, 1, 0, 0, 0]))
    assert design.ceiling.tolist() == [np.inf, np.inf, np.inf, 8, np.inf, np.inf]


def test_units_that_stop_at_failure():
    rates = {"a": 1, "b": 3, "c": 6}
    rows = [(u, 60, t, r * t) for u, r in rates.items() for t in range(5) if r * (t - 1) < 5]
    study = built(rows)
    design = design_of(study)
    assert (design.stop_at, len(design.time)) == (4.5, 15)
    again = design.record(np.repeat([1.0, 3, 6], 5) * design.time, study.direction)
    assert again.response.tolist() == study.response.tolist()
    assert design_of(built(REPEATED)).stop_at is None
