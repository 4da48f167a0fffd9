"""How stress speeds up time: log(acceleration factor) is linear in each transformed stress."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from addt_core.arrays import Floats
from addt_core.data.design import Design
from addt_core.data.quantities import Stress
from addt_core.data.study import Readings, Study
from addt_core.data.units import from_kelvin, to_kelvin
from addt_core.data.validation import stress_fault
from addt_core.errors import FitError, OptionError
from addt_core.models.clock import STEADY, Clock
from addt_core.models.exposure import Exposure
from addt_core.models.findings import Notice, Parameter

KELVIN_PER_EV = 11605.0

# Two stresses are hard to tell apart when the others explain this share of one's variation.
_ENTANGLED = 0.9


def transformed(stress: Stress, value: Floats) -> Floats:
    """The covariate x of the stress's relation; for Arrhenius, -11605 / kelvin."""
    if stress.relation == "arrhenius":
        return -KELVIN_PER_EV / to_kelvin(value, stress.unit or "°C")
    if stress.relation == "power":
        return np.log(value)
    if stress.relation == "logit":
        share = value / 100 if (stress.unit or "").startswith("%") else value
        return np.log(share / (1 - share))
    return value


def untransformed(stress: Stress, x: Floats) -> Floats:
    """The level whose covariate is x."""
    if stress.relation == "arrhenius":
        return from_kelvin(-KELVIN_PER_EV / x, stress.unit or "°C")
    if stress.relation == "logit":
        return (100 if (stress.unit or "").startswith("%") else 1) / (1 + np.exp(-x))
    return np.exp(x) if stress.relation == "power" else x


@dataclass(frozen=True)
class Prior:
    """What is left of a prior on the activation energy: its `sd` once the data have had their
    `data_share` of the say."""

    sd: float
    data_share: float


@dataclass(frozen=True, eq=False)
class Acceleration:
    """The stresses of one study, centred and scaled for fitting.

    A model estimates one *slope* for each `free` stress: the log of the acceleration factor from
    that stress's lowest tested level to its highest. A stress is not free when it did not vary, or
    when the activation energy is assumed, which with a `prior` is at its posterior mean.
    Conditions are arrays of shape (conditions, stresses).
    """

    stresses: tuple[Stress, ...]
    highest: Floats
    reference: Floats
    span: Floats
    free: tuple[int, ...]
    assumed_ea: float | None
    notices: tuple[Notice, ...]
    prior: Prior | None = None

    @property
    def temperature(self) -> int | None:
        """The index of the Arrhenius stress."""
        return _temperature(self.stresses)

    def covariates(self, conditions: Floats) -> Floats:
        """(conditions, free): 0 at the highest tested level and -1 at the lowest."""
        return self.spanned(conditions)[:, list(self.free)]

    def offset(self, conditions: Floats) -> Floats:
        """(conditions,): the part of the log factor that an assumed activation energy fixes."""
        if self.assumed_ea is None:
            return np.zeros(len(conditions))
        return self.assumed_ea * self.centred(conditions)[:, self.temperature]

    def log_factor(self, slopes: Floats, conditions: Floats) -> Floats:
        """(draws, conditions), from slopes of (draws, free): 0 at the `highest` condition."""
        return slopes @ self.covariates(conditions).T + self.offset(conditions)

    def factor(self, slopes: Floats, conditions: Floats) -> Floats:
        """(draws, conditions): the speed of ageing, which is 1 at the `highest` condition."""
        return np.exp(np.clip(self.log_factor(slopes, conditions), -300, 300))

    def age(self, slopes: Floats, exposure: Exposure, times: Floats) -> Floats:
        """The time at the `highest` condition that ages as much as these times of the exposure."""
        return exposure.age(self.factor(slopes, exposure.conditions), times)

    def time(self, slopes: Floats, exposure: Exposure, age: Floats) -> Floats:
        """When the exposure has added these ages."""
        return exposure.time(self.factor(slopes, exposure.conditions), age)

    def clock(self, rows: Readings | Design) -> Clock:
        """What turns these rows' times into equivalent ones at their nominal stress."""
        if (spent := rows.spent) is None:
            return STEADY
        offset = self.offset(spent.stress) - self.offset(spent.nominal)
        covariates = self.covariates(spent.stress) - self.covariates(spent.nominal)
        table = np.column_stack([spent.first, spent.duration, offset, covariates])
        return Clock(np.ascontiguousarray(table), spent.last)

    def parameters(self, slopes: Floats, errors: Floats | None = None) -> list[Parameter]:
        """`ea`, and `coef_COLUMN` for other stresses, from slopes and their standard errors."""
        found = []
        if self.assumed_ea is not None:
            values = np.full(len(slopes), self.assumed_ea)
            found.append(Parameter("ea", "Activation energy, assumed", values, "eV", fixed=True))
        for place, index in enumerate(self.free):
            stress, span = self.stresses[index], self.span[index]
            error = None if errors is None else float(errors[place] / span)
            name, unit = f"coef_{stress.column}", None
            label = f"{'Exponent' if stress.relation == 'power' else 'Coefficient'} of "
            label += stress.label
            if index == self.temperature:
                name, label, unit = "ea", "Activation energy, Ea", "eV"
            found.append(Parameter(name, label, slopes[:, place] / span, unit, error))
        return found

    def can_move(self, index: int) -> bool:
        """Whether the fit knows the effect of this stress."""
        return index in self.free or (index == self.temperature and self.assumed_ea is not None)

    def centred(self, conditions: Floats) -> Floats:
        """(conditions, stresses): each covariate, less its value at the highest level."""
        centred = np.empty(conditions.shape)
        for index, stress in enumerate(self.stresses):
            top = transformed(stress, self.highest[index])
            centred[:, index] = transformed(stress, conditions[:, index]) - top
        return centred

    def spanned(self, conditions: Floats) -> Floats:
        """The same in units of the tested range, and 0 for a stress that did not vary."""
        return self.centred(conditions) / self.divisor

    @property
    def divisor(self) -> Floats:
        return np.where(self.span > 0, self.span, np.inf)


