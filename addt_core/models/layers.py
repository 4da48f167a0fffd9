"""Chart layers that show a study's own readings."""

from typing import Literal

import numpy as np

from addt_core.arrays import Floats
from addt_core.data.study import EXACT, LEFT_CENSORED, RIGHT_CENSORED, Study
from addt_core.models.exhibits import Layer, Line, Points

_SYMBOLS: dict[int, Literal["filled", "up", "down"]] = {
    EXACT: "filled",
    RIGHT_CENSORED: "up",
    LEFT_CENSORED: "down",
}


def reading_layers(study: Study, x: Floats, y: Floats, join_units: bool = True) -> list[Layer]:
    """A point for each row at (x, y), by condition; in a repeated test, a line for each unit."""
    layers: list[Layer] = []
    for level in range(study.level.min(), len(study.conditions)):
        rows = np.flatnonzero(study.level == level)
        if study.kind == "repeated" and join_units:
            breaks = np.flatnonzero(np.diff(study.unit[rows])) + 1
            across, up = (np.insert(values[rows], breaks, np.nan) for values in (x, y))
            layers.append(Line(across, up, level, style="faint"))
            rows = rows[study.censor[rows] != EXACT]
        for code, symbol in _SYMBOLS.items():
            if len(alike := rows[study.censor[rows] == code]):
                layers.append(Points(x[alike], y[alike], level, symbol=symbol))
    return layers
