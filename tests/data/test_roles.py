"""Roles are detected, can be given, and are asked about when in doubt."""

import json

import pytest

from addt_core.data.options import READ_OPTIONS, ReadOptions
from addt_core.data.reader import read
from addt_core.errors import DataError, OptionError, without_flags
from tests.data.writing import assert_holds, attempt, noted, paths, specimens, study

SPECIMENS, PATHS = specimens(), paths()
HEAD = ["Temp (°C)", "Hours", "Strength"]


def with_column(name, value):
    return [[*HEAD, name], *([*row, value(i, *row)] for i, row in enumerate(SPECIMENS))]


@pytest.mark.parametrize(
    "head",
    [
        "T,t (h),y",
        "Celsius,N.hours,conc",
        "Aging Temp (°C),Aging Time (h),Oxidation Induction Time (min)",
        "Oven,Hours,Glass transition temperature (°C)",
        "Temp,Hours,Max load (N)",
        "temperature,hours,weight",
        "Temp,Hours,Cycles to failure",
        "Temp,Hours,Sample weight (g)",
        "Temp,Hours,Mean",
        "Temp,Hours,Moisture (%RH)",
    ],
)
def test_a_response_may_sound_like_another_role(head):
    assert_holds(study([head.split(","), *SPECIMENS]), SPECIMENS)


def test_roles_are_plain_json():
    roles = study([["Unit", *HEAD], *PATHS]).roles
    assert json.loads(json.dumps(roles)) == roles
    expected = {"time": "Hours", "response": "Strength", "unit": "Unit", "stress": ["Temp (°C)"]}
    assert roles.items() >= (expected | {"censor": None, "held_out": None}).items()


def test_two_columns_that_may_be_one_property_are_asked_about():
    rows = [[*HEAD[:2], "Left", "Right"], *([*row, row[2] + 0.5] for row in SPECIMENS)]
    result = attempt(rows)
    assert (result.error.keyword, result.error.choices) == ("response", ("Left", "Right"))
    assert (result.roles["time"], result.roles["response"]) == ("Hours", None)
    assert result.columns == tuple(rows[0])
    assert "--" not in without_flags(str(result.error))


def test_the_response_is_chosen_by_its_heading_or_number():
    rows = with_column("Elongation (%)", lambda i, oven, hours, value: round(3 * value, 1))
    assert study(rows, response="elongation").response_quantity.title == "Elongation (%)"
    assert_holds(study(rows, response=3), SPECIMENS)


def test_stresses_keep_the_order_and_relations_given():
    rows = with_column("RH (%)", lambda i, *_: (30, 70)[i % 2])
    assert study(rows).roles["relations"] == ["arrhenius", "logit"]
    read = study(rows, stress=["RH (%):linear", "temp"])
    assert [(s.label, s.relation) for s in read.stresses] == [
        ("humidity", "linear"),
        ("temperature", "arrhenius"),
    ]
    assert read.conditions[0].tolist() == [30, 60]


@pytest.mark.parametrize("nothing", ["none", "None", [], False])
def test_no_stress(nothing):
    assert study([HEAD, *SPECIMENS], stress=nothing).stress.shape == (52, 0)


def test_no_unit():
    assert study([["Unit", *HEAD], *PATHS], unit="none").kind == "destructive"


def test_a_stress_that_never_varies_is_dropped_aloud():
    read = study(with_column("Humidity", lambda *_: 50))
    assert_holds(read, SPECIMENS)
    assert noted(read, "constant-stress") == []


def test_conditions_written_as_labels():
    rows = [[f"{o or 25}°C/{(o or 25) - 20}%RH", h, v] for o, h, v in SPECIMENS]
    read = study([["Condition", "Hours", "Assay"], *rows])
    assert read.conditions.tolist() == [[60, 40], [85, 65], [105, 85]]


def test_an_unknown_setting_that_matters_is_asked_about():
    rows = [[o, h, v - 15 * (i % 2), (5, 20)[i % 2]] for i, (o, h, v) in enumerate(SPECIMENS)]
    rows = [[*HEAD, "Salinity"], *rows]
    assert "Salinity:power" in attempt(rows).error.choices
    assert len(study(rows, stress=[HEAD[0], "Salinity:power"]).conditions) == 6


