"""The smallest bend in the Arrhenius line that a test would detect.

A bend is here a fall in the activation energy below one of the inner ovens. It is detected when
the check of the line rejects it, and its size is how far a straight line would then overstate the
life in use. That makes plans with different ovens comparable.
"""

from typing import NamedTuple

import numpy as np
from scipy.special import fdtri, ncfdtrinc

from addt_core.analysis.inference import Inference, can_bend
from addt_core.analysis.ovens.comparison import LINE_LEVEL

POWER = 0.8


class Bend(NamedTuple):
    """The energy falls by `drop` eV `below` a temperature, and `overstated` is in natural logs.
    That is infinite when not even a fall to zero would be detected."""

    overstated: float
    drop: float = np.nan
    below: float = np.nan


def smallest_bend(inference: Inference) -> Bend:
    """From the errors of the ovens' speeds in one test. NaN if it has no line to bend."""
    fit = inference.fit
    if not can_bend(fit) or inference.use is None:
        return Bend(np.nan)
    line = inference.evidence.line
    contrasts, kinks = line.missed[0], np.unique(line.warmth)[1:-1]
    if not len(contrasts) or not len(kinks):
        return Bend(np.inf)
    freedom = len(contrasts), line.speeds.freedom
    needed = ncfdtrinc(*freedom, 1 - POWER, float(fdtri(*freedom, 1 - LINE_LEVEL)))
    faster = np.maximum(kinks[:, None] - line.warmth, 0)  # in log speed, for each eV
    drop = np.sqrt(needed / ((faster @ contrasts.T) ** 2).sum(axis=1).clip(1e-300))
    use = fit.acceleration.centred(inference.use[None])[0]
    in_use = np.maximum(kinks - (use[line.heat] - line.coolest), 0)
    missed = np.abs(in_use - faster @ line.mover.T @ np.append(1.0, use))
    overstated = np.where(drop <= line.ea, drop * missed, np.inf)
    if np.isinf(overstated[best := int(overstated.argmin())]):
        return Bend(np.inf)
    below = fit.study.tested[line.warmth == kinks[best], line.heat][0]
    return Bend(float(overstated[best]), float(drop[best]), float(below))
