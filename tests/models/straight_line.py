"""A whole model that the product does not ship: a straight path, by least squares.

It shows that a model needs one module and one registry line. CONTRIBUTING.md points here.
"""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import minimize_scalar
from scipy.special import ndtr, ndtri

from addt_core.data.validation import rebuild_study
from addt_core.models.acceleration import acceleration_for
from addt_core.models.findings import Parameter
from addt_core.models.interface import MethodsEntry, ScaledFit
from addt_core.models.options import RESPONSE_SCALE
from addt_core.models.scales import scale_for

START, RATE, SIGMA, SLOPE = range(4)


def least_squares(study, acceleration, damage):
    def at(slope):
        age = study.time * np.exp(acceleration.log_factor(np.array([[slope]]), study.stress))[0]
        rate, start = np.polyfit(age, damage, 1)
        return np.array([start, rate, np.std(damage - start - rate * age, ddof=3), slope])

    return at(minimize_scalar(lambda slope: at(slope)[SIGMA], bounds=(-2, 10)).x)


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class LineFit(ScaledFit):
    def parameters(self, draws):
        sigma = Parameter("sigma", "Scatter, σ", draws[:, SIGMA])
        return [*self.acceleration.parameters(self.slopes(draws)), sigma]

    def slopes(self, draws):
        return draws[:, [SLOPE]]

    def path_at(self, draws, age):
        return draws[:, [START]] + draws[:, [RATE]] * age

    def path_age(self, draws, threshold):
        return self.quantile_age(draws, threshold, np.array([0.5]))[:, 0]

    def quantile_age(self, draws, threshold, probabilities):
        level = threshold[:, None] + draws[:, [SIGMA]] * ndtri(probabilities)
        return np.maximum(level - draws[:, [START]], 0) / draws[:, [RATE]]

    def failed_at(self, draws, threshold, age):
        return ndtr((self.path_at(draws, age) - threshold[:, None]) / draws[:, [SIGMA]])

    def reading_quantiles(self, times, conditions, probabilities):
        path = self.mean_path(self.estimate[None], times, conditions)[0]
        return path[:, :, None] + self.estimate[SIGMA] * ndtri(probabilities)

    def residuals(self):
        fitted = self._path(self.study)
        return fitted, (self.scale.damage(self.study.response) - fitted) / self.estimate[SIGMA]

    def replicate(self, rng):
        damage = rng.normal(self._path(self.study), self.estimate[SIGMA])
        return least_squares(self.study, self.acceleration, damage)

    def simulate(self, design, rng):
        response = self.scale.measured(rng.normal(self._path(design), self.estimate[SIGMA]))
        return rebuild_study(self.study, design.record(response, self.study.direction))

    def _path(self, rows):
        return self.mean_path(self.estimate[None], rows.time[:, None], rows.stress)[0, :, 0]


class StraightLine:
    name = "line"
    title = "Straight line"
    options = (RESPONSE_SCALE,)
    methods = MethodsEntry("A straight path.", {"Model": "$y = a + b t$"}, ["Least squares."])
    example = "bond"
    warm_up = ()

    def unsuitable(self, study):
        simple = study.kind == "destructive" and len(study.stresses) == 1 < len(study.conditions)
        if simple and not study.censor.any():
            return None
        return "A straight line needs exact, destructive readings at several levels (--model)."

    def fit(self, study, options):
        scale, acceleration = scale_for(study, options["response_scale"]), acceleration_for(study)
        return LineFit(
            study=study,
            scale=scale,
            acceleration=acceleration,
            estimate=least_squares(study, acceleration, scale.damage(study.response)),
            description="A straight path.",
        )
