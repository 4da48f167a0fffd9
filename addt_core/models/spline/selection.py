"""Choosing the degree, the knots and the batch effect: section 3.3 of the spline paper."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.special import chdtrc

from addt_core.errors import FitError
from addt_core.models.spline.batches import Batches, Shape, SplineSolution

DEGREES = (1, 2, 3, 4)
KNOT_COUNTS = (1, 2, 3, 4, 5)
BATCH_LEVEL = 0.05
_TIE = 1e-6  # AICs this close are equal, and the simpler model stands


@dataclass(frozen=True, eq=False)
class SplineSearch:
    """`finalists` has the best spline of each degree. `batch_p` is None if ρ was not tested.

    `tried` has every degree and number of knots before pruning, with ρ wherever it was tested.
    """

    best: SplineSolution
    finalists: tuple[SplineSolution, ...]
    tried: tuple[SplineSolution, ...]
    batch_p: float | None = None


def select(
    batches: Batches, degree: int | None, knots: int | None, batch: str, smooth: bool = False
) -> SplineSearch:
    """Whatever is None, or "auto", is chosen from the data. A `smooth` one has no corners."""
    degrees = (degree,) if degree is not None else DEGREES[smooth:]
    replicated = batches.rows > len(batches.count) > 2 + batches.has_slope
    if batch == "on" and not replicated:
        raise FitError(
            "A batch effect needs several batches with more than one specimen each, and this "
            "study does not have them. Switch the batch effect off (--batch off)."
        )
    if batch == "off" or not replicated:
        return _by_aic(batches, degrees, knots, correlated=False)
    correlated = _by_aic(batches, degrees, knots, correlated=True)
    nested = batches.solve(replace(correlated.best.shape, correlated=False))
    ratio = 2 * (correlated.best.loglik - nested.loglik)
    # ρ = 0 lies on the boundary, so the null distribution is half a point mass and half χ²(1).
    p_value = 0.5 * float(chdtrc(1, ratio)) if ratio > _TIE else 1.0
    if batch == "on" or p_value < BATCH_LEVEL:
        return replace(correlated, batch_p=p_value)
    independent = _by_aic(batches, degrees, knots, correlated=False)
    return replace(independent, tried=correlated.tried, batch_p=p_value)


def _by_aic(
    batches: Batches, degrees: tuple[int, ...], knots: int | None, correlated: bool
) -> SplineSearch:
    # Without room to spare, a spline passes through every reading and its AIC is -infinity.
    spare = 1 if len(degrees) == 1 and knots is not None else 3
    most = min(len(batches.count) - (correlated and spare > 1), batches.rows - spare)
    most -= batches.has_slope
    finalists, tried = [], []
    for order in degrees:
        counts = [n for n in (KNOT_COUNTS if knots is None else (knots,)) if n + order < most]
        if not counts and knots is None and order < max(most, 2):
            counts = [0]
        shapes = [Shape(order, np.arange(1, n + 1) / (n + 1), True, correlated) for n in counts]
        if shapes:
            tried += [batches.solve(shape) for shape in shapes]
            best = _lowest(tried[-len(shapes) :])
            finalists.append(_pruned(best) if knots is None else best)
    if not finalists:
        raise FitError(
            f"The study has {batches.rows} readings in {len(batches.count)} batches, which is too "
            "few for this spline. Choose fewer knots (--knots) or a lower degree (--degree)."
        )
    return SplineSearch(_lowest(finalists), tuple(finalists), tuple(tried))


def _pruned(solution: SplineSolution) -> SplineSolution:
    """Backward deletion: drop the knot that lowers AIC most, until none does."""
    while (best := _lowest([solution, *solution.without_each_knot()])) is not solution:
        solution = best
    return solution


def _lowest(solutions: list[SplineSolution]) -> SplineSolution:
    least = min(solution.aic for solution in solutions)
    return next(solution for solution in solutions if solution.aic <= least + _TIE)
