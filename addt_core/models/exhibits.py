"""Charts and tables as plain data. Models describe them; `present` draws them."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any, Literal, Protocol

from addt_core.arrays import Floats
from addt_core.data.shown_time import ShownUnit, TimeTitle
from addt_core.models.draws import Draws
from addt_core.models.exposure import Exposure
from addt_core.models.findings import Estimate


@dataclass(frozen=True)
class Series:
    """A tone for one of several things that are compared, such as models. `index` sets its colour
    and marker, and `name`, if any, is its legend entry."""

    index: int
    name: str = ""


# A tone is an index into `study.conditions`, which sets one colour and marker everywhere and
# makes a legend entry. -1 is a destructive test's baseline.
Tone = int | Series | Literal["use", "neutral", "accent", "verdict"]


@dataclass(frozen=True)
class Axis:
    """Values are always given untransformed: probabilities from 0 to 1, temperatures in `unit`.

    `normal` and `weibull` are probability papers. `percent` is linear, shown as percentages.
    Without `limits`, the axis fits the points and lines, and open bands run to its edge.
    With `categories`, the values 0, 1, 2... stand for these names, as in a forest plot.
    """

    title: str
    scale: Literal["linear", "log", "percent", "normal", "weibull", "arrhenius"] = "linear"
    limits: tuple[float, float] | None = None
    unit: str | None = None
    categories: tuple[str, ...] = ()


@dataclass(frozen=True, eq=False)
class Points:
    """`symbol` is the tone's own marker, filled, `open`, or large to `mark` an answer; an arrow for
    a censored value; or a `tick`. A layer with a `label` gets a legend entry of its own. `text` is
    shown on hovering."""

    x: Floats
    y: Floats
    tone: Tone
    label: str = ""
    symbol: Literal["filled", "open", "mark", "up", "down", "left", "right", "tick", "knot"] = (
        "filled"
    )
    text: Sequence[str] = ()


@dataclass(frozen=True, eq=False)
class Line:
    """A value that is not finite breaks the line, so one layer can hold many units' paths."""

    x: Floats
    y: Floats
    tone: Tone
    label: str = ""
    style: Literal["solid", "dashed", "dotted", "faint", "steps", "bar"] = "solid"


@dataclass(frozen=True, eq=False)
class Band:
    """The range of y at each x. An infinite bound is open; NaN leaves a gap."""

    x: Floats
    lower: Floats
    upper: Floats
    tone: Tone
    label: str = ""


@dataclass(frozen=True)
class Rule:
    """A labelled line across the chart, at a value of one axis."""

    axis: Literal["x", "y"]
    value: float
    label: str = ""
    tone: Tone = "neutral"
    style: Literal["dashed", "faint"] = "dashed"


@dataclass(frozen=True)
class Zone:
    """A shaded range of one axis, such as extrapolation. An infinite end runs to the edge."""

    axis: Literal["x", "y"]
    start: float
    end: float
    label: str


Layer = Points | Line | Band | Rule | Zone


@dataclass(frozen=True)
class Chart:
    x: Axis
    y: Axis
    layers: Sequence[Layer]
    caption: str = ""

    def in_unit(self, shown: ShownUnit) -> "Chart":
        """With each axis that has a `TimeTitle` in this unit."""
        chart = self
        for which, axis in (("x", self.x), ("y", self.y)):
            if isinstance(axis.title, TimeTitle) and axis.title.unit != shown.unit:
                title, factor = shown.titled(axis.title)
                limits = axis.limits and (axis.limits[0] * factor, axis.limits[1] * factor)
                layers = [_stretched(layer, which, factor) for layer in chart.layers]
                changes: dict[str, Any] = {which: replace(axis, title=title, limits=limits)}
                chart = replace(chart, layers=layers, **changes)
        return chart


def _stretched(layer: Layer, which: str, factor: float) -> Layer:
    if isinstance(layer, Rule | Zone):
        along = ["value"] if isinstance(layer, Rule) else ["start", "end"]
        along *= layer.axis == which
    else:
        along = ["lower", "upper"] if isinstance(layer, Band) and which == "y" else [which]
    return replace(layer, **{name: getattr(layer, name) * factor for name in along})


class Score(float):
    """A log-likelihood or an AIC. Only differences matter, so it is shown to one decimal."""


Cell = str | int | float | Estimate | None


@dataclass(frozen=True)
class Table:
    """`columns` maps each column's key in the JSON to its heading."""

    columns: dict[str, str]
    rows: Sequence[Sequence[Cell]]
    caption: str = ""

    def in_unit(self, shown: ShownUnit) -> "Table":
        """With each column that has a `TimeTitle` in this unit."""
        titled = [
            shown.titled(title) if isinstance(title, TimeTitle) else (title, 1.0)
            for title in self.columns.values()
        ]
        if all(factor == 1 for _, factor in titled):
            return self
        titles, factors = zip(*titled, strict=True)
        rows = [list(map(_scaled, row, factors)) for row in self.rows]
        return Table(dict(zip(self.columns, titles, strict=True)), rows, self.caption)


def _scaled(cell: Cell, factor: float) -> Cell:
    if factor == 1 or cell is None or isinstance(cell, str):
        return cell
    return cell.scaled(factor) if isinstance(cell, Estimate) else cell * factor


class View(Protocol):
    """The question being asked of a fit, and the means to put intervals on the answers.

    `threshold` is in damage, for each draw, and `threshold_value` is as measured.
    They are None without a threshold, and when a notice withholds the life. `use` is None when
    the study needs a use condition and none was given; with no stress it is empty.
    """

    @property
    def draws(self) -> Draws: ...
    @property
    def threshold(self) -> Floats | None: ...
    @property
    def threshold_value(self) -> float | None: ...
    @property
    def use(self) -> Floats | None: ...
    @property
    def service(self) -> Exposure:
        """What lives in use are under. For a profile, `use` is only its constant equivalent."""

    @property
    def use_name(self) -> str: ...
    @property
    def in_use(self) -> str:
        """ "at 30 °C", or "under the profile “Boulder”". Empty with no stress."""

    @property
    def shown(self) -> ShownUnit:
        """The unit in which to write a time. Charts and tables keep to the file's until made."""

    @property
    def level(self) -> float: ...
    @property
    def quantiles(self) -> tuple[float, ...]: ...
    @property
    def times(self) -> tuple[float, ...]:
        """The times at which the fraction failed was asked for."""

    def bounds(self, values: Floats, level: float | None = None) -> tuple[Floats, Floats]:
        """The pointwise interval of values of shape (draws, ...). NaN ranks last, and gives an
        infinite bound. With no replicates, both bounds are NaN."""

    def estimate(self, values: Floats) -> Estimate:
        """The estimate and interval of values of shape (draws,), with a status for any null."""


@dataclass(frozen=True)
class Exhibit:
    """A chart or table, made only when it is looked at. It is None when it does not apply.

    One that `follows_question` is made again when the threshold, use condition or quantile moves.
    Those with a `section` are shown together, apart from the rest.
    """

    key: str
    title: str
    describe: Callable[[View], Chart | Table | None]
    kind: Literal["chart", "table"] = "chart"
    follows_question: bool = False
    section: str = ""

    def make(self, view: View) -> Chart | Table | None:
        """What `describe` gives, in the view's unit of time."""
        made = self.describe(view)
        return made and made.in_unit(view.shown)
