"""The thermal index: the temperature at which the typical path lasts a stated number of hours."""

from dataclasses import replace

import numpy as np

from addt_core.analysis.inquiry import NOT_COMPUTED, Inquiry, is_withheld
from addt_core.arrays import Floats
from addt_core.data.units import ZERO_CELSIUS, from_kelvin, hours_in, to_kelvin
from addt_core.models.findings import Estimate
from addt_core.models.interface import ScaledFit

_COLDEST, _HOTTEST = 50.0, 3000.0  # kelvin


def index_obstacle(inquiry: Inquiry) -> str | None:
    """The status that says why there is no thermal index, if there is none."""
    fit = inquiry.fit
    heat = fit.acceleration.temperature
    if heat is None or not fit.acceleration.can_move(heat):
        return "not-applicable"
    if is_withheld(fit):
        return "withheld"
    if fit.study.time_unit is None:
        return "needs-time-unit"
    if hours_in(fit.study.time_unit) is None:
        return "not-applicable"
    other_stresses = set(fit.acceleration.free) - {heat}
    if inquiry.limit is None or (other_stresses and inquiry.use is None):
        return NOT_COMPUTED
    return None


def thermal_index(inquiry: Inquiry) -> Estimate:
    """In °C, with any other stress at its use value."""
    if obstacle := index_obstacle(inquiry):
        return Estimate(None, status=obstacle)
    index = inquiry.estimate(index_draws(inquiry, inquiry.question.index_hours))
    return replace(index, status="unbounded") if index.status == "before-data" else index


def index_draws(inquiry: Inquiry, hours: float) -> Floats:
    """Each draw's temperature, in °C, for a life of this many hours. See `index_obstacle` first.

    -inf when no temperature is cold enough, and +inf when none is hot enough.
    """
    fit = inquiry.fit
    heat = fit.acceleration.temperature
    assert heat is not None
    assert inquiry.limit is not None
    unit = fit.study.stresses[heat].unit or "°C"
    # Where stress only scales time, log life is straight in 1 / kelvin, and two points fix it.
    hottest = float(to_kelvin(fit.acceleration.highest[heat], unit))
    if isinstance(fit, ScaledFit):
        coldness = np.array([1.0, 1.1]) / hottest
    else:
        coldness = np.linspace(0.9, 1.7, 17) / hottest
    base = fit.acceleration.highest if inquiry.use is None else inquiry.use
    conditions = np.tile(base, (len(coldness), 1))
    conditions[:, heat] = from_kelvin(1 / coldness, unit)
    life = fit.path_life(inquiry.draws, inquiry.limit, conditions)
    life = np.maximum(life, 0) * (hours_in(fit.study.time_unit) or np.nan)
    with np.errstate(divide="ignore", invalid="ignore"):
        excess = np.log(life / hours)
        colder = np.clip((excess < 0).sum(axis=1), 1, len(coldness) - 1)
        before, after = np.take_along_axis(excess, np.stack([colder - 1, colder], axis=1), 1).T
        root = coldness[colder - 1] + (coldness[1] - coldness[0]) * before / (before - after)
        solved = (after > before) & (root > 1 / _HOTTEST) & (root < 1 / _COLDEST)
        unsolved = np.where(np.isnan(before), np.nan, np.where(before < 0, -np.inf, np.inf))
        return np.where(solved, 1 / root - ZERO_CELSIUS, unsolved)
