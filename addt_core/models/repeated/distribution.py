"""The life distribution that normal path parameters imply (Meeker, Escobar and Lu, section 6).

With the rate alone random it has a closed form. One further effect is integrated numerically, and
any beyond that by seeded quasi-Monte Carlo. See `kernels.life_distribution`.
"""

from functools import cache

import numpy as np
from scipy import special

from addt_core.arrays import Floats
from addt_core.kernels.life_distribution import Population, cell_table, life_distribution
from addt_core.models.repeated.layout import Layout

_PRIMES = (2, 3, 5, 7, 11, 13, 17)
_WIDER = 1.7


@cache
def normal_points(count: int, dimensions: int) -> Floats:
    """Halton's points, shifted by a fixed seed and mirrored, with unit covariance exactly."""
    uniform = np.zeros((count // 2, dimensions))
    for column, base in enumerate(_PRIMES[:dimensions]):
        digits, weight = np.arange(count // 2), 1.0
        while digits.any():
            weight /= base
            uniform[:, column] += weight * (digits % base)
            digits //= base
    half = special.ndtri((uniform + np.random.default_rng(1998).random(dimensions)) % 1)
    return _whitened(np.vstack([half, -half]), np.ones(count))


def _whitened(points: Floats, weights: Floats) -> Floats:
    covariance = (points.T * weights) @ points / weights.sum()
    return points @ np.linalg.inv(np.linalg.cholesky(covariance)).T


@cache
def _wide_points(dimensions: int) -> tuple[Floats, Floats]:
    """Weighted points for a standard normal, spread wide so that they reach its tails."""
    points = _WIDER * normal_points(32 * dimensions**2 if dimensions < 3 else 256, dimensions)
    weights = np.exp((_WIDER**-2 - 1) * (points * points).sum(axis=1) / 2)
    return _whitened(points, weights), weights


def has_many_effects(layout: Layout) -> bool:
    """Whether the life distribution takes an integral in more than one direction."""
    return len(layout.random) - bool(_pivot(layout).any()) > 1


def is_slow(layout: Layout) -> bool:
    """Whether a thousand draws take too long to follow a slider."""
    return has_many_effects(layout) or not layout.curve.path.scales_time


def lives_and_fractions(
    layout: Layout,
    draws: Floats,
    threshold: Floats,
    log_factor: Floats,
    probabilities: Floats,
    times: Floats,
) -> tuple[Floats, Floats]:
    """The lives (B, Q) at these probabilities and the fractions failed by times (B, T), for one
    `log_factor` a draw."""
    curve = layout.curve
    population = _population(layout, draws, np.array(threshold, float), np.array(log_factor, float))
    lives, failed = life_distribution(
        curve.form,
        population,
        curve.exponent if layout.has_normal_rate else 0.0,
        cell_table(),
        probabilities,
        special.ndtri(probabilities),
        curve.scaled_time(times),
    )
    unknown = np.isnan(threshold)
    lives[unknown] = failed[unknown] = np.nan
    with np.errstate(over="ignore"):
        return lives * curve.duration, failed


def _pivot(layout: Layout) -> Floats:
    """The change in the random effects that only rescales time. Zero when there is none."""
    names = [name for name in layout.curve.names if name.startswith("rate")]
    if layout.curve.time_scale == "log":
        names = ["start"]
    random = layout.random_names
    return np.array([float(name in names and set(names) <= set(random)) for name in random])


def _population(layout: Layout, draws: Floats, threshold: Floats, log_factor: Floats) -> Population:
    """Turn the standard normals behind the effects so that the first moves the pivot alone, and
    the second has all the rest of the effect on life at the centre."""
    theta, root, wanted = layout.theta(draws), layout.root(draws), _pivot(layout)
    axes = np.zeros((*theta.shape, len(wanted)))
    axes[:, [*layout.random]] = root
    pivot, along = np.zeros(theta.shape), np.zeros(theta.shape)
    if wanted.any():
        normal = np.zeros((len(draws), len(wanted)))
        for j, entry in enumerate(wanted):  # root @ normal = wanted, or nearly if root is singular
            diagonal = np.copysign(np.maximum(np.abs(root[:, j, j]), 1e-6), root[:, j, j])
            normal[:, j] = (entry - (root[:, j] * normal).sum(axis=1)) / diagonal
        pivot, axes = _turned(axes, normal)
    points, weights = theta[:, None], np.ones(1)
    if axes.shape[2] == 1:
        along = axes[:, :, 0]
    elif axes.shape[2] > 1:
        along, axes = _turned(axes, _effect_on_life(layout, theta, axes, threshold, log_factor))
        others, weights = _wide_points(axes.shape[2])
        points = points + others @ axes.transpose(0, 2, 1)
    points, along, pivot = (np.array(part, order="C") for part in (points, along, pivot))
    return points, along, pivot, log_factor, layout.curve.scaled(threshold), weights


def _turned(axes: Floats, towards: Floats) -> tuple[Floats, Floats]:
    """`axes` (B, P, n) applied to the unit vector `towards` (B, n), and to n - 1 square to it."""
    unit = towards / np.sqrt((towards * towards).sum(axis=1, keepdims=True))
    first = (axes * unit[:, None]).sum(axis=2)
    sign = np.copysign(1.0, unit[:, :1])
    mirror = (first + sign * axes[:, :, 0]) / (1 + sign * unit[:, :1])  # Householder's reflection
    return first, axes[:, :, 1:] - mirror[:, :, None] * unit[:, None, 1:]


def _effect_on_life(
    layout: Layout, theta: Floats, axes: Floats, threshold: Floats, log_factor: Floats
) -> Floats:
    """(B, n): the change in damage along each axis, when the typical path reaches the limit."""
    curve, factor = layout.curve, log_factor[:, None]
    life = curve.time_to(theta, factor, threshold[:, None]).clip(1e-9 * curve.duration, 1e30)
    changes = [
        curve.damage_at(theta + 1e-3 * axis, factor, life)
        - curve.damage_at(theta - 1e-3 * axis, factor, life)
        for axis in axes.transpose(2, 0, 1)
    ]
    effect = np.nan_to_num(np.concatenate(changes, axis=2)[:, 0] / curve.size).clip(-1e9, 1e9)
    effect[~effect.any(axis=1), 0] = 1
    return effect
