"""What the text of one cell says: a number in either convention, a date, a gap or a word."""

import math
import re
import unicodedata
from enum import IntEnum
from typing import NamedTuple

from addt_core.data.files.grid import Percent, Value
from addt_core.data.text import dates, spellings, vocabulary
from addt_core.data.text.vocabulary import fold


class Sort(IntEnum):
    """The sorts from NUMBER on have a number. BELOW and ABOVE are bounds: "<5", ">200"."""

    EMPTY = 0
    MISSING = 1
    TEXT = 2
    MISTYPED = 3
    DATE = 4
    NUMBER = 5
    BELOW = 6
    ABOVE = 7


class Parsed(NamedTuple):
    """The number if the decimal mark is a point, and if it is a comma; NaN where it cannot be."""

    sort: int
    by_point: float = math.nan
    by_comma: float = math.nan
    unit: str = ""


_PLAIN = re.compile(r"-?[0-9]{1,15}(?:([.,])([0-9]+))?")
_NUMBER = re.compile(
    r"(?P<bound>[<>≤≥]=?)? ?(?P<sign>[-+]?) ?(?P<digits>[.,]?\d(?:[\d.,' ]*\d)?\.?)"
    r"(?:(?:[eE]|D(?=[-+])| ?[x×*] ?10\^)(?P<power>[-+]?\d{1,3}))? ?(?P<unit>[^\d.,].*)?"
)
_BY_POINT = re.compile(
    r"\d*\.?\d*|[1-9]\d{0,2}(?:([,' ])\d{3}|(?:,\d\d)+,\d{3})(?:[,' ]\d{3})*(\.\d*)?"
)
_UNIT_FIRST = re.compile(r"([^\W\d_]{3,})[ _]?(\d[\d.,]*)")  # "Week 12"
TOLERANCE = re.compile(
    r" ?(?:±|\+/?-) ?\d[\d.,]*(?:[eE][-+]?\d+)?(?: ?%(?= ?[^\W\dRr]))?"
)  # "98 ± 2"
ERROR = re.compile(
    r"#(?:[¡¿]?[^\W\d][\w/]*[!?]|N/[AD]|NV)|Err:\d{3}"
)  # a spreadsheet's, in any language
_SPAN = r"(\d+(?:\.\d+)?)"
_DURATIONS = (
    re.compile(rf"P(?=T?\d+[DHMS.])(?:{_SPAN}D)?(?:T(?:{_SPAN}H)?(?:{_SPAN}M)?(?:{_SPAN}S)?)?"),
    re.compile(rf"{_SPAN} ?d(?:ays?)?,? {_SPAN}:{_SPAN}(?::{_SPAN})?"),
    re.compile(
        rf"(?=.*[dh] ?\d)(?:{_SPAN} ?d ?)?(?:{_SPAN} ?h ?)?(?:{_SPAN} ?m(?:in)? ?)?(?:{_SPAN} ?s)?"
    ),
)
_SWAP_MARKS = str.maketrans(".,", ",.")
_SIGNS = str.maketrans({"−": "-", "–": "-", "‐": "-", "’": "'", "٫": ".", "٬": ",", "º": "°"})
_LOOKS_LIKE_DIGITS = re.compile(r"[\d.,lIOoS+\-'/ ]+")


def tidied(text: str) -> str:
    """Text without invisible signs, stray spaces, or the wrapping that keeps a number as text."""
    if not (text.isascii() and text.isprintable()):
        shown = (s for s in text if s.isspace() or unicodedata.category(s) not in ("Cc", "Cf"))
        text = unicodedata.normalize("NFC", "".join(shown))
    text = " ".join(text.split())
    if text.startswith('="') and text.endswith('"'):
        return text[2:-1]
    return text.strip("'") if text.startswith("'") else text


