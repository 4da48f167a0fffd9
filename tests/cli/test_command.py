import json
import subprocess
import sys
from pathlib import Path

import pytest

import addt_core
from addt_core.cli import build_parser, main
from addt_core.data.examples import EXAMPLES
from tests.serving import ROOT

BOND = str(EXAMPLES["bond"].path)
QUESTION = ["--model", "spline", "--threshold", "70%", "--use", "30"]


def run(capsys, *arguments):
    code = main(arguments)
    return code, *capsys.readouterr()


def test_fit_prints_the_librarys_json(capsys):
    more = [
        "--quantile",
        "0.01",
        "--quantile",
        "0.5",
        "--at",
        "5e4",
        "--bootstrap",
        "100",
        "--json",
    ]
    code, out, _ = run(capsys, "fit", BOND, *QUESTION, "--response-scale", "log", *more)
    options = {
        "threshold": "70%",
        "use": 30,
        "quantile": [0.01, 0.5],
        "at": 50_000,
        "bootstrap": 100,
    }
    expected = addt_core.analyse(addt_core.read(BOND), "spline", response_scale="log", **options)
    printed = json.loads(out)
    assert (code, printed) == (0, expected.to_dict())
    assert list(printed["life"]["quantiles"]) == ["0.01", "0.5"]
    assert list(printed["life"]["failed_by"]) == ["50000"]
    assert printed["data"].items() >= {"kind": "destructive", "rows": 83, "time_unit": "h"}.items()


def test_nothing_is_guessed(capsys):
    printed = json.loads(
        run(capsys, "fit", BOND, "--model", "spline", "--bootstrap", "0", "--json")[1]
    )
    assert printed["life"] is None
    assert printed["options"]["response_scale"] == "linear"
    assert printed["parameters"]["ea"].items() >= {"lower": None, "status": "not-computed"}.items()


def test_the_answer_in_words_says_how_far_it_reaches(capsys):
    out = run(capsys, "fit", BOND, *QUESTION, "--bootstrap", "100")[1]
    assert out.startswith("At 30 °C the mean strength falls to 70% after")
    assert "20 K below the coolest oven (50 °C)" in out
    assert "times the longest test" in out


def test_read_names_the_roles(capsys):
    printed = json.loads(run(capsys, "read", BOND, "--json")[1])
    assert printed["roles"]["response"] == "Strength (N)"
    assert printed["data"]["units"] == 83
    assert "Temperature (°C) (°C, arrhenius)" in run(capsys, "read", BOND)[1]


def test_a_negative_value_is_not_taken_for_a_flag(capsys):
    file = str(EXAMPLES["amplifier"].path)
    flags = ["--model", "nprals", "--threshold", "-5e-1", "--bootstrap", "0", "--json"]
    assert json.loads(run(capsys, "fit", file, *flags)[1])["question"]["threshold"] == -0.5


ONE_OVEN = "temp_c,hours,strength\n" + "".join(
    f"80,{t * 100},{100 - 9 * t + t % 2}\n" for t in range(8)
)


@pytest.mark.parametrize(
    ("content", "flags", "words"),
    [
        (b"", [], "empty"),
        (b"\x89PNG\r\n\x1a\n" + bytes(200), [], "picture"),
        (ONE_OVEN.replace("92", "9z").encode(), [], "Row 3"),
        (ONE_OVEN.encode(), [], "--ea"),
        (None, ["--threshold", "130%"], "wrong side"),
        (None, ["--threshold", "much"], "70%"),
        (None, ["--use", "40"], "one value for each stress"),
        (None, ["--quantile", "10"], "between 0 and 1"),
        (None, ["--knots", "2.5"], "whole number"),
        (None, ["--path", "linear"], "does not apply to the spline model"),
        (None, ["--model", "splin"], "Did you mean 'spline'"),
        (None, ["--require", "1@2"], "0.01@87600"),
    ],
)
def test_bad_input_exits_2_with_the_cause(capsys, tmp_path, content, flags, words):
    file = tmp_path / "test.csv"
    file.write_bytes(EXAMPLES["bond"].path.read_bytes() if content is None else content)
    code, out, err = run(capsys, "fit", str(file), *QUESTION, *flags)
    assert (code, out) == (2, "")
    assert words in err


def test_a_missing_file_gives_no_traceback():
    command = [sys.executable, "-m", "addt_core", "read", "nowhere.csv"]
    done = subprocess.run(command, cwd=ROOT, capture_output=True, text=True)
    assert done.returncode == 2
    assert done.stderr.startswith("addt: nowhere.csv cannot be opened")


@pytest.mark.parametrize("command", ["fit", "read", "serve"])
def test_help_prints(command, capsys):
    with pytest.raises(SystemExit, match="0"):
        build_parser().parse_args([command, "--help"])
    assert "usage: addt" in capsys.readouterr().out


def test_a_flag_given_twice_keeps_its_last_value_with_a_warning(capsys):
    file = str(Path(__file__).parents[1] / "data/fixtures/cases/two-properties-side-by-side.csv")
    code, out, err = run(capsys, "read", file, "--property", "TS", "--property", "EB", "--json")
    read = json.loads(out)
    assert (code, read["property"], read["properties"]) == (0, "EB", ["TS", "EB"])
    assert "--property takes one value, so 'EB' is used, and not 'TS'" in err
    assert run(capsys, "read", file, "--ignore", "3", "--ignore", "4")[2] == ""
