"""The monotone spline fit of Xie, King, Hong & Yang (2018), sections 3.1 and 3.2.

It works on batch means. With λ = ρ / (1 - ρ), a batch of n readings has weight v = n / (1 + nλ),
and the quadratic form is (within-batch sum of squares) + Σ v (mean - g)². The path g is an
intercept plus non-negative multiples of cumulated B-splines, which is the constraint of equation 8.
"""

import math
from typing import NamedTuple

import numpy as np

from addt_core.arrays import Bools, Floats, Ints
from addt_core.kernels.bspline import basis_at, find_span
from addt_core.kernels.clock import COVARIATES, Spans, retimed
from addt_core.kernels.compiler import allocating_kernel, kernel
from addt_core.kernels.nonnegative import solve_nonnegative

# Rows of `cells`, which has a column a batch. age = time x exp(slope x covariate + offset),
# where the time is first retimed by any history.
TIME, COVARIATE, OFFSET, MEAN, COUNT = range(5)
# The result: these numbers, then the knot vector, then the coefficients.
LOGLIK, DISTINCT, SLOPE, SIGMA, RHO, KNOTS = range(6)

# The slope is scanned from FIRST to LAST steps, and as far as the limits while the edge is best.
SLOPE_STEP = 0.25
SLOPE_LIMITS = (-8.0, 16.0)
_FIRST, _LAST, _LOWEST, _HIGHEST = -4, 28, -32, 64
_PEAKS, _PEAK_GAP, _TOLERANCE = 3, 1.5, 2e-5
# A scan from near the peak stops sooner, where the log-likelihood has fallen by this much.
_VALLEY = 15.0
_MOST_LAMBDA = 1e8

# Slots of `Work.state`.
_LAMBDA, _SIZE, _UNIQUE, _FORM, _INTERCEPT, _WEIGHT, _WITHIN, _ROWS = range(8)


class Work(NamedTuple):
    """One problem and its scratch space. It carries each solution over as the next one's guess."""

    cells: Floats
    spans: Spans
    interior: Floats
    degree: int
    moving: bool
    correlated: bool
    state: Floats
    age: Floats
    order: Ints
    knots: Floats
    design: Floats
    weight: Floats
    residual: Floats
    centre: Floats
    row: Floats
    gram: Floats
    moment: Floats
    steps: Floats
    passive: Bools
    factor: Floats


@allocating_kernel
def fit_spline(
    cells: Floats,
    spans: Spans,
    within: float,
    degree: int,
    interior: Floats,
    moving: bool,
    correlated: bool,
    slope: float,
    near: float,
) -> Floats:
    """Fit at this slope or, when it is NaN, at the highest peak of the profile likelihood. Unless
    `near` is NaN, the search starts there and crosses no deep valley.

    `interior` holds the knots' ages or, when they are `moving`, their quantiles of age. The result
    always has that many knots: one that ties, or falls outside the data, is made up afterwards by
    a knot that leaves the curve as it is.
    """
    batches, size = cells.shape[1], len(interior) + degree + 1
    out = np.zeros(KNOTS + 2 * size + degree + 1)
    order = np.empty(batches, dtype=np.int64)
    state = np.zeros(8)
    state[_WITHIN] = within
    for b in range(batches):
        order[b] = b
        state[_ROWS] += cells[COUNT, b]
    work = Work(
        cells, spans, interior, degree, moving, correlated, state, np.zeros(batches), order,
        out[KNOTS : KNOTS + size + degree + 1], np.zeros((batches, size)), np.zeros(batches),
        np.zeros(batches), np.zeros(size), np.zeros(size), np.zeros((size, size)), np.zeros(size),
        np.zeros(size), np.zeros(size, dtype=np.bool_), np.zeros((size + 1, size)),
    )  # fmt: skip
    if math.isnan(slope):
        slope = _best_slope(work, near, np.zeros(_HIGHEST - _LOWEST + 1))
    out[LOGLIK] = _loglik(work, slope)
    out[DISTINCT], out[SLOPE] = state[_UNIQUE], slope
    out[SIGMA] = math.sqrt(state[_FORM] * (1 + state[_LAMBDA]) / (state[_ROWS] - state[_UNIQUE]))
    out[RHO] = state[_LAMBDA] / (1 + state[_LAMBDA])
    coefficients = out[len(out) - size :]
    coefficients[0] = state[_INTERCEPT]
    for j in range(1, int(state[_SIZE])):
        coefficients[j] = coefficients[j - 1] + work.steps[j - 1]
    for used in range(int(state[_SIZE]), size):
        _split_widest_span(work.knots, coefficients, degree, used)
    return out


