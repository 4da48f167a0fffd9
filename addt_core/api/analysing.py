"""Fitting and analysing one model, in this process and with no cache."""

from collections.abc import Mapping
from concurrent.futures import Executor
from typing import Unpack, cast

from addt_core.analysis.by_name import requests_for, strictly
from addt_core.analysis.fitting import fit_model
from addt_core.analysis.leaving_out import LEAVING_OUT, narrowed
from addt_core.analysis.pipeline import answer_for, product_answer_for
from addt_core.analysis.request import ANALYSIS_OPTIONS, Request
from addt_core.api.executors import runner_for
from addt_core.api.keywords import AnalysisKeywords, StudyKeywords, listing
from addt_core.api.result import Result
from addt_core.data.study import Study
from addt_core.errors import OptionError
from addt_core.models.interface import Fit


@listing(LEAVING_OUT)
def fit(study: Study, model: str, **options: Unpack[StudyKeywords]) -> Fit:
    """Fit a model. The keywords are the model's flags, such as `response_scale="log"`."""
    check_study(study)
    given = dict(options)
    ovens, until = (option.parse(given.pop(option.name, None)) for option in LEAVING_OUT)
    return fit_model(narrowed(study, ovens, until), model, given)


@listing(ANALYSIS_OPTIONS)
def analyse(
    study: Study,
    model: str | Mapping[str, str],
    *,
    workers: int = 1,
    executor: Executor | None = None,
    **options: Unpack[AnalysisKeywords],
) -> Result:
    """Fit a model, bootstrap it, and answer a question. The keywords are the flags of `addt fit`.

    So many `workers`, or any `concurrent.futures` executor, may share the bootstrap, and give the
    same result. `threshold={name: value}` analyses several of the file's properties, and the model
    and its options may then be given by name too.

    >>> analyse(study, "spline", response_scale="log", threshold="70%", use=30, at=[50_000])
    """
    check_study(study)
    if each := requests_for(study, {**options, "model": model}):
        each, first = strictly(each), next(iter(each.values()))
        with runner_for(workers, executor, wanted=first.bootstrap > 0) as runner:
            return Result(product_answer_for(study, each, runner), first.seed)
    request = Request.from_keywords(cast(str, model), options).strictly().about(study)
    with runner_for(workers, executor, wanted=request.bootstrap > 0) as runner:
        return Result(answer_for(study, request, runner), request.seed)


def check_study(study: object) -> None:
    if not isinstance(study, Study):
        raise OptionError("The first argument must be a Study. Make one with addt_core.read.")
