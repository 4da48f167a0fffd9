"""Recent values in memory, each computed once however many threads ask for it."""

import gc
import sys
import threading
import time
from collections import OrderedDict
from collections.abc import Callable, Hashable
from concurrent.futures import Future
from dataclasses import dataclass, field
from types import FrameType, FunctionType, ModuleType
from typing import Generic, TypeVar

import numpy as np

from addt_core.data.limits import MEGABYTE
from addt_core.errors import AddtError

Value = TypeVar("Value")

_IN_USE = 30.0  # seconds since an entry was last asked for
_SAMPLE = 100  # of a long collection's items, which stand for the rest
_PROGRAM = (type, ModuleType, FunctionType, FrameType)  # which lead to everything


@dataclass
class _Entry(Generic[Value]):
    outcome: Future[Value] = field(default_factory=Future)
    used: float = 0.0
    weight: int = 0  # until it has been weighed


class Memo(Generic[Value]):
    """Keeps the `size` most recently used. A refusal (AddtError) is remembered too.

    Entries that are not in use may take `most_bytes` together. Those in use are spared, or two
    users with large studies would each make the other's be read again on every move of a slider.
    """

    def __init__(self, size: int, most_bytes: int = 64 * MEGABYTE) -> None:
        self._size, self._most_bytes = size, most_bytes
        self._entries: OrderedDict[Hashable, _Entry[Value]] = OrderedDict()
        self._lock = threading.Lock()

    def __contains__(self, key: Hashable) -> bool:
        """Whether it has been computed, or refused."""
        return (entry := self._entries.get(key)) is not None and entry.outcome.done()

    def find(self, key: Hashable) -> Value | None:
        """The value, if it has been computed."""
        with self._lock:
            if (entry := self._entries.get(key)) is None or not entry.outcome.done():
                return None
            entry.used = time.monotonic()
            self._entries.move_to_end(key)
        return None if entry.outcome.exception() else entry.outcome.result()

    def get(self, key: Hashable, compute: Callable[[], Value]) -> Value:
        with self._lock:
            ours = key not in self._entries
            entry = self._entries.setdefault(key, _Entry())
            entry.used, outcome = time.monotonic(), entry.outcome
            self._entries.move_to_end(key)
            if len(self._entries) > self._size:
                self._entries.popitem(last=False)
        if ours:
            try:
                outcome.set_result(compute())
            except BaseException as error:
                outcome.set_exception(error)
                if not isinstance(error, AddtError):
                    self.forget(key)
            self._shed()
        if fault := outcome.exception():
            raise fault.with_traceback(None) if isinstance(fault, AddtError) else fault
        return outcome.result()

    def forget(self, key: Hashable) -> None:
        with self._lock:
            self._entries.pop(key, None)

    def _shed(self) -> None:
        """Entries are weighed once idle, by when they have filled their own caches."""
        since, total = time.monotonic() - _IN_USE, 0
        with self._lock:
            idle = [(k, e) for k, e in self._entries.items() if e.used < since and e.outcome.done()]
        for key, entry in reversed(idle):
            entry.weight = entry.weight or memory_size((key, entry.outcome))
            if total + entry.weight <= self._most_bytes:
                total += entry.weight
            elif entry.used < since:
                self.forget(key)


def memory_size(value: object) -> int:
    """About how many bytes a value keeps alive. What it shares with others counts in full."""
    total, seen, ahead = 0.0, {}, [(value, 1.0)]
    while ahead:
        item, times = ahead.pop()
        if id(item) in seen or isinstance(item, _PROGRAM):
            continue
        seen[id(item)] = item
        total += times * sys.getsizeof(item)
        if isinstance(item, np.ndarray):
            parts = [item.base]
            if item.dtype == object:
                parts += item.ravel().tolist()
        else:
            parts = gc.get_referents(item)
        step = max(1, len(parts) // _SAMPLE) | 1  # odd, since keys and values may alternate
        ahead += [(part, times * step) for part in parts[::step]]
    return int(total)
