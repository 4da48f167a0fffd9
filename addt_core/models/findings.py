"""What a fit reports: parameters, and estimates with intervals."""

from dataclasses import dataclass

from scipy.special import fdtrc

from addt_core.arrays import Floats
from addt_core.checks import Notice


@dataclass(frozen=True, eq=False)
class Parameter:
    """A reported parameter, with its value in each draw, in the file's own units.

    `name` is its key in the JSON, and `label` names it for an engineer, with the symbol second.
    A `fixed` parameter was stated, not estimated.
    """

    name: str
    label: str
    values: Floats
    unit: str | None = None
    standard_error: float | None = None
    fixed: bool = False


@dataclass(frozen=True)
class Estimate:
    """A value with its two-sided interval. `status` says why any of the three is None."""

    estimate: float | None
    lower: float | None = None
    upper: float | None = None
    status: str | None = None

    def scaled(self, factor: float) -> "Estimate":
        numbers = (self.estimate, self.lower, self.upper)
        estimate, lower, upper = (None if each is None else each * factor for each in numbers)
        return Estimate(estimate, lower, upper, self.status)


def narrow_intervals(code: str, cause: str) -> Notice:
    """The warning for a kind of design on which intervals cover less than they say."""
    return Notice(
        code,
        f"{cause}, so even a calibrated 95% interval may hold the truth only 90% to 93% of "
        "the time. Where the margin is slim, use a higher confidence level (--level).",
    )


@dataclass(frozen=True)
class FTest:
    """A `ratio` of mean squares, on `count` and `freedom` degrees of freedom."""

    ratio: float
    count: int
    freedom: int

    @property
    def p_value(self) -> float:
        return float(fdtrc(self.count, self.freedom, self.ratio))
