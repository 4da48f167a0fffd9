import io
import operator
import os
import sys

import pytest

from addt_core.cli import executor as executors
from addt_core.cli.executor import LocalExecutor, ShowingProgress


class Terminal(io.StringIO):
    def isatty(self):
        return True


def processes_used(workers):
    with LocalExecutor(workers) as executor:
        return set(executor.map(operator.call, [os.getpid] * 8))


def test_short_work_stays_in_this_process():
    assert processes_used(2) == {os.getpid()}


def test_long_work_goes_to_processes_unless_there_is_one_worker(monkeypatch):
    monkeypatch.setattr(executors, "_WORTH_PROCESSES", 0.0)
    assert processes_used(2) - {os.getpid()}
    assert processes_used(1) == {os.getpid()}


@pytest.mark.parametrize(("stream", "shown"), [(Terminal, True), (io.StringIO, False)])
def test_the_bar_shows_only_on_a_terminal(monkeypatch, capsys, stream, shown):
    monkeypatch.setattr(executors, "_BAR_AFTER", 0.0)
    monkeypatch.setattr(sys, "stderr", stream())
    with LocalExecutor(2) as local:
        sums = list(ShowingProgress(local).map(sum, [range(1000), range(3), range(4), range(2)]))
    assert sums == [499500, 3, 6, 1]
    assert ("of 1,009" in sys.stderr.getvalue()) == shown
    assert capsys.readouterr().out == ""
