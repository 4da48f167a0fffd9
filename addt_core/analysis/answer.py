"""The Answer: all the numbers that one question of one fit gives."""

from dataclasses import dataclass, replace

from addt_core.analysis.checks.answer import check_answer
from addt_core.analysis.diagnostics.headline import (
    VERDICT_LEANS,
    WithoutHottest,
    acceleration_doubts,
    influence_doubts,
)
from addt_core.analysis.inquiry import Inquiry
from addt_core.analysis.life import Life, Verdict, judge_requirement, life_at_use
from addt_core.analysis.thermal.index import Endurance, endurance
from addt_core.models.findings import Estimate, Notice, Parameter

_SEVERITIES = ("withhold", "warning", "note")


@dataclass(frozen=True, eq=False)
class Answer:
    """`notices` has the gravest first. `without_hottest` is there when the ovens disagree."""

    inquiry: Inquiry
    parameters: tuple[tuple[Parameter, Estimate], ...]
    life: Life | None
    endurance: Endurance
    verdict: Verdict | None
    notices: tuple[Notice, ...]
    without_hottest: WithoutHottest | None = None

    @property
    def thermal_index(self) -> Estimate:
        return self.endurance.index

    @property
    def verdict_leans(self) -> bool:
        """Whether the requirement is demonstrated only thanks to one oven."""
        return any(notice.code == VERDICT_LEANS for notice in self.notices)


def answer(inquiry: Inquiry) -> Answer:
    parameters = estimate_parameters(inquiry)
    life, verdict = life_at_use(inquiry), judge_requirement(inquiry)
    notices, without_hottest = acceleration_doubts(inquiry)
    notices += influence_doubts(inquiry, life, verdict)
    notices += check_answer(inquiry, {parameter.name: value for parameter, value in parameters})
    index = endurance(inquiry)
    notices += index.notices
    return Answer(
        inquiry=inquiry,
        parameters=parameters,
        life=life,
        endurance=index,
        verdict=verdict,
        notices=tuple(sorted(notices, key=lambda notice: _SEVERITIES.index(notice.severity))),
        without_hottest=without_hottest,
    )


def estimate_parameters(inquiry: Inquiry) -> tuple[tuple[Parameter, Estimate], ...]:
    found = []
    for parameter in inquiry.fit.parameters(inquiry.draws):
        if parameter.fixed:
            value = replace(inquiry.estimate(parameter.values[:1]), status="fixed")
        else:
            value = inquiry.estimate(parameter.values)
        if value.status in ("never", "before-data", "beyond-data"):
            value = replace(value, status="unbounded")
        found.append((parameter, value))
    return tuple(found)
