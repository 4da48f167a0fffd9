"""Choosing the start, the random effects and the path, where the user has not."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from addt_core.arrays import Floats
from addt_core.data.design import design_of
from addt_core.data.study import Study
from addt_core.errors import FitError, OptionError
from addt_core.models import paths
from addt_core.models.acceleration import Acceleration, acceleration_for
from addt_core.models.findings import Notice
from addt_core.models.options import (
    EA,
    REFERENCE,
    RESPONSE_SCALE,
    SERIAL,
    Options,
    did_you_mean,
)
from addt_core.models.paths import PATHS, RANDOM, Curve, curve_for, pooled_fits, varying
from addt_core.models.paths.catalogue import SHAPE_SLOPE, listed
from addt_core.models.paths.choice import (
    CLEARLY,
    FAR_AIC,
    UNUSABLE,
    Candidate,
    PathChoice,
    against_fixed,
    bends,
    may_move,
    ranked,
    try_paths,
)
from addt_core.models.repeated.identification import (
    boundary_notices,
    fault_of,
    inseparable,
    margin_of,
    misfit_of,
    needless_plateau,
    slightly_looser,
    unidentified,
)
from addt_core.models.repeated.layout import Layout, readings_of
from addt_core.models.repeated.likelihood import MixedSolution, Serial, refit, serial_of, solve
from addt_core.models.repeated.resampling import Sampler, sampler_for
from addt_core.models.repeated.unit_fits import runaway_fault
from addt_core.models.scales import scale_for
from addt_core.progress import begin

START = replace(
    paths.START,
    help=f"{paths.START.help} If every unit reads the same at time zero, that value is used.",
    default=None,
    unset="Automatic",
)
OPTIONS = (paths.PATH, RANDOM, RESPONSE_SCALE, paths.TIME_SCALE, START, SERIAL, EA, REFERENCE)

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

    @property
    def has_tied_effects(self) -> bool:
        """Whether a correlation is on its boundary."""
        solution = self.solution
        if self.grade == UNUSABLE:
            return False
        notices = boundary_notices(
            self.layout, solution.sigma * solution.root, solution.information
        )
        return any(notice.code == "correlation-on-boundary" for notice in notices)

    def gain_off_the_line(self) -> float:
        serial = self.serial.best.serial if self.serial and self.serially else 0.0
        return self.solution.gain_with(bends(self.solution.schedule.covariates), serial)

    def notices(self, stated: bool) -> list[Notice]:
        """What is doubtful, and any usual random effect that it had to do without, unless the
        effects were `stated` or chosen."""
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
    notices: Sequence[Notice]

    def note(self, chosen: Trial, criterion: str = "AIC") -> list[Notice]:
        return super().note(
            chosen, criterion + " (allowing for serial correlation)" * chosen.serially
        )


def select(study: Study, options: Options, alone: bool = False) -> MixedChoice:
    """Raises AddtError when no path gives an answer. With `alone`, the choice is among the paths
    that can be fitted to a single unit, each with its usual random effects."""
    scale = scale_for(study, options["response_scale"])
    acceleration = acceleration_for(study, options["ea"], options["reference"])
    start, notices = _start(study, options)
    shape_change = options.get("shape_change", "off")
    best_so_far = math.inf

    def shapes(name: str) -> list[Trial]:
        nonlocal best_so_far
        curve = curve_for(study, scale, name, options["time_scale"], start)
        if shape_change == "on":
            curve = curve.moving(study)
        trials = _trials_of(study, curve, acceleration, options, alone, best_so_far)
        if not _in_the_running(trials[0], best_so_far):
            return trials
        best_so_far = min([best_so_far, *(t.solution.aic for t in trials if not t.drawback)])
        if not may_move(curve, study, shape_change) or trials[0].grade == UNUSABLE:
            return trials
        layout = replace(trials[0].layout, curve=curve.moving(study))
        near = np.insert(trials[0].vector, len(curve.names), 0.0)
        return _by_shape(study, [*trials, _try_layout(study, layout, [near], options["serial"])])

    offered = [name for name, path in PATHS.items() if path.scales_time or not alone]
    choice = _judged(try_paths(options["path"], offered, shapes))
    if not alone and options["random"] is None:
        groups = [
            _by_shape(study, _other_effects(study, group, options["serial"]))
            if group[0] is choice.best or _in_the_running(group[0], best_so_far)
            else group
            for group in choice.groups
        ]
        choice = _judged(replace(choice, groups=groups))
    choice = _judged(choice.with_other_links(partial(_on_curve, study, options["serial"])))
    best, doubted = choice.ranked[0], None
    # Standard errors do not show how easily two reactions merge into one, but refitting does.
    if best.path.two_reactions and not best.fault and _refits_fail(study, best):
        doubted = replace(best, fault=inseparable(best.curve))
    elif options["path"] and not best.fault and _straight_will_do(study, best, start, options):
        doubted = replace(best, fault=needless_plateau(best.curve), misfit=None)
    if doubted:
        groups = [[doubted, *group[1:]] if group[0] is best else group for group in choice.groups]
        choice = _judged(replace(choice, groups=groups))
    if choice.best.grade == UNUSABLE and (fault := choice.best.fault):
        raise FitError("No path could be fitted. " * (len(choice.groups) > 1) + fault.message)
    return MixedChoice(choice.groups, choice.refused, choice.automatic, notices)


def _in_the_running(trial: Trial, to_beat: float) -> bool:
    """Whether other random effects or a moving shape might yet make this path the best, which is
    the only reason to pay for them. `to_beat` is the lowest plain AIC of a sound fit."""
    behind = trial.solution.aic - to_beat
    if trial.fault or (trial.misfit and trial.misfit.code == "distant-plateau"):
        return not behind > 0
    return not behind > max(3 * FAR_AIC, slightly_looser(len(trial.solution.damage)))


def _on_curve(study: Study, switch: str, trial: Trial, curve: Curve) -> Trial:
    found = _try_layout(study, replace(trial.layout, curve=curve), [trial.vector], switch)
    return replace(found, serially=trial.serially)


def _by_shape(study: Study, trials: Sequence[Trial]) -> list[Trial]:
    """One path's trials, led by the first with a fixed shape or the first with a moving one."""
    fixed = [trial for trial in trials if not trial.path.moving]
    moving = [trial for trial in trials if trial.path.moving and not trial.fault]
    if not (fixed and moving):
        return fixed or list(trials)
    first, second = _comparable([fixed[0], replace(moving[0], handicap=0.0)])
    second = against_fixed(second, first, study)
    rest = [replace(trial, handicap=second.handicap) for trial in moving[1:]]
    return [*ranked([first, second]), *fixed[1:], *rest]


