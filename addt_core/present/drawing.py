"""A chart as SVG or PNG, drawn by matplotlib with no browser. It is the twin of `figures`.

Everything is drawn in the rulers' positions on plain linear axes, and margins are worked out from
the labels' lengths. Both spare matplotlib's slowest steps.
"""

import io
import textwrap
import threading
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import TYPE_CHECKING, Any, Literal

import numpy as np

from addt_core.models.exhibits import Band, Line, Points, Rule, Zone
from addt_core.present.axes import Ruler, all_ticks, band_outlines, ruler_for
from addt_core.present.fonts import fonts_for
from addt_core.present.palette import Style
from addt_core.present.plots import Plot
from addt_core.present.printable import printable
from addt_core.present.thinning import thinned

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

Size = tuple[float, float]  # in points
WIDE: Size = (480, 198)

_TYPE = 8.0  # points
_LETTER = 0.58 * _TYPE
_INK, _GREY, _GRID = "#3b4350", "#808894", "#e6e8ec"
_MARKERS = {
    "circle": "o",
    "square": "s",
    "diamond": "D",
    "triangle-up": "^",
    "cross": "P",
    "x": "X",
    "pentagon": "p",
    "hexagon": "h",
    "star": "*",
}
_SYMBOLS = {"up": "^", "down": "v", "left": "<", "right": ">", "tick": "|", "knot": "d"}
_DASHES = {"dashed": (0, (4, 2.5)), "dotted": (0, (1, 1.8))}
_MOST_LEGEND_ENTRIES = 16

# matplotlib reads some settings from one global table while it draws.
_TURN = threading.Lock()

Legend = dict[str, tuple[float, float, Any]]  # a name's rank, its handle's merit, and the handle


def image_of(plot: Plot, kind: Literal["svg", "png"], size: Size = WIDE) -> bytes:
    """An SVG keeps its words as text. A forest plot takes the height that its rows need."""
    from matplotlib.figure import Figure

    plot = replace(plot, chart=thinned(plot.chart))
    x, y = ruler_for(plot.chart, "x"), ruler_for(plot.chart, "y")
    with _settings(printable(plot.words())):
        figure = Figure(facecolor="white")
        axes = figure.add_axes((0, 0, 1, 1))
        legend = _draw_layers(axes, plot, x, y)
        _frame(figure, axes, (x, y), legend, size)
        buffer = io.BytesIO()
        unsigned = dict.fromkeys(("Creator", "Date", "Format", "Type")) if kind == "svg" else {}
        figure.savefig(buffer, format=kind, dpi=300, metadata=unsigned)
    return buffer.getvalue()


@contextmanager
def _settings(words: str) -> Iterator[None]:
    """The same look whatever the user's matplotlibrc says."""
    import matplotlib

    with _TURN, matplotlib.rc_context(), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")  # the report says so in its own words
        matplotlib.rcdefaults()
        matplotlib.rcParams.update(
            {
                "font.family": [*fonts_for(words).families, "sans-serif"],
                "font.sans-serif": ["DejaVu Sans", "Arial"],
                "font.size": _TYPE,
                "text.color": _INK,
                "text.parse_math": False,
                "svg.fonttype": "none",
                "svg.hashsalt": "addt",
            }
        )
        yield


def _draw_layers(axes: "Axes", plot: Plot, x: Ruler, y: Ruler) -> Legend:
    legend: Legend = {}
    crowd = sum(len(layer.x) for layer in plot.chart.layers if isinstance(layer, Points))
    shrink = 0.6 if crowd > 300 else 1.0
    for layer in plot.chart.layers:
        if isinstance(layer, Zone):
            _zone(axes, layer, x if layer.axis == "x" else y)
            continue
        style = plot.style(layer.tone)
        if isinstance(layer, Rule):
            _rule(axes, layer, x if layer.axis == "x" else y, style)
            continue
        if isinstance(layer, Band):
            merit, handle = 0.0, _band(axes, layer, x, y, style)
        elif isinstance(layer, Line):
            handle = _line(axes, layer, x, y, style)
            merit = handle.get_linewidth()
        else:
            handle = _points(axes, layer, x, y, style, shrink)
            merit = 0.5 if layer.symbol in ("up", "down", "left", "right") else 9
        name = printable(layer.label or style.name)
        rank = layer.tone if isinstance(layer.tone, int) and not layer.label else np.inf
        if name and handle and len(layer.x) and merit >= legend.get(name, (0, -1))[1]:
            legend[name] = (rank, merit, handle)
    if len(legend) > _MOST_LEGEND_ENTRIES:
        legend = {name: entry for name, entry in legend.items() if entry[0] == np.inf}
    return dict(sorted(legend.items(), key=lambda item: item[1][0])[:_MOST_LEGEND_ENTRIES])


def _colour(style: Style, opacity: float = 1.0) -> tuple[float, ...]:
    return (*(channel / 255 for channel in style.rgb), opacity)


def _placed(ruler: Ruler, values: Any) -> Any:
    """Far values are brought nearer, since a renderer cannot draw a line to 1e300."""
    return np.where(np.isfinite(ruler.place(values)), ruler.held(values, 1000), np.nan)


