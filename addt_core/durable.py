"""Changes to files that a crash cannot leave half made.

A draft is made beside its target, and not by `tempfile`. On Windows, what comes out of a temporary
folder keeps that folder's owner-only access list, and `tempfile` tries two thousand million names
in a folder that it may not write to.
"""

import os
import secrets
import sys
from pathlib import Path

UNFINISHED = ".unfinished-"  # starts the name of whatever is still being written


def unfinished_in(folder: Path) -> Path:
    return folder / f"{UNFINISHED}{secrets.token_hex(8)}"


def replace_file(path: Path, data: bytes) -> None:
    """The file has its old contents or the new, and never part of either."""
    draft = unfinished_in(path.parent)
    try:
        with draft.open("xb") as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)


def write(path: Path, data: bytes) -> None:
    """The same in a folder of the program's own, with the change on the disk when this returns."""
    path.parent.mkdir(exist_ok=True)
    replace_file(path, data)
    _sync(path.parent)


def check_writable(folder: Path) -> None:
    """Raises OSError unless a file can be saved there."""
    probe = unfinished_in(folder)
    replace_file(probe, bytes(8192))
    probe.unlink()


def move(old: Path, new: Path) -> None:
    old.replace(new)
    _sync(new.parent)


def _sync(folder: Path) -> None:
    if sys.platform != "win32":  # which cannot open a folder, and journals a rename itself
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)
