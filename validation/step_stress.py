"""Coverage on step-stress tests: by default, and with a straight line and exact ovens."""

from dataclasses import replace

import numpy as np

from addt_core.arrays import Floats
from addt_core.data.design import Design
from validation.designs import Case, decay_path
from validation.truths import Specimens, Units, in_steps, pulls, readouts

RISING = ((500, 50), (1000, 65), (1500, 80))
FALLING = ((500, 80), (1000, 65), (1500, 50))
_PULLS, _READ_OUTS = range(125, 1501, 125), np.arange(0, 1501, 100)


def decay_at_own_speed(age: Floats, first: Floats, second: Floats) -> Floats:
    return decay_path(age * np.exp(0.2 * first - 0.2**2 / 2))


_SPECIMENS = Case(
    "One programme",
    "50, 65 and 80 °C for 500 h each; 12 pulls of 5 specimens; first-order decay",
    Specimens(path=decay_path, sigma=1, ea=0.8, reference=80),
    in_steps(pulls([0], _PULLS, 5, 10), [RISING]),
    threshold=80,
    use=30,
    options={},
)
_AT_OWN_SPEEDS = Units(path=decay_at_own_speed, sigma=0.5, ea=0.8, reference=80)
_UNITS = replace(
    _SPECIMENS,
    about="The same steps; 16 units at lognormal speeds, each read 16 times",
    truth=_AT_OWN_SPEEDS,
    design=in_steps(readouts([(0, 16, _READ_OUTS)]), [RISING]),
)


def _both_ways(case: Case, design: Design) -> Case:
    about = "Half take the steps in the reverse order"
    return replace(
        case, title="Two programmes", about=about, design=in_steps(design, [RISING, FALLING])
    )


_SPECIMENS_TWO = _both_ways(_SPECIMENS, pulls([0, 1], _PULLS, 3, 10))
_UNITS_TWO = _both_ways(_UNITS, readouts([(0, 8, _READ_OUTS), (1, 8, _READ_OUTS)]))
# SEMOR's typical unit has the mean speed, and not the median.
_AT_MEAN_SPEED = replace(_AT_OWN_SPEEDS, typical=(0.1, 0))

CASES: dict[tuple[str, str], Case] = {
    ("spline", "one"): _SPECIMENS,
    ("spline", "two"): _SPECIMENS_TWO,
    ("parametric", "one"): _SPECIMENS,
    ("parametric", "two"): _SPECIMENS_TWO,
    ("mixed", "one"): _UNITS,
    ("mixed", "two"): _UNITS_TWO,
    ("two-stage", "one"): _UNITS,
    ("two-stage", "two"): _UNITS_TWO,
    ("semor", "one"): replace(_UNITS, truth=_AT_MEAN_SPEED),
    ("semor", "two"): replace(_UNITS_TWO, truth=_AT_MEAN_SPEED),
}
