"""Whether units really differ in speed alone, as SEMOR assumes."""

import numpy as np
from scipy.special import chdtri, fdtrc, ndtr

from addt_core.arrays import Floats
from addt_core.checks import Notice
from addt_core.models.semor.estimation import path_beyond
from addt_core.models.semor.fit import REMEDY, SemorFit
from addt_core.models.time_scaling.misfit import (
    off_line_notice,
    shape_notices,
    still_level_notices,
)
from addt_core.models.time_scaling.readouts import pooled_noise
from addt_core.models.time_scaling.screening import name_units


def notices_of(fit: SemorFit) -> list[Notice]:
    screened = fit.screened
    misses = screened.damage - fit.solution.fitted
    tables = [np.where(level.observed, level.tabulate(misses), np.nan) for level in screened.levels]
    return [
        *(_depth_notices(fit, tables) or _start_notices(fit, misses)),
        *shape_notices(screened, tables),
        *_line_notices(fit),
        *still_level_notices(fit, screened),
        *_vague_notices(fit),
        *_zero_notices(fit),
    ]


def _depth_notices(fit: SemorFit, tables: list[Floats]) -> list[Notice]:
    """Set SEMOR against a rival with as many parameters: each unit a multiple of its level's mean.

    Both are judged about each read-out's own mean, so that neither pays for the mean's shape.
    """
    ours = rival = freedom = 0.0
    for level, table in zip(fit.screened.levels, tables, strict=True):
        rise = level.observed * (level.means - fit.solution.coefficients[0])
        deviation = level.observed * (level.values - level.means)
        multiple = (rise * deviation).sum(axis=1) / ((rise**2).sum(axis=1) + 1e-300)
        left = np.where(level.observed, deviation - multiple[:, None] * rise, np.nan)
        rival += np.nansum((left - np.nanmean(left, axis=0)) ** 2)
        ours += np.nansum((table - np.nanmean(table, axis=0)) ** 2)
        freedom += level.observed.sum() - sum(table.shape) + 1
    negligible = ours < freedom * (0.002 * np.ptp(fit.screened.damage)) ** 2
    if freedom < 1 or negligible or ours <= rival * max(1.25, np.exp(12 / freedom)):
        return []
    message = (
        "Units seem to differ in how far they degrade, not only in how fast: scaling each unit's "
        f"depth leaves {1 - np.sqrt(rival / ours):.0%} less scatter than scaling its time, which "
        f"is what SEMOR does. {REMEDY}"
    )
    return [Notice("units-differ-in-depth", message)]


def _start_notices(fit: SemorFit, misses: Floats) -> list[Notice]:
    study = fit.screened.study
    first = misses[study.unit_starts[:-1]]
    noise, spread = pooled_noise(fit.screened.levels), first.std(ddof=1)
    chance = np.sqrt(chdtri(len(first) - 1, 0.001) / (len(first) - 1))
    if spread <= max(min(chance, 2) * noise, 0.01 * np.ptp(fit.screened.damage)):
        return []
    message = (
        "Units start from different values, by more than measurement error explains, and SEMOR "
        "reads that as a difference in speed, and as a larger σ. Give each unit its own start "
        f"(--random start). {REMEDY}"
    )
    return [Notice("units-differ-at-start", message)]


def _line_notices(fit: SemorFit) -> list[Notice]:
    """An analysis of variance: the frailties should have mean 1 at every level."""
    study = fit.screened.study
    level = study.level[study.unit_starts[:-1]]
    counts = np.bincount(level)
    spare, within = len(counts) - len(fit.acceleration.free) - 1, study.units - len(counts)
    if spare < 1 or within < 1:
        return []
    means = np.bincount(level, fit.frailties) / counts
    scatter = ((fit.frailties / means[level] - 1) ** 2).sum() / within
    off = np.log(means)
    worst = int(np.abs(off).argmax())
    chance = fdtrc(spare, within, counts @ off**2 / spare / max(scatter, 1e-12))
    if chance > 0.01 or abs(off[worst]) < np.log(1.15):
        return []
    return [off_line_notice(study, worst, means[worst], fit.acceleration.assumed_ea is not None)]


def _vague_notices(fit: SemorFit) -> list[Notice]:
    """Units whose readings would fit about as well at half or twice the speed."""
    study, solution = fit.screened.study, fit.solution
    ages = solution.rates[study.unit] * solution.time
    change = np.full(study.units, np.inf)
    path = path_beyond(solution.knots, solution.coefficients, ages)
    for multiple in (0.5, 2.0):
        other = path_beyond(solution.knots, solution.coefficients, multiple * ages)
        change = np.minimum(change, np.bincount(study.unit, (other - path) ** 2))
    vague = change < fit.own.sigma[0] ** 2
    if not vague.any():
        return []
    message = (
        f"The speed of {name_units(study, vague)} is not known within a factor of two, because "
        "the readings lie on a flat part of the path. That uncertainty widens the frailty density"
        f"{', and may distort the effect of stress' if fit.acceleration.free else ''}."
    )
    return [Notice("speed-undetermined", message)]


def _zero_notices(fit: SemorFit) -> list[Notice]:
    below = float(ndtr(-fit.frailties / fit.own.bandwidth[0]).mean())
    if below < 0.02:
        return []
    message = (
        f"Smoothing puts {below:.0%} of the frailty density below zero. That part is cut off, and "
        "the rest scaled up. The longest lives depend on it: try a smaller bandwidth (--bandwidth)."
    )
    return [Notice("frailty-below-zero", message, "warning" if below > 0.1 else "note")]
