"""How the lots differ in start, speed and activation energy.

Lot l follows start_l + G(age x exp(speed_l + slopes_l . x)), where G is the ovens' common curve,
each oven keeps a speed of its own, and x is the stress. A lot's *offsets* are the row
(start, speed, *slopes). Each test is a score test: it is made at the fit without its term, so a
lot that does not degrade at all, and has no log speed, still stands out.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal

import numpy as np

from addt_core.analysis.checks.data import no_degradation
from addt_core.analysis.lots.errors import Errors, batch_errors, unit_errors
from addt_core.analysis.ovens.cells import CellMeans, cells_of
from addt_core.analysis.ovens.common_curve import (
    CommonCurve,
    Family,
    best_curve,
    power_curve,
    refined,
)
from addt_core.analysis.ovens.errors import estimator
from addt_core.arrays import Bools, Floats, Ints
from addt_core.data.study import Study
from addt_core.models.acceleration import Acceleration, acceleration_for
from addt_core.models.findings import FTest
from addt_core.models.interface import Fit
from addt_core.models.scales import Scale, scale_for

Term = Literal["start", "speed", "slopes"]

POOLING_LEVEL = 0.25
MOST_LOTS = 30

_MOST_LEVELS, _LEAST_READ_OUTS, _LEAST_FREEDOM = 60, 3, 2
_SLOWEST = np.log(1e-3)  # of the fastest lot's speed: a slower lot is not degrading
_VAGUE = 0.5  # the standard error of a log speed that is too poorly known to have a slope


@dataclass(frozen=True, eq=False)
class Offsets:
    """Each lot's row of `values`, about a mean in which a lot counts as well as it is known.

    `covariances` is that of each row, on `freedom` degrees of freedom. `chance` is the share of
    their size that chance alone would give. Starts are in damage.
    """

    terms: tuple[Term, ...]
    values: Floats
    covariances: Floats
    freedom: int
    chance: float
    curve: CommonCurve

    @property
    def starts(self) -> Floats:
        """About the curve's own start, which is that of the plain mean of the lots."""
        return self.values[:, 0] - self.values[:, 0].mean()


