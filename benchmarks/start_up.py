"""Whole processes: the command, and a first start."""

import os
import subprocess
import sys
import tempfile
import time

from benchmarks.harness import PUBLISHED, Row, seconds


def _command() -> float:
    command = [sys.executable, "-m", "addt_core", "fit", str(PUBLISHED / "adhesive_bond_b.csv")]
    command += ["--model", "spline", "--response-scale", "log", "--threshold", "70%", "--use", "30"]
    command += ["--interval", "percentile", "--json"]
    return seconds(lambda: subprocess.run(command, check=True, capture_output=True))


def _compiling() -> float:
    with tempfile.TemporaryDirectory() as empty:
        start = time.perf_counter()
        command = [sys.executable, "-m", "addt_core.service.compiling"]
        environment = os.environ | {"NUMBA_CACHE_DIR": empty}
        subprocess.run(command, env=environment, check=True, capture_output=True)
        return time.perf_counter() - start


ROWS = [
    Row("`addt fit` as a whole process", 60, _command),
    Row("Compiling all kernels", 1500, _compiling),
]
