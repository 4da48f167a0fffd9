"""What the command says while it works."""

import shutil
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

from addt_core.kernels.compiler import COMPILING
from addt_core.progress import WATCHER, begin

_AFTER, _EVERY, _WORTH_LOGGING = 1.0, 0.25, 2.0  # seconds


@contextmanager
def saying_steps(first: str) -> Iterator[None]:
    """On a terminal, work that lasts shows its step on one line of stderr, and clears it after.
    Elsewhere only a long wait for the compiler is told of, since it is the one that surprises."""
    line = _Line()
    watching = WATCHER.set(line.begin)
    begin(first)
    show = line.keep_drawn if sys.stderr.isatty() else line.log
    clock = threading.Thread(target=show, daemon=True)
    clock.start()
    try:
        yield
    finally:
        WATCHER.reset(watching)
        line.ended.set()
        clock.join()
        line.begin("")


class _Line:
    def __init__(self) -> None:
        self.ended, self._lock = threading.Event(), threading.Lock()
        self._step, self._began, self._drawn = "", 0.0, 0

    def begin(self, step: str) -> None:
        """An empty step gives the line up, as to a progress bar."""
        with self._lock:
            self._step, self._began = step, time.monotonic()
            if not step:
                self._draw("")

    def keep_drawn(self) -> None:
        started, pause = time.monotonic(), _AFTER
        while not self.ended.wait(pause):
            with self._lock:
                if self._step:
                    self._draw(f"{time.monotonic() - started:,.0f} s: {self._step}")
            pause = _EVERY

    def log(self) -> None:
        while not self.ended.wait(_EVERY):
            if self._step == COMPILING and time.monotonic() - self._began >= _WORTH_LOGGING:
                print(f"addt: {COMPILING}", file=sys.stderr, flush=True)
                return

    def _draw(self, text: str) -> None:
        text = text[: shutil.get_terminal_size().columns - 1]
        if text or self._drawn:
            print(f"\r{text:{self._drawn or 1}}", end="\r", file=sys.stderr, flush=True)
        self._drawn = len(text)
