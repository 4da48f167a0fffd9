"""An ordinary accelerated life test, on the times at which the units crossed the threshold."""

import numpy as np

from addt_core.arrays import Floats
from addt_core.checks import Notice
from addt_core.data.numerals import in_words
from addt_core.data.study import EXACT, LEFT_CENSORED, RIGHT_CENSORED, Study
from addt_core.errors import FitError, OptionError
from addt_core.models.acceleration import acceleration_for
from addt_core.models.interface import Fit
from addt_core.models.life_test.fit import LifeTestFit, life_columns, regress_lives
from addt_core.models.life_test.lives import Lives, observed_lives, pseudo_lives
from addt_core.models.life_test.methods import METHODS
from addt_core.models.life_test.regression import FAMILIES, SeparateFits, separate_fits
from addt_core.models.options import EA, REFERENCE, RESPONSE_SCALE, Option, Options
from addt_core.models.paths import PATH, TIME_SCALE
from addt_core.models.repeated import suitability
from addt_core.models.repeated.selection import START, select
from addt_core.models.scales import scale_for
from addt_core.models.threshold import INITIAL, THRESHOLD, resolve_threshold

DISTRIBUTION = Option(
    "distribution",
    "Distribution",
    "The distribution of the units' lives.",
    "choice",
    default="lognormal",
    choices={"lognormal": "Lognormal", "weibull": "Weibull"},
)
FAILURE_TIMES = Option(
    "failure_times",
    "Failure times",
    "Observed crossings, or pseudo failure times from extrapolating each unit's own fitted path.",
    "choice",
    default="observed",
    choices={"observed": "Observed", "pseudo": "Pseudo (extrapolated)"},
)

_FEW_FAILURES = 10
_SOONER = "Read the units earlier, or age them at a milder condition."


class LifeTest:
    name = "life-test"
    title = "Life test"
    options = (
        *(THRESHOLD, INITIAL, DISTRIBUTION, FAILURE_TIMES),
        *(PATH, TIME_SCALE, START, RESPONSE_SCALE, EA, REFERENCE),
    )
    methods = METHODS
    example = "amplifier"
    warm_up: tuple[Options, ...] = ({"failure_times": "pseudo", "path": "first-order"},)

    def unsuitable(self, study: Study) -> str | None:
        return suitability.unsuitable(study)

    def fit(self, study: Study, options: Options) -> Fit:
        if options["threshold"] is None:
            raise OptionError(
                "A life test counts the units that crossed the failure threshold, so it needs one "
                "(--threshold)."
            )
        scale = scale_for(study, options["response_scale"])
        acceleration = acceleration_for(study, options["ea"], options["reference"])
        no_start = np.full(1, np.nan)
        threshold = resolve_threshold(
            study, options["threshold"], options["initial"], no_start
        ).value
        selection = None
        if options["failure_times"] == "pseudo":
            selection = select(study, {**options, "random": None, "serial": "auto"}, alone=True)
        lives, notices = observed_lives(study, threshold, pseudo=selection is not None)
        if selection:
            lives, more = pseudo_lives(study, selection, threshold, lives)
            notices += more
        family, distribution = FAMILIES[options["distribution"]], options["distribution"]
        columns, offset = life_columns(acceleration, study.conditions[lives.level])
        try:
            if np.count_nonzero(lives.censor == EXACT) <= columns.shape[1]:
                raise FitError("too few units failed")
            unseen = _only_bounded(study, lives, columns)
            joint = regress_lives(family, lives.at_limits if unseen else lives, columns, offset)
        except FitError as error:
            raise FitError(_refusal(study, lives, str(error), selection is not None)) from None
        separate = separate_fits(family, lives, len(study.conditions), joint)
        exact = lives.censor == EXACT
        times = "pseudo failure times" if selection else "observed crossings"
        return LifeTestFit(
            study=study,
            scale=scale,
            acceleration=acceleration,
            estimate=np.append(joint.coefficients, joint.scale),
            description=f"{DISTRIBUTION.choices[distribution]} life, from {exact.sum()} {times} "
            f"and {(~exact).sum()} censored units.",
            loglik=joint.loglik - float(np.log(lives.time[exact]).sum()),
            edf=len(joint.errors),
            notices=(*unseen, *notices, *_evidence(study, lives, separate)),
            chosen={"path": selection.usable[0].layout.curve.path.name} if selection else {},
            distribution=distribution,
            pseudo=selection is not None,
            threshold=threshold,
            lives=lives,
            columns=columns,
            offset=offset,
            joint=joint,
            separate=separate,
        )


