"""What a model's parameters imply: its path and its life distribution, at steady conditions.

Parameters are one flat vector, in whatever form suits the model. Each formula takes a stack of
them, `draws`, and evaluates all in one pass, which is what lets the bands follow a slider.

Shapes: B draws, S conditions of k stresses, T times, Q probabilities. Times are in the file's
unit, and broadcast to (B, S, T). Responses and thresholds, one for each draw, are in damage: see
`scales`.

A life is 0 for failure at the start, +inf for never, NaN beyond the data (deeper or later than
the fitted path goes), and -inf before the data (earlier than the fitted path begins).
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np

from addt_core.arrays import Floats
from addt_core.errors import OptionError
from addt_core.models.acceleration import Acceleration
from addt_core.models.exposure import Steady
from addt_core.models.findings import Parameter


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Formulas(ABC):
    """Stress may change the shape of this path."""

    acceleration: Acceleration

    @abstractmethod
    def parameters(self, draws: Floats) -> list[Parameter]:
        """What is reported: `ea` and `sigma` where the model has them, and its own."""

    @abstractmethod
    def mean_path(self, draws: Floats, times: Floats, conditions: Floats) -> Floats:
        """(B, S, T): the typical path. NaN outside the fitted range."""

    @abstractmethod
    def path_life(self, draws: Floats, threshold: Floats, conditions: Floats) -> Floats:
        """(B, S): when the typical path first reaches the threshold; else the median life."""

    @abstractmethod
    def quantile_life(
        self, draws: Floats, threshold: Floats, conditions: Floats, probabilities: Floats
    ) -> Floats:
        """(B, S, Q): when these fractions, in ascending order, have failed."""

    @abstractmethod
    def failed_by(
        self, draws: Floats, threshold: Floats, conditions: Floats, times: Floats
    ) -> Floats:
        """(B, S, T): the fraction failed. NaN beyond the data."""

    def start(self, draws: Floats) -> Floats:
        """(B,): the typical path at time zero. NaN when the model does not know it."""
        return self.mean_path(draws, np.zeros((1, 1)), self.acceleration.highest[None])[:, 0, 0]

    def factor(self, draws: Floats, conditions: Floats) -> Floats:
        """(B, S): how fast each condition ages, relative to the highest."""
        raise OptionError(
            "In this fit, stress changes the path's shape as well as its speed, so time at one "
            "stress cannot be added to time at another. Choose a path that stress only speeds up "
            "(--path)."
        )


class ScaledFormulas(Formulas):
    """Stress only speeds up time, so the model is written in age at the highest condition."""

    @abstractmethod
    def slopes(self, draws: Floats) -> Floats:
        """(B, free stresses): see `Acceleration`."""

    @abstractmethod
    def path_at(self, draws: Floats, age: Floats) -> Floats:
        """(B, M): the typical path at ages of shape (B, M)."""

    @abstractmethod
    def path_age(self, draws: Floats, threshold: Floats) -> Floats:
        """(B,): the age at which the typical path first reaches the threshold."""

    @abstractmethod
    def quantile_age(self, draws: Floats, threshold: Floats, probabilities: Floats) -> Floats:
        """(B, Q): the ages by which these fractions have failed."""

    @abstractmethod
    def failed_at(self, draws: Floats, threshold: Floats, age: Floats) -> Floats:
        """(B, M): the fraction failed by ages of shape (B, M)."""

    def factor(self, draws: Floats, conditions: Floats) -> Floats:
        return self.acceleration.factor(self.slopes(draws), conditions)

    def mean_path(self, draws: Floats, times: Floats, conditions: Floats) -> Floats:
        age = self.acceleration.age(self.slopes(draws), Steady(conditions), times)
        return self.path_at(draws, age.reshape(len(draws), -1)).reshape(age.shape)

    def path_life(self, draws: Floats, threshold: Floats, conditions: Floats) -> Floats:
        age = self.path_age(draws, threshold)[:, None, None]
        return self.acceleration.time(self.slopes(draws), Steady(conditions), age)[:, :, 0]

    def quantile_life(
        self, draws: Floats, threshold: Floats, conditions: Floats, probabilities: Floats
    ) -> Floats:
        age = self.quantile_age(draws, threshold, probabilities)[:, None]
        return self.acceleration.time(self.slopes(draws), Steady(conditions), age)

    def failed_by(
        self, draws: Floats, threshold: Floats, conditions: Floats, times: Floats
    ) -> Floats:
        age = self.acceleration.age(self.slopes(draws), Steady(conditions), times)
        return self.failed_at(draws, threshold, age.reshape(len(draws), -1)).reshape(age.shape)
