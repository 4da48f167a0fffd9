"""Tables 1 and 2 of Bhuyan & Sengupta: the path exp(t), at speeds from a shifted beta."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
from scipy.special import betainc

from addt_core.analysis.fitting import fit_model
from addt_core.arrays import Floats
from validation.jobs import Job, store_rows
from validation.truths import Ageing, readouts

_THRESHOLD, _NOISE = 5.0, Ageing(sigma=0.1, direction=1)
_AGES, _TIMES = np.array([0.3, 0.75, 1.2, 1.65]), np.array([1.12, 1.226, 1.4, 1.732])
# By units and read-outs: 100 x the printed bias and MSE, at each age and then at each time.
_PRINTED = {
    (10, 10): (
        (-0.12, -0.22, 0.29, 0.15, -3.27, -2.04, -0.76, -0.70),
        (0.10, 0.06, 0.12, 0.37, 0.30, 0.57, 1.19, 1.84),
    ),
    (20, 10): (
        (0.10, 0.08, -0.05, -0.48, -2.58, -1.55, -0.67, -0.23),
        (0.06, 0.07, 0.10, 0.36, 0.16, 0.32, 0.66, 0.83),
    ),
    (20, 20): (
        (-0.10, 0.05, 0.16, 0.35, -2.49, -1.38, -0.42, -0.10),
        (0.06, 0.04, 0.10, 0.31, 0.14, 0.28, 0.57, 0.80),
    ),
}


def semor_paper_jobs() -> Iterator[Job]:
    for size in _PRINTED:
        key = f"papers/semor/{size[0]}-{size[1]}"
        yield Job(key, 1000, partial(_tests, *size), partial(_store, size))


def _tests(units: int, times: int, indices: range) -> Floats:
    """Each test's path at the ages, and its reliability at the times. NaN beyond its data."""
    design = readouts([(None, units, np.linspace(0.2, 1.95, times))], stop_at=_THRESHOLD)
    found, no_stress = [], np.zeros((1, 0))
    for index in indices:
        rng = np.random.default_rng([units, times, index])
        speeds = 0.5 + rng.beta(1.2, 1.5, units)
        noise = rng.normal(0, _NOISE.sigma, len(design.time))
        study = _NOISE.study(design, np.exp(speeds[design.unit] * design.time) + noise)
        fit = fit_model(study, "semor", {"knots": units * times // 50})
        draws = fit.estimate[None]
        # The fit gives its units a mean speed of 1, so its clock is set to their true mean.
        path = fit.mean_path(draws, _AGES[None] / speeds.mean(), no_stress)
        failed = fit.failed_by(draws, np.array([_THRESHOLD]), no_stress, _TIMES)
        found.append(np.append(path, 1 - failed))
    return np.array(found)


def _store(size: tuple[int, int], results: dict[str, Any], chunks: list[Floats]) -> None:
    reliability = betainc(1.2, 1.5, np.log(_THRESHOLD) / _TIMES - 0.5)
    errors = np.concatenate(chunks) - np.append(np.exp(_AGES), reliability)
    names = [f"η({age:g})" for age in _AGES] + [f"R({time:g})" for time in _TIMES]
    ours = {"bias": np.nanmean(errors, axis=0), "MSE": np.nanmean(errors**2, axis=0)}
    rows = []
    for (figure, values), printed in zip(ours.items(), _PRINTED[size], strict=True):
        cells = (f"{100 * a:.2f} ({b:.2f})" for a, b in zip(values, printed, strict=True))
        label = {"Units × read-outs": f"{size[0]} × {size[1]}, {figure}"}
        rows.append(label | dict(zip(names, cells, strict=True)))
    store_rows(results, "semor", rows)
