"""The failure threshold: a value of the response, or a percentage of its initial value."""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np

from addt_core.arrays import Floats
from addt_core.data.study import Study
from addt_core.errors import OptionError
from addt_core.models.options import Option, to_number

_AND = " and "


def _joined(given: object) -> str:
    """Several limits are one text, "1.5 and 3.5", so that they are one setting."""
    values = given if isinstance(given, list | tuple | np.ndarray) else [given]
    return _AND.join(str(value).strip() for value in values)


def limits_in(text: str) -> list[str]:
    return text.split(_AND)


THRESHOLD = Option(
    "threshold",
    "Failure threshold",
    "The response that counts as failure: a value such as 1.6, or 70% of the initial value.",
    "text",
    read=_joined,
)
INITIAL = Option(
    "initial",
    "Initial value",
    "What a percent threshold is a percentage of: the mean read at time zero, the start of the "
    "fitted path, or a number.",
    "number",
    choices={"observed": "Observed", "fitted": "Fitted"},
    material=True,
)

Basis = Literal["observed", "fitted", "stated"]


@dataclass(frozen=True, eq=False)
class Threshold:
    """`values` has the measured value of failure for each draw; it varies only with a fitted start.

    `percent`, `basis` and `initial` are None for a threshold that was given as a value.
    """

    values: Floats
    percent: float | None = None
    basis: Basis | None = None
    initial: float | None = None

    @property
    def value(self) -> float:
        return float(self.values[0])


def resolve_threshold(
    study: Study, text: str, initial: str | float | None, fitted_start: Floats
) -> Threshold:
    """The threshold that `text` means. `fitted_start` is NaN where a model does not know it.

    Of several limits it is the last, as with any flag that is given again.
    """
    threshold = stated_threshold(study, limits_in(text)[-1], initial, fitted_start)
    start = fitted_start[0] if study.observed_start is None else study.observed_start
    start = start if threshold.initial is None else threshold.initial
    if study.direction * (threshold.value - start) <= 0:
        raise OptionError(_wrong_side(study, threshold, float(start)))
    return threshold


def stated_threshold(
    study: Study, text: str, initial: str | float | None, fitted_start: Floats
) -> Threshold:
    """One limit, on either side of the start."""
    number = to_number(text.removesuffix("%"))
    if math.isnan(number):
        raise OptionError(
            f"The failure threshold (--threshold) cannot be {text!r}. Give a value of the "
            "response, such as 1.6, or a percentage of its initial value, such as 70%."
        )
    if not text.endswith("%"):
        return Threshold(np.full(len(fitted_start), number))
    basis, base = _base(study, initial, fitted_start)
    return Threshold(base * number / 100, number, basis, float(base[0]))


def _base(study: Study, initial: str | float | None, fitted_start: Floats) -> tuple[Basis, Floats]:
    label = study.response_quantity.label
    otherwise = "State the initial value (--initial NUMBER), or give the threshold as a value."
    basis: Basis
    if not isinstance(initial, str | None):
        basis, base = "stated", np.full(len(fitted_start), initial)
    elif initial != "fitted" and study.observed_start is not None:
        basis, base = "observed", np.full(len(fitted_start), study.observed_start)
    elif initial == "observed":
        raise OptionError(f"No {label} was read at time zero, so none is observed. {otherwise}")
    elif np.isnan(fitted_start[0]):
        raise OptionError(
            f"A percent threshold needs the initial {label}, and this model does not estimate "
            f"it from these data. {otherwise}"
        )
    else:
        basis, base = "fitted", fitted_start
    if abs(base[0]) <= 1e-3 * np.abs(study.response).max() and not (study.response > 0).all():
        raise OptionError(
            f"The initial {label} is zero, so a percentage of it means nothing. Give the "
            "threshold as a value, without the percent sign."
        )
    return basis, base


def _wrong_side(study: Study, threshold: Threshold, start: float) -> str:
    response = study.response_quantity
    moves, side = ("rises", "above") if study.direction > 0 else ("falls", "below")
    asked = study.describe_response(threshold.value)
    remedy = f"Choose a threshold {side} {study.describe_response(start)}."
    if threshold.percent is not None:
        asked = f"{threshold.percent:g}% ({asked})"
        remedy = f"Choose a percentage {'above' if study.direction * start > 0 else 'below'} 100."
    return (
        f"The threshold {asked} is on the wrong side of the start: {response.label} starts at "
        f"{study.describe_response(start)} and {moves} with age, so it would count as failed "
        f"when new. {remedy}"
    )
