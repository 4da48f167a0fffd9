"""A fitted monotone spline: its path, its life distribution and its bootstrap."""

from dataclasses import dataclass, replace
from functools import cached_property
from itertools import compress

import numpy as np
from scipy.special import ndtr, ndtri

from addt_core.arrays import Floats, Ints
from addt_core.checks import Notice
from addt_core.data.design import Design
from addt_core.data.study import Study
from addt_core.errors import FitError
from addt_core.kernels import monotone_spline as kernel
from addt_core.kernels.bspline import spline_crossings, spline_values
from addt_core.models.averaging import akaike_weights
from addt_core.models.exhibits import Exhibit, View
from addt_core.models.findings import Parameter, narrow_intervals
from addt_core.models.interface import Alternatives
from addt_core.models.simulated import SimulatingFit, batch_errors, path_going_on
from addt_core.models.spline import exhibits
from addt_core.models.spline.batches import Batches, Shape
from addt_core.models.spline.selection import SplineSearch
from addt_core.models.variance_draws import BatchSquares, batch_squares


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class SplineFit(SimulatingFit):
    """A draw is the kernel's result, in the standard units of `Batches`."""

    has_confidence_draws = True

    selection: SplineSearch

    @property
    def batches(self) -> Batches:
        return self.selection.best.batches

    @property
    def shape(self) -> Shape:
        return self.selection.best.shape

    def parameters(self, draws: Floats) -> list[Parameter]:
        unit = self.study.response_quantity.unit if self.scale.name == "linear" else None
        rho = "Share of variance between batches, ρ"
        return [
            *self.acceleration.parameters(self.slopes(draws)),
            Parameter("sigma", "Scatter, σ", self._sigma(draws)[:, 0], unit),
            Parameter("rho", rho, draws[:, kernel.RHO], fixed=not self.shape.correlated),
        ]

    def slopes(self, draws: Floats) -> Floats:
        return draws[:, kernel.SLOPE : kernel.SLOPE + self.batches.has_slope]

    def path_at(self, draws: Floats, age: Floats) -> Floats:
        return spline_values(*self._splines(draws), age)

    def path_age(self, draws: Floats, threshold: Floats) -> Floats:
        return self.quantile_age(draws, threshold, np.array([0.5]))[:, 0]

    def quantile_age(self, draws: Floats, threshold: Floats, probabilities: Floats) -> Floats:
        levels = threshold[:, None] + self._sigma(draws) * ndtri(probabilities)
        age = spline_crossings(*self._splines(draws), levels)
        return np.maximum(age, 0) if self.study.observed_start is not None else age

    def failed_at(self, draws: Floats, threshold: Floats, age: Floats) -> Floats:
        """Section 3.2: the chance that a specimen of this age reads past the limit."""
        return ndtr((self.path_at(draws, age) - threshold[:, None]) / self._sigma(draws))

    def reading_quantiles(self, times: Floats, conditions: Floats, probabilities: Floats) -> Floats:
        path = self.mean_path(self.estimate[None], times, conditions)[0]
        return path[:, :, None] + self._sigma(self.estimate[None])[0, 0] * ndtri(probabilities)

    def residuals(self) -> tuple[Floats, Floats]:
        fitted = self._fitted(self.study)
        sigma = self._sigma(self.estimate[None])[0, 0]
        return fitted, (self.scale.damage(self.study.response) - fitted) / sigma

    def deepest(self) -> float:
        return float(self._splines(self.estimate[None])[1][0, -1])

    def replicate(self, rng: np.random.Generator) -> Floats:
        """Section 3.4: the fitted path, plus resampled batch effects and errors."""
        path, effects, errors, first = self._resampling_pools
        drawn = errors[rng.integers(len(errors), size=len(errors))]
        totals = np.add.reduceat(drawn, first)
        means = totals / self.batches.count
        within = max(float(drawn @ drawn - totals @ means), 0.0)
        if self.shape.correlated:
            means += effects[rng.integers(len(effects), size=len(effects))]
        return self.batches.refit(self.shape, path + means, within, self.estimate[kernel.SLOPE])

    def confidence_draw(self, rng: np.random.Generator) -> Floats:
        """The spline, refitted after its batch means are disturbed."""
        within, between, resampled = self._squares.draw(rng)
        count = self.batches.count
        noise = np.sqrt(between**2 + resampled**2 / count) * rng.standard_normal(len(count))
        shape = replace(self.shape, correlated=self.estimate[kernel.RHO] > 0)
        means, slope = self._resampling_pools[0] + noise, self.estimate[kernel.SLOPE]
        draw = self.batches.refit(shape, means, self.batches.within, slope)
        draw[kernel.SIGMA] = np.hypot(within, between)
        draw[kernel.RHO] = (between / draw[kernel.SIGMA]) ** 2 if between else 0.0
        return draw

    @cached_property
    def alternatives(self) -> Alternatives:
        """The reported spline gives the estimate alone: its knots were pruned to suit the noise."""
        weights = np.append(0.0, self._weights[self._weights > 0])
        return Alternatives(self._close_fits, weights)

    def check_design(self, design: Design) -> None:
        if np.isnan(self._fitted(design)).any():
            raise FitError(
                "The spline says nothing outside the ageing that its test covered, and this design "
                "goes outside it. Shorten the design, or plan from a parametric fit."
            )

    def draw_damage(self, design: Design, rng: np.random.Generator, known: Floats | None) -> Floats:
        knots = self._splines(self.estimate[None])[0][0]
        path = path_going_on(self, self.ages(design), knots[0], knots[-1])
        sigma, rho = self._sigma(self.estimate[None])[0, 0], self.estimate[kernel.RHO]
        return path + batch_errors(design, sigma * np.sqrt(rho), sigma * np.sqrt(1 - rho), rng)

    def question_notices(self, view: View) -> list[Notice]:
        if self.shape.correlated and len(view.draws) > 1:
            cause = "The spline can take part of a batch effect for bends in the path"
            return [narrow_intervals("batch-effect-coverage", cause)]
        return []

    def exhibits(self) -> list[Exhibit]:
        return exhibits.of_spline(self, self.selection)

    def _sigma(self, draws: Floats) -> Floats:
        return draws[:, kernel.SIGMA, None] * self.batches.spread

    def _splines(self, draws: Floats) -> tuple[Floats, Floats, int]:
        """Knots in the file's time, coefficients in damage, and the degree."""
        batches, size = self.batches, self.shape.size
        coefficients = batches.centre + batches.spread * draws[:, -size:]
        return draws[:, kernel.KNOTS : -size] * batches.longest, coefficients, self.shape.degree

    def _fitted(self, rows: Study | Design) -> Floats:
        return self.path_at(self.estimate[None], self.ages(rows)[None])[0]

    @cached_property
    def _close_fits(self) -> list["SplineFit"]:
        close = compress(self.selection.tried, self._weights > 0)
        return [
            self,
            *(replace(self, estimate=s.found, selection=SplineSearch(s, (), ())) for s in close),
        ]

    @cached_property
    def _weights(self) -> Floats:
        """The paper's AIC would favour a spline that follows the batch effects in steps."""
        tried = self.selection.tried
        return akaike_weights(np.array([2 * (each.unknowns - each.loglik) for each in tried]))

    @cached_property
    def _squares(self) -> BatchSquares:
        # A stated spline may have a coefficient for every batch, and only its ties to spare.
        distinct = int(self.estimate[kernel.DISTINCT]) + self.batches.has_slope
        unknowns = max(min(self.selection.best.unknowns, len(self.batches.count) - 1), distinct)
        misses = self.residuals()[1] * self.estimate[kernel.SIGMA]
        return batch_squares(misses, self.study.batch, unknowns, self.shape.correlated)

    @cached_property
    def _resampling_pools(self) -> tuple[Floats, Floats, Floats, Ints]:
        """Each batch's path; predicted batch effects and errors, scaled up to their estimated
        variances, since prediction shrinks them; and each batch's first row.

        The errors are scaled together, as in Carpenter, Goldstein & Rasbash (2003). The spline
        paper prints a scaling for each batch, but that cuts off the tails and narrows the
        interval of σ; its own three printed intervals agree with the joint scaling.
        """
        batches, batch, count = self.batches, self.study.batch, self.batches.count
        sigma, rho = self.estimate[[kernel.SIGMA, kernel.RHO]]
        fitted, residual = self.residuals()
        first = (np.cumsum(count) - count).astype(np.int64)
        effects = np.bincount(batch, residual) * rho / (1 + (count - 1) * rho)
        errors = residual - effects[batch]
        return (
            (fitted[first] - batches.centre) / batches.spread,
            _with_spread(effects, sigma * np.sqrt(rho)),
            _with_spread(errors, sigma * np.sqrt(1 - rho)),
            first,
        )


def _with_spread(values: Floats, spread: float) -> Floats:
    """Centred, so that resampling does not shift the path."""
    return (values - values.mean()) * spread / (values.std() or 1.0)
