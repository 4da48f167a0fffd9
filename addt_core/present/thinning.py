"""Keeping charts of very large studies quick to draw. The caption says when it is done."""

from dataclasses import replace

import numpy as np

from addt_core.models.exhibits import Chart, Layer, Line, Points

_MOST_POINTS, _MOST_VERTICES = 3000, 30_000


def thinned(chart: Chart) -> Chart:
    points = sum(len(layer.x) for layer in chart.layers if isinstance(layer, Points))
    vertices = sum(len(layer.x) for layer in chart.layers if isinstance(layer, Line))
    steps = -(-points // _MOST_POINTS), -(-vertices // _MOST_VERTICES)
    if max(steps) <= 1:
        return chart
    layers = [_thinned(layer, *steps) for layer in chart.layers]
    notice = f"To stay quick, about 1 reading in {max(steps):,} is drawn; all are analysed."
    return replace(chart, layers=layers, caption=f"{chart.caption} {notice}".strip())


def _thinned(layer: Layer, point_step: int, line_step: int) -> Layer:
    if isinstance(layer, Points) and point_step > 1 and len(layer.x) > 50:
        extremes = np.argsort(layer.y)[[0, -1]]
        kept = np.union1d(np.arange(0, len(layer.x), point_step), extremes)
        text = [layer.text[index] for index in kept] if len(layer.text) else ()
        return replace(layer, x=layer.x[kept], y=layer.y[kept], text=text)
    if isinstance(layer, Line) and line_step > 1 and len(layer.x) > 500:
        breaks = np.isnan(layer.x)
        # Leave out whole units when there are many, and otherwise readings within each.
        counted = np.cumsum(breaks) if breaks.sum() > 20 * line_step else np.arange(len(breaks))
        drawn = (counted % line_step == 0) | (breaks & (breaks.sum() <= 20 * line_step))
        return replace(layer, x=layer.x[drawn], y=layer.y[drawn])
    return layer
