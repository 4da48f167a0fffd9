"""The controls of the Thermal index page."""

import contextlib
import math
from dataclasses import replace

from addt_core.analysis.question import INDEX_HOURS
from addt_core.analysis.request import Request
from addt_core.analysis.thermal.adequacy import LIMITS
from addt_core.analysis.thermal.relative_index import (
    CONTROL_INDEX,
    CONTROL_OPTIONS,
    CONTROL_THRESHOLD,
    CONTROL_USE,
)
from addt_core.data.study import Study
from addt_core.errors import AddtError, OptionError
from addt_core.models.options import RESPONSE_SCALE, to_number
from addt_core.web import question_controls
from addt_core.web.controls import Control, box_number
from addt_core.web.live import Patch
from addt_core.web.opened import study_in
from addt_core.web.option_controls import option_control
from addt_core.web.page_work import request_in
from addt_core.web.second_study import CONTROL
from addt_core.web.url_state import BLANK, Query, every, one

_OF_PROFILE = {"profile", "profile_offset", "log_rows"}
_THRESHOLD_AS = "control_threshold_as"
_PRESETS = {"20000": "20,000 h", "100000": "100,000 h"}


def index_controls(study: Study, query: Query) -> list[Control]:
    """The use temperature and the quantile play no part in an index."""
    heat = [stress.relation == "arrhenius" for stress in study.stresses]
    unseen = {"quantile"} | (set() if _takes_profile(query) else _OF_PROFILE)
    *asked, level = [
        control
        for control in question_controls.question_controls(study, query)
        if control.setting not in unseen and not (control.setting == "use" and heat[control.index])
    ]
    hours = replace(option_control(INDEX_HOURS, query), label="Life", unit="h")
    chosen = f"{to_number(one(query, INDEX_HOURS.name) or INDEX_HOURS.default):.12g}"
    presets = Control(
        INDEX_HOURS.name, "", INDEX_HOURS.help, "segments", chosen, choices=_PRESETS, form="other"
    )
    return [*asked, hours, presets, level]


def control_material_controls(query: Query) -> list[Control]:
    """The control's own numbers, each with its unit. An empty box takes this material's."""
    if not CONTROL.is_chosen(query):
        return []
    known = replace(option_control(CONTROL_INDEX, query), label="Known index", unit="°C")
    try:
        study = CONTROL.study(query)
    except AddtError:  # the relative index's card says why
        return [known]
    assert study is not None
    asked: Query = {"threshold": _own_threshold(query)}
    box, *form = question_controls.threshold_controls(study, asked)
    box = replace(
        box,
        setting=CONTROL_THRESHOLD.name,
        label="It fails at",
        help="The control's own end point, if it differs from this material's.",
        value=None if box.value == BLANK else box.value,
        placeholder="Same",
        slider=None,
    )
    others = [stress for stress in study.stresses if stress.relation != "arrhenius"]
    values = [*every(query, CONTROL_USE.name), *[BLANK] * len(others)]
    use = [
        Control(
            CONTROL_USE.name,
            f"Its use {stress.label}",
            f"The {stress.label} at which the control earned its index, if not this material's.",
            "number",
            None if value == BLANK else box_number(value),
            unit=stress.unit or "",
            index=index,
        )
        for index, (stress, value) in enumerate(zip(others, values, strict=False))
    ]
    forms = [replace(each, setting=_THRESHOLD_AS) for each in form]
    return [known, box, *forms, *use, *CONTROL.own_controls(query)]


def control_completion(query: Query) -> Patch:
    """Restates the control's threshold in the other form, when that has been asked for."""
    if _THRESHOLD_AS not in query:
        return {}
    own = {name: query[name] for name in ("model", RESPONSE_SCALE.name) if name in query}
    own["threshold"] = _own_threshold(query)
    if initial := one(query, "control_initial") or {"fitted": "fitted"}.get(one(query, "initial")):
        own["initial"] = initial
    patch: Patch = {_THRESHOLD_AS: None}
    with contextlib.suppress(AddtError):
        if study := CONTROL.study(query):
            as_percent = one(query, _THRESHOLD_AS) == "percent"
            patch[CONTROL_THRESHOLD.name] = question_controls.restated_threshold(
                study, own, as_percent
            )
    return patch


def _own_threshold(query: Query) -> str:
    """Until one is typed, its box is empty, and in the form of this material's."""
    return one(query, CONTROL_THRESHOLD.name) or BLANK + "%" * one(query, "threshold").endswith("%")


def _takes_profile(query: Query) -> bool:
    """Its means stand for any stress other than temperature."""
    return "profile" in query and len(study_in(query).stresses) > 1


def index_request(query: Query) -> Request:
    """Without what plays no part in an index, and has no box on this page."""
    unused: Patch = dict.fromkeys(("require", "at", "quantile", "test_at"))
    unused |= {} if _takes_profile(query) else dict.fromkeys(_OF_PROFILE)
    if "use" in query:
        study = study_in(query)
        asked = zip(every(query, "use"), study.stresses, study.conditions.T, strict=False)
        unused["use"] = [
            str(tested.max()) if s.relation == "arrhenius" and math.isnan(to_number(text)) else text
            for text, s, tested in asked
        ]
    return request_in(
        question_controls.patched(query, unused | empty_boxes(query)), CONTROL_OPTIONS
    )


def empty_boxes(query: Query) -> Patch:
    """Removes those of the control's settings whose boxes are empty. Raises OptionError."""
    empty: Patch = {
        name: None
        for name in (CONTROL_THRESHOLD.name, CONTROL_USE.name)
        if all(value.startswith(BLANK) for value in every(query, name))
    }
    if BLANK in every(query, CONTROL_USE.name) and CONTROL_USE.name not in empty:
        raise OptionError("A use condition of the control is empty. Fill in all of them, or none.")
    return empty


def limit_controls(query: Query) -> list[Control]:
    return [option_control(limit, query) for limit in LIMITS]
