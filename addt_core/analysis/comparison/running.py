"""Making a comparison: each model goes through the pipeline, and then is varied and tested."""

import contextlib
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

from addt_core.analysis.answer import Answer
from addt_core.analysis.comparison import materials
from addt_core.analysis.comparison.comparison import Comparison
from addt_core.analysis.comparison.entries import (
    PASSED_OVER,
    Entry,
    attempt,
    entries_for,
    procedures_for,
)
from addt_core.analysis.comparison.folds import Refit, folds_of, refit_folds
from addt_core.analysis.comparison.variations import variations_of
from addt_core.analysis.pipeline import answer_for
from addt_core.analysis.request import Request
from addt_core.analysis.runner import Runner, UnfinishedError
from addt_core.checks import Notice
from addt_core.data.shown_time import ShownUnit
from addt_core.data.study import Study
from addt_core.errors import AddtError
from addt_core.models.interface import Fit
from addt_core.models.process.variation import sources_of


@dataclass(frozen=True)
class FoldRefits:
    """The task of refitting without each fold."""

    fit: Fit

    title, chunk = "Cross-validation", 1

    @property
    def total(self) -> int:
        return len(folds_of(self.fit.study))

    def __call__(self, items: range) -> list[Refit]:
        return refit_folds(self.fit, items)

    def gathered(self, pieces: Iterable[list[Refit]]) -> list[Refit]:
        return [refit for piece in pieces for refit in piece]


def compare_models(
    study: Study,
    request: Request,
    runner: Runner,
    names: Sequence[str] = (),
    against: Study | None = None,
) -> Comparison:
    """Each model takes those of the request's options that it has. A model that fails is an entry
    with an error, even if all do. Whatever the runner has not finished is left out."""
    study = runner.analysed(study, request)
    blanks, other = entries_for(study, names), None
    if against is not None:
        factor = materials.time_factor(study, against)
        theirs = materials.their_request(study, against, request)
        entries = tuple(_entry(blank, against, theirs, runner) for blank in blanks)
        other = materials.Against(against, theirs, entries, factor)
    entries = tuple(_entry(blank, study, request, runner) for blank in blanks)
    if units := Counter(entry.inference.shown for entry in entries if entry.answer):
        shown = units.most_common(1)[0][0]
        entries = _showing(entries, shown)
        other = other and replace(other, entries=_showing(other.entries, shown))
    procedures = (_entry(blank, study, request, runner) for blank in procedures_for(study, names))
    comparison = Comparison(study, request, entries, against=other, procedures=tuple(procedures))
    if not all(entry.answer or entry.error for entry in entries):
        return comparison
    with contextlib.suppress(UnfinishedError):
        varied = [v for entry in entries for v in variations_of(study, entry, request, runner)]
        comparison = replace(comparison, variations=tuple(varied))
    with contextlib.suppress(UnfinishedError):
        if len(entries) > 1 and study.kind == "repeated" and comparison.answered:
            fit = comparison.answered[0].fit
            sources = runner.once(sources_of, fit.study, fit.scale.name)
            comparison = replace(comparison, sources=sources)
    refits = {}
    for entry in comparison.answered:
        with contextlib.suppress(UnfinishedError):
            refits[entry.model.name] = runner.run(FoldRefits(entry.fit))
    # All or none, since the models are scored on the rows that they all predict.
    whole = len(refits) == len(comparison.answered)
    return replace(comparison, refits=refits) if whole else comparison


def _showing(entries: tuple[Entry, ...], shown: ShownUnit) -> tuple[Entry, ...]:
    return tuple(replace(e, answer=e.answer.showing(shown)) if e.answer else e for e in entries)


def _entry(blank: Entry, study: Study, request: Request, runner: Runner) -> Entry:
    def answer() -> Answer:
        return answer_for(study, request.for_model(blank.model.name), runner)

    try:
        outcome = attempt(answer)
    except UnfinishedError:
        return blank
    if isinstance(outcome, AddtError):
        return replace(blank, error=outcome)
    notes = (
        Notice(
            PASSED_OVER,
            f"{blank.model.title} has no choice {text!r} for “{option.label}” ({option.flag}), "
            "so it makes its own.",
        )
        for option, text in request.lacked_by(blank.model.name)
    )
    return replace(blank, answer=replace(outcome, notices=(*outcome.notices, *notes)))
