"""The second page: the warnings, the assumptions, what was left out, and how to reproduce it all.

It has one page whatever the study, so each part has a limit, and says what it leaves to the full
report. The warnings take the room that is left, and those that do not fit are given in short.
"""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

from addt_core.analysis.comparison.comparison import Comparison
from addt_core.analysis.leaving_out import LEFT_OUT
from addt_core.data.numerals import in_words, percent
from addt_core.data.origin import Excluded
from addt_core.errors import without_flags
from addt_core.models.options import RESPONSE_SCALE
from addt_core.present import endurance
from addt_core.present.comparison import sentences as compared
from addt_core.present.comparison.conclusion import conclusion
from addt_core.present.report.blocks import (
    Block,
    Heading,
    Items,
    Paragraph,
    Section,
    words_of,
)
from addt_core.present.report.contents import Contents
from addt_core.present.report.opening import MOST_ASKED, leading_first
from addt_core.present.report.product import ProductContents
from addt_core.present.report.prose import prose_blocks
from addt_core.present.report.record import brief_record
from addt_core.present.report.warning_list import BLOCKS, callouts, warnings_of

_LINES, _LETTERS = 60, 108  # of the page, roughly: report.typ makes the exact fit
_LEAST_LINES = 16  # that the warnings get
_GRAVE_IN_FULL = 6  # so many of those that block a verdict are whole, whatever the room
_MOST_REASONS, _MOST_ROWS, _LONGEST_REASON, _LONGEST_NOTES = 4, 8, 90, 600

# The notes that state an assumption.
_ASSUME = ("censored-readings", "cycling-not-modelled", "ea-prior", "history-incomplete")

# The checks that say that some readings are in no fit.
_LEAVE_OUT = (
    "censored-omitted", "failed-when-new", "held-out", "ignored", "level-not-degrading", "missing",
    LEFT_OUT, "ovens-left-out", "unit-single-reading", "units-improve", "units-left-out",
)  # fmt: skip


@dataclass(frozen=True)
class SecondPage:
    """`in_full` has what the page had to shorten."""

    blocks: list[Block]
    in_full: list[Section]


def second_page(contents: Contents | ProductContents, notes: str) -> SecondPage:
    each, in_full = leading_first(contents), []
    rest = [*_assumptions(each), *_firmness(each), *_left_out(each)]
    if len(notes) > _LONGEST_NOTES or notes.count("\n") > 4:
        in_full.append(Section("Author's notes", [Paragraph(notes)]))
        notes = f"{_shortened(notes, _LONGEST_NOTES)} (The full report has these notes whole.)"
    rest += [Heading("Author's notes"), Paragraph(notes)] if notes else []
    rest += [Heading("To reproduce this"), *brief_record(contents)]
    warnings, room = warnings_of(contents), max(_LINES - _lines(rest), _LEAST_LINES)
    fitting = (n for n in range(len(warnings), 0, -1) if _lines([*callouts(warnings, n)]) <= room)
    grave = sum(warning.rank <= BLOCKS for warning in warnings)
    whole = max(next(fitting, 0), min(grave, _GRAVE_IN_FULL))
    said: list[Block] = [*callouts(warnings, whole)]
    if whole < len(warnings):
        in_full.append(Section("Every warning", [warning.callout for warning in warnings]))
        said.append(Paragraph(f"The full report gives all {len(warnings)} in full.", "soft"))
    said = said or [Paragraph("None was raised about this answer.")]
    return SecondPage([Heading("Warnings"), *said, *rest], in_full)


def _lines(blocks: Sequence[Block]) -> float:
    texts = (text for block in blocks for text in words_of(block))
    return sum(math.ceil((len(text) + 15) / _LETTERS) for text in texts) + 0.9 * len(blocks)


