"""The life distribution on probability paper (Meeker, Escobar and Lu's figures 7, 8 and 11)."""

from collections.abc import Sequence
from typing import Literal

import numpy as np

from addt_core.arrays import Floats
from addt_core.models.applied import exposure_to
from addt_core.models.crossings import Crossings, observed_crossings, plotting_positions
from addt_core.models.exhibits import Axis, Band, Chart, Layer, Line, Points, Tone, View
from addt_core.models.exposure import Exposure, Steady
from addt_core.models.interface import Fit

_SHOWN = (0.001, 0.999)
_PROBABILITIES = np.array(
    [0.001, 0.003, 0.01, 0.025, 0.05, 0.1, 0.2, 0.35, 0.5, 0.65, 0.8, 0.9, 0.95, 0.975, 0.99, 0.999]
)
_BAND_TIMES = 31


def crossings_chart(fit: Fit, view: View) -> Chart | None:
    """`probability_chart`, with the crossings that the units' readings show."""
    if view.threshold_value is None:
        return None
    return probability_chart(fit, view, observed_crossings(fit.study, view.threshold_value))


def probability_chart(
    fit: Fit,
    view: View,
    crossings: Crossings,
    paper: Literal["normal", "weibull"] = "normal",
    extra: Sequence[Layer] = (),
    points: str = "the units' observed crossings",
) -> Chart | None:
    """Each tested level with its crossings, and the use condition with two bands."""
    if view.threshold is None:
        return None
    conditions, use = fit.study.conditions, view.use
    tones: list[Tone] = list(range(len(conditions)))
    use_tone: Tone = "use"
    on_test = exposure_to(fit.study.level_histories)
    lives = view.draws.estimate.quantile_life(view.threshold[:1], on_test, _PROBABILITIES)[0]
    if use is not None:
        same = np.flatnonzero(np.isclose(conditions, use).all(axis=1))
        if len(same) and isinstance(view.service, Steady) and isinstance(on_test, Steady):
            use_tone = int(same[0])
        else:
            own = view.draws.estimate.quantile_life(
                view.threshold[:1], view.service, _PROBABILITIES
            )
            lives, tones = np.vstack([lives, own[0]]), [*tones, "use"]
    lives = np.where(np.isfinite(lives) & (lives > 0), lives, np.nan)
    layers: list[Layer] = []
    caption = f"Lines are the fitted life distributions, and points are {points}."
    if use is not None and len(view.draws) > 1:
        layers += _bands(fit, view, view.threshold, view.service, use_tone)
        caption += " The bands at the use condition are pointwise." if layers else ""
    layers += [Line(life, _PROBABILITIES, tone) for life, tone in zip(lives, tones, strict=True)]
    layers += [*extra, *_observed(crossings)]
    y = Axis("Fraction failed", paper, limits=_SHOWN)
    return Chart(Axis(fit.study.time_title(), "log"), y, layers, caption)


def _bands(fit: Fit, view: View, threshold: Floats, use: Exposure, tone: Tone) -> list[Layer]:
    ends = view.draws.quantile_life(threshold, use, _PROBABILITIES[[0, 4, 8, -1]])[:, 0]
    lives = np.concatenate([ends[0], *view.bounds(ends)])
    lives = lives[np.isfinite(lives) & (lives > 0)]
    if not len(lives):
        return []
    times = np.geomspace(lives.min(), lives.max(), _BAND_TIMES)
    failed = view.draws.failed_by(threshold, use, times)[:, 0]
    bands: list[Layer] = []
    for level in (view.level, 0.8 if view.level > 0.8 else view.level / 2):
        lower, upper = np.clip(view.bounds(failed, level), 1e-6, 1 - 1e-6)
        bands.append(Band(times, lower, upper, tone, f"{100 * level:.4g}% band"))
    return bands


def _observed(crossings: Crossings) -> list[Layer]:
    """A unit that was already past the threshold counts towards the others' positions."""
    layers: list[Layer] = []
    for level in np.unique(crossings.level[crossings.crossed]):
        here = crossings.level == level
        times, failed = plotting_positions(crossings.time[here], crossings.crossed[here])
        early = np.isin(times, crossings.time[here & crossings.already])
        layers.append(Points(times[~early], failed[~early], int(level)))
        early &= times > 0
        if early.any():
            layers.append(Points(times[early], failed[early], int(level), symbol="left"))
    return layers
