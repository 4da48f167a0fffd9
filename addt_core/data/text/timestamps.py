"""A logger's timestamps, read in bulk: those written alike differ only in their digits."""

import re
from collections.abc import Sequence

import numpy as np

from addt_core.arrays import Floats, Ints
from addt_core.data.text.cells import coded
from addt_core.data.text.dates import DATE, ORDERS
from addt_core.data.text.vocabulary import MONTHS, fold

_AT_ONCE = 50_000
_DIGITS = b"0123456789"
_ZEROS = bytes.maketrans(_DIGITS, b"0" * 10)
_OTHERS = bytes(set(range(256)) - set(_DIGITS))
_CLOCK = re.compile(r"(\d{1,7}):(\d\d)(?::(\d\d(?:[.,]\d+)?))? ?([ap]m)?")


def seconds_by_order(texts: Sequence[str]) -> dict[str, Floats]:
    """Seconds since 1970 under each order of day and month; NaN where a text is no such date.

    It agrees with `dates.readings_of`, which reads one text.
    """
    parts = [_by_order(texts[at : at + _AT_ONCE]) for at in range(0, len(texts) or 1, _AT_ONCE)]
    return {order: np.concatenate([part[order] for part in parts]) for order in ORDERS}


def _by_order(texts: Sequence[str]) -> dict[str, Floats]:
    seconds = {order: np.full(len(texts), np.nan) for order in ORDERS}
    # No text holds the byte 255, so it can part them.
    shapes = b"\xff".join(map(str.encode, texts)).translate(_ZEROS).split(b"\xff")[: len(texts)]
    forms, form_of = coded(np.array(shapes, dtype=object))
    members = np.split(np.argsort(form_of, kind="stable"), np.cumsum(np.bincount(form_of))[:-1])
    for form, own in zip(forms, members, strict=False):
        found = DATE.fullmatch(fold(form.decode()))  # type: ignore[attr-defined]
        alike = "".join(map(texts.__getitem__, own.tolist())) if found else ""
        digits = alike.encode(errors="replace").translate(None, _OTHERS)
        if found and len(digits) == len(own) * len(re.findall(r"\d", found.string)):
            table = np.frombuffer(digits, np.uint8).reshape(len(own), -1) - ord("0")
            for order, values in _seconds(found, table).items():
                seconds[order][own] = values
    return seconds


def clock_seconds(text: str) -> float:
    """The seconds in "13:30", "1:30:00 PM" or "168:00:00"; NaN for any other text."""
    found = _CLOCK.fullmatch(fold(text))
    if not found:
        return np.nan
    hour = int(found[1]) % 12 + 12 * (found[4] == "pm") if found[4] else int(found[1])
    return 3600 * hour + 60 * int(found[2]) + float((found[3] or "0").replace(",", "."))


def _seconds(form: re.Match[str], digits: np.ndarray) -> dict[str, Floats]:
    """`form` matched the text with zeros for its digits, and `digits` has a row for each text."""

    def number(group: str) -> Ints:
        first = form.string.count("0", 0, max(form.start(group), 0))
        value = np.zeros(len(digits), np.int64)
        for place in range(first, first + min((form[group] or "").count("0"), 11)):
            value = 10 * value + digits[:, place]
        return value

    hour, sign = number("hour"), -1 if (form["zone"] or "").startswith("-") else 1
    if form["half"]:
        hour = hour % 12 + 12 * (form["half"] == "pm")
    minutes = 60 * hour + number("minute") - sign * (60 * number("zone") + number("zone_minutes"))
    decimals = min(max(len(form["second"] or "") - 3, 0), 9)
    time = 60 * minutes + number("second") / 10**decimals

    def date(year: str, month: str, day: str) -> Floats:
        name = form[month]
        months = number(month) + (MONTHS.get(name[:4]) or MONTHS.get(name[:3], 0))
        years, days = number(year), number(day)
        if len(form[year]) == 2:
            years += np.where(years < 70, 2000, 1900)
        since = 12 * (years - 1970) + months - 1
        first, following = (
            (since + later).astype("datetime64[M]").astype("datetime64[D]").astype(np.int64)
            for later in (0, 1)
        )
        real = (months >= 1) & (months <= 12) & (days >= 1) & (days <= following - first)
        real &= form[year] in ("00", "0000")
        return np.where(real, 86_400 * (first + days - 1) + time, np.nan)

    if form["a"] == "0000":
        return dict.fromkeys(ORDERS, date(*"abc"))
    if form["a"].isalpha() or form["b"].isalpha():
        return dict.fromkeys(ORDERS, date(*("cab" if form["a"].isalpha() else "cba")))
    return {"dmy": date(*"cba"), "mdy": date(*"cab"), "ymd": date(*"abc")}
