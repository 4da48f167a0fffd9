"""What a start imports, which is most of its time."""

import subprocess
import sys

import pytest

import addt_core
from addt_core.data.examples import EXAMPLES

SCRIPT = """
import atexit, sys
atexit.register(lambda: print(*sys.modules, file=sys.stderr))
from addt_core.cli import main
sys.exit(main())
"""
FIT = ["fit", str(EXAMPLES["bond"].path), "--model=spline", "--threshold=70%", "--use=30"]
HEAVY = {"pandas", "matplotlib", "plotly", "dash", "scipy.stats", "scipy.optimize"}


@pytest.mark.parametrize(
    ("arguments", "unwanted"), [(["--help"], {"numpy"}), ([*FIT, "--bootstrap=0"], HEAVY)]
)
def test_the_command_imports_only_what_it_needs(arguments, unwanted):
    command = [sys.executable, "-c", SCRIPT, *arguments]
    imported = set(subprocess.run(command, capture_output=True, check=True).stderr.decode().split())
    assert "addt_core.cli" in imported
    assert not imported & unwanted


def test_every_public_name_and_module_is_there_when_asked_for():
    assert all(hasattr(addt_core, name) for name in addt_core.__all__)
    assert addt_core.__getattr__("errors").AddtError is addt_core.AddtError
    assert not hasattr(addt_core, "analyze")
