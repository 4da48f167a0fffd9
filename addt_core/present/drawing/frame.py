"""A chart's ticks, titles and legend, with margins worked out from the labels' lengths."""

import textwrap
from typing import TYPE_CHECKING, Any

import numpy as np

from addt_core.present.axes import Ruler, all_ticks
from addt_core.present.drawing.layers import TYPE, Legend
from addt_core.present.printable import printable

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

Size = tuple[float, float]  # in points
Entry = tuple[str, Any]  # in a legend: a name and its handle

_LETTER, _LEGEND_ROW = 0.58 * TYPE, 11.5
_GREY, _GRID = "#808894", "#e6e8ec"


def draw_frame(
    figure: "Figure",
    axes: "Axes",
    rulers: tuple[Ruler, Ruler],
    legend: Legend,
    size: Size,
    above: float,
) -> None:
    """`above` is the room to leave between the legend and the plot, for the labels of rules."""
    (x, y), (width, height) = rulers, size
    y_ticks, y_title = all_ticks(y, 6), _wrapped(y.axis.title, height - 40)
    y_ticks = [(at, "\n".join(_wrapped(label, 0.48 * width))) for at, label in y_ticks]
    lines = [line for _, label in y_ticks for line in label.splitlines()]
    left = 8 + _LETTER * max(map(len, lines), default=0)
    left += 4 + 10.5 * len(y_title)
    x_title = _wrapped(x.axis.title, width - left)
    x_ticks = _spaced(all_ticks(x, 7 if width > 300 else 4), x, width - left - 12)
    entries = [(textwrap.shorten(name, 70, placeholder="…"), e[2]) for name, e in legend.items()]
    indent = left if len(_legend_rows(entries, width - left)) < 2 else 2
    legend_rows = _legend_rows(entries, width - indent)  # a longer legend takes the whole width
    top = above + 5 + _LEGEND_ROW * len(legend_rows)
    bottom = 19 + 10.5 * len(x_title)
    height = max(height, top + bottom + 110)
    if rows := len(y.axis.categories):
        height = top + bottom + 14 + rows * (20 if rows > 6 else 26)
    figure.set_size_inches(width / 72, height / 72)
    inner = (width - left - 12) / width, (height - top - bottom) / height
    axes.set_position((left / width, bottom / height, *inner))
    axes.set(xlim=(x.low, x.high), ylim=(y.low, y.high), xticks=[], yticks=[])
    for side, spine in axes.spines.items():
        spine.set(visible=side in ("left", "bottom"), color=_GREY, linewidth=0.6)

    def write(across: float, up: float, text: str, **look: Any) -> None:
        figure.text(across / width, up / height, text, **look)

    grid: Any = {"colors": _GRID, "linewidths": 0.5, "zorder": 0.5}
    axes.vlines([place for place, _ in x_ticks], y.low, y.high, **grid)
    axes.hlines([place for place, _ in y_ticks], x.low, x.high, **grid)
    for place, label in x_ticks:
        across = left + inner[0] * width * (place - x.low) / (x.high - x.low)
        write(min(across, width - _LETTER * len(label) / 2), bottom - 11, label, ha="center")
    for place, label in y_ticks:
        up = bottom + inner[1] * height * (place - y.low) / (y.high - y.low)
        write(left - 4, up, label, ha="right", va="center", linespacing=1)
    write(left + inner[0] * width / 2, 2, "\n".join(x_title), ha="center", va="bottom")
    middle = bottom + inner[1] * height / 2
    write(2, middle, "\n".join(y_title), rotation=90, va="center", ma="center")
    for place, row in enumerate(legend_rows):
        figure.legend(
            [handle for _, handle in row],
            [name for name, _ in row],
            loc="upper left",
            bbox_to_anchor=(indent / width, 1 - (2 + _LEGEND_ROW * place) / height),
            ncols=len(row),
            frameon=False,
            borderaxespad=0,
            borderpad=0,
            handlelength=1.4,
            handletextpad=0.3,
            columnspacing=0.9,
        )


def _wrapped(title: str, room: float) -> list[str]:
    return textwrap.wrap(printable(title), max(int(room / _LETTER), 12), max_lines=3)


def _spaced(ticks: list[tuple[float, str]], ruler: Ruler, room: float) -> list[tuple[float, str]]:
    """Without the ticks whose labels would run into the one before."""
    kept, taken = [], -np.inf
    for place, label in sorted(ticks):
        middle, half = (
            room * (place - ruler.low) / (ruler.high - ruler.low),
            len(label) * _LETTER / 2,
        )
        if middle - half > taken:
            kept.append((place, printable(label)))
            taken = middle + half + 4
    return kept


def _legend_rows(entries: list[Entry], room: float) -> list[list[Entry]]:
    """As many in each row as fit."""
    rows: list[list[Entry]] = []
    taken = np.inf
    for entry in entries:
        wide = len(entry[0]) * _LETTER * 0.95 + 21
        if taken + wide - 8 > room:
            rows.append([])
            taken = 0.0
        rows[-1].append(entry)
        taken += wide
    return rows
