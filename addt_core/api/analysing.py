"""Fitting and analysing one model, in this process and with no cache."""

from concurrent.futures import Executor
from typing import Any

from addt_core.analysis.answer import answer
from addt_core.analysis.bootstrap import bootstrap
from addt_core.analysis.fitting import fit_model
from addt_core.analysis.inference import infer
from addt_core.analysis.question import BOOTSTRAP, QUESTION_OPTIONS, SEED, WORKERS, question_from
from addt_core.api.executors import executor_for
from addt_core.api.result import Result
from addt_core.data.study import Study
from addt_core.errors import OptionError
from addt_core.models.interface import Fit
from addt_core.models.threshold import INITIAL, THRESHOLD

ANALYSIS_OPTIONS = (*QUESTION_OPTIONS, BOOTSTRAP, SEED, WORKERS)
_AFTER_FITTING = {option.name for option in ANALYSIS_OPTIONS} - {THRESHOLD.name, INITIAL.name}


def fit(study: Study, model: str, **options: Any) -> Fit:
    """Fit a model. The keywords are the model's flags, such as `response_scale="log"`."""
    if not isinstance(study, Study):
        raise OptionError("The first argument must be a Study. Make one with addt_core.read.")
    return fit_model(study, model, options)


def analyse(
    study: Study, model: str, *, executor: Executor | None = None, **options: Any
) -> Result:
    """Fit a model, bootstrap it, and answer a question. The keywords are the flags of `addt fit`.

    Any `concurrent.futures` executor may share the bootstrap, and gives the same result.

    >>> analyse(study, "spline", response_scale="log", threshold="70%", use=30, at=[50_000])
    """
    question = question_from(options)
    count, seed, workers = (o.parse(options.get(o.name)) for o in (BOOTSTRAP, SEED, WORKERS))
    fitted = fit(study, model, **{k: v for k, v in options.items() if k not in _AFTER_FITTING})
    inference = infer(fitted, None, question)  # a bad question is refused before the long part
    if count:
        with executor_for(workers, executor) as pool:
            replicates = bootstrap(fitted, count, seed, pool, question.interval)
            inference = infer(fitted, replicates, question)
    return Result(answer(inference), seed)
