"""Where the server's jobs run: a warm pool of processes, or a Dask cluster."""

import importlib
import logging
import os
import sys
from collections.abc import Callable
from concurrent.futures import Future
from concurrent.futures.process import BrokenProcessPool
from typing import Any

from addt_core.api.cluster import ClusterError, connect
from addt_core.api.processes import process_pool
from addt_core.service.logs import start_logging

_log = logging.getLogger(__name__)


def prepare_worker() -> None:
    start_logging()
    importlib.import_module("addt_core.models.registry")


def _prepare_background_worker() -> None:
    """The server gets the cores first, so that sliders stay quick during long jobs."""
    prepare_worker()
    if sys.platform == "win32":
        import psutil

        psutil.Process().nice(psutil.BELOW_NORMAL_PRIORITY_CLASS)
    else:
        os.nice(10)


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
            self._executor = self._start()
            return self._executor.submit(function, *arguments)

    def close(self) -> None:
        """Does not wait for a worker that is starting, compiling or deep in a long fit: a
        container has only ten seconds to stop, and a worker saves no study."""
        self._executor.shutdown(kill_workers=True)

    def _start(self) -> Any:
        executor = process_pool(self.size, _prepare_background_worker)
        executor.submit(int)  # a pool starts its processes only when it has work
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
