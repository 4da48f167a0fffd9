"""The errors that bad input raises.

A message says what is wrong, where, and what to do. It names a flag only inside parentheses, as in
"Choose the time column (--time).", so that the dashboard can show it without the flag.
"""

import re
from collections.abc import Sequence

_FLAG_HINT = re.compile(r" ?\(--[a-z][^()]*\)")


class AddtError(Exception):
    """Input that the product cannot use."""


class DataError(AddtError):
    """A file or table that does not describe a degradation test."""


class QuestionError(DataError):
    """A file with more than one right reading. Giving `keyword` one of `choices` settles it."""

    def __init__(self, message: str, keyword: str = "", choices: Sequence[str] = ()) -> None:
        super().__init__(message)
        self.keyword = keyword
        self.choices = tuple(choices)


class OptionError(AddtError):
    """A setting that is unknown, out of range, or at odds with the data."""


class UnsuitableModelError(AddtError):
    """A model that does not apply to this kind of study."""


class FitError(AddtError):
    """A model that applies, but that these data cannot determine."""


def without_flags(message: str) -> str:
    """The message as the dashboard shows it, where controls stand in for flags."""
    return _FLAG_HINT.sub("", message)