@pytest.mark.parametrize(
    ("name", "exact", "censored", "code"),
    [
        ("Censoring Indicator", "Exact", "Right", 1),
        ("Status", "Failed", "Censored", 1),
        ("Flag", "exact", "left", -1),
        ("censored", "FALSE", "TRUE", 1),
        ("left_censored", 0, 1, -1),
        ("Censored?", "", "x", 1),
    ],
)
def test_censoring_columns(name, exact, censored, code):
    rows = with_column(name, lambda i, *_: censored if i in (5, 9) else exact)
    read = study(rows)
    assert sorted(read.source_row[read.censor == code]) == noted(read, "censored") == [7, 11]
    assert not study(rows, censor="none").censor.any()


@pytest.mark.parametrize("name", ["Status", "censor", "uncensored"])
def test_a_flag_that_may_mean_the_opposite_is_asked_about(name):
    rows = with_column(name, lambda i, *_: int(i != 5))
    assert f"{name}:0" in attempt(rows).error.choices
    read = study(rows, censor=f"{name}:0")
    assert read.source_row[read.censor == 1].tolist() == [7]


def test_an_unknown_word_for_censoring_is_an_error():
    with pytest.raises(DataError, match="Row 7, Censoring: 'interval'"):
        study(with_column("Censoring", lambda i, *_: "interval" if i == 5 else "exact"))


def test_a_column_of_zeros_and_ones_has_no_role():
    read = study(with_column("validation", lambda i, *_: int(i > 49)))
    assert_holds(read, SPECIMENS)
    assert "'validation'" in read.notes[-1].message


def test_held_out_rows():
    rows = with_column("Set", lambda i, *_: "field" if i > 49 else "oven")
    read = study(rows, held_out="Set:field")
    assert_holds(read, SPECIMENS[:50])
    assert sorted(read.held_out.response) == sorted(row[2] for row in SPECIMENS[50:])
    with pytest.raises(DataError, match="does not say whether"):
        study(rows, held_out="Set")


def test_materials_are_analysed_apart():
    other = specimens(seed=3)
    rows = [["Material", *HEAD], *(["Epoxy", *r] for r in SPECIMENS), *(["PU", *r] for r in other)]
    rows[5][0] = " epoxy"
    result = attempt(rows)
    assert (result.error.keyword, result.error.choices) == ("group", ("Epoxy", "PU", "all"))
    assert result.groups == ("Epoxy", "PU")
    assert_holds(study(rows, group="EPOXY"), SPECIMENS)
    assert_holds(study(rows, group="PU"), other)
    assert_holds(study(rows, group="all"), SPECIMENS + other)
    assert_holds(study(rows, group_column="none"), SPECIMENS + other)
    with pytest.raises(OptionError, match="no group 'PVC'"):
        study(rows, group="PVC")


def test_a_column_of_words_that_matters_is_a_group():
    rows = [
        [o, h, v + 20 * (i % 2), ("matt", "gloss")[i % 2]] for i, (o, h, v) in enumerate(SPECIMENS)
    ]
    assert attempt([[*HEAD, "Finish"], *rows]).groups == ("matt", "gloss")


