"""Every path, from the simplest. Their formulas are in `kernels.paths`."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cache
from math import exp, expm1, log
from typing import Literal

import numpy as np

from addt_core.arrays import Floats
from addt_core.data.numerals import in_words
from addt_core.kernels import paths as ids


@dataclass(frozen=True, eq=False)
class UnitChange:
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
    convert: Callable[[Floats, UnitChange], Floats]
    logged: bool = True
    unit: Literal["rate", "slope", "damage", "none"] = "none"


@dataclass(frozen=True, eq=False, repr=False)
class Path:
    """A path. `parameters` follow the start in theta; the first is the rate, which stress raises.

    `tex` is its right-hand side, with $name for each parameter and $start, $sign, and $t for time
    on its scale. `guesses` gives values of theta, without the start, from which to search.
    `random` names the parameters that usually vary between units. `simpler` is the path to try
    when this one's parameters are not identified.

    A `proportional` path multiplies the measured response, which must be positive. One that
    `decays` also needs it to fall, and gives way to `otherwise` on other data.

    `movable` names the second parameter, if it may follow stress. In a `moving` path it does:
    its power `link`, or at 0 its log, is linear in the log of the acceleration factor.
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
    two_reactions: bool = False
    movable: str | None = None
    moving: bool = False
    link: float = 0.0
    proportional: bool = False
    decays: bool = False
    otherwise: "Path | None" = None

    @property
    def spoken(self) -> str:
        """The name in a sentence, where a person's name keeps its capital."""
        return self.name.capitalize() if self.eponym else self.name

    @property
    def scales_time(self) -> bool:
        """Whether stress does nothing but speed the path up."""
        return not (self.two_reactions or self.moving)

    @property
    def qualifier(self) -> str:
        """What follows the name of a moving path."""
        return f" with a moving {word_for(self.movable)}" if self.moving and self.movable else ""

    def __repr__(self) -> str:
        return f"<Path {self.name!r}>"

    def __reduce__(self) -> tuple[Callable[[int], "Path"], tuple[int]]:
        """Pickled by id, since an entry holds lambdas."""
        return _path_with_id, (self.id,)


SHAPE_SLOPE = "shape_change"  # the last parameter of a moving path

_WORDS = {"asymptote": "plateau", "rate_2": "second rate", "asymptote_2": "second plateau"}

_RATE = PathParameter(
    "rate", "Rate constant", lambda theta, to: theta[:, 1] + to.exponent * to.speed, unit="rate"
)
_ASYMPTOTE = PathParameter(
    "asymptote", "Change at the plateau", lambda theta, to: theta[:, 2] + to.damage, unit="damage"
)

# How far a reaction may have gone by the end of the test: rate x age.
_PROGRESS = (0.5, 3.0, 30.0)

_LINEAR = Path(
    ids.LINEAR,
    "linear",
    "Linear",
    (
        PathParameter(
            "rate",
            "Rate of change",
            lambda theta, to: theta[:, 1] + to.damage + to.exponent * to.speed,
            unit="slope",
        ),
    ),
    r"$start $sign $rate\,$t",
    lambda seen: [[log(seen.rise / seen.age)]],
    random=("start", "rate"),
    simpler=None,
    time_scales=("linear", "sqrt", "log"),
)

_POWER = Path(
    ids.POWER,
    "power",
    "Power of time",
    (
        PathParameter(
            "rate",
            "Change after one unit of time",
            lambda theta, to: theta[:, 1] + to.damage + np.exp(theta[:, 2]) * to.speed,
            unit="damage",
        ),
        PathParameter("power", "Power of time", lambda theta, to: theta[:, 2]),
    ),
    r"$start $sign $rate\,$t^{$power}",
    lambda seen: [[log(seen.rise / seen.age**power), log(power)] for power in (0.4, 1.5)],
    random=("rate",),
    time_scales=("linear",),
    movable="power",
)

# Meeker, Escobar and Lu (1998), example 2; on square-root time, equation 16 of Xie et al.
_FIRST_ORDER = Path(
    ids.FIRST_ORDER,
    "first-order",
    "First-order reaction",
    (_RATE, _ASYMPTOTE),
    r"$start $sign $asymptote\left(1 - e^{-$rate\,$t}\right)",
    lambda seen: [[log(x / seen.age), log(seen.rise / -expm1(-x))] for x in _PROGRESS],
    random=("rate", "asymptote"),
    movable="asymptote",
)

_SECOND_ORDER = Path(
    ids.SECOND_ORDER,
    "second-order",
    "Second-order reaction",
    (_RATE, _ASYMPTOTE),
    r"$start $sign $asymptote\,\frac{$rate\,$t}{1 + $rate\,$t}",
    lambda seen: [[log(x / seen.age), log(seen.rise * (1 + x) / x)] for x in _PROGRESS],
    random=("rate", "asymptote"),
    movable="asymptote",
)

_HALF_RATE = replace(_RATE, label="Rate: 1 / time to half way")

# A response that does not decay towards zero needs a plateau of its own.
_HILL = Path(
    ids.HILL,
    "log-logistic",
    "Log-logistic",
    (_HALF_RATE, _ASYMPTOTE, PathParameter("shape", "Shape, γ", lambda theta, to: theta[:, 3])),
    r"$start $sign \frac{$asymptote}{1 + \left($rate\,$t\right)^{-$shape}}",
    lambda seen: [
        [log(x / seen.age), log(seen.rise * (1 + x**-shape)), log(shape)]
        for x in _PROGRESS
        for shape in (0.7, 2.0)
    ],
    random=("rate", "asymptote"),
    movable="asymptote",
    simpler="power",
    time_scales=("linear",),
)

