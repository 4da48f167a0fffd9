"""Whether stress only speeds up one path, at the rates that its relation gives.

The tests depend on the study alone, and not on the model or the question. They are made once, so
they cost a moving slider nothing.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy.special import stdtrit

from addt_core.analysis.ovens.cells import CellMeans, cells_of
from addt_core.analysis.ovens.common_curve import CommonCurve, Family, best_curve, refined
from addt_core.analysis.ovens.errors import Units, batch_error, estimator, gain_p_value
from addt_core.analysis.ovens.speeds import Speeds, speeds_about, unknown_speeds
from addt_core.analysis.scatter_scale import better_scale, scatter_scores
from addt_core.arrays import Bools, Floats
from addt_core.data.histories import MOST_STEPS
from addt_core.data.study import Study
from addt_core.models.acceleration import Acceleration, acceleration_for
from addt_core.models.clock import Clock
from addt_core.models.interface import Fit, ScaledFit
from addt_core.models.scales import Scale

# A bend in the Arrhenius line does the most harm and is the hardest to see, so its test has the
# usual level, where the other checks are stricter.
LINE_LEVEL = 0.05
WIDEST_DRAWN = np.log(20)  # an oven whose speed has a wider margin is left off the charts

_LEAST_FREEDOM, _MOST_LEVELS = 2, 60
_STEP = 1e-4
_RETIMINGS = 3


@dataclass(frozen=True, eq=False)
class Departure:
    """`size` is a log ratio of speeds for the line; for the shape, a share of the degradation."""

    p_value: float
    size: float


@dataclass(frozen=True, eq=False)
class Ovens:
    """`own` gives each level its own factor. `on_line` has the log factors of a line through
    those, and `margin` the 95% margin of each one's distance from it. A test that cannot be made
    is the reason why. `shape` is of the hottest oven, and `trend` of a steady change of shape.
    `scale` is that on which the scatter is most even."""

    scale: Scale
    own: CommonCurve
    on_line: Floats
    margin: Floats
    line: Departure | str
    shape: Departure | str
    trend: Departure | str
    speeds: Speeds


class OvenComparisons:
    """Those of one study: one for each assumed activation energy, made when first wanted."""

    def __init__(self, study: Study) -> None:
        self._study = study
        self._made: dict[float | None, Ovens | str] = {}

    def under(self, acceleration: Acceleration) -> Ovens | str:
        if acceleration.prior:  # whether the data agree with a prior is another check
            acceleration = acceleration_for(self._study)
        if (ea := acceleration.assumed_ea) not in self._made:
            self._made[ea] = _compare(self._study, acceleration)
        return self._made[ea]


def speeds_of(fit: Fit, comparisons: OvenComparisons) -> Speeds:
    if not fit.study.has_ovens and isinstance(fit, ScaledFit):
        return _of_steps(fit)
    if not 1 < len(fit.study.conditions) <= _MOST_LEVELS:
        return unknown_speeds(fit.study)
    if not isinstance(fit, ScaledFit):
        return _about_own_path(fit)
    ovens = comparisons.under(fit.acceleration)
    return unknown_speeds(fit.study) if isinstance(ovens, str) else ovens.speeds


def harshest(study: Study, acceleration: Acceleration) -> tuple[int, Bools]:
    """The leading stress, which is temperature if that varies, and the levels at its highest."""
    varied = np.flatnonzero(acceleration.span > 0).tolist()
    index = acceleration.temperature if acceleration.temperature in varied else varied[0]
    assert index is not None
    return index, study.conditions[:, index] == acceleration.highest[index]


def _compare(study: Study, acceleration: Acceleration) -> Ovens | str:
    levels = len(study.conditions)
    if not study.has_ovens:
        return "the stress changed during the test, so no oven has a speed of its own"
    if levels > _MOST_LEVELS:
        return f"there are more than {_MOST_LEVELS} conditions"
    if np.ptp(study.response) == 0:
        return "the readings do not vary"
    scale = Scale(better_scale(scatter_scores(study), "linear") or "linear", study.direction)
    damage = scale.damage(study.response)
    cells = cells_of(study, damage)
    if len(np.unique(cells.level[cells.time > 0])) < levels:
        return "one of the conditions has no aged read-out that is mostly uncensored"
    spare = len(cells.time) - (levels + 3)
    if spare < _LEAST_FREEDOM:
        return "there are too few read-outs to give each condition its own speed"
    units = _units(study, damage, cells) if study.kind == "repeated" else None
    if units and np.bincount(units.level, minlength=levels).min() < 2:
        return "a condition has only one unit, so the differences between units are unknown there"
    degree = int(np.clip((spare - 2) // 4, 1, 4))
    conditions = study.conditions
    family = Family(
        cells, acceleration.covariates(conditions), acceleration.offset(conditions), degree
    )
    line = best_curve(family)
    for _ in range(_RETIMINGS if study.histories else 0):  # excursions count at the line's speeds
        times = acceleration.clock(study).times(line.vector[2:], study.time)
        cells = cells_of(study.retimed(times), damage)
        family = replace(family, cells=cells)
        line = refined(family, line.vector)
    own = _freed(line)
    if not units and (weighted := _reweighted(own)) is not cells:
        line = refined(replace(family, cells=weighted), line.vector)
        own = _freed(line)
    on_line, margin = _line_through(own, family, units)
    test = _line_test(line, own, units, float(np.abs(own.log_factors - on_line).max()))
    (leading, hottest), supple = harshest(study, acceleration), _supple(own)
    shape = _shape_test(supple, hottest, units)
    trend = _trend_test(supple, acceleration.centred(conditions)[:, leading], units)
    p_value = None if isinstance(test, str) else test.p_value
    # About the line, chance departures keep their true size. A real one is better seen from itself.
    about = own if p_value is not None and p_value < LINE_LEVEL else line
    free = about.tangents()[:, : about.basis.shape[1] + 2]
    speeds = speeds_about(
        about.family.cells, about.fitted, about.slope, free, about.log_factors, units
    )
    exact = acceleration.assumed_ea is None  # otherwise the test above is of the energy as well
    speeds = speeds.tested(acceleration.spanned(study.tested), p_value if exact else None)
    return Ovens(scale, own, on_line, margin, test, shape, trend, speeds)


def _about_own_path(fit: Fit) -> Speeds:
    """Where stress changes the shape, no one curve serves every oven, but the fit's path does."""
    study, levels = fit.study, len(fit.study.conditions)
    damage = fit.scale.damage(study.response)
    cells = cells_of(study, damage)
    units = _units(study, damage, cells) if study.kind == "repeated" else None
    if units and np.bincount(units.level, minlength=levels).min() < 2:
        return unknown_speeds(study)
    times, at = cells.time[:, None], study.conditions[cells.level]
    steps = _STEP * np.eye(len(fit.estimate))
    up, down = (fit.mean_path(fit.estimate + s, times, at)[:, :, 0] for s in (steps, -steps))
    early, fitted, late = fit.mean_path(fit.estimate[None], times * np.exp([-_STEP, 0, _STEP]), at)[
        0
    ].T
    free, slope = ((up - down) * np.sqrt(cells.weight)).T, (late - early) / (2 * _STEP)
    if not (np.isfinite(free).all() and np.isfinite(slope).all()):
        return unknown_speeds(study)
    speeds = speeds_about(cells, fitted, slope, free, np.zeros(levels), units)
    return speeds.tested(fit.acceleration.spanned(study.tested))


