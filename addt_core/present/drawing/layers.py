"""A chart's points, lines, bands, rules and zones, on matplotlib's axes."""

from typing import TYPE_CHECKING, Any

import numpy as np

from addt_core.models.exhibits import Band, Line, Points, Rule, Zone
from addt_core.present.axes import Ruler, band_opacity, band_outlines, is_shaded
from addt_core.present.labels import ALONG, KEY, Place
from addt_core.present.palette import Style
from addt_core.present.plots import Plot, is_level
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
_LEVEL_DASHES = ("solid", (0, (4, 1.8)), (0, (1.4, 1.4)), (0, (5, 1.3, 1.3, 1.3)))
_MOST_LEGEND_ENTRIES = 20
ROW = 9.5  # points: a row of labels above the plot

Places = dict[Rule | Zone, Place]
Legend = dict[str, tuple[float, float, Any]]  # a name's rank, its handle's merit, and the handle


def draw_layers(axes: "Axes", plot: Plot, x: Ruler, y: Ruler, places: Places) -> Legend:
    legend: Legend = {}
    crowd = sum(len(layer.x) for layer in plot.chart.layers if isinstance(layer, Points))
    opacity, keys = band_opacity(plot.chart, x, y), plot.short_legend
    for layer in plot.chart.layers:
        if isinstance(layer, Zone):
            _zone(axes, layer, x if layer.axis == "x" else y, places.get(layer))
            continue
        style = plot.style(layer.tone)
        if isinstance(layer, Rule):
            _rule(axes, layer, x if layer.axis == "x" else y, style, places.get(layer))
            continue
        if isinstance(layer, Band):
            merit, handle = 0.0, _band(axes, layer, x, y, style, opacity)
        elif isinstance(layer, Line):
            handle = _line(axes, layer, x, y, style)
            merit = handle.get_linewidth()
        else:
            handle = _points(axes, layer, x, y, style, 0.6 if crowd > 300 else 1.0)
            merit = 0.5 if layer.symbol in ("up", "down", "left", "right", "tick") else 9
        name = "" if keys and is_level(layer) else printable(layer.label or style.name)
        rank = layer.tone if isinstance(layer.tone, int) and not layer.label else np.inf
        if name and handle and len(layer.x) and merit >= legend.get(name, (0, -1))[1]:
            legend[name] = (rank, merit, handle)
    legend |= {printable(style.name): (0, 0, _key(axes, style)) for style in keys}
    return dict(sorted(legend.items(), key=lambda item: item[1][0])[:_MOST_LEGEND_ENTRIES])


def _key(axes: "Axes", style: Style) -> Any:
    """A legend entry with nothing drawn."""
    look: Any = {"marker": _MARKERS.get(style.marker, ""), "markersize": 3.4}
    look |= {"linewidth": 0.8 if style.marker else 4, "solid_capstyle": "butt"}
    dash = _LEVEL_DASHES[style.dash % len(_LEVEL_DASHES)]
    return axes.plot([], [], color=_colour(style), linestyle=dash, **look)[0]


def _colour(style: Style, opacity: float = 1.0) -> tuple[float, ...]:
    return (*(channel / 255 for channel in style.rgb), opacity)


def _placed(ruler: Ruler, values: Any) -> Any:
    """Far values are brought nearer, since a renderer cannot draw a line to 1e300."""
    return np.where(np.isfinite(ruler.place(values)), ruler.held(values, 1000), np.nan)


def _points(axes: "Axes", points: Points, x: Ruler, y: Ruler, style: Style, shrink: float) -> Any:
    filled, is_mark = points.symbol in ("filled", "mark"), points.symbol == "mark"
    marker = _SYMBOLS.get(points.symbol) or _MARKERS.get(style.marker, "o")
    size = {"D": 3.4, "s": 3.7, "*": 6.5}.get(marker, 4.2) + 2 * bool(y.axis.categories)
    return axes.plot(
        _placed(x, points.x),
        _placed(y, points.y),
        linestyle="none",
        marker=marker,
        markersize=(1.9 if is_mark else shrink) * (size if filled else max(size - 1, 4.6)),
        markerfacecolor=_colour(style, 1 if is_mark else 0.8) if filled else "none",
        markeredgecolor=_colour(style),
        markeredgewidth=0 if filled else 0.9 * shrink,
        zorder=4 + is_mark,
    )[0]


