"""A Chart as a plotly figure. It is built as a plain dict, which skips plotly's slow validation."""

import html
from typing import Any

import numpy as np

from addt_core.analysis.inference import Inference
from addt_core.arrays import Floats
from addt_core.data.study import Study
from addt_core.models.exhibits import Band, Chart, Line, Points, Rule, Zone
from addt_core.present.axes import Ruler, band_opacity, band_outlines, is_shaded, ruler_for
from addt_core.present.labels import KEY, Place, label_places, rows_above
from addt_core.present.palette import Style
from addt_core.present.plots import Plot, is_level

Figure = dict[str, Any]

_INK, _GRID = "#3b4350", "rgba(128,136,148,0.18)"
_SYMBOLS = {
    "up": "arrow-up-open",
    "down": "arrow-down-open",
    "left": "arrow-left-open",
    "right": "arrow-right-open",
    "tick": "line-ns-open",
    "knot": "diamond-tall-open-dot",
}
_DASHES = {"dashed": "dash", "dotted": "dot"}
_LEVEL_DASHES = ("solid", "9px,4px", "3px,3px", "12px,3px,3px,3px")
_WIDTHS = {"faint": 1, "dotted": 1.4, "bar": 5}
_SIZES = {"filled": 7, "open": 7, "knot": 13, "mark": 14}
# As shares of a small plot: a row of labels above it, and the width and height of their letters.
_ROW, _LETTER = 0.055, (6.5 / 520, 20 / 260)
_LEGEND = {"orientation": "h", "xref": "container", "yref": "container", "x": 0, "y": 1}
_LEGEND |= {"yanchor": "top", "tracegroupgap": 0, "font": {"size": 12}, "itemwidth": 30}


class DrawnFigure(Figure):
    """A figure that knows what it was drawn from, so that it can be downloaded in other forms."""

    def __init__(self, figure: Figure, plot: Plot) -> None:
        super().__init__(figure)
        self.plot = plot


def plotly_figure(chart: Chart, study: Study | None = None, use: str = "") -> Figure:
    """`study` names and colours the levels, and `use` describes the use condition."""
    x, y = ruler_for(chart, "x"), ruler_for(chart, "y")
    plot, opacity = Plot(chart, study, use), band_opacity(chart, x, y)
    places, keys = label_places(chart, x, y, _LETTER), plot.short_legend
    bands, traces, shapes, listed = [], [], [], []
    for layer in chart.layers:
        if isinstance(layer, Zone):
            shapes += _zone(layer, x if layer.axis == "x" else y, places.get(layer))
            continue
        style = plot.style(layer.tone)
        if isinstance(layer, Rule):
            shapes += _rule(layer, x if layer.axis == "x" else y, style, places.get(layer))
            continue
        if isinstance(layer, Band):
            bands += (made := _band(layer, x, y, style, opacity))
        else:
            rank = layer.tone + 2 if isinstance(layer.tone, int) and not layer.label else 999
            made = [_trace(layer, x, y, style) | {"legendrank": rank}] if len(layer.x) else []
            traces += made
        listed += [] if keys and is_level(layer) else made
    _choose_legend(listed)
    traces += [_key(style) for style in keys]
    layout = {
        "xaxis": _axis(x),
        "yaxis": _axis(y) | {"domain": [0, 1 - _ROW * rows_above(places)]},
        "shapes": shapes,
        "font": {"family": "Inter, system-ui, sans-serif", "size": 13, "color": _INK},
        "legend": _LEGEND,
        "showlegend": any(trace["showlegend"] for trace in bands + traces),
        "margin": {"l": _left_margin(y), "r": 16, "t": 8, "b": 44},
        "paper_bgcolor": "rgba(0,0,0,0)",
        "plot_bgcolor": "rgba(0,0,0,0)",
        "hovermode": "closest",
        "template": {},
        "uirevision": as_text(f"{study and study.checksum} {chart.x.title} {chart.y.title}"),
    }
    return DrawnFigure({"data": bands + traces, "layout": layout}, plot)


def inference_figure(chart: Chart, inference: Inference) -> Figure:
    return plotly_figure(chart, inference.fit.study, inference.use_name)


