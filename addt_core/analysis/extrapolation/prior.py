"""A normal prior on the activation energy, which the data update.

The model is fitted with the energy held at its posterior mean. Reweighting a free fit's draws
instead would leave none of them where prior and data conflict.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from addt_core.analysis.bootstrap import draws_of, resample
from addt_core.analysis.intervals import CALIBRATED
from addt_core.checks import Notice
from addt_core.errors import FitError
from addt_core.models.acceleration import Prior
from addt_core.models.interface import Fit
from addt_core.models.options import Option

EA_SD = Option(
    "ea_sd",
    "Its uncertainty, SD in eV",
    "Makes the activation energy (--ea) a normal prior with this SD, which the data update.",
    "number",
    unset="Exact",
    minimum=0,
    maximum=10,
    material=True,
)

_DRAWS = 300  # of the free fit, for the standard error of its energy
_CONFLICT = 2.58  # standard errors: one in a hundred
_LEAST_EA = 1e-3


def fit_with_prior(fit_at: Callable[[float | None], Fit], ea: float, sd: float) -> Fit:
    """`fit_at` fits the model with an assumed energy, or with None for a free one."""
    said = f"The activation energy has a prior of {ea:g} ± {sd:g} eV"
    if (seen := _from_data(fit_at)) is None:
        mean, prior = ea, Prior(sd, 0.0)
        notices = [Notice("ea-prior", f"{said}, and these data add nothing to it.")]
    else:
        own, error = seen
        share = sd**2 / (sd**2 + error**2)
        mean, prior = max(ea + share * (own - ea), _LEAST_EA), Prior(sd * (1 - share) ** 0.5, share)
        said += f", and the data alone give {own:.2f} ± {error:.2f} eV"
        notices = [Notice("ea-prior", f"{said}. Together: {mean:.2f} ± {prior.sd:.2f} eV.")]
        if abs(own - ea) > _CONFLICT * np.hypot(sd, error):
            message = (
                f"{said}. They conflict, so the {mean:.2f} eV between them may suit neither. Check "
                "that the prior is for this material and property, or leave it out (--ea)."
            )
            notices = [Notice("ea-prior-conflicts", message)]
    fit = fit_at(mean)
    acceleration = replace(fit.acceleration, prior=prior)
    return replace(fit, acceleration=acceleration, notices=(*notices, *fit.notices))


def _from_data(fit_at: Callable[[float | None], Fit]) -> tuple[float, float] | None:
    """The free fit's energy and its standard error, if the data give them."""
    try:
        fit = fit_at(None)
    except FitError:
        return None
    if fit.acceleration.temperature not in fit.acceleration.free:
        return None
    draws = draws_of(fit, resample(fit, 0, range(_DRAWS), CALIBRATED))
    energies = next(p.values for p in draws.parameters() if p.name == "ea")
    known = energies[1:][np.isfinite(energies[1:])]
    if len(known) < _DRAWS / 2:
        return None
    return float(energies[0]), float(np.ptp(np.quantile(known, [0.1587, 0.8413])) / 2)
