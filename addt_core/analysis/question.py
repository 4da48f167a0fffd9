"""What is asked of a fit. None of it needs a refit."""

# ruff: noqa: RUF009  (`_asks` makes a field)

import math
from dataclasses import dataclass, field, fields, replace
from typing import Any

from addt_core.analysis.intervals import CALIBRATED, METHODS
from addt_core.analysis.lots.uncertainty import Lot
from addt_core.data.options import ENDING, STARTING
from addt_core.data.profiles import Profile, profile_in
from addt_core.data.text import spellings
from addt_core.data.units import TIME_UNITS
from addt_core.errors import OptionError
from addt_core.models.options import Option, Options, parse_options, to_number
from addt_core.models.threshold import INITIAL, THRESHOLD


@dataclass(frozen=True)
class Requirement:
    """At most `fraction` failed by `time`."""

    fraction: float
    time: float

    def __str__(self) -> str:
        return "@".join(str(number).removesuffix(".0") for number in (self.fraction, self.time))


def _requirement(given: object) -> Requirement | None:
    if not (text := str(given).strip()):
        return None
    share, _, when = (part.strip() for part in text.partition("@"))
    fraction = to_number(share.removesuffix("%")) / (100 if share.endswith("%") else 1)
    time = to_number(when)
    if not (0 < fraction < 1 and 0 < time < math.inf):
        raise OptionError(
            f"The requirement (--require) cannot be {text!r}. Give a fraction between 0 and 1, "
            "then @, then a time in the file's unit: 0.01@87600 is at most 1% failed by 87600."
        )
    return Requirement(fraction, time)


@dataclass(frozen=True, order=True)
class Condition:
    """One value a stress, written 85/60."""

    values: tuple[float, ...]

    def __str__(self) -> str:
        return "/".join(format(value, ".12g") for value in self.values)


def condition_in(given: object, what: str = "The test condition (--test-at)") -> Condition:
    parts = given if isinstance(given, list | tuple) else str(given).split("/")
    values = tuple(map(to_number, parts))
    if not values or any(map(math.isnan, values)):
        raise OptionError(
            f"{what} cannot be {str(given)[:40]!r}. Give a number in the file's unit, such as 85, "
            "or one for each stress, such as 85/60."
        )
    return Condition(values)


def _time_unit(given: object) -> str | None:
    text = str(given).strip()
    unit = text if text in TIME_UNITS else spellings.time_unit(text)
    if unit is None and text.lower() not in ("", "auto"):
        raise OptionError(
            f"Times cannot be shown in {text[:40]!r} (--show-in). Give one of: "
            f"{', '.join(TIME_UNITS)}."
        )
    return unit


