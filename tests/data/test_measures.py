"""Numbers, units and dates as people write them."""

import datetime

import pytest

import addt_core
from addt_core.data.text.headings import heading_of
from addt_core.errors import DataError, OptionError
from tests.data.writing import assert_holds, attempt, noted, ods, specimens, study, text, xlsx

SPECIMENS = specimens()
HEAD = ["Temp (°C)", "Hours", "Strength"]


def with_cell(cell):
    """The cell is the last reading, in row 5."""
    return [["Hours", "Strength"], [0, "100.5"], [10, "98.25"], [20, "97.5"], [30, cell]]


@pytest.mark.parametrize(
    ("cell", "number"),
    [
        ("1,234.5", 1234.5), ("1 234.5", 1234.5), ("1'234.5", 1234.5), ("1,234", 1234),
        ("12,34,567", 1234567), ("−3.5", -3.5), ("+3", 3), (".5", 0.5), ("5.", 5), ("1.5E+02", 150),
        ("1.5D-01", 0.15), ("2 x 10^3", 2000), ("１２", 12), ("٣٫٥", 3.5), ("'12.5", 12.5),
        ('="12.5"', 12.5), ("\u00a012.5\t", 12.5), ("12,5", 12.5), ("3.5-", -3.5),
    ],
)  # fmt: skip
def test_spellings_of_a_number(cell, number):
    assert study(with_cell(cell)).response[-1] == number


@pytest.mark.parametrize("cell", ["l2.5", "12..5", "1O0", "12.5*", "12 5", "~12", "12-13", "inf"])
def test_a_mistyped_number_is_an_error(cell):
    with pytest.raises(DataError) as error:
        study(with_cell(cell))
    assert str(error.value) == (
        f"Row 5, Strength: {cell!r} is not a number. Correct it or exclude the row."
    )


@pytest.mark.parametrize("cell", ["n/a", "-", "broke in grip", "", "#DIV/0!", "slipped in jaw 2"])
def test_a_missing_reading_is_listed(cell):
    read = study(with_cell(cell))
    assert (len(read), noted(read, "missing")) == (3, [5])
    assert (repr(cell) if cell else "empty") in read.notes[-1].message


@pytest.mark.parametrize(("cell", "code"), [("<5", -1), ("> 5", 1), ("≥5", 1), ("<=5", -1)])
def test_a_bound_is_a_censored_reading(cell, code):
    read = study(with_cell(cell))
    assert (read.response[-1], read.censor.tolist()) == (5, [0, 0, 0, code])


def test_a_reading_in_another_unit_is_refused():
    rows = [["Hours", "Strength (N)"], [0, "100 N"], [10, 95], [20, "0.09 kN"]]
    with pytest.raises(DataError, match=r"Row 4, Strength \(N\): '0.09 kN' is not in N"):
        study(rows)


def test_a_decimal_comma_makes_a_point_a_thousands_separator():
    read = study("Stunden;Wert\n0;12,5\n500;11\n1.000;1.234,5\n")
    assert (read.time.tolist(), read.response.tolist()) == ([0, 500, 1000], [12.5, 11, 1234.5])
    assert noted(read, "thousands") == [4]


@pytest.mark.parametrize(
    ("file", "by_point", "by_comma"),
    [
        ("hours;value\n0;1.234\n10;1.301\n20;1.512\n", 1.234, 1234),
        ("hours\tvalue\n0\t1,234\n10\t1,301\n20\t1,512\n", 1234, 1.234),
    ],
)
def test_a_mark_that_could_go_either_way_is_asked_about(file, by_point, by_comma):
    error = attempt(file).error
    assert (error.keyword, error.choices) == ("decimal", (".", ","))
    assert "Rows 2, 3, 4, value" in str(error)
    assert study(file, decimal="point").response[0] == by_point
    assert study(file, decimal=",").response[0] == by_comma


def test_round_thousands_beside_decimal_commas_are_asked_about():
    assert attempt("hours;x\n10,000;1,5\n20,000;1,7\n30,000;1,9\n").error.keyword == "decimal"


def test_a_workbooks_own_numbers_ignore_the_decimal_mark():
    book = xlsx([["Hours", "Value"], [0, 1.234], [10, "1,5"], [20, 2.25]])
    assert study(book, decimal=",").response.tolist() == [1.234, 1.5, 2.25]


