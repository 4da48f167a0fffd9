"""Checks that every fit gets, whatever the model and the question."""

from collections.abc import Iterator

import numpy as np
from scipy.special import fdtrc

from addt_core.analysis.checks.changing_stress import history_notices
from addt_core.analysis.checks.outliers import suspects
from addt_core.analysis.checks.reversal import early_reversal
from addt_core.arrays import Bools, Floats, Ints
from addt_core.checks import Notice
from addt_core.data.study import Study
from addt_core.data.validation import name_rows
from addt_core.models.interface import Fit

# A handful of readings has too little power for the stricter level.
_TREND_LEVEL, _TREND_LEVEL_FEW, _FEW_READINGS = 0.01, 0.05, 10


def check_fit(fit: Fit) -> Iterator[Notice]:
    study = fit.study
    yield from (note for note in study.notes if note.doubt)
    damage = fit.scale.damage(study.response)
    if not np.isfinite(damage).all():
        damage = study.direction * study.response
    if flat := no_degradation(study, damage):
        yield flat
    else:
        yield from _wrong_way_acceleration(fit)
        yield from early_reversal(fit, damage)
    yield from _few_levels(fit)
    yield from history_notices(fit)


def no_degradation(study: Study, damage: Floats) -> Notice | None:
    level = _TREND_LEVEL if len(study) > _FEW_READINGS else _TREND_LEVEL_FEW
    if shows_trend(study, damage, level):
        return None
    if (wild := suspects(study)).any():
        tamed = np.where(wild, _typical_of_batch(study, damage, ~wild), damage)
        if shows_trend(study, tamed, level):
            one = wild.sum() == 1
            return Notice(
                "no-degradation",
                f"{name_rows(study.source_row[wild])} {'is' if one else 'are'} the likely reason "
                f"that no life is given: {'it stands' if one else 'they stand'} so far from the "
                f"other readings as to hide the change of {study.response_quantity.label} with "
                "age, which the rest show clearly. Look for a slipped decimal point, and correct "
                "or exclude what is wrong.",
            )
    return Notice(
        "no-degradation",
        f"The {study.response_quantity.label} shows no clear change with age, beyond its "
        "scatter, so no life is given. Age longer or hotter, or test more specimens.",
    )


def shows_trend(study: Study, damage: Floats, significance: float) -> bool:
    """An F test of a slope for each condition against no change, at any of three shapes.

    It uses no fitted model, since a flexible one would find a trend in noise.
    """
    if np.ptp(damage) == 0:
        return False
    levels, level = len(study.conditions), np.maximum(study.level, 0)
    repeated = study.kind == "repeated"
    group = study.unit if repeated else np.zeros(len(study), dtype=np.int64)
    change = _centred(damage, group)
    freedom = len(study) - group.max() - 1 - levels
    if freedom < 1:
        return False
    for power in (1.0, 0.25, 3.0):
        age = (study.time / study.time.max()) ** power
        age = _centred(age, group) if repeated else age
        totals = np.bincount(level, age, levels)
        gram = np.diag(np.bincount(level, age * age, levels)) - np.outer(totals, totals) / len(age)
        moment = np.bincount(level, age * change, levels)
        explained = moment @ np.linalg.lstsq(gram, moment)[0]
        residual = max(change @ change - explained, 1e-300)
        if fdtrc(levels, freedom, explained / levels * freedom / residual) <= significance:
            return True
    return False


def _typical_of_batch(study: Study, damage: Floats, kept: Bools) -> Floats:
    """For each row, the mean of its batch's readings that are `kept`, or else that of all kept."""
    count, total = np.bincount(study.batch, kept), np.bincount(study.batch, damage * kept)
    return np.where(count > 0, total / np.maximum(count, 1), damage[kept].mean())[study.batch]


def _centred(values: Floats, group: Ints) -> Floats:
    return values - (np.bincount(group, values) / np.bincount(group))[group]


def _wrong_way_acceleration(fit: Fit) -> Iterator[Notice]:
    if fit.acceleration.temperature is None:
        return
    for parameter in fit.parameters(fit.estimate[None]):
        if parameter.name == "ea" and parameter.values[0] <= 0:
            yield Notice(
                "not-accelerated",
                "The hotter ovens do not degrade faster (the activation energy comes out at "
                f"{parameter.values[0]:.2g} eV), so no life is given. Check the temperature "
                "column, and whether another mechanism acts in some ovens.",
            )


def _few_levels(fit: Fit) -> Iterator[Notice]:
    acceleration = fit.acceleration
    for index, stress in enumerate(fit.study.stresses):
        levels = np.unique(fit.study.tested[:, index])
        heat = index == acceleration.temperature
        if not acceleration.can_move(index):
            remedy = ", unless an activation energy is assumed (--ea)" if heat else ""
            yield Notice(
                "one-temperature" if heat else "one-level",
                f"Only one {stress.label} was tested, so the life holds at "
                f"{stress.describe(levels[0])} and nowhere else{remedy}.",
            )
        elif len(levels) == 2 and index in acceleration.free:
            line = "Arrhenius line" if heat else f"{stress.relation} relation"
            yield Notice(
                "two-temperatures" if heat else "two-levels",
                f"With only two {'temperatures' if heat else f'levels of {stress.label}'}, the "
                f"{line} cannot be checked. A third would show whether it bends.",
            )
