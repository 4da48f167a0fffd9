"""The .addt file. A version's fixture must never change: every release has to open it."""

import hashlib
import io
import json
import tracemalloc
import zipfile
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import addt_core
from addt_core.cli import main
from addt_core.data.edits import Cell, Correction, Edits, Exclusion
from addt_core.data.files.grid import Source
from addt_core.data.options import ReadOptions
from addt_core.data.study_file import MANIFEST, pack, unpack
from addt_core.errors import AddtError, DataError

VERSION_1 = Path(__file__).parent / "fixtures" / "study-version-1.addt"
PACKED = VERSION_1.read_bytes()


def repacked(change=None, method=zipfile.ZIP_DEFLATED, **entries):
    """The fixture with its manifest changed in place by `change`, or with other entries."""
    with zipfile.ZipFile(VERSION_1) as archive:
        old = {name: archive.read(name) for name in archive.namelist()}
    manifest = json.loads(old[MANIFEST])
    if change:
        change(manifest)
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", method) as archive:
        for name, data in (old | {MANIFEST: json.dumps(manifest)} | entries).items():
            archive.writestr(name, data)
    return packed.getvalue()


def read(tmp_path, data, name="study.addt", **keywords):
    (tmp_path / name).write_bytes(data)
    return addt_core.read(tmp_path / name, **keywords)


def first_original():
    return f"originals/{unpack(Source('a', PACKED))[0].originals[0].sha256}"


def test_the_version_1_fixture_is_as_it_was_written():
    expected = "11da71853db11378ba725c2df97cd6620626490c95bd6e25fcf71eab6a66194e"
    assert hashlib.sha256(PACKED).hexdigest() == expected


def test_version_1_has_its_content():
    manifest, sources = unpack(Source("a.addt", PACKED))
    assert manifest.name == "Adhesive bond (simulated), format 1"
    assert [s.name for s in sources] == ["bond-simulated.csv", "bond-simulated-week-16.csv"]
    assert manifest.options == ReadOptions(time_unit="h")
    assert manifest.edits == Edits(
        (Correction(Cell(0, "", 3, 3), "85.6"),),
        (
            Exclusion(Cell(0, "", 54, 3), "Broke in the grip"),
            Exclusion(Cell(1, "", 16, 3), "Prüfkörper beschädigt"),
        ),
        tuple(Cell(1, "", row, 3) for row in (2, 3, 4)),
    )
    assert [(a.name, a.page) for a in manifest.analyses] == [("70% at 30 °C", "fit")]
    assert manifest.needs_study_file


def test_version_1_has_the_readings_of_its_originals_edited_in_pandas():
    first, later = (
        pd.read_csv(io.BytesIO(source.data.replace(b"8S.6", b"85.6")))
        for source in unpack(Source("a", PACKED))[1]
    )
    table = pd.concat([first.drop(54 - 2), later.drop([0, 1, 2, 16 - 2])])
    study = addt_core.read(VERSION_1)
    assert study.checksum == addt_core.read(table, time_unit="h").checksum
    assert sorted(study.held_out.response) == sorted(later.iloc[:3, 2])
    assert [note.code for note in study.notes] == ["corrected", "excluded", "excluded", "held-out"]


def test_version_1_gives_its_numbers_from_the_command(capsys):
    settings = unpack(Source("a", PACKED))[0].analyses[0].settings
    flags = [f"--{name.replace('_', '-')}={value}" for name, value in settings.items()]
    assert main(["fit", str(VERSION_1), *flags, "--bootstrap=0", "--json"]) == 0
    answer = json.loads(capsys.readouterr().out)
    assert (answer["data"]["rows"], answer["data"]["time_unit"]) == (78, "h")
    assert answer["loglik"] == pytest.approx(33.72229, abs=1e-4)
    assert answer["parameters"]["ea"]["estimate"] == pytest.approx(1.29556, rel=1e-4)
    assert answer["life"]["mean_path"]["estimate"] == pytest.approx(32078, rel=1e-3)


def test_version_2_keeps_its_excursion_profile_and_last_question():
    path = VERSION_1.with_name("study-version-2.addt")
    expected = "7518fdd627cc68f2fb27569e62e67198bc0016db6409724e9a137c828b3136c6"
    assert hashlib.sha256(path.read_bytes()).hexdigest() == expected
    manifest, study = unpack(Source("a", path.read_bytes()))[0], addt_core.read(path)
    assert (manifest.version, manifest.options) == (2, ReadOptions(encoding="utf-8"))
    assert (len(study), [note.code for note in study.notes]) == (82, ["excluded", "excursion"])
    found = addt_core.analyse(study, **manifest.last, response_scale="log", bootstrap=0).to_dict()
    assert found["headline"].startswith("Under the profile “Van”")
    assert found["life"]["mean_path"]["estimate"] == pytest.approx(8539, rel=1e-3)


