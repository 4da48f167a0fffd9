"""Straight lines through the lots, the tests that pool them, and where a bound meets a limit."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from scipy.special import stdtrit

from addt_core.arrays import Floats, Ints
from addt_core.models.findings import FTest

Pooling = Literal["common", "common-slope", "separate"]

POOLING_LEVEL = 0.25


@dataclass(frozen=True, eq=False)
class LeastSquares:
    """`covariance` is that of the coefficients, for an error of variance 1."""

    coefficients: Floats
    covariance: Floats
    squares: float
    freedom: int

    @property
    def variance(self) -> float:
        return self.squares / self.freedom


@dataclass(frozen=True, eq=False)
class Trend:
    """One lot's line. `covariance` is that of its start and slope, from an error of SD `sigma`."""

    start: float
    slope: float
    covariance: Floats
    sigma: float
    freedom: int

    def at(self, time: Floats) -> Floats:
        return self.start + self.slope * time

    def margin(self, time: Floats, one_sided: float) -> Floats:
        """From the line to its confidence bound on the mean."""
        (first, mixed), (_, second) = self.covariance
        variance = first + 2 * mixed * time + second * time**2
        return stdtrit(self.freedom, one_sided) * np.sqrt(np.maximum(variance, 0))

    def meets(self, limit: float, side: int, one_sided: float = 0.5) -> float:
        """When the bound on this side first meets the limit: 0 if it starts outside, +inf if never.

        The bound is convex, so it leaves only once, and for good. At 0.5 it is the line itself.
        """
        room, pace = side * (limit - self.start), side * self.slope
        (first, mixed), (_, second) = stdtrit(self.freedom, one_sided) ** 2 * self.covariance
        if room <= np.sqrt(first):
            return 0.0
        if pace + np.sqrt(second) <= 0:
            return np.inf
        # The smaller positive root of (room - pace t)² = first + 2 mixed t + second t².
        constant, half = room**2 - first, room * pace + mixed
        spread = np.sqrt(max(half**2 - (pace**2 - second) * constant, 0.0))
        return float(constant / (half + spread))


def regress(columns: Floats, response: Floats) -> LeastSquares:
    sizes = np.abs(columns).max(axis=0)
    solver = np.linalg.pinv(columns / sizes) / sizes[:, None]
    coefficients = solver @ response
    squares = float(np.sum((response - columns @ coefficients) ** 2))
    # Readings that lie on the lines leave only rounding, which must not decide a test.
    squares = max(squares, len(response) * (1e-12 * np.abs(response).max()) ** 2, 1e-300)
    return LeastSquares(coefficients, solver @ solver.T, squares, len(response) - columns.shape[1])


def f_test(simpler: LeastSquares, fuller: LeastSquares, error: LeastSquares) -> FTest:
    count = simpler.freedom - fuller.freedom
    gain = max(simpler.squares - fuller.squares, 0.0)
    return FTest(gain / count / error.variance, count, error.freedom)


@dataclass(frozen=True, eq=False)
class Stability:
    """The readings of lots that are numbered from 0, each at two times or more."""

    time: Floats
    response: Floats
    lot: Ints

    @property
    def lots(self) -> int:
        return int(self.lot.max()) + 1

    def regression(self, pooling: Pooling, *further: Floats) -> LeastSquares:
        starts, slopes = self._sharing(pooling)
        columns = [starts[self.lot], slopes[self.lot] * self.time[:, None], *further]
        return regress(np.column_stack(columns), self.response)

    def tests(self) -> tuple[FTest, FTest]:
        """Of equal slopes, then of equal starts. Both are judged by the separate lines' error."""
        separate, parallel = self.regression("separate"), self.regression("common-slope")
        common = self.regression("common")
        return f_test(parallel, separate, separate), f_test(common, parallel, separate)

    def pooling(self) -> Pooling:
        if self.lots == 1:
            return "common"
        slopes, starts = self.tests()
        if slopes.p_value < POOLING_LEVEL:
            return "separate"
        return "common-slope" if starts.p_value < POOLING_LEVEL else "common"

    def trends(self, pooling: Pooling, pooled_error: bool) -> list[Trend]:
        """One for each lot, or a single one if the line is common."""
        if pooling == "separate" and not pooled_error:
            rows = (self.lot == lot for lot in range(self.lots))
            alone = (Stability(self.time[r], self.response[r], 0 * self.lot[r]) for r in rows)
            return [lot.trends("common", True)[0] for lot in alone]
        found, (starts, slopes) = self.regression(pooling), self._sharing(pooling)
        trends = []
        for start, slope in list(zip(starts, slopes, strict=True))[: starts.shape[1]]:
            own = np.array([[*start, *0 * slope], [*0 * start, *slope]])
            covariance = found.variance * own @ found.covariance @ own.T
            first, second = (own @ found.coefficients).tolist()
            trends.append(Trend(first, second, covariance, found.variance**0.5, found.freedom))
        return trends

    def curvature(self) -> FTest | None:
        """The test of a square term, common to the lots, added to their separate lines."""
        straight = self.regression("separate")
        if straight.freedom < 2 or len(np.unique(self.time)) < 3:
            return None
        bent = self.regression("separate", self.time**2)
        return f_test(straight, bent, bent)

    def _sharing(self, pooling: Pooling) -> tuple[Floats, Floats]:
        """Which start, and which slope, each lot has."""
        own, shared = np.eye(self.lots), np.ones((self.lots, 1))
        return shared if pooling == "common" else own, own if pooling == "separate" else shared
