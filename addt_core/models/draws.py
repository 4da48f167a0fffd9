"""Draws: the estimate and its replicates, and all that they imply under any exposure.

Row 0 of every result is the estimate's, and each other row a replicate's. Shapes and special
values are those of `formulas`. Plain conditions stand for a steady exposure to each.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Protocol, Self

import numpy as np

from addt_core.arrays import Floats, Ints
from addt_core.models.exposure import Exposure, Steady, exposure_of
from addt_core.models.findings import Parameter
from addt_core.models.formulas import Formulas, ScaledFormulas
from addt_core.models.varying import Varying

# Parameters that mean the same whatever the path.
_SHARED = ("ea", "coef_", "sigma", "rho")


class Relation(Protocol):
    """How each draw's speed departs from the relation to stress that its model fitted."""

    @property
    def estimate(self) -> Self:
        """The first draw's alone."""

    def equivalent(self, conditions: Floats) -> tuple[Floats, Floats]:
        """For each condition, one at which the model ages alike, and (B, R): how much faster."""

    def parameters(self, fitted: list[Parameter]) -> list[Parameter]:
        """The model's parameters, with any that the departure itself sets."""


class AsFitted:
    """No departure."""

    @property
    def estimate(self) -> Self:
        return self

    def equivalent(self, conditions: Floats) -> tuple[Floats, Floats]:
        return conditions, np.ones((1, len(conditions)))

    def parameters(self, fitted: list[Parameter]) -> list[Parameter]:
        return fitted


@dataclass(frozen=True, eq=False, kw_only=True)
class Draws:
    """`values` has a vector of the model's parameters in each row. They are `calibrated` when
    they are what the truth may be, and otherwise estimates from resamples."""

    formulas: Formulas
    values: Floats
    calibrated: bool = False
    relation: Relation = field(default_factory=AsFitted)

    def __len__(self) -> int:
        return len(self.values)

    @property
    def estimate(self) -> "Draws":
        """The first row alone."""
        relation = self.relation.estimate
        return Draws(formulas=self.formulas, values=self.values[:1], relation=relation)

    def each(self, measure: Callable[..., Floats], *by_draw: Floats) -> Floats:
        """`measure(formulas, values, *by_draw)`: each draw is measured by the fit that made it."""
        return measure(self.formulas, self.values, *by_draw)

    def parameters(self) -> list[Parameter]:
        return self.relation.parameters(self._fitted_parameters())

    def start(self) -> Floats:
        return self.each(lambda fit, values: fit.start(values))

    def factor(self, conditions: Floats) -> Floats:
        """(B, R): the speed of ageing. Raises OptionError if stress does more than scale time."""
        alike, faster = self.relation.equivalent(conditions)
        return faster * self._fitted_factor(alike)

    def mean_speed(self, exposure: Varying) -> Floats:
        """(B,): on the scale of `factor`."""
        return self._speeds(exposure) @ exposure.shares

    def age(self, exposure: Exposure, time: float) -> Floats:
        """(B,): what this much of one exposure adds, on the scale of `factor`."""
        return exposure.age(self._speeds(exposure), np.array([time]))[:, 0, 0]

    def centre(self, exposure: Varying) -> Floats:
        """(1, stresses): the mean condition, weighted by the ageing at the estimate."""
        ageing = self.formulas.factor(self.values[:1], exposure.conditions) * exposure.shares
        return ageing @ exposure.conditions / ageing.sum()

    @property
    def unscaled_share(self) -> float:
        """Of the replicates, from alternatives in which stress does more than scale time."""
        return 0.0

    def mean_path(self, times: Floats, under: Exposure | Floats) -> Floats:
        exposure, speeds, at = self._clock(under)
        age = exposure.age(speeds, times)
        return self.each(lambda fit, values, age: fit.mean_path(values, age, at), age)

    def path_life(self, threshold: Floats, under: Exposure | Floats) -> Floats:
        exposure, speeds, at = self._clock(under)
        age = self.each(lambda fit, *own: fit.path_life(*own, at), threshold)
        return exposure.time(speeds, age[:, :, None])[:, :, 0]

    def quantile_life(
        self, threshold: Floats, under: Exposure | Floats, probabilities: Floats
    ) -> Floats:
        exposure, speeds, at = self._clock(under)
        age = self.each(lambda fit, *own: fit.quantile_life(*own, at, probabilities), threshold)
        return exposure.time(speeds, age)

    def failed_by(self, threshold: Floats, under: Exposure | Floats, times: Floats) -> Floats:
        exposure, speeds, at = self._clock(under)
        return self.each(
            lambda fit, values, threshold, age: fit.failed_by(values, threshold, at, age),
            threshold,
            exposure.age(speeds, times),
        )

    def services_lasted(self, threshold: Floats, exposure: Exposure, time: float) -> Floats:
        """(B,): the typical path's age at failure, over that which this much of a service adds."""
        exposure, speeds, at = self._clock(exposure)
        age = self.each(lambda fit, *own: fit.path_life(*own, at), threshold)[:, 0]
        with np.errstate(over="ignore"):
            return age / exposure.age(speeds, np.array([time]))[:, 0, 0]

    def _fitted_factor(self, conditions: Floats) -> Floats:
        return self.formulas.factor(self.values, conditions)

    def _speeds(self, exposure: Exposure) -> Floats:
        """Every measure of one answer needs those of a profile's many conditions."""
        if (key := exposure.conditions.tobytes()) not in self._known_speeds:
            self._known_speeds[key] = self.factor(exposure.conditions)
        return self._known_speeds[key]

    @cached_property
    def _known_speeds(self) -> dict[bytes, Floats]:
        return {}

    def _fitted_parameters(self) -> list[Parameter]:
        return self.formulas.parameters(self.values)

    def _clock(self, under: Exposure | Floats) -> tuple[Exposure, Floats, Floats]:
        """The exposure, its speeds, and the steady conditions at which they count age. A steady
        exposure counts it at its own, so that stress may change the shape as well."""
        exposure = exposure_of(under)
        if not isinstance(exposure, Steady):
            highest = self.formulas.acceleration.highest[None]
            return exposure, self._speeds(exposure), highest
        alike, faster = self.relation.equivalent(exposure.conditions)
        return exposure, np.broadcast_to(faster, (len(self), len(alike))), alike


