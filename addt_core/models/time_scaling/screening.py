"""Which studies, levels and units a time-scaling model can use. Whatever is left out is named."""

from collections.abc import Iterable
from dataclasses import dataclass, fields, replace

import numpy as np
from scipy.special import stdtrit

from addt_core.arrays import Bools, Floats, Ints
from addt_core.checks import Notice
from addt_core.data.study import EXACT, Readings, Study
from addt_core.data.validation import name_rows
from addt_core.errors import FitError
from addt_core.models.acceleration import Acceleration
from addt_core.models.repeated import suitability
from addt_core.models.scales import Scale
from addt_core.models.time_scaling.readouts import Readouts, pooled_noise, readouts_by_level

FEWEST_UNITS = 3
FEWEST_TIMES = 3


@dataclass(frozen=True, eq=False)
class Screened:
    """The part of a study that is fitted.

    `rows` marks it in the whole study, and `tones` has each of its levels' index there. `still`
    has the whole study's levels that were left out because they do not degrade.
    """

    study: Study
    damage: Floats
    levels: list[Readouts]
    rows: Bools
    tones: Ints
    still: Ints
    notices: tuple[Notice, ...]


def unsuitable(study: Study, title: str) -> str | None:
    if study.kind != "repeated":
        return (
            f"{title} follows each unit through time, and here each specimen is read once. Use "
            "the spline or parametric model (--model spline). If units were read repeatedly, "
            "choose the column that names them (--unit)."
        )
    censored = study.censor != EXACT
    if censored.any():
        return (
            f"{name_rows(study.source_row[censored])}: {title} fits by least squares, so it "
            "cannot use censored readings. Exclude those rows, or use the life-test model."
        )
    times = _distinct_times(study)
    if (times > 1).sum() < FEWEST_UNITS:
        return (
            f"{title} needs at least {FEWEST_UNITS} units that were read more than once, to see "
            f"how units differ, and this study has {(times > 1).sum()}. Test more units."
        )
    if (times >= FEWEST_TIMES).sum() < 2:
        return (
            f"{title} learns the path's shape from units that were read at {FEWEST_TIMES} or more "
            "times, and this study has too few. Add read-outs, or assume a shape with the mixed "
            "model."
        )
    return None


def screen(study: Study, scale: Scale, acceleration: Acceleration, *, contrary: bool) -> Screened:
    """`contrary` keeps units that move the wrong way. Raises FitError when too little is left."""
    damage = scale.damage(study.response)
    level = study.level[study.unit_starts[:-1]]
    levels = readouts_by_level(study, damage)
    single = _distinct_times(study) < 2
    unit_score, degrades = _trends(study, damage, levels)
    if not degrades.any():
        raise FitError(
            f"No degradation can be told from the scatter of {study.response_quantity.label}, so "
            "there is no path to fit. Test for longer or at a higher stress, or check the "
            "response column (--response)."
        )
    still = np.flatnonzero(~degrades & (np.bincount(level, ~single) > 0))
    judged = degrades[level] & ~single
    wrong = judged & (unit_score < -3)
    kept = judged if contrary else judged & ~wrong
    notices = _unit_notices(study, single, judged & ~wrong & (unit_score < 1.5), wrong, contrary)
    if len(still):
        message = (
            f"No degradation can be told from the scatter at {name_levels(study, still)}, so the "
            "speed of ageing there is unknown. Those units are left out of the fit."
        )
        notices.append(Notice("level-not-degrading", message))
    rows = kept[study.unit]
    part = study
    if not rows.all():
        taken = study.take(rows)
        part = replace(study, **{f.name: getattr(taken, f.name) for f in fields(Readings)})
    _check_enough(part, acceleration, notices)
    if part is not study:
        levels = readouts_by_level(part, damage[rows])
    notices += _size_notices(part, levels) + _overlap_notices(part, levels)
    return Screened(part, damage[rows], levels, rows, np.unique(level[kept]), still, tuple(notices))


def name_units(study: Study, marked: Bools, most: int = 6) -> str:
    return suitability.name_units(study, np.flatnonzero(marked), most)


def name_levels(study: Study, levels: Iterable[int]) -> str:
    joint = "; " if len(study.stresses) > 1 else " and "
    return joint.join(map(study.describe_level, levels)) or "the test condition"


def _distinct_times(study: Study) -> Ints:
    fresh = np.concatenate([[True], (np.diff(study.time) != 0) | (np.diff(study.unit) != 0)])
    return np.bincount(study.unit[fresh])


