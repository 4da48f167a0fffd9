"""Response scales, and damage: the transformed response, signed so that it rises with age."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from addt_core.arrays import Bools, Floats
from addt_core.data.study import EXACT, Study
from addt_core.data.validation import name_rows
from addt_core.errors import OptionError

Transform = Callable[[Floats], Floats]

# forward, inverse, derivative
_TRANSFORMS: dict[str, tuple[Transform, Transform, Transform]] = {
    "linear": (lambda y: y, lambda z: z, np.ones_like),
    "log": (np.log, np.exp, lambda y: 1 / y),
    "log10": (np.log10, lambda z: 10.0**z, lambda y: 1 / (y * np.log(10))),
    "sqrt": (np.sqrt, lambda z: np.maximum(z, 0) ** 2, lambda y: 0.5 / np.sqrt(y)),
}


@dataclass(frozen=True)
class Scale:
    """damage = direction x transform(measured). Models and life measures work in damage."""

    name: str
    direction: int

    def damage(self, measured: ArrayLike) -> Floats:
        """Not finite outside the scale's domain."""
        with np.errstate(divide="ignore", invalid="ignore"):
            return self.direction * _TRANSFORMS[self.name][0](np.asarray(measured, dtype=float))

    def measured(self, damage: ArrayLike) -> Floats:
        with np.errstate(over="ignore"):
            return _TRANSFORMS[self.name][1](self.direction * np.asarray(damage, dtype=float))

    def excludes(self, measured: ArrayLike) -> Bools:
        return ~np.isfinite(self.damage(measured))

    def log_jacobian(self, study: Study, rows: Bools | bool = True) -> float:
        """Added to a log-likelihood of these rows, makes it comparable with other scales."""
        with np.errstate(divide="ignore"):
            slope = _TRANSFORMS[self.name][2](study.response[rows & (study.censor == EXACT)])
        return float(np.log(np.abs(slope)).sum())  # a reading may be -0.0


def scale_for(study: Study, name: str) -> Scale:
    """The scale, once it is known to take every reading of the study."""
    scale = Scale(name, study.direction)
    faulty = scale.excludes(study.response)
    if faulty.any():
        needs = "of zero or more" if name == "sqrt" else "above zero"
        raise OptionError(
            f"{name_rows(study.source_row[faulty])}, {study.response_quantity.column}: the {name} "
            f"scale needs readings {needs}. Choose the linear response scale "
            "(--response-scale linear), or exclude those rows."
        )
    return scale
