"""Post-cure and the like: the first read-outs at a condition are better than new."""

from collections.abc import Iterator

import numpy as np
from scipy.special import fdtrc, stdtr

from addt_core.arrays import Floats, Ints
from addt_core.checks import Notice
from addt_core.data.study import Study
from addt_core.models.interface import Fit, ScaledFit
from addt_core.models.variance_draws import MeanSquare

_LEVEL = 0.01
# An early move the wrong way matters from this share of all the degradation seen.
_SHARE = 0.05
# A batch effect is allowed for on slight evidence, since overlooking one gives false alarms.
_BATCH_LEVEL = 0.25
# Half the aged batches go to a smooth curve through them, and the rest to their scatter about it.
_FEWEST_TERMS, _MOST_TERMS, _FEWEST_SPARE_BATCHES = 4, 8, 3


def early_reversal(fit: Fit, damage: Floats) -> Iterator[Notice]:
    """A warning if chance does not explain the move, and a note if only a batch effect could."""
    study = fit.study
    if (change := _change_from_new(study, damage)) is None:
        return
    count = np.bincount(study.batch)
    mean = np.bincount(study.batch, change) / count
    row = np.unique(study.batch, return_index=True)[1]
    aged = np.flatnonzero(study.time[row] > 0)
    level = study.level[row[aged]]
    early = aged[np.arange(len(aged)) - np.searchsorted(level, level) < 2]
    worst = early[np.argmin(mean[early])]
    if mean[worst] > -_SHARE * mean.max():
        return

    def stands_out(variance: float, freedom: float) -> bool:
        score = mean[worst] / max(np.sqrt(variance), 1e-300)
        return bool(stdtr(freedom, score) * len(early) < _LEVEL)

    squares = (change - mean[study.batch]) ** 2
    if study.kind == "repeated" and len(study) > len(count):
        freedom = count[worst] - 1
        variance = squares[study.batch == worst].sum() / max(freedom, 1) / count[worst]
        if stands_out(variance, freedom):
            yield _notice(study, row[worst], beyond_batches=True)
        return
    spare, share = len(study) - len(count), 1 / count[worst] + 1 / study.baseline.sum()
    within = MeanSquare(squares.sum() / max(spare, 1), spare)
    if spare and not stands_out(within.value * share, spare):
        return
    alongside = early[study.level[row[early]] == study.level[row[worst]]]
    if not spare and (mean[alongside] < 0).sum() < 2:
        return  # with no replicates to judge the scatter by, one reading proves nothing
    among = _among_aged_batches(fit, row[aged], mean[aged], count[aged])
    if among is None or not _batches_may_differ(among, within):
        yield _notice(study, row[worst], beyond_batches=True)
        return
    between = max(among.value - within.value, 0.0) / count[aged].mean()
    clear = stands_out(2 * between + within.value * share, among.freedom)
    yield _notice(study, row[worst], beyond_batches=clear)


def _change_from_new(study: Study, damage: Floats) -> Floats | None:
    """Of each unit from its own start, or of each specimen from the unaged ones."""
    base = study.baseline
    if not base.any():
        return None
    if study.kind != "repeated":
        return damage - damage[base].mean()
    known = np.bincount(study.unit[base], minlength=study.units)
    if not known.all():
        return None
    return damage - (np.bincount(study.unit[base], damage[base]) / known)[study.unit]


def _among_aged_batches(fit: Fit, row: Ints, mean: Floats, count: Ints) -> MeanSquare | None:
    """Their mean square about a polynomial in the root of age. None with too few batches to tell.

    A true early move would hide itself in the fit's own residuals. It also distorts the fit's
    acceleration, so that is varied too.
    """
    size = min(max(len(row) // 2, _FEWEST_TERMS), _MOST_TERMS)
    freedom = len(row) - size - len(fit.acceleration.free)
    if freedom < _FEWEST_SPARE_BATCHES or not isinstance(fit, ScaledFit):
        return None
    factor = fit.factor(fit.estimate[None], fit.study.stress[row])[0]
    if not np.isfinite(factor).all():
        return None
    weight, least = np.sqrt(count), np.inf
    for power in np.linspace(0.5, 1.5, 21):
        root = np.sqrt(fit.steady_study.time[row] * factor**power)
        terms = np.vander(2 * root / root.max() - 1, size) * weight[:, None]
        misses = weight * mean - terms @ np.linalg.lstsq(terms, weight * mean)[0]
        least = min(least, float(misses @ misses))
    return MeanSquare(least / freedom, freedom)


def _batches_may_differ(among: MeanSquare, within: MeanSquare) -> bool:
    if not within.value:
        return True
    return bool(fdtrc(among.freedom, within.freedom, among.value / within.value) < _BATCH_LEVEL)


def _notice(study: Study, row: int, beyond_batches: bool) -> Notice:
    place, readings = study.describe_level(study.level[row]), study.batch == study.batch[row]
    move, verb = ("rise", "rises") if study.direction < 0 else ("fall", "falls")
    seen = (
        f"The mean {study.response_quantity.label} {verb} from {study.observed_start:.3g} when new "
        f"to {study.response[readings].mean():.3g} after "
        f"{study.own_unit.stated(study.time[row])}{place and ' at ' + place}"
    )
    advice = "Check which initial value the threshold should use."
    times = study.own_unit.quoted([study.time[row]])
    if beyond_batches:
        return Notice(
            "early-rise" if study.direction < 0 else "early-fall",
            f"Lack of fit: there is an early {move}. {seen}, which a monotone path cannot follow. "
            f"Post-cure does this, and so can a batch effect. {advice}",
            times=times,
        )
    return Notice(
        "better-than-new",
        f"{seen}. Batches differ enough to explain this early {move}, though post-cure could also "
        f"cause it. {advice}",
        times=times,
    )
