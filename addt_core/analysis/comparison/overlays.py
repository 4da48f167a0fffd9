"""Every model's curve on one chart."""

from typing import Literal

import numpy as np
from scipy.special import ndtr, ndtri

from addt_core.analysis.charts.life import life_axis, positive
from addt_core.analysis.charts.paths import axis_around, path_times, threshold_rule
from addt_core.analysis.comparison.comparison import Comparison
from addt_core.analysis.comparison.entries import Entry
from addt_core.analysis.comparison.folds import Purpose, can_reach
from addt_core.arrays import Bools, Floats
from addt_core.data.design import read_outs
from addt_core.data.numerals import percent
from addt_core.data.study import Study
from addt_core.models.exhibits import Axis, Chart, Layer, Line, Points, Rule, Zone
from addt_core.models.interface import Fit
from addt_core.models.layers import pooled_layers

_STEPS = np.linspace(0, 1, 41) ** 2
_FRACTIONS = ndtr(np.linspace(ndtri(0.01), ndtri(0.99), 25))
_STYLES: tuple[Literal["solid", "dashed"], ...] = ("solid", "dashed")


def fitted_paths(comparison: Comparison) -> Chart | None:
    """Each model's typical path at each tested condition, through the readings."""
    entries = [entry for entry in comparison.answered if entry.fit.has_mean_path]
    if not entries:
        return None
    study = entries[0].fit.study
    everything = np.ones(len(study), dtype=bool)
    layers = pooled_layers(study, study.time, "Readings")
    layers += [line for e in entries for line in _paths(e, e.fit, study, everything)]
    caption = "Each model's typical path at each tested condition."
    return _on_readings(study, [*layers, *_threshold(entries)], caption)


def use_paths(comparison: Comparison) -> Chart | None:
    """A model with no path in use still has its life, as a point on the threshold."""
    entries = comparison.with_life
    lives = {e: life for e in entries if 0 < (life := e.inference.estimated_life) < np.inf}
    if not lives:
        return None
    study, place = comparison.study, entries[0].inference.in_use
    times = 1.4 * max(lives.values()) * _STEPS
    layers = _threshold(entries)
    for entry in (entry for entry in entries if entry.fit.has_mean_path):
        path = entry.inference.draws.estimate.mean_path(times[None], entry.inference.service)[0, 0]
        layers += _line(entry, times, entry.fit.scale.measured(path))
    for entry, life in lives.items():
        layers.append(
            Points(np.array([life]), np.array([entry.inference.threshold_value]), entry.tone)
        )
    layers.append(Zone("x", float(study.time.max()), np.inf, "Longer than the test"))
    caption = (
        f"Typical paths{place and ' '}{place}, as far as their data go. Points: the typical lives."
    )
    across = Axis(study.time_title("Time"))
    return Chart(across, Axis(study.response_quantity.title), layers, caption)


def life_distributions(comparison: Comparison) -> Chart | None:
    study, question = comparison.study, comparison.question
    fractions = np.union1d(_FRACTIONS, question.quantile)
    curves = {}
    for entry in comparison.with_life:
        at = entry.inference
        assert at.threshold is not None
        lives = at.draws.estimate.quantile_life(at.threshold[:1], at.service, fractions)[0, 0]
        curves[entry] = positive(lives)
    if not any(np.isfinite(lives).any() for lives in curves.values()):
        return None
    layers = [line for e, lives in curves.items() for line in _line(e, lives, fractions)]
    layers += [Rule("y", fraction, percent(fraction)) for fraction in question.quantile]
    if asked := question.require:
        fractions = np.union1d(fractions, [asked.fraction])
        point = np.array([asked.time]), np.array([asked.fraction])
        layers.append(Points(*point, "verdict", "Requirement", "mark"))
    limits = float(fractions[0] * 0.8), float(fractions[-1])
    caption = "The fraction failed in use. A curve ends where the data, or the failures, do."
    return Chart(life_axis(study), Axis("Fraction failed", "normal", limits), layers, caption)


def back_test_chart(comparison: Comparison, purpose: Purpose) -> Chart | None:
    """What was held out, against the paths that were fitted without it."""
    tests = [(e, r) for e, r, _ in comparison.back_tests if r.fold.purpose == purpose]
    drawn = [(entry, r.fit) for entry, r in tests if r.fit and r.fit.has_mean_path]
    if not drawn:
        return None
    study, fold = tests[0][0].fit.study, tests[0][1].fold
    layers = [line for entry, fit in drawn for line in _paths(entry, fit, study, fold.held)]
    if purpose == "latest":
        layers.insert(0, Points(*_shown(study, ~fold.held), "neutral", "Fitted", "open"))
    layers.append(Points(*_shown(study, fold.held), "neutral", "Held out"))
    points = "the mean of each read-out" if study.kind == "repeated" else "readings"
    caption = f"{fold.label}. Points are {points}. A line ends where its data do."
    axes = Axis(study.time_title()), Axis(study.response_quantity.title)
    return Chart(*axes, layers, caption)


def _shown(study: Study, rows: Bools) -> tuple[Floats, Floats]:
    if study.kind == "destructive":
        return study.time[rows], study.response[rows]
    _, batch, sizes = np.unique(study.batch[rows], return_inverse=True, return_counts=True)
    time, response = (np.bincount(batch, v[rows]) / sizes for v in (study.time, study.response))
    return time, response


def _paths(entry: Entry, fit: Fit, study: Study, rows: Bools) -> list[Layer]:
    """One broken line through the conditions of these rows, each as far as its last row."""
    levels = np.unique(study.level[rows & (study.level >= 0)])
    levels = levels[can_reach(fit, study.conditions[levels])]
    ends = np.array([study.time[rows & (study.level == level)].max() for level in levels])
    histories, times = [study.level_histories[level] for level in levels], ends[:, None] * _STEPS
    if study.histories and len(levels):
        times = path_times(histories, ends)
    steady = np.reshape([*map(fit.steady_times, map(read_outs, histories, times))], times.shape)
    paths = fit.mean_path(fit.estimate[None], steady, study.conditions[levels])[0]
    gaps = np.full((len(levels), 1), np.nan)
    x, y = (np.hstack([values, gaps]).ravel() for values in (times, fit.scale.measured(paths)))
    return _line(entry, x, y)


def _line(entry: Entry, x: Floats, y: Floats) -> list[Layer]:
    """Every other line is dashed, so that one does not hide another that agrees with it."""
    drawn = np.isfinite(x + y).any()
    return [Line(x, y, entry.tone, style=_STYLES[entry.tone.index % 2])] if drawn else []


def _threshold(entries: list[Entry]) -> list[Layer]:
    """One line; or each model's own, where they are percentages of different fitted starts."""
    asked = {
        e.inference.threshold_value: e for e in entries if e.inference.threshold_value is not None
    }
    if len(asked) == 1:
        return threshold_rule(next(iter(asked.values())).inference)
    return [Rule("y", value, tone=entry.tone) for value, entry in asked.items()]


def _on_readings(study: Study, layers: list[Layer], caption: str) -> Chart:
    thresholds = [layer.value for layer in layers if isinstance(layer, Rule)]
    return Chart(Axis(study.time_title()), axis_around(study, thresholds), layers, caption)
