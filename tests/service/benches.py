"""A workbench that saves studies and fits nothing, so that it starts no processes."""

from unittest import mock

from addt_core.data.examples import EXAMPLES
from addt_core.data.files.grid import Source
from addt_core.service.settings import Settings
from addt_core.service.workbench import Workbench

BOND = Source("bond.csv", EXAMPLES["bond"].path.read_bytes())


def bench_in(folder, examples=None, **more):
    with mock.patch("addt_core.service.workbench.Engine"):
        return Workbench(Settings(folder, folder / "cache", examples, **more))


def changed(bench, saved, change, *arguments):
    """Apply one of the changes that take the manifest and the tidy table."""
    return bench.revise(saved, change(saved.manifest, bench.reading(saved).table, *arguments))
