"""The arithmetic of TM-21, in hours: the read-outs to fit, the exponential, and interpolation."""

from dataclasses import dataclass

import numpy as np

from addt_core.arrays import Bools, Floats, Ints
from addt_core.models.acceleration import KELVIN_PER_EV

SLACK = 48.0
SHORTEST_TEST, WIDEST_GAP = 6000.0, 1000.0
LEAST_ALPHA = 2e-6
FEWEST_LEDS = 10

_EARLIEST, _WINDOW, _LONG_TEST, _MANY_LEDS = 1000.0, 5000.0, 10_000.0, 20


@dataclass(frozen=True)
class Decay:
    """flux = b exp(-alpha t). `limit` is the longest life to report, or None if none may be."""

    alpha: float
    b: float
    limit: float | None

    def flux(self, hours: Floats) -> Floats:
        return self.b * np.exp(-self.alpha * hours)

    def life(self, fraction: float) -> float:
        """0 when the curve starts below this fraction."""
        return max(float(np.log(self.b / fraction)) / self.alpha, 0.0)


@dataclass(frozen=True, eq=False)
class Maintenance:
    """One condition's mean relative flux at each aged read-out, over the `leds` that survived."""

    hours: Floats
    flux: Floats
    leds: int

    @property
    def duration(self) -> float:
        return float(self.hours[-1])

    @property
    def used(self) -> Bools:
        """The last 5,000 h; of a long test the last half, from a read-out at or before midway."""
        first = self.duration - _WINDOW
        if self.duration > _LONG_TEST + SLACK:
            before = self.hours[self.hours <= self.duration / 2 + SLACK]
            first = before[-1] if len(before) else 0.0
        return self.hours >= max(first, _EARLIEST) - SLACK

    def fitted(self) -> tuple[float, float]:
        """Alpha and B by least squares on the log of the flux, before any floor."""
        slope, intercept = np.polyfit(self.hours[self.used], np.log(self.flux[self.used]), 1)
        return float(-slope), float(np.exp(intercept))

    @property
    def is_floored(self) -> bool:
        return self.fitted()[0] < LEAST_ALPHA

    def decay(self) -> Decay:
        alpha, b = self.fitted()
        if self.is_floored:
            alpha, b = LEAST_ALPHA, float(self.flux[-1] * np.exp(LEAST_ALPHA * self.duration))
        times = 6.0 if self.leds >= _MANY_LEDS else 5.5
        return Decay(alpha, b, times * self.duration if self.leds >= FEWEST_LEDS else None)

    def crossing(self, fraction: float) -> float | None:
        """When the readings themselves reach this fraction, between two read-outs."""
        hours, flux = np.append(0.0, self.hours), np.append(1.0, self.flux)
        if not (after := int((flux <= fraction).argmax())):
            return None
        return float(np.interp(fraction, flux[[after, after - 1]], hours[[after, after - 1]]))


def read_outs(hours: Floats) -> Ints:
    """Each reading's read-out. Times within the slack of a read-out's first are part of it."""
    times, place = np.unique(hours, return_inverse=True)
    numbers, first = np.zeros(len(times), dtype=np.int64), times[0]
    for index in range(1, len(times)):
        is_new = times[index] - first > SLACK
        numbers[index], first = numbers[index - 1] + is_new, times[index] if is_new else first
    return numbers[place]


def activation_energy(cool: Decay, hot: Decay, kelvins: Floats) -> float:
    return float(np.log(hot.alpha / cool.alpha) / np.diff(-KELVIN_PER_EV / kelvins)[0])


def interpolated(cool: Decay, hot: Decay, kelvins: Floats, kelvin: float) -> Decay:
    """Log alpha is linear in 1 / kelvin, and B in temperature. The smaller limit applies."""
    log_alpha = np.interp(-1 / kelvin, -1 / kelvins, np.log([cool.alpha, hot.alpha]))
    limit = None if cool.limit is None or hot.limit is None else min(cool.limit, hot.limit)
    b = np.interp(kelvin, kelvins, [cool.b, hot.b])
    return Decay(float(np.exp(log_alpha)), float(b), limit)
