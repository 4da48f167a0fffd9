"""A chart together with what names its levels, and the numbers behind it."""

import csv
import io
import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import repeat

import numpy as np

from addt_core.analysis.inference import Inference
from addt_core.data.study import Study
from addt_core.models.exhibits import Band, Cell, Chart, Line, Points, Rule, Table, Tone, Zone
from addt_core.present.palette import Style, short_legend, style_of
from addt_core.present.printable import printable

_KINDS = {
    "up": "Lower limits",
    "right": "Lower limits",
    "down": "Upper limits",
    "left": "Upper limits",
    "open": "Open points",
    "knot": "Knots",
    "dashed": "Dashed line",
    "dotted": "Dotted line",
    "faint": "Faint line",
    "steps": "Steps",
    "bar": "Interval",
    "mark": "Mark",
}


@dataclass(frozen=True)
class Plot:
    """`study` names and colours the levels, and `use` describes the use condition."""

    chart: Chart
    study: Study | None = None
    use: str = ""

    def style(self, tone: Tone) -> Style:
        return style_of(tone, self.study, self.use)

    @property
    def short_legend(self) -> list[Style]:
        """What stands in the legend for all the levels, if they are many."""
        drawn = (each for each in self.chart.layers if isinstance(each, Points | Line))
        levels = {e.tone for e in drawn if isinstance(e.tone, int) and is_level(e)}
        return short_legend(levels, self.study)

    def words(self) -> str:
        """All the text that is drawn."""
        words = [text for a in (self.chart.x, self.chart.y) for text in (a.title, *a.categories)]
        for layer in self.chart.layers:
            words += [layer.label, "" if isinstance(layer, Zone) else self.style(layer.tone).name]
        return " ".join(words)


def is_level(layer: Points | Line | Band) -> bool:
    """Whether its legend entry is that of a tested level."""
    return isinstance(layer.tone, int) and layer.tone >= 0 and not layer.label


def inference_plot(chart: Chart, inference: Inference) -> Plot:
    study = inference.fit.study
    return Plot(chart, study, inference.use_name)


def numbers_of(plot: Plot) -> Table:
    """A row for each point of each layer, untransformed. `piece` counts the unbroken stretches of
    a line, such as units' paths. An open bound is blank, and labelled so."""
    chart = plot.chart
    columns = {
        "series": "Series",
        "piece": "Piece",
        "x": f"x: {chart.x.title}",
        "y": f"y: {chart.y.title}",
        "lower": "Lower",
        "upper": "Upper",
        "label": "Label",
    }
    rows = list(_rows(plot))
    if names := chart.y.categories:
        columns["y"] = "Row"
        rows = [
            (*r[:3], names[round(r[3])], *r[4:]) if isinstance(r[3], float) else r for r in rows
        ]
    used = [i for i in range(len(columns)) if i in (0, 2, 3) or any(r[i] is not None for r in rows)]
    headings = list(columns.items())
    kept = [[row[i] for i in used] for row in rows]
    return Table(dict(headings[i] for i in used), kept, chart.caption)


def csv_of(table: Table) -> bytes:
    """UTF-8 with the mark that Excel needs. Text that a spreadsheet would run as a formula gets a
    leading apostrophe."""
    buffer = io.StringIO()
    rows = [list(table.columns.values()), *table.rows]
    csv.writer(buffer).writerows([_csv_cell(cell) for cell in row] for row in rows)
    return buffer.getvalue().encode("utf-8-sig")


def _csv_cell(cell: Cell) -> object:
    if isinstance(cell, str):
        return "'" * cell.lstrip().startswith(("=", "+", "-", "@")) + printable(cell)
    return cell


def _rows(plot: Plot) -> Iterator[tuple[Cell, ...]]:
    for layer in plot.chart.layers:
        if isinstance(layer, Zone):
            name = _series(f"Shaded range of {layer.axis}", layer.label)
            yield name, None, None, None, *_range(float(layer.start), float(layer.end))
            continue
        names = layer.label, plot.style(layer.tone).name
        if isinstance(layer, Rule):
            at = (float(layer.value), None) if layer.axis == "x" else (None, float(layer.value))
            yield _series("Rule", layer.label), None, *at, None, None, None
        elif isinstance(layer, Band):
            known = ~(np.isnan(layer.lower) & np.isnan(layer.upper))
            x, lower, upper = (_listed(v, known) for v in (layer.x, layer.lower, layer.upper))
            for across, *ends in zip(x, lower, upper, strict=True):
                yield _series("Band", *names), None, across, None, *_range(*ends)
        else:
            yield from _drawn_rows(layer, names)


def _drawn_rows(layer: Points | Line, names: tuple[str, str]) -> Iterator[tuple[Cell, ...]]:
    drawn = np.isfinite(layer.x) & np.isfinite(layer.y)
    nothing: list[Cell] = [None] * int(drawn.sum())
    pieces, labels = nothing, nothing
    if isinstance(layer, Line):
        kind = _KINDS.get(layer.style, "Line")
        counted = np.cumsum(drawn & ~np.append(False, drawn[:-1]))[drawn]
        pieces = counted.tolist() if counted.max(initial=0) > 1 else nothing
    else:
        kind = _KINDS.get(layer.symbol, "Points")
        labels = (
            [layer.text[i] for i in np.flatnonzero(drawn).tolist()] if len(layer.text) else nothing
        )
    x, y = _listed(layer.x, drawn), _listed(layer.y, drawn)
    return zip(repeat(_series(kind, *names)), pieces, x, y, nothing, nothing, labels)


def _range(lower: float, upper: float) -> tuple[Cell, Cell, Cell]:
    ends = {"lower": lower, "upper": upper}
    label = ", ".join(f"no {name} bound" for name, end in ends.items() if math.isinf(end))
    low, high = (end if math.isfinite(end) else None for end in ends.values())
    return low, high, label or None


def _listed(values: object, kept: np.ndarray) -> list[float]:
    return np.asarray(values, dtype=float)[kept].tolist()


def _series(kind: str, *names: str) -> str:
    """The kind comes first, so that a level such as -40 °C is not taken for a formula."""
    return ": ".join(filter(None, [kind, ", ".join(filter(None, names))]))
