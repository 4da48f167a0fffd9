"""From a file's bytes to its grids. The contents decide the format, whatever the file is called."""

from addt_core.data import limits
from addt_core.data.files.delimited import text_grid
from addt_core.data.files.frames import r_grids
from addt_core.data.files.grid import Grid, Source
from addt_core.data.files.workbooks import workbook_grids
from addt_core.errors import DataError

_WORKBOOKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_R_FILES = (
    b"\x1f\x8b",
    b"BZh9",
    b"\xfd7zXZ",
    b"RDX2\n",
    b"RDX3\n",
    b"RDA2\n",
    b"RDA3\n",
    b"X\n\0",
    b"A\n2\n",
    b"A\n3\n",
)
_NOT_TABLES = {
    "a PDF document": (b"%PDF-",),
    "a picture": (b"\x89PNG", b"\xff\xd8\xff", b"GIF87a", b"GIF89a", b"II*\0", b"MM\0*", b"RIFF"),
    "a word-processor document": (b"{\\rtf",),
    "an archive": (b"7z\xbc\xaf", b"Rar!\x1a"),
}


def grids_of(source: Source, index: int, encoding: str | None = None) -> list[Grid]:
    """The sheets of the study's source number `index`. At least one has cells."""
    data = source.data
    limits.FILE_SIZE.check(len(data), f"{source.name} takes")
    for kind, signatures in _NOT_TABLES.items():
        if data.startswith(signatures):
            raise DataError(
                f"{source.name} is {kind}, not a table of readings. Put the readings in a "
                "spreadsheet and save it as xlsx or CSV, or paste the cells."
            )
    if data.startswith(_WORKBOOKS):
        grids = workbook_grids(source, index)
    elif data.startswith(_R_FILES):
        grids = r_grids(source, index)
    else:
        grids = [text_grid(source, index, encoding)]
    if not any(grid.codes.size for grid in grids):
        raise DataError(
            f"{source.name} is empty. Check that it was saved with the readings in it, and open "
            "it again."
        )
    return grids
