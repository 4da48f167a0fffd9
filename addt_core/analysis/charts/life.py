"""The charts of life that every model gets."""

import numpy as np
from scipy.special import ndtr, ndtri

from addt_core.analysis.charts.paths import shown_histories
from addt_core.analysis.inference import Inference
from addt_core.arrays import Floats
from addt_core.data.numerals import percent
from addt_core.data.study import Study
from addt_core.data.units import from_kelvin, to_kelvin
from addt_core.models.applied import exposure_to
from addt_core.models.crossings import observed_crossings, plotting_positions
from addt_core.models.exhibits import Axis, Band, Chart, Layer, Line, Points, Rule, Table, Zone
from addt_core.models.interface import ScaledFit
from addt_core.models.varying import Varying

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
        served = inference.draws.quantile_life(inference.threshold, inference.service, fractions)
        lives, tones = np.concatenate([lives, served], axis=1), [*tones, "use"]
    lower, upper = _life_bounds(inference, lives)
    layers: list[Layer] = []
    for index, tone in enumerate(tones):
        layers.append(Band(fractions, lower[index], upper[index], tone))
        layers.append(Line(fractions, _positive(lives[0, index]), tone))
    caption = f"The time by which each fraction has failed, with {percent(inference.level)} bands."
    if study.kind == "repeated" and inference.threshold_value is not None:
        seen = observed_crossings(study, inference.threshold_value)
        for level in range(len(study.conditions)):
            time, failed = plotting_positions(
                *(v[seen.level == level] for v in (seen.time, seen.crossed))
            )
            layers.append(Points(failed, _positive(time), level))
        caption += " Points: observed crossings."
    if not np.isfinite(lives[0]).all():
        caption += " A curve ends where the data, or the failures, do."
    if np.isinf([lower, upper]).any():
        caption += " A faint band is open-ended."
    layers += [Rule("x", fraction, percent(fraction)) for fraction in inference.quantiles]
    layers.append(Zone("y", float(study.time.max()), np.inf, "Longer than the test"))
    limits = (float(fractions[0]), float(fractions[-1]))
    return Chart(Axis("Fraction failed", "normal", limits), _life_axis(study), layers, caption)


def life_stress_chart(inference: Inference, index: int) -> Chart | None:
    """Life against one stress, on the axes that make its relation straight."""
    fit, study, threshold = inference.fit, inference.fit.study, inference.threshold
    if threshold is None:
        return None
    stress, tested = study.stresses[index], study.tested[:, index]
    base = fit.acceleration.highest if inference.use is None else inference.use
    grid = _stress_grid(study, index, np.append(tested, base[index]))
    conditions = np.tile(base, (len(grid), 1))
    conditions[:, index] = grid
    typical = inference.draws.path_life(threshold, conditions)
    fraction = np.array(inference.quantiles[:1])
    quantile = inference.draws.quantile_life(threshold, conditions, fraction)[:, :, 0]
    name = "Typical path" if fit.has_mean_path else "Median life"
    layers: list[Layer] = [
        Band(grid, *_life_bounds(inference, typical), "accent"),
        Line(grid, _positive(typical[0]), "accent", name),
        Zone("x", -np.inf, float(tested.min()), "Extrapolation"),
    ]
    if fit.has_distribution:
        label = f"{percent(fraction[0])} life"
        layers.append(Band(grid, *_life_bounds(inference, quantile), "neutral"))
        layers.append(Line(grid, _positive(quantile[0]), "neutral", label, "dashed"))
    caption = f"Life with {percent(inference.level)} confidence bands."
    others = [s.describe(base[i]) for i, s in enumerate(study.stresses) if i != index]
    if others:
        caption += f" Lines are for {', '.join(others)}; points are at their own conditions."
    if not study.has_ovens:
        at_steps = _positive(inference.draws.estimate.path_life(threshold[:1], study.tested)[0])
        layers.append(Points(tested, at_steps, "accent"))
        caption += " Points mark the fitted life at the tested stresses, if each were held."
    elif study.kind == "repeated" and inference.threshold_value is not None:
        seen = observed_crossings(fit.steady_study, inference.threshold_value)
        for level, value in enumerate(tested):
            for crossed in (True, False):
                time = _positive(seen.time[(seen.level == level) & (seen.crossed == crossed)])
                at = np.full(len(time), value)
                layers.append(Points(at, time, level, symbol="filled" if crossed else "up"))
        caption += " Points: observed crossings. Arrows: units that had not crossed."
    elif (own := fit.end_points(fit.estimate[None])) is not None:
        layers += [Points(tested[[i]], _positive(own[0, [i]]), i) for i in range(len(tested))]
        caption += " Points: each oven's end-point time."
    else:
        at_ovens = _positive(inference.draws.estimate.path_life(threshold[:1], study.conditions)[0])
        layers += [Points(tested[[i]], at_ovens[[i]], i) for i in range(len(tested))]
        caption += " Points mark the fitted life at the tested conditions."
    if inference.use is not None:
        label = f"{'Equivalent' if inference.duty else 'Use'} {stress.describe(base[index])}"
        layers.append(Rule("x", float(base[index]), label, "use"))
    return Chart(stress_axis(study, index), _life_axis(study), layers, caption)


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
        speed = 1 / _positive(lives)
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
    return Table(columns | {"life": _life_axis(study).title}, rows, caption)


def stress_axis(study: Study, index: int) -> Axis:
    stress = study.stresses[index]
    if stress.relation == "arrhenius":
        return Axis(f"{stress.title}, Arrhenius scale", "arrhenius", unit=stress.unit)
    return Axis(stress.title, "log" if stress.relation == "power" else "linear")


def _stress_grid(study: Study, index: int, values: Floats) -> Floats:
    stress, low, high = study.stresses[index], values.min(), values.max()
    if stress.relation == "arrhenius":
        unit = stress.unit or "°C"
        cold, hot = to_kelvin([low, high], unit)
        return from_kelvin(np.linspace(cold * 0.985, hot * 1.01, 9), unit)
    if stress.relation == "power":
        return np.geomspace(low / 1.05, high * 1.05, 9)
    return np.linspace(low, high, 13)


def _life_axis(study: Study) -> Axis:
    return Axis(f"Life ({study.time_unit})" if study.time_unit else "Life", "log")


def _positive(lives: Floats) -> Floats:
    return np.where((lives > 0) & np.isfinite(lives), lives, np.nan)


def _life_bounds(inference: Inference, lives: Floats) -> tuple[Floats, Floats]:
    """For a log axis: open where a bound is zero or unknown, and absent where the estimate is."""
    lower, upper = inference.bounds(lives)
    absent = np.isnan(_positive(lives[0]))
    lower = np.where(lower <= 0, -np.inf, lower)
    return np.where(absent, np.nan, lower), np.where(absent, np.nan, upper)
