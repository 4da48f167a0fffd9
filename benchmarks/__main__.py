"""Runs the rows whose words hold any of the arguments, or all of them, and prints a table."""

import importlib
import shutil
import statistics
import subprocess
import sys
from pathlib import Path

from addt_core.data.numerals import short
from benchmarks.harness import PUBLISHED, Row
from tests.serving import NO_CHROMIUM, find_chromium

MODULES = (
    "models",
    "processes",
    "reporting",
    "scaling",
    "sliders",
    "profiles",
    "properties",
    "start_up",
    "planning",
    "load",
)


def yardstick() -> float:
    script = Path(__file__).with_name("yardstick.R")
    command = ["Rscript", str(script), str(PUBLISHED / "device_b.csv")]
    return float(subprocess.run(command, capture_output=True, check=True).stdout)


def main(words: list[str]) -> int:
    if not PUBLISHED.is_dir():
        sys.exit("The benchmark needs the published data sets in ../shared/data.")
    if not shutil.which("Rscript"):
        sys.exit("The benchmark needs R with nlme. On Debian: apt install r-cran-nlme")
    if not find_chromium():
        sys.exit(f"The benchmark needs a browser: {NO_CHROMIUM}.")
    rows: list[Row] = [
        row
        for name in MODULES
        for row in importlib.import_module(f"benchmarks.{name}").ROWS
        if not words or any(word.lower() in f"{name} {row.work}".lower() for word in words)
    ]
    found, yardsticks = [], [yardstick()]
    for row in rows:
        print(row.work, file=sys.stderr, flush=True)
        found.append(row.measure())
        if row.unit == "nlme fits":  # timed throughout, since a machine's speed drifts
            yardsticks.append(yardstick())
    nlme, low, high = (pick(yardsticks) for pick in (statistics.median, min, max))
    print(f"One nlme fit: {1000 * nlme:.0f} ms, from {1000 * low:.0f} to {1000 * high:.0f}\n")
    print("| Work | Measured | Target | Time |\n|---|---|---|---|")
    missed = 0
    for row, value in zip(rows, found, strict=True):
        time = ""
        if row.unit == "nlme fits":
            value, time = value / nlme, f"{short(1000 * value)} ms"
        met = value >= row.target if row.at_least else value <= row.target
        missed += not met
        target = f"{'at least' if row.at_least else 'at most'} {short(row.target, 6)} {row.unit}"
        measured = short(value) + " (missed)" * (not met)
        print(f"| {row.work} | {measured} | {target} | {time} |")
    print(f"\n{missed} of {len(rows)} targets missed.")
    return 1 if missed else 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