@kernel
def _best_slope(work: Work, near: float, profile: Floats) -> float:
    """The profile is rough and can have several peaks: scan it, then climb the highest few."""
    first, last, valley = _FIRST - _LOWEST, _LAST - _LOWEST, np.inf
    low = first
    if not math.isnan(near):
        low, valley = min(max(round(near / SLOPE_STEP) - _LOWEST, first), last), _VALLEY
    high = top = low
    profile[low] = _loglik(work, (low + _LOWEST) * SLOPE_STEP)
    while True:
        if high < len(profile) - 1 and (
            profile[high] > profile[top] - (valley if high < last else _PEAK_GAP)
        ):
            high = i = high + 1
        elif low > 0 and profile[low] > profile[top] - (valley if low > first else _PEAK_GAP):
            low = i = low - 1
        else:
            break
        profile[i] = _loglik(work, (i + _LOWEST) * SLOPE_STEP)
        top = i if profile[i] > profile[top] + 1e-9 else top
    best_slope, best = (top + _LOWEST) * SLOPE_STEP, profile[top]
    ceiling, floor = np.inf, best - _PEAK_GAP
    for _ in range(_PEAKS):
        peak = -1
        for i in range(low + 1, high):
            higher = peak < 0 or profile[i] > profile[peak]
            if (
                higher
                and floor < profile[i] < ceiling
                and profile[i - 1] < profile[i] >= profile[i + 1]
            ):
                peak = i
        if peak < 0:
            break
        ceiling = profile[peak]
        centre = (peak + _LOWEST) * SLOPE_STEP
        slope, value = _climb(work, centre, profile[peak - 1], ceiling, profile[peak + 1])
        if value > best + 1e-9:
            best_slope, best = slope, value
    return best_slope


@kernel
def _climb(work: Work, x: float, fa: float, fx: float, fb: float) -> tuple[float, float]:
    """Parabolic steps inside the bracket a < x < b, with golden sections when they stall."""
    a, b = x - SLOPE_STEP, x + SLOPE_STEP
    for attempt in range(60):
        left, right = (x - a) * (fx - fb), (x - b) * (fx - fa)
        step = -0.5 * ((x - a) * left - (x - b) * right) / (left - right)
        wider = b - x if b - x > x - a else a - x
        if abs(wider) < 3 * _TOLERANCE:
            break
        if abs(step) < _TOLERANCE:
            step = math.copysign(_TOLERANCE, wider)
        elif attempt % 4 == 3 or not a < x + step < b:
            step = min(0.382, 4 * min(x - a, b - x) / abs(wider)) * wider
        value = _loglik(work, x + step)
        if value > fx:
            if step > 0:
                a, fa = x, fx
            else:
                b, fb = x, fx
            x, fx = x + step, value
        elif step > 0:
            b, fb = x + step, value
        else:
            a, fa = x + step, value
    return x, fx


@kernel
def _loglik(work: Work, slope: float) -> float:
    """The ordinary log-likelihood at the constrained path and the REML σ and ρ (equation 9)."""
    cells, state = work.cells, work.state
    _fill_ages(cells, work.spans, slope, work.age)
    _place_knots(work)
    _fill_design(work)
    below, above = -1.0, np.inf
    for _ in range(40):
        _fit_path(work)
        if not work.correlated:
            break
        current = state[_LAMBDA]
        step = _reml_step(work)
        if step > 0:
            below = current
        else:
            above = current
        trial = min(max(current + step, 0.0), _MOST_LAMBDA)
        if not below < trial < above and trial != current:
            trial = 0.5 * (max(below, 0.0) + above)
        if abs(trial - current) <= 1e-7 * (current + 0.01):
            break
        state[_LAMBDA] = trial
    freedom = state[_ROWS] - state[_UNIQUE]
    total = state[_ROWS] * math.log(2 * math.pi * state[_FORM] / freedom) + freedom
    if state[_LAMBDA] > 0:
        for b in range(len(work.age)):
            total += math.log1p(cells[COUNT, b] * state[_LAMBDA])
    return -0.5 * total


@allocating_kernel
def _fill_ages(cells: Floats, spans: Spans, slope: float, age: Floats) -> None:
    time = cells[TIME]
    if len(spans[1]):
        time = retimed(spans, np.full(spans[0].shape[1] - COVARIATES, slope), time)[0]
    for b in range(len(age)):
        age[b] = time[b] * math.exp(slope * cells[COVARIATE, b] + cells[OFFSET, b])


@kernel
def _place_knots(work: Work) -> None:
    """Boundaries at the range of age; moving knots at quantiles over all rows (R's type 7)."""
    age, order, degree = work.age, work.order, work.degree
    _sort(age, order)
    low, high = age[order[0]], age[order[len(age) - 1]]
    for j in range(degree + 1):
        work.knots[j] = low
    size, place, rows = degree + 1, 0, work.cells[COUNT, order[0]]
    for j in range(len(work.interior)):
        knot = work.interior[j]
        if work.moving:
            position = (work.state[_ROWS] - 1) * knot
            while rows <= position and place < len(age) - 1:
                place += 1
                rows += work.cells[COUNT, order[place]]
            knot = age[order[place]]
            if position > rows - 1 + 1e-9:
                knot += (position - rows + 1) * (age[order[place + 1]] - knot)
        if work.knots[size - 1] * (1 + 1e-9) < knot < high * (1 - 1e-9):
            work.knots[size] = knot
            size += 1
    for j in range(degree + 1):
        work.knots[size + j] = high
    work.state[_SIZE] = size