def acceleration_for(
    study: Study, ea: float | None = None, reference: Sequence[float] | None = None
) -> Acceleration:
    """Raises FitError when the design cannot separate the stresses."""
    stresses, conditions = study.stresses, study.tested
    temperature = _temperature(stresses)
    if ea is not None and temperature is None:
        raise OptionError(
            "An activation energy (--ea) needs a temperature, and this study has none. Leave it "
            "out, or choose the temperature column (--stress)."
        )
    span, highest = np.ptp(_transformed(stresses, conditions), axis=0), conditions.max(axis=0)
    logged = study.spent.stress if study.spent and not study.has_ovens else conditions
    covariates = _transformed(stresses, logged)
    assumed = temperature if ea is not None else None
    free = [index for index in range(len(stresses)) if span[index] > 0 and index != assumed]
    return Acceleration(
        stresses=stresses,
        highest=highest,
        reference=condition_from(study, reference, "--reference") if reference else highest,
        span=span,
        free=tuple(free),
        assumed_ea=ea,
        notices=_separation([stresses[index] for index in free], covariates[:, free] / span[free]),
    )


def condition_from(study: Study, values: Sequence[float], flag: str) -> Floats:
    """A condition that the user gave, one value a stress."""
    what = f"The {flag.removeprefix('--')} condition ({flag})"
    if not study.stresses:
        raise OptionError(f"{what} does not apply: this study has no stress. Leave it out.")
    if len(values) != len(study.stresses):
        columns = ", ".join(stress.column for stress in study.stresses)
        raise OptionError(
            f"{what} needs one value for each stress, in this order: {columns}. "
            f"It has {len(values)}."
        )
    for stress, value in zip(study.stresses, values, strict=True):
        faulty, rule = stress_fault(stress, np.array([value]))
        if faulty.any():
            raise OptionError(f"{what} cannot be {value:g}: {stress.label} {rule}.")
    return np.array(values, dtype=float)


def _transformed(stresses: Sequence[Stress], conditions: Floats) -> Floats:
    covariates = np.empty(conditions.shape)
    for index, stress in enumerate(stresses):
        covariates[:, index] = transformed(stress, conditions[:, index])
    return covariates


def _temperature(stresses: Sequence[Stress]) -> int | None:
    relations = [stress.relation for stress in stresses]
    return relations.index("arrhenius") if "arrhenius" in relations else None


def _separation(stresses: Sequence[Stress], covariates: Floats) -> tuple[Notice, ...]:
    if len(stresses) < 2:
        return ()
    correlation = np.corrcoef(covariates.T)
    names = " and ".join(stress.label for stress in stresses)
    if np.linalg.eigvalsh(correlation)[0] < 1e-9:
        raise FitError(
            f"This design cannot separate {names}: they change together from one condition to "
            "the next. Use fewer stresses (--stress), fix the activation energy (--ea), or add a "
            "condition that changes one stress alone."
        )
    if 1 - 1 / np.diag(np.linalg.inv(correlation)).max() < _ENTANGLED:
        return ()
    message = (
        f"This design can barely separate {names}: they nearly change together. Each one's "
        "effect is uncertain, and so is the life at a condition off their common trend."
    )
    return (Notice("stresses-entangled", message),)
