"""What the models share in simulating a test from a fit."""

from abc import abstractmethod
from collections.abc import Callable

import numpy as np

from addt_core.arrays import Floats, Ints
from addt_core.data.design import Design
from addt_core.data.study import Study
from addt_core.data.validation import rebuild_study
from addt_core.errors import FitError
from addt_core.models.interface import Fit, ScaledFit
from addt_core.models.time_scaling.readouts import extended

# A simulated path goes on straight past the fitted one, but only to this multiple of its age.
_FURTHEST = 2.0
_ROUNDS, _NUDGE, _SETTLED, _FAR = 25, 1e-4, 0.01, 1e6  # of the search for a unit's scores


class SimulatingFit(ScaledFit):
    """A fit whose simulated tests, new or under way, all come from `draw_damage`."""

    @abstractmethod
    def draw_damage(self, design: Design, rng: np.random.Generator, known: Floats | None) -> Floats:
        """`Fit.responses`, in damage."""

    def check_design(self, design: Design) -> None:
        """Raises FitError for a test that goes further than the fit can say."""

    def simulate(self, design: Design, rng: np.random.Generator) -> Study:
        self.check_design(design)
        return recorded(self, design, self.draw_damage(design, rng, None))

    def responses(
        self, design: Design, rng: np.random.Generator, known: Floats | None = None
    ) -> Floats:
        return self.scale.measured(self.draw_damage(design, rng, known))


def planned_batches(design: Design) -> Ints:
    """Each planned reading's batch. Those at time zero are one, whatever stress they carry."""
    oven = design.histories.index[:, None] if design.histories else design.stress
    cell = np.column_stack([design.time, np.where(design.time[:, None] > 0, oven, 0)])
    return np.unique(cell, axis=0, return_inverse=True)[1].ravel()


def batch_errors(design: Design, between: float, within: float, rng: np.random.Generator) -> Floats:
    """Normal errors of the planned readings, with these SDs."""
    batch = planned_batches(design)
    return rng.normal(0, between, batch.max() + 1)[batch] + rng.normal(0, within, len(batch))


def recorded(fit: Fit, design: Design, damage: Floats) -> Study:
    """The study that the design records from these true readings."""
    return rebuild_study(fit.study, design.record(fit.scale.measured(damage), fit.study.direction))


def check_reach(fit: ScaledFit, design: Design, oldest: float) -> None:
    """Raises FitError for a design that goes far past the `oldest` age of the fitted path."""
    ages, tested = fit.ages(design), fit.ages(fit.study)
    excess = ages.max() / max(oldest, tested.max())
    if excess > _FURTHEST and design.stop_at is None:
        raise FitError(
            f"This test would age its units {excess:.3g} times as far as the fitted path goes, "
            "and a path with no assumed shape says nothing there. Shorten the test, lower its "
            "stress, or simulate from the mixed model."
        )


def path_going_on(fit: ScaledFit, ages: Floats, first: float, last: float) -> Floats:
    """The typical path, and outside its `first` and `last` ages the chord of its outer tenth."""
    ends = np.minimum(first + (last - first) * np.array([0, 0.1, 0.9, 1]), last)
    path = fit.path_at(fit.estimate[None], np.append(ends, ages)[None])[0]
    return np.where(np.isnan(path[4:]), extended(ages, ends, path[:4]), path[4:])


def scores_given(
    misses: Callable[[Floats], Floats], unit: Ints, count: int, rng: np.random.Generator
) -> Floats:
    """(units, count): the standard normal scores that make units differ, given their readings.

    `misses` takes such scores, and gives each row's independent error in SDs: NaN for a reading
    that is not taken. The scores that best explain readings and priors, once both are disturbed
    by their own errors, are a draw from the posterior: exactly so, if the misses are linear.
    """
    shape = unit[-1] + 1, count
    prior, noise, scores = rng.normal(size=shape), rng.normal(size=len(unit)), np.zeros(shape)
    starts = np.searchsorted(unit, np.arange(shape[0]))

    def disturbed(scores: Floats) -> Floats:
        return np.clip(np.nan_to_num(misses(scores) + noise), -_FAR, _FAR)

    def cost(scores: Floats, rows: Floats) -> Floats:
        return np.bincount(unit, rows**2) + ((scores - prior) ** 2).sum(axis=1)

    stride = np.ones((shape[0], 1))
    for _ in range(_ROUNDS if count else 0):
        rows = disturbed(scores)
        slopes = np.array([disturbed(scores + _NUDGE * axis) - rows for axis in np.eye(count)])
        slopes /= _NUDGE
        information = np.add.reduceat(slopes[:, None] * slopes, starts, axis=2).T + np.eye(count)
        pull = prior - scores - np.add.reduceat(slopes * rows, starts, axis=1).T
        step = (np.linalg.pinv(information, hermitian=True) @ pull[:, :, None])[:, :, 0]
        if (step * pull).sum(axis=1).max() < _SETTLED**2:
            break
        tried = scores + stride * step / np.maximum(np.abs(step).max(axis=1, keepdims=True), 1)
        better = (cost(tried, disturbed(tried)) < cost(scores, rows))[:, None]
        scores, stride = np.where(better, tried, scores), np.where(better, 1.0, stride / 4)
    return scores
