"""Whether specimens differ in speed, alone or beside a batch effect."""

import math
from dataclasses import replace
from functools import cache, partial

import numpy as np
from scipy.special import chdtrc

from addt_core.data.study import EXACT, Study
from addt_core.errors import OptionError
from addt_core.models.averaging import CLOSE_AIC
from addt_core.models.options import Options
from addt_core.models.parametric.identification import fault_in
from addt_core.models.parametric.likelihood import (
    BETWEEN,
    LOG_SCALE,
    SPEEDS,
    Likelihood,
    Maximum,
    with_batch_share,
    with_speed_share,
)
from addt_core.models.parametric.scatter import FAMILIES
from addt_core.models.parametric.trial import (
    BATCH_GAIN,
    Choice,
    DestructiveTrial,
    can_estimate_batch,
)
from addt_core.models.paths import varying
from addt_core.models.paths.choice import (
    CLEARLY,
    FAR_AIC,
    ranked,
)

# Speeds within batches take a double integral: past this many readings, seconds for each path.
_MOST_FOR_BOTH = 400


def speeds_wanted(options: Options) -> bool | None:
    names = varying(options["random"])
    if names not in (None, (), ("rate",)):
        raise OptionError(
            "A specimen is read only once, so only its speed can be told from its scatter. What "
            f"varies between specimens (--random) is rate or none, not {', '.join(names or ())}."
        )
    return None if names is None else bool(names)


def by_speeds(study: Study, options: Options, choice: Choice, asked: bool) -> Choice:
    """Specimens differ in speed if that clearly lowers the best path's AIC, and the choice is then
    made again. If it lowers it by less, it is a variant.

    Beside a larger batch effect, speeds may only be mending a poor response scale, and beside a
    plain one they are slow in a large study. With censoring, their calibrated draws lose what the
    censored readings say. So there they are only warned of, and left for the user to ask for.
    """
    best, refitted = choice.best, cache(partial(with_speeds, study, options))

    def revised(trial: DestructiveTrial) -> DestructiveTrial:
        hopeless = trial.fault or trial.aic > best.aic + 3 * CLOSE_AIC
        return trial if hopeless and trial is not best else refitted(trial)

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
    if (other := refitted(best)).aic >= best.aic:
        return choice
    minor = other.batch and _speeds_alone(other.likelihood, best).loglik < best.maximum.loglik
    left_out = minor or (study.censor != EXACT).any()
    if other.aic > best.aic - CLEARLY:
        return choice if left_out else led_by(best, other)
    # Speeds may show that the best path only followed their scatter, and leave it unidentified.
    if not left_out and (again := chosen_again()).best.speeds and not again.best.fault:
        return again
    return led_by(replace(best, neglects_speeds=True))


def with_speeds(study: Study, options: Options, trial: DestructiveTrial) -> DestructiveTrial:
    """The trial again, with specimens that differ in speed. They may explain its batch effect."""
    likelihood, plain, batch = trial.likelihood, trial.maximum, options["batch"] == "on"
    if study.baseline.any() and np.ptp(study.response[study.baseline]) == 0:
        likelihood = replace(likelihood, unaged=math.exp(plain.vector[LOG_SCALE]))
    maximum = _speeds_alone(likelihood, trial)
    # The speeds' scatter can hide a batch effect from a fit that takes the scatter to be even.
    hidden = options["batch"] != "off" and maximum.loglik > plain.loglik + 1
    if trial.batch or (
        hidden and can_estimate_batch(study) and _batches_stray(study, likelihood, maximum)
    ):
        start = with_batch_share(with_speed_share((plain if trial.batch else maximum).vector))
        shared = likelihood.climb(start, likelihood.free(batch=True, speeds=True))
        if shared.loglik - maximum.loglik > (1e-6 if batch else BATCH_GAIN):
            maximum, batch = shared, True
    if not maximum.loglik > plain.loglik + 1e-4:
        return replace(trial, likelihood=likelihood, speeds=True)
    fault = trial.fault or fault_in(likelihood, maximum)
    return replace(
        trial, likelihood=likelihood, maximum=maximum, batch=batch, speeds=True, fault=fault
    )


def cannot_win(other: DestructiveTrial, best: DestructiveTrial) -> bool:
    """Whether the double integral can be spared. A batch effect takes up a path's misfit, so one
    that is not far better without that effect will not be with it."""
    if not best.batch:
        return False
    theirs, ours = (_speeds_alone(each.likelihood, each).loglik for each in (other, best))
    return 2 * (theirs - ours) < FAR_AIC


@np.errstate(all="ignore")  # speeds that the data do not bound overflow, and the answer is no
def _batches_stray(study: Study, likelihood: Likelihood, maximum: Maximum) -> bool:
    """Whether the batch means miss the path by enough to be worth the double integral."""
    mean, variance = likelihood.moments(maximum.vector)
    own = FAMILIES[likelihood.distribution].sd * math.exp(maximum.vector[LOG_SCALE])
    counts, misses = np.bincount(study.batch), study.batch_means(likelihood.readings) - mean
    freedom = max(len(counts) - maximum.free[:SPEEDS].sum(), 1)
    return bool(chdtrc(freedom, np.sum(counts * misses**2 / (own**2 + variance))) < 0.1)


def _gain_within_batches(study: Study, trial: DestructiveTrial) -> float:
    """What speeds take off the AIC once each batch's mean is moved onto the path, which leaves no
    batch effect to integrate."""
    likelihood, start = trial.likelihood, trial.maximum.vector.copy()
    shifts = study.batch_means(likelihood.readings - likelihood.centres(start))
    centred = replace(likelihood, readings=likelihood.readings - shifts[study.batch])
    start[BETWEEN] = 0.0
    maximum = centred.climb(start, centred.free(batch=False))
    even = replace(trial, likelihood=centred, maximum=maximum, batch=False)
    return even.aic - with_speeds(study, {"batch": "off"}, even).aic


def _speeds_alone(likelihood: Likelihood, trial: DestructiveTrial) -> Maximum:
    start = with_speed_share(trial.maximum.vector)
    start[BETWEEN] = 0.0
    return likelihood.climb(start, likelihood.free(batch=False, speeds=True))
