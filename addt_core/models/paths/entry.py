"""What the library records about a path."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Literal

from addt_core.arrays import Floats


@dataclass(frozen=True, eq=False)
class Units:
    """What takes a stack of theta from scaled units at the highest stress to the file's units.

    Each is a log: of the scaled unit of `time`, of `damage`, and of the measured `response`, and of
    the factor at the `reference` stress, for each theta. `exponent` is that of the time scale.
    """

    time: float
    damage: float
    response: float
    reference: Floats
    exponent: float

    @property
    def speed(self) -> Floats:
        """The log of the scaled age that one of the file's time units gives at the reference."""
        return self.reference - self.time


@dataclass(frozen=True)
class Sketch:
    """The data at a glance, in scaled units: from `start`, damage has risen by `rise` at `age`.

    Age is on the time scale. `growth` is the log of the ratio of the responses, and `log_start`
    that of the first; both are zero unless the path is proportional.
    """

    start: float
    rise: float
    age: float
    growth: float
    log_start: float


@dataclass(frozen=True)
class PathParameter:
    """theta holds the parameter's log when `logged`. `convert` gives that entry in the file's
    units, from a stack of theta. `unit` says how its unit is made."""

    name: str
    label: str
    convert: Callable[[Floats, Units], Floats]
    logged: bool = True
    unit: Literal["rate", "slope", "damage", "none"] = "none"


@dataclass(frozen=True, repr=False)
class Path:
    """A path. `parameters` follow the start in theta; the first is the rate, which stress raises.

    `tex` is its right-hand side, with $name for each parameter and $start, $sign, and $t for time
    on its scale. `guesses` gives values of theta, without the start, from which to search.
    `random` names the parameters that usually vary between units. `simpler` is the path to try
    when this one's parameters are not identified.

    A `proportional` path multiplies the measured response, which must be positive. One that
    `decays` also needs it to fall, and gives way to `otherwise` on other data.
    """

    id: int
    name: str
    label: str
    parameters: tuple[PathParameter, ...]
    tex: str
    guesses: Callable[[Sketch], Sequence[Sequence[float]]]
    random: tuple[str, ...]
    simpler: str | None = "linear"
    time_scales: tuple[str, ...] = ("linear", "sqrt")
    eponym: bool = False
    scales_time: bool = True
    proportional: bool = False
    decays: bool = False
    otherwise: "Path | None" = None

    @property
    def spoken(self) -> str:
        """The name in a sentence, where a person's name keeps its capital."""
        return self.name.capitalize() if self.eponym else self.name

    def __repr__(self) -> str:
        return f"<Path {self.name!r}>"

    def __reduce__(self) -> tuple[Callable[[int], "Path"], tuple[int]]:
        """Pickled by id, since an entry holds lambdas."""
        from addt_core.models.paths.catalogue import path_with_id

        return path_with_id, (self.id,)
