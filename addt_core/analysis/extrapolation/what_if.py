"""A bend below the coolest oven leaves no trace in a test, so it can only be supposed."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache

import numpy as np

from addt_core.analysis.inference import Inference
from addt_core.analysis.life import Life, life_at_use
from addt_core.analysis.question import EA_BELOW
from addt_core.analysis.verdict import DEMONSTRATED, Verdict, judge_requirement, life_bound
from addt_core.arrays import Floats
from addt_core.checks import Notice
from addt_core.models.acceleration import Acceleration
from addt_core.models.draws import Relation
from addt_core.models.findings import Parameter
from addt_core.models.interface import Fit

_CLOSE = 1e-4  # eV


@dataclass(frozen=True, eq=False)
class EnergyBelow:
    """A `Relation` that is `above` down to the `coolest` temperature, and has this `ea` below."""

    above: Relation
    acceleration: Acceleration
    coolest: float
    ea: float

    @property
    def estimate(self) -> "EnergyBelow":
        return replace(self, above=self.above.estimate)

    def equivalent(self, conditions: Floats) -> tuple[Floats, Floats]:
        heat, held = self.acceleration.temperature, conditions.copy()
        held[:, heat] = np.maximum(conditions[:, heat], self.coolest)
        colder = (self.acceleration.centred(conditions) - self.acceleration.centred(held))[:, heat]
        alike, faster = self.above.equivalent(held)
        return alike, faster * np.exp(np.maximum(self.ea * colder, -300))

    def parameters(self, fitted: list[Parameter]) -> list[Parameter]:
        return self.above.parameters(fitted)


@dataclass(frozen=True)
class WhatIf:
    """The answer if the activation energy were `ea` below the coolest oven."""

    ea: float
    life: Life | None
    verdict: Verdict | None


def coolest_oven(fit: Fit) -> float | None:
    """In the file's unit. None without a temperature."""
    heat = fit.acceleration.temperature
    return None if heat is None else float(fit.study.tested[:, heat].min())


def is_below_ovens(inference: Inference) -> bool:
    """Whether any of the service is cooler than every oven."""
    if (coolest := coolest_oven(inference.fit)) is None or inference.use is None:
        return False
    coldest = inference.service.conditions[:, inference.fit.acceleration.temperature].min()
    return bool(coldest < coolest and not np.isclose(coldest, coolest))


def supposing(inference: Inference, ea: float) -> Inference:
    """For a fit that has a temperature."""
    fit, draws, coolest = inference.fit, inference.draws, coolest_oven(inference.fit)
    assert coolest is not None
    relation = EnergyBelow(draws.relation, fit.acceleration, coolest, ea)
    return replace(inference, draws=replace(draws, relation=relation))


def what_if(inference: Inference, assumptions: Sequence[Notice]) -> WhatIf | None:
    """`assumptions` are the notices that may block a verdict."""
    if (ea := inference.question.ea_below) is None or coolest_oven(inference.fit) is None:
        return None
    supposed = supposing(inference, ea)
    return WhatIf(ea, life_at_use(supposed), judge_requirement(supposed, assumptions))


def break_even(inference: Inference, verdict: Verdict | None) -> float | None:
    """The lowest energy below the coolest oven at which the requirement is still demonstrated."""
    if verdict is None or verdict.verdict != DEMONSTRATED or not is_below_ovens(inference):
        return None

    @cache
    def margin(ea: float) -> float:
        """Straight in the energy for a steady service, so that few steps find its root."""
        supposed = supposing(inference, ea)
        if shortest := life_bound(supposed, verdict.requirement):
            return math.log(shortest / verdict.requirement.time)
        judged = judge_requirement(supposed, ())
        return 1.0 if judged and judged.verdict == DEMONSTRATED else -1.0

    if margin(0.0) >= 0:
        return 0.0
    from scipy.optimize import brentq  # slow to import

    enough = next((ea for ea in (2.0, EA_BELOW.maximum) if margin(ea) >= 0), None)
    return enough and float(brentq(margin, 0.0, enough, xtol=_CLOSE)) + 2 * _CLOSE
