"""Fitting each path, with or without a batch effect, and choosing among them by AIC."""

import contextlib
import math
from dataclasses import dataclass, replace

import numpy as np

from addt_core.arrays import Floats
from addt_core.data.study import EXACT, Study
from addt_core.errors import FitError, OptionError
from addt_core.models.acceleration import Acceleration
from addt_core.models.options import Options
from addt_core.models.parametric.identification import Flaw, flaw_in
from addt_core.models.parametric.likelihood import (
    LOG_SCALE,
    Likelihood,
    Maximum,
    likelihood_for,
    with_batch_share,
)
from addt_core.models.paths import PATHS, Path, curve_for, pooled_fits
from addt_core.models.scales import Scale

# The gain in log-likelihood that has p = 0.05 against a batch variance of zero, which is on the
# boundary: half the tail of chi-squared on 1 degree of freedom.
_BATCH_GAIN = 2.705543 / 2
# The same for the three parameters of a second reaction, from chi-squared on 3.
_REACTION_GAIN = 7.814728 / 2
# Scatter below this share of the range of the readings is rounding.
_NO_SCATTER = 1e-7


class _ExactFitError(FitError):
    """A path goes through every reading, though it has too few unknowns to be made to."""


@dataclass(frozen=True, eq=False)
class Trial:
    """One path at its maximum. With a batch variance of zero, `batch` may hold all the same."""

    likelihood: Likelihood
    maximum: Maximum
    batch: bool
    flaw: Flaw | None

    @property
    def path(self) -> Path:
        return self.likelihood.curve.path

    @property
    def edf(self) -> int:
        return int(self.likelihood.free(self.batch).sum())

    @property
    def aic(self) -> float:
        return 2 * (self.edf - self.maximum.loglik)


@dataclass(frozen=True, eq=False)
class Search:
    """`refused` has the reason for each path that could not be fitted at all."""

    best: Trial
    trials: tuple[Trial, ...]
    refused: dict[str, str]


def search(study: Study, scale: Scale, acceleration: Acceleration, options: Options) -> Search:
    """The path asked for; or the identified one of lowest AIC; or failing that, the simplest."""
    names = [options["path"]] if options["path"] else list(PATHS)
    trials, refused, errors = [], {}, []
    for name in names:
        try:
            trials.append(try_path(study, scale, acceleration, options, name))
        except _ExactFitError:
            raise  # any other path would be wrong, with intervals too narrow to show it
        except (FitError, OptionError) as error:
            refused[name] = str(error)
            errors.append(error)
    if names[0] in refused:  # what stops the simplest path is a fault of the data or the options
        raise errors[0]
    sound = [trial for trial in trials if trial.flaw is None] or trials[:1]
    # Rounded, so that paths which fit equally well are taken in order, whatever the units.
    return Search(min(sound, key=lambda trial: round(trial.aic, 4)), tuple(trials), refused)


def yardsticks(
    study: Study, scale: Scale, acceleration: Acceleration, options: Options
) -> list[Trial]:
    """Two flexible paths, to show whether one that was asked for by name misses the data."""
    trials = []
    for name in ("power", "second-order"):
        if name != options["path"]:
            with contextlib.suppress(FitError, OptionError):
                trials.append(try_path(study, scale, acceleration, {**options, "path": None}, name))
    return trials


def try_path(
    study: Study, scale: Scale, acceleration: Acceleration, options: Options, name: str
) -> Trial:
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
        raise (_ExactFitError if has_spare_batches and maximum.loglik > 0 else FitError)(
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
    if curve.path.scales_time:
        return Trial(likelihood, maximum, batch, flaw_in(likelihood, maximum))
    maximum = likelihood.climb(_gentler_first(maximum.vector), maximum.free)
    single = try_path(
        study, scale, acceleration, {**options, "batch": switch(batch)}, "first-order"
    )
    flaw = flaw_in(likelihood, maximum)
    if maximum.loglik - single.maximum.loglik < _REACTION_GAIN:
        flaw = Flaw("not-identified", "one reaction fits about as well as two", "")
    remedy = (
        "Try one reaction (--path first-order). Two need more ovens and read-outs to tell apart."
    )
    return Trial(likelihood, maximum, batch, flaw and replace(flaw, remedy=remedy))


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
