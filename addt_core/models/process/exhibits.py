"""The fit that is reported: what it was chosen from, its checks, and its charts and tables."""

from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np

from addt_core.arrays import Floats, Ints
from addt_core.checks import Notice
from addt_core.models.averaging import akaike_weights
from addt_core.models.exhibits import (
    Axis,
    Cell,
    Chart,
    Exhibit,
    Layer,
    Line,
    Points,
    Rule,
    Score,
    Table,
    View,
)
from addt_core.models.exposure import Steady
from addt_core.models.interface import Alternatives
from addt_core.models.options import Option
from addt_core.models.probability import crossings_chart
from addt_core.models.process.checks import check_increments
from addt_core.models.process.estimation import Solution
from addt_core.models.process.fit import ProcessFit
from addt_core.models.process.remaining import remaining_ages
from addt_core.models.process.resampling import Paths
from addt_core.models.repeated.remaining import remaining_table

_SAMPLES, _SAMPLE_TIMES = 20, 121


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class ChosenFit(ProcessFit):
    """`tried` has every form that the options left open, the best first. `others` are the fits of
    those that come close to it."""

    tried: tuple[Solution, ...]
    others: tuple[ProcessFit, ...]

    @cached_property
    def alternatives(self) -> Alternatives:
        fits = (self, *self.others)
        return Alternatives(
            fits, akaike_weights(np.array([fit.solution.lenient_aic for fit in fits]))
        )

    @cached_property
    def checks(self) -> list[Notice]:
        return check_increments(self)

    def question_notices(self, view: View) -> list[Notice]:
        return [
            check
            for check in self.checks
            if check.outcome == "flagged" and check not in self.notices
        ]

    def control(self, option: Option) -> Option | None:
        if option.name == "random":  # it is a list only because other models' is
            return replace(option, repeatable=False, unset="By AIC")
        hidden = {
            "reading_error": self.options.get("process") and self.form.kind.only_rises,
            "start": self.study.baseline.sum() >= self.study.units,
            "ea": self.acceleration.temperature is None,
            "reference": not self.study.stresses,
        }
        return None if hidden.get(option.name) else option

    def exhibits(self) -> list[Exhibit]:
        paper = partial(crossings_chart, self)
        found = [
            Exhibit("probability", "Probability plot", paper, follows_question=True),
            Exhibit("sample-paths", "Sample paths", self._sample_paths, follows_question=True),
            Exhibit("increments", "Increments", self._increments),
            Exhibit("increment-checks", "Checks of the increments", self._checks, "table"),
            Exhibit("remaining-life", "Remaining life", self._remaining, "table", True),
        ]
        if len(self.tried) > 1:
            found.append(Exhibit("processes-tried", "Processes tried", self._tried, "table"))
        return found

    def _sample_paths(self, view: View) -> Chart:
        """In use, until nearly all have failed. With no life, for as much ageing as was tested."""
        study, estimate = self.study, view.draws.estimate
        service, where, end = view.service, view.in_use, np.nan
        if view.use is None:
            service = Steady(self.acceleration.highest[None])
            where = f"at {study.describe(self.acceleration.highest)}"
        speeds = estimate.factor(service.conditions)
        if view.threshold is not None:
            lives = estimate.quantile_life(view.threshold[:1], service, np.array([0.5, 0.95]))
            end = min(lives[0, 0, 1], 3 * lives[0, 0, 0])
        if not 0 < end < np.inf:
            end = service.time(speeds, np.array([self.scaling.duration])).item()
        times = np.linspace(0, end, _SAMPLE_TIMES)
        ages = service.age(speeds, times)[0]
        clock = np.tile(self.clock_at(self.estimate, ages[0]), _SAMPLES)
        unit = np.repeat(np.arange(_SAMPLES), len(times))
        true = Paths(replace(self.form, error=False), unit, clock, self.scaling.known_start)
        damage = self.scaling.damage(true.draw(self.estimate, np.random.default_rng(0)))
        gap = np.full((_SAMPLES, 1), np.nan)
        x = np.tile(np.append(times, np.nan), _SAMPLES)
        y = np.hstack([self.scale.measured(damage).reshape(_SAMPLES, -1), gap]).ravel()
        typical = self.scale.measured(self.path_at(self.estimate[None], ages)[0])
        layers: list[Layer] = [
            Line(x, y, "neutral", "Simulated units", "faint"),
            Line(times, typical, "accent", "Typical path"),
        ]
        if view.threshold_value is not None:
            layers.append(Rule("y", view.threshold_value, "Threshold"))
        caption = (
            f"{_SAMPLES} units simulated from the estimate{where and ' ' + where}, without "
            "reading error. A unit fails when it first touches the threshold."
        )
        axes = Axis(study.time_title()), Axis(study.response_quantity.title)
        return Chart(*axes, layers, caption)

    def _increments(self, view: View) -> Chart:
        """Each increment's normal score against its unit's one before."""
        study, schedule, scores = self.study, self.solution.increments.schedule, self.innovations[1]
        follows = np.flatnonzero(np.diff(schedule.unit) == 0)
        row, layers = schedule.row[follows + 1], list[Layer]()
        for level in np.unique(study.level[row]).tolist():
            here = study.level[row] == level
            names = [f"Row {number}" for number in study.source_row[row[here]]]
            layers.append(
                Points(scores[follows[here]], scores[follows[here] + 1], level, text=names)
            )
        caption = (
            "Each increment as a normal score, given its unit's earlier readings. A round cloud, "
            "mostly within ±2, supports the process. One that slopes down points to reading "
            "error, and one that slopes up to smooth paths that differ."
        )
        axes = Axis("The increment before"), Axis("Increment, as a normal score")
        return Chart(*axes, [*layers, Rule("y", 0.0), Rule("x", 0.0)], caption)

    def _checks(self, view: View) -> Table | None:
        rows: list[list[Cell]] = [
            [check.brief, check.message.split(". ")[0].rstrip("."), check.p_value, check.outcome]
            for check in self.checks
        ]
        columns = {"check": "Check", "found": "Found", "p": "p", "outcome": "Outcome"}
        caption = "A departure is flagged when p is under 0.002 and it is large enough to matter."
        return Table(columns, rows, caption) if rows else None

    def _remaining(self, view: View) -> Table | None:
        if (threshold := view.threshold) is None:
            return None
        moved = bool(self.study.stresses) and view.use is not None
        in_use = view.draws.factor(view.service.conditions) if moved else None

        def futures(units: Ints) -> list[Floats]:
            ages, speeds, drawn = remaining_ages(view.draws, threshold, units)
            if in_use is None:
                return [ages / speeds]
            return [ages / speeds, view.service.time(in_use[drawn], ages[:, None])[:, 0]]

        allows = "allows for the wandering to come"
        allows += ", and for the fit's uncertainty" if len(view.draws) > 1 else ", at the estimate"
        return remaining_table(self.study, view, futures, moved, allows)

    def _tried(self, view: View) -> Table:
        weights = akaike_weights(np.array([solution.lenient_aic for solution in self.tried]))
        rows: list[list[Cell]] = []
        for solution, weight in zip(self.tried, weights, strict=True):
            form, edf = solution.form, int(solution.free.sum())
            loglik = solution.loglik_in(self.scaling)
            numbers: list[Cell] = [Score(loglik), edf, Score(2 * (edf - loglik)), float(weight)]
            choices = form.chosen["path"], form.chosen["random"][0], form.chosen["reading_error"]
            rows.append(
                [form.kind.title, *choices, *(numbers if solution.converged else [None] * 4)]
            )
        columns = {
            "process": "Process",
            "path": "Path",
            "random": "Varies between units",
            "reading_error": "Reading error",
            "loglik": "Log-likelihood",
            "edf": "Parameters",
            "aic": "AIC",
            "weight": "Weight",
        }
        caption = (
            "The lowest AIC wins. Calibrated intervals draw each form as often as its weight, "
            "which follows its likelihood."
        )
        return Table(columns, rows, caption)
