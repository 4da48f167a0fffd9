import os
import socket
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager

import numpy as np
import pytest
from distributed import Client, LocalCluster

import addt_core
from addt_core.analysis.bootstrap import Bootstrap, bootstrap
from addt_core.api import cluster as clusters
from addt_core.service.engine import Engine
from addt_core.service.settings import Settings
from tests.studies import oven_test

ASKED = {"threshold": "70%", "use": 30, "path": "linear", "interval": "percentile"}


def analysed(bootstrap=200, **more):
    result = addt_core.analyse(oven_test(), "parametric", bootstrap=bootstrap, **ASKED, **more)
    return result.to_dict()


@contextmanager
def local_cluster(workers, processes):
    """On loopback, with its HTTP server there too, and no dashboard."""
    with LocalCluster(
        n_workers=workers,
        threads_per_worker=1,
        processes=processes,
        host="127.0.0.1",
        protocol="tcp://",
        dashboard_address=None,
        scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
        silence_logs=60,
    ) as cluster:
        yield cluster


@pytest.fixture(scope="module")
def cluster():
    with local_cluster(2, processes=True) as cluster:
        yield cluster


@pytest.fixture
def impatient(monkeypatch):
    monkeypatch.setattr(clusters, "_PATIENCE", 0.5)


def tasks_done(cluster):
    return cluster.scheduler.n_tasks


def test_a_given_executor_is_used_and_left_running():
    class Counting(ThreadPoolExecutor):
        submitted = 0

        def submit(self, *arguments):
            self.submitted += 1
            return super().submit(*arguments)

    with Counting(2) as executor:
        assert analysed(executor=executor) == analysed()
        assert executor.submitted > 1
        assert executor.submit(int, "3").result() == 3


@pytest.mark.parametrize("wrong", [4, "threads", ThreadPoolExecutor])
def test_something_else_is_refused_as_an_executor(wrong):
    with pytest.raises(addt_core.AddtError, match=r"concurrent\.futures executor"):
        analysed(executor=wrong)


def test_the_scheduler_setting_gives_identical_results(cluster, monkeypatch):
    here, before = analysed(), tasks_done(cluster)
    monkeypatch.setenv("ADDT_SCHEDULER", cluster.scheduler_address)
    assert analysed() == here
    assert tasks_done(cluster) > before


def test_the_servers_jobs_run_on_the_cluster(cluster, tmp_path):
    engine = Engine(Settings(tmp_path, tmp_path / "cache", scheduler=cluster.scheduler_address))
    before, deadline = tasks_done(cluster), time.monotonic() + 120
    try:
        fit = addt_core.fit(oven_test(), "parametric")
        task = Bootstrap(fit, 200, 1, calibrated=False)
        while (replicates := engine.result(task)) is None and time.monotonic() < deadline:
            engine.follow(task)
            time.sleep(0.05)
    finally:
        engine.close()
    assert np.array_equal(replicates.values, bootstrap(fit, 200, 1).values)
    assert tasks_done(cluster) > before


@pytest.mark.slow
def test_results_are_identical_when_a_worker_is_lost(cluster, monkeypatch):
    here, lost = analysed(6000), []

    def kill_a_busy_worker():
        deadline = time.monotonic() + 60
        while not lost and time.monotonic() < deadline:
            for worker in list(cluster.scheduler.workers.values()):
                if worker.processing and not lost:
                    lost.append(worker.address)
                    os.kill(pids[worker.address], 9)
            time.sleep(0.002)

    with Client(cluster, set_as_default=False) as client:
        pids = client.run(os.getpid)
    monkeypatch.setenv("ADDT_SCHEDULER", cluster.scheduler_address)
    killer = threading.Thread(target=kill_a_busy_worker)
    killer.start()
    there = analysed(6000)
    killer.join()
    assert there == here
    assert lost[0] not in cluster.scheduler.workers


def test_workers_with_other_code_are_refused(cluster, monkeypatch):
    monkeypatch.setenv("ADDT_SCHEDULER", cluster.scheduler_address)
    monkeypatch.setattr(clusters, "source_hash", lambda *folders: "another version")
    with pytest.raises(addt_core.AddtError, match="lack this version"):
        analysed()


def test_an_unreachable_scheduler_is_a_clear_error(monkeypatch, impatient):
    with socket.socket() as ours:  # bound, so nobody else's, and not listening
        ours.bind(("127.0.0.1", 0))
        monkeypatch.setenv("ADDT_SCHEDULER", f"tcp://127.0.0.1:{ours.getsockname()[1]}")
        with pytest.raises(addt_core.AddtError, match="No Dask scheduler answers at tcp://127"):
            analysed()


def test_a_cluster_without_workers_is_a_clear_error(monkeypatch):
    monkeypatch.setattr(clusters, "_PATIENCE", 2)
    with local_cluster(0, processes=False) as empty:
        monkeypatch.setenv("ADDT_SCHEDULER", empty.scheduler_address)
        with pytest.raises(addt_core.AddtError, match="has no workers"):
            analysed()


def test_a_missing_extra_is_a_clear_error(cluster, monkeypatch):
    monkeypatch.setenv("ADDT_SCHEDULER", cluster.scheduler_address)
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(addt_core.AddtError, match=r"addt-workbench\[cluster\]"):
        analysed()
