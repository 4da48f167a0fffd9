"""A Dask cluster in place of the server's own worker processes."""

from collections.abc import Callable
from concurrent.futures import Future
from typing import Any

from addt_core.api.cluster import ClusterError, connect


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