def _other_effects(study: Study, trials: Sequence[Trial], switch: str) -> list[Trial]:
    """One path's trials, with the best random effects first for each kind of shape."""
    found = []
    for moving in (False, True):
        if alike := [trial for trial in trials if trial.path.moving == moving]:
            found += [*_neighbours(study, alike[0], switch), *alike[1:]]
    return found


def _neighbours(study: Study, trial: Trial, switch: str) -> list[Trial]:
    """The trial among those with one random effect fewer, or one more, the best first.

    One more must clearly lower the AIC. A correlation on its boundary is dropped, unless the fit
    is far worse without it.
    """
    if trial.grade == UNUSABLE or trial.path.two_reactions:
        return [trial]

    def changed(places: Iterable[int], independent: bool = False) -> Trial:
        layout = replace(trial.layout, random=tuple(sorted(places)), independent=independent)
        return _try_layout(study, layout, [trial.vector], switch, to_beat=trial.solution.aic)

    random = set(trial.layout.random)
    own = random - {0}
    found = [trial, *(changed(random - {place}) for place in sorted(own) if len(own) > 1)]
    if trial.path.movable and 2 not in own:
        found.append(changed(random | {2}))
    found += [changed(each.layout.random, True) for each in found if each.has_tied_effects]
    trial, *others = _comparable(found)

    def needed(each: Trial) -> float:
        more = len(each.layout.random) > len(random)
        return each.margin + CLEARLY * more + FAR_AIC * each.has_tied_effects

    found = [trial, *(each for each in others if each.grade <= trial.grade)]
    best, *rest = sorted(found, key=lambda each: (each.grade, each.aic + needed(each)))
    return [best, *(each for each in rest if not each.has_tied_effects)]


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
    if start is None and "start" in (varying(options["random"]) or ()):
        start = "fitted"
    elif start is None:
        start = float(first[0])
        message += "The path's start is fixed there; it can be fitted instead (--start fitted). "
    message += "Those rows are kept in the fit, and as they have no scatter they lower σ slightly."
    return start, [Notice("exact-start", message, "note")]


