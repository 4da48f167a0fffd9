"""The controls that only the Compare page has."""

from dataclasses import replace

from addt_core.analysis.censoring import CENSORED
from addt_core.analysis.comparison.entries import INCLUDED, entries_for
from addt_core.data.study import Study
from addt_core.models.options import EA, RESPONSE_SCALE, Option
from addt_core.models.threshold import INITIAL, THRESHOLD
from addt_core.web.controls import Control
from addt_core.web.option_controls import censoring_controls, option_control
from addt_core.web.url_state import Query, every


def models_controls(study: Study, query: Query) -> list[Control]:
    """The options that all models share, and any of one model's own that the Fit page has set."""
    models = [entry.model for entry in entries_for(study)]
    shown: dict[str, Option] = {RESPONSE_SCALE.name: RESPONSE_SCALE}
    if any(stress.relation == "arrhenius" for stress in study.stresses):
        shown[EA.name] = EA
    for option in (option for model in models for option in model.options):
        if option.name in query and option.name not in (
            THRESHOLD.name,
            INITIAL.name,
            CENSORED.name,
        ):
            shown.setdefault(option.name, option)
    options = [option_control(option, query) for option in shown.values()]
    return [
        included_control(study, query),
        options[0],
        *censoring_controls(study, query),
        *options[1:],
    ]


def included_control(study: Study, query: Query) -> Control:
    choices = {entry.model.name: entry.model.title for entry in entries_for(study)}
    about, value = (
        "Leave it empty to compare every model that suits the study.",
        chosen_models(study, query),
    )
    box = Control(INCLUDED.name, INCLUDED.label, about, "multiple", value, choices=choices)
    return replace(box, placeholder="" if value else "All")


def chosen_models(study: Study, query: Query) -> list[str]:
    """Those that the chooser shows: a link may name models of another kind of study."""
    suitable = {entry.model.name for entry in entries_for(study)}
    return [name for name in every(query, INCLUDED.name) if name in suitable]
