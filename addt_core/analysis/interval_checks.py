"""Warnings on the kinds of design where calibrated intervals fell short in docs/validation.md."""

from collections.abc import Iterator

from addt_core.analysis.inquiry import Inquiry
from addt_core.models.findings import Notice

_FEW = 12
_CHECK = "Where the margin is slim, use a higher confidence level (--level)."


def coverage_notices(inquiry: Inquiry) -> Iterator[Notice]:
    fit, study = inquiry.fit, inquiry.fit.study
    if len(inquiry.draws) == 1:
        return
    batches = int(study.batch.max()) + 1
    if fit.model == "spline" and fit.options["batch"] != "off" and batches <= _FEW:
        yield Notice(
            "few-batches",
            f"With only {batches} batches, the spline can take a batch effect for a bend in the "
            "path. If batches do differ, even a calibrated 95% interval holds the truth only about "
            f"90% of the time. {_CHECK}",
        )
    elif fit.model == "spline" and fit.chosen["batch"] == "on":
        yield Notice(
            "batch-effect-coverage",
            "The spline can take part of a batch effect for bends in the path, so even a "
            f"calibrated 95% interval may hold the truth only about 91% of the time. {_CHECK}",
        )
    if fit.model in ("mixed", "two-stage") and study.units <= _FEW:
        yield Notice(
            "few-units-for-intervals",
            f"With only {study.units} units, even a calibrated 95% interval may hold the truth "
            f"only about 92% of the time, since how units vary is itself uncertain. {_CHECK}",
        )
