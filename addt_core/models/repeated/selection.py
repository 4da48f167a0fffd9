"""Choosing the start, the random effects and the path, where the user has not."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from addt_core.arrays import Floats
from addt_core.data.design import design_of
from addt_core.data.study import Study
from addt_core.errors import FitError, OptionError
from addt_core.models import paths
from addt_core.models.acceleration import Acceleration, acceleration_for
from addt_core.models.exhibits import View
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
from addt_core.models.paths.catalogue import listed
from addt_core.models.paths.choice import (
    FAR_AIC,
    UNUSABLE,
    Candidate,
    PathChoice,
    life_in_words,
    ranked,
    try_paths,
)
from addt_core.models.repeated.identification import (
    fault_of,
    inseparable,
    margin_of,
    misfit_of,
    needless_plateau,
    unidentified,
)
from addt_core.models.repeated.layout import Layout, readings_of
from addt_core.models.repeated.likelihood import MixedSolution, Serial, refit, serial_of, solve
from addt_core.models.repeated.resampling import Sampler, sampler_for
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

# The gain in AIC from which the start is taken to vary. With none, chance would do it too often.
_CLEARLY = 4.0
_PROBES = 12


@dataclass(frozen=True, eq=False, kw_only=True)
class Trial(Candidate):
    """One path with one set of random effects. `errors` are those of the vector's entries.

    `serial` is None when it did not converge. With `serially`, its AIC is that of the likelihood
    with correlated errors.
    """

    solution: MixedSolution
    serial: Serial | None
    errors: Floats
    serially: bool = False

    @property
    def layout(self) -> Layout:
        return self.solution.layout

    @property
    def curve(self) -> Curve:
        return self.layout.curve

    @property
    def acceleration(self) -> Acceleration:
        return self.layout.acceleration

    @property
    def vector(self) -> Floats:
        return self.solution.vector

    @property
    def aic(self) -> float:
        return self.serial_aic if self.serially or self.serial is None else self.solution.aic

    @property
    def serial_aic(self) -> float:
        if self.serial is None:
            return math.inf
        units = 2 * self.solution.noisy_rows * math.log(self.curve.size)
        return self.serial.best.deviance + units + 2 * (self.layout.edf + 1)

    def notices(self, stated: bool) -> list[Notice]:
        """What is doubtful, and any usual random effect that it had to do without, unless the
        user `stated` them."""
        notices = [notice for notice in (self.fault, self.misfit) if notice]
        curve, kept = self.layout.curve, self.layout.random_names
        lost = [name for name in curve.path.random if name not in (*kept, "start")]
        if lost and not stated:
            message = (
                f"The {curve.title} usually lets the {listed(lost)} vary between units too, but "
                f"these data could not support that. The spread of lives rests on the "
                f"{listed(kept)} alone."
            )
            notices.append(Notice("fewer-random-effects", message))
        return notices

    def sampler(self, study: Study, estimate: Floats) -> Sampler:
        """The bootstrap's source of tests, about an estimate of this trial's layout.

        With serial correlation, the estimate still treats errors as independent, and so counts
        part of their drift as a difference between units. Resamples come from the variances that
        were fitted together with the correlation, so that the drift is not counted twice.
        """
        layout, design = self.layout, design_of(study)
        if not (self.serial and self.serial.used):
            return sampler_for(layout, estimate, 0.0, False, design)
        errors = self.serial.best
        truth = layout.draw(estimate[: layout.length], errors.sigma * errors.root, errors.sigma)
        return sampler_for(layout, truth, errors.serial, self.solution.anchored, design)


@dataclass(frozen=True, eq=False)
class MixedChoice(PathChoice[Trial]):
    """`variants` has the same paths as `tried`, with other random effects."""

    variants: Sequence[Trial]
    notices: Sequence[Notice]

    def note(self, chosen: Trial) -> list[Notice]:
        if not self.automatic:
            return []
        others = []
        for trial in self.ranked:
            gap = None if trial.fault else f"{trial.aic - chosen.aic:+.1f}"
            if trial is not chosen:
                others.append(
                    f"{trial.path.name} ({', '.join(filter(None, (gap, trial.drawback)))})"
                )
        message = f"The {chosen.curve.title} was chosen by AIC"
        message += " (allowing for serial correlation)" if chosen.serially else ""
        message += f", over {', '.join(others)}." if others else ": no other path applies."
        message += " If the physics calls for a path, name it (--path)."
        return [Notice("path-chosen", message)]

    def disagreement(self, chosen: Trial, study: Study, view: View) -> list[Notice]:
        for other in self.disagreeing(chosen, view, FAR_AIC):
            lives = [life_in_words(each, study, view, "for ever") for each in (other, chosen)]
            message = (
                f"The {other.curve.title} fits about as well as the {chosen.curve.title}, but "
                f"gives a typical life of {' against '.join(lives)}. "
                "Only calibrated intervals of the mixed model allow for that. "
                "Choose the path from the physics (--path)."
            )
            return [Notice("path-matters", message)]
        return []


def select(study: Study, options: Options, alone: bool = False) -> MixedChoice:
    """Raises AddtError when no path gives an answer. With `alone`, the choice is among the paths
    that can be fitted to a single unit."""
    scale = scale_for(study, options["response_scale"])
    acceleration = acceleration_for(study, options["ea"], options["reference"])
    start, notices = _start(study, options)
    variants: list[Trial] = []

    def best_of(name: str) -> Trial:
        curve = curve_for(study, scale, name, options["time_scale"], start)
        chosen, *others = _trials_of(study, curve, acceleration, options, alone)
        variants.extend(others)
        return chosen

    offered = [name for name, path in PATHS.items() if path.scales_time or not alone]
    choice = try_paths(options["path"], offered, best_of)
    trials = _comparable(choice.tried)
    best = ranked(trials)[0]
    # Standard errors do not show how easily two reactions merge into one, but refitting does.
    if not best.path.scales_time and not best.fault and _refits_fail(study, best):
        trials[trials.index(best)] = replace(best, fault=inseparable(best.curve))
    elif options["path"] and not best.fault and _straight_will_do(study, best, start, options):
        trials = [replace(best, fault=needless_plateau(best.curve), misfit=None)]
    trials = _comparable(trials)
    variants = [replace(variant, serially=trials[0].serially) for variant in variants]
    selection = MixedChoice(trials, choice.refused, choice.automatic, variants, notices)
    if selection.best.grade == UNUSABLE and (fault := selection.best.fault):
        raise FitError(("No path could be fitted. " if len(trials) > 1 else "") + fault.message)
    return selection


def _straight_will_do(study: Study, trial: Trial, start: str | float, options: Options) -> bool:
    """An S-shaped path can mimic a line, and so give its plateau a small standard error."""
    layout = trial.layout
    if "asymptote" not in layout.curve.names:
        return False
    line = curve_for(study, layout.curve.scale, "linear", layout.curve.time_scale, start)
    straight = _trials_of(study, line, layout.acceleration, {**options, "random": None}, False)[0]
    trial, straight = _comparable([trial, straight])
    return straight.aic < trial.aic + 2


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


def _trials_of(
    study: Study, curve: Curve, acceleration: Acceleration, options: Options, alone: bool
) -> list[Trial]:
    """The path's best trial, and then any variant of it.

    By default the path's usual effects vary, and the start too if that clearly lowers the AIC.
    If that gives no sound fit, each usual effect is tried alone.
    """
    stated = _places(curve, options["random"])
    guesses = pooled_fits(curve, study, acceleration)[:2]

    def best_of(sets: Sequence[tuple[int, ...]]) -> Trial:
        layouts = [Layout(curve, acceleration, places) for places in sets]
        trials = [_try_layout(study, one, guesses, options["serial"], alone) for one in layouts]
        return ranked(_comparable(trials))[0]

    def with_start_if_needed(sets: Sequence[tuple[int, ...]]) -> list[Trial]:
        plain = best_of(sets)
        if not curve.free[0]:
            return [plain]
        plain, wider = _comparable([plain, best_of([(0, *places) for places in sets])])
        if not plain.drawback and plain.aic < wider.aic + _CLEARLY:
            return [plain, wider]
        return ranked([plain, wider])

    if stated:
        return [best_of([stated])]
    usual = tuple(sorted(curve.names.index(name) for name in curve.path.random if name != "start"))
    best = with_start_if_needed([usual])
    if best[0].grade == UNUSABLE and len(usual) > 1:
        fewer = with_start_if_needed([(place,) for place in usual])
        return min(fewer, best, key=lambda trials: trials[0].grade)
    return best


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


def _try_layout(
    study: Study, layout: Layout, guesses: Sequence[Floats], switch: str, alone: bool
) -> Trial:
    """`switch` is the SERIAL option. With `alone`, each unit must also take the path singly."""
    schedule, damage = readings_of(layout, study)
    found = [solve(layout, schedule, damage, guess) for guess in guesses]
    settled = [solution for solution in found if solution.converged]
    solution = min(settled, key=lambda solution: solution.deviance) if settled else found[0]
    serial = serial_of(solution, switch) if settled else None
    errors = solution.standard_errors(serial.best if serial and serial.used else None)
    fault = fault_of(layout, solution.vector, errors, solution.converged)
    if solution.noisy_rows <= max(layout.edf, study.units * len(layout.random)):
        message = (
            f"There are too few readings to tell the {listed(layout.random_names)} of each unit's "
            f"{layout.curve.title} from noise. Read the units more often, choose a simpler path "
            "(--path), or let fewer parameters vary (--random)."
        )
        fault = unidentified("too few readings", message, True)
    trial = Trial(solution=solution, serial=serial, errors=errors, fault=fault)
    if fault:
        return trial
    if misfit := misfit_of(solution):
        trial = replace(trial, misfit=misfit, margin=margin_of(misfit, len(damage)))
    return replace(trial, fault=runaway_fault(solution)) if alone else trial


def _refits_fail(study: Study, trial: Trial) -> bool:
    """Whether a quarter or more of tests like this one would not determine the trial's model."""
    sampler, failures = trial.sampler(study, trial.solution.draw), 0
    for probe in range(_PROBES):
        try:
            refit(trial.solution, *sampler.resample(np.random.default_rng([1990, probe])))
        except FitError:
            failures += 1
    return 4 * failures >= _PROBES


def _comparable(trials: Sequence[Trial]) -> list[Trial]:
    """Judged serially if even the best fit leaves correlated errors. The plain AIC would then count
    each reading as fresh evidence, and reward paths that only follow the drift."""
    plain = [replace(trial, serially=False) for trial in trials]
    serial = min(plain, key=lambda trial: (trial.grade, trial.aic)).serial
    return [replace(trial, serially=bool(serial and serial.used)) for trial in trials]