@pytest.mark.parametrize(
    ("heading", "label", "unit"),
    [
        ("strength_n", "strength", "N"), ("Temp (°C)", "temp", "°C"), ("TimeH", "time", "h"),
        ("rh_pct", "rh", "%"), ("wear_um", "wear", "µm"), ("Thousands of Hours", "", "kh"),
        ("DegreesF", "", "°F"), ("Time (x1000 h)", "time", "kh"), ("Zeit / min", "zeit", "min"),
        ("Percent Increase", "increase", "%"), ("Days in oven", "in oven", "d"),
        ("Peel [N/25mm]", "peel", "N/25mm"), ("Torque (Nm)", "torque", "Nm"),
        ("R (MΩ)", "r", "MΩ"), ("Vitamin C", "vitamin c", None), ("Sample A", "sample a", None),
        ("Millions of cycles", "", "megacycles"), ("UV dose", "UV dose", None),
        ("Temp (Â°C)", "temp", "°C"), ("Cycles (x1000)", "", "kilocycles"),
        ("Hours (thousands)", "", "kh"), ("Time (1000 h)", "time", "kh"),
    ],
)  # fmt: skip
def test_headings(heading, label, unit):
    assert (heading_of(heading).label, heading_of(heading).unit) == (label, unit)


@pytest.mark.parametrize(
    ("heading", "unit"),
    [
        ("Time (s)", "s"), ("minutes", "min"), ("t [hr]", "h"), ("Day", "d"), ("Age (weeks)", "wk"),
        ("Month", "mo"), ("years", "y"), ("Cycles", "cycles"), ("Time", None),
        ("Time (100 h)", None), ("Hundreds of hours", None), ("Hours (x10)", None),
    ],
)  # fmt: skip
def test_units_of_time(heading, unit):
    assert_holds(study([["Temp (°C)", heading, "Strength"], *SPECIMENS]), SPECIMENS, unit)


def test_times_with_their_units_in_the_cells():
    read = study([["Age", "Y"], ["initial", 9], ["12 h", 8], ["2 days", 7], ["Week 1", 6]])
    assert (read.time.tolist(), read.time_unit) == ([0, 12, 48, 168], "h")
    read = study([["Time", "Y"], ["0:00", 9], ["1:30", 8], ["100:15", 7]])
    assert (read.time.tolist(), read.time_unit) == ([0, 1.5, 100.25], "h")


def test_a_column_of_units():
    rows = [[oven, hours, "days", value, "MPa"] for oven, hours, value in SPECIMENS]
    read = study([["Temp (°C)", "Time", "Time unit", "Value", "Unit"], *rows])
    assert_holds(read, SPECIMENS, "d")
    assert read.response_quantity.unit == "MPa"


def test_a_declared_unit_converts_nothing():
    read = study([HEAD, *SPECIMENS], time_unit="Days", temperature_unit="degF")
    assert (read.time.max(), read.time_unit) == (1500, "d")
    assert (read.stress.max(), read.stresses[0].unit) == (105, "°F")
    assert len([note for note in read.notes if note.code == "declared-unit"]) == 2


@pytest.mark.parametrize("baseline", ["RT", "control", "", "Room temp", "-", "23 °C"])
def test_temperatures_in_the_cells(baseline):
    rows = [[f"{oven} °C" if oven else baseline, *rest] for oven, *rest in SPECIMENS]
    assert_holds(study([["Oven", "Hours", "Strength"], *rows]), SPECIMENS)


def test_a_control_needs_no_time():
    rows = [[oven or "control", hours or "", value] for oven, hours, value in SPECIMENS]
    assert_holds(study([HEAD, *rows]), SPECIMENS)


def test_room_temperature_on_an_aged_row_needs_a_number():
    with pytest.raises(DataError, match=r"Row 54, Temp \(°C\): 'RT' is not a number"):
        study([HEAD, *SPECIMENS, ["RT", 500, 94]])


def test_mixed_temperature_scales():
    rows = [[{60: "60 C", 85: "185 °F", 105: "378.15 K"}.get(o), h, v] for o, h, v in SPECIMENS]
    assert_holds(study([["Temp", "Hours", "Strength"], *rows]), SPECIMENS)


