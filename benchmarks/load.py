"""A shared server with two workers, on loopback: many users at once, and many analyses in turn."""

import statistics
import tempfile
import threading
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cache, partial
from pathlib import Path
from typing import Any

import numpy as np
import psutil
import requests

from addt_core.service.compiling import compile_kernels
from benchmarks.harness import Row
from tests.serving import running_server
from tests.visitors import BOND, QUESTION, Visitor, headline, library_headline, until

USERS, MOVES, BETWEEN_MOVES = 20, 10, 2.0
ANALYSES, AT_ONCE = 1000, 4

_POLL = 0.2  # seconds, as in assets/live.js
_LONG = {"study": "example-led", "model": "mixed", "bootstrap": "1000000"}


@contextmanager
def _server() -> Iterator[Any]:
    compile_kernels()
    settings = {"ADDT_MODE": "shared", "ADDT_MAX_REPLICATES": _LONG["bootstrap"]}
    with (
        tempfile.TemporaryDirectory() as folder,
        running_server(Path(folder), ADDT_LOG_LEVEL="warning", **settings) as server,
    ):
        yield server


def _readings(number: int) -> bytes:
    """A study that no other number gives, so that nothing is shared between users."""
    return BOND + f"50,336,{70 + number / 100}\n".encode()


@dataclass
class _User:
    """Has a study of their own open on the Fit page, with its bands finished."""

    visitor: Any
    number: int
    settings: dict[str, str] = field(default_factory=dict)
    have: dict[str, str] = field(default_factory=dict)
    seconds: list[float] = field(default_factory=list)
    answers: list[tuple[dict[str, str], str]] = field(default_factory=list)
    errors: int = 0

    def open(self) -> None:
        self.settings = QUESTION | {"study": self.visitor.upload(data=_readings(self.number))}
        self.have = self.visitor.finished("fit", self.settings)["signatures"]

    def move(self, step: int) -> None:
        """The slider's request, which is timed, and the one that follows when it rests."""
        settings = self.settings | {"threshold": f"{60 + 5 * (step % 3)}%"}
        start = time.perf_counter()
        try:
            moved = self.visitor.live("fit", settings, False, self.have).json()
            self.seconds.append(time.perf_counter() - start)
            self.have |= moved["signatures"]
            rested = self.visitor.live("fit", settings, True, self.have).json()
            self.have |= rested["signatures"]
            self.errors += "fault" in moved or "fault" in rested
            self.answers.append((settings, headline(moved)))
        except (requests.RequestException, StopIteration):
            self.errors += 1

    def keep_moving(self, start: float, delay: float) -> None:
        for step in range(MOVES):
            time.sleep(max(start + delay + step * BETWEEN_MOVES - time.monotonic(), 0))
            self.move(step)

    def wrong_answers(self, folder: Path) -> int:
        (path := folder / "bond.csv").write_bytes(_readings(self.number))
        asked = {settings["threshold"]: settings for settings, _ in self.answers}
        right = {key: library_headline(settings, path) for key, settings in asked.items()}
        return sum(said != right[settings["threshold"]] for settings, said in self.answers)


def _follow_long_job(visitor: Any, settings: dict[str, str], stop: threading.Event) -> None:
    have: dict[str, str] = {}
    while not stop.wait(_POLL):
        reply = visitor.live("fit", settings, True, have).json()
        have |= reply["signatures"]
        if not reply["busy"]:
            raise RuntimeError("A long job ended before the measurement did.")


@cache
def _crowd() -> dict[str, float]:
    stop = threading.Event()
    with _server() as server, ThreadPoolExecutor(USERS + 2) as threads:
        alone, *users = [_User(Visitor(server.url), number) for number in range(USERS + 1)]
        with ThreadPoolExecutor(AT_ONCE) as few:
            list(few.map(_User.open, [alone, *users]))
        for step in range(60):
            alone.move(step)
        long = [(Visitor(server.url), _LONG | {"seed": seed}) for seed in "12"]
        for visitor, settings in long:
            until(partial(visitor.refitted, settings))
        jobs = [threads.submit(_follow_long_job, *each, stop) for each in long]
        delays = np.random.default_rng(1).uniform(0, BETWEEN_MOVES, USERS)
        try:
            list(threads.map(_User.keep_moving, users, [time.monotonic()] * USERS, delays))
        finally:
            stop.set()
        for job in jobs:
            job.result()
    with tempfile.TemporaryDirectory() as folder:
        wrong = sum(user.wrong_answers(Path(folder)) for user in users)
    crowded = [seconds for user in users for seconds in user.seconds]
    return {
        "errors": sum(user.errors for user in (alone, *users)),
        "wrong": wrong,
        "slowing": np.percentile(crowded, 95) / np.percentile(alone.seconds[3:], 95),
    }


@cache
def _megabytes() -> list[float]:
    """The resident memory of the server and its processes after each analysis. Each is a new fit
    with a new bootstrap, and every fifth is of a new upload."""
    sizes: list[float] = []

    def analyse(server: Any, uploads: range) -> None:
        visitor, parent = Visitor(server.url), psutil.Process(server.pid)
        processes = [parent, *parent.children()]
        for number in uploads:
            study = visitor.upload(data=_readings(number))
            for knots in range(5):
                settings = QUESTION | {"study": study, "knots": str(knots), "bootstrap": "40"}
                reply = visitor.live("fit", settings).json()
                while reply["busy"]:
                    time.sleep(_POLL / 4)
                    reply = visitor.live("fit", settings, True, reply["signatures"]).json()
                if "intervals from" not in str(reply["updates"]):
                    raise RuntimeError(f"An analysis failed: {reply['updates'][:2]}")
                sizes.append(sum(each.memory_info().rss for each in processes) / 2**20)

    with _server() as server, ThreadPoolExecutor(AT_ONCE) as threads:
        shares = [range(first, ANALYSES // 5, AT_ONCE) for first in range(AT_ONCE)]
        list(threads.map(partial(analyse, server), shares))
    return sizes


def _growth() -> float:
    sizes, half, tenth = _megabytes(), ANALYSES // 2, ANALYSES // 10
    return statistics.median(sizes[-tenth:]) / statistics.median(sizes[half - tenth : half])


_CROWD = f"{USERS} users and two long jobs"
ROWS = [
    Row(f"{_CROWD}: errors", 0, lambda: _crowd()["errors"], "errors"),
    Row(f"{_CROWD}: wrong or stale answers", 0, lambda: _crowd()["wrong"], "errors"),
    Row(
        f"{_CROWD}: 95th percentile, over one user's",
        5,
        lambda: _crowd()["slowing"],
        "times",
        headline=True,
    ),
    Row(f"{ANALYSES:,} analyses: peak memory", 1500, lambda: max(_megabytes()), "MB"),
    Row(f"{ANALYSES:,} analyses: memory at the end, over half way", 1.05, _growth, "times"),
]
