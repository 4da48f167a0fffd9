"""The three kinds of process: how each rises, first passes a level, and learns a unit's rate.

Over a stretch h of the *clock*, which is a power of age, a typical unit rises by `rate` x h with
variance `scatter`² x h. Units differ by `spread`, the coefficient of variation of what each kind
draws for a unit. All three are arrays that broadcast.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from typing import ClassVar, Self

import numpy as np
from scipy.special import betainc, erfcx, gammaincc, log_ndtr, ndtr, ndtri

from addt_core.arrays import Floats, Ints
from addt_core.kernels.increments import GAMMA, INVERSE_GAUSSIAN, WIENER

_ALIKE = 1e-4  # a smaller spread is none
_LOG_FAR = 150.0  # a root beyond this log is infinite, or zero
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(8)


@dataclass(frozen=True, eq=False)
class Process(ABC):
    name: ClassVar[str]
    title: ClassVar[str]
    code: ClassVar[int]
    only_rises: ClassVar[bool] = True

    rate: Floats
    scatter: Floats
    spread: Floats

    @abstractmethod
    def exceeds(self, clock: Floats, rise: Floats) -> Floats:
        """The chance that a unit is more than `rise` above its start, at a clock above zero."""

    @abstractmethod
    def given(self, clock: Floats, rise: Floats) -> Self:
        """The process of a unit that has risen so far by this clock. Each kind is conjugate."""

    @abstractmethod
    def rises(self, stretch: Floats, unit: Ints, rng: np.random.Generator) -> Floats:
        """Random increments over stretches above zero, with a rate drawn for each unit."""

    def passes(self, clock: Floats, distance: Floats) -> Floats:
        """The chance of having been that far above the start at some time."""
        return self.exceeds(clock, distance)

    def variance(self, clock: Floats) -> Floats:
        """Of the rise. For the kinds that only rise, to the first order in `spread`."""
        return self.scatter**2 * clock + (self.spread * self.rate * clock) ** 2

    def failed(self, clock: Floats, distance: Floats, blur: Floats) -> Floats:
        """`passes`, for any clock, when the distance is normal with the SD `blur`."""
        return self._failed(clock, distance, blur, self._nodes(distance, blur))

    def clock_of(self, fraction: Floats, distance: Floats, blur: Floats) -> Floats:
        """The inverse of `failed`: 0 if so many have failed at once, and infinite if never."""
        nodes = self._nodes(distance, blur)
        shape, own, (fraction, distance, blur) = self._flat(fraction, distance, blur)
        with np.errstate(all="ignore"):
            typical = np.maximum(distance, blur + 1e-12) / np.abs(own.rate)
            width = np.sqrt(np.log1p((own.variance(typical) + blur**2) / (own.rate * typical) ** 2))

        def failed(clock: Floats, at: Ints) -> Floats:
            return own._take(at)._failed(clock, distance[at], blur[at], nodes)

        return _inverse(failed, fraction, typical, width).reshape(shape)

    def rise_of(self, fraction: Floats, clock: Floats) -> Floats:
        """The rise that this fraction of units are below."""
        shape, own, (fraction, clock) = self._flat(fraction, np.maximum(clock, 1e-100))
        width = np.sqrt(np.log1p(own.variance(clock) / (own.rate * clock) ** 2))

        def below(rise: Floats, at: Ints) -> Floats:
            return 1 - own._take(at).exceeds(clock[at], rise)

        return _inverse(below, fraction, own.rate * clock, width).reshape(shape)

    def _nodes(self, distance: Floats, blur: Floats) -> tuple[Floats, Floats]:
        """A Gauss-Hermite rule, the finer the more the blur outweighs the paths' own scatter."""
        if not blur.any():
            return np.zeros(1), np.ones(1)
        with np.errstate(all="ignore"):
            share = blur**2 / self.variance(np.maximum(distance, blur) / np.abs(self.rate))
        count = np.clip(3 + 12 * np.median(np.nan_to_num(share)), 3, 99)
        nodes, weights = np.polynomial.hermite_e.hermegauss(int(count))
        return nodes[weights > 1e-10], weights[weights > 1e-10] / weights.sum()

    def _failed(
        self, clock: Floats, distance: Floats, blur: Floats, nodes: tuple[Floats, Floats]
    ) -> Floats:
        total, running = np.zeros(()), clock.clip(1e-100, 1e100)
        for node, weight in zip(*nodes, strict=True):
            left = distance + node * blur
            with np.errstate(all="ignore"):
                passed = self.passes(running, np.maximum(left, 1e-100))
            total = total + weight * np.where(left <= 0, 1.0, np.where(clock <= 0, 0.0, passed))
        return total.clip(0, 1)

    def _flat(self, *others: Floats) -> tuple[tuple[int, ...], Self, list[Floats]]:
        arrays = np.broadcast_arrays(self.rate, self.scatter, self.spread, *others)
        flat = [array.ravel() for array in arrays]
        return arrays[0].shape, type(self)(*flat[:3]), flat[3:]

    def _take(self, at: Ints) -> Self:
        return type(self)(self.rate[at], self.scatter[at], self.spread[at])


