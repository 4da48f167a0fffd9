"""Life against stress: the chart that shows how the answer is carried from the ovens to service."""

import numpy as np

from addt_core.analysis.charts.life import life_axis, life_bounds, positive, stress_axis
from addt_core.analysis.extrapolation.what_if import coolest_oven, supposing
from addt_core.analysis.inference import Inference
from addt_core.analysis.ovens.comparison import WIDEST_DRAWN
from addt_core.arrays import Floats
from addt_core.data.numerals import percent, short
from addt_core.data.study import Study
from addt_core.data.units import from_kelvin, to_kelvin
from addt_core.models.crossings import observed_crossings
from addt_core.models.exhibits import Band, Chart, Layer, Line, Points, Rule
from addt_core.models.interface import ScaledFit

Said = tuple[list[Layer], str]  # layers, and their part of the caption


def life_stress_chart(inference: Inference, index: int) -> Chart | None:
    """Against one stress, on the axes that make its relation straight."""
    fit, study, threshold = inference.fit, inference.fit.study, inference.threshold
    if threshold is None:
        return None
    stress, tested = study.stresses[index], study.tested[:, index]
    base = fit.acceleration.highest if inference.use is None else inference.use
    marks = np.append(tested, base[index])
    grid = np.union1d(_stress_grid(study, index, marks), [tested.min(), base[index]])
    conditions = np.tile(base, (len(grid), 1))
    conditions[:, index] = grid
    typical = inference.draws.path_life(threshold, conditions)
    name = "Typical path" if fit.has_mean_path else "Median life"
    layers: list[Layer] = [
        Band(grid, *life_bounds(inference, typical), "accent"),
        Line(grid, positive(typical[0]), "accent", name),
    ]
    if inference.use is not None and not inference.duty:
        life = positive(typical[0, grid == base[index]])
        layers.append(Points(base[[index]], life, "accent", text=["Life in use"]))
    caption = f"Life with its {percent(inference.level)} confidence band."
    if others := [s.describe(base[i]) for i, s in enumerate(study.stresses) if i != index]:
        caption += f" Lines are for {', '.join(others)}; points are at their own conditions."
    parts = [_early_failures(inference, conditions, index), _ovens(inference, index)]
    if index == fit.acceleration.temperature:
        parts[:0] = [
            _straight_line(inference, conditions, index),
            _what_if(inference, conditions, index),
        ]
    for more, said in parts:
        layers, caption = layers + more, f"{caption} {said}".strip()
    if inference.use is not None:
        label = f"Use {stress.describe(base[index])}"
        if inference.duty:
            label = f"Equivalent {stress.describe(float(f'{base[index]:.3g}'))}"
        layers.append(Rule("x", float(base[index]), label, "use"))
    return Chart(stress_axis(study, index), life_axis(study), layers, caption)


def _straight_line(inference: Inference, conditions: Floats, index: int) -> Said:
    if (straight := inference.as_fitted) is inference or straight.threshold is None:
        return [], ""
    lives, grid = straight.draws.path_life(straight.threshold, conditions), conditions[:, index]
    name = "Straight line" if isinstance(inference.fit, ScaledFit) else "As fitted"
    layers: list[Layer] = [Band(grid, *life_bounds(straight, lives), "neutral")]
    if inference.follows_bend:
        layers.append(Line(grid, positive(lives[0]), "neutral", name, "dotted"))
    return layers, "The grey band has no allowance for a bend or for oven errors."


def _what_if(inference: Inference, conditions: Floats, index: int) -> Said:
    if (ea := inference.question.ea_below) is None or inference.threshold is None:
        return [], ""
    cold = conditions[conditions[:, index] <= (coolest_oven(inference.fit) or 0.0)]
    lives = supposing(inference, ea).draws.estimate.path_life(inference.threshold[:1], cold)[0]
    return [Line(cold[:, index], positive(lives), "neutral", f"If {short(ea, 4)} eV", "dashed")], ""


