"""The two least-squares steps: a polynomial in time for each oven, then a line through their
end-point times. Both are linear in the batch means, so their matrices are made once."""

from dataclasses import dataclass

import numpy as np

from addt_core.arrays import Floats
from addt_core.data.study import Study

TERMS = 4  # a cubic
_POWERS = np.arange(TERMS)
_GRID = np.linspace(0, 1, 257)


@dataclass(frozen=True, eq=False)
class Polynomials:
    """Step one, for every oven at once. Time is a share of the oven's `longest`.

    *Points* are the batch means in damage, and then the stated initial value if that stands in
    for a baseline. `solver` (ovens, TERMS, points) turns them into coefficients. `members` says
    which points each oven is fitted to, and `searched` holds the times searched for a crossing.
    """

    time: Floats
    members: Floats
    longest: Floats
    solver: Floats
    searched: Floats
    powers: Floats

    def coefficients(self, points: Floats) -> Floats:
        return self.solver @ points

    def crossings(self, coefficients: Floats, threshold: float) -> Floats:
        """Each oven's first crossing within its tested time, in the file's unit.

        NaN when there is none, and -inf when the polynomial begins past the limit.
        """
        excess = (self.powers @ coefficients[:, :, None])[:, :, 0] - threshold
        after = (excess >= 0).argmax(axis=1)
        times = np.where(excess[:, 0] >= 0, -np.inf, np.nan)
        for oven in np.flatnonzero(after):
            span = slice(after[oven] - 1, after[oven] + 1)
            root = _refined(
                coefficients[oven].tolist(), threshold, *self.searched[oven, span].tolist()
            )
            times[oven] = root * self.longest[oven]
        return times

    def misses(self) -> Floats:
        """The matrix that turns the points into the residuals of every oven's polynomial."""
        rows = []
        for oven, members in enumerate(self.members.astype(bool)):
            basis = (self.time[members, None] / self.longest[oven]) ** _POWERS
            own = np.equal.outer(np.flatnonzero(members), np.arange(len(members)))
            rows.append(own - basis @ self.solver[oven])
        return np.vstack(rows)


def polynomials_of(study: Study, stated_start: bool) -> Polynomials:
    """A cubic, or a quadratic to three points and a line to two. The start joins every oven."""
    first_rows = np.unique(study.batch, return_index=True)[1]
    time, level = study.time[first_rows], study.level[first_rows]
    if stated_start:
        time, level = np.append(time, 0.0), np.append(level, -1)
    ovens = len(study.conditions)
    members = (level == np.arange(ovens)[:, None]) | (level < 0)
    longest = np.where(members, time, 0).max(axis=1)
    earliest = np.where(members, time, np.inf).min(axis=1) / longest
    solver = np.zeros((ovens, TERMS, len(time)))
    for oven, own in enumerate(members):
        terms = min(TERMS, own.sum())
        basis = (time[own, None] / longest[oven]) ** _POWERS[:terms]
        solver[oven][:terms, own] = np.linalg.pinv(basis)
    searched = earliest[:, None] + (1 - earliest[:, None]) * _GRID
    powers = searched[:, :, None] ** _POWERS
    return Polynomials(time, members.astype(float), longest, solver, searched, powers)


def arrhenius_line(times: Floats, covariates: Floats, offset: Floats) -> Floats:
    """Step two: log life at the hottest oven, then any slope. NaN with too few end points.

    log(time) = log life - covariate x slope - offset; see `Acceleration`.
    """
    used = np.isfinite(times)
    if np.count_nonzero(used) <= covariates.shape[1]:
        return np.full(1 + covariates.shape[1], np.nan)
    log_life = np.log(times[used]) + offset[used]
    if not covariates.shape[1]:
        return np.array([log_life.mean()])
    across = covariates[used, 0]
    centred = across - across.mean()
    slope = -(centred @ log_life) / (centred @ centred)
    return np.array([log_life.mean() + slope * across.mean(), slope])


def _refined(coefficients: list[float], threshold: float, low: float, high: float) -> float:
    """Bisection, from a bracket of the crossing."""
    constant, linear, square, cube = coefficients
    for _ in range(24):
        middle = (low + high) / 2
        if constant + middle * (linear + middle * (square + middle * cube)) >= threshold:
            high = middle
        else:
            low = middle
    return high
