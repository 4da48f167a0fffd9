"""Where the server's jobs run: a warm pool of processes, or a Dask cluster."""

import importlib
import logging
import multiprocessing
import os
import signal
import sys
import threading
from collections.abc import Callable
from concurrent.futures import Future, ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from multiprocessing.connection import wait
from typing import Any

from addt_core.api.cluster import ClusterError, connect
from addt_core.api.local_executor import ONE_THREAD
from addt_core.service.logs import start_logging

_log = logging.getLogger(__name__)

SPAWN = multiprocessing.get_context("spawn")  # forking a threaded server deadlocks
_MOMENT = 0.25  # seconds for a worker to leave by itself


def become_worker() -> None:
    """Leave Ctrl-C to the server, and end when the server does, even if it is killed."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    start_logging()
    parent = multiprocessing.parent_process()

    def follow() -> None:
        if parent is not None:
            parent.join()
            os._exit(0)

    threading.Thread(target=follow, daemon=True).start()
    importlib.import_module("addt_core.models.registry")


def _become_background_worker() -> None:
    """The server gets the cores first, so that sliders stay quick during long jobs."""
    become_worker()
    if sys.platform != "win32":
        os.nice(5)


class WorkerPool:
    """A process pool that is rebuilt when one of its workers dies."""

    def __init__(self, size: int) -> None:
        self.size = size
        self._executor = self._start()

    def submit(self, function: Callable[..., Any], *arguments: Any) -> Future[Any]:
        try:
            return self._executor.submit(function, *arguments)
        except BrokenProcessPool:
            _log.warning("A worker process has stopped. The workers are started again.")
            self._executor.shutdown(wait=False)
            self._executor = self._start()
            return self._executor.submit(function, *arguments)

    def close(self) -> None:
        """Does not wait for a worker that is starting, compiling or deep in a long fit: a
        container has only ten seconds to stop, and a worker saves no study."""
        workers = list((self._executor._processes or {}).values())
        self._executor.shutdown(wait=False, cancel_futures=True)
        for worker in workers:
            if not wait([worker.sentinel], _MOMENT):
                worker.terminate()

    def _start(self) -> ProcessPoolExecutor:
        for name, value in ONE_THREAD.items():
            os.environ.setdefault(name, value)  # workers inherit it
        executor = ProcessPoolExecutor(self.size, SPAWN, _become_background_worker)
        for _ in range(self.size):  # a pool starts its processes only when it has work
            executor.submit(int)
        return executor


class ClusterPool:
    """It connects again when the scheduler has been lost. Raises ClusterError at first."""

    def __init__(self, address: str) -> None:
        self._address = address
        self._connect()

    @property
    def size(self) -> int:
        """The cluster's threads when it was last connected to."""
        return self._size

    def submit(self, function: Callable[..., Any], *arguments: Any) -> Future[Any]:
        if self._client.status != "running":
            try:
                self._connect()
            except ClusterError as error:
                raise OSError(str(error).split(". ")[0]) from error
        return self._executor.submit(function, *arguments)

    def close(self) -> None:
        self._client.close()

    def _connect(self) -> None:
        self._client = connect(self._address)
        self._executor = self._client.get_executor(pure=False)
        self._size = max(1, sum(self._client.nthreads().values()))
