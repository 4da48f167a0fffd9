"""The controls that only the Compare page has."""

from collections.abc import Iterator
from dataclasses import replace

from addt_core.analysis.censoring import CENSORED
from addt_core.analysis.comparison.entries import entries_for
from addt_core.data.study import Study
from addt_core.errors import AddtError
from addt_core.models.options import EA, RESPONSE_SCALE, Option
from addt_core.models.threshold import INITIAL, THRESHOLD
from addt_core.service.store import Saved
from addt_core.web.context import workbench
from addt_core.web.controls import AUTOMATIC, Control, control_parts
from addt_core.web.live import Part, Updates
from addt_core.web.option_controls import censoring_controls, option_control
from addt_core.web.url_state import Query, every, one

MODELS, AGAINST, AGAINST_GROUP = "models", "against", "against_group"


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


def other_study(query: Query) -> Study | None:
    """Another study, or another group of this study's file or of that one's. Raises AddtError."""
    bench, other, group = workbench(), one(query, AGAINST), one(query, AGAINST_GROUP)
    if not group:
        return bench.study(other) if other else None
    saved = bench.saved(other or one(query, "study"))
    options = replace(saved.manifest.options, group=group)
    manifest = replace(saved.manifest, options=options, fingerprint="")
    return bench.reading(replace(saved, manifest=manifest)).unwrap()


def against_part(
    element: str,
    query: Query,
    about: str = "Another material or lot, for the ratio of the two lives.",
) -> Part:
    """The studies are listed when the choice changes, and not on each move of a slider."""

    def render() -> Updates:
        return control_parts(element, list(_against_controls(query, about)))[0].render()

    return Part(element, [one(query, name) for name in ("study", AGAINST, AGAINST_GROUP)], render)


def _against_controls(query: Query, about: str) -> Iterator[Control]:
    bench, own, other = workbench(), one(query, "study"), one(query, AGAINST)
    names = {s.id: s.manifest.name for s in bench.store.studies() if isinstance(s, Saved)}
    names |= {key: example.title for key, example in bench.gallery.examples().items()}
    names.pop(own, None)
    yield _select(AGAINST, "Study", about, other, names)
    try:
        groups = bench.reading(bench.saved(other or own)).groups
    except AddtError:  # the answer card says why
        groups = ()
    if len(groups) > 1 or AGAINST_GROUP in query:
        about = "A material or lot in that study's file or, with no study chosen, in this one's."
        yield _select(
            AGAINST_GROUP, "Group", about, one(query, AGAINST_GROUP), {g: g for g in groups}
        )


def _select(setting: str, label: str, about: str, value: str, names: dict[str, str]) -> Control:
    choices = {AUTOMATIC: "None"} | ({value: value} if value else {}) | names
    return Control(setting, label, about, "select", value or AUTOMATIC, choices=choices)
