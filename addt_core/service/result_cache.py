"""Finished work on disk, so that the same request after a restart is not computed again.

Entries are bytes with a checksum, and never pickles. A cache that is damaged, deleted or full only
costs time.
"""

import hashlib
import io
import json
import logging
import shutil
import threading
from collections.abc import Callable
from pathlib import Path
from typing import Any

import diskcache
import numpy as np

from addt_core.analysis.bootstrap import Bootstrap, Replicates
from addt_core.analysis.planning.trials import Stage, Trials
from addt_core.analysis.simulation import Outcomes

_log = logging.getLogger(__name__)
_DIGEST = hashlib.sha256().digest_size


class _BytesOnly(diskcache.Disk):
    """diskcache would unpickle whatever it found in its folder (CVE-2025-69872)."""

    def fetch(self, mode: int, filename: str, value: Any, read: bool) -> Any:
        if mode not in (diskcache.core.MODE_RAW, diskcache.core.MODE_BINARY):
            return None
        return super().fetch(mode, filename, value, read)


class ResultCache:
    def __init__(self, folder: Path, most_bytes: int = 2**29) -> None:
        self._folder, self._most_bytes = folder, most_bytes
        self._store: diskcache.Cache | None = None
        self._lock = threading.Lock()

    def get(self, key: str) -> bytes | None:
        stored = self._attempt(lambda store: store.get(key))
        if not isinstance(stored, bytes):
            return None
        digest, content = stored[:_DIGEST], stored[_DIGEST:]
        return content if hashlib.sha256(content).digest() == digest else None

    def put(self, key: str, content: bytes) -> None:
        self._attempt(lambda store: store.set(key, hashlib.sha256(content).digest() + content))

    def load(self, key: str, task: object) -> Any:
        """What this task gave, or None."""
        content = self.get(key) if type(task) in _FORMS else None
        return None if content is None else _FORMS[type(task)][1](content)

    def save(self, key: str, task: object, result: object) -> None:
        if type(task) in _FORMS:
            self.put(key, _FORMS[type(task)][0](result))

    def _attempt(self, action: Callable[[diskcache.Cache], object]) -> object:
        """Only opening is locked, so that a reader never waits for a writer."""
        store = None
        try:
            with self._lock:
                if self._store is None:
                    self._folder.mkdir(mode=0o700, parents=True, exist_ok=True)
                    self._store = diskcache.Cache(
                        str(self._folder), timeout=2, disk=_BytesOnly, size_limit=self._most_bytes
                    )
                store = self._store
            return action(store)
        except diskcache.Timeout:
            return None
        except Exception as fault:  # a damaged database can make diskcache raise anything
            with self._lock:
                if self._store is store:
                    _log.warning("The result cache failed (%s), and is emptied.", fault)
                    self._store = None
                    shutil.rmtree(self._folder, ignore_errors=True)
            return None


def _pack_replicates(replicates: Replicates) -> bytes:
    buffer = io.BytesIO()
    head = [replicates.seed, replicates.failures, replicates.calibrated]
    buffer.write(json.dumps(head).encode() + b"\n")
    np.save(buffer, replicates.values, allow_pickle=False)
    return buffer.getvalue()


def _unpack_replicates(content: bytes) -> Replicates:
    buffer = io.BytesIO(content)
    seed, failures, calibrated = json.loads(buffer.readline())
    return Replicates(np.load(buffer, allow_pickle=False), seed, failures, calibrated)


def _pack_trials(trials: list[Trials]) -> bytes:
    def plain(array: np.ndarray) -> dict[str, Any]:
        return {"dtype": array.dtype.name, "shape": array.shape, "array": array.ravel().tolist()}

    def parts(own: Trials) -> list[Any]:
        return [vars(own.outcomes), own.reached, own.notes, own.beside and parts(own.beside)]

    return json.dumps(list(map(parts, trials)), default=plain).encode()


def _unpack_trials(content: bytes) -> list[Trials]:
    def restored(found: dict[str, Any]) -> Any:
        if found.keys() != {"dtype", "shape", "array"}:
            return found
        return np.array(found["array"], found["dtype"]).reshape(found["shape"])

    def joined(parts: list[Any]) -> Trials:
        outcomes, reached, notes, beside = parts
        return Trials(Outcomes(**outcomes), reached, notes, beside and joined(beside))

    return list(map(joined, json.loads(content, object_hook=restored)))


# How each kind of task's result is written and read. Any other is kept in memory alone.
_FORMS: dict[type, tuple[Callable[[Any], bytes], Callable[[bytes], Any]]] = {
    Bootstrap: (_pack_replicates, _unpack_replicates),
    Stage: (_pack_trials, _unpack_trials),
}
