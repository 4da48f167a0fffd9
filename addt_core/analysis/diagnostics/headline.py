"""The diagnostics that stand beside the headline. A moving slider pays little for them: the ovens
are compared once for a study, and each is left out once for a fit."""

from dataclasses import dataclass

from addt_core.analysis.diagnostics.acceleration import (
    compares_ovens,
    hottest_name,
)
from addt_core.analysis.diagnostics.influence import leanings, oven_influence
from addt_core.analysis.diagnostics.refits import hottest_oven, lives_without
from addt_core.analysis.inference import Inference
from addt_core.analysis.life import Life
from addt_core.analysis.verdict import Verdict
from addt_core.checks import Notice
from addt_core.models.findings import Estimate

LIFE_LEANS, VERDICT_LEANS = "life-leans-on-one-oven", "verdict-leans-on-one-oven"


@dataclass(frozen=True)
class WithoutHottest:
    """The typical life without the `omitted` level, such as "hottest oven (70 °C)"."""

    omitted: str
    life: Estimate


def without_hottest(inference: Inference, notices: list[Notice]) -> WithoutHottest | None:
    """When the ovens disagree, by these notices."""
    fit, disagree = inference.fit, {n.code for n in notices} & {"not-arrhenius", "hottest-shape"}
    if not disagree or inference.threshold is None or inference.use is None:
        return None
    omission = hottest_oven(fit)
    omitted = f"{hottest_name(fit)} ({omission.name})"
    return WithoutHottest(omitted, lives_without(inference, [omission])[0])


def influence_doubts(
    inference: Inference, life: Life | None, verdict: Verdict | None
) -> list[Notice]:
    """A warning when one oven makes the answer look better. One that makes it more cautious is left
    to the diagnostics. Chance is judged by the interval, so nothing is refitted without one."""
    if life is None or len(inference.draws) == 1 or not compares_ovens(inference.fit):
        return []
    influence = oven_influence(inference)
    if isinstance(influence, str):
        return []
    for found in leanings(inference, influence, verdict, life.typical):
        if found.effect != "shortens":
            code = VERDICT_LEANS if found.effect == "verdict" else LIFE_LEANS
            advice = f"Check its records, or add another {influence.thing}."
            return [Notice(code, f"{found.sentence} {advice}")]
    return []