def _line(axes: "Axes", line: Line, x: Ruler, y: Ruler, style: Style) -> Any:
    bold = 1.9 if line.tone == "use" else 1.4
    level_dash = _LEVEL_DASHES[style.dash % len(_LEVEL_DASHES)]
    is_curve = line.style == "solid" and len(line.x) > 2
    return axes.plot(
        _placed(x, line.x),
        _placed(y, line.y),
        color=_colour(style, 0.4 if line.style == "faint" else 1),
        linewidth={"faint": 0.6, "dotted": 0.9, "bar": 3}.get(line.style, bold),
        linestyle=level_dash if is_curve else _DASHES.get(line.style, "solid"),
        solid_capstyle="butt",
        drawstyle="steps-post" if line.style == "steps" else "default",
        zorder=2 if line.style == "faint" else 3,
    )[0]


def _band(axes: "Axes", band: Band, x: Ruler, y: Ruler, style: Style, opacity: float) -> Any:
    patch = None
    for across, up, is_open in band_outlines(band, x, y):
        shade = _colour(style, opacity / 2 if is_open else opacity)
        patch = axes.fill(across, up, facecolor=shade, linewidth=0, zorder=1)[0]
    return patch


def _rule(axes: "Axes", rule: Rule, ruler: Ruler, style: Style, place: Place | None) -> None:
    if not 0 <= (share := float(ruler.share(rule.value))) <= 1:
        return
    look: Any = {"color": _colour(style), "linewidth": 0.9, "linestyle": _DASHES["dashed"]}
    if rule.style == "faint":
        look = {"color": _colour(style, 0.5), "linewidth": 0.6}
    _across(axes, rule.axis, share, look)
    if place and place.apart is not None:
        _label(axes, KEY + rule.label, (place.at, place.apart), place.side, 2)
    elif place and rule.axis == "y":
        _label(axes, rule.label, (place.at, share), place.side, 2 if place.top else -2)
    elif place:
        _label(axes, rule.label, (share, 1), place.side, 1.5 + ROW * place.row)


def _across(axes: "Axes", axis: str, share: float, look: dict[str, Any]) -> None:
    ends = ([0, 1], [share] * 2) if axis == "y" else ([share] * 2, [0, 1])
    axes.plot(*ends, transform=axes.transAxes, **look)


def _zone(axes: "Axes", zone: Zone, ruler: Ruler, place: Place | None) -> None:
    start, end = np.clip(ruler.share([zone.start, zone.end]), 0, 1)
    if not end - start >= 0.005:
        return
    along, across = [start, end, end, start], [0, 0, 1, 1]
    xs, ys = (along, across) if zone.axis == "x" else (across, along)
    if is_shaded(zone, ruler):
        axes.fill(xs, ys, transform=axes.transAxes, facecolor="#f2f3f5", linewidth=0, zorder=0)
    elif place:
        look = {"color": "#808894", "linewidth": 0.6, "linestyle": _DASHES["dotted"]}
        for edge in (edge for edge in (start, end) if 0 < edge < 1):
            _across(axes, zone.axis, edge, look)
    if place:
        at = place.at, max(ys) if place.top else min(ys)
        _label(axes, zone.label, at, place.side, -3 if place.top else 2)


def _label(axes: "Axes", text: str, at: tuple[float, float], side: str, rise: float) -> None:
    """So many points above that place, or below it."""
    axes.annotate(
        printable(text),
        at,
        xycoords="axes fraction",
        xytext=(3 - 6 * ALONG[side], rise),
        textcoords="offset points",
        horizontalalignment=side,
        verticalalignment="bottom" if rise > 0 else "top",
        fontsize=TYPE - 0.5,
        zorder=5,
        annotation_clip=False,
    )