def as_text(label: str) -> str:
    """plotly reads tags and TeX in labels; a file's words must stay as typed."""
    return html.escape(label, quote=False).replace("$", "&#36;").replace("%{", "%&#123;")


def _left_margin(ruler: Ruler) -> int:
    """Room for the title beside the widest tick. It is the same for most, so plots stay put."""
    widest = max((len(text) for _, text in ruler.ticks or ()), default=0)
    return 74 if ruler.axis.categories else max(74, 32 + 7 * widest)


def _axis(ruler: Ruler) -> Figure:
    axis: Figure = {
        "title": {"text": as_text(ruler.axis.title), "standoff": 8, "font": {"size": 13}},
        "type": "log" if ruler.axis.scale == "log" else "linear",
        "range": [ruler.low, ruler.high],
        "gridcolor": _GRID,
        "zeroline": False,
        "showline": True,
        "linecolor": "rgba(128,136,148,0.6)",
        "exponentformat": "power",
        "minexponent": 6,
        "separatethousands": True,
    }
    if ruler.axis.categories:
        axis |= {"automargin": True, "fixedrange": True, "ticklabelstandoff": 6}
    if ruler.ticks:
        places, labels = zip(*((at, as_text(text)) for at, text in ruler.ticks), strict=True)
        axis |= {"tickvals": _listed(ruler, np.array(places)), "ticktext": labels, "tickangle": 0}
    elif ruler.axis.scale == "percent":
        axis["tickformat"] = "~%"
    return axis


def _listed(ruler: Ruler, positions: Floats) -> list[float | None]:
    """Positions as plotly takes them: a log axis wants values, and a gap is None."""
    values = 10.0 ** np.clip(positions, -300, 300) if ruler.axis.scale == "log" else positions
    return np.where(np.isfinite(positions), values, None).tolist()  # type: ignore[call-overload]


def _trace(layer: Points | Line, x: Ruler, y: Ruler, style: Style) -> Figure:
    trace: Figure = {
        "type": "scatter",
        "x": _listed(x, x.place(layer.x)),
        "y": _listed(y, y.place(layer.y)),
        **_legend(layer.label, style),
    }
    shown = []
    for place, (name, ruler, values) in enumerate([("x", x, layer.x), ("y", y, layer.y)]):
        if ruler.axis.categories:
            continue
        scale = ruler.axis.scale
        number = ".3~%" if scale in ("normal", "weibull", "percent") else ",.4~r"
        if scale in ("normal", "weibull", "arrhenius"):
            name = ("customdata", "hovertext")[place]
            trace[name] = np.nan_to_num(values).tolist()
        shown.append(f"{as_text(ruler.axis.title.split(',')[0])}: %{{{name}:{number}}}")
    if isinstance(layer, Points) and len(layer.text):
        trace["text"] = [as_text(text) for text in layer.text]
        shown.insert(0, "%{text}")
    trace["hovertemplate"] = "<br>".join(shown)
    if isinstance(layer, Points):
        symbol = _SYMBOLS.get(layer.symbol) or style.marker + "-open" * (layer.symbol == "open")
        outline = {"width": 0 if layer.symbol in ("filled", "mark") else 1.6}
        colour = style.colour(1 if layer.symbol == "mark" else 0.8)
        size = _SIZES.get(layer.symbol, 10) + 4 * (symbol == "star")
        marker = {"symbol": symbol, "size": size, "color": colour, "line": outline}
        return trace | {"mode": "markers", "marker": marker}
    level_dash = _LEVEL_DASHES[style.dash % len(_LEVEL_DASHES)]
    is_curve = layer.style == "solid" and len(layer.x) > 2
    line = {
        "color": style.colour(0.4 if layer.style == "faint" else 1),
        "width": _WIDTHS.get(layer.style, 3 if layer.tone == "use" else 2.2),
        "dash": level_dash if is_curve else _DASHES.get(layer.style, "solid"),
        "shape": "hv" if layer.style == "steps" else "linear",
    }
    return trace | {"mode": "lines", "line": line}


