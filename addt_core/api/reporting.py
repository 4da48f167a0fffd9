"""Writing the report, in this process and with no cache."""

import os
import warnings
from collections.abc import Mapping
from concurrent.futures import Executor
from pathlib import Path
from typing import Any, Unpack

from addt_core import progress
from addt_core.analysis.by_name import by_property
from addt_core.analysis.comparison.entries import entries_for
from addt_core.analysis.pipeline import inference_for
from addt_core.analysis.proposals import propose_model
from addt_core.analysis.request import ANALYSIS_OPTIONS, Request
from addt_core.analysis.thermal.relative_index import CONTROL_INDEX, relative_index
from addt_core.api.analysing import check_study
from addt_core.api.executors import runner_for
from addt_core.api.keywords import ReportKeywords, listing
from addt_core.api.result import Result
from addt_core.data.study import Study
from addt_core.durable import replace_file
from addt_core.errors import OptionError
from addt_core.present.report.composing import WRITERS, document_of, file_of, font_warning
from addt_core.present.report.contents import (
    REPORT_OPTIONS,
    Contents,
    Cover,
    Others,
    SecondMaterial,
    check_complete,
    check_others,
    contents_for,
    control_inference,
    included,
)
from addt_core.present.report.product import ProductContents, product_contents


@listing((*ANALYSIS_OPTIONS, *REPORT_OPTIONS))
def report(
    study: Study,
    model: str | Mapping[str, str] | None = None,
    *,
    out: "str | os.PathLike[str]",
    title: str = "",
    author: str = "",
    notes: str = "",
    brief: bool = False,
    against: Study | None = None,
    control: Study | None = None,
    workers: int = 1,
    executor: Executor | None = None,
    **options: Unpack[ReportKeywords],
) -> Result:
    """Write a report to `out`, which ends in .pdf, .html or .xlsx, and give its answer.

    The keywords are those of `analyse`, the `models` to compare, and the adequacy limits. A
    threshold is needed, and so is a use condition unless the test had only one. Without a model,
    the first that suits the study gives the answer. Warns (UserWarning) when a PDF lacks a font.

    A `brief` report is the first two pages alone. `against` adds the ratio of lives to another
    material, and `control` with `control_index` a relative thermal index.

    >>> report(study, "spline", out="bond.pdf", response_scale="log", threshold="70%", use=30)
    """
    check_study(study)
    if not isinstance(brief, bool):
        raise OptionError(f"A report is brief (--brief) or not. Give True or False, not {brief!r}.")
    others = _others({"against": against, "control": control})
    path, cover = (
        _target(out, [study, *(o.study for o in others.values())]),
        Cover(title, author, notes),
    )
    keywords, proposed = {**options, "model": model}, model is None
    each = {name: _request(study, own) for name, own in by_property(study, keywords).items()}
    request = next(iter(each.values())) if each else _request(study, keywords)
    for own in each.values() or [request]:
        check_others(own, others)
    contents: Contents | ProductContents
    with runner_for(workers, executor) as runner:
        if each:
            contents = product_contents(study, each, runner, study.origin, proposed, others)
        else:
            # A model that fails, or a bad question, is refused before the long part.
            inference = inference_for(study, quick := request.but(bootstrap=0), runner)
            if control is not None:
                theirs = control_inference(study, control, quick, runner)
                relative_index(inference, theirs, request.given[CONTROL_INDEX.name])
            contents = contents_for(study, request, runner, study.origin, proposed, others)
    progress.begin("writing the report")
    document, kind = document_of(contents, cover, brief), path.suffix[1:].lower()
    _write(path, file_of(document, kind))
    if kind == "pdf" and (warning := font_warning(document)):
        warnings.warn(warning, UserWarning, stacklevel=2)
    return Result(contents.answer, request.seed)


def _request(study: Study, keywords: dict[str, Any]) -> Request:
    options = {name: value for name, value in keywords.items() if name != "model"}
    leader = propose_model(study).name if keywords["model"] is None else keywords["model"]
    request = Request.from_keywords(leader, options, REPORT_OPTIONS).about(study)
    # An option must be one that some model in the comparison takes.
    entries = entries_for(study, included(request))
    request.but(
        **dict.fromkeys(o.name for entry in entries for o in entry.model.options)
    ).strictly()
    check_complete(study, request.question)
    return request


def _others(studies: Mapping[str, Study | None]) -> Others:
    given = {role: study for role, study in studies.items() if study is not None}
    for study in given.values():
        check_study(study)
    return {role: SecondMaterial(study, study.origin) for role, study in given.items()}


def _target(out: object, studies: list[Study]) -> Path:
    path = Path(out) if isinstance(out, str | os.PathLike) else Path()
    if path.suffix[1:].lower() not in WRITERS:
        raise OptionError(
            f"A report cannot be written to {str(out)!r} (--out). Give a file name that ends in "
            ".pdf, .html or .xlsx."
        )
    try:
        if not path.parent.is_dir():
            raise OptionError(f"There is no folder {path.parent}. Make it, or use another (--out).")
        files = (Path(study.origin.file) for study in studies)
        if path.exists() and any(data.is_file() and path.samefile(data) for data in files):
            raise OptionError(f"{path} is the data file. Give the report another name (--out).")
    except OSError as fault:
        raise _unwritable(path, fault) from None
    return path


def _write(path: Path, content: bytes) -> None:
    """An earlier report is replaced whole, or not at all."""
    try:
        replace_file(path, content)
    except OSError as fault:
        raise _unwritable(path, fault) from None


def _unwritable(path: Path, fault: OSError) -> OptionError:
    cause = (fault.strerror or type(fault).__name__).lower()
    return OptionError(
        f"{path} cannot be written ({cause}). Close it if it is open in another program, or "
        "choose another place (--out)."
    )