def _only_bounded(study: Study, lives: Lives, columns: Floats) -> list[Notice]:
    """When the effect of stress rests on units that failed before they were first read."""
    seen, failed = lives.censor == EXACT, lives.censor != RIGHT_CENSORED
    if np.linalg.matrix_rank(columns[seen]) == np.linalg.matrix_rank(columns[failed]):
        return []
    unseen = np.setdiff1d(lives.level[failed], lives.level[seen])
    message = (
        f"At {in_words(study.describe(study.conditions[level]) for level in unseen)} no unit was "
        "seen to cross the threshold: those that failed were past it at their first read-out. That "
        "does not show how much stress speeds up ageing, so no life is given, and the parameters, "
        f"which take those units to fail at that read-out, understate it. {_SOONER} The mixed "
        "model can use their later readings."
    )
    return [Notice("ea-not-identified", message)]


def _refusal(study: Study, lives: Lives, reason: str, pseudo: bool) -> str:
    exact, early = lives.censor == EXACT, np.count_nonzero(lives.censor == LEFT_CENSORED)
    if early > np.count_nonzero(lives.censor == RIGHT_CENSORED):
        return (
            f"The life test cannot be fitted: {early} of {study.units} units were past the "
            f"threshold at their first read-out, so when they failed was not seen. {_SOONER}"
        )
    where = [study.describe(study.conditions[level]) for level in np.unique(lives.level[exact])]
    at = f", at {' and at '.join(where)}" if study.stresses and 0 < len(where) < 4 else ""
    other = "" if pseudo else "extrapolate each unit (--failure-times pseudo), "
    return (
        f"The life test cannot be fitted: {reason}. {exact.sum()} of {study.units} units have a "
        f"failure time{at}. Choose the mixed model, which uses units that have not failed, {other}"
        "or choose another threshold (--threshold)."
    )


def _evidence(study: Study, lives: Lives, separate: SeparateFits) -> list[Notice]:
    notices, exact = [], lives.censor == EXACT
    silent = np.setdiff1d(lives.level, lives.level[lives.censor != RIGHT_CENSORED])
    if len(silent):
        where = " or at ".join(study.describe(study.conditions[level]) for level in silent[:4])
        where += f", or at {len(silent) - 4} more conditions" if len(silent) > 4 else ""
        message = (
            f"No unit has a failure time at {where}, so the life test learns little there and "
            "extrapolates from the other levels. The mixed model uses those units' readings."
        )
        notices.append(Notice("level-without-failures", message))
    if exact.sum() < _FEW_FAILURES:
        message = (
            f"The fit rests on only {exact.sum()} failure times, so the scatter of lives is poorly "
            "known and the intervals may be too narrow."
        )
        notices.append(Notice("few-failures", message))
    if separate.p_value is not None and separate.p_value < 0.05:
        message = (
            "Separate distributions for the levels fit better than the joint one (likelihood "
            f"ratio {separate.ratio:.3g} on {separate.df} degrees of freedom, "
            f"p = {separate.p_value:.2g}). The scatter changes with stress, or the lives do not "
            "follow the stress relation, so the extrapolation is doubtful. Look at the probability "
            "plot."
        )
        notices.append(Notice("levels-differ", message))
    return notices