def _band(band: Band, x: Ruler, y: Ruler, style: Style, opacity: float) -> list[Figure]:
    traces = []
    for across, up, is_open in band_outlines(band, x, y):
        shape = {"type": "scatter", "x": _listed(x, across), "y": _listed(y, up), "mode": "none"}
        fill = {"fill": "toself", "fillcolor": style.colour(opacity / 2 if is_open else opacity)}
        traces.append(shape | fill | {"hoverinfo": "skip"} | _legend(band.label, style))
    return traces


def _legend(label: str, style: Style) -> Figure:
    name = as_text(label or style.name)
    return {"name": name, "legendgroup": name, "showlegend": False}


def _choose_legend(traces: list[Figure]) -> None:
    """One entry for each name: its plain marker if it has one, else its boldest line."""

    def merit(trace: Figure) -> float:
        if "marker" in trace:
            return 0.5 if trace["marker"]["symbol"].startswith(("arrow", "line")) else 9
        return trace["line"]["width"] if "line" in trace else 0

    best = {trace["name"]: trace for trace in sorted(traces, key=merit) if trace["name"]}
    for trace in best.values():
        trace["showlegend"] = True


def _key(style: Style) -> Figure:
    """A legend entry with nothing drawn."""
    dash = _LEVEL_DASHES[style.dash % len(_LEVEL_DASHES)]
    line = {"color": style.colour(), "width": 1.5 if style.marker else 7, "dash": dash}
    marker = {"symbol": style.marker or "circle", "size": 7, "color": style.colour()}
    look = {"mode": "lines+markers" if style.marker else "lines", "line": line, "marker": marker}
    entry = _legend("", style) | {"showlegend": True, "legendrank": 2}
    return {"type": "scatter", "x": [None], "y": [None]} | look | entry


def _span(which: str, start: float | None, end: float | None) -> Figure:
    other = "y" if which == "x" else "x"
    along = {f"{which}ref": which, f"{which}0": start, f"{which}1": end}
    return along | {f"{other}ref": f"{other} domain", f"{other}0": 0, f"{other}1": 1}


def _rule(rule: Rule, ruler: Ruler, style: Style, place: Place | None) -> list[Figure]:
    """A level rule's label is on an unseen piece of it, which can be anywhere along it."""
    value, dashed = _listed(ruler, ruler.place([rule.value]))[0], rule.style == "dashed"
    line = {"color": style.colour(1 if dashed else 0.5), "width": 1.5 if dashed else 1}
    line["dash"] = "dash" if dashed else "solid"
    shape = _span(rule.axis, value, value) | {"type": "line", "line": line}
    if place is None:
        return [shape]
    label: Figure = {"text": as_text(rule.label) + "<br> " * place.row, "font": {"size": 12}}
    label |= {"textangle": 0, "padding": 3, "textposition": "end", "xanchor": place.side}
    label["yanchor"] = "bottom" if place.top else "top"
    if rule.axis == "x":
        return [shape | {"label": label}]
    piece = {"x0": place.at - 0.001, "x1": place.at, "line": {"width": 0}, "label": label}
    if place.apart is not None:
        piece |= {"yref": "y domain", "y0": place.apart, "y1": place.apart}
        label["text"] = as_text(KEY + rule.label)
    return [shape, shape | piece]


def _zone(zone: Zone, ruler: Ruler, place: Place | None) -> list[Figure]:
    ends = ruler.held([zone.start, zone.end])
    if (ends[1] - ends[0]) / (ruler.high - ruler.low) < 0.005:
        return []
    label: Figure = {"text": "", "font": {"size": 11}}
    if place:
        position = f"{'top' if place.top else 'bottom'} {place.side}"
        label |= {"text": as_text(zone.label), "textposition": position}
    shaded = is_shaded(zone, ruler)
    look = {"type": "rect", "fillcolor": f"rgba(128,136,148,{0.1 * shaded})", "line": {"width": 0}}
    area = _span(zone.axis, *_listed(ruler, ends)) | look | {"layer": "below", "label": label}
    if shaded or not place:
        return [area]
    line = {"color": "rgba(128,136,148,0.8)", "width": 1, "dash": "dot"}
    edges = _listed(ruler, ends[(ends > ruler.low) & (ends < ruler.high)])
    return [area, *(_span(zone.axis, at, at) | {"type": "line", "line": line} for at in edges)]
