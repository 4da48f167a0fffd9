"""Exposures in service: conditions that are finely mixed, or that repeat in a cycle.

A logger's record may have a million distinct conditions, which is too many to evaluate in every
draw. Each row's speed is then interpolated between those on a grid, by parabolas in the
transformed stresses. Time is never binned: every row keeps its place and its length.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from math import isqrt

import numpy as np
from numpy.typing import NDArray

from addt_core.arrays import Floats, Ints
from addt_core.data.quantities import Stress
from addt_core.models.acceleration import transformed, untransformed
from addt_core.models.exposure import Exposure

# For one, two, and more stresses that vary: the most conditions that are evaluated one by one,
# and the most parabolas along each stress of a grid.
_MOST_EXACT = (200, 9000, 9000)
_MOST_PARABOLAS = (200, 50, 9)
# Of 11605 / kelvin. At 2 eV, a parabola this wide misses no speed by more than 0.01%.
_WIDTH = 0.1
_LEAST_PARABOLAS = 32
_AT_ONCE = 50_000  # numbers, so that they stay in the processor's cache


@dataclass(frozen=True, eq=False)
class Varying(Exposure):
    """Rows that last `lengths`. Row i ages at the sum of `weights[i]` times the speeds of the
    conditions numbered `nodes[i]`. S is always 1."""

    lengths: Floats
    nodes: NDArray[np.int32]
    weights: NDArray[np.float32]

    @property
    def is_exact(self) -> bool:
        return self.nodes.shape[1] == 1

    @cached_property
    def shares(self) -> Floats:
        """(R,): each condition's part of the time. `speeds @ shares` is the mean speed."""
        return self._spent(0, len(self.lengths)) / self.lengths.sum()

    def _spent(self, first: int, last: int) -> Floats:
        """(R,): the time at each condition, in these rows."""
        times = self.weights[first:last] * self.lengths[first:last, None]
        spent = np.bincount(self.nodes[first:last].ravel(), times.ravel(), len(self.conditions))
        return np.asarray(spent, float)


class Mixture(Varying):
    """The rows alternate so quickly that their order does not matter."""

    def age(self, speeds: Floats, times: Floats) -> Floats:
        return (speeds @ self.shares)[:, None, None] * times

    def time(self, speeds: Floats, age: Floats) -> Floats:
        with np.errstate(over="ignore"):
            return age / (speeds @ self.shares)[:, None, None]


