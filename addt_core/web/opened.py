"""The study that a page's settings name, and the question that the study remembers."""

from urllib.parse import quote

from addt_core.analysis.censoring import obstacle
from addt_core.analysis.fitting import all_model_options
from addt_core.analysis.request import ANALYSIS_OPTIONS
from addt_core.data.options import ALL
from addt_core.data.study import Study
from addt_core.errors import QuestionError
from addt_core.models.registry import every_model, takes_all_groups
from addt_core.service.workspaces import is_shared
from addt_core.web.context import workbench
from addt_core.web.url_state import PASSING, Query, clean_query, every, one

# A link or a saved analysis may name these, in place of what the Data page has chosen.
READING = ("group", "property", "response")

_PLANS, _TIMES = "plan_", ("at", "require", "until", "show_in")
_SECOND_STUDY = ("against", "control")


def reading_in(query: Query) -> dict[str, str]:
    return {name: one(query, name) for name in READING if name in query}


def study_in(query: Query) -> Study:
    """A link that names only the study opens the property that was last looked at.

    Raises AddtError.
    """
    study_id = one(query, "study")
    reading = reading_in(query) if query.keys() - {"study", *PASSING} else _last_property(study_id)
    return workbench().study(study_id, **reading, **assumed_group(query))


def assumed_group(query: Query) -> dict[str, str]:
    """All of them, for a procedure whose lots they are, if none has been chosen."""
    if "group" in query or not takes_all_groups(query.get("model")):
        return {}
    try:
        workbench().study(one(query, "study"), **reading_in(query))
    except QuestionError as question:
        return {"group": ALL} if question.keyword == "group" else {}
    return {}


def reading_of(study: Study) -> Query:
    """What names this study among the others that its file holds."""
    several = study.property_name if len(study.properties) > 1 else None
    response = study.origin.options.get("response")
    named = {"group": study.group, "response": response, "property": not response and several}
    return {name: str(value) for name, value in named.items() if value}


def without_material(query: Query) -> Query:
    """Without the facts about one material."""
    declared = (*all_model_options().values(), *ANALYSIS_OPTIONS)
    stated = {o.name for o in declared if o.is_material(one(query, o.name))}
    return {name: value for name, value in query.items() if name not in stated}


def remember(query: Query) -> None:
    """Keep these settings with the study, if it is the visitor's own. Raises AddtError.

    A second study is left out, since whoever this one is shared with could not open it.
    """
    bench, study_id = workbench(), one(query, "study")
    bench.store.check_writable(study_id)
    if not bench.remembers(study_id):
        return
    study, own = study_in(query), bench.study(study_id)
    if study.group != own.group or reading_of(study).get("response") not in (
        None,
        own.origin.options.get("response"),
    ):
        return
    settings = {
        name: value
        for name, value in query.items()
        if name not in ("study", *PASSING, *READING)
        and name.partition("_")[0] not in _SECOND_STUDY
        and not any(map(is_shared, every(query, name)))
    }
    plans = {k: v for k, v in _remembered(study_id, study).items() if k.startswith(_PLANS)}
    if not any(name.startswith(_PLANS) for name in settings):
        settings |= plans
    prefix, last = _prefix(study), bench.saved(study_id).manifest.last
    kept = {
        name: value for name, value in last.items() if "/" in name and not name.startswith(prefix)
    }
    if prefix:
        kept |= {"property": study.property_name, "of_property": own.property_name}
    bench.store.remember(
        study_id, kept | {prefix + k: v for k, v in (settings | _subject(study)).items()}
    )


def recalled(study: Study, query: Query) -> Query:
    """The settings to open with, if the link itself has none."""
    if query.keys() - {"study", *PASSING, *READING}:
        return {}
    study_id = one(query, "study")
    reading = reading_in(query) or _last_property(study_id)
    return {**reading, **_remembered(study_id, study)}


def _last_property(study_id: str) -> dict[str, str]:
    """Unless it is gone, or the Data page has chosen another since."""
    last = clean_query(workbench().saved(study_id).manifest.last)
    if (name := one(last, "property")) == one(last, "of_property"):
        return {}
    own = workbench().study(study_id)
    stands = name in own.properties and own.property_name == one(last, "of_property")
    return {"property": name} if stands else {}


def _prefix(study: Study) -> str:
    """Each of a file's properties has a question of its own."""
    return f"{quote(study.property_name, safe='')}/" if len(study.properties) > 1 else ""


def _remembered(study_id: str, study: Study) -> Query:
    """As much as still means what it did, now that the file may be read in another way."""
    last, prefix = clean_query(workbench().saved(study_id).manifest.last), _prefix(study)
    its = {
        name.removeprefix(prefix): value for name, value in last.items() if name.startswith(prefix)
    }
    kept, now = {k: v for k, v in (its or last).items() if "/" not in k}, _subject(study)
    changed = {name for name, value in now.items() if one(kept, name) != value}
    model = every_model().get(one(kept, "model"))
    if "of_quantities" in changed or model is None or obstacle(model, study):
        return {}
    if "of_group" in changed:
        kept = without_material(kept)
    if "of_time_unit" in changed and one(kept, "of_time_unit") != "none":
        kept = {k: v for k, v in kept.items() if k not in _TIMES and not k.startswith(_PLANS)}
    return {name: value for name, value in kept.items() if name not in now}


def _subject(study: Study) -> dict[str, str]:
    stresses = [f"{stress.relation} {stress.unit}" for stress in study.stresses]
    return {
        "of_quantities": "; ".join([study.response_quantity.title, *stresses]),
        "of_time_unit": study.time_unit or "none",
        "of_group": study.group or "none",
    }
