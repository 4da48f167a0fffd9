"""A schedule is exported, filled in as a laboratory would, and appended to its study."""

import io

import numpy as np
import openpyxl
import pandas as pd
import pytest

import addt_core
from addt_core.analysis.planning.courses import next_pulls
from addt_core.analysis.planning.notation import parse_plan
from addt_core.data.examples import EXAMPLES
from addt_core.data.files.grid import Source
from addt_core.data.options import ReadOptions
from addt_core.data.reader import read_sources
from addt_core.present.planning.calendar import calendar_for
from addt_core.present.planning.schedule import Schedule

DATED = "Oven (°C),Date,Strength (N)\n" + "".join(
    f"{oven},2026-{month:02}-01,{100 - month * oven / 20 + n}\n"
    for oven in (50, 70)
    for month in (2, 3, 4)
    for n in range(3)
)
WIDE = "Time (h),Unit 1,Unit 2,Unit 3\n" + "".join(
    f"{time},{90 - time / 40},{100 - time / 50},{110 - time / 30}\n" for time in range(0, 500, 100)
)
LONG = "Temperature (°C),Time (h),Test,Result,Unit\n" + "".join(
    f"{oven},{time},{test},{start - time * oven / 9000 + n / 5:.2f},{unit}\n"
    for oven in (50, 70)
    for time in (100, 200, 400)
    for test, start, unit in (("Tensile strength", 50, "MPa"), ("Elongation", 300, "%"))
    for n in range(2)
)


def filled(content, kind, study):
    """Each empty reading gets about the last of its property's."""
    if kind == "csv":
        sheet = pd.read_csv(io.BytesIO(content), dtype=str)
    else:
        assert openpyxl.load_workbook(io.BytesIO(content)).sheetnames == ["Schedule"]
        sheet = pd.read_excel(io.BytesIO(content), engine="calamine")
    for name in study.properties:
        own = study.of_property(name)
        rows = sheet["Test"] == name if "Test" in sheet else sheet.index >= 0
        last = own.response[own.level == 0][-1] * (1 + np.arange(rows.sum()) / 500)
        sheet[own.response_quantity.column] = sheet[own.response_quantity.column].astype(float)
        sheet.loc[rows, own.response_quantity.column] = last.round(4)
    buffer = io.BytesIO()
    (sheet.to_csv if kind == "csv" else sheet.to_excel)(buffer, index=False)
    return Source(f"schedule.{kind}", buffer.getvalue())


@pytest.mark.parametrize(
    ("file", "kind", "options"),
    [
        ("bond", "xlsx", {}),
        ("amplifier", "csv", {}),
        ("humid", "csv", {}),
        ("gasket", "csv", {"group": "all"}),
        (DATED, "xlsx", {"start_date": "2026-01-05"}),
        (WIDE, "csv", {}),
        (LONG, "csv", {}),
    ],
    ids=["destructive", "repeated", "two-stresses", "lots", "dates", "wide", "long"],
)
def test_a_filled_in_schedule_is_appended_as_it_is(file, kind, options):
    first = Source("a.csv", EXAMPLES[file].path.read_bytes() if file in EXAMPLES else file.encode())
    study = read_sources([first], ReadOptions(**options)).unwrap()
    plan, calendar = next_pulls(study), calendar_for(study, "2026-01-05", under_way=True)
    later = filled(Schedule({"A": plan}, study, calendar, True).file(kind), kind, study)
    whole = read_sources([first, later], ReadOptions(**options)).unwrap()
    assert (whole.properties, whole.lot_names) == (study.properties, study.lot_names)
    for name in study.properties:
        assert len(whole.of_property(name)) == len(study.of_property(name)) + plan.readings
    assert np.array_equal(whole.conditions, study.conditions)
    assert np.unique(whole.time[whole.level == 0])[-2:] == pytest.approx(plan.ovens[0].times)
    if study.kind == "repeated":
        assert whole.unit_names == study.unit_names


def test_a_new_tests_dated_schedule_opens_as_a_study(tmp_path):
    values = {"ea": 0.8, "life": 50_000, "scatter": 5, "threshold": "70%", "use": 30}
    asked = {"plan": "0x2; 55@2400,4812x2; 85@240,480x2", "start_date": "2026-03-02 09:00"}
    sheet = addt_core.plan(**values, **asked, tests=20, bootstrap=0).schedule()
    assert sheet["Due on"].iloc[[0, 2, -1]].tolist() == [
        "2026-03-02 09:00",
        "2026-03-12 09:00",
        "2026-09-18 21:00",
    ]
    speed = np.where(sheet["Temperature (°C)"] == 85, 12, 1)
    sheet["Response"] = 100 - speed * sheet["Time (h)"] / 200 + sheet["Specimen"] % 2
    sheet.to_csv(tmp_path / "filled.csv", index=False)
    study = addt_core.read(tmp_path / "filled.csv")
    assert (len(study), study.durations.tolist(), study.time_unit) == (10, [4812, 480], "h")


def test_the_sheet_says_when_to_step_an_oven():
    study = addt_core.read(EXAMPLES["bond"].path)
    plan = parse_plan("50 until 3000 then 65@3000,3500x1", study, "A", under_way=True)
    _, first, second = Schedule({"A": plan}, study, under_way=True).rows
    assert first[:2] + first[-1:] == [50, 3000, "Pull and test; step to 65 °C at 3,000 hours"]
    assert second[:2] + second[-1:] == [65, 3500, "Pull and test"]


@pytest.mark.parametrize(
    ("example", "date", "said"),
    [("bond", "soon", "cannot be 'soon'"), ("crack", "2026-03-02", "cannot be given dates")],
)
def test_a_date_that_cannot_be_used_is_refused(example, date, said):
    with pytest.raises(addt_core.AddtError, match=said):
        calendar_for(addt_core.read(EXAMPLES[example].path), date)
