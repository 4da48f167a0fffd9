"""A logger's file of a million rows, from the file to the answer, in a process of its own."""

import re
import subprocess
import sys
import tempfile
import time
from functools import cache, partial
from pathlib import Path

import numpy as np

import addt_core
from addt_core.analysis.duty import duty_of
from addt_core.data.profiles import Profile, opened
from benchmarks.harness import Row, published

ROWS_IN_FILE = 1_000_000

_ASKED = {"response_scale": "log", "threshold": "70%", "require": "0.01@87600", "test_at": 70}


def logger_file(folder: Path) -> Path:
    """A reading a minute, to 0.01 K, through days and seasons."""
    minute = np.arange(ROWS_IN_FILE)
    heat = 25 - 15 * np.cos(2 * np.pi * minute / 525_960) - 8 * np.cos(2 * np.pi * minute / 1440)
    heat += np.random.default_rng(1).normal(0, 2, ROWS_IN_FILE)
    stamps = (np.datetime64("2024-01-01T00:00:00") + 60 * minute).astype(str).tolist()
    lines = map("{},{:.2f}\n".format, stamps, heat.tolist())
    (path := folder / "logger.csv").write_text("timestamp,temp_c\n" + "".join(lines))
    return path


def answer_cost(path: str) -> tuple[float, float]:
    """The seconds that the answer takes, and the most megabytes that this process then held."""
    study = published("adhesive_bond_b")
    addt_core.analyse(study, "spline", **_ASKED, use=30, bootstrap=50).to_dict()  # type: ignore[arg-type]
    start = time.perf_counter()
    addt_core.analyse(study, "spline", **_ASKED, profile=path).to_dict()  # type: ignore[arg-type]
    seconds = time.perf_counter() - start
    # Not getrusage's peak, which starts at that of the parent process.
    (kilobytes,) = re.findall(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())
    return seconds, int(kilobytes) / 1024


def binning_error(path: Path) -> float:
    """The largest, in percent, over lives of a week to 50 years and energies of 0.3 to 2 eV."""
    study, profile = published("adhesive_bond_b"), opened(path)
    assert isinstance(profile, Profile)
    duty = duty_of(profile, study.stresses, study.time_unit, "starting", 0.0, (50.0,))
    lengths, lives = duty.spans.lengths, np.geomspace(168, 438_300, 30)
    edges, worst = np.append(0, np.cumsum(lengths)), 0.0
    for ea in (0.3, 0.7, 1.3, 2.0):
        exact, binned = (
            np.exp(-11605 * ea * (1 / (conditions[:, 0] + 273.15) - 1 / 300))
            for conditions in (duty.spans.conditions, duty.exposure.conditions)
        )
        added = np.append(0, np.cumsum(exact * lengths))
        ages = lives // edges[-1] * added[-1] + np.interp(lives % edges[-1], edges, added)
        worst = max(worst, np.abs(duty.exposure.time(binned[None], ages) / lives - 1).max())
    return 100 * worst


@cache
def _measured() -> list[float]:
    with tempfile.TemporaryDirectory() as folder:
        path = logger_file(Path(folder))
        command = [sys.executable, "-m", "benchmarks.profiles", str(path)]
        printed = subprocess.run(command, capture_output=True, check=True, text=True).stdout
        return [*map(float, printed.split()), binning_error(path)]


def _measure(place: int) -> float:
    return _measured()[place]


_WORK = "A profile from a logger's 1,000,000 rows"
ROWS = [
    Row(f"{_WORK}, 1,000 calibrated replicates", 100, partial(_measure, 0)),
    Row(f"{_WORK}: the process's memory", 500, partial(_measure, 1), "MB"),
    Row(f"{_WORK}: error of binning in the life", 0.1, partial(_measure, 2), "%"),
]

if __name__ == "__main__":
    print(*answer_cost(sys.argv[1]))
