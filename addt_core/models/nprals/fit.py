"""A fitted NPRALS model: its life distribution, bootstrap and simulation."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.special import ndtr, ndtri

from addt_core.arrays import Floats
from addt_core.checks import Notice
from addt_core.data.design import Design
from addt_core.kernels.tabulated_paths import first_crossings, lowest_failed_scores, table_values
from addt_core.models.exhibits import Exhibit, View
from addt_core.models.findings import Parameter
from addt_core.models.nprals.alignment import Alignment, align, bandwidth_range
from addt_core.models.nprals.confidence import MeanUncertainty, uncertainty_of
from addt_core.models.nprals.estimation import LevelTables, NpralsParts
from addt_core.models.nprals.exhibits import Smooth, exhibits_of
from addt_core.models.options import Option
from addt_core.models.simulated import (
    SimulatingFit,
    check_reach,
    path_going_on,
    scores_given,
)
from addt_core.models.time_scaling.misfit import observed_share_notices
from addt_core.models.time_scaling.screening import Screened

# Outside the fitted ages the fraction failed is unknown, unless it is already this near 0 or 1.
_SETTLED = 1e-9


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class NpralsFit(SimulatingFit):
    """`rough` has the log factors that the search started from."""

    has_confidence_draws = True

    screened: Screened
    sample: LevelTables
    alignment: Alignment
    rough: Floats

    @cached_property
    def own(self) -> NpralsParts:
        """The estimate, as a single draw."""
        return self.sample.parts(self.estimate[None])

    def parameters(self, draws: Floats) -> list[Parameter]:
        parts, study = self.sample.parts(draws), self.study
        unit = study.response_quantity.unit if self.scale.name == "linear" else None
        found = self.acceleration.parameters(parts.slopes)
        found.append(Parameter("sigma", "Measurement error, σ", parts.sigma, unit))
        if len(self.sample.levels) > 1:
            found.append(Parameter("self_check", "Self-check, ideally 1", parts.check))
        return found

    def slopes(self, draws: Floats) -> Floats:
        return self.sample.parts(draws).slopes

    def path_at(self, draws: Floats, age: Floats) -> Floats:
        parts = self.sample.parts(draws)
        return table_values(parts.ages, parts.means, age)

    def path_age(self, draws: Floats, threshold: Floats) -> Floats:
        return self.quantile_age(draws, threshold, np.array([0.5]))[:, 0]

    def quantile_age(self, draws: Floats, threshold: Floats, probabilities: Floats) -> Floats:
        parts = self.sample.parts(draws)
        scores = -ndtri(probabilities)
        age = first_crossings(parts.ages, parts.means, parts.spreads, self._seen(threshold), scores)
        return np.where(np.isneginf(age) & (parts.ages[:, :1] == 0), 0.0, age)

    def failed_at(self, draws: Floats, threshold: Floats, age: Floats) -> Floats:
        parts = self.sample.parts(draws)
        first, last = parts.ages[:, :1], parts.ages[:, -1:]
        inside = np.clip(age, first, last)
        failed = ndtr(
            -lowest_failed_scores(
                parts.ages, parts.means, parts.spreads, self._seen(threshold), inside
            )
        )
        early = (age < first * (1 - 1e-9)) & (failed > _SETTLED)
        late = (age > last * (1 + 1e-9)) & (failed < 1 - _SETTLED)
        return np.where(early | late, np.nan, failed)

    def reading_quantiles(self, times: Floats, conditions: Floats, probabilities: Floats) -> Floats:
        own = self.own
        ages = self.factor(self.estimate[None], conditions)[0][:, None] * times
        mean, spread = (
            table_values(own.ages, table, ages.reshape(1, -1)).reshape(*ages.shape, 1)
            for table in (own.means, own.spreads)
        )
        return mean + ndtri(probabilities) * np.hypot(spread, own.sigma[0])

    def residuals(self) -> tuple[Floats, Floats]:
        """About each level's mean path, at that level's own factor."""
        own, study = self.own, self.study
        factors = self.factor(self.estimate[None], study.conditions)[0]
        factors[self.screened.tones] = np.exp(own.log_factors[0] - own.intercept[0])
        ages = study.time * factors[study.level]
        fitted = np.interp(ages, own.ages[0], own.means[0])
        scatter = np.hypot(np.interp(ages, own.ages[0], own.spreads[0]), own.sigma[0])
        return fitted, (self.scale.damage(study.response) - fitted) / scatter

    def replicate(self, rng: np.random.Generator) -> Floats:
        """Whole units are drawn within each level, so each keeps its own gaps and early end."""
        sample, fitted = self.sample, self.alignment
        uses = [
            np.bincount(rng.integers(level.units, size=level.units), minlength=level.units).astype(
                float
            )
            for level in sample.levels
        ]
        means = sample.means(uses)
        alignment = align(sample.cells, means, fitted.log_factors, fitted.anchor, fitted.bandwidth)
        return sample.draw(alignment, uses, resampled=True)

    def confidence_draw(self, rng: np.random.Generator) -> Floats:
        return self._uncertainty.draw(rng)

    def check_design(self, design: Design) -> None:
        check_reach(self, design, self.own.ages[0, -1])

    def draw_damage(self, design: Design, rng: np.random.Generator, known: Floats | None) -> Floats:
        """Equation 2, with the components of the tested level that got nearest in age.

        They are scaled to the pooled scatter, so that simulated units have the reported life.
        """
        own, sample, ages = self.own, self.sample, self.ages(design)
        factors = np.exp(own.log_factors[0] - own.intercept[0])
        usable = [level for level, table in enumerate(sample.levels) if table.units > 1]
        reached = np.array([factors[k] * sample.components[k].times[-1] for k in usable])
        oldest = np.zeros(design.unit.max() + 1)
        np.maximum.at(oldest, design.unit, ages)
        with np.errstate(divide="ignore"):
            nearest = np.abs(np.log(oldest[:, None] / reached)).argmin(axis=1)[design.unit]
        count = max(sample.components[level].kept for level in usable)
        loadings, scores = np.zeros((2, len(ages), count))
        for place, level in enumerate(usable):
            rows, components = nearest == place, sample.components[level]
            seen, kept = factors[level] * components.times, components.kept
            loadings[rows, :kept] = np.transpose(
                [np.interp(ages[rows], seen, row) for row in components.loadings]
            )
            scores[rows, :kept] = rng.standard_normal((kept, len(oldest))).T[design.unit[rows]]
        spread = np.interp(ages, own.ages[0], own.spreads[0])
        loadings *= (spread / np.sqrt((loadings**2).sum(axis=1) + 1e-300))[:, None]
        mean, sigma = path_going_on(self, ages, own.ages[0, 0], own.ages[0, -1]), own.sigma[0]
        if known is not None:

            def misses(scores: Floats) -> Floats:
                departure = (scores[design.unit] * loadings).sum(axis=1)
                return (known - mean - departure) / max(sigma, 1e-100)

            scores = scores_given(misses, design.unit, count, rng)[design.unit]
        return mean + (scores * loadings).sum(axis=1) + rng.normal(0, sigma, len(ages))

    def deepest(self) -> float:
        return float(min(self.own.means.max(), self.screened.damage.max()))

    def exhibits(self) -> list[Exhibit]:
        return exhibits_of(self, Smooth(self.screened, self.sample, self.alignment, self.rough))

    def question_notices(self, view: View) -> list[Notice]:
        if view.threshold is None:
            return []
        return [
            *observed_share_notices(self, self.screened, view.threshold),
            *reach_notices(self, view.threshold, max(view.quantiles, default=0)),
        ]

    def control(self, option: Option) -> Option | None:
        if option.name == "bandwidth":
            low, high = (float(f"{x:.2g}") for x in bandwidth_range(self.sample.cells, self.rough))
            used = self.alignment.bandwidth
            unit = f", {self.study.time_unit}" if self.study.time_unit else ""
            return replace(
                option, label=option.label + unit, slider=(min(low, used), max(high, used))
            )
        if option.name == "ea" and self.acceleration.temperature is None:
            return None
        return option

    @cached_property
    def _uncertainty(self) -> MeanUncertainty:
        chosen = "bandwidth" in self.chosen
        return uncertainty_of(self.sample, self.alignment, float(self.own.sigma[0]), chosen)

    def _seen(self, threshold: Floats) -> Floats:
        """NaN for a limit past the mean path, where the normal tail alone would give the life."""
        return np.where(threshold <= self.deepest(), threshold, np.nan)


def reach_notices(fit: NpralsFit, threshold: Floats, largest: float) -> list[Notice]:
    """Why the largest quantile that was asked for has no life, when the mean path has one."""
    failed = fit.failed_at(fit.estimate[None], threshold[:1], fit.own.ages[:, -1:])[0, 0]
    if not largest > failed:
        return []
    message = (
        f"By the end of the fitted path {failed:.1%} of units have failed, so the life of a "
        "larger fraction is beyond the data. Ask for a smaller one (--quantile), or use the semor "
        "or mixed model."
    )
    return [Notice("quantile-beyond-data", message)]
