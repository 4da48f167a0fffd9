"""A chart as SVG or PNG, drawn by matplotlib with no browser. It is the twin of `figures`.

Everything is drawn in the rulers' positions on plain linear axes, and margins are worked out from
the labels' lengths. Both spare matplotlib's slowest steps.
"""

import io
import threading
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Literal

from addt_core.present.axes import ruler_for
from addt_core.present.drawing.frame import Size, draw_frame
from addt_core.present.drawing.layers import ROW, TYPE, draw_layers
from addt_core.present.fonts import fonts_for
from addt_core.present.labels import label_places, rows_above
from addt_core.present.plots import Plot
from addt_core.present.printable import printable
from addt_core.present.thinning import thinned

WIDE: Size = (480, 198)

_INK = "#3b4350"

# matplotlib reads some settings from one global table while it draws.
_TURN = threading.Lock()


def image_of(plot: Plot, kind: Literal["svg", "png"], size: Size = WIDE) -> bytes:
    """An SVG keeps its words as text. A forest plot takes the height that its rows need."""
    from matplotlib.figure import Figure

    plot = replace(plot, chart=thinned(plot.chart))
    x, y = ruler_for(plot.chart, "x"), ruler_for(plot.chart, "y")
    with _settings(printable(plot.words())):
        figure = Figure(facecolor="white")
        axes = figure.add_axes((0, 0, 1, 1))
        letter = 0.52 * TYPE / (size[0] - 55), 1.4 * TYPE / max(size[1] - 65, 110)
        places = label_places(plot.chart, x, y, letter)
        legend = draw_layers(axes, plot, x, y, places)
        draw_frame(figure, axes, (x, y), legend, size, ROW * rows_above(places))
        buffer = io.BytesIO()
        unsigned = dict.fromkeys(("Creator", "Date", "Format", "Type")) if kind == "svg" else {}
        figure.savefig(buffer, format=kind, dpi=300, metadata=unsigned)
    return buffer.getvalue()


@contextmanager
def _settings(words: str) -> Iterator[None]:
    """The same look whatever the user's matplotlibrc says."""
    import matplotlib

    with _TURN, matplotlib.rc_context(), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")  # the report says so in its own words
        matplotlib.rcdefaults()
        matplotlib.rcParams.update(
            {
                "font.family": [*fonts_for(words).families, "sans-serif"],
                "font.sans-serif": ["DejaVu Sans", "Arial"],
                "font.size": TYPE,
                "text.color": _INK,
                "text.parse_math": False,
                "svg.fonttype": "none",
                "svg.hashsalt": "addt",
            }
        )
        yield
