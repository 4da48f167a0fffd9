"""The distribution of the time at which a path with normal parameters reaches a level.

This is algorithm 1 of Meeker, Escobar and Lu (1998). Along one direction of the parameters, the
`pivot` (usually the rate), some function of life is exactly linear, and so normal: log life, or
with a `power` above zero, -life^-power. The direction `along` is integrated in cells, which are
halved where life changes fast; each becomes one normal with the cell's mean and variance. Any
further directions are given as `points` from which to set out. Life is then a mixture of normals.
"""

import math
from functools import cache

import numpy as np

from addt_core.arrays import Floats
from addt_core.kernels.compiler import allocating_kernel, kernel
from addt_core.kernels.normal_mixture import mixture_below, mixture_quantiles
from addt_core.kernels.paths import Form, path_terms, path_time

# For each draw: points (B, N, P), along (B, P), pivot (B, P), log_factor (B,) and level (B,);
# and the points' weights (N,).
Population = tuple[Floats, Floats, Floats, Floats, Floats, Floats]

_REACH = 6.0
_COARSEST, _FINE, _FINEST = 3, 7, 13  # how many times the whole reach has been halved
_ROOM = 1024


@cache
def cell_table() -> Floats:
    """Cell c has halves 2c and 2c + 1. Its row holds its middle, its normal probability, and the
    mean and mean square of the position within it, which runs from -1 to 1."""
    number = np.arange(2 ** (_FINEST + 1)).clip(1)
    first = 2 ** np.floor(np.log2(number))
    half = _REACH / first
    middle = (2 * (number - first) + 1) * half - _REACH
    nodes, weights = np.polynomial.legendre.leggauss(8)
    mass = weights * np.exp(-((middle[:, None] + half[:, None] * nodes) ** 2) / 2)
    total = mass.sum(axis=1)
    moments = [mass @ nodes / total, mass @ nodes**2 / total]
    return np.column_stack([middle, total * half / math.sqrt(2 * math.pi), *moments])


@kernel
def _linked(life: float, power: float) -> float:
    if not life > 0:
        return -math.inf
    return -math.exp(-power * math.log(life)) if power else math.log(life)


@allocating_kernel
def _mixture(
    form: Form, population: Population, draw: int, power: float, cells: Floats, mixture: Floats
) -> int:
    """Fill `mixture` for one draw, and give the number of its components."""
    points, along, pivot, log_factor, level, weights = population
    count, parameters = points.shape[1], points.shape[2]
    theta, waiting = np.zeros(parameters), np.zeros((_FINEST + 2, 3))
    moving = pivoting = False
    for j in range(parameters):
        moving, pivoting = moving or along[draw, j] != 0, pivoting or pivot[draw, j] != 0
    size, total = 0, 0.0
    for point in range(count):

        def life(z: float, pivoted: float, point: int = point) -> float:
            for j in range(parameters):
                theta[j] = points[draw, point, j] + z * along[draw, j] + pivoted * pivot[draw, j]
            improves = power > 0 and theta[1] < 0  # the line goes on past zero, which is never
            theta[1] *= -1.0 if improves else 1.0
            terms = path_terms(form, theta, log_factor[draw])
            x = _linked(path_time(form, terms, level[draw]), power)
            return -x if improves and x > -math.inf else x

        centre = life(0.0, 0.0, point)
        spread = abs(life(0.0, 1.0, point) - centre) if pivoting else 0.0
        if not moving:
            mixture[size, 0], mixture[size, 1] = weights[point], centre
            mixture[size, 2] = 1 / (spread if 1e-9 < spread < math.inf else 1e-9)
            size, total = size + 1, total + weights[point]
            continue
        steady = not pivoting
        if pivoting:
            steady = abs(abs(life(1.0, 1.0, point) - life(1.0, 0.0, point)) - spread) < 1e-9
        left, depth, last = life(-_REACH, 0.0, point), 1, size + _ROOM - 2 * _FINEST
        waiting[0, 0], waiting[0, 1], waiting[0, 2] = 1, 0, life(_REACH, 0.0, point)
        while depth:
            cell, halved = int(waiting[depth - 1, 0]), waiting[depth - 1, 1]
            right, middle = waiting[depth - 1, 2], life(cells[cell, 0], 0.0, point)
            if not steady:
                spread = abs(life(cells[cell, 0], 1.0, point) - middle)
            own = spread if spread < math.inf else 0.0
            change = 0.0 if left == middle == right else abs(middle - left) + abs(right - middle)
            enough = halved >= _COARSEST and change <= own
            narrow = halved >= _FINE or cells[cell, 1] < 3e-4
            enough |= narrow and change <= 0.1 * (abs(middle) if power else 1.0)
            if not (enough or halved == _FINEST or cells[cell, 1] < 2e-7 or size > last):
                waiting[depth - 1, 0], waiting[depth - 1, 1] = 2 * cell + 1, halved + 1
                waiting[depth, 0], waiting[depth, 1] = 2 * cell, halved + 1
                waiting[depth, 2] = middle
                depth += 1
                continue
            variance = own * own
            if 0 < change < math.inf:  # the parabola through the three lives
                slope, bend = (right - left) / 2, (right + left) / 2 - middle
                mean, square = cells[cell, 2], cells[cell, 3]
                middle += slope * mean + bend * square
                variance += (slope + 2 * bend * mean) ** 2 * (square - mean * mean)
            mixture[size, 0], mixture[size, 1] = weights[point] * cells[cell, 1], middle
            mixture[size, 2] = 1 / math.sqrt(max(variance, 1e-18))
            size, total, left, depth = size + 1, total + mixture[size, 0], right, depth - 1
    for row in range(size):
        mixture[row, 0] /= total
    return size


@allocating_kernel
def life_distribution(
    form: Form,
    population: Population,
    power: float,
    cells: Floats,
    probabilities: Floats,
    scores: Floats,
    times: Floats,
) -> tuple[Floats, Floats]:
    """The lives (B, Q) at `probabilities`, whose normal quantiles are `scores`, and the fractions
    failed by `times` (B, T). `cells` is `cell_table()`."""
    draws = len(times)
    lives, failed = np.zeros((draws, len(probabilities))), np.zeros((draws, times.shape[1]))
    mixture = np.zeros((_ROOM * population[0].shape[1], 3))
    for draw in range(draws):
        size = _mixture(form, population, draw, power, cells, mixture)
        mixture_quantiles(mixture, size, probabilities, scores, lives[draw])
        for place in range(len(probabilities)):
            x = lives[draw, place]
            if power:
                x = -math.log(-x) / power if x < 0 else math.inf
            lives[draw, place] = math.exp(x)
        for place in range(times.shape[1]):
            x = max(_linked(times[draw, place], power), -1e300)
            failed[draw, place] = min(mixture_below(mixture, size, x)[0], 1.0)
    return lives, failed
