"""Each model's life when one choice is made differently. These are estimates, with no intervals."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from addt_core.analysis.censoring import CENSORED, CensoredRowsError
from addt_core.analysis.comparison.entries import Entry, Fitter, attempt, point_lives
from addt_core.analysis.inquiry import inquire, is_withheld
from addt_core.analysis.question import Question
from addt_core.analysis.scale_check import (
    SCALE_WORDS,
    better_scale,
    check_scale,
    measured_aic,
    other_scales,
)
from addt_core.arrays import Floats
from addt_core.data.study import Study
from addt_core.errors import AddtError, FitError
from addt_core.models.interface import Fit
from addt_core.models.options import RESPONSE_SCALE, Options
from addt_core.models.threshold import INITIAL

Choice = Literal["model", "response_scale", "initial", "censored"]

_TREATMENTS = {
    "use": "censored readings as bounds",
    "omit": "censored readings left out",
    "exact": "censored readings as exact",
}


@dataclass(frozen=True, eq=False)
class Variation:
    """The entry's model with the option `choice` set to `value`; for "model", just as asked.

    `lives` is as in `point_lives`. `aic` is given only where it compares with the entry's own.
    A variation is `rejected` when the data clearly prefer another scale.
    """

    entry: Entry
    choice: Choice
    value: str
    label: str
    lives: Floats
    aic: float | None = None
    rejected: bool = False
    error: str = ""


def changes_for(study: Study, entry: Entry, settings: Options) -> Iterator[tuple[Choice, str, str]]:
    """Each choice that could matter to this entry, with another value for it, and its label."""
    if entry.answer:
        for name in other_scales(entry.fit):
            yield "response_scale", name, f"{SCALE_WORDS[name]} scale"
        if (failure := entry.inquiry.failure) and failure.basis:
            possible = {
                "observed": study.observed_start is not None,
                "fitted": np.isfinite(entry.fit.start(entry.inquiry.draws[:1])[0]),
            }
            for basis in possible:
                if possible[basis] and basis != failure.basis:
                    yield "initial", basis, f"{basis} initial value"
    if study.censor.any() and (entry.answer or isinstance(entry.error, CensoredRowsError)):
        present = CENSORED.parse(settings.get(CENSORED.name))
        for name, label in _TREATMENTS.items():
            if name != present and (name != "use" or entry.model.unsuitable(study) is None):
                yield "censored", name, label


def variant_fit(
    study: Study, entry: Entry, settings: Options, choice: Choice, value: str, fitter: Fitter
) -> Fit:
    if choice == RESPONSE_SCALE.name and (rival := check_scale(entry.fit).rivals.get(value)):
        return rival
    return fitter(study, entry.model, {**settings, choice: value})


def variations_of(
    study: Study, entry: Entry, settings: Options, question: Question, fitter: Fitter
) -> list[Variation]:
    """The entry as asked, if it has an answer, and then each variation."""
    found = []
    if entry.answer:
        lives, aic = point_lives(entry.inquiry), measured_aic(entry.fit)
        found.append(Variation(entry, "model", entry.model.name, "as asked", lives, aic))

    def varied(blank: Variation) -> Variation:
        fit = variant_fit(study, entry, settings, blank.choice, blank.value, fitter)
        if is_withheld(fit):
            raise FitError(next(n.message for n in fit.notices if n.severity == "withhold"))
        asked = replace(question, initial=blank.value) if blank.choice == INITIAL.name else question
        made = replace(blank, lives=point_lives(inquire(fit, None, asked)))
        if blank.choice != RESPONSE_SCALE.name:
            return made
        rejected = better_scale(check_scale(entry.fit).scores, blank.value) is not None
        return replace(made, aic=measured_aic(fit), rejected=rejected)

    for change in changes_for(study, entry, settings):
        blank = Variation(entry, *change, np.full(2, np.nan))
        made = attempt(varied, blank)
        found.append(replace(blank, error=str(made)) if isinstance(made, AddtError) else made)
    return found
