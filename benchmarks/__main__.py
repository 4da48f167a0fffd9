"""Measures the rows whose words hold any of the arguments, or all of them. It prints their table,
and writes it into the manual, where the other rows keep their figures."""

import importlib
import shutil
import statistics
import subprocess
import sys
import traceback
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from addt_core.service.compiling import compile_on_two_cores
from benchmarks import document
from benchmarks.harness import PUBLISHED, Row
from tests.serving import NO_CHROMIUM, find_chromium


@contextmanager
def _yardstick() -> Iterator[Callable[[], float]]:
    """Gives a function that times one nlme fit now."""
    script = Path(__file__).with_name("yardstick.R")
    command = ["Rscript", str(script), str(PUBLISHED / "device_b.csv")]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as r:

        def seconds() -> float:
            assert r.stdout is not None
            print(file=r.stdin, flush=True)
            return float(r.stdout.readline())

        yield seconds


def _measured(rows: list[Row]) -> tuple[dict[Row, float], list[float]]:
    """Each row's value, and the yardstick's times. A fault or Ctrl-C loses no other row."""
    values = {}
    with _yardstick() as nlme_seconds:
        yardsticks = [nlme_seconds()]
        with suppress(KeyboardInterrupt):
            for row in rows:
                print(row.work, file=sys.stderr, flush=True)
                try:
                    values[row] = float(row.measure())
                except Exception:
                    traceback.print_exc()
                if row.unit == "nlme fits":  # timed throughout, since a machine's speed drifts
                    yardsticks.append(nlme_seconds())
    return values, yardsticks


def main(words: list[str]) -> int:
    if not PUBLISHED.is_dir():
        sys.exit("The benchmark needs the published data sets in ../shared/data.")
    if not shutil.which("Rscript"):
        sys.exit("The benchmark needs R with nlme. On Debian: apt install r-cran-nlme")
    if not find_chromium():
        sys.exit(f"The benchmark needs a browser: {NO_CHROMIUM}.")
    groups = {name: importlib.import_module(f"benchmarks.{name}").ROWS for name in document.TITLES}
    rows = [
        row
        for name, group in groups.items()
        for row in group
        if row.can_run
        if not words or any(word.lower() in f"{name} {row.work}".lower() for word in words)
    ]
    compile_on_two_cores()
    values, yardsticks = _measured(rows)
    nlme, low, high = (pick(yardsticks) for pick in (statistics.median, min, max))
    figures = {row.work: row.figure(value, nlme) for row, value in values.items()}
    document.write(groups, figures)
    missed = sum(not row.meets(figures[row.work]) for row in values)
    print(f"One nlme fit: {1000 * nlme:.0f} ms, from {1000 * low:.0f} to {1000 * high:.0f}\n")
    print(document.table(rows, figures))
    print(f"{missed} of {len(values)} targets missed. {len(rows) - len(values)} rows not measured.")
    return 1 if missed or len(values) < len(rows) else 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
