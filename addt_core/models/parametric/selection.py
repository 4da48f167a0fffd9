"""Fitting each path, with or without a batch effect; whether the data determine it; and what the
choice among them rests on."""

import contextlib
import math
from dataclasses import dataclass
from functools import partial

import numpy as np

from addt_core.arrays import Floats
from addt_core.checks import Notice
from addt_core.data.study import EXACT, Study
from addt_core.errors import FitError, OptionError, without_flags
from addt_core.models.acceleration import Acceleration
from addt_core.models.exhibits import Cell, Score, Table, View
from addt_core.models.options import Options
from addt_core.models.parametric.likelihood import (
    LOG_SCALE,
    Likelihood,
    Maximum,
    likelihood_for,
    with_batch_share,
)
from addt_core.models.paths import PATHS, Curve, curve_for, pooled_fits
from addt_core.models.paths.choice import (
    FAR_AIC,
    Candidate,
    NoOtherPathError,
    PathChoice,
    life_in_words,
    try_paths,
)
from addt_core.models.scales import Scale

# The gain in log-likelihood that has p = 0.05 against a batch variance of zero, which is on the
# boundary: half the tail of chi-squared on 1 degree of freedom.
_BATCH_GAIN = 2.705543 / 2
# The same for the three parameters of a second reaction, from chi-squared on 3.
_REACTION_GAIN = 7.814728 / 2
# Scatter below this share of the range of the readings is rounding.
_NO_SCATTER = 1e-7
# Half the 95% point of chi-squared on 1 degree of freedom.
_SIGNIFICANT = 1.92
# A standard error of a log beyond this leaves the value open by a factor of 50 either way.
_VAGUE = 2.0
# The same for the log of the acceleration across the tested range, which spans more.
_VAGUE_SLOPE = 5.0


@dataclass(frozen=True, eq=False, kw_only=True)
class DestructiveTrial(Candidate):
    """One path at its maximum. With a batch variance of zero, `batch` may hold all the same."""

    likelihood: Likelihood
    maximum: Maximum
    batch: bool

    @property
    def curve(self) -> Curve:
        return self.likelihood.curve

    @property
    def acceleration(self) -> Acceleration:
        return self.likelihood.acceleration

    @property
    def vector(self) -> Floats:
        return self.maximum.vector[:LOG_SCALE]

    @property
    def edf(self) -> int:
        return int(self.likelihood.free(self.batch).sum())

    @property
    def aic(self) -> float:
        return 2 * (self.edf - self.maximum.loglik)


Choice = PathChoice[DestructiveTrial]


def choose(study: Study, scale: Scale, acceleration: Acceleration, options: Options) -> Choice:
    """The path asked for; or the identified one of lowest AIC; or failing that, the simplest."""
    choice = try_paths(
        options["path"], PATHS, partial(_try_path, study, scale, acceleration, options)
    )
    if error := choice.refused.get(next(iter(PATHS))):
        raise error  # what stops the simplest path is a fault of the data or the options
    return choice


def misfit(study: Study, choice: Choice, options: Options) -> list[Notice]:
    """A warning when a path that was not used follows the data far better. One that was asked for
    by name is set against two flexible ones."""
    best, others = choice.best, list(choice.tried)
    for name in () if choice.automatic else ("power", "second-order"):
        if name != options["path"]:
            with contextlib.suppress(FitError, OptionError):
                unnamed = {**options, "path": None}
                others.append(_try_path(study, best.curve.scale, best.acceleration, unnamed, name))
    closest = min(others, key=lambda trial: trial.aic)
    if closest.aic > best.aic - FAR_AIC:
        return []
    message = (
        f"Lack of fit: the {best.path.spoken} path misses a pattern in the data, so its life may "
        f"be far out. The {closest.path.spoken} path follows them far better (AIC "
        f"{best.aic - closest.aic:.0f} lower)"
    )
    if closest.fault:
        message += f", but gives no life: {closest.fault.brief}. Compare with the spline model."
    else:
        message += f". Try it (--path {closest.path.name}), or let AIC choose the path."
    return [Notice("path-misfits", message)]


def disagreement(choice: Choice, study: Study, view: View) -> list[Notice]:
    """A warning when a path that fits about as well gives quite another life."""

    def gives(trial: DestructiveTrial) -> str:
        return (
            f"{trial.path.spoken} path gives {life_in_words(trial, study, view, 'no failure ever')}"
        )

    if not (others := choice.disagreeing(choice.best, view, within=2.0)):
        return []
    message = (
        f"The life depends on the choice of path, and the data cannot settle it. The "
        f"{gives(choice.best)}. Fitting about as well, the {' and the '.join(map(gives, others))}. "
        "Only calibrated intervals allow for this."
    )
    return [Notice("paths-disagree", message)]


