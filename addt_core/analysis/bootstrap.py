"""One bootstrap for every model. Replicate i depends only on (seed, i), however work is split."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np

from addt_core.analysis.intervals import CALIBRATED
from addt_core.analysis.tasks import run_task
from addt_core.arrays import Floats
from addt_core.errors import AddtError
from addt_core.models.averaging import pick
from addt_core.models.draws import Draws, ModelAverage
from addt_core.models.interface import Fit

_LEAST_CHUNK, _MOST_CHUNKS = 50, 400  # each chunk takes its own copy of the fit to a worker


@dataclass(frozen=True, eq=False)
class Replicates:
    """The refitted parameters, a row for each refit that succeeded, and why the others failed.

    They are confidence draws if `calibrated`, and otherwise serve both of the papers' intervals.
    A confidence draw is padded to the longest alternative's, and ends with its own fit's number.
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
    width = 1 + max(len(each.estimate) for each in _fits(fit)) if calibrated else len(fit.estimate)
    draw = partial(_confidence_row, fit, width) if calibrated else fit.replicate
    rows = []
    failures: Counter[str] = Counter()
    for index in indices:
        try:
            rows.append(draw(np.random.default_rng([seed, index])))
        except AddtError as error:
            failures[str(error)] += 1
    return Replicates(np.reshape(rows, (len(rows), width)), seed, dict(failures), calibrated)


def joined(chunks: Iterable[Replicates]) -> Replicates:
    """One or more chunks, in order, as one."""
    chunks = list(chunks)
    failures = sum((Counter(chunk.failures) for chunk in chunks), Counter())
    values = np.vstack([chunk.values for chunk in chunks])
    return replace(chunks[0], values=values, failures=dict(failures))


@dataclass(frozen=True)
class Bootstrap:
    """The task of making a fit's replicates. The papers' two intervals share theirs."""

    fit: Fit
    total: int
    seed: int
    calibrated: bool

    title = "Bootstrap"

    @property
    def chunk(self) -> int:
        return max(_LEAST_CHUNK, self.total // _MOST_CHUNKS)

    def __call__(self, items: range) -> Replicates:
        return resample(self.fit, self.seed, items, CALIBRATED if self.calibrated else "percentile")

    def gathered(self, pieces: Iterable[Replicates]) -> Replicates:
        return joined(pieces)


def bootstrap(
    fit: Fit, count: int, seed: int, executor: Executor | None = None, interval: str = "percentile"
) -> Replicates:
    return run_task(Bootstrap(fit, count, seed, interval == CALIBRATED), executor)


def draws_of(fit: Fit, replicates: Replicates | None = None) -> Draws:
    """The estimate, followed by any replicates."""
    rows = fit.estimate[None]
    if replicates is None or not replicates.calibrated:
        values = rows if replicates is None else np.vstack([rows, replicates.values])
        return Draws(formulas=fit, values=values)
    numbers = replicates.values[:, -1].astype(np.int64)
    first, *others = (
        Draws(formulas=each, values=replicates.values[numbers == number, : len(each.estimate)])
        for number, each in enumerate(_fits(fit))
    )
    values, others = np.vstack([rows, first.values]), [part for part in others if len(part)]
    if not others:
        return Draws(formulas=fit, values=values, calibrated=True)
    order = np.argsort(np.argsort(np.append(0, numbers), kind="stable"))
    return ModelAverage(formulas=fit, values=values, calibrated=True, others=others, order=order)


def _fits(fit: Fit) -> Sequence[Fit]:
    return fit.alternatives.fits if fit.alternatives else (fit,)


def _confidence_row(fit: Fit, width: int, rng: np.random.Generator) -> Floats:
    number = pick(fit.alternatives.weights, rng) if fit.alternatives else 0
    draw, row = _fits(fit)[number].confidence_draw(rng), np.zeros(width)
    row[: len(draw)], row[-1] = draw, number
    return row
