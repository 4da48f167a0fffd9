"""B-splines on a clamped knot vector: `degree + 1` copies of each boundary, and the interior knots.

With `size` coefficients the vector has `size + degree + 1` entries; any later ones are ignored.
Interior knots must be distinct and strictly inside the boundaries.
"""

import numpy as np

from addt_core.arrays import Floats
from addt_core.kernels.compiler import allocating_kernel, kernel


@kernel
def find_span(knots: Floats, degree: int, size: int, x: float) -> int:
    """The index i with knots[i] <= x < knots[i + 1], held within the boundaries."""
    span = degree
    while span < size - 1 and x >= knots[span + 1]:
        span += 1
    return span


@kernel
def basis_at(knots: Floats, degree: int, span: int, x: float, values: Floats) -> None:
    """values[j] = basis function `span - degree + j` at x, by the Cox-de Boor recursion."""
    values[0] = 1.0
    for order in range(1, degree + 1):
        carried = 0.0
        for j in range(order):
            left, right = knots[span + j + 1 - order], knots[span + j + 1]
            share = values[j] / (right - left)
            values[j] = carried + (right - x) * share
            carried = (x - left) * share
        values[order] = carried


@kernel
def span_polynomial(
    knots: Floats, coefficients: Floats, degree: int, span: int, power: Floats, work: Floats
) -> None:
    """The spline on one span as the sum of power[k] (x - knots[span])^k.

    Each term is a derivative at the span's left end. `work` holds 2 (degree + 1) numbers.
    """
    derived = degree + 1
    for j in range(degree + 1):
        work[derived + j] = coefficients[span - degree + j]
    for k in range(degree + 1):
        order = degree - k
        basis_at(knots, order, span, knots[span], work)
        power[k] = 0.0
        for j in range(order + 1):
            power[k] += work[j] * work[derived + j]
        for j in range(order):
            width = knots[span + j + 1] - knots[span + j + 1 - order]
            step = work[derived + j + 1] - work[derived + j]
            work[derived + j] = order * step / (width * (k + 1))


@kernel
def _polynomials(
    knots: Floats, coefficients: Floats, degree: int, powers: Floats, work: Floats
) -> None:
    for span in range(degree, len(coefficients)):
        span_polynomial(knots, coefficients, degree, span, powers[span], work)


@allocating_kernel
def spline_values(knots: Floats, coefficients: Floats, degree: int, x: Floats) -> Floats:
    """Row b of x on spline b. NaN outside the boundaries, by more than rounding."""
    size = coefficients.shape[1]
    out = np.empty(x.shape)
    powers, work = np.empty((size, degree + 1)), np.empty(2 * degree + 2)
    for b in range(x.shape[0]):
        own = knots[b]
        _polynomials(own, coefficients[b], degree, powers, work)
        low, high = own[0] * (1 - 1e-9), own[size] * (1 + 1e-9)
        for m in range(x.shape[1]):
            value = np.nan
            if low <= x[b, m] <= high:
                span = find_span(own, degree, size, x[b, m])
                value = 0.0
                for k in range(degree, -1, -1):
                    value = value * (x[b, m] - own[span]) + powers[span, k]
            out[b, m] = value
    return out


@allocating_kernel
def spline_crossings(knots: Floats, coefficients: Floats, degree: int, levels: Floats) -> Floats:
    """Where non-decreasing spline b first reaches each level in row b.

    -inf when it starts there or above, and NaN when it ends below.
    """
    size = coefficients.shape[1]
    out = np.empty(levels.shape)
    powers, work = np.empty((size, degree + 1)), np.empty(2 * degree + 2)
    for b in range(levels.shape[0]):
        _polynomials(knots[b], coefficients[b], degree, powers, work)
        for m in range(levels.shape[1]):
            level = levels[b, m]
            if level <= coefficients[b, 0]:
                out[b, m] = -np.inf
            elif level <= coefficients[b, size - 1]:
                span = degree
                while span < size - 1 and powers[span + 1, 0] < level:
                    span += 1
                width = knots[b, span + 1] - knots[b, span]
                out[b, m] = knots[b, span] + _root(powers, span, degree, width, level)
            else:
                out[b, m] = np.nan
    return out


@kernel
def _root(powers: Floats, span: int, degree: int, width: float, level: float) -> float:
    """Newton's method on a rising polynomial, kept inside its bracket by bisection."""
    low, high, x = 0.0, width, 0.5 * width
    for _ in range(100):
        value, slope = powers[span, degree], 0.0
        for k in range(degree - 1, -1, -1):
            slope = slope * x + value
            value = value * x + powers[span, k]
        if value < level:
            low = x
        else:
            high = x
        step = (level - value) / slope
        if abs(step) <= 1e-8 * x:
            return x + step
        x = x + step if low < x + step < high else 0.5 * (low + high)
    return x
