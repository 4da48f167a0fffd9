"""Each kind of silent misread, in other words, layouts and languages than those of `cases`."""

import datetime
import pickle

import numpy as np
import pytest

from addt_core.data.edits import Cell, Correction, Edits, Exclusion
from addt_core.errors import DataError, OptionError
from tests.data.writing import attempt, contents, noted, ods, study, text, xlsx

OVENS, HOURS = (80, 100, 120), (0, 100, 250, 500, 750, 1000)
T, H = "Temperature (°C)", "Time (h)"


def made(start, change, seed, noise=0.012, digits=2):
    """Three specimens for each oven and time."""
    random = np.random.default_rng(seed)
    size = max(abs(start), abs(change))
    return {
        (oven, hours): (
            start
            + change * 2.2 ** ((oven - 120) / 20) * hours / 1000
            + size * noise * random.normal(size=3)
        )
        .round(digits)
        .tolist()
        for oven in OVENS
        for hours in HOURS
    }


A, B, RISING = made(42, -20, 1), made(310, -200, 2), made(0.6, 8, 3)
LIKE_A = made(38, -15, 4)


def holds(read, values, stress=lambda oven: [oven]):
    """Whether the aged readings are just these."""
    aged = read.time > 0
    found = np.column_stack([read.stress[aged], read.time[aged], read.response[aged]])
    expected = [[*stress(o), h, v] for (o, h), each in values.items() for v in each if h]
    return sorted(found.round(9).tolist()) == sorted(expected)


def across(names, *columns):
    return [[T, H, *names], *([*key, *(v for each in columns for v in each(key))] for key in A)]


def block(values, oven, names=("Specimen 1", "Specimen 2", "Specimen 3"), time=H):
    return [[time, *names], *([hours, *values[oven, hours]] for hours in HOURS)]


def numbered(*forms):
    return [form.format(n) for form in forms for n in (1, 2, 3)]


def long(head, line):
    pairs = (("first", A), ("second", B))
    return [head, *(line(*k, which, v) for k in A for which, each in pairs for v in each[k])]


def by_oven(rows_of):
    return xlsx({f"Ofen {'ABC'[n]}": rows_of(oven) for n, oven in enumerate(OVENS)})


def paired(key):
    return [value for pair in zip(A[key], B[key], strict=True) for value in pair]


