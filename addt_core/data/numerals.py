"""Numbers as an engineer writes them: three significant digits, with units."""

import math
from collections.abc import Callable, Iterable

from addt_core.data.units import HOURS_PER_YEAR, hours_in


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


def digits_supported(value: float, margin: float) -> int:
    """The significant digits, 2 to 12, of a value that is known to within this margin. The last
    counts for at most a quarter of the margin."""
    if not (0 < abs(value) < math.inf and 0 < margin < math.inf):
        return 3
    last = math.floor(math.log10(margin / 4))
    return min(max(math.floor(math.log10(abs(value))) - last + 1, 2), 12)


def to_digits(value: float, digits: int) -> float:
    return float(f"{value:.{digits - 1}e}")


def digits_apart(value: float, limit: float | None, digits: int) -> int:
    """So many digits, or as many more as it takes to leave the value on its own side of a limit."""
    if limit is None or not math.isfinite(value) or math.isclose(value, limit, rel_tol=1e-9):
        return digits
    enough = (
        n
        for n in range(digits, 10)
        if all(
            (to_digits(value, n) - at) * (value - limit) > 0 for at in (limit, to_digits(limit, n))
        )
    )
    return next(enough, 10)


def writer_within(
    estimate: float | None,
    lower: float | None,
    upper: float | None,
    limit: float | None = None,
    write: Callable[[float, int], str] = figure,
) -> Callable[[float], str]:
    """Writes an estimate and its bounds with the digits that the nearer bound supports: 57, 12 and
    490; or 9.5, 8.9 and 10.2. Without an interval they have three."""
    ends = (end for end in (lower, upper) if end is not None)
    margins = [] if estimate is None else [abs(end - estimate) for end in ends]
    margin = min(filter(None, margins), default=0.0)

    def within(value: float) -> str:
        is_near = estimate and 0.5 < value / estimate < 2
        digits = digits_supported(value if is_near else estimate or 0.0, margin)
        return write(value, digits_apart(value, limit, digits))

    return within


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
