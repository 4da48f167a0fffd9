"""Whether the increments are as the fitted process says: their normal scores are then independent
and standard. A departure is flagged when it is both clear and large enough to matter."""

import math
from dataclasses import replace

import numpy as np
from scipy.special import chdtrc, fdtrc, ndtr

from addt_core.arrays import Floats
from addt_core.checks import Notice
from addt_core.data.numerals import figure, percent
from addt_core.models.process.estimation import START, power_of
from addt_core.models.process.fit import ProcessFit

_LEVEL = 0.002  # the checks together then flag about one sound test in a hundred
_FEWEST = 12
_MISSED_SHARE = 0.03  # of the degradation seen
_SKEW, _KURTOSIS = 0.6, 2.0
_CORRELATION = 0.2
_RATIO = 1.5  # of standard deviations
_SPEED_RATIO, _WRONG_SPEED = 1.15, 2.0

PATH, INDEPENDENCE = "increments-off-path", "increments-correlated"


def check_increments(fit: ProcessFit) -> list[Notice]:
    """Every check that applies, with its outcome. `brief` says what it asks."""
    scores = fit.innovations[1]
    if len(scores) < _FEWEST or scores.std() < 1e-3:
        return []
    found = [check(fit, scores) for check in (_path, _distribution, _independence, _ovens, _units)]
    return [check for check in (*found, check_acceleration(fit), _starts(fit)) if check]


def check_acceleration(fit: ProcessFit) -> Notice | None:
    """Whether the ovens' average rates give the acceleration that was fitted.

    The likelihood reads an oven's speed from how its increments scatter, as well as from their
    mean. Where stress does not act on both alike, it can put a whole oven's difference in rate down
    to the variation between units. A trend of the rates that is left over shows that.
    """
    study, solution = fit.study, fit.solution
    if not fit.acceleration.free or not study.has_ovens:
        return None
    schedule, process = solution.increments.schedule, fit.form.process(fit.estimate)
    lasted = np.bincount(schedule.unit, solution.stretches, study.units)
    risen = np.bincount(schedule.unit, solution.increments.rise, study.units)[lasted > 0]
    rates = risen / (process.rate * lasted[lasted > 0])
    weights = 1 / (process.spread**2 + solution.rate_errors[lasted > 0] / process.rate**2)
    levels, level = np.unique(study.level[study.unit_starts[:-1]][lasted > 0], return_inverse=True)
    weight = np.bincount(level, weights)
    mean = np.bincount(level, weights * rates) / weight
    columns = fit.acceleration.covariates(study.conditions[levels])
    if (freedom := len(rates) - len(levels)) < 3 or (mean <= 0).any():
        return None
    variance = weights @ (rates / mean[level] - 1) ** 2 / freedom
    columns -= np.average(columns, axis=0, weights=weight)
    root = np.sqrt(weight)
    trend = columns @ np.linalg.lstsq(columns * root[:, None], np.log(mean) * root)[0]
    count = columns.shape[1]
    ratio = math.exp(min(np.ptp(trend) / power_of(fit.estimate).item(), 50))
    found = _judged(
        "rates-disagree",
        "Do the average rates give the same acceleration?",
        float(fdtrc(count, freedom, weight @ trend**2 / count / max(variance, 1e-12))),
        ratio > _SPEED_RATIO,
        f"Across the tested stresses, the units' average rates give an acceleration that differs "
        f"from the fitted one by a factor of {figure(ratio, 2)}",
        "Stress does not speed up the wandering and the drift alike, or the path is no power law, "
        f"so {'no life is given' if ratio > _WRONG_SPEED else 'the life is in doubt'}. Use the "
        "mixed model, or assume the activation energy that it finds (--ea).",
    )
    grave = found.outcome == "flagged" and ratio > _WRONG_SPEED
    return replace(found, severity="withhold") if grave else found


def _judged(code: str, asks: str, p_value: float, large: bool, found: str, advice: str) -> Notice:
    if p_value < _LEVEL and large:
        return Notice(code, f"{found}. {advice}", brief=asks, p_value=p_value)
    return Notice(code, f"{found}.", brief=asks, outcome="passed", p_value=p_value)


def _path(fit: ProcessFit, scores: Floats) -> Notice:
    """A trend of the scores with age, and how far it takes the mean readings from the path."""
    solution, study, schedule = fit.solution, fit.study, fit.solution.increments.schedule
    clock, stretch = solution.clocks[schedule.point[schedule.after]], solution.stretches
    age = np.sqrt((clock - stretch / 2) / clock.max())
    terms = np.vander(age, 4) * np.sqrt(stretch)[:, None]
    trend = terms @ np.linalg.lstsq(terms, scores)[0]
    rise, unit = solution.increments.rise, schedule.unit
    lasted, risen = np.bincount(unit, stretch), np.bincount(unit, rise)
    rate = risen[unit] / lasted[unit] if fit.form.random else rise.sum() / stretch.sum()
    misses = rise - rate * stretch
    gone = np.cumsum(misses)
    gone -= (gone - misses)[schedule.starts[unit]]
    batch = np.unique(study.batch[schedule.row], return_inverse=True)[1]
    count = np.bincount(batch)
    means = np.bincount(batch, gone) / count
    share = float(np.abs(means[count >= count.max() / 3]).max() / np.quantile(np.abs(risen), 0.9))
    remedy = "Let the power of time be fitted (--path power)"
    if fit.form.power or not fit.options.get("path"):
        remedy = "Try another response scale, or the mixed model, which has other paths"
    return _judged(
        PATH,
        "Do they follow the path?",
        float(chdtrc(3, trend @ trend)),
        share > _MISSED_SHARE,
        f"The mean readings leave the {'power-law' if fit.form.power else 'straight'} path by up "
        f"to {percent(share, 2)} of the degradation",
        f"The life rests on that path. {remedy}.",
    )


