"""Columns that mark rows: as censored, or as held out."""

import re
from collections.abc import Sequence

import numpy as np

from addt_core.arrays import Bools, Ints
from addt_core.data.notes import Notebook
from addt_core.data.options import NONE
from addt_core.data.study import EXACT, LEFT_CENSORED, RIGHT_CENSORED
from addt_core.data.tables.columns import Column
from addt_core.data.text import vocabulary
from addt_core.data.text.cells import coded
from addt_core.data.text.vocabulary import Words, fold
from addt_core.errors import DataError, OptionError, QuestionError

_HELD_OUT = Words("validation validate test holdout heldout check realtime")
_FITTED = Words("train training fit fitted calibration accelerated")
_SIDES = (vocabulary.RIGHT_WORDS, vocabulary.LEFT_WORDS, vocabulary.CENSORED_WORDS)


def _word(text: str) -> str:
    return re.sub(r"[.,]0+$|(?<=\w)[ _-]|^[-–]$", "", fold(text))


def _words(column: Column) -> tuple[list[str], Ints]:
    texts, code = coded(column.cells.text)
    return [_word(text) for text in texts], code


def censoring_column(columns: Sequence[Column]) -> Column | None:
    """One headed as such, or full of words for censoring. A bare 0 and 1 is not enough."""
    for column in columns:
        if column.heading.mentions(vocabulary.CENSORING) and column.levels <= 8:
            return column
    for column in columns:
        status = column.heading.mentions(vocabulary.STATUS)
        if (column.is_numeric and not status) or not 1 < column.levels <= 6:
            continue
        words = set(_words(column)[0]) - {""}
        sided = {word for word in words if any(word in side for side in _SIDES)}
        exact = {word for word in words if word in vocabulary.EXACT_WORDS}
        telling = any("cens" in word or word in ("exact", "<", ">") for word in words)
        if sided and words == sided | exact and (telling or status):
            return column
        if status and words == {"0", "1"}:
            raise QuestionError(
                f"{column.name} holds 0 and 1, and may mark censored readings. Choose the value "
                f"that marks them, as {column.name}:1 or {column.name}:0, or {NONE} (--censor).",
                "censor",
                [f"{column.name}:1", f"{column.name}:0", NONE],
            )
    return None


def censoring(column: Column, mark: str | None, used: Bools, notes: Notebook) -> Ints:
    """Each row's code. `mark` is the value that means censored, if the user named one."""
    words, code = _words(column)
    left = column.heading.mentions(vocabulary.LEFT_WORDS)
    side = LEFT_CENSORED if left else RIGHT_CENSORED
    if mark is not None:
        return np.where(_marked(column, words, mark, "censor")[code], side, EXACT)
    meanings = [_censoring_of(word, side) for word in words]
    unknown = np.array([meaning is None for meaning in meanings])[code] & used
    if unknown.any():
        raise DataError(
            f"{notes.where(column.cells.address[unknown])}, {column.name}: "
            f"{column.cells.text[unknown][0]!r} does not say how a reading is censored. Use exact, "
            f"right or left; or name the value that means censored (--censor COLUMN:VALUE)."
        )
    censor = np.array([meaning or EXACT for meaning in meanings])[code]
    yes_or_no = all(
        word in ("0", "1", "") or word in vocabulary.NO_WORDS or word in vocabulary.YES_WORDS
        for word in words
    )
    inverted = any(word in ("uncensored", "observed", "exact") for word in column.heading.words)
    sided = left or column.heading.mentions(vocabulary.RIGHT_WORDS)
    if yes_or_no and (inverted or (not sided and 2 * np.count_nonzero(censor) > len(censor))):
        choices = [f"{column.name}:{word}" for word in dict.fromkeys(words) if word]
        raise QuestionError(
            f"{column.name} may mark the exact readings and not the censored ones. Choose the "
            f"value that means censored: {', '.join(choices)}, or {NONE} (--censor).",
            "censor",
            [*choices, NONE],
        )
    return censor


def _censoring_of(word: str, side: int) -> int | None:
    if word in ("", "0") or word in vocabulary.EXACT_WORDS or word in vocabulary.NO_WORDS:
        return EXACT
    if word == "-1" or word in vocabulary.LEFT_WORDS:
        return LEFT_CENSORED
    if word in vocabulary.RIGHT_WORDS:
        return RIGHT_CENSORED
    marked = word == "1" or word in vocabulary.YES_WORDS or word in vocabulary.CENSORED_WORDS
    return side if marked else None


def possibly_held_out(columns: Sequence[Column]) -> Column | None:
    """Only ever offered: readings are not left out of a fit on a heading's word."""
    named = (column for column in columns if column.heading.mentions(vocabulary.VALIDATION))
    return next((column for column in named if column.levels == 2), None)


def held_out(column: Column, mark: str | None, used: Bools, notes: Notebook) -> Bools:
    words, code = _words(column)
    if mark is not None:
        return _marked(column, words, mark, "held-out")[code]
    yes = np.array([w == "1" or w in vocabulary.YES_WORDS or w in _HELD_OUT for w in words])[code]
    no = np.array([w in ("", "0") or w in vocabulary.NO_WORDS or w in _FITTED for w in words])[code]
    if (unknown := used & ~yes & ~no).any():
        raise DataError(
            f"{notes.where(column.cells.address[unknown])}, {column.name}: "
            f"{column.cells.text[unknown][0]!r} does not say whether a reading is held out. Use 1 "
            "and 0, or name the value that marks them (--held-out COLUMN:VALUE)."
        )
    return yes


def _marked(column: Column, words: list[str], mark: str, flag: str) -> Bools:
    marked = np.array([word == _word(mark) for word in words])
    if not marked.any() and _word(mark) not in ("0", "1"):
        raise OptionError(f"No row has {mark!r} under {column.name}. Check the value (--{flag}).")
    return marked
