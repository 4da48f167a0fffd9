"""Lindstrom and Bates's (1990) approximate maximum likelihood for paths with random effects.

Each round linearises the paths about every unit's current parameters, fits the linear mixed model
that results, and moves towards its solution. The fixed point is that of their alternation.
"""

import math

import numpy as np

from addt_core.arrays import Floats, Ints
from addt_core.kernels.clock import Spans, retimed
from addt_core.kernels.compiler import allocating_kernel, kernel
from addt_core.kernels.linear_mixed import maximise, profile, unit_grams
from addt_core.kernels.paths import MOST_PARAMETERS, Form, path_gradient, path_terms, path_value

# Time and damage by row; where each unit's rows start; its fixed log factor and its covariates;
# and the rows' histories.
Panel = tuple[Floats, Floats, Ints, Floats, Floats, Spans]

CONVERGED, WANDERING, SINGULAR = range(3)

# What is estimated of the random effects' covariance: all, the variances alone, or nothing.
CORRELATED, INDEPENDENT, HELD = range(3)

_CREEPING, _MANY_ROUNDS = 1e-5, 100  # good enough for a fit that has spent so long on a flat ridge


@allocating_kernel
def _linearise(
    form: Form, panel: Panel, order: Ints, vector: Floats, effects: Floats, columns: Floats
) -> float:
    """Fill `columns` with the derivatives and then residual + Z b. Gives the sum of squares."""
    time, damage, starts, offset, covariates, spans = panel
    stresses, q, size = covariates.shape[1], effects.shape[1], len(order)
    first = len(vector) - stresses
    time, drift = retimed(spans, vector[first:], time)
    theta, gradient = np.zeros(first), np.zeros(MOST_PARAMETERS + stresses)
    by_slope, squares = gradient[first:], 0.0
    for unit in range(len(offset)):
        for j in range(first):
            theta[j] = vector[j]
        for j in range(q):
            theta[order[j]] += effects[unit, j]
        log_factor = offset[unit]
        for s in range(stresses):
            log_factor += vector[first + s] * covariates[unit, s]
        terms = path_terms(form, theta, log_factor)
        for row in range(np.uint64(starts[unit]), np.uint64(starts[unit + 1])):
            value, by_factor = path_gradient(form, terms, time[row], gradient)
            for s in range(stresses):
                by_slope[s] = by_factor * covariates[unit, s]
                if len(drift):
                    by_slope[s] += by_factor * drift[row, s]
            working = damage[row] - value
            squares += working * working
            for j in range(size):
                columns[j, row] = gradient[np.uint64(order[j])]
            for j in range(q):
                working += columns[j, row] * effects[unit, j]
            columns[size, row] = working
    return squares


@kernel
def _lift_from_zero(root: Floats, information: Floats, share: float) -> None:
    """A variance of exactly zero has no gradient in L, so it could never leave the boundary."""
    for j in range(len(root)):
        total = 0.0
        for unit in range(len(information)):
            total += information[unit, j, j]
        least = share * math.sqrt(len(information) / total)
        if abs(root[j, j]) < least:
            root[j, j] = least


@kernel
def _measure(
    grams: Floats, effects: Floats, moves: Floats, earlier: Floats
) -> tuple[float, float, float]:
    """With J d the change in the fitted paths: its square, and its products with the residuals
    and with the change that the round before proposed."""
    size = moves.shape[1]
    length, pull, turn = 0.0, 0.0, 0.0
    for unit in range(len(grams)):
        for i in range(size):
            change = 0.0
            for j in range(size):
                change += grams[unit, max(i, j), min(i, j)] * moves[unit, j]
            length += change * moves[unit, i]
            turn += change * earlier[unit, i]
            pull += grams[unit, size, i] * moves[unit, i]
            if i < effects.shape[1]:
                pull -= change * effects[unit, i]
    return length, pull, turn


