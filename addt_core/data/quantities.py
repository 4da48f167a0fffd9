"""What a column measures, and in which unit."""

from dataclasses import dataclass
from typing import Literal

Relation = Literal["arrhenius", "power", "logit", "linear"]
RELATIONS: tuple[Relation, ...] = ("arrhenius", "power", "logit", "linear")


@dataclass(frozen=True)
class Quantity:
    """`column` is the file's own heading, `label` its name in a sentence ("strength").

    The unit of time is a key of `units.TIME_UNITS`. Any unit is None when the file names none.
    """

    column: str
    label: str
    unit: str | None = None

    @property
    def title(self) -> str:
        """An axis title: "Strength (N)"."""
        name = self.label[:1].upper() + self.label[1:]
        return f"{name} ({self.unit})" if self.unit else name

    def with_unit(self, number: str) -> str:
        """A written number followed by the unit: "30 °C", "70%"."""
        if not self.unit:
            return number
        return f"{number}{self.unit}" if self.unit.startswith("%") else f"{number} {self.unit}"


@dataclass(frozen=True)
class TimeFromDates(Quantity):
    """A time that the file gives as dates. `since` is the date of the start, if all share one."""

    since: str = ""


@dataclass(frozen=True)
class Stress(Quantity):
    """An accelerating variable.

    An Arrhenius stress has one of `units.TEMPERATURE_UNITS`. A logit stress is a percentage when
    its unit starts with "%", and otherwise a fraction.
    """

    relation: Relation = "arrhenius"

    def describe(self, value: float) -> str:
        """A level in words: "50 °C", "30% humidity", "load 10 g"."""
        text = self.with_unit(f"{value:.6g}")
        if self.relation == "arrhenius":
            return text
        return f"{text} {self.label}" if text.endswith("%") else f"{self.label} {text}"
