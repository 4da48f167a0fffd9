"""A chart's points, lines, bands, rules and zones, on matplotlib's axes."""

from typing import TYPE_CHECKING, Any

import numpy as np

from addt_core.models.exhibits import Band, Line, Points, Rule, Zone
from addt_core.present.axes import Ruler, band_outlines, label_side
from addt_core.present.palette import Style
from addt_core.present.plots import Plot
from addt_core.present.printable import printable

if TYPE_CHECKING:
    from matplotlib.axes import Axes

TYPE = 8.0  # points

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

Legend = dict[str, tuple[float, float, Any]]  # a name's rank, its handle's merit, and the handle


def draw_layers(axes: "Axes", plot: Plot, x: Ruler, y: Ruler) -> Legend:
    legend: Legend = {}
    crowd = sum(len(layer.x) for layer in plot.chart.layers if isinstance(layer, Points))
    shrink = 0.6 if crowd > 300 else 1.0
    for layer in plot.chart.layers:
        if isinstance(layer, Zone):
            _zone(axes, layer, x if layer.axis == "x" else y, label_side(layer, plot.chart, x))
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


def _zone(axes: "Axes", zone: Zone, ruler: Ruler, side: str) -> None:
    start, end = (ruler.held([zone.start, zone.end]) - ruler.low) / (ruler.high - ruler.low)
    if not end - start >= 0.005:
        return
    along, across = [start, end, end, start], [0, 0, 1, 1]
    corners = (along, across) if zone.axis == "x" else (across, along)
    axes.fill(*corners, transform=axes.transAxes, facecolor="#f2f3f5", linewidth=0, zorder=0)
    if zone.axis == "y" and end - start > 0.08:
        _label(axes, zone.label, ({"left": 0, "center": 0.5, "right": 1}[side], end), side, "top")
    elif zone.axis == "x" and end - start > 0.25:
        _label(axes, zone.label, (end if side == "right" else start, 1), side, "top")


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
            fontsize=TYPE - 0.5,
            zorder=5,
            bbox={"facecolor": "white", "alpha": 0.75, "linewidth": 0, "pad": 0.5},
        )
