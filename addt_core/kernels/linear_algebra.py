"""Small dense algebra in plain loops, which compile far faster than np.linalg.

Each works on the leading `size` rows and columns, reads only lower triangles, and allocates
nothing.
"""

import math

from addt_core.arrays import Bools, Floats
from addt_core.kernels.compiler import kernel


@kernel
def cholesky(matrix: Floats, size: int, factor: Floats) -> bool:
    """Put L, with L L' = matrix, in the lower triangle of `factor`, which may be `matrix` itself.

    False when the matrix is not positive definite.
    """
    for i in range(size):
        for j in range(i + 1):
            total = matrix[i, j]
            for k in range(j):
                total -= factor[i, k] * factor[j, k]
            if j < i:
                factor[i, j] = total / factor[j, j]
            elif 0 < total < math.inf:
                factor[i, i] = math.sqrt(total)
            else:
                return False
    return True


@kernel
def forward_solve(factor: Floats, size: int, x: Floats) -> None:
    """Replace x by L^-1 x."""
    for i in range(size):
        for j in range(i):
            x[i] -= factor[i, j] * x[j]
        x[i] /= factor[i, i]


@kernel
def backward_solve(factor: Floats, size: int, x: Floats) -> None:
    """Replace x by L'^-1 x. After `forward_solve`, that solves the factored system."""
    for i in range(size - 1, -1, -1):
        for j in range(i + 1, size):
            x[i] -= factor[j, i] * x[j]
        x[i] /= factor[i, i]


@kernel
def damped_step(
    curvature: Floats, slope: Floats, free: Bools, damping: float, step: Floats, work: Floats
) -> float:
    """Marquardt's step: (C + damping x |diagonal of C|) step = slope, for the `free` entries.

    Returns slope . step, or -1 when the damped matrix is not positive definite. Parameters should
    be of order one: the diagonal has a floor, so that one without effect stays where it is.
    """
    size = len(free)
    for i in range(size):
        for j in range(i):
            work[i, j] = curvature[i, j] if free[i] and free[j] else 0.0
        work[i, i] = curvature[i, i] + damping * (abs(curvature[i, i]) + 1e-3) if free[i] else 1.0
        step[i] = slope[i] if free[i] else 0.0
    if not cholesky(work, size, work):
        return -1.0
    forward_solve(work, size, step)
    gain = 0.0
    for i in range(size):
        gain += step[i] * step[i]
    backward_solve(work, size, step)
    return gain


@kernel
def take_step(point: Floats, step: Floats, trial: Floats) -> None:
    """trial = point + step, shortened so that no entry leaps onto a distant flat."""
    excess = 1.0
    for i in range(len(point)):
        excess = max(excess, abs(step[i]) / (1.5 + 0.25 * abs(point[i])))
    for i in range(len(point)):
        trial[i] = point[i] + step[i] / excess
