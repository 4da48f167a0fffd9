"""Changes to files that a crash or a second process cannot leave half made."""

import os
import secrets
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

UNFINISHED = ".unfinished-"  # starts the name of whatever is still being written


def unfinished_in(folder: Path) -> Path:
    return folder / f"{UNFINISHED}{secrets.token_hex(8)}"


def write(path: Path, data: bytes) -> None:
    """The file has its old contents or the new, and the new are on the disk when this returns."""
    path.parent.mkdir(exist_ok=True)
    draft = unfinished_in(path.parent)
    try:
        with draft.open("xb") as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        move(draft, path)
    finally:
        draft.unlink(missing_ok=True)


def move(old: Path, new: Path) -> None:
    old.replace(new)
    if sys.platform != "win32":  # which cannot open a folder, and journals a rename itself
        descriptor = os.open(new.parent, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)


@contextmanager
def locked(path: Path) -> Iterator[None]:
    """Keeps out other threads and processes. The system frees the lock if its holder dies."""
    with path.open("ab") as file:
        if sys.platform == "win32":
            import msvcrt

            msvcrt.locking(file.fileno(), msvcrt.LK_LOCK, 1)
            try:
                yield
            finally:
                msvcrt.locking(file.fileno(), msvcrt.LK_UNLCK, 1)
        else:
            import fcntl

            fcntl.flock(file, fcntl.LOCK_EX)
            yield