@pytest.mark.parametrize(
    ("unit", "convert"), [("°F", lambda c: c * 1.8 + 32), ("K", lambda c: c + 273.15)]
)
def test_a_temperature_that_may_not_be_celsius_is_asked_about(unit, convert):
    rows = [[oven and convert(oven), hours, value] for oven, hours, value in SPECIMENS]
    assert attempt([["Temp", "Hours", "Y"], *rows]).error.keyword == "temperature_unit"
    for read in (
        study([[f"Temp ({unit})", "Hours", "Y"], *rows]),
        study([["Temp", "Hours", "Y"], *rows], temperature_unit=unit),
    ):
        assert (read.stresses[0].unit, read.stress.max()) == (unit, convert(105))


@pytest.mark.parametrize(
    ("shift", "unit", "noted_", "warned"),
    [
        (-20, None, True, False),
        (0, None, True, True),
        (120, None, True, True),
        (0, "C", False, False),
    ],
)
def test_celsius_is_assumed_aloud_and_a_doubt_reaches_the_answer(shift, unit, noted_, warned):
    rows = [[oven and oven + shift, hours, value] for oven, hours, value in SPECIMENS]
    read = study([["Temp", "Hours", "Y"], *rows], temperature_unit=unit)
    assert read.stresses[0].unit == "°C"
    assert any(note.code == "temperature-unit" for note in read.notes) == noted_
    answer = addt_core.analyse(read, "parametric", path="linear", bootstrap=0).to_dict()
    assert any(each["code"] == "temperature-unit" for each in answer["warnings"]) == warned


DAYS = (0, 3, 20, 60)
DATES = [datetime.date(2024, 2, 10) + datetime.timedelta(days) for days in DAYS]


@pytest.mark.parametrize(
    "spelling",
    ["%Y-%m-%d", "%d/%m/%Y", "%m/%d/%y", "%d.%m.%Y", "%d-%b-%y", "%B %d, %Y", "%Y/%m/%d 09:30",
     "%Y-%m-%dT09:30:00Z"],
)  # fmt: skip
def test_dates_are_days_from_the_start(spelling):
    cells = [format(date, spelling) for date in DATES]
    read = study([["Date", "Y"], *zip(cells, (9, 8, 7, 6), strict=True)])
    assert (tuple(read.time), read.time_unit) == (DAYS, "d")


def test_dates_in_workbooks_and_as_day_numbers():
    rows = [["Date", "Y"], *zip(DATES, (9, 8, 7, 6), strict=True)]
    serial = [rows[0], *([45332 + days, 9 - days / 9] for days in DAYS)]
    for file in (xlsx(rows), ods(rows), text(serial)):
        assert tuple(study(file, start_date="2024-02-09").time - 1) == DAYS


def test_dates_with_the_time_of_day_beside_them():
    rows = [["2024-01-01", "08:00", 9], ["2024-01-01", "20:00", 8], ["2024-01-03", "08:00", 7]]
    assert study([["Date", "Time", "Y"], *rows], time_unit="h").time.tolist() == [0, 12, 48]


def test_day_and_month_that_could_swap_are_asked_about():
    rows = [["Date", "Y"], ["01/02/2024", 9], ["01/03/2024", 8], ["01/04/2024", 7]]
    error = attempt(rows).error
    assert (error.keyword, error.choices) == ("date_order", ("dmy", "mdy"))
    assert study(rows, date_order="dmy").time.tolist() == [0, 29, 60]
    assert study(rows, date_order="mdy").time.tolist() == [0, 1, 2]
    with pytest.raises(DataError, match="one order"):
        study([*rows, ["13/04/2024", 6], ["04/14/2024", 5]])


def test_units_that_start_on_different_dates():
    rows = [["Unit", "Date", "Y"]]
    rows += [
        [unit, f"2024-03-{first + day:02}", 9 - day]
        for unit, first in (("a", 1), ("b", 5))
        for day in (0, 2, 7)
    ]
    assert attempt(rows).error.choices == ("2024-03-01", "each-unit")
    assert study(rows, start_date="each-unit").time.tolist() == [0, 2, 7] * 2
    assert study(rows, start_date="2024-03-01").time.tolist() == [0, 2, 7, 4, 6, 11]
    with pytest.raises(OptionError, match="not a date"):
        study(rows, start_date="spring")


def test_dates_in_and_out():
    rows = [
        ["2024-01-01", "2024-01-01", 9],
        ["2024-01-01", "2024-01-11", 8],
        ["2024-02-01", "2024-02-21", 7],
    ]
    assert study([["Date in", "Date out", "Y"], *rows]).time.tolist() == [0, 10, 20]
