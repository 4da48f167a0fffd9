"""Standardised residuals against time, stress and the fitted value."""

import numpy as np

from addt_core.analysis.diagnostics.scatter import residuals_of
from addt_core.analysis.ovens.comparison import harshest
from addt_core.arrays import Floats
from addt_core.models.exhibits import Axis, Chart, Rule
from addt_core.models.interface import Fit
from addt_core.models.layers import reading_layers


def against_fitted(fit: Fit) -> Chart:
    title = fit.study.response_quantity.title
    return _chart(
        fit,
        Axis(f"Fitted {title[:1].lower()}{title[1:]}"),
        fit.scale.measured(_residuals(fit)[0]),
        "An even cloud about zero, mostly within ±2, supports the model and the response scale.",
    )


def against_time(fit: Fit) -> Chart:
    caption = "A slope or a bow that the conditions share points to a wrong path, or to drift."
    return _chart(fit, Axis(fit.study.time_quantity.title), fit.study.time, caption)


def against_stress(fit: Fit) -> Chart:
    """Within a level, later read-outs are set a little to the right."""
    study = fit.study
    index = harshest(study, fit.acceleration)[0]
    gap = np.diff(np.unique(study.conditions[:, index])).min()
    across = study.stress[:, index] + 0.3 * gap * (study.time / study.time.max() - 0.5)
    caption = "The clouds should be alike. In each, later read-outs are drawn further right."
    across = np.where(study.level < 0, np.nan, across)
    return _chart(fit, Axis(study.stresses[index].title), across, caption)


def _residuals(fit: Fit) -> tuple[Floats, Floats]:
    residuals = residuals_of(fit)
    assert residuals is not None
    return residuals


def _chart(fit: Fit, axis: Axis, across: Floats, caption: str) -> Chart:
    up = fit.study.direction * _residuals(fit)[1]
    layers = reading_layers(fit.study, across, up, join_units=False)
    drawn = [layer for layer in layers if np.isfinite(getattr(layer, "x", 0)).any()]
    return Chart(axis, Axis("Standardised residual"), [*drawn, Rule("y", 0.0)], caption)