def _trends(study: Study, damage: Floats, levels: list[Readouts]) -> tuple[Floats, Bools]:
    """Each unit's trend in standard errors, and whether each level's is clearly upward."""
    unit, level = study.unit, study.level[study.unit_starts[:-1]]
    root = np.sqrt(study.time / study.time.max())
    root -= (np.bincount(unit, root) / np.bincount(unit))[unit]
    trend = np.bincount(unit, root * (damage - damage[study.unit_starts[unit]]))
    weight = np.bincount(unit, root**2) + 1e-20
    terms = np.array([own.noise_terms.sum() for own in levels])
    noise = np.array(
        [pooled_noise([own] if own.noise_terms.sum() > 9 else levels) for own in levels]
    )
    noise = np.maximum(noise, 1e-9 * np.ptp(damage) + 1e-100)
    score = np.bincount(level, trend) / np.sqrt(np.bincount(level, weight)) / noise
    freedom = np.maximum(np.where(terms > 9, terms, terms.sum()) / 2, 3)
    return trend / np.sqrt(weight) / noise[level], score > stdtrit(freedom, 0.995)


def _unit_notices(
    study: Study, single: Bools, flat: Bools, wrong: Bools, contrary: bool
) -> list[Notice]:
    notices = []
    if single.any():
        message = (
            f"Left out of the fit: {name_units(study, single)}, read at one time only. One "
            "reading shows no path."
        )
        notices.append(Notice("unit-single-reading", message))
    if flat.any():
        message = (
            f"No degradation can be told from the scatter in {name_units(study, flat)}. Such "
            "units stay in the fit as slow ones, but how slow is not known, so the long lives "
            "are uncertain. Check that they were really under stress."
        )
        notices.append(Notice("unit-not-degrading", message))
    if wrong.any():
        moves = "falls" if study.direction > 0 else "rises"
        fate = "stay in the fit and widen the scatter" if contrary else "are left out of the fit"
        message = (
            f"Against the general trend, {study.response_quantity.label} {moves} in "
            f"{name_units(study, wrong)}. Units that go the wrong way {fate}. Check their "
            "readings, and exclude them if they are faulty."
        )
        many = wrong.sum() > study.units / 4
        message += " With so many, the units share no path, and no life is given." * bool(many)
        notices.append(Notice("unit-wrong-way", message, "withhold" if many else "warning"))
    return notices


def _check_enough(part: Study, acceleration: Acceleration, notices: list[Notice]) -> None:
    why = "".join(f"{notice.message} " for notice in notices if notice.code != "unit-not-degrading")
    if part.units < FEWEST_UNITS or _distinct_times(part).max() < FEWEST_TIMES:
        raise FitError(
            f"{why}Too little remains: the fit needs {FEWEST_UNITS} units, and read-outs at "
            f"{FEWEST_TIMES} times. Test more units, or for longer."
        )
    covariates = acceleration.covariates(part.tested)
    if covariates.size and np.linalg.matrix_rank(covariates - covariates[0]) < covariates.shape[1]:
        raise FitError(
            f"{why}The levels that remain cannot show the effect of stress. Assume an activation "
            "energy (--ea), test for longer, or assume a shape with the mixed model."
        )


def _size_notices(study: Study, levels: list[Readouts]) -> list[Notice]:
    notices = []
    if study.units < 8 or min(level.units for level in levels) < 6:
        fewest = int(np.argmin([level.units for level in levels]))
        where = f", {levels[fewest].units} of them at {name_levels(study, [fewest])}"
        message = (
            f"Only {study.units} units are fitted{where if len(levels) > 1 else ''}. So few say "
            "little about how units differ: the life quantiles are rough, and the intervals "
            "may be too narrow."
        )
        notices.append(Notice("few-units", message))
    times = int(np.median(_distinct_times(study)))
    if times < 5:
        message = (
            f"A typical unit was read at only {times} times, which says little about the path's "
            "shape. Compare the answer with the mixed model's."
        )
        notices.append(Notice("few-times", message))
    return notices


def _overlap_notices(study: Study, levels: list[Readouts]) -> list[Notice]:
    """Speeds are compared where levels reach the same damage. A shared start is a weak bridge."""
    aged = [level.means[level.times > 0] for level in levels]
    order = np.argsort([means.min() for means in aged], kind="stable")
    notices, below = [], order[0]
    for above in order[1:]:
        gap = aged[above].min() - aged[below].max()
        if gap > 0:
            wide = gap > 0.5 * np.ptp(aged[below]) and not study.baseline.any()
            outcome = "so no life is given" if wide else "and so does the life"
            message = (
                f"The degradation at {name_levels(study, [below])} ends before that at "
                f"{name_levels(study, [above])} was first read, so the two do not overlap. Their "
                f"relative speed rests on a stretch of path that was not observed, {outcome}. "
                "Read the harsher level earlier, or assume a shape with the mixed model."
            )
            notices.append(Notice("levels-no-overlap", message, "withhold" if wide else "warning"))
        if aged[above].max() > aged[below].max():
            below = above
    return notices