# Equation 13 of Xie et al.
_LOG_LOGISTIC = Path(
    ids.LOG_LOGISTIC,
    "log-logistic",
    "Log-logistic",
    (_HALF_RATE, PathParameter("shape", "Shape, γ", lambda theta, to: theta[:, 2])),
    r"\frac{$start}{1 + \left($rate\,$t\right)^{$shape}}",
    lambda seen: [
        [log(expm1(seen.growth)) / shape - log(seen.age), log(shape)] for shape in (0.5, 1.0, 2.5)
    ],
    random=("rate",),
    time_scales=("linear",),
    proportional=True,
    decays=True,
    movable="shape",
    otherwise=_HILL,
)

_GOMPERTZ = Path(
    ids.GOMPERTZ,
    "gompertz",
    "Gompertz",
    (_RATE, _ASYMPTOTE, PathParameter("delay", "Delay, b", lambda theta, to: theta[:, 3])),
    r"$start $sign $asymptote\,"
    r"\frac{\exp\left(-$delay\,e^{-$rate\,$t}\right) - e^{-$delay}}{1 - e^{-$delay}}",
    lambda seen: [
        [log(x / seen.age), log(seen.rise) + delay * exp(-x), log(delay)]
        for x in (2.0, 6.0, 30.0)
        for delay in (1.0, 6.0)
    ],
    random=("rate", "asymptote"),
    movable="asymptote",
    simpler="first-order",
    eponym=True,
)

# Lu and Meeker (1993). Both parameters are kept on their natural scale, as there.
_PARIS = Path(
    ids.PARIS,
    "paris",
    "Paris law, or nth-order decay",
    (
        PathParameter(
            "rate",
            "Paris coefficient, p1",
            lambda theta, to: (
                theta[:, 1] * np.exp(to.exponent * to.speed - theta[:, 2] * to.response)
            ),
            logged=False,
        ),
        PathParameter("exponent", "Paris exponent, p2", lambda theta, to: theta[:, 2], False),
    ),
    r"$start\left(1 $opposite {$start}^{$exponent} \cdot $rate \cdot $exponent\,$t\right)"
    r"^{-1/$exponent}",
    lambda seen: [
        [min(seen.growth, 0.9) / seen.age * exp(-exponent * seen.log_start), exponent]
        for exponent in (-1.0, 0.0, 1.0)
    ],
    random=("rate", "exponent"),
    eponym=True,
    proportional=True,
)

# Meeker, Escobar and Lu (1998), section 4.4.
_TWO_REACTION = Path(
    ids.TWO_REACTION,
    "two-reaction",
    "Two parallel reactions",
    (
        replace(_RATE, label="Rate constant, first reaction"),
        replace(_ASYMPTOTE, label="Change at the plateau, first reaction"),
        PathParameter(
            "rate_2",
            "Rate constant, second reaction",
            lambda theta, to: (
                theta[:, 3] + to.exponent * (np.exp(theta[:, 5]) * to.reference - to.time)
            ),
            unit="rate",
        ),
        PathParameter(
            "asymptote_2",
            "Change at the plateau, second reaction",
            lambda theta, to: theta[:, 4] + to.damage,
            unit="damage",
        ),
        PathParameter(
            "stress_ratio",
            "Effect of stress, second reaction over first",
            lambda theta, to: theta[:, 5],
        ),
    ),
    r"$start $sign $asymptote\left(1 - e^{-$rate\,$t}\right)"
    r" $sign $asymptote_2\left(1 - e^{-$rate_2\,$t}\right)",
    lambda seen: [
        [log(fast / seen.age), log(0.4 * seen.rise), log(slow / seen.age), log(seen.rise), ratio]
        for fast, slow in ((8.0, 1.0), (40.0, 2.5))
        for ratio in (-0.6, 0.6)
    ],
    random=("rate", "rate_2"),
    simpler="first-order",
    two_reactions=True,
)

PATHS = {
    path.name: path
    for path in (
        _LINEAR,
        _POWER,
        _FIRST_ORDER,
        _SECOND_ORDER,
        _LOG_LOGISTIC,
        _GOMPERTZ,
        _PARIS,
        _TWO_REACTION,
    )
}


@cache
def moving_form(path: Path, link: float) -> Path:
    """The fixed path, with its `movable` parameter following stress."""
    assert path.movable
    label = f"Relative change of the {word_for(path.movable)} with the log of the acceleration"
    change = PathParameter(SHAPE_SLOPE, label, lambda theta, to: theta[:, -1], logged=False)
    return replace(
        path,
        id=path.id + ids.MOVING * (1 + round(2 * link)),
        parameters=(*path.parameters, change),
        guesses=lambda seen: [[*guess, 0.0] for guess in path.guesses(seen)],
        moving=True,
        link=link,
    )


def other_links(path: Path) -> list[Path]:
    """A moving plateau under other laws, which differ most beyond the ovens. Linear in the
    temperature lies among them, whichever way the plateau moves."""
    if not (path.moving and path.movable == "asymptote"):
        return []
    return [moving_form(_path_with_id(path.id % ids.MOVING), link) for link in (0.5, 1.0, 1.5)]


def word_for(name: str) -> str:
    """A path parameter in a sentence."""
    return _WORDS.get(name, name.replace("_", " "))


def listed(names: Iterable[str]) -> str:
    """Path parameters in a sentence: "start, rate and plateau"."""
    return in_words(map(word_for, names))


def _path_with_id(number: int) -> Path:
    entries = (entry for path in PATHS.values() for entry in (path, path.otherwise))
    path = next(entry for entry in entries if entry and entry.id == number % ids.MOVING)
    return moving_form(path, (number // ids.MOVING - 1) / 2) if number >= ids.MOVING else path
