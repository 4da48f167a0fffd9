"""Data frames as grids: pandas's, and R's from rda, RData and rds files."""

import bz2
import contextlib
import datetime
import gzip
import io
import lzma
import numbers
import warnings
from dataclasses import replace
from itertools import chain
from typing import TYPE_CHECKING, Any

from addt_core.data import limits
from addt_core.data.files.grid import Grid, Source, Value, grid_of
from addt_core.errors import AddtError, DataError

if TYPE_CHECKING:
    import pandas as pd

_UNPACKERS: dict[bytes, Any] = {b"\x1f\x8b": gzip.open, b"BZ": bz2.open, b"\xfd7": lzma.open}


def cell_value(value: object) -> Value:
    """A typed cell of a frame or a workbook as text or a number."""
    if isinstance(value, str | float):
        return value if value == value else ""
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, numbers.Real):
        with contextlib.suppress(OverflowError):
            return float(value)
    if isinstance(value, datetime.timedelta):
        return f"{value.total_seconds() / 3600!r} h"
    return "" if value is None else str(value)


def frame_grid(frame: "pd.DataFrame", name: str, source: int = 0, sheet: str = "") -> Grid:
    """The frame as it would be saved: headings in row 1, and its index if that has a name."""
    import pandas as pd

    limits.CELLS.check(frame.size, f"{name} holds")
    if any(frame.index.names) or isinstance(frame.index, pd.DatetimeIndex):
        frame = frame.reset_index(allow_duplicates=True)
    columns = [
        map(cell_value, column.astype(object).where(column.notna(), "").tolist())
        for _, column in frame.items()
    ]
    headed = list(frame.columns) != list(range(frame.shape[1]))
    levels = range(frame.columns.nlevels if headed else 0)
    headings = [list(map(cell_value, frame.columns.get_level_values(level))) for level in levels]
    grid = grid_of(chain(headings, zip(*columns, strict=True)), name, source, sheet)
    return replace(grid, headed=len(headings) == 1)


def r_grids(source: Source, index: int) -> list[Grid]:
    """A grid for each data frame in an R file, named as the frame is."""
    try:
        frames = _r_frames(_unpacked(source))
    except AddtError:
        raise
    except Exception as fault:  # the parser signals a damaged file with errors of every kind
        raise DataError(
            f"{source.name} is compressed or in R's format, but holds no R data that can be read. "
            "Unpack it, or save the table with write.csv."
        ) from fault
    if not frames:
        raise DataError(f"{source.name} holds no data frame. Save the readings as one, or as CSV.")
    return [frame_grid(frame, source.name, index, sheet) for sheet, frame in frames.items()]


def _unpacked(source: Source) -> bytes:
    unpacker = _UNPACKERS.get(source.data[:2])
    if unpacker is None:
        return source.data
    with unpacker(io.BytesIO(source.data)) as stream:
        data = stream.read(limits.UNPACKED_SIZE.most + 1)
    limits.UNPACKED_SIZE.check(len(data), f"{source.name} unpacks to")
    if data[:2] in _UNPACKERS:
        raise ValueError("packed twice")
    return data


def _r_frames(data: bytes) -> dict[str, "pd.DataFrame"]:
    import pandas as pd
    import rdata

    classes: dict[Any, Any] = {
        **rdata.conversion.DEFAULT_CLASS_MAP,
        "Date": lambda days, _: pd.to_datetime(days, unit="D"),
        "POSIXct": lambda seconds, _: pd.to_datetime(seconds, unit="s"),
    }
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # about classes, such as a tibble's, that add nothing
        found = rdata.conversion.convert(rdata.parser.parse_data(data), classes)
    named = found if isinstance(found, dict) else {"": found}
    return {str(name): frame for name, frame in named.items() if isinstance(frame, pd.DataFrame)}
