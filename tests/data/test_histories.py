"""Reading a test whose stress changes: steps, a log, and excursions."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from addt_core.data import study_file
from addt_core.data.edits import Edits, Excursion
from addt_core.data.files.grid import Source
from addt_core.data.manifest import Manifest, fingerprint_of, original_of
from addt_core.data.options import ReadOptions
from addt_core.data.reader import read, read_sources
from addt_core.errors import DataError, OptionError, QuestionError

T, H, Y = "Temperature (°C)", "Time (h)", "Strength"
LOG = ["Set point (°C)", H, T]


def frame(columns, rows):
    return pd.DataFrame(rows, columns=columns)


def ovens():
    rows = [
        (o, h, 100 - h * o / 4000 + k) for o in (80, 120) for h in (200, 600, 900) for k in (0, 1)
    ]
    return frame([T, H, Y], [(80, 0, 100), (80, 0, 101), *rows])


def units(programmes):
    """Each unit's stress at its read-outs, 100 h apart."""
    rows = [
        (name, stress, 100 * visit, 100 - visit - 0.1 * len(name))
        for name, steps in programmes.items()
        for visit, stress in enumerate([steps[0], *steps])
    ]
    return frame(["Unit", T, H, Y], rows)


def spans(study, level):
    ends, stress = study.level_histories[level].until(study.durations[level])
    return list(zip(ends.tolist(), stress[:, 0].tolist(), strict=True))


def source(name, table):
    return Source(name, table.to_csv(index=False).encode())


def test_a_rows_stress_holds_since_its_units_previous_reading():
    table = units(
        {"a": [80, 80, 120, 120], "b": [120, 80, 80, 120], "c": [80, 80, 120], "d": [90] * 4}
    )
    with pytest.raises(QuestionError, match="step-stress"):
        read(table[table.Unit != "b"])
    study = read(table, step_stress="yes")
    found = {study.describe_level(k): spans(study, k) for k in range(len(study.conditions))}
    assert found == {
        "90 °C": [(400, 90)],
        "80 → 120 °C": [(200, 80), (400, 120)],  # with c, which only stopped early
        "120 → 80 → 120 °C": [(100, 120), (300, 80), (400, 120)],
    }
    assert study.units == 4
    assert study.tested[:, 0].tolist() == [80, 90, 120]
    assert not study.has_ovens


def test_the_order_of_the_rows_does_not_matter():
    table = units({"a": [80, 80, 120, 120], "b": [120, 120, 80, 80], "c": [80, 80, 120, 120]})
    one, other = (read(t, step_stress="yes") for t in (table, table.sample(frac=1, random_state=1)))
    assert one.checksum == other.checksum


def test_specimens_that_are_read_once_share_one_chamber():
    rows = [
        (80, 0, 100),
        (80, 100, 99),
        (80, 200, 98),
        (100, 200, 98.1),
        (100, 300, 95),
        (100, 400, 92),
    ]
    study = read(frame([T, H, Y], rows), step_stress="yes")
    assert spans(study, 0) == [(200, 80), (400, 100)]
    assert study.level.tolist() == [-1, 0, 0, 0, 0, 0]


