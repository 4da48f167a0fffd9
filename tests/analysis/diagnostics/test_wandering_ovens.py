"""The ovens' comparison on paths that build up in random steps."""

from pathlib import Path

import numpy as np

import addt_core
from addt_core.analysis.ovens.comparison import LINE_LEVEL, OvenComparisons
from addt_core.models.acceleration import acceleration_for
from validation.processes import Wanderers
from validation.truths import readouts

DESIGN = readouts([(oven, 6, np.arange(0, 3001, 200)) for oven in (70, 90, 110)])
GAMMA = {"kind": "gamma", "rate": 6.3, "scatter": 2.0, "ea": 0.5, "reference": 110}


class Bent(Wanderers):
    def ages(self, design):
        return super().ages(design) * np.where(design.stress[:, 0] == 70, 3, 1)


def line_p_value(study):
    return OvenComparisons(study).under(acceleration_for(study)).line.p_value


def alarms(truth, tests):
    studies = (truth.simulate(DESIGN, np.random.default_rng(seed)) for seed in range(tests))
    return sum(line_p_value(study) < LINE_LEVEL for study in studies)


def test_units_that_end_close_together_by_chance_do_not_bend_the_line():
    study = addt_core.read(Path(__file__).parents[2] / "cases" / "fit-wandering-paths.csv")
    assert line_p_value(study) > LINE_LEVEL


def test_a_straight_line_is_seldom_called_bent_and_a_bent_one_often():
    assert alarms(Wanderers(**GAMMA), 40) <= 3
    assert alarms(Bent(**GAMMA), 12) > 6
