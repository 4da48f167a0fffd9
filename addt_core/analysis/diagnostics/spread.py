"""Whether the scatter is even, and has the shape that the model takes it to have."""

from dataclasses import replace

import numpy as np
from scipy.special import fdtrc

from addt_core.analysis.diagnostics.check import judged, untested
from addt_core.analysis.diagnostics.residuals import (
    Residuals,
    informative_rows,
    residuals_of,
    scatter_of,
)
from addt_core.analysis.evidence import Evidence
from addt_core.analysis.ovens.errors import mean_p_value
from addt_core.arrays import Floats
from addt_core.checks import Notice
from addt_core.data.numerals import short
from addt_core.models.exhibits import Axis, Band, Chart, Layer, Line, Points

_MATERIAL_RATIO = 1.5  # of standard deviations
_MATERIAL_BEND = 0.02  # one less the squared correlation of the Q-Q plot
_MATERIAL_SHARE = 0.25  # of the variance between units that were read together
_LEAST_UNITS = 4


def fitted_finding(evidence: Evidence) -> Notice:
    """A trend of the residuals' size with the fitted value."""
    fit = evidence.fit
    if isinstance(scatter := _for_comparing(evidence), str):
        return untested("residuals", scatter)
    depth = scatter.fitted - scatter.fitted.mean()
    deep, size = depth > 0, np.abs(scatter.values)
    if deep.all() or not deep.any():
        return untested("residuals", "the fitted values do not vary")
    if fit.study.kind == "repeated":
        totals = np.bincount(scatter.group, depth * (size - size.mean())).astype(float)
        p_value = mean_p_value(totals[:, None])
    else:
        sizes = np.abs(scatter.stacked)
        p_value = scatter.p_value(np.abs(sizes @ depth) / sizes.std(axis=1).clip(1e-300))
    ratio = max(size[deep].mean(), 1e-9) / max(size[~deep].mean(), 1e-9)
    with_reading = (ratio > 1) == (fit.study.direction > 0)
    remedy = "another response scale"
    if with_reading and fit.scale.name == "linear" and (fit.study.response > 0).all():
        remedy = "the log response scale"
    elif not with_reading and fit.scale.name != "linear":
        remedy = "the linear response scale"
    effect = f", which distorts the low quantiles: try {remedy}" * fit.has_distribution
    (more, less), ratio = (
        (("late", "early"), ratio) if ratio > 1 else (("early", "late"), 1 / ratio)
    )
    fact = f"The scatter is {_times(ratio)} as large {more} in the degradation as {less} {{p}}"
    sound = "The scatter is even along the path"
    return _judged("residuals", evidence, p_value, ratio > _MATERIAL_RATIO, fact, effect, sound)


def stress_finding(evidence: Evidence) -> Notice:
    """Levene's comparison of the conditions: of specimens, or of each unit's mean size."""
    fit = evidence.fit
    if isinstance(scatter := _for_comparing(evidence), str):
        return untested("residuals-stress", scatter)
    study = fit.study
    level, sizes = study.level[scatter.rows], np.abs(scatter.stacked)
    if study.kind == "repeated":
        count = np.bincount(scatter.group)
        sizes, level = np.bincount(scatter.group, sizes[0])[None] / count, level[count.cumsum() - 1]
    sizes, level = sizes[:, level >= 0], level[level >= 0]
    levels, level = np.unique(level, return_inverse=True)
    count, spare = np.bincount(level), len(level) - len(levels)
    if len(levels) < 2 or spare < 2:
        return untested("residuals-stress", "too few conditions have replicates")
    means = sizes @ np.equal.outer(level, np.arange(len(levels))) / count
    between = (means - sizes.mean(axis=1, keepdims=True)) ** 2 @ count / (len(levels) - 1)
    ratios = between / (((sizes - means[:, level]) ** 2).sum(axis=1) / spare).clip(1e-100)
    p_value = (
        scatter.p_value(ratios) if len(ratios) > 1 else fdtrc(len(levels) - 1, spare, ratios[0])
    )
    most, least = (study.describe_level(levels[f(means[0])]) for f in (np.argmax, np.argmin))
    ratio = means[0].max() / max(means[0].min(), 1e-9)
    fact = f"The scatter is {_times(ratio)} as large at {most} as at {least} {{p}}"
    effect = ", though the model takes it to be the same" * fit.has_distribution
    sound = "The scatter is alike at every condition"
    return _judged(
        "residuals-stress", evidence, float(p_value), ratio > _MATERIAL_RATIO, fact, effect, sound
    )


