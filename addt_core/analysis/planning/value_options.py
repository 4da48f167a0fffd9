"""The planning values that an engineer can state. Flags and controls are made from these."""

from dataclasses import replace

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
    help="The activation energy that you expect, in eV. Each simulated test estimates it.",
    unset="",
)
LIFE = Option(
    "life",
    "Typical life",
    "The time that you expect the typical specimen to take to reach the threshold.",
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
    "initial value, it is in the response's unit.",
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
VALUE_OPTIONS = (KIND, ENERGY, LIFE, LIFE_AT, TIME_UNIT, SHAPE, SCATTER, BATCH_SCATTER, SPREAD)
