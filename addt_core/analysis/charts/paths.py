"""The charts of readings that every model with a path gets."""

from collections.abc import Sequence

import numpy as np

from addt_core.analysis.bootstrap import draws_of
from addt_core.analysis.evidence import Evidence
from addt_core.analysis.inference import Inference
from addt_core.analysis.lots.uncertainty import lot_title
from addt_core.arrays import Floats
from addt_core.data.design import read_outs
from addt_core.data.histories import History
from addt_core.data.numerals import percent, short
from addt_core.data.study import Study
from addt_core.models.applied import exposure_to
from addt_core.models.exhibits import Axis, Band, Chart, Layer, Line, Points, Rule, Tone
from addt_core.models.exposure import Exposure
from addt_core.models.layers import FEW_LEVELS, lot_layers, step_rules

_STEPS = np.linspace(0, 1, 25) ** 2  # closer together early, where paths bend most
_MOST_SPANS, _MOST_BANDS = 400, 9
_CELLS = 48  # a side, in the outline of what is drawn


def oven_at(study: Study, use: Floats | None) -> int | None:
    """The tested condition that the use condition equals, if any."""
    if use is None:
        return None
    steady = np.array([history.is_steady for history in study.level_histories])
    same = np.flatnonzero(np.isclose(study.conditions, use, rtol=1e-9).all(axis=1) & steady)
    return int(same[0]) if len(same) else None


def shown_histories(inference: Inference) -> tuple[list[History], list[Tone]]:
    """Each level's, then the use condition unless it is one of them or a profile."""
    study = inference.fit.study
    tones: list[Tone] = list(range(len(study.conditions)))
    if inference.use is None or inference.duty or oven_at(study, inference.use) is not None:
        return list(study.level_histories), tones
    return [*study.level_histories, History.steady(inference.use)], [*tones, "use"]


def path_times(histories: Sequence[History], ends: Floats) -> Floats:
    """(histories, T): times at which to draw their paths, which turn at each step."""
    times = ends[:, None] * _STEPS
    if all(history.is_steady for history in histories):
        return times
    steps = np.zeros((len(ends), max(len(history.steps) for history in histories)))
    for own, history in zip(steps, histories, strict=True):
        own[: len(history.steps)] = history.steps
    later = ends[:, None] * np.linspace(0.5, 1, 14)[:-1]
    return np.sort(np.hstack([times, later, np.minimum(steps, ends[:, None])]))


def threshold_rule(inference: Inference) -> list[Layer]:
    failure = inference.failure
    if failure is None:
        return []
    study = inference.fit.study
    text = study.response_quantity.with_unit(short(failure.value, 12))
    if failure.percent is not None:
        text = f"{study.describe_response(failure.value)} ({failure.percent:g}%)"
    return [Rule("y", failure.value, f"Threshold {text}")]


def readings_chart(study: Study) -> Chart:
    """The readings alone."""
    axes = Axis(study.time_title()), Axis(study.response_quantity.title)
    return Chart(*axes, lot_layers(study) + step_rules(study))


def history_chart(inference: Inference, index: int) -> Chart:
    """One stress against time, for each level. A long log is shown by its means."""
    study, layers = inference.fit.study, list[Layer]()
    for level, (history, end) in enumerate(
        zip(study.level_histories, study.durations, strict=True)
    ):
        ends, stress = history.until(end)
        edges, values = np.append(0.0, ends), stress[:, index]
        if len(values) > _MOST_SPANS:
            area, coarse = (
                np.append(0.0, np.cumsum(np.diff(edges) * values)),
                np.linspace(0, end, _MOST_SPANS + 1),
            )
            edges, values = coarse, np.diff(np.interp(coarse, edges, area)) / np.diff(coarse)
        layers.append(Line(edges, np.append(values, values[-1]), level, style="steps"))
    caption = (
        "Each stretch of time counts times its acceleration factor, and the path follows the sum. "
        "Any damage from the changes themselves is not modelled."
    )
    return Chart(Axis(study.time_title()), Axis(study.stresses[index].title), layers, caption)


