"""What a service amounts to: a constant temperature, a share of the life, or time in a test."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy.special import logsumexp

from addt_core.analysis.duty import Duty, equivalent_conditions
from addt_core.analysis.inference import (
    NOT_APPLICABLE,
    NOT_COMPUTED,
    Inference,
    is_withheld,
    reachable,
)
from addt_core.analysis.question import TEST_AT, Condition
from addt_core.arrays import Floats
from addt_core.checks import Notice
from addt_core.data.numerals import percent
from addt_core.data.units import from_kelvin, to_kelvin
from addt_core.models.findings import Estimate
from addt_core.models.interface import ScaledFit
from addt_core.models.varying import Varying

_CUSTOMARY_ENERGY = 10_000.0  # kelvin: the activation energy over the gas constant
_MUCH_UNTESTED = 0.1  # of the ageing
_MANY_UNSCALED = 0.5  # of the draws: a shape that does not move still leaves them a quarter
_BINNING = 0.001


@dataclass(frozen=True)
class Service:
    """`time` is how long the service lasts: the required time, or else one pass of the profile.

    `consumed` is the age that it adds, over the typical path's age at failure. `equivalent_tests`
    has the time that ages as much at each condition that was asked for.
    """

    time: float | None
    equivalent_temperature: Estimate
    mean_kinetic_temperature: float | None
    consumed: Estimate
    equivalent_tests: dict[Condition, Estimate]


def service_of(inference: Inference) -> Service | None:
    """None unless there is a profile, or a constant use is to be put in terms of a test."""
    fit, question, duty = inference.fit, inference.question, inference.duty
    if inference.use is None or not (duty or question.test_at):
        return None
    time = question.require.time if question.require else duty.period if duty else None
    absent = Estimate(None, status="withheld" if is_withheld(fit) else NOT_COMPUTED)
    heat, known = fit.acceleration.temperature, not is_withheld(fit)
    temperature, kinetic = Estimate(None, status=NOT_APPLICABLE), None
    if duty and heat is not None:
        levels = equivalent_conditions(duty, inference.draws)[:, heat]
        temperature = inference.estimate(levels) if known else absent
        unit = fit.study.stresses[heat].unit or "°C"
        kelvin = to_kelvin(duty.spans.conditions[:, heat], unit)
        kinetic = float(from_kelvin(mean_kinetic(kelvin, duty.spans.lengths), unit))
    tests = {}
    for condition in question.test_at:
        at = reachable(fit, condition.values, TEST_AT.flag)
        tests[condition] = _equivalent_test(inference, at, time) if time and known else absent
    consumed = absent
    if time and inference.threshold is not None:
        consumed = _consumed(inference, inference.threshold, time)
    return Service(time, temperature, kinetic, consumed, tests)


def mean_kinetic(kelvin: Floats, lengths: Floats) -> float:
    """The equivalent temperature at the customary activation energy, in kelvin."""
    mean = logsumexp(-_CUSTOMARY_ENERGY / kelvin, b=lengths / lengths.sum())
    return -_CUSTOMARY_ENERGY / float(mean)


def ageing_by_row(inference: Inference, duty: Duty) -> Floats:
    """The age that each row of the profile adds in one pass, at the estimate and with no grid."""
    conditions, estimate = duty.spans.conditions, inference.draws.estimate
    if not isinstance(duty.exposure, Varying):
        return duty.spans.lengths
    chunks = np.array_split(conditions, 1 + len(conditions) // 100_000)
    return duty.spans.lengths * np.concatenate([estimate.factor(chunk)[0] for chunk in chunks])


def service_notices(inference: Inference) -> Iterator[Notice]:
    duty, fit = inference.duty, inference.fit
    if duty is None:
        return
    yield from duty.spans.notes
    ageing = ageing_by_row(inference, duty)
    for index, stress in enumerate(fit.study.stresses):
        values, highest = duty.spans.conditions[:, index], fit.acceleration.highest[index]
        if (above := (values > highest) & ~np.isclose(values, highest)).any():
            share, spent = (each[above].sum() / each.sum() for each in (ageing, duty.spans.lengths))
            yield Notice(
                "service-above-test",
                f"The service is above the highest tested {stress.label}, "
                f"{stress.describe(highest)}, for {percent(spent, 2)} of its time, which does "
                f"{percent(share, 2)} of the ageing. It reaches {stress.describe(values.max())}, "
                "where other mechanisms may act.",
                "warning" if share >= _MUCH_UNTESTED else "note",
            )
    if not isinstance(duty.exposure, Varying):
        return
    yield Notice(
        "cycling-not-modelled",
        "Only the time spent at each stress counts here. Damage by cycling itself, such as "
        "fatigue, freezing and thawing or condensation, is not modelled.",
    )
    binned = inference.draws.estimate.mean_speed(duty.exposure)[0] * duty.spans.lengths.sum()
    if (error := abs(binned / ageing.sum() - 1)) > _BINNING:
        yield Notice(
            "profile-binned",
            "The profile has too many distinct conditions to take one by one, and grouping them "
            f"changes the life by about {percent(error, 2)}. Round its stresses to avoid that.",
        )
    if unscaled := inference.draws.unscaled_share:
        yield Notice(
            "profile-shape-approximate",
            f"{percent(unscaled, 2)} of the replicates come from paths whose shape follows stress, "
            "which no profile can be added up for. They are taken at the stress where most of the "
            "ageing is done, so the intervals are approximate.",
            "warning" if unscaled >= _MANY_UNSCALED else "note",
        )


def _equivalent_test(inference: Inference, at: Floats, time: float) -> Estimate:
    draws = inference.draws
    if not isinstance(inference.fit, ScaledFit):  # whose paths at two stresses never coincide
        return Estimate(None, status=NOT_APPLICABLE)
    return inference.estimate(draws.age(inference.service, time) / draws.factor(at[None])[:, 0])


def _consumed(inference: Inference, threshold: Floats, time: float) -> Estimate:
    """Its inverse is ranked, since a life beyond the data is the longest."""
    lasts = inference.estimate(inference.draws.services_lasted(threshold, inference.service, time))
    shares = [1 / each if each else None for each in (lasts.estimate, lasts.upper, lasts.lower)]
    if lasts.status == "never":
        return Estimate(shares[0] or 0.0, 0.0 if len(inference.draws) > 1 else None, shares[2])
    unbounded = 0 in (lasts.estimate, lasts.lower)
    return Estimate(shares[0], shares[1], shares[2], "unbounded" if unbounded else lasts.status)
