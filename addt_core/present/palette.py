"""One colour and marker for each stress level, everywhere.

Levels run from blue (mild) to red (harsh) through Okabe and Ito's colour-blind-safe hues, in
shades that read on both white and near-black. The marker repeats what the colour says. Where many
conditions cross two stresses, the colour says the first, and the marker and dashes the second.
"""

from collections.abc import Collection, Sequence
from dataclasses import dataclass

import numpy as np

from addt_core.arrays import Floats
from addt_core.data.study import Study
from addt_core.models.exhibits import Series, Tone
from addt_core.models.layers import FEW_LEVELS

RGB = tuple[int, int, int]

_RAMP = np.array([(30, 125, 205), (0, 158, 125), (222, 152, 0), (216, 68, 35)])
_MARKERS = ("circle", "square", "diamond", "triangle-up", "cross", "x", "pentagon", "hexagon")
_MOST_NAMED = 8  # levels in a legend, of one stress
_VIOLET, _GREY = (140, 95, 225), (128, 136, 148)
# Things that are compared avoid the levels' hues, so that a model is not taken for an oven.
_SERIES = (_VIOLET, (10, 160, 180), (214, 80, 140), (135, 150, 30), (176, 112, 60), (90, 120, 170))


@dataclass(frozen=True)
class Style:
    """`marker` is a plotly symbol. `name` is the legend entry, if the tone has one. `dash`
    is 0 for solid lines, and otherwise counts through the patterns that tell levels apart."""

    rgb: RGB
    marker: str
    name: str = ""
    dash: int = 0

    def colour(self, opacity: float = 1.0) -> str:
        return "rgba({},{},{},{})".format(*self.rgb, opacity)


def style_of(tone: Tone, study: Study | None, use: str = "") -> Style:
    """`use` describes the use condition."""
    if isinstance(tone, Series):
        turn = tone.index % len(_SERIES)
        return Style(_SERIES[turn], _MARKERS[turn], tone.name)
    if tone == "use":
        return Style(_VIOLET, "star", f"Use, {use}" if use else "Use")
    if tone == "verdict":
        return Style(_SERIES[2], "diamond")
    if isinstance(tone, str) or study is None:
        return Style(_VIOLET if tone == "accent" else _GREY, "circle")
    if tone < 0:
        return Style(_GREY, "circle", "Unaged")
    name = study.describe_level(tone)
    if not (crossed := _crossed(study)):
        own, out = tuple(study.conditions[tone]), _left_out(study)
        rank, count = tone + sum(oven < own for oven in out), len(study.conditions) + len(out)
        return Style(_shade(rank, count), _MARKERS[rank % len(_MARKERS)], name)
    (first, firsts), (second, seconds) = crossed
    rank = int(np.searchsorted(firsts, study.conditions[tone, first]))
    turn = int(np.searchsorted(seconds, study.conditions[tone, second]))
    return Style(_shade(rank, len(firsts)), _MARKERS[turn % len(_MARKERS)], name, turn)


def short_legend(levels: Collection[int], study: Study | None) -> list[Style]:
    """The entries that stand for these levels, or none if each can have its own. One with no
    marker is for a colour alone."""
    if study is None or len(levels) <= FEW_LEVELS:
        return []
    if not (crossed := _crossed(study)):
        named = _some(sorted(levels)) if len(levels) > _MOST_NAMED else []
        return [style_of(level, study) for level in named]
    (first, firsts), (second, seconds) = crossed
    colours = [
        Style(_shade(rank, len(firsts)), "", study.stresses[first].describe(firsts[rank]))
        for rank in _some(range(len(firsts)))
    ]
    return colours + [
        Style(_GREY, _MARKERS[turn], study.stresses[second].describe(value), turn)
        for turn, value in enumerate(seconds[:_MOST_NAMED])
    ]


def _crossed(study: Study) -> list[tuple[int, Floats]]:
    """The first two stresses that vary among many conditions, with their values. Heat leads."""
    every = np.vstack([study.conditions, *_left_out(study)])
    if len(every) <= FEW_LEVELS or len(study.stresses) < 2 or not study.has_ovens:
        return []
    varied = [each for each in enumerate(map(np.unique, every.T)) if len(each[1]) > 1]
    varied.sort(key=lambda each: study.stresses[each[0]].relation != "arrhenius")
    return varied[:2] if len(varied) > 1 else []


def _left_out(study: Study) -> tuple[tuple[float, ...], ...]:
    """These ovens keep their places, so that the others keep their colours."""
    return study.left_out.ovens if study.left_out else ()


def _some(items: Sequence[int]) -> list[int]:
    """Evenly spread, with the first and the last."""
    places = np.linspace(0, len(items) - 1, min(len(items), _MOST_NAMED))
    return [items[round(place)] for place in places]


def _shade(rank: int, count: int) -> RGB:
    place = (0, 2, 3)[rank] if count == 3 else 3 * rank / max(count - 1, 1)
    red, green, blue = (round(np.interp(place, range(4), channel)) for channel in _RAMP.T)
    return red, green, blue
