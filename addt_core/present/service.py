"""What a service amounts to, in an engineer's words."""

from functools import partial

import numpy as np

from addt_core.analysis.answer import Answer
from addt_core.analysis.duty import Duty
from addt_core.data.numerals import in_words, percent
from addt_core.data.shown_time import ShownUnit
from addt_core.data.study import Study
from addt_core.models.findings import Estimate
from addt_core.present.estimates import bracketed, interval_text, time_texts

_SHARE = partial(percent, digits=2)


def service_sentence(answer: Answer) -> str:
    """This service of 10 years uses 36% of the life (22% to 61%), and equals 390 hours at 150 °C
    (310 to 480). Empty when there is nothing to say."""
    service, inference = answer.service, answer.inference
    if service is None:
        return ""
    said = []
    if service.time is None:
        asked = "Give the time in service as a requirement (--require) to get the equivalent test."
        return asked if service.equivalent_tests else ""
    if (share := service.consumed).estimate is not None:
        said.append(bracketed(f"uses {_SHARE(share.estimate)} of the life", _share_interval(share)))
    if tests := equivalent_tests_text(answer):
        said.append(f"equals {tests}")
    shown = inference.shown if inference.question.require else inference.shown.by_the_hour
    length = shown.given(service.time)
    subject = f"This service of {length}" if inference.question.require else f"One pass of {length}"
    return f"{subject} {', and '.join(said)}." if said else ""


def equivalent_tests_text(answer: Answer) -> str:
    """390 hours at 150 °C (310 to 480). Empty when there is none."""
    service, inference = answer.service, answer.inference
    tests = [
        _test(time, inference.fit.study.describe(np.array(condition.values)), inference.shown)
        for condition, time in (service.equivalent_tests.items() if service else ())
        if time.estimate is not None
    ]
    return in_words(tests, "or") if tests else ""


def profile_sentence(duty: Duty, study: Study, shown: ShownUnit | None = None) -> str:
    """Profile “Boulder”: -23 °C to 36 °C, repeated every 8,760 hours."""
    conditions, name = duty.spans.conditions, duty.name[0].upper() + duty.name[1:]
    ranges = [
        " to ".join(dict.fromkeys(stress.describe(end(values)) for end in (np.min, np.max)))
        for stress, values in zip(study.stresses, conditions.T, strict=True)
    ]
    shown = shown.by_the_hour if shown else study.own_unit
    order = f"repeated every {shown.stated(duty.period)}" if duty.period else "finely mixed"
    return f"{name}: {in_words(ranges)}, {order}."


def _share_interval(share: Estimate) -> str:
    if share.lower is not None and share.upper is None:
        return f"{_SHARE(share.lower)} or more"
    return interval_text(share, _SHARE)


def _test(time: Estimate, place: str, shown: ShownUnit) -> str:
    """An oven is run by the hour."""
    value, interval = time_texts(time, shown.by_the_hour)
    return bracketed(f"{value} at {place}", interval)