class Wiener(Process):
    """Normal increments. The rate m is normal between units, so some may never fail."""

    name, title, code, only_rises = "wiener", "Wiener", WIENER, False

    def exceeds(self, clock: Floats, rise: Floats) -> Floats:
        return ndtr((self.rate * clock - rise) / np.sqrt(self.variance(clock)))

    def passes(self, clock: Floats, distance: Floats) -> Floats:
        """The second term counts the paths that crossed and came back."""
        width = np.sqrt(self.variance(clock))
        mirrored = self.rate + 2 * distance * (self.spread * self.rate / self.scatter) ** 2
        exponent = distance * (self.rate + mirrored) / self.scatter**2
        direct = (self.rate * clock - distance) / width
        return _both_terms(direct, (mirrored * clock + distance) / width, exponent)

    def given(self, clock: Floats, rise: Floats) -> Self:
        ratio = (self.spread * self.rate / self.scatter) ** 2
        rate = (self.rate + ratio * rise) / (1 + ratio * clock)
        deviation = np.abs(self.spread * self.rate) / np.sqrt(1 + ratio * clock)
        return type(self)(rate, self.scatter, deviation / np.abs(rate))

    def rises(self, stretch: Floats, unit: Ints, rng: np.random.Generator) -> Floats:
        rate = self.rate * (1 + self.spread * rng.standard_normal(unit[-1] + 1))
        return rate[unit] * stretch + self.scatter * np.sqrt(stretch) * rng.normal(size=len(unit))

    def rise_of(self, fraction: Floats, clock: Floats) -> Floats:
        return self.rate * clock + np.sqrt(self.variance(clock)) * ndtri(fraction)


class Gamma(Process):
    """Gamma increments of shape a h and rate b. Between units b is gamma, of shape r."""

    name, title, code = "gamma", "Gamma", GAMMA

    @property
    def a(self) -> Floats:
        return (self.rate / self.scatter) ** 2

    @property
    def b(self) -> Floats:
        return self.rate / self.scatter**2

    def exceeds(self, clock: Floats, rise: Floats) -> Floats:
        shape, x, spread = np.broadcast_arrays(self.a * clock, self.b * rise, self.spread)
        differ, chance = spread > _ALIKE, np.empty(shape.shape)
        chance[~differ] = gammaincc(shape[~differ], x[~differ])
        r, shape, x = spread[differ] ** -2, shape[differ], x[differ]
        # Of two equal forms, the one whose argument is not rounded to 1.
        early = x < 1e-6 * r
        tail = betainc(
            np.where(early, shape, r), np.where(early, r, shape), np.where(early, x, r) / (x + r)
        )
        chance[differ] = np.where(early, 1 - tail, tail)
        return chance

    def given(self, clock: Floats, rise: Floats) -> Self:
        known = 1 + self.spread**2 * self.a * clock
        faster = (1 + self.spread**2 * self.b * rise) / known
        return type(self)(self.rate * faster, self.scatter * faster, self.spread / np.sqrt(known))

    def rises(self, stretch: Floats, unit: Ints, rng: np.random.Generator) -> Floats:
        r = max(self.spread.item(), _ALIKE) ** -2
        b = self.b / r * rng.standard_gamma(r, unit[-1] + 1)
        return rng.standard_gamma(self.a * stretch) / b[unit]


