"""What simulated tests say of an estimate and its interval, with Monte Carlo errors."""

import math
from dataclasses import dataclass

import numpy as np

from addt_core.analysis.simulation import Outcomes, is_life
from addt_core.arrays import Bools, Floats


@dataclass(frozen=True)
class Simulated:
    """A result of simulation and its Monte Carlo standard error. NaN when there is none."""

    value: float
    error: float


@dataclass(frozen=True)
class Coverage:
    """Shares of the `intervals` that were given. An `open` bound counts as holding the truth.

    `too_high` is the share that lie wholly above the truth, which for a life is the unsafe side.
    """

    intervals: int
    covered: Simulated
    too_high: Simulated
    too_low: Simulated
    open: int
    median_width: float


@dataclass(frozen=True)
class Accuracy:
    """One measure, over the `answered` tests that gave a number for it.

    A life is `logarithmic`: its bias, SD, RMSE and widths are in natural logs, so that exp(width)
    is the upper bound over the lower. `coverage` is by interval.
    """

    truth: float
    logarithmic: bool
    answered: int
    bias: Simulated
    sd: Simulated
    rmse: Simulated
    coverage: dict[str, Coverage]


@dataclass(frozen=True)
class Summary:
    """`demonstrated` is, by interval, the share of all tests that demonstrated the requirement."""

    tests: int
    refused: int
    measures: dict[str, Accuracy]
    demonstrated: dict[str, Simulated]


def summarise(outcomes: Outcomes) -> Summary:
    return Summary(
        tests=outcomes.tests,
        refused=sum(outcomes.refusals.values()),
        measures={key: _accuracy(outcomes, key) for key in outcomes.truth},
        demonstrated={m: share(met, outcomes.tests) for m, met in outcomes.demonstrated.items()},
    )


def share(happened: Bools, total: int | None = None) -> Simulated:
    total = len(happened) if total is None else total
    if not total:
        return Simulated(math.nan, math.nan)
    value = np.count_nonzero(happened) / total
    return Simulated(float(value), math.sqrt(value * (1 - value) / total))


def _accuracy(outcomes: Outcomes, key: str) -> Accuracy:
    column, truth, logarithmic = list(outcomes.truth).index(key), outcomes.truth[key], is_life(key)

    def off(values: Floats) -> Floats:
        with np.errstate(divide="ignore", invalid="ignore"):
            return np.log(np.maximum(values, 0) / truth) if logarithmic else values - truth

    errors = off(outcomes.estimates[:, column])
    errors = errors[np.isfinite(errors)]
    return Accuracy(
        truth=truth,
        logarithmic=logarithmic,
        answered=len(errors),
        bias=_mean(errors),
        sd=_root_mean(errors - _mean(errors).value, len(errors) / max(len(errors) - 1, 1)),
        rmse=_root_mean(errors),
        coverage={m: _coverage(off(bounds[:, column])) for m, bounds in outcomes.bounds.items()},
    )


def _coverage(offsets: Floats) -> Coverage:
    """From each interval's bounds, less the truth."""
    lower, upper = offsets[~np.isnan(offsets).any(axis=1)].T
    closed = np.isfinite(lower) & np.isfinite(upper)
    widths = np.subtract(upper, lower, out=np.full(len(lower), np.inf), where=closed)
    return Coverage(
        intervals=len(lower),
        covered=share((lower <= 0) & (upper >= 0)),
        too_high=share(lower > 0),
        too_low=share(upper < 0),
        open=int(np.count_nonzero(~closed)),
        median_width=float(np.median(widths)) if len(widths) else math.nan,
    )


def _mean(values: Floats) -> Simulated:
    if len(values) < 2:
        return Simulated(float(values[0]) if len(values) else math.nan, math.nan)
    return Simulated(float(values.mean()), float(values.std(ddof=1)) / math.sqrt(len(values)))


def _root_mean(errors: Floats, factor: float = 1.0) -> Simulated:
    """The error follows by the delta method."""
    square = _mean(factor * errors**2)
    root = math.sqrt(square.value)
    return Simulated(root, square.error / (2 * root) if root else 0.0)
