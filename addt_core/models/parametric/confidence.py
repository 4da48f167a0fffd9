"""Confidence draws of one path: its scatter is drawn first, and then a resample is refitted."""

import math

import numpy as np

from addt_core.arrays import Floats, Ints
from addt_core.data.design import Design
from addt_core.data.study import EXACT
from addt_core.errors import FitError
from addt_core.models.parametric.likelihood import BETWEEN, LOG_SCALE, with_batch_share
from addt_core.models.parametric.scatter import FAMILIES
from addt_core.models.parametric.selection import DestructiveTrial
from addt_core.models.variance_draws import BatchSquares, MeanSquare, batch_size, batch_squares


def squares_of(trial: DestructiveTrial, correlated: bool) -> BatchSquares:
    """In the kernel's units. With `correlated`, a batch effect is allowed for even if the trial
    has none: a test that is not significant does not show that there is none."""
    likelihood, vector, batch = trial.likelihood, trial.maximum.vector, _batch(trial)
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
    if trial.fault:  # a refit would stay where it began, and feign precision
        raise FitError("The data do not identify the path.")
    likelihood, batch = trial.likelihood, _batch(trial)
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


def _batch(trial: DestructiveTrial) -> Ints:
    sizes = np.diff(trial.likelihood.batches[3])
    return np.repeat(np.arange(len(sizes)), sizes)
