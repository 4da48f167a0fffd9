"""Caches stay within their bytes, and the log quotes no data."""

import subprocess
import sys

import numpy as np
import pytest

from addt_core.service import memo
from addt_core.service.memo import memory_size
from addt_core.service.result_cache import ResultCache
from tests.serving import ROOT
from tests.studies import oven_test


def test_a_weight_counts_arrays_once_wherever_they_are():
    study = oven_test(each=2000)
    columns = sum(a.nbytes for a in vars(study).values() if isinstance(a, np.ndarray))
    names = sum(map(sys.getsizeof, study.unit_names))
    assert memory_size([study, {"again": study}]) == pytest.approx(columns + names, rel=0.25)
    assert memory_size(np.zeros(10**6)[:1]) > 8 * 10**6


def test_idle_entries_are_bounded_by_bytes_and_those_in_use_are_spared(monkeypatch):
    kept = memo.Memo(100, most_bytes=2_500_000)
    for key in range(10):
        kept.get(key, lambda: bytes(10**6))
    assert all(key in kept for key in range(10))
    monkeypatch.setattr(memo, "_IN_USE", -1.0)
    kept.get(10, lambda: bytes(10**6))
    assert [key for key in range(11) if key in kept] == [9, 10]


def test_the_disk_cache_is_bounded(tmp_path):
    cache = ResultCache(tmp_path, most_bytes=3_000_000)
    for key in range(100):
        cache.put(str(key), bytes(100_000))
    assert cache.get("99")
    assert sum(path.stat().st_size for path in tmp_path.rglob("*.val")) < 3_200_000


def test_a_fault_is_logged_by_its_place_and_kind_alone():
    script = """
import logging, sys, threading, warnings
from addt_core.service.logs import start_logging
start_logging()
cell = sys.argv[1]
def read_cell():
    try:
        float(cell)
    except ValueError as fault:
        raise KeyError(cell) from fault
try:
    read_cell()
except KeyError as fault:
    logging.exception("It failed: %s", fault)
try:
    open(cell)
except OSError as fault:
    logging.error(fault)
warnings.warn(cell)
thread = threading.Thread(target=read_cell)
thread.start()
thread.join()
read_cell()
"""
    command = [sys.executable, "-c", script, "89.3 N"]
    log = subprocess.run(command, cwd=ROOT, capture_output=True, text=True).stderr
    assert "89.3 N" not in log
    for said in ("in read_cell", "KeyError", "ValueError", "No such file", "UserWarning", "thread"):
        assert said in log