@dataclass(frozen=True, eq=False, kw_only=True)
class ModelAverage(Draws):
    """Draws of several fits, each as often as its weight. Their order statistics are the
    model-averaged tail-area interval of Turek & Fletcher (2012).

    `formulas` and `values` are the reported fit's share, and `others` the rest. Laid end to end,
    those rows are put back in the replicates' order by `order`.
    """

    others: Sequence[Draws]
    order: Ints

    def __len__(self) -> int:
        return len(self.order)

    def each(self, measure: Callable[..., Floats], *by_draw: Floats) -> Floats:
        measured = [
            part.each(measure, *(values[own] for values in by_draw))
            for part, own in zip(self._parts, self._rows, strict=True)
        ]
        return np.concatenate(measured)[self.order]

    @property
    def unscaled_share(self) -> float:
        unscaled = (p for p in self.others if not isinstance(p.formulas, ScaledFormulas))
        return sum(map(len, unscaled)) / (len(self) - 1)

    def _fitted_factor(self, conditions: Floats) -> Floats:
        """An alternative that has no one speed borrows those of the reported fit's draws."""

        def factor(fit: Formulas, values: Floats) -> Floats:
            if not isinstance(fit, ScaledFormulas):
                fit, values = self.formulas, self.values[np.arange(len(values)) % len(self.values)]
            return fit.factor(values, conditions)

        return self.each(factor)

    def _clock(self, under: Exposure | Floats) -> tuple[Exposure, Floats, Floats]:
        """Such an alternative keeps its own path and life at the centre of the ageing, so the
        speeds that it borrows matter only to second order."""
        if not isinstance(under, Varying) or not self.unscaled_share:
            return super()._clock(under)
        at = self.relation.equivalent(self.centre(under))[0]
        return under, self._speeds(under) / self._fitted_factor(at), at

    def _fitted_parameters(self) -> list[Parameter]:
        """A parameter that belongs to the reported path is taken from that path's draws alone."""
        reported, *others = (part.parameters() for part in self._parts)
        by_name = [{p.name: p.values for p in own} for own in others]
        # Where stress also changes the shape, its effect on speed is another quantity.
        scaled = [isinstance(part.formulas, ScaledFormulas) for part in self._parts]
        alike = np.repeat(np.equal(scaled, scaled[0]), list(map(len, self._parts)))[self.order]
        found = []
        for parameter in reported:
            name, own = parameter.name, parameter.values
            if name.startswith(_SHARED) and all(name in known for known in by_name):
                values = np.concatenate([own, *(known[name] for known in by_name)])[self.order]
                if name.startswith(("ea", "coef_")) and alike[1:].any():
                    values[~alike] = np.resize(values[1:][alike[1:]], np.count_nonzero(~alike))
            else:
                rest = np.resize(own[1:] if len(own) > 1 else np.nan, len(self) - 1)
                values = np.append(own[0], rest)
            found.append(replace(parameter, values=values))
        return found

    @cached_property
    def _parts(self) -> list[Draws]:
        return [Draws(formulas=self.formulas, values=self.values), *self.others]

    @cached_property
    def _rows(self) -> list[Ints]:
        return np.split(np.argsort(self.order), np.cumsum([len(p) for p in self._parts])[:-1])