def _early_failures(inference: Inference, conditions: Floats, index: int) -> Said:
    """With a requirement, the bound that judges it. Otherwise the first quantile."""
    draws, threshold, asked = inference.draws, inference.threshold, inference.question.require
    if threshold is None or not inference.fit.has_distribution:
        return [], ""
    fraction = np.array([asked.fraction] if asked else inference.quantiles[:1])
    grid, label = conditions[:, index], f"{percent(fraction[0])} life"
    if asked and len(draws) > 1:
        lives = draws.quantile_life(threshold, conditions, fraction)[:, :, 0]
        life, label = (
            life_bounds(inference, lives, 2 * inference.level - 1)[0],
            f"{label}, at least",
        )
    else:
        life = draws.estimate.quantile_life(threshold[:1], conditions, fraction)[0, :, 0]
    drawn = positive(life)  # a bound of zero has no line, and so no place in the legend
    layers: list[Layer] = []
    if np.isfinite(drawn).any():
        layers.append(Line(grid, drawn, "accent", label, "dashed"))
    if not asked or inference.use is None or inference.duty:  # which no one level can judge
        return layers, ""
    layers.append(
        Points(inference.use[[index]], np.array([asked.time]), "verdict", "Requirement", "mark")
    )
    return (
        layers,
        f"The requirement must lie below the bound on the {percent(asked.fraction)} life.",
    )


def _ovens(inference: Inference, index: int) -> Said:
    fit, study = inference.fit, inference.fit.study
    tested, layers = study.conditions[:, index], list[Layer]()
    if (ends := fit.end_points(fit.estimate[None])) is not None:
        layers += [Points(tested[[i]], positive(ends[0, [i]]), i) for i in range(len(tested))]
        return layers, "Points: each oven's end-point time."
    if not study.has_ovens:
        assert inference.threshold is not None
        held = inference.draws.estimate.path_life(inference.threshold[:1], study.tested)[0]
        points = Points(study.tested[:, index], positive(held), "accent")
        return [points], "Points: the fitted life at the tested stresses, if each were held."
    lives, margins = _own_lives(inference)
    for level in np.flatnonzero(np.isfinite(lives) & ~(margins > WIDEST_DRAWN)).tolist():
        bar = lives[level] * np.exp(margins[level] * np.array([-1, 1]))
        layers += [Line(tested[[level, level]], bar, level)]
        layers += [Points(tested[[level]], lives[[level]], level)]
    said = "Points: the fitted life in each oven."
    if np.isfinite(margins).any():
        said = "Points: each oven's own life, with its 95% interval."
    if study.kind == "repeated" and inference.threshold_value is not None:
        seen = observed_crossings(fit.steady_study, inference.threshold_value)
        for level, value in enumerate(tested):
            for crossed in (True, False):
                time = positive(seen.time[(seen.level == level) & (seen.crossed == crossed)])
                at = np.full(len(time), value)
                layers.append(Points(at, time, level, symbol="open" if crossed else "up"))
        said += " Open: observed crossings. Arrows: units that had not crossed."
    return layers, said


def _own_lives(inference: Inference) -> tuple[Floats, Floats]:
    """The life that each oven's own speed gives, and its margin in logs. Where the ovens cannot be
    compared, the fitted life and NaN."""
    straight, conditions = inference.as_fitted, inference.fit.study.conditions
    assert straight.threshold is not None
    lives = straight.draws.path_life(straight.threshold, conditions)
    compared = isinstance(inference.fit, ScaledFit) and len(conditions) > 1
    if not compared or isinstance(ovens := inference.evidence.ovens(), str):
        return positive(lives[0]), np.full(len(conditions), np.nan)
    lower, upper = map(positive, straight.bounds(lives, 0.95))
    line_margin = np.nan_to_num(np.log(upper / lower) / 2)
    slower = np.exp(ovens.on_line - ovens.own.log_factors)
    return positive(lives[0]) * slower, np.hypot(ovens.margin, line_margin)


def _stress_grid(study: Study, index: int, values: Floats) -> Floats:
    stress, low, high = study.stresses[index], values.min(), values.max()
    if stress.relation == "arrhenius":
        unit = stress.unit or "°C"
        cold, hot = to_kelvin([low, high], unit)
        return from_kelvin(np.linspace(cold * 0.985, hot * 1.01, 15), unit)
    if stress.relation == "power":
        return np.geomspace(low / 1.05, high * 1.05, 9)
    return np.linspace(low, high, 13)
