"""The Gaussian kernel estimate of a frailty distribution, cut off at zero and renormalised.

Row b of `frailties`, in ascending order, and `widths[b]` describe one distribution.
"""

import math

import numpy as np

from addt_core.arrays import Floats
from addt_core.kernels.compiler import allocating_kernel, kernel

# The normal tail is tabulated, and read by cubic Hermite interpolation to about 1e-10. That is
# several times quicker than erfc and exp, which would take most of a slider's time.
_STEPS, _REACH = 64, 9
_Z = np.arange(-_REACH * _STEPS, _REACH * _STEPS + 2) / _STEPS
_TAIL = np.array([0.5 * math.erfc(z / math.sqrt(2)) for z in _Z])
_FALL = np.exp(-0.5 * _Z**2) / math.sqrt(2 * math.pi) / _STEPS


@kernel
def _above(frailties: Floats, b: int, width: float, x: float) -> tuple[float, float, float]:
    """The kernels' total mass above x, its rate of fall in x / width, and that rate's own fall."""
    mass = density = bend = 0.0
    per_width = 1 / width
    for i in range(frailties.shape[1]):
        z = (x - frailties[b, i]) * per_width
        if z <= -_REACH:
            mass += 1.0
        elif z < _REACH:
            place = (z + _REACH) * _STEPS
            j = int(place)
            u, drop = place - j, _TAIL[j] - _TAIL[j + 1]
            cubic = _FALL[j] + _FALL[j + 1] - 2 * drop
            square = drop - _FALL[j] - cubic
            mass += _TAIL[j] - u * (_FALL[j] + u * (square + u * cubic))
            height = _STEPS * (_FALL[j] + u * (2 * square + 3 * u * cubic))
            density += height
            bend += z * height
    return mass, density, bend


@allocating_kernel
def share_above(frailties: Floats, widths: Floats, x: Floats) -> Floats:
    """The share of distribution b above each value in row b of x. NaN stays NaN."""
    out = np.empty(x.shape)
    for b in range(x.shape[0]):
        total = _above(frailties, b, widths[b], 0.0)[0]
        for m in range(x.shape[1]):
            share = _above(frailties, b, widths[b], x[b, m])[0] / total
            out[b, m] = np.nan if math.isnan(x[b, m]) else 1.0 if share > 1 else share
    return out


@allocating_kernel
def exceeded_by(frailties: Floats, widths: Floats, shares: Floats) -> Floats:
    """(B, Q): the frailties that these shares exceed, by Halley's method inside a bracket."""
    count = frailties.shape[1]
    out = np.empty((len(frailties), len(shares)))
    for b in range(len(frailties)):
        width = widths[b]
        total = _above(frailties, b, width, 0.0)[0]
        # Each search starts from the last one's final evaluation.
        x = frailties[b, count - 1]
        mass, density, bend = _above(frailties, b, width, x)
        for q in range(len(shares)):
            low, high = 0.0, frailties[b, count - 1] + _REACH * width
            for _ in range(100):
                excess = mass - shares[q] * total
                if excess > 0:
                    low = x
                else:
                    high = x
                step = excess / density
                if abs(step * bend) < density:
                    step /= 1 - 0.5 * step * bend / density
                out[b, q] = x + step * width
                if abs(step) < 3e-3 and abs(step) * width < 3e-3 * x:
                    break
                x = out[b, q] if low < out[b, q] < high else 0.5 * (low + high)
                out[b, q] = x
                mass, density, bend = _above(frailties, b, width, x)
    return out