def test_packing_keeps_everything_and_is_repeatable():
    manifest, sources = unpack(Source("a", PACKED))
    manifest = replace(manifest, name='<b>=1+1 "試験"')
    assert unpack(Source("a", pack(manifest, sources))) == (manifest, sources)
    assert pack(manifest, sources) == pack(manifest, sources)


def test_a_keyword_overrides_the_stored_option_and_keeps_the_edits():
    study = addt_core.read(VERSION_1, time_unit="days")
    assert (study.time_unit, len(study)) == ("d", 78)
    assert "read-differently" not in [note.code for note in study.notes]


def test_the_flags_spell_the_stored_options():
    options = ReadOptions(stress=("T", "Load:power"), header_row=0, relative_to="-2", sheet="a b")
    manifest = replace(unpack(Source("a", PACKED))[0], options=options)
    assert manifest.flags == [
        *("--stress", "T", "--stress", "Load:power", "--sheet", "a b", "--header-row", "0"),
        "--relative-to=-2",
    ]


def test_a_renamed_study_file_is_known_by_its_contents(tmp_path):
    assert len(read(tmp_path, PACKED, "download.zip")) == 78


def test_unknown_keys_are_passed_over(tmp_path):
    assert len(read(tmp_path, repacked(lambda m: m.update(later="addition")))) == 78


def test_readings_that_differ_from_those_saved_are_pointed_out(tmp_path):
    study = read(tmp_path, repacked(lambda m: m["edits"]["exclusions"].pop()))
    assert study.notes[0].code == "read-differently"


def test_a_newer_version_asks_for_an_update(tmp_path):
    with pytest.raises(DataError, match=r"newer ADDT Workbench, in version 3 .* Update"):
        read(tmp_path, repacked(lambda m: m.update(version=3, originals="changed")))


@pytest.mark.parametrize(
    ("data", "how"),
    [
        (b"", "cut short"),
        (PACKED[:900], "cut short"),
        (repacked(**{MANIFEST: "{"}), "not valid JSON"),
        (repacked(**{MANIFEST: "[" * 100_000}), "not valid JSON"),
        (repacked(lambda m: m.update(name="\ud800")), "not valid JSON"),
        (repacked(lambda m: m.pop("version")), "does not state"),
        (repacked(lambda m: m.update(originals=[])), "wrong entries"),
        (repacked(lambda m: m.update(options={"layout": 7})), "wrong entries"),
        (repacked(lambda m: m["originals"][0].update(sha256="../x")), "wrong entries"),
        (repacked(lambda m: m["originals"][0].update(sha256="0" * 64)), "lacks the entry"),
        (repacked(**{first_original(): "t,y\n1,2\n"}), "bond-simulated.csv no longer matches"),
        (repacked(method=zipfile.ZIP_BZIP2), "other than deflate"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_damage_is_named(tmp_path, data, how):
    with pytest.raises(DataError, match=rf"study\.addt is damaged: .*{how}"):
        read(tmp_path, data)


def test_an_entry_larger_than_stated_is_not_inflated():
    source = Source("a.addt", repacked(**{first_original(): bytes(30_000_000)}))
    tracemalloc.start()
    with pytest.raises(DataError, match="larger than it may be"):
        unpack(source)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 3_000_000


def test_the_unpacked_size_is_limited(tmp_path, monkeypatch):
    monkeypatch.setenv("ADDT_MAX_UNPACKED_MB", "0.001")
    with pytest.raises(DataError, match="ADDT_MAX_UNPACKED_MB"):
        addt_core.read(VERSION_1)


def test_any_altered_byte_is_refused_or_harmless():
    whole, refused = unpack(Source("a", PACKED)), 0
    for place in range(len(PACKED)):
        altered = np.frombuffer(PACKED, np.uint8).copy()
        altered[place] ^= 0xFF if place % 2 else 0x01
        try:
            assert unpack(Source("a", altered.tobytes())) == whole
        except DataError:
            refused += 1
    assert refused > len(PACKED) / 2


JSON = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats() | st.text(max_size=5),
    lambda inner: st.lists(inner, max_size=2) | st.dictionaries(st.text(max_size=3), inner),
    max_leaves=4,
)
PLACES = [
    *[(key,) for key in ("name", "originals", "options", "edits", "analyses", "fingerprint")],
    *[("originals", 0, key) for key in ("name", "size")],
    *[("edits", "corrections", 0, "cell", key) for key in ("source", "row", "column")],
    ("edits", "exclusions", 0, "cell", "row"),
    ("analyses", 0, "settings"),
]


@pytest.mark.parametrize("place", PLACES, ids=str)
@settings(max_examples=20)
@given(value=JSON)
def test_any_value_in_the_manifest_gives_a_study_or_a_message(tmp_path_factory, place, value):
    def change(entry):
        for key in place[:-1]:
            entry = entry[key]
        entry[place[-1]] = value

    try:
        assert len(read(tmp_path_factory.getbasetemp(), repacked(change))) >= 77
    except AddtError as error:
        assert str(error).endswith(".")  # noqa: PT017
