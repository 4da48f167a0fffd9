"""Chart layers that show a study's own readings."""

from typing import Literal

import numpy as np

from addt_core.arrays import Floats
from addt_core.data.histories import MOST_STEPS
from addt_core.data.study import EXACT, LEFT_CENSORED, RIGHT_CENSORED, Study
from addt_core.models.exhibits import Layer, Line, Points, Rule

_SYMBOLS: dict[int, Literal["filled", "up", "down"]] = {
    EXACT: "filled",
    RIGHT_CENSORED: "up",
    LEFT_CENSORED: "down",
}
_LABEL_ROOM = 0.12  # of the time axis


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


def step_rules(study: Study) -> list[Layer]:
    """A line at each change of stress, if they are few. It names the new stress where that
    is the same for all that change then."""
    changes: dict[float, list[tuple[int, str]]] = {}
    for level, history in enumerate(study.level_histories if study.histories else ()):
        for time, after in zip(history.steps.tolist(), history.stress[1:], strict=False):
            if time < study.durations[level]:
                changes.setdefault(time, []).append((level, study.describe(after)))
    rules: list[Layer] = []
    named_at = -np.inf
    for time, own in sorted(changes.items()) if len(changes) <= MOST_STEPS else ():
        has_room = time > named_at + _LABEL_ROOM * study.time.max()
        names = list(dict.fromkeys(name for _, name in own))
        label = f"To {names[0]}" if len(names) == 1 else "Step"
        rules.append(
            Rule("x", time, label if has_room else "", own[0][0] if len(own) == 1 else "neutral")
        )
        named_at = time if has_room else named_at
    return rules
