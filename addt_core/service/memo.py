"""Recent values in memory, each computed once however many threads ask for it."""

import threading
from collections import OrderedDict
from collections.abc import Callable, Hashable
from concurrent.futures import Future
from typing import Generic, TypeVar

from addt_core.errors import AddtError

Value = TypeVar("Value")


class Memo(Generic[Value]):
    """Keeps the `size` most recently used. A refusal (AddtError) is remembered too."""

    def __init__(self, size: int) -> None:
        self._size = size
        self._entries: OrderedDict[Hashable, Future[Value]] = OrderedDict()
        self._lock = threading.Lock()

    def __contains__(self, key: Hashable) -> bool:
        return key in self._entries

    def get(self, key: Hashable, compute: Callable[[], Value]) -> Value:
        with self._lock:
            ours = key not in self._entries
            entry = self._entries.setdefault(key, Future())
            self._entries.move_to_end(key)
            if len(self._entries) > self._size:
                self._entries.popitem(last=False)
        if ours:
            try:
                entry.set_result(compute())
            except BaseException as error:
                entry.set_exception(error)
                if not isinstance(error, AddtError):
                    self.forget(key)
        if fault := entry.exception():
            raise fault.with_traceback(None) if isinstance(fault, AddtError) else fault
        return entry.result()

    def forget(self, key: Hashable) -> None:
        with self._lock:
            self._entries.pop(key, None)
