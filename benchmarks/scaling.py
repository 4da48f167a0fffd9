"""Ten times the rows, or the units."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

import addt_core
from addt_core.data.study import Readings
from addt_core.data.validation import rebuild_study
from benchmarks import models, reading
from benchmarks.harness import Task, published, tenfold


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


ROWS = [
    *tenfold("Reading 500,000 rows against 50,000", reading.workload, 50_000),
    *tenfold("`spline`, 82,000 rows against 8,200", _copies(models.SPLINE), 100),
    *tenfold("`parametric`, 8,200 rows against 820", _copies(models.PARAMETRIC), 10),
    *tenfold("`mixed`, 680 units against 68", _copies(models.MIXED), 2),
    *tenfold("`semor`, 420 units against 42", _copies(models.SEMOR), 2),
    *tenfold("`nprals`, 1,500 units against 150", _copies(models.NPRALS), 2),
]
