"""Where values fall on a chart's axes: transforms, ranges and ticks, for any drawing library."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtri

from addt_core.arrays import Floats
from addt_core.data.numerals import percent, short
from addt_core.data.units import to_kelvin
from addt_core.models.exhibits import Axis, Band, Chart, Line, Points, Rule, Zone

_PAPER_TICKS = np.array([1e-6, 1e-5, 1e-4, 0.001, 0.01, 0.1, 0.5, 0.9, 0.99, 0.999, 0.9999])
# More ticks, for an axis that is shorter than this.
_MORE_PAPER_TICKS = {4.0: [0.25, 0.75], 3.0: [0.03, 0.97]}
# The ticks in each decade, for a log axis of fewer decades than this.
_LOG_MULTIPLES = {0.8: [1.0, 1.5, 2.0, 3.0, 5.0, 7.0], 2.4: [1.0, 2.0, 5.0], 9: [1.0]}
# A band's usual opacity, and the share of the plot that may be shaded so.
_OPACITY, _SHADED = 0.17, 0.2


@dataclass(frozen=True)
class Ruler:
    """An axis with its range settled. `low` and `high` are positions, not values."""

    axis: Axis
    low: float
    high: float
    ticks: Sequence[tuple[float, str]] = ()

    def place(self, values: ArrayLike) -> Floats:
        return position(self.axis, values)

    def share(self, values: ArrayLike) -> Floats:
        """How far along the range each is, from 0 to 1."""
        return (self.place(values) - self.low) / (self.high - self.low)

    def held(self, values: ArrayLike, reach: float = 0.0) -> Floats:
        """Positions, kept within `reach` times the range's length of the range."""
        margin = reach * (self.high - self.low)
        return np.clip(self.place(values), self.low - margin, self.high + margin)


def position(axis: Axis, values: ArrayLike) -> Floats:
    """The coordinate in which the axis is even. Infinite values stay infinite."""
    given = np.asarray(values, dtype=float)
    with np.errstate(divide="ignore", invalid="ignore"):
        if axis.scale == "log":
            placed = np.log10(np.maximum(given, 0))
        elif axis.scale == "normal":
            placed = ndtri(given)
        elif axis.scale == "weibull":
            placed = np.log(-np.log1p(-given))
        elif axis.scale == "arrhenius":
            placed = -1000 / to_kelvin(given, axis.unit or "°C")
        else:
            return given
    return np.where(np.isinf(given), given, placed)


def ruler_for(chart: Chart, which: Literal["x", "y"]) -> Ruler:
    axis: Axis = getattr(chart, which)
    if names := axis.categories:
        return Ruler(axis, -0.6, len(names) - 0.4, list(enumerate(names)))
    firm, soft = [np.empty(0)], [np.empty(0)]
    for layer in chart.layers:
        if isinstance(layer, Points | Line):
            drawn = np.isfinite(layer.x) & np.isfinite(layer.y)
            firm.append(np.asarray(getattr(layer, which))[drawn])
        elif isinstance(layer, Band):
            soft += [layer.x] if which == "x" else [layer.lower, layer.upper]
        elif isinstance(layer, Rule) and layer.axis == which:
            firm.append(np.array([layer.value]))
    values = np.concatenate(firm) if axis.limits is None else np.array(axis.limits, dtype=float)
    values = values[np.isfinite(position(axis, values))]
    if not len(values):
        values = np.array([0.1, 0.9])
    low, high = position(axis, [values.min(), values.max()])
    if axis.limits is None:
        # Bands widen the range, but only so far: a wild bound must not flatten the curves.
        length = (high - low) or abs(high) or 1.0
        bands = position(axis, np.concatenate(soft))
        bands = bands[np.isfinite(bands)]
        low = max(bands.min(initial=low), low - 0.4 * length) - 0.04 * length
        high = min(bands.max(initial=high), high + 0.4 * length) + 0.04 * length
    return Ruler(axis, float(low), float(high), _ticks(axis, values, low, high, which == "x"))


def band_outlines(band: Band, x: Ruler, y: Ruler) -> Iterator[tuple[Floats, Floats, bool]]:
    """The polygons of a band, as positions, and whether each has an open bound.

    An open stretch runs off the chart, and is drawn fainter.
    """
    across, lower, upper = x.place(band.x), y.held(band.lower, 3), y.held(band.upper, 3)
    known, is_open = (
        np.isfinite(across + lower + upper),
        np.isinf(band.lower) | np.isinf(band.upper),
    )
    # Each gap between two neighbouring points is absent (0), closed (1) or open (2).
    kinds = (known[:-1] & known[1:]) * (1 + (is_open[:-1] | is_open[1:]))
    edges = np.flatnonzero(np.diff(kinds, prepend=-1, append=-1))
    for first, last in pairwise(edges):
        if kinds[first]:
            run = slice(first, last + 1)
            outline = np.concatenate([across[run], across[run][::-1]])
            yield outline, np.concatenate([lower[run], upper[run][::-1]]), bool(kinds[first] == 2)


