"""A Chart as a plotly figure. It is built as a plain dict, which skips plotly's slow validation."""

import html
from typing import Any

import numpy as np

from addt_core.analysis.inference import Inference
from addt_core.arrays import Floats
from addt_core.data.study import Study
from addt_core.models.exhibits import Band, Chart, Line, Points, Rule, Zone
from addt_core.present.axes import Ruler, band_outlines, label_side, ruler_for
from addt_core.present.palette import Style, style_of
from addt_core.present.plots import Plot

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
_MOST_LEGEND_ENTRIES = 12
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
    bands, traces, shapes = [], [], []
    for layer in chart.layers:
        if isinstance(layer, Zone):
            shapes += _zone(layer, x if layer.axis == "x" else y, label_side(layer, chart, x))
            continue
        style = style_of(layer.tone, study, use)
        if isinstance(layer, Rule):
            shapes.append(_rule(layer, x if layer.axis == "x" else y, style))
        elif isinstance(layer, Band):
            bands += _band(layer, x, y, style)
        elif len(layer.x):
            rank = layer.tone + 2 if isinstance(layer.tone, int) and not layer.label else 999
            traces.append(_trace(layer, x, y, style) | {"legendrank": rank})
    _choose_legend(bands + traces)
    layout = {
        "xaxis": _axis(x),
        "yaxis": _axis(y),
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
    return DrawnFigure({"data": bands + traces, "layout": layout}, Plot(chart, study, use))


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
        size = 7 if layer.symbol in ("filled", "open") else 13 if layer.symbol == "knot" else 10
        outline = {"width": 0 if layer.symbol == "filled" else 1.6}
        marker = {"symbol": symbol, "size": size, "color": style.colour(0.8), "line": outline}
        return trace | {"mode": "markers", "marker": marker}
    faint = layer.style == "faint"
    line = {
        "color": style.colour(0.4 if faint else 1),
        "width": 1
        if faint
        else 1.4
        if layer.style == "dotted"
        else 3
        if layer.tone == "use"
        else 2.2,
        "dash": _DASHES.get(layer.style, "solid"),
        "shape": "hv" if layer.style == "steps" else "linear",
    }
    return trace | {"mode": "lines", "line": line}


def _band(band: Band, x: Ruler, y: Ruler, style: Style) -> list[Figure]:
    traces = []
    for across, up, is_open in band_outlines(band, x, y):
        shape = {"type": "scatter", "x": _listed(x, across), "y": _listed(y, up), "mode": "none"}
        fill = {"fill": "toself", "fillcolor": style.colour(0.06 if is_open else 0.17)}
        traces.append(shape | fill | {"hoverinfo": "skip"} | _legend(band.label, style))
    return traces


def _legend(label: str, style: Style) -> Figure:
    name = as_text(label or style.name)
    return {"name": name, "legendgroup": name, "showlegend": False}


def _choose_legend(traces: list[Figure]) -> None:
    """One entry for each name: its plain marker if it has one, else its boldest line."""

    def merit(trace: Figure) -> float:
        if "marker" in trace:
            return 0.5 if "arrow" in trace["marker"]["symbol"] else 9
        return trace["line"]["width"] if "line" in trace else 0

    best = {trace["name"]: trace for trace in sorted(traces, key=merit) if trace["name"]}
    for trace in best.values():
        crowded = len(best) > _MOST_LEGEND_ENTRIES and trace.get("legendrank", 0) < 999
        trace["showlegend"] = not crowded


def _span(which: str, start: float | None, end: float | None) -> Figure:
    other = "y" if which == "x" else "x"
    along = {f"{which}ref": which, f"{which}0": start, f"{which}1": end}
    return along | {f"{other}ref": "paper", f"{other}0": 0, f"{other}1": 1}


def _rule(rule: Rule, ruler: Ruler, style: Style) -> Figure:
    value = _listed(ruler, ruler.place([rule.value]))[0]
    label = {"text": as_text(rule.label), "font": {"size": 12}, "textangle": 0, "padding": 4}
    if rule.axis == "y":
        label |= {"textposition": "end", "xanchor": "right", "yanchor": "bottom"}
    else:
        late = ruler.place(rule.value) > 0.25 * ruler.low + 0.75 * ruler.high
        label |= {
            "textposition": "start",
            "xanchor": "right" if late else "left",
            "yanchor": "bottom",
        }
    line = {"color": style.colour(), "width": 1.5, "dash": "dash"}
    return _span(rule.axis, value, value) | {"type": "line", "line": line, "label": label}


def _zone(zone: Zone, ruler: Ruler, side: str) -> list[Figure]:
    ends = ruler.held([zone.start, zone.end])
    share = (ends[1] - ends[0]) / (ruler.high - ruler.low)
    if share < 0.005:
        return []
    roomy = share > (0.07 if zone.axis == "y" else 0.25)
    label = {
        "text": as_text(zone.label) * bool(roomy),
        "textposition": f"top {side}",
        "font": {"size": 11},
    }
    look = {"type": "rect", "fillcolor": "rgba(128,136,148,0.1)", "line": {"width": 0}}
    return [_span(zone.axis, *_listed(ruler, ends)) | look | {"layer": "below", "label": label}]
