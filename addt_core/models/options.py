"""Settings described as data. The command's flags and the page's controls are built from these."""

import difflib
import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal

import numpy as np

from addt_core.errors import OptionError

Options = Mapping[str, Any]


@dataclass(frozen=True)
class Option:
    """One setting. `name` is its keyword, and with hyphens its flag.

    `choices` maps the words that it accepts to their labels. An integer or number may accept words
    too. A default of None leaves the choice to the model, and `unset` says what that means. A
    repeatable option's value is a tuple. `slider` is the range that the page offers, if any.

    A `material` option states a fact about one material, unless it is given one of its words. The
    values of an `unordered` one are a set. `read` makes a value of another type, which must be
    frozen, and whose `str` it reads back; it also gets URLs' text, so it never opens a file.
    """

    name: str
    label: str
    help: str
    kind: Literal["choice", "integer", "number", "text"]
    default: Any = None
    choices: Mapping[str, str] = field(default_factory=dict)
    unset: str = "Automatic"
    minimum: float = -math.inf
    maximum: float = math.inf
    exclusive: bool = False
    repeatable: bool = False
    slider: tuple[float, float] | None = None
    material: bool = False
    unordered: bool = False
    read: Callable[[Any], Any] | None = None

    @property
    def flag(self) -> str:
        return "--" + self.name.replace("_", "-")

    @property
    def usage(self) -> str:
        """The help, with the words that it accepts and its default."""
        text = self.help
        if self.choices:
            lead = "One of" if self.kind == "choice" else "Also takes"
            text += f" {lead}: {', '.join(self.choices)}."
        if self.default:
            default = self.default[0] if self.repeatable else self.default
            text += f" Default: {default:{'g' if isinstance(default, float) else ''}}."
        return text + " Repeatable." * self.repeatable

    def is_material(self, value: object) -> bool:
        return self.material and not (isinstance(value, str) and value in self.choices)

    def parse(self, given: Any) -> Any:
        """The value of a keyword, a flag's text or a URL's text. Raises OptionError."""
        if given is None:
            return self.default
        if not self.repeatable:
            return self._one(given)
        values = list(given) if isinstance(given, list | tuple | np.ndarray) else [given]
        parsed = [self._one(value) for value in values]
        return tuple(sorted(set(parsed)) if self.unordered else parsed) or self.default

    def _one(self, given: Any) -> Any:
        if self.read:
            return self.read(given)
        word = str(given).strip()
        if word.lower() in self.choices:
            return word.lower()
        if self.kind == "text":
            return word
        number = math.nan if self.kind == "choice" else to_number(given)
        edge = self.exclusive and number in (self.minimum, self.maximum)
        inside = self.minimum <= number <= self.maximum and not edge
        if inside and self.kind == "number":
            return number
        if inside and number.is_integer():
            return given if isinstance(given, int) else int(number)
        raise OptionError(f"{self.label} ({self.flag}) cannot be {word!r}. Give {self._allowed()}.")

    def _allowed(self) -> str:
        words = [f"'{word}'" for word in self.choices]
        if self.kind == "choice":
            return "one of " + ", ".join(words)
        text = "a whole number" if self.kind == "integer" else "a number"
        low, high = f"{self.minimum:,.12g}", f"{self.maximum:,.12g}"
        if math.isfinite(self.maximum):
            text += f" between {low} and {high}" if self.exclusive else f" from {low} to {high}"
        elif math.isfinite(self.minimum):
            text += f" above {low}" if self.exclusive else f" of {low} or more"
        return " or ".join([text, *words])


def to_number(given: Any) -> float:
    """A finite number, or NaN."""
    try:
        number = float(given.replace("−", "-") if isinstance(given, str) else given)
    except (TypeError, ValueError, OverflowError):
        return math.nan
    return number if math.isfinite(number) and not isinstance(given, bool) else math.nan


def parse_options(options: Iterable[Option], given: Options) -> dict[str, Any]:
    """The value of each of these options, given or default."""
    return {option.name: option.parse(given.get(option.name)) for option in options}


def did_you_mean(word: str, known: Sequence[str]) -> str:
    close = difflib.get_close_matches(word, known, n=1)
    return f" Did you mean '{close[0]}'?" if close else ""


# Options that several models share.

_SWITCH = {"auto": "If found", "on": "On", "off": "Off"}

RESPONSE_SCALE = Option(
    "response_scale",
    "Response scale",
    "The scale on which the scatter is even. Choose log when it shrinks with the readings.",
    "choice",
    default="linear",
    choices={"linear": "Linear", "log": "Natural log", "log10": "Log 10", "sqrt": "Square root"},
)
EA = Option(
    "ea",
    "Activation energy, eV",
    "Fixes an agreed activation energy instead of estimating it. The result is labelled assumed.",
    "number",
    unset="Estimated",
    minimum=0,
    maximum=10,
    exclusive=True,
    material=True,
)
REFERENCE = Option(
    "reference",
    "Reference stress",
    "The stress at which rates are reported, one value a stress. It does not change the life.",
    "number",
    unset="Highest",
    repeatable=True,
    material=True,
)
KNOTS = Option(
    "knots",
    "Knots",
    "Interior knots of the spline. More knots let the path bend more often.",
    "integer",
    minimum=0,
    maximum=30,
    slider=(0, 8),
)
BANDWIDTH = Option(
    "bandwidth",
    "Bandwidth",
    "The width of the smoothing window. A wider one gives a smoother curve.",
    "number",
    minimum=0,
    exclusive=True,
    material=True,
)
BATCH = Option(
    "batch",
    "Batch effect",
    "Specimens pulled from one oven at one time may err together.",
    "choice",
    default="auto",
    choices=_SWITCH,
)
SERIAL = Option(
    "serial",
    "Serial correlation",
    "Successive readings of one unit may err together.",
    "choice",
    default="auto",
    choices=_SWITCH,
)
