"""Whether the stress levels really differ in speed alone, as NPRALS assumes."""

import numpy as np
from scipy.special import log_ndtr, stdtrit

from addt_core.arrays import Floats
from addt_core.checks import Notice
from addt_core.kernels.local_linear import SLOPE, VALUE, local_lines
from addt_core.models.nprals.fit import NpralsFit
from addt_core.models.time_scaling.misfit import (
    off_line_notice,
    shape_notices,
    still_level_notices,
)
from addt_core.models.time_scaling.screening import name_levels

_CHECK_TOLERANCE = 0.05


def notices_of(fit: NpralsFit) -> list[Notice]:
    cells, alignment = fit.sample.cells, fit.alignment
    ages = cells.ages(alignment.log_factors)
    lines = local_lines(ages, cells.means, cells.counts, cells.starts, alignment.bandwidth, ages)
    misses = [table - lines[VALUE, cells.of(level)] for level, table in enumerate(cells.tables)]
    log_factors = fit.acceleration.log_factor(fit.own.slopes, fit.study.conditions)[0]
    return [
        *_self_check_notices(fit),
        *shape_notices(fit.screened, misses),
        *_line_notices(fit, misses, lines[SLOPE] * ages, log_factors),
        *still_level_notices(fit, fit.screened),
        *_turning_notices(fit),
        *_normality_notices(fit),
        *_dropout_notices(fit),
    ]


def _self_check_notices(fit: NpralsFit) -> list[Notice]:
    check = fit.alignment.check
    if abs(check - 1) <= _CHECK_TOLERANCE:
        return []
    anchor = name_levels(fit.screened.study, [fit.alignment.anchor])
    message = (
        f"The self-check fails: the factor of {anchor} is 1 by definition, but is estimated as "
        f"{check:.3g}. The smooth does not follow the levels, so the factors and the life are "
        "doubtful. Try a smaller bandwidth (--bandwidth)."
    )
    return [Notice("self-check", message)]


def _line_notices(
    fit: NpralsFit, misses: list[Floats], slopes: Floats, log_factors: Floats
) -> list[Notice]:
    """Each level's distance from the regression line, against the scatter of its units' speeds."""
    cells, own = fit.sample.cells, fit.own
    off = own.log_factors[0] - own.intercept[0] - log_factors[fit.screened.tones]
    units = np.array([len(miss) for miss in misses])
    squares = 0.0
    for level, miss in enumerate(misses):
        slope = slopes[cells.of(level)]
        squares += len(miss) * np.var(miss @ slope / (slope @ slope + 1e-300))
    freedom = units.sum() - len(units)
    allowed = stdtrit(freedom, 1 - 0.01 / len(units)) * np.sqrt(squares / freedom / units)
    excess = np.abs(off) - np.maximum(allowed, np.log(1.15))
    if excess.max() <= 0:
        return []
    worst, assumed = int(excess.argmax()), fit.acceleration.assumed_ea is not None
    return [off_line_notice(fit.screened.study, worst, np.exp(off[worst]), assumed)]


def _turning_notices(fit: NpralsFit) -> list[Notice]:
    means = fit.own.means[0]
    recovery = (np.maximum.accumulate(means) - means).max() / np.ptp(means)
    if recovery < 0.05:
        return []
    message = (
        f"The smooth mean path turns back, by {recovery:.0%} of its range. The life is taken at "
        "its first crossing. If the turn is noise, try a larger bandwidth (--bandwidth)."
    )
    return [Notice("path-turns-back", message)]


def _normality_notices(fit: NpralsFit) -> list[Notice]:
    """Anderson and Darling's test at the 0.1% level, on the units' first component scores."""
    found = []
    for components in fit.sample.components:
        scores = components.deviations @ components.shapes[0]
        if len(scores) >= 7 and scores.std() > 1e-6 * np.ptp(fit.own.means):
            found.append(scores / scores.std(ddof=1))
    if not found:
        return []
    ordered = np.sort(np.concatenate(found))
    count = len(ordered)
    tails = log_ndtr(ordered) + log_ndtr(-ordered[::-1])
    statistic = -count - (2 * np.arange(count) + 1) @ tails / count
    if statistic * (1 + 0.75 / count + 2.25 / count**2) < 1.44:
        return []
    message = (
        "Units do not scatter normally about the mean path: they are skewed, fall into groups, or "
        "include outliers. The mean path stands, but the life quantiles assume normal scatter. "
        "Try another response scale (--response-scale), or the semor model."
    )
    return [Notice("scatter-not-normal", message)]


def _dropout_notices(fit: NpralsFit) -> list[Notice]:
    cells, levels = fit.sample.cells, fit.sample.levels
    early = sum(int((~level.observed[:, -2:].any(axis=1)).sum()) for level in levels)
    if all(level.observed.all() for level in levels):
        return []
    message = (
        "Not every unit was read at every read-out. So that the level averages do not jump, each "
        "gap is filled from the unit's own readings and the trend of the others."
    )
    unused = sum(int(level.observed.sum()) for level in levels) - int(cells.counts.sum())
    if unused:
        message += (
            f" The last {unused} readings are not used: they were taken when fewer than a fifth "
            "of their level's units were still on test."
        )
    many = early > fit.screened.study.units / 4
    if many:
        message += (
            f" As {early} units end early, the late part of the mean path is largely predicted. "
            "The semor and mixed models suit such a test better."
        )
    return [Notice("readings-filled", message, "warning" if many or unused else "note")]
