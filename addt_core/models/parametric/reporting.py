"""A parametric fit's parameters as they are reported: named, and in the file's units."""

import math
from dataclasses import replace
from typing import TYPE_CHECKING

from addt_core.arrays import Floats
from addt_core.models.findings import Parameter
from addt_core.models.parametric.scatter import Scatter

if TYPE_CHECKING:
    from addt_core.models.parametric.fit import PathFit


def parameters_of(fit: "PathFit", draws: Floats) -> list[Parameter]:
    found = fit.acceleration.parameters(fit.slopes(draws))
    own = fit.curve.parameters(fit.study, fit.theta(draws), fit.log_reference(draws))
    if fit.study.stresses:
        at = f" at {fit.study.describe(fit.acceleration.reference)}"
        own = [replace(p, label=p.label + at) if p.name.startswith("rate") else p for p in own]
    if not fit.curve.path.scales_time:
        first, ratio = found[0], own.pop().values
        second = f"{first.label}, second reaction"
        found = [
            replace(first, label=f"{first.label}, first reaction"),
            replace(first, name=f"{first.name}_2", label=second, values=first.values * ratio),
        ]
    return found + own + _scatter_parameters(fit, fit.scatter(draws))


def _scatter_parameters(fit: "PathFit", scatter: Scatter) -> list[Parameter]:
    unit = fit.study.response_quantity.unit if fit.scale.name == "linear" else None
    found = [Parameter("sigma", "Scatter of specimens, σ", scatter.sd, unit)]
    if fit.search.best.batch:
        found += [
            Parameter("rho", "Share between batches, ρ", (scatter.between / scatter.sd) ** 2),
            Parameter("sigma_within", "Scatter within batches", scatter.within, unit),
            Parameter("sigma_between", "Scatter between batches", scatter.between, unit),
        ]
    if scatter.family != "normal":
        found.append(Parameter("scale", "Scale of the distribution, s", scatter.scale, unit))
    if scatter.family == "sev" and fit.scale.name.startswith("log"):
        shape = abs(fit.scale.damage(math.e)) / scatter.scale
        found.append(Parameter("weibull_shape", "Weibull shape of the response, β", shape))
    return found
