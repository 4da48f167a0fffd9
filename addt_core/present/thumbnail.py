"""A study's readings as a small SVG picture. It holds no text, and suits light and dark."""

import numpy as np

from addt_core.arrays import Floats
from addt_core.data.study import Study
from addt_core.present.palette import style_of

_WIDTH, _HEIGHT, _MARGIN = 260, 96, 8
_MOST_LEVELS, _MOST_DOTS, _MOST_UNITS, _MOST_VERTICES = 12, 40, 24, 30


def thumbnail(study: Study) -> str:
    x = _MARGIN + _share(study.time) * (_WIDTH - 2 * _MARGIN)
    y = _HEIGHT - _MARGIN - _share(study.response) * (_HEIGHT - 2 * _MARGIN)
    shapes = []
    for level in _some(np.unique(study.level), _MOST_LEVELS):
        rows, style = np.flatnonzero(study.level == level), style_of(int(level), study)
        if study.kind == "repeated":
            for unit in _some(np.unique(study.unit[rows]), _MOST_UNITS):
                own = _some(np.arange(*study.unit_starts[unit : unit + 2]), _MOST_VERTICES)
                shapes.append(_stroke(_line(x[own], y[own]), style.colour(0.6), 1))
            continue
        dots = "".join(f"M{x[row]:.1f} {y[row]:.1f}h0" for row in _some(rows, _MOST_DOTS))
        shapes.append(_stroke(dots, style.colour(0.55), 4))
        if level >= 0:
            rows = np.concatenate([np.flatnonzero(study.baseline), rows])
            across, when = np.unique(x[rows], return_inverse=True)
            means = np.bincount(when, y[rows]) / np.bincount(when)
            kept = _some(np.arange(len(across)), _MOST_VERTICES)
            shapes.append(_stroke(_line(across[kept], means[kept]), style.colour(), 1.5))
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {_WIDTH} {_HEIGHT}" fill="none" '
        f'stroke-linecap="round" stroke-linejoin="round">{"".join(shapes)}</svg>'
    )


def _share(values: Floats) -> Floats:
    return (values - values.min()) / (np.ptp(values) or 1.0)


def _some(values: np.ndarray, most: int) -> np.ndarray:
    return values[np.linspace(0, len(values) - 1, min(most, len(values))).round().astype(int)]


def _line(x: Floats, y: Floats) -> str:
    return "M" + "L".join(f"{a:.1f} {b:.1f}" for a, b in zip(x, y, strict=True))


def _stroke(path: str, colour: str, width: float) -> str:
    return f'<path d="{path}" stroke="{colour}" stroke-width="{width}"/>'