def test_chambers_side_by_side_need_a_column_that_names_them():
    rows = [
        (name, steps[visit // 2], 100 * visit + 100, 99 - visit - k)
        for name, steps in {"up": (80, 120), "down": (120, 80)}.items()
        for visit in range(4)
        for k in (0, 0.5)
    ]
    table = frame(["Chamber", T, H, Y], rows)
    with pytest.raises(DataError, match=r"Rows 2, 10: specimens are at more than one stress"):
        read(table.drop(columns="Chamber"), step_stress="yes")
    study = read(table, step_stress="yes", group_column="Chamber", group="all")
    assert {study.describe_level(k) for k in (0, 1)} == {"80 → 120 °C", "120 → 80 °C"}
    assert study.batch.max() == 7


def test_a_clock_that_starts_again_at_each_step_is_refused():
    rows = [
        (o, h, 100 - 6 * k - h / 50) for k, o in enumerate((80, 100, 120)) for h in (100, 200, 300)
    ]
    with pytest.raises(DataError, match="from the start of the test, not of each step"):
        read(frame([T, H, Y], rows), step_stress="yes")


@pytest.mark.parametrize("rows", ["starting", "ending"])
def test_a_constant_history_gives_the_constant_study(rows):
    log = frame(LOG, [(o, h, o) for o in (80, 120) for h in range(0, 1001, 100)])
    assert read(ovens(), history=log, log_rows=rows).checksum == read(ovens()).checksum
    table = units({"a": [80] * 4, "b": [120] * 4})
    assert read(table, step_stress="yes").checksum == read(table).checksum


def test_an_oven_that_ran_steadily_off_its_set_point_is_at_that_stress():
    study = read(ovens(), history=frame(LOG, [(120, 0, 122), (120, 900, 122)]))
    assert study.histories is None
    assert study.conditions[:, 0].tolist() == [80, 122]
    assert "history-incomplete" in {note.code for note in study.notes}


EXCURSION = [(410, 120), (460, 135), (900, 120)]


@pytest.mark.parametrize(
    ("log", "options"),
    [
        (frame(LOG, [(120, 0, 120), (120, 410, 135), (120, 460, 120), (120, 900, 120)]), {}),
        (frame(LOG, [(120, 0, 120), (120, 410, 135), (120, 460, 120)]), {}),
        (frame(LOG, [(120, 410, 120), (120, 460, 135), (120, 1000, 120)]), {"log_rows": "ending"}),
        (
            frame(
                ["Oven", "Minutes", "Temp (°F)"],
                [("120 °C", 60 * h, f) for h, f in [(0, 248), (410, 275), (460, 248), (950, 248)]],
            ),
            {},
        ),
        (
            frame(
                ["Set point", "Timestamp", "Actual (°C)"],
                [
                    (
                        120,
                        str(pd.Timestamp("2024-03-01 08:00") + pd.Timedelta(hours=h)),
                        135 if 410 <= h < 460 else 120,
                    )
                    for h in range(-20, 900, 10)
                ],
            ),
            {"start_date": "2024-03-01 08:00"},
        ),
    ],
    ids=["starting", "held on", "ending", "other units", "timestamps"],
)
def test_a_log_and_an_excursion_by_hand_say_the_same(log, options):
    study = read(ovens(), history=log, **options)
    np.testing.assert_allclose(spans(study, 1), EXCURSION)
    assert study.has_ovens
    assert study.tested[:, 0].tolist() == [80, 120]
    edits = Edits(excursions=(Excursion((120.0,), T, 135, 410, 460),))
    by_hand = read_sources([source("a.csv", ovens())], edits=edits).unwrap()
    assert spans(by_hand, 1) == EXCURSION
    assert "The 120 °C oven ran at 135 °C from 410 to 460 h." in [n.message for n in by_hand.notes]
    assert by_hand.checksum != read(ovens()).checksum


def test_an_excursion_of_no_oven_is_reported():
    edits = Edits(excursions=(Excursion((110.0,), T, 135, 410, 460),))
    study = read_sources([source("a.csv", ovens())], edits=edits).unwrap()
    assert study.histories is None
    assert [note.code for note in study.notes if note.doubt] == ["unused-excursion"]


def test_specimens_that_are_moved_between_ovens_have_each_ovens_log():
    log = frame(LOG, [(o, h, o + 1 + (h >= 300)) for o in (80, 120) for h in range(0, 500, 50)])
    study = read(units({"a": [80, 80, 120, 120]}), step_stress="yes", history=log)
    assert spans(study, 0) == [(200, 81), (300, 121), (400, 122)]


def test_a_log_may_hold_stresses_that_the_readings_lack():
    table = units({"a": [0] * 4, "b": [0] * 4}).drop(columns=T)
    rows = [
        (n, h, 20 + h / 10 + k, 1 + (h * 7) % 13)
        for k, n in enumerate("ab")
        for h in range(0, 400, 10)
    ]
    log = frame(["Unit", H, T, "UV"], rows)
    assert [s.column for s in read(table, history=log).stresses] == [T]
    study = read(table, history=log, stress=["UV:power", T])
    assert [(s.column, s.relation) for s in study.stresses] == [("UV", "power"), (T, "arrhenius")]
    assert study.level_histories[study.level[-1]].at(np.array([15.0])).tolist() == [[6, 22]]
    assert np.ptp(study.tested, axis=0).all()


HOURLY = [(o, h, o + 0.1 * (h % 3)) for o in (80, 120) for h in range(0, 900, 25)]


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        (
            HOURLY[:-10],
            r"row 63: the log at 120 °C ends at 650 hours, before the readings do.*rows 14, 15",
        ),
        (HOURLY[4:], r"row 2: the log at 80 °C begins at 100 hours"),
        ([*HOURLY[:5], (80, 50, 80), *HOURLY[5:]], "row 7: the time goes back"),
        ([(120, 0, 120), (120, 410, None), (120, 460, 120)], "row 3: .* is missing"),
        ([(120, 0, 120), (120, 410, -999), (120, 460, 120)], "row 3: .* cannot be -999"),
        ([(o + 5, h, t) for o, h, t in HOURLY], "row 2: .* no such unit or oven"),
    ],
)
def test_a_malformed_log_is_refused_with_its_row(rows, message):
    with pytest.raises(DataError, match=message):
        read(ovens(), history=frame(LOG, rows))


