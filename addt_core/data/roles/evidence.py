"""What the numbers themselves say about a column's role, when its heading does not settle it."""

from dataclasses import dataclass

import numpy as np

from addt_core.arrays import Floats, Ints


def crossed(*codes: Ints) -> Ints:
    """One code for each combination that occurs, from 0."""
    combined = codes[0]
    for code in codes[1:]:
        combined = combined * (code.max(initial=0) + 1) + code
        if combined.max(initial=0) < 4 * len(combined):  # counting is quicker than sorting
            combined = (np.cumsum(np.bincount(combined) > 0) - 1)[combined]
        else:
            combined = np.unique(combined, return_inverse=True)[1]
    return combined


def coded_numbers(values: Floats | Ints) -> Ints:
    """Each value's rank among the distinct values."""
    return np.searchsorted(np.unique(values), values)


def conditions_of(stress: Floats) -> Ints:
    """One code for each distinct row."""
    return crossed(np.zeros(len(stress), dtype=np.int64), *map(coded_numbers, stress.T))


def distinct(code: Ints) -> int:
    return int(np.count_nonzero(np.bincount(code)))


def within(values: Floats, cell: Ints) -> Floats:
    """Each value's distance from the mean of its cell."""
    return values - (np.bincount(cell, values) / np.maximum(np.bincount(cell), 1))[cell]


def _ranks(values: Floats) -> Floats:
    _, code, count = np.unique(values, return_inverse=True, return_counts=True)
    return (np.cumsum(count) - count / 2)[code]


def _correlation(a: Floats, b: Floats) -> float:
    scale = np.sqrt((a @ a) * (b @ b))
    return float(a @ b / scale) if scale > 0 else 0.0


def trend(values: Floats, time: Floats, group: Ints) -> float:
    """The rank correlation with time within groups, in standard errors."""
    correlation = _correlation(within(_ranks(values), group), within(_ranks(time), group))
    return abs(correlation) * float(np.sqrt(max(len(values) - distinct(group), 0)))


def explains(factor: Ints, cell: Ints, response: Floats) -> bool:
    """Whether readings of one cell differ by the factor far beyond chance, by an F ratio."""
    response = _ranks(response)
    finer = crossed(cell, factor)
    extra, spare = distinct(finer) - distinct(cell), len(response) - distinct(finer)
    if not extra:
        return False
    total = np.sum(within(response, cell) ** 2)
    left = np.sum(within(response, finer) ** 2)
    if spare < 3:  # no replicates, so take the factor's effect as the same in every cell
        left = np.sum(within(within(response, cell), factor) ** 2)
        extra, spare = distinct(factor) - 1, len(response) - distinct(cell) - distinct(factor) + 1
    ratio = 1 + 6 * np.sqrt(2 / extra + 2 / max(spare, 1))
    return bool(spare > 0 and (total - left) * spare > ratio * left * extra)


@dataclass(frozen=True)
class Persistence:
    """How far a name that reads high at one read-out reads high at the next.

    A unit that is read again and again keeps its place among its fellows; the number of a
    specimen that is destroyed does not. `ranked` says that every read-out is in order of size,
    which would look the same. `gapped` says that names drop out and come back.
    """

    correlation: float
    pairs: int
    ranked: bool
    gapped: bool

    @property
    def shown(self) -> bool:
        errors = np.arctanh(np.clip(self.correlation, 0, 0.9)) * np.sqrt(self.pairs)
        return bool(self.correlation > 0.5 and errors > 4)

    @property
    def refuted(self) -> bool:
        """Whether it is near zero, and two standard errors short of 0.6, which a unit passes."""
        error = 1 / np.sqrt(max(self.pairs, 1))
        short = np.arctanh(0.6) - np.arctanh(np.clip(self.correlation, 0, 0.9)) > 2 * error
        return bool(short and self.correlation < max(0.15, 2.5 * error))


def persistence(name: Ints, condition: Ints, time: Floats, response: Floats) -> Persistence:
    """`name` is coded in order of appearance."""
    cell = crossed(condition, coded_numbers(time))
    unit = crossed(condition, name)
    place = within(_ranks(response), cell)
    spread = np.sqrt(np.bincount(cell, place**2) / np.maximum(np.bincount(cell), 1))[cell]
    place = place / np.where(spread > 0, spread, 1)
    order = np.lexsort((time, unit))
    earlier, later = order[:-1], order[1:]
    same = unit[earlier] == unit[later]
    gapped = (same & (cell[later] - cell[earlier] > 1)).sum() > 0.04 * same.sum()
    same &= (spread[earlier] > 0) & (spread[later] > 0)
    order = np.lexsort((name, cell))
    steps = np.diff(response[order])[np.diff(cell[order]) == 0]
    ranked = bool((steps >= 0).mean() > 0.97 or (steps <= 0).mean() > 0.97) if len(steps) else False
    correlation = _correlation(place[earlier[same]], place[later[same]])
    return Persistence(correlation, int(same.sum()), ranked, bool(gapped))


@dataclass(frozen=True)
class Courses:
    """Each series' first reading, median and change, and its trend in signed standard errors."""

    start: Floats
    middle: Floats
    change: Floats
    trend: Floats

    @property
    def opposed(self) -> bool:
        """Whether one clearly rises and another clearly falls."""
        return bool(self.trend.max() > 2 and self.trend.min() < -2)

    @property
    def far_apart(self) -> bool:
        """Whether one is, from start to end, nowhere near the size of another."""
        gap = min(np.ptp(self.start), np.ptp(self.middle))
        large = np.abs(self.start).max()
        return bool(gap > 0.5 * large and gap > 0.5 * np.abs(self.change).min())


def courses(series: Ints, condition: Ints, time: Floats, values: Floats) -> Courses:
    """`series` is coded from 0, without gaps."""
    count = np.bincount(series)
    first, last = np.full(len(count), np.inf), np.full(len(count), -np.inf)
    np.minimum.at(first, series, time)
    np.maximum.at(last, series, time)
    start, end = (
        np.bincount(series[at], values[at]) / np.bincount(series[at])
        for at in (time == first[series], time == last[series])
    )
    order = np.lexsort((values, series))
    middle = values[order[np.cumsum(count) - (count + 1) // 2]]
    group = crossed(series, condition)
    x, y = within(coded_numbers(time).astype(float), group), within(values, group)
    scale = np.sqrt(np.bincount(series, x * x) * np.bincount(series, y * y))
    correlation = np.bincount(series, x * y) / np.where(scale > 0, scale, np.inf)
    return Courses(start, middle, end - start, correlation * np.sqrt(count - 1))