@allocating_kernel
def fit_mixed(
    form: Form,
    panel: Panel,
    order: Ints,
    pattern: int,
    rounds: int,
    tolerance: float,
    vector: Floats,
    effects: Floats,
    root: Floats,
    columns: Floats,
) -> tuple[int, float, float]:
    """Improve `vector` (theta, then the slopes), the units' `effects` and `root` in place.

    `order` lists the estimated entries of `vector`, the random ones first. Their covariance is
    sigma^2 root root'. `columns` is left holding the last linear model, as `unit_grams` takes it.
    Gives the outcome, -2 log-likelihood and sigma^2.
    """
    units, q, size, rows = len(effects), len(root), len(order), columns.shape[1]
    grams, swept = np.zeros((units, size + 1, size + 1)), np.zeros((units, size + 1, size + 1))
    moves, earlier = np.zeros((units, size)), np.zeros((units, size))
    step, scores = np.zeros(size), np.zeros((units, q))
    squares = _linearise(form, panel, order, vector, effects, columns)
    deviance, variance, share, last_length = math.inf, math.nan, 1.0, 0.0
    held = 0  # rounds for which the covariance has waited for the units' parameters to catch up
    for round_ in range(rounds):
        unit_grams(columns, panel[2], 0.0, grams)
        if held or pattern == HELD:
            deviance, variance = profile(grams, rows, root, swept, step, scores)
            gain = 0.0 if pattern == HELD else math.inf
        else:
            _lift_from_zero(root, swept if round_ else grams, 1e-3 if round_ else 1.0)
            deviance, variance, gain = maximise(
                grams, rows, 0.5, pattern == INDEPENDENT, root, swept, step, scores
            )
        if not deviance < math.inf:
            return SINGULAR, deviance, variance
        moves, earlier, longest = earlier, moves, 1.0
        for unit in range(units):
            for i in range(size):
                move = step[i]
                if i < q:
                    move -= effects[unit, i]
                    for k in range(i + 1):
                        for j in range(k, q):
                            move += root[i, k] * root[j, k] * scores[unit, j]
                moves[unit, i] = move
                longest = max(longest, abs(move))
        length, pull, turn = _measure(grams, effects, moves, earlier)
        enough = tolerance if round_ < _MANY_ROUNDS else max(tolerance, _CREEPING)
        settled = length < enough * variance and gain < enough + 1e-5 * units
        # Aitken's relaxation: the rounds can overshoot the fixed point from alternate sides.
        share *= (last_length - turn) / (last_length - 2 * turn + length)
        share = min(max(share, 0.1) if 0 < share < 1 else 1.0, 1 / longest)
        last_length, before, taken = length, squares, 0.0
        for _ in range(30):
            for i in range(size):
                vector[order[i]] += (share - taken) * step[i]
                for unit in range(units if i < q else 0):
                    effects[unit, i] += (share - taken) * (moves[unit, i] - step[i])
            if settled:
                return CONVERGED, deviance, variance
            squares = _linearise(form, panel, order, vector, effects, columns)
            # A step stands when the paths did much as the linear model said that they would.
            if squares < before - 2 * share * pull + 1.75 * share * share * length + variance:
                break
            share, taken = share / 2, share
        else:
            break
        held = held + 1 if length > units * variance and held < 10 else 0
    return WANDERING, deviance, variance


@allocating_kernel
def unit_paths(
    form: Form, thetas: Floats, log_factor: Floats, starts: Ints, time: Floats
) -> Floats:
    """The damage of each row, from each unit's theta and log factor."""
    damage = np.empty(len(time))
    for unit in range(len(thetas)):
        terms = path_terms(form, thetas[unit], log_factor[unit])
        for row in range(starts[unit], starts[unit + 1]):
            damage[row] = path_value(form, terms, time[row])
    return damage


@kernel
def autoregress(noise: Floats, starts: Ints, serial: float) -> None:
    """Turn independent standard normals into a stationary AR(1) series for each unit, in place."""
    fresh = math.sqrt(1 - serial * serial)
    for unit in range(len(starts) - 1):
        for row in range(starts[unit] + 1, starts[unit + 1]):
            noise[row] = serial * noise[row - 1] + fresh * noise[row]