def parse(value: Value) -> Parsed:
    if isinstance(value, Percent):
        return Parsed(Sort.NUMBER, value.number, value.number, "%")
    if not isinstance(value, str):
        return Parsed(Sort.NUMBER, value, value) if math.isfinite(value) else Parsed(Sort.MISTYPED)
    if plain := _PLAIN.fullmatch(value):
        number = float(value.replace(",", "."))
        if not plain[1]:
            return Parsed(Sort.NUMBER, number, number)
        if len(plain[2]) != 3:
            by_point, by_comma = (number, math.nan) if plain[1] == "." else (math.nan, number)
            return Parsed(Sort.NUMBER, by_point, by_comma)
    text = tidied(value)
    if not text:
        return Parsed(Sort.EMPTY)
    if len(text) > 60:
        return Parsed(Sort.TEXT)
    if not text.isascii():
        text = unicodedata.normalize("NFKC", text.translate(_SIGNS).replace("¹", "*"))
    if spelt := _number(text):
        return spelt
    if dates.is_date(text):
        return Parsed(Sort.DATE)
    if fold(text) in vocabulary.MISSING or ERROR.fullmatch(text):
        return Parsed(Sort.MISSING)
    return Parsed(Sort.MISTYPED if _mistyped(text) else Sort.TEXT)


def _number(text: str) -> Parsed | None:
    if re.fullmatch(r"[\d.,]+-", text):  # ledgers write the minus last
        text = "-" + text[:-1]
    elif (led := _UNIT_FIRST.fullmatch(text)) and spellings.time_unit(led[1]):
        text = f"{led[2]} {led[1]}"
    elif (hours := hours_of(text)) is not None:
        return Parsed(Sort.NUMBER, hours, hours, "h")
    found = _NUMBER.fullmatch(TOLERANCE.sub("", re.sub(r"\(([^()]*±[^()]*)\)", r"\1", text)))
    if not found:
        return None
    unit = spellings.any_unit(found["unit"]) if found["unit"] else ""
    if unit is None:
        return None
    by_point, by_comma = (
        _by_point(found["sign"], digits, found["power"])
        for digits in (found["digits"], found["digits"].translate(_SWAP_MARKS))
    )
    if math.isnan(by_point) and math.isnan(by_comma):
        return None
    bound = found["bound"]
    sort = Sort.NUMBER if not bound else Sort.BELOW if bound[0] in "<≤" else Sort.ABOVE
    return Parsed(sort, by_point, by_comma, unit)


def hours_of(text: str) -> float | None:
    """The hours in "PT168H30M", "7 days 00:30:00" or "7d 30min"."""
    found = next(filter(None, (pattern.fullmatch(text) for pattern in _DURATIONS)), None)
    if not found or re.fullmatch(r"P\d+D", text):  # which is more likely a name
        return None
    days, hours, minutes, seconds = (float(part or 0) for part in found.groups())
    return 24 * days + hours + minutes / 60 + seconds / 3600


def _by_point(sign: str, digits: str, power: str | None) -> float:
    if not _BY_POINT.fullmatch(digits) or (power and "," in digits):
        return math.nan
    number = float(f"{sign}{re.sub(r'[^.0-9]', '', _ascii_digits(digits))}e{power or 0}")
    return number if math.isfinite(number) else math.nan


def _ascii_digits(digits: str) -> str:
    if digits.isascii():
        return digits
    return "".join(str(unicodedata.decimal(sign, sign)) for sign in digits)


def _mistyped(text: str) -> bool:
    """Whether the writer meant a number: it starts as one does, or is mostly digits."""
    digits = sum(sign.isdigit() for sign in text)
    if not digits:
        return fold(text).lstrip("+-") in ("inf", "infinity", "∞")
    letters = sum(sign.isalpha() for sign in text)
    starts = re.match(r"(?i)(about|approx|ca|circa|est)?[-+<>~≈(=$€£. ]*,?\d", text)
    return bool(starts or digits >= letters or _LOOKS_LIKE_DIGITS.fullmatch(text))
