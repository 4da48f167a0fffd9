"""The controls of the Thermal index page."""

from dataclasses import replace

from addt_core.analysis.question import INDEX_HOURS
from addt_core.analysis.thermal.adequacy import LIMITS
from addt_core.analysis.thermal.relative_index import CONTROL_INDEX, CONTROL_THRESHOLD
from addt_core.data.study import Study
from addt_core.models.options import to_number
from addt_core.web import question_controls
from addt_core.web.controls import Control
from addt_core.web.option_controls import option_control
from addt_core.web.second_study import CONTROL
from addt_core.web.url_state import Query, one

_PRESETS = {"20000": "20,000 h", "100000": "100,000 h"}


def index_controls(study: Study, query: Query) -> list[Control]:
    """The use temperature and the quantile play no part in an index."""
    heat = [stress.relation == "arrhenius" for stress in study.stresses]
    *asked, level = [
        control
        for control in question_controls.question_controls(study, query)
        if control.setting != "quantile" and not (control.setting == "use" and heat[control.index])
    ]
    hours = replace(option_control(INDEX_HOURS, query), label="Life", unit="h")
    chosen = f"{to_number(one(query, INDEX_HOURS.name) or INDEX_HOURS.default):.12g}"
    presets = Control(
        INDEX_HOURS.name, "", INDEX_HOURS.help, "segments", chosen, choices=_PRESETS, form="other"
    )
    return [*asked, hours, presets, level]


def control_material_controls(query: Query) -> list[Control]:
    if not CONTROL.is_chosen(query):
        return []
    known = replace(option_control(CONTROL_INDEX, query), label="Known index", unit="°C")
    return [known, replace(option_control(CONTROL_THRESHOLD, query), label="Fails at")]


def limit_controls(query: Query) -> list[Control]:
    return [option_control(limit, query) for limit in LIMITS]
