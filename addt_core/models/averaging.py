"""Calibrated draws that come from several fits, each as often as its Akaike weight.

Their order statistics are the model-averaged tail-area interval of Turek & Fletcher (2012). An
*averaged* draw is one fit's draw, padded to a common length, and then that fit's number.
"""

import inspect
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import wraps
from typing import Any, TypeVar, cast

import numpy as np

from addt_core.arrays import Floats
from addt_core.models.findings import Parameter
from addt_core.models.interface import Fit

# A fit this far behind in AIC has under 1% of the best one's weight, and is passed over.
CLOSE_AIC = 9.2
# Parameters that mean the same whatever the path.
_SHARED = ("ea", "coef_", "sigma", "rho")

Method = TypeVar("Method", bound=Callable[..., Floats])


@dataclass(frozen=True, eq=False)
class Rivals:
    """The first of the `fits` is the one that is reported."""

    fits: Sequence[Fit]
    weights: Floats

    @property
    def estimate(self) -> Floats:
        return self.averaged(0, self.fits[0].estimate)

    def averaged(self, number: int, draw: Floats) -> Floats:
        if len(self.fits) == 1:
            return draw
        padded = np.zeros(max(len(fit.estimate) for fit in self.fits) + 1)
        padded[: len(draw)], padded[-1] = draw, number
        return padded

    def parameters(self, draws: Floats) -> list[Parameter]:
        """A parameter that belongs to the reported path is taken from that path's draws alone."""
        numbers, first = draws[:, -1].astype(int), self.fits[0]
        by_fit = {
            number: {p.name: p.values for p in fit.parameters(_own(fit, draws[numbers == number]))}
            for number, fit in enumerate(self.fits)
            if (numbers == number).any()
        }
        found = []
        for parameter in first.parameters(first.estimate[None]):
            name, values = parameter.name, np.full(len(draws), np.nan)
            if name.startswith(_SHARED) and all(name in known for known in by_fit.values()):
                for number, known in by_fit.items():
                    values[numbers == number] = known[name]
            else:
                own = by_fit[0][name]
                values[0] = own[0]
                if len(own) > 1:
                    values[1:] = np.resize(own[1:], len(draws) - 1)
            found.append(replace(parameter, values=values))
        return found


def akaike_weights(aics: Floats) -> Floats:
    behind = aics - aics.min()
    weights = np.where(behind < CLOSE_AIC, np.exp(-behind / 2), 0.0)
    return weights / weights.sum()


def hedged_weights(aics: Floats, unknowns: Floats, pieces: int) -> Floats:
    """For paths with so many unknowns, through so many independent batches or readings.

    With few batches, a path's bends cannot be told from batch effects. AIC takes them for bends,
    and AICc (Hurvich & Tsai, 1989) for batch effects, so each is given half the say.
    """
    correction = 2 * (unknowns + 1) * (unknowns + 2) / np.maximum(pieces - unknowns - 2, 0.5)
    return (akaike_weights(aics) + akaike_weights(aics + correction)) / 2


def pick(weights: Floats, rng: np.random.Generator) -> int:
    """An index, drawn with these probabilities."""
    return int(weights.cumsum()[:-1].searchsorted(rng.random(), side="right"))


def over_rivals(method: Method) -> Method:
    """Lets a method of a fit that has `rivals` take averaged draws as well as its own."""
    by_draw = [name in ("threshold", "age") for name in inspect.signature(method).parameters][2:]

    @wraps(method)
    def averaged(fit: Any, draws: Floats, *arguments: Floats) -> Floats:
        if draws.shape[1] == len(fit.estimate):
            return method(fit, draws, *arguments)
        order = np.argsort(draws[:, -1], kind="stable")
        parts = []
        for rows in np.split(order, np.flatnonzero(np.diff(draws[order, -1])) + 1):
            rival = fit.rivals.fits[int(draws[rows[0], -1])]
            own = [a[rows] if split else a for a, split in zip(arguments, by_draw, strict=True)]
            parts.append(method(rival, _own(rival, draws[rows]), *own))
        return np.concatenate(parts)[np.argsort(order)]

    return cast(Method, averaged)


def _own(fit: Fit, draws: Floats) -> Floats:
    return draws[:, : len(fit.estimate)]
