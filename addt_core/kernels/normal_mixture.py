"""The distribution function and quantiles of a mixture of normals, fast enough for a slider.

A mixture is an array with a row for each component: weight, mean, and 1 / standard deviation. A
mean may be infinite.
"""

import math

import numpy as np

from addt_core.arrays import Floats
from addt_core.kernels.compiler import allocating_kernel, kernel

_REACH, _PER_UNIT = 8.5, 32
_NODES = np.arange(-_REACH * _PER_UNIT, _REACH * _PER_UNIT + 1) / _PER_UNIT
_BELOW = np.array([math.erfc(-node / math.sqrt(2)) / 2 for node in _NODES])
_DENSITY = np.exp(-_NODES * _NODES / 2) / math.sqrt(2 * math.pi)


@kernel
def mixture_below(mixture: Floats, size: int, x: float) -> tuple[float, float, float]:
    """P(X <= x) and its first two derivatives, by Taylor series about tabulated nodes."""
    below, density, bend = 0.0, 0.0, 0.0
    for row in range(size):
        weight, sharpness = mixture[row, 0], mixture[row, 2]
        z = (x - mixture[row, 1]) * sharpness
        if z >= _REACH:
            below += weight
        elif z > -_REACH:
            index = np.uint64(int((z + _REACH) * _PER_UNIT + 0.5))
            node, height = _NODES[index], weight * _DENSITY[index]
            gap = z - node
            first, second = node * gap, (node * node - 1) * gap * gap
            below += weight * _BELOW[index] + height * gap * (1 - first * 0.5 + second * (1 / 6))
            height *= sharpness * (1 - first + second * 0.5)
            density += height
            bend -= height * z * sharpness
    return below, density, bend


@kernel
def mixture_quantiles(
    mixture: Floats, size: int, probabilities: Floats, scores: Floats, found: Floats
) -> None:
    """Fill `found` for ascending probabilities, whose normal quantiles are `scores`.

    Halley's method starts each from the one before, and bisects when it strays.
    """
    sunk, finite, mean, square = 0.0, 0.0, 0.0, 0.0
    low, top = math.inf, -math.inf
    for row in range(size):
        weight, centre, spread = mixture[row, 0], mixture[row, 1], 1 / mixture[row, 2]
        if centre == -math.inf:
            sunk += weight
        elif centre < math.inf:
            finite += weight
            mean += weight * centre
            square += weight * (centre * centre + spread * spread)
            low, top = min(low, centre - _REACH * spread), max(top, centre + _REACH * spread)
    mean /= finite
    slope = math.sqrt(max(square / finite - mean * mean, 0.0))
    x, score = mean, 0.0
    for place in range(len(probabilities)):
        probability = probabilities[place]
        if probability <= sunk or probability >= sunk + finite:
            found[place] = -math.inf if probability <= sunk else math.inf
            continue
        x, score, high = x + slope * (scores[place] - score), scores[place], top
        height = math.exp(-score * score / 2) / math.sqrt(2 * math.pi)
        floor = low
        for _ in range(80):
            if not floor <= x <= high:
                x = (floor + high) / 2
            below, density, bend = mixture_below(mixture, size, x)
            if below < probability:
                floor = x
            else:
                high = x
            step = (probability - below) / density
            turn = step * bend / density
            x += step / (1 + turn / 2) if abs(turn) < 1 else step
            if abs(turn) < 0.01 and abs(probability - below) < 0.003 * height:
                slope = height / density
                break
        else:
            x = high
        found[place] = x = max(x, found[place - 1]) if place else x
        low = min(floor, x)


@allocating_kernel
def evaluate_mixtures(
    mixtures: Floats, probabilities: Floats, scores: Floats, values: Floats
) -> tuple[Floats, Floats]:
    """For B mixtures: their quantiles (B, Q), and their probabilities below `values` (B, T)."""
    count, size = mixtures.shape[0], mixtures.shape[1]
    quantiles, below = np.zeros((count, len(probabilities))), np.zeros(values.shape)
    for b in range(count):
        mixture_quantiles(mixtures[b], size, probabilities, scores, quantiles[b])
        for t in range(values.shape[1]):
            below[b, t] = min(mixture_below(mixtures[b], size, max(values[b, t], -1e300))[0], 1.0)
    return quantiles, below
