"""Data frames as grids: pandas's, and R's from rda, RData and rds files."""

import bz2
import contextlib
import datetime
import gzip
import io
import lzma
import numbers
import re
import warnings
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from itertools import chain
from typing import TYPE_CHECKING, Any

from addt_core.data import limits
from addt_core.data.files.grid import Grid, Source, Value, grid_of
from addt_core.errors import AddtError, DataError

if TYPE_CHECKING:
    import pandas as pd

Convert = Callable[[Any], Any]

# R's codes. Raw bytes are stored like a string, a package like a namespace, and the base namespace
# and the unbound value like the global environment.
_STORED_LIKE = {24: 9, 247: 249, 248: 249, 250: 253, 252: 253}
_IN_BYTE_CODE = (2, 6, 21, 239, 240, 243, 244)  # kinds that have been read already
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
    if isinstance(value, datetime.datetime):
        return str(value).removesuffix(" 00:00:00")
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
    """Only the frames are converted: a function or a fitted model beside them cannot be."""
    import rdata

    with warnings.catch_warnings(action="ignore"):  # about classes that add nothing
        parsed = _parsed(data)
        converter = rdata.conversion.SimpleConverter(
            default_encoding=parsed.extra.encoding or "utf-8"
        )
        top, convert = parsed.object, converter.convert
        if _is_frame(top, convert):
            named = {"": top}
        elif top.info.type.name == "VEC":
            named = dict(zip(_attribute(top, "names", convert) or (), top.value, strict=False))
        else:
            named = _tagged(top, convert)
        return {n: _r_frame(each, convert) for n, each in named.items() if _is_frame(each, convert)}


def _parsed(data: bytes) -> Any:
    """The parser lacks some kinds of object that fitted models hold. None is part of a table, so
    each is passed to it as a kind that is stored in the same way."""
    import rdata
    from rdata.parser._xdr import ParserXDR

    class Tolerant(ParserXDR):
        at_kind = False

        def parse_R_object(self, *lists: Any, info_int: int | None = None) -> Any:
            self.at_kind = info_int not in _IN_BYTE_CODE
            return super().parse_R_object(*lists, info_int=info_int)  # type: ignore[misc]

        def parse_int(self) -> int:
            number, at_kind, self.at_kind = super().parse_int(), self.at_kind, False
            return (
                number & ~255 | _STORED_LIKE.get(number & 255, number & 255) if at_kind else number
            )

    if header := re.match(rb"(?:RDX\d\n)?X\n", data):
        body, compact = memoryview(data)[header.end() :], rdata.parser.DEFAULT_ALTREP_MAP
        return Tolerant(body, expand_altrep=True, altrep_constructor_dict=compact).parse_all()
    return rdata.parser.parse_data(data)


def _tagged(pairs: Any, convert: Convert) -> dict[str, Any]:
    """The entries of a pair list, such as a workspace or an object's attributes, unconverted."""
    found = {}
    while pairs is not None and pairs.info.type.name == "LIST":
        found[str(convert(pairs.tag))], pairs = pairs.value
    return found


def _attribute(of: Any, name: str, convert: Convert) -> list[Any]:
    found = _tagged(of.attributes, convert).get(name)
    return [] if found is None else convert(replace(found, attributes=None)).tolist()


def _is_frame(of: Any, convert: Convert) -> bool:
    return of.info.type.name == "VEC" and "data.frame" in _attribute(of, "class", convert)


def _r_frame(frame: Any, convert: Convert) -> "pd.DataFrame":
    """Without the columns that hold lists, or that `scale` made from others."""
    import pandas as pd

    names, columns = [], []
    for name, column in zip(_attribute(frame, "names", convert), frame.value, strict=True):
        attribute = partial(_attribute, column, convert=convert)
        if column.info.type.name == "VEC" or attribute("scaled:scale"):
            continue
        bare = replace(column, attributes=None, info=replace(column.info, object=False))
        values, kinds = pd.Series(convert(bare).tolist()), attribute("class")
        if "factor" in kinds:
            values = values.map(dict(enumerate(attribute("levels"), start=1)))
        elif "Date" in kinds or "POSIXct" in kinds:
            values = pd.to_datetime(values, unit="D" if "Date" in kinds else "s")
        elif "difftime" in kinds:
            values = values.map(f"{{}} {attribute('units')[0]}".format, na_action="ignore")
        height, width = (attribute("dim") or [len(values), 1])[:2]
        for part in range(width):  # a matrix
            names.append(name if width == 1 else f"{name} {part + 1}")
            columns.append(values[part * height : (part + 1) * height].reset_index(drop=True))
    return pd.concat(columns, axis=1, keys=names) if columns else pd.DataFrame()