def test_a_log_must_fit_the_test():
    with pytest.raises(DataError, match="does not tell them apart"):
        read(ovens(), history=frame([H, T], [(0, 80), (1000, 80)]))
    with pytest.raises(DataError, match="no column of temperature"):
        read(ovens(), history=frame(["Oven", H, "RH (%)"], [(80, 0, 50), (80, 1000, 50)]))
    dated = frame(["Set point", "Date", T], [(80, "2024-03-01", 80), (80, "2024-05-01", 80)])
    with pytest.raises(OptionError, match="--start-date"):
        read(ovens(), history=dated)
    table = units({"a": [0] * 4, "b": [0] * 4}).drop(columns=T)
    with pytest.raises(DataError, match="has no rows for 'b'"):
        read(table, history=frame(["Unit", H, T], [("a", 0, 80), ("a", 500, 80)]))


def test_the_time_spent_is_exact_however_long_the_log():
    rng = np.random.default_rng(1)
    hours = np.arange(0, 900, 0.05)
    degrees = 120 + 8 * np.sin(hours / 4) + rng.normal(0, 1, len(hours))
    study = read(ovens(), history=pd.DataFrame({LOG[0]: 120, H: hours, T: degrees}))
    spent = study.spent
    assert len(spent.duration) < 500

    def speed(celsius):
        return np.exp(-11605 * 1.5 * (1 / (celsius + 273.15) - 1 / 393.15))

    first = np.flatnonzero(spent.first)[-1]
    age = (spent.duration * speed(spent.stress[:, 0]))[first : spent.last[-1] + 1].sum()
    assert age == pytest.approx(0.05 * speed(degrees).sum(), rel=1e-4)


def test_a_log_and_excursions_travel_in_the_study_file(tmp_path):
    sources = [source("a.csv", ovens()), source("log.csv", frame(LOG, HOURLY))]
    edits = Edits(excursions=(Excursion(None, T, 25, 100, 130),))
    options = ReadOptions(history="log.csv")
    study = read_sources(sources, options, edits).unwrap()
    manifest = Manifest("A", tuple(map(original_of, sources)), options, edits)
    path = tmp_path / "a.addt"
    path.write_bytes(study_file.pack(replace(manifest, fingerprint=fingerprint_of(study)), sources))
    again = read(path)
    assert again.checksum == study.checksum
    assert again.level_histories[0].at(np.array([120.0])).item() == 25
    assert "read-differently" not in {note.code for note in again.notes}
    other = read(path, history=frame(LOG, [(80, 0, 85), (80, 900, 85)]))
    assert other.level_histories[0].at(np.array([50.0, 120.0])).tolist() == [[85], [25]]
