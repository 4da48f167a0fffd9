"""The treatment of censored rows: used as bounds, left out, or taken as exact."""

import numpy as np

from addt_core.analysis.leaving_out import LEFT_OUT
from addt_core.checks import Notice
from addt_core.data.study import EXACT, Study
from addt_core.data.validation import name_rows, part_of
from addt_core.errors import OptionError, UnsuitableModelError
from addt_core.models.interface import Model, follows_histories
from addt_core.models.options import Option
from addt_core.models.registry import MODELS

CENSORED = Option(
    "censored",
    "Censored readings",
    "Use each as a bound on the true value, leave them out, or take each limit as exact.",
    "choice",
    default="use",
    choices={"use": "As bounds", "omit": "Left out", "exact": "As exact"},
)
OMITTED, AS_EXACT = "censored-omitted", "censored-as-exact"
LABELS = OMITTED, AS_EXACT, LEFT_OUT  # codes of the notices that say which readings were fitted


class CensoredRowsError(UnsuitableModelError):
    """A model that would suit the study but for its censored rows."""


def treated(study: Study, treatment: str) -> Study:
    """The study as a model sees it under this treatment."""
    exact = study.censor == EXACT
    if treatment == "use" or exact.all():
        return study
    if treatment == "exact":
        return study.with_responses(study.response, np.zeros_like(study.censor))
    if (rest := part_of(study, exact)) is None:
        raise OptionError(
            f"Only {exact.sum()} of the {len(study)} readings are not censored, which is too few "
            "to fit. Use the censored readings as bounds (--censored use)."
        )
    return rest


def obstacle(model: Model, study: Study) -> str | None:
    """Why the model does not suit the study, however its censored rows are treated."""
    if study.histories and not follows_histories(model):
        able = [
            each.name
            for each in MODELS.values()
            if follows_histories(each) and not each.unsuitable(treated(study, "exact"))
        ]
        return (
            f"The {model.name} model works with the results of each oven at one constant stress, "
            "and here the stress changed during the test, so an oven has no such result."
            + f" Choose one that adds up the ageing as it went: {', '.join(able)} (--model)."
            * bool(able)
        )
    return model.unsuitable(study) and model.unsuitable(treated(study, "exact"))


def check_suits(model: Model, study: Study) -> None:
    if reason := obstacle(model, study):
        raise UnsuitableModelError(reason)
    if reason := model.unsuitable(study):
        raise CensoredRowsError(
            f"{reason} Or run this model without them (--censored omit), which can bias the life."
        )


def treatment_notices(study: Study, treatment: str) -> list[Notice]:
    """The label of a fit that does not use the censored rows as bounds."""
    rows = study.source_row[study.censor != EXACT]
    if treatment == "use" or not len(rows):
        return []
    which = f"{len(rows)} censored reading{'s' * (len(rows) > 1)} ({name_rows(rows).lower()})"
    if treatment == "omit":
        message = f"Fitted without the {which}. Leaving them out can bias the life."
        return [Notice(OMITTED, message)]
    message = f"Fitted with the {which} taken as exact, which can bias the life."
    return [Notice(AS_EXACT, message)]
