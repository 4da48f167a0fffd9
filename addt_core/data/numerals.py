"""Numbers as an engineer writes them: three significant digits, with units."""

import math
from collections.abc import Iterable

from addt_core.data.units import HOURS_PER_YEAR, TIME_UNITS, hours_in


def figure(value: float, digits: int = 3) -> str:
    """46,300; 5.30; 0.00123; 1.20e+12."""
    if value == 0:
        return "0"
    if not math.isfinite(value):
        return str(value)
    text = f"{value:.{digits - 1}e}"
    exponent = int(text.partition("e")[2])
    if not -5 <= exponent < 9:
        return text
    return f"{float(text):,.{max(digits - 1 - exponent, 0)}f}"


def short(value: float, digits: int = 3) -> str:
    """As `figure`, without trailing zeros: for numbers that were stated rather than estimated."""
    text = figure(value, digits)
    return text.rstrip("0").rstrip(".") if "." in text and "e" not in text else text


def digits_within(value: float, span: float) -> int:
    """The significant digits, 3 to 12, that place a value within a range of this length."""
    ratio = abs(value) / span if span > 0 else 0.0
    return min(max(math.ceil(math.log10(ratio) + 2.3), 3), 12) if 0 < ratio < math.inf else 3


def percent(fraction: float, digits: int = 3) -> str:
    """A fraction below 1 is never rounded up to 100%."""
    if 0 < fraction < 1e-6:
        return "under 0.0001%"
    while fraction < 1 and short(100 * fraction, digits) == "100":
        if digits >= 6:
            return "over 99.9999%"
        digits += 1
    return short(100 * fraction, digits) + "%"


def p_text(p_value: float) -> str:
    return "p < 0.001" if p_value < 0.001 else f"p = {p_value:.2g}"


def spoken_unit(time: float, unit: str | None) -> tuple[float, str]:
    """The factor to multiply by, and the unit to say: years from one on, else the file's unit."""
    hours = hours_in(unit)
    if hours is not None and time * hours >= HOURS_PER_YEAR:
        return hours / HOURS_PER_YEAR, "years"
    if unit in ("s", "min", "kh") and hours is not None and time * hours >= 2:
        return hours, "hours"
    return 1.0, TIME_UNITS[unit].plural if unit else "time units"


def duration(time: float, unit: str | None) -> str:
    """5.30 years; 1,200 hours; 0.12 million cycles."""
    factor, name = spoken_unit(time, unit)
    return f"{figure(time * factor)} {name}"


def whole_years(time: float, unit: str | None) -> str:
    """ "5 years" for a time that is exactly so long in another unit, and otherwise ""."""
    years = time * (hours_in(unit) or 0) / HOURS_PER_YEAR
    if unit == "y" or not 0.5 < years < 1000 or abs(years - round(years)) > 1e-9:
        return ""
    return f"{round(years)} year{'s' * (round(years) > 1)}"


def in_words(items: Iterable[str], last: str = "and") -> str:
    """a, b and c."""
    *most, final = list(items) or [""]
    return f"{', '.join(most)} {last} {final}" if most else final
