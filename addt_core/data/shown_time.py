"""The one unit in which an answer shows its times. Until then they are in the file's unit."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, replace

from addt_core.checks import Notice, QuotedTime
from addt_core.data.numerals import figure, in_words, short
from addt_core.data.units import HOURS_PER_YEAR, TIME_UNITS, hours_in, time_factor
from addt_core.errors import OptionError


@dataclass(frozen=True)
class ShownUnit:
    """Times in the file's unit x `factor` are in `unit`. It is `asked` if the user named it."""

    file_unit: str | None
    unit: str | None
    asked: bool = False

    @classmethod
    def of_file(cls, unit: str | None) -> "ShownUnit":
        return cls(unit, unit)

    @classmethod
    def named(cls, file_unit: str | None, unit: str) -> "ShownUnit":
        """Raises OptionError for a unit that the file's times cannot be turned into."""
        if file_unit is None:
            raise OptionError(
                f"Times cannot be shown in {TIME_UNITS[unit].plural} (--show-in), since the file "
                "does not say what its own are in. Give their unit (--time-unit)."
            )
        if unit not in (possible := units_for(file_unit)):
            raise OptionError(
                f"The file's times are in {TIME_UNITS[file_unit].plural}, and cannot be shown in "
                f"{TIME_UNITS[unit].plural} (--show-in). Choose {in_words(possible, 'or')}."
            )
        return cls(file_unit, unit, asked=True)

    @classmethod
    def suiting(cls, file_unit: str | None, time: float) -> "ShownUnit":
        """For times about this long: years from one on, and otherwise the file's unit."""
        hours = time * (hours_in(file_unit) or 0)
        if hours >= HOURS_PER_YEAR * (1 - 1e-9):
            return cls(file_unit, "y")
        return cls(file_unit, "h" if file_unit in ("s", "min", "kh") and hours >= 2 else file_unit)

    @property
    def factor(self) -> float:
        return time_factor(self.file_unit, self.unit) or 1.0

    @property
    def name(self) -> str:
        return TIME_UNITS[self.unit].plural if self.unit else "time units"

    def with_unit(self, number: str) -> str:
        """ "1 hour", "1.0 hours"."""
        one = number == "1" and " " not in self.name
        return f"{number} {self.name.removesuffix('s') if one else self.name}"

    def estimated(self, time: float, digits: int = 3) -> str:
        """ "5.30 years"."""
        return self.with_unit(figure(time * self.factor, digits))

    def stated(self, time: float) -> str:
        """A time that was set, such as a read-out's or a requirement's: "1.6 years"."""
        number = short(time * self.factor, self.stated_digits(time))
        return self.with_unit(number) if self.unit else number

    def stated_digits(self, time: float) -> int:
        """All, if they are few. A number that only a change of unit has made long gets three."""
        whole = (n for n in range(1, 7) if _is_exact(time * self.factor, n))
        return next(whole, max(3, min(len(f"{time * self.factor:.0f}"), 6)))

    def quoted(
        self, stated: Iterable[float] = (), estimated: Iterable[float] = ()
    ) -> tuple[QuotedTime, ...]:
        """For a notice whose message holds these times, as this unit writes them."""
        return (
            *(QuotedTime(float(time), self.stated(time), True) for time in stated),
            *(QuotedTime(float(time), self.estimated(time), False) for time in estimated),
        )

    def restated(self, notice: Notice) -> Notice:
        """With the times that it quotes in this unit."""
        if not notice.times or not self.unit:
            return notice
        times = tuple(
            replace(each, text=(self.stated if each.is_stated else self.estimated)(each.time))
            for each in notice.times
        )
        now = {old.text: new.text for old, new in zip(notice.times, times, strict=True)}
        quotes = re.compile(rf"(?<![\d.,])(?:{'|'.join(map(re.escape, now))})\b")
        message, brief = (
            quotes.sub(lambda found: now[found[0]], text) for text in (notice.message, notice.brief)
        )
        return replace(notice, message=message, brief=brief, times=times)


def units_for(file_unit: str | None) -> list[str]:
    """Those that the file's times can be shown in."""
    return [unit for unit in TIME_UNITS if file_unit and time_factor(file_unit, unit)]


def _is_exact(value: float, digits: int) -> bool:
    return abs(float(f"{value:.{digits}g}") - value) <= 1e-9 * abs(value)
