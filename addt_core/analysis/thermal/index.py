"""The thermal index: the temperature at which the typical path lasts a stated number of hours."""

from dataclasses import dataclass, replace

import numpy as np

from addt_core.analysis.inference import NOT_APPLICABLE, NOT_COMPUTED, Inference
from addt_core.analysis.thermal.end_points import end_points
from addt_core.arrays import Floats
from addt_core.checks import Notice
from addt_core.data.units import ZERO_CELSIUS, from_kelvin, hours_in, to_kelvin
from addt_core.models.findings import Estimate
from addt_core.models.standard import StandardFit

_COLDEST, _HOTTEST = 50.0, 3000.0  # kelvin
_SEARCHED = np.linspace(0.9, 1.7, 17)  # 1 / kelvin, relative to the hottest oven
_ENOUGH_OVENS = 3


@dataclass(frozen=True)
class Endurance:
    """The thermal index in °C, with any other stress at its use value.

    `lower_bound` is one-sided, at the question's level. `halving` is the rise from the index, in
    K, that halves the life. `ovens` counts the temperatures that reached the end point.
    """

    index: Estimate
    halving: Estimate
    lower_bound: float | None = None
    ovens: int = 0
    steady: bool = True

    @property
    def provisional(self) -> bool:
        return self.index.estimate is not None and self.ovens < _ENOUGH_OVENS

    @property
    def notices(self) -> list[Notice]:
        if not self.provisional:
            return []
        reached = ("no oven", "only one oven", "only two ovens")[self.ovens]
        message = (
            f"The thermal index is provisional: {reached} reached the end point, and it is "
            "customary to have three. Age the cooler ovens for longer, or add one."
        )
        if not self.steady:
            message = (
                "The thermal index is provisional: the stress changed during the test, and it is "
                "customary to have end points from three constant ovens."
            )
        return [Notice("provisional-index", message)]


def index_obstacle(inference: Inference) -> str | None:
    """The status that says why there is no thermal index, if there is none."""
    fit = inference.fit
    heat = fit.acceleration.temperature
    if heat is None or not fit.acceleration.can_move(heat) or isinstance(fit, StandardFit):
        return NOT_APPLICABLE
    if inference.withheld:
        return "withheld"
    if fit.study.time_unit is None:
        return "needs-time-unit"
    if hours_in(fit.study.time_unit) is None:
        return NOT_APPLICABLE
    other_stresses = set(fit.acceleration.free) - {heat}
    if inference.threshold is None or (other_stresses and inference.use is None):
        return NOT_COMPUTED
    return None


def endurance(inference: Inference) -> Endurance:
    if obstacle := index_obstacle(inference):
        return Endurance(Estimate(None, status=obstacle), Estimate(None, status=obstacle))
    hours = inference.question.index_hours
    return endurance_at(inference, np.full(len(inference.draws), hours))


def endurance_at(inference: Inference, hours: Floats) -> Endurance:
    """For a life that may differ from draw to draw. See `index_obstacle` first."""
    index, hotter = _temperatures_for(inference, np.array([hours, hours / 2]))
    solved = np.isfinite(index) & np.isfinite(hotter)
    halving = np.subtract(hotter, index, out=np.full(len(index), np.inf), where=solved)
    value, rise = inference.estimate(index), inference.estimate(halving)
    if value.status == "before-data":
        value = replace(value, status="unbounded")
    if rise.status == "never":
        rise = replace(rise, status="unbounded")
    if value.estimate is None:
        return Endurance(value, Estimate(None, status=value.status))
    bound = float(inference.bounds(index, 2 * inference.level - 1)[0])
    ovens = len(temperatures_reached(inference))
    return Endurance(
        value, rise, bound if np.isfinite(bound) else None, ovens, inference.fit.study.has_ovens
    )


def index_draws(inference: Inference, hours: float) -> Floats:
    """Each draw's index, in °C, for a life of this many hours. See `index_obstacle` first."""
    return _temperatures_for(inference, np.array([[hours]]))[0]


def oven_celsius(inference: Inference) -> Floats:
    """The temperature of each tested condition."""
    study, heat = inference.fit.study, inference.fit.acceleration.temperature
    assert heat is not None
    return to_kelvin(study.conditions[:, heat], study.stresses[heat].unit or "°C") - ZERO_CELSIUS


def temperatures_reached(inference: Inference) -> Floats:
    """The distinct temperatures, in °C and ascending, that have an end-point time."""
    return np.unique(oven_celsius(inference)[np.isfinite(end_points(inference))])


def asked_at(inference: Inference, celsius: float) -> Inference:
    """The same inference, with this as its use temperature. See `index_obstacle` first."""
    use = _conditions(inference, np.array([celsius]))[0]
    question = replace(inference.question, use=tuple(use.tolist()), profile=None, profile_offset=0)
    return replace(inference, use=use, question=question, duty=None)


def hours_at(inference: Inference, celsius: Floats) -> Floats:
    """(draws, temperatures): the typical life in hours. See `index_obstacle` first."""
    fit = inference.fit
    assert inference.threshold is not None
    life = inference.draws.path_life(inference.threshold, _conditions(inference, celsius))
    with np.errstate(over="ignore"):
        return np.maximum(life, 0) * (hours_in(fit.study.time_unit) or np.nan)


def _conditions(inference: Inference, celsius: Floats) -> Floats:
    """These temperatures, with any other stress at its use value."""
    fit = inference.fit
    heat = fit.acceleration.temperature
    assert heat is not None
    base = fit.acceleration.highest if inference.use is None else inference.use
    conditions = np.tile(base, (len(celsius), 1))
    conditions[:, heat] = from_kelvin(celsius + ZERO_CELSIUS, fit.study.stresses[heat].unit or "°C")
    return conditions


def _temperatures_for(inference: Inference, hours: Floats) -> Floats:
    """The temperatures, in °C, for lives of shape (lives, draws).

    -inf when no temperature is cold enough, and +inf when none is hot enough.
    """
    coldness = _SEARCHED / (oven_celsius(inference).max() + ZERO_CELSIUS)
    life = hours_at(inference, 1 / coldness - ZERO_CELSIUS)
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        excess = np.log(life / hours[:, :, None])
        colder = np.clip((excess < 0).sum(axis=2), 1, len(coldness) - 1)
        before, after = (
            np.take_along_axis(excess, c[:, :, None], 2)[:, :, 0] for c in (colder - 1, colder)
        )
        root = coldness[colder - 1] + (coldness[1] - coldness[0]) * before / (before - after)
        solved = (after > before) & (root > 1 / _HOTTEST) & (root < 1 / _COLDEST)
        unsolved = np.where(np.isnan(before), np.nan, np.where(before < 0, -np.inf, np.inf))
        return np.where(solved, 1 / root - ZERO_CELSIUS, unsolved)
