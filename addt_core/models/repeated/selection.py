"""Choosing the start, the random effects and the path, where the user has not."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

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
from addt_core.models.repeated.identification import inseparable, needless_plateau
from addt_core.models.repeated.layout import Layout
from addt_core.models.repeated.trials import Trial, judged_serially, ranked, refits_fail, try_layout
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


@dataclass(frozen=True, eq=False)
class Selection:
    """`trials` has each path's best, the winner first. `skipped` names those that do not apply.

    `variants` has the same paths, with the other answer to whether the start varies between units.
    """

    trials: tuple[Trial, ...]
    variants: tuple[Trial, ...]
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
    trials, variants, refusals = [], [], dict[str, AddtError]()
    offered = [name for name, path in PATHS.items() if path.scales_time or not alone]
    for name in [options["path"]] if options["path"] else offered:
        try:
            curve = curve_for(study, scale, name, options["time_scale"], start)
            chosen, *others = _trials_of(study, curve, acceleration, options, alone)
        except AddtError as error:
            refusals[name] = error
        else:
            trials.append(chosen)
            variants += others
    if not trials:
        raise next(iter(refusals.values()))
    best = ranked(trials)[0]
    # Standard errors do not show how easily two reactions merge into one, but refitting does.
    if not best.layout.curve.path.scales_time and not best.fault and refits_fail(study, best):
        trials[trials.index(best)] = replace(best, fault=inseparable(best.layout.curve))
    elif options["path"] and not best.fault and _straight_will_do(study, best, start, options):
        trials = [replace(best, fault=needless_plateau(best.layout.curve), misfit=None)]
    if min(trial.grade for trial in trials) == 2 and trials[0].fault:
        opening = "No path could be fitted. " if len(trials) > 1 else ""
        raise FitError(opening + trials[0].fault.message)
    return Selection(
        tuple(ranked(trials)), tuple(variants), tuple(refusals), tuple(notices), not options["path"]
    )


def _straight_will_do(study: Study, trial: Trial, start: str | float, options: Options) -> bool:
    """An S-shaped path can mimic a line, and so give its plateau a small standard error."""
    layout = trial.layout
    if "asymptote" not in layout.curve.names:
        return False
    line = curve_for(study, layout.curve.scale, "linear", layout.curve.time_scale, start)
    straight = _trials_of(study, line, layout.acceleration, {**options, "random": None}, False)[0]
    serial = judged_serially([trial, straight])
    return straight.aic(serial) < trial.aic(serial) + 2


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
        trials = [try_layout(study, one, guesses, options["serial"], alone) for one in layouts]
        return ranked(trials)[0]

    def with_start_if_needed(sets: Sequence[tuple[int, ...]]) -> list[Trial]:
        plain = best_of(sets)
        if not curve.free[0]:
            return [plain]
        wider = best_of([(0, *places) for places in sets])
        serial = judged_serially([plain, wider])
        if not plain.drawback and plain.aic(serial) < wider.aic(serial) + _CLEARLY:
            return [plain, wider]
        return ranked([plain, wider])

    if stated:
        return [best_of([stated])]
    usual = tuple(sorted(curve.names.index(name) for name in curve.path.random if name != "start"))
    best = with_start_if_needed([usual])
    if best[0].grade == 2 and len(usual) > 1:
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
