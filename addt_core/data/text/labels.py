"""Settings written into a label, such as a sheet's name "85C" or a heading "U1 at 85 °C, 24 h"."""

import re
import unicodedata
from dataclasses import dataclass

from addt_core.data.text import spellings, vocabulary
from addt_core.data.text.headings import PLAINLY, heading_of
from addt_core.data.text.values import Sort, parse
from addt_core.data.units import TEMPERATURE_UNITS, TIME_UNITS

TIME, TEMPERATURE, HUMIDITY = "time", "temperature", "humidity"
UNAGED = "unaged"

_STABILITY_UNITS = {"W": "wk", "M": "mo", "Y": "y"}
_DIGITS = r"\d+(?:[.,]\d+)*"
_NUMBER = rf"(?P<number>(?:(?<![\w)])-)?{_DIGITS})"
_WITH_UNIT = re.compile(
    rf"(?<![\d.]){_NUMBER}[ _]?"
    r"(?P<unit>%[ _]?[rR]\.?[hHfF]\.?|(?:°|[dD]eg(?:rees)?\.?)[ _]?[^\W\d_]+|[^\W\d_]+)"
    r"(?![^\W_])"
)
_NAMED = re.compile(
    rf"(?P<name>[^\W\d_]+\.?(?: ?[(\[][^)\]]*[)\]])?)[ _]?[:=]?[ _]?{_NUMBER}(?: ?[%°])?"
)


@dataclass(frozen=True)
class Label:
    """`settings` maps time, temperature and humidity to text such as "85 °C". `rest` remains."""

    settings: dict[str, str]
    rest: str


def label_of(text: str) -> Label:
    if re.search(r"[(\[]\W?1,?0+ ?[^\W\d]", text) and heading_of(text).time == PLAINLY:
        return Label({}, text)  # "Time (1000 h)" gives a unit, and not a time
    settings: dict[str, str] = {}

    def take(role: str | None, found: re.Match[str], unit: str | None) -> str:
        if role is None or role in settings:
            return found[0]
        number = found["number"]
        if parse(number).by_point != parse(number).by_point:  # only a decimal comma fits
            number = number.replace(".", "").replace(",", ".")
        settings[role] = f"{number} {unit or ''}".strip()
        return " "

    def with_unit(found: re.Match[str]) -> str:
        unit = spellings.any_unit(found["unit"].replace("_", "").replace(".", ""))
        if unit == "%":
            return take(HUMIDITY if "r" in found["unit"].lower() else None, found, unit)
        if len(found["unit"]) == 1 and found["unit"] not in "hHd":
            # "1C" and "2F" name specimens, and "1s" is not a time of ageing.
            cool = abs(parse(found["number"]).by_point) < (10 if unit != "K" else 200)
            whole = found.string.strip() == found[0]
            unit = None if unit in TIME_UNITS or (cool and not whole) else unit
        role = TIME if unit in TIME_UNITS else TEMPERATURE if unit in TEMPERATURE_UNITS else None
        return take(role, found, unit)

    def named(found: re.Match[str]) -> str:
        heading = heading_of(found["name"])
        if not heading.words and found.string[found.end() : found.end() + 1].isalpha():
            return found[0]
        ranks = {TIME: heading.time, TEMPERATURE: heading.temperature, HUMIDITY: heading.humidity}
        role = next((role for role, rank in ranks.items() if rank == PLAINLY), None)
        return take(role if len(found["name"]) > 1 else None, found, heading.unit)

    plain = unicodedata.normalize("NFKC", text[:200].replace("º", "°"))
    rest = _NAMED.sub(named, _WITH_UNIT.sub(with_unit, plain))
    if not settings:
        words = heading_of(text).words
        unaged = vocabulary.BASELINE.among(words) and len(words) <= 3
        return Label({TEMPERATURE: UNAGED} if unaged else {}, text)
    rest = re.sub(r"[(\[][\W_]*[)\]]|\b(?:at|after|bei|nach)\b|@", " ", rest)
    return Label(settings, " ".join(rest.split()).strip(" ,;:/_-="))


def time_in_heading(text: str) -> str | None:
    """The time in a heading such as "t=24", "T0", "3M", R's "X24" or "Strength after 24 h"."""
    if found := re.fullmatch(rf"(?:[tT][ _=]*)?({_DIGITS}) ?([WMY])", text):
        return f"{found[1]} {_STABILITY_UNITS[found[2]]}"
    if found := re.fullmatch(rf"[tTX][ _=]*({_DIGITS} ?[^\W\d]*)", text):
        return found[1] if parse(found[1]).sort == Sort.NUMBER else None
    return label_of(text).settings.get(TIME)
