"""How a row of the benchmark is declared and measured."""

import gc
import statistics
import time
import tracemalloc
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Literal, NamedTuple

import addt_core

PUBLISHED = Path(__file__).resolve().parents[2] / "shared" / "data"

Task = Callable[[], object]


class Figure(NamedTuple):
    """A row's value in its own unit, and the time behind one that is in nlme fits."""

    value: float
    seconds: float | None = None


@dataclass(frozen=True)
class Row:
    """With the unit "nlme fits", `measure` gives seconds, which are divided by the yardstick.
    A target is an upper limit, unless it is `at_least`. A `headline` row is in the short table."""

    work: str
    target: float
    measure: Callable[[], float]
    unit: Literal["nlme fits", "times", "MB", "%", "errors"] = "nlme fits"
    at_least: bool = False
    headline: bool = False
    can_run: bool = True

    def figure(self, measured: float, nlme_seconds: float) -> Figure:
        if self.unit == "nlme fits":
            return Figure(float(f"{measured / nlme_seconds:.4g}"), float(f"{measured:.4g}"))
        return Figure(float(f"{measured:.4g}"))

    def meets(self, figure: Figure) -> bool:
        return figure.value >= self.target if self.at_least else figure.value <= self.target


@cache
def published(name: str) -> addt_core.Study:
    return addt_core.read(PUBLISHED / f"{name}.csv")


def seconds(task: Task, budget: float = 1.0) -> float:
    """The median wall time after one warm-up, over 3 to 25 runs in about this many seconds."""
    task()
    times: list[float] = []
    while len(times) < 3 or (len(times) < 25 and sum(times) < budget):
        start = time.perf_counter()
        task()
        times.append(time.perf_counter() - start)
    return statistics.median(times)


def peak_bytes(task: Task) -> int:
    """The most memory that the task holds at once, numpy's and the kernels' arrays included."""
    gc.collect()
    tracemalloc.start()
    try:
        task()
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


def tenfold(work: str, task_of_size: Callable[[int], Task], size: int) -> list[Row]:
    """Ten times the size may cost 12 times the time, and 12 times the memory."""

    def ratio(cost: Callable[[Task], float]) -> Callable[[], float]:
        def measure() -> float:
            small, large = task_of_size(size), task_of_size(10 * size)
            small()
            return cost(large) / cost(small)

        return measure

    return [
        Row(f"{work}: time", 12, ratio(seconds), "times"),
        Row(f"{work}: memory", 12, ratio(peak_bytes), "times"),
    ]
