"""Units of time and temperature. A study keeps the file's units; only formulas convert."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from addt_core.arrays import Floats

HOURS_PER_YEAR = 8766.0
ZERO_CELSIUS = 273.15


@dataclass(frozen=True)
class TimeUnit:
    """`hours` is None for a count of use, which is so many `cycles`."""

    plural: str
    hours: float | None
    cycles: float | None = None


TIME_UNITS = {
    "s": TimeUnit("seconds", 1 / 3600),
    "min": TimeUnit("minutes", 1 / 60),
    "h": TimeUnit("hours", 1.0),
    "kh": TimeUnit("thousand hours", 1000.0),
    "d": TimeUnit("days", 24.0),
    "wk": TimeUnit("weeks", 168.0),
    "mo": TimeUnit("months", HOURS_PER_YEAR / 12),
    "y": TimeUnit("years", HOURS_PER_YEAR),
    "cycles": TimeUnit("cycles", None, 1.0),
    "kilocycles": TimeUnit("thousand cycles", None, 1e3),
    "megacycles": TimeUnit("million cycles", None, 1e6),
}

# kelvin = value x scale + offset
_KELVIN = {"°C": (1.0, ZERO_CELSIUS), "°F": (5 / 9, 459.67 * 5 / 9), "K": (1.0, 0.0)}
TEMPERATURE_UNITS = tuple(_KELVIN)


def hours_in(time_unit: str | None) -> float | None:
    """The hours in one unit of time, or None when it is unknown or not a duration."""
    return TIME_UNITS[time_unit].hours if time_unit else None


def time_factor(given: str | None, wanted: str | None) -> float | None:
    """What turns a time in the one unit into the other. None if nothing does."""
    if given is None or wanted is None:
        return 1.0 if given == wanted else None
    old, new = TIME_UNITS[given], TIME_UNITS[wanted]
    if old.hours and new.hours:
        return old.hours / new.hours
    return old.cycles / new.cycles if old.cycles and new.cycles else None


def to_kelvin(value: ArrayLike, unit: str) -> Floats:
    scale, offset = _KELVIN[unit]
    return np.asarray(value, dtype=float) * scale + offset


def from_kelvin(kelvin: ArrayLike, unit: str) -> Floats:
    scale, offset = _KELVIN[unit]
    return (np.asarray(kelvin, dtype=float) - offset) / scale
