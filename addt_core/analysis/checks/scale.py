"""Whether another response scale fits clearly better.

A model with a likelihood is refitted on the other scales, and the AICs are compared with their
Jacobians (Box and Cox, 1964). For any other model the same comparison is made of the scatter
alone, which needs no model. The work is done when first asked for, once for each fit.
"""

import contextlib
from collections.abc import Iterator
from dataclasses import dataclass
from weakref import WeakKeyDictionary

import numpy as np

from addt_core.analysis.fitting import fit_model
from addt_core.analysis.inference import is_withheld
from addt_core.arrays import Floats, Ints
from addt_core.checks import Notice
from addt_core.data.study import EXACT, Readings, Study
from addt_core.errors import AddtError
from addt_core.models.interface import Fit
from addt_core.models.options import RESPONSE_SCALE
from addt_core.models.scales import Scale

SCALE_WORDS = {"linear": "linear", "log": "log", "sqrt": "square-root"}
CLEARLY_BETTER = 6.0  # in AIC: a likelihood ratio of 20
RULED_OUT = 10.0  # in AIC: "essentially no support" (Burnham and Anderson, 2002)

_POWERS = {"linear": 1.0, "log": 0.0, "sqrt": 0.5}
_FEWEST_DEGREES_OF_FREEDOM = 5


@dataclass(frozen=True, eq=False)
class ScaleCheck:
    """`rivals` are the fits on other scales, if there was a likelihood to compare. `scores` has
    the AIC of each scale that could be judged, the fit's own included."""

    rivals: dict[str, Fit]
    scores: dict[str, float]


_CHECKS: WeakKeyDictionary[Fit, ScaleCheck] = WeakKeyDictionary()


def scale_of(fit: Fit) -> str:
    """The two logs give the same fit, so they count as one scale."""
    return fit.scale.name.removesuffix("10")


def other_scales(fit: Fit) -> list[str]:
    """The scales that could change this fit, and that take all its readings."""
    if RESPONSE_SCALE.name not in fit.options or not fit.has_mean_path:
        return []
    usable = [name for name in SCALE_WORDS if not Scale(name, 1).excludes(fit.study.response).any()]
    return [name for name in usable if name != scale_of(fit)]


def measured_aic(fit: Fit) -> float | None:
    """The AIC of the readings as measured. None if the likelihood is not one of readings."""
    if fit.aic is None or not fit.has_mean_path:
        return None
    aic = fit.aic - 2 * fit.scale.log_jacobian(fit.study)
    return aic if np.isfinite(aic) else None


def check_scale(fit: Fit) -> ScaleCheck:
    if (check := _CHECKS.get(fit)) is None:
        check = _CHECKS[fit] = _check(fit)
    return check


def better_scale(scores: dict[str, float], present: str, by: float = CLEARLY_BETTER) -> str | None:
    """The best scale, if its AIC is lower than the present one's by this much."""
    if present not in scores:
        return None
    best = min(scores, key=scores.__getitem__)
    return best if scores[present] - scores[best] > by else None


def scale_notices(fit: Fit) -> Iterator[Notice]:
    check, present = check_scale(fit), scale_of(fit)
    if (best := better_scale(check.scores, present)) is None:
        return
    gain = check.scores[present] - check.scores[best]
    evidence = (
        "The model fits clearly better" if check.rivals else "The scatter is clearly more even"
    )
    yield Notice(
        "better-scale",
        f"{evidence} on the {SCALE_WORDS[best]} response scale than on the {SCALE_WORDS[present]} "
        f"one (AIC lower by {gain:,.0f}). The scale can change the life, above all for small "
        f"fractions failed. Try it (--response-scale {best}).",
    )


def scatter_scores(study: Study) -> dict[str, float]:
    """The AIC of each scale, up to a constant, if the scatter were normal and even on it."""
    exact, batch = study.take(study.censor == EXACT), study.batch[study.censor == EXACT]
    if (exact.response <= 0).any():
        return {}
    scores = {}
    for name, power in _POWERS.items():
        values = Scale(name, 1).damage(exact.response)
        if study.kind == "destructive":
            errors, rows, freedom = _about_batch_means(values, batch)
        else:
            errors, rows, freedom = _about_neighbours(values, exact, batch)
        if freedom < _FEWEST_DEGREES_OF_FREEDOM or np.abs(errors).max() <= 1e-9 * np.ptp(values):
            return {}
        log_slope = np.log(power or 1) + (power - 1) * np.log(exact.response[rows]).mean()
        scores[name] = float(freedom * (np.log(errors @ errors) - 2 * log_slope))
    return scores


def _about_batch_means(values: Floats, batch: Ints) -> tuple[Floats, Ints, float]:
    """The errors, the rows that have one, and their degrees of freedom."""
    _, batch, sizes = np.unique(batch, return_inverse=True, return_counts=True)
    rows = np.flatnonzero(sizes[batch] > 1)
    errors = values - (np.bincount(batch, values) / sizes)[batch]
    return errors[rows], rows, len(values) - len(sizes)


def _about_neighbours(
    values: Floats, readings: Readings, batch: Ints
) -> tuple[Floats, Ints, float]:
    """Each reading against the line through its unit's two neighbouring ones (Gasser, Sroka and
    Jennen-Steinmetz, 1986). What a batch has in common is the path's bend, and is taken off.
    These errors overlap, so each is worth 18/35 of a degree of freedom."""
    time, unit = readings.time, readings.unit
    rows = 1 + np.flatnonzero((unit[:-2] == unit[2:]) & (time[:-2] < time[2:]))
    late = (time[rows] - time[rows - 1]) / (time[rows + 1] - time[rows - 1])
    gap = values[rows] - (1 - late) * values[rows - 1] - late * values[rows + 1]
    errors, kept, freedom = _about_batch_means(
        gap / np.sqrt(1 + late**2 + (1 - late) ** 2), batch[rows]
    )
    return errors, rows[kept], freedom * 18 / 35


def _check(fit: Fit) -> ScaleCheck:
    if not (names := other_scales(fit)):
        return ScaleCheck({}, {})
    if (own := measured_aic(fit)) is None:
        return ScaleCheck({}, scatter_scores(fit.study))
    rivals, scores = {}, {scale_of(fit): own}
    for name in names:
        with contextlib.suppress(AddtError):  # a scale on which the model fails is no better
            options = {**fit.options, RESPONSE_SCALE.name: name}
            rival = rivals[name] = fit_model(fit.study, fit.model, options)
            if (aic := measured_aic(rival)) is not None and not is_withheld(rival):
                scores[name] = aic
    return ScaleCheck(rivals, scores)
