"""Parts of charts and tables that both time-scaling models show."""

import numpy as np

from addt_core.arrays import Floats, Ints
from addt_core.data.study import Study
from addt_core.models.exhibits import Axis
from addt_core.models.time_scaling.screening import Screened


def age_axis(study: Study, whose: str, ages: Floats) -> Axis:
    """Logarithmic when most readings would otherwise crowd into the left edge."""
    crowded = np.median(ages[ages > 0]) < 0.08 * ages.max()
    return Axis(study.time_title(f"Equivalent time {whose}"), "log" if crowded else "linear")


def drawable(axis: Axis, x: Floats) -> Floats:
    """NaN for the ages that the axis cannot show."""
    return np.where(x > 0, x, np.nan) if axis.scale == "log" else x


def unit_levels(screened: Screened) -> Ints:
    """Each fitted unit's index in the whole study's conditions."""
    return screened.tones[screened.study.level[screened.study.unit_starts[:-1]]]
