"""How the answer has moved, as a chart, a table and JSON."""

from collections.abc import Sequence
from dataclasses import asdict, replace

import numpy as np

from addt_core.analysis.inference import Inference
from addt_core.analysis.moves import Move
from addt_core.analysis.verdict import DEMONSTRATED
from addt_core.data.numerals import percent
from addt_core.models.exhibits import Axis, Band, Cell, Chart, Layer, Line, Points, Table
from addt_core.present.json_form import Json

TITLE = "How the answer has moved"

_REACH = 30.0  # the axis goes no further from the last life than this factor


def moves_chart(moves: Sequence[Move], inference: Inference) -> Chart | None:
    """The read-outs are in the file's unit, as they were planned, unless another is asked for."""
    given = [(m, m.life) for m in moves if m.life and m.life.estimate]
    if not given:
        return None
    study, shown = inference.fit.study, inference.shown
    times = np.array([move.time for move, _ in given]) * (shown.factor if shown.asked else 1.0)
    lives, lower, upper = (
        shown.factor
        * np.array(
            [(life.estimate, life.lower or -np.inf, life.upper or np.inf) for _, life in given]
        ).T
    )
    passed = np.array([move.verdict == DEMONSTRATED for move, _ in given])
    layers: list[Layer] = [Line(times, lives, "accent")]
    caption = f"The typical life {inference.in_use} from the readings up to each read-out"
    if any(life.status != "not-computed" for _, life in given):
        layers.insert(0, Band(times, lower, upper, "accent"))
        ends = np.column_stack([np.fmax(lower, 1e-30), np.fmin(upper, 1e30), lives * np.nan])
        layers.append(Line(np.repeat(times, 3), ends.ravel(), "accent", style="faint"))
        caption += f", with its {percent(inference.level)} interval"
    if inference.question.require is None:
        layers.append(Points(times, lives, "accent"))
    else:
        layers.append(Points(times[passed], lives[passed], "accent", "Demonstrated"))
        layers.append(Points(times[~passed], lives[~passed], "accent", "Not demonstrated", "open"))
    if none := len(moves) - len(given):
        caption += f". After {none} of the {len(moves)} read-outs there was no life"
    seen = np.concatenate([lives, lower, upper])
    seen = seen[np.isfinite(seen)].clip(lives[-1] / _REACH, lives[-1] * _REACH)
    life = Axis(shown.titled(study.time_title("Life"))[0], "log")
    read_out = study.time_title("Read-out")
    return Chart(
        Axis(shown.titled(read_out)[0] if shown.asked else read_out),
        replace(life, limits=(seen.min() / 1.2, seen.max() * 1.2)),
        layers,
        " ".join(f"{caption}.".split()),
    )


def moves_table(moves: Sequence[Move], inference: Inference) -> Table:
    study, shown = inference.fit.study, inference.shown
    times = shown if shown.asked else study.own_unit
    rows: list[list[Cell]] = [
        [
            times.stated(move.time),
            f"{move.readings:,}",
            move.life,
            move.refusal or (move.verdict or "").replace("-", " "),
        ]
        for move in moves
    ]
    columns = {"time": "Read-out", "readings": "Readings", "life": study.time_title("Typical life")}
    return Table(columns | {"verdict": ""}, rows).in_unit(shown)


def moves_json(moves: Sequence[Move]) -> list[Json]:
    return [asdict(move) | {"life": move.life} for move in moves]
