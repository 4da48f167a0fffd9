"""Opening a study that an earlier reader saved. It holds the original bytes, and only a fingerprint
of what was made of them.

One that was read rightly gives the same readings. One that was not says what is now different.
"""

import re
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any

from addt_core.checks import Notice
from addt_core.data.files.delimited import is_code_page
from addt_core.data.manifest import VERSION, Manifest, fingerprint_of
from addt_core.data.numerals import in_words
from addt_core.data.options import COLUMN_PER_UNIT, ReadOptions
from addt_core.data.steps import ReadResult
from addt_core.data.study import Study
from addt_core.errors import OptionError, QuestionError

Reader = Callable[[ReadOptions], ReadResult]

# Those that the reader of version 1 chose among.
_FORMER_CODE_PAGES = (
    "cp1252", "cp1250", "cp850", "mac-roman", "cp1251", "gb18030", "cp932", "cp949", "big5",
    "cp1253", "koi8-r",
)  # fmt: skip
# Notes of the rules that it lacked.
_NEW_RULES = (
    "first-property", "worked-out", "heading-stress", "percent-format", "below-limit",
    "times-to-level", "encoding",
)  # fmt: skip
_MOST_ANSWERS = 4


def migrated(manifest: Manifest, read: Reader) -> Manifest:
    """With options that mean to this reader what they meant to that of version 1."""
    if manifest.version == VERSION or _is_as_saved(manifest, result := read(manifest.options)):
        return manifest
    if encoding := next((g.encoding for g in result.grids if is_code_page(g.encoding)), ""):
        return _without_void_options(_in_its_code_page(manifest, encoding, read), read)
    return _without_void_options(manifest, read)


def _is_as_saved(manifest: Manifest, result: ReadResult) -> bool:
    return result.study is not None and manifest.fingerprint in ("", fingerprint_of(result.study))


def _with(manifest: Manifest, **options: Any) -> Manifest:
    return replace(manifest, options=replace(manifest.options, **options))


def _in_its_code_page(manifest: Manifest, encoding: str, read: Reader) -> Manifest:
    """The options may quote headings that were garbled. Or the former code page was the right one,
    which shows in its giving the saved readings, with no fewer units understood."""
    respelt = (_respelt(manifest, former, encoding) for former in (encoding, *_FORMER_CODE_PAGES))
    best = next(
        (each for each in respelt if not isinstance(read(each.options).error, OptionError)),
        manifest,
    )
    now = read(best.options)
    if not _is_as_saved(manifest, now) and manifest.fingerprint:
        for former in _FORMER_CODE_PAGES:
            then = read(replace(manifest.options, encoding=former))
            if _is_as_saved(manifest, then) and _units_known(then) >= _units_known(now):
                return _with(manifest, encoding=former)
    return best


def _respelt(manifest: Manifest, former: str, encoding: str) -> Manifest:
    def respelt(value: object) -> object:
        if isinstance(value, list):
            return list(map(respelt, value))
        return str(value).encode(former, "replace").decode(encoding, "replace")

    options = {
        name: respelt(value)
        for name, value in manifest.options.to_dict().items()
        if name != "temperature_unit"
    }
    return replace(manifest, options=ReadOptions.from_dict(manifest.options.to_dict() | options))


def _units_known(result: ReadResult) -> int:
    if result.study is None:
        return 0
    guessed = sum(note.code == "temperature-unit" for note in result.notes)
    return bool(result.study.time_unit) + len(result.study.stresses) - guessed


def _without_void_options(manifest: Manifest, read: Reader) -> Manifest:
    """Such as the choice of a group that is now read as an oven. A refusal names its option."""
    while isinstance(error := read(manifest.options).error, OptionError):
        named = [flag.replace("-", "_") for flag in re.findall(r"\(--([a-z-]+)\)", str(error))]
        if not (void := [name for name in named if name in manifest.options.to_dict()]):
            break
        manifest = _with(manifest, **{void[-1]: None})
    return manifest


def as_opened(manifest: Manifest, read: Reader) -> ReadResult:
    """How a saved study is read now, with a warning if that is not how it was."""
    result = read(manifest.options)
    if not manifest.fingerprint or _is_as_saved(manifest, result):
        return result
    if result.study is not None:
        return _warned(result, _differences(result.study))
    question = result.error
    if isinstance(question, QuestionError) and manifest.version < VERSION:
        for former in _answered(manifest, read, _MOST_ANSWERS):
            message = "The readings are those that were saved, but the file now raises a question"
            former = replace(former, options=manifest.options, unanswered=question)
            return _warned(former, f"{message}. {question}")
    return result


def _answered(manifest: Manifest, read: Reader, depth: int) -> Iterator[ReadResult]:
    """The saved readings, if some answers to the new questions give them."""
    result = read(manifest.options)
    question = result.error
    if _is_as_saved(manifest, result):
        yield result
    elif depth and isinstance(question, QuestionError) and question.keyword != "step_stress":
        answers: list[dict[str, Any]] = [{question.keyword: each} for each in question.choices]
        if question.keyword == "confirm":
            answers = [{"confirm": (*(manifest.options.confirm or ()), *question.choices)}]
        elif question.keyword == "temperature_unit":
            answers = [{"layout": COLUMN_PER_UNIT}]
        for answer in answers[-_MOST_ANSWERS:]:
            yield from _answered(_with(manifest, **answer), read, depth - 1)


def _differences(study: Study) -> str:
    ovens = [study.describe(condition) for condition in study.tested[:8] if study.stresses]
    units = f" on {study.units:,} units" if study.kind == "repeated" else ""
    return " ".join(
        [
            "These are not the readings that the study had when it was saved: another release read "
            "its files differently, or it was edited outside the program. It now has "
            f"{len(study):,} readings of {study.response_quantity.title}{units}, against "
            f"{study.time_quantity.title}, at {in_words(ovens) or 'no stress'}.",
            *[note.message for note in study.notes if note.code in _NEW_RULES][:6],
            "Check the roles and the table.",
        ]
    )


def _warned(result: ReadResult, message: str) -> ReadResult:
    study = result.unwrap()
    notes = (
        Notice("read-differently", message),
        *(n for n in study.notes if n.code != "confirmed"),
    )
    return replace(result, study=replace(study, notes=notes), notes=notes)
