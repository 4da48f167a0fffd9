"""The residuals, cleared of what a batch shares, beside simulated ones that are as they should be,
and their charts.

The simulation has a fixed seed of its own, so a verdict never depends on the bootstrap's.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr

from addt_core.analysis.evidence import Evidence
from addt_core.analysis.ovens.comparison import harshest
from addt_core.arrays import Bools, Floats, Ints
from addt_core.data.study import EXACT, Study
from addt_core.models.exhibits import Axis, Chart, Rule
from addt_core.models.interface import Fit
from addt_core.models.layers import reading_layers

_SIMULATIONS, _MOST_ROWS, _MOST_IN_GROUP = 499, 1000, 50
_LEAST_FREEDOM = 8
_SCORES = np.linspace(-5, 5, 81)


@dataclass(frozen=True, eq=False)
class Residuals:
    """`values` are standardised residuals of the study's `rows`, signed as damage is. `simulated`
    has a set of them in each row. `group` numbers the batches, or the units."""

    rows: Ints
    group: Ints
    fitted: Floats
    values: Floats
    simulated: Floats

    def p_value(self, statistics: Floats) -> float:
        """From the statistic of the residuals, followed by those of the simulated sets."""
        return float(np.mean(statistics >= statistics[0]))

    @property
    def stacked(self) -> Floats:
        return np.vstack([self.values, self.simulated])


def residuals_of(evidence: Evidence) -> tuple[Floats, Floats] | None:
    return evidence.fit.residuals()


def informative_rows(evidence: Evidence) -> Bools:
    """Not those of a batch with censored readings, nor those that were set rather than read."""
    study, residuals = evidence.fit.study, evidence.once(residuals_of)
    assert residuals is not None
    usable = np.isfinite(residuals[1]) & (study.censor == EXACT)
    if study.kind == "destructive":
        usable &= (np.bincount(study.batch, ~usable) == 0)[study.batch]
    if study.baseline.sum() > 1 and np.ptp(study.response[study.baseline]) == 0:
        usable &= ~study.baseline
    return usable


def scatter_of(evidence: Evidence) -> Residuals | str:
    """Or why the scatter cannot be judged. A very large study is sampled evenly."""
    fit = evidence.fit
    study, residuals = fit.study, evidence.once(residuals_of)
    assert residuals is not None
    rows = np.flatnonzero(evidence.once(informative_rows))
    groups = study.unit if study.kind == "repeated" else study.batch
    count = np.bincount(groups[rows], minlength=groups.max() + 1)
    in_batches = (
        study.kind == "destructive" and len(rows) - np.count_nonzero(count) >= _LEAST_FREEDOM
    )
    if in_batches:
        rows = rows[count[groups[rows]] > 1]
    if len(rows) < _LEAST_FREEDOM:
        return "there are too few uncensored readings"
    rng = np.random.default_rng(0)
    rows = _sampled(study, rows, groups, rng)
    _, first, group = np.unique(groups[rows], return_index=True, return_inverse=True)
    values = residuals[1][rows]
    simulated = rng.standard_normal((_SIMULATIONS, len(rows)))
    if study.kind == "repeated":
        _correlate(simulated, values, np.arange(len(rows)) - first[group])
    elif fit.has_distribution:
        simulated = _as_the_model_scatters(fit, simulated)
    if in_batches:
        size = np.bincount(group)[group]
        both = np.vstack([values, simulated])
        both -= np.add.reduceat(both, first, axis=1)[:, group] / size
        both *= np.sqrt(size / (size - 1))
        values, simulated = both[0], both[1:]
    if values.std() < 1e-9:
        return "the readings do not scatter"
    return Residuals(rows, group, residuals[0][rows], values, simulated)


def _sampled(study: Study, rows: Ints, groups: Ints, rng: np.random.Generator) -> Ints:
    if len(rows) <= _MOST_ROWS:
        return rows
    members = np.split(rows, np.flatnonzero(np.diff(groups[rows])) + 1)
    wanted = int(_MOST_ROWS / min(len(rows) / len(members), _MOST_IN_GROUP))
    chosen = []
    for index in np.unique(np.linspace(0, len(members) - 1, wanted).astype(int)):
        own = members[index]
        if study.kind == "repeated":
            chosen.append(own[:: -(-len(own) // _MOST_IN_GROUP)])
        else:  # a batch's rows are in order of their readings
            chosen.append(rng.permutation(own)[:_MOST_IN_GROUP])
    return np.concatenate(chosen)


def _correlate(simulated: Floats, values: Floats, place: Ints) -> None:
    """Gives each unit's simulated errors the lag-one correlation of the residuals, in place."""
    later = np.flatnonzero(place > 0)
    size = np.sqrt((values[later] ** 2).sum() * (values[later - 1] ** 2).sum())
    lag = float(np.clip(values[later] @ values[later - 1] / (size or 1.0), 0, 0.999))
    for step in range(1, place.max() + 1):
        now = np.flatnonzero(place == step)
        simulated[:, now] = lag * simulated[:, now - 1] + np.sqrt(1 - lag**2) * simulated[:, now]


def _as_the_model_scatters(fit: Fit, normal: Floats) -> Floats:
    study = fit.study
    quantiles = fit.reading_quantiles(study.time[None, -1:], study.stress[-1:], ndtr(_SCORES))[0, 0]
    if not np.isfinite(quantiles).all() or np.allclose(
        np.diff(quantiles), np.diff(quantiles)[0], 1e-3, 0
    ):
        return normal
    errors = np.interp(normal, _SCORES, quantiles)
    return (errors - errors.mean()) / errors.std()


def against_fitted(evidence: Evidence) -> Chart:
    fit = evidence.fit
    title = fit.study.response_quantity.title
    return _chart(
        evidence,
        Axis(f"Fitted {title[:1].lower()}{title[1:]}"),
        fit.scale.measured(_residuals(evidence)[0]),
        "An even cloud about zero, mostly within ±2, supports the model and the response scale.",
    )


def against_time(evidence: Evidence) -> Chart:
    fit = evidence.fit
    caption = "A slope or a bow that the conditions share points to a wrong path, or to drift."
    return _chart(evidence, Axis(fit.study.time_title()), fit.study.time, caption)


def against_stress(evidence: Evidence) -> Chart:
    """Within a level, later read-outs are set a little to the right."""
    fit = evidence.fit
    study = fit.study
    index = harshest(study, fit.acceleration)[0]
    gap = np.diff(np.unique(study.conditions[:, index])).min()
    across = study.stress[:, index] + 0.3 * gap * (study.time / study.time.max() - 0.5)
    caption = "The clouds should be alike. In each, later read-outs are drawn further right."
    across = np.where(study.level < 0, np.nan, across)
    return _chart(evidence, Axis(study.stresses[index].title), across, caption)


def _residuals(evidence: Evidence) -> tuple[Floats, Floats]:
    residuals = evidence.once(residuals_of)
    assert residuals is not None
    return residuals


def _chart(evidence: Evidence, axis: Axis, across: Floats, caption: str) -> Chart:
    fit = evidence.fit
    up = fit.study.direction * _residuals(evidence)[1]
    layers = reading_layers(fit.study, across, up, join_units=False)
    drawn = [layer for layer in layers if np.isfinite(getattr(layer, "x", 0)).any()]
    return Chart(axis, Axis("Standardised residual"), [*drawn, Rule("y", 0.0)], caption)
