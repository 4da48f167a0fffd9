"""Fits that a page does not wait for. They stay in the server, so they run in its threads.

A thread cannot be killed, so one that is no longer wanted stops when it begins its next step.
"""

import threading
import time
from collections.abc import Callable, Hashable
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass, field
from typing import Any

from addt_core.errors import AddtError
from addt_core.progress import WATCHER

_MOST_ENDED = 16  # of the fittings that were stopped or failed, and that nobody has asked after
# Seconds with nobody asking. A tab that is hidden asks seldom, so a fit that is in no other's way
# is given longer.
_LAPSE_AMONG_OTHERS, _LAPSE_ALONE = 5.0, 120.0


class Stopped(BaseException):
    """Ends a fit from within. It is no failure of the model, so no `except Exception` takes it."""


@dataclass(eq=False)
class Fitting:
    """`steps` counts those begun so far. How many there will be depends on what they find."""

    outcome: Future[Any] = field(default_factory=Future)
    started: float = field(default_factory=time.monotonic)
    followers: dict[Hashable, float] = field(default_factory=dict)  # when each last asked
    step: str = ""
    steps: int = 0

    @property
    def stopped(self) -> bool:
        return self.outcome.done() and isinstance(self.outcome.exception(), Stopped)


class FittingThreads:
    """Identical work is shared. `compute` keeps its own result or refusal, so that is forgotten."""

    def __init__(self) -> None:
        self._at_once, self._in_turn = ThreadPoolExecutor(32, "fits"), ThreadPoolExecutor(2, "fits")
        self._fittings: dict[Hashable, Fitting] = {}
        self._lock = threading.Lock()
        self._closed = False

    def follow(
        self, key: Hashable, compute: Callable[[], Any], follower: Hashable, in_turn: bool
    ) -> Fitting:
        """Start this work unless it is under way, and keep it alive. A fault is told once."""
        with self._lock:
            if (fitting := self._fittings.get(key)) is None or fitting.stopped:
                fitting = self._fittings[key] = Fitting()
                threads = self._in_turn if in_turn else self._at_once
                threads.submit(self._run, key, fitting, compute)
            elif fitting.outcome.done():
                del self._fittings[key]
            fitting.followers[follower] = time.monotonic()
            return fitting

    def leave(self, key: Hashable, follower: Hashable) -> bool:
        """It stops, unless somebody else follows it. False if there is no such work."""
        with self._lock:
            if fitting := self._fittings.get(key):
                fitting.followers.pop(follower, None)
            return fitting is not None

    def close(self) -> None:
        self._closed = True
        for threads in (self._at_once, self._in_turn):
            threads.shutdown(wait=False, cancel_futures=True)

    def _run(self, key: Hashable, fitting: Fitting, compute: Callable[[], Any]) -> None:
        def begin(step: str) -> None:
            with self._lock:
                latest = max(fitting.followers.values(), default=-float("inf"))
                alone = sum(not each.outcome.done() for each in self._fittings.values()) < 2
            lapse = _LAPSE_ALONE if alone else _LAPSE_AMONG_OTHERS
            if self._closed or time.monotonic() - latest > lapse:
                raise Stopped
            fitting.step, fitting.steps = step, fitting.steps + bool(step)

        WATCHER.set(begin)
        try:
            begin("")
            fitting.outcome.set_result(compute())
        except BaseException as error:  # whoever follows it raises this
            fitting.outcome.set_exception(Stopped() if isinstance(error, Stopped) else error)
        kept_by_compute = isinstance(fitting.outcome.exception(), AddtError | None)
        with self._lock:
            if kept_by_compute and self._fittings.get(key) is fitting:
                del self._fittings[key]
            ended = [each for each, other in self._fittings.items() if other.outcome.done()]
            for each in ended[:-_MOST_ENDED]:
                del self._fittings[each]
