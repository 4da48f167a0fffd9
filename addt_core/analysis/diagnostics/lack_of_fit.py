"""Whether the fitted path follows the readings."""

from dataclasses import replace

import numpy as np
from scipy.special import stdtr

from addt_core.analysis.diagnostics.check import judged, untested
from addt_core.analysis.diagnostics.residuals import informative_rows, residuals_of
from addt_core.analysis.evidence import Evidence
from addt_core.analysis.ovens.cells import cells_of, grouped_times
from addt_core.analysis.ovens.common_curve import Family, best_curve
from addt_core.analysis.ovens.errors import gain_p_value, mean_p_value
from addt_core.arrays import Floats, Ints
from addt_core.checks import Notice, QuotedTime
from addt_core.data.numerals import percent, to_digits
from addt_core.models.interface import Fit

_MATERIAL = 0.02  # of all the degradation seen
_STRETCHES = 5
_LEAST_UNITS = 4
_SOUND = "The path follows the readings"


def lack_of_fit_finding(evidence: Evidence) -> Notice:
    fit = evidence.fit
    in_batches = fit.chosen.get("batch") == "on"
    if fit.study.kind == "repeated":
        finding = _against_units(evidence)
    elif fit.edf is None:
        return untested("lack-of-fit", "this model gives each oven a curve of its own")
    elif in_batches:
        finding = _against_batches(evidence, round(fit.edf) - 2)
    else:
        finding = _against_replicates(evidence, round(fit.edf) - 1)
    for move in ("rise", "fall"):
        if any(notice.code == f"early-{move}" for notice in fit.notices):
            verdict = f"There is an early {move}, which the path cannot follow"
            if in_batches and finding.outcome != "flagged":
                verdict += ", and which these data cannot tell from a batch effect"
                return replace(finding, message=f"{verdict}.", outcome="untested")
            return replace(finding, message=f"{verdict}.", outcome="flagged")
    return finding


def time_finding(evidence: Evidence) -> Notice:
    """A straight or bowed trend of the residuals with the order of the read-outs."""
    fit = evidence.fit
    study, rows = fit.study, np.flatnonzero(evidence.once(informative_rows))
    times, order = np.unique(study.time[rows], return_inverse=True)
    repeated = study.kind == "repeated"
    group = np.unique((study.unit if repeated else study.batch)[rows], return_inverse=True)[1]
    if len(times) < 3 or group.max() + 1 < (_LEAST_UNITS if repeated else 6):
        return untested(
            "residuals-time", f"there are too few read-outs or {'units' if repeated else 'batches'}"
        )
    misses, place = _misses(evidence)[rows], order / order.max()
    if not repeated:  # the batches are the replicates
        misses, place = _means(group, misses), _means(group, place)
    basis = np.linalg.qr(place[:, None] ** np.arange(3))[0][:, 1:]
    trend = basis @ (misses @ basis)
    if repeated:
        p_value = mean_p_value(np.column_stack([np.bincount(group, misses * b) for b in basis.T]))
    else:
        left, freedom = misses - misses.mean() - trend, len(misses) - 3
        p_value = gain_p_value(trend @ trend, 2, left @ left / freedom, freedom)
    share = float(np.abs(trend).max()) / _depth(fit)
    return judged(
        "residuals-time",
        p_value,
        share > _MATERIAL,
        f"The residuals drift with time, by up to {percent(share, 2)} of the degradation {{p}}: "
        "the path may be wrong, or the instrument may have drifted",
        "The residuals show no trend with time",
    )


def _against_replicates(evidence: Evidence, parameters: int) -> Notice:
    """The classical F test: the batch means' misses against the scatter within batches."""
    fit = evidence.fit
    rows = np.flatnonzero(evidence.once(informative_rows))
    batch = np.unique(fit.study.batch[rows], return_inverse=True)[1]
    misses, count = _misses(evidence)[rows], np.bincount(batch)
    means, freedom = _means(batch, misses), len(rows) - len(count)
    # Where the model's scatter varies, each miss is judged by its own. They keep their usual size.
    residuals = evidence.once(residuals_of)
    assert residuals is not None
    scores = residuals[1][rows] * np.sqrt(
        misses @ misses / max(np.sum(residuals[1][rows] ** 2), 1e-300)
    )
    shared = _means(batch, scores)
    within = float(((scores - shared[batch]) ** 2).sum())
    if freedom < 2 or within < 1e-18 * _depth(fit) ** 2:
        return untested("lack-of-fit", "there are no replicates to judge the misses by")
    if len(count) <= parameters:
        return untested(
            "lack-of-fit", "the path has as many parameters as there are uncensored batches"
        )
    p_value = gain_p_value(
        float(count @ shared**2), len(count) - parameters, within / freedom, freedom
    )
    worst = int((count * shared**2).argmax())
    place, times = _place(fit, rows[batch == worst])
    found = judged(
        "lack-of-fit",
        p_value,
        abs(means[worst]) > _MATERIAL * _depth(fit),
        f"The batch means miss the path by more than replicates explain {{p}}, most "
        f"{place}: try another path, or a batch effect",
        f"{_SOUND} as closely as replicates agree",
    )
    return replace(found, times=times)


