"""The report, beyond the comparison that it holds."""

from addt_core.analysis.comparison.running import compare_models
from addt_core.analysis.request import Request
from addt_core.analysis.runner import Runner
from addt_core.present.report.composing import document_of, file_of
from addt_core.present.report.contents import Contents, Cover
from benchmarks.harness import Row, published, seconds

_ASKED = {"response_scale": "log", "threshold": "70%", "use": 30}


def _pdf() -> float:
    """Each run has fits of its own, so that it also pays for their diagnostics."""
    study = published("adhesive_bond_b")
    request = Request.from_keywords("spline", _ASKED)
    comparisons = [compare_models(study, request, Runner()) for _ in range(4)]

    def write() -> bytes:
        contents = Contents(comparisons.pop(), study.origin)
        return file_of(document_of(contents, Cover()), "pdf")

    return seconds(write, budget=0)


ROWS = [Row("The PDF report of Adhesive Bond B, beyond Compare", 100, _pdf)]
