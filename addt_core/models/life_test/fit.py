"""A lognormal or Weibull life whose scale follows the stresses (Meeker, Escobar and Lu, section 8).

A draw is the location of log life at the highest condition, the slopes, and the scale of log life.
"""

from dataclasses import dataclass

import numpy as np

from addt_core.arrays import Floats
from addt_core.data.design import Design
from addt_core.data.study import EXACT, Study
from addt_core.data.validation import rebuild_study
from addt_core.errors import FitError
from addt_core.models.acceleration import Acceleration
from addt_core.models.exhibits import Exhibit
from addt_core.models.findings import Parameter
from addt_core.models.interface import ScaledFit
from addt_core.models.life_test import exhibits
from addt_core.models.life_test.lives import Lives
from addt_core.models.life_test.regression import (
    FAMILIES,
    LifeFamily,
    Regression,
    SeparateFits,
    likelihood_draw,
    regress,
)
from addt_core.models.options import Option


def regress_lives(family: LifeFamily, lives: Lives, columns: Floats, offset: Floats) -> Regression:
    """`columns` and `offset` are those of `life_columns`."""
    failed = columns[lives.censor == EXACT]
    if len(failed) < columns.shape[1]:
        raise FitError("too few units failed")
    if np.linalg.matrix_rank(failed) < columns.shape[1]:
        raise FitError("units failed at too few stress levels")
    return regress(family, np.log(lives.time) + offset, lives.censor, columns)


def life_columns(acceleration: Acceleration, conditions: Floats) -> tuple[Floats, Floats]:
    """Log life + offset = columns @ (location, slopes) + error."""
    columns = np.column_stack([np.ones(len(conditions)), -acceleration.covariates(conditions)])
    return columns, acceleration.offset(conditions)


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class LifeTestFit(ScaledFit):
    """The threshold is part of the data, so every `threshold` is ignored."""

    has_mean_path = False
    has_confidence_draws = True

    distribution: str
    pseudo: bool
    threshold: float
    lives: Lives
    columns: Floats
    offset: Floats
    joint: Regression
    separate: SeparateFits

    @property
    def family(self) -> LifeFamily:
        return FAMILIES[self.distribution]

    def slopes(self, draws: Floats) -> Floats:
        return draws[:, 1:-1]

    def parameters(self, draws: Floats) -> list[Parameter]:
        reference = self.acceleration.reference
        at = f" at {self.study.describe(reference)}" if len(reference) else ""
        shift = self.acceleration.log_factor(self.slopes(draws), reference[None])[:, 0]
        scale, error = draws[:, -1], float(self.joint.errors[-1])
        found = [
            *self.acceleration.parameters(self.slopes(draws), self.joint.errors[1:-1]),
            Parameter("location", f"Location of log life{at}, μ", draws[:, 0] - shift),
            Parameter("scale", "Scale of log life, σ", scale, standard_error=error),
        ]
        if self.distribution == "weibull":
            error /= float(self.estimate[-1]) ** 2
            found.append(Parameter("shape", "Weibull shape, β", 1 / scale, standard_error=error))
        return found

    def path_at(self, draws: Floats, age: Floats) -> Floats:
        return np.full(age.shape, np.nan)

    def path_age(self, draws: Floats, threshold: Floats) -> Floats:
        return self.quantile_age(draws, threshold, np.array([0.5]))[:, 0]

    def quantile_age(self, draws: Floats, threshold: Floats, probabilities: Floats) -> Floats:
        with np.errstate(over="ignore"):
            return np.exp(draws[:, :1] + draws[:, -1:] * self.family.quantile(probabilities))

    def failed_at(self, draws: Floats, threshold: Floats, age: Floats) -> Floats:
        with np.errstate(divide="ignore"):
            return self.family.cdf((np.log(age) - draws[:, :1]) / draws[:, -1:])

    def reading_quantiles(self, times: Floats, conditions: Floats, probabilities: Floats) -> Floats:
        return np.full((*times.shape, len(probabilities)), np.nan)

    def residuals(self) -> None:
        return None

    def replicate(self, rng: np.random.Generator) -> Floats:
        lives = self.lives.recorded(self._draw_lives(self.columns, self.offset, rng))
        refit = regress_lives(self.family, lives, self.columns, self.offset)
        return np.append(refit.coefficients, refit.scale)

    def confidence_draw(self, rng: np.random.Generator) -> Floats:
        misses = np.log(self.lives.time) + self.offset - self.columns @ self.estimate[:-1]
        censor = self.lives.censor
        return likelihood_draw(self.family, self.joint, misses, censor, self.columns, rng)

    def simulate(self, design: Design, rng: np.random.Generator) -> Study:
        """The model has no path, so each unit runs straight to the threshold at its drawn life."""
        first_rows = np.unique(design.unit, return_index=True)[1]
        lives = self._draw_lives(*life_columns(self.acceleration, design.stress[first_rows]), rng)
        direction = self.study.direction
        start = direction * (direction * self.study.response).min()
        if self.study.observed_start is not None:
            start = self.study.observed_start
        response = start + (self.threshold - start) * design.time / lives[design.unit]
        return rebuild_study(self.study, design.record(response, direction))

    def formula(self) -> str:
        location, scale = (p.values[0] for p in self._named("location", "scale"))
        error = r"\text{normal}" if self.distribution == "lognormal" else r"\text{SEV}"
        factor = r" - \ln \mathrm{AF}" if self.study.stresses else ""
        return rf"\ln T = {location:.4g}{factor} + {scale:.4g}\,Z, \quad Z \sim {error}"

    def exhibits(self) -> list[Exhibit]:
        return exhibits.exhibits_of(self, self.lives, self.separate, self.distribution, self.pseudo)

    def control(self, option: Option) -> Option | None:
        about_paths = option.name in ("path", "time_scale", "start", "response_scale")
        return None if about_paths and not self.pseudo else option

    def _named(self, *names: str) -> list[Parameter]:
        return [p for p in self.parameters(self.estimate[None]) if p.name in names]

    def _draw_lives(self, columns: Floats, offset: Floats, rng: np.random.Generator) -> Floats:
        error = self.family.quantile(rng.uniform(1e-300, 1, len(columns)))
        return np.exp(columns @ self.estimate[:-1] - offset + self.estimate[-1] * error)
