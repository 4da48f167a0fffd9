"""A question put to a fit and its replicates: the `View` of charts and life measures."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from addt_core.analysis.bootstrap import Replicates, draws_of
from addt_core.analysis.duty import Duty, duty_for, equivalent_conditions
from addt_core.analysis.evidence import Evidence
from addt_core.analysis.extrapolation.allowance import Allowance
from addt_core.analysis.intervals import (
    CALIBRATED,
    calibrated_bounds,
    fewest_replicates,
    order_bounds,
)
from addt_core.analysis.observed import unseen_crossing
from addt_core.analysis.question import TEST_AT, USE, Question
from addt_core.arrays import Floats
from addt_core.checks import Notice
from addt_core.data.shown_time import ShownUnit
from addt_core.data.study import Study
from addt_core.errors import OptionError
from addt_core.models.acceleration import condition_from
from addt_core.models.draws import Draws
from addt_core.models.exposure import Exposure, Steady
from addt_core.models.findings import Estimate
from addt_core.models.interface import Fit
from addt_core.models.standard import StandardFit
from addt_core.models.threshold import Threshold, resolve_threshold
from addt_core.models.varying import Varying

NOT_COMPUTED, NOT_APPLICABLE = "not-computed", "not-applicable"


@dataclass(frozen=True, eq=False)
class Inference:
    """See `models.exhibits.View`. `failure` is the threshold, with the base of a percentage.

    There is an `allowance` if the draws may leave the fitted line, and `follows_bend` says whether
    the estimate does. `notices` are about the fit, or about a threshold that was not seen crossed.
    With too few `replicates` for the level, the draws are the estimate alone. With a `duty`, `use`
    is the constant condition that equals it at the estimate: lives in use are under `service`.
    """

    fit: Fit
    replicates: Replicates | None
    question: Question
    draws: Draws
    failure: Threshold | None
    threshold: Floats | None
    use: Floats | None
    evidence: Evidence
    notices: tuple[Notice, ...]
    allowance: Allowance | None = None
    follows_bend: bool = False
    duty: Duty | None = None
    shared_unit: ShownUnit | None = None

    @property
    def service(self) -> Exposure:
        """The stress in use against time. Ask only when there is a `use`."""
        assert self.use is not None
        return self.duty.exposure if self.duty else Steady(self.use[None])

    @property
    def use_name(self) -> str:
        """ "30 °C", or "profile “Boulder”". Empty when there is no use, or no stress."""
        if self.duty:
            return self.duty.name
        return "" if self.use is None else self.fit.study.describe(self.use)

    @property
    def in_use(self) -> str:
        """ "at 30 °C", or "under the profile “Boulder”"."""
        return self.use_name and f"{'under the' if self.duty else 'at'} {self.use_name}"

    @cached_property
    def lives(self) -> Floats:
        """(draws,): the typical life in use. Ask only when there is a `threshold` and a `use`."""
        assert self.threshold is not None
        return self.draws.path_life(self.threshold, self.service)[:, 0]

    @property
    def estimated_life(self) -> float:
        """The first of those, without the work of the rest. NaN if there is none to ask for."""
        if self.threshold is None or self.use is None:
            return np.nan
        return float(self.draws.estimate.path_life(self.threshold[:1], self.service)[0, 0])

    @cached_property
    def shown(self) -> ShownUnit:
        """The unit of time for all that is said and drawn. Unless one was asked for, it suits the
        life or the requirement, whichever is longer. A standard keeps to its own."""
        study, question = self.fit.study, self.question
        if self.shared_unit:
            return self.shared_unit
        if question.show_in:
            return ShownUnit.named(study.time_unit, question.show_in)
        if isinstance(self.fit, StandardFit):
            return study.own_unit.by_the_hour if self.fit.counts_hours else study.own_unit
        life = self.estimated_life
        life = life if 0 < life < np.inf else self.tested.time.max()
        required = question.require.time if question.require else 0.0
        return ShownUnit.suiting(study.time_unit, max(life, required))

    def showing(self, shown: ShownUnit) -> "Inference":
        """In the unit of something that it is shown beside."""
        shown = replace(shown, file_unit=self.fit.study.time_unit)
        return self if shown == self.shown else replace(self, shared_unit=shown)

    @property
    def in_file_unit(self) -> "Inference":
        """For what programs read."""
        return self.showing(self.fit.study.own_unit)

    @property
    def tested(self) -> Study:
        """The readings as they were taken, where the fit's are moved to one lot."""
        return self.question.lot.tested if self.question.lot else self.fit.study

    @property
    def withheld(self) -> Notice | None:
        """Why no life can be trusted, if none can."""
        return next((notice for notice in self.notices if notice.severity == "withhold"), None)

    @property
    def threshold_value(self) -> float | None:
        return None if self.failure is None else self.failure.value

    @property
    def level(self) -> float:
        return self.question.level

    @property
    def quantiles(self) -> tuple[float, ...]:
        return self.question.quantile

    @property
    def times(self) -> tuple[float, ...]:
        return self.question.at

    @cached_property
    def as_fitted(self) -> "Inference":
        """The same on the model's own line, with exact ovens."""
        if self.allowance is None:
            return self
        return infer(self.fit, self.replicates, self.question.as_fitted, self.evidence)

    def bounds(self, values: Floats, level: float | None = None) -> tuple[Floats, Floats]:
        if len(values) == 1:
            return np.full(values.shape[1:], np.nan), np.full(values.shape[1:], np.nan)
        lower, upper = self._raw_bounds(values, level)
        return np.where(np.isnan(lower), np.inf, lower), np.where(np.isnan(upper), np.inf, upper)

    def estimate(self, values: Floats, level: float | None = None) -> Estimate:
        point = float(values[0])
        if np.isnan(point) or len(values) == 1:
            return Estimate(_finite(point), status=status_of(point) or NOT_COMPUTED)
        lower, upper = (float(bound) for bound in self._raw_bounds(values, level))
        status = status_of(point) or status_of(upper) or status_of(lower)
        return Estimate(_finite(point), _finite(lower), _finite(upper), status)

    def _raw_bounds(self, values: Floats, level: float | None) -> tuple[Floats, Floats]:
        """Widened, if need be, to hold the estimate: a biased refit can leave it outside."""
        level = self.level if level is None else level
        if self.question.interval == CALIBRATED:
            lower, upper = calibrated_bounds(values, level, self.fit)
        else:
            lower, upper = order_bounds(values, level, self.question.interval)
        point = values[0]
        return np.fmin(lower, point), np.where(point > upper, point, upper)


