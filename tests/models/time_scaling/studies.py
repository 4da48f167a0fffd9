"""Published and simulated repeated-measures studies, built without the file reader."""

import numpy as np
import pandas as pd

from addt_core.data.quantities import Quantity, Stress
from addt_core.data.study import Readings
from addt_core.data.validation import build_study
from addt_core.models.options import parse_options

EA, SPREAD, HOTTEST = 0.6, 0.2, 100.0
RELATIONS = {"temp_c": "arrhenius", "rh_pct": "linear"}


def study_of(frame):
    """The columns are the unit, any stresses, the time and the response."""
    _, *stresses, time, response = frame.columns
    unit, names = pd.factorize(frame["unit"])
    readings = Readings(
        time=frame[time].to_numpy(float),
        response=frame[response].to_numpy(float),
        stress=frame[stresses].to_numpy(float),
        unit=unit,
        unit_names=tuple(map(str, names)),
        censor=np.zeros(len(frame), dtype=int),
        source_row=np.arange(len(frame)) + 2,
    )
    return build_study(
        readings,
        time=Quantity(time, "time", "h"),
        response=Quantity(response, "wear"),
        stresses=[
            Stress(name, name, "°C" if name == "temp_c" else None, RELATIONS.get(name, "power"))
            for name in stresses
        ],
    )


def fitted(model, frame, **options):
    return model.fit(study_of(frame), parse_options(model.options, options))


def codes(fit):
    return {notice.code: notice for notice in fit.notices}


def draws_of(fit, count):
    replicates = [fit.replicate(np.random.default_rng([1, i])) for i in range(count)]
    return np.array([fit.estimate, *replicates])


def limit_of(fit, threshold, count=1):
    return np.full(count, fit.scale.damage(threshold))


def path_life(fit, threshold, *use):
    return fit.path_life(fit.estimate[None], limit_of(fit, threshold), np.array([use], float))[0, 0]


def quantile_lives(fit, threshold, probabilities, *use):
    question = limit_of(fit, threshold), np.array([use], float), np.array(probabilities)
    return fit.quantile_life(fit.estimate[None], *question)[0, 0]


def parameter(fit, name):
    return {p.name: p.values[0] for p in fit.parameters(fit.estimate[None])}[name]


def induction(age):
    """Nothing for 200 h, and then a rise that straightens out. It reaches 3 at INDUCTION_LIFE."""
    return np.hypot(np.maximum(age - 200, 0) / 100, 1) - 1


INDUCTION_LIFE = 200 + 100 * np.sqrt(15)


def factor(celsius):
    return np.exp(EA * 11605 * (1 / (HOTTEST + 273.15) - 1 / (celsius + 273.15)))


def simulated(
    seed=0, units=12, ovens=((70, 4000), (85, 2000), (100, 1000)), times=13, path=induction, **rules
):
    """Units with lognormal speeds of mean 1. `ovens` pairs each temperature with its duration."""
    rng, spread = np.random.default_rng(seed), rules.get("spread", SPREAD)
    frames = []
    for celsius, duration in ovens:
        for _ in range(units):
            hours = np.linspace(0, duration, times)
            if rules.get("own_times"):
                hours[1:] = np.sort(rng.uniform(0, duration, times - 1))
            speed = rng.lognormal(-(spread**2) / 2, spread) * factor(celsius)
            wear = path(speed * hours) + rng.normal(0, rules.get("noise", 0.05), times)
            columns = {"unit": len(frames) + 1, "temp_c": celsius, "hours": hours, "wear": wear}
            frames.append(pd.DataFrame(columns))
    return pd.concat(frames, ignore_index=True)
