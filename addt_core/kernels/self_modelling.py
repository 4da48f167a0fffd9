"""SEMOR's least squares: one rising quadratic spline, and a rate for each unit.

The criterion is that of Bhuyan and Sengupta, section 2.2: the mean over units of each unit's mean
squared residual. They alternate between the spline and the rates, which crawls when the rates
differ widely. Here one damped Gauss-Newton step moves both. Each rate touches only its own unit's
rows, so it is eliminated, and a step costs the number of rows.

Responses are expected to span about 1. Unit i has the rows `starts[i]:starts[i + 1]`, in order of
time.
"""

import math

import numpy as np

from addt_core.arrays import Bools, Floats, Ints
from addt_core.kernels.bspline import basis_at, find_span
from addt_core.kernels.compiler import allocating_kernel, kernel
from addt_core.kernels.nonnegative import solve_nonnegative

# Each coefficient exceeds the last by at least this, so that the path has an inverse.
LEAST_RISE = 1e-7
# The slowest unit's last age, as a share of the oldest age. A unit that does not degrade ends here.
LEAST_AGE = 1e-7
_TOLERANCE = 1e-8


@allocating_kernel
def fit_common_path(
    time: Floats,
    y: Floats,
    starts: Ints,
    rates: Floats,
    power: float,
    rounds: int,
    knots: Floats,
    coefficients: Floats,
    fitted: Floats,
) -> float:
    """Improve `rates` in place, fill the last three arrays, and return the criterion.

    Knots are evenly spaced in age ** power over the range of age = rate x time. Each round holds
    them still while it optimises, and then spreads them over the new range. With no rounds, only
    the spline is fitted.
    """
    units, size = len(rates), len(coefficients)
    sums = np.empty((size + 1, size))
    cross = np.empty((units, size + 2))
    work = np.empty((2 * size + 2, size))
    spare = np.empty((3, size + 3))
    passive = np.empty(size, np.bool_)
    moved, trial, proposal = np.empty(units), np.empty(units), np.empty(size)
    for j in range(size):
        passive[j], coefficients[j] = True, 0.0
    for i in range(units):
        moved[i] = rates[i]
    best, last = math.inf, rounds == 0
    for turn in range(rounds + 2):
        oldest = _place_knots(time, starts, moved, power, knots)
        _accumulate(time, y, starts, moved, knots, coefficients, fitted, sums, cross, spare[0])
        _solve(sums, cross, math.inf, oldest, coefficients, passive, work, spare)
        loss = _accumulate(
            time, y, starts, moved, knots, coefficients, fitted, sums, cross, spare[0]
        )
        if last:
            return loss
        gained = loss < best * (1 - 100 * _TOLERANCE)
        if loss < best:
            best = loss if turn > 0 else math.inf
            for i in range(units):
                rates[i] = moved[i]
        if not gained or turn == rounds:
            last = True
            for i in range(units):
                moved[i] = rates[i]
            continue
        damping, top = 1e-4, knots[size]
        for _ in range(40):
            _solve(sums, cross, damping, oldest, proposal, passive, work, spare)
            _step_rates(time, starts, moved, cross, proposal, damping, oldest, top, trial)
            tried = _accumulate(
                time, y, starts, trial, knots, proposal, fitted, sums, cross, spare[0]
            )
            gain = loss - tried
            if gain > 0:
                loss, damping = tried, damping / 5
                for i in range(units):
                    moved[i] = trial[i]
                for j in range(size):
                    coefficients[j] = proposal[j]
            if abs(gain) <= _TOLERANCE * loss + 1e-20:
                break
            if not gain > 0:
                damping = 10 * damping + 1e-3
                _accumulate(
                    time, y, starts, moved, knots, coefficients, fitted, sums, cross, spare[0]
                )
    return math.nan


@kernel
def _place_knots(time: Floats, starts: Ints, rates: Floats, power: float, knots: Floats) -> int:
    """Spread the knots over the range of age, and return the unit that gets oldest."""
    low, high, oldest = math.inf, 0.0, 0
    for i in range(len(rates)):
        if rates[i] * time[starts[i]] < low:
            low = rates[i] * time[starts[i]]
        if rates[i] * time[starts[i + 1] - 1] > high:
            high, oldest = rates[i] * time[starts[i + 1] - 1], i
    spans = len(knots) - 5
    for j in range(1, spans):
        knots[j + 2] = (low**power + (high**power - low**power) * j / spans) ** (1 / power)
    for j in range(3):
        knots[j], knots[spans + 2 + j] = low, high
    return oldest


