"""The planner's first estimate, two workers against one, and the memory of a simulation."""

import subprocess
import sys
import time
from collections.abc import Callable
from typing import Any

import addt_core
from addt_core.analysis.planning.basis import check_plan
from addt_core.analysis.planning.candidates import starting_plan
from addt_core.analysis.planning.outlook import outlook_of
from addt_core.analysis.planning.trials import first_trials
from addt_core.api.planning import basis_for
from benchmarks import models
from benchmarks.harness import PUBLISHED, Row, peak_bytes, published, seconds

_VALUES = {"ea": 0.8, "life": 50_000, "scatter": 5, "threshold": "70%", "use": 30}
_BOND, _DEVICE = "0.1@10000", "0.1@100000"  # requirements
_PLAIN = {"interval": "percentile"}


def _first_estimate(
    case: models.Case | None, under_way: bool = False, **more: Any
) -> Callable[[], float]:
    """From the study, or the values, to a precision and any chance, as the page does it: the fit
    that is the truth counts too, and so does the check of the plan."""

    def task() -> None:
        if case is None:
            basis = basis_for(None, None, _VALUES | more)
        else:
            basis = basis_for(published(case[0]), case[1], case[2] | case[3] | more, under_way)
        check_plan(basis, plan := starting_plan(basis), "A")
        outlook = outlook_of("A", plan, first_trials(basis, plan), 0.95, "require" in more)
        assert outlook.life.within.value > 0
        assert (outlook.assurance is not None) == ("require" in more)

    return lambda: seconds(task)


def _first_chance(source: str, measure: Callable[[], float]) -> Row:
    return Row(f"A plan's first chance of demonstrating, {source}", 20, measure)


def _speed_up(task: Callable[[int], object]) -> float:
    times = []
    for workers in (1, 2):
        start = time.perf_counter()
        task(workers)
        times.append(time.perf_counter() - start)
    return times[0] / times[1]


def _command(name: str, case: models.Case, **more: Any) -> Callable[[], float]:
    """The whole command, with its start-up and that of its processes."""
    data, model, options, question = case
    chosen = {} if name == "compare" else {"model": model}
    line = [sys.executable, "-m", "addt_core", name, str(PUBLISHED / f"{data}.csv")]
    for flag, value in (options | question | more | _PLAIN | chosen).items():
        line.append(f"--{flag.replace('_', '-')}={value}")

    def task(workers: int) -> None:
        subprocess.run([*line, f"--workers={workers}"], check=True, capture_output=True)

    return lambda: _speed_up(task)


def _library(case: models.Case, replicates: int) -> Callable[[], float]:
    data, model, options, question = case

    def task(workers: int, count: int = replicates) -> None:
        asked: dict[str, Any] = {**options, **question, "bootstrap": count, "workers": workers}
        asked |= _PLAIN
        addt_core.analyse(published(data), model, **asked)

    def measure() -> float:
        task(1, 10)
        return _speed_up(task)

    return measure


def _bare_loops(workers: int) -> None:
    """Work that shares nothing: no job can gain more from this machine's second core."""
    line = [sys.executable, "-c", f"for _ in range({200_000_000 // workers}): pass"]
    for process in [subprocess.Popen(line) for _ in range(workers)]:
        process.wait()


def _memory_of_more_tests() -> float:
    """What 1,800 more tests add. Their results take 0.2 MB, and their data would take 6."""

    def peak(tests: int) -> int:
        settings: dict[str, Any] = _VALUES | _PLAIN | {"tests": tests, "bootstrap": 39}
        return peak_bytes(lambda: addt_core.plan(**settings))

    peak(20)
    return (peak(2000) - peak(200)) / 1e6


def _two_workers(work: str, measure: Callable[[], float]) -> Row:
    return Row(
        f"Two workers against one: {work}", 1.7, measure, "times", at_least=True, headline=True
    )


ROWS = [
    Row("A plan's first estimate, from planning values", 20, _first_estimate(None)),
    Row("A plan's first estimate, from `spline`", 20, _first_estimate(models.SPLINE)),
    Row("A plan's first estimate, from `mixed`", 20, _first_estimate(models.MIXED)),
    _first_chance("from ranges", _first_estimate(None, ea="0.7..0.9", require="0.1@20000")),
    _first_chance("from `spline`", _first_estimate(models.SPLINE, require=_BOND)),
    _first_chance("from `mixed`", _first_estimate(models.MIXED, require=_DEVICE)),
    _first_chance("under way, `spline`", _first_estimate(models.SPLINE, True, require=_BOND)),
    _first_chance("under way, `mixed`", _first_estimate(models.MIXED, True, require=_DEVICE)),
    _two_workers("a bare loop, for the machine's own limit", lambda: _speed_up(_bare_loops)),
    _two_workers("`addt plan`, 1,500 tests", _command("plan", models.SPLINE, tests=1500)),
    _two_workers(
        "`addt fit`, 200,000 `mixed` replicates", _command("fit", models.MIXED, bootstrap=200_000)
    ),
    _two_workers("`analyse`, 400,000 `spline` replicates", _library(models.SPLINE, 400_000)),
    _two_workers(
        "`addt compare`, 30,000 replicates a model",
        _command("compare", models.SPLINE, bootstrap=30_000),
    ),
    Row("Memory of 2,000 simulated tests, above 200", 1.5, _memory_of_more_tests, "MB"),
]
