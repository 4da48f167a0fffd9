"""Ten times the rows, units, ovens or read-outs."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

import addt_core
from addt_core.data.study import Readings
from addt_core.data.validation import rebuild_study
from benchmarks import models, reading
from benchmarks.harness import Row, Task, published, tenfold


def _copies(case: models.Case) -> Callable[[int], Task]:
    """An analysis with 100 replicates of so many copies of the data, each with its own noise."""
    data, model, options, question = case

    def task(copies: int) -> Task:
        study = published(data)
        rows = np.tile(np.arange(len(study)), copies)
        unit = study.unit[rows] + study.units * np.repeat(np.arange(copies), len(study))
        noise = np.random.default_rng(1).normal(1, 0.002, len(rows))
        readings: Readings = replace(
            study.take(rows),
            response=study.response[rows] * np.where(study.baseline[rows], 1, noise),
            unit=unit,
            unit_names=tuple(map(str, range(study.units * copies))),
        )
        larger = rebuild_study(study, readings)
        asked: dict[str, Any] = options | question | {"bootstrap": 100, "interval": "percentile"}
        return lambda: addt_core.analyse(larger, model, **asked)

    return task


def _automatic(units: int = 8, ovens: int = 3, read_outs: int = 10) -> Task:
    """The mixed model's whole first answer, with every choice automatic and every check made."""
    rng = np.random.default_rng(1)
    unit, hours = np.meshgrid(np.arange(units * ovens), np.linspace(0, 2000, read_outs + 1))
    celsius = np.linspace(60, 80, ovens)[unit // units]
    speed = np.exp(0.06 * (celsius - 80) + rng.normal(0, 0.25, units * ovens)[unit])
    drift = -2 * np.expm1(-2e-3 * speed * hours) + rng.normal(1, 0.02, unit.shape)
    columns = {"unit": unit, "temp_c": celsius, "hours": hours, "drift": drift}
    study = addt_core.read(pd.DataFrame({name: x.ravel() for name, x in columns.items()}))
    return lambda: addt_core.analyse(study, "mixed", threshold=2, use=25, bootstrap=0).to_dict()


def _automatic_row(work: str, what: str, size: int) -> Row:
    title = f"`mixed`, every choice automatic, {work}"
    return tenfold(title, lambda count: _automatic(**{what: count}), size)[0]


ROWS = [
    *tenfold("Reading 500,000 rows against 50,000", reading.workload, 50_000),
    *tenfold("`spline`, 82,000 rows against 8,200", _copies(models.SPLINE), 100),
    *tenfold("`parametric`, 8,200 rows against 820", _copies(models.PARAMETRIC), 10),
    *tenfold("`mixed`, 680 units against 68", _copies(models.MIXED), 2),
    _automatic_row("240 units against 24", "units", 8),
    _automatic_row("30 ovens against 3", "ovens", 3),
    _automatic_row("100 read-outs against 10", "read_outs", 10),
    *tenfold("`semor`, 420 units against 42", _copies(models.SEMOR), 2),
    *tenfold("`nprals`, 1,500 units against 150", _copies(models.NPRALS), 2),
]