def _trials_of(
    study: Study,
    curve: Curve,
    acceleration: Acceleration,
    options: Options,
    alone: bool,
    to_beat: float = math.inf,
) -> list[Trial]:
    """The path's best trial, and then any variant of it.

    By default the path's usual effects vary, and the start too if that clearly lowers the AIC.
    If that gives no sound fit, each usual effect is tried alone.
    """
    stated = varying(options["random"])
    guesses = pooled_fits(curve, study, acceleration)[:2]

    def best_of(sets: Sequence[tuple[int, ...]]) -> Trial:
        layouts = [Layout(curve, acceleration, places) for places in sets]
        trials = [
            _try_layout(study, one, guesses, options["serial"], alone, to_beat) for one in layouts
        ]
        return ranked(_comparable(trials))[0]

    def with_start_if_needed(sets: Sequence[tuple[int, ...]]) -> list[Trial]:
        plain = best_of(sets)
        if not curve.free[0]:
            return [plain]
        plain, wider = _comparable([plain, best_of([(0, *places) for places in sets])])
        if not plain.drawback and plain.aic < wider.aic + CLEARLY:
            return [plain, wider]
        return ranked([plain, wider])

    if stated is not None:
        return [best_of([_places(curve, stated)])]
    usual = tuple(sorted(curve.names.index(name) for name in curve.path.random if name != "start"))
    best = with_start_if_needed([usual])
    # A second reaction that gains nothing with its own spread will gain nothing without it.
    needless = curve.path.two_reactions and best[0].solution.aic > to_beat
    if best[0].grade == UNUSABLE and len(usual) > 1 and not needless:
        fewer = with_start_if_needed([(place,) for place in usual])
        return min(fewer, best, key=lambda trials: trials[0].grade)
    return best


def _places(curve: Curve, names: Sequence[str]) -> tuple[int, ...]:
    known = [name for name in curve.names if name != SHAPE_SLOPE]
    for name in names:
        if name not in known:
            raise OptionError(
                f"The {curve.title} has no parameter called {name!r} that could vary between units "
                f"(--random).{did_you_mean(name, known)} It has: {', '.join(known)}."
            )
    if "start" in names and not curve.free[0]:
        raise OptionError(
            "The start cannot both be fixed (--start) and vary between units (--random). Leave it "
            "fitted, or let other parameters vary."
        )
    return tuple(sorted({curve.names.index(name) for name in names}))


def _try_layout(
    study: Study,
    layout: Layout,
    guesses: Sequence[Floats],
    switch: str,
    alone: bool = False,
    to_beat: float = math.inf,
) -> Trial:
    """`switch` is the SERIAL option. With `alone`, each unit must also take the path singly."""
    begin(f"fitting the {layout.curve.title}")
    schedule, damage = readings_of(layout, study)
    found = [solve(layout, schedule, damage, guess, to_beat) for guess in guesses]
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


def _judged(choice: PathChoice[Trial]) -> PathChoice[Trial]:
    serially = _comparable(choice.tried)[0].serially
    groups = [[replace(trial, serially=serially) for trial in group] for group in choice.groups]
    return replace(choice, groups=groups)


def _comparable(trials: Sequence[Trial]) -> list[Trial]:
    """Judged serially if even the best fit leaves correlated errors. The plain AIC would then count
    each reading as fresh evidence, and reward paths that only follow the drift."""
    plain = [replace(trial, serially=False) for trial in trials]
    serial = min(plain, key=lambda trial: (trial.grade, trial.aic)).serial
    return [replace(trial, serially=bool(serial and serial.used)) for trial in trials]
