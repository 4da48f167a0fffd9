"""Fitting each path, with or without a moving shape, a batch effect and specimens' own speeds;
whether the data determine it; and what the choice among them rests on."""

import contextlib
import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache, partial

import numpy as np

from addt_core.arrays import Floats
from addt_core.checks import Notice
from addt_core.data.study import EXACT, Study
from addt_core.errors import FitError, OptionError, without_flags
from addt_core.models.acceleration import Acceleration
from addt_core.models.averaging import CLOSE_AIC
from addt_core.models.exhibits import Cell, Score, Table, View
from addt_core.models.options import Options
from addt_core.models.parametric.likelihood import (
    BETWEEN,
    LOG_SCALE,
    SPEEDS,
    Likelihood,
    Maximum,
    likelihood_for,
    with_batch_share,
    with_speed_share,
)
from addt_core.models.paths import PATHS, Curve, curve_for, pooled_fits, varying
from addt_core.models.paths.choice import (
    CLEARLY,
    FAR_AIC,
    Candidate,
    NoOtherPathError,
    PathChoice,
    against_fixed,
    bends,
    may_move,
    ranked,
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
# Speeds within batches take a double integral: past this many readings, seconds for each path.
_MOST_FOR_BOTH = 400


@dataclass(frozen=True, eq=False, kw_only=True)
class DestructiveTrial(Candidate):
    """One path at its maximum. `batch` and `speeds` may hold even with a variance of zero."""

    likelihood: Likelihood
    maximum: Maximum
    batch: bool
    speeds: bool = False
    neglects_speeds: bool = False

    @property
    def curve(self) -> Curve:
        return self.likelihood.curve

    @property
    def acceleration(self) -> Acceleration:
        return self.likelihood.acceleration

    @property
    def vector(self) -> Floats:
        return self.maximum.vector[:SPEEDS]

    @property
    def edf(self) -> int:
        return int(self.likelihood.free(self.batch, self.speeds).sum())

    @property
    def aic(self) -> float:
        return 2 * (self.edf - self.maximum.loglik)

    def gain_off_the_line(self) -> float:
        time, offset, covariates, starts = self.likelihood.batches
        extra = bends(covariates)
        batches = time, offset, np.hstack([covariates, extra]), starts
        start = np.insert(self.maximum.vector, SPEEDS, np.zeros(extra.shape[1]))
        bent = replace(self.likelihood, batches=batches)
        return 2 * (bent.climb(start, bent.free(self.batch)).loglik - self.maximum.loglik)


Choice = PathChoice[DestructiveTrial]


def choose(study: Study, scale: Scale, acceleration: Acceleration, options: Options) -> Choice:
    """The path asked for; or the identified one of lowest AIC; or failing that, the simplest."""
    speeds = _speeds_wanted(options)
    shapes = partial(_shapes, study, scale, acceleration, options)
    choice = try_paths(options["path"], PATHS, shapes).with_other_links(
        lambda trial, curve: _try_curve(study, curve, acceleration, options, [trial.vector])
    )
    if error := choice.refused.get("power" if options["shape_change"] == "on" else "linear"):
        raise error  # what stops the simplest path is a fault of the data or the options
    return choice if speeds is False else _by_speeds(study, options, choice, asked=bool(speeds))


def _by_speeds(study: Study, options: Options, choice: Choice, asked: bool) -> Choice:
    """Specimens differ in speed if that clearly lowers the best path's AIC, and the choice is then
    made again. If it lowers it by less, it is a variant.

    Beside a larger batch effect, speeds may only be mending a poor response scale, and beside any
    they are slow in a large study. With censoring, their calibrated draws lose what the censored
    readings say. So there they are only warned of, and left for the user to ask for.
    """
    best, with_speeds = choice.best, cache(partial(_with_speeds, study, options))

    def revised(trial: DestructiveTrial) -> DestructiveTrial:
        hopeless = trial.fault or trial.aic > best.aic + 3 * CLOSE_AIC
        return trial if hopeless and trial is not best else with_speeds(trial)

    def chosen_again() -> Choice:
        return replace(choice, groups=[ranked([*map(revised, group)]) for group in choice.groups])

    def led_by(*trials: DestructiveTrial) -> Choice:
        groups = [[*trials, *group[1:]] if group[0] is best else group for group in choice.groups]
        return replace(choice, groups=groups)

    if asked:
        return chosen_again()
    if best.fault or len(study) < 3 * best.edf:
        return choice
    if best.batch and len(study) > _MOST_FOR_BOTH:
        return led_by(replace(best, neglects_speeds=_gain_within_batches(study, best) >= CLEARLY))
    if (other := with_speeds(best)).aic >= best.aic:
        return choice
    minor = other.batch and _speeds_alone(other.likelihood, best).loglik < best.maximum.loglik
    left_out = minor or (study.censor != EXACT).any()
    if other.aic > best.aic - CLEARLY:
        return choice if left_out else led_by(best, other)
    # Speeds may show that the best path only followed their scatter, and leave it unidentified.
    if not left_out and (again := chosen_again()).best.speeds and not again.best.fault:
        return again
    return led_by(replace(best, neglects_speeds=True))


def misfit(study: Study, choice: Choice, options: Options) -> list[Notice]:
    """A warning when a path that was not used follows the data far better. One that was asked for
    by name is set against two flexible ones."""
    best, others = choice.best, [t for t in choice.tried if t is choice.best or not t.path.moving]
    for name in () if choice.automatic else ("power", "second-order"):
        if name != options["path"]:
            with contextlib.suppress(FitError, OptionError):
                curve = curve_for(
                    study, best.curve.scale, name, options["time_scale"], options["start"]
                )
                other = _try_curve(study, curve, best.acceleration, {**options, "path": None})
                others.append(_with_speeds(study, options, other) if best.speeds else other)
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


def paths_tried(choice: Choice, study: Study, view: View) -> Table:
    rows: list[list[Cell]] = []
    for trial in choice.ranked:
        outcome = "Chosen" if trial is choice.best else "Higher AIC"
        if trial.fault:
            outcome = f"Set aside: {trial.fault.brief}"
        label, batch = trial.path.label + trial.path.qualifier, "Yes" if trial.batch else "No"
        scores = Score(trial.aic), Score(trial.maximum.loglik)
        rows.append([label, *scores, trial.edf, batch, trial.life_cell(choice.best, view), outcome])
    for name, error in choice.refused.items():
        rows.append([PATHS[name].label, *[None] * 5, without_flags(str(error)).split(". ")[0]])
    columns = {
        "path": "Path",
        "aic": "AIC",
        "loglik": "Log-likelihood",
        "edf": "Parameters",
        "batch": "Batch effect",
        "life": study.time_title("Life"),
        "outcome": "Outcome",
    }
    caption = (
        "The lowest AIC wins, among paths that the data identify. Each life is when that path "
        "crosses the same threshold at the use condition. "
        "A moving shape must win by 4. Only calibrated intervals allow for the other paths."
    )
    return Table(columns, rows, caption)


def _speeds_wanted(options: Options) -> bool | None:
    names = varying(options["random"])
    if names not in (None, (), ("rate",)):
        raise OptionError(
            "A specimen is read only once, so only its speed can be told from its scatter. What "
            f"varies between specimens (--random) is rate or none, not {', '.join(names or ())}."
        )
    return None if names is None else bool(names)


def _shapes(
    study: Study, scale: Scale, acceleration: Acceleration, options: Options, name: str
) -> list[DestructiveTrial]:
    """The path with a fixed shape, with a moving one, or with both, the better first."""
    curve = curve_for(study, scale, name, options["time_scale"], options["start"])
    if options["shape_change"] == "on":
        curve = curve.moving(study)
    fixed = _try_curve(study, curve, acceleration, options)
    if not may_move(curve, study, options["shape_change"]):
        return [fixed]
    near = [np.insert(fixed.vector, len(curve.names), 0.0)]
    try:
        moving = _try_curve(
            study, curve.moving(study), acceleration, {**options, "path": None}, near
        )
    except FitError:
        return [fixed]
    if moving.fault or (fixed.fault and moving.aic > fixed.aic - FAR_AIC):
        return [fixed]
    return ranked([fixed, against_fixed(moving, fixed, study)])


def _with_speeds(study: Study, options: Options, trial: DestructiveTrial) -> DestructiveTrial:
    """The trial again, with specimens that differ in speed. They may explain its batch effect."""
    likelihood, plain, batch = trial.likelihood, trial.maximum, options["batch"] == "on"
    if study.baseline.any() and np.ptp(study.response[study.baseline]) == 0:
        likelihood = replace(likelihood, unaged=math.exp(plain.vector[LOG_SCALE]))
    maximum = _speeds_alone(likelihood, trial)
    if trial.batch:
        start = with_batch_share(with_speed_share(plain.vector))
        shared = likelihood.climb(start, likelihood.free(batch=True, speeds=True))
        if shared.loglik - maximum.loglik > (1e-6 if batch else _BATCH_GAIN):
            maximum, batch = shared, True
    if not maximum.loglik > plain.loglik + 1e-4:
        return replace(trial, likelihood=likelihood, speeds=True)
    fault = trial.fault or _fault_in(likelihood, maximum)
    return replace(
        trial, likelihood=likelihood, maximum=maximum, batch=batch, speeds=True, fault=fault
    )


def _gain_within_batches(study: Study, trial: DestructiveTrial) -> float:
    """What speeds take off the AIC once each batch's mean is moved onto the path, which leaves no
    batch effect to integrate."""
    likelihood, start = trial.likelihood, trial.maximum.vector.copy()
    misses, batch = likelihood.readings - likelihood.centres(start), likelihood.batch
    shifts = np.bincount(batch, misses) / np.bincount(batch)
    centred, start[BETWEEN] = replace(likelihood, readings=likelihood.readings - shifts[batch]), 0.0
    maximum = centred.climb(start, centred.free(batch=False))
    even = replace(trial, likelihood=centred, maximum=maximum, batch=False)
    return even.aic - _with_speeds(study, {"batch": "off"}, even).aic


def _speeds_alone(likelihood: Likelihood, trial: DestructiveTrial) -> Maximum:
    start = with_speed_share(trial.maximum.vector)
    start[BETWEEN] = 0.0
    return likelihood.climb(start, likelihood.free(batch=False, speeds=True))


def _try_curve(
    study: Study,
    curve: Curve,
    acceleration: Acceleration,
    options: Options,
    guesses: Sequence[Floats] = (),
) -> DestructiveTrial:
    name, scale = curve.path.name, curve.scale
    likelihood = likelihood_for(study, curve, acceleration, options["distribution"])
    _check_size(study, likelihood, asked=bool(options["path"]))
    if curve.path.two_reactions and acceleration.assumed_ea is not None:
        raise OptionError(
            f"The {name} path estimates two activation energies, so one cannot be assumed (--ea). "
            "Leave it out, or choose another path (--path)."
        )
    guesses = guesses or pooled_fits(curve, study, acceleration)[:3]
    starts = [_with_scatter(likelihood, guess) for guess in guesses]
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
    if not curve.path.two_reactions:
        return trial(maximum=maximum, fault=_fault_in(likelihood, maximum))
    maximum = likelihood.climb(_gentler_first(maximum.vector), maximum.free)
    one = curve_for(study, scale, "first-order", options["time_scale"], options["start"])
    single = _try_curve(study, one, acceleration, {**options, "batch": switch(batch)})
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
    return np.append(means, [0.0, math.log(max(spread, _NO_SCATTER / 10)), 0.0])


def _gentler_first(vector: Floats) -> Floats:
    """Two reactions, with first the one that stress speeds up less: it matters most in use."""
    if vector[5] >= 0:
        return vector
    swapped = vector[[0, 3, 4, 1, 2, 5, 6, 7, 8, 9]]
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
    if (errors[len(curve.names) : SPEEDS] > _VAGUE_SLOPE).any():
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

    Either way (y / y0)^exponent, the change in its relative speed, is vast. So it is when a decay
    of an order under 1 runs to its end, but that it does smoothly.
    """
    curve, (start, _, exponent) = likelihood.curve, maximum.vector[:3]
    if curve.scale.direction < 0 and -1 <= exponent < 0:
        return False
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
