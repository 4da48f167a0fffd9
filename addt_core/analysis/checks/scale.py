"""Whether another response scale fits clearly better.

A model with a likelihood is refitted on the other scales, and the AICs are compared with their
Jacobians (Box and Cox, 1964). For any other model the same comparison is made of the scatter
alone, which needs no model.
"""

import contextlib
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from addt_core.analysis.evidence import Evidence
from addt_core.analysis.fitting import fit_model
from addt_core.analysis.inference import is_withheld
from addt_core.analysis.scatter_scale import better_scale, scatter_scores
from addt_core.checks import Notice
from addt_core.errors import AddtError
from addt_core.models.interface import Fit
from addt_core.models.options import RESPONSE_SCALE
from addt_core.models.scales import Scale

SCALE_WORDS = {"linear": "linear", "log": "log", "sqrt": "square-root"}
RULED_OUT = 10.0  # in AIC: "essentially no support" (Burnham and Anderson, 2002)


@dataclass(frozen=True, eq=False)
class ScaleComparison:
    """`fits` are the fits on other scales, if there was a likelihood to compare. `scores` has
    the AIC of each scale that could be judged, the fit's own included."""

    fits: dict[str, Fit]
    scores: dict[str, float]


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
    aic = fit.aic - 2 * fit.scale.log_jacobian(fit.study, fit.explained_rows)
    return aic if np.isfinite(aic) else None


def comparable_aic(fit: Fit) -> float | None:
    """The same, if it is of all the readings, and so compares with another model's."""
    return measured_aic(fit) if fit.explained_rows.all() else None


def scale_notices(evidence: Evidence) -> Iterator[Notice]:
    check, present = evidence.once(compare_scales), scale_of(evidence.fit)
    if (best := better_scale(check.scores, present)) is None:
        return
    gain = check.scores[present] - check.scores[best]
    sign = "The model fits clearly better" if check.fits else "The scatter is clearly more even"
    yield Notice(
        "better-scale",
        f"{sign} on the {SCALE_WORDS[best]} response scale than on the {SCALE_WORDS[present]} "
        f"one (AIC lower by {gain:,.0f}). The scale can change the life, above all for small "
        f"fractions failed. Try it (--response-scale {best}).",
    )


def compare_scales(evidence: Evidence) -> ScaleComparison:
    fit = evidence.fit
    if not (names := other_scales(fit)):
        return ScaleComparison({}, {})
    if (own := measured_aic(fit)) is None:
        return ScaleComparison({}, scatter_scores(fit.study))
    fits, scores = {}, {scale_of(fit): own}
    for name in names:
        with contextlib.suppress(AddtError):  # a scale on which the model fails is no better
            options = {**fit.options, RESPONSE_SCALE.name: name}
            other = fits[name] = fit_model(fit.study, fit.model, options)
            if (aic := measured_aic(other)) is not None and not is_withheld(other):
                scores[name] = aic
    return ScaleComparison(fits, scores)
