"""A study reduced to its mean at each condition and time, and what makes those means uncertain."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.special import log_ndtr

from addt_core.arrays import Floats, Ints
from addt_core.data.study import EXACT, Study

_MOST_TIMES = 60  # a condition with more read-outs has them grouped


@dataclass(frozen=True, eq=False)
class CellMeans:
    """`mean` is in damage, and `weight` is its precision up to a constant.

    `cell` gives each row's cell, or -1 for a row that is not used. `within` is the sum of squares
    about the means, on `freedom` degrees of freedom.
    """

    time: Floats
    level: Ints
    mean: Floats
    count: Floats
    weight: Floats
    cell: Ints
    within: float
    freedom: int

    def with_batch_variance(self, between: float) -> "CellMeans":
        """Weighted for this variance between batches, besides that within them."""
        within = self.within / max(self.freedom, 1)
        return replace(self, weight=within / (between + within / self.count)) if within else self


def cells_of(study: Study, damage: Floats, apart: Ints | None = None) -> CellMeans:
    """A cell that is at least half censored says too little, and is left out. Rows that differ in
    `apart` share no cell."""
    cell = grouped_times(study, _MOST_TIMES) if study.kind == "repeated" else study.batch
    if apart is not None:
        cell = np.unique(cell * (apart.max() + 1) + apart, return_inverse=True)[1]
    censored = study.censor != EXACT
    used = (2 * np.bincount(cell, censored) < np.bincount(cell))[cell]
    _, first, own = np.unique(cell[used], return_index=True, return_inverse=True)
    count = np.bincount(own).astype(float)
    values = _completed(damage[used], own, (study.direction * study.censor)[used])
    mean = np.bincount(own, values) / count
    squares = np.bincount(own, (values - mean[own]) ** 2).astype(float)
    cell = np.full(len(study), -1)
    cell[used] = own
    return CellMeans(
        time=np.bincount(own, study.time[used]) / count,
        level=np.maximum(study.level[used][first], 0),
        mean=mean,
        count=count,
        weight=count / _variances(mean, squares, count) if study.kind == "repeated" else count,
        cell=cell,
        within=float(squares.sum()),
        freedom=max(int((~censored[used]).sum()) - len(count), 0),
    )


def grouped_times(study: Study, most: int) -> Ints:
    """Each row's cell, with each condition's aged read-outs in at most this many runs."""
    first = np.unique(study.batch, return_index=True)[1]
    level, aged = study.level[first] + 1, study.time[first] > 0
    times = np.bincount(level, aged).astype(np.int64)
    place = np.cumsum(aged) - 1 - (np.cumsum(times) - times)[level]
    run = np.where(aged, 1 + place * most // np.maximum(times[level], most), 0)
    return np.unique(level * (most + 1) + run, return_inverse=True)[1][study.batch]


def _completed(values: Floats, cell: Ints, side: Ints) -> Floats:
    """Each censored value as its expectation, given its cell's mean and the pooled scatter."""
    count, hidden = np.bincount(cell), side != 0
    filled = values.copy()
    for _ in range(6 if hidden.any() else 0):
        mean = (np.bincount(cell, filled) / count)[cell]
        spread = np.sqrt(((filled - mean) ** 2).sum() / max((~hidden).sum() - len(count), 1))
        edge = side * (values - mean) / (spread or 1.0)
        excess = np.exp(-(edge**2) / 2 - log_ndtr(-edge)) / np.sqrt(2 * np.pi)
        filled = np.where(hidden, mean + side * spread * excess, values)
    return filled


def _variances(mean: Floats, squares: Floats, count: Floats) -> Floats:
    """Units spread apart as they degrade: a straight line of the cells' SD on their depth."""
    known = count > 1
    if known.sum() < 3 or not squares.any():
        return np.ones(len(mean))
    spread = np.sqrt(squares[known] / (count[known] - 1))
    columns = np.column_stack([np.ones(len(mean)), (mean - mean.min()) / (np.ptp(mean) or 1.0)])
    line = columns @ np.linalg.lstsq(columns[known], spread)[0]
    return np.maximum(line / spread.mean(), 0.3) ** 2
