"""The one unit in which an answer shows its times. Until then they are in the file's unit."""

import math
import re
from collections.abc import Iterable
from dataclasses import dataclass, replace

from addt_core.checks import Notice, QuotedTime
from addt_core.data.numerals import digits_apart, figure, in_words, short, to_digits
from addt_core.data.units import HOURS_PER_YEAR, TIME_UNITS, hours_in, time_factor
from addt_core.errors import OptionError


class TimeTitle(str):
    """ "Life (h)": the title of an axis or column of times. They can be put in another unit."""

    name: str
    unit: str | None

    @classmethod
    def of(cls, name: str, unit: str | None, written: str | None = None) -> "TimeTitle":
        title = cls(f"{name} ({written or unit})" if unit else name)
        title.name, title.unit = name, unit
        return title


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
    def by_the_hour(self) -> "ShownUnit":
        """For what is defined in hours, or run by the hour. A unit that was asked for stands."""
        return self if self.asked or not hours_in(self.unit) else replace(self, unit="h")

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

    def figure(self, number: float, digits: int = 3) -> str:
        """For a number that is in this unit already. No test can put digits on a billion years."""
        return "over a billion" if self.unit == "y" and number > 1e9 else figure(number, digits)

    def estimated(self, time: float, digits: int = 3) -> str:
        """ "5.30 years"."""
        return self.with_unit(self.figure(time * self.factor, digits))

    def stated(self, time: float) -> str:
        """A time that was set, and not estimated: "1.6 years"."""
        number = short(time * self.factor, self.stated_digits(time))
        return self.with_unit(number) if self.unit else number

    def stated_digits(self, time: float) -> int:
        """All, if they are few. A number that only a change of unit has made long gets three."""
        whole = (n for n in range(1, 7) if _is_exact(time * self.factor, n))
        return next(whole, max(3, min(len(f"{time * self.factor:.0f}"), 6)))

    def given(self, time: float) -> str:
        """A time that the user must know again, from the question or the file. If this unit
        rounds it unasked, the file's own follows: "0.57 years (5,000 hours)"."""
        number = time * self.factor
        if self.asked or self.factor == 1 or _is_exact(number, self.stated_digits(time)):
            return self.stated(time)
        return f"{self.stated(time)} ({self.of_file(self.file_unit).stated(time)})"

    def at_least(self, time: float, required: float) -> str:
        """A lower bound, rounded down a little, but never to look as if it were on the other side
        of the time that is required."""
        bound, limit = time * self.factor, required * self.factor
        if not bound > 0:
            return self.with_unit("0")
        written = to_digits(limit, self.stated_digits(required))
        for digits in range(2, 10):
            step = 10.0 ** (math.floor(math.log10(bound)) - digits + 1)
            down = to_digits(math.floor(bound / step + 1e-9) * step, digits)
            sides = {(down - at > 0) - (down - at < 0) for at in (limit, written)}
            if down > 0.97 * bound and sides == {1 if bound > limit else -1}:
                break
        return self.with_unit(self.figure(down, digits) if digits < 9 else short(down, digits))

    def at_most(self, time: float, required: float) -> str:
        """An upper bound that falls short of the time that is required, and is seen to."""
        return self.estimated(time, digits_apart(time * self.factor, required * self.factor, 2))

    def titled(self, title: TimeTitle) -> tuple[TimeTitle, float]:
        """The title in this unit, and the factor for the times under it."""
        factor = time_factor(title.unit, self.unit)
        if factor is None or title.unit == self.unit:
            return title, 1.0
        return TimeTitle.of(title.name, self.unit, self.name), factor

    def quoted(
        self, given: Iterable[float] = (), estimated: Iterable[float] = ()
    ) -> tuple[QuotedTime, ...]:
        """For a notice whose message holds these times, as this unit writes them."""
        return (
            *(QuotedTime(float(time), self.given(time), True) for time in given),
            *(QuotedTime(float(time), self.estimated(time), False) for time in estimated),
        )

    def restated(self, notice: Notice) -> Notice:
        """With the times that it quotes in this unit."""
        if not notice.times or not self.unit:
            return notice
        times = tuple(
            replace(each, text=(self.given if each.was_given else self.estimated)(each.time))
            for each in notice.times
        )
        now = {old.text: new.text for old, new in zip(notice.times, times, strict=True)}
        quotes = re.compile(rf"(?<![\d.,])(?:{'|'.join(map(re.escape, now))})(?!\w)")
        message, brief = (
            quotes.sub(lambda found: now[found[0]], text) for text in (notice.message, notice.brief)
        )
        return replace(notice, message=message, brief=brief, times=times)


def duration(time: float, unit: str | None) -> str:
    """A time that belongs to no answer, in a unit of its own: 5.30 years; 1,200 hours."""
    return ShownUnit.suiting(unit, time).estimated(time)


def units_for(file_unit: str | None) -> list[str]:
    """Those that the file's times can be shown in."""
    return [unit for unit in TIME_UNITS if file_unit and time_factor(file_unit, unit)]


def _is_exact(value: float, digits: int) -> bool:
    return abs(to_digits(value, digits) - value) <= 1e-9 * abs(value)
