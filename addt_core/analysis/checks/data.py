"""Checks that every fit gets, whatever the model and the question."""

from collections.abc import Iterator

import numpy as np
from scipy.special import fdtrc, stdtr

from addt_core.arrays import Floats, Ints
from addt_core.data.study import Study
from addt_core.models.findings import Notice
from addt_core.models.interface import Fit

# A handful of readings has too little power for the stricter level.
_TREND_LEVEL, _TREND_LEVEL_FEW, _FEW_READINGS = 0.01, 0.05, 10
_RISE_LEVEL = 0.01
# An early move the wrong way matters from this share of all the degradation seen.
_RISE_SHARE = 0.05


def check_fit(fit: Fit) -> Iterator[Notice]:
    study = fit.study
    yield from (Notice(note.code, note.message) for note in study.notes if note.doubt)
    damage = fit.scale.damage(study.response)
    if not np.isfinite(damage).all():
        damage = study.direction * study.response
    level = _TREND_LEVEL if len(study) > _FEW_READINGS else _TREND_LEVEL_FEW
    if trend_p_value(study, damage) > level:
        yield Notice(
            "no-degradation",
            f"The {study.response_quantity.label} shows no clear change with age, beyond its "
            "scatter, so no life is given. Age longer or hotter, or test more specimens.",
            "withhold",
        )
    else:
        yield from _wrong_way_acceleration(fit)
        yield from _early_reversal(study, damage)
    yield from _few_levels(fit)


def trend_p_value(study: Study, damage: Floats) -> float:
    """An F test of a slope for each condition against no change, at the best of three shapes.

    It uses no fitted model, since a flexible one would find a trend in noise.
    """
    if np.ptp(damage) == 0:
        return 1.0
    levels, level = len(study.conditions), np.maximum(study.level, 0)
    repeated = study.kind == "repeated"
    group = study.unit if repeated else np.zeros(len(study), dtype=np.int64)
    change = _centred(damage, group)
    freedom = len(study) - group.max() - 1 - levels
    if freedom < 1:
        return 1.0
    smallest = 1.0
    for power in (0.25, 1.0, 3.0):
        age = (study.time / study.time.max()) ** power
        age = _centred(age, group) if repeated else age
        totals = np.bincount(level, age, levels)
        gram = np.diag(np.bincount(level, age * age, levels)) - np.outer(totals, totals) / len(age)
        moment = np.bincount(level, age * change, levels)
        explained = moment @ np.linalg.lstsq(gram, moment)[0]
        residual = max(change @ change - explained, 1e-300)
        smallest = min(smallest, fdtrc(levels, freedom, explained / levels * freedom / residual))
    return float(smallest)


def _centred(values: Floats, group: Ints) -> Floats:
    return values - (np.bincount(group, values) / np.bincount(group))[group]


def _wrong_way_acceleration(fit: Fit) -> Iterator[Notice]:
    for parameter in fit.parameters(fit.estimate[None]):
        if parameter.name == "ea" and parameter.values[0] <= 0:
            yield Notice(
                "not-accelerated",
                "The hotter ovens do not degrade faster (the activation energy comes out at "
                f"{parameter.values[0]:.2g} eV), so no life is given. Check the temperature "
                "column, and whether another mechanism acts in some ovens.",
                "withhold",
            )


def _few_levels(fit: Fit) -> Iterator[Notice]:
    acceleration = fit.acceleration
    for index, stress in enumerate(fit.study.stresses):
        levels = np.unique(fit.study.conditions[:, index])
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


def _early_reversal(study: Study, damage: Floats) -> Iterator[Notice]:
    """Post-cure and the like: the first read-outs at a condition are better than new."""
    if not study.baseline.any():
        return
    batch, base = study.batch, study.baseline
    if study.kind == "repeated":
        known = np.bincount(study.unit[base], minlength=study.units)
        if not known.all():
            return
        change = damage - (np.bincount(study.unit[base], damage[base]) / known)[study.unit]
    else:
        change = damage - damage[base].mean()
    count = np.bincount(batch)
    mean = np.bincount(batch, change) / count
    row = np.unique(batch, return_index=True)[1]
    aged = np.flatnonzero(study.time[row] > 0)
    level = study.level[row[aged]]
    early = aged[np.arange(len(aged)) - np.searchsorted(level, level) < 2]
    worst = early[np.argmin(mean[early])]
    if mean[worst] > -_RISE_SHARE * mean.max():
        return
    if len(study) > len(count):
        spread = (change - mean[batch]) ** 2
        if study.kind == "repeated":
            freedom, share = count[worst] - 1, 1 / count[worst]
            spread = spread[batch == worst]
        else:
            freedom, share = len(study) - len(count), 1 / count[worst] + 1 / base.sum()
        error = max(np.sqrt(spread.sum() / max(freedom, 1) * share), 1e-300)
        if not stdtr(freedom, mean[worst] / error) * len(early) < _RISE_LEVEL:
            return
    elif (mean[early[study.level[row[early]] == study.level[row[worst]]]] < 0).sum() < 2:
        return  # with no replicates to judge the scatter by, one reading proves nothing
    response, at = study.response_quantity, row[worst]
    place = study.describe(study.stress[at])
    move, verb = ("rise", "rises") if study.direction < 0 else ("fall", "falls")
    yield Notice(
        f"early-{move}",
        f"Lack of fit: there is an early {move}. The mean {response.label} {verb} from "
        f"{study.observed_start:.3g} when new to {study.response[batch == worst].mean():.3g} after "
        f"{study.time_quantity.with_unit(f'{study.time[at]:.6g}')}{place and ' at ' + place}, "
        "which a monotone path cannot follow. Post-cure does this, and so can a batch effect. "
        "Check which initial value the threshold should use.",
    )
