import time
from contextlib import closing

import numpy as np
import pytest

from addt_core.analysis.planning.candidates import starting_plan
from addt_core.analysis.planning.trials import stage_for
from addt_core.analysis.tasks import run_task
from addt_core.api.planning import basis_for
from addt_core.service import simulations as module
from addt_core.service.engine import Engine
from addt_core.service.keys import key_of
from addt_core.service.settings import Settings

VALUES = {"ea": 0.8, "life": 50_000, "scatter": 5, "threshold": "70%", "use": 30, "bootstrap": 19}


def test_blocks_give_the_librarys_trials_and_outlast_a_restart(tmp_path, monkeypatch):
    monkeypatch.setattr(module, "_BLOCK_ENDS", (4, 9))
    basis, settings = basis_for(None, None, VALUES), Settings(tmp_path, tmp_path, workers=1)
    stage = stage_for(basis, starting_plan(basis), "A", range(12))
    with closing(Engine(settings)) as engine:
        deadline = time.monotonic() + 120
        assert module.refine(engine, stage, run=False).trials is None
        while not module.refine(engine, stage, run=True).complete and time.monotonic() < deadline:
            time.sleep(0.02)
        time.sleep(0.2)  # the last block reaches the disk just after the memory
    with closing(Engine(settings)) as engine:
        kept = module.refine(engine, stage, run=False).trials
    direct = run_task(stage)[0]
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
    keys = {key_of(basis_for(None, None, v).simulation) for v in (VALUES, VALUES | change)}
    assert len(keys) == 2
