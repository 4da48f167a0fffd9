"""Files as people published them, against their clean twins."""

import numpy as np
import pandas as pd
import pytest

from addt_core.data.reader import read
from tests.data.writing import contents, noted

HOT = "temperature °C arrhenius"
TIDY = {
    "adhesive_bond_b": (82, 82, "h", "Strength (N)", [HOT]),
    "adhesive_bond_b_censored": (88, 88, "wk", "Strength (N)", [HOT]),
    "adhesive_bond_c": (336, 336, "d", "Strength (lb)", [HOT, "humidity % logit"]),
    "adhesive_formulation_k": (100, 100, "wk", "Strength (N)", [HOT]),
    "seal_strength": (210, 210, "h", "Strength (N)", [HOT]),
    "polymer_y": (76, 76, "h", "Strength", [HOT]),
    "pmax": (170, 170, "d", "Pmax", [HOT]),
    "vaccine_antigenicity": (56, 56, "d", "Antigenicity", [HOT]),
    "device_b": (570, 34, "h", "Power drop (dB)", [HOT]),
    "alloy_a_crack": (262, 21, "megacycles", "Crack (in)", []),
    "gaas_laser": (255, 15, "h", "Current increase (%)", []),
    "led_luminosity": (2175, 75, "h", "Relative luminosity", [HOT]),
    "carbon_film_resistor": (116, 29, "kh", "Resistance increase (%)", [HOT]),
    "metal_wear": (96, 12, "cycles", "Wear (µm)", ["load g power"]),
    "nist_coating_lab_1250": (
        2262, 48, "d", "Damage", [HOT, "humidity % linear", "light density % power"],
    ),
}  # fmt: skip


@pytest.mark.parametrize("name", TIDY)
def test_tidy_files(published, name):
    study = read(published / f"{name}.csv")
    stresses = [f"{each.label} {each.unit} {each.relation}" for each in study.stresses]
    found = (len(study), study.units, study.time_unit, study.response_quantity.title, stresses)
    assert found == TIDY[name]
    frame = pd.read_csv(published / f"{name}.csv")
    assert (frame[study.roles["response"]].to_numpy()[study.source_row - 2] == study.response).all()
    assert read(frame).checksum == study.checksum


@pytest.mark.parametrize(
    ("saved", "twin"),
    [
        ("AdhesiveBondB.csv", "adhesive_bond_b_censored.csv"),
        ("AdhesiveBondB.rda", "adhesive_bond_b.csv"),
        ("Resistor.csv", "carbon_film_resistor.csv"),
        ("deviceb_SMRD.txt", "device_b.csv"),
    ],
)
def test_a_file_as_saved_is_its_twin(published, saved, twin):
    study, clean = read(published / "as-saved" / saved), read(published / twin)
    assert contents(study) == contents(clean)
    assert (study.time_unit, study.stresses[0].unit) == (clean.time_unit, "°C")


def test_a_baseline_under_each_oven_is_kept_once(published):
    study = read(published / "as-saved" / "AdhesiveBondB.csv")
    assert (len(study), study.baseline.sum(), (study.censor == 1).sum()) == (88, 8, 6)
    assert noted(study, "duplicate-baseline") == list(range(10, 26))


def test_notes_then_spaces_with_names_reused(published):
    study = read(published / "as-saved" / "TOB201.DAT")
    assert (len(study), study.units, study.time_unit) == (60, 20, "h")
    assert study.conditions.tolist() == [[105], [125]]
    first = study.unit == study.unit_names.index("1 (125 °C)")
    assert study.response[first].tolist() == [7.1, 27.1, 46.8]
    assert study.source_row[first].tolist() == [29, 30, 31]


def test_times_as_headings_with_thousands_separators(published):
    study = read(published / "as-saved" / "aluminumalloy_PEM.txt")
    assert (len(study), study.units, study.time_unit) == (210, 30, None)
    assert np.unique(study.time).tolist() == list(range(10_000, 40_001, 5000))


def test_a_title_in_the_corner_and_dashes_for_gaps(published):
    study = read(published / "as-saved" / "Group1.txt")
    assert (len(study), study.units, study.unit_names[0]) == (164, 20, "001")
    assert noted(study, "missing") == [7, 8]


def test_flags_and_sample_numbers_are_not_given_roles(published):
    vaccine, pmax = read(published / "vaccine_antigenicity.csv"), read(published / "pmax.csv")
    assert (vaccine.roles["censor"], vaccine.held_out) == (None, None)
    assert (pmax.roles["unit"], pmax.censor.sum()) == (None, 27)


def test_validation_rows_are_held_out_on_request(published):
    study = read(published / "vaccine_antigenicity.csv", held_out="validation")
    assert (len(study), study.held_out.time.tolist()) == (54, [406, 407])