class InverseGaussian(Process):
    """Inverse Gaussian increments of mean m h and shape λ h². Between units 1/m is normal, and
    above zero."""

    name, title, code = "inverse-gaussian", "Inverse Gaussian", INVERSE_GAUSSIAN

    @property
    def lam(self) -> Floats:
        return self.rate**3 / self.scatter**2

    def exceeds(self, clock: Floats, rise: Floats) -> Floats:
        """The average over a normal 1/m is closed. What lies below zero is then taken out."""
        z, deviation, lam, clock, rise = np.broadcast_arrays(
            1 / self.rate, self.spread / self.rate, self.lam, clock, rise
        )
        chance = np.array(_beyond(z, deviation**2, lam, clock, rise))
        if (cut := z < 6 * deviation).any():
            lost = ndtr(-z[cut] / deviation[cut])
            below = z[cut] + deviation[cut] * ndtri(lost * (1 + _NODES[:, None]) / 2)
            lost_chance = (
                _WEIGHTS / 2 @ _beyond(below, np.zeros(()), lam[cut], clock[cut], rise[cut])
            )
            chance[cut] = (chance[cut] - lost * lost_chance) / (1 - lost)
        return chance.clip(0, 1)

    def given(self, clock: Floats, rise: Floats) -> Self:
        ratio = (self.spread / self.rate) ** 2 * self.lam
        faster = (1 + ratio * rise) / (1 + ratio * clock * self.rate)
        spread = self.spread * faster / np.sqrt(1 + ratio * rise)
        return type(self)(self.rate * faster, self.scatter * faster**1.5, spread)

    def rises(self, stretch: Floats, unit: Ints, rng: np.random.Generator) -> Floats:
        spread = max(self.spread.item(), 1e-300)
        slower = 1 - spread * ndtri((1 - rng.random(unit[-1] + 1)) * ndtr(1 / spread))
        return rng.wald(self.rate / slower.clip(1e-6)[unit] * stretch, self.lam * stretch**2)


KINDS: dict[str, type[Process]] = {kind.name: kind for kind in (Wiener, Gamma, InverseGaussian)}


def _beyond(z: Floats, v: Floats, lam: Floats, clock: Floats, rise: Floats) -> Floats:
    """P(an inverse Gaussian process exceeds `rise`), when 1/m is normal: mean z, variance v."""
    k = np.sqrt(lam / rise / (1 + lam * v * rise))
    far = k * (clock * (1 + 2 * lam * v * rise) + z * rise)
    return 1 - _both_terms(k * (z * rise - clock), far, 2 * lam * clock * (z + lam * v * clock))


def _both_terms(near: Floats, far: Floats, exponent: Floats) -> Floats:
    """Φ(near) + exp(exponent) Φ(-far), where the exponent is (far² - near²) / 2 and overflows."""
    with np.errstate(all="ignore"):
        second = np.exp(-(near**2) / 2) * erfcx(far / np.sqrt(2)) / 2
        if (far < 0).any():
            second = np.where(far < 0, np.exp(exponent + log_ndtr(-far)), second)
    return ndtr(near) + second


def _inverse(
    chance: Callable[[Floats, Ints], Floats], fraction: Floats, median: Floats, width: Floats
) -> Floats:
    """Where each of many distributions reaches its fraction. `chance(x, which)` is theirs.

    They are nearly lognormal, with about this `median` and `width`, so secants on probability
    paper take four or five evaluations, where a bracketing solver takes three times as many.
    """
    score, at = ndtri(fraction), np.arange(len(fraction))
    found, slope = np.full(len(at), np.nan), 1 / width.clip(1e-9, 3)
    with np.errstate(all="ignore"):
        x = np.nan_to_num(np.log(median) + score / slope).clip(-_LOG_FAR, _LOG_FAR)
        low, high = np.full(len(at), -np.inf), np.full(len(at), np.inf)
        before = None
        for turn in range(80):
            miss = ndtri(chance(np.exp(x), at)) - score[at]
            low, high = np.where(miss < 0, x, low), np.where(miss < 0, high, x)
            if before is not None:
                slope = (miss - before[1]) / (x - before[0])
            reach = 2.0**turn / 4
            secant = x - (miss / slope).clip(-reach, reach)
            sound = np.isfinite(miss * slope) & (slope > 0) & (low <= secant) & (secant <= high)
            halved = np.where(np.isinf(high - low), x - np.sign(miss) * reach, (low + high) / 2)
            close = np.abs(miss) < 1e-4
            following = np.where(sound & (close | (turn < 8)), secant, np.where(close, x, halved))
            far = (low >= _LOG_FAR) | (high <= -_LOG_FAR)
            found[at] = np.where(far | np.isnan(miss), x * -np.sign(miss * x) * np.inf, following)
            going = ~(close | far | np.isnan(miss) | (high - low < 1e-10))
            if not going.any():
                break
            before = x[going], miss[going]
            at, low, high = at[going], low[going], high[going]
            x = following[going].clip(-_LOG_FAR, _LOG_FAR)
        return np.exp(found)
