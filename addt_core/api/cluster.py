"""A Dask cluster as an executor. Dask gives a lost worker's chunks to the others."""

from collections.abc import Iterator
from concurrent.futures import CancelledError, Executor
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from addt_core.errors import AddtError
from addt_core.kernels.compiler import source_hash

_PATIENCE = 5  # seconds
_OR_UNSET = "or unset ADDT_SCHEDULER to work on this machine."


class ClusterError(AddtError):
    """A cluster that cannot do the work."""


def numerical_source() -> str:
    """Names the code that results depend on."""
    package = Path(__file__).parents[1]
    return source_hash(*(package / name for name in ("data", "kernels", "models", "analysis")))


def connect(address: str) -> Any:
    """A client of a cluster whose workers run this same code. Raises ClusterError."""
    try:
        from distributed import Client
    except ImportError:
        raise ClusterError(
            "ADDT_SCHEDULER names a Dask cluster, but Dask is not installed. Install it with "
            f'pip install "addt-workbench[cluster]", {_OR_UNSET}'
        ) from None
    try:
        client = Client(address, timeout=_PATIENCE, set_as_default=False)
    except (OSError, ValueError, TypeError, RuntimeError) as fault:
        raise ClusterError(
            f"No Dask scheduler answers at {address}, which ADDT_SCHEDULER names. Start it, "
            f"correct the address (it looks like tcp://host:8786), {_OR_UNSET}"
        ) from fault
    try:
        _check_workers(client, address)
    except BaseException:
        client.close()
        raise
    return client


@contextmanager
def cluster_executor(address: str) -> Iterator[Executor]:
    with connect(address) as client:
        from distributed import KilledWorker
        from distributed.client import ClosedClientError

        try:
            yield client.get_executor(pure=False)
        except (CancelledError, KilledWorker, ClosedClientError) as fault:
            raise ClusterError(
                f"The Dask cluster at {address} gave up on the work ({type(fault).__name__}). "
                f"Check its scheduler and workers and try again, {_OR_UNSET}"
            ) from fault


def _check_workers(client: Any, address: str) -> None:
    try:
        client.wait_for_workers(1, timeout=_PATIENCE)
    except TimeoutError:
        raise ClusterError(
            f"The Dask cluster at {address} has no workers. Start one with 'dask worker "
            f"{address}', {_OR_UNSET}"
        ) from None
    try:
        theirs = set(client.run(numerical_source, on_error="return").values())
    except ImportError:
        theirs = {None}
    # A worker that is leaving answers with a connection error, and will be given no work.
    if {each for each in theirs if not isinstance(each, OSError)} - {numerical_source()}:
        raise ClusterError(
            f"Some workers of the Dask cluster at {address} lack this version of ADDT Workbench, "
            f"so their results could differ. Install the same version on each, {_OR_UNSET}"
        )
