"""Several properties on a page.

A page's controls are about one property, the *shown* one, and its settings are spelt as if it were
alone. The others' wait as `threshold.Hardness`, until that one is shown in its turn. `shown` says
whose the plain settings are, and `properties` lists those that are analysed together.
"""

from addt_core.analysis.by_name import MOST_PROPERTIES, by_property, own_settings
from addt_core.data.study import Study
from addt_core.errors import OptionError
from addt_core.web.controls import Control
from addt_core.web.live import Patch
from addt_core.web.opened import study_in
from addt_core.web.url_state import Query, clean_query, every, one

SHOWN, TOGETHER, SECOND_LIMIT = "shown", "properties", "second_limit"

_GUESSED = "guessed"


def named_patch(study: Study, query: Query) -> Patch:
    """For a link that gives options by name, as the command does, or for a list that has lost the
    shown property. Raises OptionError."""
    if not (each := by_property(study, query)):
        listed = [name for name in every(query, TOGETHER) if name in study.properties]
        lost = listed and study.property_name == one(query, SHOWN) not in listed
        return {"property": listed[0]} if lost else {}
    shown = study.property_name if study.property_name in each else next(iter(each))
    patch: Patch = {TOGETHER: list(each), "property": shown, "response": None, SHOWN: shown}
    for name, own in each.items():
        patch |= kept_for(name, clean_query(own), shown)
    return patch


def switch_patch(study: Study, query: Query) -> Patch:
    """Puts the settings of the property that was shown aside, and brings this one's back."""
    before, now = one(query, SHOWN), study.property_name
    if len(study.properties) < 2 or before == now:
        return {}
    if not before:
        return {SHOWN: now} if TOGETHER in query else {}
    used = dict.fromkeys(f"{key}.{now}" for key in _own_keys() if f"{key}.{now}" in query)
    aside = kept_for(before, query, now) if before in study.properties else {}
    return {SHOWN: now, **used, **aside, **kept_for(now, query_of(now, query), now)}


def kept_for(name: str, own: Query, shown: str) -> Patch:
    """The settings under which this property's are kept. A guessed use is the product's."""
    if name == shown:
        return {key: own.get(key) for key in _own_keys()}
    marks = [mark for mark in every(own, _GUESSED) if not mark.startswith("use")]
    kept = {**own, _GUESSED: marks}
    return {f"{key}.{name}": kept[key] for key in _own_keys() if kept.get(key)}


def query_of(name: str, query: Query) -> Query:
    """The page's settings, as they would be if this property were shown."""
    if name == one(query, SHOWN):
        return query
    keys = _own_keys()
    own = {key: query[f"{key}.{name}"] for key in keys if f"{key}.{name}" in query}
    marks = [*every(own, _GUESSED), *(m for m in every(query, _GUESSED) if m.startswith("use"))]
    shared = {key: value for key, value in query.items() if key not in keys}
    return clean_query({**shared, **own, _GUESSED: marks, "property": name, SHOWN: name})


def together(study: Study, query: Query) -> dict[str, Query]:
    """The settings of each property that is analysed. Empty when the shown one is alone."""
    chosen = {*every(query, TOGETHER), study.property_name}
    names = [name for name in study.properties if name in chosen]
    if len(names) > MOST_PROPERTIES:
        raise OptionError(f"At most {MOST_PROPERTIES} properties can be analysed together.")
    return {name: query_of(name, query) for name in names} if len(names) > 1 else {}


def unconfirmed_properties(query: Query) -> list[str]:
    """Those that are analysed beside the shown one, on settings that are still guesses."""
    return [name for name in every(query, TOGETHER) if f"{_GUESSED}.{name}" in query]


def whole_study(query: Query) -> Study:
    """The one that the properties are taken from, whichever is shown, so that they keep their
    fits."""
    return study_in({key: value for key, value in query.items() if key != "property"})


def together_controls(study: Study, query: Query) -> list[Control]:
    if len(study.properties) < 2:
        return []
    about = "The product fails when the first of them does. Each keeps its own threshold and model."
    shown, every_name = study.property_name, {name: name for name in study.properties}
    names = {name: name for name in together(study, query)}
    label, value = "Properties that can fail", list(names) or [shown]
    controls = [Control(TOGETHER, label, about, "multiple", value, choices=every_name)]
    about = "The property whose threshold, model and plots are shown."
    if names:
        controls.append(Control("property", "Shown below", about, "select", shown, choices=names))
    return controls


def _own_keys() -> list[str]:
    return [*own_settings(), SECOND_LIMIT, _GUESSED]
