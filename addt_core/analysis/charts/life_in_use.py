"""The headline as a picture: the path in use runs to the threshold, beside the test's own."""

from collections.abc import Callable
from typing import Literal

import numpy as np

from addt_core.analysis.charts.paths import (
    oven_at,
    path_layers,
    quantile_paths,
    response_axis,
    threshold_rule,
)
from addt_core.analysis.inference import Inference
from addt_core.analysis.life import typical_life
from addt_core.analysis.verdict import CONTRADICTED, Verdict, judge_requirement
from addt_core.arrays import Floats
from addt_core.data.numerals import percent, writer_within
from addt_core.models.applied import exposure_to
from addt_core.models.exhibits import Axis, Chart, Layer, Line, Points, Rule, Tone, Zone
from addt_core.models.findings import Estimate
from addt_core.models.layers import FEW_LEVELS, pooled_layers, reading_layers
from addt_core.models.varying import Cycle

_LONG = 4.0  # time is logarithmic when the chart is this many times longer than the test
_FURTHEST = 30.0  # a bound that is this many times the life runs off the chart
_DECADES = 7


def use_path_chart(
    inference: Inference, life: Estimate | None = None, verdict: Verdict | None = None
) -> Chart | None:
    """The typical `life` and the `verdict` are the answer's, if it is at hand."""
    if inference.use is None or inference.threshold is None:
        return None
    if life is None:
        life, verdict = typical_life(inference), judge_requirement(inference)
    time = _time_axis(inference, life, verdict)
    assert time.limits is not None
    tone: Tone = "use" if inference.use_name else "accent"
    path = _path_in_use(inference, time, tone, spread=verdict is None)
    layers = [*_test(inference, time), *path, *threshold_rule(inference)]
    layers.append(Zone("x", float(inference.tested.time.max()), np.inf, "Longer than the test"))
    layers += _life(inference, life, time.limits, tone)
    level, place = percent(inference.level), inference.in_use and f" {inference.in_use}"
    caption = f"The test's readings, and the {'typical path' if path else 'life'}{place}."
    if life.lower is not None:
        caption += f" The bar on the threshold is the life's {level} interval."
    if path and verdict is None and inference.fit.has_distribution:
        caption += " Dotted: 10% and 90% of units."
    if verdict:
        marks, said = _requirement(inference, verdict, time.limits)
        layers, caption = layers + marks, caption + said
    return Chart(time, response_axis(inference), layers, caption)


def _time_axis(inference: Inference, life: Estimate, verdict: Verdict | None) -> Axis:
    """Long enough for the test, the life with its interval, and the required time."""
    study = inference.tested
    tested, typical = float(study.time.max()), life.estimate or _depth_reached(inference)
    marks = [typical, verdict.requirement.time if verdict else 0.0]
    marks.append(min(life.upper or 2 * typical, _FURTHEST * typical))
    end = max(tested, *marks)
    if end <= _LONG * tested:
        return Axis(study.time_title(), limits=(-0.03 * end, 1.1 * end))
    first = min(float(study.time[study.time > 0].min()), *filter(None, marks))
    first = max(first, min(end / 10**_DECADES, tested / 30))
    margin = (end / first) ** 0.05
    return Axis(study.time_title(), "log", (first / margin, end * margin))


def _depth_reached(inference: Inference) -> float:
    """When the path in use is nearly as far gone as the test's went. 0 if that is not known."""
    fit, estimate = inference.fit, inference.draws.estimate
    if not fit.has_mean_path:
        return 0.0
    start, deepest = estimate.start(), fit.deepest()
    reached = fit.scale.damage(fit.study.response).max() if deepest is None else deepest
    time = float(estimate.path_life(start + 0.9 * (reached - start), inference.service)[0, 0])
    return time if 0 < time < np.inf else 0.0


def _times(axis: Axis, ends: Floats, count: int) -> Floats:
    """(ends, count): from the start of the axis to each of these."""
    assert axis.limits is not None
    if axis.scale == "log":
        return np.geomspace(np.minimum(axis.limits[0], ends), ends, count, axis=1)
    return ends[:, None] * np.linspace(0, 1, count) ** 2


