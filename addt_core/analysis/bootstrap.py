"""One bootstrap for every model. Replicate i depends only on (seed, i), however work is split."""

from collections import Counter
from collections.abc import Iterable, Mapping
from concurrent.futures import Executor
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np

from addt_core.analysis.intervals import CALIBRATED
from addt_core.arrays import Floats
from addt_core.errors import AddtError
from addt_core.models.interface import Fit

_LEAST_CHUNK, _MOST_CHUNKS = 50, 400  # each chunk takes its own copy of the fit to a worker


@dataclass(frozen=True, eq=False)
class Replicates:
    """The refitted parameters, a row for each refit that succeeded, and why the others failed.

    They are confidence draws if `calibrated`, and otherwise serve both of the papers' intervals.
    """

    values: Floats
    seed: int
    failures: Mapping[str, int] = field(default_factory=dict)
    calibrated: bool = False

    @property
    def failed(self) -> int:
        return sum(self.failures.values())

    @property
    def requested(self) -> int:
        return len(self.values) + self.failed


def resample(fit: Fit, seed: int, indices: range, interval: str = "percentile") -> Replicates:
    """The replicates with these numbers, for this kind of interval."""
    calibrated = interval == CALIBRATED
    draw = fit.confidence_draw if calibrated else fit.replicate
    rows = []
    failures: Counter[str] = Counter()
    for index in indices:
        try:
            rows.append(draw(np.random.default_rng([seed, index])))
        except AddtError as error:
            failures[str(error)] += 1
    width = len(fit.confidence_estimate if calibrated else fit.estimate)
    return Replicates(np.reshape(rows, (len(rows), width)), seed, dict(failures), calibrated)


def joined(chunks: Iterable[Replicates]) -> Replicates:
    """One or more chunks, in order, as one."""
    chunks = list(chunks)
    failures = sum((Counter(chunk.failures) for chunk in chunks), Counter())
    values = np.vstack([chunk.values for chunk in chunks])
    return replace(chunks[0], values=values, failures=dict(failures))


def bootstrap(
    fit: Fit, count: int, seed: int, executor: Executor | None = None, interval: str = "percentile"
) -> Replicates:
    if executor is None or count <= _LEAST_CHUNK:
        return resample(fit, seed, range(count), interval)
    size = max(_LEAST_CHUNK, count // _MOST_CHUNKS)
    chunks = [range(first, min(first + size, count)) for first in range(0, count, size)]
    return joined(executor.map(partial(resample, fit, seed, interval=interval), chunks))
