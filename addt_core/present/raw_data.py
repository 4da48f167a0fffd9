"""A file's readings before any model: their plot, and their counts by stress and time."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from addt_core.arrays import Bools, Floats, Ints
from addt_core.data.numerals import short
from addt_core.data.study import EXACT, LEFT_CENSORED, RIGHT_CENSORED, Study
from addt_core.data.tidy import EXCLUDED, HELD_OUT, USED, TidyTable
from addt_core.models.exhibits import Axis, Chart, Line, Points, Tone
from addt_core.models.layers import reading_layers
from addt_core.present.figures import Figure, plotly_figure
from addt_core.present.thinning import thinned

_MOST_POINTS, _MOST_MARKED, _MOST_LEVELS, _MOST_TIMES, _TIME_RANGES = 3000, 500, 40, 40, 8
_SYMBOLS = {EXACT: "filled", RIGHT_CENSORED: "up", LEFT_CENSORED: "down"}
_MARKS = {
    "Excluded": ("x-thin-open", 9, "rgb(128,136,148)"),
    "Held out": ("star-open", 9, "rgb(140,95,225)"),
    "Suspect": ("circle-open", 16, "rgb(224,49,120)"),
}
_SELECTED = {"symbol": "square-open", "size": 19, "color": "rgb(92,124,250)", "line": {"width": 2}}


@dataclass(frozen=True, eq=False)
class DesignCounts:
    """`row` and `column` place each of the Study's readings in `counts`."""

    conditions: list[str]
    times: list[str]
    counts: Ints
    row: Ints
    column: Ints


def design_counts(study: Study) -> DesignCounts:
    """Many distinct times are gathered into ranges, and many conditions into a last row."""
    times, column = np.unique(study.time, return_inverse=True)
    headings = [short(time, 6) for time in times[:_MOST_TIMES]]
    if len(times) > _MOST_TIMES:
        ranges = np.array_split(times, _TIME_RANGES)
        column = np.searchsorted([each[-1] for each in ranges], study.time)
        headings = [f"{short(each[0], 4)}–{short(each[-1], 4)}" for each in ranges]
    names = [study.describe_level(k) or "All" for k in range(len(study.conditions))[:_MOST_LEVELS]]
    if (others := len(study.conditions) - _MOST_LEVELS) > 0:
        names.append(f"{others:,} more")
    unaged = int(study.level.min() < 0)
    names = ["Unaged"] * unaged + names
    row = np.minimum(study.level, _MOST_LEVELS) + unaged
    counts = np.bincount(row * len(headings) + column, minlength=len(names) * len(headings))
    return DesignCounts(names, headings, counts.reshape(len(names), -1), row, column)


def raw_figure(tidy: TidyTable, study: Study | None, suspect: Bools) -> tuple[Figure, str]:
    """The figure and its caption. A point's `customdata` is its index in the tidy table, and the
    last trace is empty, for the page to mark its selection with."""
    drawable = np.isfinite(tidy.time) & np.isfinite(tidy.response)
    used = np.flatnonzero(drawable & tidy.having(USED))
    shown = _sample(tidy, used, _MOST_POINTS)
    groups = list(_by_level(tidy, study, shown))
    marked = (tidy.having(EXCLUDED), tidy.having(HELD_OUT), suspect)
    left_out = len(used) - len(shown)
    for label, mask in zip(_MARKS, marked, strict=True):
        rows = np.flatnonzero(mask & drawable)
        if len(few := _sample(tidy, rows, _MOST_MARKED)):
            groups.append((few, replace(_points(tidy, few, "neutral"), label=label)))
        left_out += len(rows) - len(few)
    axes = Axis(tidy.time_quantity.title), Axis(tidy.response_quantity.title)
    lines = _unit_lines(study, axes)
    figure = plotly_figure(Chart(*axes, [*lines, *(points for _, points in groups)]), study)
    traces = figure["data"]
    for trace in traces[: len(traces) - len(groups)]:
        trace.update(hoverinfo="skip", hovertemplate=None)
    for trace, (rows, points) in zip(traces[len(traces) - len(groups) :], groups, strict=True):
        trace["customdata"] = rows.tolist()
        if points.label:
            symbol, size, colour = _MARKS[points.label]
            trace["marker"] = {"symbol": symbol, "size": size, "color": colour}
            trace["marker"]["line"] = {"width": 1.6}
    traces.append(selection_trace(tidy, []))
    figure["layout"] |= {
        "uirevision": f"{axes[0].title} {axes[1].title}",
        "legend": {"x": 1.01, "y": 0, "yanchor": "bottom", "tracegroupgap": 0},
        "margin": {"l": 64, "r": 8, "t": 4, "b": 40},
        "font": figure["layout"]["font"] | {"size": 12},
    }
    caption = "Click a reading to select it; hold Shift to add more."
    if left_out:
        caption += f" To stay quick, {len(shown):,} of the {len(used):,} readings in use are drawn"
        caption += f", and up to {_MOST_MARKED} of each other kind. The table has them all."
    return figure, caption


def selection_trace(tidy: TidyTable, rows: list[int]) -> Figure:
    x, y = (_finite(values[rows]) for values in (tidy.time, tidy.response))
    quiet = {"showlegend": False, "hoverinfo": "skip"}
    return {"type": "scatter", "mode": "markers", "x": x, "y": y, "marker": _SELECTED} | quiet


def _finite(values: Floats) -> list[float | None]:
    return [value if np.isfinite(value) else None for value in values.tolist()]


def _sample(tidy: TidyTable, rows: Ints, most: int) -> Ints:
    """At random, since a stride can fall in step with the design. The extremes are kept."""
    if len(rows) <= most:
        return rows
    response = tidy.response[rows]
    picked = np.random.default_rng(0).choice(rows, most - 2, replace=False)
    return np.union1d(picked, rows[[response.argmin(), response.argmax()]])


def _by_level(tidy: TidyTable, study: Study | None, rows: Ints) -> Iterator[tuple[Ints, Points]]:
    coloured = study is not None and len(study.conditions) <= _MOST_LEVELS
    level = study.level[tidy.study_row[rows]] if study and coloured else np.zeros(len(rows), int)
    for each in np.unique(level).tolist():
        for code, symbol in _SYMBOLS.items():
            if len(own := rows[(level == each) & (tidy.censor[rows] == code)]):
                points = _points(tidy, own, each if coloured else "neutral")
                yield own, replace(points, symbol=symbol)  # type: ignore[arg-type]


def _points(tidy: TidyTable, rows: Ints, tone: Tone) -> Points:
    text = [f"Row {row}" for row in tidy.source_row[rows]]
    if len(tidy.unit_names) < len(tidy):
        units = (tidy.unit_names[unit] for unit in tidy.unit[rows])
        text = [f"{row}, unit {unit}" for row, unit in zip(text, units, strict=True)]
    return Points(tidy.time[rows], tidy.response[rows], tone, text=text)


def _unit_lines(study: Study | None, axes: tuple[Axis, Axis]) -> list[Line]:
    if study is None or study.kind != "repeated" or len(study.conditions) > _MOST_LEVELS:
        return []
    lines = [e for e in reading_layers(study, study.time, study.response) if isinstance(e, Line)]
    return [line for line in thinned(Chart(*axes, lines)).layers if isinstance(line, Line)]
