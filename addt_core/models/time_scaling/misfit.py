"""Signs that the levels of a test do not lie on one time-scaled curve."""

import numpy as np
from scipy.special import bdtr, stdtrit

from addt_core.arrays import Floats
from addt_core.checks import Notice
from addt_core.data.design import read_outs
from addt_core.data.study import Study
from addt_core.models.interface import Fit
from addt_core.models.time_scaling.readouts import pooled_noise
from addt_core.models.time_scaling.screening import Screened, name_levels

# A miss matters when it is this share of all that its level degrades.
_MATERIAL = 0.08


def shape_notices(screened: Screened, misses: list[Floats]) -> list[Notice]:
    """`misses` has each level's table of readings minus fitted values, with NaN for none."""
    study, found = screened.study, []
    cells = sum(len(level.times) for level in screened.levels)
    for index, (level, miss) in enumerate(zip(screened.levels, misses, strict=True)):
        count = np.isfinite(miss).sum(axis=0)
        mean = np.nansum(miss, axis=0) / np.maximum(count, 1)
        freedom = np.maximum(count - 1, 1)
        error = np.sqrt(np.nansum((miss - mean) ** 2, axis=0) / freedom / np.maximum(count, 1))
        error = np.maximum(error, np.median(error))
        clear = (count > 1) & (np.abs(mean) > stdtrit(2 * freedom, 1 - 0.005 / cells) * error)
        clear &= level.times[: len(mean)] > 0
        share = np.where(clear, np.abs(mean), 0) / np.ptp(level.means)
        if share.max() > _MATERIAL:
            found.append((share.max(), index, level.times[share.argmax()]))
    if not found:
        return []
    share, index, time = max(found)
    message = (
        f"The common curve misses the average readings at "
        f"{name_levels(study, [level for _, level, _ in found])}: by {share:.0%} of the "
        f"degradation at {name_levels(study, [index])}, near "
        f"{study.own_unit.stated(time)}. The path may turn back, bend more "
        "sharply than the smoothing allows, or change shape with stress. Look at the collapsed "
        "paths before trusting the life."
    )
    return [Notice("lack-of-fit", message, times=study.own_unit.quoted([time]))]


def off_line_notice(study: Study, level: int, ratio: float, assumed: bool) -> Notice:
    """For a level that ages `ratio` times as fast as the acceleration relation says."""
    pace = f"{ratio:.2g} times faster" if ratio > 1 else f"{1 / ratio:.2g} times slower"
    source = "the assumed activation energy" if assumed else "the fitted acceleration relation"
    message = (
        f"Units at {name_levels(study, [level])} age {pace} than {source} says. It does not "
        "describe these levels well, so a life at another condition is doubtful."
    )
    return Notice("factors-off-line", message)


def still_level_notices(fit: Fit, screened: Screened) -> list[Notice]:
    """A level that does not degrade refutes the fit, if by the fit it aged past one that does."""
    study, reach = fit.study, np.zeros(len(fit.study.conditions))
    np.maximum.at(reach, study.level, fit.ages(study))
    refuting = screened.still[reach[screened.still] > reach[screened.tones].min()]
    if not len(refuting):
        return []
    message = (
        f"By the other levels, the units at {name_levels(study, refuting)} should have degraded "
        "clearly, and they did not. Stress does not simply speed up ageing here, so no life is "
        "given. Check that level's stress and readings."
    )
    return [Notice("level-contradicts", message)]


def observed_share_notices(fit: Fit, screened: Screened, limit: Floats) -> list[Notice]:
    """The fitted fraction failed, against the units seen clearly past or short of the limit."""
    study, margin = screened.study, 2 * pooled_noise(screened.levels)
    worst: tuple[float, str] = (0.0, "")
    for index, level in enumerate(screened.levels):
        condition = study.conditions[index : index + 1]
        times = fit.steady_times(read_outs(study.level_histories[index], level.times))
        failed = fit.failed_by(fit.estimate[None], limit[:1], condition, times)[0, 0]
        deepest = np.maximum.accumulate(np.where(level.observed, level.values, -np.inf), axis=1)
        past = (level.observed & (level.values > limit[0] + margin)).sum(axis=0)
        short = (level.observed & (deepest < limit[0] - margin)).sum(axis=0)
        for count, share, state in ((past, failed, "past"), (short, 1 - failed, "short of")):
            chance = 1 - bdtr(np.maximum(count - 1, 0), level.units, np.clip(share, 0.01, 1))
            gap = np.where(chance < 0.003, count / level.units - share, 0)
            at = int(gap.argmax())
            if gap[at] > max(worst[0], 0.2):
                when = study.own_unit.stated(level.times[at])
                text = (
                    f"After {when} at {name_levels(study, [index])}, {count[at]} of {level.units} "
                    f"units were {state} the threshold, where the fit expects {share[at]:.0%}."
                )
                worst, times_said = (gap[at], text), study.own_unit.quoted([level.times[at]])
    if not worst[1]:
        return []
    message = f"{worst[1]} The life distribution does not match the test: compare other models."
    return [Notice("crossings-disagree", message, times=times_said)]
