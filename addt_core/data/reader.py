"""Reading a file, a saved study or a data frame. `formats` gives its cells to `steps`."""

import os
from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache
from pathlib import Path
from typing import TYPE_CHECKING

from addt_core.data import limits, study_file
from addt_core.data.edits import Edits
from addt_core.data.files.formats import grids_of
from addt_core.data.files.frames import frame_grid
from addt_core.data.files.grid import Grid, Source
from addt_core.data.manifest import Original, original_of
from addt_core.data.options import ReadOptions
from addt_core.data.origin import Origin
from addt_core.data.steps import Extract, ReadResult, extract, screen
from addt_core.data.stored import as_opened, migrated
from addt_core.data.study import Study
from addt_core.errors import AddtError, DataError, OptionError

if TYPE_CHECKING:
    import pandas as pd

ColumnName = str | int | None


def read(
    source: "str | os.PathLike[str] | pd.DataFrame",
    *,
    time: ColumnName = None,
    response: ColumnName = None,
    unit: ColumnName = None,
    censor: ColumnName = None,
    held_out: ColumnName = None,
    stress: ColumnName | Sequence[str] = None,
    sheet: str | int | Sequence[str] | None = None,
    header_row: int | str | None = None,
    layout: str | None = None,
    decimal: str | None = None,
    time_unit: str | None = None,
    temperature_unit: str | None = None,
    group: str | int | None = None,
    group_column: ColumnName = None,
    date_order: str | None = None,
    start_date: str | None = None,
    relative_to: str | float | None = None,
    property: str | None = None,
    step_stress: str | bool | None = None,
    history: "str | os.PathLike[str] | pd.DataFrame | None" = None,
    log_rows: str | None = None,
    encoding: str | None = None,
    ignore: ColumnName | Sequence[str | int] = None,
    ignore_row: str | int | Sequence[str | int] | None = None,
    block_stress: str | Sequence[str] | None = None,
    response_name: str | Sequence[str] | None = None,
    response_unit: str | Sequence[str] | None = None,
    cells_hold: str | None = None,
    detection_limit: str | float | None = None,
    quantitation_limit: str | float | None = None,
    confirm: str | Sequence[str] | None = None,
    **unknown: object,
) -> Study:
    """Read a degradation test from a file, a saved study (.addt) or a pandas DataFrame.

    Whatever is left as None is detected, and each guess is listed in the Study's `notes`. A column
    is given by its heading or its number; "none" says that the file has no such column. `stress`
    is "COLUMN" or "COLUMN:RELATION", or a list of them. `history` is a log of the stress that was
    really applied. docs/data-formats.md has the rest.

    Raises QuestionError, naming the keyword that settles it, when a file has two right readings;
    OptionError for a keyword or value that cannot be used; and DataError for any other bad file.
    """
    given = {name: value for name, value in locals().items() if name not in ("source", "unknown")}
    log = None if history is None else _log_source(history)
    options = ReadOptions.from_dict(given | unknown | {"history": log and log.name})
    logs = [log] if log else []
    if isinstance(source, str | os.PathLike):
        file = source_at(source)
        if study_file.is_study_file(file):
            study, originals = _read_study_file(file, options, log)
        else:
            study = read_sources([file, *logs], options).unwrap()
            originals = tuple(map(original_of, [file, *logs]))
        checksums = tuple((original.name, original.sha256) for original in originals)
        if isinstance(history, str | os.PathLike):
            options = replace(options, history=os.fspath(history))
        origin = Origin(os.fspath(source), options.to_dict(), checksums, study.origin.excluded)
        return replace(study, origin=replace(origin, profiles=tuple(study_file.profiles_in(file))))
    import pandas as pd

    if not isinstance(source, pd.DataFrame):
        raise DataError(
            f"A {type(source).__name__} cannot be read. Give the path of a file, or a DataFrame."
        )
    names = ["The data frame", *(each.name for each in logs)]
    found = extract([frame_grid(source, names[0])], names, options, history=log)
    return screen(found, Edits(), "study").unwrap()


def _log_source(history: "str | os.PathLike[str] | pd.DataFrame") -> Source:
    if isinstance(history, str | os.PathLike):
        return source_at(history, "a log of the stress (--history)")
    import pandas as pd

    if not isinstance(history, pd.DataFrame):
        raise OptionError("Give the history as the path of a file, or as a DataFrame (--history).")
    return Source("history.csv", history.to_csv(index=any(history.index.names)).encode())


def _read_study_file(
    file: Source, given: ReadOptions, log: Source | None
) -> tuple[Study, tuple[Original, ...]]:
    """The options that are given override the stored ones, and a log the stored one."""
    manifest, sources = study_file.unpack(file)
    if log:
        at = manifest.options.history_among([each.name for each in sources]) or len(sources)
        sources[at : at + 1] = [log]

    @lru_cache(maxsize=2)
    def read_with(options: ReadOptions) -> ReadResult:
        return read_sources(sources, options, manifest.edits, name=manifest.name)

    stored = migrated(manifest, read_with).options
    kept = replace(stored, response=None) if given.property else stored
    options = ReadOptions.from_dict(kept.to_dict() | given.to_dict())
    fingerprint = manifest.fingerprint if options == stored and not log else ""
    opened = replace(manifest, options=options, fingerprint=fingerprint)
    study = as_opened(opened, read_with).unwrap()
    return study, tuple(map(original_of, sources)) if log else manifest.originals


def source_at(path: "str | os.PathLike[str]", wanted: str = "a file of readings") -> Source:
    """The file at a path. One past the size limit is refused without being loaded."""
    path = Path(path)
    try:
        limits.FILE_SIZE.check(path.stat().st_size, f"{path.name} takes")
        with path.open("rb") as file:
            return Source(path.name, file.read(limits.FILE_SIZE.most + 1))
    except (OSError, ValueError) as fault:
        cause = getattr(fault, "strerror", None) or "not a valid path"
        raise DataError(
            f"{path} cannot be opened ({cause.lower()}). Give the path of {wanted}."
        ) from None


def read_sources(
    sources: Sequence[Source],
    options: ReadOptions | None = None,
    edits: Edits | None = None,
    *,
    name: str | None = None,
) -> ReadResult:
    """Read a file and any read-outs appended to it. Bad input is returned, and never raised."""
    options, edits = options or ReadOptions(), edits or Edits()
    names = [source.name for source in sources]
    grids: list[Grid] = []
    logged = options.history_among(names)
    try:
        if not sources:
            raise DataError("There is no file to read. Open one, or paste its cells.")
        for index, source in enumerate(sources):
            grids += grids_of(source, index, options.encoding) if index != logged else []
    except AddtError as error:
        return screen(Extract(tuple(grids), options, error=error), edits, "")
    found = extract(grids, names, options, edits.corrections, sources[logged] if logged else None)
    return screen(found, edits, name or Path(names[0]).stem)
