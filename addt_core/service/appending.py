"""What appending a read-out would do to a study, worked out before it is done."""

from dataclasses import dataclass

import numpy as np

from addt_core.data.options import file_matter
from addt_core.data.steps import ReadResult
from addt_core.data.tidy import DUPLICATE, MISSING, Revision, TidyTable
from addt_core.errors import AddtError, QuestionError


@dataclass(frozen=True, eq=False)
class Preview:
    """`added`, `repeated` and `changed` are readings of `table`, which is None if there is none.

    `doubt` says why the file may be of another test. `trouble` is a question or a fault that the
    study would be left with.
    """

    table: TidyTable | None
    added: tuple[int, ...] = ()
    repeated: tuple[int, ...] = ()
    changed: tuple[Revision, ...] = ()
    doubt: str = ""
    trouble: AddtError | None = None


def is_of_another_test(result: ReadResult, source: int) -> bool:
    return isinstance(result.error, QuestionError) and file_matter(source) in result.error.choices


def preview_of(result: ReadResult, source: int) -> Preview:
    """`result` is the study as it is read with that source appended."""
    doubted, tidy = is_of_another_test(result, source), result.table
    doubt = str(result.error).partition(" If ")[0] if doubted else ""
    trouble = None if doubted else result.error
    if tidy is None:
        return Preview(None, trouble=trouble)
    own = tidy.source == source
    changed = tuple(each for each in tidy.revisions if own[each.later])
    repeated = own & tidy.having(DUPLICATE)
    repeated[[each.later for each in changed]] = False
    added = own & ~tidy.having(DUPLICATE) & ~tidy.having(MISSING)
    rows = (tuple(np.flatnonzero(each).tolist()) for each in (added, repeated))
    return Preview(tidy, next(rows), next(rows), changed, doubt, trouble)
