"""One bootstrap for every model. Replicate i depends only on (seed, i), however work is split."""

from collections import Counter
from collections.abc import Iterable, Mapping
from concurrent.futures import Executor
from dataclasses import dataclass, field
from functools import partial

import numpy as np

from addt_core.arrays import Floats
from addt_core.errors import AddtError
from addt_core.models.interface import Fit

_CHUNK = 50


@dataclass(frozen=True, eq=False)
class Replicates:
    """The refitted parameters, a row for each refit that succeeded, and why the others failed."""

    values: Floats
    seed: int
    failures: Mapping[str, int] = field(default_factory=dict)

    @property
    def failed(self) -> int:
        return sum(self.failures.values())

    @property
    def requested(self) -> int:
        return len(self.values) + self.failed


def resample(fit: Fit, seed: int, indices: range) -> Replicates:
    """The replicates with these numbers."""
    rows = []
    failures: Counter[str] = Counter()
    for index in indices:
        try:
            rows.append(fit.replicate(np.random.default_rng([seed, index])))
        except AddtError as error:
            failures[str(error)] += 1
    return Replicates(np.reshape(rows, (len(rows), len(fit.estimate))), seed, dict(failures))


def joined(chunks: Iterable[Replicates]) -> Replicates:
    """One or more chunks, in order, as one."""
    chunks = list(chunks)
    failures = sum((Counter(chunk.failures) for chunk in chunks), Counter())
    return Replicates(np.vstack([chunk.values for chunk in chunks]), chunks[0].seed, dict(failures))


def bootstrap(fit: Fit, count: int, seed: int, executor: Executor | None = None) -> Replicates:
    if executor is None or count <= _CHUNK:
        return resample(fit, seed, range(count))
    chunks = [range(first, min(first + _CHUNK, count)) for first in range(0, count, _CHUNK)]
    return joined(executor.map(partial(resample, fit, seed), chunks))
