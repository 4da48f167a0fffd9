"""An answer in an engineer's words."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from addt_core.analysis.answer import Answer
from addt_core.analysis.inference import Inference
from addt_core.analysis.lots.uncertainty import lot_title
from addt_core.analysis.verdict import CONTRADICTED, DEMONSTRATED, Verdict
from addt_core.data.histories import MOST_STEPS
from addt_core.data.numerals import percent, short
from addt_core.data.shown_time import ShownUnit
from addt_core.data.study import Study
from addt_core.data.units import to_kelvin
from addt_core.errors import without_flags
from addt_core.models.findings import Estimate
from addt_core.present.estimates import (
    STATUS_WORDS,
    bound_text,
    interval_text,
    life_texts,
    share_texts,
    value_text,
)
from addt_core.present.extrapolation import (
    allowance_sentence,
    break_even_sentence,
    straight_label,
    what_if_label,
)
from addt_core.present.lots import lots_sentence


@dataclass(frozen=True)
class Measure:
    """One figure of the answer: "10% life", "2.3 years", "1.1 to 4.9"."""

    key: str
    label: str
    value: str
    interval: str


def headline(answer: Answer) -> str:
    """At 30 °C the mean strength falls to 70% after 5.3 years (95% interval 2.6 to 12)."""
    inference, life = answer.inference, answer.life
    study = inference.fit.study
    if answer.procedure:
        return answer.procedure.headline
    if answer.notices and answer.notices[0].severity == "withhold":
        return _no_life(inference, life.typical.lower if life else None)
    if life is None:
        if inference.question.threshold is None:
            return "Give a failure threshold (--threshold) to get a life."
        return "Give the use condition (--use) to get a life."
    place, typical = inference.in_use, life.typical
    contents, verb = _subject(inference), "rise" if study.direction > 0 else "fall"
    target = _target(inference)
    if typical.estimate is not None:
        value, interval = life_texts(typical, inference)
        text = f"{contents} {verb}s to {target} after {value}"
        text += f" ({percent(inference.level)} interval {interval})" if interval else ""
    elif typical.status == "never":
        text = f"{contents} never {verb}s to {target}, by this model"
    else:
        text = f"the time for {contents} to {verb} to {target} is {value_text(typical)}"
    text = f"{place} {text}." if place else f"{text}."
    return text[0].upper() + text[1:]


def _no_life(inference: Inference, survived: float | None) -> str:
    if survived is None or inference.use is None:
        return "These data give no life that can be trusted."
    place = inference.in_use
    return (
        f"These data give no estimate of the life, but{place and ' ' + place} it is at least "
        f"{inference.shown.stated(survived)}: the test ran that long short of the threshold."
    )


def extrapolation(inference: Inference, life: Estimate) -> str:
    """How far the answer lies from the mildest condition and the longest test."""
    study, use = inference.fit.study, inference.use
    if use is None or inference.threshold is None:
        return ""
    parts = [distance_from_test(study, index, value) for index, value in enumerate(use)]
    if inference.duty:
        rounded = np.array([float(f"{value:.3g}") for value in use])
        parts[0] = f"like a constant {study.describe(rounded)}, {parts[0]}"
    if life.estimate:
        longest, shown, test = inference.tested.time.max(), inference.shown, "the longest test"
        if shown.asked or shown.factor == 1 or longest * shown.factor >= 1:  # not "0.307 years"
            test += f" ({shown.stated(longest)})"
        ratio = life.estimate / longest
        if ratio >= 1.05:
            parts.append(f"{'over a billion' if ratio > 1e9 else short(ratio, 2)} times {test}")
        else:
            parts.append(f"{'within' if ratio <= 1 else 'just past'} {test}")
    if not parts:
        return ""
    listed = ", ".join(parts[:-1]) + ", and " + parts[-1] if len(parts) > 1 else parts[0]
    return f"That is {listed}."


def threshold_basis(inference: Inference) -> str:
    """Which initial value a percent threshold uses."""
    failure, study = inference.failure, inference.fit.study
    if failure is None or failure.initial is None:
        return ""
    value, initial = map(study.describe_response, (failure.value, failure.initial))
    return f"{failure.percent:g}% of the {failure.basis} initial {initial} is {value}."


def context(answer: Answer) -> list[str]:
    """The sentences that follow the headline."""
    inference, said = answer.inference, []
    if answer.procedure:
        said = list(answer.procedure.context)
    elif life := answer.life:
        said = [extrapolation(inference, life.typical), _not_the_median(inference, life.typical)]
    said.insert(0, lots_sentence(answer.lots) if answer.lots else "")
    return list(filter(None, [*said, threshold_basis(inference), allowance_sentence(inference)]))


def quantile_label(fraction: float) -> str:
    return f"{percent(fraction)} life"


def measures(answer: Answer) -> list[Measure]:
    """The life on other assumptions, any equivalent temperature, the quantiles, the fractions
    failed, the index, and any batch effect."""
    inference, life, index = answer.inference, answer.life, answer.thermal_index
    study, found = inference.fit.study, []
    if answer.procedure:
        found = [Measure("procedure", *each, "") for each in answer.procedure.measures]
    if answer.beside and answer.beside.life:
        label = f"Typical life by the {answer.beside.inference.fit.model} model"
        if study.stresses and inference.use is not None:
            label += f", at {study.describe(inference.use)}"
        found.append(Measure("beside", label, *life_texts(answer.beside.life.typical, inference)))
    if answer.straight_line and life and answer.straight_line != life.typical:
        texts = life_texts(answer.straight_line, inference)
        found.append(Measure("straight-line", straight_label(inference), *texts))
    if (supposed := answer.what_if) and supposed.life:
        texts = life_texts(supposed.life.typical, inference)
        found.append(Measure("what-if", what_if_label(inference), *texts))
    if other := answer.without_hottest:
        label = f"Life without the {other.omitted}"
        found.append(Measure("without-hottest", label, *life_texts(other.life, inference)))
    if answer.service and (level := answer.service.equivalent_temperature).estimate is not None:
        stress = study.stresses[inference.fit.acceleration.temperature or 0]
        texts = stress.with_unit(f"{level.estimate:.1f}"), interval_text(level, "{:.1f}".format)
        found.append(Measure("equivalent", "Equivalent temperature", *texts))
    for fraction, value in life.quantiles.items() if life else ():
        found.append(Measure("quantile", quantile_label(fraction), *life_texts(value, inference)))
    for time, value in life.failed_by.items() if life else ():
        label = f"Failed by {inference.shown.given(time)}"
        found.append(Measure("at", label, *share_texts(value)))
    if index.status != "not-applicable" and (index.estimate or index.status != "not-computed"):
        label = f"Thermal index, {short(inference.question.index_hours, 6)} h"
        label += ", provisional" * answer.endurance.provisional
        text = value_text(index, lambda celsius: f"{celsius:.1f} °C")
        found.append(Measure("index", label, text, interval_text(index, "{:.1f}".format)))
    share = next((value for each, value in answer.parameters if each.name == "rho"), None)
    if share and share.estimate:
        two_digits = partial(percent, digits=2)
        texts = value_text(share, two_digits), interval_text(share, two_digits)
        found.append(Measure("batch", "Batch effect, share of variance", *texts))
    return found


def requirement_text(answer: Answer) -> str:
    """The verdict, and how it depends on what happens below the coolest oven."""
    if answer.verdict is None:
        return ""
    said = [verdict_sentence(answer.verdict, answer.inference), sides_sentence(answer)]
    said.append(break_even_sentence(answer))
    if answer.what_if and (supposed := answer.what_if.verdict):
        said.append(f"{what_if_label(answer.inference)}: {supposed.verdict.replace('-', ' ')}.")
    return " ".join(filter(None, said))


def verdict_sentence(verdict: Verdict, inference: Inference) -> str:
    """The verdict, and the one-sided bounds that give it."""
    asked, sided = verdict.requirement, f"one-sided {percent(inference.level)}"
    time, share = inference.shown.given(asked.time), percent(asked.fraction, 6)
    text = f"At most {share} failed by {time}: {verdict.verdict.replace('-', ' ')}."
    if verdict.status == "not-applicable":
        return f"{text} This model has no life distribution, so it cannot judge a requirement."
    if verdict.reasons:
        checks = [reason.check for reason in verdict.reasons]
        faults = " ".join(check.meaning for check in checks)
        remedies = " ".join(dict.fromkeys(without_flags(check.remedy) for check in checks))
        return f"{text} {faults} To settle it: {remedies[0].lower()}{remedies[1:]}"
    if verdict.verdict == CONTRADICTED:
        life = "falls short"
        if verdict.life_ceiling is not None:
            life = f"is only {inference.shown.at_most(verdict.life_ceiling, asked.time)}"
        return f"{text} Even the {sided} upper bound on the {share} life {life}."
    failed = bound_text(verdict) or STATUS_WORDS[verdict.status or "not-computed"]
    if verdict.life_bound is None:
        return f"{text} The {sided} upper bound on the fraction failed is {failed}."
    life = inference.shown.at_least(verdict.life_bound, asked.time)
    bound = f"The {sided} lower bound on the {share} life is {life}"
    return f"{text} {bound}, and the upper bound on the fraction failed is {failed}."


def sides_sentence(answer: Answer) -> str:
    """Why an interval may start short of a time that is demonstrated, or the typical life's short
    of the bound on an earlier life."""
    verdict, life = answer.verdict, answer.life
    if verdict is None or life is None or verdict.reasons or verdict.verdict == CONTRADICTED:
        return ""
    asked, tail = verdict.requirement, 1 - answer.inference.level
    passed = [(life.typical, verdict.life_bound or 0.0)] if asked.fraction < 0.5 else []
    if verdict.verdict == DEMONSTRATED:
        later = [value for share, value in life.quantiles.items() if share >= asked.fraction]
        passed += [(each, asked.time) for each in (life.typical, *later)]
    if not any(each.lower and each.lower < time for each, time in passed):
        return ""
    return (
        f"A two-sided interval starts lower, since it leaves {percent(tail / 2)} below it, "
        f"not {percent(tail)}."
    )


def study_sentence(study: Study, shown: ShownUnit | None = None) -> str:
    """Destructive test: 82 readings at 3 conditions, over 2,688 hours."""
    kind = "Destructive test" if study.kind == "destructive" else "Repeated measures"
    text = f"{kind}: {len(study):,} readings"
    text += f" of {study.units:,} units" if study.kind == "repeated" else ""
    if study.stresses:
        count = len(study.tested)
        several = len(study.stresses) > 1 or study.stresses[0].relation != "arrhenius"
        levels = f"{count} {'condition' if several else 'temperature'}{'s' * (count > 1)}"
        if all(history.held for history in study.level_histories):
            text += f" at {levels}" + " (not quite steady)" * bool(study.histories)
        elif all(len(history.ends) <= MOST_STEPS for history in study.level_histories):
            text += f" in steps through {levels}"
        else:
            text += " under a logged stress"
    unnamed = "" if study.time_unit else " time units"
    return f"{text}, over {(shown or study.own_unit).stated(study.time.max())}{unnamed}."


def _not_the_median(inference: Inference, life: Estimate) -> str:
    """The typical unit has the average parameters, and need not be the one that fails midway."""
    fit, limit, use = inference.fit, inference.threshold, inference.use
    if fit.study.kind != "repeated" or not (fit.has_mean_path and fit.has_distribution):
        return ""
    if not life.estimate or limit is None or use is None:
        return ""
    failed = inference.draws.estimate.failed_by(
        limit[:1], inference.service, np.array([life.estimate])
    )
    share = float(failed[0, 0, 0])
    return "" if np.isnan(share) else f"By then {percent(share, 2)} of all units have failed."


def _subject(inference: Inference) -> str:
    fit = inference.fit
    label, lot = fit.study.response_quantity.label, inference.question.lot
    label += f" in {lot_title(lot.name)}" if lot else ""
    if not fit.has_mean_path:
        return f"the median unit's {label}"
    return (
        f"the {fit.centre_name} {label}"
        if fit.study.kind == "destructive"
        else f"a typical unit's {label}"
    )


def _target(inference: Inference) -> str:
    failure = inference.failure
    assert failure is not None
    if failure.percent is not None:
        return f"{failure.percent:g}%"
    return inference.fit.study.response_quantity.with_unit(short(failure.value, 12))


def distance_from_test(study: Study, index: int, value: float) -> str:
    stress, tested = study.stresses[index], study.tested[:, index]
    low, high = tested.min(), tested.max()
    if np.isclose(low, high) and np.isclose(value, low):
        return f"at the tested {stress.label}"
    if low <= value <= high:
        return f"inside the tested range of {stress.label}"
    edge, side = (low, "below") if value < low else (high, "above")
    at = stress.with_unit(short(edge, 6))
    if stress.relation != "arrhenius":
        return f"{side} the {'lowest' if value < low else 'highest'} tested {stress.label} ({at})"
    gap = abs(float(np.diff(to_kelvin([value, edge], stress.unit or "°C"))[0]))
    what = "oven" if study.has_ovens else "stage of the test"
    return f"{short(gap)} K {side} the {'coolest' if value < low else 'hottest'} {what} ({at})"