def paths_tried(choice: Choice, study: Study, view: View) -> Table:
    rows: list[list[Cell]] = []
    for trial in choice.ranked:
        outcome = "Chosen" if trial is choice.best else "Higher AIC"
        if trial.fault:
            outcome = f"Set aside: {trial.fault.brief}"
        label, batch = trial.path.label, "Yes" if trial.batch else "No"
        scores = Score(trial.aic), Score(trial.maximum.loglik)
        rows.append([label, *scores, trial.edf, batch, trial.life_cell(view), outcome])
    for name, error in choice.refused.items():
        rows.append([PATHS[name].label, *[None] * 5, without_flags(str(error)).split(". ")[0]])
    columns = {
        "path": "Path",
        "aic": "AIC",
        "loglik": "Log-likelihood",
        "edf": "Parameters",
        "batch": "Batch effect",
        "life": f"Life ({study.time_unit})" if study.time_unit else "Life",
        "outcome": "Outcome",
    }
    caption = (
        "The lowest AIC wins, among paths that the data identify. Each life is when that path "
        "crosses the same threshold at the use condition. "
        "Only calibrated intervals allow for the other paths."
    )
    return Table(columns, rows, caption)


def _try_path(
    study: Study, scale: Scale, acceleration: Acceleration, options: Options, name: str
) -> DestructiveTrial:
    curve = curve_for(study, scale, name, options["time_scale"], options["start"])
    likelihood = likelihood_for(study, curve, acceleration, options["distribution"])
    _check_size(study, likelihood, asked=bool(options["path"]))
    if not curve.path.scales_time and acceleration.assumed_ea is not None:
        raise OptionError(
            f"The {name} path estimates two activation energies, so one cannot be assumed (--ea). "
            "Leave it out, or choose another path (--path)."
        )
    starts = [_with_scatter(likelihood, at) for at in pooled_fits(curve, study, acceleration)[:3]]
    alone = [likelihood.climb(start, likelihood.free(batch=False)) for start in starts]
    maximum = _highest(alone)
    if not (math.isfinite(maximum.loglik) and maximum.vector[LOG_SCALE] > math.log(_NO_SCATTER)):
        has_spare_batches = len(likelihood.batches[0]) > likelihood.free(batch=False).sum()
        # A path that need not go through every reading is the truth, and any other would be wrong.
        raise (NoOtherPathError if has_spare_batches and maximum.loglik > 0 else FitError)(
            f"The readings lie exactly on a {curve.title}, so their scatter cannot be estimated. "
            "Check that these are the measurements themselves, and add replicate specimens."
        )
    batch = options["batch"] == "on"
    if options["batch"] != "off" and can_estimate_batch(study):
        free = likelihood.free(batch=True)
        shared = _highest([likelihood.climb(with_batch_share(at.vector), free) for at in alone])
        if shared.loglik - maximum.loglik > (1e-6 if batch else _BATCH_GAIN):
            maximum, batch = shared, True
    if name == "paris" and not options["path"] and scale.direction < 0 and maximum.vector[2] < -1:
        raise FitError("It would be a decay of negative order, which ends in a sudden collapse.")
    trial = partial(DestructiveTrial, likelihood=likelihood, batch=batch)
    if curve.path.scales_time:
        return trial(maximum=maximum, fault=_fault_in(likelihood, maximum))
    maximum = likelihood.climb(_gentler_first(maximum.vector), maximum.free)
    single = _try_path(
        study, scale, acceleration, {**options, "batch": switch(batch)}, "first-order"
    )
    fault = _fault_in(likelihood, maximum)
    if maximum.loglik - single.maximum.loglik < _REACTION_GAIN:
        fault = _fault("not-identified", "one reaction fits about as well as two", "")
    remedy = (
        "Try one reaction (--path first-order). Two need more ovens and read-outs to tell apart."
    )
    return trial(maximum=maximum, fault=fault and _fault(fault.code, fault.brief, remedy))


def switch(on: bool) -> str:
    return "on" if on else "off"


def can_estimate_batch(study: Study) -> bool:
    """Whether some batch has two different exact readings."""
    exact = study.censor == EXACT
    return bool(((np.diff(study.batch[exact]) == 0) & (np.diff(study.response[exact]) != 0)).any())


def _highest(maxima: list[Maximum]) -> Maximum:
    return max(maxima, key=lambda maximum: round(maximum.loglik, 6))


