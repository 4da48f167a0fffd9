"""A diagnostic's outcome, from its p-value and the size of what it found."""

from collections.abc import Collection

from addt_core.checks import Notice, Outcome
from addt_core.data.numerals import p_text

OUTCOMES: dict[Outcome, str] = {"passed": "Fine", "flagged": "Look", "untested": "Not tested"}

LEVEL = 0.01  # several checks are read together, so each is strict


def untested(code: str, reason: str) -> Notice:
    return Notice(code, f"Not tested: {reason}.", outcome="untested")


def judged(
    code: str, p_value: float, matters: bool, fault: str, sound: str, level: float = LEVEL
) -> Notice:
    """Flagged when the departure is both significant and large enough to matter.

    `fault` and `sound` are sentences without a full stop. In `fault`, {p} marks the p-value.
    """
    said = f"({p_text(p_value)})"
    if p_value >= level:
        return Notice(code, f"{sound} {said}.", outcome="passed", p_value=p_value)
    if not matters:
        message = f"{sound}, but for a departure too small to matter {said}."
        return Notice(code, message, outcome="passed", p_value=p_value)
    return Notice(code, fault.replace("{p}", said) + ".", p_value=p_value)


def summary(checks: Collection[Notice]) -> str:
    """Of 9 checks, 1 needs a look and 2 could not be made."""
    outcomes = [check.outcome for check in checks]
    flagged, skipped = outcomes.count("flagged"), outcomes.count("untested")
    text = f"{flagged or 'none'} need{'s' * (flagged < 2)} a look"
    text += f" and {skipped} could not be made" * bool(skipped)
    return f"Of {len(checks)} check{'s' * (len(checks) > 1)}, {text}."
