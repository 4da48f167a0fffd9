"""Runs the command, the dashboard and the tests that need no browser on Windows Python, in Wine."""

import argparse
import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path
from urllib.parse import urlsplit

import platformdirs

from addt_core.data.origin import Origin
from addt_core.present.recipes import command_pieces
from addt_core.present.shells import CMD
from deploy.trial import ROOT, output, passed, require, run, serving
from deploy.visit import BOND, FLAGS, visit
from deploy.wine import Wine, windows_path

_JOURNEY = (
    "tests/browser/test_fit_page.py::test_a_dropped_file_gives_an_answer_with_no_further_set_up",
    "tests/browser/test_fit_page.py::test_sliders_and_boxes_move_the_answer_and_the_url_restores_it",
    "tests/browser/test_report_page.py::"
    "test_guesses_are_confirmed_and_then_every_file_has_the_pages_answer",
)
# Dask waits for ever for the clock to stand still between Windows' ticks, and Wine's never does.
_LEFT_OUT = ("tests/browser", "tests/api/test_executors.py")
_AWKWARD = (
    *("70%", "90%@25; 10%@45", "%PATH%", "a %OS:n=m% b", '1" & b', "a^b | c > d", "$a `b` !c!"),
    *("C:\\Oven 2\\", r"\\lab\a b.csv"),
)


def main() -> None:
    parser = argparse.ArgumentParser("python tasks.py windows", description=__doc__)
    usual = platformdirs.user_cache_path("addt") / "wine"
    parser.add_argument("--folder", type=Path, default=usual, help=f"for Windows Python ({usual})")
    parser.add_argument("--only", choices=("command", "dashboard", "tests"))
    flags, for_pytest = parser.parse_known_args()
    wine = Wine(flags.folder.resolve())
    wine.set_up()
    wine.show("-m", "addt_core.service.compiling")
    if flags.only in (None, "command"):
        _check_fit(wine)
        _check_quoting(wine)
    if flags.only in (None, "dashboard"):
        _check_dashboard(wine)
    if flags.only in (None, "tests"):
        wine.show("-m", "pytest", *(f"--ignore={path}" for path in _LEFT_OUT), *for_pytest)


def _check_fit(wine: Wine) -> None:
    here = output(sys.executable, "-m", "addt_core", "fit", BOND, *FLAGS, cwd=ROOT)
    fit = ("-m", "addt_core", "fit", windows_path(BOND), *FLAGS, "--workers", "2")
    there = output(*wine.python, *fit, **wine.how)
    require(there == here and "σ" in there, f"addt fit said:\n{there}\nand not:\n{here}")
    passed("addt fit, with two workers and through a pipe, says what it says on Linux")


def _check_quoting(wine: Wine) -> None:
    """Types each at the prompt of Wine's cmd, for a program that repeats its arguments."""
    echo = (
        f'"{windows_path(Path(wine.python[1]))}" -c "import sys,json;print(json.dumps(sys.argv))"'
    )
    for text in _AWKWARD:
        line = f"{echo} {command_pieces('fit', Origin(text), {}, CMD)[1]}\n"
        said = output("wine", "cmd", **wine.how | {"stdin": None, "input": line})
        require(json.dumps(["-c", text]) in said, f"cmd did not hand on {text}:\n{said}")
    passed("awkward names pass through Wine's cmd")


def _check_dashboard(wine: Wine) -> None:
    serve = [*wine.python, "-m", "addt_core", "serve"]
    with tempfile.TemporaryDirectory(prefix="addt-windows-", ignore_cleanup_errors=True) as data:
        how = wine.how
        how["env"] |= {"ADDT_DATA": windows_path(Path(data)), "ADDT_WORKERS": "2"}
        with serving(serve, **how) as (_, address):
            visit(address)
            again = [*serve, "--port", str(urlsplit(address).port)]
            second = subprocess.run(again, stdout=subprocess.PIPE, timeout=300, **how)
            require(b"Cannot listen" in second.stdout, "A second server took the busy port.")
            passed("a second server is refused the port")
            elsewhere = os.environ | {"ADDT_TEST_SERVER": address}
            run(sys.executable, "-m", "pytest", "-q", *_JOURNEY, cwd=ROOT, env=elsewhere)
            passed("in Chromium: an upload, its bands, sliders and reports, with Linux's numbers")


if __name__ == "__main__":
    main()
