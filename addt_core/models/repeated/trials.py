"""One path with one set of random effects, fitted and judged, and the order of merit of several."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from addt_core.arrays import Floats
from addt_core.data.design import design_of
from addt_core.data.study import Study
from addt_core.errors import FitError
from addt_core.models.findings import Notice
from addt_core.models.repeated.identification import Fault, fault_of, listed
from addt_core.models.repeated.layout import Layout, readings_of
from addt_core.models.repeated.likelihood import Solution, refit, solve
from addt_core.models.repeated.misfits import Misfit, misfit_of
from addt_core.models.repeated.sampling import Sampler, sampler_for
from addt_core.models.repeated.serial import Serial, serial_of
from addt_core.models.repeated.unit_fits import runaway_fault

_PROBES = 12


@dataclass(frozen=True, eq=False)
class Trial:
    """`serial` is None when it did not converge. `errors` are those of the vector's entries."""

    solution: Solution
    serial: Serial | None
    errors: Floats
    fault: Fault | None
    misfit: Misfit | None

    @property
    def layout(self) -> Layout:
        return self.solution.layout

    @property
    def grade(self) -> int:
        """0 when the data identify it, 1 when they barely do, and 2 when it gives no answer."""
        return 0 if self.fault is None else 1 + self.fault.fatal

    @property
    def drawback(self) -> str | None:
        problem = self.fault or self.misfit
        return problem.brief if problem else None

    def aic(self, serial: bool) -> float:
        """With `serial`, that of the likelihood with correlated errors. Infinite without a fit."""
        if self.serial is None:
            return math.inf
        if not serial:
            return self.solution.aic
        units = 2 * self.solution.noisy_rows * math.log(self.layout.curve.size)
        return self.serial.best.deviance + units + 2 * (self.layout.edf + 1)

    def notices(self, stated: bool) -> list[Notice]:
        """What is doubtful, and any usual random effect that it had to do without, unless the
        user `stated` them."""
        notices = [Notice("not-identified", self.fault.message)] if self.fault else []
        notices += [Notice(self.misfit.code, self.misfit.message)] if self.misfit else []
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


def try_layout(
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
        fault = Fault("too few readings", message, True)
    if fault:
        return Trial(solution, serial, errors, fault, None)
    fault = runaway_fault(solution) if alone else None
    return Trial(solution, serial, errors, fault, misfit_of(solution))


def refits_fail(study: Study, trial: Trial) -> bool:
    """Whether a quarter or more of tests like this one would not determine the trial's model."""
    sampler, failures = trial.sampler(study, trial.solution.draw), 0
    for probe in range(_PROBES):
        try:
            refit(trial.solution, *sampler.resample(np.random.default_rng([1990, probe])))
        except FitError:
            failures += 1
    return 4 * failures >= _PROBES


def judged_serially(trials: Sequence[Trial]) -> bool:
    """Whether even the best fit leaves correlated errors. The plain AIC would then count each
    reading as fresh evidence, and reward paths that only follow the drift."""
    best = min(trials, key=lambda trial: (trial.grade, trial.aic(False)))
    return best.serial is not None and best.serial.used


def ranked(trials: Sequence[Trial]) -> list[Trial]:
    """By grade, and then by AIC. A misfit gives way to a sound fit that is within its margin."""
    serial = judged_serially(trials)
    sound = min((trial.aic(serial) for trial in trials if not trial.drawback), default=math.inf)

    def merit(trial: Trial) -> tuple[int, bool, float]:
        aic = trial.aic(serial)
        return trial.grade, trial.misfit is not None and sound < aic + trial.misfit.margin, aic

    return sorted(trials, key=merit)
