"""Whole processes: the command, and a first start."""

import os
import subprocess
import sys
import tempfile
import time

from benchmarks.harness import PUBLISHED, Row, seconds

_FIT = ["addt_core", "fit", str(PUBLISHED / "adhesive_bond_b.csv"), "--model", "spline"]
_FIT += ["--response-scale", "log", "--threshold", "70%", "--use", "30"]


def _run(arguments: list[str], **environment: str) -> None:
    """With bytecode kept, as in an installed package."""
    variables = os.environ | {"PYTHONDONTWRITEBYTECODE": ""} | environment
    command = [sys.executable, "-m", *arguments]
    subprocess.run(command, env=variables, check=True, capture_output=True)


def _warm(*arguments: str) -> float:
    return seconds(lambda: _run([*arguments]), budget=4)


def _with_no_kernel(*arguments: str) -> float:
    with tempfile.TemporaryDirectory() as empty:
        start = time.perf_counter()
        _run([*arguments], NUMBA_CACHE_DIR=empty)
        return time.perf_counter() - start


ROWS = [
    Row("`addt --help`", 5, lambda: _warm("addt_core", "--help"), headline=True),
    Row(
        "`addt fit` as a whole process",
        30,
        lambda: _warm(*_FIT, "--interval", "percentile", "--json"),
        headline=True,
    ),
    Row(
        "The first `addt fit --model spline`, with no kernel compiled",
        200,
        lambda: _with_no_kernel(*_FIT),
        headline=True,
    ),
    Row(
        "Compiling all kernels, on two cores",
        1000,
        lambda: _with_no_kernel("addt_core.service.compiling"),
        headline=True,
    ),
]
