"""Where long work runs: the caller's executor, a Dask cluster, or this machine."""

import os
from collections.abc import Iterator
from concurrent.futures import Executor
from contextlib import contextmanager, nullcontext

from addt_core.analysis.question import WORKERS
from addt_core.analysis.runner import Runner
from addt_core.api.cluster import cluster_executor
from addt_core.api.local_executor import LocalExecutor
from addt_core.errors import OptionError


def scheduler_address() -> str | None:
    return os.environ.get("ADDT_SCHEDULER", "").strip() or None


@contextmanager
def runner_for(workers: object, given: Executor | None, wanted: bool = True) -> Iterator[Runner]:
    """No executor is started unless there is long work, and so it is `wanted`."""
    count = WORKERS.parse(workers)
    with executor_for(count, given) if wanted else nullcontext() as executor:
        yield Runner(executor)


@contextmanager
def executor_for(workers: int, given: Executor | None = None) -> Iterator[Executor | None]:
    """The `given` executor, which is left running; else the cluster that ADDT_SCHEDULER names;
    else this machine's cores; or None, for one worker."""
    if given is not None:
        if not all(callable(getattr(given, name, None)) for name in ("map", "shutdown")) or (
            hasattr(given, "get_executor") or isinstance(given, type)
        ):
            raise OptionError(
                "The executor must be a concurrent.futures executor, such as "
                "ProcessPoolExecutor(4). For a Dask client, pass client.get_executor()."
            )
        yield given
    elif address := scheduler_address():
        with cluster_executor(address) as executor:
            yield executor
    elif workers == 1:
        yield None
    else:
        with LocalExecutor(workers) as local:
            yield local
