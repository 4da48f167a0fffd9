"""Logs of stress against time are read as tolerantly as readings, and refused by their rows."""

import datetime

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from addt_core.data.files.grid import Source
from addt_core.data.notes import Notebook
from addt_core.data.quantities import Stress
from addt_core.data.stress_log import read_log
from addt_core.data.text.dates import ORDERS, readings_of
from addt_core.data.text.timestamps import seconds_by_order
from addt_core.errors import DataError

HEAT = Stress("TempC", "temperature", "°C")
DAMP = Stress("RH", "humidity", "%", "logit")
FORMS = (
    "%Y-%m-%d %H:%M",
    "%Y-%m-%dT%H:%M:%S.%fZ",
    "%Y-%m-%dT%H:%M:%S-05:30",
    "%d.%m.%Y %H:%M:%S",
    "%m/%d/%y %I:%M:%S %p",
    "%d %b %Y",
    "%a, %B %d, %Y %H:%M",
    "%Y-%d-%m",
)


def log_of(text, **options):
    return read_log(Source("log.csv", text.encode()), **options)


def spans(text, stresses=(HEAT,), **options):
    log, notes = log_of(text, **options), Notebook()
    start, end = log.times_in("h")
    values = log.stresses_for(stresses, notes)
    return (end - start).round(6).tolist(), values.squeeze().tolist(), [*log.notes, *notes.notes]


def hourly(values, skipped=()):
    first = datetime.datetime(2024, 3, 1)
    times = (first + datetime.timedelta(hours=hour) for hour in range(len(values)))
    rows = [f"{time},{value}" for time, value in zip(times, values, strict=True)]
    return "\n".join(["time,temp_c", *(r for i, r in enumerate(rows) if i not in skipped)])


@given(st.lists(st.tuples(st.datetimes(datetime.datetime(1000, 1, 1)), st.sampled_from(FORMS))))
def test_timestamps_in_bulk_are_those_read_one_by_one(stamps):
    # Windows has no %y before 1900.
    texts = [time.strftime(form.replace("%y", f"{time.year % 100:02}")) for time, form in stamps]
    texts += ["", "2023-02-29", "n/a"]
    found = seconds_by_order(texts)
    for order in ORDERS:
        wanted = [readings_of(text).get(order, np.nan) for text in texts]
        np.testing.assert_allclose(found[order], wanted, rtol=0, atol=1e-3)


@pytest.mark.parametrize(
    "text",
    [
        "timestamp,temp_c\n2024-03-01 22:00,20\n2024-03-01 23:00,25.5\n2024-03-02 00:00,30",
        "Logger 7\n\nDatum;Temp (°C)\n01.03.2024 22:00;20\n01.03.2024 23:00;25,5\n"
        "02.03.2024 00:00;30\nMittelwert;25,2",
        "#,Date,Time,Temp °F,Dew point °F\n1,3/1/24,10:00 PM,68,50\n2,3/1/24,11:00 PM,77.9,50\n"
        "3,3/2/24,12:00 AM,86,50",
        "timestamp,Temperature (K)\n1709330400,293.15\n1709334000,298.65\n1709337600,303.15",
        "Elapsed (min)\tOven\tTemp\n0\tA\t20 °C\n60\tA\t77.9 °F\n120\tA\t30 °C",
        "hours,temp_c\n0,20\n1,25.5\n2,30\n3,",
        "Duration,temp_c\n1 h,20\n60 min,25.5\n1 h,30",
        "2024-03-01 22:00,20\n2024-03-01 23:00,25.5\n2024-03-02 00:00,30",
    ],
)
def test_one_record_in_many_forms(text):
    lengths, values, _ = spans(text)
    assert lengths[:3] == [1, 1, 1]
    assert sum(lengths) == 3
    assert values[:3] == pytest.approx([20, 25.5, 30])


def test_a_row_may_end_its_span():
    text = "Elapsed (h),temp_c\n10,20\n15,30\n35,40"
    assert spans(text, rows="ending")[0] == [10, 5, 20]
    lengths, _, notes = spans(text)
    assert lengths == [5, 20, 0]
    assert "last row only ends the record" in notes[0].message


def test_a_bare_unit_heads_durations_unless_the_times_run_on():
    assert spans("hours,temp_c\n7000,60\n800,120")[0] == [7000, 800]
    lengths, _, notes = spans("hours,temp_c\n800,120\n7000,60")
    assert (lengths, notes[0].severity) == ([800, 7000], "warning")
    assert spans("hours,temp_c\n1,20\n2,30\n3,40")[0] == [1, 1, 1]


