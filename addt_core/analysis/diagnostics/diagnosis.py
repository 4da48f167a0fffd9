"""All the diagnostics that apply to a fit.

`diagnose` gives the verdicts, and `diagnostic_exhibits` the evidence. Neither does any work until
it is asked, and what does not depend on the question is kept in the fit's `Evidence`.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import cast

from addt_core.analysis.diagnostics import acceleration, influence, residuals, spread
from addt_core.analysis.diagnostics.check import untested
from addt_core.analysis.diagnostics.lack_of_fit import lack_of_fit_finding, time_finding
from addt_core.analysis.evidence import Evidence
from addt_core.analysis.inference import Inference, is_withheld
from addt_core.checks import Notice
from addt_core.models.exhibits import Chart, Exhibit, Table, View
from addt_core.models.interface import Fit
from addt_core.models.standard import StandardFit

SECTION = "Diagnostics"


@dataclass(frozen=True)
class _Diagnostic:
    """One that gives a table refits the model, and follows the question."""

    key: str
    title: str
    judge: Callable[[Inference], Notice]
    chart: Callable[[Evidence], Chart | None] | None = None
    table: Callable[[Inference], Table | None] | None = None


def diagnose(inference: Inference) -> dict[str, Notice]:
    """Those that apply, by the key of the exhibit that shows the evidence. `brief` is the title."""
    return {
        each.key: replace(inference.shown.restated(each.judge(inference)), brief=each.title)
        for each in _diagnostics(inference.fit)
    }


def diagnostic_exhibits(fit: Fit) -> Iterator[Exhibit]:
    for each in _diagnostics(fit):
        if each.chart:
            yield Exhibit(each.key, each.title, _of_evidence(each.chart), section=SECTION)
        elif each.table:
            make = cast(Callable[[View], Table | None], each.table)
            yield Exhibit(each.key, each.title, make, "table", True, SECTION)


def _diagnostics(fit: Fit) -> Iterator[_Diagnostic]:
    if isinstance(fit, StandardFit):
        return
    several = acceleration.compares_ovens(fit)

    def of_fit(
        key: str,
        title: str,
        judge: Callable[[Evidence], Notice],
        chart: Callable[[Evidence], Chart | None] | None = None,
    ) -> _Diagnostic:
        withheld = untested(key, "this fit gives no life")
        return _Diagnostic(
            key,
            title,
            lambda inference: withheld if is_withheld(fit) else inference.evidence.once(judge),
            chart,
        )

    if several:
        line = acceleration.line_name(fit)
        title = line[0].upper() + line[1:]
        yield _Diagnostic("arrhenius", title, acceleration.line_in_use, acceleration.speeds_chart)
        title = f"Shape at the {acceleration.hottest_name(fit)}"
        yield of_fit("hottest-shape", title, acceleration.shape_finding, acceleration.shapes_chart)
    elif len(fit.study.tested) > 1:
        yield _Diagnostic("arrhenius", "Relation to stress", acceleration.line_in_use)
        yield of_fit("hottest-shape", "Shape at the highest stress", acceleration.shape_finding)
    if fit.has_mean_path:
        yield of_fit("lack-of-fit", "Lack of fit", lack_of_fit_finding)
        title = "Residuals against"
        yield of_fit("residuals-time", f"{title} time", time_finding, residuals.against_time)
        yield of_fit(
            "residuals",
            f"{title} fitted value",
            spread.fitted_finding,
            residuals.against_fitted,
        )
        if several:
            yield of_fit(
                "residuals-stress",
                f"{title} stress",
                spread.stress_finding,
                residuals.against_stress,
            )
        if fit.has_distribution:
            yield of_fit("qq", "Q-Q plot", spread.distribution_finding, spread.qq_chart)
    if several:
        yield _influence("influence-ovens", influence.oven_name(fit), influence.oven_influence)
    yield _influence("influence-batches", influence.group_name(fit), influence.group_influence)


def _influence(
    key: str, thing: str, measure: Callable[[Inference], influence.Influence | str]
) -> _Diagnostic:
    return _Diagnostic(
        key,
        f"Influence of each {thing}",
        lambda inference: influence.influence_finding(key, inference, measure(inference)),
        table=lambda inference: influence.influence_table(inference, measure(inference)),
    )


def _of_evidence(chart: Callable[[Evidence], Chart | None]) -> Callable[[View], Chart | None]:
    return lambda view: chart(cast(Inference, view).evidence)
