"""The controls that only the Compare page has."""

from addt_core.analysis.censoring import CENSORED
from addt_core.analysis.comparison.entries import entries_for
from addt_core.data.study import Study
from addt_core.models.options import EA, RESPONSE_SCALE, Option
from addt_core.models.threshold import INITIAL, THRESHOLD
from addt_core.web.controls import Control
from addt_core.web.option_controls import censoring_controls, option_control
from addt_core.web.url_state import Query, every

MODELS = "models"


def models_controls(study: Study, query: Query) -> list[Control]:
    """The options that all models share, and any of one model's own that the Fit page has set."""
    models = [entry.model for entry in entries_for(study)]
    choices = {model.name: model.title for model in models}
    about = "Leave it empty to compare every model that suits the study."
    value = [name for name in every(query, MODELS) if name in choices]
    chooser = Control(
        MODELS,
        "Included",
        about,
        "multiple",
        value,
        choices=choices,
        placeholder="" if value else "All",
    )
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
    return [chooser, options[0], *censoring_controls(study, query), *options[1:]]


def chosen_models(study: Study, query: Query) -> list[str]:
    """Those that the chooser shows: a link may name models of another kind of study."""
    suitable = {entry.model.name for entry in entries_for(study)}
    return [name for name in every(query, MODELS) if name in suitable]
