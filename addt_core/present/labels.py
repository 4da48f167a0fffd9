"""Where the labels of a chart's rules and zones stand, so that they cover no data.

An upright rule is named above the plot. Any other label takes the first free place.
Positions are shares of the plot's width and height.
"""

from dataclasses import dataclass
from itertools import product

import numpy as np

from addt_core.arrays import Floats, Ints
from addt_core.models.exhibits import Chart, Line, Points, Rule, Zone
from addt_core.present.axes import Ruler

KEY = "– – "

_CELLS = 64  # a side, in the map of what is drawn
_POINT = 5  # it is so many times worse to cover a point than a line
ALONG = {"left": 0.0, "center": 0.5, "right": 1.0}


@dataclass(frozen=True)
class Place:
    """A label's `side` is `at` this share of the plot's width, over its rule or at the `top` of
    its zone, or else below. An upright rule's label is in a `row` above the plot. A level rule
    with no room beside it has its label `apart`, at that share of the height, after a KEY."""

    side: str
    at: float
    top: bool = True
    row: int = 0
    apart: float | None = None


def label_places(
    chart: Chart, x: Ruler, y: Ruler, letter: tuple[float, float]
) -> dict[Rule | Zone, Place]:
    """`letter` is the width and height of one, as shares. A zone with no room has no label."""
    rules = [layer for layer in chart.layers if isinstance(layer, Rule)]
    upright = [r for r in rules if r.axis == "x" and 0 <= x.share(r.value) <= 1]
    places = _above([rule for rule in upright if rule.label], x, letter[0])
    inside: list[Rule | Zone] = [rule for rule in rules if rule.axis == "y" and rule.label]
    inside += [layer for layer in chart.layers if isinstance(layer, Zone) and layer.label]
    if not inside:
        return places
    drawn = _drawn(chart, x, y)
    for rule in upright:
        drawn[_cells(float(x.share(rule.value)), 0.0)] += 1
    for layer in inside:
        boxes = _boxes(layer, x, y, letter[0] * (len(layer.label) + 1), letter[1])
        best = next((place for place, box in boxes.items() if not drawn[box].any()), None)
        if best is None and isinstance(layer, Rule):
            apart = _free_box(drawn, float(y.share(layer.value)), len(KEY + layer.label), letter)
            boxes = apart or boxes
            harm = {place: drawn[box].sum() for place, box in boxes.items()}
            best = min(harm, key=harm.__getitem__, default=None)
        if best:
            places[layer], drawn[boxes[best]] = best, _POINT
        if isinstance(layer, Rule) and layer is not inside[-1]:
            drawn[:, _cells(float(y.share(layer.value)), 0.0)] += 1
    return places


def rows_above(places: dict[Rule | Zone, Place]) -> int:
    rows = (p.row for rule, p in places.items() if isinstance(rule, Rule) and rule.axis == "x")
    return max(rows, default=-1) + 1


def _above(rules: list[Rule], x: Ruler, letter: float) -> dict[Rule | Zone, Place]:
    """From left to right. Each is centred if that leaves room for the next."""
    rules = sorted(rules, key=lambda rule: float(x.share(rule.value)))
    shares = [float(x.share(rule.value)) for rule in rules]
    found, taken = dict[Rule | Zone, Place](), [-0.1, -0.1]
    for rule, at, following in zip(rules, shares, [*shares[1:], np.inf], strict=False):
        width = letter * (len(rule.label) + 1)
        sides = (
            ("center", "right", "left") if at + width < following else ("right", "center", "left")
        )
        spans = {
            Place(side, at, row=row): at - ALONG[side] * width
            for row, side in product((0, 1), sides)
        }
        inside = {place: start for place, start in spans.items() if start + width <= 1.03}
        free = (place for place, start in inside.items() if start >= taken[place.row])
        found[rule] = place = next(free, Place("right" if at > 0.5 else "left", at, row=1))
        taken[place.row] = spans[place] + width
    return found


