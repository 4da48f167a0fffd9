"""The Answer: all the numbers that one question of one fit gives."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace

from addt_core.analysis.checks.answer import check_answer, check_assumptions
from addt_core.analysis.diagnostics.headline import (
    VERDICT_LEANS,
    WithoutHottest,
    influence_doubts,
    without_hottest,
)
from addt_core.analysis.extrapolation.checks import idle_settings
from addt_core.analysis.extrapolation.what_if import WhatIf, break_even, what_if
from addt_core.analysis.inference import NOT_APPLICABLE, Inference
from addt_core.analysis.life import Life, life_at_use, typical_life
from addt_core.analysis.limiting import blocked, weakest
from addt_core.analysis.lots.choice import Lots
from addt_core.analysis.service import Service, service_of
from addt_core.analysis.thermal.index import Endurance, asked_at, endurance
from addt_core.analysis.verdict import DEMONSTRATED, Verdict, judge_requirement
from addt_core.checks import Notice
from addt_core.data.shown_time import ShownUnit
from addt_core.models.findings import Estimate, Parameter
from addt_core.models.standard import Outcome, StandardFit

_SEVERITIES = ("withhold", "warning", "note")


@dataclass(frozen=True, eq=False)
class Answer:
    """`notices` has the gravest first. `without_hottest` is there when the ovens disagree.
    `straight_line` is the typical life with no allowance for a bend or for oven errors.
    `procedure` is a standard's own outcome, and `beside` a model's answer to the same question.
    """

    inference: Inference
    parameters: tuple[tuple[Parameter, Estimate], ...]
    life: Life | None
    endurance: Endurance
    verdict: Verdict | None
    notices: tuple[Notice, ...]
    without_hottest: WithoutHottest | None = None
    straight_line: Estimate | None = None
    what_if: WhatIf | None = None
    break_even_ea: float | None = None
    service: Service | None = None
    lots: Lots | None = None
    procedure: Outcome | None = None
    beside: "Answer | None" = None

    @property
    def thermal_index(self) -> Estimate:
        return self.endurance.index

    @property
    def verdict_leans(self) -> bool:
        """Whether the requirement is demonstrated only thanks to one oven."""
        return any(notice.code == VERDICT_LEANS for notice in self.notices)

    def showing(self, shown: ShownUnit) -> "Answer":
        """In the unit of time of something that it is shown beside. A standard keeps to its own."""
        if self.procedure or (inference := self.inference.showing(shown)) is self.inference:
            return self
        return replace(self, inference=inference, notices=_ranked(self.notices, inference))


def answer(inference: Inference) -> Answer:
    parameters = estimate_parameters(inference)
    if isinstance(inference.fit, StandardFit):
        return _by_the_standard(inference, parameters, inference.fit.outcome(inference))
    notices = list(check_assumptions(inference))
    life, verdict = life_at_use(inference), judge_requirement(inference, notices)
    supposed = what_if(inference, notices)
    notices += idle_settings(inference)
    notices += influence_doubts(inference, life, verdict)
    notices += check_answer(inference, {parameter.name: value for parameter, value in parameters})
    index = endurance(inference)
    notices += index.notices
    return Answer(
        inference=inference,
        parameters=parameters,
        life=life,
        endurance=index,
        verdict=verdict,
        notices=_ranked(notices, inference),
        without_hottest=without_hottest(inference, notices),
        straight_line=typical_life(inference.as_fitted) if life else None,
        what_if=supposed,
        break_even_ea=break_even(inference, verdict),
        service=service_of(inference),
    )


def answer_at_index(inference: Inference, found: Endurance) -> Answer:
    """With the index as the use temperature, so that warnings quote the life that defines it."""
    index = found.index.estimate
    at_index = inference if index is None else asked_at(inference, index)
    return answer(at_index.showing(inference.shown.by_the_hour))


def with_notices(found: Answer, more: Iterable[Notice]) -> Answer:
    """Those that block count against its verdict too."""
    added = [notice for notice in _ranked(more, found.inference) if notice not in found.notices]
    notices = _ranked([*added, *found.notices], found.inference)
    return replace(blocked_by(found, added), notices=notices)


def blocked_by(found: Answer, notices: Sequence[Notice]) -> Answer:
    if found.verdict is None or not any(notice.blocks for notice in notices):
        return found
    supposed = found.what_if
    if supposed and supposed.verdict:
        supposed = replace(supposed, verdict=blocked(supposed.verdict, notices))
    verdict = blocked(found.verdict, notices)
    return replace(found, verdict=verdict, what_if=supposed, break_even_ea=None)


def with_weakest(
    found: Answer,
    verdicts: Mapping[str, Verdict],
    supposed: Iterable[WhatIf | None],
    break_evens: Iterable[float | None],
) -> tuple[Answer, str]:
    """With a verdict that holds for each of several lots or properties, and whose it is."""
    name, verdict = weakest(verdicts)
    energies = list(break_evens) if verdict.verdict == DEMONSTRATED else []
    highest = max((energy for energy in energies if energy is not None), default=None)
    found = replace(found, verdict=verdict, break_even_ea=highest)
    if found.what_if:
        theirs = dict(enumerate(each.verdict for each in supposed if each and each.verdict))
        found = replace(found, what_if=replace(found.what_if, verdict=weakest(theirs)[1]))
    return found, name


def _ranked(notices: Iterable[Notice], inference: Inference) -> tuple[Notice, ...]:
    """The gravest first, with their times in the answer's unit."""
    notices = map(inference.shown.restated, notices)
    return tuple(sorted(notices, key=lambda notice: _SEVERITIES.index(notice.severity)))


def _by_the_standard(
    inference: Inference, parameters: tuple[tuple[Parameter, Estimate], ...], outcome: Outcome
) -> Answer:
    none = Estimate(None, status=NOT_APPLICABLE)
    return Answer(
        inference=inference,
        parameters=parameters,
        life=None if outcome.life is None else Life(outcome.life, {}, {}),
        endurance=Endurance(none, none),
        verdict=judge_requirement(inference),
        notices=_ranked([*outcome.notices, *inference.notices], inference),
        procedure=outcome,
    )


def estimate_parameters(inference: Inference) -> tuple[tuple[Parameter, Estimate], ...]:
    found = []
    for parameter in inference.draws.parameters():
        if parameter.fixed:
            value = replace(inference.estimate(parameter.values[:1]), status="fixed")
        else:
            value = inference.estimate(parameter.values)
        if value.status in ("never", "before-data", "beyond-data"):
            value = replace(value, status="unbounded")
        found.append((parameter, value))
    return tuple(found)
