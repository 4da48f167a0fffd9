"""The spread of the frailties, drawn from its confidence distribution on the log scale."""

from dataclasses import dataclass

import numpy as np

from addt_core.arrays import Floats
from addt_core.data.study import Study
from addt_core.models.semor.estimation import CommonPath, gains, silverman
from addt_core.models.variance_draws import MeanSquare


@dataclass(frozen=True, eq=False)
class FrailtySpread:
    """Log frailties are `centre` + SD x `scores`. Their variance `seen` includes the `error` with
    which each is measured. `width` is the bandwidth of the scores."""

    centre: float
    scores: Floats
    width: float
    seen: MeanSquare
    error: float

    def draw(self, rng: np.random.Generator) -> float:
        """The SD of log frailty."""
        return float(np.sqrt(max(self.seen.draw(rng) - self.error, 1e-12)))

    def frailties(self, spread: float, rng: np.random.Generator) -> Floats:
        """A smoothed resample, from a distribution whose logs have this SD."""
        count = len(self.scores)
        scores = self.scores[rng.integers(count, size=count)]
        scores = (scores + self.width * rng.standard_normal(count)) / np.hypot(1, self.width)
        return np.exp(self.centre + np.clip(spread * scores, -20, 20))


def spread_of(
    study: Study, solution: CommonPath, frailties: Floats, slopes: int, sigma: float
) -> FrailtySpread:
    logs, freedom = np.log(frailties), max(len(frailties) - 1 - slopes, 1)
    seen = MeanSquare(float(logs.var() * len(logs) / freedom), freedom)
    gain = gains(solution, solution.rates[study.unit] * solution.time)
    if len(solution.starts):  # what a unit's readings share says nothing of its speed
        gain -= (np.bincount(study.unit, gain) / np.bincount(study.unit))[study.unit]
    information = np.bincount(study.unit, gain**2)
    errors = np.minimum(sigma**2 / np.maximum(information, 1e-200), seen.value)
    scores = _standardised(logs)
    return FrailtySpread(
        float(logs.mean()), scores, silverman(np.sort(scores)), seen, errors.mean()
    )


def density_of(
    frailties: Floats, spread: float, bandwidth: float | None
) -> tuple[Floats, float, float]:
    """The centres, bandwidth and SD of a kernel density with the shape of these frailties, mean 1,
    and this SD of logs. The centres are drawn in, so that smoothing does not widen it."""
    ordered = np.sort(np.exp(np.clip(spread * _standardised(np.log(frailties)), -20, 20)))
    ordered /= ordered.mean()
    sd, width = float(ordered.std()) or 1e-12, bandwidth or silverman(ordered)
    if bandwidth is None:
        shrink = sd / np.hypot(sd, width)
        width *= shrink
    else:
        shrink = np.sqrt(max(1 - (width / sd) ** 2, 0))
    return 1 + (ordered - 1) * shrink, max(width, 1e-6), sd


def _standardised(values: Floats) -> Floats:
    return (values - values.mean()) / (values.std() or 1.0)
