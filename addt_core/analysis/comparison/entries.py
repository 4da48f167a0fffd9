"""Which models are compared, and each one's answer or failure."""

import logging
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TypeVar

import numpy as np

from addt_core.analysis.answer import Answer
from addt_core.analysis.censoring import obstacle
from addt_core.analysis.inference import Inference
from addt_core.analysis.runner import UnfinishedError
from addt_core.arrays import Floats
from addt_core.data.study import Study
from addt_core.errors import AddtError, FitError, UnsuitableModelError
from addt_core.models.exhibits import Series
from addt_core.models.interface import Fit, Model
from addt_core.models.options import Option
from addt_core.models.registry import MODELS, STANDARDS, model_named

_log = logging.getLogger(__name__)

Value = TypeVar("Value")

PASSED_OVER = "value-passed-over"  # the code of a notice

INCLUDED = Option(
    "models",
    "Included",
    "The models that are compared. Left out, they are all that suit the study.",
    "text",
    repeatable=True,
    unordered=True,
)


@dataclass(frozen=True, eq=False)
class Entry:
    """One model's place in a comparison. With neither answer nor error, it is being fitted."""

    model: Model
    tone: Series
    answer: Answer | None = None
    error: AddtError | None = None

    @property
    def inference(self) -> Inference:
        assert self.answer is not None
        return self.answer.inference

    @property
    def fit(self) -> Fit:
        return self.inference.fit


def entries_for(study: Study, names: Sequence[str] = ()) -> list[Entry]:
    """A blank entry for each named model or, with no names, for each that suits the study.

    A model keeps its tone however the set is narrowed.
    """
    ranked = sorted(MODELS.values(), key=lambda model: obstacle(model, study) is not None)
    wanted = {model_named(name).name for name in names}
    if wanted and wanted <= STANDARDS.keys():
        return []
    wanted = wanted or {model.name for model in ranked if obstacle(model, study) is None}
    if not wanted:
        reasons = dict.fromkeys(str(obstacle(model, study)) for model in ranked)
        raise UnsuitableModelError(f"No model suits this study. {' '.join(reasons)}")
    return [Entry(m, Series(i, m.title)) for i, m in enumerate(ranked) if m.name in wanted]


def procedures_for(study: Study, names: Sequence[str] = ()) -> list[Entry]:
    """The same for the standards: those named or, with no names, any that the study resembles."""
    return [
        Entry(each, Series(len(MODELS), each.title))
        for name, each in STANDARDS.items()
        if (name in names if names else each.resembles(study) and not obstacle(each, study))
    ]


def attempt(work: Callable[..., Value], *arguments: object) -> Value | AddtError:
    """The value, or the failure: no fault in one model may bring down the others."""
    try:
        return work(*arguments)
    except AddtError as error:
        return error.with_traceback(None)
    except UnfinishedError:
        raise
    except Exception as fault:
        _log.exception("A model failed in a comparison.")
        return FitError(f"The model failed on these data ({type(fault).__name__}: {fault}).")


def point_lives(inference: Inference) -> Floats:
    """The estimated typical life in use, then that of the smallest quantile. NaN where unknown."""
    if inference.threshold is None or inference.use is None:
        return np.full(2, np.nan)
    at = inference.threshold[:1], inference.service, np.array(inference.quantiles[:1])
    return np.array([inference.estimated_life, inference.draws.estimate.quantile_life(*at).item()])
