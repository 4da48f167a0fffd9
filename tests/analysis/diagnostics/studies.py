"""Simulated tests with one fault each, or none."""

import numpy as np

import addt_core
from addt_core.analysis.diagnostics.diagnosis import diagnose
from addt_core.analysis.inference import infer
from addt_core.analysis.question import question_from
from tests.studies import speed, study_of

OVENS, EA = (50, 65, 80), 0.6


def decay(age):
    return 100 * np.exp(-age / 1500)


def line(age):
    return 100 - age / 30


def plateau(age):
    return 50 + 50 * np.exp(-age / 250)


def s_shaped(age):
    return 30 + 70 / (1 + (age / 600) ** 3)


def normal(rng, _time, _celsius, mean):
    return rng.normal(0, 2, len(mean))


def destructive(seed, path=decay, *, boost=1, hottest=None, batch_sd=0, errors=normal, times=None):
    """The hottest oven runs `boost` times too fast, and may follow a path of its own."""
    rng = np.random.default_rng(seed)
    times = times or (200, 600, 1200, 2000)
    cells = np.array([(OVENS[0], 0), *((oven, time) for oven in OVENS for time in times)], float)
    batch = np.repeat(np.arange(len(cells)), [10] + [5] * (len(cells) - 1))
    celsius, time = cells[batch].T
    mean = _mean(time, celsius, path, boost, hottest)
    mean += rng.normal(0, batch_sd, len(cells))[batch]
    return study_of(time, mean + errors(rng, time, celsius, mean), celsius)


def repeated(seed, path=decay, *, boost=1, hottest=None, each=8, lag=0.5, errors=normal):
    """Units differ in speed and in their start, and their errors are serially correlated."""
    rng = np.random.default_rng(seed)
    units, times = each * len(OVENS), np.linspace(0, 2000, 11)
    unit, time = np.repeat(np.arange(units), len(times)), np.tile(times, units)
    celsius = np.array(OVENS, float)[unit // each]
    mean = _mean(time * np.exp(rng.normal(0, 0.2, units))[unit], celsius, path, boost, hottest)
    noise = errors(rng, time, celsius, mean).reshape(units, -1) / 2
    for step in range(1, len(times)):
        noise[:, step] = lag * noise[:, step - 1] + np.sqrt(1 - lag**2) * noise[:, step]
    return study_of(time, mean + noise.ravel() + rng.normal(0, 1, units)[unit], celsius, unit=unit)


def findings(study, model, **options):
    inference = infer(
        addt_core.fit(study, model, threshold="70%", **options),
        None,
        question_from({"threshold": "70%", "use": 30}),
    )
    return diagnose(inference)


def _mean(time, celsius, path, boost, hottest):
    hot = celsius == OVENS[-1]
    age = time * speed(celsius, OVENS[-1], EA) * np.where(hot, boost, 1)
    return np.where(hot, (hottest or path)(age), path(age))