def test_a_batch_that_is_one_read_out_is_not_a_group():
    assert_holds(study(with_column("Batch", lambda i, *_: i // 4)), SPECIMENS)


def test_pooled_lots_keep_their_units_apart():
    rows = [["Lot", "Unit", *HEAD], *([lot, *row] for lot in "AB" for row in PATHS)]
    assert study(rows, group="all").units == 24


def test_specimen_numbers_in_order_of_size_are_asked_about():
    ranked = sorted(SPECIMENS, key=lambda row: (row[0] or 0, row[1], row[2]))
    rows = [["Specimen", *HEAD], *([i % 4 + 1, *row] for i, row in enumerate(ranked))]
    assert attempt(rows).error.choices == ("Specimen", "none")


def test_names_that_differ_in_case_are_one_unit():
    rows = [[f"{'Rr'[h == 24]}{o}-{n}", o, h, v] for n, o, h, v in PATHS]
    assert_holds(study([["Unit", *HEAD], *rows]), PATHS)


def test_step_stress_is_asked_about():
    rows = [[n, 60 if h < 200 else 85, h, v] for n, o, h, v in PATHS if o == 60]
    with pytest.raises(DataError, match="a step-stress test"):
        study([["Unit", *HEAD], *rows])


def test_a_mistyped_stress_does_not_split_a_unit():
    rows = [[f"{o}-{n}", o, h, v] for n, o, h, v in PATHS]
    rows[2][1] = 85
    with pytest.raises(DataError, match="more than one stress"):
        study([["Unit", *HEAD], *rows])


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"time": "Age"}, "no column 'Age'.*'Hours'.*--time"),
        ({"stress": "Temp (°C):eyring"}, "no relation 'eyring'"),
        ({"time": "Hours", "response": "hours"}, "both as the time and as the response"),
        ({"time_unit": "fortnights"}, "--time-unit"),
        ({"temperature_unit": "R"}, "--temperature-unit"),
        ({"layout": "diagonal"}, "'tidy'"),
        ({"header_row": -1}, "--header-row"),
        ({"decimal": ";"}, "--decimal"),
        ({"relative_to": 0}, "--relative-to"),
        ({"time": ["a", "b"]}, "--time"),
        ({"sheet": "one"}, "no sheets"),
        ({"group": "A"}, "--group-column"),
    ],
)
def test_options_that_cannot_be_used(options, message):
    with pytest.raises(OptionError, match=message):
        study([HEAD, *SPECIMENS], **options)


def test_an_unknown_keyword():
    with pytest.raises(OptionError, match="Did you mean time_unit"):
        read("any.csv", timeunit="h")


def test_options_are_spelt_properly_and_survive_json():
    options = ReadOptions(stress="T", time_unit="hours", temperature_unit="C", header_row="3")
    saved = {"stress": ["T"], "header_row": 3, "time_unit": "h", "temperature_unit": "°C"}
    assert options.to_dict() == saved
    assert ReadOptions.from_dict(json.loads(json.dumps(saved))) == options


def test_every_option_is_a_keyword_and_a_field():
    names = [option.name for option in READ_OPTIONS]
    assert names == list(vars(ReadOptions())) == list(read.__kwdefaults__)


def test_a_unit_of_temperature_makes_a_lone_stress_a_temperature():
    rows = [["Ubushyuhe", "Hours", "Imbaraga"], *SPECIMENS]
    assert_holds(study(rows, stress="Ubushyuhe", temperature_unit="C"), SPECIMENS)
    assert_holds(study(rows, temperature_unit="C"), SPECIMENS)


@pytest.mark.parametrize(
    ("response", "other", "doubted"),
    [
        ("Mean", "Remarks", True),
        ("Average strength", "Std dev", True),
        ("Average peel force", "Remarks", False),
        ("Strength", "SD", False),
    ],
)
def test_a_table_of_means_is_read_with_a_doubt(response, other, doubted):
    rows = [[*HEAD[:2], response, other], *([*row, 1.5] for row in SPECIMENS)]
    notes = study(rows, response=response).notes
    assert any(note.code == "means" and note.doubt for note in notes) == doubted


@pytest.mark.parametrize(
    "rows",
    [
        [HEAD, *([*row[:2], f"{row[2]} ± 0.2"] for row in SPECIMENS)],
        [["Hours", "80 °C", "100 °C"], *([t, "9.8 ± 0.2", "9.5 ± 0.2"] for t in (0, 100, 200))],
    ],
)
def test_a_mean_with_its_spread_in_one_cell_is_read_as_the_mean(rows):
    read = study(rows)
    assert set(read.response) == {float(cell.split()[0]) for r in rows[1:] for cell in r[2:]} | (
        {9.8} if rows[0][0] == "Hours" else set()
    )
    assert any(note.code == "means" and note.doubt for note in read.notes)