def distribution_finding(evidence: Evidence) -> Notice:
    """How straight the Q-Q plot is, among the simulated ones."""
    if isinstance(scatter := evidence.once(scatter_of), str):
        return untested("qq", scatter)
    ordered, expected = _ordered(scatter)
    bends = 1 - (ordered @ expected / len(expected) / expected.std()) ** 2
    worst = int(np.abs(ordered[0] - expected).argmax())
    row = scatter.rows[np.argsort(scatter.values)[worst]]
    fact = "The scatter does not follow the assumed distribution {p}"
    if abs(ordered[0, worst]) > abs(expected[worst]) and min(worst, len(expected) - 1 - worst) < 3:
        fact += f", and row {evidence.fit.study.source_row[row]} lies furthest out"
    effect = ": treat the low quantiles with care"
    sound = "The scatter follows the assumed distribution"
    return _judged(
        "qq", evidence, scatter.p_value(bends), bends[0] > _MATERIAL_BEND, fact, effect, sound
    )


def qq_chart(evidence: Evidence) -> Chart | None:
    if isinstance(scatter := evidence.once(scatter_of), str):
        return None
    study = evidence.fit.study
    ordered, expected = (study.direction * each for each in _ordered(scatter))
    lower, upper = np.quantile(ordered[1:], [0.025, 0.975], axis=0)
    step = np.unique(
        np.searchsorted(np.sort(expected), np.linspace(expected.min(), expected.max(), 60))
    )
    step = np.argsort(expected)[step]
    rows = scatter.rows[np.argsort(scatter.values)]
    layers: list[Layer] = [
        Band(expected[step], lower[step], upper[step], "neutral"),
        Line(expected[[0, -1]], expected[[0, -1]], "neutral", style="dotted"),
    ]
    for level in np.unique(study.level[rows]).tolist():
        here = study.level[rows] == level
        names = [f"Row {row}" for row in study.source_row[rows[here]]]
        layers.append(Points(expected[here], ordered[0, here], level, text=names))
    what = "the correlation along a unit" if study.kind == "repeated" else "any batch effect"
    caption = f"By chance, 1 point in 20 leaves the envelope, which allows for {what}."
    if len(rows) < len(study):
        caption += f" It has {len(rows):,} of the {len(study):,} readings."
    return Chart(Axis("Expected residual"), Axis("Standardised residual"), layers, caption)


def _judged(
    code: str, evidence: Evidence, p_value: float, large: bool, fact: str, effect: str, sound: str
) -> Notice:
    """In a repeated test, scatter about each unit's own path may have little to do with life."""
    fit = evidence.fit
    finding = judged(code, p_value, large, fact + effect, sound)
    if finding.outcome != "flagged" or fit.study.kind != "repeated":
        return finding
    study, residuals, rows = fit.study, evidence.once(residuals_of), evidence.once(informative_rows)
    assert residuals is not None
    damage = fit.scale.damage(study.response)
    between = damage - study.batch_means(damage)[study.batch]
    if ((damage - residuals[0])[rows] ** 2).sum() > _MATERIAL_SHARE * (between**2).sum():
        return finding
    aside = ", but the scatter is small beside the differences between units"
    return replace(judged(code, p_value, large, fact + aside, sound), outcome="passed")


def _for_comparing(evidence: Evidence) -> Residuals | str:
    scatter = evidence.once(scatter_of)
    if not isinstance(scatter, str) and scatter.group.max() + 1 < _LEAST_UNITS:
        return (
            f"there are too few {'units' if evidence.fit.study.kind == 'repeated' else 'batches'}"
        )
    return scatter


def _ordered(scatter: Residuals) -> tuple[Floats, Floats]:
    """Each set standardised and sorted, and the mean of the simulated ones."""
    ordered = np.sort(scatter.stacked, axis=1)
    ordered -= ordered.mean(axis=1, keepdims=True)
    ordered /= ordered.std(axis=1, keepdims=True)
    return ordered, ordered[1:].mean(axis=0)


def _times(ratio: float) -> str:
    return f"{short(ratio, 2)} times" if ratio < 100 else "many times"