@kernel
def _sort(key: Floats, order: Ints) -> None:
    """Shell's sort, which is quick on the nearly right order that the last slope left."""
    gap = 1
    while gap * 27 < len(order):
        gap = 3 * gap + 1
    while gap:
        for i in range(gap, len(order)):
            moved, j = order[i], i
            while j >= gap and key[order[j - gap]] > key[moved]:
                order[j] = order[j - gap]
                j -= gap
            order[j] = moved
        gap //= 3


@kernel
def _fill_design(work: Work) -> None:
    """Column j is the sum of the B-splines after the j-th, which rises from 0 to 1."""
    degree, size = work.degree, int(work.state[_SIZE])
    knots, design, row, age = work.knots, work.design, work.row, work.age
    for b in range(len(age)):
        span = find_span(knots, degree, size, age[b])
        basis_at(knots, degree, span, age[b], row)
        total = 0.0
        for j in range(size - 1, 0, -1):
            if j <= span - degree:
                total = 1.0
            elif j <= span:
                total += row[j - span + degree]
            design[b, j - 1] = total


@kernel
def _fit_path(work: Work) -> None:
    """Weighted least squares at the current λ. Centring the columns removes the intercept."""
    cells, state, design, weight = work.cells, work.state, work.design, work.weight
    centre, row, gram, moment, steps = work.centre, work.row, work.gram, work.moment, work.steps
    columns, total, mean = int(state[_SIZE]) - 1, 0.0, 0.0
    for j in range(columns):
        centre[j] = moment[j] = 0.0
        for k in range(j + 1):
            gram[j, k] = 0.0
    for b in range(len(weight)):
        weight[b] = cells[COUNT, b] / (1 + cells[COUNT, b] * state[_LAMBDA])
        total += weight[b]
        mean += weight[b] * cells[MEAN, b]
        for j in range(columns):
            centre[j] += weight[b] * design[b, j]
    mean /= total
    for j in range(columns):
        centre[j] /= total
    for b in range(len(weight)):
        for j in range(columns):
            row[j] = design[b, j] - centre[j]
            weighted = weight[b] * row[j]
            moment[j] += weighted * (cells[MEAN, b] - mean)
            for k in range(j + 1):
                gram[j, k] += weighted * row[k]
    solve_nonnegative(gram, moment, columns, steps, work.passive, work.factor)
    intercept, unique, form = mean, 1.0, state[_WITHIN]
    for j in range(columns):
        intercept -= centre[j] * steps[j]
        unique += steps[j] > 1e-9
    for b in range(len(weight)):
        residual = cells[MEAN, b] - intercept
        for j in range(columns):
            residual -= design[b, j] * steps[j]
        work.residual[b] = residual
        form += weight[b] * residual * residual
    state[_INTERCEPT], state[_UNIQUE], state[_WEIGHT] = intercept, unique, total
    state[_FORM] = max(form, 1e-18 * state[_ROWS])  # exact data would give log(0)


@kernel
def _reml_step(work: Work) -> float:
    """Fisher scoring for λ in the restricted likelihood, with σ profiled out."""
    state, row, factor, passive = work.state, work.row, work.factor, work.passive
    explained = trace = square = 0.0
    for b in range(len(work.weight)):
        leverage, weight = 1 / state[_WEIGHT], work.weight[b]
        for j in range(int(state[_SIZE]) - 1):
            row[j] = 0.0
            if passive[j]:
                total = work.design[b, j] - work.centre[j]
                for k in range(j):
                    total -= factor[j, k] * row[k]
                row[j] = total / factor[j, j]
                leverage += row[j] * row[j]
        left = weight * max(1 - weight * leverage, 0.0)
        explained += (weight * work.residual[b]) ** 2
        trace += left
        square += weight * left
    freedom = state[_ROWS] - state[_UNIQUE]
    information = square - trace * trace / freedom
    if trace < 1e-8 * state[_WEIGHT] or information <= 0:  # the path passes through every mean
        return -state[_LAMBDA]
    return (freedom * explained / state[_FORM] - trace) / information


@kernel
def _split_widest_span(knots: Floats, coefficients: Floats, degree: int, size: int) -> None:
    """Boehm's knot insertion: one more knot and coefficient, and the same curve."""
    span = degree
    for i in range(degree, size):
        if knots[i + 1] - knots[i] > knots[span + 1] - knots[span]:
            span = i
    knot = 0.5 * (knots[span] + knots[span + 1])
    for i in range(size, span, -1):
        coefficients[i] = coefficients[i - 1]
    for i in range(span, span - degree, -1):
        share = (knot - knots[i]) / (knots[i + degree] - knots[i])
        coefficients[i] = coefficients[i - 1] + share * (coefficients[i] - coefficients[i - 1])
    for i in range(size + degree + 1, span + 1, -1):
        knots[i] = knots[i - 1]
    knots[span + 1] = knot
