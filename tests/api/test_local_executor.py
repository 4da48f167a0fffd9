import operator
import os
import subprocess
import sys
from functools import partial

import pytest

from addt_core.api import executors
from addt_core.api.executors import LocalExecutor
from addt_core.errors import AddtError
from tests.serving import ROOT

_UNGUARDED = """
import addt_core
from addt_core.api import executors
from addt_core.data.examples import EXAMPLES

print("started")
executors._WORTH_PROCESSES = 0.0
study = addt_core.read(EXAMPLES["bond"].path)
asked = {"threshold": "70%", "use": 30, "bootstrap": 300}
one, two = (addt_core.analyse(study, "spline", workers=n, **asked).to_dict() for n in (1, 2))
print(one == two)
"""


@pytest.fixture
def always_long(monkeypatch):
    monkeypatch.setattr(executors, "_WORTH_PROCESSES", 0.0)


def processes_used(workers):
    with LocalExecutor(workers) as executor:
        return set(executor.map(operator.call, [os.getpid] * 8))


def test_short_work_stays_in_this_process():
    assert processes_used(2) == {os.getpid()}


@pytest.mark.usefixtures("always_long")
def test_long_work_goes_to_processes_unless_there_is_one_worker():
    assert processes_used(2) - {os.getpid()}
    assert processes_used(1) == {os.getpid()}


@pytest.mark.usefixtures("always_long")
def test_a_process_that_stops_is_reported():
    calls = [os.getpid] * 4 + [partial(os._exit, 1)]
    with pytest.raises(AddtError, match="Use fewer"), LocalExecutor(2) as executor:
        list(executor.map(operator.call, calls))


@pytest.mark.slow
def test_a_script_with_no_main_guard_runs_once_and_gets_the_same_result(tmp_path):
    (script := tmp_path / "script.py").write_text(_UNGUARDED)
    env = os.environ | {"PYTHONPATH": str(ROOT)}
    done = subprocess.run([sys.executable, script], capture_output=True, text=True, env=env)
    assert (done.stdout.split(), done.stderr) == (["started", "True"], "")