PROPERTIES = {
    "German symbols": (across(numbered("Rm {} [MPa]", "A {} [%]"), A.get, B.get), ("Rm", "A")),
    "no units": (across(numbered("TS{}", "EB{}"), A.get, B.get), ("TS", "EB")),
    "Chinese": (across(numbered("强度{}", "伸长{}"), A.get, B.get), ("强度", "伸长")),
    "moduli": (across(numbered("M100 {}", "M300 {}"), A.get, B.get), ("M100", "M300")),
    "interleaved": (
        across([f"S{n}_{p}" for n in (1, 2, 3) for p in ("force", "stretch")], paired),
        ("force", "stretch"),
    ),
    "lettered": (
        across([f"{p} {n}" for p in ("Dureté", "Allongement") for n in "ABC"], A.get, B.get),
        ("Dureté", "Allongement"),
    ),
    "under captions": (
        [["", "", "Zug", "", "", "Dehnung"], *across(numbered("{}", "{}"), A.get, B.get)],
        ("Zug", "Dehnung"),
    ),
    "ovens over captions": (
        [
            ["", *(cell for oven in OVENS for cell in (f"{oven} °C", *[""] * 5))],
            ["", *(["Force", "", "", "Stretch", "", ""] * 3)],
            [H, *numbered("#{}") * 6],
            *([h, *(v for o in OVENS for v in (*A[o, h], *B[o, h]))] for h in HOURS),
        ],
        ("Force", "Stretch"),
    ),
    "stacked under titles": (
        [
            ["Peel (N)"],
            *across(numbered("S{}"), A.get),
            [],
            ["Gloss"],
            *across(numbered("S{}"), B.get),
        ],
        ("Peel", "Gloss"),
    ),
    "titles over ovens": (
        [
            row
            for title, values in (("Strength (MPa)", A), ("Elongation (%)", B))
            for oven in OVENS
            for row in ([[title]] * (oven == 80) + [[f"{oven} °C"], *block(values, oven), []])
        ],
        ("Strength", "Elongation"),
    ),
    "titles on each sheet": (
        by_oven(
            lambda oven: [
                [f"Alterung bei {oven} °C"],
                ["Zugfestigkeit [MPa]"],
                *block(A, oven),
                [],
                ["Bruchdehnung [%]"],
                *block(B, oven),
            ]
        ),
        ("Zugfestigkeit", "Bruchdehnung"),
    ),
    "a sheet each": (
        xlsx(
            {
                name[:4]: [[T, H, name], *([*key, v] for key in A for v in values[key])]
                for name, values in (("Peel (N)", A), ("Stretch (%)", B))
            }
        ),
        ("Peel", "Stretch"),
    ),
    "a column each": (
        [
            [T, H, "Peel (N)", "Stretch (%)"],
            *([*k, *pair] for k in A for pair in zip(A[k], B[k], strict=True)),
        ],
        ("Peel", "Stretch"),
    ),
    "a long export": (
        long([T, H, "Parameter", "Value"], lambda *row: row),
        ("first", "second"),
    ),
    "a long export in Polish": (
        long(
            ["Temperatura (°C)", "Czas (h)", "Cecha", "Wynik", "Jedn."],
            lambda o, h, which, v: [o, h, which, v, {"first": "MPa", "second": "%"}[which]],
        ),
        ("first", "second"),
    ),
    "units in the cells": (
        long([T, H, "What", "Result"], lambda o, h, w, v: [o, h, w, f"{v} {'N%'[w == 'second']}"]),
        ("first", "second"),
    ),
    "rows under times": (
        [
            ["Test", T, "Rep", *(f"{hours} h" for hours in HOURS)],
            *(
                [name, oven, n + 1, *(values[oven, hours][n] for hours in HOURS)]
                for name, values in (("Assay", A), ("Viscosity", B))
                for oven in OVENS
                for n in range(3)
            ),
        ],
        ("Assay", "Viscosity"),
    ),
}


@pytest.mark.parametrize("form", PROPERTIES)
def test_different_properties_are_never_one_curve(form):
    file, names = PROPERTIES[form]
    first = study(file)
    assert first.properties == names
    assert [note.code for note in first.notes if note.doubt] == ["first-property"]
    assert holds(first, A)
    assert holds(study(file, property=names[1].upper()), B)


def test_initials_with_a_unit_are_properties_even_if_their_numbers_are_alike():
    rows = across(numbered("TS {} (MPa)", "YS {} (MPa)"), A.get, LIKE_A.get)
    assert holds(study(rows, property="YS"), LIKE_A)


def test_units_on_two_boards_are_one_property():
    read = study(across(numbered("A{}", "B{}"), A.get, made(42, -20, 9).get), layout="replicates")
    assert (len(read.properties), len(read)) == (1, 108)


def test_a_property_is_chosen_from_a_study_and_keeps_its_own_exclusions():
    out = Edits(exclusions=(Exclusion(Cell(0, "", 3, 3), "Slipped"),))
    first = study(PROPERTIES["no units"][0], edits=out)
    other = first.of_property("eb")
    assert (len(first), len(other), other.origin.options) == (53, 54, {"property": "EB"})
    assert noted(other, "unused-exclusion") is noted(other, "excluded") is None
    assert other is first.of_property("eb")
    assert pickle.loads(pickle.dumps(other)).of_property("TS").checksum == first.checksum
    with pytest.raises(OptionError, match=r"no property 'Gloss'\. Choose one of 'TS', 'EB'"):
        first.of_property("Gloss")


def test_the_response_overrides_the_property():
    read = study(PROPERTIES["a column each"][0], property="Peel", response="Stretch")
    assert holds(read, B)
    assert noted(read, "no-effect") is not None


def mean(key):
    return float(np.mean(A[key]))


