"""Small studies for tests, built without the reader."""

from dataclasses import replace
from itertools import product

import numpy as np

from addt_core.data.examples import EXAMPLES
from addt_core.data.quantities import Quantity, Stress
from addt_core.data.study import Readings
from addt_core.data.validation import build_study
from addt_core.models.registry import MODELS

# Those of one property and one lot, for a model of life.
PLAIN_EXAMPLES = [
    key for key, each in EXAMPLES.items() if each.settings["model"] in MODELS and not each.reading
]


def study_of(time, response, celsius=None, unit=None, time_unit="h", censor=None):
    count = len(time)
    names, codes = np.unique(np.arange(count) if unit is None else unit, return_inverse=True)
    readings = Readings(
        time=np.asarray(time, dtype=float),
        response=np.asarray(response, dtype=float),
        stress=np.empty((count, 0)) if celsius is None else np.array(celsius, float)[:, None],
        unit=codes,
        unit_names=tuple(map(str, names)),
        censor=np.zeros(count, dtype=int) if censor is None else np.asarray(censor),
        source_row=np.arange(count) + 2,
    )
    return build_study(
        readings,
        time=Quantity("time", "time", time_unit),
        response=Quantity("strength", "strength", "N"),
        stresses=[] if celsius is None else [Stress("temp", "temperature", "°C")],
    )


def oven_test(
    path=lambda age: 100 * np.exp(-age / 1500),
    *,
    ea=0.8,
    ovens=(50, 65, 80),
    times=(200, 600, 1200, 2000),
    each=5,
    baseline=8,
    sigma=2.0,
    batch_sd=0.0,
    seed=0,
    **study_options,
):
    """A destructive test. `path` takes the equivalent time at the hottest oven."""
    rng = np.random.default_rng(seed)
    cells = np.array([(ovens[0], 0), *product(ovens, times)], dtype=float)
    batch = np.repeat(np.arange(len(cells)), [baseline] + [each] * (len(cells) - 1))
    celsius, time = cells[batch].T
    response = path(time * speed(celsius, max(ovens), ea)) + rng.normal(0, sigma, len(time))
    response += rng.normal(0, batch_sd, len(cells))[batch]
    return study_of(time, response, celsius, **study_options)


def speed(celsius, reference, ea):
    return np.exp(ea * 11605 * (1 / (reference + 273.15) - 1 / (celsius + 273.15)))


def changed(study, order=None, time_quantity=None, stresses=None, **columns):
    """The study with other columns, quantities or row order, validated again."""
    readings = study.take(np.arange(len(study)))
    readings = replace(readings, **columns)
    return build_study(
        readings if order is None else readings.take(order),
        time=time_quantity or study.time_quantity,
        response=study.response_quantity,
        stresses=stresses or study.stresses,
    )


def two_lots(folder):
    """A file of lots A and B, with the same readings, but B's after twice the time."""
    study = oven_test()
    rows = [
        f"{lot},{celsius:g},{time * stretch:g},{response:.3f}"
        for lot, stretch in (("A", 1), ("B", 2))
        for celsius, time, response in zip(
            study.stress[:, 0], study.time, study.response, strict=True
        )
    ]
    path = folder / "lots.csv"
    path.write_text("\n".join(["Lot,Temp (C),Time (h),Strength (N)", *rows]))
    return path
