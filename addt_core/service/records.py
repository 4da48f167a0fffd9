"""A saved study's record, the bytes that hold it, and the faults of a data folder."""

import logging
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path

from addt_core.data.manifest import Manifest, damaged
from addt_core.data.study_file import json_bytes, json_value
from addt_core.errors import AddtError

_log = logging.getLogger(__name__)

SUBJECT = "This saved study"


class StorageError(AddtError):
    """A data folder that is full, read-only or gone."""


@dataclass(frozen=True)
class Saved:
    """`revision` counts changes to the readings: files, options and edits.

    `summary` describes the readings for a list. `last_change` says what undo would take back, to
    the revision `previous`; that is 0 when there is nothing to undo. `next_change` and
    `following` are the same for redo.
    """

    id: str
    manifest: Manifest
    summary: str = ""
    revision: int = 0
    previous: int = 0
    last_change: str = ""
    modified: float = 0.0
    following: int = 0
    next_change: str = ""


@dataclass(frozen=True)
class Unreadable:
    id: str
    reason: str


@contextmanager
def storage(outcome: str) -> Iterator[None]:
    try:
        yield
    except OSError as fault:
        _log.error("%s (%s).", outcome, fault)
        raise StorageError(
            f"{outcome}: the data folder reports “{fault.strerror or type(fault).__name__}”. "
            "Check that the folder (the setting ADDT_DATA) has free space and may be written to, "
            "and try again."
        ) from fault


def stored_bytes(path: Path, what: str) -> bytes:
    with storage("The study cannot be opened"):
        try:
            return path.read_bytes()
        except (FileNotFoundError, NotADirectoryError):
            raise damaged(SUBJECT, f"{what} is missing") from None


_KEPT = {"summary": str, "revision": int, "previous": int, "last_change": str, "modified": float}
_REDO = {"following": int, "next_change": str}  # which an older record lacks


def record_bytes(saved: Saved) -> bytes:
    return json_bytes(
        saved.manifest.to_dict() | {"saved": {k: getattr(saved, k) for k in _KEPT | _REDO}}
    )


@lru_cache(maxsize=128)  # a live page asks for its study on every move of a slider
def parsed_record(text: bytes, study_id: str) -> Saved:
    record = json_value(text, SUBJECT)
    manifest = Manifest.from_dict(record, SUBJECT)
    try:
        kept = {name: kind(record["saved"][name]) for name, kind in _KEPT.items()}
        kept |= {k: kind(record["saved"][k]) for k, kind in _REDO.items() if k in record["saved"]}
        time.localtime(kept["modified"])
    except (LookupError, OSError, OverflowError, TypeError, ValueError) as fault:
        raise damaged(SUBJECT, "its description has missing or wrong entries") from fault
    return Saved(study_id, manifest, **kept)
