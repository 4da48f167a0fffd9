"""A fit of the traditional method.

A draw is the start, each oven's coefficients, each oven's end-point time, and then the line: log
life at the hottest oven and any slope.
"""

from dataclasses import dataclass

import numpy as np
from numpy.polynomial.polynomial import polyval

from addt_core.arrays import Floats
from addt_core.data.design import Design
from addt_core.data.numerals import percent
from addt_core.data.study import Study
from addt_core.errors import FitError
from addt_core.models.exhibits import Exhibit, Table, View
from addt_core.models.findings import Parameter
from addt_core.models.interface import ScaledFit
from addt_core.models.simulated import batch_errors, recorded
from addt_core.models.traditional.scatter import BatchScatter
from addt_core.models.traditional.steps import TERMS, Polynomials, arrhenius_line

_POLYNOMIALS = ("none", "line", "quadratic", "cubic")


@dataclass(frozen=True, eq=False)
class Procedure:
    """Both steps. The end point is `threshold`, or a `share` of the start when that is not None."""

    curves: Polynomials
    covariates: Floats
    offset: Floats
    threshold: float
    share: float | None

    def draw(self, points: Floats) -> Floats:
        earliest = self.curves.time.argmin()
        start = points[earliest] if self.curves.time[earliest] == 0 else np.nan
        threshold = self.threshold if self.share is None else self.share * start
        coefficients = self.curves.coefficients(points)
        times = self.curves.crossings(coefficients, threshold)
        line = arrhenius_line(times, self.covariates, self.offset)
        return np.concatenate([[start], coefficients.ravel(), times, line])

    def parts(self, draws: Floats) -> tuple[Floats, Floats, Floats]:
        """The coefficients (B, ovens, TERMS), the end-point times and the line."""
        ovens = len(self.offset)
        _, coefficients, times, line = np.split(draws, np.cumsum([1, ovens * TERMS, ovens]), axis=1)
        return coefficients.reshape(-1, ovens, TERMS), times, line


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class TraditionalFit(ScaledFit):
    """The threshold is part of the method, so every `threshold` is ignored. There is a path in each
    oven and nowhere else."""

    has_distribution = False

    procedure: Procedure
    points: Floats
    scatter: BatchScatter

    def parameters(self, draws: Floats) -> list[Parameter]:
        return self.acceleration.parameters(self.slopes(draws))

    def slopes(self, draws: Floats) -> Floats:
        return self.procedure.parts(draws)[2][:, 1:]

    def start(self, draws: Floats) -> Floats:
        return draws[:, 0]

    def end_points(self, draws: Floats) -> Floats:
        return self.procedure.parts(draws)[1]

    def mean_path(self, draws: Floats, times: Floats, conditions: Floats) -> Floats:
        coefficients, curves = self.procedure.parts(draws)[0], self.procedure.curves
        path = np.full((len(draws), len(conditions), times.shape[-1]), np.nan)
        times = np.broadcast_to(times, path.shape)[0]  # its ovens are exact, so draws share a clock
        same = np.isclose(conditions[:, None], self.study.conditions, rtol=1e-9).all(axis=2)
        for place, oven in zip(*np.nonzero(same), strict=True):
            share = times[place] / curves.longest[oven]
            tested = (share >= curves.searched[oven, 0] - 1e-9) & (share <= 1 + 1e-9)
            path[:, place, tested] = polyval(share[tested], coefficients[:, oven].T)
        return path

    def path_at(self, draws: Floats, age: Floats) -> Floats:
        return np.full(age.shape, np.nan)

    def path_age(self, draws: Floats, threshold: Floats) -> Floats:
        return np.exp(np.minimum(self.procedure.parts(draws)[2][:, 0], 700))

    def quantile_age(self, draws: Floats, threshold: Floats, probabilities: Floats) -> Floats:
        return np.full((len(draws), len(probabilities)), np.nan)

    def failed_at(self, draws: Floats, threshold: Floats, age: Floats) -> Floats:
        return np.full(age.shape, np.nan)

    def reading_quantiles(self, times: Floats, conditions: Floats, probabilities: Floats) -> Floats:
        return np.full((*times.shape, len(probabilities)), np.nan)

    def residuals(self) -> tuple[Floats, Floats]:
        fitted = self._fitted(self.study.time, self.study.stress)
        spread = np.sqrt(self.scatter.within + self.scatter.between) or np.inf
        return fitted, (self.scale.damage(self.study.response) - fitted) / spread

    def replicate(self, rng: np.random.Generator) -> Floats:
        """One in which too few ovens reach the end point is kept, as beyond the data."""
        points = self.points.copy()
        points[: len(self.scatter.count)] += self.scatter.errors(rng)
        return self.procedure.draw(points)

    def simulate(self, design: Design, rng: np.random.Generator) -> Study:
        damage = self._fitted(design.time, design.stress)
        if np.isnan(damage).any():
            raise FitError(
                "The traditional method has a path only in the ovens that were tested, and for as "
                "long as they were. Keep the design within those, or plan from a parametric fit."
            )
        between, within = np.sqrt([self.scatter.between, self.scatter.within])
        return recorded(self, design, damage + batch_errors(design, between, within, rng))

    def exhibits(self) -> list[Exhibit]:
        return [Exhibit("end-points", "End-point times", self._end_point_table, "table")]

    def _fitted(self, time: Floats, stress: Floats) -> Floats:
        fitted = np.where(time == 0, self.estimate[0], np.nan)
        for condition in self.study.conditions:
            rows = (time > 0) & (stress == condition).all(axis=1)
            path = self.mean_path(self.estimate[None], time[None, rows], condition[None])
            fitted[rows] = path[0, 0]
        return fitted

    def _end_point_table(self, view: View) -> Table:
        study, times = self.study, self.end_points(view.draws.values)
        counts = self.procedure.curves.members.sum(axis=1).astype(int)
        rows = [
            (
                study.describe(condition),
                _POLYNOMIALS[min(counts[oven], TERMS) - 1],
                view.estimate(times[:, oven]),
            )
            for oven, condition in enumerate(study.conditions)
        ]
        return Table(
            {
                "condition": "Oven",
                "polynomial": "Polynomial",
                "time": study.time_title("End-point time"),
            },
            rows,
            f"Where each oven's polynomial first crosses, with its {percent(view.level)} interval.",
        )
