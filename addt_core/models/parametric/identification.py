"""Whether the data determine a fitted path, and what to do when they do not."""

import numpy as np

from addt_core.checks import Notice
from addt_core.models.parametric.likelihood import (
    SPEEDS,
    Likelihood,
    Maximum,
)
from addt_core.models.paths import Curve

# Half the 95% point of chi-squared on 1 degree of freedom.
_SIGNIFICANT = 1.92
# A standard error of a log beyond this leaves the value open by a factor of 50 either way.
_VAGUE = 2.0
# The same for the log of the acceleration across the tested range, which spans more.
_VAGUE_SLOPE = 5.0


def withheld(code: str, brief: str, remedy: str) -> Notice:
    return Notice(code, f"{brief}. {remedy}", "withhold", brief=brief)


def fault_in(likelihood: Likelihood, maximum: Maximum) -> Notice | None:
    curve = likelihood.curve
    simpler = _simpler(curve)
    for index, name in enumerate(curve.names):
        if name.startswith("asymptote") and _could_be_far_deeper(likelihood, maximum, index):
            return withheld(
                "plateau-not-identified",
                "the plateau is not identified, because the readings do not level off",
                "Try the linear path (--path linear), or the power path if the readings curve. "
                "To see a plateau, test for longer.",
            )
    if not maximum.converged:
        return withheld("not-converged", "the search did not settle on one best fit", simpler)
    if curve.path.name == "paris" and _is_a_cliff(likelihood, maximum):
        return withheld("not-identified", "it fits only as a sudden step, of unknown time", simpler)
    covariance = maximum.covariance()
    if covariance is None:
        reason = "its parameters are not identified: quite different values fit equally well"
        return withheld("not-identified", reason, simpler)
    errors = np.sqrt(np.diag(covariance))
    for index, own in enumerate(curve.path.parameters, 1):
        # A rate must be told from zero, but an exponent on its natural scale may well be zero.
        relative_to = 1.0 if own.logged else maximum.vector[index] if index == 1 else np.inf
        if errors[index] > _VAGUE * relative_to:
            name = own.name.replace("_2", " of the second reaction").replace("_", " ")
            return withheld(
                "not-identified", f"its {name} is not identified by these data", simpler
            )
    if (errors[len(curve.names) : SPEEDS] > _VAGUE_SLOPE).any():
        return withheld(
            "not-identified",
            "the effect of stress is not identified, because too few levels show any change",
            "Test the milder conditions for longer, or assume an activation energy (--ea).",
        )
    return None


def _simpler(curve: Curve) -> str:
    if curve.path.simpler:
        return f"Try the {curve.path.simpler} path (--path {curve.path.simpler}), or add read-outs."
    return "Check that the readings change with time, and test for longer or at higher stress."


def _is_a_cliff(likelihood: Likelihood, maximum: Maximum) -> bool:
    """Whether Paris's law runs away within the test, or has spent its speed at the very start.

    Either way (y / y0)^exponent, the change in its relative speed, is vast. So it is when a decay
    of an order under 1 runs to its end, but that it does smoothly.
    """
    curve, (start, _, exponent) = likelihood.curve, maximum.vector[:3]
    if curve.scale.direction < 0 and -1 <= exponent < 0:
        return False
    deepest = (curve.scale.direction * likelihood.centres(maximum.vector)).max()
    first, last = curve.scale.measured(curve.unscaled(np.array([start, deepest])))
    with np.errstate(divide="ignore", invalid="ignore"):
        return not abs(exponent * np.log(last / first)) < np.log(1e6)


def _could_be_far_deeper(likelihood: Likelihood, maximum: Maximum, index: int) -> bool:
    """Whether the profile likelihood allows a plateau 20 times deeper, walking there in steps."""
    free, reached = maximum.free.copy(), maximum
    free[index] = False
    for _ in range(6):
        start = reached.vector.copy()
        start[index] += 0.5
        start[index - 1] -= 0.5  # its rate, which keeps the early slope
        reached = likelihood.climb(start, free)
        if reached.loglik < maximum.loglik - _SIGNIFICANT:
            return False
    return True
