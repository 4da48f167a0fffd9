import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from addt_core.analysis.planning.candidates import starting_plan
from addt_core.analysis.planning.trials import run_stage, stage_for
from addt_core.api.planning import basis_for
from addt_core.service import simulations as module
from addt_core.service.jobs import Jobs
from addt_core.service.result_cache import ResultCache
from addt_core.service.simulations import Simulations, simulation_key

VALUES = {"ea": 0.8, "life": 50_000, "scatter": 5, "threshold": "70%", "use": 30, "bootstrap": 19}


class Threads(ThreadPoolExecutor):
    size, close = 2, ThreadPoolExecutor.shutdown


def test_blocks_give_the_librarys_trials_and_outlast_a_restart(tmp_path, monkeypatch):
    monkeypatch.setattr(module, "_BLOCK_ENDS", (4, 9))
    basis, jobs = basis_for(None, None, VALUES), Jobs(Threads(2))
    stage = stage_for(basis, starting_plan(basis), "A", range(12))
    simulations, deadline = Simulations(jobs, ResultCache(tmp_path)), time.monotonic() + 120
    assert simulations.refine(stage, run=False).trials is None
    while not simulations.refine(stage, run=True).complete and time.monotonic() < deadline:
        time.sleep(0.02)
    jobs.close()
    kept = Simulations(jobs, ResultCache(tmp_path)).refine(stage, run=False).trials
    direct = run_stage(stage)[0]
    np.testing.assert_equal(vars(kept.outcomes), vars(direct.outcomes))
    assert np.array_equal(kept.reached, direct.reached)


@pytest.mark.parametrize(
    "change",
    [
        {"ea": 0.9},
        {"life": 60_000},
        {"life_at": 35},
        {"scatter": 6},
        {"batch_scatter": 1},
        {"shape": "sqrt"},
        {"threshold": "60%"},
        {"use": 25},
        {"seed": 2},
        {"level": 0.9},
    ],
)
def test_every_value_is_in_the_key(change):
    keys = {simulation_key(basis_for(None, None, v).simulation) for v in (VALUES, VALUES | change)}
    assert len(keys) == 2
