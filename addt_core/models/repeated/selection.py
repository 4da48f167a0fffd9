"""Choosing the start, the random effects and the path, where the user has not."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from addt_core.arrays import Floats
from addt_core.data.study import Study
from addt_core.errors import AddtError, FitError, OptionError
from addt_core.models import paths
from addt_core.models.acceleration import Acceleration, acceleration_for
from addt_core.models.findings import Notice
from addt_core.models.options import (
    EA,
    REFERENCE,
    RESPONSE_SCALE,
    SERIAL,
    Option,
    Options,
    did_you_mean,
)
from addt_core.models.paths import PATHS, Curve, curve_for, pooled_fits
from addt_core.models.repeated.identification import Fault, fault_of, misfit_of, word_for
from addt_core.models.repeated.layout import Layout, readings_of
from addt_core.models.repeated.likelihood import Solution, solve
from addt_core.models.repeated.serial import Serial, serial_of
from addt_core.models.repeated.unit_fits import runaway_fault
from addt_core.models.scales import scale_for

START = replace(
    paths.START,
    help=f"{paths.START.help} If every unit reads the same at time zero, that value is used.",
    default=None,
    unset="Automatic",
)
RANDOM = Option(
    "random",
    "Varies between units",
    "The path's parameters that differ from unit to unit, such as rate, asymptote or start.",
    "text",
    repeatable=True,
)
OPTIONS = (paths.PATH, RANDOM, RESPONSE_SCALE, paths.TIME_SCALE, START, SERIAL, EA, REFERENCE)

_MISFITS = {
    "shape-follows-stress": "its shape changes with stress",
    "negative-rates": "some units would improve",
}
# A fit whose sigma is within this factor of another's follows the readings about as well.
_AS_CLOSE = 1.15


@dataclass(frozen=True, eq=False)
class Trial:
    """One path with one set of random effects. `serial` is None when it did not converge."""

    solution: Solution
    serial: Serial | None
    errors: Floats
    fault: Fault | None
    misfit: Notice | None

    @property
    def layout(self) -> Layout:
        return self.solution.layout

    @property
    def grade(self) -> int:
        """0 when the data identify it, 1 when they barely do, and 2 when it gives no answer."""
        return 0 if self.fault is None else 1 + self.fault.fatal

    @property
    def drawback(self) -> str | None:
        if self.fault:
            return self.fault.brief
        return _MISFITS[self.misfit.code] if self.misfit else None


@dataclass(frozen=True, eq=False)
class Selection:
    """`trials` has each path's best, the winner first. `skipped` names those that do not apply."""

    trials: tuple[Trial, ...]
    skipped: tuple[str, ...]
    notices: tuple[Notice, ...]
    automatic: bool

    @property
    def usable(self) -> list[Trial]:
        """Best first: the sound fits, or failing those the doubtful ones."""
        return [trial for trial in self.trials if trial.grade == self.trials[0].grade]


def select(study: Study, options: Options, alone: bool = False) -> Selection:
    """Raises AddtError when no path gives an answer. With `alone`, the choice is among the paths
    that can be fitted to a single unit."""
    scale = scale_for(study, options["response_scale"])
    acceleration = acceleration_for(study, options["ea"], options["reference"])
    start, notices = _start(study, options)
    trials, refusals = [], dict[str, AddtError]()
    offered = [name for name, path in PATHS.items() if path.scales_time or not alone]
    for name in [options["path"]] if options["path"] else offered:
        try:
            curve = curve_for(study, scale, name, options["time_scale"], start)
            trials.append(_best_trial(study, curve, acceleration, options, alone))
        except AddtError as error:
            refusals[name] = error
    if not trials:
        raise next(iter(refusals.values()))
    ranked = _ranked(trials)
    if ranked[0].grade == 2 and trials[0].fault:
        opening = "No path could be fitted. " if len(trials) > 1 else ""
        raise FitError(opening + trials[0].fault.message)
    return Selection(tuple(ranked), tuple(refusals), tuple(notices), not options["path"])


def trial_notices(trial: Trial, stated: bool) -> list[Notice]:
    """What is doubtful about a trial, and any usual random effect that it had to do without,
    unless the user `stated` them."""
    notices = [Notice("not-identified", trial.fault.message)] if trial.fault else []
    notices += [trial.misfit] if trial.misfit else []
    curve, kept = trial.layout.curve, trial.layout.random_names
    lost = [name for name in curve.path.random if name not in (*kept, "start")]
    if lost and not stated:
        message = (
            f"The {curve.title} usually lets the {' and '.join(map(word_for, lost))} vary between "
            "units too, but these data could not support that. The spread of lives rests on the "
            f"{' and '.join(map(word_for, kept))} alone."
        )
        notices.append(Notice("fewer-random-effects", message))
    return notices


