"""Simulated repeated-measures tests, from plain formulas."""

import numpy as np

import addt_core
from tests.studies import speed, study_of

TIMES = np.linspace(0, 2000, 11)


def straight(age, z):
    return 1 + 1e-3 * np.exp(0.25 * z[0]) * age


def saturating(age, z):
    """Log rate: mean log(0.002), SD 0.3. Log plateau: mean log(2), SD 0.15. Correlation -0.6."""
    rate, plateau = 2e-3 * np.exp(0.3 * z[0]), 2 * np.exp(0.15 * (0.8 * z[1] - 0.6 * z[0]))
    return 1 - plateau * np.expm1(-rate * age)


def panel(
    path=straight, *, each=8, ovens=None, ea=0.6, times=TIMES, sigma=0.02, serial=0.0, seed=0
):
    """`path` takes the equivalent time at the hottest oven, and three standard normals a unit."""
    rng = np.random.default_rng(seed)
    celsius = np.repeat(ovens or [0.0], each)
    ages = np.outer(speed(celsius, celsius.max(), ea), times)
    noise = rng.normal(size=ages.shape)
    for column in range(1, len(times)):
        noise[:, column] = serial * noise[:, column - 1] + np.sqrt(1 - serial**2) * noise[:, column]
    response = path(ages, rng.normal(size=(3, len(celsius), 1))) + sigma * noise
    unit, column = np.indices(ages.shape).reshape(2, -1)
    oven = celsius[unit] if ovens else None
    return study_of(np.asarray(times)[column], response.ravel(), oven, unit)


def estimates(fit):
    return {p.name: p.values[0] for p in fit.parameters(fit.estimate[None])}


def codes(fit):
    return {notice.code for notice in fit.notices}


def answer(study, model, **options):
    return addt_core.analyse(study, model, **({"bootstrap": 0} | options)).to_dict()
