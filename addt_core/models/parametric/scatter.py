"""The scatter of specimens about the path: a normal batch effect, and each specimen's own error."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache

import numpy as np
from scipy.special import expit, logit, ndtr, ndtri

from addt_core.arrays import Floats
from addt_core.kernels import batch_likelihood
from addt_core.kernels.normal_mixture import evaluate_mixtures

Function = Callable[[Floats], Floats]


@dataclass(frozen=True)
class ErrorFamily:
    """A standard distribution. `below` and `above` are its tails, and the quantiles invert them."""

    id: int
    label: str
    label_on_logs: str
    sd: float
    density: Function
    below: Function
    above: Function
    quantile_below: Function
    quantile_above: Function
    draw: Callable[[np.random.Generator, int], Floats]

    def label_for(self, scale: str) -> str:
        return self.label_on_logs if scale.startswith("log") else self.label


def _exp(x: Floats) -> Floats:
    return np.exp(np.minimum(x, 700))


FAMILIES = {
    "normal": ErrorFamily(
        batch_likelihood.NORMAL,
        "normal",
        "lognormal",
        1.0,
        lambda e: np.exp(-e * e / 2) / math.sqrt(2 * math.pi),
        ndtr,
        lambda e: ndtr(-e),
        ndtri,
        lambda p: -ndtri(p),
        lambda rng, count: rng.standard_normal(count),
    ),
    "logistic": ErrorFamily(
        batch_likelihood.LOGISTIC,
        "logistic",
        "log-logistic",
        math.pi / math.sqrt(3),
        lambda e: expit(e) * expit(-e),
        expit,
        lambda e: expit(-e),
        logit,
        lambda p: -logit(p),
        lambda rng, count: rng.logistic(size=count),
    ),
    "sev": ErrorFamily(
        batch_likelihood.SEV,
        "smallest extreme value",
        "Weibull",
        math.pi / math.sqrt(6),
        lambda e: np.exp(e - _exp(e)),
        lambda e: -np.expm1(-_exp(e)),
        lambda e: np.exp(-_exp(e)),
        lambda p: np.log(-np.log1p(-p)),
        lambda p: np.log(-np.log(p)),
        lambda rng, count: -rng.gumbel(size=count),
    ),
}

# The sum of a normal and another distribution has no closed form. Its quantiles are tabulated, by
# the angle whose tangent is batch SD / scale, and by normal score.
_ANGLES = np.linspace(0, math.pi / 2, 65)
_SCORES = np.linspace(-7, 7, 281)
_CELLS = np.linspace(0, 1, 65)


@dataclass(frozen=True, eq=False)
class SpecimenScatter:
    """A specimen's damage minus the path's, in each of B draws.

    The family describes the response as measured, so it is mirrored when the response falls.
    """

    family: str
    direction: int
    scale: Floats
    between: Floats

    @property
    def within(self) -> Floats:
        return FAMILIES[self.family].sd * self.scale

    @property
    def sd(self) -> Floats:
        return np.hypot(self.within, self.between)

    def exceeded_by(self, fractions: Floats) -> Floats:
        """(B, Q): the values that these fractions of specimens exceed."""
        if self._closed_form:
            family = FAMILIES[self.family]
            quantile = family.quantile_above if self.direction > 0 else family.quantile_below
            return self.direction * self._spread * quantile(fractions)
        place = np.interp(-self.direction * ndtri(fractions), _SCORES, np.arange(len(_SCORES)))
        return self.direction * self._spread * self._blend(_between_rows(self._table.T, place).T)

    def exceeding(self, margin: Floats) -> Floats:
        """(B, M): the fractions of specimens that exceed these values."""
        standard = self.direction * margin / self._spread
        if self._closed_form:
            family = FAMILIES[self.family]
            return (family.above if self.direction > 0 else family.below)(standard)
        pairs = zip(standard, self._blend(self._table), strict=True)
        scores = [np.interp(values, row, _SCORES, -np.inf, np.inf) for values, row in pairs]
        return ndtr(-self.direction * np.array(scores))

    def with_speeds(
        self,
        speeds: Floats,
        ends: Floats,
        time_to: Function,
        probabilities: Floats,
        times: Floats,
    ) -> tuple[Floats, Floats]:
        """Lives (B, Q) and fractions failed by times (B, T), when log speeds have the SD `speeds`.

        `time_to` gives the typical path's time to fail specimens with scatter of shape (B, M).
        `ends` (B, 2) has the scatter with which one never fails, and with which it fails when new.
        Between those the scatter is cut into cells, each with a normal distribution of log life.
        """
        likely = self.exceeded_by(np.array([1 - 1e-5, 1e-8]))
        low, high = np.clip(ends, likely[:, :1], likely[:, 1:]).T[:, :, None]
        edges = low + (high - low) * _CELLS
        above = self.exceeding(edges)
        with np.errstate(divide="ignore", invalid="ignore"):
            logs = np.log(time_to((edges[:, 1:] + edges[:, :-1]) / 2))
            within = np.nan_to_num(np.gradient(logs, axis=1) ** 2 / 12, posinf=0)
            mixtures = np.ones((len(logs), len(_CELLS) + 1, 3))
            mixtures[:, :, 0] = -np.diff(above, prepend=1, append=0)
            mixtures[:, 0, 1], mixtures[:, 1:-1, 1], mixtures[:, -1, 1] = np.inf, logs, -np.inf
            mixtures[:, 1:-1, 2] = np.maximum(speeds[:, None] ** 2 + within, 1e-18) ** -0.5
            # Scatter that is only unlikely goes with its neighbour.
            for end, near, place in ((0, 1, 0), (-1, -2, 1)):
                unlikely = (ends[:, place] - likely[:, place]) * (2 * place - 1) > 0
                mixtures[unlikely, end, 1:] = mixtures[unlikely, near, 1:]
            lives, failed = evaluate_mixtures(
                mixtures, probabilities, ndtri(probabilities), np.log(times)
            )
        unknown = np.isnan(ends).any(axis=1)
        lives[unknown] = failed[unknown] = np.nan
        with np.errstate(over="ignore"):
            return np.exp(lives), failed

    @property
    def _closed_form(self) -> bool:
        return self.family == "normal" or not self.between.any()

    @property
    def _spread(self) -> Floats:
        return np.hypot(self.scale, self.between)[:, None]

    @property
    def _table(self) -> Floats:
        return _quantile_table(self.family)

    def _blend(self, by_angle: Floats) -> Floats:
        return _between_rows(by_angle, np.arctan2(self.between, self.scale) / _ANGLES[1])


def _between_rows(table: Floats, place: Floats) -> Floats:
    row = np.minimum(np.nan_to_num(place).astype(int), len(table) - 2)
    return table[row] + (place - row)[:, None] * (table[row + 1] - table[row])


@cache
def _quantile_table(name: str) -> Floats:
    """(angles, scores): quantiles of cos(angle) e + sin(angle) u.

    The narrower of the two is integrated out by the trapezoid rule, so the integrand is smooth.
    """
    table = np.empty((len(_ANGLES), len(_SCORES)))
    x = 2 * np.sinh(np.linspace(-3.4, 3.4, 301))
    for row, angle in zip(table, _ANGLES, strict=True):
        parts = [(math.cos(angle), FAMILIES[name]), (math.sin(angle), FAMILIES["normal"])]
        (narrow, inner), (wide, outer) = sorted(parts, key=lambda part: part[0])
        nodes = np.arange(-36, 36, 0.5)
        nodes = nodes[inner.density(nodes) > 1e-15]
        standard, weights = (x[:, None] - narrow * nodes) / wide, inner.density(nodes) / 2
        below, above = outer.below(standard) @ weights, outer.above(standard) @ weights
        scores = np.where(below < 0.5, ndtri(below), -ndtri(above))
        known = np.abs(scores) < 7.5
        row[:] = np.interp(_SCORES, scores[known], x[known])
    return table
