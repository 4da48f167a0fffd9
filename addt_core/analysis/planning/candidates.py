"""Other ways to spend a plan's specimens, and a plan to start from.

The family follows the compromise plans of life testing: three ovens, the middle one half way, and
most specimens in the mildest. Every oven keeps enough specimens and read-outs to show a bend in
the path or in the stress relation, which the best plan on paper would not. Others add a cooler oven
to the plan's own. A test under way keeps its ovens, and only the times of its pulls can move.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from itertools import product

import numpy as np

from addt_core.analysis.planning.basis import Basis
from addt_core.analysis.planning.courses import levels_of, next_pulls
from addt_core.analysis.planning.plans import MOST_OVENS, MOST_TIMES, Oven, Plan, plan_of
from addt_core.arrays import Floats
from addt_core.data.numerals import to_digits
from addt_core.data.units import hours_in

_LOWEST = (0.0, 0.2, 0.35, 0.5, 0.65)  # of the way from the use condition to the highest
_SHARES = ((1, 1, 1), (4, 2, 1), (3, 1, 2))  # mildest to harshest
# Read-outs as fractions of an oven's time, and the weights of their specimens.
_PULLS = (
    ((0.25, 0.5, 0.75, 1.0), (1, 1, 1, 1)),
    ((0.35, 0.7, 1.0), (1, 1, 3)),
    ((0.1, 0.3, 0.6, 1.0), (1, 1, 1, 2)),
)
_COOLER = (0.25, 0.5)  # of the way from the plan's coolest oven down to the use condition
# The same for the time that is left of a test under way.
_LAST_PULLS = (((1.0,), (1,)), ((0.5, 1.0), (1, 1)), ((0.5, 1.0), (1, 3)), ((0.2, 1.0), (1, 1)))
_UNAGED = (0.1, 0.22)
_DEEP_ENOUGH = 1.5  # typical lives


def candidates(basis: Basis, plan: Plan) -> list[Plan]:
    """Plans with the same specimens, duration and highest condition.

    None ages specimens further than the plan or the study did, or than planning values say is
    safely past the threshold: a simulation would reward it for trusting the path there.
    """
    deepest = max(basis.depth(plan), basis.tested_depth or _DEEP_ENOUGH)
    if basis.under_way:
        return [each for each in dict.fromkeys(_retimed(basis, plan, deepest)) if each != plan]
    found: list[Plan] = []
    for conditions, shares in product(_oven_sets(basis, plan), _SHARES):
        ends = np.fmin(plan.duration, deepest * (1 + 1e-9) * basis.lives(conditions))
        ends = np.array(
            [end if end == plan.duration else _round(end, 2, math.floor) for end in ends]
        )
        if ends.max() == plan.duration and ends.min() > 0:
            weights = np.interp(np.linspace(0, 2, len(conditions)), range(3), shares)
            allocate = _destructive if plan.kind == "destructive" else _repeated
            found += allocate(plan, conditions, ends, weights)
    return [each for each in dict.fromkeys(found) if each != plan]


def has_cooler_oven(candidate: Plan, plan: Plan) -> bool:
    """Whether it is the plan's ovens, and one below them."""
    return np.array_equal(candidate.conditions[1:], plan.conditions)


def starting_plan(basis: Basis) -> Plan:
    """The study's own plan, or pulls to follow it. For planning values, three ovens that all pass
    the threshold, the coolest in about a tenth of the life or 5,000 hours, if that is less."""
    if basis.under_way:
        return next_pulls(basis.study)
    if not basis.is_stated:
        return plan_of(basis.study)
    assert basis.inference.use is not None
    grid = 5 * (np.floor(basis.inference.use / 5) + np.arange(1.0, 200)[:, None])
    lives, hours = basis.lives(grid), hours_in(basis.study.time_unit)
    wanted = min(
        basis.lives(basis.inference.use[None])[0] / 10, 5000 / hours if hours else math.inf
    )
    low = int(np.abs(np.log(lives[:-40] / wanted)).argmin())
    step = int(np.clip(np.abs(np.log(lives[low:] * 3 / lives[low])).argmin(), 1, 20))
    ovens = []
    for place in (low, low + step, low + 2 * step):
        first, pulls, each = (1, 4, 5) if basis.study.kind == "destructive" else (0, 10, 8)
        gap = _round(1.3 * lives[place] / pulls)
        times = [to_digits(gap * n, 12) for n in range(first, pulls + 1)]
        ovens.append(Oven((float(grid[place, 0]),), tuple(times), (each,) * len(times)))
    return Plan(basis.study.kind, tuple(ovens), 10 * (basis.study.kind == "destructive"))


