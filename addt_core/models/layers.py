"""Chart layers that show a study's own readings."""

from collections.abc import Iterator
from typing import Literal

import numpy as np

from addt_core.arrays import Bools, Floats
from addt_core.data.histories import MOST_STEPS
from addt_core.data.study import EXACT, LEFT_CENSORED, RIGHT_CENSORED, Readings, Study
from addt_core.models.exhibits import Layer, Line, Points, Rule, Series, Tone

Symbol = Literal["filled", "open", "up", "down"]

_CENSORED: dict[int, Symbol] = {RIGHT_CENSORED: "up", LEFT_CENSORED: "down"}
FEW_LEVELS = 4  # a chart with more leaves out what it can, and shortens its legend
_LABEL_ROOM = 0.12  # of the time axis


def reading_layers(study: Study, x: Floats, y: Floats, join_units: bool = True) -> list[Layer]:
    """A point for each row at (x, y), by condition; in a repeated test, a line for each unit."""
    layers: list[Layer] = []
    for level in range(study.level.min(), len(study.conditions)):
        layers += _layers(study, x, y, study.level == level, level, join_units)
    return layers


def pooled_layers(study: Readings, x: Floats, label: str) -> list[Layer]:
    """All the readings in one neutral layer: as a line for each unit, if units were read again."""
    if len(study.unit_names) == len(study):
        return [Points(x, study.response, "neutral", label, "open")]
    breaks = np.flatnonzero(np.diff(study.unit)) + 1
    across, up = (np.insert(values, breaks, np.nan) for values in (x, study.response))
    return [Line(across, up, "neutral", label, "faint")]


def lot_layers(study: Study, chosen: str | None = None) -> list[Layer]:
    """The readings against time, with any lots marked. At one condition each lot has a colour.
    At several the colours are the conditions', and only a `chosen` lot's points are filled."""
    x, y, layers = study.time, study.response, list[Layer]()
    if study.lot is not None and len(study.conditions) == 1:
        for lot, name in enumerate(study.lot_names):
            layers += _layers(study, x, y, study.lot == lot, Series(lot, f"Lot {name}"), True)
        return layers
    if chosen is None:
        return reading_layers(study, x, y)
    own = np.asarray(study.lot) == study.lot_names.index(chosen)
    for level in range(study.level.min(), len(study.conditions)):
        there = study.level == level
        rest = there if study.kind == "repeated" else there & ~own
        layers += _layers(study, x, y, rest, level, True, "open")
        layers += _layers(study, x, y, there & own, level, False)
    return layers


def _layers(
    study: Study,
    x: Floats,
    y: Floats,
    shown: Bools,
    tone: Tone,
    join_units: bool,
    exact: Symbol = "filled",
) -> Iterator[Layer]:
    rows = np.flatnonzero(shown)
    if study.kind == "repeated" and join_units:
        breaks = np.flatnonzero(np.diff(study.unit[rows])) + 1
        across, up = (np.insert(values[rows], breaks, np.nan) for values in (x, y))
        yield Line(across, up, tone, style="faint")
        rows = rows[study.censor[rows] != EXACT]
    for code, symbol in {EXACT: exact, **_CENSORED}.items():
        if len(alike := rows[study.censor[rows] == code]):
            lots = () if study.lot is None else study.lot[alike]
            text = [f"Lot {study.lot_names[lot]}" for lot in lots]
            yield Points(x[alike], y[alike], tone, symbol=symbol, text=text)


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
