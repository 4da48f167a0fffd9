"""A bend below the coolest oven leaves no trace in a test, so it can only be supposed."""

from dataclasses import dataclass, replace

import numpy as np

from addt_core.arrays import Floats
from addt_core.models.acceleration import Acceleration
from addt_core.models.draws import Relation
from addt_core.models.findings import Parameter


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