def _oven_sets(basis: Basis, plan: Plan) -> Iterator[Floats]:
    """The plan's own ovens; and, where one stress alone may vary, other sets of three, and its own
    with a cooler one."""
    own, acceleration = plan.conditions, basis.fit.acceleration
    movable = [index for index in range(own.shape[1]) if acceleration.can_move(index)]
    if (len(own) >= 3 and not any(oven.steps for oven in plan.ovens)) or not movable:
        yield own
    if len(movable) != 1:
        return
    assert basis.inference.use is not None
    use, highest = basis.inference.use[movable[0]], own[-1, movable[0]]
    if use >= highest:
        return
    span = highest - use
    step = 5 * 10.0 ** math.floor(math.log10(span / 25)) if span >= 25 else _round(span / 25, 1)
    places = [(share, 0.5) for share in _LOWEST]
    if (own[:, movable[0]] == use).any():  # real-time evidence is not traded for precision
        places = [(0.0, share) for share in (0.3, 0.5, 0.7)]
    for low, between in places:
        lowest = max(use, step * round((use + low * span) / step)) if low else use
        middle = step * round((lowest + between * (highest - lowest)) / step - 1e-9)
        if lowest < middle < highest:
            conditions = np.tile(own[-1], (3, 1))
            conditions[:2, movable[0]] = [to_digits(value, 12) for value in (lowest, middle)]
            yield conditions
    coolest = own[0, movable[0]]
    for share in (
        _COOLER if 1 < len(own) < MOST_OVENS and not any(o.steps for o in plan.ovens) else ()
    ):
        if use <= (cooler := step * round((coolest - share * (coolest - use)) / step)) < coolest:
            conditions = np.vstack([own[:1], own])
            conditions[0, movable[0]] = to_digits(cooler, 12)
            yield conditions


def _retimed(basis: Basis, plan: Plan, deepest: float) -> Iterator[Plan]:
    """Each oven's own specimens, pulled by its planned end or by the latest that is allowed."""
    study, lives = basis.study, basis.oven_lives(plan)
    begun = [study.durations[levels_of(oven, study)].max(initial=0) for oven in plan.ovens]
    latest = [
        plan.duration if limit >= plan.duration else _round(limit, 2, math.floor)
        for limit in deepest * lives
    ]
    for ends, (fractions, weights) in product((plan.ends, np.fmax(plan.ends, latest)), _LAST_PULLS):
        ovens = []
        for oven, now, end in zip(plan.ovens, begun, ends, strict=True):
            total, shares = plan.specimens_in(oven), np.array(fractions)
            if plan.kind == "repeated":
                reads = len(oven.times)
                shares, counts = (np.arange(1, reads + 1) / reads) ** (1 / shares[0]), oven.counts
            else:
                shared = _shared(total, np.array(weights), least=1)
                counts = () if shared is None else tuple(shared.tolist())
            times = (*(_round(now + (end - now) * share, 3) for share in shares[:-1]), float(end))
            usable = counts and now and not oven.steps and (np.diff((now, *times)) > 0).all()
            ovens.append(replace(oven, times=times, counts=counts) if usable else oven)
        if len({time for oven in ovens for time in oven.times}) <= MOST_TIMES:
            yield replace(plan, ovens=tuple(ovens))


def _destructive(plan: Plan, conditions: Floats, ends: Floats, weights: Floats) -> Iterator[Plan]:
    for (fractions, pulled), share in product(_PULLS, _UNAGED):
        # With none unaged in the plan, the truth may not know the start.
        unaged = max(1, round(share * plan.specimens)) if plan.unaged else 0
        counts = _shared(plan.specimens - unaged, np.outer(weights, pulled).ravel(), least=1)
        if counts is not None:
            rows = zip(conditions, ends, counts.reshape(len(conditions), -1), strict=True)
            ovens = [
                Oven(tuple(c.tolist()), _times(end, fractions), tuple(n.tolist()))
                for c, end, n in rows
            ]
            yield Plan(plan.kind, tuple(ovens), unaged)


def _repeated(plan: Plan, conditions: Floats, ends: Floats, weights: Floats) -> Iterator[Plan]:
    """Each oven is read as often as the plan's oven of the same rank, evenly or more at first."""
    units = _shared(plan.specimens, weights, least=2)
    ranks = np.linspace(0, len(plan.ovens) - 1, len(conditions)).round().astype(int)
    if units is None:
        return
    for spacing in (_evenly, _more_at_first):
        ovens = []
        for condition, end, count, rank in zip(conditions, ends, units, ranks, strict=True):
            old = plan.ovens[rank].times
            times = (0.0,) * (old[0] == 0) + spacing(end, int(np.count_nonzero(old)))
            ovens.append(Oven(tuple(condition.tolist()), times, (int(count),) * len(times)))
        yield Plan(plan.kind, tuple(ovens))


def _shared(total: int, weights: Floats, least: int) -> np.ndarray | None:
    """Whole numbers in proportion to the weights, each at least `least`. None if too few."""
    counts = np.full(len(weights), least)
    if counts.sum() > total:
        return None
    wanted = total * weights / weights.sum()
    if (whole := np.maximum(counts, np.floor(wanted).astype(int))).sum() <= total:
        counts = whole
    while counts.sum() < total:
        counts[np.argmax(wanted - counts)] += 1
    return counts


def _times(end: float, fractions: Sequence[float] | Floats) -> tuple[float, ...]:
    return (*(_round(end * fraction) for fraction in fractions[:-1]), float(end))


def _evenly(end: float, count: int) -> tuple[float, ...]:
    gap = _round(end / count * (1 - 1e-9), 3, math.ceil)
    return (*(to_digits(gap * n, 12) for n in range(1, count)), float(end))


def _more_at_first(end: float, count: int) -> tuple[float, ...]:
    return tuple(sorted(set(_times(end, (np.arange(1, count + 1) / count) ** 1.6))))


def _round(value: float, digits: int = 2, way: Callable[[float], int] = round) -> float:
    if not 0 < value < math.inf:
        return 0.0
    step = 10.0 ** (math.floor(math.log10(value)) - digits + 1)
    return to_digits(step * way(value / step), 12)
