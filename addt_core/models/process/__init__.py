"""Paths that build up in random steps: the Wiener, gamma and inverse Gaussian processes."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import product
from typing import Any

import numpy as np

from addt_core.arrays import Bools
from addt_core.checks import Notice
from addt_core.data.numerals import short
from addt_core.data.study import Study
from addt_core.data.validation import name_rows
from addt_core.errors import FitError, OptionError
from addt_core.models import paths
from addt_core.models.acceleration import Acceleration, acceleration_for
from addt_core.models.averaging import akaike_weights
from addt_core.models.options import EA, REFERENCE, RESPONSE_SCALE, Option, Options
from addt_core.models.process.checks import check_acceleration
from addt_core.models.process.estimation import Form, Solution, Solutions, power_of
from addt_core.models.process.exhibits import ChosenFit
from addt_core.models.process.fit import ProcessFit
from addt_core.models.process.increments import Increments, Scaling, increments_of
from addt_core.models.process.kinds import KINDS, Wiener
from addt_core.models.process.methods import METHODS
from addt_core.models.repeated import suitability
from addt_core.models.scales import Scale, scale_for

PROCESS = Option(
    "process",
    "Process",
    "How the random steps are distributed. Only a Wiener process can step back.",
    "choice",
    choices={name: kind.title for name, kind in KINDS.items()},
    unset="Best by AIC",
)
READING_ERROR = Option(
    "reading_error",
    "Reading error",
    "Whether each reading also has an error of its own, beside the wandering of a Wiener process.",
    "choice",
    choices={"on": "On", "off": "Off"},
    unset="By AIC",
)
PATH = replace(paths.PATH, choices={name: paths.PATH.choices[name] for name in ("linear", "power")})

RANDOM = Option(
    "random",
    "Varies between units",
    "Whether the units differ in rate, beyond their wandering.",
    "choice",
    choices={"rate": "Rate", "none": "None"},
    repeatable=True,
    unordered=True,
)

_POWERS = (0.1, 10.0)


class StochasticProcess:
    name = "process"
    title = "Stochastic process"
    options = (
        PROCESS,
        PATH,
        RANDOM,
        READING_ERROR,
        RESPONSE_SCALE,
        paths.START,
        EA,
        REFERENCE,
    )
    methods = METHODS
    example = "drift"
    warm_up: tuple[Options, ...] = ({},)
    follows_histories = True

    def unsuitable(self, study: Study) -> str | None:
        return suitability.unsuitable(study)

    def fit(self, study: Study, options: Options) -> ChosenFit:
        scale = scale_for(study, options["response_scale"])
        acceleration = acceleration_for(study, options["ea"], options["reference"])
        increments, scaling = increments_of(study, scale, acceleration, _start(scale, options))
        solutions = Solutions(increments)
        # Rounded, so that forms which fit equally well are taken in order, whatever the units.
        tried = sorted(
            (solutions[form] for form in _forms(study, increments, options)),
            key=lambda solution: round(solution.aic, 3),
        )
        if not tried[0].converged:
            raise FitError(
                "No process could be fitted: the likelihood has no maximum. Look for readings far "
                "from their neighbours, or try the mixed model (--model mixed)."
            )
        common = study, scale, acceleration, scaling
        weights = akaike_weights(np.array([each.lenient_aic for each in tried]))
        close = [each for each, weight in zip(tried[1:], weights[1:], strict=True) if weight]
        fields, notices = _fields(tried[0], *common), list(_notices(study, tried, scaling, options))
        if (rates := check_acceleration(ProcessFit(**fields))) and rates.outcome == "flagged":
            notices.append(rates)
        return ChosenFit(
            **fields,
            notices=tuple(notices),
            tried=tuple(tried),
            others=tuple(ProcessFit(**_fields(each, *common)) for each in close),
        )


PROCESS_MODEL = StochasticProcess()


def _start(scale: Scale, options: Options) -> float | None:
    if options["start"] == "fitted":
        return None
    if scale.excludes(options["start"]):
        raise OptionError(
            f"The start of the path (--start) cannot be {options['start']:g} on the {scale.name} "
            "scale. Give a value above zero, or choose the linear scale (--response-scale linear)."
        )
    return float(scale.damage(options["start"]))


def _forms(study: Study, increments: Increments, options: Options) -> list[Form]:
    """Those that the options leave open, and that the readings can bear."""
    random, error = options["random"], options["reading_error"]
    if random and len(random) > 1:
        raise OptionError("What varies between units (--random) is the rate or none. Keep one.")
    kinds = [KINDS[options["process"]]] if options["process"] else list(KINDS.values())
    if error == "on" or increments.backward.any():
        if Wiener not in kinds:
            raise OptionError(_why_not(kinds[0].title, study, increments))
        kinds = [Wiener]
    either = (False, True)
    forms = [
        Form(*choices)
        for choices in product(
            kinds,
            (options["path"] == "power",) if options["path"] else either,
            (random == ("rate",),) if random else either,
            (error == "on",) if error else either,
        )
        if choices[0] is Wiener or not choices[3]
    ]
    return _identified(forms, increments)


def _identified(forms: list[Form], increments: Increments) -> list[Form]:
    """A form needs more increments than it has parameters. One increment a unit cannot tell the
    wandering from the differences between units, or from reading error."""
    schedule = increments.schedule
    slopes, steps = schedule.grid[2].shape[1], np.diff(schedule.starts)
    in_turn = np.count_nonzero(steps > 1) > 1
    several_times = len(np.unique(schedule.grid[0][schedule.point[schedule.after]])) > 1
    possible = [
        form
        for form in forms
        if steps.sum() > form.free(slopes).sum() + 1
        if in_turn or not (form.random or form.error)
        if several_times or not form.power
    ]
    if not possible:
        raise FitError(
            f"The units have {steps.sum():,} increments between them, at most {steps.max()} each, "
            "which is too few for this process. Add read-outs, state the start if it is known "
            "(--start), or leave the path, the variation and the reading error to be chosen."
        )
    return possible


def _why_not(title: str, study: Study, increments: Increments) -> str:
    if not increments.backward.any():
        return (
            f"Only the Wiener process can have reading error (--reading-error), and not the "
            f"{title} process. Choose Wiener (--process wiener), or turn the reading error off."
        )
    return (
        f"{_counted(study, increments, increments.backward, 'step')} against the degradation, "
        f"which the {title} process cannot. Choose the Wiener process (--process wiener), or "
        "correct those readings."
    )


def _counted(study: Study, increments: Increments, which: Bools, verb: str) -> str:
    """2 of the 240 increments (rows 7, 9) step"""
    rows = name_rows(study.source_row[increments.schedule.row[which]]).lower()
    count = int(which.sum())
    return f"{count:,} of the {len(which):,} increments ({rows}) {verb}{'s' * (count == 1)}"


def _fields(
    solution: Solution, study: Study, scale: Scale, acceleration: Acceleration, scaling: Scaling
) -> dict[str, Any]:
    form = solution.form
    clock = "a power of time" if form.power else "linear time"
    units = "rates that vary between units" if form.random else "units that are alike"
    units += " and reading error" * form.error
    return {
        "study": study,
        "scale": scale,
        "acceleration": acceleration,
        "estimate": solution.draw,
        "description": f"{form.kind.title} process on {clock}, with {units}.",
        "loglik": solution.loglik_in(scaling),
        "edf": int(solution.free.sum()),
        "chosen": form.chosen,
        "solution": solution,
        "scaling": scaling,
    }


def _notices(
    study: Study, tried: list[Solution], scaling: Scaling, options: Options
) -> Iterator[Notice]:
    best, increments = tried[0], tried[0].increments
    form, schedule = best.form, increments.schedule
    if len(tried) > 1:
        message = (
            f"This form of process was chosen by AIC, from {len(tried)}. Calibrated intervals "
            "allow for that choice."
        )
        yield Notice("process-chosen", message)
    if increments.backward.any() and not options["process"]:
        message = (
            f"{_counted(study, increments, increments.backward, 'step')} against the degradation. "
            "All are used, so only the Wiener process applies."
        )
        yield Notice("backward-steps", message)
    if form.kind.only_rises and increments.tied.any():
        least = study.response_quantity.with_unit(short(scaling.least_step))
        message = (
            f"{_counted(study, increments, increments.tied, 'show')} no change. That is taken for "
            f"rounding: a change of less than half of {least}, the smallest that was recorded."
        )
        yield Notice("tied-steps", message)
    if schedule.reading[-1] + 1 < len(study):
        rows = study.source_row[1:][np.diff(schedule.reading) == 0]
        message = f"{name_rows(rows)}: a unit's readings at one time count as one, their mean."
        yield Notice("readings-averaged", message)
    if options["start"] != "fitted" and (study.response[study.baseline] != options["start"]).any():
        message = (
            f"Every path starts at the stated {study.describe_response(options['start'])}, so the "
            f"{study.baseline.sum():,} readings at time zero are not used."
        )
        yield Notice("start-stated", message)
    power = power_of(best.vector).item()
    if not _POWERS[0] < power < _POWERS[1]:
        message = (
            f"The power of time runs to {short(power, 2)}, the edge of its range: the path is no "
            "power law, so no life is given. Try the mixed model, or state the start (--start)."
        )
        yield Notice("power-unbounded", message)
