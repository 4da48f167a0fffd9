import io
import sys

import pytest

from addt_core.api.executors import LocalExecutor
from addt_core.cli import executor as executors
from addt_core.cli.executor import ShowingProgress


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
