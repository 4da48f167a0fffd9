"""The pieces that a comparison's sentences share."""

import numpy as np

from addt_core.analysis.comparison.comparison import Comparison
from addt_core.analysis.comparison.sensitivity import TYPICAL
from addt_core.data.numerals import percent


def study_names(comparison: Comparison) -> tuple[str, str]:
    """Names that tell the two studies apart."""
    assert comparison.against is not None
    ours, theirs = comparison.study.title, comparison.against.study.title
    return (ours, theirs) if ours != theirs else (ours, f"the other {theirs}")


def life_name(comparison: Comparison, which: int) -> str:
    return (
        "typical life" if which == TYPICAL else f"{percent(comparison.question.quantile[0])} life"
    )


def life_text(life: float, comparison: Comparison) -> str:
    return "zero" if life == 0 else "never" if life == np.inf else comparison.shown.estimated(life)


def life_span(low: float, high: float, comparison: Comparison) -> str:
    first, last = life_text(low, comparison), life_text(high, comparison)
    if first == last:
        return f"of {last}"
    return f"from {first if high == np.inf else first.split()[0]} to {last}"


def sentence(text: str) -> str:
    return f"{text[0].upper()}{text[1:]}."
