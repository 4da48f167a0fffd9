"""The clock of a test's readings: how a history of stress changes the time that counts.

Every model fits a reading at its nominal stress. Its history changes one thing, the time, to that
at the nominal stress which ages it as much. At constant stress the clock does nothing.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from addt_core.arrays import Bools, Floats, Ints
from addt_core.kernels.clock import COVARIATES, FIRST, Spans, retimed


@dataclass(frozen=True, eq=False)
class Clock:
    """See `kernels.clock`. It does not depend on the unit of time."""

    table: Floats
    last: Ints

    @property
    def is_steady(self) -> bool:
        return not len(self.last)

    @property
    def spans(self) -> Spans:
        """As the kernels take it."""
        return self.table, self.last

    @cached_property
    def histories(self) -> Ints:
        """A number for each reading's history, which is 0 at time zero."""
        return np.append(np.cumsum(self.table[:, FIRST]), 0).astype(np.int64)[self.last]

    def take(self, rows: Ints | Bools | slice) -> "Clock":
        return self if self.is_steady else Clock(self.table, self.last[rows])

    def times(self, slopes: Floats, time: Floats) -> Floats:
        """The equivalent of each reading's time, at its nominal stress."""
        return time if self.is_steady else retimed(self.spans, slopes, time)[0]

    def drift(self, slopes: Floats, time: Floats) -> Floats:
        """(readings, slopes): the derivatives of the logs of those times."""
        if self.is_steady:
            return np.zeros((len(time), len(slopes)))
        return retimed(self.spans, slopes, time)[1]


STEADY = Clock(np.zeros((0, COVARIATES)), np.zeros(0, dtype=np.int64))


def slope_step(
    within: Floats, levers: Floats, speeds: Floats, history: Ints
) -> tuple[Floats, float]:
    """For a model that gives each unit a free speed: a step in the slopes, and its size in
    standard errors. It weighs what the turns in each unit's path say against what the units' speeds
    say, which is all that there is at constant stress.

    `within` is the first's information, with its score as a last column. The units' `speeds` should
    have no trend on their `levers` (units, slopes), which say how fast each falls with the slopes.
    Those are averaged over each `history`, since a unit's own depends on its speed.
    """
    count = np.maximum(np.bincount(history), 1)
    levers = np.column_stack([np.bincount(history, own) / count for own in levers.T])[history]
    levers, speeds = levers - levers.mean(axis=0), speeds - speeds.mean()
    gram, pull = levers.T @ levers, levers.T @ speeds
    ridge = 1e-9 * np.eye(len(gram))
    left = speeds @ speeds - pull @ np.linalg.solve(gram + ridge, pull)
    variance = max(left / max(len(speeds) - 1 - len(pull), 1), 1e-12)
    information = within[:, :-1] + gram / variance + ridge
    step = np.linalg.solve(information, within[:, -1] + pull / variance)
    return step / max(np.abs(step).max(), 1.0), float(np.sqrt(abs(step @ information @ step)))
