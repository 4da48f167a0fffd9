"""The planning values that an engineer can state. Flags and controls are made from these."""

from dataclasses import replace

from addt_core.analysis.extrapolation.prior import EA_SD
from addt_core.data.units import TIME_UNITS
from addt_core.models.options import EA, Option

KIND = Option(
    "kind",
    "Kind of test",
    "Whether a reading destroys its specimen, or the same units are read again and again.",
    "choice",
    default="destructive",
    choices={"destructive": "Destructive", "repeated": "Repeated"},
)
ENERGY = replace(
    EA,
    label="Activation energy",
    help="The activation energy that you expect, in eV, or a range such as 0.7..0.9. Each "
    "simulated test estimates it.",
    unset="",
)
LIFE = Option(
    "life",
    "Typical life",
    "The time that you expect the typical specimen to take to reach the threshold, or a range "
    "such as 30000..80000.",
    "number",
    minimum=1e-9,
    maximum=1e12,
    unset="",
)
LIFE_AT = Option(
    "life_at",
    "… at temperature",
    "The temperature, in °C, at which that life is expected. Left out, it is the use temperature.",
    "number",
    unset="In use",
    minimum=-200,
    maximum=2000,
)
TIME_UNIT = Option(
    "time_unit",
    "Time unit",
    "The unit of the life and of the read-out times.",
    "choice",
    default="h",
    choices={name: unit.plural.capitalize() for name, unit in TIME_UNITS.items()},
)
SHAPE = Option(
    "shape",
    "Shape of the path",
    "How the response changes with time. Left out, a fall is exponential and a rise is linear.",
    "choice",
    choices={"exponential": "Exponential", "linear": "Linear", "sqrt": "Square root of time"},
)
SCATTER = Option(
    "scatter",
    "Scatter",
    "The standard deviation of readings, as a percentage of the initial value. If you state the "
    "initial value, it is in the response's unit. It may be a range, such as 4..8.",
    "number",
    unset="",
    minimum=0,
    maximum=1e12,
    exclusive=True,
)
BATCH_SCATTER = Option(
    "batch_scatter",
    "Batch scatter",
    "Destructive tests: the standard deviation of a further error that specimens pulled together "
    "share, in the same unit as the scatter.",
    "number",
    default=0.0,
    minimum=0,
    maximum=1e12,
)
SPREAD = Option(
    "spread",
    "Unit-to-unit spread",
    "Repeated tests: the standard deviation of the units' log lives. At 0.3, two units in three "
    "are within about 30% of the typical life.",
    "number",
    unset="",
    minimum=0,
    maximum=3,
    exclusive=True,
)
ENERGY_SD = replace(
    EA_SD,
    label="Doubt in the energy, SD",
    help="The SD of the activation energy among the simulated truths, in eV. It is no prior in "
    "their analysis.",
    maximum=2,
)
LIFE_SD = Option(
    "life_sd",
    "Doubt in the life, SD of log",
    "The SD of the natural log of the life among the simulated truths. At 0.35, 19 in 20 are "
    "within a factor of 2 of the stated one.",
    "number",
    unset="Exact",
    minimum=0,
    maximum=3,
)
SCATTER_SD = replace(
    LIFE_SD,
    name="scatter_sd",
    label="Doubt in the scatter, SD of log",
    help="The SD of the natural log of the scatter among the simulated truths.",
    maximum=2,
)
DOUBTS = ((ENERGY, ENERGY_SD), (LIFE, LIFE_SD), (SCATTER, SCATTER_SD))
VALUE_OPTIONS = (
    *(KIND, ENERGY, LIFE, LIFE_AT, TIME_UNIT, SHAPE, SCATTER, BATCH_SCATTER, SPREAD),
    *(ENERGY_SD, LIFE_SD, SCATTER_SD),
)