@dataclass(frozen=True, eq=False)
class Differences:
    """The cells' levels count every pair of a condition and a lot. Damage is in units of `size`.

    `codings` has, for each term that can be tested, the lots' offsets as (lots, coefficients).
    `pivot` is the covariate at which the speeds are best known.
    """

    study: Study
    scale: Scale
    acceleration: Acceleration
    size: float
    pooled: CommonCurve
    pivot: Floats
    codings: dict[Term, Floats]

    @property
    def lots(self) -> int:
        return len(self.study.lot_names)

    @property
    def cells(self) -> CellMeans:
        return self.pooled.family.cells

    @property
    def cell_lot(self) -> Ints:
        return self.cells.level % self.lots

    @cached_property
    def overall(self) -> FTest:
        return self._test(tuple(self.codings), ())

    @property
    def agree(self) -> bool:
        return self.overall.p_value >= POOLING_LEVEL

    @cached_property
    def tests(self) -> dict[Term, FTest]:
        """From the slopes to the start. Each term is shared, if it passes, before the next."""
        found, kept = {}, list(self.codings)
        for term in reversed(self.codings):
            found[term] = self._test((term,), [other for other in kept if other != term])
            if found[term].p_value >= POOLING_LEVEL and not (term == "speed" and "slopes" in kept):
                kept.remove(term)
        return found

    @cached_property
    def differing(self) -> tuple[Term, ...]:
        """What the tests keep apart. If no term stands out alone, the one that comes nearest."""
        p_values = {term: self.tests[term].p_value for term in self.codings}
        apart = [term for term, p_value in p_values.items() if p_value < POOLING_LEVEL]
        return tuple(apart) or (min(p_values, key=p_values.__getitem__),)

    def covariates(self, conditions: Floats) -> Floats:
        return self.acceleration.covariates(conditions) - self.pivot

    def offsets(self, wanted: Sequence[Term]) -> Offsets:
        """With these terms apart, and the speed too if the slopes are."""
        wanted = [*wanted, "speed"] if "slopes" in wanted else wanted
        terms = tuple(term for term in self.codings if term in wanted)
        curve, errors = self._curve(terms), self.errors
        tested = np.hstack([self._tangents(curve, term) for term in terms])
        weights = estimator(self._shared_tangents(curve), tested)
        to_lots, found = self._to_lots(curve, terms), self._coefficients(curve)
        covariances = to_lots @ errors.covariance(curve, weights) @ to_lots.transpose(0, 2, 1)
        values = to_lots @ found
        if "slopes" in terms:  # a lot that was not aged at enough stresses may have any lot's
            known = self.codings["slopes"].any(axis=1)
            covariances[~known, 2:, 2:] += np.atleast_2d(np.cov(values[known, 2:].T))
        sizes = np.append(self.size, np.ones(values.shape[1] - 1))
        chance = min(max(self._test(terms, ()).ratio, 1e-12) ** -0.5, 1.0)
        covariances *= np.outer(sizes, sizes)
        return Offsets(terms, values * sizes, covariances, errors.freedom, chance, curve)

    def shared_errors(self, curve: CommonCurve) -> Floats:
        """(offsets, pulls): the root of the covariance that a pull's error adds, when its lots
        share it. Once their times are moved apart, a model takes each for a batch of its own."""
        cells, level = self.cells, self.cells.level // self.lots
        aged, missed = cells.time > 0, cells.mean - curve.fitted
        pull = np.unique(np.c_[level, cells.time][aged], axis=0, return_inverse=True)[1].ravel()
        counts, sums = np.bincount(pull), np.bincount(pull, missed[aged])
        pairs, spare = counts @ (counts - 1), len(counts) + 1 - self.pooled.family.size
        root = np.sqrt(cells.weight)[:, None]
        weights = np.linalg.pinv(root * self._effects(curve)) * root.T
        if self.study.kind == "repeated" or not pairs:
            return weights[:, :0]
        shared = max(float(sums @ sums - missed[aged] @ missed[aged]), 0.0) / pairs
        shared *= len(counts) / max(spare, 1)
        errors = np.array([np.bincount(pull, row[aged]) for row in weights])
        errors[0] *= self.size
        return errors * np.sqrt(shared * (1 - 1 / counts))

    def _effects(self, curve: CommonCurve) -> Floats:
        """(cells, offsets): how each mean moves with each of its lot's offsets."""
        covariates = self.covariates(self.study.conditions)[self.cells.level // self.lots]
        return np.c_[np.ones(len(covariates)), curve.slope, curve.slope[:, None] * covariates]

    @property
    def full(self) -> CommonCurve:
        return self._curve(tuple(self.codings))

    @cached_property
    def errors(self) -> Errors:
        if self.study.kind == "destructive":
            return batch_errors(self.full)
        damage = self.scale.damage(self.study.response) / self.size
        return unit_errors(self.study, damage, self.full, "start" in self.codings)

    def _test(self, terms: Sequence[Term], given: Sequence[Term]) -> FTest:
        curve = self._curve(tuple(given))
        tested = np.hstack([self._tangents(curve, term) for term in terms])
        weights = estimator(curve.tangents(), tested)
        found, covariance = weights @ curve.residual, self.errors.covariance(curve, weights)
        distance = found @ np.linalg.pinv(covariance, hermitian=True) @ found
        return FTest(max(float(distance), 0.0) / len(found), len(found), self.errors.freedom)

    @cached_property
    def _curves(self) -> dict[tuple[Term, ...], CommonCurve]:
        return {(): self.pooled}

    def _curve(self, terms: tuple[Term, ...]) -> CommonCurve:
        if terms not in self._curves:
            begun, family = self._curve(terms[:-1]), self.pooled.family
            columns = [self._columns(term) for term in terms if term != "start"]
            family = replace(family, columns=np.hstack([family.columns, *columns]))
            if "start" in terms:
                family = replace(family, shifts=self.codings["start"][self.cell_lot])
            vector = np.zeros(2 + family.columns.shape[1])
            vector[: len(begun.vector)] = begun.vector
            curve = refined(family, refined(family, vector).vector)
            self._curves[terms] = self._bounded(curve) if "speed" in terms else curve
        return self._curves[terms]

    def _bounded(self, curve: CommonCurve) -> CommonCurve:
        """With no lot slower than `_SLOWEST`, where the curve would no longer feel its speed."""
        coding, vector = self.codings["speed"], curve.vector.copy()
        own = slice(len(self.pooled.vector), len(self.pooled.vector) + coding.shape[1])
        speeds = coding @ vector[own]
        raised = np.maximum(speeds, speeds.max() + _SLOWEST)
        *vector[own], common = np.linalg.solve(np.c_[coding, np.ones(self.lots)], raised)
        vector[0] -= common
        return refined(curve.family, vector, 0)

    def _columns(self, term: Term) -> Floats:
        """The log factors of each pair of a condition and a lot, for a unit of each coefficient."""
        conditions = self.study.conditions
        across = self.covariates(conditions) if term == "slopes" else np.ones((len(conditions), 1))
        return np.asarray(np.kron(across, self.codings[term]), dtype=float)

    def _tangents(self, curve: CommonCurve, term: Term) -> Floats:
        root = np.sqrt(self.cells.weight)[:, None]
        if term == "start":
            return root * self.codings[term][self.cell_lot]
        return root * curve.slope[:, None] * self._columns(term)[self.cells.level]

    def _shared_tangents(self, curve: CommonCurve) -> Floats:
        return np.hstack([curve.terms, curve.directions()[:, : len(self.pooled.vector)]])

    def _coefficients(self, curve: CommonCurve) -> Floats:
        return np.concatenate([curve.shifts, curve.vector[len(self.pooled.vector) :]])

    def _to_lots(self, curve: CommonCurve, terms: Sequence[Term]) -> Floats:
        """(lots, offsets, coefficients): from the terms' coefficients to the centred offsets."""
        effects = self._effects(curve)
        own = np.eye(self.lots)[self.cell_lot] * np.sqrt(self.cells.weight)[:, None]
        blocks = []
        for term in terms:
            for place in {"start": [0], "speed": [1], "slopes": range(2, effects.shape[1])}[term]:
                alone = own * effects[:, [place]]
                weights = (alone / np.maximum((alone**2).sum(axis=0), 1e-300)).T
                variances = self.errors.covariance(curve, weights).diagonal()
                share = np.divide(1, variances, np.zeros(self.lots), where=variances > 1e-300)
                coding = self.codings[term]
                blocks.append(np.zeros((self.lots, effects.shape[1], coding.shape[1])))
                blocks[-1][:, place] = coding - share @ coding / (share.sum() or 1.0)
        return np.concatenate(blocks, axis=2, dtype=float)


def compare_lots(
    study: Study, scale_name: str, ea: float | None = None, power: float | None = None
) -> Differences | str:
    """Or why the lots cannot be compared. An assumed `ea` holds for every lot. With a `power`, the
    curve is that power of time."""
    assert study.lot is not None
    if study.histories:
        return "the stress changed during the test"
    lots, levels = len(study.lot_names), len(study.conditions)
    scale, acceleration = scale_for(study, scale_name), acceleration_for(study, ea)
    if lots > MOST_LOTS or levels > _MOST_LEVELS:
        return f"there are more than {MOST_LOTS} lots, or {_MOST_LEVELS} conditions"
    damage = scale.damage(study.response)
    if not (size := float(np.ptp(damage))):
        return "the readings do not vary"
    cells = cells_of(study, damage / size, study.lot)
    cell_lot = np.zeros(len(cells.time), dtype=np.int64)
    cell_lot[cells.cell[cells.cell >= 0]] = study.lot[cells.cell >= 0]
    aged = np.zeros((levels, lots), dtype=bool)
    aged[cells.level[cells.time > 0], cell_lot[cells.time > 0]] = True
    read_outs = len(np.unique(study.batch[(cells.cell >= 0) & (study.time > 0)]))
    if reason := _obstacle(study, aged, read_outs, len(cells.time) + cells.freedom):
        return reason
    conditions, degree = study.conditions, int(np.clip((read_outs - levels - 4) // 4, 1, 4))
    covariates = acceleration.covariates(conditions)
    line = best_curve(Family(cells, covariates, acceleration.offset(conditions), degree))
    paired = replace(cells, level=cells.level * lots + cell_lot)
    own, offset = np.eye(levels)[:, :-1].repeat(lots, axis=0), line.log_factors.repeat(lots)
    start = np.concatenate([line.vector[:2], np.zeros(levels - 1)])
    pooled = refined(Family(paired, own, offset, degree), start)
    if power:
        pooled = power_curve(pooled.family, power, pooled.vector[2:])
    known = cells.weight * pooled.slope**2 + 1e-300
    pivot = known @ covariates[cells.level] / known.sum()
    codings = _codings(study, damage)
    if not codings:
        return "they start alike, and do not degrade"
    found = Differences(study, scale, acceleration, size, pooled, pivot, codings)
    return _with_slopes(found, aged) if "speed" in codings and acceleration.free else found


def rigid_power(fit: Fit) -> float | None:
    """1 for a path that is straight in time, and 0.5 in its root. Such a model cannot follow a
    bend, so speeds that were read off a bent curve would not be its lots' speeds."""
    shares = np.array([0, 1 / 16, 1 / 4, 1])
    times, at = fit.study.time.max() * shares[None], fit.acceleration.highest[None]
    path = fit.mean_path(fit.estimate[None], times, at)[0, 0]
    with np.errstate(invalid="ignore", divide="ignore"):
        risen = (path - path[0]) / (path[-1] - path[0])
    return next((power for power in (1.0, 0.5) if np.allclose(risen, shares**power)), None)


def _obstacle(study: Study, aged: Bools, read_outs: int, pieces: int) -> str | None:
    """`aged` says which lots were aged at each condition."""
    levels, lots = aged.shape
    if not (was_aged := aged.any(axis=0)).all():
        return f"lot {study.lot_names[was_aged.argmin()]} has no aged reading that is uncensored"
    if not _separable(aged, np.tile(np.eye(lots)[:, 1:], (levels, 1))):
        return "they were aged at different conditions, so a lot cannot be told from its oven"
    if study.kind == "repeated" and study.units - (levels + lots - 1) < _LEAST_FREEDOM:
        return "there are too few units to tell a difference between lots from one between units"
    if read_outs < _LEAST_READ_OUTS or pieces - (levels + 2 * lots + 1) < _LEAST_FREEDOM:
        return "there are too few read-outs to give each lot its own start and speed"
    return None


def _separable(aged: Bools, columns: Floats) -> bool:
    """Whether these columns can be told from the conditions' own speeds."""
    ovens = np.eye(len(aged))[:, aged.any(axis=1)].repeat(aged.shape[1], axis=0)
    design = np.hstack([ovens, columns])[aged.ravel()]
    return bool(np.linalg.matrix_rank(design) == design.shape[1])


def _codings(study: Study, damage: Floats) -> dict[Term, Floats]:
    """Readings that all start at one value have no start to compare. Those that do not degrade
    have no speed, and moving their times would make a trend out of noise."""
    assert study.lot is not None
    contrasts = _contrasts(len(study.lot_names))
    new = damage[study.baseline]
    means = np.bincount(study.lot, damage) / np.bincount(study.lot)
    codings: dict[Term, Floats] = {}
    if len(new) < 2 or np.ptp(new) > 0:
        codings["start"] = contrasts
    if not no_degradation(study, damage - means[study.lot]):
        codings["speed"] = contrasts
    return codings


def _contrasts(lots: int) -> Floats:
    """Orthonormal columns that each add up to zero."""
    return np.linalg.svd(np.ones((1, lots)))[2][1:].T


def _with_slopes(found: Differences, aged: Bools) -> Differences:
    """For the lots that clearly degrade, at enough conditions to have slopes of their own."""
    columns = np.c_[np.ones(len(aged)), found.covariates(found.study.conditions)]
    spans = [np.linalg.matrix_rank(columns[own]) == columns.shape[1] for own in aged.T]
    able = spans & (found.offsets(tuple(found.codings)).covariances[:, 1, 1] < _VAGUE**2)
    if able.sum() < 2:
        return found
    coding = np.zeros((found.lots, able.sum() - 1))
    coding[able] = _contrasts(able.sum())
    tested = np.hstack(
        [np.kron(columns[:, :1], found.codings["speed"]), np.kron(columns[:, 1:], coding)]
    )
    spare = found.errors.freedom - (columns.shape[1] - 1) * coding.shape[1]
    if spare < _LEAST_FREEDOM or not _separable(aged, tested):
        return found
    return replace(found, codings={**found.codings, "slopes": coding})
