"""Fitting each path, with or without a moving shape and a batch effect, and what the choice among
them rests on."""

import contextlib
import math
from collections.abc import Sequence
from functools import partial

import numpy as np

from addt_core.arrays import Floats
from addt_core.checks import Notice
from addt_core.data.study import EXACT, Study
from addt_core.errors import FitError, OptionError, without_flags
from addt_core.models.acceleration import Acceleration
from addt_core.models.exhibits import Cell, Score, Table, View
from addt_core.models.options import Options
from addt_core.models.parametric.identification import fault_in, withheld
from addt_core.models.parametric.likelihood import (
    LOG_SCALE,
    Likelihood,
    Maximum,
    likelihood_for,
    with_batch_share,
)
from addt_core.models.parametric.speeds import by_speeds, cannot_win, speeds_wanted, with_speeds
from addt_core.models.parametric.trial import (
    BATCH_GAIN,
    Choice,
    DestructiveTrial,
    can_estimate_batch,
)
from addt_core.models.paths import PATHS, Curve, curve_for, pooled_fits
from addt_core.models.paths.choice import (
    FAR_AIC,
    NoOtherPathError,
    against_fixed,
    may_move,
    ranked,
    try_paths,
)
from addt_core.models.scales import Scale

# The same for the three parameters of a second reaction, from chi-squared on 3.
_REACTION_GAIN = 7.814728 / 2
# Scatter below this share of the range of the readings is rounding.
_NO_SCATTER = 1e-7


def choose(study: Study, scale: Scale, acceleration: Acceleration, options: Options) -> Choice:
    """The path asked for; or the identified one of lowest AIC; or failing that, the simplest."""
    speeds = speeds_wanted(options)
    shapes = partial(_shapes, study, scale, acceleration, options)
    choice = try_paths(options["path"], PATHS, shapes).with_other_links(
        lambda trial, curve: _try_curve(study, curve, acceleration, options, [trial.vector])
    )
    if error := choice.refused.get("power" if options["shape_change"] == "on" else "linear"):
        raise error  # what stops the simplest path is a fault of the data or the options
    return choice if speeds is False else by_speeds(study, options, choice, asked=bool(speeds))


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
                if best.speeds and not cannot_win(other, best):
                    other = with_speeds(study, options, other)
                others.append(other)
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
        if shared.loglik - maximum.loglik > (1e-6 if batch else BATCH_GAIN):
            maximum, batch = shared, True
    if name == "paris" and not options["path"] and scale.direction < 0 and maximum.vector[2] < -1:
        raise FitError("It would be a decay of negative order, which ends in a sudden collapse.")
    trial = partial(DestructiveTrial, likelihood=likelihood, batch=batch)
    if not curve.path.two_reactions:
        return trial(maximum=maximum, fault=fault_in(likelihood, maximum))
    maximum = likelihood.climb(_gentler_first(maximum.vector), maximum.free)
    one = curve_for(study, scale, "first-order", options["time_scale"], options["start"])
    single = _try_curve(study, one, acceleration, {**options, "batch": switch(batch)})
    fault = fault_in(likelihood, maximum)
    if maximum.loglik - single.maximum.loglik < _REACTION_GAIN:
        fault = withheld("not-identified", "one reaction fits about as well as two", "")
    remedy = (
        "Try one reaction (--path first-order). Two need more ovens and read-outs to tell apart."
    )
    return trial(maximum=maximum, fault=fault and withheld(fault.code, fault.brief, remedy))


def switch(on: bool) -> str:
    return "on" if on else "off"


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
