"""One colour and marker for each stress level, everywhere.

Levels run from blue (mild) to red (harsh) through Okabe and Ito's colour-blind-safe hues, in
shades that read on both white and near-black. The marker repeats what the colour says.
"""

from dataclasses import dataclass

import numpy as np

from addt_core.data.study import Study
from addt_core.models.exhibits import Series, Tone

RGB = tuple[int, int, int]

_RAMP = np.array([(30, 125, 205), (0, 158, 125), (222, 152, 0), (216, 68, 35)])
_MARKERS = ("circle", "square", "diamond", "triangle-up", "cross", "x", "pentagon", "hexagon")
_VIOLET, _GREY = (140, 95, 225), (128, 136, 148)
# Things that are compared avoid the levels' hues, so that a model is not taken for an oven.
_SERIES = (_VIOLET, (10, 160, 180), (214, 80, 140), (135, 150, 30), (176, 112, 60), (90, 120, 170))


@dataclass(frozen=True)
class Style:
    """`marker` is a plotly symbol. `name` is the legend entry, if the tone has one."""

    rgb: RGB
    marker: str
    name: str = ""

    def colour(self, opacity: float = 1.0) -> str:
        return "rgba({},{},{},{})".format(*self.rgb, opacity)


def style_of(tone: Tone, study: Study | None, use: str = "") -> Style:
    """`use` describes the use condition."""
    if isinstance(tone, Series):
        turn = tone.index % len(_SERIES)
        return Style(_SERIES[turn], _MARKERS[turn], tone.name)
    if tone == "use":
        return Style(_VIOLET, "star", f"Use, {use}" if use else "Use")
    if isinstance(tone, str) or study is None:
        return Style(_VIOLET if tone == "accent" else _GREY, "circle")
    if tone < 0:
        return Style(_GREY, "circle", "Unaged")
    count = len(study.conditions)
    place = (0, 2, 3)[tone] if count == 3 else 3 * tone / max(count - 1, 1)
    red, green, blue = (round(np.interp(place, range(4), channel)) for channel in _RAMP.T)
    marker = _MARKERS[tone % len(_MARKERS)]
    return Style((red, green, blue), marker, study.describe_level(tone))
