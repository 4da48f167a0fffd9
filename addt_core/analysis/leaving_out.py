"""Leaving ovens, or the later read-outs, out of one analysis. The study itself stays whole."""

from dataclasses import replace

import numpy as np

from addt_core.analysis.question import Condition, condition_in
from addt_core.checks import Notice
from addt_core.data.numerals import in_words
from addt_core.data.shown_time import ShownUnit
from addt_core.data.study import LeftOut, Study
from addt_core.data.validation import part_of
from addt_core.errors import OptionError
from addt_core.models.options import Option

LEFT_OUT = "left-out"  # the code of its notice

WITHOUT_OVEN = Option(
    "without_oven",
    "Leave out the oven at",
    "Leaves the readings at this stress out of this analysis only. With two stresses, 85/60 is "
    "one condition, and 85 is every condition at that temperature.",
    "text",
    default=(),
    repeatable=True,
    material=True,
    unordered=True,
    read=lambda given: condition_in(given, "The oven to leave out (--without-oven)"),
)
UNTIL = Option(
    "until",
    "Use read-outs until",
    "Leaves the read-outs after this time, in the file's unit, out of this analysis only.",
    "number",
    unset="The end",
    minimum=0,
    exclusive=True,
    material=True,
)
LEAVING_OUT = (WITHOUT_OVEN, UNTIL)

_MOST_LISTED = 20


def ovens_of(study: Study) -> dict[int, Condition]:
    """By level, those that can be left out: the levels that were held at one condition."""
    return {
        level: Condition(tuple(history.nominal.tolist()))
        for level, history in enumerate(study.level_histories)
        if history.held and study.stresses
    }


def narrowed(study: Study, ovens: tuple[Condition, ...], until: float | None) -> Study:
    """As if the file had no such rows. Unaged specimens belong to no oven, and stay.

    A study that has been narrowed is not narrowed again. Raises OptionError.
    """
    if study.left_out or not (ovens or until):
        return study
    levels = sorted({level for oven in ovens for level in _levels_at(study, oven)})
    rows = np.isin(study.level, levels)
    late = ~rows & (study.time > (until or np.inf) * (1 + 1e-9))
    if not (rows | late).any():
        return study
    left_out = LeftOut(
        ovens=tuple(dict.fromkeys(tuple(study.conditions[level].tolist()) for level in levels)),
        until=until if late.any() else None,
        readings=study.take(rows | late),
    )
    kept = ~(rows | late)
    if (rest := part_of(study, kept)) is None:
        raise OptionError(
            f"Without {_words(study, left_out, study.own_unit)}, too little is left to show any "
            f"ageing: {kept.sum():,} of the {len(study):,} readings. Leave out less "
            "(--without-oven, --until)."
        )
    return replace(rest, left_out=left_out)


def left_out_words(study: Study, shown: ShownUnit) -> str:
    """ "the oven at 80 °C, and the read-outs after 1,000 hours", or "" for a whole study."""
    return "" if study.left_out is None else _words(study, study.left_out, shown)


def left_out_notices(study: Study) -> list[Notice]:
    if (left_out := study.left_out) is None:
        return []
    count, shown = len(left_out.readings), study.own_unit
    message = (
        f"Left out of this analysis: {left_out_words(study, shown)} ({count:,} of "
        f"{count + len(study):,} readings). The answer holds only if there is good reason for that."
    )
    rows = tuple(np.unique(left_out.readings.source_row).tolist())
    times = shown.quoted([left_out.until] if left_out.until else [])
    return [Notice(LEFT_OUT, message, rows=rows, times=times)]


def _words(study: Study, left_out: LeftOut, shown: ShownUnit) -> str:
    said = []
    if names := [study.describe(np.array(oven)) for oven in left_out.ovens]:
        listed = in_words(names) if len(study.stresses) == 1 else "; ".join(names)
        said.append(f"the oven{'s' * (len(names) > 1)} at {listed}")
    if left_out.until:
        said.append(f"the read-outs after {shown.given(left_out.until)}")
    return ", and ".join(said)


def _levels_at(study: Study, oven: Condition) -> list[int]:
    there, count = ovens_of(study), len(study.stresses)
    if not there:
        why = "its stress changed as it went" if count else "it has no stress"
        raise OptionError(
            f"This test has no oven to leave out (--without-oven), since {why}. Later read-outs "
            "can be left out (--until)."
        )
    heat = next((i for i, stress in enumerate(study.stresses) if stress.relation == "arrhenius"), 0)
    named = slice(heat, heat + 1) if len(oven.values) == 1 else slice(None)
    found = [
        level
        for level, own in there.items()
        if len(oven.values) in (1, count)
        and np.allclose(own.values[named], oven.values, rtol=1e-6, atol=1e-12)
    ]
    if found:
        return found
    names = list(dict.fromkeys(map(str, there.values())))
    names[_MOST_LISTED:] = [f"{len(names) - _MOST_LISTED} more"] * (len(names) > _MOST_LISTED)
    units = " / ".join(stress.title[:1].lower() + stress.title[1:] for stress in study.stresses)
    raise OptionError(
        f"There is no oven at {oven} to leave out (--without-oven). Choose by {units}: "
        f"{in_words(names, 'or')}."
    )
