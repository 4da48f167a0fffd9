"""Stress against time, and the age that it adds.

*Age* is the time at one reference condition that does the same damage. An exposure knows how long
is spent at each of its `conditions`; given their speeds, it turns times into ages and back.

Shapes: B draws, R conditions, S exposures side by side, T times.
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np

from addt_core.arrays import Floats


@dataclass(frozen=True, eq=False)
class Exposure(ABC):
    """`conditions` is (R, stresses). `speeds` below is (B, R): the age added in a unit of time."""

    conditions: Floats

    @abstractmethod
    def age(self, speeds: Floats, times: Floats) -> Floats:
        """(B, S, T), from times that broadcast to that shape."""

    @abstractmethod
    def time(self, speeds: Floats, age: Floats) -> Floats:
        """(B, S, T), from ages that broadcast to that shape. One that is not finite stays so."""


class Steady(Exposure):
    """Each condition, held for good."""

    def age(self, speeds: Floats, times: Floats) -> Floats:
        return speeds[:, :, None] * times

    def time(self, speeds: Floats, age: Floats) -> Floats:
        with np.errstate(over="ignore"):
            return age / speeds[:, :, None]


def exposure_of(given: Exposure | Floats) -> Exposure:
    """Plain conditions stand for holding each steady."""
    return given if isinstance(given, Exposure) else Steady(given)