def _of_steps(fit: ScaledFit) -> Speeds:
    """Each step's own speed, about a flexible curve through the ages that the fit gives."""
    study, acceleration, spent = fit.study, fit.acceleration, fit.study.spent
    assert spent is not None
    steps = len(study.tested)
    if not 2 < steps <= MOST_STEPS or len(study.conditions) > _MOST_LEVELS:
        return unknown_speeds(study)
    step = (spent.stress[:, None] == study.tested).all(axis=2)
    scale = Scale(better_scale(scatter_scores(study), "linear") or "linear", study.direction)
    damage = scale.damage(study.response)
    cells = cells_of(fit.steady_study, damage)
    units = _units(study, damage, cells) if study.kind == "repeated" else None
    spare, lone = len(cells.time) - (steps + 3), units and np.bincount(units.level).min() < 2
    if lone or spare < _LEAST_FREEDOM or not step.any(axis=1).all():
        return unknown_speeds(study)
    slopes = fit.slopes(fit.estimate[None])
    present, nominal = (
        acceleration.log_factor(slopes, c)[0] for c in (study.tested, study.conditions)
    )
    # With a covariate for each step, the drift is the share of the ageing that was done in it.
    clock = Clock(
        np.column_stack([spent.first, spent.duration, 0 * spent.duration, step]), spent.last
    )
    shares, used = np.zeros((len(cells.time), steps)), cells.cell >= 0
    np.add.at(shares, cells.cell[used], clock.drift(present, study.time)[used])
    degree = int(np.clip((spare - 2) // 4, 1, 4))
    curve = best_curve(Family(cells, np.zeros((len(nominal), 0)), nominal, degree))
    shares /= cells.count[:, None]
    speeds = speeds_about(
        cells, curve.fitted, curve.slope, curve.tangents(), present, units, shares
    )
    return speeds.tested(acceleration.spanned(study.tested))


def _units(study: Study, damage: Floats, cells: CellMeans) -> Units:
    used = cells.cell >= 0
    _, first, unit = np.unique(study.unit[used], return_index=True, return_inverse=True)
    return Units(unit, cells.cell[used], damage[used], study.level[used][first])


def _freed(line: CommonCurve) -> CommonCurve:
    """The curve when every level but the last may leave the line."""
    levels = len(line.log_factors)
    family = replace(line.family, columns=np.eye(levels)[:, :-1], offset=line.log_factors)
    return refined(family, np.concatenate([line.vector[:2], np.zeros(levels - 1)]))


def _freedom(curve: CommonCurve) -> int:
    return len(curve.residual) - curve.family.size


def _reweighted(own: CommonCurve) -> CellMeans:
    """With a batch effect, a large batch is little better known than a small one."""
    cells = own.family.cells
    variance, freedom = batch_error(cells, own.squares, _freedom(own))
    if freedom > _freedom(own) or not cells.freedom or np.ptp(cells.count) == 0:
        return cells
    excess = max(variance - cells.within / cells.freedom, 0.0)
    return cells.with_batch_variance(excess / cells.count.mean())


def _line_through(own: CommonCurve, line: Family, units: Units | None) -> tuple[Floats, Floats]:
    """Each level counts as much as its readings say about its speed."""
    cells, levels = own.family.cells, len(line.offset)
    root = np.sqrt(np.bincount(cells.level, cells.weight * own.slope**2, levels))
    columns = np.column_stack([np.ones(levels), line.columns])
    smoother = columns @ np.linalg.pinv(columns * root[:, None]) * root
    tangents = own.tangents()
    weights = estimator(tangents[:, : 1 - levels], tangents[:, 1 - levels :])
    weights = (np.eye(levels) - smoother)[:, :-1] @ weights
    variance, freedom = batch_error(cells, own.squares, _freedom(own))
    variances = variance * (weights**2).sum(axis=1)
    if units:
        between = units.covariances(cells, own.fitted, weights).sum(axis=0).diagonal()
        variances, freedom = np.maximum(variances, between), len(units.level) - levels
        if wandering := units.wandering(cells, own.fitted, weights):
            variances = np.maximum(variances, wandering[0].diagonal())
    on_line = line.offset + smoother @ (own.log_factors - line.offset)
    return on_line, stdtrit(freedom, 1 - LINE_LEVEL / 2) * np.sqrt(variances)


def _line_test(
    line: CommonCurve, own: CommonCurve, units: Units | None, size: float
) -> Departure | str:
    family, levels = line.family, len(line.log_factors)
    count = own.family.size - family.size
    if count < 1:
        return "the line passes through every condition, so another is needed to show a bend"
    error = batch_error(family.cells, own.squares, _freedom(own))
    columns = np.column_stack([np.ones(levels), family.columns])
    if gain_p_value(line.squares - own.squares, count, *error) < LINE_LEVEL:
        # Before blaming the line, seek it again from where the own factors point.
        shift, *slopes = np.linalg.lstsq(columns, own.log_factors - family.offset)[0]
        again = refined(family, np.array([own.vector[0] - shift, own.vector[1], *slopes]))
        line = min(line, again, key=lambda curve: curve.squares)
    p_value = gain_p_value(line.squares - own.squares, count, *error)
    bends = np.linalg.svd(columns)[0][:, columns.shape[1] :][family.cells.level]
    tested = bends * (line.slope * np.sqrt(family.cells.weight))[:, None]
    return _with_units(Departure(p_value, size), line, tested, units)


def _shape_test(own: CommonCurve, hottest: Bools, units: Units | None) -> Departure | str:
    """The hottest oven gets its own depth and its own power of time, beside its own speed."""
    cells = own.family.cells
    there = hottest[cells.level] & (cells.time > 0)
    if there.sum() < 3 * hottest.sum():
        return "it has fewer than three read-outs"
    if _freedom(own) - 2 < _LEAST_FREEDOM:
        return "there are too few read-outs to give it a shape of its own"
    return _departure(own, hottest.astype(float), 2, units)


def _trend_test(own: CommonCurve, stress: Floats, units: Units | None) -> Departure | str:
    """Whether the depth, and perhaps the power of time too, moves steadily with the levels'
    `stress`. Two looks at the data double the p-value."""
    if _freedom(own) - 2 < _LEAST_FREEDOM:
        return "there are too few read-outs to let the shape change"
    looks = [_departure(own, (stress - stress.mean()) / np.ptp(stress), n, units) for n in (1, 2)]
    if not (made := [look for look in looks if isinstance(look, Departure)]):
        return looks[0]
    clearest = min(made, key=lambda look: look.p_value)
    return replace(clearest, p_value=min(2 * clearest.p_value, 1.0))


def _departure(
    own: CommonCurve, shares: Floats, count: int, units: Units | None
) -> Departure | str:
    """Of the depth, and with a `count` of 2 the power of time, by each level's share."""
    cells = own.family.cells
    root = np.sqrt(cells.weight)
    tested = np.column_stack([own.fitted - own.start, own.slope * own.log_age])[:, :count]
    tested *= (root * shares[cells.level] * (cells.time > 0))[:, None]
    weights = estimator(own.tangents(), tested)
    change = np.linalg.pinv(weights) @ (weights @ own.residual)
    gain = float(change @ change)
    spare = _freedom(own) - count
    variance, freedom = batch_error(cells, max(own.squares - gain, 0.0), spare)
    # A few batches can agree by chance, so replicates add only so much trust in their error.
    error = variance, min(freedom, 3 * spare)
    size = float(np.abs(change / root).max() / (np.ptp(cells.mean) or 1.0))
    return _with_units(Departure(gain_p_value(gain, count, *error), size), own, tested, units)


def _supple(own: CommonCurve) -> CommonCurve:
    """The stiffest curve misses a sharp plateau, and the hottest oven would take the blame."""
    if own.family.degree == 1 and _freedom(own) - 3 >= _LEAST_FREEDOM:
        return refined(replace(own.family, degree=2), own.vector)
    return own


def _with_units(
    found: Departure, curve: CommonCurve, tested: Floats, units: Units | None
) -> Departure | str:
    """In a repeated test, a departure must stand out from the differences between units, as well
    as from any wandering, and from the scatter of the read-outs about the curve."""
    if units is None:
        return found
    weights = estimator(curve.tangents(), tested)
    covariances = units.covariances(curve.family.cells, curve.fitted, weights)
    if (p_value := units.p_value(weights @ curve.residual, covariances)) is None:
        return "there are too few units, or they do not differ"
    if wandering := units.wandering(curve.family.cells, curve.fitted, weights):
        estimate, (covariance, freedom) = weights @ curve.residual, wandering
        gain = float(estimate @ np.linalg.pinv(covariance, hermitian=True) @ estimate)
        p_value = max(p_value, gain_p_value(gain, len(estimate), 1.0, freedom))
    return replace(found, p_value=max(p_value, found.p_value))
