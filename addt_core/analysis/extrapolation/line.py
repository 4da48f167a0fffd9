"""The line through the ovens' log speeds: what moves it, and what it leaves unexplained.

A *line* is a constant, and then a slope for each stress, on `Acceleration.centred`.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from addt_core.analysis.ovens.comparison import LINE_LEVEL
from addt_core.analysis.ovens.speeds import Speeds
from addt_core.arrays import Floats
from addt_core.data.units import to_kelvin
from addt_core.models.acceleration import KELVIN_PER_EV
from addt_core.models.interface import Fit

_LEAST_EA, _MOST_EA = 0.1, 3.0


@dataclass(frozen=True, eq=False)
class OvenLine:
    """For a fit that has a temperature. `heat` is its index among the stresses, and `warmth` each
    oven's Arrhenius covariate above the `coolest`."""

    fit: Fit
    speeds: Speeds

    @cached_property
    def columns(self) -> Floats:
        return self.fit.acceleration.centred(self.fit.study.tested)

    @property
    def heat(self) -> int:
        return self.fit.acceleration.temperature or 0

    @property
    def coolest(self) -> float:
        return float(self.columns[:, self.heat].min())

    @property
    def warmth(self) -> Floats:
        return self.columns[:, self.heat] - self.coolest

    @cached_property
    def ea(self) -> float:
        """The fitted energy, kept to a range in which it can scale a bend."""
        fitted = self.fit.parameters(self.fit.estimate[None])
        return float(
            np.clip(max(p.values[0] for p in fitted if p.unit == "eV"), _LEAST_EA, _MOST_EA)
        )

    @cached_property
    def slopes(self) -> tuple[Floats, Floats]:
        """See `Speeds.slopes`."""
        slopes, observed = self.speeds.slopes(self._spanned)
        span = self.fit.acceleration.divisor
        return slopes / span[:, None], observed / span

    @property
    def _spanned(self) -> Floats:
        return self.columns / self.fit.acceleration.divisor

    def _line_of(self, slopes: Floats) -> Floats:
        weights = self.speeds.weights
        return np.vstack([weights - weights @ self.columns @ slopes, slopes])

    @cached_property
    def mover(self) -> Floats:
        """H: how a change in the ovens' log speeds moves the fitted line."""
        return self._line_of(self.slopes[0])

    @cached_property
    def error_mover(self) -> Floats:
        """The ovens' errors move the activation energy only as far as the data set it."""
        acceleration, slopes = self.fit.acceleration, self.slopes[0].copy()
        if acceleration.assumed_ea is not None:
            slopes[self.heat] *= acceleration.prior.data_share if acceleration.prior else 0.0
        return self._line_of(slopes)

    @cached_property
    def tilt(self) -> Floats:
        """The line that adds 1 eV, and leaves the middle of the test as it is."""
        line = np.zeros(len(self.mover))
        line[0], line[1 + self.heat] = -self.speeds.weights @ self.columns[:, self.heat], 1.0
        return line

    @cached_property
    def per_kelvin(self) -> Floats:
        """Each oven's change in log speed. Ovens far off the line can drive a model's energy up,
        which would make errors of any size look small."""
        own = self.slopes[1][self.heat] if self.speeds.p_value < LINE_LEVEL else np.nan
        ea = float(np.clip(np.fmin(self.ea, own), _LEAST_EA, None))
        study = self.fit.study
        kelvin = to_kelvin(study.tested[:, self.heat], study.stresses[self.heat].unit or "°C")
        return ea * KELVIN_PER_EV / kelvin**2

    @cached_property
    def missed(self) -> tuple[Floats, Floats, Floats]:
        """The contrasts that a line leaves at 0, turned so that the ovens' errors are independent
        in them too; each as observed; and the variance that errors of SD 1 K add to it."""
        contrasts, observed = self.speeds.misses(self._spanned)
        moved = contrasts * self.per_kelvin
        added, turn = np.linalg.eigh(moved @ moved.T)
        return turn.T @ contrasts, turn.T @ observed, added
