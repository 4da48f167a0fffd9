"""The dates on which a test's times fall."""

import datetime
from dataclasses import dataclass

from addt_core.data.options import EACH_UNIT
from addt_core.data.quantities import TimeFromDates
from addt_core.data.study import Study
from addt_core.data.text import dates
from addt_core.data.units import hours_in
from addt_core.errors import OptionError
from addt_core.models.options import Option

START_DATE = Option(
    "start_date",
    "Start date",
    "When ageing began or begins, as 2026-03-02 or 2026-03-02 09:00. Each pull then has its date.",
    "text",
    unset="None",
)

_LAST = (datetime.datetime(9999, 1, 1) - datetime.datetime(1970, 1, 1)).total_seconds()


@dataclass(frozen=True)
class Calendar:
    """The `start`, if it is known, is in seconds since 1970, and the unit of time is so many."""

    start: float | None = None
    unit: float = 0.0

    def __bool__(self) -> bool:
        return self.start is not None

    def moment(self, time: float) -> str | None:
        """ "2026-03-09 04:00", or the day alone at midnight. None for a time with no date."""
        if self.start is None or not 0 <= time * self.unit < _LAST - self.start:
            return None
        written = dates.written_date(round(self.start + time * self.unit))
        return written.removesuffix(":00") if " " in written else written

    def day(self, time: float) -> str | None:
        return (moment := self.moment(time)) and moment[:10]


def calendar_for(study: Study, given: object = None, under_way: bool = False) -> Calendar:
    """A test under way starts when its file says, if that has dates or was read with a start.
    Raises OptionError."""
    text = "" if given is None else str(given).strip()
    if isinstance(study.time_quantity, TimeFromDates) and under_way:
        text = study.time_quantity.since
    elif under_way:
        text = text or str(study.origin.options.get(START_DATE.name) or "")
    if text in ("", EACH_UNIT):
        return Calendar()
    if not dates.is_date(text):
        raise OptionError(
            f"The start date (--start-date) cannot be {text[:40]!r}. Write it as 2026-03-02."
        )
    if (hours := hours_in(study.time_unit)) is None:
        raise OptionError(
            f"Pulls cannot be given dates (--start-date), since their times are in "
            f"{study.own_unit.name}. Leave the date out, or state a unit of time (--time-unit)."
        )
    order = study.origin.options.get("date_order")
    return Calendar(dates.seconds_of([text], order, "The start date")[text], 3600 * hours)