WORKED_OUT = {
    "Erhalt": lambda key: round(100 * mean(key) / mean((80, 0)), 1),
    "% of T0": lambda key: round(100 * mean(key) / mean((key[0], 0)), 1),
    "Retention (%)": lambda key: round(100 * mean(key) / mean((key[0], 0))),
    "Keskiarvo": lambda key: round(mean(key), 1),
    "x/x0": lambda key: round(mean(key) / 42, 3),
    "Δ": lambda key: round(mean(key) - 42, 2),
    "σ": lambda key: round(float(np.std(A[key], ddof=1)), 2),
    "+/-": lambda key: round(float(np.ptp(A[key])), 2),
}


@pytest.mark.parametrize("name", WORKED_OUT)
def test_what_is_worked_out_is_no_specimen(name):
    value = WORKED_OUT[name]
    columns = across([*numbered("Probe {}"), name], A.get, lambda key: [value(key)])
    rows = [
        [T, "Probe", *(f"{hours} h" for hours in HOURS)],
        *(
            [oven, label, *((*A[oven, hours], value((oven, hours)))[n] for hours in HOURS)]
            for oven in OVENS
            for n, label in enumerate((1, 2, 3, name))
        ),
    ]
    for file in (columns, rows):
        read = study(file, layout="replicates")
        assert holds(read, A)
        assert len(read.properties) == 1


def test_a_spare_specimen_is_still_one():
    rows = across([*numbered("S{}"), "Spare"], A.get, lambda key: made(42, -20, 7)[key][:1])
    assert len(study(rows, layout="replicates")) == 72


LAST_CHECK = {
    "a ratio numbered as a specimen": (
        across([*numbered("S{}"), "S4"], A.get, lambda key: [WORKED_OUT["Erhalt"](key)]),
        "one-property",
    ),
    "a mean numbered as a specimen": (
        across([*numbered("S{}"), "S4"], A.get, lambda key: [round(mean(key), 2)]),
        "specimens",
    ),
    "two sizes": (across([f"S{n}" for n in range(1, 7)], A.get, B.get), "one-property"),
    "two directions": (
        across([f"S{n}" for n in range(1, 7)], A.get, made(42, 20, 5).get),
        "one-property",
    ),
    "an oven in other units": (
        [[T, H, "Strength"], *([*k, v * (145 if k[0] == 120 else 1)] for k in A for v in A[k])],
        "one-property",
    ),
    "years for ovens": (
        [[T, H, "Strength"], *([1900 + o, h, v] for o, h in A for v in A[o, h])],
        "stresses",
    ),
    "the room's temperature": (
        [[T, H, "Strength"], *([18 + o / 20, h, v] for o, h in A for v in A[o, h])],
        "stresses",
    ),
}


@pytest.mark.parametrize("form", LAST_CHECK)
def test_the_last_check_asks_whatever_the_headings_say(form):
    rows, matter = LAST_CHECK[form]
    options = {"layout": "replicates"} if "S1" in rows[0] else {}
    error = attempt(rows, **options).error
    assert (error.keyword, error.choices) == ("confirm", (matter,))
    confirmed = study(rows, confirm=[matter, "specimens"], **options)
    assert noted(confirmed, "confirmed") is not None


def test_named_properties_are_two_however_alike_their_numbers():
    both = (("Tear retention", A), ("Modulus retention", made(42, -19, 5)))
    rows = ([*key, name, v] for name, each in both for key in each for v in each[key])
    read = study([[T, H, "Attribute", "Value"], *rows])
    assert read.properties == ("Tear retention", "Modulus retention")
    assert holds(read, A)


