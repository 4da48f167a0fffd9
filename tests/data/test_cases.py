"""Made-up files that were once misread. Each reads as its plain twin, or asks for the cause."""

import json
from pathlib import Path

import numpy as np
import pytest

from addt_core.data.reader import read
from addt_core.data.units import hours_in
from addt_core.errors import DataError
from tests.data.writing import contents, noted

FOLDER = Path(__file__).parent / "fixtures/cases"
CASES = {case["file"]: case for case in json.loads((FOLDER / "cases.json").read_bytes())}
# What the message names, and the answer that gives the twin.
ASKED = {
    "temperature-as-bare-suffix.csv": ("'conc_50'.*temperatures", {"temperature_unit": "C"}),
    "error-in-oven-written-once.xlsx": ("Row 17, Temperature.*#REF!", None),
    "step-stress-means.csv": ("step-stress test", None),
}
NAMES = {
    "two-properties-side-by-side.csv": ("TS", "EB"),
    "length-and-width-per-unit.csv": ("L", "W"),
    "long-export-test-result-unit.csv": ("Tensile strength", "Hardness"),
    "parent-and-metabolite.csv": ("parent", "metabolite"),
    "lumen-and-chromaticity-blocks.xlsx": ("Lumen maintenance", "Chromaticity shift"),
}


def in_hours(study):
    units = contents(study)
    scale = [1] * len(study.stresses) + [hours_in(study.time_unit) or 1, 1, 1]
    return [(np.array(unit) * scale).tolist() for unit in units], [s.unit for s in study.stresses]


@pytest.mark.parametrize("name", CASES)
def test_a_case_reads_as_its_twins(name):
    cause, answer = ASKED.get(name, ("", {}))
    if cause:
        with pytest.raises(DataError, match=cause):
            read(FOLDER / name)
    if answer is None:
        return
    first, twins = read(FOLDER / name, **answer), CASES[name]["twins"]
    assert in_hours(first) == in_hours(read(FOLDER / twins[0]))
    assert (noted(first, "first-property") is not None) == (len(twins) > 1)
    if len(twins) > 1:
        assert first.properties == NAMES[name]
        for each, twin in zip(first.properties, twins, strict=True):
            own = read(FOLDER / name, property=each)
            assert in_hours(own) == in_hours(read(FOLDER / twin))
            assert own.checksum == first.of_property(each).checksum
            assert not any(note.doubt for note in own.notes)


@pytest.mark.parametrize("name", [name for name, case in CASES.items() if "encoding" in case])
def test_headings_survive_their_code_page(name):
    twin = read(FOLDER / CASES[name]["twins"][0])
    for options in ({}, {"encoding": CASES[name]["encoding"]}):
        study = read(FOLDER / name, **options)
        assert study.roles == twin.roles
        assert any(n.code == "encoding" and "code page" in n.message for n in study.notes)


def test_means_with_their_spread_carry_the_warning():
    assert [n.code for n in read(FOLDER / "mean-plus-minus-sd.csv").notes if n.doubt] == ["means"]
