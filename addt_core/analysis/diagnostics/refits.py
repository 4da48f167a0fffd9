"""The fit again, without an oven, a batch or a unit. Each refit is made when it is first wanted,
and kept in the evidence. What the fit chose for itself, such as the path, is held fixed."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cache, partial

import numpy as np

from addt_core.analysis.diagnostics.residuals import residuals_of
from addt_core.analysis.evidence import Evidence
from addt_core.analysis.fitting import fit_model
from addt_core.analysis.inference import Inference, infer
from addt_core.analysis.ovens.comparison import harshest
from addt_core.arrays import Bools, Floats
from addt_core.data.shown_time import ShownUnit
from addt_core.data.validation import rebuild_study
from addt_core.errors import AddtError
from addt_core.models.findings import Estimate
from addt_core.models.interface import Fit

NO_FIT = "no-fit"

# Each kind of refit is bounded in number, and in the readings of all of them together.
_MOST_OVENS, _MOST_BATCHES, _MOST_UNITS, _MOST_READINGS, _AT_LEAST = 8, 16, 6, 20_000, 2


@dataclass(frozen=True)
class Omission:
    """`rows` are left out. `key` names them within one fit, and `name` in a table."""

    key: tuple[str, int]
    name: str = field(compare=False)
    rows: Bools = field(compare=False)


def hottest_oven(fit: Fit) -> Omission:
    study = fit.study
    index, levels = harshest(study, fit.acceleration)
    if levels.sum() == 1:
        return _oven(fit, int(levels.argmax()))
    name = study.stresses[index].describe(fit.acceleration.highest[index])
    return Omission(("hottest", 0), name, (study.level >= 0) & levels[study.level])


def widening(fit: Fit, omission: Omission, use: Floats) -> float:
    """How many times wider the interval of a life in use would be, by the conditions left."""
    study = fit.study
    left = np.unique(study.level[~omission.rows & (study.level >= 0)])
    columns = fit.acceleration.covariates(np.vstack([study.conditions, use]))
    columns = np.column_stack([np.ones(len(columns)), columns])
    whole, rest = (np.linalg.pinv(rows.T) @ columns[-1] for rows in (columns[:-1], columns[left]))
    return max(float(np.linalg.norm(rest) / np.linalg.norm(whole)), 1.0)


def oven_omissions(fit: Fit) -> list[Omission]:
    """Among too many, the few furthest from the centre of the design: the rest have no leverage."""
    covariates = fit.acceleration.covariates(fit.study.conditions)
    distance = ((covariates - covariates.mean(axis=0)) ** 2).sum(axis=1)
    most = _MOST_OVENS if len(distance) <= _MOST_OVENS else _MOST_OVENS // 2
    return [_oven(fit, level) for level in _foremost(fit, distance, most)]


def group_omissions(evidence: Evidence, shown: ShownUnit) -> tuple[list[Omission], int]:
    """Aged batches, or units, and how many there are. Among too many, the most unusual."""
    fit = evidence.fit
    study = fit.study
    if study.kind == "repeated":
        damage = fit.scale.damage(study.response)
        gaps = damage - study.batch_means(damage)[study.batch]
        spread = np.sqrt(np.bincount(study.level, gaps**2) / np.bincount(study.level))
        scores = np.bincount(study.unit, gaps / np.maximum(spread, 1e-300)[study.level])
        units = _foremost(fit, np.abs(scores) / np.bincount(study.unit), _MOST_UNITS)
        names = [f"Unit {study.unit_names[unit]}" for unit in units]
        found = [
            Omission(("unit", u), n, study.unit == u) for u, n in zip(units, names, strict=True)
        ]
        return found, study.units
    residuals = evidence.once(residuals_of)
    scores = np.abs(np.bincount(study.batch, residuals[1] if residuals else None))
    skipped = int(study.baseline.any())
    found = []
    for batch in _foremost(fit, scores[skipped:].astype(float), _MOST_BATCHES):
        rows = study.batch == batch + skipped
        time = shown.given(study.time[rows][0])
        name = " at ".join(filter(None, [time, study.describe_level(study.level[rows][0])]))
        found.append(Omission(("batch", batch), name, rows))
    return found, len(scores) - skipped


def lives_without(inference: Inference, omissions: list[Omission]) -> list[Estimate]:
    """The typical life for the same question. Its status is NO_FIT when the rest gives none."""
    held_ratio = cache(partial(_held_ratio, inference))
    return [_life_without(inference, omission, held_ratio) for omission in omissions]


def _life_without(
    inference: Inference, omission: Omission, held_ratio: Callable[[], float]
) -> Estimate:
    if (other := _asked_without(inference, omission)) is None:
        return Estimate(None, status=NO_FIT)
    if other.threshold is None or inference.use is None:
        return Estimate(None, status="withheld")
    life = other.draws.path_life(other.threshold, inference.service)[:, 0]
    return other.estimate(life * held_ratio())


def failed_without(inference: Inference, omission: Omission, time: float) -> float:
    """The fraction failed by this time. NaN when the rest does not say."""
    other = _asked_without(inference, omission)
    if other is None or other.threshold is None or inference.use is None:
        return np.nan
    times = np.array([time / _held_ratio(inference)])
    return float(other.draws.failed_by(other.threshold, inference.service, times)[0, 0, 0])


def _held_ratio(inference: Inference) -> float:
    """The answer's life over that of a refit of all the data. Holding the choices fixed may itself
    move the life, as a count of knots does not place them, and this takes that move off."""
    fit = inference.fit
    nothing = Omission(("nothing", 0), "Nothing", np.zeros(len(fit.study), dtype=bool))
    like = _asked_without(inference, nothing) if fit.chosen else None
    if like is None or like.threshold is None or inference.threshold is None:
        return 1.0
    ours, theirs = (
        float(draws.estimate.path_life(threshold[:1], inference.service)[0, 0])
        for draws, threshold in (
            (inference.draws, inference.threshold),
            (like.draws, like.threshold),
        )
    )
    return ours / theirs if 0 < ours < np.inf and 0 < theirs < np.inf else 1.0


def _asked_without(inference: Inference, omission: Omission) -> Inference | None:
    if (refit := inference.evidence.once(_refit, omission)) is None:
        return None
    try:
        return infer(refit.fit, None, inference.question, refit)
    except AddtError:
        return None


def _refit(evidence: Evidence, omission: Omission) -> Evidence | None:
    """Where the fit's own choices cannot be fitted to the rest, it chooses again."""
    fit, study, omitted = evidence.fit, evidence.fit.study, omission.rows
    for options in ({**fit.options, **fit.chosen}, fit.options)[: 1 + bool(fit.chosen)]:
        try:
            rest = rebuild_study(study, study.take(~omitted)) if omitted.any() else study
            return Evidence(fit_model(rest, fit.model, options))
        except AddtError:
            continue
    return None


def _oven(fit: Fit, level: int) -> Omission:
    study = fit.study
    return Omission(("oven", level), study.describe(study.conditions[level]), study.level == level)


def _foremost(fit: Fit, scores: Floats, most: int) -> list[int]:
    most = min(most, max(_MOST_READINGS // len(fit.study), _AT_LEAST))
    return sorted(np.argsort(-scores, kind="stable")[:most].tolist())