def _against_batches(evidence: Evidence, parameters: int) -> Notice:
    """Batches miss any path, so the question is whether a freer path would miss them less."""
    fit = evidence.fit
    study, acceleration = fit.study, fit.acceleration
    cells = cells_of(fit.steady_study, fit.scale.damage(study.response))
    used = cells.cell >= 0
    fitted = _means(
        cells.cell[used], fit.scale.damage(study.response)[used] - _misses(evidence)[used]
    )
    misses = cells.mean - fitted
    columns, offset = (
        acceleration.covariates(study.conditions),
        acceleration.offset(study.conditions),
    )
    family = Family(cells, columns, offset, max(parameters - 1 - columns.shape[1], 2))
    freedom = len(misses) - family.size
    if freedom < 3:
        return untested(
            "lack-of-fit", "there are too few batches to tell a wrong path from the batch effect"
        )
    cells = cells.with_batch_variance(float(np.mean(misses**2)))
    freer = best_curve(replace(family, cells=cells))
    gain = float(cells.weight @ misses**2) - freer.squares
    return judged(
        "lack-of-fit",
        gain_p_value(gain, family.size - parameters, freer.squares / freedom, freedom),
        np.abs(freer.fitted - fitted).max() > _MATERIAL * _depth(fit),
        "A freer path follows the batch means clearly better {p}, so part of the batch effect is "
        "a wrong path: try another",
        f"{_SOUND} as closely as batches agree",
    )


def _against_units(evidence: Evidence) -> Notice:
    """Whether the units miss on the same side, over some stretch of one condition's time."""
    fit = evidence.fit
    study, misses = fit.study, _misses(evidence)
    rows = np.flatnonzero(evidence.once(informative_rows))
    stretch = grouped_times(study, _STRETCHES)[rows]
    pairs, pair = np.unique(stretch * study.units + study.unit[rows], return_inverse=True)
    values = _means(pair, misses[rows])
    stretches, own = np.unique(pairs // study.units, return_inverse=True)
    count, mean = np.bincount(own), _means(own, values)
    variance = np.bincount(own, (values - mean[own]) ** 2) / np.maximum(count - 1, 1)
    tested = (count >= 3) & (variance > 1e-18 * _depth(fit) ** 2)
    if not tested.any():
        return untested("lack-of-fit", "no condition has three units that differ")
    chance = np.ones(len(count))
    score = np.abs(mean[tested]) / np.sqrt(variance[tested] / count[tested])
    chance[tested] = np.minimum(2 * stdtr(count[tested] - 1, -score) * tested.sum(), 1)
    # Of the stretches that miss clearly, the largest miss is the one to name.
    worst = int((np.abs(mean) * (chance <= max(chance.min(), 0.01))).argmax())
    share = abs(mean[worst]) / _depth(fit)
    place, times = _place(fit, rows[stretch == stretches[worst]])
    found = judged(
        "lack-of-fit",
        float(chance.min()),
        share > _MATERIAL,
        f"The units miss the path on the same side {place}, by {percent(share, 2)} of the "
        f"degradation {{p}}: try another path",
        f"{_SOUND} as closely as units agree",
    )
    return replace(found, times=times)


def _misses(evidence: Evidence) -> Floats:
    fit = evidence.fit
    residuals = evidence.once(residuals_of)
    assert residuals is not None
    return fit.scale.damage(fit.study.response) - residuals[0]


def _depth(fit: Fit) -> float:
    """All the degradation seen: the range of the read-outs' means."""
    return float(np.ptp(fit.study.batch_means(fit.scale.damage(fit.study.response)))) or 1.0


def _means(group: Ints, values: Floats) -> Floats:
    return np.bincount(group, values) / np.bincount(group)


def _place(fit: Fit, rows: Ints) -> tuple[str, tuple[QuotedTime, ...]]:
    """When new; near 336 hours at 70 °C. With the time that it quotes."""
    study, times = fit.study, fit.study.time[rows]
    where = study.describe_level(study.level[rows[0]]) if study.level[rows[0]] >= 0 else ""
    time = to_digits(float(np.median(times)), 2) if np.ptp(times) else times[0]
    when = f"{'near' if np.ptp(times) else 'after'} {study.own_unit.stated(time)}"
    when = when if times.any() else "when new"
    return when + (where and f" at {where}"), study.own_unit.quoted([time])
