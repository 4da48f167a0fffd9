"""The warnings and refusals of a comparison's models, each with who gives it."""

from collections import defaultdict

import numpy as np

from addt_core.analysis.censoring import CensoredRowsError
from addt_core.analysis.comparison.comparison import Comparison
from addt_core.analysis.comparison.forests import ratios
from addt_core.checks import Notice
from addt_core.data.numerals import in_words
from addt_core.present.comparison.phrases import study_names


def notices(comparison: Comparison) -> list[tuple[str, Notice]]:
    """Each model's warnings, with the models that give each. Notes are left to its own page."""
    givers: dict[Notice, list[str]] = defaultdict(list)
    for entry in comparison.answered:
        for notice in entry.answer.notices if entry.answer else ():
            if notice.severity != "note":
                givers[notice].append(entry.model.title)
    every = len(comparison.answered)
    found = [("Every model" if len(n) == every > 1 else in_words(n), x) for x, n in givers.items()]
    for entry in comparison.against.entries if comparison.against else ():
        who = f"{entry.model.title} on {study_names(comparison)[1]}"
        said = entry.answer.notices if entry.answer else ()
        found += [(who, notice) for notice in said if notice.severity != "note"]
    return found


def failures(comparison: Comparison) -> list[tuple[str, str]]:
    """The models that gave no answer, and why."""
    givers = defaultdict(list)
    for entry in comparison.entries:
        if isinstance(entry.error, CensoredRowsError):
            givers[_censored_reason(comparison)].append(entry.model.title)
        elif entry.error:
            givers[str(entry.error)].append(entry.model.title)
    found = [(in_words(names), reason) for reason, names in givers.items()]
    for ours, theirs, _ in ratios(comparison):
        if theirs.error and not ours.error:
            found.append((f"{ours.model.title} on {study_names(comparison)[1]}", str(theirs.error)))
    return found


def _censored_reason(comparison: Comparison) -> str:
    """One reason for all such models. Their own advise another model, which is here already."""
    count = sum(isinstance(entry.error, CensoredRowsError) for entry in comparison.entries)
    who, they = ("These models", "They") if count > 1 else ("This model", "It")
    return (
        f"{who} cannot use censored readings, and the study has "
        f"{np.count_nonzero(comparison.study.censor)}. {they} can run without them (--censored "
        "omit), which can bias the life."
    )