USE = Option(
    "use",
    "Use condition",
    "The stress in service: one value a stress, in the file's units.",
    "number",
    repeatable=True,
)
PROFILE = Option(
    "profile",
    "Service profile",
    "Stands in for the use condition, and repeats until failure: shares as in '90%@25; 10%@45', "
    "durations in order as in '7000h@60; 800h@120', a logger's file, or a stored profile's name.",
    "text",
    read=profile_in,
)
PROFILE_OFFSET = Option(
    "profile_offset",
    "Self-heating, K",
    "Is added to every temperature of the profile.",
    "number",
    default=0.0,
    minimum=-1000,
    maximum=1000,
)
LOG_ROWS = Option(
    "log_rows",
    "A row holds",
    "Whether a row of a logger's record holds from its time until the next, or up to its time.",
    "choice",
    default=STARTING,
    choices={STARTING: "From its time", ENDING: "Up to its time"},
)
TEST_AT = Option(
    "test_at",
    "Equivalent test at",
    "Gives the time at this condition that ages as much as the required time in service, or else "
    "as one pass of the profile. Two stresses are written 85/60.",
    "text",
    default=(),
    repeatable=True,
    read=condition_in,
)
QUANTILE = Option(
    "quantile",
    "Quantile",
    "Gives the time by which this fraction has failed: 0.1 is the 10% life.",
    "number",
    default=(0.1,),
    minimum=0,
    maximum=1,
    exclusive=True,
    repeatable=True,
    unordered=True,
)
AT = Option(
    "at",
    "Fraction failed by",
    "Gives the fraction that has failed by this time, in the file's unit.",
    "number",
    default=(),
    minimum=0,
    repeatable=True,
)
REQUIRE = Option(
    "require",
    "Requirement",
    "FRACTION@TIME: 0.01@87600 asks whether at most 1% have failed by time 87600.",
    "text",
    read=_requirement,
)
INDEX_HOURS = Option(
    "index_hours",
    "Life that defines the thermal index, h",
    "The thermal index is the temperature at which the typical path lasts this many hours.",
    "number",
    default=100_000.0,
    minimum=0,
    exclusive=True,
)
LEVEL = Option(
    "level",
    "Confidence level",
    "The confidence level of every interval and band.",
    "number",
    default=0.95,
    minimum=0.5,
    maximum=0.9999,
)
INTERVAL = Option(
    "interval",
    "Interval",
    "Calibrated intervals allow for a small test, the choice of path, a bend in the Arrhenius line "
    "and ovens that are off. The other two are the papers', and are usually too narrow.",
    "choice",
    default=CALIBRATED,
    choices=METHODS,
)
BEND = Option(
    "bend",
    "Bend in the Arrhenius line",
    "Whether calibrated intervals allow for a second process that takes over in the cold: as far "
    "as the data leave room for one, for certain, or not at all.",
    "choice",
    default="auto",
    choices={"auto": "If possible", "on": "On", "off": "Off"},
)
OVEN_ERROR = Option(
    "oven_error",
    "Oven error, SD in K",
    "How far the ovens' true temperatures may be from their set points. 0 takes them as exact.",
    "number",
    default="auto",
    choices={"auto": "From the data"},
    unset="From the data",
    minimum=0,
    maximum=20,
    material=True,
)
EA_BELOW = Option(
    "ea_below",
    "What if, below the coolest oven, eV",
    "Also gives the answer if the activation energy were this below the coolest oven, where no "
    "test can see it.",
    "number",
    unset="As fitted",
    minimum=0,
    maximum=10,
    slider=(0, 2),
)
LOTS = Option(
    "lots",
    "Lots",
    "With all the groups taken together: pool the lots if they agree and otherwise answer for the "
    "worst, do either of those whatever the tests say, or predict a lot that is not yet made.",
    "choice",
    default="auto",
    choices={
        "auto": "Pooled if they agree",
        "pooled": "Pooled",
        "worst": "The worst lot",
        "random": "A new lot",
    },
)
SHOW_IN = Option(
    "show_in",
    "Show times in",
    "The unit of time in sentences, tables and plots. Left out, it is years if the life or the "
    "requirement is a year or more. The JSON's numbers stay in the file's unit.",
    "choice",
    choices={name: unit.plural.capitalize() for name, unit in TIME_UNITS.items()},
    read=_time_unit,
)

BOOTSTRAP = Option(
    "bootstrap",
    "Bootstrap replicates",
    "More replicates give steadier bounds, and take longer. 0 gives estimates only.",
    "integer",
    default=1000,
    minimum=0,
    maximum=1_000_000,
)
SEED = Option(
    "seed", "Seed", "The same seed gives the same bands.", "integer", default=1, minimum=0
)
WORKERS = Option(
    "workers",
    "Workers",
    "How many cores share the long work. Any number gives the same result.",
    "integer",
    default=1,
    minimum=1,
    maximum=256,
)


def _asks(option: Option) -> Any:
    return field(default=option.default, metadata={"option": option})


@dataclass(frozen=True)
class Question:
    """Each field is named as its option, and declares it to the library, command and pages.
    Only `lot` is no option: the pipeline sets it when it asks about one of several."""

    threshold: str | None = _asks(THRESHOLD)
    initial: str | float | None = _asks(INITIAL)
    use: tuple[float, ...] | None = _asks(USE)
    profile: Profile | None = _asks(PROFILE)
    profile_offset: float = _asks(PROFILE_OFFSET)
    log_rows: str = _asks(LOG_ROWS)
    test_at: tuple[Condition, ...] = _asks(TEST_AT)
    quantile: tuple[float, ...] = _asks(QUANTILE)
    at: tuple[float, ...] = _asks(AT)
    require: Requirement | None = _asks(REQUIRE)
    index_hours: float = _asks(INDEX_HOURS)
    level: float = _asks(LEVEL)
    interval: str = _asks(INTERVAL)
    bend: str = _asks(BEND)
    oven_error: float | str = _asks(OVEN_ERROR)
    ea_below: float | None = _asks(EA_BELOW)
    lots: str = _asks(LOTS)
    show_in: str | None = _asks(SHOW_IN)
    lot: Lot | None = None

    def __post_init__(self) -> None:
        if self.bend == "on" and self.interval != CALIBRATED:
            raise OptionError(
                f"{METHODS[self.interval]} intervals are the papers', which take the Arrhenius "
                "line as straight. For a bend (--bend on), choose calibrated intervals "
                "(--interval calibrated)."
            )

    @property
    def as_fitted(self) -> "Question":
        """With the model's own line, and exact ovens."""
        return replace(self, bend="off", oven_error=0.0)


QUESTION_OPTIONS: tuple[Option, ...] = tuple(
    each.metadata["option"] for each in fields(Question) if each.metadata
)


def question_from(given: Options) -> Question:
    return Question(**parse_options(QUESTION_OPTIONS, given))