def _ranked(trials: Sequence[Trial]) -> list[Trial]:
    """By grade, and then by AIC. A misfit gives way to a sound fit that is about as close."""
    sound = [trial.solution.sigma for trial in trials if not trial.drawback]

    def rank(trial: Trial) -> tuple[int, bool, float]:
        solution = trial.solution
        yields = min(sound, default=math.inf) < _AS_CLOSE * solution.sigma
        aic = solution.aic if math.isfinite(solution.aic) else math.inf
        return trial.grade, trial.misfit is not None and yields, aic

    return sorted(trials, key=rank)


def _start(study: Study, options: Options) -> tuple[str | float, list[Notice]]:
    """Readings that all agree at time zero define the start, rather than measure it."""
    start, first = options["start"], study.response[study.baseline]
    if len(first) < 2 or np.ptp(first) > 0:
        return "fitted" if start is None else start, []
    message = f"Every reading at time zero is exactly {first[0]:.6g}. "
    if start is None and "start" in _names(options["random"]):
        start = "fitted"
    elif start is None:
        start = float(first[0])
        message += "The path's start is fixed there; it can be fitted instead (--start fitted). "
    message += "Those rows are kept in the fit, and as they have no scatter they lower σ slightly."
    return start, [Notice("exact-start", message, "note")]


def _best_trial(
    study: Study, curve: Curve, acceleration: Acceleration, options: Options, alone: bool
) -> Trial:
    """By default the path's usual effects vary, and the start too if that lowers the AIC. If that
    gives no sound fit, each usual effect is tried alone."""
    stated = _places(curve, options["random"])
    guesses = [np.asarray(guess) for guess in pooled_fits(curve, study, acceleration)[:2]]

    def best_of(sets: Sequence[tuple[int, ...]]) -> Trial:
        if curve.free[0] and not stated:
            sets = [*sets, *((0, *places) for places in sets)]
        layouts = [Layout(curve, acceleration, places) for places in sets]
        trials = [_trial(study, layout, guesses, options["serial"], alone) for layout in layouts]
        return _ranked(trials)[0]

    if stated:
        return best_of([stated])
    usual = tuple(sorted(curve.names.index(name) for name in curve.path.random if name != "start"))
    best = best_of([usual])
    if best.grade == 2 and len(usual) > 1:
        fewer = best_of([(place,) for place in usual])
        return min(fewer, best, key=lambda trial: trial.grade)
    return best


def _trial(
    study: Study, layout: Layout, guesses: Sequence[Floats], switch: str, alone: bool
) -> Trial:
    schedule, damage = readings_of(layout, study)
    found = [solve(layout, schedule, damage, guess) for guess in guesses]
    settled = [solution for solution in found if solution.converged]
    solution = min(settled, key=lambda solution: solution.deviance) if settled else found[0]
    serial = serial_of(solution, switch) if settled else None
    errors = solution.standard_errors(serial.errors if serial else None)
    fault = fault_of(layout, solution.vector, errors, solution.converged)
    if len(damage) <= layout.edf or len(damage) <= study.units * len(layout.random):
        varying = " and ".join(map(word_for, layout.random_names))
        message = (
            f"There are too few readings for the {layout.curve.title} with a {varying} for each "
            "unit. Read the units more often, choose a simpler path (--path), or let fewer "
            "parameters vary (--random)."
        )
        fault = Fault("too few readings", message, True)
    if alone and not fault:
        fault = runaway_fault(solution)
    return Trial(solution, serial, errors, fault, None if fault else misfit_of(solution))


def _names(random: Sequence[str] | None) -> list[str]:
    """Logs may be named as such, and several names may share one text."""
    words = [word.strip().lower() for text in random or () for word in text.split(",")]
    return [word.replace("-", "_").replace(" ", "_").removeprefix("log_") for word in words]


def _places(curve: Curve, random: Sequence[str] | None) -> tuple[int, ...]:
    names = _names(random)
    for name in names:
        if name not in curve.names:
            raise OptionError(
                f"The {curve.title} has no parameter called {name!r} that could vary between units "
                f"(--random).{did_you_mean(name, curve.names)} It has: {', '.join(curve.names)}."
            )
    if "start" in names and not curve.free[0]:
        raise OptionError(
            "The start cannot both be fixed (--start) and vary between units (--random). Leave it "
            "fitted, or let other parameters vary."
        )
    return tuple(sorted({curve.names.index(name) for name in names}))
