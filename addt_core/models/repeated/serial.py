"""Correlation between the errors of a unit's successive readings, as a first-order autoregression.

The residuals' own correlation understates it, since each unit's fitted path takes up much of a slow
drift. So it is estimated and tested by likelihood, in the model linearised about the solution.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy import special

from addt_core.arrays import Floats
from addt_core.models.findings import Notice
from addt_core.models.repeated.likelihood import LinearModel, Solution

_ANGLES = np.linspace(0, math.asin(0.995), 20)
_HOPELESS = 25.0  # this far past its least deviance, the grid need go no further


@dataclass(frozen=True, eq=False)
class Serial:
    """`best` has the likeliest correlation. `profile` is the deviance along a grid from zero."""

    used: bool
    lag_1: float
    best: LinearModel
    profile: Floats

    @property
    def ratio(self) -> float:
        return max(float(self.profile[0]) - self.best.deviance, 0.0)

    @property
    def p_value(self) -> float:
        return _p_value(self.ratio)

    @property
    def plausible(self) -> tuple[Floats, Floats]:
        """The correlations that a prediction should allow for, and their probabilities."""
        if not self.used:
            return np.zeros(1), np.ones(1)
        weights = np.exp((self.profile.min() - self.profile) / 2)
        return np.sin(_ANGLES), weights / weights.sum()


def serial_of(solution: Solution, switch: str) -> Serial:
    """`switch` is the value of the SERIAL option. `auto` keeps a correlation with p < 0.05."""
    best = solution.linear(0.0)
    profile = np.full(len(_ANGLES), math.inf)
    profile[0] = best.deviance
    for place in range(1, len(_ANGLES)):
        model = solution.linear(math.sin(_ANGLES[place]))
        profile[place] = model.deviance
        if model.deviance < best.deviance:
            best = model
        elif model.deviance > best.deviance + _HOPELESS:
            break
    middle = int(np.clip(profile.argmin(), 1, len(profile) - 2))
    before, at, after = profile[middle - 1 : middle + 2]
    if math.isfinite(before + after) and before + after > 2 * at:
        angle = _ANGLES[middle] + _ANGLES[1] * (before - after) / (2 * (before + after - 2 * at))
        vertex = solution.linear(math.sin(np.clip(angle, 0, _ANGLES[-1])))
        best = vertex if vertex.deviance < best.deviance else best
    found = _p_value(profile[0] - best.deviance) < 0.05
    used = switch == "on" or (switch == "auto" and found)
    return Serial(used, _lag_1(solution), best, profile)


def serial_notices(serial: Serial) -> list[Notice]:
    measured = (
        f"correlation {serial.best.serial:.2f} between successive errors, {serial.lag_1:.2f} "
        "between residuals"
    )
    if serial.used:
        message = (
            f"Each unit's readings drift about its fitted path ({measured}), and the intervals "
            "allow for that. The life is that of the smooth paths. A path of the wrong shape also "
            "causes such drift, so look at the residuals."
        )
        if serial.p_value >= 0.05:
            message = (
                f"The intervals allow for serial correlation, though it is slight ({measured})."
            )
        return [Notice("serial-correlation", message, "note")]
    if serial.p_value < 0.05:
        message = (
            f"Each unit's readings drift about its fitted path ({measured}), and this is ignored, "
            "so intervals may be too narrow, above all for remaining life. Allow for serial "
            "correlation (--serial on)."
        )
        return [Notice("serial-correlation-ignored", message)]
    return []


def _p_value(ratio: float) -> float:
    """One-sided: only a positive correlation is looked for."""
    return float(special.ndtr(-math.sqrt(ratio))) if ratio > 0 else 1.0


def _lag_1(solution: Solution) -> float:
    layout, schedule = solution.layout, solution.schedule
    fitted = schedule.paths(layout, solution.thetas, layout.slopes(solution.vector))
    residual = solution.damage - fitted
    products = (residual[1:] * residual[:-1])[np.diff(schedule.unit) == 0]
    return float(products.sum() / max(residual @ residual, 1e-300))
