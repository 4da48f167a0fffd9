"""A whole comparison in one call. The dashboard does the same steps in the background."""

from collections.abc import Sequence
from concurrent.futures import Executor
from dataclasses import replace
from functools import partial

from addt_core.analysis.answer import Answer, answer
from addt_core.analysis.bootstrap import bootstrap
from addt_core.analysis.comparison import materials
from addt_core.analysis.comparison.comparison import Comparison
from addt_core.analysis.comparison.entries import Entry, Fitter, attempt, entries_for
from addt_core.analysis.comparison.folds import Refit, folds_of, refit_folds
from addt_core.analysis.comparison.variations import variations_of
from addt_core.analysis.fitting import fit_model, own_options
from addt_core.analysis.inference import infer
from addt_core.analysis.question import BOOTSTRAP, SEED, Question, question_from
from addt_core.data.study import Study
from addt_core.errors import AddtError
from addt_core.models.interface import Fit, Model
from addt_core.models.options import Options


def compare_models(
    study: Study,
    settings: Options,
    names: Sequence[str] = (),
    against: Study | None = None,
    executor: Executor | None = None,
) -> Comparison:
    """`settings` has the keywords of `analyse`; each model takes those that it has. A model that
    fails is an entry with an error, even if all do."""
    question = question_from(settings)
    count, seed = (option.parse(settings.get(option.name)) for option in (BOOTSTRAP, SEED))
    fitter, blanks = _remembering_fitter(), entries_for(study, names)

    def entries(of: Study, given: Options, asked: Question, seed: int) -> tuple[Entry, ...]:
        def solve(model: Model) -> Answer:
            fit = fitter(of, model, given)
            inference = infer(fit, None, asked)  # a bad question is refused before the long part
            if count:
                replicates = bootstrap(fit, count, seed, executor, asked.interval)
                inference = infer(fit, replicates, asked)
            return answer(inference)

        return tuple(filled(blank, attempt(solve, blank.model)) for blank in blanks)

    other = None
    if against is not None:
        factor = materials.time_factor(study, against)
        asked = materials.their_question(study, against, question)
        given, their_seed = materials.their_settings(settings), materials.other_seed(seed)
        other = materials.Against(against, entries(against, given, asked, their_seed), factor)
    ours = entries(study, settings, question, seed)
    varied = [v for entry in ours for v in variations_of(study, entry, settings, question, fitter)]
    refits = {entry.model.name: _refits(entry.fit, executor) for entry in ours if entry.answer}
    return Comparison(study, question, seed, ours, tuple(varied), refits, other)


def filled(blank: Entry, outcome: Answer | AddtError) -> Entry:
    if isinstance(outcome, AddtError):
        return replace(blank, error=outcome)
    return replace(blank, answer=outcome)


def _refits(fit: Fit, executor: Executor | None) -> list[Refit]:
    each = [range(index, index + 1) for index in range(len(folds_of(fit.study)))]
    work = partial(refit_folds, fit)
    vars(work)["title"] = "Cross-validation"  # for the command's progress bar
    chunks = executor.map(work, each) if executor else map(work, each)
    return [refit for chunk in chunks for refit in chunk]


def _remembering_fitter() -> Fitter:
    fits: dict[object, Fit] = {}

    def fitter(study: Study, model: Model, settings: Options) -> Fit:
        options = own_options(model, settings)
        key = (study, model.name, repr(options))
        if key not in fits:
            fits[key] = fit_model(study, model.name, options)
        return fits[key]

    return fitter
