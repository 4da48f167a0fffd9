"""Whether a model of smooth paths has been given readings that build up in random steps."""

from collections.abc import Iterator

import numpy as np

from addt_core.analysis.evidence import Evidence
from addt_core.checks import Notice
from addt_core.data.numerals import percent
from addt_core.models.process.variation import sources_of


def wandering_notices(evidence: Evidence) -> Iterator[Notice]:
    if notice := evidence.once(_wandering):
        yield notice


def _wandering(evidence: Evidence) -> Notice | None:
    """The residuals must carry over from one reading to the next, and a process must explain
    that: a path of the wrong shape leaves such residuals too."""
    fit, study = evidence.fit, evidence.fit.study
    if study.kind != "repeated" or not fit.has_smooth_paths or not (residuals := fit.residuals()):
        return None
    misses = np.nan_to_num(fit.scale.damage(study.response) - residuals[0])
    follows = np.flatnonzero(np.diff(study.unit) == 0)
    if misses[follows] @ misses[follows + 1] <= 0:
        return None
    sources = sources_of(study, fit.scale.name)
    if sources is None or not sources.wander:
        return None
    return Notice(
        "wandering-paths",
        "The residuals build up along each unit: its path wanders in random steps, by about "
        f"{percent(sources.size, 2)} of the degradation over the test, where this model takes it "
        "to be smooth. Its intervals and early quantiles may be off. Use the stochastic process "
        "model (--model process).",
    )
