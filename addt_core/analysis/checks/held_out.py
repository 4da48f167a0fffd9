"""Readings that were kept out of the fit, against what the fit predicts for them."""

from collections.abc import Iterator

import numpy as np
from scipy.special import bdtrc

from addt_core.analysis.inference import Inference
from addt_core.arrays import Floats
from addt_core.checks import Notice
from addt_core.data.design import read_outs
from addt_core.data.histories import History
from addt_core.data.roles.evidence import conditions_of
from addt_core.data.study import EXACT, LEFT_CENSORED, RIGHT_CENSORED, Readings
from addt_core.data.validation import name_rows
from addt_core.models.applied import exposure_to
from addt_core.models.exhibits import Axis, Band, Chart, Layer, Line, Points, Tone
from addt_core.models.interface import Fit, ScaledFit


def can_predict(fit: Fit) -> bool:
    """Whether the fit says where a new reading will fall, at any condition."""
    return fit.has_mean_path and fit.has_distribution


def prediction_band(
    inference: Inference, history: History, times: Floats
) -> tuple[Floats, Floats, Floats]:
    """The lower bound, median and upper bound of a new reading, as measured.

    Each side adds, in quadrature, the scatter of readings and the uncertainty of the mean path.
    """
    fit, tail = inference.fit, (1 - inference.level) / 2
    at = fit.steady_times(read_outs(history, times))[None], history.nominal[None]
    low, middle, high = fit.reading_quantiles(*at, np.array([tail, 0.5, 1 - tail]))[0].T
    path = inference.draws.mean_path(times[None], exposure_to([history]))[:, 0]
    doubt = (
        np.abs(np.array(inference.bounds(path)) - path[0]) if len(path) > 1 else np.zeros((2, 1))
    )
    low = middle - np.hypot(middle - low, doubt[0])
    high = middle + np.hypot(high - middle, doubt[1])
    ends = fit.scale.measured(np.array([low, high]))
    return ends.min(axis=0), fit.scale.measured(middle), ends.max(axis=0)


def held_out_notices(inference: Inference) -> Iterator[Notice]:
    held = inference.fit.study.held_out
    if held is None or not len(held) or not can_predict(inference.fit):
        return
    lower, upper = np.full((2, len(held)), np.nan)
    for history, rows in _by_history(inference.fit, held):
        times, when = np.unique(held.time[rows], return_inverse=True)
        low, _, high = prediction_band(inference, history, times)
        lower[rows], upper[rows] = low[when], high[when]
    missed = (held.response < lower) & (held.censor != RIGHT_CENSORED)
    missed |= (held.response > upper) & (held.censor != LEFT_CENSORED)
    checked, band = int((~np.isnan(lower)).sum()), f"{inference.level * 100:g}% prediction band"
    if missed.any():
        yield Notice(
            "held-out-missed",
            f"{missed.sum()} of {checked} held-out readings fall outside the {band}, where chance "
            f"would put about {checked * (1 - inference.level):.1f}. "
            f"{name_rows(held.source_row[missed])}. The model may not hold at their condition.",
        )
    elif checked:
        yield Notice("held-out-met", f"All {checked} held-out readings are in the {band}.")
    if not missed.any():
        yield from _failed_early(inference, held)
    if checked < len(held):
        yield Notice(
            "held-out-unchecked",
            f"{len(held) - checked} held-out readings lie where this fit predicts nothing, so "
            "they do not test it.",
        )


def _failed_early(inference: Inference, held: Readings) -> Iterator[Notice]:
    """A wide band can hold specimens that have all failed long before the estimated life."""
    fit, value, threshold = inference.fit, inference.threshold_value, inference.threshold
    if value is None or threshold is None or fit.study.kind != "destructive":
        return
    chance = np.full(len(held), np.nan)
    for history, rows in _by_history(fit, held):
        at = exposure_to([history]), held.time[rows]
        chance[rows] = inference.draws.estimate.failed_by(threshold[:1], *at)[0, 0]
    known = ~np.isnan(chance) & (held.censor == EXACT)
    failed = known & (fit.study.direction * (held.response - value) >= 0)
    count, total = int(failed.sum()), int(known.sum())
    if count and bdtrc(count - 1, total, chance[known].mean()) < 1 - inference.level:
        yield Notice(
            "held-out-failed",
            f"{count} of {total} held-out readings are already past the threshold, where the "
            f"estimate expects about {chance[known].sum():.1f}. "
            f"{name_rows(held.source_row[failed])}. The life may be well short of its estimate.",
        )


def held_out_chart(inference: Inference) -> Chart | None:
    fit, study = inference.fit, inference.fit.study
    held = study.held_out
    if held is None or not can_predict(fit):
        return None
    layers: list[Layer] = []
    levels = {history.key: level for level, history in enumerate(study.level_histories)}
    for history, rows in _by_history(fit, held):
        tone: Tone = levels.get(history.key, "accent")
        times = np.linspace(0, 1, 40) ** 2 * held.time[rows].max()
        low, middle, high = prediction_band(inference, history, times)
        label = " at ".join(filter(None, ["Held out", history.describe(study.stresses)]))
        layers += [Band(times, low, high, tone), Line(times, middle, tone)]
        layers.append(Points(held.time[rows], held.response[rows], tone, label, "open"))
    caption = f"These readings were not fitted. The band should hold {inference.level * 100:g}%."
    return Chart(Axis(study.time_title()), Axis(study.response_quantity.title), layers, caption)


def _by_history(fit: Fit, held: Readings) -> Iterator[tuple[History, np.ndarray]]:
    """The held-out rows with each history that the fit can follow."""
    acceleration = fit.acceleration
    stress = np.where(np.isnan(held.stress), acceleration.highest, held.stress)
    fixed = [index for index in range(stress.shape[1]) if not acceleration.can_move(index)]
    if held.histories:
        each, index = held.histories.each, held.histories.index
    else:
        index = conditions_of(stress)
        each = tuple(map(History.steady, stress[np.unique(index, return_index=True)[1]]))
    for place, history in enumerate(each):
        known = (history.nominal[fixed] == acceleration.highest[fixed]).all()
        if known and (history.is_steady or isinstance(fit, ScaledFit)):
            yield history, index == place
