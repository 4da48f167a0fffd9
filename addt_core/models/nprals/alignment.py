"""The levels' time-scaling factors, and the bandwidth of the smooth that they share."""

from dataclasses import dataclass

import numpy as np

from addt_core.arrays import Floats, Ints
from addt_core.errors import FitError
from addt_core.kernels.local_linear import CONSTANT, TILT, VALUE, WIDTH, align_levels, local_lines
from addt_core.models.time_scaling.readouts import Readouts, extended

_CANDIDATES = 16
# A level's curve ends when fewer than this share of its units are still being read.
_LEAST_ON_TEST = 0.2


@dataclass(frozen=True, eq=False)
class LevelMeans:
    """Every level's read-outs, end to end. Level l has the cells `starts[l]:starts[l + 1]`.

    `tables` has each level's units by cells, and `observed` marks what was really read.
    """

    times: Floats
    means: Floats
    counts: Floats
    level: Ints
    starts: Ints
    tables: list[Floats]
    observed: list[Floats]

    def of(self, level: int) -> slice:
        return slice(self.starts[level], self.starts[level + 1])

    def ages(self, log_factors: Floats) -> Floats:
        return self.times * np.exp(log_factors)[self.level]

    def smooth(self, ages: Floats, values: Floats, bandwidth: float, at: Floats) -> Floats:
        return local_lines(ages, values, self.counts, self.starts, bandwidth, at)[VALUE]


@dataclass(frozen=True, eq=False)
class Alignment:
    """Factors are relative to the `anchor`, the fastest level, in whose time the bandwidth is.

    `check` is the anchor's own factor, estimated like the others.
    """

    log_factors: Floats
    anchor: int
    bandwidth: float
    check: float


def cells_of(levels: list[Readouts]) -> LevelMeans:
    ends = [_supported(level) for level in levels]
    tables = [level.values[:, :end] for level, end in zip(levels, ends, strict=True)]
    observed = [
        level.observed[:, :end].astype(float) for level, end in zip(levels, ends, strict=True)
    ]
    return LevelMeans(
        times=np.concatenate([level.times[:end] for level, end in zip(levels, ends, strict=True)]),
        means=np.concatenate([table.mean(axis=0) for table in tables]),
        counts=np.concatenate([seen.sum(axis=0) for seen in observed]),
        level=np.repeat(np.arange(len(levels)), ends),
        starts=np.concatenate([[0], np.cumsum(ends)]),
        tables=tables,
        observed=observed,
    )


def rough_factors(cells: LevelMeans) -> Floats:
    """Log factors to start from, with the largest at 0.

    From the deepest level down, each is slid along the unsmoothed curve of those before it.
    """
    levels = range(len(cells.tables))
    order = sorted(levels, key=lambda level: -cells.means[cells.of(level)].max())
    logs = np.zeros(len(order))
    ages, means = cells.times[cells.of(order[0])], cells.means[cells.of(order[0])]
    for level in order[1:]:
        times, own = cells.times[cells.of(level)], cells.means[cells.of(level)]
        known, place = np.unique(ages, return_inverse=True)
        curve = np.bincount(place, means) / np.bincount(place)
        curve = (np.maximum.accumulate(curve) + np.minimum.accumulate(curve[::-1])[::-1]) / 2
        factors = np.geomspace(known[known > 0][0] / 100, 2 * known[-1], 200) / times[-1]
        misses = own - _along(factors[:, None] * times, known, curve)
        logs[level] = np.log(factors[(misses**2).sum(axis=1).argmin()])
        ages, means = np.append(ages, times * np.exp(logs[level])), np.append(means, own)
    return logs - logs.max()


def align(
    cells: LevelMeans, means: Floats, start: Floats, anchor: int, bandwidth: float
) -> Alignment:
    """The paper's algorithm, from the log factors `start`. Raises FitError."""
    logs, check = start - start[anchor], 1.0
    if len(logs) > 1:
        check = align_levels(
            cells.times, means, cells.counts, cells.starts, bandwidth, anchor, logs
        )
    if np.isnan(check) or np.abs(logs).max() > 25:
        raise FitError(
            "The stress levels do not settle on one curve. Try another bandwidth (--bandwidth), "
            "or assume a shape with the mixed model."
        )
    return Alignment(logs, anchor, bandwidth, check)


def bandwidth_range(cells: LevelMeans, log_factors: Floats) -> tuple[float, float]:
    """From about the spacing of the densest level's read-outs, to half the range of age."""
    ages = cells.ages(log_factors)
    spacing = min(np.median(np.diff(ages[cells.of(k)])) for k in range(len(cells.tables)))
    widest = float(max(np.ptp(ages) / 2, 3 * spacing))
    return float(max(1.5 * spacing, widest / 3000)), widest


def cross_validation(cells: LevelMeans, start: Floats) -> tuple[Floats, Floats, Alignment | None]:
    """Candidate bandwidths, each one's error in predicting a left-out unit, and the best fit.

    The error is NaN where the levels do not settle.
    """
    bandwidths = np.geomspace(*bandwidth_range(cells, start), _CANDIDATES)
    errors, best = np.full(_CANDIDATES, np.nan), None
    for index in reversed(range(_CANDIDATES)):
        try:
            alignment = align(cells, cells.means, start, int(start.argmax()), bandwidths[index])
        except FitError:
            continue
        error = left_out_error(cells, alignment)
        if best is None or error < np.nanmin(errors) * (1 - 1e-9):
            best = alignment
        errors[index] = error
    return bandwidths, errors, best


def left_out_error(cells: LevelMeans, alignment: Alignment) -> float:
    """The root mean square miss of each unit's readings by the smooth of the other units.

    With the factors and weights held, the smooth is linear in the means, so nothing is refitted.
    """
    ages = cells.ages(alignment.log_factors)
    lines = local_lines(ages, cells.means, cells.counts, cells.starts, alignment.bandwidth, ages)
    squares = count = 0.0
    for level, (table, seen) in enumerate(zip(cells.tables, cells.observed, strict=True)):
        if len(table) > 1:
            own = cells.of(level)
            weights = smoother_weights(lines[:, own], ages[own], cells.counts[own])
            without = lines[VALUE, own] - (table - cells.means[own]) @ weights.T / (len(table) - 1)
            squares += (seen * (table - without) ** 2).sum()
            count += seen.sum()
    return float(np.sqrt(squares / count))


def smoother_weights(lines: Floats, ages: Floats, counts: Floats) -> Floats:
    """[j, k]: the weight of cell k in the local line at cell j."""
    u = (ages - ages[:, None]) / lines[WIDTH, :, None]
    return counts * np.maximum(1 - u**2, 0) * (lines[CONSTANT, :, None] + lines[TILT, :, None] * u)


def _supported(level: Readouts) -> int:
    last = level.observed.shape[1] - level.observed[:, ::-1].argmax(axis=1)
    return max(int(np.sort(last)[-int(np.ceil(_LEAST_ON_TEST * level.units))]), 2)


def _along(x: Floats, known: Floats, curve: Floats) -> Floats:
    """The curve, continued past each end by the chord of its outer quarter."""
    outer = np.unique(
        [0, max(len(known) // 4, 1), len(known) - 1 - len(known) // 4, len(known) - 1]
    )
    inside = (x >= known[0]) & (x <= known[-1])
    return np.where(inside, np.interp(x, known, curve), extended(x, known[outer], curve[outer]))