@dataclass(frozen=True, eq=False)
class Cycle(Varying):
    """The rows follow each other, and start again after the last.

    Whole cycles are counted, then whole blocks of rows, and then the rows of one block.
    """

    # A time is followed through its block's rows unless the block is this small a part of it.
    tolerance: float = 0.0

    @cached_property
    def for_drawing(self) -> "Cycle":
        """Quicker, with times that are right to about a line's width."""
        rough = replace(self, tolerance=0.03)
        vars(rough).update(_spent_before=self._spent_before, _by_block=self._by_block)
        return rough

    @property
    def period(self) -> float:
        return float(self._starts[-1])

    def age(self, speeds: Floats, times: Floats) -> Floats:
        times = np.asarray(times, dtype=float)
        times = times.reshape(-1, times.shape[-1])
        if len(times) > 1:  # each draw has its own
            pairs = zip(speeds, times, strict=True)
            return np.concatenate([self.age(own[None], when) for own, when in pairs])
        known = np.isfinite(times[0])
        spent = np.reshape(
            [self._spent_by(time) for time in times[0, known]], (-1, speeds.shape[1])
        )
        age = np.repeat(times, len(speeds), axis=0)
        age[:, known] = speeds @ spent.T
        return age[:, None]

    def time(self, speeds: Floats, age: Floats) -> Floats:
        age = np.broadcast_to(age, (len(speeds), 1, np.shape(age)[-1]))
        times, reached = age.flatten(), speeds @ self._spent_before.T
        known = np.flatnonzero(np.isfinite(times) & (times > 0))
        draws = known // age.shape[2]
        with np.errstate(over="ignore", invalid="ignore", divide="ignore"):
            cycles, rest = np.divmod(times[known], reached[draws, -1])
            block = _last_reached(reached, draws, rest)
            left, edges = rest - reached[draws, block], self._block_starts
            part = (left / (reached[draws, block + 1] - reached[draws, block])).clip(0, 1)
            before, length = cycles * self.period, np.diff(edges)[block]
            within = edges[block] + length * np.nan_to_num(part)
            close = np.flatnonzero(length > self.tolerance * (before + edges[block]))
            step = max(_AT_ONCE // (self._block * self.nodes.shape[1]), 1)
            for own in np.split(close, range(step, len(close), step)):
                within[own] = self._time_within(speeds, draws[own], block[own], left[own])
            times[known] = before + within
        return times.reshape(age.shape)

    @cached_property
    def _starts(self) -> Floats:
        return np.append(0.0, np.cumsum(self.lengths))

    @cached_property
    def _block(self) -> int:
        """How many rows make a block."""
        rows = len(self.lengths)
        return -(-rows // min(max(2 * isqrt(rows), 128), 2_000_000 // len(self.conditions)))

    @cached_property
    def _block_starts(self) -> Floats:
        return np.append(self._starts[: -1 : self._block], self.period)

    @cached_property
    def _spent_before(self) -> Floats:
        """(blocks + 1, R): the time at each condition before each block, and in the whole cycle."""
        firsts = range(0, len(self.lengths), self._block)
        spent = [self._spent(first, first + self._block) for first in firsts]
        return np.cumsum([np.zeros(len(self.conditions)), *spent], axis=0)

    @cached_property
    def _by_block(self) -> tuple[NDArray[np.int32], Floats]:
        """(blocks, nodes of a row, rows of a block): the nodes, and the time at each."""

        def blocked(table: np.ndarray) -> np.ndarray:
            padded = np.pad(table, ((0, -len(table) % self._block), (0, 0)))
            return padded.reshape(-1, self._block, table.shape[1]).transpose(0, 2, 1).copy()

        return blocked(self.nodes), blocked(self.weights * self.lengths[:, None])

    def _spent_by(self, time: float) -> Floats:
        cycles, rest = divmod(time, self.period)
        row = min(int(np.searchsorted(self._starts, rest, "right")) - 1, len(self.lengths) - 1)
        block = row // self._block
        spent = cycles * self._spent_before[-1] + self._spent_before[block]
        spent += self._spent(block * self._block, row)
        spent[self.nodes[row]] += self.weights[row].astype(float) * (rest - self._starts[row])
        return spent

    def _time_within(self, speeds: Floats, draws: Ints, block: Ints, left: Floats) -> Floats:
        """When, in one cycle, each of these draws has added the age that is `left` in its block."""
        each = np.arange(len(draws))
        nodes, spent = (table[block] for table in self._by_block)
        nodes += (draws * speeds.shape[1]).astype(np.int32)[:, None, None]
        added = np.einsum("ijk,ijk->ik", speeds.take(nodes), spent).clip(1e-300)
        passed = np.cumsum(added, axis=1)
        place = (passed[:, :-1] <= left[:, None]).sum(axis=1)
        left = left - np.where(place > 0, passed[each, place - 1], 0.0)
        row = np.minimum(block * self._block + place, len(self.lengths) - 1)
        return self._starts[row] + self.lengths[row] * np.clip(left / added[each, place], 0, 1)


def _last_reached(reached: Floats, draws: Ints, age: Floats) -> Ints:
    """The block in which each age falls, by a bisection in all these draws at once."""
    block, blocks = np.zeros(len(draws), np.int64), reached.shape[1] - 1
    for power in reversed(range(blocks.bit_length())):
        later = np.minimum(block + 2**power, blocks - 1)
        block = np.where(reached.take(draws * (blocks + 1) + later) <= age, later, block)
    return block


def varying(
    lengths: Floats, conditions: Floats, stresses: Sequence[Stress], kinks: Floats, ordered: bool
) -> Varying:
    """`kinks` has a value of each stress at which speed may turn a corner. No parabola spans it."""
    kind = Cycle if ordered else Mixture
    size = int(np.clip(np.count_nonzero(np.ptp(conditions, axis=0)), 1, 3)) - 1
    most, sample = _MOST_EXACT[size], conditions[:: 1 + len(lengths) // 20_000]
    if _numbered(sample).max() < most and (codes := _numbered(conditions)).max() < most:
        own = np.empty((codes.max() + 1, len(stresses)))
        own[codes] = conditions
        return kind(own, lengths, codes.astype(np.int32)[:, None], np.ones((len(codes), 1), "f"))
    nodes, weights = np.zeros((len(lengths), 1), np.int32), np.ones((len(lengths), 1), "f")
    axes = []
    for stress, values, kink in zip(stresses, conditions.T, kinks, strict=True):
        axis, near, weight = _parabolas(stress, values, kink, _MOST_PARABOLAS[size])
        nodes = (nodes[:, :, None] * len(axis) + near[:, None]).reshape(len(lengths), -1)
        weights = (weights[:, :, None] * weight[:, None]).reshape(nodes.shape)
        axes.append(axis)
    grid = np.stack(np.meshgrid(*axes, indexing="ij"), axis=-1).reshape(-1, len(axes))
    used = np.zeros(len(grid), dtype=bool)
    used[nodes] = True
    return kind(grid[used], lengths, (np.cumsum(used, dtype=np.int32) - 1)[nodes], weights)


def _numbered(conditions: Floats) -> Ints:
    """Each row's place among the distinct ones."""
    codes = np.zeros(len(conditions), np.int64)
    for values in conditions.T:
        distinct, code = np.unique(values, return_inverse=True)
        codes = np.unique(codes * len(distinct) + code, return_inverse=True)[1]
    return codes


def _parabolas(
    stress: Stress, values: Floats, kink: float, most: int
) -> tuple[Floats, NDArray[np.int32], NDArray[np.float32]]:
    """The levels of one stress on the grid, and each row's three nearest with their weights."""
    x, anchor = transformed(stress, values), float(transformed(stress, np.array(kink)))
    low, high = float(x.min()), float(x.max())
    if low == high:
        return values[:1], np.zeros((len(x), 1), np.int32), np.ones((len(x), 1), "f")
    wanted = (high - low) / _WIDTH if stress.relation == "arrhenius" else most
    edges = np.linspace(low, high, int(min(max(wanted, _LEAST_PARABOLAS), most)) + 1)
    edges = np.union1d(edges, np.clip(anchor, low, high))
    cell = np.minimum(np.searchsorted(edges, x, "right"), len(edges) - 1).astype(np.int32) - 1
    u = ((x - edges[cell]) / np.diff(edges)[cell]).astype("f")
    weights = np.column_stack([(1 - u) * (1 - 2 * u), 4 * u * (1 - u), u * (2 * u - 1)])
    levels = np.interp(np.arange(2 * len(edges) - 1) / 2, np.arange(len(edges)), edges)
    near = np.add(2 * cell[:, None], np.arange(3), dtype=np.int32)
    return untransformed(stress, levels), near, weights
