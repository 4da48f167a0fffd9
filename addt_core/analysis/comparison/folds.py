"""Refits without part of the data: the folds of cross-validation, and the two back-tests.

A refit makes every automatic choice again, so that it knows nothing of what was held out.
"""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from addt_core.analysis.comparison.entries import attempt
from addt_core.analysis.fitting import fit_model
from addt_core.analysis.inference import why_withheld
from addt_core.arrays import Bools, Floats, Ints
from addt_core.data.design import read_outs
from addt_core.data.study import Study
from addt_core.data.validation import rebuild_study
from addt_core.errors import AddtError, FitError
from addt_core.models.interface import Fit

Purpose = Literal["cross-validation", "mildest", "latest"]

_MOST_BATCH_FOLDS, _MOST_UNIT_FOLDS = 12, 5
_BAND = np.array([0.025, 0.975])


@dataclass(frozen=True, eq=False)
class Fold:
    """`held` marks the study's rows that are left out. With none, `label` says why."""

    purpose: Purpose
    label: str
    held: Bools


@dataclass(frozen=True, eq=False)
class Refit:
    """`predicted` is the typical reading for each held row, as measured, and `band` holds the two
    ends of the range of 95% of readings. Both are NaN where the refit predicts nothing."""

    fold: Fold
    fit: Fit | None
    error: str
    predicted: Floats
    band: Floats


def folds_of(study: Study) -> list[Fold]:
    return [_mildest(study), _latest(study), *_cross_validation(study)]


def refit_folds(fit: Fit, indices: range) -> list[Refit]:
    """The refits with these numbers in `folds_of`."""
    folds, refits = folds_of(fit.study), []
    for fold in (folds[index] for index in indices):
        refit = attempt(_refit, fit, fold)
        if isinstance(refit, AddtError):
            unknown = np.full((3, fold.held.sum()), np.nan)
            refit = Refit(fold, None, str(refit), unknown[0], unknown[1:])
        refits.append(refit)
    return refits


def can_reach(fit: Fit, conditions: Floats) -> Bools:
    """Which conditions differ from the tested ones only in stresses whose effect is known."""
    acceleration = fit.acceleration
    fixed = [i for i in range(conditions.shape[1]) if not acceleration.can_move(i)]
    return np.asarray((conditions[:, fixed] == acceleration.highest[fixed]).all(axis=1))


def _refit(whole: Fit, fold: Fold) -> Refit:
    study = whole.study
    if not fold.held.any():
        raise FitError(fold.label)
    rest = rebuild_study(study, study.take(~fold.held))
    if (rest.kind, rest.direction) != (study.kind, study.direction):
        raise FitError("The remaining readings do not show the degradation.")
    fit = fit_model(rest, whole.model, whole.options)
    if reason := why_withheld(fit.notices):
        raise FitError(reason)
    time, level = study.time[fold.held], study.level[fold.held]
    if not can_reach(fit, study.conditions[level]).any():
        raise FitError("One level of the stress is left, which says nothing about another.")
    values = np.full((3, len(time)), np.nan)
    for index in np.unique(level) if fit.has_mean_path else ():
        if can_reach(fit, condition := study.conditions[[index]])[0]:
            times, when = np.unique(time[level == index], return_inverse=True)
            times = fit.steady_times(read_outs(study.level_histories[index], times))
            path = fit.mean_path(fit.estimate[None], times[None], condition)[0]
            band = fit.reading_quantiles(times[None], condition, _BAND)[0].T
            values[:, level == index] = fit.scale.measured(np.vstack([path, band]))[:, when]
    values[~np.isfinite(values)] = np.nan
    return Refit(fold, fit, "", values[0], np.sort(values[1:], axis=0))


def _mildest(study: Study) -> Fold:
    """Without the coolest oven; failing a temperature, the lowest level of another stress."""
    if not study.has_ovens:
        return _impossible(
            "mildest", study, "The stress changed, so there is no oven to leave out."
        )
    varied = np.flatnonzero(np.ptp(study.conditions, axis=0)).tolist()
    if not varied:
        return _impossible("mildest", study, "The test has only one condition.")
    index = next((i for i in varied if study.stresses[i].relation == "arrhenius"), varied[0])
    lowest = study.conditions[:, index].min()
    held = (study.stress[:, index] == lowest) & (study.level >= 0)
    return Fold("mildest", f"Without {study.stresses[index].describe(lowest)}", held)


def _latest(study: Study) -> Fold:
    """Without the last third of each condition's read-outs, where it has three or more."""
    held = np.zeros(len(study), dtype=bool)
    for level in range(len(study.conditions)):
        rows = (study.level == level) & (study.time > 0)
        times = np.unique(study.time[rows])
        if len(times) >= 3:
            held |= rows & (study.time >= times[-(len(times) // 3)])
    if not held.any():
        return _impossible("latest", study, "No condition has three read-outs.")
    return Fold("latest", "Without the last read-outs", held)


def _cross_validation(study: Study) -> list[Fold]:
    """Whole batches or units, dealt out in turn so that each fold draws on every condition.

    A destructive test's baseline always stays: the threshold may be a percentage of it.
    """
    if study.kind == "repeated":
        group: Ints = study.unit
        count = min(study.units, _MOST_UNIT_FOLDS)
    else:
        group = np.where(study.baseline, -1, study.batch - study.baseline.any())
        count = min(int(group.max()) + 1, _MOST_BATCH_FOLDS)
        if count <= group.max():  # or one fold would hold the same read-out of every oven
            group = np.where(group < 0, -1, np.random.default_rng(0).permutation(len(group))[group])
            group = np.unique(group, return_inverse=True)[1] - study.baseline.any()
    held = [(group >= 0) & (group % count == turn) for turn in range(count)]
    return [Fold("cross-validation", f"Fold {i + 1}", rows) for i, rows in enumerate(held)]


def _impossible(purpose: Purpose, study: Study, reason: str) -> Fold:
    return Fold(purpose, reason, np.zeros(len(study), dtype=bool))
