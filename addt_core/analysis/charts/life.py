"""The charts of life that every model gets."""

import numpy as np
from scipy.special import ndtr, ndtri

from addt_core.analysis.charts.paths import oven_at, shown_histories
from addt_core.analysis.inference import Inference
from addt_core.arrays import Floats
from addt_core.data.numerals import percent
from addt_core.data.study import Study
from addt_core.models.applied import exposure_to
from addt_core.models.crossings import observed_crossings, plotting_positions
from addt_core.models.exhibits import Axis, Band, Chart, Layer, Line, Points, Rule, Table, Zone
from addt_core.models.interface import ScaledFit
from addt_core.models.layers import FEW_LEVELS
from addt_core.models.varying import Cycle, Varying

_PROBABILITIES = ndtr(np.linspace(ndtri(0.01), ndtri(0.99), 15))


def quantiles_chart(inference: Inference) -> Chart | None:
    """Life against the fraction failed: figure 10 of Xie, King, Hong & Yang."""
    fit, study = inference.fit, inference.fit.study
    if inference.threshold is None or not fit.has_distribution:
        return None
    histories, tones = shown_histories(inference)
    fractions = np.union1d(_PROBABILITIES, inference.quantiles)
    lives = inference.draws.quantile_life(inference.threshold, exposure_to(histories), fractions)
    if inference.duty:
        service = inference.service
        service = service.for_drawing if isinstance(service, Cycle) else service
        served = inference.draws.quantile_life(inference.threshold, service, fractions)
        lives, tones = np.concatenate([lives, served], axis=1), [*tones, "use"]
    lower, upper = life_bounds(inference, lives)
    layers: list[Layer] = []
    few, oven = len(study.conditions) <= FEW_LEVELS, oven_at(study, inference.use)
    for index, tone in enumerate(tones):
        if few or tone in ("use", oven):
            layers.append(Band(fractions, lower[index], upper[index], tone))
        layers.append(Line(fractions, positive(lives[0, index]), tone))
    bands = (
        f"{percent(inference.level)} bands" if few else f"a {percent(inference.level)} band in use"
    )
    caption = f"The time by which each fraction has failed, with {bands}."
    if study.kind == "repeated" and inference.threshold_value is not None:
        seen = observed_crossings(study, inference.threshold_value)
        for level in range(len(study.conditions)):
            time, failed = plotting_positions(
                *(v[seen.level == level] for v in (seen.time, seen.crossed))
            )
            layers.append(Points(failed, positive(time), level))
        caption += " Points: observed crossings."
    if not np.isfinite(lives[0]).all():
        caption += " A curve ends where the data, or the failures, do."
    if np.isinf([lower, upper]).any():
        caption += " A faint band is open-ended."
    # The axis itself names 10%.
    layers += [
        Rule("x", fraction, "" if fraction == 0.1 else percent(fraction))
        for fraction in inference.quantiles
    ]
    layers.append(Zone("y", float(study.time.max()), np.inf, "Longer than the test"))
    limits = (float(fractions[0]), float(fractions[-1]))
    return Chart(Axis("Fraction failed", "normal", limits), life_axis(study), layers, caption)


def factors_table(inference: Inference) -> Table | None:
    """How many times sooner the typical path fails at each tested condition than in use."""
    fit, study = inference.fit, inference.fit.study
    if inference.threshold is None or inference.use is None:
        return None
    conditions = np.vstack([study.tested, inference.use])
    lives = inference.draws.path_life(inference.threshold, conditions)
    if isinstance(fit, ScaledFit):  # known even where the lives are beyond the data
        speed = inference.draws.factor(conditions)
        if isinstance(inference.service, Varying):
            speed[:, -1] = inference.draws.mean_speed(inference.service)
    else:
        speed = 1 / positive(lives)
    rows = [
        (
            study.describe(c),
            inference.estimate(speed[:, i] / speed[:, -1]),
            inference.estimate(lives[:, i]),
        )
        for i, c in enumerate(study.tested)
    ]
    columns = {"condition": "Condition", "factor": "Acceleration factor"}
    use = "the " * bool(inference.duty) + inference.use_name
    caption = f"How many times faster each condition ages than {use}."
    return Table(columns | {"life": life_axis(study).title}, rows, caption)


def stress_axis(study: Study, index: int) -> Axis:
    stress = study.stresses[index]
    if stress.relation == "arrhenius":
        return Axis(f"{stress.title}, Arrhenius scale", "arrhenius", unit=stress.unit)
    return Axis(stress.title, "log" if stress.relation == "power" else "linear")


def life_axis(study: Study) -> Axis:
    return Axis(study.time_title("Life"), "log")


def positive(lives: Floats) -> Floats:
    return np.where((lives > 0) & np.isfinite(lives), lives, np.nan)


def life_bounds(
    inference: Inference, lives: Floats, level: float | None = None
) -> tuple[Floats, Floats]:
    """For a log axis: open where a bound is zero or unknown, and absent where the estimate is."""
    lower, upper = inference.bounds(lives, level)
    absent = np.isnan(positive(lives[0]))
    lower = np.where(lower <= 0, -np.inf, lower)
    return np.where(absent, np.nan, lower), np.where(absent, np.nan, upper)