def paths_chart(inference: Inference) -> Chart:
    """The readings, with the fitted path at each condition over the time that it was tested."""
    fit, study, lot = inference.fit, inference.tested, inference.question.lot
    layers = lot_layers(study, lot.name if lot else None) + step_rules(study)
    caption = "The readings."
    if fit.has_mean_path:
        histories, tones = shown_histories(inference)
        times = path_times(histories, np.append(study.durations, study.time.max())[: len(tones)])
        fitted = path_layers(inference, exposure_to(histories), tones, times)
        caption = f"Fitted paths, with {percent(inference.level)} confidence bands."
        if len(study.conditions) > _MOST_BANDS:
            fitted = [each for each in fitted if not isinstance(each, Band) or each.tone == "use"]
            caption = "Fitted paths."
        if study.kind == "repeated" and len(study.conditions) <= FEW_LEVELS:
            nominal = np.array([history.nominal for history in histories])
            steady = np.array([*map(fit.steady_times, map(read_outs, histories, times))])
            fitted += quantile_paths(inference, nominal, tones, times, steady)
            caption += " Dotted: 10% and 90% of units."
        layers = fitted + layers
    if lot:
        caption = caption.replace("paths", f"paths of {lot_title(lot.name)}")
        caption += " Filled points are its own." * bool(lot.name and len(study.conditions) > 1)
    layers += threshold_rule(inference)
    return Chart(_time_axis(study), response_axis(inference), layers, caption)


def threshold_chart(inference: Inference) -> Chart:
    """All of `paths_chart` that moves with the threshold: its axes and its rules. One layer of
    points outlines the rest, for the rules' labels to keep clear of."""
    study, lot = inference.tested, inference.question.lot
    layers = [inference.evidence.once(_outline, lot and study), *step_rules(study)]
    layers += threshold_rule(inference)
    return Chart(_time_axis(study), response_axis(inference), layers).in_unit(inference.shown)


def _outline(evidence: Evidence, tested: Study | None) -> Layer:
    """The cells of a coarse grid that the readings, their units' lines and the paths are in."""
    fit, study = evidence.fit, tested or evidence.fit.study
    at = np.array([study.time, study.response])
    same = np.flatnonzero(np.diff(study.unit) == 0)[:: 1 + len(study) // 2000]
    drawn = [at, *(at[:, same] + share * np.diff(at)[:, same] for share in np.arange(1, 8) / 8)]
    if fit.has_mean_path:
        times = study.durations[:, None] * np.linspace(0, 1, 2 * _CELLS) ** 1.5
        exposure = exposure_to(study.level_histories)
        paths = fit.scale.measured(draws_of(fit, None).mean_path(times, exposure)[0])
        drawn.append(np.array([times.ravel(), paths.ravel()]))
    every, size = np.hstack(drawn), np.ptp(at, axis=1, keepdims=True) / _CELLS + 1e-300
    cells = np.round(every[:, np.isfinite(every).all(axis=0)] / size)
    across, up = np.unique(cells, axis=1) * size
    return Points(across, up, "neutral")


def _time_axis(study: Study) -> Axis:
    end = float(study.time.max())
    return Axis(study.time_title(), limits=(-0.03 * end, 1.03 * end))


def response_axis(inference: Inference) -> Axis:
    """Wide enough for the readings and the threshold, and steady while the threshold moves."""
    threshold = inference.threshold_value
    return axis_around(inference.tested, [] if threshold is None else [threshold])


def axis_around(study: Study, thresholds: Sequence[float]) -> Axis:
    values = [study.response.min(), study.response.max(), *thresholds]
    margin = 0.06 * (max(values) - min(values)) or 1.0
    return Axis(study.response_quantity.title, limits=(min(values) - margin, max(values) + margin))


def path_layers(
    inference: Inference, conditions: Exposure | Floats, tones: list[Tone], times: Floats
) -> list[Layer]:
    """Each path with its band. In use, the band is open where its far side is beyond the data."""
    fit = inference.fit
    damage = inference.draws.mean_path(times, conditions)
    bounds = np.where(np.isfinite(damage[0]), inference.bounds(damage), np.nan)
    ends = fit.scale.measured(np.where(np.isfinite(bounds), bounds, np.nan))
    in_use = np.array([isinstance(tone, str) for tone in tones])[:, None]
    ends[1][np.isposinf(bounds[1]) & in_use] = fit.study.direction * np.inf
    path = fit.scale.measured(damage[0])
    layers: list[Layer] = []
    for index, tone in enumerate(tones):
        if np.isnan(path[index]).all():
            continue
        layers.append(Band(times[index], ends.min(axis=0)[index], ends.max(axis=0)[index], tone))
        layers.append(Line(times[index], path[index], tone))
    return layers


def quantile_paths(
    inference: Inference,
    conditions: Floats,
    tones: list[Tone],
    times: Floats,
    steady: Floats | None = None,
) -> list[Layer]:
    """`steady` has the times at `conditions` that `times` amount to, if they differ."""
    fit, steady = inference.fit, times if steady is None else steady
    paths = fit.scale.measured(fit.reading_quantiles(steady, conditions, np.array([0.1, 0.9])))
    return [
        Line(np.r_[time, np.nan, time], np.r_[path[:, 0], np.nan, path[:, 1]], tone, style="dotted")
        for time, path, tone in zip(times, paths, tones, strict=True)
    ]
