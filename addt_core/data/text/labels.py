"""Settings written into a label, such as a sheet's name "85C" or a heading "U1 at 85 °C, 24 h"."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

from addt_core.data.text import spellings, vocabulary
from addt_core.data.text.headings import PLAINLY, heading_of
from addt_core.data.text.values import ERROR, TOLERANCE, Sort, parse
from addt_core.data.units import TEMPERATURE_UNITS, TIME_UNITS

TIME, TEMPERATURE, HUMIDITY = "time", "temperature", "humidity"
UNAGED = "unaged"

_STABILITY_UNITS = {"W": "wk", "M": "mo", "Y": "y"}
_DIGITS = r"\d+(?:[.,]\d+)*"
_NUMBER = rf"(?P<number>(?:(?<![\w)])-)?{_DIGITS})"
_WITH_UNIT = re.compile(
    rf"(?<!\d)(?<!\d\.)(?<!(?<![^\W\d])\.){_NUMBER}(?:[ _]|\.(?=[CFK]\b))?"
    r"(?P<unit>%?[ _]?[rR]\.?[hH]\.?|%[ _]?(?:[rR]\.?[fF]|HR)\.?"
    r"|(?:°|[dD]eg(?:rees)?\.?)[ _]?[^\W\d_]+|[^\W\d_]+)"
    r"(?:(?![^\W_])|(?=\d+ ?%?[rR][hH]))"
)
_DAMP_HEAT = re.compile(  # "40/75" is a stability test's 40 °C and 75% RH
    r"(?<![\w./])(?:(\d{2,3}) ?°?C ?/ ?([5-9][05])%?"
    r"|(25(?=/60)|30(?=/[67]5)|40(?=/75)|85(?=/85))/(\d\d))"
    r"(?![\w./%]| [^\W\d]{1,3}\b)"
)
_BEFORE_HUMIDITY = re.compile(  # "40deg 75%RH" is a temperature, though "60°" alone may be an angle
    r"(?<![\d.,])(\d{2,3}) ?(?:°|deg(?:rees)?)(?=[ _/,;-]+\d+ ?%?[ _]?r\.?h)", re.IGNORECASE
)
_SETTING = re.compile(
    rf"(?<![\d.,])(?P<number>{_DIGITS})(?P<gap>[ _]?)(?P<unit>[^\W\d_]+(?:/[^\W_]+)?)(?![^\W_])"
    rf"|(?<![\d.,])(?P<share>{_DIGITS}) ?%[ _]?(?P<of>[^\W\d_]+2?)?"
    rf"|(?P<word>(?i:soc|dod|ph|o2))[ _:=]*(?P<value>{_DIGITS})(?P<percent> ?%)?"
)
_STRESS_OF = {
    unit: name
    for name, units in {
        "voltage": "V mV kV", "current": "A mA µA", "power": "W mW", "load": "N kN g kg lb lbf",
        "pressure": "Pa kPa MPa bar psi atm", "irradiance": "W/m²", "field": "kV/mm",
        "speed": "rpm", "setting": "Hz kHz Gy kGy ppm",
    }.items()
    for unit in units.split()
}  # fmt: skip
_HOTTEST = {"°C": 1000, "°F": 1800, "K": 1300}  # past which a label holds a year or a number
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
    if ERROR.fullmatch(text):  # "#REF!" is no reference specimen
        return Label({}, text)
    settings: dict[str, str] = {}

    def take(role: str | None, found: re.Match[str], unit: str | None) -> str:
        if role is None or role in settings:
            return found[0]
        number = found["number"]
        if role == TEMPERATURE and parse(number).by_point >= _HOTTEST.get(unit or "°C", 1000):
            return found[0] if "°" not in found[0] else keep(role, number, unit)
        return keep(role, number, unit)

    def keep(role: str, number: str, unit: str | None) -> str:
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
            lot = vocabulary.GROUP.among(heading_of(found.string[: found.start()]).words[-1:])
            unit = None if unit in TIME_UNITS or (cool and not whole) or lot else unit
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
    plain = _DAMP_HEAT.sub(r"\1\3°C \2\4%RH", TOLERANCE.sub("", plain))
    plain = _BEFORE_HUMIDITY.sub(r" temperature \1 ", plain)
    rest = _NAMED.sub(named, _WITH_UNIT.sub(with_unit, plain))
    if not settings:
        words = heading_of(text).words
        unaged = vocabulary.BASELINE.among(words) and len(words) <= 3
        return Label({TEMPERATURE: UNAGED} if unaged else {}, text)
    rest = re.sub(r"[(\[][\W_]*[)\]]|\b(?:at|after|bei|nach)\b|@", " ", rest)
    return Label(settings, " ".join(rest.split()).strip(" ,;:/_-=."))


def other_settings(
    texts: Sequence[str], aged: Sequence[bool], with_ovens: bool | None
) -> tuple[dict[str, list[str]], list[str]]:
    """Stresses such as "5 V" or "50%SOC" that differ between labels, and what remains of each.

    Each is under a heading for its column, and every aged label must give it. One that may be part
    of a name is headed "setting", so as to be asked about, and counts only `with_ovens`. That is
    None for what the user typed, which is taken as it stands.
    """
    found = [{_heading(each): each for each in _SETTING.finditer(text[:400])} for text in texts]
    own = [each for each, is_aged in zip(found, aged, strict=True) if is_aged]
    settings, rests = {}, list(texts)
    for heading in own[0] if own else ():
        if not heading or not all(heading in each for each in own):
            continue
        values = [_value(each[heading]) if heading in each else "" for each in found]
        numbers = sorted({parse(value).by_point for value in values if value})
        first = own[0][heading]
        lettered = first["unit"] and len(first["unit"]) == 1 and not first["gap"]
        counts = all(b - a == 1 for a, b in pairwise(numbers))
        name = heading
        if lettered and (counts or (first["unit"] in "ANg" and not with_ovens)):
            name = (
                heading
                if with_ovens is None or "setting" in heading
                else f"setting ({first['unit']})"
            )
        sure = heading_of(name).mentions(vocabulary.OTHER_STRESS)
        if with_ovens is None or (len(numbers) > 1 and (sure or with_ovens)):
            settings[name] = values
            for index, each in enumerate(found):
                if heading in each:
                    rests[index] = rests[index].replace(each[heading][0], " ").strip(" ,;:/_-=.")
    return settings, rests


def _heading(found: re.Match[str]) -> str:
    if found["word"]:
        return "pH" if found["word"].lower() == "ph" else f"{found['word'].upper()} (%)"
    if found["share"]:
        before = heading_of(found.string[: found.start()]).words[-1:]
        word = found["of"] or " ".join(before)
        if vocabulary.fold(word) in vocabulary.OTHER_STRESS:
            return f"{word.upper() if len(word) < 4 else word} (%)"
        return f"{word} setting (%)".strip()
    if found["unit"].lower() in ("soc", "dod"):
        return f"{found['unit'].upper()} (%)"
    if found["unit"] == "C":  # once the temperature is taken, a rate of charging
        return "rate setting"
    unit = spellings.any_unit(found["unit"]) or ""
    return f"{_STRESS_OF[unit]} ({unit})" if unit in _STRESS_OF else ""


def _value(found: re.Match[str]) -> str:
    number = found["number"] or found["share"] or found["value"]
    return number if parse(number).by_point >= 0 else number.replace(".", "").replace(",", ".")


def time_in_heading(text: str) -> str | None:
    """The time in a heading such as "t=24", "T0", "3M", R's "X24" or "Strength after 24 h"."""
    if found := re.fullmatch(rf"(?:[tT][ _=]*)?({_DIGITS}) ?([WMY])", text):
        return f"{found[1]} {_STABILITY_UNITS[found[2]]}"
    if found := re.fullmatch(rf"[tTX][ _=]*({_DIGITS} ?[^\W\d]*)", text):
        return found[1] if parse(found[1]).sort == Sort.NUMBER else None
    return label_of(text).settings.get(TIME)


def quantity_in(titles: Sequence[str]) -> str:
    """The nearest title such as "Hardness (Shore A)", "Tensile strength" or "Property: gloss"."""
    for title in titles:
        key, colon, value = title.partition(":")
        if colon and set(heading_of(key).words) and names_the_test(key):
            return value.strip()
        text = label_of(title).rest
        heading = heading_of(text)
        if colon or heading.time or heading.temperature or len(heading.words) > 6:
            continue
        has_unit = heading.unit and re.search(r"[(\[]", text)
        if heading.words and (has_unit or heading.mentions(vocabulary.MEASURED)):
            return text
    return ""


def names_the_test(text: str) -> bool:
    words = heading_of(text).words
    rest = [word for word in words if word not in vocabulary.PROPERTY]
    return len(rest) < len(words) and set(rest) <= {"name", "type", "measured", "of", "item"}