def _distribution(fit: ProcessFit, scores: Floats) -> Notice:
    """Skewness and kurtosis, each against its own standard error. The level allows for both, and
    for the long tail of the second in a small sample."""
    standard, count = (scores - scores.mean()) / scores.std(), len(scores)
    skew, kurtosis = float(np.mean(standard**3)), float(np.mean(standard**4))
    furthest = max(
        abs(skew) / math.sqrt(6 / count), math.log(kurtosis / 3) / math.sqrt(8 / 3 / count)
    )
    row = fit.solution.increments.schedule.row[np.abs(scores).argmax()]
    advice = "Check that reading, and treat the low quantiles with care"
    if fit.options.get("process"):
        advice += ", or leave the process to be chosen (--process)"
    return _judged(
        "increments-distribution",
        "Have they the distribution?",
        min(4 * float(ndtr(-furthest)), 1.0),
        abs(skew) > _SKEW or kurtosis > 3 + _KURTOSIS,
        f"Against the {fit.form.kind.title} process, the increments have a skewness of {skew:.2f} "
        f"and an excess kurtosis of {kurtosis - 3:.2f}, and the one that ends in row "
        f"{fit.study.source_row[row]} lies furthest out",
        f"{advice}.",
    )


def _independence(fit: ProcessFit, scores: Floats) -> Notice | None:
    follows = np.flatnonzero(np.diff(fit.solution.increments.schedule.unit) == 0)
    if len(follows) < _FEWEST:
        return None
    before, after = scores[follows], scores[follows + 1]
    correlation = float(before @ after / math.sqrt((before @ before) * (after @ after)))
    advice = "Units may differ in more than this model allows: try the mixed model."
    if correlation < 0:
        advice = "That is the mark of reading error"
        advice += ", or of a wild reading." if fit.form.error else " (--reading-error on)."
    return _judged(
        INDEPENDENCE,
        "Are they independent?",
        2 * float(ndtr(-abs(correlation) * math.sqrt(len(follows)))),
        abs(correlation) > _CORRELATION,
        f"A unit's successive increments have a correlation of {correlation:.2f}",
        advice,
    )


def _ovens(fit: ProcessFit, scores: Floats) -> Notice | None:
    """Bartlett's test, with Box's allowance for kurtosis. Were stress to speed up the drift and
    not the wandering, the scatter in a cool oven would be too large for its clock."""
    study = fit.study
    levels, level = np.unique(
        study.level[fit.solution.increments.schedule.row], return_inverse=True
    )
    count = np.bincount(level)
    if len(levels) < 2 or count.min() < 4:
        return None
    variances = (np.bincount(level, scores**2) / count).clip(1e-12)
    statistic = float(count @ np.log(np.mean(scores**2) / variances))
    kurtosis = max(float(np.mean(scores**4 / variances[level] ** 2)), 3.0)
    ratio = math.sqrt(variances.max() / variances.min())
    most, least = (
        study.describe_level(levels[at]) for at in (variances.argmax(), variances.argmin())
    )
    return _judged(
        "increments-uneven",
        "Do they scatter alike at every condition?",
        float(chdtrc(len(levels) - 1, statistic * 2 / (kurtosis - 1))),
        ratio > _RATIO,
        f"For the ageing done, the increments scatter {figure(ratio, 2)} times as much at {most} "
        f"as at {least}",
        "This model takes stress to speed up the wandering as much as the drift, and its "
        "activation energy leans on that. Compare it with the mixed model's.",
    )


def _starts(fit: ProcessFit) -> Notice | None:
    """With no readings at time zero, the first ones are a test of the fit: followed back, the
    paths of every condition should have started alike."""
    study, levels = fit.study, len(fit.study.conditions)
    if fit.solution.starts_are_seen or not 1 < levels < study.units - 2:
        return None
    starts, level = fit.solution.followed_back()[0], study.level[study.unit_starts[:-1]]
    means = (np.bincount(level, starts) / np.bincount(level))[level]
    between, within = len(starts) * means.var() / (levels - 1), np.sum((starts - means) ** 2)
    freedom = study.units - levels
    share = float(np.ptp(means) / (fit.solution.increments.readings.max() - fit.estimate[START]))
    return _judged(
        "starts-disagree",
        "Do the paths lead back to one start?",
        float(fdtrc(levels - 1, freedom, between * freedom / max(within, 1e-300))),
        share > _MISSED_SHARE,
        f"Followed back to time zero, the conditions' paths start {percent(share, 2)} of the "
        "degradation apart",
        "The early path is not as fitted, so the life is in doubt. State the start if it is known "
        "(--start), or try another response scale.",
    )


def _units(fit: ProcessFit, scores: Floats) -> Notice | None:
    """Only for a fit that was told to take its units as alike."""
    if fit.form.random or not fit.options.get("random"):
        return None
    unit = np.unique(fit.solution.increments.schedule.unit, return_inverse=True)[1]
    totals = np.bincount(unit, scores) ** 2 / np.bincount(unit)
    ratio = math.sqrt(totals.mean())
    return _judged(
        "units-not-alike",
        "Are the units alike?",
        float(chdtrc(len(totals), totals.sum())),
        ratio > 1.2,
        f"The units end {figure(ratio, 2)} times as far apart as wandering alone would take them",
        "Taking them as alike makes early failures look far rarer than they are. Let the rate "
        "vary (--random rate).",
    )
