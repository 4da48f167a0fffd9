"""Times as people type them, such as "5 years". The settings hold them in the file's own unit."""

import math
import re

from addt_core.data.numerals import whole_years
from addt_core.data.text import spellings
from addt_core.data.units import hours_in
from addt_core.models.options import to_number
from addt_core.web.live import Patch
from addt_core.web.url_state import Query, every, one

# A comma is read only where it can be nothing but a separator of thousands.
_TYPED = re.compile(r"([1-9]\d{0,2}(?:,\d{3})+(?:\.\d*)?|\d*\.?\d+(?:e[-+]\d+)?) *([^\W\d_]*)")
# A time that a change of unit has made long is shown in whichever of these makes it shortest.
_TYPED_IN = ("y", "mo", "wk", "d", "h")


def times_patch(query: Query, unit: str | None) -> Patch:
    """What to change so that the question's times are plain numbers."""
    patch: Patch = {}
    for name in ("at", "until"):
        times = [in_file_unit(time, unit) for time in every(query, name)]
        if times != every(query, name):
            patch[name] = times
    fraction, _, typed = one(query, "require").partition("@")
    if (time := in_file_unit(typed, unit)) != typed:
        patch["require"] = f"{fraction}@{time}"
    return patch


def in_file_unit(text: str, unit: str | None) -> str:
    """What cannot be converted is left as it is, for the question to refuse."""
    found = _TYPED.fullmatch(text.strip())
    if not found or not math.isnan(to_number(text)):
        return text
    number, typed = float(found[1].replace(",", "")), spellings.time_unit(found[2])
    if not found[2] or (typed and typed == unit):
        return f"{number:.12g}"
    given, own = hours_in(typed), hours_in(unit)
    return f"{number * given / own:.12g}" if given and own else text


def as_typed(text: str, unit: str | None) -> str:
    """What a box shows of a setting. `in_file_unit` reads it back."""
    time = to_number(text)
    if math.isnan(time):
        return text
    if not (hours := hours_in(unit)):
        return text
    spelt = [f"{time * hours / (hours_in(each) or 1):.11g} {each}" for each in _TYPED_IN]
    own = f"{time:.12g} {unit}"
    return whole_years(time, unit) or (own if len(own) < 12 else min(own, *spelt, key=len))
