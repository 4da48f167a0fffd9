"""The projection to the use temperature, in words, a plot and a table."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np

from addt_core.arrays import Floats, Ints
from addt_core.checks import Notice
from addt_core.data.numerals import figure, percent, short
from addt_core.data.shown_time import ShownUnit, TimeTitle
from addt_core.data.study import Study
from addt_core.data.units import hours_in, to_kelvin
from addt_core.errors import OptionError
from addt_core.models.exhibits import Axis, Chart, Exhibit, Layer, Line, Points, Rule, Table, View
from addt_core.models.findings import Estimate, Parameter
from addt_core.models.options import Option
from addt_core.models.standard import Outcome, StandardFit
from addt_core.models.tm21.decay import (
    FEWEST_LEDS,
    LEAST_ALPHA,
    Decay,
    Maintenance,
    activation_energy,
    interpolated,
)

Writer = Callable[[float | None], str]  # of a time in hours

_LIVES = {"calculated": "Life", "observed": "Seen", "limit": "Limit"}


@dataclass(frozen=True)
class Projection:
    """The decay in use, from one tested condition or between two `levels`."""

    decay: Decay
    levels: tuple[int, ...]
    ea: float | None = None


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class LumenFit(StandardFit):
    """`tested` has an entry for each of the study's conditions. Failure is at this `fraction` of
    the initial flux. `relative` has single LEDs, each over its own start; None for means."""

    counts_hours = True

    tested: list[Maintenance]
    fraction: float
    relative: Study | None

    def parameters(self, draws: Floats) -> list[Parameter]:
        found = []
        for condition, each in zip(self.study.conditions, self.tested, strict=True):
            decay, several = each.decay(), len(self.tested) > 1
            key = "".join(f"_{value:g}" for value in condition) * several
            where = f", {self.study.describe(condition)}" * several
            alpha, b = (np.full(len(draws), value) for value in (decay.alpha, decay.b))
            found.append(Parameter(f"alpha{key}", f"Decay rate, α{where}", alpha, "1/h"))
            found.append(Parameter(f"B{key}", f"Projected start, B{where}", b))
        return found

    def control(self, option: Option) -> Option | None:
        return None if option.name == "samples" and self.relative is not None else option

    def for_a_model(self) -> tuple[Study, str] | None:
        return None if self.relative is None else (self.relative, f"{100 * self.fraction:.12g}")

    def outcome(self, view: View) -> Outcome:
        if view.use is None:
            blank = dict.fromkeys(("calculated", "reported", "capped"))
            return Outcome("Give the use condition (--use) to get a life.", None, blank)
        found, said = self.projection(view.use), partial(self._said, view.shown)
        decay, tested = found.decay, [self.tested[level] for level in found.levels]
        hours, limit = decay.life(self.fraction), decay.limit
        capped = limit is not None and hours > limit
        reported = None if limit is None else min(hours, limit)
        name = f"L{short(100 * self.fraction)}({round(min(t.duration for t in tested) / 1000)}k)"
        statement = f"{name} {'>' if capped else '='} {figure(reported or 0)} h" if limit else None
        seen = tested[0].crossing(self.fraction) if len(tested) == 1 else None
        flux_at = {time: float(decay.flux(np.array(time * self._unit))) for time in view.times}
        facts = {
            "calculated": self._in_file(hours),
            "reported": self._in_file(reported),
            "capped": capped,
            "limit": self._in_file(limit),
            "statement": statement,
            "observed": self._in_file(seen),
            "alpha": decay.alpha,
            "B": decay.b,
            "ea": found.ea,
            "from": self.study.conditions[list(found.levels)],
            "flux_at": flux_at,
        }
        measures = [
            ("Reported", statement or "nothing"),
            ("Calculated", said(hours)),
            *[("The readings cross at", said(seen))] * (seen is not None),
            *[("Reporting limit", said(limit))] * (limit is not None),
            *((f"Flux at {view.shown.stated(t)}", percent(flux)) for t, flux in flux_at.items()),
        ]
        return Outcome(
            headline=self._headline(view.use, reported, capped, said),
            life=Estimate(self._in_file(hours), status="not-applicable"),
            facts=facts,
            context=tuple(self._context(view.use, found, view.shown)),
            measures=tuple(measures),
            notices=tuple(self._notices(found, hours, seen, said)),
        )

    def _levels_like(self, use: Floats) -> Ints:
        """Those that differ from it in temperature alone, from the coolest."""
        study, heat = self.study, self.acceleration.temperature
        others = [index for index in range(len(study.stresses)) if index != heat]
        alike = np.isclose(study.conditions[:, others], use[others], rtol=1e-9).all(axis=1)
        if not len(levels := np.flatnonzero(alike)):
            tested = "; ".join(
                ", ".join(study.stresses[i].describe(v) for i, v in zip(others, row, strict=True))
                for row in np.unique(study.conditions[:, others], axis=0)
            )
            raise OptionError(
                "The lumen procedure interpolates in temperature alone, and never pools drive "
                f"currents. Ask (--use) at one that was tested: {tested}."
            )
        return levels

    def projection(self, use: Floats) -> Projection:
        """Only temperature is interpolated. Any other stress must be one that was tested."""
        study, heat, levels = self.study, self.acceleration.temperature, self._levels_like(use)
        if heat is None:
            return Projection(self.tested[levels[0]].decay(), (int(levels[0]),))
        stress = study.stresses[heat]
        kelvins = to_kelvin(study.conditions[levels, heat], stress.unit or "°C")
        kelvin = float(to_kelvin(use[heat], stress.unit or "°C"))
        if (above := int(np.searchsorted(kelvins, kelvin - 1e-6))) == len(levels):
            hottest = stress.describe(study.conditions[levels[-1], heat])
            raise OptionError(
                f"The lumen procedure gives no life at {stress.describe(use[heat])}, which is "
                f"above the hottest test. Ask (--use) at {hottest} or below, or test hotter."
            )
        hot = int(levels[above])
        if above == 0 or kelvins[above] - kelvin < 1e-6:
            return Projection(self.tested[hot].decay(), (hot,))
        cool = int(levels[above - 1])
        pair = self.tested[cool].decay(), self.tested[hot].decay(), kelvins[above - 1 : above + 1]
        return Projection(interpolated(*pair, kelvin), (cool, hot), activation_energy(*pair))

    def exhibits(self) -> list[Exhibit]:
        found = [Exhibit("paths", "Lumen maintenance", self._chart, follows_question=True)]
        if self.acceleration.temperature in self.acceleration.free:
            title = "Life against temperature"
            found.append(Exhibit("life-stress", title, self._lives_chart, follows_question=True))
        return [*found, Exhibit("projections", "Each tested condition", self._table, "table")]

    @property
    def _unit(self) -> float:
        return hours_in(self.study.time_unit) or np.nan

    def _in_file(self, hours: float | None) -> float | None:
        return None if hours is None else hours / self._unit

    def _said(self, shown: ShownUnit, hours: float | None) -> str:
        return shown.estimated((hours or 0.0) / self._unit)

    def _span(self, shown: ShownUnit, tested: Maintenance) -> str:
        first, last = tested.hours[tested.used][0] / self._unit, tested.duration / self._unit
        return f"{shown.stated(first).split()[0]} to {shown.stated(last)}"

    def _place(self, level: int) -> str:
        return self.study.describe(self.study.conditions[level]) or "the test's condition"

    def _headline(self, use: Floats, reported: float | None, capped: bool, said: Writer) -> str:
        target = percent(self.fraction)
        if reported is None:
            return f"No life can be reported: that needs {FEWEST_LEDS} LEDs at each condition."
        text = f"the mean flux falls to {target} after {said(reported)}."
        if capped:
            text = f"the mean flux stays above {target} for more than {said(reported)}."
        place = self.study.describe(use)
        return f"At {place} {text}" if place else text[0].upper() + text[1:]

    def _context(self, use: Floats, found: Projection, shown: ShownUnit) -> Iterator[str]:
        if len(found.levels) == 2:
            yield f"That is interpolated between {' and '.join(map(self._place, found.levels))}."
        elif not np.allclose(use, self.study.conditions[found.levels[0]]):
            coolest = self._place(found.levels[0])
            yield f"Below the coolest test, the procedure gives the life at that test: {coolest}."
        spans = dict.fromkeys(self._span(shown, self.tested[level]) for level in found.levels)
        yield f"The read-outs from {' and from '.join(spans)} are fitted."
        yield "The procedure concerns the average LED, and has no interval."
        if self.relative is None:
            yield "A model's interval would need each LED's own readings."

    def _notices(
        self, found: Projection, hours: float, seen: float | None, said: Writer
    ) -> Iterator[Notice]:
        for level in found.levels:
            tested, place = self.tested[level], self._place(level)
            if tested.is_floored:
                yield Notice(
                    "decay-floor",
                    f"At {place} the flux {'rises' if tested.fitted()[0] < 0 else 'hardly falls'} "
                    f"(α = {figure(tested.fitted()[0], 4)} per hour). The procedure takes α as "
                    f"{LEAST_ALPHA:g}, through the last reading, so this life is not measured.",
                )
            if tested.leds < FEWEST_LEDS:
                yield Notice(
                    "few-leds",
                    f"At {place} the count of surviving LEDs is {tested.leds}, and the procedure "
                    f"reports nothing with fewer than {FEWEST_LEDS}.",
                )
        if found.ea is not None and found.ea <= 0:
            cool, hot = map(self._place, found.levels)
            yield Notice(
                "hotter-decays-slower",
                f"The flux decays no faster at {hot} than at {cool}, so heat does not explain the "
                "difference between them. The shorter of their two lives is the safer figure.",
            )
        if seen is not None and seen < 0.9 * hours:
            yield Notice(
                "readings-cross-sooner",
                f"The readings reach {percent(self.fraction)} at {said(seen)}, well before the "
                f"fitted curve does at {said(hours)}. Rely on the readings.",
            )

    def _chart(self, view: View) -> Chart:
        decays = [tested.decay() for tested in self.tested]
        found = None if view.use is None else self.projection(view.use)
        shown = found.decay if found else decays[0]
        longest = max(tested.duration for tested in self.tested)
        end = 1.1 * max(longest, min(shown.life(self.fraction), shown.limit or longest))
        layers: list[Layer] = []
        for level, (tested, decay) in enumerate(zip(self.tested, decays, strict=True)):
            used = tested.used
            hours = np.linspace(tested.hours[used][0], end, 40)
            layers.append(Line(hours, decay.flux(hours), level))
            layers.append(Points(tested.hours[used], tested.flux[used], level))
            layers.append(Points(tested.hours[~used], tested.flux[~used], level, symbol="open"))
        if found and len(found.levels) == 2:
            layers.append(Line(hours, shown.flux(hours), "use"))
        layers.append(Rule("y", self.fraction, f"Threshold {percent(self.fraction)}"))
        if shown.limit and shown.limit < end:
            layers.append(Rule("x", shown.limit, "Reporting limit"))
        flux = np.concatenate([[1.0, self.fraction], *(tested.flux for tested in self.tested)])
        up = Axis("Mean flux, of initial", "percent", (flux.min() - 0.05, flux.max() + 0.03))
        caption = "Filled: the read-outs that are fitted. Open: those that are passed over."
        return Chart(Axis(TimeTitle.of("Time", "h")), up, layers, caption)

    def _lives_chart(self, view: View) -> Chart:
        study, heat = self.study, self.acceleration.temperature or 0
        use, stress = study.conditions[0] if view.use is None else view.use, study.stresses[heat]
        levels = self._levels_like(use)
        tested = study.conditions[levels, heat]
        grid = np.union1d(np.linspace(min(tested[0], use[heat]), tested[-1], 30), tested)
        others = np.arange(len(use)) != heat
        decays = [self.projection(np.where(others, use, at)).decay for at in grid]
        lives = np.array([decay.life(self.fraction) or np.nan for decay in decays])
        limits = np.array([decay.limit or np.nan for decay in decays])
        layers: list[Layer] = [
            Line(grid, lives, "accent", "Calculated"),
            Line(grid, limits, "neutral", "Reporting limit", "dashed"),
            *(
                Points(grid[grid == at], lives[grid == at], int(i))
                for i, at in zip(levels, tested, strict=True)
            ),
        ]
        if view.use is not None:
            layers.append(Rule("x", float(use[heat]), f"Use {stress.describe(use[heat])}", "use"))
        across = Axis(f"{stress.title}, Arrhenius scale", "arrhenius", unit=stress.unit)
        caption = "Interpolated between neighbouring tests. The lower line is what is reported."
        return Chart(across, Axis(TimeTitle.of("Life", "h"), "log"), layers, caption)

    def _table(self, view: View) -> Table:
        rows = []
        for level, tested in enumerate(self.tested):
            decay, read = tested.decay(), f"{tested.used.sum()}: {self._span(view.shown, tested)}"
            lives = decay.life(self.fraction), tested.crossing(self.fraction)
            rows.append((self._place(level), tested.leds, read, *lives, decay.limit))
        columns = {"condition": "Condition", "leds": "LEDs", "read_outs": "Read-outs fitted"}
        columns |= {key: TimeTitle.of(name, "h") for key, name in _LIVES.items()}
        caption = "Life: as calculated. Seen: where the readings cross. Limit: the most to report."
        return Table(columns, rows, caption)