def test_the_newest_row_may_come_first():
    heading, *rows = hourly([1, 2, 3, 4]).split("\n")
    assert spans("\n".join([heading, *rows[::-1]]))[1] == [1, 2, 3, 4]


def test_gaps_are_bridged_and_named():
    values = [20 + hour % 7 for hour in range(60)]
    values[10] = "ERR"
    lengths, read, notes = spans(hourly(values, skipped=range(30, 40)))
    assert (sum(lengths), max(lengths), read[10]) == (60, 11, values[9])
    assert ["row 32" in notes[0].message, "row 12" in notes[1].message] == [True, True]
    assert {note.severity for note in notes} == {"warning"}


def test_stresses_are_matched_by_what_they_measure():
    text = "Share (%),Relative humidity,Ambient (°F)\n90,0.5,77\n10,0.85,113"
    log = log_of(text)
    assert (log.end - log.start).tolist() == pytest.approx([0.9, 0.1])
    assert log.stresses_for([HEAT, DAMP]).tolist() == [[25, 50], [45, 85]]


def test_a_history_has_a_record_for_each_unit_or_oven(published):
    path = published / "outdoor/nist_coating_outdoor_weather.csv"
    log = read_log(Source(path.name, path.read_bytes()), rows="ending", keyed=True)
    assert (log.key[0], log.start[0], log.end[0], log.time_unit) == ("G10-10", 0, 1, "d")
    assert [column.column for column in log.columns] == ["temp_c", "rh_pct", "uv_dose"]
    text = "Set point (°C),hours,Actual (°C)\n80,0,81\n120,0,119\n80,5,79\n120,5,135"
    log = log_of(text, keyed=True)
    assert log.key.tolist() == ["80", "80", "120", "120"]
    assert log.stresses_for([HEAT])[:, 0].tolist() == [81, 79, 119, 135]


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("share,temp_c\n0.9,25\n0.2,45", "rows 2 to 3: the shares add up to 110%"),
        (hourly([1, 2, 3, 4]).replace("02:00", "00:30"), "row 4: the time goes back"),
        (hourly([1, 2, "", 4]), "row 4: temp_c is missing"),
        (hourly([1, -999, 3]), "row 3: temp_c cannot be -999"),
        (hourly([1, 2, 3, 4]).replace("03-01 02", "03-32 02"), "row 4, time: '2024-03-32"),
        ("Duration (h),temp_c\n5,20\n-1,30", "row 3: a duration or share cannot be negative"),
        ("Duration (h),temp_c\n5,20\n,30\n4,20", "row 3, Duration .h.: the time is missing"),
        ("Duration (h),load\n5,20\n1,30", "no column of temperature"),
        ("Duration (h),Temp A (°C),Temp B (°C)\n5,20,1\n1,30,1", "several columns of temperature"),
        ("date,temp_c\n1/1/2024,5\n2/1/2024,6\n3/1/2024,7", "either way round"),
        ("date,temp_c\n" + "2024-01-13,5\n" * 6, "the time is that of the row before"),
        ("Duration (cycles),temp_c\n5,20\n1,30", "is in cycles, but the study is counted in hours"),
        ("a,temp_c\n5,20\n1,30", "no column of times"),
        ("hello", "no table of stress against time"),
    ],
)
def test_a_malformed_log_is_refused(text, said):
    with pytest.raises(DataError, match=said):
        spans(text)


@pytest.mark.parametrize(
    ("heading", "whole"),
    [
        ("Hours per year", 8760),
        ("hours_per_year", 8760),
        ("Time (h/yr)", 8760),
        ("Dauer (h/a)", 8760),
        ("Hours (per day)", 24),
        ("Days a month", 30),
        ("Hours in 15 years", 131_400),
    ],
)
def test_hours_per_year_are_shares_of_the_year_and_not_years(heading, whole):
    log = log_of(f"Zone,Temp (°C),{heading}\nParked,20,{0.75 * whole}\nDriven,100,{0.25 * whole}")
    assert log.shares
    assert (log.end - log.start).tolist() == [0.75, 0.25]


def test_hours_that_do_not_fill_their_year_are_refused():
    with pytest.raises(DataError, match="adds up to 600 hours, out of 8,766"):
        log_of("Temp (°C),Hours per year\n85,400\n100,200")


@pytest.mark.parametrize("heading", ["Hour of year", "Hour of the day", "Hours per cycle"])
def test_of_two_units_in_a_heading_the_first_counts(heading):
    assert spans(f"{heading},temp_c\n1,20\n2,25\n3,30")[0] in ([1, 1, 1], [1, 2, 3])
