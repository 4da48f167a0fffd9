import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings
from hypothesis.internal.conjecture import providers

PUBLISHED = Path(__file__).resolve().parents[2] / "shared" / "data"

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    max_examples=50,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("seeded")
# Hypothesis also draws the constants of whichever of our modules have been imported, so a seeded
# test's examples would depend on the tests that ran before it. No setting turns that off.
providers._get_local_constants = lambda: providers._local_constants


@pytest.fixture(scope="session")
def published():
    """The folder of published data sets, which may not be copied into the project."""
    if not PUBLISHED.is_dir():
        pytest.skip("the published data sets are not in ../shared/data")
    return PUBLISHED


@pytest.fixture(autouse=True, scope="session")
def _private_data_folder(tmp_path_factory):
    os.environ["ADDT_DATA"] = str(tmp_path_factory.mktemp("data"))
    os.environ["ADDT_MIN_FREE_MB"] = "0"  # no test may turn on how full this machine's disk is


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    """With ADDT_NO_SKIPS set, as in CI, a skipped test fails."""
    report = yield
    if report.skipped and os.environ.get("ADDT_NO_SKIPS") and not hasattr(report, "wasxfail"):
        report.outcome = "failed"
    return report


@pytest.fixture(scope="session")
def shared_server(tmp_path_factory):
    """A server in shared mode, with its data folder as `data`."""
    from addt_core.service.compiling import compile_kernels
    from tests.serving import running_server

    compile_kernels()
    folder = tmp_path_factory.mktemp("shared")
    limits = {"ADDT_MAX_WORKSPACE_MB": "1", "ADDT_MAX_SIMULATIONS": "1000"}
    limits["ADDT_MAX_REPLICATES"] = "500000"
    with running_server(folder, ADDT_MODE="shared", **limits) as process:
        process.data = folder / "data"
        yield process