def test_the_temperature_of_measurement_is_not_the_response():
    rows = ([o, 22 + (n + h // 50) % 3, h, v] for o, h in A for n, v in enumerate(A[o, h]))
    assert holds(study([["Aging Temp (°C)", "Measurement Temp (°C)", H, "Strength"], *rows]), A)


def test_one_slipped_reading_is_no_second_property():
    rows = across(numbered("Unit {}"), A.get)
    rows[1][2] *= 10
    assert study(rows).response.max() > 400


def test_a_column_or_a_row_is_ignored():
    rows = LAST_CHECK["a ratio numbered as a specimen"][0]
    for name in ("s4", 6, "column 6"):
        assert holds(study(rows, ignore=name, layout="replicates"), A)
    once = [[T, H, "Peel"], *([o * (not h) or "", h, A[o, h][0]] for o, h in A)]
    read = study(once, ignore_row=["8", "18-19"])
    assert (read.conditions.ravel().tolist(), np.sum(read.stress == 100)) == (list(OVENS), 5)
    assert noted(read, "ignored") == [8, 18, 19]
    for options in ({"ignore": "S9"}, {"ignore_row": 99}, {"ignore_row": "5-2"}):
        with pytest.raises(OptionError, match="--ignore"):
            study(rows, **options)


def headed(form):
    return [
        [H, *(form.format(oven=oven, n=n) for oven in OVENS for n in (1, 2, 3))],
        *([hours, *(v for oven in OVENS for v in A[oven, hours])] for hours in HOURS),
    ]


def titled(*lines):
    return by_oven(
        lambda o: [*([line.format(o, 18 + o // 20)] for line in lines), [], *block(A, o)]
    )


OVENS_IN = {
    "R's names": headed("X{oven}.C.{n}"),
    "a dot": headed("abs.{oven}C.{n}"),
    "a tolerance": headed("{oven} ± 2 °C #{n}"),
    "German titles": titled("Lagertemperatur: {0} °C", "Prüftemperatur: {1} °C"),
    "one line": titled("Aged at {0} °C, tested at {1} °C"),
    "one line, no comma": titled("Vieillissement {0} °C Essai {1} °C"),
    "unknown words": titled("Vanhennus {0} °C", "Koestus {1} °C"),
    "a rating": titled("Exposure {0} °C", "Rated for 105 °C"),
    "far above": titled("T = {0} °C", *["Signed: yes"] * 9, "Cured at 160 °C"),
    "a column of the room's": xlsx(
        {
            f"{oven}C": [[H, "Test temperature (°C)", "Peel"]]
            + [[hours, 22 + n % 2, v] for hours in HOURS for n, v in enumerate(A[oven, hours])]
            for oven in OVENS
        }
    ),
    "two columns": [
        ["Test temp (°C)", "Ageing temp (°C)", H, "Peel"],
        *([22 + (o > 90), o, h, v] for o, h in A for v in A[o, h]),
    ],
    "run together": [["TempDegC", "Thours", "Peel"], *([*k, v] for k in A for v in A[k])],
}


@pytest.mark.parametrize("form", OVENS_IN)
def test_the_ovens_are_found(form):
    file = OVENS_IN[form]
    result = attempt(file)
    read = result.study or study(file, layout="replicates")
    assert holds(read, A)
    assert (read.stresses[0].unit, read.time_unit) == ("°C", "h")


@pytest.mark.parametrize("form", ["rate_{oven}_{n}", "T{oven} rep{n}", "Probe {oven}-{n}"])
def test_a_bare_number_that_orders_the_rates_is_asked_about(form):
    assert attempt(headed(form)).error.keyword == "temperature_unit"
    assert holds(study(headed(form), temperature_unit="C", layout="replicates"), A)


@pytest.mark.parametrize("name", ["2019_C", "Lot 45C", "1998 K", "Run 2021F"])
def test_no_oven_is_invented(name):
    assert study(xlsx({name: block(A, 120)}), layout="replicates").stresses == ()


def test_one_sheet_keeps_the_oven_of_its_title():
    read = study(OVENS_IN["German titles"], sheet="Ofen B", layout="replicates")
    assert read.conditions.tolist() == [[100]]


SECOND = [(oven, level) for oven in (80, 120) for level in (20, 50)]


def second(label):
    return {label.format(*key): [A[key[0], h][key[1] > 20] for h in HOURS] for key in SECOND}


@pytest.mark.parametrize(
    ("label", "unit"),
    [
        ("{}C {}V", "V"),
        ("{} °C / {} mA", "mA"),
        ("SOC{1}_{0}degC", "%"),
        ("{}°C, {} % DoD", "%"),
        ("{}C{}RH", "%"),
        ("{}deg_{}rh", "%"),
        ("{}° {}%RH", "%"),
        ("{} C {} MPa", "MPa"),
    ],
)
def test_a_second_stress_is_never_lost(label, unit):
    series = second(label)
    columns = [[H, *series], *zip(HOURS, *series.values(), strict=True)]
    blocks = {name: [[H, "Gain"], *zip(HOURS, each, strict=True)] for name, each in series.items()}
    stacked = [row for name, rows in blocks.items() for row in ([name], *rows)]
    sheets = xlsx({name.replace("/", ""): rows for name, rows in blocks.items()})
    tidy = [["Condition", H, "Gain"], *([n, *r] for n, rows in blocks.items() for r in rows[1:])]
    for file in (columns, stacked, sheets, tidy):
        read = study(file)
        assert read.conditions.tolist() == list(map(list, SECOND))
        assert [each.unit for each in read.stresses] == ["°C", unit]


def test_a_second_stress_in_a_row_over_the_headings():
    series = second("{} {}")
    over = [[T, 80, 80, 120, 120], ["Voltage (V)", 20, 50, 20, 50], [H, "A", "B", "C", "D"]]
    read = study([*over, *zip(HOURS, *series.values(), strict=True)])
    assert read.conditions.tolist() == list(map(list, SECOND))


def test_an_unknown_percentage_in_the_headings_is_asked_about():
    series = second("{}C {}%")
    error = attempt([[H, *series], *zip(HOURS, *series.values(), strict=True)]).error
    assert (error.keyword, error.choices[0]) == ("stress", "setting (%):arrhenius")


def test_each_sheets_stresses_are_stated():
    file = by_oven(lambda oven: block(A, oven))
    assert attempt(file).error.keyword == "sheet"
    stated = [f"ofen {'abc'[n]}={oven} °C, {oven / 2} %RH" for n, oven in enumerate(OVENS)]
    assert holds(study(file, block_stress=stated, layout="replicates"), A, lambda o: [o, o / 2])
    assert (
        study(xlsx({"85C": block(A, 80)}), block_stress="85C=none", layout="replicates").stresses
        == ()
    )
    for wrong, cause in (
        ("Ofen D=80", "no sheet or block 'Ofen D'"),
        ("Ofen A=hot", "'hot' cannot"),
    ):
        with pytest.raises(OptionError, match=cause):
            study(file, block_stress=wrong)


def test_the_property_is_named_and_given_its_unit():
    read = study(
        PROPERTIES["no units"][0], response_name=["Tensile", "EB=Stretch"], response_unit="mpa"
    )
    assert read.response_quantity.title == "Tensile (MPa)"
    assert read.of_property("EB").response_quantity.title == "Stretch"


@pytest.mark.parametrize(
    ("setting", "measured"),
    [("Irradiance (W/m²)", "Crack rating"), ("Load", "Defect number"), ("Spannung", "Vergilbung")],
)
def test_a_setting_is_not_the_response(setting, measured):
    counts = made(2, 9, 6, 0.05)
    rows = [
        [o, level, h, round(2 + (v - 2) * level / 30)]
        for o, h in counts
        for level, v in zip((10, 20, 30), counts[o, h], strict=True)
    ]
    read = study([[T, setting, H, measured], *rows])
    assert (read.roles["response"], read.roles["stress"]) == (measured, [T, setting])


@pytest.mark.parametrize("name", ["Current (mA)", "Force", "Intensity", "Weight (g)"])
def test_a_measured_property_is_not_a_setting(name):
    slow, flat = made(100, -14, 7, 0.006, 0), made(3.1, 0, 8, digits=3)
    rows = [[*key, *pair] for key in A for pair in zip(slow[key], flat[key], strict=True)]
    read = study([[T, H, name, "Check"], *rows])
    assert (read.roles["response"], read.roles["stress"]) == (name, [T])


LEVELS = (95, 90, 85, 80, 70)
TIMES = {(o, v): round((100 - v) ** 1.1 * 2.2 ** ((160 - o) / 20)) for o in OVENS for v in LEVELS}
DOWN = [[level, *(TIMES[oven, level] for oven in OVENS)] for level in LEVELS]
ALONG = [[oven, *(TIMES[oven, level] for level in LEVELS)] for oven in OVENS]
HEATS = [f"{oven} °C" for oven in OVENS]


@pytest.mark.parametrize(
    ("rows", "asks"),
    [
        ([["Zeit bis zum Restwert (h)"], ["Restwert (%)", *HEATS], *DOWN], False),
        ([["Retention (%)", *HEATS], *DOWN], True),
        ([["Niveau", *HEATS], *DOWN], True),
        ([["Úroveň", *HEATS], *([100 - level, *rest] for level, *rest in DOWN)], True),
        ([[T, *(f"{level}%" for level in LEVELS)], *ALONG], True),
        ([["Days to each retention"], [T, *LEVELS], *ALONG], False),
    ],
)
def test_times_to_each_level_are_not_readings(rows, asks):
    if asks:
        assert attempt(rows).error.keyword == "cells_hold"
    read = study(rows, **{"cells_hold": "times"} if asks else {})
    assert sorted(read.time) == sorted(TIMES.values())
    assert len(set(read.response)) == len(LEVELS)


def test_a_dose_may_stand_for_time():
    rows = [["Dose (kGy)", *HEATS], *([h, *(RISING[o, h][0] for o in OVENS)] for h in HOURS)]
    assert set(study(rows, time="Dose").time) == set(HOURS)


@pytest.mark.parametrize("error", ["#REF!", "#DIV/0!", "#N/A", "#BEZUG!", "#¡VALOR!"])
def test_an_error_is_never_filled_over(error):
    def erred(rows):
        return [
            [
                error if cell in (100, "100 °C") and at else cell
                for at, cell in zip(places, row, strict=False)
            ]
            for row in rows
        ]

    places = [True, False, False, False]
    once = [[T, H, "Peel"], *([o * (not h) or "", h, A[o, h][0]] for o, h in A)]
    stacked = [row for oven in OVENS for row in ([f"{oven} °C"], *block(A, oven))]
    stacked[8] = [error]
    wide = [[H, HEATS[0], error, HEATS[2]], *([h, *(A[o, h][0] for o in OVENS)] for h in HOURS)]
    over = [["", *(c for h in wide[0][1:] for c in (h, "", ""))], *headed("{n}")]
    for rows in (erred(once), stacked, wide, over):
        message = str(attempt(rows).error)
        assert error in message
        assert message.startswith("Row")
    mended = Edits((Correction(Cell(0, "", 8, 1), "100"),))
    assert study(erred(once), edits=mended).conditions.ravel().tolist() == list(OVENS)


def test_an_error_in_a_workbook_is_not_an_empty_cell():
    rows = [[T, H, "Peel"], *([o * (not h) or "", h, A[o, h][0]] for o, h in A)]
    file = xlsx(rows, lambda _, sheet: sheet.write_formula(7, 0, "=1/0", None, "#DIV/0!"))
    assert str(attempt(file).error).startswith("Row 8, Temperature (°C): '#DIV/0!'")
    cell = '<table:table-cell table:formula="of:=1/0" office:value-type="float" office:value="0">'
    last = f"<table:table-row>{cell}<text:p>#DIV/0!</text:p></table:table-cell></table:table-row>"
    assert attempt(ods(rows, last)).grids[0].text(len(rows) + 1, 1) == "#DIV/0!"


RETAINED = made(100, -50, 9, digits=1)


@pytest.mark.parametrize(
    ("scale", "formatted"),
    [
        (1, lambda oven, hours: (oven, hours) == (80, 0)),
        (1, lambda oven, hours: oven == 100),
        (1, lambda oven, hours: hours > 0),
        (0.01, lambda oven, hours: oven != 120),
        (0.01, lambda oven, hours: hours == 1000),
    ],
)
def test_a_percent_format_is_judged_for_the_whole_column(scale, formatted):
    rows = [[*key, round(scale * v, 6)] for key in RETAINED for v in RETAINED[key]]

    def decorate(book, sheet):
        percent = book.add_format({"num_format": "0.0%"})
        for number, row in enumerate(rows, start=1):
            if formatted(*row[:2]):
                sheet.write(number, 2, row[2], percent)

    read = study(xlsx([[T, H, "Retention (%)"], *rows], decorate))
    assert holds(read, RETAINED)
    assert noted(read, "percent-format")


def test_a_percent_sign_on_some_cells_changes_nothing():
    rows = [[o, h, f"{v}%" if h else v] for o, h in RISING for v in RISING[o, h]]
    assert holds(study([[T, H, "Loss (%)"], *rows]), RISING)


@pytest.mark.parametrize(
    "spelt",
    [
        "PT{0}H".format,
        "{0}:00:00".format,
        lambda hours: f"{hours // 24} days {hours % 24:02}:00:00",
        lambda hours: f"{hours // 24}d {hours % 24}h",
        lambda hours: datetime.timedelta(hours=hours),
    ],
)
def test_durations_are_times(spelt):
    rows = [[T, "Time", "Peel"], *([o, spelt(h), v] for o, h in A for v in A[o, h])]

    def decorate(book, sheet):
        for number, row in enumerate(rows[1:], start=1):
            sheet.write(number, 1, row[1], book.add_format({"num_format": "[h]:mm:ss"}))

    read = study(xlsx(rows, decorate))
    assert holds(read, A)
    assert read.time_unit == "h"


@pytest.mark.parametrize(
    "form", ["{}±0.3", "{} +/- 0.3", "({} ± 0.3) MPa", "{} ± 2 %", "{} (±0.3)"]
)
def test_a_mean_with_its_spread(form):
    read = study([[T, H, "Peel (MPa)"], *([*key, form.format(A[key][0])] for key in A)])
    assert holds(read, {key: values[:1] for key, values in A.items()})
    assert noted(read, "means") is not None


def below(word, limit=1.2):
    return [[T, H, "Impurity (%)"], *([*k, v if v > limit else word] for k in A for v in RISING[k])]


@pytest.mark.parametrize(
    ("word", "line"),
    [
        ("n.d.", "Limit of detection: 1.2 %"),
        ("BLQ", "LLOQ 1.2"),
        ("< BG", "Bestimmungsgrenze (%) = 1,2"),
        ("<LOD", "ND = not detected (LOD is 1.2%)"),
    ],
)
def test_results_below_a_limit_are_censored(word, line):
    twin = contents(study(below("<1.2")))
    assert contents(study([[line], *below(word)])) == twin
    assert contents(study([*below(word), [], [line]])) == twin
    keyword = attempt(below(word)).error.keyword
    assert contents(study(below(word), **{keyword: 1.2})) == twin
    assert not study(below(word), **{keyword: "none"}).censor.any()


def test_nd_among_large_readings_was_not_determined():
    rows = [[T, H, "Assay (%)"], *([*key, v] for key in A for v in A[key]), [80, 500, "ND"]]
    for file in (rows, [["LOD = 0.02 %"], *rows]):
        assert holds(study(file), A)


def stepped(ovens, restart=False, units=("",)):
    random, rows = np.random.default_rng(3), []
    for unit in units:
        value = 100.0
        for step, oven in enumerate(ovens):
            for n in range(0 if restart or not step else 1, 5):
                value -= 2.2 ** ((oven - 80) / 20) * (n > 0)
                hours = 100 * (n + 4 * step * (not restart))
                rows.append([unit, oven, hours, round(value + random.normal(0, 0.15), 2)])
    return [row[not units[0] :] for row in (["Unit", T, H, "Gain"], *rows)]


@pytest.mark.parametrize(
    "rows",
    [
        stepped((80, 120)),
        stepped((120, 100, 80)),
        stepped((80, 100, 120), restart=True),
        stepped((80, 100, 120), units="abc"),
        stepped((80, 100, 120), restart=True, units="abc"),
        stepped((80, 120, 80, 120), units="abc"),
    ],
)
def test_steps_are_never_taken_for_ovens(rows):
    assert attempt(rows).error.keyword == "step_stress"
    assert study(rows, step_stress="no").histories is None


def test_ovens_with_schedules_that_do_not_overlap_are_ovens():
    rows = [[o, h * 12 ** ((120 - o) // 20), v] for o, h in A if h for v in A[120, h]]
    assert len(study([[T, H, "Peel"], *rows]).conditions) == 3


@pytest.mark.parametrize(
    ("head", "encoding"),
    [
        ("Temp (°C);Time (h);Wear (µm)", "cp1252"),
        ("Temp (°C);Time (h);Strength (N/mm²)", "cp1252"),
        ("Temperatur (°C);Zeit (h);Größe (µm)", "cp1252"),
        ("Teplota (°C);Čas (h);Tažnost", "cp1250"),
        ("Sıcaklık (°C);Süre (saat);Yoğunluk", "cp1254"),
        ("Θερμοκρασία (°C);Χρόνος (h);Αντοχή", "cp1253"),
    ],
)
def test_headings_in_a_code_page(head, encoding):
    read = study(text([head.split(";"), *([*k, v] for k in A for v in A[k])], ";", encoding))
    assert [*read.roles["stress"], read.roles["time"], read.roles["response"]] == head.split(";")


def test_a_code_page_is_stated():
    file = text([["온도(℃)", "시간(h)", "강도"], *([*k, v] for k in A for v in A[k])], ",", "cp949")
    assert study(file, encoding="CP949").roles["response"] == "강도"


@pytest.mark.parametrize(
    "options",
    [
        {"start_date": "nan"},
        {"relative_to": -1},
        {"encoding": "klingon"},
        {"encoding": "base64"},
        {"detection_limit": -1},
        {"step_stress": "maybe"},
        {"cells_hold": "times"},
    ],
)
def test_a_senseless_value_is_refused(options):
    with pytest.raises(OptionError, match=f"--{next(iter(options)).replace('_', '-')}"):
        study(PROPERTIES["a column each"][0], **options)


@pytest.mark.parametrize(
    "options",
    [{"start_date": "2024-03-01"}, {"date_order": "dmy"}, {"group": "all"}, {"detection_limit": 1}],
)
def test_an_option_with_no_effect_gets_a_note(options):
    rows = PROPERTIES["a column each"][0]
    assert noted(study(rows, **options), "no-effect") is not None
    assert noted(study(rows), "no-effect") is None


def test_a_file_without_readings_left_is_refused():
    with pytest.raises((DataError, OptionError), match="Every row is ignored"):
        study(PROPERTIES["a column each"][0], ignore_row="1-999")


def test_a_stability_table_has_a_property_in_each_row():
    rows = [["Test", "Initial", "1M", "3M", "6M"], ["Assay (%)", 100.1, 99.2, 98.1, 96.5]]
    read = study([*rows, ["Impurity A (%)", 0.05, 0.12, 0.3, 0.55]])
    assert read.of_property("Impurity A").response.tolist() == [0.05, 0.12, 0.3, 0.55]


def test_titled_blocks_side_by_side_are_properties():
    head = [["Hardness", *[""] * 4, "Mass change"], [H, *HEATS, "", H, *HEATS]]
    rows = [[h, *(A[o, h][0] for o in OVENS), "", h, *(B[o, h][0] for o in OVENS)] for h in HOURS]
    assert holds(study([*head, *rows], property="Mass change"), {key: B[key][:1] for key in B})


def test_the_third_oven_is_not_in_celsius():
    rows = [[H, "Oven A", "Oven B", "Oven C"], *([h, *(A[o, h][0] for o in OVENS)] for h in HOURS)]
    read = study(rows, layout="column-per-unit")
    assert (read.stresses, read.units) == ((), 3)


def test_a_rate_of_charging_is_asked_about():
    series = dict(
        zip(("25C 1C", "25C 2C", "45C 1C", "45C 2C"), second("{} {}").values(), strict=True)
    )
    rows = [["Cycles", *series], *zip(HOURS, *series.values(), strict=True)]
    assert attempt(rows).error.keyword == "stress"


def test_a_column_of_times_for_each_oven_is_asked_about():
    rows = [["Retention (%)", *(f"Hours at {oven}C" for oven in OVENS)], *DOWN]
    assert attempt(rows).error.keyword == "cells_hold"
    read = study(rows, cells_hold="times")
    assert (sorted(read.time), read.time_unit) == (sorted(TIMES.values()), "h")
