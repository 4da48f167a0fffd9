import io
import sys

import pytest

from addt_core import progress
from addt_core.api.executors import LocalExecutor
from addt_core.cli import executor as executors
from addt_core.cli import waiting
from addt_core.cli.executor import ShowingProgress
from tests.visitors import until


class Terminal(io.StringIO):
    def isatty(self):
        return True


@pytest.mark.parametrize(("stream", "shown"), [(Terminal, True), (io.StringIO, False)])
def test_the_bar_shows_only_on_a_terminal(monkeypatch, capsys, stream, shown):
    monkeypatch.setattr(executors, "_BAR_AFTER", 0.0)
    monkeypatch.setattr(sys, "stderr", stream())
    with LocalExecutor(2) as local:
        sums = list(ShowingProgress(local).map(sum, [range(1000), range(3), range(4), range(2)]))
    assert sums == [499500, 3, 6, 1]
    assert ("of 1,009" in sys.stderr.getvalue()) == shown
    assert capsys.readouterr().out == ""


@pytest.mark.parametrize(("stream", "shown"), [(Terminal, True), (io.StringIO, False)])
def test_a_wait_says_its_step_on_a_terminal_and_leaves_a_clear_line(monkeypatch, stream, shown):
    monkeypatch.setattr(waiting, "_AFTER", 0.0)
    monkeypatch.setattr(sys, "stderr", stream())
    with waiting.saying_steps("starting"):
        progress.begin("fitting the linear path")
        if shown:
            until(lambda: " s: fitting the linear path" in sys.stderr.getvalue())
    said = sys.stderr.getvalue()
    assert said.endswith(" " * len("0 s: fitting the linear path") + "\r") if shown else not said


def test_a_log_is_told_once_of_a_wait_for_the_compiler(monkeypatch):
    monkeypatch.setattr(waiting, "_WORTH_LOGGING", 0.0)
    monkeypatch.setattr(sys, "stderr", io.StringIO())
    with waiting.saying_steps(waiting.COMPILING):
        until(sys.stderr.getvalue)
    assert sys.stderr.getvalue() == "addt: compiling for this machine, which happens once\n"
