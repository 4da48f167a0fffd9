"""The shelf life that the lots' lines give, in words, a plot and tables."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from addt_core.arrays import Floats
from addt_core.checks import Notice
from addt_core.data.numerals import digits_apart, figure, percent, short
from addt_core.data.units import hours_in
from addt_core.errors import OptionError
from addt_core.models.exhibits import (
    Axis,
    Chart,
    Exhibit,
    Layer,
    Line,
    Points,
    Rule,
    Series,
    Table,
    Tone,
    View,
    Zone,
)
from addt_core.models.findings import Estimate, Parameter
from addt_core.models.options import Option
from addt_core.models.q1e.lines import POOLING_LEVEL, Pooling, Stability, Trend
from addt_core.models.standard import Outcome, StandardFit

# With X months of data, at most the smaller of so many times X, and X plus so many months.
EXTRAPOLATION = {"room": (2.0, 12.0), "refrigerated": (1.5, 6.0)}

_STORED = {"room": "at room temperature", "refrigerated": "in a refrigerator"}
_SIDES = {-1: "lower", 1: "upper"}


@dataclass(frozen=True)
class LotLife:
    """When a trend's bound first meets a limit. `index` is the trend's."""

    time: float
    index: int
    side: int


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class ShelfLifeFit(StandardFit):
    """`limits` maps a side, -1 for the lower, to its limit. `names` are the lots'."""

    data: Stability
    names: tuple[str, ...]
    pooling: Pooling
    trends: list[Trend]
    limits: dict[int, float]
    storage: str | None

    def parameters(self, draws: Floats) -> list[Parameter]:
        unit, per = self.study.response_quantity.unit, self.study.time_unit
        rate = f"{unit}/{per}" if unit and per else None
        found = []

        def add(name: str, label: str, shared: bool, unit: str | None, place: int | None) -> None:
            for lot, trend in zip(self.names, self.trends[: 1 if shared else None], strict=False):
                value = np.full(len(draws), getattr(trend, name))
                error = None if place is None else float(trend.covariance[place, place] ** 0.5)
                key, said = (name, label) if shared else (f"{name}_{lot}", f"{label}, lot {lot}")
                found.append(Parameter(key, said, value, unit, error))

        add("start", "Start", self.pooling == "common", unit, 0)
        add("slope", "Slope", self.pooling != "separate", rate, 1)
        add("sigma", "Scatter, σ", len({trend.sigma for trend in self.trends}) == 1, unit, None)
        return found

    def control(self, option: Option) -> Option | None:
        hidden = {"pooled_error": self.pooling != "separate", "pooling": len(self.names) == 1}
        return None if hidden.get(option.name) else option

    def outcome(self, view: View) -> Outcome:
        if view.use is not None and not np.allclose(view.use, self.study.conditions[0]):
            raise OptionError(
                f"The shelf life holds at the storage condition, "
                f"{self.study.describe(self.study.conditions[0])}, and nowhere else. Leave out the "
                "use condition (--use)."
            )
        first, most = self._first(view.level), self._most_claimable()
        claimable, lot = min(first.time, most), self._lot(first.index)
        facts = {
            "shelf_life": first.time,
            "claimable": claimable,
            "pooling": self.pooling,
            "limiting": lot,
            "limit": self.limits[first.side] if first.time < np.inf else None,
            "limits": {_SIDES[side]: limit for side, limit in self.limits.items()},
            "one_sided_level": self._one_sided(view.level),
            "observed": self._observed,
            "storage": self.storage,
            "each": {
                name: self._crossing(index % len(self.trends), view.level).time
                for index, name in enumerate(self.names)
                if name
            },
        }
        trend = self.trends[first.index]
        line = min(trend.meets(limit, side) for side, limit in self.limits.items())
        bound = first.time if first.time < np.inf else None
        life = Estimate(line, bound, None, "one-sided")
        measures = [("Calculated", _said(first.time, view)), ("Claimable", _said(claimable, view))]
        return Outcome(
            headline=self._headline(first, claimable, view),
            life=life if line < np.inf else Estimate(None, bound, None, "never"),
            facts=facts,
            context=(self._bound_sentence(first, view), self._claim_sentence(first, most, view)),
            measures=tuple(measures),
            notices=tuple(self._notices(first, claimable, view)),
        )

    def exhibits(self) -> list[Exhibit]:
        found = [
            Exhibit("paths", "Shelf life", self._chart, follows_question=True),
            Exhibit("residuals-time", "Residuals against time", self._residual_chart),
        ]
        if len(self.names) > 1:
            found.append(Exhibit("pooling", "Pooling tests", self._pooling_table, "table"))
        return [*found, Exhibit("shelf-lives", "Each line", self._lines_table, "table", True)]

    @property
    def _observed(self) -> float:
        return float(self.study.time.max())

    def _one_sided(self, level: float) -> float:
        return level if len(self.limits) == 1 else (1 + level) / 2

    def _lot(self, index: int) -> str | None:
        return None if len(self.trends) == 1 else self.names[index]

    def _crossing(self, index: int, level: float) -> LotLife:
        trend, one_sided = self.trends[index], self._one_sided(level)
        time, side = min((trend.meets(at, s, one_sided), s) for s, at in self.limits.items())
        return LotLife(time, index, side)

    def _first(self, level: float) -> LotLife:
        each = (self._crossing(index, level) for index in range(len(self.trends)))
        return min(each, key=lambda crossing: crossing.time)

    def _most_claimable(self) -> float:
        if self.storage not in EXTRAPOLATION:
            return self._observed
        times, months = EXTRAPOLATION[self.storage]
        month = (hours_in("mo") or 0.0) / (hours_in(self.study.time_unit) or np.nan)
        return min(times * self._observed, self._observed + months * month)

    def _limit(self, side: int) -> str:
        return self.study.response_quantity.with_unit(short(self.limits[side], 6))

    def _headline(self, first: LotLife, claimable: float, view: View) -> str:
        lot = self._lot(first.index)
        if first.time == 0:
            whose = f"Lot {lot} is" if lot else "The product is"
            return f"There is no shelf life. {whose} not shown to be within the limit when new."
        if claimable < first.time:
            found = "no limit" if first.time == np.inf else _said(first.time, view)
            return f"A shelf life of {_said(claimable, view)} can be claimed ({found} calculated)."
        return f"The shelf life is {_said(first.time, view)}{f', set by lot {lot}' * bool(lot)}."

    def _bound_sentence(self, first: LotLife, view: View) -> str:
        sides = "one" if len(self.limits) == 1 else "two"
        lot, label = self._lot(first.index), self.study.response_quantity.label
        bound = f"The {sides}-sided {percent(view.level)} confidence bound on the mean {label}"
        if first.time == np.inf:
            return f"{bound} never meets a limit. {self.description}"
        when = f"after {_said(first.time, view)}" if first.time else "from the start"
        limit = f"the {_SIDES[first.side]} limit, {self._limit(first.side)}"
        return f"{bound}{f' of lot {lot}' * bool(lot)} is at {limit}, {when}. {self.description}"

    def _claim_sentence(self, first: LotLife, most: float, view: View) -> str:
        observed = _said(self._observed, view)
        if first.time <= self._observed:
            return ""
        if self.storage in EXTRAPOLATION:
            return (
                f"Stored {_STORED[self.storage]}, {observed} of data support a claim of at most "
                f"{_said(most, view)}. That assumes no significant change under acceleration."
            )
        why = "For frozen storage" if self.storage else "Until the storage is stated (--storage)"
        return f"{why}, no more can be claimed than the {observed} observed."

    def _notices(self, first: LotLife, claimable: float, view: View) -> Iterator[Notice]:
        if first.time == 0:
            yield Notice(
                "outside-at-start",
                f"The confidence bound is outside the {_SIDES[first.side]} limit, "
                f"{self._limit(first.side)}, at time zero. Check the limit, or test more samples.",
            )
        ends = [self.data.time[self.data.lot == lot].max() for lot in range(len(self.names))]
        shortest = int(np.argmin(ends))
        if ends[shortest] < min(claimable, 0.9 * self._observed):
            yield Notice(
                "lot-followed-briefly",
                f"Lot {self.names[shortest]} was followed for only {_said(ends[shortest], view)}, "
                f"while the limit on extrapolation counts the study's {_said(self._observed, view)}"
                ". Confirm the shelf life with its later read-outs.",
            )

    def _chart(self, view: View) -> Chart:
        study, data, first = self.study, self.data, self._first(view.level)
        end = 1.15 * max(self._observed, min(first.time, 3 * self._observed))
        times, layers = np.linspace(0, end, 41), list[Layer]()
        for index, trend in enumerate(self.trends):
            tone: Tone = Series(index) if len(self.trends) > 1 else "accent"
            layers.append(Line(times, trend.at(times), tone))
            for side in self.limits if index == first.index else ():
                bound = trend.at(times) + side * trend.margin(times, self._one_sided(view.level))
                layers.append(Line(times, bound, tone, style="dashed"))
        for lot, name in enumerate(self.names):
            own = data.lot == lot
            layers.append(
                Points(data.time[own], data.response[own], Series(lot, name and f"Lot {name}"))
            )
        for side, limit in self.limits.items():
            layers.append(Rule("y", limit, f"{_SIDES[side].title()} limit {self._limit(side)}"))
        if 0 < first.time < end:
            layers.append(Rule("x", first.time, _said(first.time, view), "use"))
        layers.append(Zone("x", self._observed, np.inf, "Longer than the test"))
        whose = f" of lot {limiting}" if (limiting := self._lot(first.index)) else ""
        caption = f"Dashed: the {percent(view.level)} confidence bound on the mean{whose}."
        shown = [*data.response, *self.limits.values()]
        room = 0.15 * (max(shown) - min(shown))
        up = Axis(study.response_quantity.title, limits=(min(shown) - room, max(shown) + room))
        return Chart(Axis(study.time_title()), up, layers, caption)

    def _residual_chart(self, view: View) -> Chart:
        data, layers = self.data, list[Layer]([Rule("y", 0.0)])
        for lot, name in enumerate(self.names):
            time, response = data.time[data.lot == lot], data.response[data.lot == lot]
            missed = response - self.trends[lot % len(self.trends)].at(time)
            layers.append(Points(time, missed, Series(lot, name and f"Lot {name}")))
        up = Axis(f"{self.study.response_quantity.title}, less its line")
        caption = "A straight line suits the readings if these show no bend."
        return Chart(Axis(self.study.time_title()), up, layers, caption)

    def _pooling_table(self, view: View) -> Table:
        rows, needed = [], True
        for name, test in zip(("Slopes", "Intercepts"), self.data.tests(), strict=True):
            pooled = test.p_value >= POOLING_LEVEL
            result = ("pooled" if pooled else "differ") if needed else "not needed"
            rows.append((name, test.ratio, f"{test.count}, {test.freedom}", test.p_value, result))
            needed = pooled
        columns = {"test": "Test", "f": "F", "freedom": "df", "p_value": "p", "result": "Result"}
        caption = f"Lots differ at p < {POOLING_LEVEL}. Both use the separate lines' error."
        return Table(columns, rows, caption)

    def _lines_table(self, view: View) -> Table:
        rows = []
        for index, trend in enumerate(self.trends):
            time = self._crossing(index, view.level).time
            life = time if time < np.inf else Estimate(None, status="never")
            start = figure(trend.start, 5)
            rows.append((self._lot(index) or "All", start, trend.slope, life))
        columns = {"lot": "Lot", "start": "Start", "slope": "Slope"}
        columns["life"] = self.study.time_title("Shelf life")
        return Table(columns, rows, "As calculated, before any limit on extrapolation.")


def _said(time: float, view: View) -> str:
    """As a label states it. 23.96 months are not rounded up to a claim of 24."""
    if time == np.inf:
        return "no limit"
    number = time * view.shown.factor
    return view.shown.with_unit(short(number, digits_apart(number, math.ceil(number), 3)))
