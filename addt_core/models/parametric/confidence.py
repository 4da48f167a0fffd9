"""Confidence draws of one path: its scatter is drawn first, and then a resample is refitted."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from addt_core.arrays import Floats
from addt_core.data.design import Design
from addt_core.data.study import EXACT
from addt_core.errors import FitError
from addt_core.kernels.path_fit import fit_path
from addt_core.models.averaging import pick
from addt_core.models.parametric.likelihood import (
    BETWEEN,
    LOG_SCALE,
    SPEEDS,
    Likelihood,
    with_batch_share,
    with_speed_share,
)
from addt_core.models.parametric.scatter import FAMILIES
from addt_core.models.parametric.trial import DestructiveTrial
from addt_core.models.variance_draws import (
    BatchSquares,
    MeanSquare,
    batch_size,
    batch_squares,
    variance_ratio,
)

# Batch SDs that are tried, as multiples of a batch mean's own error.
_BETWEEN = np.append(0, np.geomspace(0.1, 300, 40))
_NEGLIGIBLE = 6.0  # below the best log-likelihood


def squares_of(trial: DestructiveTrial, correlated: bool) -> BatchSquares:
    """In the kernel's units. With `correlated`, a batch effect is allowed for even if the trial
    has none: a test that is not significant does not show that there is none."""
    likelihood, vector, batch = trial.likelihood, trial.maximum.vector, trial.likelihood.batch
    unknowns, exact = int(likelihood.free(batch=False).sum()) - 1, likelihood.censor == EXACT
    if exact.all():
        misses = likelihood.readings - likelihood.centres(vector)
        shift = misses.mean() if likelihood.distribution == "sev" else 0.0  # its mean is not 0
        return batch_squares(misses - shift, batch, unknowns, correlated)
    # Censored readings have no residuals, so the squares are those that the estimates imply.
    count = np.unique(batch[exact], return_counts=True)[1]
    rows, batches, sd = int(count.sum()), len(count), FAMILIES[likelihood.distribution].sd
    if correlated and rows > batches > unknowns:
        shared = likelihood.climb(with_batch_share(vector), likelihood.free(batch=True)).vector
        within, size = (sd * math.exp(shared[LOG_SCALE])) ** 2, batch_size(count)
        among = (within + size * shared[BETWEEN] ** 2) * batches / (batches - unknowns)
        if abs(shared[BETWEEN]) > 1e-4 * math.sqrt(within):
            inside = MeanSquare(within, rows - batches)
            return BatchSquares(inside, MeanSquare(among, batches - unknowns), size)
    freedom = max(rows - unknowns, 1)
    total = (sd * math.exp(vector[LOG_SCALE])) ** 2 + vector[BETWEEN] ** 2
    return BatchSquares(MeanSquare(total * rows / freedom, freedom))


def confidence_draw(
    trial: DestructiveTrial,
    squares: BatchSquares,
    centres: Floats,
    design: Design,
    rng: np.random.Generator,
) -> Floats:
    """`centres` and the design's limits are in the kernel's units."""
    likelihood, batch = trial.likelihood, trial.likelihood.batch
    family = FAMILIES[likelihood.distribution]
    within, between, resampled = squares.draw(rng)
    errors = resampled / family.sd * family.draw(rng, len(batch))
    errors += between * rng.standard_normal(batch[-1] + 1)[batch]
    start = trial.maximum.vector.copy()
    start[LOG_SCALE] = math.log(resampled / family.sd)
    start[BETWEEN] = between
    # The scatter is held at what was drawn, so only the path is searched for.
    free = likelihood.free(batch=False)
    free[LOG_SCALE] = False
    refit = likelihood.climb(start, free, design.censored(centres + errors))
    if not refit.converged:
        raise FitError("The search did not settle on one best fit.")
    refit.vector[LOG_SCALE] = math.log(within / family.sd)
    return refit.vector


@dataclass(frozen=True, eq=False)
class _AtSpeeds:
    """The fit with the SD of the speeds held. By batch: the typical path, the variance of the
    specimens' paths, and the exact readings' miss. `freedom` is that of the scale."""

    vector: Floats
    typical: Floats
    variance: Floats
    miss: Floats
    freedom: float
    log_weight: float


@dataclass(frozen=True, eq=False)
class SpeedsPivot:
    """Confidence draws when specimens differ in speed.

    The SD of the speeds is drawn from its likelihood, with the path integrated out (Laplace), in
    cells of width `step`. The scale then comes from a chi-squared variate, and the batch SD from
    another: it is the SD at which the batches' misses have that sum of squares. Last, the path is
    refitted to batch means with those errors, by weighted least squares.
    """

    likelihood: Likelihood
    cells: Sequence[_AtSpeeds]
    weights: Floats
    step: float
    counts: Floats
    correlated: bool

    def draw(self, rng: np.random.Generator) -> Floats:
        likelihood, cell = self.likelihood, self.cells[pick(self.weights, rng)]
        vector, free = cell.vector.copy(), likelihood.free(batch=False)[:SPEEDS]
        read, rows = self.counts > 0, self.counts.sum()
        spare = max(rows - free.sum(), 1) / rows
        vector[SPEEDS] += self.step * (rng.random() - 0.5)
        vector[LOG_SCALE] += math.log(variance_ratio(cell.freedom, rng) / spare) / 2
        own = (FAMILIES[likelihood.distribution].sd * math.exp(vector[LOG_SCALE])) ** 2
        variance = (own + cell.variance) / np.maximum(self.counts, 1)
        vector[BETWEEN] = 0.0
        if self.correlated and (freedom := read.sum() - free.sum()) > 0:
            between = _BETWEEN * math.sqrt(variance.mean())
            squares = (cell.miss**2 / (variance + between[:, None] ** 2))[:, read].sum(axis=1)
            vector[BETWEEN] = np.interp(-rng.chisquare(freedom), -squares, between)
        variance += vector[BETWEEN] ** 2
        means = cell.typical + np.sqrt(variance) * rng.standard_normal(len(variance))
        time, offset, covariates, _ = likelihood.batches
        damage, weights = (
            likelihood.curve.scale.direction * means,
            read * variance.mean() / variance,
        )
        gram = np.empty((len(free), len(free)))
        points = time, offset, damage, weights, covariates
        form, spans = likelihood.curve.form, likelihood.clock.spans
        if not fit_path(form, vector[:SPEEDS], free, points, spans, gram) < math.inf:
            raise FitError("The search did not settle on one best fit.")
        return vector


def speeds_pivot(trial: DestructiveTrial, correlated: bool) -> SpeedsPivot:
    likelihood, best = trial.likelihood, trial.maximum
    covariance, exact = best.covariance(), likelihood.censor == EXACT
    error = math.sqrt(covariance[SPEEDS, SPEEDS]) if covariance is not None else 0.0
    step = min(error or abs(with_speed_share(best.vector)[SPEEDS]) / 3, 0.15)
    counts = np.bincount(likelihood.batch, exact).astype(float)
    sums = np.bincount(likelihood.batch, exact * likelihood.readings)
    whole = counts == np.diff(likelihood.batches[3])
    free, path = best.free.copy(), np.flatnonzero(best.free[:SPEEDS])
    free[SPEEDS] = False

    def walk(places: range) -> Iterator[_AtSpeeds]:
        vector = best.vector.copy()
        for place in places:
            vector[SPEEDS] = (place + 0.5) * step
            found = likelihood.climb(vector, free)
            vector, (mean, variance) = found.vector.copy(), likelihood.moments(found.vector)
            sizes = np.linalg.eigvalsh(found.information[np.ix_(path, path)])
            if not (math.isfinite(found.loglik) and sizes[0] > 0):
                continue
            yield _AtSpeeds(
                found.vector,
                likelihood.paths(found.vector, np.ones(1))[:, 0],
                variance,
                whole * (sums / np.maximum(counts, 1) - mean),
                float(np.clip(found.information[LOG_SCALE, LOG_SCALE] / 2, 3, max(exact.sum(), 3))),
                found.loglik - float(np.log(sizes).sum()) / 2,
            )
            if found.loglik < best.loglik - _NEGLIGIBLE:
                return

    middle = int(abs(best.vector[SPEEDS]) / step)
    cells = [*walk(range(middle, middle + 20)), *walk(range(middle - 1, -1, -1))]
    if not cells:
        raise FitError("The data do not identify the path.")
    logs = np.array([cell.log_weight for cell in cells])
    weights = np.exp(logs - logs.max())
    return SpeedsPivot(likelihood, cells, weights / weights.sum(), step, counts, correlated)