def _boxes(
    layer: Rule | Zone, x: Ruler, y: Ruler, width: float, height: float
) -> dict[Place, tuple[slice, slice]]:
    """The cells that the label would cover in each of its places, the best first."""
    left, right = 0.0, 1.0
    if isinstance(layer, Rule):
        level = float(y.share(layer.value))
        bottoms = {True: level, False: level - height}
        between = np.linspace(1 - width / 2, width / 2, 11)[1:-1].tolist()
        spots = [("right", right), ("left", left), *(("center", at) for at in between)]
    else:
        ends = np.clip((x if layer.axis == "x" else y).share([layer.start, layer.end]), 0, 1)
        low, high = ends if layer.axis == "y" else (0.0, 1.0)
        left, right = ends if layer.axis == "x" else (left, right)
        if right - left < width or high - low < height:
            return {}
        spots = [(side, float(left + along * (right - left))) for side, along in ALONG.items()]
        spots = spots[::-1] if layer.axis == "x" and np.isinf(layer.start) else spots  # its edge
        bottoms = {True: high - height, False: low}
        bottoms = dict(reversed(bottoms.items())) if low > 0 else bottoms
    return {
        Place(side, at, top): (_cells(at - ALONG[side] * width, width), _cells(bottom, height))
        for side, at in spots
        for top, bottom in bottoms.items()
        if -0.01 <= bottom <= 1.01 - height
    }


def _free_box(
    drawn: Ints, level: float, letters: int, letter: tuple[float, float]
) -> dict[Place, tuple[slice, slice]]:
    """The empty place that is nearest to this height, if there is one."""
    wide, high = (min(int(size * _CELLS) + 2, _CELLS) for size in (letters * letter[0], letter[1]))
    total = np.pad(drawn.cumsum(axis=0).cumsum(axis=1), (1, 0))
    held = total[wide:, high:] - total[:-wide, high:] - total[wide:, :-high] + total[:-wide, :-high]
    gaps = np.abs(np.arange(held.shape[1]) + high / 2 - level * _CELLS)
    across, up = np.nonzero((held == 0) & (gaps > high / 2 + 1))
    if not len(up):
        return {}
    left, bottom = (int(each[gaps[up].argmin()]) for each in (across, up))
    place = Place("left", (left + 0.5) / _CELLS, apart=(bottom + 0.5) / _CELLS)
    return {place: (slice(left, left + wide), slice(bottom, bottom + high))}


def _cells(start: float, length: float) -> slice:
    return slice(max(int(start * _CELLS), 0), max(int((start + length) * _CELLS) + 1, 0))


def _drawn(chart: Chart, x: Ruler, y: Ruler) -> Ints:
    """(across, up): how bad it would be to cover each cell. A label may stand on a bar."""
    drawn = np.zeros((_CELLS + 2, _CELLS + 2), dtype=np.int64)
    lines = [each for each in chart.layers if isinstance(each, Line) and each.style != "bar"]
    points = [each for each in chart.layers if isinstance(each, Points)]
    for layers, harm in ((lines, 1), (points, _POINT)):
        if layers:
            across = x.share(np.concatenate([np.append(each.x, np.nan) for each in layers]))
            up = y.share(np.concatenate([np.append(each.y, np.nan) for each in layers]))
            at = np.clip(np.array([across, up]), -2, 3) * _CELLS
            at = _traced(at) if layers is lines else at[:, np.isfinite(at).all(axis=0)]
            drawn[tuple(np.clip(np.floor(at) + 1, 0, _CELLS + 1).astype(int))] = harm
    return drawn[1:-1, 1:-1]


def _traced(at: Floats) -> Floats:
    """(2, N): points along a broken line, no more than a cell apart."""
    moves = np.diff(at)
    whole = np.isfinite(moves).all(axis=0)
    starts, moves = at[:, :-1][:, whole], moves[:, whole]
    steps = np.abs(moves).max(axis=0, initial=0).astype(int) + 2
    piece = np.repeat(np.arange(len(steps)), steps)
    along = (np.arange(len(piece)) - (np.cumsum(steps) - steps)[piece]) / (steps[piece] - 1)
    return starts[:, piece] + along * moves[:, piece]
