"""Small destructive studies with known truths, and a fit without the analysis around it."""

import numpy as np

from addt_core.data.quantities import Quantity, Stress
from addt_core.data.study import Readings
from addt_core.data.validation import build_study
from addt_core.models.options import parse_options
from addt_core.models.registry import MODELS

MODEL = MODELS["parametric"]
TEMPERATURE = Stress("temp_c", "temperature", "°C")


def fitted(study, **options):
    return MODEL.fit(study, parse_options(MODEL.options, options))


def values(fit):
    return {found.name: found.values[0] for found in fit.parameters(fit.estimate[None])}


def notices(fit):
    return {notice.code: notice for notice in fit.notices}


def life(fit, threshold, *use):
    damage = fit.scale.damage([threshold])
    return fit.path_life(fit.estimate[None], damage, np.array([use], dtype=float))[0, 0]


def study_of(time, stress, response, censor=None, stresses=(TEMPERATURE,)):
    rows = np.arange(len(time))
    readings = Readings(
        np.asarray(time, dtype=float),
        np.asarray(response, dtype=float),
        np.asarray(stress, dtype=float).reshape(len(rows), len(stresses)),
        rows,
        tuple(map(str, rows)),
        np.zeros_like(rows) if censor is None else np.asarray(censor),
        rows + 2,
    )
    time, response = Quantity("hours", "time", "h"), Quantity("strength", "strength", "N")
    return build_study(readings, time=time, response=response, stresses=stresses)


def layout(ovens=(60, 75, 90), times=(0, 50, 120, 250, 500, 1000, 2000), each=5):
    """The time and temperature of each row."""
    time, oven = np.meshgrid(np.repeat(times, each), ovens)
    return time.ravel().astype(float), oven.ravel().astype(float)


def factor(oven, ea=0.7, reference=90):
    return np.exp(11605 * ea * (1 / (reference + 273.15) - 1 / (oven + 273.15)))


def simulated(path, noise=1.0, seed=1, **design):
    """`path` is a function of the age at 90 °C, with an activation energy of 0.7 eV."""
    time, oven = layout(**design)
    errors = noise * np.random.default_rng(seed).normal(size=len(time))
    return study_of(time, oven, path(time * factor(oven)) + errors)
