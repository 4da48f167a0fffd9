"""Signs that a fit owes its likelihood to something that will not extrapolate."""

import math
from dataclasses import dataclass

import numpy as np
from scipy import special

from addt_core.models.repeated.identification import ABSENT, word_for
from addt_core.models.repeated.likelihood import Solution

# A path that is behind by less than this in AIC is a fair rival.
FAIR_AIC = 10.0

# What a fit with 15% more scatter loses in AIC, for each reading.
_SLIGHTLY_LOOSER = 2 * math.log(1.15)
_TREND_LEVEL = 0.002


@dataclass(frozen=True)
class Misfit:
    """`brief` goes in a table. The fit must lead a sound one by `margin` in AIC to be chosen."""

    code: str
    brief: str
    message: str
    margin: float


def misfit_of(solution: Solution) -> Misfit | None:
    return _stress_trend(solution) or _negative_rates(solution) or _distant_plateau(solution)


def _stress_trend(solution: Solution) -> Misfit | None:
    """A random effect that follows the stress is doing the acceleration factor's work."""
    layout, covariates = solution.layout, solution.schedule.covariates
    stresses, df = covariates.shape[1], len(covariates) - covariates.shape[1] - 1
    centred = covariates - covariates.mean(axis=0)
    measurable = solution.spread * np.sqrt(solution.information) > ABSENT
    for place, effects, varies in zip(layout.random, solution.effects.T, measurable, strict=True):
        if place == layout.carrier or not (varies and stresses and df > 0):
            continue
        trend = centred @ np.linalg.lstsq(centred, effects)[0]
        ratio = trend @ trend / stresses / max(np.var(effects - trend) * len(trend) / df, 1e-300)
        if special.fdtrc(stresses, df, ratio) < _TREND_LEVEL:
            word = word_for(layout.curve.names[place])
            message = (
                f"With the {layout.curve.title}, the units' {word} changes with stress, but the "
                "model lets stress change only the speed. The acceleration, and so the life in "
                "use, may be far out. Choose another path (--path), or let fewer parameters vary "
                "(--random)."
            )
            margin = _SLIGHTLY_LOOSER * len(solution.damage)
            return Misfit("shape-follows-stress", f"its {word} follows stress", message, margin)
    return None


def _negative_rates(solution: Solution) -> Misfit | None:
    layout = solution.layout
    if not layout.has_normal_rate:
        return None
    spread = max(solution.spread[layout.random.index(1)], 1e-300)
    backwards = special.ndtr(-solution.vector[1] / spread)
    if backwards <= 0.02:
        return None
    message = (
        f"The {layout.curve.title} takes the rate to be normal, and it varies so much here that "
        f"{backwards:.0%} of units would improve with age. Choose another path (--path)."
    )
    margin = _SLIGHTLY_LOOSER * len(solution.damage)
    return Misfit("negative-rates", "some units would improve", message, margin)


def _distant_plateau(solution: Solution) -> Misfit | None:
    layout, vector = solution.layout, solution.vector
    names = layout.curve.names
    plateau = sum(math.exp(vector[j]) for j, name in enumerate(names) if "asymptote" in name)
    if not plateau:
        return None
    typical = layout.unit_thetas(vector, np.zeros(solution.effects.shape))
    rise = solution.schedule.paths(layout, typical, layout.slopes(vector)).max() - vector[0]
    if rise >= plateau / 2:
        return None
    message = (
        f"A typical unit went only {rise / plateau:.0%} of the way to the plateau of the "
        f"{layout.curve.title}, so the plateau is not identified by the readings so much as by the "
        "formula. Compare the linear path (--path linear), or age the units for longer."
    )
    return Misfit("distant-plateau", "its plateau is far beyond the data", message, FAIR_AIC)
