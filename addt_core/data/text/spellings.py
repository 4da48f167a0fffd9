"""Units as people write them: "hrs", "Thousands of Hours", "deg F", "um"."""

import re

from addt_core.data.text import vocabulary
from addt_core.data.text.vocabulary import fold

_MULTIPLES = {"h": ("kh", None), "cycles": ("kilocycles", "megacycles")}
# Symbols that differ from another unit's only by case.
_CASE_MATTERS = frozenset(("Nm", "nm", "mΩ", "MΩ", "mPa", "MW", "MV", "mN", "mS"))


def time_unit(text: str) -> str | None:
    """The key of `units.TIME_UNITS` that the whole text spells, if any."""
    plain = fold(text).replace("10^3", "1000 ").replace("10^6", "million ").replace("×", "x")
    words = re.findall(r"[^\W\d_]+|\d+", re.sub(r"1[, ]?000s?|\b103(?!\d)", "1000 ", plain))
    words = [word for word in words if word not in ("of", "in", "x", "de")]
    bases = [word for word in words if word in vocabulary.TIME_SPELLINGS]
    if len(bases) != 1 or len(words) > 2:
        return None
    base = vocabulary.TIME_SPELLINGS[bases[0]]
    if len(words) == 1:
        return base
    thousand, million = _MULTIPLES.get(base, (None, None))
    if vocabulary.THOUSAND.among(tuple(words)):
        return thousand
    return million if vocabulary.MILLION.among(tuple(words)) else None


def temperature_unit(text: str) -> str | None:
    plain = re.sub(r"^in |[ ._]", "", fold(text)).removeprefix("a")  # "Â°C" is a garbled "°C"
    return vocabulary.TEMPERATURE_SPELLINGS.get(plain)


def any_unit(text: str) -> str | None:
    """The proper symbol of a unit that the whole text spells, if any."""
    if text in _CASE_MATTERS:
        return text
    other = vocabulary.OTHER_SPELLINGS.get(fold(text).replace(" ", "").replace("^", ""))
    return other or temperature_unit(text) or time_unit(text)
