"""The controls for what is allowed for between the ovens and service."""

from dataclasses import replace

from addt_core.analysis.extrapolation.prior import EA_SD
from addt_core.analysis.intervals import CALIBRATED
from addt_core.analysis.question import BEND, EA_BELOW, INTERVAL, OVEN_ERROR
from addt_core.data.study import Study
from addt_core.models.interface import Fit
from addt_core.models.options import EA
from addt_core.web.controls import Control
from addt_core.web.option_controls import option_control
from addt_core.web.url_state import Query, one


def allowance_controls(study: Study, query: Query) -> list[Control]:
    """One that is set stays in view even where it does not apply, so that it can be cleared."""
    heated = any(stress.relation == "arrhenius" for stress in study.stresses)
    applies = heated and one(query, INTERVAL.name) in ("", CALIBRATED)
    return [option_control(o, query) for o in (BEND, OVEN_ERROR) if applies or o.name in query]


def what_if_controls(fit: Fit | None, query: Query) -> list[Control]:
    """The slider rests at the fitted energy until it is moved."""
    fitted = fit.parameters(fit.estimate[None]) if fit else ()
    ea = next((float(p.values[0]) for p in fitted if p.name == EA.name), None)
    if ea is None or not ea > 0:
        return [option_control(EA_BELOW, query)] * (EA_BELOW.name in query)
    return [option_control(replace(EA_BELOW, slider=(0, 1.2 * ea)), query, ea)]


def with_prior_control(controls: list[Control], query: Query) -> list[Control]:
    """Once an activation energy is assumed, its uncertainty follows it."""
    if not {EA.name, EA_SD.name} & set(query):
        return controls
    settings = [control.setting for control in controls]
    place = settings.index(EA.name) + 1 if EA.name in settings else len(controls)
    return [*controls[:place], option_control(EA_SD, query), *controls[place:]]
