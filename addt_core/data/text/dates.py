"""Calendar dates, in the orders and spellings that people write them."""

import contextlib
import datetime
import re
from collections.abc import Iterable

import numpy as np

from addt_core.arrays import Floats
from addt_core.data.text.vocabulary import MONTHS, fold
from addt_core.errors import DataError, QuestionError

ORDERS = ("dmy", "mdy", "ymd")
_EPOCH = datetime.datetime(1970, 1, 1)
_SERIAL_OF_EPOCH = 25_569
DATE = re.compile(
    r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? )?"
    r"(?P<a>\d{1,4}|[a-z]{3,10})(?:st|nd|rd|th)?(?:[-/.年] ?| de |,? )"
    r"(?P<b>\d{1,2}|[a-z]{3,10})(?:st|nd|rd|th)?(?:\.?[-/月]|\. ?| de |,? )(?P<c>\d{1,4})[日.]?"
    r"(?:(?:t|,? )(?P<hour>\d{1,2}):(?P<minute>\d\d)(?::(?P<second>\d\d(?:[.,]\d+)?))?"
    r" ?(?P<half>[ap]m)? ?(?:z|utc|gmt|(?P<zone>[-+]\d\d):?(?P<zone_minutes>\d\d)?)?)?"
)


def is_date(text: str) -> bool:
    return bool(readings_of(text))


def readings_of(text: str) -> dict[str, float]:
    """The seconds since 1970 that the text gives, under each order in which it is a date."""
    found = DATE.fullmatch(fold(text))
    if not found:
        return {}
    a, b, c = found["a"], found["b"], found["c"]
    if len(a) == 4 and a.isdecimal():
        meanings = dict.fromkeys(ORDERS, (a, b, c))
    elif a.isalpha() or b.isalpha():
        meanings = dict.fromkeys(ORDERS, (c, a, b) if a.isalpha() else (c, b, a))
    else:
        meanings = {"dmy": (c, b, a), "mdy": (c, a, b), "ymd": (a, b, c)}
    seconds = {}
    for order, (year, month, day) in meanings.items():
        with contextlib.suppress(ValueError, KeyError):
            seconds[order] = _midnight(year, month, day) + _time_of_day(found)
    return seconds


def _midnight(year: str, month: str, day: str) -> float:
    if len(year) not in (2, 4):
        raise ValueError(year)
    century = 0 if len(year) == 4 else 2000 if int(year) < 70 else 1900
    number = int(month) if month.isdecimal() else MONTHS.get(month[:4]) or MONTHS[month[:3]]
    return (datetime.datetime(century + int(year), number, int(day)) - _EPOCH).total_seconds()


def _time_of_day(found: re.Match[str]) -> float:
    hour, minute = int(found["hour"] or 0), int(found["minute"] or 0)
    if found["half"]:
        hour = hour % 12 + 12 * (found["half"] == "pm")
    if zone := found["zone"]:
        hour, minute = hour - int(zone), minute - int(zone[0] + (found["zone_minutes"] or "0"))
    return 3600 * hour + 60 * minute + float((found["second"] or "0").replace(",", "."))


def seconds_of(texts: Iterable[str], order: str | None, column: str) -> dict[str, float]:
    """Each date as seconds since 1970, under the one order that suits them all."""
    readings = {text: readings_of(text) for text in texts}
    suited = [each for each in ORDERS if all(each in meanings for meanings in readings.values())]
    if order:
        suited = [order] if order in suited else []
    elif len(suited) > 1 and not any("-" in text for text in readings):
        suited = [each for each in suited if each != "ymd"]  # a short year leads only with dashes
    if not suited:
        odd = next(text for text, meanings in readings.items() if (order or "dmy") not in meanings)
        raise DataError(
            f"{column}: the dates, such as {odd!r}, do not all follow one order of day and month. "
            "Correct them, or choose another order (--date-order)."
        )
    for text, meanings in readings.items():
        if len({meanings[each] for each in suited}) > 1:
            raise QuestionError(
                f"{column}: in dates such as {text!r}, the day and the month could be either way "
                f"round. Choose their order: {' or '.join(suited)} (--date-order).",
                "date_order",
                suited,
            )
    return {text: meanings[suited[0]] for text, meanings in readings.items()}


def from_serial(numbers: Floats) -> Floats:
    """Seconds since 1970 for a spreadsheet's day numbers, from 1954 to 2119; otherwise NaN."""
    days = np.where((numbers > 20_000) & (numbers < 80_000), numbers, np.nan)
    return np.round((days - _SERIAL_OF_EPOCH) * 86_400)


def written_date(seconds: float) -> str:
    return (_EPOCH + datetime.timedelta(seconds=seconds)).isoformat(" ").removesuffix(" 00:00:00")