def infer(
    fit: Fit, replicates: Replicates | None, question: Question, evidence: Evidence | None = None
) -> Inference:
    """`evidence` is the fit's, if some has been kept. Raises OptionError when the threshold or the
    use condition makes no sense for this fit."""
    evidence = evidence or Evidence(fit)
    if question.show_in:
        ShownUnit.named(fit.study.time_unit, question.show_in)  # refused before any long work
    if replicates is not None and replicates.calibrated != (question.interval == CALIBRATED):
        raise ValueError("These replicates are for another interval: pass it to bootstrap().")
    enough = replicates is not None and len(replicates.values) >= fewest_replicates(question.level)
    draws, notices = draws_of(fit, replicates if enough else None), fit.notices
    if isinstance(fit, StandardFit):
        use = _standard_use(fit, question)
        return Inference(fit, None, question, draws, fit.failure, None, use, evidence, notices)
    duty, seed = duty_for(fit, question, len(draws)), replicates.seed if replicates else 0
    use = equivalent_conditions(duty, draws.estimate)[0] if duty else _use(fit, question.use)
    for condition in question.test_at:
        reachable(fit, condition.values, TEST_AT.flag)
    failure = threshold = None
    if question.threshold is not None and not is_withheld(fit):
        failure = _failure(fit, draws, question.threshold, question.initial)
        threshold = fit.scale.damage(failure.values)
        if unseen := unseen_crossing(fit.study, failure.value):
            notices += (unseen,)
            threshold = None if unseen.severity == "withhold" else threshold
    allowance, follows = _allowance(evidence, question), False
    if allowance:
        follows = allowance.follows_bend(_where_aged(duty, draws, use))
    if fit.acceleration.prior or (allowance and (follows or len(draws) > 1)):
        departing = allowance or Allowance(evidence.line, "off", 0.0)
        draws = replace(draws, relation=departing.departures(follows, len(draws) - 1, seed))
        if duty and (follows or fit.acceleration.prior):  # the estimate itself has moved
            use = equivalent_conditions(duty, draws.estimate)[0]
    if question.lot and threshold is not None and len(draws) > 1:
        draws, threshold = question.lot.applied(fit, draws, failure, seed)
    return Inference(
        fit,
        replicates,
        question,
        draws,
        failure,
        threshold,
        use,
        evidence,
        notices,
        allowance,
        follows,
        duty,
    )


