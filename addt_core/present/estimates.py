"""An estimate and its interval as text, with no more digits than the interval supports."""

from collections.abc import Callable

from addt_core.analysis.inference import Inference
from addt_core.analysis.verdict import Verdict
from addt_core.data.numerals import digits_apart, figure, percent, writer_within
from addt_core.data.shown_time import ShownUnit
from addt_core.models.findings import Estimate

STATUS_WORDS = {
    "beyond-data": "beyond the data",
    "before-data": "before the first read-out",
    "never": "never",
    "no-fit": "cannot be fitted",
    "not-reached": "not reached",
    "withheld": "withheld",
    "unbounded": "unbounded",
    "needs-time-unit": "needs the time unit",
    "not-applicable": "does not apply",
    "not-computed": "not computed",
}


def value_text(value: Estimate, write: Callable[[float], str] = figure) -> str:
    if value.estimate is None:
        return STATUS_WORDS.get(value.status or "", value.status or "")
    return write(value.estimate)


def interval_text(value: Estimate, write: Callable[[float], str] = figure) -> str:
    """ "2.6 to 12", "2.6 to beyond the data", or "" when there is no interval."""
    status = value.status or ""
    if value.lower is None and value.upper is None:
        bounded = value.estimate is None or status in ("not-computed", "fixed", "")
        return "" if bounded else "unbounded"
    unknown = STATUS_WORDS.get(status, status)
    if value.lower is None:
        return f"up to {write(value.upper or 0.0)}"
    lower, upper = write(value.lower), unknown if value.upper is None else write(value.upper)
    return lower if lower == upper and lower.startswith("over") else f"{lower} to {upper}"


def estimate_texts(
    value: Estimate, limit: float | None = None, write: Callable[[float, int], str] = figure
) -> tuple[str, str]:
    """ "57" and "12 to 490". Rounding takes none of them to a `limit` that they are judged by."""
    within = writer_within(value.estimate, value.lower, value.upper, limit, write)
    return value_text(value, within), interval_text(value, within)


def share_texts(value: Estimate) -> tuple[str, str]:
    return estimate_texts(value, write=percent)


def time_texts(time: Estimate, shown: ShownUnit, limit: float | None = None) -> tuple[str, str]:
    """The value with its unit, and the interval in the same unit."""
    time, limit = time.scaled(shown.factor), limit and limit * shown.factor
    if time.estimate is None:
        return estimate_texts(time, limit, lambda *number: shown.with_unit(shown.figure(*number)))
    value, interval = estimate_texts(time, limit, shown.figure)
    return shown.with_unit(value), interval


def life_texts(life: Estimate, inference: Inference) -> tuple[str, str]:
    asked = inference.question.require
    return time_texts(life, inference.shown, asked.time if asked else None)


def bound_text(verdict: Verdict) -> str:
    """The bound on the fraction failed, if there is one."""
    if verdict.bound is None:
        return ""
    return percent(verdict.bound, digits_apart(verdict.bound, verdict.requirement.fraction, 2))


def bracketed(text: str, aside: str | None) -> str:
    return f"{text} ({aside})" if aside else text
