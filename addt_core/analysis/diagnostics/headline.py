"""The diagnostics that stand beside the headline. They are cheap: the tests are made once for a
study, and there is one refit, only when a test fails."""

from dataclasses import dataclass

from addt_core.analysis.diagnostics.acceleration import (
    compares_ovens,
    hottest_name,
    line_finding,
    shape_finding,
)
from addt_core.analysis.diagnostics.refits import hottest_oven, life_without
from addt_core.analysis.inquiry import Inquiry, is_withheld
from addt_core.models.findings import Estimate, Notice


@dataclass(frozen=True)
class WithoutHottest:
    """The typical life without the `omitted` level, such as "hottest oven (70 °C)"."""

    omitted: str
    life: Estimate


def acceleration_doubts(inquiry: Inquiry) -> tuple[list[Notice], WithoutHottest | None]:
    fit = inquiry.fit
    if not compares_ovens(fit) or is_withheld(fit):
        return [], None
    findings = {"not-arrhenius": line_finding(fit), "hottest-shape": shape_finding(fit)}
    notices = [Notice(code, f.verdict) for code, f in findings.items() if f.outcome == "flagged"]
    if not notices or inquiry.limit is None or inquiry.use is None:
        return notices, None
    omission = hottest_oven(fit)
    omitted = f"{hottest_name(fit)} ({omission.name})"
    return notices, WithoutHottest(omitted, life_without(inquiry, omission))