@kernel
def _accumulate(
    time: Floats,
    y: Floats,
    starts: Ints,
    rates: Floats,
    knots: Floats,
    coefficients: Floats,
    fitted: Floats,
    sums: Floats,
    cross: Floats,
    basis: Floats,
) -> float:
    """The criterion, and the normal equations of the model made linear in each log rate.

    With B the basis and g the path's slope in log age, `sums` gets B'B and then the row B'y, and
    a unit's row of `cross` gets g'B, g'y and g'g. Past its ends the path goes on straight.
    """
    size, loss = len(coefficients), 0.0
    for j in range(size + 1):
        for k in range(size):
            sums[j, k] = 0.0
    for i in range(len(rates)):
        weight = 1.0 / ((starts[i + 1] - starts[i]) * len(rates))
        for j in range(size + 2):
            cross[i, j] = 0.0
        for row in range(starts[i], starts[i + 1]):
            age = rates[i] * time[row]
            inside = knots[0] if age < knots[0] else knots[size] if age > knots[size] else age
            span = find_span(knots, 2, size, inside)
            basis_at(knots, 2, span, inside, basis)
            first = span - 2
            share = (inside - knots[span]) / (knots[span + 1] - knots[span])
            left = 2 * (1 - share) / (knots[span + 1] - knots[span - 1])
            right = 2 * share / (knots[span + 2] - knots[span])
            basis[0] -= left * (age - inside)
            basis[1] += (left - right) * (age - inside)
            basis[2] += right * (age - inside)
            a, b, c = coefficients[first], coefficients[first + 1], coefficients[span]
            fitted[row] = a * basis[0] + b * basis[1] + c * basis[2]
            slope = age * (left * (b - a) + right * (c - b))
            loss += weight * (y[row] - fitted[row]) * (y[row] - fitted[row])
            for j in range(3):
                weighted = weight * basis[j]
                for k in range(3):
                    sums[first + j, first + k] += weighted * basis[k]
                sums[size, first + j] += weighted * y[row]
                cross[i, first + j] += weighted * slope
            cross[i, size] += weight * slope * y[row]
            cross[i, size + 1] += weight * slope * slope
    return loss


@kernel
def _stiffness(cross: Floats, unit: int, damping: float) -> float:
    """How strongly a unit's log rate resists a step. The constant steadies a unit on a flat."""
    return (1 + damping) * (cross[unit, cross.shape[1] - 1] + 1e-9 / len(cross))


@kernel
def _solve(
    sums: Floats,
    cross: Floats,
    damping: float,
    held: int,
    coefficients: Floats,
    passive: Bools,
    work: Floats,
    spare: Floats,
) -> None:
    """The best rising coefficients, when each rate but `held` follows them.

    Infinite damping holds every rate. Sums from the right turn B-splines into a constant and the
    paper's I-splines, whose coefficients are the rises.
    """
    size = len(coefficients)
    normal, moment, rises = work[size + 1 :], spare[1], spare[2]
    for j in range(size + 1):
        for k in range(size):
            normal[j, k] = sums[j, k]
    if damping < math.inf:
        for i in range(len(cross)):
            if i != held:
                give = 1 / _stiffness(cross, i, damping)
                for j in range(size + 1):
                    for k in range(size):
                        normal[j, k] -= give * cross[i, j] * cross[i, k]
    for j in range(size + 1):
        for k in range(size - 2, -1, -1):
            normal[j, k] += normal[j, k + 1]
    for j in range(size - 2, -1, -1):
        for k in range(size):
            normal[j, k] += normal[j + 1, k]
    # The constant is free, so it is eliminated. Its own equation is kept in spare[0].
    for k in range(size):
        spare[0, k] = normal[0, k] / normal[0, 0]
    constant = normal[size, 0] / normal[0, 0]
    for j in range(1, size):
        shared = normal[j, 0]
        moment[j - 1] = normal[size, j] - shared * constant
        for k in range(1, size):
            normal[j - 1, k - 1] = normal[j, k] - shared * spare[0, k]
            moment[j - 1] -= LEAST_RISE * normal[j - 1, k - 1]
    solve_nonnegative(normal, moment, size - 1, rises, passive, work)
    for k in range(1, size):
        constant -= spare[0, k] * (rises[k - 1] + LEAST_RISE)
    coefficients[0] = constant
    for k in range(1, size):
        coefficients[k] = coefficients[k - 1] + rises[k - 1] + LEAST_RISE


@kernel
def _step_rates(
    time: Floats,
    starts: Ints,
    rates: Floats,
    cross: Floats,
    coefficients: Floats,
    damping: float,
    held: int,
    top: float,
    stepped: Floats,
) -> None:
    """The rates that go with these coefficients. Holding one unit fixes the scale of age."""
    size = len(coefficients)
    for i in range(len(rates)):
        pull = cross[i, size]
        for j in range(size):
            pull -= cross[i, j] * coefficients[j]
        step = 0.0 if i == held else pull / _stiffness(cross, i, damping)
        reach = 1 / (1 + damping)
        step = reach if step > reach else -reach if step < -reach else step
        end = time[starts[i + 1] - 1] / top
        age = rates[i] * math.exp(step) * end
        stepped[i] = (2.0 if age > 2 else LEAST_AGE if age < LEAST_AGE else age) / end
