"""The coverage table: each design's tests, with the papers' interval and the calibrated one."""

import math
import zlib
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import Any

from addt_core.analysis.intervals import CALIBRATED
from addt_core.analysis.simulation import Outcomes, joined_outcomes, run_tests
from addt_core.analysis.simulation_summary import summarise
from addt_core.present.accuracy import meets_target
from validation.designs import CASES, INTERVALS
from validation.jobs import Job

TESTS, REPEAT_TESTS = 500, 2000


def coverage_jobs() -> Iterator[Job]:
    for model, name in CASES:
        for interval in INTERVALS:
            run = partial(_run, model, name, interval, 0)
            yield Job(f"{interval}/{model}/{name}", TESTS, run, partial(_store, model, name))


def repeat_jobs(results: dict[str, Any]) -> Iterator[Job]:
    """A calibrated cell that misses is run once more, on fresh tests, and that figure stands."""
    for model, name in CASES:
        cells = results["coverage"].get(f"{model}/{name}", {}).get(CALIBRATED, {})
        if any(map(_awaits_repeat, cells.values())):
            run = partial(_run, model, name, CALIBRATED, TESTS)
            store = partial(_store_repeat, f"{model}/{name}")
            yield Job(f"repeat/{model}/{name}", REPEAT_TESTS, run, store)


def _run(model: str, name: str, interval: str, skip: int, indices: range) -> Outcomes:
    """Each design has its own seed, so that chance does not strike two in the same way."""
    simulation = CASES[model, name].simulation(model, seed=zlib.crc32(f"{model}/{name}".encode()))
    tests = range(skip + indices.start, skip + indices.stop)
    return run_tests(replace(simulation, intervals=(interval,)), tests)


def _store(model: str, name: str, results: dict[str, Any], chunks: list[Outcomes]) -> None:
    outcomes, case = joined_outcomes(chunks), CASES[model, name]
    (interval,) = outcomes.bounds
    entry = results["coverage"].setdefault(f"{model}/{name}", {})
    entry |= {"title": case.title, "about": case.about, interval: _cells(outcomes)}
    entry["warned"] = {code: count / outcomes.tests for code, count in outcomes.warnings.items()}


def _store_repeat(key: str, results: dict[str, Any], chunks: list[Outcomes]) -> None:
    cells = results["coverage"][key][CALIBRATED]
    for measure, cell in _cells(joined_outcomes(chunks)).items():
        if _awaits_repeat(cells[measure]):
            cells[measure] = cell | {"first": cells[measure]["covered"]}


def _awaits_repeat(cell: dict[str, Any]) -> bool:
    return not meets_target(cell) and "first" not in cell


def _cells(outcomes: Outcomes) -> dict[str, dict[str, Any]]:
    """For the measures that the model has. A life's width is its upper bound over its lower. It
    is None when most intervals are open."""
    cells = {}
    for measure, accuracy in summarise(outcomes).measures.items():
        (found,) = accuracy.coverage.values()
        if not found.intervals:
            continue
        width = math.exp(found.median_width) if accuracy.logarithmic else found.median_width
        cells[measure] = {
            "tests": outcomes.tests,
            "refused": outcomes.tests - found.intervals,
            "open": found.open,
            "covered": round(found.covered.value, 5),
            "too_high": round(found.too_high.value, 5),
            "too_low": round(found.too_low.value, 5),
            "width": float(f"{width:.3g}") if math.isfinite(width) else None,
        }
    return cells