def _points(axes: "Axes", points: Points, x: Ruler, y: Ruler, style: Style, shrink: float) -> Any:
    filled = points.symbol == "filled"
    marker = _SYMBOLS.get(points.symbol) or _MARKERS.get(style.marker, "o")
    size = {"D": 3.4, "s": 3.7, "*": 6.5}.get(marker, 4.2) + 2 * bool(y.axis.categories)
    return axes.plot(
        _placed(x, points.x),
        _placed(y, points.y),
        linestyle="none",
        marker=marker,
        markersize=shrink * (size if filled else max(size - 1, 4.6)),
        markerfacecolor=_colour(style, 0.8) if filled else "none",
        markeredgecolor=_colour(style),
        markeredgewidth=0 if filled else 0.9 * shrink,
        zorder=4,
    )[0]


def _line(axes: "Axes", line: Line, x: Ruler, y: Ruler, style: Style) -> Any:
    bold = 1.9 if line.tone == "use" else 1.4
    return axes.plot(
        _placed(x, line.x),
        _placed(y, line.y),
        color=_colour(style, 0.4 if line.style == "faint" else 1),
        linewidth={"faint": 0.6, "dotted": 0.9}.get(line.style, bold),
        linestyle=_DASHES.get(line.style, "solid"),
        drawstyle="steps-post" if line.style == "steps" else "default",
        zorder=2 if line.style == "faint" else 3,
    )[0]


def _band(axes: "Axes", band: Band, x: Ruler, y: Ruler, style: Style) -> Any:
    patch = None
    for across, up, is_open in band_outlines(band, x, y):
        shade = _colour(style, 0.06 if is_open else 0.17)
        patch = axes.fill(across, up, facecolor=shade, linewidth=0, zorder=1)[0]
    return patch


def _rule(axes: "Axes", rule: Rule, ruler: Ruler, style: Style) -> None:
    share = (float(ruler.place(rule.value)) - ruler.low) / (ruler.high - ruler.low)
    if not 0 <= share <= 1:
        return
    ends = ([0, 1], [share] * 2) if rule.axis == "y" else ([share] * 2, [0, 1])
    look: Any = {"color": _colour(style), "linewidth": 0.9, "linestyle": _DASHES["dashed"]}
    axes.plot(*ends, transform=axes.transAxes, **look)
    if rule.axis == "y":
        _label(axes, rule.label, (1, share), "right", "top" if share > 0.9 else "bottom")
    else:
        _label(axes, rule.label, (share, 0), "right" if share > 0.75 else "left", "bottom")


def _zone(axes: "Axes", zone: Zone, ruler: Ruler) -> None:
    start, end = (ruler.held([zone.start, zone.end]) - ruler.low) / (ruler.high - ruler.low)
    if not end - start >= 0.005:
        return
    along, across = [start, end, end, start], [0, 0, 1, 1]
    corners = (along, across) if zone.axis == "x" else (across, along)
    axes.fill(*corners, transform=axes.transAxes, facecolor="#f2f3f5", linewidth=0, zorder=0)
    if zone.axis == "y" and end - start > 0.08:
        _label(axes, zone.label, (0, end), "left", "top")
    elif zone.axis == "x" and end - start > 0.25:
        late = np.isinf(zone.end)
        _label(axes, zone.label, (end if late else start, 1), "right" if late else "left", "top")


def _label(axes: "Axes", text: str, at: tuple[float, float], side: str, edge: str) -> None:
    if text:
        axes.annotate(
            printable(text),
            at,
            xycoords="axes fraction",
            xytext=(3 if side == "left" else -3, 2 if edge == "bottom" else -3),
            textcoords="offset points",
            horizontalalignment=side,
            verticalalignment=edge,
            fontsize=_TYPE - 0.5,
            zorder=5,
            bbox={"facecolor": "white", "alpha": 0.75, "linewidth": 0, "pad": 0.5},
        )


def _frame(
    figure: "Figure",
    axes: "Axes",
    rulers: tuple[Ruler, Ruler],
    legend: Legend,
    size: Size,
) -> None:
    """The ticks, titles and legend, and the margins that they need."""
    (x, y), (width, height) = rulers, size
    y_ticks, y_title = all_ticks(y, 6), _wrapped(y.axis.title, height - 40)
    y_ticks = [(at, "\n".join(_wrapped(label, 0.48 * width))) for at, label in y_ticks]
    lines = [line for _, label in y_ticks for line in label.splitlines()]
    left = 8 + _LETTER * max(map(len, lines), default=0)
    left += 4 + 10.5 * len(y_title)
    x_title = _wrapped(x.axis.title, width - left)
    x_ticks = _spaced(all_ticks(x, 7 if width > 300 else 4), x, width - left - 12)
    names = [textwrap.shorten(name, 70, placeholder="…") for name in legend]
    columns = _legend_columns(names, width - left)
    indent = left if columns >= len(names) else 2  # a longer legend takes the whole width
    columns = _legend_columns(names, width - indent)
    top = 5 + 12.4 * -(-len(names) // columns)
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
    if names:
        order = [i for first in range(columns) for i in range(first, len(names), columns)]
        handles = [entry[2] for entry in legend.values()]
        axes.legend(
            [handles[index] for index in order],
            [names[index] for index in order],
            loc="lower left",
            bbox_to_anchor=(indent / width, 1 - top / height),
            bbox_transform=figure.transFigure,
            ncols=columns,
            frameon=False,
            borderaxespad=0.3,
            borderpad=0,
            handlelength=1.4,
            handletextpad=0.3,
            columnspacing=1.0,
            labelspacing=0.35,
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


def _legend_columns(names: list[str], room: float) -> int:
    """The most that fit."""
    for columns in range(len(names), 1, -1):
        widest = [max(map(len, names[first::columns])) for first in range(columns)]
        if sum(widest) * _LETTER * 0.95 + 21 * columns - 8 <= room:
            return columns
    return 1
