"""The sidebar's group for leaving readings out, and for what is supposed below the ovens."""

from collections.abc import Mapping

from dash.development.base_component import Component

from addt_core.data.study import Study
from addt_core.models.interface import Fit
from addt_core.models.registry import STANDARDS
from addt_core.web.controls import control_parts
from addt_core.web.extrapolation_controls import allowance_controls, what_if_controls
from addt_core.web.leaving_out_controls import leaving_out_controls
from addt_core.web.live import Part
from addt_core.web.study_page import folded_group
from addt_core.web.url_state import Query, one

_ELEMENT, _SETTINGS = "what-if", ("without_oven", "until", "ea_below", "bend", "oven_error")


def what_if_group(given: Mapping[str, object]) -> Component:
    return folded_group(_ELEMENT, "Leave out, or suppose", given, _SETTINGS)


def what_if_parts(study: Study, query: Query, fit: Fit | None = None) -> list[Part]:
    """With no `fit`, the energy below the ovens has a box only while it is set."""
    supposed = what_if_controls(fit, query) + allowance_controls(study, query)
    if one(query, "model") in STANDARDS:  # whose steps are fixed
        supposed = [control for control in supposed if control.setting in query]
    return control_parts(_ELEMENT, leaving_out_controls(study, query) + supposed)
