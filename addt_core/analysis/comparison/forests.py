"""Forest plots: a row for each answer, with its interval as a bar."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from addt_core.analysis.charts.life import life_axis
from addt_core.analysis.comparison.comparison import Comparison
from addt_core.analysis.comparison.entries import Entry
from addt_core.analysis.comparison.materials import life_ratio
from addt_core.analysis.comparison.variations import Variation
from addt_core.analysis.inference import NOT_APPLICABLE, NOT_COMPUTED, status_of
from addt_core.data.numerals import percent
from addt_core.models.exhibits import Axis, Chart, Layer, Line, Points, Rule, Series
from addt_core.models.findings import Estimate

_PAIRED = 0.16  # how far a row's two marks stand from its centre
_SYMBOLS: tuple[Literal["filled", "open"], ...] = ("filled", "open")
_WIDEST = 1000.0  # a bound this many times beyond every estimate is drawn as open


@dataclass(frozen=True)
class ForestRow:
    """One or two values: the first has a filled marker, and the second an open one."""

    label: str
    tone: Series
    values: Sequence[Estimate]


def forest(rows: Sequence[ForestRow], axis: Axis, caption: str, *rules: Rule) -> Chart | None:
    """An open end of an interval is an arrow. On a log axis a life of zero is one too."""
    floor = 0 if axis.scale == "log" else -np.inf
    values = [value for row in rows for value in row.values]
    points = [v.estimate for v in values if v.estimate is not None and v.estimate > floor]
    if not points:
        return None
    ends = [end for v in values for end in (v.lower, v.upper) if end is not None and end > floor]
    ends += [*points, *(rule.value for rule in rules)]
    if axis.scale == "log":
        low = max(min(ends), min(points) / _WIDEST)
        high = min(max(ends), max(points) * _WIDEST)
        margin = max((high / low) ** 0.06, 1.1)
        edges = low / margin, high * margin
    else:
        margin = 0.08 * (max(ends) - min(ends)) or 0.1
        edges = min(ends) - margin, max(ends) + margin
    layers: list[Layer] = [*rules]
    for place, row in enumerate(reversed(rows)):
        barred = sum(v.estimate is not None and v.status != NOT_COMPUTED for v in row.values) > 1
        for value, side, symbol in zip(row.values, (1, -1), _SYMBOLS, strict=False):
            layers += _marks(value, place + side * _PAIRED * barred, row, symbol, edges)
    labels = tuple(row.label + _absence(row.values[0]) for row in reversed(rows))
    return Chart(axis, Axis("", categories=labels), layers, caption)


def two_lives(entry: Entry) -> list[Estimate]:
    """The typical life, and that of the smallest quantile."""
    if entry.answer is None or (life := entry.answer.life) is None:
        return [Estimate(None, status=NOT_COMPUTED)] * 2
    return [life.typical, next(iter(life.quantiles.values()))]


def activation_energy(entry: Entry) -> Estimate | None:
    parameters = entry.answer.parameters if entry.answer else ()
    return next((value for parameter, value in parameters if parameter.name == "ea"), None)


def ratios(comparison: Comparison) -> list[tuple[Entry, Entry, list[Estimate]]]:
    """Our entry, the other study's, and the ratios of their two lives."""
    if (against := comparison.against) is None:
        return []
    found = []
    for ours, theirs in zip(comparison.entries, against.entries, strict=True):
        pairs = zip(two_lives(ours), two_lives(theirs), strict=True)
        found.append((ours, theirs, [life_ratio(*pair, against.time_factor) for pair in pairs]))
    return found


def life_forest(comparison: Comparison) -> Chart | None:
    rows = [ForestRow(e.model.title, e.tone, two_lives(e)) for e in comparison.answered]
    return forest(rows, life_axis(comparison.study), _key(comparison) + _bars(comparison))


def ea_forest(comparison: Comparison) -> Chart | None:
    values = {entry: activation_energy(entry) for entry in comparison.answered}
    rows = [ForestRow(e.model.title, e.tone, [value]) for e, value in values.items() if value]
    caption = f"A higher energy gives a longer life below the tested range.{_bars(comparison)}"
    return forest(rows, Axis("Activation energy (eV)"), caption)


def variations_forest(comparison: Comparison) -> Chart | None:
    rows = []
    for varied in comparison.variations:
        label = f"{varied.entry.model.title}, {varied.label}" + " *" * varied.rejected
        values = varied_lives(varied)
        if not varied.error:
            rows.append(ForestRow(label, varied.entry.tone, values))
    caption = f"One choice is changed at a time. {_key(comparison)}"
    if any(varied.rejected for varied in comparison.variations):
        caption += " * The data rule this scale out."
    return forest(rows, life_axis(comparison.study), caption)


def ratio_forest(comparison: Comparison) -> Chart | None:
    rows = [ForestRow(e.model.title, e.tone, pair) for e, _, pair in ratios(comparison) if e.answer]
    axis = Axis("Life of this study over that of the other", "log")
    return forest(rows, axis, _key(comparison) + _bars(comparison), Rule("x", 1.0, "Equal"))


def varied_lives(varied: Variation) -> list[Estimate]:
    typical, early = (as_estimate(life) for life in varied.lives)
    return [typical, early if varied.has_quantiles else Estimate(None, status=NOT_APPLICABLE)]


def as_estimate(life: float) -> Estimate:
    if np.isfinite(life):
        return Estimate(float(life), status=NOT_COMPUTED)
    return Estimate(None, status=status_of(life))


def _key(comparison: Comparison) -> str:
    return f"Filled: the typical life. Open: the {percent(comparison.question.quantile[0])} life."


def _bars(comparison: Comparison) -> str:
    if all(len(entry.inference.draws) == 1 for entry in comparison.answered):
        return ""
    return f" Bars: {percent(comparison.question.level)} intervals."


def _absence(value: Estimate) -> str:
    words = {"beyond-data": " (beyond the data)", "never": " (never)"}
    return "" if value.estimate is not None else words.get(value.status or "", " (none)")


def _marks(
    value: Estimate,
    place: float,
    row: ForestRow,
    symbol: Literal["filled", "open"],
    edges: tuple[float, float],
) -> list[Layer]:
    if value.estimate is None:
        return []
    tone, y, (left, right) = Series(row.tone.index), np.array([place]), edges
    layers: list[Layer] = []
    if value.status not in (NOT_COMPUTED, "fixed"):
        lower = left if value.lower is None else max(value.lower, left)
        upper = right if value.upper is None else min(max(value.upper, left), right)
        layers.append(Line(np.array([lower, upper]), np.r_[y, y], tone))
        if lower == left:
            layers.append(Points(np.array([left]), y, tone, symbol="left", text=["Open bound"]))
        if upper == right:
            layers.append(Points(np.array([right]), y, tone, symbol="right", text=["Open bound"]))
    if value.estimate < left:
        return [*layers, Points(np.array([left]), y, tone, symbol="left", text=["Zero"])]
    return [*layers, Points(np.array([value.estimate]), y, tone, symbol=symbol, text=[row.label])]