def _assumptions(each: Mapping[str, Contents]) -> Iterator[Block]:
    """Those of the limiting property's model."""
    name, own = next(iter(each.items()))
    inference, model = own.inference, own.model.title
    if scale := inference.fit.options.get(RESPONSE_SCALE.name):
        model += f", on the {RESPONSE_SCALE.choices[scale].lower()} response scale"
    said = [f"Model{name and f' of {name}'}: {model}."]
    said += ["No model was named, so this is the first that suits the study."] * own.proposed
    said.append(inference.fit.description)
    if others := {other.model.title for other in each.values()} - {own.model.title}:
        said.append(f"Other properties are fitted by {in_words(sorted(others))}.")
    if (made := inference.replicates) and len(inference.draws) > 1:
        method = f"{percent(inference.level)}, {inference.question.interval}"
        said.append(f"Intervals: {method}, from {made.requested:,} bootstrap replicates.")
    if own.control:
        said.append(endurance.control_sentence(own.control))
    yield Heading("Assumptions")
    yield Paragraph(" ".join(said))
    for heading, text in own.model.methods.sections.items():
        yield from prose_blocks(text) if heading.startswith("Assumptions") else ()
    if particular := list(_particular(own)):
        yield Paragraph(" ".join(particular))


def _particular(contents: Contents) -> Iterator[str]:
    """What this analysis assumes besides, or in place of, what its model always does."""
    if contents.answer.procedure:
        yield "The standard's steps are followed, but no compliance is claimed."
    if contents.inference.follows_bend:
        yield "Here the ovens reject a straight Arrhenius line, so the estimate follows their bend."
    if contents.study.histories:
        yield "Where the test's stress changed, ageing adds up, and a change does no harm itself."
    notices = (*contents.study.notes, *contents.answer.notices)
    yield from dict.fromkeys(n.check.meaning for n in notices if n.code in _ASSUME)


def _firmness(each: Mapping[str, Contents]) -> Iterator[Block]:
    name, own = next(iter(each.items()))
    if own.comparison.entries and (said := _by_other_models(own.comparison)):
        yield Heading("How firm the answer is")
        yield Paragraph(f"{name}: {said}" if name else said)


def _by_other_models(comparison: Comparison) -> str:
    if len(comparison.with_life) < 2:
        return conclusion(comparison)
    said = [compared.headline(comparison), compared.fractions_failed(comparison, MOST_ASKED)]
    said += [compared.requirement(comparison), conclusion(comparison)]
    return " ".join(filter(None, said))


def _left_out(each: Mapping[str, Contents]) -> Iterator[Block]:
    excluded = [reading for own in each.values() for reading in own.study.origin.excluded]
    said = list(_exclusions(excluded))
    messages: dict[str, dict[str, None]] = defaultdict(dict)
    for own in each.values():
        for notice in (*own.study.notes, *own.answer.notices):
            if notice.code in _LEAVE_OUT:
                messages[notice.check.meaning][notice.message] = None
    for meaning, texts in messages.items():
        whole = " ".join(texts)
        said.append(without_flags(whole if len(whole) <= 2 * _LETTERS else meaning))
    yield Heading("What was left out")
    yield Items(said) if said else Paragraph("No reading was excluded.")


def _exclusions(excluded: Sequence[Excluded]) -> Iterator[str]:
    """By reason, the commonest first."""
    rows = defaultdict(list)
    for reading in excluded:
        rows[reading.reason.strip() or "No reason was given."].append(reading.row)
    commonest = sorted(rows.items(), key=lambda pair: -len(pair[1]))
    for reason, own in commonest[:_MOST_REASONS]:
        places = [str(row) for row in sorted(set(own))]
        if (more := len(places) - _MOST_ROWS) > 0:
            places[_MOST_ROWS:] = [f"{more:,} more"]
        where = f"row{'s' * (len(places) > 1)} {in_words(places)}"
        yield f"{_readings(len(own))} excluded ({where}): {_shortened(reason, _LONGEST_REASON)}"
    if rest := sum(len(own) for _, own in commonest[_MOST_REASONS:]):
        yield f"Another {_readings(rest)} excluded for other reasons, which the full report lists."


def _readings(count: int) -> str:
    return f"{count:,} reading{'s' * (count > 1)}"


def _shortened(text: str, most: int) -> str:
    """On one line. Not at a word's end, since some scripts have none."""
    text = " ".join(text.split())
    return text if len(text) <= most else f"{text[: most - 1]}…"
