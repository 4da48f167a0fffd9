"""The bends that an Arrhenius line may have: a second process, with a lower activation energy,
that takes over as it gets cooler (Celina, Gillen & Assink, 2005).

Warmth is the Arrhenius covariate, -11605 / kelvin, less the coolest oven's.
"""

from dataclasses import dataclass

import numpy as np

from addt_core.arrays import Floats, Ints

_COUNT = 768
# The second energy is this share of the first, give or take the second number at most.
_SHARE, _SHARE_RANGE = 0.5, 0.4
# Most bends are two processes in parallel. The rest are a change of mechanism, within a few kelvin.
_ABRUPT, _SHARPNESS = 0.4, 8.0
# The processes are equally fast somewhere up to this far across the ovens' range, and the second
# has at least these log odds in the coolest oven: a bend below that leaves no trace.
_WARMEST, _FAINTEST = 0.75, -2.0


@dataclass(frozen=True, eq=False)
class Bends:
    """Each has the `gap` between its two energies, in eV, and the second process's log `odds` in
    the coolest oven. Odds of -inf are no bend."""

    gap: Floats
    odds: Floats
    sharpness: Floats

    def __getitem__(self, rows: Ints | slice) -> "Bends":
        return Bends(self.gap[rows], self.odds[rows], self.sharpness[rows])

    def __len__(self) -> int:
        return len(self.gap)

    def at(self, warmth: Floats) -> Floats:
        """(bends, temperatures): the log of both processes' speed over the first one's."""
        odds = self.sharpness[:, None] * (self.odds[:, None] - self.gap[:, None] * warmth)
        return (np.maximum(odds, 0) + np.log1p(np.exp(-np.abs(odds)))) / self.sharpness[:, None]


def no_bends(count: int) -> Bends:
    return Bends(np.zeros(count), np.full(count, -np.inf), np.ones(count))


# Points that fill the unit cube evenly, as three coordinates.
_PLACE = (np.arange(_COUNT) + 0.5) / _COUNT
_DEPTH, _KIND = (np.outer([(5**0.5 - 1) / 2, 2**0.5 - 1], np.arange(_COUNT) + 0.5)) % 1


def possible_bends(ea: float, warmth: Floats, slope: Floats) -> Bends:
    """No bend, and then equally likely ones that give these ovens a line of this energy. `slope`
    says how a change in their log speeds moves that line's."""
    lost = 1 - _SHARE - 2 * _SHARE_RANGE * np.sin(np.arcsin(2 * _DEPTH - 1) / 3)  # Beta(2, 2)
    abrupt = _KIND < _ABRUPT
    faintest, first = np.where(abrupt, 0.0, _FAINTEST), np.full(_COUNT, ea)
    for _ in range(3):  # the first energy is above the line's, by what the bend takes off
        gap = lost * first
        odds = faintest + _PLACE * (_WARMEST * gap * warmth.max() - faintest)
        bends = Bends(gap, odds, np.where(abrupt, _SHARPNESS, 1.0))
        first = ea - bends.at(warmth) @ slope
    return Bends(np.append(0.0, gap), np.append(-np.inf, odds), np.append(1.0, bends.sharpness))