def _test(inference: Inference, axis: Axis) -> list[Layer]:
    """The readings, and the fitted path at each condition. Many conditions are drawn as one."""
    fit, study = inference.fit, inference.tested
    time = np.where(study.time > 0, study.time, np.nan) if axis.scale == "log" else study.time
    if len(study.conditions) > FEW_LEVELS + 2:
        return pooled_layers(study, time, "Test readings")
    layers = reading_layers(study, time, study.response)
    layers = [layer for layer in layers if np.isfinite(getattr(layer, "x", 0)).any()]
    if not fit.has_mean_path:
        return layers
    times = _times(axis, np.maximum(study.durations, 1e-300), 25)
    paths = inference.draws.estimate.mean_path(times, exposure_to(study.level_histories))[0]
    in_use = None if inference.duty else oven_at(study, inference.use)
    fitted = (
        Line(own, fit.scale.measured(path), level)
        for level, (own, path) in enumerate(zip(times, paths, strict=True))
        if level != in_use and np.isfinite(path).any()
    )
    return [*fitted, *layers]


def _path_in_use(inference: Inference, axis: Axis, tone: Tone, spread: bool) -> list[Layer]:
    """With its band and, for the `spread`, the paths of early and late units."""
    fit, service = inference.fit, inference.service
    if not fit.has_mean_path:
        return []
    assert axis.limits is not None
    assert inference.use is not None
    times = _times(axis, np.array([axis.limits[1]]), 121 if isinstance(service, Cycle) else 49)
    layers = path_layers(inference, service, [tone], times)
    if not (layers and spread and fit.has_distribution):
        return layers
    steady = times
    if isinstance(service, Cycle):  # how long its constant equivalent takes to age as much
        estimate = inference.draws.estimate
        age = service.age(estimate.factor(service.conditions), times)[0]
        steady = age / estimate.mean_speed(service)
    return layers + quantile_paths(inference, inference.use[None], [tone], times, steady)


def _life(
    inference: Inference, life: Estimate, ends: tuple[float, float], tone: Tone
) -> list[Layer]:
    """A bar along the threshold. An arrow ends it where the bound is open, or off the chart."""
    if not life.estimate:
        return []
    at = _on_threshold(inference)
    layers: list[Layer] = [Rule("x", life.estimate, _life_label(inference, life), tone, "faint")]
    if life.lower is not None or life.upper is not None:
        inside = _inside(ends)
        lower, upper = inside(life.lower or 0.0), inside(life.upper or np.inf)
        layers += [
            Line(*at(lower, upper), tone, style="bar"),
            Points(*at(lower), tone, symbol="tick" if lower == life.lower else "left"),
            Points(*at(upper), tone, symbol="tick" if upper == life.upper else "right"),
        ]
    return [*layers, Points(*at(life.estimate), tone, symbol="mark", text=["Life"])]


def _life_label(inference: Inference, life: Estimate) -> str:
    """As in the headline."""
    shown, asked = inference.shown, inference.question.require
    life, limit = life.scaled(shown.factor), asked.time * shown.factor if asked else None
    assert life.estimate is not None
    within = writer_within(life.estimate, life.lower, life.upper, limit, shown.figure)
    text = f"Life {shown.with_unit(within(life.estimate))}"
    if life.lower is None:
        return text
    upper = "or more" if life.upper is None else f"to {within(life.upper)}"
    return f"{text} ({within(life.lower)} {upper})"


def _requirement(
    inference: Inference, verdict: Verdict, ends: tuple[float, float]
) -> tuple[list[Layer], str]:
    """The required time, and the bound that judges it. With their part of the caption."""
    asked, shown = verdict.requirement, inference.shown
    layers: list[Layer] = [Rule("x", asked.time, f"Required {shown.stated(asked.time)}", "verdict")]
    is_short = verdict.verdict == CONTRADICTED
    if (
        bound := verdict.life_ceiling if is_short else verdict.life_bound
    ) is None or verdict.reasons:
        return layers, ""
    life, place = f"{percent(asked.fraction, 6)} life", _inside(ends)(bound)
    side, write = ("most", shown.at_most) if is_short else ("least", shown.at_least)
    label = f"{life}: at {side} {write(bound, asked.time)}"
    at = _on_threshold(inference)(place)
    symbol: Literal["mark", "left", "right"] = "left" if place > bound else "right"
    layers.append(Points(*at, "verdict", label, "mark" if place == bound else symbol))
    sided = f"one-sided {percent(inference.level)}"
    if is_short:
        return layers, f" Even the {sided} upper bound on the {life} is short of the requirement."
    return layers, (
        f" The requirement is demonstrated if the {sided} lower bound on the {life} is to the "
        "right of its line."
    )


def _inside(ends: tuple[float, float]) -> Callable[[float], float]:
    """Brings a time to just within an axis, where an arrow can be seen whole."""
    low, high = ends
    step = (high / low) ** 0.015 if low > 0 else 1.015
    return lambda time: float(np.clip(time, max(low * step, 0.0), high / step))


def _on_threshold(inference: Inference) -> Callable[..., tuple[Floats, Floats]]:
    return lambda *times: (np.array(times), np.full(len(times), inference.threshold_value))
