"""How well each model predicted what was held out."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass
from itertools import compress

import numpy as np

from addt_core.analysis.comparison.entries import Entry, attempt, point_lives
from addt_core.analysis.comparison.folds import Refit, can_reach
from addt_core.analysis.inference import infer
from addt_core.analysis.lots.borrowing import names_as_tested
from addt_core.arrays import Bools, Floats
from addt_core.data.study import EXACT, Study
from addt_core.errors import AddtError
from addt_core.models.applied import exposure_to
from addt_core.models.crossings import observed_crossings
from addt_core.models.draws import Draws

# A model that predicts less than this share of the best-covered model's rows is not scored, or
# the rows that all have in common would be too few.
_FAIR_SHARE = 0.5

# By reading or unit, and not by place: a model may leave units out, or answer for another lot.
Misses = dict[Hashable, float]


@dataclass(frozen=True)
class CrossValidation:
    """A root-mean-square `error` over `count` of `total` items. Without one, `reason` says why."""

    error: float | None = None
    count: int = 0
    total: int = 0
    reason: str = ""


@dataclass(frozen=True)
class BackTest:
    """`predicted` of the `held` readings had a prediction, and `inside` fell in its 95% range.

    `error` is their root-mean-square miss. `optimism` is the mean amount by which they had
    degraded more than predicted. `life` is the typical life in use, by the reduced fit.
    """

    held: int
    predicted: int = 0
    inside: int | None = None
    error: float | None = None
    optimism: float | None = None
    life: float = np.nan
    reason: str = ""


def reading_errors(
    entries: Sequence[Entry], refits: Mapping[str, Sequence[Refit]]
) -> dict[str, CrossValidation]:
    """In the response's own units, over the aged readings that all the scored models predict."""
    misses, reasons = dict[str, Misses](), {}
    for entry in entries:
        name, study = entry.model.name, entry.fit.study
        miss = np.full(len(study), np.nan)
        for refit in _folds(refits[name]):
            miss[refit.fold.held] = study.response[refit.fold.held] - refit.predicted
        misses[name] = dict(compress(zip(_readings(study), miss, strict=True), _scored(study)))
        reasons[name] = _reason(entry, _folds(refits[name]))
    return _on_common_items(misses, reasons)


def crossing_errors(
    entries: Sequence[Entry], refits: Mapping[str, Sequence[Refit]]
) -> dict[str, CrossValidation]:
    """The error in the log of the time at which a held-out unit crossed the threshold.

    Every model of repeated measures predicts that, with a path or without.
    """
    misses, reasons = dict[str, Misses](), {}
    for entry in entries:
        name, study, threshold = entry.model.name, entry.fit.study, entry.inference.threshold_value
        if study.kind != "repeated" or threshold is None:
            continue
        seen = observed_crossings(study, threshold)
        predicted = np.full(study.units, np.nan)
        for refit in _folds(refits[name]):
            units = refit.fold.held[study.unit_starts[:-1]]
            predicted[units] = _median_lives(refit, study, threshold)[seen.level[units]]
        timed = seen.crossed & ~seen.already
        logs = np.log(seen.time[timed] / predicted[timed])
        misses[name] = dict(zip(compress(names_as_tested(study), timed), logs, strict=True))
        reasons[name] = _failure(_folds(refits[name])) or "The crossings are beyond the data."
        if not timed.any():
            reasons[name] = "No unit was seen to cross the threshold."
    thresholds = {entry.inference.threshold_value for entry in entries} - {None}
    if len(thresholds) > 1 and len({len(miss) for miss in misses.values()}) > 1:
        reason = "With fitted initial values, each model has a threshold of its own."
        return dict.fromkeys(misses, CrossValidation(reason=reason))
    return _on_common_items(misses, reasons)


def back_test(entry: Entry, refit: Refit) -> BackTest:
    study, held = entry.fit.study, refit.fold.held
    scored = _scored(study)[held]
    if refit.fit is None:
        return BackTest(int(scored.sum()), reason=refit.error)
    asked = attempt(infer, refit.fit, None, entry.inference.question)
    life = np.nan if isinstance(asked, AddtError) else float(point_lives(asked)[0])
    known = scored & np.isfinite(refit.predicted)
    if not known.any():
        return BackTest(int(scored.sum()), life=life, reason=_reason(entry, [refit]))
    seen, (lower, upper) = study.response[held][known], refit.band[:, known]
    miss = study.direction * (seen - refit.predicted[known])
    inside = int(((lower <= seen) & (seen <= upper)).sum())
    return BackTest(
        held=int(scored.sum()),
        predicted=int(known.sum()),
        inside=inside if np.isfinite(lower + upper).all() else None,
        error=float(np.sqrt(np.mean(miss**2))),
        optimism=float(miss.mean()),
        life=life,
    )


def _folds(refits: Sequence[Refit]) -> list[Refit]:
    return [refit for refit in refits if refit.fold.purpose == "cross-validation"]


def _readings(study: Study) -> list[Hashable]:
    """What tells each row from the others. In a wide table, many share a row of the file."""
    names = np.array(names_as_tested(study), dtype=object)[study.unit]
    turn = np.arange(len(study)) - study.unit_starts[study.unit]
    return list(zip(names, turn.tolist(), study.source_row.tolist(), strict=True))


def _scored(study: Study) -> Bools:
    return (study.time > 0) & (study.censor == EXACT)


def _failure(refits: Sequence[Refit]) -> str:
    failed = [refit.error for refit in refits if refit.fit is None]
    return f"{len(failed)} of {len(refits)} refits failed. {failed[0]}" if failed else ""


def _reason(entry: Entry, refits: Sequence[Refit]) -> str:
    if not entry.fit.has_mean_path:
        return "It predicts lives, not readings."
    return _failure(refits) or "What was held out is beyond the data."


def _median_lives(refit: Refit, study: Study, threshold: float) -> Floats:
    if (fit := refit.fit) is None:
        return np.full(len(study.conditions), np.nan)
    estimate, limit = Draws(formulas=fit, values=fit.estimate[None]), fit.scale.damage([threshold])
    on_test = exposure_to(study.level_histories)
    lives = estimate.quantile_life(limit, on_test, np.array([0.5]))[0, :, 0]
    known = can_reach(fit, study.conditions) & (lives > 0) & (lives < np.inf)
    return np.where(known, lives, np.nan)


def _on_common_items(
    misses: Mapping[str, Misses], reasons: Mapping[str, str]
) -> dict[str, CrossValidation]:
    items = {item: None for own in misses.values() for item in own}
    table = {
        name: np.array([own.get(item, np.nan) for item in items]) for name, own in misses.items()
    }
    known = {name: np.isfinite(miss) for name, miss in table.items()}
    enough = max([1, *(_FAIR_SHARE * rows.sum() for rows in known.values())])
    scored = [name for name in known if known[name].sum() >= enough]
    common = np.all([known[name] for name in scored], axis=0)
    found = {name: CrossValidation(reason=reasons[name]) for name in misses}
    for name in scored if common.any() else ():
        error = float(np.sqrt(np.mean(table[name][common] ** 2)))
        found[name] = CrossValidation(error, int(common.sum()), len(items))
    return found
