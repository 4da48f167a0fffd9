"""What the common machinery gives the process model: changing stress, service, lots and plans."""

import numpy as np
import pandas as pd
import pytest

import addt_core
from addt_core.data.examples import EXAMPLES
from tests.studies import speed

HOURS = np.arange(0, 3001, 100)
ASKED = {"threshold": 15, "use": 70, "bootstrap": 0}


def gamma_paths(celsius, units, seed, faster=1.0):
    """`celsius` holds up to each read-out. At 100 °C a unit rises by 6 in 1,000 h."""
    ages = np.diff(HOURS) * speed(celsius[1:], 100, 0.7) * faster
    rises = np.random.default_rng(seed).gamma(0.03 * ages, 0.2, (units, len(ages)))
    drift = np.column_stack([np.zeros(units), rises.cumsum(axis=1)]).round(4)
    return pd.DataFrame(
        {
            "Unit": np.repeat([f"{seed}-{unit}" for unit in range(units)], len(HOURS)),
            "Temperature (°C)": np.tile(celsius, units),
            "Time (h)": np.tile(HOURS, units),
            "Drift (mV)": drift.ravel(),
        }
    )


def test_a_step_stress_test_gives_the_energy_and_the_life():
    steps = np.select([HOURS <= 1500, HOURS <= 2400], [70.0, 85.0], 100.0)
    study = addt_core.read(gamma_paths(steps, 20, 1), step_stress="yes")
    found = addt_core.analyse(study, "process", **ASKED | {"bootstrap": 60}).to_dict()
    ea, life = found["parameters"]["ea"], found["life"]["mean_path"]
    assert found["options"]["process"] == "gamma"
    assert ea["lower"] < 0.7 < ea["upper"] < ea["lower"] + 0.4
    assert life["lower"] < 2500 / speed(70, 100, 0.7) < life["upper"]
    unit = found["tables"]["remaining-life"][0]
    slower = unit["remaining_in_use"]["estimate"] / unit["remaining"]["estimate"]
    assert slower == pytest.approx(1 / speed(70, 100, 0.7), 0.3)


def test_a_mixed_profile_adds_the_ages():
    study = addt_core.read(EXAMPLES["drift"].path)

    def early_life(**service):
        found = addt_core.analyse(study, "process", threshold=15, bootstrap=0, **service).to_dict()
        return found["life"]["quantiles"]["0.1"]["estimate"]

    mixed = 1 / (0.9 / early_life(use=45) + 0.1 / early_life(use=80))
    assert early_life(profile="90%@45; 10%@80") == pytest.approx(mixed, 1e-6)


def test_the_faster_lot_limits_the_life():
    tables = [
        gamma_paths(np.full(len(HOURS), oven), 4, seed + oven, faster).assign(Lot=lot)
        for lot, faster, seed in (("A", 1, 0), ("B", 1.6, 1000))
        for oven in (70, 85, 100)
    ]
    study = addt_core.read(pd.concat(tables), group="all")
    found = addt_core.analyse(study, "process", **ASKED).to_dict()
    assert (found["lots"]["pooled"], found["lots"]["limiting"]) == (False, "B")
    life = found["life"]["mean_path"]["estimate"]
    assert life == pytest.approx(2500 / 1.6 / speed(70, 100, 0.7), 0.2)


def test_a_plan_is_simulated_from_it():
    study = addt_core.read(EXAMPLES["drift"].path)
    plan = addt_core.plan(study, "process", tests=20, **ASKED)
    assert len(plan.example()) == len(study)