def band_opacity(chart: Chart, x: Ruler, y: Ruler) -> float:
    """Of each band. The more of the plot they cover together, the fainter they are."""
    covered = 0.0
    for band in (layer for layer in chart.layers if isinstance(layer, Band)):
        height = np.clip(y.share(band.upper), 0, 1) - np.clip(y.share(band.lower), 0, 1)
        across = np.clip(x.share(band.x), 0, 1)
        covered += abs(float(np.trapezoid(np.nan_to_num(height), across)))
    return round(float(np.clip(_OPACITY * _SHADED / max(covered, 1e-9), 0.05, _OPACITY)), 3)


def is_shaded(zone: Zone, ruler: Ruler) -> bool:
    """One that would shade much of the plot is marked by its edge instead."""
    return bool(np.ptp(np.clip(ruler.share([zone.start, zone.end]), 0, 1)) <= _SHADED + 0.1)


def all_ticks(ruler: Ruler, about: int) -> list[tuple[float, str]]:
    """The ticks within the range, chosen here for an axis that would leave them to a library."""
    low, high, scale = ruler.low, ruler.high, ruler.axis.scale
    ticks = list(ruler.ticks)
    if not ticks and scale == "log" and high - low > 1:
        step = max(round((high - low) / about), 1)
        powers = range(int(np.ceil(low / step)) * step, int(np.floor(high)) + 1, step)
        ticks = [(power, f"1e{power}") for power in powers]
    elif not ticks:
        ends = 10.0 ** np.clip([low, high], -300, 300) if scale == "log" else np.array([low, high])
        rough = (ends[1] - ends[0]) / (about + 1)
        steps = 10 ** np.floor(np.log10(rough)) * np.array([1, 2, 5, 10])
        size = steps[np.searchsorted(steps, rough * 0.99)]
        marks = size * np.arange(np.ceil(ends[0] / size), np.floor(ends[1] / size) + 1)
        labels = [
            f"{100 * mark + 0:.9g}%" if scale == "percent" else _tick_label(mark) for mark in marks
        ]
        ticks = list(zip(ruler.place(marks).tolist(), labels, strict=True))
    slack = 1e-9 * (high - low)
    return [(place, label) for place, label in ticks if low - slack <= place <= high + slack]


def _tick_label(value: float) -> str:
    return short(value, 9) if value == 0 or 1e-5 <= abs(value) < 1e9 else f"{value:.9g}"


def _ticks(
    axis: Axis, values: Floats, low: float, high: float, is_across: bool
) -> list[tuple[float, str]]:
    """Empty where a library's own ticks will do."""
    if axis.scale in ("normal", "weibull"):
        more = [ticks for length, ticks in _MORE_PAPER_TICKS.items() if high - low < length]
        marks = np.sort(np.concatenate([_PAPER_TICKS, *more]))
        labels = [percent(mark) for mark in marks]
    elif axis.scale == "arrhenius":
        rough = (np.ptp(values) or 10.0) / 7
        steps = 10 ** np.floor(np.log10(rough)) * np.array([1, 2, 5, 10])
        step = steps[np.searchsorted(steps, rough)]
        marks = step * np.arange(np.floor(values.min() / step), np.ceil(values.max() / step) + 1)
        labels = [short(mark, 6) for mark in marks]
    elif axis.scale == "log" and 0.5 < high - low < 9 and high < 9 and low > -5:
        multiples = next(m for decades, m in _LOG_MULTIPLES.items() if high - low < decades)
        marks = np.outer(10 ** np.arange(np.floor(low), high + 1), multiples).ravel()
        letters = (high - low) * (2 + max(len(short(mark)) for mark in marks[marks <= 10**high]))
        if is_across and high - low > 4.5 and letters > 45:  # too wide to stand at every decade
            marks = marks[np.round(np.log10(marks)) % 2 == 0]
        labels = [short(mark) for mark in marks]
    elif axis.scale == "log" and 1e-6 < high - low <= 0.7:  # plotly's crowd at the top
        return all_ticks(Ruler(axis, low, high), 5)
    else:
        return []
    return list(zip(position(axis, marks).tolist(), labels, strict=True))
