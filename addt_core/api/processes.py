"""The one kind of process pool. loky's processes do not import the caller's script, so it needs no
`__main__` guard, and they are not forked, which would deadlock a threaded server."""

import contextlib
import multiprocessing
import os
import signal
import threading
from collections.abc import Callable
from functools import cache
from multiprocessing.connection import Connection
from typing import Any

ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")


def process_pool(size: int, prepare: Callable[[], object] = int) -> Any:
    """An executor whose workers leave Ctrl-C to this process, and end with it even if it is
    killed. Each first calls `prepare`. Its `shutdown` can `kill_workers`."""
    from loky import ProcessPoolExecutor

    arguments = _lifeline()[0], prepare
    return ProcessPoolExecutor(size, initializer=_become_worker, initargs=arguments, env=ONE_THREAD)


@cache
def _lifeline() -> tuple[Connection, Connection]:
    """Nothing is ever sent. The system closes the sending end when this process ends."""
    return multiprocessing.Pipe(duplex=False)


def _become_worker(lifeline: Connection, prepare: Callable[[], object]) -> None:
    def follow() -> None:
        with contextlib.suppress(EOFError, OSError):
            lifeline.recv_bytes()
        os._exit(0)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=follow, daemon=True).start()
    prepare()
