"""The study that stands for one lot: every reading, moved to that lot's start and speed."""

from dataclasses import dataclass, replace

import numpy as np

from addt_core.analysis.lots.differences import Differences, Offsets, Term
from addt_core.analysis.lots.uncertainty import Lot, LotUncertainty, lot_title
from addt_core.arrays import Floats
from addt_core.data.study import Readings, Study
from addt_core.data.validation import rebuild_study

_LENT = ", as if of "


@dataclass(frozen=True, eq=False)
class Borrowing:
    """The lots that were tested, and one that is not yet made."""

    differences: Differences
    offsets: Offsets
    tested: tuple[Lot, ...]
    new: Lot


def borrowing(differences: Differences, terms: tuple[Term, ...]) -> Borrowing:
    """The lots differ in these terms, and share the rest.

    A new lot errs as the tested ones differ, by the prediction interval of Student's t. Their
    spread includes the errors of their own estimates, which is on the safe side.
    """
    study, offsets, count = differences.study, differences.offsets(terms), differences.lots
    curve = offsets.curve
    order = np.argsort(curve.fitted)
    gains = np.maximum(curve.slope[order], 0.02 * np.abs(curve.slope).max() + 1e-300)
    depths, gains = differences.size * curve.fitted[order], differences.size * gains

    def lot(name: str | None, centre: Floats, root: Floats, freedom: int, power: float) -> Lot:
        moved = _moved_study(study, differences, offsets, centre, name)
        if "speed" in offsets.terms:
            root = np.hstack([root, differences.shared_errors(curve)])
        stresses = differences.acceleration, differences.pivot
        doubt = LotUncertainty(root, freedom, power, *stresses, depths, gains)
        return Lot(name, study, moved, doubt)

    tested = []
    for name, own, covariance in zip(
        study.lot_names, offsets.values, offsets.covariances, strict=True
    ):
        power = float(np.exp(curve.vector[1]) * min(2 * covariance[1, 1], 1.0))
        tested.append(lot(name, own, _root(covariance), offsets.freedom, power))
    mean = offsets.values.mean(axis=0)
    root = (offsets.values - mean).T * np.sqrt((1 + 1 / count) / (count - 1))
    return Borrowing(differences, offsets, tuple(tested), lot(None, mean, root, count - 1, 0.0))


def names_as_tested(study: Study) -> list[str]:
    """Its units' names, whichever lot their readings were moved to."""
    return [name.partition(_LENT)[0] for name in study.unit_names]


def _root(covariance: Floats) -> Floats:
    """The symmetric root of the correlations, which no choice of units changes."""
    sizes = np.sqrt(np.maximum(covariance.diagonal(), 0))
    safe = np.where(sizes > 0, sizes, 1.0)
    values, vectors = np.linalg.eigh(covariance / np.outer(safe, safe))
    return sizes[:, None] * (vectors * np.sqrt(np.maximum(values, 0)) @ vectors.T)


def _moved_study(
    study: Study, differences: Differences, offsets: Offsets, centre: Floats, name: str | None
) -> Study:
    """Fitted offsets absorb some of the scatter, so the part of them that chance would give is
    left in the readings. The model's scatter then has the right size."""
    moves = centre - (1 - offsets.chance) * offsets.values
    moved = rebuild_study(study, _moved(study, study, differences, moves, name))
    held_out = study.held_out
    if held_out is not None:
        held_out = _moved(held_out, study, differences, moves, name)
    kept = "direction", "notes", "origin", "left_out"
    return replace(moved, held_out=held_out, **{name: getattr(study, name) for name in kept})


def _moved(
    readings: Readings, study: Study, differences: Differences, moves: Floats, name: str | None
) -> Readings:
    """A lot that is wholly held out has no offsets, and stays as it is."""
    own = readings.take(np.arange(len(readings)))
    lot = np.zeros(len(own), dtype=np.int64) if own.lot is None else own.lot
    by_name = dict(zip(study.lot_names, moves, strict=True))
    move = np.array([by_name.get(each, 0 * moves[0]) for each in own.lot_names or ("",)])[lot]
    faster = move[:, 1] + (move[:, 2:] * differences.covariates(own.stress)).sum(axis=1)
    scale = differences.scale
    damage = scale.damage(own.response) + move[:, 0]
    response = np.where(move[:, 0] == 0, own.response, scale.measured(damage))
    # A unit's own times are no longer those at which it was read, and its name must say so.
    lent = np.unique(own.unit[np.array([each != name for each in own.lot_names or ("",)])[lot]])
    names = list(own.unit_names)
    for unit in lent if study.kind == "repeated" else ():
        names[unit] += _LENT + lot_title(name)
    time = own.time * np.exp(-np.clip(faster, -30, 30))
    return replace(own, time=time, response=response, unit_names=tuple(names))
