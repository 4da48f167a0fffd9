"""Each model's life when one choice is made differently. These are estimates, with no intervals."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from addt_core.analysis.censoring import CENSORED, LABELS, CensoredRowsError
from addt_core.analysis.checks.scale import (
    RULED_OUT,
    SCALE_WORDS,
    better_scale,
    compare_scales,
    measured_aic,
    other_scales,
)
from addt_core.analysis.comparison.entries import Entry, attempt, point_lives
from addt_core.analysis.inference import infer, why_withheld
from addt_core.analysis.pipeline import inference_for
from addt_core.analysis.request import Request
from addt_core.analysis.runner import Runner
from addt_core.arrays import Floats
from addt_core.data.study import Study
from addt_core.errors import AddtError, FitError
from addt_core.models.interface import Fit
from addt_core.models.options import RESPONSE_SCALE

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
    A variation is `rejected` when the data rule out its scale. `warning` is one that its fit has,
    and the entry's own has not.
    """

    entry: Entry
    choice: Choice
    value: str
    label: str
    lives: Floats
    aic: float | None = None
    rejected: bool = False
    error: str = ""
    warning: str = ""
    has_quantiles: bool = True


def changes_for(study: Study, entry: Entry, request: Request) -> Iterator[tuple[Choice, str, str]]:
    """Each choice that could matter to this entry, with another value for it, and its label."""
    if entry.answer:
        for name in other_scales(entry.fit):
            yield "response_scale", name, f"{SCALE_WORDS[name]} scale"
        if (failure := entry.inference.failure) and failure.basis:
            fitted = entry.fit.scale.measured(entry.inference.draws.estimate.start())[0]
            for basis, start in {
                "observed": entry.fit.study.observed_start,
                "fitted": fitted,
            }.items():
                if start is not None and abs(start / (failure.initial or np.nan) - 1) > 1e-9:
                    yield "initial", basis, f"{basis} initial value"
    if study.censor.any() and (entry.answer or isinstance(entry.error, CensoredRowsError)):
        present = CENSORED.parse(request.given.get(CENSORED.name))
        for name, label in _TREATMENTS.items():
            if name != present and (name != "use" or entry.model.unsuitable(study) is None):
                yield "censored", name, label


def known_fit(entry: Entry, choice: Choice, value: str) -> Fit | None:
    """The variation's fit, if the check of the entry's scale has made it already."""
    if choice != RESPONSE_SCALE.name:
        return None
    return entry.inference.evidence.once(compare_scales).fits.get(value)


def variations_of(study: Study, entry: Entry, request: Request, runner: Runner) -> list[Variation]:
    """The entry as asked, if it has an answer, and then each variation."""
    found = []
    if entry.answer:
        lives, aic = point_lives(entry.inference), measured_aic(entry.fit)
        own = Variation(entry, "model", entry.model.name, "as asked", lives, aic)
        found.append(replace(own, has_quantiles=entry.fit.has_distribution))

    def varied(blank: Variation) -> Variation:
        changed = request.for_model(entry.model.name).but(**{blank.choice: blank.value})
        fit = known_fit(entry, blank.choice, blank.value)
        fit = fit or inference_for(study, changed.but(bootstrap=0), runner).fit  # for its worst lot
        if reason := why_withheld(fit.notices):
            raise FitError(reason)
        lives = point_lives(infer(fit, None, changed.question))
        made = replace(
            blank, lives=lives, warning=_new_warning(entry, fit), has_quantiles=fit.has_distribution
        )
        if blank.choice != RESPONSE_SCALE.name:
            return made
        scores = entry.inference.evidence.once(compare_scales).scores
        rejected = better_scale(scores, blank.value, RULED_OUT) is not None
        return replace(made, aic=measured_aic(fit), rejected=rejected)

    for change in changes_for(study, entry, request):
        blank = Variation(entry, *change, np.full(2, np.nan))
        made = attempt(varied, blank)
        found.append(replace(blank, error=str(made)) if isinstance(made, AddtError) else made)
    return found


def _new_warning(entry: Entry, fit: Fit) -> str:
    known = {notice.code for notice in entry.fit.notices} if entry.answer else set()
    new = [n for n in fit.notices if n.severity == "warning" and n.code not in known]
    return next((n.message for n in new if n.code not in LABELS), "")