def _check_size(study: Study, likelihood: Likelihood, asked: bool) -> None:
    """AIC flatters a path that nearly joins the dots, so one that was not asked for needs more."""
    unknowns = int(likelihood.free(batch=False).sum()) - 1
    curve, exact = likelihood.curve, np.count_nonzero(study.censor == EXACT)
    batches = len(likelihood.batches[0]) - (curve.fixed_start is not None and study.baseline.any())
    needed = 2 * unknowns if curve.path.simpler and not asked else unknowns + 1
    if batches >= unknowns and exact >= needed:
        return
    has = f"{batches} batches (a batch is one condition at one time)"
    if batches >= unknowns:
        has = f"{exact} readings that are not censored"
    remedy = "choose a simpler path (--path)" if curve.path.simpler else "fix the start (--start)"
    raise FitError(
        f"The {curve.title} has {unknowns} unknowns here besides the scatter, and the test has "
        f"only {has}. Add read-outs, or {remedy}."
    )


def _with_scatter(likelihood: Likelihood, means: Floats) -> Floats:
    spread = math.sqrt(np.mean((likelihood.readings - likelihood.centres(means)) ** 2))
    return np.append(means, [math.log(max(spread, _NO_SCATTER / 10)), 0.0])


def _gentler_first(vector: Floats) -> Floats:
    """Two reactions, with first the one that stress speeds up less: it matters most in use."""
    if vector[5] >= 0:
        return vector
    swapped = vector[[0, 3, 4, 1, 2, 5, 6, 7, 8]]
    swapped[5:7] = -vector[5], vector[6] * math.exp(vector[5])
    return swapped


def _fault(code: str, brief: str, remedy: str) -> Notice:
    return Notice(code, f"{brief}. {remedy}", "withhold", brief=brief)


def _fault_in(likelihood: Likelihood, maximum: Maximum) -> Notice | None:
    curve = likelihood.curve
    simpler = _simpler(curve)
    for index, name in enumerate(curve.names):
        if name.startswith("asymptote") and _could_be_far_deeper(likelihood, maximum, index):
            return _fault(
                "plateau-not-identified",
                "the plateau is not identified, because the readings do not level off",
                "Try the linear path (--path linear), or the power path if the readings curve. "
                "To see a plateau, test for longer.",
            )
    if not maximum.converged:
        return _fault("not-converged", "the search did not settle on one best fit", simpler)
    if curve.path.name == "paris" and _is_a_cliff(likelihood, maximum):
        return _fault("not-identified", "it fits only as a sudden step, of unknown time", simpler)
    covariance = maximum.covariance()
    if covariance is None:
        reason = "its parameters are not identified: quite different values fit equally well"
        return _fault("not-identified", reason, simpler)
    errors = np.sqrt(np.diag(covariance))
    for index, own in enumerate(curve.path.parameters, 1):
        # A rate must be told from zero, but an exponent on its natural scale may well be zero.
        relative_to = 1.0 if own.logged else maximum.vector[index] if index == 1 else np.inf
        if errors[index] > _VAGUE * relative_to:
            name = own.name.replace("_2", " of the second reaction").replace("_", " ")
            return _fault("not-identified", f"its {name} is not identified by these data", simpler)
    if (errors[len(curve.names) : -2] > _VAGUE_SLOPE).any():
        return _fault(
            "not-identified",
            "the effect of stress is not identified, because too few levels show any change",
            "Test the milder conditions for longer, or assume an activation energy (--ea).",
        )
    return None


def _simpler(curve: Curve) -> str:
    if curve.path.simpler:
        return f"Try the {curve.path.simpler} path (--path {curve.path.simpler}), or add read-outs."
    return "Check that the readings change with time, and test for longer or at higher stress."


def _is_a_cliff(likelihood: Likelihood, maximum: Maximum) -> bool:
    """Whether Paris's law runs away within the test, or has spent its speed at the very start.

    Either way (y / y0)^exponent, the change in its relative speed, is vast.
    """
    curve, (start, _, exponent) = likelihood.curve, maximum.vector[:3]
    deepest = (curve.scale.direction * likelihood.centres(maximum.vector)).max()
    first, last = curve.scale.measured(curve.unscaled(np.array([start, deepest])))
    with np.errstate(divide="ignore", invalid="ignore"):
        return not abs(exponent * np.log(last / first)) < np.log(1e6)


def _could_be_far_deeper(likelihood: Likelihood, maximum: Maximum, index: int) -> bool:
    """Whether the profile likelihood allows a plateau 20 times deeper, walking there in steps."""
    free, reached = maximum.free.copy(), maximum
    free[index] = False
    for _ in range(6):
        start = reached.vector.copy()
        start[index] += 0.5
        start[index - 1] -= 0.5  # its rate, which keeps the early slope
        reached = likelihood.climb(start, free)
        if reached.loglik < maximum.loglik - _SIGNIFICANT:
            return False
    return True
