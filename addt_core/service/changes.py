"""What an engineer can do to a study's readings. Each change is a new manifest, and its name."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from addt_core.data import limits
from addt_core.data.edits import Cell, Correction, Exclusion, Excursion
from addt_core.data.files.grid import Source
from addt_core.data.manifest import Manifest, one_line, original_of
from addt_core.data.options import NONE, ReadOptions, file_matter
from addt_core.data.steps import ReadResult
from addt_core.data.study_file import MOST_ORIGINALS, is_study_file
from addt_core.data.tidy import EXCLUDED, HELD_OUT, USED, TidyTable
from addt_core.errors import DataError, OptionError

MOST_AT_ONCE, MOST_EDITS, LONGEST_TEXT = 2000, 10_000, 500
MOST_EXCURSIONS = 100

_LISTED = ("corrections", "exclusions", "excursions")
_ROLES = ("time", "response", "unit", "censor", "held_out", "group_column")


@dataclass(frozen=True)
class Change:
    """`what` says what was done: "Excluded 2 readings"."""

    manifest: Manifest
    what: str
    added: tuple[Source, ...] = ()


def answered(manifest: Manifest, answers: Mapping[str, Any], what: str) -> Change:
    """Set reading options; None has one detected. A column leaves the role that it had."""
    options = manifest.options.to_dict()
    claimed = {
        column_of(each)
        for name, value in answers.items()
        if name in (*_ROLES, "stress") and value
        for each in ([value] if isinstance(value, str) else value)
    } - {NONE}
    options = {k: v for k, v in options.items() if k not in _ROLES or column_of(v) not in claimed}
    if "stress" in options:
        options["stress"] = [s for s in options["stress"] if column_of(s) not in claimed] or None
    if "group_column" in answers:
        options["group"] = None
    return Change(replace(manifest, options=ReadOptions.from_dict(options | dict(answers))), what)


def column_of(option: str) -> str:
    """The column in an option such as "Load:power"."""
    return option.rpartition(":")[0] or option


def corrected(manifest: Manifest, result: ReadResult, cell: Cell, text: str) -> Change:
    """Typing the original text again takes the correction away."""
    text = one_line(text, LONGEST_TEXT)
    kept = [each for each in manifest.edits.corrections if each.cell != cell]
    if text != one_line(result.original(cell), LONGEST_TEXT):
        kept.append(Correction(cell, text))
    what = f"Set row {cell.row}, column {cell.column} to “{text}”"
    return _edited(manifest, what, corrections=kept)


def excluded(
    manifest: Manifest, tidy: TidyTable, readings: Sequence[int], reason: str, whole_units: bool
) -> Change:
    if not (reason := one_line(reason, LONGEST_TEXT)):
        raise OptionError("Give a reason for the exclusion. It goes into the report.")
    if whole_units:
        readings = list({int(tidy.unit[index]): index for index in reversed(readings)}.values())
    new = [Exclusion(tidy.cell(index), reason, whole_units) for index in sorted(readings)]
    replaced = {(each.cell, each.whole_unit) for each in new}
    kept = [e for e in manifest.edits.exclusions if (e.cell, e.whole_unit) not in replaced]
    what = f"Excluded {counted(len(new), 'unit' if whole_units else 'reading')}"
    return _edited(manifest, what, exclusions=kept + new)


def held_out(manifest: Manifest, tidy: TidyTable, readings: Sequence[int]) -> Change:
    cells = [tidy.cell(index) for index in readings if tidy.status[index] == USED]
    if not cells:
        raise OptionError("Only readings in use can be held out. Restore these first.")
    what = f"Held out {counted(len(cells), 'reading')}"
    return _edited(manifest, what, held_out=[*manifest.edits.held_out, *cells])


def restored(manifest: Manifest, tidy: TidyTable, readings: Sequence[int]) -> Change:
    """A reading that went out with its whole unit comes back with it."""
    out = [index for index in readings if tidy.status[index] == EXCLUDED]
    cells, units = {tidy.cell(index) for index in out}, set(tidy.unit[out].tolist())
    held = {tidy.cell(index) for index in readings if tidy.status[index] == HELD_OUT}

    def covers(exclusion: Exclusion) -> bool:
        index = tidy.index(exclusion.cell) if exclusion.whole_unit else None
        return exclusion.cell in cells or (index is not None and tidy.unit[index] in units)

    edits = manifest.edits
    lifted = [each for each in edits.exclusions if covers(each)]
    if not lifted and not held & set(edits.held_out):
        raise OptionError(
            "None of these readings was excluded or held out here. One that the file itself marks "
            "as held out comes back when its cell in that column is corrected."
        )
    whole = sum(each.whole_unit for each in lifted)
    single = len(lifted) - whole + len(held & set(edits.held_out))
    parts = [counted(n, noun) for n, noun in ((whole, "unit"), (single, "reading")) if n]
    return _edited(
        manifest,
        f"Restored {' and '.join(parts)}",
        exclusions=[each for each in edits.exclusions if not covers(each)],
        held_out=[cell for cell in edits.held_out if cell not in held],
    )


def with_excursion(manifest: Manifest, excursion: Excursion) -> Change:
    excursions = [*manifest.edits.excursions, excursion]
    if len(excursions) > MOST_EXCURSIONS:
        raise OptionError(f"A study holds {MOST_EXCURSIONS} excursions at most. Add a log instead.")
    return _edited(manifest, "Added an excursion", excursions=excursions)


def withdrawn(manifest: Manifest, kind: str, position: int) -> Change:
    """Take back one edit by its position, or every mark of held-out."""
    if kind == "held_out":
        return _edited(manifest, "Restored the held-out readings", held_out=())
    entries = list(getattr(manifest.edits, kind)) if kind in _LISTED else []
    if not 0 <= position < len(entries):
        raise OptionError("There is no such change to take back. Reload the page.")
    gone = entries.pop(position)
    where = "" if isinstance(gone, Excursion) else f" in row {gone.cell.row}"
    return _edited(manifest, f"Took back the {kind[:-1]}{where}", **{kind: entries})


def appended(manifest: Manifest, source: Source, confirmed: bool = False) -> Change:
    """`confirmed` says that it is of the same test, though it looks otherwise."""
    if confirmed:
        matters = (*(manifest.options.confirm or ()), file_matter(len(manifest.originals)))
        manifest = replace(manifest, options=replace(manifest.options, confirm=matters))
    original = original_of(source)
    if is_study_file(source):
        raise DataError(f"{source.name} is a whole study. Open it on the Studies page.")
    if any(original.sha256 == each.sha256 for each in manifest.originals):
        raise DataError(f"{source.name} is already in this study. Choose the newer read-out.")
    originals = (*manifest.originals, original)
    if len(originals) > MOST_ORIGINALS:
        raise DataError(f"A study holds {MOST_ORIGINALS:,} files at most. Merge some of them.")
    # Or the study's own .addt file could be too large to open.
    limits.FILE_SIZE.check(sum(each.size for each in originals), "The study's files would take")
    return Change(replace(manifest, originals=originals), f"Appended {original.name}", (source,))


def with_history(manifest: Manifest, source: Source) -> Change:
    """A log of the stress in the test, in place of any earlier one."""
    appended(manifest, source)  # which refuses what the study cannot take
    names = [original.name for original in manifest.originals]
    if earlier := manifest.options.history_among(names):
        manifest = without_read_out(manifest, earlier).manifest
    name = original_of(source).name
    while name in (original.name for original in manifest.originals):
        name = one_line(f"Log {name}")
    change = appended(manifest, replace(source, name=name))
    options = replace(change.manifest.options, history=name)
    return Change(replace(change.manifest, options=options), f"Added the log {name}", change.added)


def without_read_out(manifest: Manifest, index: int) -> Change:
    """Its edits go with it, and those of later files follow their files down by one."""
    if not 0 < index < len(manifest.originals):
        raise OptionError("There is no such read-out to remove. Reload the page.")

    def moved(cell: Cell) -> Cell:
        return replace(cell, source=cell.source - (cell.source > index))

    def kept(entries: Iterable[Any]) -> list[Any]:
        return [replace(e, cell=moved(e.cell)) for e in entries if e.cell.source != index]

    originals, edits = manifest.originals, manifest.edits
    if index == manifest.options.history_among([original.name for original in originals]):
        manifest = replace(manifest, options=replace(manifest.options, history=None, log_rows=None))
    if any(each.whole_unit and each.cell.source == index for each in edits.exclusions):
        raise OptionError(
            f"A unit was excluded through its reading in {originals[index].name}, and would come "
            "back unnoticed. Take that exclusion back first."
        )
    renamed = {file_matter(n): file_matter(n - 1) for n in range(index + 1, len(originals))}
    matters = [renamed.get(m, m) for m in manifest.options.confirm or () if m != file_matter(index)]
    blocks = [_renumbered(entry, index) for entry in manifest.options.block_stress or ()]
    options = replace(
        manifest.options, confirm=tuple(matters), block_stress=tuple(filter(None, blocks))
    )
    return _edited(
        replace(manifest, originals=originals[:index] + originals[index + 1 :], options=options),
        f"Removed {originals[index].name}",
        corrections=kept(edits.corrections),
        exclusions=kept(edits.exclusions),
        held_out=[moved(cell) for cell in edits.held_out if cell.source != index],
    )


def _renumbered(entry: str, removed: int) -> str:
    """A block's name starts with the number of its file, unless that is the first."""
    found = re.match(r"file ([0-9]{1,4})\b", entry)
    if not found or int(found[1]) <= removed:
        return entry
    return "" if int(found[1]) == removed + 1 else f"file {int(found[1]) - 1}{entry[found.end() :]}"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"


def _edited(manifest: Manifest, what: str, **lists: Sequence[Any]) -> Change:
    for name, entries in lists.items():
        if len(entries) > max(MOST_EDITS, len(getattr(manifest.edits, name))):
            raise OptionError(
                f"A study holds {MOST_EDITS:,} changes of one kind at most. Make the change in "
                "the file, or mark the rows in a column of their own."
            )
    edits = replace(manifest.edits, **{name: tuple(entries) for name, entries in lists.items()})
    return Change(replace(manifest, edits=edits), what)