def _failure(fit: Fit, draws: Draws, text: str, initial: str | float | None) -> Threshold:
    refitted = initial == "fitted" or fit.study.observed_start is None
    start = fit.scale.measured((draws if refitted else draws.estimate).start())
    failure = resolve_threshold(fit.study, text, initial, np.broadcast_to(start, len(draws)))
    if fit.scale.excludes(failure.value):
        raise OptionError(
            f"The threshold {failure.value:.4g} does not exist on the {fit.scale.name} scale, "
            "which needs values above zero. Choose another threshold, or the linear response "
            "scale (--response-scale linear)."
        )
    return failure


def _where_aged(duty: Duty | None, draws: Draws, use: Floats | None) -> Floats | None:
    """One condition that stands for the service: the cold hours of a profile do little ageing."""
    if duty and isinstance(duty.exposure, Varying):
        return draws.centre(duty.exposure)
    return None if use is None else use[None]


def can_bend(fit: Fit) -> bool:
    """A procedure keeps to its standard's steps, and has no confidence draws."""
    heat = fit.acceleration.temperature
    return heat is not None and fit.acceleration.can_move(heat) and fit.has_confidence_draws


def _allowance(evidence: Evidence, question: Question) -> Allowance | None:
    fit, bend, oven_error = evidence.fit, question.bend, question.oven_error
    if question.interval != CALIBRATED or not can_bend(fit) or is_withheld(fit):
        return None
    if bend == "on" and (ovens := len(np.unique(evidence.line.warmth))) < 3:
        raise OptionError(
            f"Two processes (--bend on) can be fitted only to three temperatures or more, and this "
            f"test has {ovens}. Let the interval allow for a bend instead (--bend auto)."
        )
    if oven_error == "auto":
        return evidence.once(_usual_allowance, bend)
    return Allowance(evidence.line, bend, oven_error) if bend != "off" or oven_error else None


def _usual_allowance(evidence: Evidence, bend: str) -> Allowance:
    return Allowance(evidence.line, bend, "auto")


def is_withheld(fit: Fit) -> bool:
    return bool(why_withheld(fit.notices))


def why_withheld(notices: Iterable[Notice]) -> str:
    """The message of the first that withholds the life, or ""."""
    return next((notice.message for notice in notices if notice.severity == "withhold"), "")


def _use(fit: Fit, values: tuple[float, ...] | None) -> Floats | None:
    if values is None:
        return fit.study.tested[0] if len(fit.study.tested) == 1 else None
    return reachable(fit, values, USE.flag)


def _standard_use(fit: StandardFit, question: Question) -> Floats | None:
    """The procedure itself says where it can answer."""
    if question.profile or question.test_at or question.ea_below is not None:
        raise OptionError(
            "This procedure follows a standard's steps, at one constant condition. For a profile "
            "(--profile), an equivalent test (--test-at) or another activation energy "
            "(--ea-below), choose a model (--model)."
        )
    if question.use is None:
        return _use(fit, None)
    return condition_from(fit.study, question.use, USE.flag)


def reachable(fit: Fit, values: tuple[float, ...], flag: str) -> Floats:
    """The condition that this flag gives. Raises OptionError unless the fit can speak for it."""
    study, acceleration = fit.study, fit.acceleration
    use = condition_from(study, values, flag)
    for index, stress in enumerate(study.stresses):
        tested = acceleration.highest[index]
        if not acceleration.can_move(index) and not np.isclose(use[index], tested, rtol=1e-9):
            remedy = "assume an activation energy (--ea), or " * (index == acceleration.temperature)
            raise OptionError(
                f"The life at {stress.describe(use[index])} cannot be worked out from a test at "
                f"one {stress.label}, {stress.describe(tested)}. Ask for the life there ({flag} "
                f"{tested:g}), {remedy}add results at another {stress.label}."
            )
    return use


def _finite(value: float) -> float | None:
    return value if np.isfinite(value) else None


def status_of(value: float) -> str | None:
    if np.isfinite(value):
        return None
    return "beyond-data" if np.isnan(value) else "never" if value > 0 else "before-data"
